//! Judges a validation by a [`Profile`].

use crate::bundled::Schemas;
use crate::part21::Document;
use crate::population::Population;
use crate::validate::{
    Profile, ValidateError, ValidateOptions, Validation, read_file, select_schema, validate_selected,
};

/// Checks an exchange file, plain or packed, against the schema that its `FILE_SCHEMA` names.
///
/// If just one schema was added to `schemas`, by a file or a text of its own, that is used whatever the file names. If
/// the file's schema is not there, what can be checked without it is, and the best verdict is inconclusive.
///
/// # Errors
///
/// If the file cannot be unpacked or passes a limit of the reader, or its schema has errors. A fault of the file, even
/// of its syntax, is no error but a [`Finding`](crate::Finding).
///
/// # Examples
///
/// ```
/// # use stepconform_core::{Conformance, Schemas, ValidateOptions, validate};
/// let mut schemas = Schemas::bundled();
/// schemas.add_text("pegs.exp", "SCHEMA pegs; ENTITY peg; width : INTEGER; WHERE wide : width > 0; END_ENTITY; END_SCHEMA;")?;
/// let file = "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
///     FILE_SCHEMA(('PEGS')); ENDSEC; DATA; #1=PEG(2); #2=PEG(-2); ENDSEC; END-ISO-10303-21;";
/// let validation = validate(file, &schemas, &ValidateOptions::default())?;
/// assert_eq!(validation.verdict, Conformance::Nonconforming);
/// assert_eq!(validation.findings[0].constraint.as_deref(), Some("peg.wide"));
/// assert_eq!(validation.findings[0].instance, Some(2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn validate(
    file: impl Into<Vec<u8>>,
    schemas: &Schemas,
    options: &ValidateOptions,
) -> Result<Validation, ValidateError> {
    let document = read_file(file.into(), options)?;
    let (mut validation, population) = validate_selected(&document, &select_schema(&document, schemas)?, options);
    apply(&mut validation, &document, &population, options);
    Ok(validation)
}

/// Sets the known mistakes of a validation apart, as the profile of `options` demands.
pub fn apply(validation: &mut Validation, document: &Document, population: &Population, options: &ValidateOptions) {
    validation.findings.sort_by_key(|finding| finding.known_mistake.is_some());
    if options.profile == Profile::Practice && !options.strict {
        validation.warnings.extend(validation.findings.extract_if(.., |finding| finding.known_mistake.is_some()));
        validation.conclude();
    }
    crate::product::name_parts(validation, document, &population.schema);
}
