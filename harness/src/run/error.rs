//! The error of a run, a kit, a campaign or a report.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::express::SchemaError;
use crate::files::WriteError;
use crate::mapping::MappingError;
use crate::suite::SuiteError;

/// Why a run could not be made, or its results could not be read or written. The message says what to do.
///
/// ```
/// use stepconform::{BuiltIn, Harness, RunErrorKind};
///
/// let error = Harness::new(BuiltIn::new()).module("1275").known_failures("missing.txt").run().unwrap_err();
/// assert_eq!(error.kind(), RunErrorKind::Read);
/// assert_eq!(error.path(), Some("missing.txt".as_ref()));
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct RunError {
    kind: RunErrorKind,
    message: String,
    path: Option<PathBuf>,
    line: Option<usize>,
    claim: Option<&'static str>,
    /// A schema's error is kept as [`MappingError::Schema`].
    load_error: Option<Box<MappingError>>,
}

/// What kind of thing a [`RunError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunErrorKind {
    /// A claim is out of range, or names something unknown. [`RunError::claim`] says which claim.
    Claims,
    /// No test is selected, or none applies to the claims.
    NoTests,
    /// A module, or one of its schemas, cases or mappings, cannot be loaded.
    Suite,
    /// A file cannot be read, or is not in its format.
    Read,
    /// A file has a format that only a later release reads.
    NewerFormat,
    /// A file or folder cannot be written, or something else is in its place.
    Write,
    /// Anything else. A later release may give such an error a more exact kind.
    Other,
}

impl RunError {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> RunErrorKind {
        self.kind
    }

    /// The file or folder at fault. The places of faults in EXPRESS and in mappings are in [`Self::schema_error`] and
    /// [`Self::mapping_error`].
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line of [`Self::path`] that is at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The claim at fault, spelled as a key of a PICS file, such as `"part21-edition"`.
    pub fn claim(&self) -> Option<&str> {
        self.claim
    }

    /// The error of the schema that could not be loaded, if that was the cause.
    pub fn schema_error(&self) -> Option<&SchemaError> {
        match self.load_error.as_deref()? {
            MappingError::Schema(error) => Some(error),
            _ => None,
        }
    }

    /// The error of the mapping that could not be loaded, if that was the cause.
    pub fn mapping_error(&self) -> Option<&MappingError> {
        self.load_error.as_deref().filter(|error| !matches!(error, MappingError::Schema(_)))
    }

    pub(crate) fn new(message: impl ToString) -> Self {
        Self::of_kind(RunErrorKind::Other, message)
    }

    pub(crate) fn unreadable(path: &Path, cause: impl Display) -> Self {
        Self::in_file(RunErrorKind::Read, path, format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn malformed(path: &Path, line: usize, cause: impl Display) -> Self {
        let message = format!("{}:{line}: {cause}", path.display());
        Self { line: Some(line), ..Self::in_file(RunErrorKind::Read, path, message) }
    }

    pub(crate) fn newer_format(path: &Path, format: u64) -> Self {
        let name = path.display();
        let message = format!("{name} has format {format}, which is newer than this release reads; update stepconform");
        Self::in_file(RunErrorKind::NewerFormat, path, message)
    }

    pub(crate) fn invalid_claim(claim: &'static str, message: String) -> Self {
        Self { claim: Some(claim), ..Self::of_kind(RunErrorKind::Claims, message) }
    }

    pub(crate) fn no_tests(message: impl ToString) -> Self {
        Self::of_kind(RunErrorKind::NoTests, message)
    }

    fn in_file(kind: RunErrorKind, path: &Path, message: impl ToString) -> Self {
        Self { path: Some(path.to_owned()), ..Self::of_kind(kind, message) }
    }

    fn of_kind(kind: RunErrorKind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), path: None, line: None, claim: None, load_error: None }
    }
}

impl From<SuiteError> for RunError {
    fn from(error: SuiteError) -> Self {
        let general = Self::of_kind(RunErrorKind::Suite, &error);
        Self { path: error.file.map(PathBuf::from), line: error.line, load_error: error.load_error, ..general }
    }
}

impl From<WriteError> for RunError {
    fn from(error: WriteError) -> Self {
        let (WriteError::Io { path, .. } | WriteError::Occupied(path) | WriteError::NotAFolder(path)) = &error;
        Self::in_file(RunErrorKind::Write, path, &error)
    }
}
