//! The inputs and outputs of a run, kept until the result folder is written.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::{FileContents, RunError, Spool, StoredFile};
use crate::checksum::sha256;
use crate::suite::{Case, Origin, ReferencedFiles};

/// How many characters of a user's path a stored file's name keeps. File systems allow 255 bytes.
const NAME_LIMIT: usize = 100;
const SMALL_INPUT: usize = 1 << 20;

pub(super) struct EvidenceFiles {
    spool: Spool,
    /// Without a result folder, only small inputs are kept, from which the failures are grouped by cause.
    keeps_all: bool,
    files: Mutex<BTreeMap<String, FileContents>>,
}

impl EvidenceFiles {
    pub(super) fn new(spool: Option<Spool>) -> Self {
        Self { keeps_all: spool.is_some(), spool: spool.unwrap_or_else(Spool::new), files: Mutex::default() }
    }

    pub(super) fn keep(&self, path: String, bytes: Vec<u8>) -> Result<StoredFile, RunError> {
        let stored = StoredFile { path, sha256: sha256(&bytes) };
        if self.keeps_all || (stored.path.starts_with("inputs/") && bytes.len() <= SMALL_INPUT) {
            let contents = self.spool.add(bytes).map_err(RunError::new)?;
            self.files.lock().unwrap_or_else(PoisonError::into_inner).insert(stored.path.clone(), contents);
        }
        Ok(stored)
    }

    /// A stored name holds the file's hash, so a file that many assemblies refer to is stored once.
    pub(super) fn keep_referenced(
        &self,
        folder: &str,
        files: ReferencedFiles,
    ) -> Result<BTreeMap<String, StoredFile>, RunError> {
        let keep = |(name, bytes): (String, Vec<u8>)| {
            let path = format!("{folder}/referenced+{}+{}", &sha256(&bytes)[..16], plain_name(&name));
            Ok((name, self.keep(path, bytes)?))
        };
        files.into_iter().map(keep).collect()
    }

    /// Every file, by its path in the result folder.
    pub(super) fn all(&self) -> BTreeMap<String, FileContents> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// The name of a case's files, which no other case shares. No id of a suite holds a `+`, but a user's path may.
pub(super) fn file_name(case: &Case) -> String {
    if case.origin == Origin::User {
        format!("{}+{}", plain_name(&case.id), &sha256(case.id.as_bytes())[..8])
    } else {
        case.id.replace('/', "+")
    }
}

fn plain_name(path: &str) -> String {
    let plain = |character: char| match character {
        '/' => '+',
        'a'..='z' | 'A'..='Z' | '0'..='9' | '.' | '-' => character,
        _ => '_',
    };
    path.chars().take(NAME_LIMIT).map(plain).collect()
}
