//! The types of `results.json`. Their doc comments become the descriptions in its JSON Schema.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{FileContents, TestSelection};
use crate::adapter::{Answer, Capability, Claims, Outcome};
use crate::compare::Comparison;
use crate::diagram::Diagram;
use crate::judge::{Judgement, Verdict, compare_files, is_hidden_by_the_output};
use crate::product::{Feature, ProductModel};
use crate::suite::{Level, Origin, ReferencedFiles, Sources};

pub(crate) const RESULTS_FORMAT: u32 = 1;
/// The value of `suite.build` in the results of this build.
pub(crate) const BUILD: &str = env!("STEPCONFORM_BUILD");

/// The results of a run, with the files that the implementation read and wrote.
pub(crate) struct RunWithFiles {
    pub(crate) results: RunResults,
    /// Every input and output, by its path in the result folder. A run with no result folder keeps no output.
    pub(crate) files: BTreeMap<String, FileContents>,
}

impl RunWithFiles {
    /// The products of a test's input and output, compared again. `None` unless both are stored and can be read.
    pub(crate) fn compared_products(&self, case: &CaseResult) -> Option<(Comparison, [ProductModel; 2])> {
        let input = self.read_with_referenced(case.input.as_ref()?, &case.referenced_inputs)?;
        compare_files([input, self.read_with_referenced(case.output.as_ref()?, &case.referenced_outputs)?])
    }

    pub(crate) fn read_with_referenced(
        &self,
        file: &StoredFile,
        referenced: &BTreeMap<String, StoredFile>,
    ) -> Option<(Vec<u8>, ReferencedFiles)> {
        let read = |file: &StoredFile| Some(self.files.get(&file.path)?.read().ok()?.into_owned());
        let referenced = referenced.iter().filter_map(|(name, file)| Some((name.clone(), read(file)?)));
        Some((read(file)?, referenced.collect()))
    }
}

/// The results of a stepconform run. Later releases may add fields without raising `format`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Results"))]
pub(crate) struct RunResults {
    #[cfg_attr(test, schemars(range(min = 1, max = 1)))]
    pub(crate) format: u32,
    pub(crate) implementation: ImplementationRecord,
    pub(crate) suite: SuiteRecord,
    /// When the run began, in UTC.
    pub(crate) started: String,
    pub(crate) summary: Summary,
    /// Entries of the list of known failures that pass or no longer exist.
    pub(crate) stale_known_failures: Vec<String>,
    /// One entry for each case under each capability and feature that suits it, ordered by these three.
    pub(crate) cases: Vec<CaseResult>,
}

impl RunResults {
    /// A sentence that says how many tests are of derived cases, and what that means. `None` if there are none.
    pub(crate) fn derived_note(&self) -> Option<String> {
        let run = self.cases.iter().filter(|case| case.verdict() != Verdict::NotApplicable);
        let count = run.filter(|case| case.origin == Origin::Derived).count();
        (count > 0).then(|| format!("{count} tests are of derived cases: {}.", Origin::CAVEAT))
    }

    /// Gives each test that failed or is inconclusive the command that repeats it.
    pub(crate) fn add_repeat_commands(&mut self, command: impl Fn(&CaseResult) -> String) {
        for case in &mut self.cases {
            case.repeat = matches!(case.verdict(), Verdict::Fail | Verdict::Inconclusive).then(|| command(case));
        }
    }
}

/// The implementation under test: its claims, and how it was reached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Subject"))]
pub(crate) struct ImplementationRecord {
    #[serde(flatten)]
    pub(crate) claims: Claims,
    pub(crate) route: AdapterKind,
    /// The command of each capability, if the implementation is another program.
    pub(crate) commands: BTreeMap<Capability, String>,
    /// The seconds allowed for one input.
    pub(crate) timeout: Option<f64>,
}

