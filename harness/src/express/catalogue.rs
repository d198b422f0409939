//! The schemas that a run can choose from, each compiled when it is first asked for.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::files::{self, SchemaFile};
use super::resolve::{SchemaSyntax, resolve};
use super::{Name, Schema, Source};

/// How many errors of a broken schema its message lists.
const LISTED_ERRORS: usize = 10;

/// The bundled EXPRESS schemas, and any others that have been added.
///
/// An added schema takes the place of a bundled one with the same name.
///
/// ```
/// let mut schemas = stepconform::Schemas::bundled();
/// schemas.add_text("pegs.exp", "SCHEMA pegs; ENTITY peg; width : INTEGER; END_ENTITY; END_SCHEMA;")?;
/// assert!(schemas.contains("PEGS") && schemas.contains("External_class_mim"));
/// # Ok::<(), stepconform::SchemaError>(())
/// ```
#[derive(Debug, Default)]
pub struct Schemas {
    files: Vec<Arc<SchemaFile>>,
    short_names: Vec<(Name, Name)>,
    /// For each path added by name, its schema if it is a file with just one.
    named_paths: Vec<Option<Name>>,
    /// Each path added by name, with all the schemas found there.
    names_by_path: Vec<(PathBuf, Vec<Name>)>,
    compiled: Mutex<FxHashMap<Vec<Name>, Arc<OnceLock<Compiled>>>>,
}

type Compiled = Result<Arc<Schema>, SchemaError>;

static BUNDLED: LazyLock<Schemas> = LazyLock::new(|| {
    let (files, short_names) = files::bundled();
    Schemas { files, short_names, ..Schemas::default() }
});

/// Why a schema cannot be used.
///
/// ```
/// use stepconform::{SchemaError, Schemas};
///
/// let error = Schemas::bundled().add_text("notes.txt", "no EXPRESS here").unwrap_err();
/// assert!(matches!(error, SchemaError::Unreadable { path, .. } if path == "notes.txt"));
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SchemaError {
    /// A file or folder cannot be read, or holds no schema.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    Unreadable {
        /// The path as it was given.
        path: String,
        /// What is wrong with it.
        cause: String,
    },
    /// No schema has this name.
    #[error("no schema is named {0}; name its EXPRESS file or folder with --schema")]
    NotFound(String),
    /// The schema, or one that it imports, has errors.
    #[error("the schema {name} has errors:\n  {}", errors.join("\n  "))]
    #[non_exhaustive]
    Broken {
        /// The schema that was asked for.
        name: String,
        /// The first errors, each with its file, line and column.
        errors: Vec<String>,
    },
}

impl Schemas {
    /// The schemas of the bundled modules, and those that they import.
    pub fn bundled() -> Self {
        Self::default()
    }

