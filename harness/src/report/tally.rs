//! The rows of the tables that say what works: by feature, by capability and by module.

use std::collections::BTreeSet;

use serde::Serialize;

use super::address::encoded;
use super::headline::{StandardName, is_passed_through};
use super::wording::{capability_name, feature_name};
use crate::adapter::Capability;
use crate::run::{CaseResult, ModuleRecord, RunResults, Summary};

#[derive(Serialize)]
pub(crate) struct TallyRow {
    /// The name on the command line and in JSON.
    pub(crate) key: String,
    pub(crate) label: String,
    /// The number of a module's standard.
    note: String,
    /// The part of an address that filters the page to these tests.
    filter: String,
    pub(crate) summary: Summary,
    pub(crate) passed_through: usize,
}

impl TallyRow {
    /// A row for each feature that has a test, the most harmful to lose first.
    pub(crate) fn by_feature(results: &RunResults) -> Vec<Self> {
        let features: BTreeSet<_> = results.cases.iter().filter_map(|case| case.feature).collect();
        let row = |feature| {
            let tests = results.cases.iter().filter(move |case| case.feature == Some(feature));
            Self::new("feature", feature.name(), feature_name(feature), tests)
        };
        features.into_iter().map(row).collect()
    }

    /// With a module, the rows count only its tests.
    pub(super) fn by_capability(results: &RunResults, module: Option<&ModuleRecord>) -> Vec<Self> {
        let tests = || results.cases.iter().filter(|case| module.is_none_or(|module| case.module == module.part));
        let capabilities: BTreeSet<Capability> = tests().map(|case| case.capability).collect();
        let row = |capability: Capability| {
            let tests = tests().filter(move |case| case.capability == capability);
            let row = Self::new("capability", capability.as_str(), capability_name(capability), tests);
            let of_module = module.map(|module| format!("module={}&", encoded(&module.part))).unwrap_or_default();
            Self { filter: of_module + &row.filter, ..row }
        };
        capabilities.into_iter().map(row).collect()
    }

    pub(super) fn by_module(results: &RunResults) -> Vec<Self> {
        let rows = results.suite.modules.iter().map(|module| {
            let name = StandardName::of_module(module);
            let tests = results.cases.iter().filter(|case| case.module == module.part);
            Self { note: name.number, ..Self::new("module", &module.part, &name.title, tests) }
        });
        rows.filter(|row| row.summary != Summary::default()).collect()
    }

    fn new<'a>(field: &str, key: &str, label: &str, tests: impl Iterator<Item = &'a CaseResult> + Clone) -> Self {
        Self {
            key: key.to_owned(),
            label: label.to_owned(),
            note: String::new(),
            filter: format!("{field}={}", encoded(key)),
            summary: Summary::of(tests.clone()),
            passed_through: tests.filter(|test| is_passed_through(test)).count(),
        }
    }
}
