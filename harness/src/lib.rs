//! Conformance testing, validation and fuzzing for ISO 10303 (STEP) application modules.
//!
//! | to | start with |
//! | --- | --- |
//! | test your own STEP library | [`Implementation`] and [`Harness`] |
//! | check an exchange file against its EXPRESS schema | [`validate()`] and [`Schemas`] |
//! | map a file between a module's MIM and its ARM | [`Mapping`] |
//! | make files for your own fuzz target or property test | [`Generator`], or [`GeneratedProduct`] for assemblies with solids |
//!
//! A program in another language needs none of this: the `stepconform` command tests it as a process. A crate that
//! uses the library can leave out that command's dependencies with `default-features = false`. One that
//! only validates, compares or maps can depend on `stepconform-core`, which has those same items and builds faster.
//!
//! # Testing a library
//!
//! State what the library can do, and write one method for each capability. Here the library is a stand-in that
//! squeezes runs of spaces, even inside strings, and the suite of module 1275 catches it:
//!
//! ```
//! use stepconform::{Answer, Capability, Claims, Harness, Implementation, Input};
//!
//! struct Squeezer;
//!
//! impl Implementation for Squeezer {
//!     fn claims(&self) -> Claims {
//!         Claims::new("squeezer", "1.0").modules(["1275"]).capabilities([Capability::RoundTrip])
//!     }
//!
//!     fn round_trip(&self, input: &Input) -> Answer {
//!         Answer::written(input.text().replace("  ", " "))
//!     }
//! }
//!
//! let summary = Harness::new(Squeezer).run()?;
//! assert!(summary.pass > 0 && summary.fail > 0);
//! # Ok::<(), stepconform::RunError>(())
//! ```
//!
//! To see each case as a test of `cargo test`, with what was lost, call [`Harness::test`] from the `main` of a test
//! target that has `harness = false`.
//!
//! # Terms
//!
//! An *application module*, known by its part number in ISO 10303, has two EXPRESS schemas. Its *ARM* is in the user's
//! terms; its *MIM* is what exchange files (ISO 10303-21, or *Part 21*) normally hold. The modules 1129, 1257, 1275,
//! 1345 and 1602 are bundled. What could not be checked is *inconclusive*, and never counts as a pass.
//!
//! # Stability
//!
//! What is documented here follows semantic versioning; hidden items and the wording of messages do not. A type that
//! implements serde's traits has the form that it has in the command's JSON.

// Much of the crate is reached only through the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod adapter;
mod campaign;
mod checksum;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod conformance;
mod diagram;
mod files;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod gate;
mod generate;
mod judge;
mod kit;
#[cfg(any(test, feature = "cli", feature = "fuzzing"))]
mod lint;
mod local_paths;
#[cfg(test)]
#[path = "../tests/planted/mod.rs"]
mod planted;
mod report;
mod run;
mod shell;
mod shrink;
#[cfg(feature = "cli")]
mod store;
mod suite;

// The core's modules are reached as `crate::express` and so on. `self` leaves out the function of the same name.
#[cfg(test)]
use stepconform_core::seeded;
use stepconform_core::{
    bundled,
    compare::{self},
    evaluate, express, folder_search, grouping, mapping, part21, population, product, profile, text, tolerance,
    validate::{self},
};

/// The release of `arbitrary` whose [`Unstructured`](arbitrary::Unstructured) steers a [`Generator`].
pub use arbitrary;

pub use adapter::{Answer, BuiltIn, Capability, Claims, Implementation, Input, Part21Option};
pub use conformance::Harness;
pub use generate::{GenerateError, GenerateFailure, GenerateRequest, Generated, GeneratedProduct, Generator, Mix};
pub use run::{RunError, RunErrorKind, Summary};
pub use stepconform_core::bundled::Schemas;
pub use stepconform_core::compare::{
    CompareError, CompareOptions, Comparison, Difference, FeatureStatus, InstanceNames, compare,
};
pub use stepconform_core::express::{SchemaDiagnostic, SchemaError};
pub use stepconform_core::mapping::{Advice, Mapped, Mapping, MappingError};
pub use stepconform_core::part21::ReadError;
pub use stepconform_core::product::{ApplicationProtocol, Feature, UnknownFeature};
pub use stepconform_core::profile::validate;
pub use stepconform_core::validate::{
    Conformance, Finding, FindingKind, Profile, Unevaluated, UnknownProfile, ValidateError, ValidateOptions, Validation,
};
pub use suite::Level;
