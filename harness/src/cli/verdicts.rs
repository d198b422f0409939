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
use crate::report::{
    FailureCause, Headline, Overview, ResultFolder, TallyRow, by_reason, counted, describe, failure_causes,
    omission_notes, unused_title_keys,
};
use crate::run::{CaseResult, KnownFailures, KnownFailuresMode, RunResults, RunWithFiles, Summary};
use crate::suite::Suite;
use crate::text::{printable, printable_lines};

/// How many inconclusive tests of one cause are listed. A half-done kit has hundreds.
const INCONCLUSIVE_SHOWN: usize = 5;
/// How many failures of `import-export` are listed for one cause. A translator that drops a feature fails every case.
const FEATURE_FAILURES_SHOWN: usize = 3;
/// How many causes the summary names.
const WORST_SHOWN: usize = 5;
/// The width of a count such as "1000 of 1200".
const FRACTION_COLUMNS: usize = 12;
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
    let causes = failure_causes(run);
    print_failures(&mut stdout, results, &causes)?;
    print_table(&mut stdout, results)?;
    print_headline(&mut stdout, results, &causes)?;
    print_notes(&mut stdout, results)?;
    stdout.flush()?;
    for key in unused_title_keys(run) {
        output::warning(&format_args!(
            "`causes` has a title for `{key}`, which is no cause or failed test of this run"
        ));
    }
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

/// Known failures are left out.
fn print_failures(out: &mut Stdout, results: &RunResults, causes: &[FailureCause]) -> io::Result<()> {
    for cause in causes.iter().filter(|cause| cause.tests.iter().any(|test| !test.known_failure)) {
        let count = counted(cause.tests.len(), "test");
        writeln!(out, "{STRONG}{}{STRONG:#} ({count}, cause {})", printable(&cause.title), cause.id)?;
        cause.needs_sentence().iter().try_for_each(|needs| writeln!(out, "{}", printable(needs)))?;
        print_tests(out, &cause.tests, usize::MAX)?;
    }
    let doubts = by_reason(results, Verdict::Inconclusive);
    doubts.iter().try_for_each(|(_, tests)| print_tests(out, tests, INCONCLUSIVE_SHOWN))
}

/// The first test is shown in full, and the others by their reason.
fn print_tests(out: &mut Stdout, tests: &[&CaseResult], limit: usize) -> io::Result<()> {
    let tests: Vec<_> = tests.iter().filter(|test| !test.known_failure).collect();
    // What fails every feature of a case, such as a crash, is said once.
    let is_alike = |left: &&&CaseResult, right: &&&CaseResult| {
        left.feature.is_some() && left.id == right.id && left.judgement.reason == right.judgement.reason
    };
    let lines: Vec<_> = tests.chunk_by(is_alike).collect();
    let limit = if tests.iter().all(|test| test.feature.is_some()) { FEATURE_FAILURES_SHOWN } else { limit };
    for (position, alike) in lines.iter().take(limit).enumerate() {
        let (case, style) = (alike[0], style_of(alike[0].verdict()));
        let (verdict, id) = (case.verdict(), printable(&case.id));
        write!(out, "{style}{verdict}{style:#} {STRONG}{id}{STRONG:#} {}", case.capability)?;
        alike.iter().filter_map(|test| test.feature).try_for_each(|feature| write!(out, " {feature}"))?;
        writeln!(out)?;
        let is_in_full = position == 0 || case.regression.is_some();
        let description = if is_in_full { describe(case) } else { printable(&case.judgement.reason).into() };
        description.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        case.repeat.iter().try_for_each(|command| writeln!(out, "  repeat: {}", printable_lines(command)))?;
    }
    if lines.len() > limit {
        writeln!(out, "… and {} more of the same cause", lines.len() - limit)?;
    }
    if tests.is_empty() { Ok(()) } else { writeln!(out) }
}

fn print_table(out: &mut Stdout, results: &RunResults) -> io::Result<()> {
    let overview = Overview::of(results);
    let names: Vec<String> =
        overview.rows.iter().map(|row| printable(&format!("{} {}", row.part, row.name)).into_owned()).collect();
    let title = format!("{}: tests passed", printable(&results.implementation.claims.title()));
    let column =
        overview.capabilities.iter().map(|capability| capability.as_str().len()).fold(FRACTION_COLUMNS, usize::max);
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
    print_features(out, results)
}

fn print_features(out: &mut Stdout, results: &RunResults) -> io::Result<()> {
    let rows = TallyRow::by_feature(results);
    let Some(width) = rows.iter().map(|row| row.key.len().max("feature".len())).max() else { return Ok(()) };
    writeln!(out, "\n{STRONG}{:width$} {:>FRACTION_COLUMNS$}{STRONG:#}", "feature", "tests passed")?;
    for row in rows {
        let style = style_of(row.summary.verdict());
        writeln!(out, "{:width$} {style}{:>FRACTION_COLUMNS$}{style:#}", row.key, fraction(row.summary))?;
    }
    Ok(())
}

/// What the first screen of the report says.
fn print_headline(out: &mut Stdout, results: &RunResults, causes: &[FailureCause]) -> io::Result<()> {
    if !causes.is_empty() {
        let order = if causes.len() > 1 { ", the most harmful first" } else { "" };
        writeln!(out, "\n{STRONG}{} of failure{order}{STRONG:#}", counted(causes.len(), "cause"))?;
    }
    for cause in causes.iter().take(WORST_SHOWN) {
        writeln!(out, "  {} ({})", printable(&cause.title), counted(cause.tests.len(), "test"))?;
    }
    if causes.len() > WORST_SHOWN {
        writeln!(out, "  … and {} more", causes.len() - WORST_SHOWN)?;
    }
    let (style, headline) = (style_of(results.summary.verdict()), Headline::of(results, causes.len()));
    writeln!(out, "\n{style}{}{style:#}", results.summary)?;
    // Whoever reads the terminal ran the test, and knows whose claims they are unless the file names another.
    if !results.implementation.claims.claimed_by.is_empty() {
        writeln!(out, "{}", printable(&headline.claims))?;
    }
    headline.limits.split_inclusive(". ").try_for_each(|sentence| writeln!(out, "{}", sentence.trim_end()))
}

/// How many tests passed, of those that apply.
fn fraction(summary: Summary) -> String {
    match summary.applicable() {
        0 => "-".into(),
        applicable => format!("{} of {applicable}", summary.pass),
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
    let reasons = by_reason(results, Verdict::NotApplicable);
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
