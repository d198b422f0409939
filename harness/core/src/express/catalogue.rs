//! The schemas that a run can choose from, each compiled when it is first asked for.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::files::{self, SchemaFile};
use super::resolve::{SchemaInFile, resolve};
use super::{Name, NamedEdition, Schema, SchemaError, Source, StoredFile};

/// A set of EXPRESS files, and the schemas compiled from them so far.
///
/// An added schema takes the place of a bundled one with the same name. The default catalogue has no bundled schemas.
#[derive(Debug, Default)]
pub struct SchemaCatalogue {
    bundled: Option<&'static BundledSchemas>,
    files: Vec<Arc<SchemaFile>>,
    short_names: Vec<(Name, Name)>,
    /// One entry for each text or path that the user named: its schema, if it is a single file with a single schema.
    named_paths: Vec<Option<Name>>,
    /// Each path that the user named, with all the schemas found there.
    names_by_path: Vec<(PathBuf, Vec<Name>)>,
    /// Whether the bundled schemas are those of the earlier release.
    is_earlier: bool,
    cache: CatalogueCache,
}

/// What was computed from the files. It is emptied when a file is added.
#[derive(Debug, Default)]
struct CatalogueCache {
    compiled: Mutex<FxHashMap<Vec<Name>, Arc<OnceLock<CompileResult>>>>,
    /// For each file, the catalogue in which that file comes first.
    reordered: OnceLock<Vec<OnceLock<SchemaCatalogue>>>,
}

/// The schemas that a program carries with it. All of its catalogues share them, so each is compiled only once.
#[derive(Debug)]
pub(crate) struct BundledSchemas {
    pub catalogue: SchemaCatalogue,
    /// The rules of these schemas on which the official long forms disagree, one name a line.
    pub edition_dependent_rules: &'static str,
    /// The schemas that the earlier release bundled, which files and modules of users may still need.
    pub earlier: Option<fn() -> &'static BundledSchemas>,
}

type CompileResult = Result<Arc<Schema>, SchemaError>;

impl SchemaCatalogue {
    pub(crate) fn with_bundled(bundled: &'static BundledSchemas) -> Self {
        SchemaCatalogue { bundled: Some(bundled), ..Self::default() }
    }

    /// A catalogue of embedded files, each given by its path and its contents. Files of other kinds are skipped.
    pub(crate) fn from_embedded(embedded: &[(&Path, &[u8])], is_earlier: bool) -> Self {
        let mut catalogue = Self { is_earlier, ..Self::default() };
        catalogue.add_found(files::read_embedded(embedded));
        catalogue
    }

    /// The same added schemas, over the bundled schemas of the earlier release. `None` if this is that catalogue.
    pub(crate) fn earlier(&self) -> Option<Self> {
        Some(SchemaCatalogue { bundled: Some(self.bundled?.earlier?()), is_earlier: true, ..self.without_cache() })
    }

    fn without_cache(&self) -> Self {
        SchemaCatalogue {
            bundled: self.bundled,
            files: self.files.clone(),
            short_names: self.short_names.clone(),
            named_paths: self.named_paths.clone(),
            names_by_path: self.names_by_path.clone(),
            is_earlier: self.is_earlier,
            cache: CatalogueCache::default(),
        }
    }

    /// The same schemas, but `name` means the edition that best fits this entry of FILE_SCHEMA.
    #[doc(hidden)]
    pub fn with_edition_for(&self, entry: &str, name: Name) -> &Self {
        let named = NamedEdition::of(entry, &name);
        if named == NamedEdition::Unstated || self.sole().is_some() {
            return self;
        }
        let candidates = || self.files.iter().enumerate().filter(|(_, file)| file.names.contains(&name));
        // A file that does not tell its edition may be the right one, so it ranks before those that are not.
        let rank = |file: &SchemaFile| {
            let distance = file.edition.map(|edition| named.distance_to(edition));
            (distance > Some(0), file.is_stored(), distance.is_none(), distance)
        };
        match (candidates().next(), candidates().min_by_key(|(_, file)| rank(file))) {
            (Some((first, _)), Some((best, _))) if best != first => self.with_first(best),
            _ => self,
        }
    }

    fn with_first(&self, file: usize) -> &Self {
        let reordered = self.cache.reordered.get_or_init(|| self.files.iter().map(|_| OnceLock::new()).collect());
        reordered[file].get_or_init(|| {
            let mut catalogue = self.without_cache();
            catalogue.files[..=file].rotate_right(1);
            catalogue
        })
    }

