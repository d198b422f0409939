//! The suites as ordinary Rust tests.

mod trials;

use std::fmt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use crate::adapter::{Capability, DEFAULT_TIMEOUT, Implementation, TimeLimited, ask};
use crate::product::{ApplicationProtocol, Feature};
use crate::report::ResultFolder;
use crate::run::{
    AdapterKind, ImplementationRecord, KnownFailures, KnownFailuresMode, RunError, RunWithFiles, Summary, TestPlan,
    TestSelection,
};
use crate::suite::{Sources, Suite};
use crate::text::printable_lines;
use trials::{SharedTrialState, repeat_command};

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
    features: Vec<Feature>,
    ignored_features: Vec<Feature>,
    protocol: Option<u16>,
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
            features: Vec::new(),
            ignored_features: Vec::new(),
            protocol: None,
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

    /// Tests this feature under `import-export` in place of all, as `--feature` does. May be repeated.
    ///
    /// The tests of other capabilities stay.
    pub fn feature(mut self, feature: Feature) -> Self {
        self.features.push(feature);
        self
    }

    /// Leaves out this feature under `import-export`, as `--ignore` does. May be repeated.
    pub fn ignore(mut self, feature: Feature) -> Self {
        self.ignored_features.push(feature);
        self
    }

    /// The application protocol of the inputs of `import-export`, as for `--ap`: 203, 214 (the default) or 242.
    pub fn ap(self, number: u16) -> Self {
        Self { protocol: Some(number), ..self }
    }

    /// The time allowed for one input. A call that takes longer fails, and its thread is left behind.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Failures that this file lists are reported as ignored. One that gets worse, fails in another way, passes or no
    /// longer exists fails.
    ///
    /// With `STEPCONFORM_WRITE_KNOWN_FAILURES=1`, a run of all the tests creates or updates the file.
    pub fn known_failures(self, path: impl Into<PathBuf>) -> Self {
        Self { known_failures: Some(path.into()), ..self }
    }

    /// Writes a result folder, as `--out` does, whenever one process runs all the tests.
    pub fn report(self, folder: impl Into<PathBuf>) -> Self {
        Self { report: Some(folder.into()), ..self }
    }

    /// Runs every test, prints nothing, and counts the verdicts. Known failures are counted like any other.
    ///
    /// # Errors
    ///
    /// If the claims are unsound or no test applies to them, a module or schema cannot be loaded, or a file cannot be
    /// read or written. A failed test is no error.
    pub fn run(self) -> Result<Summary, RunError> {
        let suite = self.suite()?;
        let (implementation, known_failures) = (self.with_time_limit(), self.read_known_failures()?);
        let run = self.plan(&suite)?.execute(|test, input| ask(&implementation, test.capability, input))?;
        self.store(&suite, run, known_failures)
    }

    /// Runs each case under each capability as a test named `<id>::<capability>`, with the arguments of `cargo test`.
    /// Under `import-export` the name is `<id>::import-export::<feature>`, and the tests of a case share one call.
    ///
    /// A test that is not applicable is ignored. One that is inconclusive fails, since it must not look like a pass.
    /// What would be an error of [`run`](Self::run) is printed, and gives the exit status 2.
    ///
    /// ```no_run
    /// use stepconform::{BuiltIn, Harness};
    ///
    /// fn main() -> std::process::ExitCode {
    ///     Harness::new(BuiltIn::new()).known_failures("known.txt").report("results").test()
    /// }
    /// ```
    pub fn test(self) -> ExitCode {
        self.try_test().unwrap_or_else(|error| {
            eprintln!("error: {}", printable_lines(&error.to_string()));
            ExitCode::from(2)
        })
    }

    fn try_test(&self) -> Result<ExitCode, RunError> {
        let known_failures = self.read_known_failures()?;
        let is_under_nextest = std::env::var_os("NEXTEST").is_some_and(|value| value == "1");
        if is_under_nextest && known_failures.as_ref().is_some_and(KnownFailures::is_updating) {
            return Err(RunError::new("only one process can write the known failures; use `cargo test`, not nextest"));
        }
        // Trials must be 'static, and the process ends with them.
        let suite: &'static Suite = Box::leak(Box::new(self.suite()?));
        let trials: &'static SharedTrialState = Box::leak(Box::new(SharedTrialState::new(
            self.plan(suite)?,
            self.with_time_limit(),
            known_failures,
            is_under_nextest,
        )));
        let conclusion = libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials.all());
        if let Some(run) = trials.complete_run() {
            self.store(suite, run, self.read_known_failures()?)?;
        }
        Ok(conclusion.exit_code())
    }

    fn suite(&self) -> Result<Suite, RunError> {
        let claims = self.implementation.claims();
        let selects_products =
            self.protocol.is_some() || !self.features.is_empty() || !self.ignored_features.is_empty();
        if selects_products && !claims.capabilities.contains(&Capability::ImportExport) {
            let message = "`feature`, `ignore` and `ap` are for `import-export`, which is not claimed";
            return Err(RunError::invalid_claim("capabilities", message.to_owned()));
        }
        let protocol = match self.protocol {
            None => ApplicationProtocol::default(),
            Some(number) => ApplicationProtocol::from_number(number)
                .ok_or_else(|| RunError::new(format!("the protocol must be 203, 214 or 242, but is {number}")))?,
        };
        let sources = Sources { products: claims.product_cases(&[], protocol), ..self.sources.clone() };
        Ok(Suite::load(claims.add_hosts_to(sources))?)
    }

    fn selection(&self) -> Result<TestSelection, RunError> {
        match Feature::selected(&self.features, &self.ignored_features) {
            features if features.is_empty() => Err(RunError::no_tests("`feature` and `ignore` leave no feature")),
            features if features == Feature::ALL => Ok(TestSelection::default()),
            features => Ok(TestSelection { features: features.into_iter().collect(), ..TestSelection::default() }),
        }
    }

    fn plan<'a>(&self, suite: &'a Suite) -> Result<TestPlan<'a>, RunError> {
        let subject = ImplementationRecord::new(self.implementation.claims(), AdapterKind::Library);
        let plan = TestPlan::new(
            suite,
            ImplementationRecord { timeout: Some(self.timeout.as_secs_f64()), ..subject },
            self.selection()?,
        )?;
        // With every test ignored, `cargo test` would pass.
        plan.require_an_applicable_test()?;
        Ok(plan.for_result_folder(self.report.as_deref()))
    }

    fn with_time_limit(&self) -> TimeLimited {
        TimeLimited::new(Arc::clone(&self.implementation), self.timeout)
    }

    fn read_known_failures(&self) -> Result<Option<KnownFailures>, RunError> {
        let mode = match std::env::var_os("STEPCONFORM_WRITE_KNOWN_FAILURES") {
            Some(value) if value == "1" => KnownFailuresMode::Update,
            _ => KnownFailuresMode::Check,
        };
        self.known_failures.as_deref().map(|path| KnownFailures::open(path, mode)).transpose()
    }

    fn store(
        &self,
        suite: &Suite,
        mut run: RunWithFiles,
        known_failures: Option<KnownFailures>,
    ) -> Result<Summary, RunError> {
        run.results.add_repeat_commands(repeat_command);
        if let Some(known_failures) = known_failures {
            known_failures.apply(suite, &mut run.results)?;
        }
        if let Some(folder) = &self.report {
            ResultFolder::reserve(folder)?.write(&run)?;
        }
        Ok(run.results.summary)
    }
}

impl fmt::Debug for Harness {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Harness").field("claims", &self.implementation.claims()).finish_non_exhaustive()
    }
}
