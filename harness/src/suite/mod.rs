//! Modules and their abstract test cases, read from `abstract-tests/` or from a user's folder. [`Suite::load`] is the
//! entry point.
//!
//! `docs/reference/cases.md` describes the two formats.

mod arm_reading;
mod case;
mod case_file;
mod citation;
mod compose;
mod context;
mod coverage;
mod derive;
mod earlier;
mod error;
mod evidence;
mod folder;
mod host;
mod loaded;
mod lookup;
mod manifest;
mod module;
mod product_case;
mod product_files;
mod product_input;
mod purpose;
mod sources;
#[cfg(test)]
mod tests;

pub(crate) use crate::validate::constraints;
pub use case::Level;
pub(crate) use case::{Case, MappingExpectation, Origin, Reading};
pub(crate) use context::{SchemaContext, ValidatedFile};
pub(crate) use coverage::{PurposeCases, PurposeCoverage, module_purposes};
pub(crate) use derive::{CoverageGap, DerivationProgress};
pub(crate) use error::SuiteError;
pub(crate) use folder::Folder;
pub(crate) use host::Hosts;
pub(crate) use loaded::Suite;
pub(crate) use lookup::part_by_place;
pub(crate) use module::Module;
pub(crate) use product_files::{
    ReferencedFiles, find_referenced_files, path_below, read_product, write_referenced_files,
};
pub(crate) use product_input::{ProductInput, USERS_FILES, UsersFile};
pub(crate) use purpose::{Purpose, Requirement, mapping_purposes, schema_purposes};
pub(crate) use sources::{ProductSources, Sources};
