//! What the store records of each EXPRESS file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::StoreError;
use crate::checksum::sha256;
use crate::express::{self, LongForm, Name, Source, StoredFile, long_forms};
use crate::shell;

const FORMAT: u64 = 1;
/// The longest name of an entry. File systems allow 255 bytes, and the longest official schema name has under 100.
const NAME_LIMIT: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StoreEntry {
    format: u64,
    /// The entry's file has this name, so it is not stored again.
    #[serde(skip)]
    pub(crate) name: String,
    /// The name of the EXPRESS file in the store's folder.
    pub(crate) file: String,
    pub(crate) schemas: Vec<String>,
    pub(crate) edition: Option<u8>,
    pub(crate) sha256: String,
    /// The address or the path that the file came from.
    pub(crate) source: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) short_names: Vec<(String, String)>,
}

/// An EXPRESS file that is ready to be stored.
pub(crate) struct NewFile {
    pub(crate) entry: StoreEntry,
    pub(super) bytes: Vec<u8>,
}

impl NewFile {
    /// `part` is the number of the module that the file belongs to. It goes into the file's name, where `--module` looks
    /// for it.
    pub(super) fn new(bytes: Vec<u8>, source: String, part: Option<u32>) -> Self {
        let (hash, schemas) = (sha256(&bytes), express::schema_names(bytes.clone()));
        let first = schemas.first().map_or("schema", Name::as_str);
        let (name, edition) = match long_forms().iter().find(|form| form.sha256 == hash) {
            Some(form) => (form.name.to_owned(), form.edition),
            None => {
                let edition = express::edition_in(&Source::decode("", bytes.clone()).text, first);
                let suffix = edition.map(|edition| format!("-e{edition}")).unwrap_or_default();
                (first.chars().take(NAME_LIMIT).chain(suffix.chars()).collect(), edition)
            }
        };
        let prefix = part.map(|part| format!("10303-{part}-")).unwrap_or_default();
        let file = format!("{prefix}{name}-{}.exp", &hash[..8]);
        let schemas = schemas.iter().map(ToString::to_string).collect();
        let entry =
            StoreEntry { format: FORMAT, name, file, schemas, edition, sha256: hash, source, short_names: Vec::new() };
        Self { entry, bytes }
    }
}

impl StoreEntry {
    pub(super) fn parse(json: &[u8], name: &str, path: PathBuf) -> Result<Self, StoreError> {
        let damaged = |cause: String| StoreError::Damaged { path: path.clone(), name: name.to_owned(), cause };
        let value: serde_json::Value = serde_json::from_slice(json).map_err(|error| damaged(error.to_string()))?;
        if let Some(format) = value["format"].as_u64().filter(|&format| format > FORMAT) {
            return Err(StoreError::Newer { path, format });
        }
        let entry: Self = serde_json::from_value(value).map_err(|error| damaged(error.to_string()))?;
        // Removing an entry deletes its file, so that file must be in the store.
        if Path::new(&entry.file).file_name() != Some(entry.file.as_ref()) {
            return Err(damaged("`file` is not a plain name".to_owned()));
        }
        Ok(Self { name: name.to_owned(), ..entry })
    }

    pub(super) fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }

    /// The download that has the same bytes, if there is one.
    pub(crate) fn long_form(&self) -> Option<&'static LongForm> {
        long_forms().iter().find(|form| form.sha256 == self.sha256)
    }

    pub(crate) fn to_stored_file(&self, folder: &Path) -> StoredFile {
        let [verb, argument] = self.long_form().map_or(["add", &self.source], |form| ["install", form.name]);
        StoredFile {
            path: folder.join(&self.file),
            schemas: self.schemas.clone(),
            edition: self.edition,
            sha256: self.sha256.clone(),
            short_names: self.short_names.clone(),
            repair_command: shell::join(["stepconform", "schemas", verb, argument]),
        }
    }
}
