//! This crate's own reading of a suite's files. The built-in implementation and the judge share it.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use crate::express::{Schema, SchemaError, Schemas};
use crate::part21::{self, Document};
use crate::population::Population;
use crate::suite::{Folder, Module};
use crate::validate::{Finding, FindingKind, ValidateError, ValidateOptions, Validation, validate_document};

/// The default knows the bundled modules.
#[derive(Default)]
pub(crate) struct Engine {
    /// With the user's modules and `--schema`.
    pub(crate) schemas: Schemas,
    /// The parts of the modules that are not bundled.
    users_modules: BTreeSet<String>,
}

/// A file, validated strictly.
pub(crate) struct Examined {
    pub(crate) validation: Validation,
    pub(crate) population: Population,
}

impl Engine {
    /// Fails if a schema of a user's module is broken, since none of its cases could be judged.
    pub(crate) fn new(modules: &[Module], schema_paths: &[PathBuf]) -> Result<Self, SchemaError> {
        let users: Vec<&Module> = modules.iter().filter(|module| matches!(module.folder, Folder::Disk(_))).collect();
        let schemas = Module::catalogue(modules, schema_paths)?;
        for case in users.iter().flat_map(|module| &module.cases) {
            schemas.get(&case.schema)?;
        }
        Ok(Self { schemas, users_modules: users.iter().map(|module| module.part.clone()).collect() })
    }

    /// A bundled module's cases are written for its bundled schemas, not for another edition that the user has added.
    pub(crate) fn schema(&self, module: &str, name: &str) -> Result<Arc<Schema>, SchemaError> {
        let bundled = Schemas::bundled();
        let is_bundled = !self.users_modules.contains(module) && bundled.contains(name);
        if is_bundled { bundled.get(name) } else { self.schemas.get(name) }
    }

    /// Validates a file strictly under the schema `name`, which it must also declare.
    pub(crate) fn examine(&self, module: &str, name: &str, file: &[u8]) -> Result<Examined, ValidateError> {
        let schema = self.schema(module, name)?;
        let document = part21::read(file.to_vec())?;
        let (mut validation, population) =
            validate_document(&document, schema, &ValidateOptions::default().strict(true));
        validation.findings.extend(other_schema(&document, name));
        Ok(Examined { validation, population })
    }

    /// Reads a file that is known to conform.
    pub(crate) fn bind(&self, module: &str, name: &str, file: &[u8]) -> Result<Population, ValidateError> {
        Ok(Population::bind(self.schema(module, name)?, &part21::read(file.to_vec())?).0)
    }
}

fn other_schema(document: &Document, name: &str) -> Option<Finding> {
    let bare = |entry: &str| Schemas::stem(entry).trim_end_matches("_lf").to_owned();
    let declared = document.schema_names();
    let message = format!("FILE_SCHEMA names '{}', not {}", declared.first()?, name.to_uppercase());
    declared.iter().all(|entry| bare(entry) != bare(name)).then(|| Finding::new(FindingKind::Header, message))
}
