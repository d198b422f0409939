//! Summaries of the results that several reports share.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::adapter::Capability;
use crate::judge::Verdict;
use crate::product::Feature;
use crate::run::{CaseResult, RunResults, Summary};
use crate::suite::Origin;

/// The verdict for each module and capability.
#[derive(Serialize)]
pub(crate) struct Overview<'a> {
    pub(crate) capabilities: Vec<Capability>,
    pub(crate) rows: Vec<OverviewRow<'a>>,
}

#[derive(Serialize)]
pub(crate) struct OverviewRow<'a> {
    pub(crate) part: &'a str,
    pub(crate) name: &'a str,
    /// The row has one cell for each capability.
    pub(crate) cells: Vec<OverviewCell>,
}

#[derive(Serialize)]
pub(crate) struct OverviewCell {
    pub(crate) verdict: Verdict,
    pub(crate) summary: Summary,
}

impl<'a> Overview<'a> {
    pub(crate) fn of(results: &'a RunResults) -> Self {
        let capabilities: BTreeSet<Capability> = results.cases.iter().map(|case| case.capability).collect();
        let rows = results.suite.modules.iter().filter_map(|module| {
            let cases: Vec<_> = results.cases.iter().filter(|case| case.module == module.part).collect();
            let cells = capabilities.iter().map(|capability| {
                let summary = Summary::of(cases.iter().copied().filter(|case| case.capability == *capability));
                OverviewCell { verdict: summary.verdict(), summary }
            });
            (!cases.is_empty()).then(|| OverviewRow { part: &module.part, name: &module.name, cells: cells.collect() })
        });
        Self { rows: rows.collect(), capabilities: capabilities.into_iter().collect() }
    }
}

/// The tests with this verdict, grouped by their reason without its details, the commonest first.
pub(crate) fn by_reason(results: &RunResults, verdict: Verdict) -> Vec<(&str, Vec<&CaseResult>)> {
    let mut groups: BTreeMap<&str, Vec<&CaseResult>> = BTreeMap::new();
    for case in results.cases.iter().filter(|case| case.verdict() == verdict) {
        groups.entry(case.judgement.cause()).or_default().push(case);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(_, cases)| std::cmp::Reverse(cases.len()));
    groups
}

/// What the claims leave out of the modules and capabilities that they name.
pub(crate) fn omission_notes(results: &RunResults) -> Vec<String> {
    let claims = &results.implementation.claims;
    let features = Feature::ALL.iter().filter(|feature| !claims.covers_feature(**feature));
    let lists: [(_, Vec<&str>); 3] = [
        ("features that are not claimed", features.map(|feature| feature.name()).collect()),
        ("entities that the claims leave out", claims.omitted_entities.iter().map(String::as_str).collect()),
        ("cases that the claims leave out", claims.omitted_cases.iter().map(String::as_str).collect()),
    ];
    let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
    lists.map(|(what, names)| format!("{what}: {}", names.join(", "))).collect()
}

/// The ways in which the run covered less than the whole suite and all the claims.
pub(super) fn partial_run_notes(results: &RunResults) -> Vec<String> {
    let (suite, claims) = (&results.suite, &results.implementation.claims);
    let selection = &suite.selection;
    let left_out = claims.capabilities.difference(&selection.capabilities).map(|capability| capability.as_str());
    let left_out: Vec<&str> = if selection.capabilities.is_empty() { Vec::new() } else { left_out.collect() };
    let parts: Vec<&str> = suite.modules.iter().map(|module| module.part.as_str()).collect();
    let is_run = |claimed: &BTreeSet<String>| claimed.iter().all(|part| parts.contains(&part.as_str()));
    let has_all_modules = suite.sources.modules.is_empty() || claims.modules.as_ref().is_some_and(is_run);
    let features: Vec<&str> = selection.features.iter().map(|feature| feature.name()).collect();
    let notes = [
        (!has_all_modules).then(|| format!("only these modules: {}", parts.join(", "))),
        (suite.sources.cases == Some(Origin::Derived)).then(|| "only derived cases".to_owned()),
        selection.filter.as_ref().map(|filter| format!("only the cases whose id holds \"{filter}\"")),
        (!left_out.is_empty()).then(|| format!("not the claimed capabilities {}", left_out.join(", "))),
        (!features.is_empty()).then(|| format!("only the features {}", features.join(", "))),
        selection.shard.map(|shard| format!("only shard {shard}")),
    ];
    notes.into_iter().flatten().collect()
}
