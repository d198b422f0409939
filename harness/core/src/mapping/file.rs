//! Maps an exchange file: binds it to a schema of the module, maps the population, and gives each finding its line.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::model::PlacementAxes;
use super::write::assume::{Completed, complete};
use super::{Mapped, Mapping, MappingError, project};
use crate::bundled::Schemas;
use crate::express::{Schema, bare_schema_name};
use crate::part21::{self, Document};
use crate::population::{InstanceId, Population};
use crate::text::shortened;
use crate::validate::{
    Finding, FindingKind, Unevaluated, ValidateOptions, Validation, earlier_form_warning, earlier_imports_warning,
    how_to_get, names_protocol, select_schema, validate_population, validate_reading,
};

/// How many characters of a record a finding quotes.
const SOURCE_LIMIT: usize = 400;

impl Mapping {
    /// Finds the ARM objects in a MIM file, and validates them.
    ///
    /// The file may be of an application protocol that includes the module. Its schema is used if `schemas` has it.
    /// What exporters commonly leave out of such a file is assumed, with one warning for each practice. The rules of
    /// the MIM itself are left to [`validate`](crate::validate()).
    ///
    /// # Errors
    /// If the file passes a limit, is an ARM file already, or names a schema that has errors.
    pub fn to_arm(&self, file: impl Into<Vec<u8>>, schemas: &Schemas) -> Result<Mapped, MappingError> {
        self.document_to_arm(&read(file.into())?, schemas)
    }

    /// Writes a conforming MIM population that means what an ARM file means, or finds why there is none.
    ///
    /// # Errors
    /// If the file passes a limit, is a MIM file already, or names a schema that has errors.
    pub fn to_mim(&self, file: impl Into<Vec<u8>>, schemas: &Schemas) -> Result<Mapped, MappingError> {
        self.document_to_mim(&read(file.into())?, schemas)
    }

    #[doc(hidden)]
    pub fn document_to_arm(&self, document: &Document, schemas: &Schemas) -> Result<Mapped, MappingError> {
        refuse_level(document, &self.arm, "arm", "mim")?;
        let (mim, reading) = self.bind_mim(document, schemas)?;
        let Completed { population: mim, origins, warnings } = match self.assumes_practices_in(document) {
            true => complete(self, mim),
            false => Completed { population: mim, origins: Vec::new(), warnings: Vec::new() },
        };
        let mut mapped = self.advised_arm_of(&mim);
        let records = || mim.ids().take(document.len());
        mapped.uncovered = count_by_entity(document, records().filter(|&id| !mapped.coverage.has_instance(id)));
        mapped.sources.iter_mut().for_each(|sources| keep_to_file(sources, document.len(), &origins));
        mapped.warnings.splice(..0, warnings);
        add_positions(&mut mapped.warnings, document, records().map(|id| (mim[id].name, id)));
        let object_names = mapped.population.instances().iter().map(|object| object.name);
        let main_instances = mapped.sources.iter().map(|sources| sources[0]);
        add_positions(&mut mapped.findings, document, object_names.zip(main_instances));
        Ok(with_read_findings(mapped, reading))
    }

    /// A file that has a MIM form only under the modules of the earlier release is mapped with those.
    #[doc(hidden)]
    pub fn document_to_mim(&self, document: &Document, schemas: &Schemas) -> Result<Mapped, MappingError> {
        let mapped = self.exactly_to_mim(document, schemas)?;
        // Axes that are not perpendicular would be misread as the Z and X axes, which the earlier release had there.
        let is_about_axes = |finding: &Finding| {
            let names_y = |axes: &PlacementAxes| finding.rule == Some(self.arm.attribute_path(axes.y));
            finding.kind == FindingKind::Mapping && self.axes.iter().any(names_y)
        };
        if !mapped.findings.is_empty()
            && !mapped.findings.iter().any(is_about_axes)
            && let Some(earlier) = self.earlier.as_ref().and_then(|earlier| earlier.get())
            && let Ok(mut by_earlier) = earlier.exactly_to_mim(document, schemas)
            && by_earlier.findings.is_empty()
        {
            by_earlier.warnings.insert(0, earlier_form_warning(&mapped.findings[0]));
            return Ok(by_earlier);
        }
        Ok(mapped)
    }

