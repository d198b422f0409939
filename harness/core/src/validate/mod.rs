//! Checks a file against every constraint of a schema, and explains each finding.

mod availability;
mod builder;
mod by_type;
mod checks;
mod constraint;
mod earlier;
mod explain;
mod object_identifier;
mod profile_name;
mod selection;
mod subset;
mod validation;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use availability::how_to_get;
pub(crate) use builder::with_position;
pub use by_type::refuses_every_instance;
pub use checks::{CheckResults, Violation, Violators, check, check_with, violators};
pub use constraint::{Constraint, constraints};
pub(crate) use earlier::{earlier_form_warning, earlier_imports_warning};
pub use profile_name::{Profile, UnknownProfile};
pub(crate) use selection::names_protocol;
pub use selection::{SchemaSelection, select_schema};
pub use validation::{Conformance, Finding, FindingKind, Unevaluated, Validation};

use crate::evaluate::{EvaluationMode, Evaluator};
use crate::express::{ConstantId, Schema, SchemaError};
use crate::part21::{self, Document, ReadError};
use crate::population::{BindingContext, BindingFault, Population, Value};
use builder::ValidationBuilder;

/// Reads an exchange file, plain or packed, and reports a failure in the form that `options` ask for.
pub(crate) fn read_file(file: Vec<u8>, options: &ValidateOptions) -> Result<Document, ValidateError> {
    part21::read(file).map_err(|error| if options.detailed_errors { ValidateError::Read(error) } else { error.into() })
}

/// Checks a document against this schema, whatever its header names. Also returns the population that was checked.
pub fn validate_document(
    document: &Document,
    schema: Arc<Schema>,
    options: &ValidateOptions,
) -> (Validation, Population) {
    validate_selected(document, &SchemaSelection::exactly(schema), options)
}

pub fn validate_selected(
    document: &Document,
    selection: &SchemaSelection,
    options: &ValidateOptions,
) -> (Validation, Population) {
    let constants = named_constants(document, &selection.schema);
    let context = BindingContext { constants, section_schemas: selection.section_schemas.clone() };
    let (population, faults) = Population::bind_in(Arc::clone(&selection.schema), document, &context);
    let mut builder = ValidationBuilder::new(&population, Some(document), options);
    builder.add_problems(document);
    builder.add_faults(faults, selection);
    if document.includes_other_files() {
        builder
            .leave_unevaluated("SCHEMA_POPULATION adds the instances of other files, which are not opened".to_owned());
    }
    if let count @ 1.. = document.unread_archive_members() {
        builder.leave_unevaluated(format!("only the root of the archive was checked, and not its {count} other exchange files; unpack it and name the folder"));
    }
    if document.is_signed() {
        builder.leave_unevaluated("the file has a SIGNATURE section, and the signature is not verified".to_owned());
    }
    if options.skips_rules {
        builder.leave_unevaluated("no WHERE, UNIQUE, INVERSE or global rule was evaluated, as asked".to_owned());
    } else {
        builder.add_checked(check(&population, options.mode), selection);
    }
    let mut validation = builder.finish(Some(selection));
    earlier::add_warning(document, selection, &mut validation);
    (validation, population)
}

/// The values of the schema's constants that the file names, as far as they can be computed.
fn named_constants(document: &Document, schema: &Arc<Schema>) -> FxHashMap<ConstantId, Value> {
    let empty = Population::new(Arc::clone(schema), Vec::new());
    let value_of = |name| {
        let id = schema.constant_named(name)?;
        let mut evaluator = Evaluator::new(&empty, EvaluationMode::default());
        evaluator.enter_frameless();
        Some((id, evaluator.constant(id).ok()?))
    };
    document.constant_names().filter_map(value_of).collect()
}

/// Checks the rules on a population that was built in memory. Its values are assumed to fit their types.
pub fn validate_population(population: &Population, options: &ValidateOptions) -> Validation {
    let mut builder = ValidationBuilder::new(population, None, options);
    builder.add_checked(check(population, options.mode), &SchemaSelection::exactly(Arc::clone(&population.schema)));
    builder.finish(None)
}

/// Reports only what reading and binding found. No rule is evaluated.
pub(crate) fn validate_reading(document: &Document, population: &Population, faults: Vec<BindingFault>) -> Validation {
    let options = ValidateOptions::default();
    let mut builder = ValidationBuilder::new(population, Some(document), &options);
    builder.add_problems(document);
    builder.add_faults(faults, &SchemaSelection::exactly(Arc::clone(&population.schema)));
    builder.finish(None)
}

