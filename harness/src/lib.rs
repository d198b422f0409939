//! Conformance testing, validation and fuzzing for ISO 10303 (STEP) application modules.

mod bundled;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod evaluate;
mod express;
mod files;
#[cfg(feature = "cli")]
mod lint;
mod part21;
mod population;
#[cfg(test)]
mod seeded;
mod suite;
mod text;
mod validate;

pub use express::{SchemaError, Schemas};
pub use suite::{Level, SuiteError};
pub use validate::{
    Conformance, Finding, FindingKind, Unevaluated, ValidateError, ValidateOptions, Validation, validate,
};
