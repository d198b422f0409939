//! `stepconform fuzz`.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::arguments::SourceArguments;
use super::implementation::{ImplementationArguments, parse_seconds};
use super::output::{self, BAD, DOUBTFUL, GOOD, STRONG, Stdout};
use super::{Outcome, Status};
use crate::adapter::{Claims, interrupt};
use crate::express::Schemas;
use crate::report::{CampaignFolder, account};
use crate::run::{Campaign, CampaignRecord, Contender, Limits, Progress, Share, Suite};
use crate::text::{printable, shortened};

const DEFAULT_RUNS: usize = 1_000;
/// How often a line of progress is printed where standard error is no terminal.
const LOG_INTERVAL: Duration = Duration::from_secs(30);
/// How many causes the summary lists of those that have no report. `campaign.json` has all.
const CAUSES_SHOWN: usize = 10;

/// Test an implementation with generated files, and shrink each failure
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform fuzz --exec 'mytool {input} {output}' --time 300 --out found
  stepconform fuzz --impl mytool.toml --against other.toml --module 1345 --seed 7 --runs 5000 --out found
  stepconform fuzz --schema pegs.exp --exec 'mycheck {input}' --capability validate --out found
  stepconform fuzz --impl mytool.toml --replay found/failures/*/input.stp

With one EXPRESS file as --schema and no --module, that schema itself is fuzzed. With --module, it is the modules' host.")]
pub(super) struct Arguments {
    #[command(flatten)]
    sources: SourceArguments,
    /// The seed of the first run, from which those of the others follow
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// End after this many inputs [default: 1000, unless --time is given]
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroUsize>,
    /// End after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time: Option<Duration>,
    /// End once this many distinct failures are found
    #[arg(long, value_name = "N")]
    max_failures: Option<NonZeroUsize>,
    /// Write campaign.json and failures/NAME/input.stp to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Test with these saved inputs, and generate none
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["seed", "runs", "time", "max_failures"])]
    replay: Vec<PathBuf>,
    /// A second implementation, which must agree with the first
    #[arg(long, value_name = "FILE.toml")]
    against: Option<PathBuf>,
    /// Likewise, as a command
    #[arg(long, value_name = "CMD", conflicts_with = "against")]
    against_exec: Option<String>,
    #[command(flatten)]
    implementation: ImplementationArguments,
}

pub(super) fn execute(arguments: Arguments) -> Outcome {
    let named = arguments.implementation.resolve()?;
    let other = arguments.implementation.other(arguments.against.clone(), arguments.against_exec.clone());
    let other = other.map(|other| other.resolve()).transpose()?;
    let suite = load_suite(&arguments, &named.subject.claims)?;
    let files = arguments.replay.iter().map(|path| read_saved(path)).collect::<Outcome<Vec<_>>>()?;
    let folder = arguments.out.as_deref().map(CampaignFolder::reserve).transpose()?;
    interrupt::watch()?;
    let (first, second) = (named.start(&suite)?, other.map(|other| other.start(&suite)).transpose()?);
    let capabilities = &arguments.implementation.capabilities;
    let campaign = Campaign::new(&suite, Contender::new(&*first), second.as_deref().map(Contender::new), capabilities)?;

    let runs = arguments.runs.map(NonZeroUsize::get).or(arguments.time.is_none().then_some(DEFAULT_RUNS));
    let failures = arguments.max_failures.map(NonZeroUsize::get);
    let limits = Limits { seed: arguments.seed, runs, time: arguments.time, failures };
    let mut line = ProgressLine::new()?;
    let mut observer = |progress: Progress| {
        // Saved at once, in case this process is killed. An error comes again with the last writing.
        if let (Progress::Found(record), Some(folder)) = (&progress, &folder) {
            let _ = folder.write(&with_replay_commands((*record).clone(), &arguments));
        }
        line.show(&progress);
    };
    let record = match files[..] {
        [] => campaign.execute(named.subject, limits, &mut observer)?,
        _ => campaign.replay(named.subject, &files, &mut observer)?,
    };
    drop(line);

    let record = with_replay_commands(record, &arguments);
    let written = folder.as_ref().map(|folder| folder.write(&record)).transpose();
    let mut stdout = Stdout::new();
    print_failures(&mut stdout, &record, folder.as_ref())?;
    print_summary(&mut stdout, &record)?;
    stdout.flush()?;
    if written?.is_none() && !record.failures.is_empty() && files.is_empty() {
        output::note(&"add --out DIR to keep the inputs");
    }
    Ok(status(&record))
}

fn load_suite(arguments: &Arguments, claims: &Claims) -> Outcome<Suite> {
    let sources = arguments.sources.to_sources();
    let names_no_module = sources.modules.is_empty() && claims.modules.is_none() && claims.schemas.is_empty();
    let is_by_itself = names_no_module && Schemas::from_arguments(&sources.schemas)?.sole().is_some();
    Ok(if is_by_itself { Suite::without_modules(sources.schemas)? } else { arguments.sources.load(Some(claims))? })
}

fn read_saved(path: &Path) -> Outcome<(String, Vec<u8>)> {
    let bytes =
        super::validate::read_input(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok((path.display().to_string(), bytes))
}

fn with_replay_commands(mut record: CampaignRecord, arguments: &Arguments) -> CampaignRecord {
    let pair = |flag: &str, value: String| [flag.to_owned(), value];
    let mut same = [arguments.sources.words(), arguments.implementation.words()].concat();
    same.extend(arguments.implementation.capabilities.iter().flat_map(|it| pair("--capability", it.to_string())));
    same.extend(arguments.against.iter().flat_map(|file| pair("--against", file.display().to_string())));
    same.extend(arguments.against_exec.iter().flat_map(|command| pair("--against-exec", command.clone())));
    for failure in &mut record.failures {
        let input = match failure.seed {
            Some(seed) => [pair("--seed", seed.to_string()), pair("--runs", "1".into())].concat(),
            None => arguments.replay.iter().flat_map(|file| pair("--replay", file.display().to_string())).collect(),
        };
        failure.replay = shell_words::join([super::program(), "fuzz".into()].iter().chain(&input).chain(&same));
    }
    record
}

fn status(record: &CampaignRecord) -> Status {
    if !record.failures.is_empty() {
        Status::Found
    } else if record.interrupted || !record.inconclusive.0.is_empty() || record.checks.is_empty() {
        Status::Inconclusive
    } else {
        Status::Success
    }
}

struct ProgressLine {
    bar: ProgressBar,
    counts: String,
    last_logged: Instant,
}

impl ProgressLine {
    fn new() -> Outcome<Self> {
        let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {wide_msg}")?;
        let bar = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(200));
        Ok(Self { bar, counts: "0 runs".to_owned(), last_logged: Instant::now() })
    }

    fn show(&mut self, progress: &Progress) {
        let message = match *progress {
            Progress::Ran(record) | Progress::Found(record) => {
                let rate = record.runs as f64 / self.bar.elapsed().as_secs_f64().max(0.001);
                self.counts =
                    format!("{} runs, {rate:.0} a second, {} distinct failures", record.runs, record.failures.len());
                self.counts.clone()
            }
            Progress::Shrinking { cause, instances } => {
                format!("{}; shrinking, {instances} instances left: {}", self.counts, printable(cause))
            }
        };
        if self.bar.is_hidden() && self.last_logged.elapsed() >= LOG_INTERVAL {
            output::note(&message);
            self.last_logged = Instant::now();
        }
        self.bar.set_message(message);
    }
}

fn print_failures(out: &mut Stdout, record: &CampaignRecord, folder: Option<&CampaignFolder>) -> io::Result<()> {
    for failure in &record.failures {
        writeln!(out, "{BAD}fail{BAD:#} {STRONG}{}{STRONG:#} (failed checks: {})", failure.name, failure.count)?;
        account(failure).lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        if let Some(folder) = folder {
            writeln!(out, "  input: {}", printable(&folder.input_of(failure).display().to_string()))?;
        }
        writeln!(out)?;
    }
    for (label, tally) in
        [("like those above", &record.alike), ("inconclusive", &record.inconclusive), ("excused", &record.excused)]
    {
        for (cause, sightings) in tally.0.iter().take(CAUSES_SHOWN) {
            let seed = sightings.seed.map(|seed| format!(", first with seed {seed}")).unwrap_or_default();
            writeln!(
                out,
                "{DOUBTFUL}{label}{DOUBTFUL:#} ({}{seed}): {}",
                sightings.count,
                printable(&shortened(cause, 200))
            )?;
        }
        match tally.0.len() {
            0 => {}
            1..=CAUSES_SHOWN => writeln!(out)?,
            count => writeln!(out, "… and {} more causes\n", count - CAUSES_SHOWN)?,
        }
    }
    Ok(())
}

fn print_summary(out: &mut Stdout, record: &CampaignRecord) -> io::Result<()> {
    let width = record.reached.iter().map(|reach| reach.target.len()).fold("reached".len(), usize::max);
    if !record.reached.is_empty() {
        let titles =
            ["entities", "SELECT members", "mapping paths", "rules kept", "rules broken"].map(|it| format!("{it:>15}"));
        writeln!(out, "{STRONG}{:width$} {:>7}{}{STRONG:#}", "reached", "runs", titles.concat())?;
    }
    for reach in &record.reached {
        let shares =
            [&reach.entities, &reach.select_members, &reach.mapping_paths, &reach.rules_kept, &reach.rules_broken];
        writeln!(
            out,
            "{:width$} {:>7}{}",
            reach.target,
            reach.runs,
            shares.map(|it| format!("{:>15}", fraction(it))).concat()
        )?;
    }
    writeln!(out)?;
    record.checks.iter().try_for_each(|(demand, count)| writeln!(out, "{count:>7} checks that it {demand}"))?;
    if record.runs_without_input > 0 {
        writeln!(out, "{:>7} runs had no input that suits the claims", record.runs_without_input)?;
    }
    let style = match status(record) {
        Status::Success => GOOD,
        Status::Inconclusive => DOUBTFUL,
        _ => BAD,
    };
    let ending = if record.interrupted { "; interrupted" } else { "" };
    writeln!(out, "\n{style}runs: {}, distinct failures: {}{ending}{style:#}", record.runs, record.failures.len())
}

fn fraction(share: &Share) -> String {
    match share.reached.len() + share.missed.len() {
        0 => "-".to_owned(),
        total => format!("{}/{total}", share.reached.len()),
    }
}
