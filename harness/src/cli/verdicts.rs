//! What every command that yields verdicts does last: print them, write the result folder and choose the exit status.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::styling::Style;

use super::output::{self, BAD, DOUBTFUL, GOOD, STRONG, Stdout};
use super::{CommandResult, Status};
use crate::judge::Verdict;
use crate::local_paths::without_local_paths;
use crate::report::{Overview, ResultFolder, by_cause, describe, feature_rows, omission_notes};
use crate::run::{CaseResult, KnownFailures, KnownFailuresMode, RunResults, RunWithFiles, Summary};
use crate::suite::Suite;
use crate::text::{printable, printable_lines, shortened};

/// How many inconclusive tests of one cause are listed. A half-done kit has hundreds.
const INCONCLUSIVE_SHOWN: usize = 5;
/// How many failures of `import-export` are listed for one cause. A translator that drops a feature fails every case.
const FEATURE_FAILURES_SHOWN: usize = 3;
/// How many characters of a cause the table of features shows.
const CAUSE_COLUMNS: usize = 80;
/// How many reasons are listed for a module that is not tested. The report has them all.
const REASONS_SHOWN: usize = 3;

#[derive(Args)]
pub(super) struct KnownFailureArguments {
    /// Failures that do not fail the run, one id a line. One that gets worse, passes or no longer exists does
    #[arg(long = "known-failures", value_name = "FILE")]
    list_file: Option<PathBuf>,
    /// Create or update that file, so that it lists what fails now, and how
    #[arg(long, requires = "list_file")]
    write_known_failures: bool,
}

impl KnownFailureArguments {
    pub(super) fn read(&self) -> CommandResult<Option<KnownFailures>> {
        let mode = if self.write_known_failures { KnownFailuresMode::Update } else { KnownFailuresMode::Check };
        let open = |path| KnownFailures::open(path, mode);
        Ok(self.list_file.as_deref().map(open).transpose()?)
    }
}

pub(super) fn apply_known_failures(
    list: Option<KnownFailures>,
    suite: &Suite,
    results: &mut RunResults,
) -> CommandResult<()> {
    if let Some(list) = list {
        list.apply(suite, results)?.iter().for_each(|note| output::warning(note));
    }
    Ok(())
}

/// The command that repeats a test when it is given in the folder in which the run was started.
pub(super) fn repeat_command_line(arguments: impl IntoIterator<Item = String>) -> String {
    let arguments = arguments.into_iter().map(|argument| without_local_paths(&argument));
    crate::shell::join(["stepconform".to_owned()].into_iter().chain(arguments))
}

pub(super) fn report_run(run: &RunWithFiles, folder: Option<ResultFolder>) -> CommandResult {
    let results = &run.results;
    let mut stdout = Stdout::new();
    print_failures(&mut stdout, results)?;
    print_table(&mut stdout, results)?;
    stdout.flush()?;
    for (case, regression) in results.cases.iter().filter_map(|case| Some((case, case.regression.as_ref()?))) {
        output::error(&format_args!("{} {regression}", case.key()));
    }
    for stale in &results.stale_known_failures {
        output::error(&format_args!("{stale}; remove it, or add --write-known-failures"));
    }
    if let Some(folder) = folder {
        folder.write(run)?;
        output::note(&format_args!("the report is {}", folder.report().display()));
    }
    Ok(status(results))
}

fn status(results: &RunResults) -> Status {
    let has_new = |verdict| results.cases.iter().any(|case| case.verdict() == verdict && !case.known_failure);
    // One shard of many may be empty by chance.
    let nothing_applies = results.summary.applicable() == 0 && results.suite.selection.shard.is_none();
    let has_regression = results.cases.iter().any(|case| case.regression.is_some());
    if has_new(Verdict::Fail) || has_regression || !results.stale_known_failures.is_empty() {
        Status::Found
    } else if has_new(Verdict::Inconclusive) || nothing_applies {
        Status::Inconclusive
    } else {
        Status::Success
    }
}

/// The first test of each cause is shown in full, and the others by their reason.
fn print_failures(out: &mut Stdout, results: &RunResults) -> io::Result<()> {
    for (verdict, limit) in [(Verdict::Fail, usize::MAX), (Verdict::Inconclusive, INCONCLUSIVE_SHOWN)] {
        let style = style_of(verdict);
        for (_, mut cases) in by_cause(results, verdict) {
            cases.retain(|case| !case.known_failure);
            // What fails every feature of a case, such as a crash, is said once.
            let lines: Vec<_> = cases.chunk_by(|left, right| left.feature.is_some() && left.id == right.id).collect();
            let is_of_features = cases.iter().all(|case| case.feature.is_some());
            let limit = if is_of_features { FEATURE_FAILURES_SHOWN } else { limit };
            for (position, tests) in lines.iter().take(limit).enumerate() {
                let case = tests[0];
                write!(out, "{style}{verdict}{style:#} {STRONG}{}{STRONG:#} {}", printable(&case.id), case.capability)?;
                tests.iter().filter_map(|test| test.feature).try_for_each(|feature| write!(out, " {feature}"))?;
                writeln!(out)?;
                let description = if position == 0 { describe(case) } else { printable(&case.judgement.reason).into() };
                description.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
                case.repeat.iter().try_for_each(|command| writeln!(out, "  repeat: {}", printable_lines(command)))?;
            }
            if lines.len() > limit {
                writeln!(out, "… and {} more of the same cause", lines.len() - limit)?;
            }
            if !cases.is_empty() {
                writeln!(out)?;
            }
        }
    }
    Ok(())
}

