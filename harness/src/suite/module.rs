//! Finding and loading modules.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::Dir;

use super::case_file::{self, is_id_word, to_id_word};
use super::lookup::{FoundModule, look_up};
use super::manifest::{LevelEntry, ModuleManifest};
use super::{Case, CoverageGap, Folder, Level, Reading, SuiteError, earlier};
use crate::bundled::{ABSTRACT_TESTS, Schemas};
use crate::express::{Name, Schema, SchemaError};
use crate::mapping::{Mapping, MappingError};

const MANIFEST: &str = "module.toml";

/// An application module with its cases.
#[derive(Clone, Debug)]
pub(crate) struct Module {
    /// The part number, or for a folder without `module.toml` the folder's name.
    pub(crate) part: String,
    pub(crate) name: String,
    pub(crate) version: Option<u32>,
    pub(crate) folder: Folder,
    pub(crate) readings: Vec<Reading>,
    /// The written cases in the order of their files, followed by any derived cases.
    pub(crate) cases: Vec<Case>,
    /// The ids of the test purposes that the rule of another entity forbids, each with the reason.
    pub(super) impossible: BTreeMap<String, String>,
    /// The ids of the cases that an earlier release had, without the part number, each with why it was retired.
    retired: BTreeMap<String, String>,
    /// For each purpose for which no case could be derived, its id and the reason.
    pub(crate) gaps: BTreeMap<String, CoverageGap>,
    /// A warning for each level that is not tested, with the reason.
    pub(crate) warnings: Vec<String>,
    /// The EXPRESS files of a module that has no folder of its own.
    pub(crate) loose_files: Vec<PathBuf>,
    /// Whether the module fits only the bundled modules of the earlier release.
    needs_earlier_imports: bool,
    levels: BTreeMap<Level, LevelSchema>,
}

#[derive(Clone, Debug)]
struct LevelSchema {
    name: String,
    /// The clause of each declaration, by its name in lower case.
    clauses: BTreeMap<String, String>,
}

impl Module {
    /// As [`Module::select_among`], with no folder to look in.
    #[cfg(any(test, feature = "fuzzing"))]
    pub(crate) fn select(arguments: &[impl AsRef<Path>]) -> Result<Vec<Module>, SuiteError> {
        Module::select_among(arguments, &[])
    }

    /// As [`Module::select_among`], but leaves out a level that does not compile, if the module was found in separate
    /// files.
    pub(crate) fn find(arguments: &[impl AsRef<Path>], schema_paths: &[PathBuf]) -> Result<Vec<Module>, SuiteError> {
        let mut modules = Module::select_among(arguments, schema_paths)?;
        if modules.iter().any(|module| module.loose_files.len() > 1) {
            let catalogue = Module::catalogue(&modules, schema_paths)?;
            let loose = modules.iter_mut().filter(|module| module.loose_files.len() > 1);
            loose.for_each(|module| module.drop_broken_level(&catalogue));
        }
        if let Some(at) = earlier::first_in_need(&modules, schema_paths) {
            let warning = earlier::warning(&modules[at]);
            modules[at].warnings.push(warning);
            modules[at].needs_earlier_imports = true;
        }
        Ok(modules)
    }

