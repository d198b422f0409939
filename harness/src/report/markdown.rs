//! Renders `summary.md`, which is short enough for a CI job's summary, and the table that compares several runs.

use std::collections::BTreeSet;

use super::overview::partial_run_notes;
use super::{FailureCause, Headline, Overview, TallyRow, by_reason, omission_notes, passed_of};
use crate::adapter::Capability;
use crate::judge::Verdict;
use crate::run::{CaseResult, RunResults, Summary};
use crate::text::{printable, shortened};

const CAUSES_SHOWN: usize = 25;
const REASON_COLUMNS: usize = 200;

pub(super) fn render(results: &RunResults, causes: &[FailureCause]) -> String {
    let headline = Headline::of(results, causes.len());
    let mut lines = vec![
        format!("# STEP conformance test: {}\n", escaped(&results.implementation.claims.title())),
        format!("**{}**\n", headline.result),
        format!("{}\n", escaped(format!("{} {} {}", headline.tested, headline.claims, headline.limits).trim())),
    ];
    let narrowing = partial_run_notes(results);
    if !narrowing.is_empty() {
        lines.push(format!("This is a partial run: {}.\n", escaped(&narrowing.join("; "))));
    }
    lines.extend(results.derived_note().map(|note| note + "\n"));
    lines.extend(results.stale_known_failures.iter().map(|stale| format!("**Error:** {}.\n", escaped(stale))));
    lines.push("## What works\n".to_owned());
    lines.extend(features(results));
    lines.extend(modules(results));
    lines.extend(omission_notes(results).iter().map(|note| format!("There are {}.\n", escaped(note))));
    lines.extend(problems(causes));
    lines.extend(doubts(results));
    lines.push("## Tested against\n".to_owned());
    lines.extend(headline.standards.iter().map(|standard| format!("- {}", escaped(&standard.to_string()))));
    let (version, hash) = (escaped(&results.suite.version), escaped(&results.suite.hash));
    lines.push(format!("\nstepconform {version}, suite {hash}. This is a test report, not a certificate.\n"));
    lines.join("\n")
}

/// A row for each implementation and capability, and a column for each module.
pub(crate) fn comparison_table(runs: &[RunResults]) -> String {
    let parts: BTreeSet<&str> = runs.iter().flat_map(|run| &run.cases).map(|case| case.module.as_str()).collect();
    let mut lines =
        vec![heading(["implementation", "capability"].into_iter().chain(parts.iter().copied()).chain(["all"]))];
    for run in runs {
        for capability in Overview::of(run).capabilities {
            let cases = || run.cases.iter().filter(|case| case.capability == capability);
            let modules = parts.iter().map(|part| Summary::of(cases().filter(|case| case.module == *part)));
            let names = [escaped(&run.implementation.claims.title()), capability.to_string()];
            lines.push(row(names.into_iter().chain(modules.chain([Summary::of(cases())]).map(passed_of))));
        }
    }
    lines.extend(features_against_products(runs));
    let derived =
        runs.iter().filter_map(|run| Some((escaped(&run.implementation.claims.title()), run.derived_note()?)));
    lines.extend(derived.map(|(title, note)| format!("\nFor {title}, {note}")));
    lines.join("\n") + "\n"
}

/// A row for each feature, and a column for each run that tested one.
fn features_against_products(runs: &[RunResults]) -> Vec<String> {
    let columns = runs.iter().map(|run| (run.implementation.claims.title(), TallyRow::by_feature(run)));
    let columns: Vec<_> = columns.filter(|(_, rows)| !rows.is_empty()).collect();
    if columns.is_empty() {
        return Vec::new();
    }
    let features: BTreeSet<_> = runs.iter().flat_map(|run| &run.cases).filter_map(|case| case.feature).collect();
    let titles = columns.iter().map(|(title, _)| title.as_str());
    let mut lines = vec![String::new(), heading(std::iter::once("feature").chain(titles))];
    for feature in features {
        let found = columns.iter().map(|(_, rows)| rows.iter().find(|row| row.key == feature.name()));
        let cells = found.map(|row| row.map_or("not tested".to_owned(), |row| passed_of(row.summary)));
        lines.push(row(std::iter::once(feature.to_string()).chain(cells)));
    }
    lines
}

