//! The page of `validate --format html`, a single file that needs no network.

use std::cmp::Reverse;

use serde::Serialize;

use super::ValidationReport;
use crate::gate::{GateOutcome, GatedFile, RuleTotal, group_findings, group_unevaluated, unevaluated_line};
use crate::report::template::render_template;
use crate::run::RunError;
use crate::validate::{Conformance, Finding, Profile};

/// How many groups of one list the page shows for a file, and how many findings of a group.
const SHOWN_GROUPS: usize = 100;
const SHOWN_FINDINGS: usize = 20;

#[derive(Serialize)]
struct ValidationPage<'a> {
    version: &'static str,
    outcome: GateOutcome,
    totals: String,
    profile: Profile,
    settings_file: Option<String>,
    explains: bool,
    unreadable: Vec<&'a str>,
    rules: Vec<&'a RuleTotal>,
    files: Vec<FileSection<'a>>,
}

#[derive(Serialize)]
struct FileSection<'a> {
    name: String,
    outcome: GateOutcome,
    verdict: Conformance,
    schema: Option<&'a str>,
    instances: usize,
    masked: usize,
    unevaluated: Vec<String>,
    findings: FindingList<'a>,
    warnings: FindingList<'a>,
    accepted: FindingList<'a>,
}

#[derive(Serialize)]
struct FindingList<'a> {
    count: usize,
    groups: Vec<FindingGroup<'a>>,
    hidden_groups: usize,
}

#[derive(Serialize)]
struct FindingGroup<'a> {
    name: &'a str,
    count: usize,
    shown: Vec<&'a Finding>,
}

impl ValidationReport<'_> {
    pub fn to_html(&self) -> Result<String, RunError> {
        let mut files: Vec<_> = self.files.iter().map(FileSection::of).collect();
        files.sort_by_key(|file| Reverse(file.outcome));
        let page = ValidationPage {
            version: env!("CARGO_PKG_VERSION"),
            outcome: self.summary.outcome(),
            totals: self.summary.totals(),
            profile: self.profile,
            settings_file: self.settings_file.map(|path| path.display().to_string()),
            explains: self.explains,
            unreadable: self.summary.unreadable.iter().map(|input| input.reason.as_str()).collect(),
            rules: self.summary.rules(),
            files,
        };
        render_template("validation.html", page)
    }
}

impl<'a> FileSection<'a> {
    fn of(file: &'a GatedFile) -> Self {
        let validation = &file.validation;
        Self {
            name: file.name(),
            outcome: file.outcome,
            verdict: validation.verdict,
            schema: validation.schema.as_deref(),
            instances: validation.instances,
            masked: validation.masked,
            unevaluated: group_unevaluated(&validation.unevaluated).iter().map(|it| unevaluated_line(it)).collect(),
            findings: FindingList::of(&validation.findings),
            warnings: FindingList::of(&validation.warnings),
            accepted: FindingList::of(file.accepted.iter().map(|it| &it.finding)),
        }
    }
}

impl<'a> FindingList<'a> {
    fn of(findings: impl IntoIterator<Item = &'a Finding>) -> Self {
        let groups = group_findings(findings);
        let shown = |group: &Vec<&'a Finding>| FindingGroup {
            name: group[0].name(),
            count: group.len(),
            shown: group.iter().take(SHOWN_FINDINGS).copied().collect(),
        };
        Self {
            count: groups.iter().map(Vec::len).sum(),
            groups: groups.iter().take(SHOWN_GROUPS).map(shown).collect(),
            hidden_groups: groups.len().saturating_sub(SHOWN_GROUPS),
        }
    }
}
