//! Conformance testing, validation and fuzzing for ISO 10303 (STEP) application modules.

// Much of the crate is reached only through the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod adapter;
mod bundled;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod conformance;
mod evaluate;
mod express;
mod files;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod generate;
#[cfg(feature = "cli")]
mod lint;
mod mapping;
mod part21;
mod population;
mod report;
mod run;
#[cfg(test)]
mod seeded;
mod suite;
mod text;
mod validate;

pub use adapter::{Answer, BuiltIn, Capability, Claims, Implementation, Input};
pub use conformance::Harness;
pub use express::{SchemaError, Schemas};
pub use generate::{GenerateError, Generated, Generator, Mix};
pub use mapping::{Advice, Mapped, Mapping, MappingError};
pub use run::{RunError, Summary};
pub use suite::{Level, SuiteError};
pub use validate::{
    Conformance, Finding, FindingKind, Unevaluated, ValidateError, ValidateOptions, Validation, validate,
};
