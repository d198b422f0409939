//! What broke and what was mended between two runs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;

use super::folder::{read_results, read_run};
use crate::judge::{SymptomChange, Symptoms, Verdict};
use crate::run::{CaseResult, Replay, RunError, RunResults, TestKey, stored_answer, stored_groups, suite_of};
use crate::suite::Sources;

#[derive(Serialize)]
pub(crate) struct VerdictChange<'a> {
    pub(crate) kind: VerdictChangeKind,
    #[serde(flatten)]
    pub(crate) test: TestKey<'a>,
    /// The verdicts in the two runs. One is absent if that run did not have the test.
    pub(crate) old: Option<Verdict>,
    pub(crate) new: Option<Verdict>,
    pub(crate) reason: &'a str,
    /// How the test fails in each run, if it does.
    #[serde(skip_serializing_if = "Symptoms::is_empty")]
    pub(crate) old_symptoms: Symptoms,
    #[serde(skip_serializing_if = "Symptoms::is_empty")]
    pub(crate) new_symptoms: Symptoms,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum VerdictChangeKind {
    /// The test passed, and now fails or is inconclusive.
    Broke,
    /// The test fails, and neither passed nor failed before.
    NewlyFailing,
    /// The test fails as it did, and in further ways or places.
    FailsWorse,
    /// The test failed, and now fails in another way.
    FailsDifferently,
    /// The test still fails, but only a part of its failure is left.
    FailsLess,
    /// The test failed, and now passes.
    Mended,
    /// The test passes, and neither passed nor failed before.
    NewlyPassing,
    /// The test passed or failed before, and now does neither. This is not counted as a regression.
    NoLongerJudged,
}

impl VerdictChangeKind {
    pub(crate) fn is_regression(self) -> bool {
        matches!(self, Self::Broke | Self::NewlyFailing | Self::FailsWorse | Self::FailsDifferently)
    }

    fn between_failures(old: &CaseResult, new: &CaseResult) -> Option<Self> {
        if lacks_symptoms(old) || lacks_symptoms(new) {
            let outcome = |case: &CaseResult| case.answer.as_ref().map(|answer| answer.outcome);
            // Two causes can be compared only if one release worded both.
            let is_other_cause =
                lacks_symptoms(old) && lacks_symptoms(new) && old.judgement.cause() != new.judgement.cause();
            return (outcome(old) != outcome(new) || is_other_cause).then_some(Self::FailsDifferently);
        }
        match new.judgement.symptoms.change_since(&old.judgement.symptoms) {
            SymptomChange::Same => None,
            SymptomChange::Less => Some(Self::FailsLess),
            SymptomChange::Different if new.judgement.harm <= old.judgement.harm => Some(Self::FailsDifferently),
            SymptomChange::More | SymptomChange::Different => Some(Self::FailsWorse),
        }
    }

    fn between(old: Option<Verdict>, new: Option<Verdict>) -> Option<Self> {
        use Verdict::{Fail, Inconclusive, Pass};
        match (old, new) {
            _ if old == new => None,
            (Some(Pass), Some(Fail | Inconclusive)) => Some(Self::Broke),
            (_, Some(Fail)) => Some(Self::NewlyFailing),
            (Some(Fail), Some(Pass)) => Some(Self::Mended),
            (_, Some(Pass)) => Some(Self::NewlyPassing),
            (Some(Pass | Fail), _) => Some(Self::NoLongerJudged),
            _ => None,
        }
    }
}

/// The tests whose verdict or way of failing has changed, ordered by kind of change and then by id.
pub(crate) fn changes<'a>(old: &'a RunResults, new: &'a RunResults) -> Vec<VerdictChange<'a>> {
    let [old, new] = [old, new].map(|run| run.cases.iter().map(|case| (case.key(), case)).collect::<BTreeMap<_, _>>());
    let keys: BTreeSet<_> = old.keys().chain(new.keys()).copied().collect();
    let change = |key| {
        let reason = new.get(&key).map_or("it is not part of the new run", |case| &case.judgement.reason);
        let cases = [&old, &new].map(|cases| cases.get(&key).copied());
        let [old, new] = cases.map(|case| case.map(CaseResult::verdict));
        let kind = match cases {
            [Some(before), Some(after)] if old == Some(Verdict::Fail) && old == new => {
                VerdictChangeKind::between_failures(before, after)?
            }
            _ => VerdictChangeKind::between(old, new)?,
        };
        let [old_symptoms, new_symptoms] =
            cases.map(|case| case.map(|it| it.judgement.symptoms.clone()).unwrap_or_default());
        Some(VerdictChange { kind, test: key, old, new, reason, old_symptoms, new_symptoms })
    };
    let mut changes: Vec<VerdictChange> = keys.into_iter().filter_map(change).collect();
    changes.sort_by_key(|change| change.kind);
    changes
}

/// Release 0.1.0 stored no symptoms, so its failures are judged again where its folder and cases allow that.
pub(crate) fn read_with_symptoms(path: &Path) -> Result<RunResults, RunError> {
    let mut results = read_results(path)?;
    if results.cases.iter().any(lacks_symptoms) {
        let again = judge_failures_again(path).unwrap_or_default();
        for case in results.cases.iter_mut().filter(|case| lacks_symptoms(case)) {
            let found = again.iter().find(|again| again.key() == case.key() && again.verdict() == Verdict::Fail);
            if let Some(CaseResult { judgement, .. }) = found {
                (case.judgement.symptoms, case.judgement.harm) = (judgement.symptoms.clone(), judgement.harm);
            }
        }
    }
    Ok(results)
}

pub(crate) fn lacks_symptoms(case: &CaseResult) -> bool {
    case.verdict() == Verdict::Fail && case.judgement.symptoms.is_empty()
}

fn judge_failures_again(path: &Path) -> Option<Vec<CaseResult>> {
    let folder = if path.is_file() { std::path::absolute(path).ok()?.parent()?.to_owned() } else { path.to_owned() };
    let run = read_run(&folder).ok()?;
    let suite = suite_of(&folder, &run, Sources::default()).unwrap_or_default();
    let replay = Replay::new(&suite, &run);
    let failed = stored_groups(&run.results).into_par_iter().filter(|group| group.iter().any(lacks_symptoms));
    Some(
        failed.filter_map(|group| replay.run_group(group, |_, _| stored_answer(&run, group)).ok()?).flatten().collect(),
    )
}
