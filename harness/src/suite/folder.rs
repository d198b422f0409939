//! A module's files, embedded or on disk.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use include_dir::Dir;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use super::SuiteError;
use crate::express;
use crate::text::with_line_feeds;

/// The version of `module.toml` and `cases/*.toml` that this release reads.
const FORMAT: u32 = 1;

#[derive(Clone, Debug)]
pub(crate) enum Folder {
    Bundled(&'static Dir<'static>),
    /// A folder on disk. For a module that was found in separate EXPRESS files, this is the first of those files.
    Disk(PathBuf),
}

impl Folder {
    pub(crate) fn path(&self) -> &Path {
        match self {
            Folder::Bundled(dir) => dir.path(),
            Folder::Disk(path) => path,
        }
    }

    /// The file at `relative`, or `None` if there is none.
    pub(super) fn read(&self, relative: impl AsRef<Path>) -> Result<Option<SourceFile>, SuiteError> {
        let path = self.path().join(relative);
        let name = path.display().to_string();
        let bytes = match self {
            Folder::Bundled(dir) => dir.get_file(&path).map(|file| Cow::Borrowed(file.contents())),
            Folder::Disk(_) => match fs::read(&path) {
                Ok(bytes) => Some(Cow::Owned(bytes)),
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                Err(error) => return Err(SuiteError::in_file(name, None, error)),
            },
        };
        let same_everywhere = |bytes: Cow<'static, [u8]>| match str::from_utf8(&bytes) {
            Ok(text) if text.contains('\r') => Cow::Owned(with_line_feeds(text.to_owned()).into_bytes()),
            _ => bytes,
        };
        Ok(bytes.map(|bytes| SourceFile { name, bytes: same_everywhere(bytes) }))
    }

    /// The `*.toml` files of a subfolder, in the order of their names.
    pub(super) fn toml_files(&self, subfolder: &str) -> Result<Vec<SourceFile>, SuiteError> {
        let cases = self.path().join(subfolder);
        let mut paths: Vec<PathBuf> = match self {
            Folder::Bundled(dir) => {
                dir.get_dir(&cases).into_iter().flat_map(Dir::files).map(|file| file.path().to_owned()).collect()
            }
            Folder::Disk(_) if !cases.exists() => Vec::new(),
            Folder::Disk(_) => fs::read_dir(&cases)
                .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
                .map_err(|error| SuiteError::in_file(cases.display(), None, error))?,
        };
        paths.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")));
        paths.sort();
        let names = paths.iter().filter_map(|path| path.file_name());
        names.filter_map(|name| self.read(Path::new(subfolder).join(name)).transpose()).collect()
    }
}

pub(super) struct SourceFile {
    name: String,
    bytes: Cow<'static, [u8]>,
}

impl SourceFile {
    pub(super) fn parse_toml<T: DeserializeOwned>(&self) -> Result<T, SuiteError> {
        let text = str::from_utf8(&self.bytes)
            .map_err(|error| self.error(error.valid_up_to()..self.bytes.len(), "the file is not UTF-8"))?;
        toml::from_str(text).map_err(|error| {
            // A newer format may have keys that are unknown here. Its format number makes a better message than an
            // unknown key.
            #[derive(Deserialize)]
            struct FormatOnly {
                format: Spanned<u32>,
            }
            let newer = toml::from_str(text).ok().and_then(|FormatOnly { format }| self.check_format(&format).err());
            newer.unwrap_or_else(|| self.error(error.span().unwrap_or_default(), error.message()))
        })
    }

    pub(super) fn first_schema_name(&self) -> Result<String, SuiteError> {
        let names = express::schema_names(self.bytes.to_vec());
        let missing = || SuiteError::in_file(&self.name, None, "this file declares no EXPRESS schema");
        names.first().map(ToString::to_string).ok_or_else(missing)
    }

    pub(super) fn check_format(&self, format: &Spanned<u32>) -> Result<(), SuiteError> {
        let cause = match *format.get_ref() {
            FORMAT => return Ok(()),
            0 => "there is no format 0; the first is 1".to_owned(),
            newer => format!("format {newer} is newer than this stepconform reads ({FORMAT}); update stepconform"),
        };
        Err(self.error(format.span(), cause))
    }

    pub(super) fn error(&self, span: Range<usize>, cause: impl std::fmt::Display) -> SuiteError {
        let before = &self.bytes[..span.start.min(self.bytes.len())];
        SuiteError::in_file(&self.name, Some(memchr::memchr_iter(b'\n', before).count() + 1), cause)
    }
}
