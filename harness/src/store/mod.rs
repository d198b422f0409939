//! The user's store of EXPRESS files, which every command searches.
//!
//! Each file has an entry beside it, `NAME.json`, and there is no common index. Two commands can therefore store at the
//! same time. The file is written first, under a name that holds its hash, so an entry never describes another file.

mod download;
mod entry;
mod local;

use std::path::{Path, PathBuf};
use std::{fs, io};

use etcetera::BaseStrategy;

pub(crate) use download::{DEFAULT_ADDRESS, Downloader, long_forms_named};
pub(crate) use entry::{NewFile, StoreEntry};
pub(crate) use local::read_local_files;

use crate::express::StoredFile;
use crate::files::{WriteError, write_file};

pub(crate) struct SchemaStore {
    folder: PathBuf,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("there is no data folder for the store of schemas; name one in STEPCONFORM_HOME")]
    NoHome,
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("{}: this entry of the store is damaged ({cause}); `stepconform schemas remove {name}` removes it", path.display())]
    Damaged { path: PathBuf, name: String, cause: String },
    #[error("{}: format {format} is newer than this release reads; update stepconform", path.display())]
    Newer { path: PathBuf, format: u64 },
    #[error(transparent)]
    Write(#[from] WriteError),
}

impl SchemaStore {
    /// The store in `STEPCONFORM_HOME`, or else in the user's data folder. It need not exist.
    pub(crate) fn locate() -> Result<Self, StoreError> {
        let home = match std::env::var_os("STEPCONFORM_HOME").filter(|home| !home.is_empty()) {
            Some(home) => PathBuf::from(home),
            None => etcetera::choose_base_strategy().map_err(|_| StoreError::NoHome)?.data_dir().join("stepconform"),
        };
        Ok(Self { folder: home.join("schemas") })
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The entries in the order of their names, and an error for each one that cannot be read.
    pub(crate) fn entries(&self) -> (Vec<StoreEntry>, Vec<StoreError>) {
        let (mut entries, mut errors) = (Vec::new(), Vec::new());
        for name in self.names().map_err(|error| errors.push(error)).unwrap_or_default() {
            entries.extend(self.entry(&name).map_err(|error| errors.push(error)).unwrap_or_default());
        }
        (entries, errors)
    }

    /// The names of the entries, readable or not.
    pub(crate) fn names(&self) -> Result<Vec<String>, StoreError> {
        let listed = match fs::read_dir(&self.folder) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            listed => listed.and_then(Iterator::collect::<io::Result<Vec<_>>>).map_err(failed(&self.folder))?,
        };
        let name = |file: &fs::DirEntry| Some(file.file_name().to_str()?.strip_suffix(".json")?.to_owned());
        let mut names: Vec<_> = listed.iter().filter_map(name).filter(|name| !name.starts_with('.')).collect();
        names.sort();
        Ok(names)
    }

    pub(crate) fn entry(&self, name: &str) -> Result<Option<StoreEntry>, StoreError> {
        let path = self.entry_path(name);
        match fs::read(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            read => StoreEntry::parse(&read.map_err(failed(&path))?, name, path).map(Some),
        }
    }

    /// The files in the order in which they are searched: the user's own first, and a later edition before an earlier.
    pub(crate) fn search_order(&self, mut entries: Vec<StoreEntry>) -> Vec<StoredFile> {
        entries.sort_by_key(|entry| (entry.long_form().is_some(), std::cmp::Reverse(entry.edition)));
        entries.iter().map(|entry| entry.to_stored_file(&self.folder)).collect()
    }

    /// Stores a file, in place of any that has the same name.
    pub(crate) fn put(&self, NewFile { entry, bytes }: &NewFile) -> Result<(), StoreError> {
        let replaced = self.replaceable_entry(&entry.name)?;
        write_file(&self.folder.join(&entry.file), bytes)?;
        write_file(&self.entry_path(&entry.name), entry.to_json().as_bytes())?;
        replaced.filter(|old| old.file != entry.file).map_or(Ok(()), |old| remove_file(&self.folder.join(old.file)))
    }

    pub(crate) fn remove(&self, name: &str) -> Result<(), StoreError> {
        let entry = self.replaceable_entry(name)?;
        remove_file(&self.entry_path(name))?;
        entry.map_or(Ok(()), |entry| remove_file(&self.folder.join(entry.file)))
    }

    /// The entry with this name. A damaged one counts as absent, but one that a newer release wrote must be left alone.
    pub(crate) fn replaceable_entry(&self, name: &str) -> Result<Option<StoreEntry>, StoreError> {
        match self.entry(name) {
            Err(StoreError::Damaged { .. }) => Ok(None),
            result => result,
        }
    }

    fn entry_path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.json"))
    }
}

fn remove_file(path: &Path) -> Result<(), StoreError> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result.map_err(failed(path)),
    }
}

fn failed(path: &Path) -> impl Fn(io::Error) -> StoreError {
    move |cause| StoreError::Io { path: path.to_owned(), cause }
}
