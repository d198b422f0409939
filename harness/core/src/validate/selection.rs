//! Chooses the schema that a file is checked against.

use std::sync::Arc;

use super::availability::{how_to_get, other_edition, rival_note};
use crate::express::{Name, Schema, SchemaCatalogue, SchemaError, bare_schema_name, numbers_after_10303};
use crate::part21::Document;

/// The schemas of the application protocols that are built on the integrated resources, without any `_mim_lf`.
const PROTOCOLS: [&str; 12] = [
    "ap203_configuration_controlled_3d_design_of_mechanical_parts_and_assemblies",
    "ap209_multidisciplinary_analysis_and_design",
    "ap210_electronic_assembly_interconnect_and_packaging_design",
    "ap233_systems_engineering",
    "ap239_product_life_cycle_support",
    "ap242_managed_model_based_3d_engineering",
    "automotive_design",
    "automotive_design_cc1",
    "automotive_design_cc2",
    "config_control_design",
    "electronic_assembly_interconnect_and_packaging_design",
    "structural_analysis_design",
];

pub struct SchemaSelection {
    pub schema: Arc<Schema>,
    /// The name to report.
    pub name: Option<String>,
    /// Tells the user that another file declares the same schema.
    pub note: Option<String>,
    pub(crate) coverage: SchemaCoverage,
    /// Says that the schema is of another edition than the file names.
    pub(super) other_edition: Option<String>,
    /// Warnings about the file's FILE_SCHEMA.
    pub(crate) warnings: Vec<String>,
    /// Says what could not be checked, if the coverage is not whole.
    pub(crate) not_checked: String,
    /// The schemas that a DATA section may name, if they differ from `schema`. One that is not available is `None`.
    pub(super) section_schemas: Vec<(String, Option<Arc<Schema>>)>,
    /// The rules of a fallback schema that the file's own schema may have in another form, one name a line.
    edition_dependent_rules: &'static str,
    /// The schemas of the earlier release, if the file chose a schema that has a bundled part.
    pub(super) earlier: Option<SchemaCatalogue>,
}

/// How much of the file's own schema is available.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SchemaCoverage {
    Whole,
    /// The file names further schemas, whose entities are unknown.
    FirstOfSeveral,
    /// Only another edition of the file's schema is available, and it may lack some of the file's entities.
    OtherEdition,
    /// The file's schema is not available. The bundled modules, or an empty schema, are used instead.
    Fallback,
}

impl SchemaSelection {
    pub fn is_fallback(&self) -> bool {
        self.coverage == SchemaCoverage::Fallback
    }

    pub fn exactly(schema: Arc<Schema>) -> Self {
        let name = Some(schema.name.to_string());
        SchemaSelection {
            schema,
            name,
            note: None,
            coverage: SchemaCoverage::Whole,
            other_edition: None,
            warnings: Vec::new(),
            not_checked: String::new(),
            section_schemas: Vec::new(),
            edition_dependent_rules: "",
            earlier: None,
        }
    }

    /// Whether the official long forms disagree on this constraint of the fallback schema.
    pub(super) fn depends_on_edition(&self, constraint: &str) -> bool {
        self.edition_dependent_rules.lines().any(|line| line == constraint)
    }
}

pub fn select_schema(document: &Document, schemas: &SchemaCatalogue) -> Result<SchemaSelection, SchemaError> {
    let entries = document.schema_names();
    let first = entries.iter().find_map(|entry| Some((entry, identify(entry, schemas)?)));
    let schemas = first.map_or(schemas, |(entry, name)| schemas.with_edition_for(entry, name));
    let mut known: Vec<Name> = Vec::new();
    for name in entries.iter().filter_map(|entry| identify(entry, schemas)) {
        if !known.contains(&name) {
            known.push(name);
        }
    }
    let schema = match (schemas.sole(), known.first()) {
        (Some(sole), _) => schemas.get(&sole)?,
        // Two long forms declare many of the same names, so their union fails, and the first is used alone.
        (None, Some(first)) => schemas.union(&known).or_else(|_| schemas.get(first))?,
        (None, None) => return fallback(&entries, schemas),
    };
    let is_in_use = |entry: &&String| {
        identify(entry, schemas).is_some_and(|name| schema.units.iter().any(|unit| unit.name == name))
    };
    let (used, unused): (Vec<_>, Vec<_>) = entries.iter().partition(is_in_use);
    let mut selection = SchemaSelection::exactly(Arc::clone(&schema));
    if schema.has_bundled_unit() {
        selection.earlier = schemas.earlier();
    }
    selection.warnings.extend(used.iter().filter_map(|entry| super::object_identifier::fault(entry, schemas)));
    let is_exact = |entry: &&String| {
        let name = entry.split(['{', ' ']).find(|word| !word.is_empty()).unwrap_or_default();
        known.iter().any(|known| known.eq_ignore_ascii_case(name) && schemas.sole().is_none_or(|sole| sole == *known))
    };
    selection.other_edition = used.first().and_then(|entry| other_edition(entry, schema.name, schemas));
    if schemas.sole().is_none() {
        match &selection.other_edition {
            Some(_) => selection.coverage = SchemaCoverage::OtherEdition,
            None => selection.note = used.first().and_then(|entry| rival_note(entry, schema.name, schemas)),
        }
    }
    if !used.iter().any(is_exact)
        && selection.other_edition.is_none()
        && let Some(entry) = used.first().copied().or(entries.first())
    {
        selection
            .warnings
            .push(format!("FILE_SCHEMA names '{entry}', and the file is checked against {}", schema.name));
    }
    if schema.is_union {
        let own_schema =
            |entry: &String| Some((bare_schema_name(entry), Some(schemas.get(&identify(entry, schemas)?).ok()?)));
        selection.section_schemas.extend(entries.iter().filter_map(own_schema));
    }
    if !used.is_empty() && !unused.is_empty() {
        let others: Vec<_> = unused.iter().map(|entry| bare_schema_name(entry)).collect();
        selection.section_schemas.extend(others.iter().map(|name| (name.clone(), None)));
        selection.coverage = SchemaCoverage::FirstOfSeveral;
        selection.not_checked = format!(
            "FILE_SCHEMA also names {}, which is not at hand or does not combine with {}",
            others.join(" and "),
            schema.name
        );
    }
    Ok(selection)
}

