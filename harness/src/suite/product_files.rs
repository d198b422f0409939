//! An exchange file together with the files that hold its other parts.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use crate::files::TemporaryFolder;
use crate::part21::{self, Document};
use crate::product::{self, ProductModel, ProductSource};

/// The files that an exchange file refers to, by their paths relative to its folder, with `/` between the steps.
pub(crate) type ReferencedFiles = BTreeMap<String, Vec<u8>>;

/// Reads the product of `document`. Its external references are looked for among `referenced`, and nowhere else.
pub(crate) fn read_product(document: &Document, name: &str, referenced: &ReferencedFiles) -> io::Result<ProductModel> {
    if referenced.is_empty() {
        return Ok(product::read(document, &ProductSource { name, path: None, schemas: None }));
    }
    let folder = TemporaryFolder::new(&std::env::temp_dir(), "stepconform-")?;
    write_referenced_files(referenced, folder.path())?;
    // The reader needs only the folder of this path, since it is given the document.
    let path = folder.path().join(".root");
    Ok(product::read(document, &ProductSource { name, path: Some(&path), schemas: None }))
}

/// The names may come from someone else's results, so none may lead out of `folder`.
pub(crate) fn write_referenced_files(referenced: &ReferencedFiles, folder: &Path) -> io::Result<()> {
    for (name, bytes) in referenced {
        if !Path::new(name).components().all(|component| matches!(component, Component::Normal(_))) {
            return Err(io::Error::other(format!("the referenced file {name} lies outside its folder")));
        }
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
        std::fs::write(path, bytes)?;
    }
    Ok(())
}

/// The files in the folder tree of `path` that it refers to, directly or through other files.
///
/// They are found by their file names, so a namesake in another subfolder is listed too.
pub(crate) fn find_referenced_files(path: &Path, bytes: Vec<u8>) -> BTreeMap<String, PathBuf> {
    let folder = std::path::absolute(path).ok().and_then(|path| path.parent()?.canonicalize().ok());
    let (Ok(document), Some(folder)) = (part21::read(bytes), folder) else { return BTreeMap::new() };
    let model = product::read(&document, &ProductSource { name: "", path: Some(path), schemas: None });
    let references = model.parts.iter().flat_map(|part| &part.files);
    let names: BTreeSet<String> =
        references.filter_map(|name| name.rsplit(['/', ':']).next()).map(str::to_lowercase).collect();
    if names.is_empty() {
        return BTreeMap::new();
    }
    let own = path.canonicalize().ok();
    let mut found = BTreeMap::new();
    for entry in WalkDir::new(&folder).into_iter().flatten() {
        if !names.contains(&entry.file_name().to_string_lossy().to_lowercase()) {
            continue;
        }
        let Ok(target) = entry.path().canonicalize() else { continue };
        if target.is_file() && target.starts_with(&folder) && own.as_ref() != Some(&target) {
            found.insert(path_below(&folder, entry.path()), target);
        }
    }
    found
}

/// The part of `path` below `folder`, with `/` between its steps on every system.
pub(crate) fn path_below(folder: &Path, path: &Path) -> String {
    let steps: Vec<_> = path.strip_prefix(folder).unwrap_or(path).iter().map(|step| step.to_string_lossy()).collect();
    steps.join("/")
}
