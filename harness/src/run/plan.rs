//! The execution of a run's tests.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rayon::prelude::*;

use super::applicability::optional_form_remark;
use super::evidence::{EvidenceFiles, file_name};
use super::omissions::check_omissions;
use super::planned_test::plan_tests;
use super::source_files::StoredSources;
use super::suite_record::suite_record;
use super::{
    CaseResult, ImplementationRecord, PlannedTest, RESULTS_FORMAT, RunError, RunResults, RunWithFiles, Spool, Summary,
    TestSelection,
};
use crate::adapter::{Answer, Capability, Claims, Input, Outcome, interrupt};
use crate::judge::{Judge, Judgement, Verdict, explain, judge_import_export};
use crate::product::Feature;
use crate::suite::{ProductInput, Suite};

pub(crate) struct TestPlan<'a> {
    pub(crate) suite: &'a Suite,
    pub(crate) subject: ImplementationRecord,
    selection: TestSelection,
    /// The tests, ordered by case id, capability and feature.
    tests: Vec<PlannedTest<'a>>,
    started: SystemTime,
    evidence: EvidenceFiles,
    result_folder: Option<PathBuf>,
}

impl<'a> TestPlan<'a> {
    pub(crate) fn new(
        suite: &'a Suite,
        subject: ImplementationRecord,
        selection: TestSelection,
    ) -> Result<Self, RunError> {
        check_claims(suite, &subject.claims, &selection.capabilities)?;
        Self::of_checked_claims(suite, subject, selection)
    }

    /// For claims that were checked against more cases than `suite` has.
    pub(crate) fn of_checked_claims(
        suite: &'a Suite,
        subject: ImplementationRecord,
        selection: TestSelection,
    ) -> Result<Self, RunError> {
        let tests = plan_tests(suite, &subject.claims, &selection)?;
        Ok(Self { selection, tests, ..Self::without_tests(suite, subject) })
    }

    /// For a caller that gives its own tests to [`Self::run_group`].
    pub(super) fn without_tests(suite: &'a Suite, subject: ImplementationRecord) -> Self {
        let (selection, tests, result_folder) = Default::default();
        let evidence = EvidenceFiles::new(Some(Spool::new()));
        Self { suite, subject, selection, tests, started: SystemTime::now(), evidence, result_folder }
    }

    /// Says where the results will be written. If nowhere, each output is dropped once it has been judged.
    pub(crate) fn for_result_folder(self, folder: Option<&Path>) -> Self {
        Self {
            evidence: EvidenceFiles::new(folder.map(Spool::near)),
            result_folder: folder.map(Path::to_owned),
            ..self
        }
    }

