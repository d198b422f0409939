//! Which schemas a request names, and where their imports come from.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LintError, Request};
use crate::express::{Name, Schema, SchemaError, Schemas, WrittenSchema};
use crate::suite::{Folder, Level, Module};

pub(super) struct Target {
    pub written: WrittenSchema,
    /// A bundled schema imports only bundled ones.
    pub is_bundled: bool,
}

#[derive(Default)]
pub(super) struct Targets {
    pub all: Vec<Target>,
    /// The linted files, then those of `--schema`, then the bundled ones.
    pub schemas: Schemas,
    /// The file and the offset of each target.
    places: FxHashSet<(PathBuf, u32)>,
    /// For the name of a type, the linted schemas that extend one of that name.
    extenders: FxHashMap<Name, Vec<Name>>,
    foreign: Mutex<FxHashMap<Name, Arc<Foreign>>>,
}

type Foreign = OnceLock<Option<Arc<Schema>>>;

impl Targets {
    pub fn gather(request: &Request) -> (Targets, Vec<LintError>) {
        let mut targets = Targets::default();
        let mut errors: Vec<_> = request.paths.iter().filter_map(|path| targets.add_path(path).err()).collect();
        if request.paths.is_empty() || !request.modules.is_empty() {
            match Module::select(request.modules) {
                Ok(modules) => errors.extend(modules.iter().filter_map(|module| targets.add_module(module).err())),
                Err(error) => errors.push(error.into()),
            }
        }
        if let Err(error) = targets.schemas.add_arguments(request.search_paths) {
            // Without the schemas that they import, the findings would mislead.
            targets.all.clear();
            errors.push(error.into());
        }
        (targets, errors)
    }

    /// Whether this schema gets a report of its own.
    pub fn has(&self, file: &str, schema: Name) -> bool {
        self.all.iter().any(|target| target.written.name() == Some(schema) && target.written.source().path == file)
    }

    pub fn extenders(&self, extended: Name) -> impl Iterator<Item = Name> {
        self.extenders.get(&extended).into_iter().flatten().copied()
    }

    /// A schema that a string names, but that is not imported. It may have errors.
    pub fn foreign(&self, name: Name) -> Option<Arc<Schema>> {
        let mut known = self.foreign.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let cell = Arc::clone(known.entry(name).or_default());
        drop(known);
        cell.get_or_init(|| self.schemas.resolve_written(&self.schemas.written(&name)?).map(Arc::new)).clone()
    }

    fn add_path(&mut self, path: &Path) -> Result<(), LintError> {
        self.schemas.add_written(path)?.into_iter().for_each(|written| self.add(written, false));
        Ok(())
    }

    fn add_module(&mut self, module: &Module) -> Result<(), LintError> {
        if let Folder::Disk(path) = &module.folder {
            return self.add_path(path);
        }
        for name in Level::BOTH.into_iter().filter_map(|level| module.schema(level)) {
            self.add(Schemas::bundled().written(name).ok_or_else(|| SchemaError::NotFound(name.to_owned()))?, true);
        }
        Ok(())
    }

    /// A file that is named twice is linted once.
    fn add(&mut self, written: WrittenSchema, is_bundled: bool) {
        let path = PathBuf::from(&written.source().path);
        let path = path.canonicalize().ok().filter(|_| !is_bundled).unwrap_or(path);
        if self.places.insert((path, written.span().start)) {
            written.extended_types().for_each(|name| self.extenders.entry(name).or_default().extend(written.name()));
            self.all.push(Target { written, is_bundled });
        }
    }
}
