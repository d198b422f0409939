//! Renders `report.html`, a single file that needs no network.

use std::collections::BTreeMap;

use serde::Serialize;

use super::causes::{FailureCause, InputSurvey, causes_from_survey};
use super::coverage::ModuleCoverage;
use super::overview::partial_run_notes;
use super::template::render_template;
use super::test_evidence::{TestEvidence, tests_alike};
use super::test_list::TestList;
use super::wording::{capability_name, capitalised, harm_name};
use super::{Headline, TallyRow, by_reason, omission_notes};
use crate::adapter::Capability;
use crate::judge::{ReadingTaken, Verdict};
use crate::run::{CaseResult, RunError, RunResults, RunWithFiles};

/// About how many bytes of files and pictures the page holds, beyond those of the first test of each group.
const ATTACHMENT_BYTES: usize = 1_200_000;

#[derive(Serialize)]
struct HtmlPage<'a> {
    results: &'a RunResults,
    title: String,
    verdict: Verdict,
    headline: Headline,
    features: Vec<TallyRow>,
    capabilities: Vec<TallyRow>,
    modules: Vec<TallyRow>,
    omissions: Vec<String>,
    narrowing: Vec<String>,
    derived: Option<String>,
    known_failures: usize,
    regressions: usize,
    coverage: Vec<ModuleCoverage<'a>>,
    causes: Vec<EvidenceGroup<'a>>,
    inconclusive: Vec<EvidenceGroup<'a>>,
    tests: TestList<'a>,
    /// Each remark, and each reason for "not applicable", comes with the number of tests that have it.
    remarks: Vec<(&'a str, usize)>,
    not_applicable: Vec<(&'a str, usize)>,
    unclaimed: Vec<(Capability, &'static str)>,
    readings: Vec<ErratumCounts<'a>>,
}

/// A cause of failures, or a reason for which tests are inconclusive.
#[derive(Serialize)]
struct EvidenceGroup<'a> {
    id: String,
    title: String,
    is_named: bool,
    harm: &'static str,
    needs: Option<String>,
    count: usize,
    members: Vec<TestEvidence<'a>>,
    /// The first test of each member.
    #[serde(skip)]
    tests: Vec<&'a CaseResult>,
}

/// An erratum, with how many tests showed each reading of it.
#[derive(Serialize)]
struct ErratumCounts<'a> {
    module: &'a str,
    id: &'a str,
    texts: [&'a str; 2],
    tests: [usize; 2],
}

/// Also returns the causes, which the other forms of the report need and which take a while to find.
pub(super) fn render(run: &RunWithFiles) -> Result<(String, Vec<FailureCause<'_>>), RunError> {
    let survey = InputSurvey::of(run);
    let causes = causes_from_survey(&run.results, &survey);
    Ok((render_template("report.html", HtmlPage::of(run, &causes, &survey))?, causes))
}

impl<'a> HtmlPage<'a> {
    fn of(run: &'a RunWithFiles, causes: &[FailureCause<'a>], survey: &'a InputSurvey) -> Self {
        let results = &run.results;
        let claims = &results.implementation.claims;
        let doubts =
            by_reason(results, Verdict::Inconclusive).into_iter().map(|group| EvidenceGroup::of_doubt(run, group));
        let mut groups: Vec<_> =
            causes.iter().map(|cause| EvidenceGroup::of_cause(run, cause, survey)).chain(doubts).collect();
        attach_files_and_pictures(run, &mut groups);
        let not_applicable = by_reason(results, Verdict::NotApplicable);
        let unclaimed = Capability::ALL.into_iter().filter(|one| !claims.capabilities.contains(one));
        Self {
            results,
            title: claims.title(),
            verdict: results.summary.verdict(),
            headline: Headline::of(results, causes.len()),
            features: TallyRow::by_feature(results),
            capabilities: TallyRow::by_capability(results, None),
            modules: TallyRow::by_module(results),
            omissions: omission_notes(results),
            narrowing: partial_run_notes(results),
            derived: results.derived_note(),
            known_failures: results.cases.iter().filter(|case| case.known_failure).count(),
            regressions: results.cases.iter().filter(|case| case.regression.is_some()).count(),
            coverage: results.suite.modules.iter().map(|module| ModuleCoverage::of(module, results)).collect(),
            inconclusive: groups.split_off(causes.len()),
            causes: groups,
            tests: TestList::of(results, survey),
            remarks: remarks(results),
            not_applicable: not_applicable.into_iter().map(|(reason, cases)| (reason, cases.len())).collect(),
            unclaimed: unclaimed.map(|capability| (capability, capability_name(capability))).collect(),
            readings: readings(results),
        }
    }
}

impl<'a> EvidenceGroup<'a> {
    fn of_cause(run: &RunWithFiles, cause: &FailureCause<'a>, survey: &InputSurvey) -> Self {
        Self {
            id: cause.id.clone(),
            title: cause.title.clone(),
            is_named: cause.is_named,
            harm: harm_name(cause.harm),
            needs: cause.needs_sentence(),
            ..Self::of_tests(run, &cause.tests, |test| cause.suspected_instance(test, survey))
        }
    }

    fn of_doubt(run: &RunWithFiles, (reason, tests): (&str, Vec<&'a CaseResult>)) -> Self {
        let id = format!("inconclusive-{}", &crate::checksum::sha256(reason.as_bytes())[..8]);
        Self { id, title: capitalised(reason), ..Self::of_tests(run, &tests, |_| None) }
    }

    fn of_tests(run: &RunWithFiles, tests: &[&'a CaseResult], suspect: impl Fn(&CaseResult) -> Option<u64>) -> Self {
        let alike = tests_alike(tests);
        let (id, title, is_named, harm, needs) = Default::default();
        let members = alike.iter().map(|tests| TestEvidence::of(run, tests, suspect(tests[0]))).collect();
        Self {
            id,
            title,
            is_named,
            harm,
            needs,
            count: tests.len(),
            members,
            tests: alike.iter().map(|tests| tests[0]).collect(),
        }
    }
}

/// The groups take turns, so that one with thousands of tests leaves room for the others.
fn attach_files_and_pictures(run: &RunWithFiles, groups: &mut [EvidenceGroup]) {
    let mut bytes = 0;
    for turn in 0..groups.iter().map(|group| group.members.len()).max().unwrap_or_default() {
        for group in groups.iter_mut().filter(|group| turn < group.members.len()) {
            if turn > 0 && bytes > ATTACHMENT_BYTES {
                return;
            }
            group.members[turn].attach(run, group.tests[turn]);
            bytes += serde_json::to_vec(&group.members[turn].attachments).map_or(0, |json| json.len());
        }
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
