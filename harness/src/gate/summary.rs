//! The totals of several files, by rule.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::{GateOutcome, GatedFile, UnreadableInput, harm_rank};
use crate::grouping::grouped;
use crate::validate::Finding;

#[derive(Default)]
pub(crate) struct GateSummary {
    outcomes: BTreeMap<GateOutcome, usize>,
    pub unreadable: Vec<UnreadableInput>,
    /// By state, name and whether it is a known mistake.
    rules: BTreeMap<(FindingState, String, bool), RuleTotal>,
}

/// The findings of one rule that are in one state.
#[derive(Serialize)]
pub(crate) struct RuleTotal {
    pub state: FindingState,
    /// The constraint or, if there is none, the kind of finding.
    pub name: String,
    pub count: usize,
    pub files: usize,
    /// The first finding.
    pub example: Finding,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FindingState {
    Finding,
    Warning,
    Accepted,
}

impl GateSummary {
    pub fn add(&mut self, file: &GatedFile) {
        *self.outcomes.entry(file.outcome).or_default() += 1;
        self.add_findings(FindingState::Finding, &file.validation.findings);
        self.add_findings(FindingState::Warning, &file.validation.warnings);
        self.add_findings(FindingState::Accepted, file.accepted.iter().map(|it| &it.finding));
    }

    fn add_findings<'a>(&mut self, state: FindingState, findings: impl IntoIterator<Item = &'a Finding>) {
        for group in grouped(findings, |it| (it.name(), it.known_mistake.is_some())) {
            let (example, name) = (group[0], group[0].name().to_owned());
            let total = self.rules.entry((state, name.clone(), example.known_mistake.is_some()));
            let total =
                total.or_insert_with(|| RuleTotal { state, name, count: 0, files: 0, example: example.clone() });
            total.count += group.len();
            total.files += 1;
        }
    }

    /// The most harmful first, and of equally harmful ones, those in most files.
    pub fn rules(&self) -> Vec<&RuleTotal> {
        let mut rules: Vec<_> = self.rules.values().collect();
        rules.sort_by_key(|rule| (rule.state, harm_rank(&rule.example), Reverse((rule.files, rule.count))));
        rules
    }

    /// The worst outcome of the files that could be read.
    pub fn outcome(&self) -> GateOutcome {
        self.outcomes.last_key_value().map_or(GateOutcome::Pass, |(outcome, _)| *outcome)
    }

    /// Such as `5 files: 1 failed, 4 passed`.
    pub fn totals(&self) -> String {
        let count = |outcome| self.outcomes.get(&outcome).copied().unwrap_or(0);
        let counts = [
            (self.unreadable.len(), "unreadable"),
            (count(GateOutcome::Fail), "failed"),
            (count(GateOutcome::Inconclusive), "inconclusive"),
            (count(GateOutcome::Pass), "passed"),
        ];
        let total: usize = counts.iter().map(|(count, _)| count).sum();
        let parts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}"));
        format!("{total} file{}: {}", if total == 1 { "" } else { "s" }, Vec::from_iter(parts).join(", "))
    }
}
