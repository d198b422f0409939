//! Writes files and folders atomically, and never replaces anything in a folder that this program did not write.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

const STAGING_PREFIX: &str = ".stepconform-";

/// The temporary folders that exist now. A thread holds this for reading while it does what must not be cut short.
static TEMPORARY_FOLDERS: RwLock<Vec<PathBuf>> = RwLock::new(Vec::new());

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    #[error("cannot write {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("{} already exists and would be overwritten; move it away or name another place", .0.display())]
    Occupied(PathBuf),
    #[error("{} is a file; name a folder", .0.display())]
    NotAFolder(PathBuf),
}

/// Writes the file that the user named, replacing what is there.
pub(crate) fn write_file(path: &Path, contents: &[u8]) -> Result<(), WriteError> {
    // A device or a pipe cannot be replaced, and a link must stay a link.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents).map_err(failed(path));
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let write = || {
        let _writing = delay_exit();
        fs::create_dir_all(parent(&target))?;
        let mut options = fs::File::options();
        options.write(true).create_new(true);
        let mut file =
            tempfile::Builder::new().prefix(STAGING_PREFIX).make_in(parent(&target), |path| options.open(path))?;
        file.write_all(contents)?;
        if let Ok(metadata) = fs::metadata(&target) {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.persist(&target)?;
        Ok(())
    };
    write().map_err(failed(path))
}

/// Files that appear in their folder only once all of them are written.
///
/// The folder may already hold other entries. They are kept, and a name clash with one of them is an error.
pub(crate) struct StagedFolder {
    destination: PathBuf,
    earlier: Vec<OsString>,
    staging: TemporaryFolder,
}

impl StagedFolder {
    /// `earlier` names the entries of `destination` that an earlier run wrote. The commit replaces or removes them.
    pub(crate) fn begin(destination: &Path, earlier: Vec<OsString>) -> Result<Self, WriteError> {
        if destination.exists() && !destination.is_dir() {
            return Err(WriteError::NotAFolder(destination.to_owned()));
        }
        let home = if destination.exists() { destination } else { parent(destination) };
        let staging = fs::create_dir_all(home)
            .and_then(|()| TemporaryFolder::new(home, STAGING_PREFIX))
            .map_err(failed(destination))?;
        let folder = Self { destination: destination.to_owned(), earlier, staging };
        fs::create_dir(folder.new_entries()).map_err(failed(destination))?;
        Ok(folder)
    }

    /// Fails if writing `name` would overwrite a user's entry. A command calls this to refuse before its long work, not
    /// after.
    pub(crate) fn check_free(&self, name: impl AsRef<Path>) -> Result<(), WriteError> {
        let (name, path) = (name.as_ref(), self.destination.join(&name));
        let is_ours = self.earlier.iter().any(|entry| entry == name);
        if !is_ours && path.symlink_metadata().is_ok() { Err(WriteError::Occupied(path)) } else { Ok(()) }
    }

    pub(crate) fn write(&self, relative: impl AsRef<Path>, contents: &[u8]) -> Result<(), WriteError> {
        let _writing = delay_exit();
        let path = self.new_entries().join(&relative);
        fs::create_dir_all(parent(&path))
            .and_then(|()| fs::write(&path, contents))
            .map_err(failed(&self.destination.join(relative)))
    }

    pub(crate) fn create_folder(&self, relative: impl AsRef<Path>) -> Result<(), WriteError> {
        let _writing = delay_exit();
        fs::create_dir_all(self.new_entries().join(&relative)).map_err(failed(&self.destination.join(relative)))
    }

    pub(crate) fn commit(self) -> Result<(), WriteError> {
        let _writing = delay_exit();
        let failed = failed(&self.destination);
        if !self.destination.exists() {
            return fs::rename(self.new_entries(), &self.destination).map_err(failed);
        }
        let names: Vec<OsString> = fs::read_dir(self.new_entries())
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect())
            .map_err(&failed)?;
        names.iter().try_for_each(|name| self.check_free(name))?;
        for (index, name) in self.earlier.iter().enumerate() {
            let path = self.destination.join(name);
            // The names may come from a stored list, which must not reach outside the folder.
            if Path::new(name).file_name() == Some(name) && path.symlink_metadata().is_ok() {
                fs::rename(path, self.staging.path().join(index.to_string())).map_err(&failed)?;
            }
        }
        let move_in = |name| fs::rename(self.new_entries().join(name), self.destination.join(name));
        names.iter().try_for_each(move_in).map_err(failed)
    }

    fn new_entries(&self) -> PathBuf {
        self.staging.path().join("new")
    }
}

