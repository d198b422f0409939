//! Reads the files that `schemas add` is given.

use std::collections::BTreeSet;
use std::path::Path;

use super::NewFile;
use crate::bundled::Schemas;
use crate::express::{WrittenSchema, is_express};
use crate::folder_search::files_under;
use crate::suite::part_by_place;

/// The EXPRESS file at `path`, or those in that folder and below it. Each that cannot be used gives a message.
pub(crate) fn read_local_files(path: &Path) -> Vec<Result<NewFile, String>> {
    if !path.is_dir() {
        return vec![read(path)];
    }
    let found = files_under(path, is_express);
    if found.is_empty() {
        return vec![Err(format!("{}: this folder holds no EXPRESS schema (*.exp)", path.display()))];
    }
    let found = found.into_iter().map(|file| file.map_err(|(path, cause)| format!("{}: {cause}", path.display())));
    found.map(|file| read(&file?)).collect()
}

/// Only the syntax is checked, since the schemas that the file imports may be stored later.
fn read(path: &Path) -> Result<NewFile, String> {
    let failed = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
    // The file is read twice, which a pipe would not allow.
    if !std::fs::metadata(path).map_err(|error| failed(&error))?.is_file() {
        return Err(failed(&"this is no regular file"));
    }
    let mut schemas = Schemas::bundled();
    let written = schemas.add_written(path).map_err(|error| error.to_string())?;
    if let Some(error) = written.iter().flat_map(WrittenSchema::syntax_errors).next() {
        return Err(error.to_string());
    }
    if written.iter().all(|schema| schema.name().is_none()) {
        return Err(failed(&"this file declares no EXPRESS schema"));
    }
    let source = std::path::absolute(path).map_err(|error| failed(&error))?.display().to_string();
    let mut file = NewFile::new(std::fs::read(path).map_err(|error| failed(&error))?, source, part_by_place(path));
    let declared: BTreeSet<_> = written.iter().flat_map(WrittenSchema::declarations).map(|(name, _)| name).collect();
    let own = schemas.short_names().iter().filter(|(full, _)| declared.contains(full));
    file.entry.short_names = own.map(|(full, short)| (full.to_string(), short.to_string())).collect();
    Ok(file)
}