    /// The tests in groups that share one answer: those of one case under one capability.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[PlannedTest<'a>]> {
        self.tests.chunk_by(PlannedTest::shares_answer_with)
    }

    /// The first applicable test of each group that has one. The implementation is called once for each.
    pub(crate) fn calls(&self) -> impl Iterator<Item = &PlannedTest<'a>> {
        self.groups().filter_map(|group| group.iter().find(|test| test.not_applicable.is_none()))
    }

    pub(crate) fn require_an_applicable_test(&self) -> Result<(), RunError> {
        match self.tests.last().and_then(|test| test.not_applicable.as_deref()) {
            Some(reason) if self.calls().next().is_none() => {
                Err(RunError::no_tests(format!("no case applies; for one, {reason}")))
            }
            _ => Ok(()),
        }
    }

    /// Gets and judges the answer of each group, in parallel.
    pub(crate) fn execute(
        &self,
        answer: impl Fn(&PlannedTest, &Input) -> Answer + Sync,
    ) -> Result<RunWithFiles, RunError> {
        let groups: Vec<_> = self.groups().collect();
        let results = groups.par_iter().with_max_len(1).map(|group| self.run_group(group, &answer));
        Ok(self.finish(results.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect()))
    }

    /// The result of each test of one of [`Self::groups`].
    pub(crate) fn run_group(
        &self,
        group: &[PlannedTest],
        answer: impl FnOnce(&PlannedTest, &Input) -> Answer,
    ) -> Result<Vec<CaseResult>, RunError> {
        let applicable: Vec<_> = group.iter().filter(|test| test.not_applicable.is_none()).collect();
        let mut results = if applicable.is_empty() { Vec::new() } else { self.run_applicable(&applicable, answer)? };
        let others = group.iter().filter_map(|test| Some((test, test.not_applicable.as_ref()?)));
        results.extend(others.map(|(test, reason)| test.result(Judgement::not_applicable(reason))));
        results.sort_by_key(|result| result.feature);
        // Only the result folder can show why a user's file did not apply.
        if applicable.is_empty() && group[0].product.is_some_and(ProductInput::is_users_file) {
            self.keep_input(&group[0], group[0].input()?, &mut results)?;
        }
        Ok(results)
    }

    fn run_applicable(
        &self,
        tests: &[&PlannedTest],
        answer: impl FnOnce(&PlannedTest, &Input) -> Answer,
    ) -> Result<Vec<CaseResult>, RunError> {
        let (first, input) = (tests[0], tests[0].input()?);
        let mut answer = answer(first, &input);
        if interrupt::requested() {
            return Err(RunError::new("interrupted; nothing was written"));
        }
        if answer.outcome == Outcome::CannotStart {
            return Err(RunError::new(answer.message));
        }
        let judgements = self.judge(tests, &input, &answer);
        let path = format!("outputs/{}+{}.stp", file_name(first.case), first.capability);
        let output = answer.output.take().map(|bytes| self.evidence.keep(path, bytes)).transpose()?;
        let referenced = self.evidence.keep_referenced("outputs", std::mem::take(&mut answer.referenced_files))?;
        let result = |(test, judgement): (&&PlannedTest, Judgement)| {
            let log = if judgement.verdict == Verdict::Pass { String::new() } else { answer.log.clone() };
            let answer = Some(Answer { log, ..answer.clone() });
            CaseResult {
                answer,
                output: output.clone(),
                referenced_outputs: referenced.clone(),
                ..test.result(judgement)
            }
        };
        let mut results: Vec<_> = tests.iter().zip(judgements).map(result).collect();
        self.keep_input(first, input, &mut results)?;
        Ok(results)
    }

    fn judge(&self, tests: &[&PlannedTest], input: &Input, answer: &Answer) -> Vec<Judgement> {
        let PlannedTest { case, capability, product, .. } = *tests[0];
        let mut judgements = match product {
            Some(product) => {
                let features: Vec<_> = tests.iter().filter_map(|test| test.feature).collect();
                judge_import_export(product, input, answer, &features)
            }
            None => vec![Judge::new(self.suite, &self.subject.claims).judge(case, capability, answer)],
        };
        for (test, judgement) in tests.iter().zip(&mut judgements) {
            // If a translator wrote an output, the way a string was written explains only the loss of a name.
            let is_name =
                |feature| matches!(feature, Feature::PartNumber | Feature::PartName | Feature::OccurrenceName);
            let may_be_the_form = answer.output.is_none() || test.feature.is_none_or(is_name);
            if judgement.verdict == Verdict::Fail && case.is_conforming() && may_be_the_form {
                judgement.remarks.extend(optional_form_remark(self.suite, case));
            }
        }
        explain(case, capability, &input.bytes, answer, tests.iter().map(|test| test.feature).zip(&mut judgements));
        judgements
    }

    fn keep_input(&self, test: &PlannedTest, input: Input, results: &mut [CaseResult]) -> Result<(), RunError> {
        let stored = self.evidence.keep(format!("inputs/{}.stp", file_name(test.case)), input.bytes)?;
        let referenced = self.evidence.keep_referenced("inputs", input.referenced_files)?;
        for result in results {
            (result.input, result.referenced_inputs) = (Some(stored.clone()), referenced.clone());
        }
        Ok(())
    }

    /// Collects the results. `cases` holds what [`Self::run_group`] gave for each group, in their order.
    pub(crate) fn finish(&self, cases: Vec<CaseResult>) -> RunWithFiles {
        let sources = StoredSources::of(&self.suite.sources, self.result_folder.as_deref(), &self.evidence);
        let results = RunResults {
            format: RESULTS_FORMAT,
            implementation: self.subject.clone(),
            suite: suite_record(self.suite, sources, &self.selection, &cases),
            started: chrono::DateTime::<chrono::Utc>::from(self.started)
                .to_rfc3339_opts(chrono::SecondsFormat::Secs, true),
            summary: Summary::of(&cases),
            stale_known_failures: Vec::new(),
            cases,
        };
        RunWithFiles { results, files: self.evidence.all() }
    }
}

pub(crate) fn check_claims(suite: &Suite, claims: &Claims, selected: &BTreeSet<Capability>) -> Result<(), RunError> {
    claims.check().map_err(|(key, cause)| RunError::invalid_claim(key, format!("the claim `{key}` {cause}")))?;
    if let Some(capability) = selected.difference(&claims.capabilities).next() {
        let product = &claims.product;
        return Err(RunError::invalid_claim(
            "capabilities",
            format!("{product} does not claim `{capability}`; add it to its capabilities"),
        ));
    }
    check_omissions(suite, claims)?;
    // Only a full suite can tell whether a claimed module or erratum is unknown, or merely not selected.
    if !suite.sources.modules.is_empty() || suite.modules.is_empty() {
        return Ok(());
    }
    let parts: Vec<&str> = suite.modules.iter().map(|module| module.part.as_str()).collect();
    if let Some(unknown) = claims.modules.iter().flatten().find(|claimed| !parts.contains(&claimed.as_str())) {
        return Err(RunError::invalid_claim(
            "modules",
            format!(
                "the claims name module `{unknown}`, which is not bundled ({}); correct it, or give its folder with --module",
                parts.join(", ")
            ),
        ));
    }
    let readings = suite.modules.iter().flat_map(|module| &module.readings);
    let ids: Vec<&str> = readings.map(|reading| reading.id.as_str()).collect();
    match claims.other_readings.iter().find(|claimed| !ids.contains(&claimed.as_str())) {
        Some(unknown) => Err(RunError::invalid_claim(
            "other-readings",
            format!("`other-readings` names `{unknown}`, which is none of {}", ids.join(", ")),
        )),
        None => Ok(()),
    }
}
