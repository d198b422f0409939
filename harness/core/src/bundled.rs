//! The embedded `abstract-tests/` folder, and the public type that supplies its schemas to the validator.
//!
//! The folder is embedded so that an installed binary needs no files beside it.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use include_dir::{Dir, include_dir};
use rustc_hash::FxHashMap;

use crate::express::{BundledSchemas, SchemaCatalogue, SchemaError, StoredFile};

pub static ABSTRACT_TESTS: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/$ABSTRACT_TESTS_FOLDER");

/// The folder that holds those files of the earlier release which have changed since. Their names end in `.old`, so
/// that a search for schemas does not find them.
const EARLIER_FOLDER: &str = "0.1.0";

static BUNDLED_SCHEMAS: LazyLock<BundledSchemas> = LazyLock::new(|| bundled_schemas(false));
static EARLIER_SCHEMAS: LazyLock<BundledSchemas> = LazyLock::new(|| bundled_schemas(true));

/// Only the command sets this. A program that uses the library therefore never depends on the user's store.
static STORED_FILES: OnceLock<Vec<StoredFile>> = OnceLock::new();

fn bundled_schemas(is_earlier: bool) -> BundledSchemas {
    let files = embedded_files(is_earlier);
    let files: Vec<_> = files.iter().map(|(path, contents)| (path.as_path(), *contents)).collect();
    let rules = ABSTRACT_TESTS.get_file("resources/edition-dependent.txt").and_then(|file| file.contents_utf8());
    BundledSchemas {
        catalogue: SchemaCatalogue::from_embedded(&files, is_earlier),
        edition_dependent_rules: rules.unwrap_or_default(),
        earlier: if is_earlier { None } else { Some(|| &EARLIER_SCHEMAS) },
    }
}

/// The path and contents of each embedded file, as this release has it or as the earlier one had it.
pub(crate) fn embedded_files(is_earlier: bool) -> Vec<(PathBuf, &'static [u8])> {
    let (mut folders, mut files) = (vec![&ABSTRACT_TESTS], Vec::new());
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs().filter(|folder| folder.path() != Path::new(EARLIER_FOLDER)));
        for file in folder.files() {
            let earlier = || ABSTRACT_TESTS.get_file(format!("{EARLIER_FOLDER}/{}.old", file.path().display()));
            files.push((file.path().to_owned(), is_earlier.then(earlier).flatten().unwrap_or(file).contents()));
        }
    }
    files
}

/// The name, in lower case, of the entity of ISO 10303 that has this short name. Letter case does not matter.
pub fn long_name(short_name: &str) -> Option<&'static str> {
    static LONG_NAMES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
        BUNDLED_SCHEMAS.catalogue.short_names().iter().map(|(long, short)| (short.as_str(), long.as_str())).collect()
    });
    LONG_NAMES.get(short_name.to_ascii_lowercase().as_str()).copied()
}

/// The bundled EXPRESS schemas, and any others that have been added.
///
/// An added schema takes the place of a bundled one with the same name.
///
/// ```
/// # use stepconform_core::Schemas;
/// let mut schemas = Schemas::bundled();
/// schemas.add_text("pegs.exp", "SCHEMA pegs; ENTITY peg; width : INTEGER; END_ENTITY; END_SCHEMA;")?;
/// assert!(schemas.contains("PEGS") && schemas.contains("External_class_mim"));
/// # Ok::<(), stepconform_core::SchemaError>(())
/// ```
pub struct Schemas(SchemaCatalogue);

impl Schemas {
    /// The schemas of the bundled modules, and those that they import.
    pub fn bundled() -> Self {
        Self(SchemaCatalogue::with_bundled(&BUNDLED_SCHEMAS))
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
        self.0.add_path(path)
    }

    /// Adds EXPRESS text. Messages call it `file_name`.
    ///
    /// # Errors
    ///
    /// [`SchemaError::Unreadable`] if the text declares no schema.
    pub fn add_text(&mut self, file_name: &str, text: &str) -> Result<(), SchemaError> {
        self.0.add_text(file_name, text)
    }

    /// Whether a schema has this name, in any letter case.
    pub fn contains(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    /// The bundled schemas, then those at the paths of `--schema`, then those in the default folders and the store.
    #[doc(hidden)]
    pub fn from_arguments(paths: &[impl AsRef<Path>]) -> Result<Self, SchemaError> {
        let mut schemas = Schemas::bundled();
        schemas.add_arguments(paths)?;
        Ok(schemas)
    }

    #[doc(hidden)]
    pub fn add_arguments(&mut self, paths: &[impl AsRef<Path>]) -> Result<(), SchemaError> {
        paths.iter().try_for_each(|path| self.add_path(path))?;
        Self::default_folders().iter().try_for_each(|folder| self.add_search_path(folder))?;
        self.add_stored(Self::stored_files());
        Ok(())
    }

    /// Makes [`Self::from_arguments`] search these files last, for the rest of the process. Only the first call counts.
    #[doc(hidden)]
    pub fn use_store(files: Vec<StoredFile>) {
        STORED_FILES.get_or_init(|| files);
    }

    #[doc(hidden)]
    pub fn stored_files() -> &'static [StoredFile] {
        STORED_FILES.get().map_or(&[], Vec::as_slice)
    }

    /// The same added schemas, over the bundled schemas of the earlier release.
    #[doc(hidden)]
    pub fn earlier(&self) -> Option<Self> {
        self.0.earlier().map(Self)
    }

    /// The folders listed in the environment variable `STEPCONFORM_SCHEMAS`.
    #[doc(hidden)]
    pub fn default_folders() -> Vec<PathBuf> {
        let defaults = std::env::var_os("STEPCONFORM_SCHEMAS").unwrap_or_default();
        std::env::split_paths(&defaults).filter(|folder| !folder.as_os_str().is_empty()).collect()
    }
}

impl Default for Schemas {
    fn default() -> Self {
        Self::bundled()
    }
}

impl fmt::Debug for Schemas {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Schemas").field("added", &Vec::from_iter(self.added_names())).finish_non_exhaustive()
    }
}

// Both crates reach the catalogue this way. It is no part of the public interface.
#[doc(hidden)]
impl Deref for Schemas {
    type Target = SchemaCatalogue;

    fn deref(&self) -> &SchemaCatalogue {
        &self.0
    }
}

#[doc(hidden)]
impl DerefMut for Schemas {
    fn deref_mut(&mut self) -> &mut SchemaCatalogue {
        &mut self.0
    }
}

#[cfg(test)]
mod tests {
    use super::long_name;

    #[test]
    fn a_short_name_gives_its_entity() {
        let expected = [Some("action_method"), Some("external_class_library"), None];
        assert_eq!(["ACTMTH", "excllb", "ACTION_METHOD"].map(long_name), expected);
    }
}
