//! Conformance testing, validation and fuzzing for ISO 10303 (STEP) application modules.

mod bundled;
mod suite;

pub use suite::{Level, SuiteError};