    fn exactly_to_mim(&self, document: &Document, schemas: &Schemas) -> Result<Mapped, MappingError> {
        refuse_level(document, &self.mim, "mim", "arm")?;
        let (arm, mut reading) = self.bind(&self.arm, document, schemas)?;
        let rules = validate_population(&arm, &ValidateOptions::default());
        let mut mapped = if reading.findings.is_empty() && rules.findings.is_empty() {
            reading.unevaluated.extend(rules.unevaluated);
            self.mim_of(&arm)
        } else {
            self.refusal(&arm, rules.findings)
        };
        mapped.uncovered = count_by_entity(document, arm.ids().filter(|&id| arm.layout(id).leaves.is_empty()));
        for findings in [&mut mapped.findings, &mut mapped.warnings] {
            add_positions(findings, document, arm.ids().map(|id| (arm[id].name, id)));
        }
        Ok(with_read_findings(mapped, reading))
    }

    /// A file that names this MIM, or only modules, claims to follow their mappings and is read strictly.
    fn assumes_practices_in(&self, document: &Document) -> bool {
        let names: Vec<_> = document.schema_names().iter().map(|entry| bare_schema_name(entry)).collect();
        let names_own = names.iter().any(|name| name.trim_end_matches("_lf") == self.mim.name.as_str());
        let names_protocol = names.iter().any(|name| !name.ends_with("_mim") || name.starts_with("ap2"));
        names_protocol && !names_own && !self.assumptions.is_empty()
    }

    /// Reads a file of the schema `host` as a population of this mapping's MIM.
    ///
    /// Without `host`, the file is read as far as its entities are known.
    #[doc(hidden)]
    pub fn project(&self, document: &Document, host: Option<&Schema>) -> Population {
        project::project(&self.mim, host, &self.known_subtypes, document).0
    }

    /// A file that only the MIM of the earlier release can hold is read as a file of that larger schema.
    fn bind_mim(&self, document: &Document, schemas: &Schemas) -> Result<(Population, Validation), MappingError> {
        let (mim, reading) = self.bind(&self.mim, document, schemas)?;
        if let Some(first) = reading.findings.iter().find(|finding| finding.kind == FindingKind::Entity)
            && let Some(earlier) = self.earlier.as_ref().and_then(|earlier| earlier.get())
            && let (_, mut by_earlier) = earlier.bind(&earlier.mim, document, schemas)?
            && by_earlier.findings.is_empty()
        {
            by_earlier.warnings.insert(0, earlier_form_warning(first));
            return Ok((self.project(document, Some(&earlier.mim)), by_earlier));
        }
        Ok((mim, reading))
    }

    /// Binds the file to `schema`, which is the module's ARM or MIM. Also returns findings for what could not be read.
    fn bind(
        &self,
        schema: &Arc<Schema>,
        document: &Document,
        schemas: &Schemas,
    ) -> Result<(Population, Validation), MappingError> {
        let entries = document.schema_names();
        let is_own = matches!(&entries[..], [only] if bare_schema_name(only) == *schema.name);
        let (population, faults) = if schemas.sole().map_or(is_own, |sole| sole == schema.name) {
            Population::bind(Arc::clone(schema), document)
        } else {
            let selection = Some(select_schema(document, schemas)?).filter(|selection| !selection.is_fallback());
            let known_subtypes = if Arc::ptr_eq(schema, &self.mim) { &self.known_subtypes[..] } else { &[] };
            let host = selection.as_ref().map(|selection| &*selection.schema);
            project::project(schema, host, known_subtypes, document)
        };
        let mut validation = validate_reading(document, &population, faults);
        if !is_own {
            validation.unevaluated.extend(guessed_schema(document, schemas).map(|name| Unevaluated {
                constraint: None,
                instance: None,
                reason: format!("the schema {name} is not at hand, so its entities were taken for those of the module that have the same names; {}", how_to_get(&[&name])),
            }));
        }
        if schema.is_earlier && !schema.units[0].source().is_bundled {
            validation.warnings.push(earlier_imports_warning(schema));
        }
        Ok((population, validation))
    }
}