impl ImplementationRecord {
    pub(crate) fn new(claims: Claims, route: AdapterKind) -> Self {
        Self { claims, route, commands: BTreeMap::new(), timeout: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Route"))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum AdapterKind {
    BuiltIn,
    /// The Rust trait.
    Library,
    Exec,
    JsonLines,
    /// The offline kit.
    Kit,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct SuiteRecord {
    /// The release of stepconform.
    pub(crate) version: String,
    /// A hash of that release's source code. Only the same build words its reasons and reports in the same way.
    #[serde(default)]
    pub(crate) build: String,
    /// SHA-256 over every case of the modules, selected or not, with what is expected of it.
    pub(crate) hash: String,
    /// Its paths are relative to the result folder.
    pub(crate) sources: Sources,
    /// The copies of the user's modules and schemas that lay far from the result folder.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) source_files: Vec<StoredFile>,
    pub(crate) selection: TestSelection,
    pub(crate) modules: Vec<ModuleRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct ModuleRecord {
    pub(crate) part: String,
    pub(crate) name: String,
    pub(crate) version: Option<u32>,
    /// How many cases the module has, selected or not.
    pub(crate) cases: usize,
    /// For each level, the host schema into which the module's cases were moved.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) hosts: BTreeMap<Level, String>,
    pub(crate) readings: Vec<ReadingRecord>,
    /// The module's test purposes, in the order of their clauses.
    pub(crate) purposes: Vec<PurposeRecord>,
    /// What the report draws of each schema of a module that is not bundled.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) diagrams: BTreeMap<Level, Diagram>,
}

/// A test purpose: one thing that the standard demands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct PurposeRecord {
    pub(crate) clause: Option<String>,
    pub(crate) level: Level,
    pub(crate) text: String,
    /// How many cases of the suite cover it.
    pub(crate) cases: usize,
    /// The verdict on this run's tests of those cases, taken together.
    pub(crate) verdict: Verdict,
}

/// A point at which the module can be read in two ways.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct ReadingRecord {
    pub(crate) id: String,
    pub(crate) ours: String,
    pub(crate) other: String,
}

/// One case under one capability and, for `import-export`, one feature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct CaseResult {
    pub(crate) id: String,
    /// The part number of the module, or `files` for a file of the user's.
    pub(crate) module: String,
    pub(crate) clause: String,
    /// The clause together with its standard.
    #[serde(default)]
    pub(crate) citation: String,
    pub(crate) capability: Capability,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) feature: Option<Feature>,
    #[serde(flatten)]
    pub(crate) judgement: Judgement,
    pub(crate) purpose: String,
    pub(crate) level: Level,
    pub(crate) origin: Origin,
    /// The list of known failures names this test, and the test failed or the answer itself made it inconclusive.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) known_failure: bool,
    /// The list of known failures names this test, but with another failure. This says how the two differ.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) regression: Option<String>,
    /// The command that repeats a case that did not pass, in the folder in which the run was started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) repeat: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) answer: Option<Answer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) input: Option<StoredFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) output: Option<StoredFile>,
    /// The files that the input refers to, by their paths relative to it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) referenced_inputs: BTreeMap<String, StoredFile>,
    /// The files that the output refers to, by their paths relative to it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) referenced_outputs: BTreeMap<String, StoredFile>,
}

/// Identifies a test within a run. Results are ordered by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct TestKey<'a> {
    pub(crate) id: &'a str,
    pub(crate) capability: Capability,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) feature: Option<Feature>,
}

impl fmt::Display for TestKey<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.id, self.capability)?;
        self.feature.iter().try_for_each(|feature| write!(formatter, " {feature}"))
    }
}

impl CaseResult {
    pub(crate) fn key(&self) -> TestKey<'_> {
        TestKey { id: &self.id, capability: self.capability, feature: self.feature }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        self.judgement.verdict
    }

    /// Whether a list of known failures may excuse it. A test that got no answer, or that the harness could not judge,
    /// is never excused.
    pub(super) fn can_be_known_failure(&self) -> bool {
        let is_refused = self.answer.as_ref().is_some_and(|answer| answer.outcome == Outcome::Rejected);
        let is_own_doing = is_refused || is_hidden_by_the_output(&self.judgement);
        self.verdict() == Verdict::Fail || (self.verdict() == Verdict::Inconclusive && is_own_doing)
    }

    /// The judge's remarks, followed by the implementation's own.
    pub(crate) fn remarks(&self) -> impl Iterator<Item = &String> {
        self.judgement.remarks.iter().chain(self.answer.iter().flat_map(|answer| &answer.remarks))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct StoredFile {
    /// The path relative to the result folder.
    pub(crate) path: String,
    pub(crate) sha256: String,
}

/// How many tests had each verdict. A test is one case under one capability and, for `import-export`,
/// one feature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summary {
    /// The implementation did what the standard demands.
    pub pass: usize,
    /// It did not. Known failures count too.
    pub fail: usize,
    /// The test could not be judged.
    pub inconclusive: usize,
    /// The test is outside the claims.
    pub not_applicable: usize,
}

impl Summary {
    pub(crate) fn of<'a>(cases: impl IntoIterator<Item = &'a CaseResult>) -> Self {
        let mut summary = Self::default();
        for case in cases {
            *match case.verdict() {
                Verdict::Pass => &mut summary.pass,
                Verdict::Fail => &mut summary.fail,
                Verdict::Inconclusive => &mut summary.inconclusive,
                Verdict::NotApplicable => &mut summary.not_applicable,
            } += 1;
        }
        summary
    }

    pub(crate) fn applicable(self) -> usize {
        self.pass + self.fail + self.inconclusive
    }

    /// The verdict on all the tests together.
    pub(crate) fn verdict(self) -> Verdict {
        match self {
            Self { fail: 1.., .. } => Verdict::Fail,
            Self { inconclusive: 1.., .. } => Verdict::Inconclusive,
            Self { pass: 1.., .. } => Verdict::Pass,
            _ => Verdict::NotApplicable,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { pass, fail, inconclusive, not_applicable } = self;
        write!(formatter, "{pass} passed, {fail} failed, {inconclusive} inconclusive, {not_applicable} not applicable")
    }
}
