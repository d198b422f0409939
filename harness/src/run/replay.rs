//! Runs stored tests again on their stored inputs, which today's suite may no longer have.

use std::collections::BTreeMap;
use std::path::Path;

use super::source_files::find_sources;
use super::{CaseResult, PlannedTest, RunError, RunResults, RunWithFiles, TestPlan};
use crate::adapter::{Answer, Capability, Input, Outcome};
use crate::express::bare_schema_name;
use crate::part21;
use crate::suite::{Case, ProductInput, Sources, Suite, SuiteError, UsersFile};

pub(crate) struct Replay<'a> {
    pub(crate) plan: TestPlan<'a>,
    run: &'a RunWithFiles,
    /// Today's cases, by id.
    cases: BTreeMap<&'a str, &'a Case>,
    products: BTreeMap<&'a str, &'a ProductInput>,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(suite: &'a Suite, run: &'a RunWithFiles) -> Self {
        let plan = TestPlan::without_tests(suite, run.results.implementation.clone()).for_result_folder(None);
        let cases = suite.cases().map(|case| (case.id.as_str(), case)).collect();
        let products = suite.products.iter().map(|product| (product.case.id.as_str(), product)).collect();
        Self { plan, run, cases, products }
    }

    /// The results of those tests of one of [`stored_groups`] that had an answer.
    ///
    /// `None` if there are none, or if it is not known what to expect of the stored input.
    pub(crate) fn run_group(
        &self,
        stored: &[CaseResult],
        answer: impl FnOnce(&PlannedTest, &Input) -> Answer,
    ) -> Result<Option<Vec<CaseResult>>, RunError> {
        let answered: Vec<_> = stored.iter().filter(|test| test.answer.is_some()).collect();
        let Some(&first) = answered.first() else { return Ok(None) };
        let is_product = first.capability == Capability::ImportExport;
        // The suite of a run on the user's files is made of the stored inputs.
        let users_file = self.products.get(first.id.as_str()).copied().filter(|it| it.is_users_file());
        let (case, product) = match users_file {
            Some(product) => (product.case.clone(), Some(product.clone())),
            None => {
                let Some(case) = self.stored_case(first) else { return Ok(None) };
                let product = is_product.then(|| ProductInput::of_case(case.clone(), None)).transpose()?;
                (case, product)
            }
        };
        let test = |stored: &&CaseResult| PlannedTest {
            case: &case,
            capability: stored.capability,
            feature: stored.feature,
            product: product.as_ref(),
            not_applicable: None,
        };
        if answered.iter().any(|test| test.feature.is_some() != is_product) {
            return Ok(None);
        }
        self.plan.run_group(&answered.iter().map(test).collect::<Vec<_>>(), answer).map(Some)
    }

    /// Whether today's suite has the test's case with the very input that is stored.
    pub(crate) fn has_same_input(&self, stored: &CaseResult) -> bool {
        let product = self.products.get(stored.id.as_str());
        product.is_some_and(|product| product.is_users_file())
            || self.todays_case(stored).is_some_and(|case| Some(&case.input) == self.stored_input(stored).as_ref())
    }

    fn todays_case(&self, stored: &CaseResult) -> Option<&Case> {
        match stored.capability {
            Capability::ImportExport => self.products.get(stored.id.as_str()).map(|product| &product.case),
            _ => self.cases.get(stored.id.as_str()).copied(),
        }
    }

    fn stored_input(&self, stored: &CaseResult) -> Option<String> {
        String::from_utf8(self.run.read_with_referenced(stored.input.as_ref()?, &BTreeMap::new())?.0).ok()
    }

    fn stored_case(&self, stored: &CaseResult) -> Option<Case> {
        let todays = self.todays_case(stored);
        if self.has_same_input(stored) {
            return todays.cloned();
        }
        // These capabilities only ever get a conforming file, and the file itself says what must be kept.
        let needs_no_case =
            matches!(stored.capability, Capability::Read | Capability::RoundTrip | Capability::ImportExport);
        if !needs_no_case {
            return None;
        }
        let input = self.stored_input(stored)?;
        let schema = bare_schema_name(part21::read(input.clone().into_bytes()).ok()?.schema_names().first()?);
        Some(Case {
            id: stored.id.clone(),
            clause: stored.clause.clone(),
            purpose: stored.purpose.clone(),
            origin: stored.origin,
            readings: todays.map(|case| case.readings.clone()).unwrap_or_default(),
            ..Case::made_up(&stored.module, stored.level, &schema, input, Vec::new())
        })
    }
}

/// The suite of a stored run. `overrides` says where its modules and schemas are, if they have moved.
///
/// The stored inputs stand for the user's files, so that the result folder is all that is needed.
pub(crate) fn suite_of(folder: &Path, run: &RunWithFiles, overrides: Sources) -> Result<Suite, SuiteError> {
    let sources = &run.results.suite.sources;
    if !sources.has_users_files() {
        return Suite::load(find_sources(sources, folder).overridden_by(overrides));
    }
    // Only a path among the run's files is known to lie in the folder.
    let path = |file: &super::StoredFile| run.files.contains_key(&file.path).then(|| folder.join(&file.path));
    let users_file = |case: &CaseResult| {
        let referenced = case.referenced_inputs.iter().filter_map(|(name, file)| Some((name.clone(), path(file)?)));
        Some(UsersFile { id: case.id.clone(), path: path(case.input.as_ref()?)?, referenced: referenced.collect() })
    };
    let files: BTreeMap<_, _> = run.results.cases.iter().filter_map(|it| Some((&it.id, users_file(it)?))).collect();
    Suite::of_users_files(Sources { schemas: Vec::new(), ..sources.clone() }, files.into_values().collect())
}

/// The stored tests in groups that share one answer: those of one case under one capability.
pub(crate) fn stored_groups(results: &RunResults) -> Vec<&[CaseResult]> {
    results.cases.chunk_by(|left, right| left.id == right.id && left.capability == right.capability).collect()
}

/// The answer of a group, with its output. Only the tests that did not pass keep what was printed.
pub(crate) fn stored_answer(run: &RunWithFiles, group: &[CaseResult]) -> Answer {
    let answered = group.iter().filter_map(|case| Some((case, case.answer.as_ref()?)));
    let Some((case, answer)) = answered.max_by_key(|(_, answer)| answer.log.len()) else {
        return Answer::new(Outcome::NotRun, "no answer is stored");
    };
    match case.output.as_ref().and_then(|output| run.read_with_referenced(output, &case.referenced_outputs)) {
        Some((output, referenced_files)) => Answer { output: Some(output), referenced_files, ..answer.clone() },
        None => answer.clone(),
    }
}
