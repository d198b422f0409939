//! Verifies what this very build wrote, by making all of it again from the stored answers.

use std::collections::BTreeMap;
use std::path::Path;

use super::Verification;
use super::other_build::verdict_difference;
use crate::checksum::sha256;
use crate::report::folder::{RESULTS, read_checked, render_reports};
use crate::run::{
    CaseResult, RunError, RunResults, RunWithFiles, TestPlan, TestSelection, stored_answer, stored_groups,
};
use crate::suite::Suite;

pub(super) fn check_suite(verification: &mut Verification, suite: &Suite, run: &RunWithFiles) {
    let record = &run.results.suite;
    let plan = TestPlan::new(suite, run.results.implementation.clone(), record.selection.clone());
    if judge_again(verification, plan, run).is_some_and(|again| again.suite.modules != record.modules) {
        verification.discrepancies.insert("the account of the modules and their coverage differs".into());
    }
}

pub(super) fn check_users_files(verification: &mut Verification, suite: &Suite, run: &RunWithFiles) {
    let (results, record) = (&run.results, &run.results.suite);
    // An empty shard has nothing to judge.
    if !verification.discrepancies.is_empty() || (results.cases.is_empty() && record.selection.shard.is_some()) {
        return;
    }
    let TestSelection { filter, features, shard, .. } = &record.selection;
    if filter.is_none() && features.is_empty() && shard.is_none() && suite.hash() != record.hash {
        verification.discrepancies.insert("the stored inputs are not the files of the run".into());
    }
    let selection = TestSelection { shard: None, ..record.selection.clone() };
    judge_again(verification, TestPlan::of_checked_claims(suite, results.implementation.clone(), selection), run);
}

/// Catches an edited report whose checksum was edited with it.
pub(super) fn check_reports(
    verification: &mut Verification,
    folder: &Path,
    run: &RunWithFiles,
) -> Result<(), RunError> {
    if verification.discrepancies.is_empty() {
        for (name, text) in render_reports(run)? {
            if read_checked(folder, name, &sha256(text.as_bytes())).is_err() {
                verification.discrepancies.insert(format!("{name} is not what {RESULTS} gives"));
            }
        }
    }
    Ok(())
}

/// Runs the plan with the stored answers in place of the implementation, and returns the new results.
fn judge_again(
    verification: &mut Verification,
    plan: Result<TestPlan, RunError>,
    run: &RunWithFiles,
) -> Option<RunResults> {
    let groups =
        stored_groups(&run.results).into_iter().map(|group| ((group[0].id.as_str(), group[0].capability), group));
    let groups: BTreeMap<_, _> = groups.collect();
    let again = plan.and_then(|plan| {
        plan.for_result_folder(None).execute(|test, _| {
            stored_answer(run, groups.get(&(test.case.id.as_str(), test.capability)).copied().unwrap_or_default())
        })
    });
    match again {
        Ok(again) => {
            compare(verification, &run.results, &again.results);
            Some(again.results)
        }
        Err(error) => {
            verification.discrepancies.insert(format!("no run can have had these settings: {error}"));
            None
        }
    }
}

fn compare(verification: &mut Verification, stored: &RunResults, again: &RunResults) {
    let mut by_key: BTreeMap<_, _> = stored.cases.iter().map(|case| (case.key(), case)).collect();
    for case in &again.cases {
        let fault = by_key.remove(&case.key()).map_or(Some("is missing".into()), |stored| difference(stored, case));
        verification.discrepancies.extend(fault.map(|fault| format!("{} {fault}", case.key())));
    }
    verification.discrepancies.extend(by_key.into_keys().map(|key| format!("{key} is no test of this run")));
    verification.verdicts = again.cases.len();
}

fn difference(stored: &CaseResult, again: &CaseResult) -> Option<String> {
    if stored.verdict() != again.verdict() {
        return Some(verdict_difference(stored, again));
    }
    // These come from the user's list and command line, which the folder does not hold.
    let CaseResult { known_failure, regression, repeat, .. } = stored.clone();
    let again = CaseResult { known_failure, regression, repeat, ..again.clone() };
    (*stored != again).then(|| "is stored with another input, reason or description than the suite gives".into())
}
