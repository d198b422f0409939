//! Judges the stored answers of another build, or of other cases, and compares only the verdicts.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::Verification;
use crate::adapter::{Capability, Outcome};
use crate::judge::{Harm, Judgement, Verdict};
use crate::run::{CaseResult, Replay, RunError, RunWithFiles, TestPlan, stored_answer, stored_groups};
use crate::suite::{Module, Suite};

/// How many tests one line of the report names.
const TESTS_NAMED: usize = 5;

/// `is_same_suite` says that the cases, and what is expected of them, are those of the run.
pub(super) fn check_verdicts(
    verification: &mut Verification,
    suite: &Suite,
    run: &RunWithFiles,
    is_same_suite: bool,
) -> Result<(), RunError> {
    let (replay, groups) = (Replay::new(suite, run), stored_groups(&run.results));
    let judge = |group: &&[CaseResult]| replay.run_group(group, |_, _| stored_answer(run, group));
    let judged: Vec<_> = groups.par_iter().map(judge).collect::<Result<_, _>>()?;
    let (mut other_inputs, mut not_judged, mut not_applicable) = (Vec::new(), Vec::new(), 0);
    let mut disputed = Vec::new();
    let is_hosted = !run.results.suite.sources.schemas.is_empty();
    for (group, judged) in groups.into_iter().zip(judged) {
        let has_same_input = group.iter().find(|test| test.answer.is_some()).is_none_or(|it| replay.has_same_input(it));
        for stored in group {
            let key = stored.key();
            let again =
                judged.iter().flatten().find(|again| again.feature == stored.feature && stored.answer.is_some());
            // A bundled case is retired, and never reused, when it changes between conforming and nonconforming.
            let is_expectation_known = is_same_suite || (Module::is_bundled(&stored.module) && !is_hosted);
            match again {
                _ if contradicts_its_answer(stored) => {
                    let verdict = stored.verdict();
                    verification
                        .discrepancies
                        .insert(format!("{key} is stored as \"{verdict}\", which its answer cannot earn"));
                }
                _ if is_same_suite && !has_same_input => {
                    verification
                        .discrepancies
                        .insert(format!("{key} is stored with another input than the suite gives"));
                }
                None if stored.answer.is_none() => not_applicable += 1,
                Some(again) if again.verdict() == stored.verdict() => {
                    verification.verdicts += 1;
                    other_inputs.extend((!has_same_input).then_some(stored));
                }
                Some(again) if is_forged(stored, again, is_expectation_known, is_same_suite) => {
                    verification.discrepancies.insert(format!("{key} {}", verdict_difference(stored, again)));
                }
                Some(again) if again.verdict() != Verdict::Inconclusive => disputed.push((stored, again.verdict())),
                _ => not_judged.push(stored),
            }
        }
    }
    disputed.sort_by_key(|(stored, verdict)| (stored.verdict(), *verdict));
    for alike in disputed.chunk_by(|left, right| (left.0.verdict(), left.1) == (right.0.verdict(), right.1)) {
        let (stored, verdict) = (alike[0].0.verdict(), alike[0].1);
        let what = format!(
            "the tests that are stored as \"{stored}\" but now judged \"{verdict}\", as a corrected case or rule may explain"
        );
        note(verification, &what, &alike.iter().map(|(stored, _)| *stored).collect::<Vec<_>>());
    }
    note(verification, "the verdicts whose cases or schemas are not at hand as they were", &not_judged);
    note(verification, "whether the inputs that differ from today's cases are those of the run", &other_inputs);
    if is_same_suite && !run.results.suite.sources.has_users_files() {
        check_plan(verification, suite, run);
    } else if not_applicable > 0 {
        verification.unchecked.push(format!("whether the tests that were not run ({not_applicable}) did not apply"));
    }
    Ok(())
}

pub(super) fn verdict_difference(stored: &CaseResult, again: &CaseResult) -> String {
    let (stored, verdict, reason) = (stored.verdict(), again.verdict(), &again.judgement.reason);
    format!("is stored as \"{stored}\", but is judged \"{verdict}\": {reason}")
}

