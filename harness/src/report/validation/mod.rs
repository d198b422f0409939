//! Writes the results of `validate` as one document for all files.

mod junit;
mod page;
mod sarif;

use std::path::Path;

use crate::gate::{GateSummary, GatedFile};
use crate::validate::Profile;

pub(crate) struct ValidationReport<'a> {
    pub files: &'a [GatedFile],
    pub summary: &'a GateSummary,
    pub profile: Profile,
    /// The `stepconform.toml` that was used.
    pub settings_file: Option<&'a Path>,
    /// Whether a finding is followed by its derivation.
    pub explains: bool,
}