/// A folder that is removed when it is dropped, or by [`remove_temporary_folders_and`].
pub(crate) struct TemporaryFolder(PathBuf);

impl TemporaryFolder {
    pub(crate) fn new(home: &Path, prefix: &str) -> io::Result<Self> {
        let mut folders = TEMPORARY_FOLDERS.write().unwrap_or_else(PoisonError::into_inner);
        let path = tempfile::Builder::new().prefix(prefix).tempdir_in(home)?.keep();
        folders.push(path.clone());
        Ok(Self(path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        // There is nobody to tell if the removal fails.
        let _ = fs::remove_dir_all(&self.0);
        TEMPORARY_FOLDERS.write().unwrap_or_else(PoisonError::into_inner).retain(|path| *path != self.0);
    }
}

/// For a process that must end without unwinding. Waits for the writes in progress, removes every temporary folder,
/// and calls `exit` before another write can begin.
pub(crate) fn remove_temporary_folders_and(exit: impl FnOnce()) {
    let mut folders = TEMPORARY_FOLDERS.write().unwrap_or_else(PoisonError::into_inner);
    folders.drain(..).for_each(|path| _ = fs::remove_dir_all(path));
    exit();
}

/// While the result lives, [`remove_temporary_folders_and`] waits.
fn delay_exit() -> RwLockReadGuard<'static, Vec<PathBuf>> {
    TEMPORARY_FOLDERS.read().unwrap_or_else(PoisonError::into_inner)
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn failed(path: &Path) -> impl Fn(io::Error) -> WriteError {
    move |cause| WriteError::Io { path: path.to_owned(), cause }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries(folder: &Path) -> Vec<String> {
        let mut names: Vec<_> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn nothing_appears_without_a_commit() {
        let home = tempfile::tempdir().unwrap();
        StagedFolder::begin(&home.path().join("out"), vec![]).unwrap().write("a/b", b"1").unwrap();
        assert!(entries(home.path()).is_empty());
    }

    #[test]
    fn earlier_entries_go_and_the_users_stay() {
        let home = tempfile::tempdir().unwrap();
        for name in ["mine", "old", "same"] {
            write_file(&home.path().join(name), b"before").unwrap();
        }
        let folder = StagedFolder::begin(home.path(), vec!["old".into(), "same".into()]).unwrap();
        folder.write("same", b"after").unwrap();
        folder.commit().unwrap();
        assert_eq!(entries(home.path()), ["mine", "same"]);
        assert_eq!(fs::read(home.path().join("same")).unwrap(), b"after");
    }

    #[test]
    fn a_users_file_in_the_way_is_refused() {
        let home = tempfile::tempdir().unwrap();
        write_file(&home.path().join("mine"), b"before").unwrap();
        assert!(matches!(StagedFolder::begin(&home.path().join("mine"), vec![]), Err(WriteError::NotAFolder(_))));
        let folder = StagedFolder::begin(home.path(), vec![]).unwrap();
        folder.write("mine", b"after").unwrap();
        assert!(matches!(folder.commit(), Err(WriteError::Occupied(_))));
        assert_eq!(fs::read(home.path().join("mine")).unwrap(), b"before");
    }
}
