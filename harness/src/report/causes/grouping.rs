//! Finds the traits that set failing inputs apart from passing ones, and groups the failures by them.
//!
//! The trait that is least likely to fit by chance takes its failures first, and the search repeats on the rest.
//! Failures that no trait explains are grouped by how they fail.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::input_traits::{InputSurvey, InputTrait};
use super::{FailureCause, symptom, titles};
use crate::adapter::Capability;
use crate::judge::Verdict;
use crate::product::Feature;
use crate::run::CaseResult;

/// With fewer passing inputs than this, what they lack says nothing.
const FEWEST_PASSES: usize = 5;
/// How often the search is repeated, and how many traits that fit equally well a cause lists.
const ROUNDS: usize = 60;
const NEEDS_LISTED: usize = 3;
/// Unexplained failures of one kind that differ in more ways than this are taken for one general fault.
const DETAILS_PER_KIND: usize = 8;

/// Tests can be compared only if they ask the same of the implementation.
type TestQuestion = (Capability, Option<Feature>);
type TraitCounts<'a> = FxHashMap<&'a InputTrait, usize>;

/// The inputs that passed one question.
#[derive(Default)]
struct PassingInputs<'a> {
    count: usize,
    traits: TraitCounts<'a>,
}

/// The failures of one question that have the same detail, and are not explained yet.
struct AlikeFailures<'a, 's> {
    question: TestQuestion,
    kind: &'a str,
    detail: &'a str,
    /// Whether the detail tells faults apart. One message for every refusal does not.
    is_telling: bool,
    tests: Vec<&'a CaseResult>,
    traits: TraitCounts<'s>,
}

/// A trait that may explain failures of one kind: those with one detail, or all.
struct TraitCandidate<'a, 's> {
    need: &'s InputTrait,
    question: TestQuestion,
    kind: &'a str,
    detail: Option<&'a str>,
    passes: usize,
    /// The logarithm of how far the chance of so good a fit lies below the limit. Lower is better.
    score: f64,
}

struct CauseSearch<'a, 's> {
    survey: &'s InputSurvey,
    passing: BTreeMap<TestQuestion, PassingInputs<'s>>,
    failing: Vec<AlikeFailures<'a, 's>>,
}

pub(super) fn group_failures<'a>(tests: &'a [CaseResult], survey: &InputSurvey) -> Vec<FailureCause<'a>> {
    let mut search = CauseSearch::new(tests, survey);
    let mut explained: Vec<(Vec<InputTrait>, usize, Vec<&CaseResult>)> = Vec::new();
    for _ in 0..ROUNDS {
        let best = search.best_candidates();
        let Some(first) = best.first() else { break };
        let (mut tests, mut needs) = (search.take(first), Vec::from_iter(best.iter().map(|it| it.need.clone())));
        // A trait that explains two kinds of failure is one cause.
        if let Some(earlier) = explained.iter().position(|(known, ..)| known[0] == needs[0]) {
            tests.extend(explained.remove(earlier).2);
        }
        needs.retain(|need| tests.iter().all(|test| has_trait(survey, test, need)));
        needs.truncate(NEEDS_LISTED);
        let questions: BTreeSet<_> = tests.iter().map(|test| question_of(test)).collect();
        let passes = questions.iter().map(|question| search.passes_with(*question, &needs[0])).max();
        explained.push((needs, passes.unwrap_or_default(), tests));
    }
    let explained = explained.into_iter().map(|(needs, passes, tests)| titles::explained_cause(needs, passes, tests));
    explained.chain(search.unexplained()).collect()
}