/// Whether no release gives the stored verdict to such an answer, whatever the case is.
fn contradicts_its_answer(stored: &CaseResult) -> bool {
    let verdict = stored.verdict();
    match stored.answer.as_ref().map(|answer| answer.outcome) {
        None => verdict != Verdict::NotApplicable,
        Some(Outcome::Crashed | Outcome::TimedOut | Outcome::Flooded | Outcome::Garbled) => verdict != Verdict::Fail,
        Some(Outcome::Undecided | Outcome::NotRun | Outcome::CannotStart) => verdict != Verdict::Inconclusive,
        Some(Outcome::Rejected) => verdict == Verdict::Pass && stored.capability != Capability::Validate,
        Some(Outcome::Accepted) => verdict == Verdict::NotApplicable,
    }
}

/// Whether two verdicts differ by more than a corrected case, schema or rule can explain.
fn is_forged(stored: &CaseResult, again: &CaseResult, is_expectation_known: bool, is_same_suite: bool) -> bool {
    let hashes = [&stored.input, &stored.output].map(|file| file.as_ref().map(|file| &file.sha256));
    // A pass that rested on an erratum or on a remark was a judgement of its own release. No pass ever had a cause.
    let Judgement { readings, remarks, reason, .. } = &stored.judgement;
    let was_excused = !readings.is_empty() || (!remarks.is_empty() && stored.feature.is_none());
    match (stored.verdict(), again.verdict(), stored.capability) {
        (Verdict::Pass, Verdict::Fail, _) if stored.judgement.cause() != reason => true,
        (Verdict::Pass, Verdict::Fail, _) if was_excused => false,
        (Verdict::Pass, Verdict::Fail, _) if is_same_suite => true,
        (Verdict::Pass, Verdict::Fail, Capability::ToArm | Capability::ToMim) => stored.output.is_none(),
        (Verdict::Pass, Verdict::Fail, Capability::Validate) => {
            is_expectation_known && again.judgement.harm != Some(Harm::WrongConstraint)
        }
        // A corrected schema may forbid an output that it once allowed, but does not make a loss of it.
        (Verdict::Pass, Verdict::Fail, _) => again.judgement.symptoms.kinds().any(|kind| !kind.starts_with("breaks:")),
        (Verdict::Fail, Verdict::Pass, Capability::Read) => true,
        (Verdict::Fail, Verdict::Pass, Capability::RoundTrip | Capability::ImportExport) => hashes[0] == hashes[1],
        _ => false,
    }
}

/// Finds a case that was left out, or that was wrongly stored as not applicable.
fn check_plan(verification: &mut Verification, suite: &Suite, run: &RunWithFiles) {
    let results = &run.results;
    let plan = match TestPlan::new(suite, results.implementation.clone(), results.suite.selection.clone()) {
        Ok(plan) => plan,
        Err(error) => return verification.unchecked.push(format!("whether tests were left out: {error}")),
    };
    let groups: BTreeSet<_> = results.cases.iter().map(|case| (&case.id, case.capability)).collect();
    let answered: BTreeSet<_> = results.cases.iter().filter(|it| it.answer.is_some()).map(CaseResult::key).collect();
    for test in plan.groups().flatten().filter(|test| test.not_applicable.is_none()) {
        let key = test.key();
        if !groups.contains(&(&test.case.id, test.capability)) {
            verification.discrepancies.insert(format!("{key} is missing"));
        } else if !answered.contains(&key) {
            verification.unchecked.push(format!("{key} was not run, but applies by today's rules"));
        }
    }
}

fn note(verification: &mut Verification, what: &str, tests: &[&CaseResult]) {
    if !tests.is_empty() {
        let names: Vec<_> = tests.iter().take(TESTS_NAMED).map(|test| test.key().to_string()).collect();
        let more = if tests.len() > TESTS_NAMED { ", …" } else { "" };
        verification.unchecked.push(format!("{what} ({}): {}{more}", tests.len(), names.join(", ")));
    }
}