/// A schema that governs records of the file, and of which nothing is known. The entities of an application protocol
/// are known to be those of the modules.
fn guessed_schema(document: &Document, schemas: &Schemas) -> Option<String> {
    let is_unknown = |entry: &&String| schemas.identify(entry).is_none() && !names_protocol(entry);
    let entries = document.schema_names();
    let sections = document.named_sections().iter().filter(|section| !section.records.is_empty());
    let has_section =
        |entry: &&String| sections.clone().any(|it| bare_schema_name(&it.schema) == bare_schema_name(entry));
    let none_is_known = schemas.sole().is_none() && entries.iter().all(|entry| is_unknown(&entry));
    let guessed =
        entries.iter().filter(is_unknown).find(|entry| none_is_known || (entries.len() > 1 && has_section(entry)));
    guessed.map(|entry| bare_schema_name(entry))
}

fn read(bytes: Vec<u8>) -> Result<Document, MappingError> {
    part21::read(bytes).map_err(|error| MappingError::Unreadable(error.to_string()))
}

/// Takes the assumed instances out of an object's sources. The file has `count` instances of its own.
fn keep_to_file(sources: &mut Vec<InstanceId>, count: usize, origins: &[InstanceId]) {
    let main_instance = sources[0].index().checked_sub(count).map_or(sources[0], |added| origins[added]);
    sources.retain(|id| id.index() < count && *id != main_instance);
    sources.insert(0, main_instance);
}

/// Refuses a file that is already of `level`, the level of the schema `result` that it was to be mapped to.
fn refuse_level(document: &Document, result: &Schema, level: &str, other: &str) -> Result<(), MappingError> {
    let is_of_level =
        |name: &String| *name == *result.name || name.trim_end_matches("_lf").ends_with(&format!("_{level}"));
    match document.schema_names().iter().map(|entry| bare_schema_name(entry)).find(is_of_level) {
        Some(name) => Err(MappingError::Unreadable(format!(
            "the file is of {name}, which is already the {} level; map it to the {} instead",
            level.to_uppercase(),
            other.to_uppercase()
        ))),
        None => Ok(()),
    }
}

/// Puts the findings from reading the file before those from mapping it.
///
/// A fault in the header becomes a warning, because the header holds nothing that is mapped.
fn with_read_findings(mut mapped: Mapped, reading: Validation) -> Mapped {
    let (header, data): (Vec<_>, Vec<_>) =
        reading.findings.into_iter().partition(|finding| finding.kind == FindingKind::Header);
    mapped.findings.splice(..0, data);
    mapped.warnings.splice(..0, header.into_iter().chain(reading.warnings));
    mapped.unevaluated.extend(reading.unevaluated);
    mapped
}

/// Gives each finding the position and text of its record. `records` pairs instance names with their records.
fn add_positions(findings: &mut [Finding], document: &Document, records: impl Iterator<Item = (u64, InstanceId)>) {
    if findings.is_empty() {
        return;
    }
    let records: FxHashMap<_, _> = records.collect();
    for finding in findings {
        if let Some(record) = finding.instance.and_then(|name| records.get(&name)) {
            let (line, column) = document.position(document.record(record.index()).offset());
            (finding.line, finding.column) = (Some(line), Some(column));
            finding.source = Some(shortened(document.record_text(record.index()), SOURCE_LIMIT).into_owned());
        }
    }
}

/// The entities of a record as the file names them, whether or not the module has them.
pub(super) fn entity_name(document: &Document, id: InstanceId) -> String {
    let keywords: Vec<_> = document.record(id.index()).parts().map(|part| document.keyword(part.keyword())).collect();
    if keywords.is_empty() { "unreadable record".to_owned() } else { keywords.join(" & ").to_ascii_lowercase() }
}

fn count_by_entity(document: &Document, ids: impl Iterator<Item = InstanceId>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    ids.for_each(|id| *counts.entry(entity_name(document, id)).or_default() += 1);
    counts
}
