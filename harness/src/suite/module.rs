//! Finding and loading modules.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::Dir;

use super::case_file::{self, is_id_word};
use super::manifest::{LevelEntry, Manifest};
use super::{Case, Folder, Level, Reading, SuiteError};
use crate::bundled::ABSTRACT_TESTS;
use crate::express::{Schema, SchemaError, Schemas};
use crate::mapping::{Mapping, MappingError};

const MANIFEST: &str = "module.toml";

/// An application module with its written cases.
#[derive(Clone, Debug)]
pub(crate) struct Module {
    /// The part number, or for a folder without `module.toml` the folder's name.
    pub(crate) part: String,
    pub(crate) name: String,
    pub(crate) version: Option<u32>,
    pub(crate) folder: Folder,
    pub(crate) readings: Vec<Reading>,
    /// In the order of their files.
    pub(crate) cases: Vec<Case>,
    levels: BTreeMap<Level, LevelSchema>,
}

#[derive(Clone, Debug)]
struct LevelSchema {
    name: String,
    /// By the declaration's name in lower case.
    clauses: BTreeMap<String, String>,
}

impl Module {
    /// The modules that `--module` arguments name, each once; with none, all the bundled ones.
    pub(crate) fn select(arguments: &[impl AsRef<Path>]) -> Result<Vec<Module>, SuiteError> {
        if arguments.is_empty() {
            return bundled_folders().into_iter().map(|dir| Module::load(Folder::Bundled(dir))).collect();
        }
        let mut modules: Vec<Module> = Vec::new();
        for argument in arguments {
            let module = Module::open(argument)?;
            match modules.iter().find(|earlier| earlier.part == module.part) {
                None => modules.push(module),
                Some(earlier) if earlier.folder.path() == module.folder.path() => {}
                Some(earlier) => {
                    return Err(SuiteError::new(format!(
                        "{} and {} are both module {}; select one of them",
                        earlier.folder.path().display(),
                        module.folder.path().display(),
                        module.part
                    )));
                }
            }
        }
        Ok(modules)
    }

    /// The bundled module with this part number, or else the module in this folder.
    pub(crate) fn open(argument: impl AsRef<Path>) -> Result<Module, SuiteError> {
        let argument = argument.as_ref();
        let bundled = bundled_folders();
        if let Some(dir) = bundled.iter().find(|dir| argument.as_os_str() == part_of(dir)) {
            return Module::load(Folder::Bundled(dir));
        }
        if argument.is_dir() {
            return Module::load(Folder::Disk(argument.to_owned()));
        }
        let parts: Vec<&str> = bundled.into_iter().map(part_of).collect();
        Err(SuiteError::new(format!(
            "no module `{}`: give a module's folder, or one of the part numbers {}",
            argument.display(),
            parts.join(", ")
        )))
    }

    /// The name of the module's schema at `level`, if it has one.
    pub(crate) fn schema(&self, level: Level) -> Option<&str> {
        self.levels.get(&level).map(|schema| schema.name.as_str())
    }

    /// A catalogue of the EXPRESS in the modules' folders, and then of that in `paths`.
    pub(crate) fn catalogue(modules: &[Module], paths: &[PathBuf]) -> Result<Schemas, SchemaError> {
        let has_express = |folder: &&Path| Level::BOTH.iter().any(|level| folder.join(format!("{level}.exp")).exists());
        let on_disk = modules.iter().filter(|module| matches!(module.folder, Folder::Disk(_)));
        let folders = on_disk.map(|module| module.folder.path()).filter(has_express);
        Schemas::from_arguments(&folders.chain(paths.iter().map(PathBuf::as_path)).collect::<Vec<_>>())
    }

    /// The module's schema at each of its levels. A bundled module keeps its own, whatever `catalogue` adds.
    pub(crate) fn compile(&self, catalogue: &Schemas) -> Result<BTreeMap<Level, Arc<Schema>>, SchemaError> {
        let bundled = Schemas::bundled();
        let catalogue = if matches!(self.folder, Folder::Bundled(_)) { &bundled } else { catalogue };
        self.levels.iter().map(|(level, schema)| Ok((*level, catalogue.get(&schema.name)?))).collect()
    }

    /// The module's mapping, if it has one.
    pub(crate) fn mapping(&self, catalogue: &Schemas) -> Result<Option<Arc<Mapping>>, MappingError> {
        match &self.folder {
            Folder::Bundled(_) => Mapping::bundled(&self.part).map(Some),
            Folder::Disk(path) if path.join("mapping.map").exists() => Mapping::from_folder(path, catalogue).map(Some),
            Folder::Disk(_) => Ok(None),
        }
    }

    /// The clause that holds a declaration, given its name in lower case.
    pub(crate) fn clause_of(&self, level: Level, declaration: &str) -> Option<&str> {
        self.levels.get(&level)?.clauses.get(declaration).map(String::as_str)
    }

    fn load(folder: Folder) -> Result<Module, SuiteError> {
        let mut module = Module::named_after(folder);
        let mut entries = <[LevelEntry; 2]>::default();
        if let Some(file) = module.folder.read(MANIFEST)? {
            let manifest: Manifest = file.parse_toml()?;
            file.check_format(&manifest.format)?;
            if !is_id_word(manifest.part.get_ref()) {
                return Err(file.error(manifest.part.span(), "`part` may hold only letters, digits, `-`, `_` and `.`"));
            }
            module.part = manifest.part.into_inner();
            module.name = manifest.name;
            module.version = manifest.version;
            module.readings = manifest.reading.into_iter().map(|(id, entry)| entry.into_reading(id)).collect();
            entries = [manifest.arm, manifest.mim];
        }
        for (level, entry) in Level::BOTH.into_iter().zip(entries) {
            module.add_level(level, entry)?;
        }
        if module.levels.is_empty() {
            let cause = "not a module: the folder holds neither arm.exp nor mim.exp";
            return Err(SuiteError::in_file(module.folder.path().display(), None, cause));
        }
        module.cases = case_file::load_cases(&module)?;
        Ok(module)
    }

    fn named_after(folder: Folder) -> Module {
        let path = std::path::absolute(folder.path()).unwrap_or_else(|_| folder.path().to_owned());
        let name = path.file_name().map_or("module".into(), |name| name.to_string_lossy().into_owned());
        let part = name.replace(|character: char| !is_id_word(character.encode_utf8(&mut [0; 4])), "-");
        Module { part, name, version: None, folder, readings: Vec::new(), cases: Vec::new(), levels: BTreeMap::new() }
    }

    fn add_level(&mut self, level: Level, entry: LevelEntry) -> Result<(), SuiteError> {
        let name = match entry.schema {
            Some(name) => name,
            None => match self.folder.read(format!("{level}.exp"))? {
                Some(file) => file.first_schema_name()?,
                None => return Ok(()),
            },
        };
        let clauses = entry.clauses.into_iter().map(|(name, clause)| (name.to_ascii_lowercase(), clause)).collect();
        self.levels.insert(level, LevelSchema { name, clauses });
        Ok(())
    }
}

fn bundled_folders() -> Vec<&'static Dir<'static>> {
    let mut folders: Vec<_> = ABSTRACT_TESTS.dirs().filter(|dir| dir.contains(dir.path().join(MANIFEST))).collect();
    folders.sort_by_key(|dir| dir.path());
    folders
}

/// A bundled folder is named `<part>-<name>`.
fn part_of(dir: &'static Dir<'static>) -> &'static str {
    dir.path().to_str().and_then(|name| name.split('-').next()).unwrap_or_default()
}