fn print_table(out: &mut Stdout, results: &RunResults) -> io::Result<()> {
    let overview = Overview::of(results);
    let names: Vec<String> =
        overview.rows.iter().map(|row| printable(&format!("{} {}", row.part, row.name)).into_owned()).collect();
    let title = printable(&results.implementation.claims.title()).into_owned();
    let column = overview.capabilities.iter().map(|capability| capability.as_str().len()).fold(11, usize::max);
    let width = names.iter().chain([&title]).map(|name| name.chars().count()).max().unwrap_or_default();
    write!(out, "{STRONG}{title:width$}")?;
    overview.capabilities.iter().try_for_each(|capability| write!(out, " {capability:>column$}"))?;
    writeln!(out, "{STRONG:#}")?;
    for (row, name) in overview.rows.iter().zip(names) {
        write!(out, "{name:width$}")?;
        for cell in &row.cells {
            let style = style_of(cell.verdict);
            write!(out, " {style}{:>column$}{style:#}", fraction(cell.summary))?;
        }
        writeln!(out)?;
    }
    print_features(out, results)?;
    let style = style_of(results.summary.verdict());
    writeln!(out, "\n{style}{}{style:#}", results.summary)?;
    print_notes(out, results)
}

fn print_features(out: &mut Stdout, results: &RunResults) -> io::Result<()> {
    let rows = feature_rows(results);
    let Some(width) = rows.iter().map(|row| row.feature.name().len().max("feature".len())).max() else { return Ok(()) };
    let cause_heading = if rows.iter().any(|row| row.with_main_cause > 0) { "  main cause (tests)" } else { "" };
    writeln!(out, "\n{STRONG}{:width$} {:>9}{cause_heading}{STRONG:#}", "feature", "passed")?;
    for row in rows {
        let style = style_of(row.verdict);
        write!(out, "{:width$} {style}{:>9}{style:#}", row.feature, fraction(row.summary))?;
        if row.with_main_cause > 0 {
            write!(out, "  {} ({})", printable(&shortened(row.main_cause, CAUSE_COLUMNS)), row.with_main_cause)?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// How many tests passed, of those that apply.
fn fraction(summary: Summary) -> String {
    match summary.applicable() {
        0 => "-".into(),
        applicable => format!("{}/{applicable}", summary.pass),
    }
}

fn print_notes(out: &mut Stdout, results: &RunResults) -> io::Result<()> {
    let count = |holds: fn(&CaseResult) -> bool| results.cases.iter().filter(|case| holds(case)).count();
    let counts = [
        ("failures that are known", count(|case| case.known_failure)),
        ("tests with a remark", count(|case| case.remarks().next().is_some())),
    ];
    counts.iter().filter(|(_, count)| *count > 0).try_for_each(|(what, count)| writeln!(out, "{what}: {count}"))?;
    results.derived_note().iter().try_for_each(|note| writeln!(out, "{note}"))?;
    omission_notes(results).iter().try_for_each(|note| writeln!(out, "{}", printable(note)))?;
    print_why_untested(out, results)
}

/// Says why no test of a module applies, unless the claims leave that module out.
fn print_why_untested(out: &mut Stdout, results: &RunResults) -> io::Result<()> {
    let reasons = by_cause(results, Verdict::NotApplicable);
    for part in results.suite.modules.iter().map(|module| &module.part) {
        let is_tested =
            results.cases.iter().any(|case| case.module == *part && case.verdict() != Verdict::NotApplicable);
        if is_tested || (results.summary.applicable() > 0 && !results.implementation.claims.covers_module(part)) {
            continue;
        }
        let count = |cases: &[&CaseResult]| cases.iter().filter(|case| case.module == *part).count();
        let mut counts: Vec<_> = reasons.iter().map(|(reason, cases)| (count(cases), reason)).collect();
        counts.sort_by_key(|(count, _)| Reverse(*count));
        for (count, reason) in counts.into_iter().filter(|(count, _)| *count > 0).take(REASONS_SHOWN) {
            writeln!(out, "not applicable in {} ({count}): {}", printable(part), printable(reason))?;
        }
    }
    Ok(())
}

fn style_of(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Pass => GOOD,
        Verdict::Fail => BAD,
        Verdict::Inconclusive => DOUBTFUL,
        Verdict::NotApplicable => Style::new(),
    }
}
