//! Makes `validate` a step of a build: a project's settings, the findings that it accepts, and the order of the rest.

mod baseline;
mod identity;
mod ignored;
mod paths;
mod settings;
mod summary;

use std::fmt::Display;
use std::path::PathBuf;

use serde::Serialize;

pub(crate) use baseline::Baseline;
pub(crate) use identity::FindingIdentity;
pub(crate) use ignored::IgnoredRules;
pub(crate) use paths::{absolute_path, portable_path};
pub(crate) use settings::{ProjectSettings, SETTINGS_FILE, ValidationFormat};
pub(crate) use summary::{FindingState, GateSummary, RuleTotal};

use crate::grouping::grouped;
use crate::validate::{Finding, FindingKind, Unevaluated, Validation};

/// A validated file, with the findings that the project accepts set apart.
pub(crate) struct GatedFile {
    pub path: PathBuf,
    pub validation: Validation,
    pub accepted: Vec<AcceptedFinding>,
    pub outcome: GateOutcome,
}

#[derive(Serialize)]
pub(crate) struct AcceptedFinding {
    #[serde(flatten)]
    pub finding: Finding,
    pub accepted_by: AcceptedBy,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum AcceptedBy {
    Ignore,
    Baseline,
}

/// What a file means for the build. Unlike the verdict, it leaves out the accepted findings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum GateOutcome {
    Pass,
    Inconclusive,
    Fail,
}

/// A file or a folder that could not be validated at all.
pub(crate) struct UnreadableInput {
    pub path: PathBuf,
    /// It starts with the path.
    pub reason: String,
}

impl UnreadableInput {
    pub fn new(path: PathBuf, cause: &dyn Display) -> Self {
        Self { reason: format!("{}: {cause}", path.display()), path }
    }
}

impl GatedFile {
    pub fn new(
        path: PathBuf,
        mut validation: Validation,
        ignored: &mut IgnoredRules,
        baseline: Option<&mut Baseline>,
    ) -> Self {
        let (mut accepted, lists) = (Vec::new(), [&mut validation.findings, &mut validation.warnings]);
        for list in lists {
            let findings = list.extract_if(.., |finding| ignored.covers(finding.name()));
            accepted.extend(findings.map(|finding| AcceptedFinding { finding, accepted_by: AcceptedBy::Ignore }));
        }
        ignored.note_remaining(validation.findings.iter().map(Finding::name));
        if let Some(baseline) = baseline {
            let findings = baseline.accept(&path, &mut validation.findings).into_iter();
            accepted.extend(findings.map(|finding| AcceptedFinding { finding, accepted_by: AcceptedBy::Baseline }));
        }
        validation.list_missing_schema();
        let is_ignored = |it: &&Unevaluated| it.constraint.as_deref().is_some_and(|name| ignored.covers(name));
        let ignored_checks = validation.unevaluated.iter().filter(is_ignored).count();
        let outcome = match (validation.findings.is_empty(), ignored_checks == validation.unevaluated.len()) {
            (false, _) => GateOutcome::Fail,
            (true, false) => GateOutcome::Inconclusive,
            (true, true) => GateOutcome::Pass,
        };
        Self { path, validation, accepted, outcome }
    }

    /// Puts the most harmful first. Findings of equal harm stay in the order of the file.
    pub fn order_by_harm(&mut self) {
        self.validation.findings.sort_by_key(harm_rank);
        self.validation.warnings.sort_by_key(harm_rank);
        self.accepted.sort_by_key(|accepted| harm_rank(&accepted.finding));
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }
}

/// The lower the rank, the more a reader of the file loses.
pub(crate) fn harm_rank(finding: &Finding) -> (bool, u8) {
    let rank = match finding.kind {
        // A reader loses whole records.
        FindingKind::Syntax => 0,
        FindingKind::Reference => 1,
        FindingKind::Entity => 2,
        // The file can be read, but the product in it is wrong.
        FindingKind::Practice => 3,
        // A reader loses one value.
        FindingKind::Attribute => 4,
        // Everything can be read, but some values do not agree with each other.
        FindingKind::Where | FindingKind::Unique | FindingKind::Inverse => 5,
        FindingKind::Header => 7,
        _ => 6,
    };
    (finding.known_mistake.is_some(), rank)
}

/// Groups the findings that have one cause, in the order of each group's first.
pub(crate) fn group_findings<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<Vec<&'a Finding>> {
    grouped(findings, |it| {
        let cause = if it.kind == FindingKind::Entity { Some(it.sentence()) } else { it.rule.as_deref() };
        (it.kind, it.constraint.as_deref().or(cause), it.known_mistake.as_deref())
    })
}

/// Groups the checks that were left unevaluated for one reason.
pub(crate) fn group_unevaluated(unevaluated: &[Unevaluated]) -> Vec<Vec<&Unevaluated>> {
    grouped(unevaluated, |it| (&it.constraint, &it.reason))
}

/// The finding on one line, as in `a.stp:10:1: #3: the width of this peg must be greater than 0, but is -1`.
pub(crate) fn finding_line(file: &str, finding: &Finding) -> String {
    let place = finding.line.zip(finding.column).map(|(line, column)| format!(":{line}:{column}")).unwrap_or_default();
    let instance = finding.instance.map(|name| format!(" #{name}:")).unwrap_or_default();
    format!("{file}{place}:{instance} {}", finding.message)
}

/// What was not checked and why, for a group of [`group_unevaluated`].
pub(crate) fn unevaluated_line(group: &[&Unevaluated]) -> String {
    let constraint = group[0].constraint.as_deref().map(|name| format!(" {name}")).unwrap_or_default();
    format!("unevaluated{constraint}{}: {}", instance_list(group.iter().map(|it| it.instance)), group[0].reason)
}

/// The first few instances in brackets, after a space.
pub(crate) fn instance_list(instances: impl Iterator<Item = Option<u64>>) -> String {
    const NAMED_INSTANCES: usize = 10;
    let mut names: Vec<_> = instances.flatten().take(NAMED_INSTANCES + 1).map(|name| format!("#{name}")).collect();
    if let Some(last) = names.get_mut(NAMED_INSTANCES) {
        *last = "…".to_owned();
    }
    if names.is_empty() { String::new() } else { format!(" ({})", names.join(", ")) }
}
