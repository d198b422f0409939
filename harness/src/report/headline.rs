//! The few sentences with which every form of the report begins, for a reader who does not know STEP.

use std::collections::BTreeSet;

use serde::Serialize;

use super::wording::{capability_task, counted, listed};
use crate::adapter::Capability;
use crate::judge::Verdict;
use crate::product::ApplicationProtocol;
use crate::run::{AdapterKind, CaseResult, ModuleRecord, RunResults};
use crate::suite::USERS_FILES;

/// A remark with these words says that the implementation copied something that it does not support.
const PASSED_THROUGH: &str = "passed through";

#[derive(Serialize)]
pub(crate) struct Headline {
    pub(crate) result: String,
    pub(crate) tested: String,
    pub(crate) standards: Vec<StandardName>,
    pub(crate) claims: String,
    /// What a pass does not show. It is empty if a pass shows all that it seems to.
    pub(crate) limits: String,
}

#[derive(Serialize)]
pub(crate) struct StandardName {
    pub(crate) number: String,
    pub(crate) title: String,
}

impl Headline {
    pub(crate) fn of(results: &RunResults, causes: usize) -> Self {
        let run: Vec<_> = results.cases.iter().filter(|case| case.verdict() != Verdict::NotApplicable).collect();
        let capabilities: BTreeSet<Capability> = run.iter().map(|case| case.capability).collect();
        Self {
            result: result(results, causes),
            tested: tested(results, &run, &capabilities),
            standards: standards(results, &run),
            claims: whose_claims(results),
            limits: limits(&run),
        }
    }
}

impl StandardName {
    pub(super) fn of_module(module: &ModuleRecord) -> Self {
        let (number, title) = match module.part.as_str() {
            USERS_FILES => (String::new(), "The tester's own files".to_owned()),
            part => (module_number(part), module.name.clone()),
        };
        Self { number, title }
    }

    fn of_part(part: u16, title: &str) -> Self {
        Self { number: format!("ISO 10303-{part}"), title: title.to_owned() }
    }
}

impl std::fmt::Display for StandardName {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(format!("{} {}", self.number, self.title).trim())
    }
}

/// Only a module with a number is a part of ISO 10303.
pub(super) fn module_number(part: &str) -> String {
    if part.bytes().all(|byte| byte.is_ascii_digit()) {
        format!("ISO/TS 10303-{part}")
    } else {
        format!("module {part}")
    }
}

pub(super) fn is_passed_through(test: &CaseResult) -> bool {
    test.verdict() == Verdict::Pass && test.remarks().any(|remark| remark.contains(PASSED_THROUGH))
}

fn result(results: &RunResults, causes: usize) -> String {
    let summary = results.summary;
    let mut sentences = vec![match (summary.pass, summary.applicable()) {
        (_, 0) => "No test applied to what is claimed, so nothing was shown.".to_owned(),
        (1, 1) => "The one test passed.".to_owned(),
        (pass, all) if pass == all => format!("All {all} tests passed."),
        (pass, all) => format!("{pass} of {} passed.", counted(all, "test")),
    }];
    if summary.fail > 0 {
        sentences.push(format!("{} failed, from {}.", summary.fail, counted(causes, "cause")));
    }
    if summary.inconclusive > 0 {
        sentences.push(format!("{} could not be judged.", summary.inconclusive));
    }
    sentences.join(" ")
}

fn tested(results: &RunResults, run: &[&CaseResult], capabilities: &BTreeSet<Capability>) -> String {
    let inputs: BTreeSet<&str> = run.iter().map(|case| case.id.as_str()).collect();
    if inputs.is_empty() {
        return "The program was given no file.".to_owned();
    }
    let tasks = Vec::from_iter(capabilities.iter().map(|capability| capability_task(*capability)));
    let source = if results.suite.sources.has_users_files() { " of the tester's own" } else { "" };
    let files = counted(inputs.len(), "STEP file");
    format!("The program was given {files}{source} to {}.", listed(&tasks, "or"))
}

fn standards(results: &RunResults, run: &[&CaseResult]) -> Vec<StandardName> {
    let is_tested =
        |module: &&ModuleRecord| module.part != USERS_FILES && run.iter().any(|it| it.module == module.part);
    let protocol = results.suite.sources.protocol().map(|protocol| {
        let title = match protocol {
            ApplicationProtocol::Ap203 => "Configuration controlled 3D design of mechanical parts and assemblies",
            ApplicationProtocol::Ap214 => "Core data for automotive mechanical design processes",
            ApplicationProtocol::Ap242 => "Managed model-based 3D engineering",
            _ => "Application protocol",
        };
        StandardName::of_part(protocol.number(), title)
    });
    let modules = results.suite.modules.iter().filter(is_tested).map(StandardName::of_module);
    let encoding = StandardName::of_part(21, "Clear text encoding of the exchange structure");
    protocol.into_iter().chain(modules).chain([encoding]).collect()
}

fn whose_claims(results: &RunResults) -> String {
    match (results.implementation.claims.claimed_by.trim_end_matches('.'), results.implementation.route) {
        ("", AdapterKind::BuiltIn) => "This is stepconform testing itself, against its own claims.".to_owned(),
        ("", _) => "What it claims to do was stated by whoever ran the test, who need not be the vendor.".to_owned(),
        (author, _) => format!("What it claims to do was stated by {author}."),
    }
}

fn limits(run: &[&CaseResult]) -> String {
    let passed = || run.iter().filter(|test| test.verdict() == Verdict::Pass);
    let has_pass = |capability| passed().any(|test| test.capability == capability);
    let mut sentences = Vec::new();
    if has_pass(Capability::RoundTrip) {
        sentences.push("Reading a file or writing it back shows that its data passed through, not that the program understands it.".to_owned());
    } else if has_pass(Capability::Read) {
        sentences.push(
            "Reading a file shows only that its data passed through, not that the program understands or keeps it."
                .to_owned(),
        );
    }
    let passed_through = passed().filter(|test| is_passed_through(test)).count();
    if passed_through > 0 {
        sentences.push(format!(
            "In {} that passed, the program is known not to support some of the data.",
            counted(passed_through, "test")
        ));
    }
    if has_pass(Capability::ImportExport) {
        sentences.push(
            "An import and export passes if the feature is the same afterwards. Other data may still be lost."
                .to_owned(),
        );
    }
    sentences.join(" ")
}
