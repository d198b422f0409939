//! Cases and an implementation in, verdicts out. Prints nothing.

mod campaign;
mod judge;
mod kit;
mod known_failures;
mod merge;
mod plan;
#[cfg(test)]
pub(crate) mod planted;
mod results;
mod selection;
mod shrinking;
mod suite;

use std::path::Path;

pub(crate) use campaign::{CAMPAIGN_FORMAT, Campaign, CampaignRecord, Contender, Failure, Limits, Progress, Share};
pub(crate) use judge::{Judge, Judgement};
pub(crate) use kit::Kit;
pub(crate) use known_failures::KnownFailures;
pub(crate) use merge::merge;
pub(crate) use plan::{Plan, Test};
pub use results::Summary;
pub(crate) use results::{
    CaseResult, FORMAT, ModuleRecord, PurposeRecord, ReadingTaken, Results, Route, Run, StoredFile, Subject,
    SuiteRecord, Verdict, sha256,
};
pub(crate) use selection::{Selection, Shard, Sources};
pub(crate) use shrinking::{FailingFile, SmallFile};
pub(crate) use suite::Suite;

/// Why a run could not be made, or its results could not be read or written. The message says what to do.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct RunError {
    message: String,
    is_newer_format: bool,
}

impl RunError {
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self { message: cause.to_string(), is_newer_format: false }
    }

    pub(crate) fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("cannot read {}: {cause}", path.display()))
    }

    fn newer_format(path: &Path, format: u64) -> Self {
        let path = path.display();
        let message = format!("{path} has format {format}, which is newer than this release reads; update stepconform");
        Self { message, is_newer_format: true }
    }

    pub(crate) fn is_newer_format(&self) -> bool {
        self.is_newer_format
    }
}

/// Reads a stored JSON object, looking at its `format` first, since the fields of a newer one are unknown here.
pub(crate) fn read_versioned_json<T: serde::de::DeserializeOwned>(
    path: &Path,
    known_format: u64,
    hint: &str,
) -> Result<T, RunError> {
    #[derive(serde::Deserialize)]
    struct Version {
        format: u64,
    }
    let bytes = std::fs::read(path).map_err(|error| RunError::unreadable(path, format!("{error}; {hint}")))?;
    match serde_json::from_slice(&bytes) {
        Ok(Version { format }) if format > known_format => Err(RunError::newer_format(path, format)),
        _ => serde_json::from_slice(&bytes).map_err(|error| RunError::unreadable(path, error)),
    }
}
