//! Conformance testing, validation and fuzzing for ISO 10303 (STEP) application modules.

mod bundled;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod files;
mod part21;
mod suite;
mod text;

pub use suite::{Level, SuiteError};