impl<'a, 's> CauseSearch<'a, 's> {
    fn new(tests: &'a [CaseResult], survey: &'s InputSurvey) -> Self {
        let mut passing: BTreeMap<_, PassingInputs> = BTreeMap::new();
        let mut alike: BTreeMap<_, Vec<&CaseResult>> = BTreeMap::new();
        let mut details: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for test in tests.iter().filter(|test| test.verdict() == Verdict::Fail) {
            let (kind, detail) = (symptom::kind_of(test), symptom::detail_of(test));
            alike.entry((question_of(test), kind, detail)).or_default().push(test);
            details.entry(kind).or_default().insert(detail);
            passing.entry(question_of(test)).or_default();
        }
        for test in tests.iter().filter(|test| test.verdict() == Verdict::Pass) {
            if let (Some(passing), Some(input)) = (passing.get_mut(&question_of(test)), survey.of_test(test)) {
                passing.count += 1;
                input.traits.keys().for_each(|it| *passing.traits.entry(it).or_default() += 1);
            }
        }
        let failing = alike.into_iter().map(|((question, kind, detail), tests)| {
            let is_telling = symptom::is_judged_from_output(tests[0]) || details[kind].len() > 2;
            AlikeFailures { question, kind, detail, is_telling, traits: count_traits(survey, &tests), tests }
        });
        Self { survey, passing, failing: failing.collect() }
    }

    /// The best candidate, followed by the others that fit the same failures equally well.
    fn best_candidates(&self) -> Vec<TraitCandidate<'a, 's>> {
        let mut candidates = Vec::new();
        for of_kind in self.failing.chunk_by(|left, right| (left.question, left.kind) == (right.question, right.kind)) {
            if !symptom::is_about_a_constraint(of_kind[0].tests[0]) {
                of_kind.chunks(1).for_each(|one| candidates.extend(self.candidates(one, Some(one[0].detail))));
                if of_kind.len() > 1 {
                    candidates.extend(self.candidates(of_kind, None));
                }
            }
        }
        let order = |it: &TraitCandidate<'a, 's>| (it.question, it.kind, it.detail);
        let best = candidates
            .iter()
            .min_by(|left, right| left.score.total_cmp(&right.score).then(order(left).cmp(&order(right))));
        let Some((score, scope)) = best.map(|best| (best.score, order(best))) else { return Vec::new() };
        candidates.retain(|it| it.score == score && order(it) == scope);
        // A file defines a thing before what is said of it, so the earliest instance is the likeliest subject.
        let in_scope = self.failing.iter().filter(|alike| candidates[0].is_about(alike) && alike.question == scope.0);
        let tests: Vec<&CaseResult> = in_scope.flat_map(|alike| alike.tests.iter().copied()).collect();
        candidates.sort_by_cached_key(|candidate| {
            let inputs = tests.iter().filter_map(|test| self.survey.of_test(test));
            let first = inputs.filter_map(|input| Some((input.instances, *input.traits.get(candidate.need)?))).min();
            (
                first.and_then(|(_, instance)| instance).unwrap_or(u64::MAX),
                std::cmp::Reverse(candidate.need.exact_words().len()),
                candidate.need,
            )
        });
        let mut kinds_of_length = 0;
        candidates.retain(|it| {
            kinds_of_length += usize::from(matches!(it.need, InputTrait::StringLongerThan(_)));
            kinds_of_length < 2 || !matches!(it.need, InputTrait::StringLongerThan(_))
        });
        candidates
    }

    fn candidates(&self, scope: &[AlikeFailures<'a, 's>], detail: Option<&'a str>) -> Vec<TraitCandidate<'a, 's>> {
        let (question, kind) = (scope[0].question, scope[0].kind);
        let passing = self.passing[&question].count;
        if passing < FEWEST_PASSES {
            return Vec::new();
        }
        let failing: usize = scope.iter().map(|alike| alike.tests.len()).sum();
        let mut counts = TraitCounts::default();
        for alike in scope {
            let fitting = alike.traits.iter().filter(|(need, _)| alike.may_be_explained_by(need));
            fitting.for_each(|(need, count)| *counts.entry(need).or_default() += count);
        }
        let candidate = |(need, failures): (&'s InputTrait, usize)| {
            let passes = self.passes_with(question, need);
            // A fault of spelling often depends on what surrounds it, so more inputs may have the trait and pass.
            let allowed_passes = if need.is_textual() && failures > 1 { failures } else { failures / 4 };
            if passes > allowed_passes {
                return None;
            }
            let score = log_chance([failures, passes], [failing, passing]) - chance_limit(need, failures)?.ln();
            (score < 0.0).then_some(TraitCandidate { need, question, kind, detail, passes, score })
        };
        counts.into_iter().filter_map(candidate).collect()
    }