fn features(results: &RunResults) -> Vec<String> {
    let tested = TallyRow::by_feature(results).into_iter().filter(|it| it.summary.applicable() > 0);
    table(["feature", "result"], tested.map(|it| row([it.key, passed_of(it.summary)])))
}

fn modules(results: &RunResults) -> Vec<String> {
    let overview = Overview::of(results);
    // A module's product cases are also judged on features that are not the module's, so its count would mislead.
    if overview.capabilities == [Capability::ImportExport] {
        return Vec::new();
    }
    let rows = overview.rows.iter().map(|module| {
        let name = escaped(&format!("{} {}", module.part, module.name));
        row(std::iter::once(name).chain(module.cells.iter().map(|one| passed_of(one.summary))))
    });
    table(std::iter::once("module").chain(overview.capabilities.iter().map(|name| name.as_str())), rows)
}

fn problems(causes: &[FailureCause]) -> Vec<String> {
    let rows = causes.iter().map(|cause| (cause.title.as_str(), &cause.tests[..]));
    groups("Problems, the most harmful first", "cause", rows.collect())
}

fn doubts(results: &RunResults) -> Vec<String> {
    let reasons = by_reason(results, Verdict::Inconclusive);
    groups(
        "Tests that could not be judged",
        "why",
        reasons.iter().map(|(reason, tests)| (*reason, &tests[..])).collect(),
    )
}

fn groups(title: &str, first_column: &str, groups: Vec<(&str, &[&CaseResult])>) -> Vec<String> {
    if groups.is_empty() {
        return Vec::new();
    }
    let rows = groups.iter().take(CAUSES_SHOWN).map(|(name, tests)| {
        let count = match tests.iter().filter(|test| test.known_failure).count() {
            0 => tests.len().to_string(),
            known => format!("{} ({known} known)", tests.len()),
        };
        let reason = shortened(&tests[0].judgement.reason, REASON_COLUMNS);
        row([escaped(name), count, escaped(&tests[0].key().to_string()), escaped(&reason)])
    });
    let mut lines = vec![format!("## {title}\n")];
    lines.extend(table([first_column, "tests", "example", "what happened"], rows));
    if groups.len() > CAUSES_SHOWN {
        lines.push(format!("report.html has {} more.\n", groups.len() - CAUSES_SHOWN));
    }
    lines
}

/// The lines of a table and a blank one, or none if it has no rows.
fn table<'a>(names: impl IntoIterator<Item = &'a str>, rows: impl Iterator<Item = String>) -> Vec<String> {
    let rows: Vec<String> = rows.collect();
    if rows.is_empty() { rows } else { [vec![heading(names)], rows, vec![String::new()]].concat() }
}

fn heading<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<String> = names.into_iter().map(escaped).collect();
    let rule = row(names.iter().map(|_| "---".to_owned()));
    format!("{}\n{rule}", row(names))
}

fn row(cells: impl IntoIterator<Item = String>) -> String {
    format!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "))
}

/// Escapes text from an implementation or a user, so that it cannot start markup, a link or a mention.
fn escaped(foreign: &str) -> String {
    let mut inert = String::new();
    for character in printable(foreign).chars() {
        match character {
            '<' | '>' | '&' | '|' | '@' | ':' => inert += &format!("&#{};", u32::from(character)),
            '\\' | '`' | '*' | '_' | '[' | ']' | '#' | '!' | '~' | '$' => inert.extend(['\\', character]),
            _ => inert.push(character),
        }
    }
    inert
}
