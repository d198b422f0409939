//! Judges a validation by a [`Profile`].

mod condition;
mod instance_lookup;
mod known_mistakes;
mod practices;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use crate::bundled::Schemas;
use crate::part21::Document;
use crate::population::Population;
use crate::validate::{
    Finding, FindingKind, Profile, Unevaluated, ValidateError, ValidateOptions, Validation, read_file, select_schema,
    validate_population, validate_selected, with_position,
};
use condition::ConditionInput;
use instance_lookup::InstanceLookup;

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

/// Marks the known mistakes and puts them last. Under [`Profile::Practice`] they become warnings, and the recommended
/// practices are checked.
pub fn apply(validation: &mut Validation, document: &Document, population: &Population, options: &ValidateOptions) {
    let instances = InstanceLookup::new(population);
    let input = ConditionInput { document, population, instances: &instances };
    known_mistakes::mark(validation, &input);
    if options.profile == Profile::Practice {
        if !options.strict {
            validation.warnings.extend(validation.findings.extract_if(.., |finding| finding.known_mistake.is_some()));
            known_mistakes::excuse_unevaluated(validation, &input);
            doubt_unlisted(validation);
            retry_masked(validation, population, options);
        }
        let log = practices::check(document, &population.schema, options.folder.as_deref());
        validation.findings.extend(log.findings.into_iter().map(|finding| {
            let instance = finding.instance.and_then(|name| instances.get(name));
            with_position(finding, instance, population, Some(document))
        }));
        validation.findings.sort_by_key(|finding| (finding.line.is_none(), finding.line, finding.column));
        validation.unevaluated.extend(log.unevaluated);
        validation.conclude();
    }
    validation.findings.sort_by_key(|finding| finding.known_mistake.is_some());
    crate::product::name_parts(validation, document, &population.schema);
}

/// The broken rules beyond the limit of the list were only counted, so they may all be known mistakes too.
fn doubt_unlisted(validation: &mut Validation) {
    let is_of_rule =
        |kind| matches!(kind, FindingKind::Where | FindingKind::Unique | FindingKind::Inverse | FindingKind::Rule);
    if let [Finding { kind, constraint: None, message, .. }] = &validation.findings[..]
        && is_of_rule(*kind)
    {
        validation.unevaluated.push(Unevaluated { constraint: None, instance: None, reason: message.clone() });
        validation.findings.clear();
    }
}

/// A record of an entity that the schema lacks masks the rules about what refers to its neighbours. If nothing else is
/// wrong with the file, those rules are evaluated as if the excused records were not there.
fn retry_masked(validation: &mut Validation, population: &Population, options: &ValidateOptions) {
    if validation.masked == 0 || !validation.findings.is_empty() || !validation.unevaluated.is_empty() {
        return;
    }
    let excused: FxHashSet<_> = validation.warnings.iter().map(|it| (&it.constraint, it.instance)).collect();
    let without_unknown_users = Population::new(population.schema.clone(), population.instances().to_vec());
    let retried = validate_population(&without_unknown_users, &options.clone().unexplained());
    // A rule that breaks only now may need the very records that were left out, so it stays masked.
    if retried.masked == 0
        && retried.unevaluated.is_empty()
        && retried.findings.iter().all(|it| excused.contains(&(&it.constraint, it.instance)))
    {
        validation.masked = 0;
    }
}
