//! Renders `report.html`, a single file that needs no network.

use std::collections::BTreeMap;

use serde::Serialize;

use super::coverage::ModuleCoverage;
use super::features::FeatureRow;
use super::instance_diagram::InstanceDiagram;
use super::overview::partial_run_notes;
use super::template::render_template;
use super::{Overview, by_cause, feature_rows, omission_notes};
use crate::adapter::Capability;
use crate::judge::{ReadingTaken, Verdict};
use crate::run::{CaseResult, RunError, RunResults, RunWithFiles, StoredFile};
use crate::suite::Origin;
use crate::text::shortened;

/// How much of an input or output the page shows. The result folder has the whole file.
const SHOWN_LINES: usize = 150;
const SHOWN_COLUMNS: usize = 400;

#[derive(Serialize)]
struct HtmlPage<'a> {
    results: &'a RunResults,
    title: String,
    verdict: Verdict,
    overview: Overview<'a>,
    features: Vec<FeatureRow<'a>>,
    omissions: Vec<String>,
    narrowing: Vec<String>,
    derived: usize,
    coverage: Vec<ModuleCoverage<'a>>,
    failures: Vec<CauseGroup<'a>>,
    inconclusive: Vec<CauseGroup<'a>>,
    /// Each remark, and each reason for "not applicable", comes with the number of tests that have it.
    remarks: Vec<(&'a str, usize)>,
    not_applicable: Vec<(&'a str, usize)>,
    unclaimed: Vec<Capability>,
    readings: Vec<ErratumCounts<'a>>,
}

#[derive(Serialize)]
struct CauseGroup<'a> {
    cause: &'a str,
    members: Vec<TestEvidence<'a>>,
}

#[derive(Serialize)]
struct TestEvidence<'a> {
    case: &'a CaseResult,
    input: Option<String>,
    output: Option<String>,
    drawing: Option<InstanceDiagram>,
}

/// An erratum, with how many tests showed each reading of it.
#[derive(Serialize)]
struct ErratumCounts<'a> {
    module: &'a str,
    id: &'a str,
    texts: [&'a str; 2],
    tests: [usize; 2],
}

pub(super) fn render(run: &RunWithFiles) -> Result<String, RunError> {
    render_template("report.html", HtmlPage::of(run))
}

impl<'a> HtmlPage<'a> {
    fn of(run: &'a RunWithFiles) -> Self {
        let results = &run.results;
        let claims = &results.implementation.claims;
        let groups = |verdict| by_cause(results, verdict).into_iter().map(|group| CauseGroup::of(run, group)).collect();
        let not_applicable = by_cause(results, Verdict::NotApplicable);
        Self {
            results,
            title: claims.title(),
            verdict: results.summary.verdict(),
            overview: Overview::of(results),
            features: feature_rows(results),
            omissions: omission_notes(results),
            narrowing: partial_run_notes(results),
            derived: results.cases.iter().filter(|case| case.origin == Origin::Derived).count(),
            coverage: results.suite.modules.iter().map(ModuleCoverage::of).collect(),
            failures: groups(Verdict::Fail),
            inconclusive: groups(Verdict::Inconclusive),
            remarks: remarks(results),
            not_applicable: not_applicable.into_iter().map(|(reason, cases)| (reason, cases.len())).collect(),
            unclaimed: Capability::ALL.into_iter().filter(|one| !claims.capabilities.contains(one)).collect(),
            readings: readings(results),
        }
    }
}

impl<'a> CauseGroup<'a> {
    fn of(run: &'a RunWithFiles, (cause, cases): (&'a str, Vec<&'a CaseResult>)) -> Self {
        let bytes = |file: &Option<StoredFile>| run.files.get(&file.as_ref()?.path)?.read().ok();
        let members = cases.into_iter().map(|case| {
            // The first lines of a file with solids show nothing of a difference, so the page only names the files.
            if case.feature.is_some() {
                return TestEvidence { case, input: None, output: None, drawing: None };
            }
            // An inconclusive test with no output, as in a half-done kit, has nothing to show.
            let input =
                if case.verdict() == Verdict::Fail || case.output.is_some() { bytes(&case.input) } else { None };
            TestEvidence {
                case,
                input: input.as_deref().map(excerpt),
                output: bytes(&case.output).as_deref().map(excerpt),
                drawing: input.and_then(|input| InstanceDiagram::of(&input, &case.judgement.instances)),
            }
        });
        Self { cause, members: members.collect() }
    }
}

fn excerpt(file: &[u8]) -> String {
    let text = String::from_utf8_lossy(file);
    let mut lines = text.lines();
    let shown: Vec<_> = lines.by_ref().take(SHOWN_LINES).map(|line| shortened(line, SHOWN_COLUMNS)).collect();
    match lines.count() {
        0 => shown.join("\n"),
        more => format!("{}\n… {more} more lines", shown.join("\n")),
    }
}

fn remarks(results: &RunResults) -> Vec<(&str, usize)> {
    let mut counts = BTreeMap::new();
    for remark in results.cases.iter().flat_map(CaseResult::remarks) {
        *counts.entry(remark.as_str()).or_default() += 1;
    }
    let mut remarks: Vec<_> = counts.into_iter().collect();
    remarks.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    remarks
}

fn readings(results: &RunResults) -> Vec<ErratumCounts<'_>> {
    let of_modules =
        results.suite.modules.iter().flat_map(|module| module.readings.iter().map(move |one| (module, one)));
    let readings = of_modules.map(|(module, reading)| {
        let cases = results.cases.iter().filter(|case| case.module == module.part);
        let count =
            |taken| cases.clone().filter(|case| case.judgement.readings.get(&reading.id) == Some(&taken)).count();
        let tests = [ReadingTaken::Ours, ReadingTaken::Other].map(count);
        ErratumCounts { module: &module.part, id: &reading.id, texts: [&reading.ours, &reading.other], tests }
    });
    readings.collect()
}