/// Finds the schema of a FILE_SCHEMA entry by its name, or else one that can stand for it.
fn identify(entry: &str, schemas: &SchemaCatalogue) -> Option<Name> {
    schemas.identify(entry).or_else(|| schemas.unbundled_names().find(|name| stands_for(name, entry)))
}

/// Whether a schema can serve for a FILE_SCHEMA entry with another name. The drafts of a protocol had other names, but
/// the same part number. Each addendum and corrigendum of IFC has a name of its own.
pub(super) fn stands_for(schema: &str, entry: &str) -> bool {
    let name = bare_schema_name(entry);
    if let Some(release) = ifc_release(&name) {
        return ifc_release(schema) == Some(release);
    }
    // The module that implements protocol 2xx is part 4xx.
    let Some(protocol) = part_number(entry).and_then(|part| part.strip_prefix('4')) else { return false };
    let level = if name.contains("_arm") { "_arm_lf" } else { "_mim_lf" };
    schema.starts_with(&format!("ap2{protocol}_")) && schema.ends_with(level)
}

/// The `4x3` of `ifc4x3` and of `ifc4x3_add2`.
pub(super) fn ifc_release(schema: &str) -> Option<&str> {
    let release = schema.strip_prefix("ifc")?.split('_').next()?;
    release.starts_with(|letter: char| letter.is_ascii_digit()).then_some(release)
}

fn fallback(entries: &[String], schemas: &SchemaCatalogue) -> Result<SchemaSelection, SchemaError> {
    let name = entries.first().map(|entry| bare_schema_name(entry)).filter(|name| !name.is_empty());
    let (schema, checked) = match schemas.bundled() {
        Some(bundled) if entries.iter().any(|entry| uses_integrated_resources(entry)) => {
            let modules: Vec<_> = schemas.bundled_names().filter(|name| name.ends_with("_mim")).collect();
            let checked = "the syntax, and the rules of the bundled modules on the instances that they know,";
            (bundled.catalogue.union(&modules)?, checked)
        }
        _ => (Arc::default(), "the syntax and the references"),
    };
    let not_checked = match &name {
        None => format!("the file names no schema, so only {checked} were checked; name one with --schema"),
        Some(name) => {
            format!("the schema {name} is not at hand, so only {checked} were checked; {}", how_to_get(entries))
        }
    };
    let edition_dependent_rules = schemas.bundled().map_or("", |bundled| bundled.edition_dependent_rules);
    let unrelated = entries.iter().filter(|entry| !uses_integrated_resources(entry));
    Ok(SchemaSelection {
        schema,
        name,
        note: None,
        coverage: SchemaCoverage::Fallback,
        other_edition: None,
        warnings: Vec::new(),
        not_checked,
        section_schemas: unrelated.map(|entry| (bare_schema_name(entry), None)).collect(),
        edition_dependent_rules,
        earlier: None,
    })
}

/// Whether the entities of the bundled MIMs mean the same in this schema.
fn uses_integrated_resources(entry: &str) -> bool {
    names_protocol(entry) && !bare_schema_name(entry).contains("_arm")
}

/// Whether a FILE_SCHEMA entry is a schema of an application protocol, by its whole name or by the part number in its
/// object identifier.
pub(crate) fn names_protocol(entry: &str) -> bool {
    let name = bare_schema_name(entry);
    PROTOCOLS.contains(&name.trim_end_matches("_lf").trim_end_matches("_mim").trim_end_matches("_arm"))
        || part_number(entry).is_some_and(|part| part.len() == 3 && part.starts_with(['2', '4']))
}

/// The part of ISO 10303 that the object identifier of a FILE_SCHEMA entry names.
fn part_number(entry: &str) -> Option<&str> {
    numbers_after_10303(entry).next()
}
