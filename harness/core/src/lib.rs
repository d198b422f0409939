//! Validates, compares and maps the exchange files of ISO 10303 (STEP).
//!
//! | to | start with |
//! | --- | --- |
//! | check an exchange file against its EXPRESS schema | [`validate()`] and [`Schemas`] |
//! | see what became of a product between two files | [`compare()`] |
//! | map a file between a module's MIM and its ARM | [`Mapping`] |
//!
//! The crate `stepconform` exports the same items, and adds the conformance harness, the reports and the fuzzer.
//!
//! # Terms
//!
//! An *application module*, known by its part number in ISO 10303, has two EXPRESS schemas. Its *ARM* is in the user's
//! terms; its *MIM* is what exchange files (ISO 10303-21, or *Part 21*) normally hold. What could not be checked is
//! *inconclusive*, and never counts as a pass.
//!
//! # Stability
//!
//! What is documented here follows semantic versioning; the wording of messages does not. The modules, the other hidden
//! items and the Cargo features are for `stepconform` alone, and any release may change them.

#![allow(clippy::len_without_is_empty, reason = "the hidden modules offer only what stepconform uses")]

#[doc(hidden)]
pub mod bundled;
#[doc(hidden)]
pub mod compare;
#[doc(hidden)]
pub mod evaluate;
#[doc(hidden)]
pub mod express;
#[doc(hidden)]
pub mod folder_search;
#[doc(hidden)]
pub mod grouping;
#[doc(hidden)]
pub mod mapping;
#[doc(hidden)]
pub mod part21;
#[doc(hidden)]
pub mod population;
#[doc(hidden)]
pub mod product;
#[doc(hidden)]
pub mod profile;
#[cfg(any(test, feature = "_testing"))]
#[doc(hidden)]
pub mod seeded;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod tolerance;
#[doc(hidden)]
pub mod validate;

pub use bundled::Schemas;
pub use compare::{CompareError, CompareOptions, Comparison, Difference, FeatureStatus, InstanceNames, compare};
pub use express::{SchemaDiagnostic, SchemaError};
pub use mapping::{Advice, Mapped, Mapping, MappingError};
pub use part21::ReadError;
pub use product::{ApplicationProtocol, Feature, UnknownFeature};
pub use profile::validate;
pub use validate::{
    Conformance, Finding, FindingKind, Profile, Unevaluated, UnknownProfile, ValidateError, ValidateOptions, Validation,
};
