//! `stepconform report`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::arguments::{OutputFormat, SourceArguments};
use super::output::{self, BAD, DOUBTFUL, GOOD, Stdout};
use super::repeat::{self, RepeatArguments};
use super::{CommandResult, Status, verdicts};
use crate::report::{self, ResultFolder, VerdictChange, VerdictChangeKind, read_results, read_run};
use crate::run::merge;
use crate::suite::Sources;
use crate::text::printable;

/// Verify, compare, repeat and merge result folders
#[derive(Args)]
#[command(after_help = "Examples:\n  stepconform report verify results\n  stepconform report diff last-week today")]
pub(super) struct ReportArguments {
    #[command(subcommand)]
    command: ReportCommand,
}

#[derive(Subcommand)]
enum ReportCommand {
    /// Check the stored files against their hashes, and judge the stored answers again
    #[command(after_help = "Example:\n  stepconform report verify results\n\n\
        This cannot prove who ran the test, or that the named product gave the answers.\n\
        --module and --schema are needed only where the folders and files of the run have moved.")]
    Verify {
        /// A result folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        sources: SourceArguments,
    },
    /// List what broke, got worse or was mended; exit with 1 on a regression
    #[command(after_help = "Example:\n  stepconform report diff last-week today")]
    Diff {
        /// The earlier result folder
        old: PathBuf,
        /// The later result folder
        new: PathBuf,
        /// JSON is one line a change
        #[arg(long, value_enum, default_value_t)]
        format: OutputFormat,
    },
    Repeat(Box<RepeatArguments>),
    /// Join the shards of one run; exit as that run would
    #[command(after_help = "Example:\n  stepconform report merge shard-1 shard-2 --out results")]
    Merge {
        /// The result folders of all the shards
        #[arg(value_name = "DIR", required = true)]
        shards: Vec<PathBuf>,
        /// The folder for the whole
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Print a Markdown table that compares runs
    #[command(after_help = "Example:\n  stepconform report table results-a results-b")]
    Table {
        /// Result folders
        #[arg(value_name = "DIR", required = true)]
        folders: Vec<PathBuf>,
    },
    /// Print the JSON Schema of results.json
    #[command(after_help = "Example:\n  stepconform report schema > results.schema.json")]
    Schema,
}

pub(super) fn execute(arguments: ReportArguments) -> CommandResult {
    match arguments.command {
        ReportCommand::Verify { folder, sources } => verify(&folder, sources.to_sources()),
        ReportCommand::Diff { old, new, format } => diff(&old, &new, format),
        ReportCommand::Repeat(arguments) => repeat::execute(&arguments),
        ReportCommand::Merge { shards, out } => {
            let shards = shards.iter().map(|folder| read_run(folder).map(|run| (folder.display().to_string(), run)));
            let whole = merge(shards.collect::<Result<_, _>>()?)?;
            verdicts::report_run(&whole, Some(ResultFolder::reserve(&out)?))
        }
        ReportCommand::Table { folders } => {
            let runs = folders.iter().map(|folder| read_results(folder)).collect::<Result<Vec<_>, _>>()?;
            print(&report::comparison_table(&runs))
        }
        ReportCommand::Schema => print(report::JSON_SCHEMA),
    }
}

fn print(text: &str) -> CommandResult {
    let mut stdout = Stdout::raw();
    stdout.write_all(text.as_bytes())?;
    stdout.flush()?;
    Ok(Status::Success)
}

fn verify(folder: &Path, overrides: Sources) -> CommandResult {
    let verification = report::verify(folder, overrides)?;
    let mut stdout = Stdout::new();
    for discrepancy in &verification.discrepancies {
        writeln!(stdout, "{BAD}changed{BAD:#}: {}", printable(discrepancy))?;
    }
    for unchecked in &verification.unchecked {
        writeln!(stdout, "{DOUBTFUL}not checked{DOUBTFUL:#}: {}", printable(unchecked))?;
    }
    let (files, verdicts) = (verification.files, verification.verdicts);
    let status = if !verification.discrepancies.is_empty() {
        Status::Found
    } else if verification.unchecked.is_empty() {
        writeln!(
            stdout,
            "{GOOD}verified{GOOD:#}: {files} files match their hashes, and the stored answers earn the {verdicts} stored verdicts"
        )?;
        Status::Success
    } else {
        writeln!(
            stdout,
            "{DOUBTFUL}inconclusive{DOUBTFUL:#}: {files} files match their hashes, and the stored answers earn {verdicts} of the \
             stored verdicts, but not all could be checked"
        )?;
        Status::Inconclusive
    };
    writeln!(stdout, "This cannot prove who ran the test, or that the named product gave the answers.")?;
    stdout.flush()?;
    Ok(status)
}

fn diff(old: &Path, new: &Path, format: OutputFormat) -> CommandResult {
    let (old, new) = (report::read_with_symptoms(old)?, report::read_with_symptoms(new)?);
    let unknown = old.cases.iter().chain(&new.cases).filter(|case| report::lacks_symptoms(case)).count();
    if unknown > 0 {
        output::warning(&format_args!(
            "{unknown} failures of an earlier release could not be judged again, so a worse failure of those tests may go unseen"
        ));
    }
    if old.suite.hash != new.suite.hash {
        output::warning(&"the runs are of different suites, so a change may come from the cases");
    }
    let changes = report::changes(&old, &new);
    let regressions = changes.iter().filter(|change| change.kind.is_regression()).count();
    let mut stdout = Stdout::new();
    for change in &changes {
        match format {
            OutputFormat::Human => writeln!(stdout, "{}", line(change))?,
            OutputFormat::Json => writeln!(stdout, "{}", serde_json::to_string(change)?)?,
        }
    }
    if format == OutputFormat::Human {
        let mended = changes.iter().filter(|change| change.kind == VerdictChangeKind::Mended).count();
        let other = changes.len() - regressions - mended;
        writeln!(stdout, "regressions: {regressions}, mended: {mended}, other changes: {other}")?;
    }
    stdout.flush()?;
    Ok(if regressions > 0 { Status::Found } else { Status::Success })
}

fn line(change: &VerdictChange) -> String {
    let (style, label) = match change.kind {
        VerdictChangeKind::Broke => (BAD, "broke"),
        VerdictChangeKind::NewlyFailing => (BAD, "newly failing"),
        VerdictChangeKind::FailsWorse => (BAD, "fails worse"),
        VerdictChangeKind::FailsDifferently => (BAD, "fails differently"),
        VerdictChangeKind::FailsLess => (GOOD, "fails less"),
        VerdictChangeKind::Mended => (GOOD, "mended"),
        VerdictChangeKind::NewlyPassing => (GOOD, "newly passing"),
        VerdictChangeKind::NoLongerJudged => (DOUBTFUL, "no longer judged"),
    };
    let (old, new) = (&change.old_symptoms, &change.new_symptoms);
    let symptoms = if old.is_empty() || new.is_empty() { String::new() } else { format!(" (was `{old}`, is `{new}`)") };
    format!("{style}{label}{style:#} {}", printable(&format!("{}: {}{symptoms}", change.test, change.reason)))
}