    /// The modules that `--module` arguments name, each once; with none, all the bundled ones. A part number that is
    /// not bundled is looked up in `schema_paths`.
    pub(crate) fn select_among(
        arguments: &[impl AsRef<Path>],
        schema_paths: &[PathBuf],
    ) -> Result<Vec<Module>, SuiteError> {
        if arguments.is_empty() {
            return bundled_folders().into_iter().map(|dir| Module::load(Folder::Bundled(dir))).collect();
        }
        let mut modules: Vec<Module> = Vec::new();
        for argument in arguments {
            let module = Module::open(argument.as_ref(), schema_paths)?;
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

    /// The bundled module with this part number, or the module in this folder, or the one that `schema_paths` hold.
    pub(crate) fn open(argument: &Path, schema_paths: &[PathBuf]) -> Result<Module, SuiteError> {
        let bundled = bundled_folders();
        if let Some(dir) = bundled.iter().find(|dir| argument.as_os_str() == part_of(dir)) {
            return Module::load(Folder::Bundled(dir));
        }
        if argument.is_dir() {
            return Module::load(Folder::Disk(argument.to_owned()));
        }
        if let Some(part) = argument.to_str().and_then(|text| text.parse::<u32>().ok()) {
            match look_up(part, schema_paths)? {
                Some(FoundModule::Folder(path)) => return Module::named(Some(part), Folder::Disk(path)).read_folder(),
                Some(FoundModule::Files(files)) => return Ok(Module::of_files(part, files)),
                None => {}
            }
        }
        if argument.is_file() {
            let cause = "a module is a folder; put this file in one, as arm.exp or mim.exp";
            return Err(SuiteError::in_file(argument.display(), None, cause));
        }
        let parts: Vec<&str> = bundled.into_iter().map(part_of).collect();
        Err(SuiteError::new(format!(
            "no module `{}`: give a module's folder, or one of the part numbers {}, or another with --schema for the folder that holds its EXPRESS",
            argument.display(),
            parts.join(", ")
        )))
    }

    /// Whether a `--module` argument is the part number of a bundled module.
    pub(crate) fn is_bundled(argument: &str) -> bool {
        bundled_folders().into_iter().any(|dir| part_of(dir) == argument)
    }

    /// Whether an earlier release of this module had a case with this id, which was retired on purpose.
    pub(crate) fn has_retired(&self, id: &str) -> bool {
        id.split_once('/').is_some_and(|(part, rest)| part == self.part && self.retired.contains_key(rest))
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
        let files = modules.iter().flat_map(|module| &module.loose_files).chain(paths);
        let schemas = Schemas::from_arguments(&folders.chain(files.map(PathBuf::as_path)).collect::<Vec<_>>())?;
        let needs_earlier = modules.iter().any(|module| module.needs_earlier_imports);
        Ok(needs_earlier.then(|| schemas.earlier()).flatten().unwrap_or(schemas))
    }

    /// The module's schema at each of its levels.
    pub(crate) fn compile(&self, catalogue: &Schemas) -> Result<BTreeMap<Level, Arc<Schema>>, SchemaError> {
        self.levels.keys().map(|&level| Ok((level, self.compile_level(level, catalogue)?))).collect()
    }

    /// The module's schema at one of its levels. A bundled module keeps its own, whatever `catalogue` adds.
    pub(crate) fn compile_level(&self, level: Level, catalogue: &Schemas) -> Result<Arc<Schema>, SchemaError> {
        let name = self.schema(level).unwrap_or_default();
        if matches!(self.folder, Folder::Bundled(_)) { Schemas::bundled().get(name) } else { catalogue.get(name) }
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
        Module::named(None, folder).read_folder()
    }

    /// Fills the module in from its manifest, schemas and case files.
    fn read_folder(self) -> Result<Module, SuiteError> {
        let mut module = self;
        let mut entries = <[LevelEntry; 2]>::default();
        if let Some(file) = module.folder.read(MANIFEST)? {
            let manifest: ModuleManifest = file.parse_toml()?;
            file.check_format(&manifest.format)?;
            if !is_id_word(manifest.part.get_ref()) {
                return Err(file.error(manifest.part.span(), "`part` may hold only letters, digits, `-`, `_` and `.`"));
            }
            module.part = manifest.part.into_inner();
            module.name = manifest.name;
            module.version = manifest.version;
            module.impossible = manifest.impossible;
            module.retired = manifest.retired;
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

    /// An empty module, named after its folder.
    fn named(part: Option<u32>, folder: Folder) -> Module {
        let absolute = std::path::absolute(folder.path()).unwrap_or_else(|_| folder.path().to_owned());
        let name = absolute.file_name().map_or("module".into(), |name| name.to_string_lossy().into_owned());
        let part = part.map_or_else(|| to_id_word(&name), |part| part.to_string());
        let (version, readings, cases, impossible, retired, gaps, warnings, loose_files, levels) = Default::default();
        Module {
            part,
            name,
            version,
            folder,
            readings,
            cases,
            impossible,
            retired,
            gaps,
            warnings,
            loose_files,
            needs_earlier_imports: false,
            levels,
        }
    }

    fn of_files(part: u32, files: BTreeMap<Level, (PathBuf, Name)>) -> Module {
        let loose_files: Vec<PathBuf> = files.values().map(|(path, _)| path.clone()).collect();
        let mut module = Module::named(Some(part), Folder::Disk(loose_files.first().cloned().unwrap_or_default()));
        for (level, (_, name)) in files {
            module.name = name.trim_end_matches("_lf").trim_end_matches(&format!("_{level}")).replace('_', " ");
            module.levels.insert(level, LevelSchema { name: name.to_string(), clauses: BTreeMap::new() });
        }
        Module { loose_files, ..module }
    }

    /// If exactly one level does not compile, drops it with a warning. The user named neither file, and can still test
    /// the other.
    fn drop_broken_level(&mut self, catalogue: &Schemas) {
        let broken = self.levels.iter().filter_map(|(level, it)| Some((*level, catalogue.get(&it.name).err()?)));
        if let [(level, error)] = &broken.collect::<Vec<_>>()[..] {
            self.warnings.push(format!("module {}: its {level} is left out, since {error}", self.part));
            self.levels.remove(level);
        }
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
