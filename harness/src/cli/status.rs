//! The exit statuses that every command shares.

use std::process::ExitCode;

use crate::validate::Conformance;

/// What a command ends with. An error is printed by the caller, and exits with [`Status::CannotRun`].
pub(super) type CommandResult<T = Status> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The variants are ordered so that the greatest status of several inputs is the status of the command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    /// Conforming; every case passed; nothing found.
    Success,
    /// Nothing found, but not all could be checked.
    Inconclusive,
    /// Nonconforming; a case failed; something found.
    Found,
    /// Wrong arguments, an unreadable file, a broken schema, a stated limit passed.
    CannotRun,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Success => 0,
            Status::Found => 1,
            Status::CannotRun => 2,
            Status::Inconclusive => 3,
        })
    }
}

impl From<Conformance> for Status {
    fn from(verdict: Conformance) -> Self {
        match verdict {
            Conformance::Conforming => Status::Success,
            Conformance::Nonconforming => Status::Found,
            Conformance::Inconclusive => Status::Inconclusive,
        }
    }
}