    /// Adds an EXPRESS file, or every `.exp` file in a folder and its subfolders.
    ///
    /// Of two schemas with one name, the first to be added is used. A schema is compiled, and its errors are found,
    /// only when a file needs it.
    ///
    /// # Errors
    ///
    /// [`SchemaError::Unreadable`] if the path cannot be read, or holds no schema.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), SchemaError> {
        let (path, first) = (path.as_ref(), self.files.len());
        self.search(path)?;
        if self.files.len() == first {
            return Err(files::empty_folder(path));
        }
        self.named_paths.push(self.files[first].sole_name().filter(|_| !path.is_dir()));
        let names = self.files[first..].iter().flat_map(|file| file.names.iter().copied());
        self.names_by_path.push((path.to_owned(), names.collect()));
        Ok(())
    }

    /// Adds EXPRESS text. Messages call it `file_name`.
    ///
    /// # Errors
    ///
    /// [`SchemaError::Unreadable`] if the text declares no schema.
    pub fn add_text(&mut self, file_name: &str, text: &str) -> Result<(), SchemaError> {
        let file = SchemaFile::new(Source::new(file_name, text));
        file.expect_a_schema()?;
        self.named_paths.push(file.sole_name());
        self.files.push(file);
        self.compiled = Mutex::default();
        Ok(())
    }

    /// Whether a schema has this name, in any letter case.
    pub fn contains(&self, name: &str) -> bool {
        self.file_of(super::name(name)).is_some()
    }

    /// The paths of `--schema`, and then the folders in `STEPCONFORM_SCHEMAS`.
    pub(crate) fn from_arguments(paths: &[impl AsRef<Path>]) -> Result<Self, SchemaError> {
        let mut schemas = Schemas::bundled();
        schemas.add_arguments(paths)?;
        Ok(schemas)
    }

    pub(crate) fn add_arguments(&mut self, paths: &[impl AsRef<Path>]) -> Result<(), SchemaError> {
        paths.iter().try_for_each(|path| self.add_path(path))?;
        Self::default_folders().iter().try_for_each(|folder| self.search(folder))
    }

    /// Those in `STEPCONFORM_SCHEMAS`.
    pub(crate) fn default_folders() -> Vec<PathBuf> {
        let defaults = std::env::var_os("STEPCONFORM_SCHEMAS").unwrap_or_default();
        std::env::split_paths(&defaults).filter(|folder| !folder.as_os_str().is_empty()).collect()
    }

    fn search(&mut self, path: &Path) -> Result<(), SchemaError> {
        let found = files::read_path(path)?;
        if !path.is_dir() {
            found.0.iter().try_for_each(|file| file.expect_a_schema())?;
        }
        self.add_found(found);
        Ok(())
    }

    pub(super) fn add_found(&mut self, (files, short_names): files::Found) {
        self.files.extend(files);
        self.short_names.extend(short_names);
        self.compiled = Mutex::default();
    }

    /// The schema to use whatever a file asks for: the one schema of the one file that was added.
    pub(crate) fn sole(&self) -> Option<Name> {
        match self.named_paths[..] {
            [only] => only,
            _ => None,
        }
    }

    /// The schema that an entry of FILE_SCHEMA means, which may carry an object identifier, a dot, or a wrong `_LF`.
    pub(crate) fn identify(&self, entry: &str) -> Option<Name> {
        let stem = Self::stem(entry);
        let other = stem.strip_suffix("_lf").map_or_else(|| format!("{stem}_lf"), str::to_owned);
        let spellings = [Name::from(&stem), Name::from(&other)];
        [self, &BUNDLED]
            .into_iter()
            .find_map(|schemas| spellings.into_iter().find(|&name| schemas.own_file(name).is_some()))
    }

    /// The bare name in an entry of FILE_SCHEMA, in lower case.
    pub(crate) fn stem(entry: &str) -> String {
        let letters = entry.trim_start().chars().take_while(|&letter| letter.is_ascii_alphanumeric() || letter == '_');
        letters.map(|letter| letter.to_ascii_lowercase()).collect()
    }

    /// The names of the added schemas, in the order found.
    pub(crate) fn added_names(&self) -> impl Iterator<Item = Name> + '_ {
        self.files.iter().flat_map(|file| file.names.iter().copied())
    }

    /// The added files that declare this schema. The first is used.
    pub(crate) fn paths_of(&self, name: Name) -> impl Iterator<Item = &str> {
        self.files.iter().filter(move |file| file.names.contains(&name)).map(|file| file.path.as_str())
    }

    /// The names of the schemas that this path added.
    pub(crate) fn names_at(&self, path: &Path) -> Vec<Name> {
        self.names_by_path.iter().find(|(added, _)| added == path).map(|(_, names)| names.clone()).unwrap_or_default()
    }

    pub(crate) fn bundled_names() -> impl Iterator<Item = Name> {
        BUNDLED.added_names()
    }

    pub(crate) fn get(&self, name: &str) -> Compiled {
        self.union(&[super::name(name)])
    }

    /// A schema that uses all of these, for a file that names several.
    pub(crate) fn union(&self, names: &[Name]) -> Compiled {
        // A bundled schema imports only bundled ones, so it means the same whatever has been added.
        let owner = if names.iter().any(|&name| self.own_file(name).is_some()) { self } else { &BUNDLED };
        let mut compiled = owner.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(compiled.entry(names.to_vec()).or_default());
        drop(compiled);
        cell.get_or_init(|| owner.compile(names)).clone()
    }

    fn compile(&self, names: &[Name]) -> Compiled {
        let name = names.iter().map(Name::as_str).collect::<Vec<_>>().join("_and_");
        let file = match names {
            [only] => Arc::clone(self.file_of(*only).ok_or_else(|| SchemaError::NotFound(name.clone()))?),
            _ => {
                let imports: String = names.iter().map(|name| format!("USE FROM {name};\n")).collect();
                SchemaFile::new(Source::new("FILE_SCHEMA", format!("SCHEMA {name};\n{imports}END_SCHEMA;")))
            }
        };
        let errors: Vec<String> = match file.syntax_of(Name::from(&name)).map(|syntax| self.resolve(syntax)) {
            Some(schema) if schema.errors().next().is_none() => return Ok(Arc::new(schema)),
            Some(schema) => schema.errors().map(ToString::to_string).collect(),
            None => file.parsed().syntax_errors.iter().map(ToString::to_string).collect(),
        };
        let more = (errors.len() > LISTED_ERRORS).then(|| format!("and {} more", errors.len() - LISTED_ERRORS));
        Err(SchemaError::Broken { name, errors: errors.into_iter().take(LISTED_ERRORS).chain(more).collect() })
    }

    /// Gives a schema even if it has errors, which are among its diagnostics.
    pub(super) fn resolve(&self, governing: SchemaSyntax) -> Schema {
        let short_names = [self.short_names.as_slice(), &BUNDLED.short_names].concat();
        let home = Arc::clone(&governing.file);
        let find = |name| SchemaSyntax::find(&home, name).or_else(|| self.file_of(name)?.syntax_of(name));
        resolve(governing, find, &short_names)
    }

    pub(super) fn file_of(&self, name: Name) -> Option<&Arc<SchemaFile>> {
        self.own_file(name).or_else(|| BUNDLED.own_file(name))
    }

    fn own_file(&self, name: Name) -> Option<&Arc<SchemaFile>> {
        self.files.iter().find(|file| file.names.contains(&name))
    }
}

#[cfg(test)]
impl Schema {
    /// The first schema in `text`, which must have no errors.
    pub(crate) fn from_text(text: &str) -> Arc<Schema> {
        let mut schemas = Schemas::bundled();
        schemas.add_text("test.exp", text).unwrap();
        let name = schemas.added_names().next().unwrap();
        schemas.get(&name).unwrap_or_else(|error| panic!("{error}"))
    }
}
