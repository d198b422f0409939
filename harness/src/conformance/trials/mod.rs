//! The tests of a plan as libtest-mimic trials.

use std::sync::OnceLock;

use libtest_mimic::{Completion, Failed, Trial};

use crate::adapter::{TimeLimited, ask};
use crate::judge::Verdict;
use crate::report::describe;
use crate::run::{CaseResult, KnownFailures, PlannedTest, RunWithFiles, TestKey, TestPlan};
use crate::text::{printable, printable_lines};

/// What the trials share.
pub(super) struct SharedTrialState {
    plan: TestPlan<'static>,
    implementation: TimeLimited,
    known_failures: Option<KnownFailures>,
    /// Nextest sees only a test's exit status, so a test that finds out while it runs that it is ignored would show as
    /// passed. The listed tests are therefore ignored in advance.
    is_under_nextest: bool,
    /// For each group of the plan, its results once one of its trials has run.
    results: Vec<OnceLock<Result<Vec<CaseResult>, String>>>,
}

impl SharedTrialState {
    pub(super) fn new(
        plan: TestPlan<'static>,
        implementation: TimeLimited,
        known_failures: Option<KnownFailures>,
        is_under_nextest: bool,
    ) -> Self {
        Self {
            results: vec![OnceLock::new(); plan.groups().count()],
            plan,
            implementation,
            known_failures,
            is_under_nextest,
        }
    }

    pub(super) fn all(&'static self) -> Vec<Trial> {
        let tests = self.plan.groups().enumerate().flat_map(|(index, group)| {
            group.iter().enumerate().map(move |(position, test)| {
                let run = move || self.run(&self.results_of(index, group)?[position]);
                let is_skipped = test.not_applicable.is_some() || (self.is_under_nextest && self.is_listed(test));
                Trial::ignorable_test(trial_name(test.key()), run).with_ignored_flag(is_skipped)
            })
        });
        let check_list = |list| Trial::test("known-failures-exist", move || self.check_list(list));
        tests.chain(self.known_failures.iter().map(check_list)).collect()
    }

    /// The results of the whole run, or `None` if a filter left a case out under one of its capabilities.
    pub(super) fn complete_run(&self) -> Option<RunWithFiles> {
        let mut results = Vec::new();
        for (index, group) in self.plan.groups().enumerate() {
            if self.results[index].get().is_none() && group.iter().any(|test| test.not_applicable.is_none()) {
                return None;
            }
            results.extend_from_slice(self.results_of(index, group).ok()?);
        }
        Some(self.plan.finish(results))
    }

    fn run(&self, result: &CaseResult) -> Result<Completion, Failed> {
        match (result.verdict(), &self.known_failures) {
            (Verdict::Pass, Some(list)) if list.lists(result.key()) => {
                self.check_listed_pass(list, &result.id).map(|()| Completion::Completed)
            }
            (Verdict::Pass, _) => Ok(Completion::Completed),
            (Verdict::NotApplicable, _) => Ok(Completion::ignored_with(printable(&result.judgement.reason))),
            // Nextest runs a listed test only if it is told to run the ignored ones, and must then show the failure.
            (_, Some(list)) if list.excuses(result) && !self.is_under_nextest => {
                Ok(Completion::ignored_with("known failure"))
            }
            _ => Err(self.failure_message(result).into()),
        }
    }

    fn failure_message(&self, result: &CaseResult) -> String {
        let regression = self.known_failures.as_ref().and_then(|list| list.regression(result));
        let description = describe(&CaseResult { regression, ..result.clone() });
        format!("{}: {description}repeat: {}", result.verdict(), repeat_command(result))
    }

    fn is_listed(&self, test: &PlannedTest) -> bool {
        self.known_failures.as_ref().is_some_and(|list| list.lists(test.key()))
    }

    /// The first trial of a group calls the implementation, and the others wait for it.
    fn results_of(&self, index: usize, group: &[PlannedTest]) -> Result<&[CaseResult], Failed> {
        let results = self.results[index].get_or_init(|| {
            let results = self.plan.run_group(group, |test, input| ask(&self.implementation, test.capability, input));
            results.map_err(|error| error.to_string())
        });
        Ok(results.as_deref()?)
    }

    /// An entry without a capability or a feature is stale only if the case passes under all of them.
    fn check_listed_pass(&self, list: &KnownFailures, id: &str) -> Result<(), Failed> {
        let results = self.results_where(|test| test.case.id == id)?;
        require_none(list.stale_entries(self.plan.suite, &results))
    }

    /// Nextest skips the listed tests, so they are run here to see whether each still fails as the list says.
    fn check_list(&self, list: &KnownFailures) -> Result<(), Failed> {
        let results = self.results_where(|test| self.is_under_nextest && self.is_listed(test))?;
        for note in list.notes(self.plan.suite, &results) {
            eprintln!("warning: {}", printable(&note));
        }
        let is_unexcused = |result: &&CaseResult| {
            result.verdict() > Verdict::Pass && list.lists(result.key()) && !list.excuses(result)
        };
        let mut faults = list.stale_entries(self.plan.suite, &results);
        faults.extend(
            results.iter().filter(is_unexcused).map(|it| format!("{}: {}", it.key(), self.failure_message(it))),
        );
        require_none(faults)
    }

    /// The results of each group that has such a test.
    fn results_where(&self, holds: impl Fn(&PlannedTest) -> bool) -> Result<Vec<CaseResult>, Failed> {
        let groups = self.plan.groups().enumerate().filter(|(_, group)| group.iter().any(&holds));
        Ok(groups.map(|(index, group)| self.results_of(index, group)).collect::<Result<Vec<_>, _>>()?.concat())
    }
}

fn require_none(faults: Vec<String>) -> Result<(), Failed> {
    if faults.is_empty() { Ok(()) } else { Err(printable_lines(&faults.join("\n")).into()) }
}

fn trial_name(TestKey { id, capability, feature }: TestKey) -> String {
    feature.map_or_else(|| format!("{id}::{capability}"), |feature| format!("{id}::{capability}::{feature}"))
}

/// The cargo command that repeats one test. The target is read from this program's path: cargo puts a test in
/// `deps/<target>-<hash>`, and an example in `examples/<target>`.
pub(super) fn repeat_command(case: &CaseResult) -> String {
    let program = std::env::current_exe().unwrap_or_default();
    let stem = program.file_stem().unwrap_or_default().to_string_lossy();
    let target = match stem.rsplit_once('-') {
        _ if program.parent().is_some_and(|folder| folder.ends_with("examples")) => format!("run --example {stem}"),
        // A `-` in the target's name has become `_`, and the two cannot be told apart.
        Some((name, _)) if !name.contains('_') => format!("test --test {name}"),
        _ => "test".to_owned(),
    };
    format!("cargo {target} -- --exact {}", trial_name(case.key()))
}

#[cfg(test)]
mod tests;
