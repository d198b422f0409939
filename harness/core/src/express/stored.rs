//! The EXPRESS files of the user's store. They are large, so one is read only when a schema in it is needed.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

use super::Source;

/// What the store has recorded of one file.
#[derive(Clone, Debug)]
pub struct StoredFile {
    pub path: PathBuf,
    pub schemas: Vec<String>,
    pub edition: Option<u8>,
    pub sha256: String,
    /// Pairs of a full name and a short name.
    pub short_names: Vec<(String, String)>,
    /// The command that stores the file again.
    pub repair_command: String,
}

impl StoredFile {
    /// Fails if the file is not as it was stored, since a part of a schema would give wrong verdicts.
    pub fn read(&self) -> Result<Source, String> {
        let damaged = |cause: String| format!("this stored file {cause}; run `{}`", self.repair_command);
        let bytes = std::fs::read(&self.path).map_err(|error| damaged(format!("cannot be read: {error}")))?;
        if Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect::<String>() != self.sha256 {
            return Err(damaged("has changed since it was stored".to_owned()));
        }
        Ok(Source::decode(self.path.display().to_string(), bytes))
    }
}
