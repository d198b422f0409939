//! How results name the user's modules and schemas, so that they are found again without a path of this machine.

use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use super::StoredFile;
use super::evidence::EvidenceFiles;
use crate::express::is_express;
use crate::suite::{Module, ProductSources, Sources, path_below};

/// The subfolder of a result folder that holds the copies.
pub(crate) const SOURCE_FILES: &str = "suite-sources";
/// A module or a folder of schemas with more bytes than this is only named.
const COPY_LIMIT: u64 = 64 << 20;

pub(super) struct StoredSources {
    pub sources: Sources,
    pub files: Vec<StoredFile>,
}

impl StoredSources {
    /// A path near the result folder becomes relative to it. What lies elsewhere is copied into it.
    pub fn of(sources: &Sources, result_folder: Option<&Path>, evidence: &EvidenceFiles) -> Self {
        let (mut files, mut copies) = (Vec::new(), 0);
        let mut sources = with_paths(sources, |path, is_module| {
            let Ok(resolved) = path.canonicalize() else { return last_name(path) };
            let Some(folder) = result_folder else { return last_name(path) };
            if let Some(relative) = relative_path(&resolved, folder) {
                return relative;
            }
            copies += 1;
            let destination = format!("{SOURCE_FILES}/{copies}/{}", last_name(&resolved).display());
            match copy(&resolved, is_module, &destination, evidence) {
                Some(copied) => files.extend(copied),
                None => return last_name(&resolved),
            }
            destination.into()
        });
        // The stored inputs stand for the user's files.
        if let Some(ProductSources::Files { files }) = &mut sources.products {
            *files = last_name(files);
        }
        Self { sources, files }
    }
}

/// The sources of stored results, with the paths at which they are now. The result folder may have been moved.
pub(super) fn find_sources(stored: &Sources, result_folder: &Path) -> Sources {
    let folder = result_folder.canonicalize().unwrap_or_else(|_| result_folder.to_owned());
    with_paths(stored, |path, _| {
        let below: PathBuf = path.components().skip_while(|step| *step == Component::ParentDir).collect();
        let elsewhere = folder.ancestors().map(|ancestor| ancestor.join(&below));
        [folder.join(path)].into_iter().chain(elsewhere).find(|path| path.exists()).unwrap_or(below)
    })
}

/// `change` gets each path, and whether it is that of a module. A part number is no path.
fn with_paths(sources: &Sources, mut change: impl FnMut(&Path, bool) -> PathBuf) -> Sources {
    let mut changed = sources.clone();
    for name in changed.modules.iter_mut().filter(|name| !Module::is_bundled(name)) {
        *name = change(Path::new(name), true).display().to_string();
    }
    changed.schemas.iter_mut().for_each(|path| *path = change(path, false));
    changed
}

/// `None` unless `path` lies in the result folder's parent, or in a working folder that also holds the result folder.
fn relative_path(path: &Path, result_folder: &Path) -> Option<PathBuf> {
    // The result folder may not exist yet.
    let absolute = std::path::absolute(result_folder).ok()?;
    let resolve = |existing: &Path| Some(existing.canonicalize().ok()?.join(absolute.strip_prefix(existing).ok()?));
    let folder = absolute.ancestors().find_map(resolve)?;
    // The copies of an earlier run are about to be replaced.
    if path.starts_with(folder.join(SOURCE_FILES)) {
        return None;
    }
    let working_folder = Path::new(".").canonicalize().ok();
    let is_shared = |base: &&Path| base.parent().is_some() && path.starts_with(base) && folder.starts_with(base);
    let base = [folder.parent(), working_folder.as_deref()].into_iter().flatten().find(is_shared)?;
    let steps_up = folder.strip_prefix(base).ok()?.components().count();
    Some(format!("{}{}", "../".repeat(steps_up), path_below(base, path)).into())
}

fn copy(source: &Path, is_module: bool, destination: &str, evidence: &EvidenceFiles) -> Option<Vec<StoredFile>> {
    let is_of_module =
        |path: &Path| path.extension().is_some_and(|it| ["toml", "map", "xml"].iter().any(|known| it == *known));
    let is_needed = |path: &Path| path == source || is_express(path) || (is_module && is_of_module(path));
    let entries = WalkDir::new(source).follow_links(true).sort_by_file_name().into_iter().flatten();
    let entries: Vec<_> = entries.filter(|entry| entry.file_type().is_file() && is_needed(entry.path())).collect();
    if entries.iter().filter_map(|entry| entry.metadata().ok()).map(|it| it.len()).sum::<u64>() > COPY_LIMIT {
        return None;
    }
    let read = |entry: &walkdir::DirEntry| Some((path_below(source, entry.path()), std::fs::read(entry.path()).ok()?));
    let keep = |(below, bytes): (String, Vec<u8>)| {
        evidence.keep(format!("{destination}/{below}").trim_end_matches('/').to_owned(), bytes).ok()
    };
    entries.iter().map(read).collect::<Option<Vec<_>>>()?.into_iter().map(keep).collect()
}

fn last_name(path: &Path) -> PathBuf {
    path.file_name().map_or_else(|| ".".into(), PathBuf::from)
}