/// How to validate. By default every rule is evaluated, and a forbidden form whose meaning is clear is a warning.
///
/// ```
/// # use stepconform_core::{Conformance, Schemas, ValidateOptions, validate};
/// let mut schemas = Schemas::bundled();
/// schemas.add_text("pegs.exp", "SCHEMA pegs; ENTITY peg; END_ENTITY; END_SCHEMA;")?;
/// // ISO 10303-21 writes keywords in capitals.
/// let file = "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
///     FILE_SCHEMA(('PEGS')); ENDSEC; DATA; #1=peg(); ENDSEC; END-ISO-10303-21;";
/// let verdict = |options| validate(file, &schemas, &options).map(|validation| validation.verdict);
/// assert_eq!(verdict(ValidateOptions::default())?, Conformance::Conforming);
/// assert_eq!(verdict(ValidateOptions::default().strict(true))?, Conformance::Nonconforming);
/// assert_eq!(verdict(ValidateOptions::default().without_rules(true))?, Conformance::Inconclusive);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ValidateOptions {
    pub(crate) strict: bool,
    pub(crate) profile: Profile,
    pub(crate) folder: Option<PathBuf>,
    skips_rules: bool,
    mode: EvaluationMode,
    unexplained: bool,
    detailed_errors: bool,
}

impl ValidateOptions {
    /// Makes warnings findings: a form that ISO 10303-21 forbids is then refused, even where its meaning is clear.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Chooses what the file is judged by.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Names the folder that the file lies in, where [`Profile::Practice`] looks for the files that it refers to.
    /// Without it, each such reference is unevaluated.
    #[must_use]
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Skips the explanation of why a rule is false, for callers that only count findings.
    #[doc(hidden)]
    pub fn unexplained(self) -> Self {
        Self { unexplained: true, ..self }
    }

    /// Checks only the syntax and the types of the values. If that finds nothing, the verdict is inconclusive.
    #[must_use]
    pub fn without_rules(self, skips_rules: bool) -> Self {
        Self { skips_rules, ..self }
    }

    /// Reports a file that cannot be read as [`ValidateError::Read`], which has the limit and the place as fields,
    /// instead of [`ValidateError::Unreadable`], which has only the message.
    ///
    /// ```
    /// # use stepconform_core::{ReadError, Schemas, ValidateError, ValidateOptions, validate};
    /// let file = format!("ISO-10303-21; HEADER; ENDSEC; DATA;\n#1=A({}", "(".repeat(300));
    /// let result = validate(file, &Schemas::bundled(), &ValidateOptions::default().detailed_errors(true));
    /// assert!(matches!(result, Err(ValidateError::Read(ReadError::NestedTooDeep { line: 2, limit: 256, .. }))));
    /// ```
    #[must_use]
    pub fn detailed_errors(self, detailed_errors: bool) -> Self {
        Self { detailed_errors, ..self }
    }

    /// Evaluates every rule as written, without indexes, caches or native functions. This is slow, and exists to test
    /// the fast mode.
    #[doc(hidden)]
    #[must_use]
    pub fn plain(self, plain: bool) -> Self {
        Self { mode: if plain { EvaluationMode::Plain } else { EvaluationMode::Planned }, ..self }
    }
}

/// Why a file could not be validated at all.
///
/// ```
/// # use stepconform_core::{Schemas, ValidateError, ValidateOptions, validate};
/// let start_of_gzip = [0x1f, 0x8b];
/// let result = validate(start_of_gzip, &Schemas::bundled(), &ValidateOptions::default());
/// assert!(matches!(result, Err(ValidateError::Unreadable(_))));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ValidateError {
    /// The file passes a stated limit, or cannot be unpacked.
    #[error("{0}")]
    Unreadable(String),
    /// The same as `Unreadable`, with fields. It is returned only under [`ValidateOptions::detailed_errors`].
    #[error(transparent)]
    Read(ReadError),
    /// The schema that the file names cannot be used.
    #[error(transparent)]
    Schema(#[from] SchemaError),
}

impl From<ReadError> for ValidateError {
    fn from(error: ReadError) -> Self {
        Self::Unreadable(error.to_string())
    }
}
