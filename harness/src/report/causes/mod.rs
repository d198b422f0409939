//! Groups the failures of a run by their likely cause, and ranks the causes by harm.
//!
//! A run asks the implementation once about each case, so no input is shrunk. The passing inputs take the place of
//! shrinking: what the failing inputs share and the passing ones lack is what the failure seems to need.

mod grouping;
mod input_traits;
mod symptom;
mod titles;

use std::cmp::Reverse;
use std::collections::BTreeSet;

pub(super) use input_traits::InputSurvey;
use input_traits::InputTrait;

use super::overview::partial_run_notes;
use crate::judge::Harm;
use crate::run::{CaseResult, RunResults, RunWithFiles};

/// Failed tests that seem to come from one fault.
pub(crate) struct FailureCause<'a> {
    /// Names the cause in addresses and in the `--impl` file. It says what fails and on what, and holds no count, so
    /// it stays the same while the fault does.
    pub(crate) id: String,
    pub(crate) title: String,
    /// Whether the tester wrote the title.
    pub(crate) is_named: bool,
    pub(crate) harm: Harm,
    /// What all the failing inputs have, and few or none of the passing ones. The evidence fits each of these equally.
    needs: Vec<InputTrait>,
    /// How many comparable tests passed although their input has the first of `needs`.
    passes_with_need: usize,
    /// The most harmful first, and among those the one with the smallest input.
    pub(crate) tests: Vec<&'a CaseResult>,
}

/// The causes of the run's failures, the most harmful first.
pub(crate) fn failure_causes(run: &RunWithFiles) -> Vec<FailureCause<'_>> {
    if run.results.summary.fail == 0 {
        return Vec::new();
    }
    causes_from_survey(&run.results, &InputSurvey::of(run))
}

pub(super) fn causes_from_survey<'a>(results: &'a RunResults, survey: &InputSurvey) -> Vec<FailureCause<'a>> {
    let titles = &results.implementation.claims.cause_titles;
    let mut causes = titles::with_testers_titles(inferred_causes(results, survey), titles);
    causes.iter_mut().for_each(|cause| cause.rank_tests(survey));
    causes.sort_by_key(|cause| (Reverse(cause.harm), Reverse(cause.tests.len()), cause.tests[0].feature));
    causes
}

/// The keys of the tester's titles that name neither a cause nor a failed test. A partial run cannot tell.
pub(crate) fn unused_title_keys(run: &RunWithFiles) -> Vec<&str> {
    let titles = &run.results.implementation.claims.cause_titles;
    if titles.is_empty() || !partial_run_notes(&run.results).is_empty() {
        return Vec::new();
    }
    let causes = inferred_causes(&run.results, &InputSurvey::of(run));
    titles.keys().map(String::as_str).filter(|key| !causes.iter().any(|cause| titles::names(key, cause))).collect()
}

fn inferred_causes<'a>(results: &'a RunResults, survey: &InputSurvey) -> Vec<FailureCause<'a>> {
    let mut causes = grouping::group_failures(&results.cases, survey);
    causes.iter_mut().for_each(|cause| cause.rank_tests(survey));
    titles::make_distinct(&mut causes);
    causes
}

impl FailureCause<'_> {
    /// The evidence for the grouping, as a sentence. `None` if the inputs showed nothing.
    pub(crate) fn needs_sentence(&self) -> Option<String> {
        let (first, others) = self.needs.split_first()?;
        let cases: BTreeSet<&str> = self.tests.iter().map(|test| test.id.as_str()).collect();
        let subject = match cases.len() {
            1 => "The failing input has".to_owned(),
            2 => "Both failing inputs have".to_owned(),
            count => format!("All {count} failing inputs have"),
        };
        let passes = match self.passes_with_need {
            0 => "No input that passes the same test has that".to_owned(),
            1 => "One input that has it passes".to_owned(),
            count => format!("{count} inputs that have it pass"),
        };
        let others = Vec::from_iter(others.iter().map(InputTrait::exact_words)).join(", and ");
        let others = if others.is_empty() { others } else { format!(" The same holds for {others}.") };
        Some(format!("{subject} {}. {passes}.{others}", first.exact_words()))
    }

    /// The instance of a test's input that has what the failure seems to need.
    pub(super) fn suspected_instance(&self, test: &CaseResult, survey: &InputSurvey) -> Option<u64> {
        *survey.of_test(test)?.traits.get(self.needs.first()?)?
    }

    fn rank_tests(&mut self, survey: &InputSurvey) {
        self.tests.sort_by_key(|test| (Reverse(symptom::harm_of(test)), survey.size_of(test), test.key()));
        self.harm = symptom::harm_of(self.tests[0]);
    }
}
