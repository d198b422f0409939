//! Paths that mean the same on another machine.

use std::path::{Component, Path, PathBuf};

/// The way from `folder` to `path`, with `/` between the names. It is absolute only if there is no such way, as from
/// one drive to another.
pub(crate) fn portable_path(path: &Path, folder: &Path) -> String {
    let (mut path, mut folder) = (absolute_path(path), absolute_path(folder));
    // One of the two may have been reached through a link, which only the other has resolved.
    if !path.starts_with(&folder) {
        (path, folder) = (with_links_resolved(&path), with_links_resolved(&folder));
    }
    let shared = path.components().zip(folder.components()).take_while(|(one, other)| one == other).count();
    let up = if shared == 0 { 0 } else { folder.components().count() - shared };
    let way: PathBuf = std::iter::repeat_n(Component::ParentDir, up).chain(path.components().skip(shared)).collect();
    way.to_string_lossy().replace('\\', "/")
}

/// The path from the root, without `.` and `..`. It need not exist.
pub(crate) fn absolute_path(path: &Path) -> PathBuf {
    let mut absolute = PathBuf::new();
    for component in std::env::current_dir().unwrap_or_default().join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = absolute.pop(),
            other => absolute.push(other),
        }
    }
    absolute
}

/// Resolves as much of the path as exists.
fn with_links_resolved(path: &Path) -> PathBuf {
    let resolved = |start: &Path| Some(start.canonicalize().ok()?.join(path.strip_prefix(start).ok()?));
    path.ancestors().find_map(resolved).unwrap_or_else(|| path.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_path_gives_one_text() {
        let home = tempfile::tempdir().unwrap();
        for (path, folder, expected) in [
            ("exports/a.stp", "", "exports/a.stp"),
            ("./exports/../exports/a.stp", ".", "exports/a.stp"),
            ("exports/a.stp", "ci/lists", "../../exports/a.stp"),
            ("exports\\a.stp", "", "exports/a.stp"),
        ] {
            assert_eq!(portable_path(&home.path().join(path), &home.path().join(folder)), expected);
        }
    }
}
