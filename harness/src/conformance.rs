//! The suites as ordinary Rust tests.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use libtest_mimic::{Completion, Failed, Trial};

use crate::adapter::{DEFAULT_TIMEOUT, Deadline, Implementation, Input, ask};
use crate::report::{ResultFolder, describe};
use crate::run::{
    CaseResult, KnownFailures, Plan, Route, Run, RunError, Selection, Sources, Subject, Suite, Summary, Test, Verdict,
};
use crate::text::{printable, printable_lines};

/// Runs the suites against an [`Implementation`].
///
/// [`test`](Self::test) is the `main` of a test target with `harness = false`; [`run`](Self::run) is for use inside
/// another program or test.
///
/// ```
/// use stepconform::{BuiltIn, Harness};
///
/// let summary = Harness::new(BuiltIn::new()).module("1275").run()?;
/// assert!(summary.pass > 0 && summary.fail == 0);
/// # Ok::<(), stepconform::RunError>(())
/// ```
#[must_use]
pub struct Harness {
    implementation: Arc<dyn Implementation>,
    sources: Sources,
    timeout: Duration,
    known_failures: Option<PathBuf>,
    report: Option<PathBuf>,
}

impl Harness {
    /// All bundled modules, with 30 seconds for each input.
    pub fn new(implementation: impl Implementation + 'static) -> Self {
        let implementation = Arc::new(implementation);
        Self {
            implementation,
            sources: Sources::default(),
            timeout: DEFAULT_TIMEOUT,
            known_failures: None,
            report: None,
        }
    }

    /// Runs this module in place of all: a part number or a folder, as for `--module`. May be repeated.
    pub fn module(mut self, part_or_folder: impl Into<String>) -> Self {
        self.sources.modules.push(part_or_folder.into());
        self
    }

    /// Adds an EXPRESS file or folder, as `--schema` does. The cases are moved into the host schema that it holds.
    pub fn schema(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.schemas.push(path.into());
        self
    }

    /// The time allowed for one input. A call that takes longer fails, and its thread is left behind.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Failures that this file lists are reported as ignored. One that passes or no longer exists fails.
    ///
    /// With `STEPCONFORM_WRITE_KNOWN_FAILURES=1`, a run of all the tests creates or updates the file.
    pub fn known_failures(self, path: impl Into<PathBuf>) -> Self {
        Self { known_failures: Some(path.into()), ..self }
    }

    /// Writes a result folder, as `--out` does, whenever one process runs all the tests.
    pub fn report(self, folder: impl Into<PathBuf>) -> Self {
        Self { report: Some(folder.into()), ..self }
    }

    /// Runs every test, prints nothing, and counts the verdicts.
    pub fn run(self) -> Result<Summary, RunError> {
        let suite = self.suite()?;
        let (implementation, list) = (self.with_deadline(), self.read_list()?);
        let run = self.plan(&suite)?.execute(|test| ask(&implementation, test.capability, &Input::of(test.case)))?;
        self.store(&suite, run, list)
    }

    /// Runs each case under each capability as a test named `<id>::<capability>`, with the arguments of `cargo test`.
    ///
    /// A test that is not applicable is ignored. One that is inconclusive fails, since it must not look like a pass.
    pub fn test(self) -> ExitCode {
        self.try_test().unwrap_or_else(|error| {
            eprintln!("error: {}", printable_lines(&error.to_string()));
            ExitCode::from(2)
        })
    }

    fn try_test(&self) -> Result<ExitCode, RunError> {
        // Trials must be 'static, and the process ends with them.
        let suite: &'static Suite = Box::leak(Box::new(self.suite()?));
        let plan = self.plan(suite)?;
        let results = Mutex::new(vec![None; plan.tests.len()]);
        let trials: &'static Trials = Box::leak(Box::new(Trials {
            plan,
            implementation: self.with_deadline(),
            list: self.read_list()?,
            results,
        }));
        let conclusion = libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials.all());
        if let Some(results) = trials.complete_results() {
            self.store(suite, trials.plan.finish(results), self.read_list()?)?;
        }
        Ok(conclusion.exit_code())
    }

    fn suite(&self) -> Result<Suite, RunError> {
        Suite::load(self.sources.clone().claimed_by(&self.implementation.claims()))
    }

    fn plan<'a>(&self, suite: &'a Suite) -> Result<Plan<'a>, RunError> {
        let subject = Subject::new(self.implementation.claims(), Route::Library);
        Plan::new(suite, Subject { timeout: Some(self.timeout.as_secs_f64()), ..subject }, Selection::default())
    }

    fn with_deadline(&self) -> Deadline {
        Deadline::new(Arc::clone(&self.implementation), self.timeout)
    }

    fn read_list(&self) -> Result<Option<KnownFailures>, RunError> {
        let read = if writes_list() { KnownFailures::read_or_new } else { KnownFailures::read };
        self.known_failures.as_deref().map(read).transpose()
    }

    fn store(&self, suite: &Suite, mut run: Run, list: Option<KnownFailures>) -> Result<Summary, RunError> {
        run.results.add_repeat_commands(repeat_command);
        if let Some(mut list) = list {
            if writes_list() {
                list.update(suite, &run.results.cases)?;
            }
            list.apply(suite, &mut run.results);
        }
        if let Some(folder) = &self.report {
            ResultFolder::reserve(folder)?.write(&run)?;
        }
        Ok(run.results.summary)
    }
}

