//! What a campaign found, as stored in `campaign.json`. It holds no time, so the same campaign gives the same bytes.

use std::collections::BTreeMap;

use serde::Serialize;

use super::coverage::TargetCoverageRecord;
use super::failure::CampaignFailure;
use super::products::ProductHits;
use crate::run::ImplementationRecord;

/// The version of a campaign's folder.
pub(crate) const CAMPAIGN_FORMAT: u64 = 1;
/// Further failures with one symptom are only counted.
pub(super) const REPORTS_PER_SYMPTOM: usize = 24;
/// If more failures than this are of one family, they are taken to have one general cause.
const REPORTS_PER_FAMILY: usize = 3;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CampaignRecord {
    format: u64,
    /// A seed stands for the same input only within one release.
    version: &'static str,
    pub implementation: ImplementationRecord,
    pub seed: u64,
    pub runs: usize,
    /// The runs for which no input was found that suits the claims.
    pub runs_without_input: usize,
    pub interrupted: bool,
    /// How often each oracle was applied.
    pub checks: BTreeMap<String, usize>,
    pub failures: Vec<CampaignFailure>,
    /// Failures with the symptom of a reported one that were not shrunk, because the time or the quota of reports had
    /// run out.
    pub alike: CauseCounts,
    pub inconclusive: CauseCounts,
    /// Refusals that the other reading of an erratum allows, by an implementation that says that it takes it.
    pub excused: CauseCounts,
    pub reached: Vec<TargetCoverageRecord>,
    /// Set if `import-export` was tested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub products: Option<ProductHits>,
    /// The files of a replay that were not given to the implementation.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<SkippedFile>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct SkippedFile {
    pub file: String,
    pub reason: String,
}

/// How often each cause occurred.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct CauseCounts(pub BTreeMap<String, Occurrences>);

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Occurrences {
    pub count: usize,
    /// The seed of the first run that showed the cause.
    pub seed: Option<u64>,
}

impl CampaignRecord {
    pub(super) fn new(implementation: ImplementationRecord, seed: u64) -> Self {
        let (checks, failures, alike, inconclusive, excused, reached, products, skipped) = Default::default();
        Self {
            format: CAMPAIGN_FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            implementation,
            seed,
            runs: 0,
            runs_without_input: 0,
            interrupted: false,
            checks,
            failures,
            alike,
            inconclusive,
            excused,
            reached,
            products,
            skipped,
        }
    }

    /// `same` names a failure that is known to have the same cause.
    pub(super) fn add_or_merge(&mut self, failure: CampaignFailure, same: Option<&str>) {
        if let Some(known) = self.failures.iter_mut().find(|known| Some(known.name.as_str()) == same) {
            return known.absorb(failure);
        }
        let family = failure.family.clone();
        let is_related = |known: &CampaignFailure| family.is_some() && known.family == family;
        let related: Vec<usize> = (0..self.failures.len()).filter(|&at| is_related(&self.failures[at])).collect();
        match related[..] {
            [first, ..] if related.len() >= REPORTS_PER_FAMILY || self.failures[first].is_general => {
                let others: Vec<_> = self.failures.extract_if(first + 1.., |known| is_related(known)).collect();
                self.failures[first].is_general = true;
                others.into_iter().chain([failure]).for_each(|other| self.failures[first].absorb(other));
            }
            _ => self.add_failure(failure),
        }
    }

    pub(super) fn add_failure(&mut self, failure: CampaignFailure) {
        let numbered = (2..).map(|number| format!("{}-{number}", failure.name));
        let mut names = [failure.name.clone()].into_iter().chain(numbered);
        let name = names.find(|name| self.failures.iter().all(|known| known.name != *name)).unwrap_or_default();
        self.failures.push(CampaignFailure { name, ..failure });
    }
}

impl CauseCounts {
    pub(super) fn add(&mut self, cause: &str, seed: Option<u64>) {
        self.0.entry(cause.to_owned()).or_insert(Occurrences { count: 0, seed }).count += 1;
    }
}