    /// Removes the failures that the candidate explains, under any question, and returns them.
    fn take(&mut self, candidate: &TraitCandidate) -> Vec<&'a CaseResult> {
        let (need, mut taken) = (candidate.need, Vec::new());
        for alike in &mut self.failing {
            let passing = &self.passing[&alike.question];
            let passes = passing.traits.get(need).copied().unwrap_or_default();
            let is_explained = if candidate.is_about(alike) {
                passes <= candidate.passes && alike.may_be_explained_by(need)
            } else {
                let all_have_it = alike.traits.get(need) == Some(&alike.tests.len());
                need.is_textual() && all_have_it && passing.count >= FEWEST_PASSES && passes * 10 <= passing.count
            };
            if is_explained && !symptom::is_about_a_constraint(alike.tests[0]) {
                taken.extend(alike.tests.extract_if(.., |test| has_trait(self.survey, test, need)));
                alike.traits = count_traits(self.survey, &alike.tests);
            }
        }
        self.failing.retain(|alike| !alike.tests.is_empty());
        taken
    }

    fn passes_with(&self, question: TestQuestion, need: &InputTrait) -> usize {
        self.passing[&question].traits.get(need).copied().unwrap_or_default()
    }

    fn unexplained(self) -> impl Iterator<Item = FailureCause<'a>> {
        let mut kinds: BTreeMap<&str, BTreeMap<&str, Vec<&CaseResult>>> = BTreeMap::new();
        for alike in self.failing {
            kinds.entry(alike.kind).or_default().entry(alike.detail).or_default().extend(alike.tests);
        }
        kinds.into_values().flat_map(|details| {
            if details.len() > DETAILS_PER_KIND {
                vec![titles::unexplained_cause(None, details.into_values().flatten().collect())]
            } else {
                details.into_iter().map(|(detail, tests)| titles::unexplained_cause(Some(detail), tests)).collect()
            }
        })
    }
}

impl AlikeFailures<'_, '_> {
    /// Failures with one telling detail stay together, unless a spelling or most of their inputs say otherwise.
    fn may_be_explained_by(&self, need: &InputTrait) -> bool {
        let count = self.traits.get(need).copied().unwrap_or_default();
        count > 0 && (need.is_textual() || !self.is_telling || 2 * count > self.tests.len())
    }
}

impl TraitCandidate<'_, '_> {
    fn is_about(&self, alike: &AlikeFailures) -> bool {
        self.kind == alike.kind && self.detail.is_none_or(|detail| detail == alike.detail)
    }
}

/// The highest chance of a fit by accident at which a trait is believed. The more traits there are of a sort, the
/// sooner one of them fits by accident. `None` if one input is too few.
fn chance_limit(need: &InputTrait, failures: usize) -> Option<f64> {
    match need {
        InputTrait::Text(_) | InputTrait::StringLongerThan(_) => Some(0.05),
        // A case about spelling has many unusual spellings at once.
        InputTrait::Spelling(_) => Some(0.02),
        InputTrait::Entity(_) => Some(0.005),
        _ => (failures > 1).then_some(0.0005),
    }
}

/// The logarithm of an upper bound on the chance that so many of the inputs with a trait fail, if the trait has
/// nothing to do with it. Each pair holds the failing and the passing inputs.
fn log_chance([failures, passes]: [usize; 2], [all_failures, all_passes]: [usize; 2]) -> f64 {
    let factor = |drawn: usize| {
        let arrangements = (failures + passes - drawn) as f64 / (failures - drawn) as f64;
        (arrangements * (all_failures - drawn) as f64 / (all_failures + all_passes - drawn) as f64).ln()
    };
    (0..failures).map(factor).sum()
}

fn count_traits<'s>(survey: &'s InputSurvey, tests: &[&CaseResult]) -> TraitCounts<'s> {
    let mut counts = TraitCounts::default();
    let inputs = tests.iter().filter_map(|test| survey.of_test(test));
    inputs.flat_map(|input| input.traits.keys()).for_each(|it| *counts.entry(it).or_default() += 1);
    counts
}

fn has_trait(survey: &InputSurvey, test: &CaseResult, need: &InputTrait) -> bool {
    survey.of_test(test).is_some_and(|input| input.traits.contains_key(need))
}

fn question_of(test: &CaseResult) -> TestQuestion {
    (test.capability, test.feature)
}