    #[doc(hidden)]
    pub fn is_earlier(&self) -> bool {
        self.is_earlier
    }

    /// Adds a file or folder that the user named. It is an error if it holds no schema.
    pub(crate) fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), SchemaError> {
        let (path, first) = (path.as_ref(), self.files.len());
        self.add_search_path(path)?;
        if self.files.len() == first {
            return Err(SchemaError::empty_folder(path));
        }
        self.named_paths.push(if path.is_dir() { None } else { self.files[first].sole_name() });
        let names = self.files[first..].iter().flat_map(|file| file.names.iter().copied());
        self.names_by_path.push((path.to_owned(), names.collect()));
        Ok(())
    }

    /// Adds EXPRESS text, which messages call `file_name`.
    pub(crate) fn add_text(&mut self, file_name: &str, text: &str) -> Result<(), SchemaError> {
        let file = SchemaFile::new(Source::new(file_name, text));
        file.expect_a_schema()?;
        self.named_paths.push(file.sole_name());
        self.files.push(file);
        self.cache = CatalogueCache::default();
        Ok(())
    }

    /// Whether a schema has this name, in any letter case.
    pub(crate) fn contains(&self, name: &str) -> bool {
        self.file_of(super::name(name)).is_some()
    }

    /// Adds a file or folder in which to look for schemas. A folder may be empty.
    pub(crate) fn add_search_path(&mut self, path: &Path) -> Result<(), SchemaError> {
        let found = files::read_path(path)?;
        if !path.is_dir() {
            found.0.iter().try_for_each(|file| file.expect_a_schema())?;
        }
        self.add_found(found);
        Ok(())
    }

    pub(crate) fn add_stored(&mut self, stored: &'static [StoredFile]) {
        let pairs = stored.iter().flat_map(|file| &file.short_names);
        let short_names = pairs.map(|(full, short)| (super::name(full), super::name(short))).collect();
        self.add_found((stored.iter().map(SchemaFile::in_store).collect(), short_names));
    }

    pub(super) fn add_found(&mut self, (files, short_names): files::FoundFiles) {
        self.files.extend(files);
        self.short_names.extend(short_names);
        self.cache = CatalogueCache::default();
    }

    /// The schema that overrides FILE_SCHEMA. There is one if the user named exactly one file, and it declares exactly
    /// one schema.
    #[doc(hidden)]
    pub fn sole(&self) -> Option<Name> {
        match self.named_paths[..] {
            [only] => only,
            _ => None,
        }
    }

    /// Finds the schema that an entry of FILE_SCHEMA names. The entry may have an object identifier or a dot after the
    /// name, and a missing or extra `_LF`.
    #[doc(hidden)]
    pub fn identify(&self, entry: &str) -> Option<Name> {
        let stem = bare_schema_name(entry);
        let other = stem.strip_suffix("_lf").map_or_else(|| format!("{stem}_lf"), str::to_owned);
        let spellings = [Name::from(&stem), Name::from(&other)];
        [Some(self), self.bundled_catalogue()]
            .into_iter()
            .flatten()
            .find_map(|schemas| spellings.into_iter().find(|&name| schemas.own_file(name).is_some()))
    }

    /// The names of the added schemas, in the order found, without those of the store.
    #[doc(hidden)]
    pub fn added_names(&self) -> impl Iterator<Item = Name> + '_ {
        self.files.iter().filter(|file| !file.is_stored()).flat_map(|file| file.names.iter().copied())
    }

    /// The names of the added schemas and of those in the store.
    #[doc(hidden)]
    pub fn unbundled_names(&self) -> impl Iterator<Item = Name> + '_ {
        self.files.iter().flat_map(|file| file.names.iter().copied())
    }

    /// The added and the stored files that declare this schema. The first is used.
    pub(crate) fn files_of(&self, name: Name) -> impl Iterator<Item = &SchemaFile> {
        self.files.iter().map(Arc::as_ref).filter(move |file| file.names.contains(&name))
    }

    /// The names of the schemas that this path added.
    #[doc(hidden)]
    pub fn names_at(&self, path: &Path) -> Vec<Name> {
        self.names_by_path.iter().find(|(added, _)| added == path).map(|(_, names)| names.clone()).unwrap_or_default()
    }

    /// Each pair of a full name and a short name that was added.
    #[doc(hidden)]
    pub fn short_names(&self) -> &[(Name, Name)] {
        &self.short_names
    }

    pub(crate) fn bundled(&self) -> Option<&'static BundledSchemas> {
        self.bundled
    }

    #[doc(hidden)]
    pub fn bundled_names(&self) -> impl Iterator<Item = Name> + use<> {
        self.bundled_catalogue().into_iter().flat_map(SchemaCatalogue::added_names)
    }

    #[doc(hidden)]
    pub fn get(&self, name: &str) -> CompileResult {
        self.union(&[super::name(name)])
    }

    /// Compiles a schema that imports all of `names` by USE, for a file that names several.
    pub(crate) fn union(&self, names: &[Name]) -> CompileResult {
        // A bundled schema imports only bundled ones, so it means the same whatever has been added.
        let is_added = names.iter().any(|&name| self.own_file(name).is_some());
        let owner = if is_added { self } else { self.bundled_catalogue().unwrap_or(self) };
        let mut compiled = owner.cache.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(compiled.entry(names.to_vec()).or_default());
        drop(compiled);
        cell.get_or_init(|| owner.compile(names)).clone()
    }

    fn compile(&self, names: &[Name]) -> CompileResult {
        let name = names.iter().map(Name::as_str).collect::<Vec<_>>().join("_and_");
        let file = match names {
            [only] => Arc::clone(self.file_of(*only).ok_or_else(|| SchemaError::NotFound(name.clone()))?),
            _ => {
                let imports: String = names.iter().map(|name| format!("USE FROM {name};\n")).collect();
                SchemaFile::new(Source::new("FILE_SCHEMA", format!("SCHEMA {name};\n{imports}END_SCHEMA;")))
            }
        };
        match file.syntax_of(Name::from(&name)).map(|syntax| self.resolve(syntax)) {
            Some(schema) if schema.errors().next().is_none() => {
                Ok(Arc::new(Schema { is_union: names.len() > 1, ..schema }))
            }
            // A user's schema may need a declaration that only the earlier release bundled.
            Some(schema) => match schema.has_bundled_unit().then(|| self.earlier()?.union(names).ok()).flatten() {
                Some(earlier) => Ok(earlier),
                None => Err(SchemaError::broken(name, schema.errors())),
            },
            None => Err(SchemaError::broken(name, file.parsed().syntax_errors.iter())),
        }
    }

    /// Resolves a schema even if it has errors. They are then among its diagnostics.
    pub(super) fn resolve(&self, governing: SchemaInFile) -> Schema {
        let mut short_names = self.short_names.clone();
        short_names.extend(self.bundled_catalogue().into_iter().flat_map(|bundled| &bundled.short_names));
        let home = Arc::clone(&governing.file);
        let find = |name| SchemaInFile::find(&home, name).or_else(|| self.file_of(name)?.syntax_of(name));
        let schema = resolve(governing, find, &short_names);
        Schema { is_earlier: self.is_earlier, short_names, ..schema }
    }

    pub(super) fn file_of(&self, name: Name) -> Option<&Arc<SchemaFile>> {
        self.own_file(name).or_else(|| self.bundled_catalogue()?.own_file(name))
    }

    fn bundled_catalogue(&self) -> Option<&'static SchemaCatalogue> {
        self.bundled.map(|bundled| &bundled.catalogue)
    }

    fn own_file(&self, name: Name) -> Option<&Arc<SchemaFile>> {
        self.files.iter().find(|file| file.names.contains(&name))
    }
}

/// The schema name in an entry of FILE_SCHEMA, in lower case and without an object identifier.
pub fn bare_schema_name(entry: &str) -> String {
    let letters = entry.trim_start().chars().take_while(|&letter| letter.is_ascii_alphanumeric() || letter == '_');
    letters.map(|letter| letter.to_ascii_lowercase()).collect()
}

#[cfg(any(test, feature = "_testing"))]
impl Schema {
    /// The first schema in `text`, which must have no errors.
    pub fn from_text(text: &str) -> Arc<Schema> {
        let mut schemas = SchemaCatalogue::default();
        schemas.add_text("test.exp", text).unwrap();
        let name = schemas.added_names().next().unwrap();
        schemas.get(&name).unwrap_or_else(|error| panic!("{error}"))
    }
}