/// What the libtest-mimic trials share.
struct Trials {
    plan: Plan<'static>,
    implementation: Deadline,
    list: Option<KnownFailures>,
    /// For each test of the plan, its result once it has run.
    results: Mutex<Vec<Option<CaseResult>>>,
}

impl Trials {
    fn all(&'static self) -> Vec<Trial> {
        let tests = self.plan.tests.iter().enumerate().map(|(index, test)| {
            Trial::ignorable_test(format!("{}::{}", test.case.id, test.capability), move || self.run(index, test))
                .with_ignored_flag(test.not_applicable.is_some())
        });
        let list = self.list.iter().map(|_| Trial::test("known-failures-exist", || self.check_list(&[])));
        tests.chain(list).collect()
    }

    fn run(&self, index: usize, test: &Test) -> Result<Completion, Failed> {
        let result = self.perform(test)?;
        self.results.lock().unwrap_or_else(PoisonError::into_inner)[index] = Some(result.clone());
        let is_listed = self.list.as_ref().is_some_and(|list| writes_list() || list.lists(&result));
        match result.verdict() {
            Verdict::Pass if is_listed => self.check_listed_pass(test).map(|()| Completion::Completed),
            Verdict::Pass => Ok(Completion::Completed),
            Verdict::NotApplicable => Ok(Completion::ignored_with(printable(&result.judgement.reason))),
            Verdict::Fail if is_listed => Ok(Completion::ignored_with("known failure")),
            verdict => Err(format!("{verdict}: {}repeat: {}", describe(&result), repeat_command(&result)).into()),
        }
    }

    fn perform(&self, test: &Test) -> Result<CaseResult, RunError> {
        self.plan.perform(test, |test| ask(&self.implementation, test.capability, &Input::of(test.case)))
    }

    /// An entry without a capability is stale only if the case passes under all of them.
    fn check_listed_pass(&self, test: &Test) -> Result<(), Failed> {
        if writes_list() {
            return Ok(());
        }
        let of_case = self.plan.tests.iter().filter(|other| other.case.id == test.case.id);
        self.check_list(&of_case.map(|test| self.perform(test)).collect::<Result<Vec<_>, _>>()?)
    }

    fn check_list(&self, results: &[CaseResult]) -> Result<(), Failed> {
        let stale: Vec<String> = self.list.iter().flat_map(|list| list.stale(self.plan.suite, results)).collect();
        if stale.is_empty() || writes_list() { Ok(()) } else { Err(printable_lines(&stale.join("\n")).into()) }
    }

    /// `None` if a filter left a test out.
    fn complete_results(&self) -> Option<Vec<CaseResult>> {
        let results = std::mem::take(&mut *self.results.lock().unwrap_or_else(PoisonError::into_inner));
        let never_run = |test: &Test| test.not_applicable.as_ref().and_then(|_| self.perform(test).ok());
        results.into_iter().zip(&self.plan.tests).map(|(result, test)| result.or_else(|| never_run(test))).collect()
    }
}

fn writes_list() -> bool {
    std::env::var_os("STEPCONFORM_WRITE_KNOWN_FAILURES").is_some_and(|value| value == "1")
}

/// Cargo puts a test in `deps/<target>-<hash>` and an example in `examples/<target>`.
fn repeat_command(case: &CaseResult) -> String {
    let program = std::env::current_exe().unwrap_or_default();
    let stem = program.file_stem().unwrap_or_default().to_string_lossy();
    let target = match stem.rsplit_once('-') {
        _ if program.parent().is_some_and(|folder| folder.ends_with("examples")) => format!("run --example {stem}"),
        // A `-` in the target's name has become `_`, and the two cannot be told apart.
        Some((name, _)) if !name.contains('_') => format!("test --test {name}"),
        _ => "test".to_owned(),
    };
    format!("cargo {target} -- --exact {}::{}", case.id, case.capability)
}
