//! Modules and their abstract test cases, read from `abstract-tests/` or from a user's folder.
//!
//! `docs/cases.md` describes the two formats.

mod case;
mod case_file;
mod compose;
mod error;
mod folder;
mod manifest;
mod module;
#[cfg(test)]
mod tests;

pub use case::Level;
pub(crate) use case::{Case, MappingExpectation, Origin, Reading};
pub use error::SuiteError;
pub(crate) use folder::Folder;
pub(crate) use module::Module;
