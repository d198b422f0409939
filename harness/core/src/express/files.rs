//! Finds EXPRESS files and their lists of short names. A file is parsed only when one of its schemas is needed.

use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use super::lexer::Lexer;
use super::parser::{ParsedFile, parse};
use super::resolve::SchemaInFile;
use super::{Name, SchemaError, Severity, Source, Span, StoredFile, edition_in};
use crate::folder_search::files_under;

/// The largest EXPRESS file, in bytes. The largest official long forms have about 3 MB.
const SIZE_LIMIT: u64 = 256 << 20;

/// The file, beside an EXPRESS file, that lists short names. Each of its lines is `entity_name SHORT`.
const SHORT_NAMES_FILE: &str = "short-names.txt";

#[derive(Debug)]
pub(crate) struct SchemaFile {
    pub path: String,
    pub names: Vec<Name>,
    /// Known only for a long form whose editions share one name.
    pub edition: Option<u8>,
    stored: Option<&'static StoredFile>,
    unparsed: Mutex<Option<Source>>,
    parsed: OnceLock<Arc<ParsedFile>>,
}

/// The EXPRESS files at a path, and its pairs of a full name and a short name.
pub(super) type FoundFiles = (Vec<Arc<SchemaFile>>, Vec<(Name, Name)>);

impl SchemaFile {
    pub fn new(source: Source) -> Arc<Self> {
        let (path, names) = (source.path.clone(), Lexer::schema_names(&source.text));
        let edition = names.first().and_then(|name| edition_in(&source.text, name));
        let (unparsed, parsed) = (Mutex::new(Some(source)), OnceLock::new());
        Arc::new(SchemaFile { path, names, edition, stored: None, unparsed, parsed })
    }

    pub fn in_store(stored: &'static StoredFile) -> Arc<Self> {
        let (path, names) =
            (stored.path.display().to_string(), stored.schemas.iter().map(|it| super::name(it)).collect());
        let (unparsed, parsed) = Default::default();
        Arc::new(SchemaFile { path, names, edition: stored.edition, stored: Some(stored), unparsed, parsed })
    }

    pub fn is_stored(&self) -> bool {
        self.stored.is_some()
    }

    pub fn expect_a_schema(&self) -> Result<(), SchemaError> {
        if !self.names.is_empty() {
            return Ok(());
        }
        Err(SchemaError::no_schema(self.path.clone(), self.parsed().syntax_errors.first()))
    }

    pub fn sole_name(&self) -> Option<Name> {
        if let [only] = self.names[..] { Some(only) } else { None }
    }

    pub fn parsed(&self) -> &Arc<ParsedFile> {
        self.parsed.get_or_init(|| {
            let unparsed = self.unparsed.lock().ok().and_then(|mut unparsed| unparsed.take());
            let source = self.stored.map_or_else(|| Ok(unparsed.expect("a file is parsed once")), StoredFile::read);
            Arc::new(source.map_or_else(|cause| self.unreadable(cause), parse))
        })
    }

    /// An empty file whose only error is the reason why it could not be read.
    fn unreadable(&self, cause: String) -> ParsedFile {
        let empty = parse(Source::new(&self.path, ""));
        ParsedFile {
            syntax_errors: vec![empty.source.diagnose(Severity::Error, "syntax", Span::default(), cause)],
            ..empty
        }
    }

    pub(super) fn syntax_of(&self, name: Name) -> Option<SchemaInFile> {
        SchemaInFile::find(self.parsed(), name)
    }
}

pub(super) fn read_embedded(embedded: &[(&Path, &[u8])]) -> FoundFiles {
    let (mut files, mut short_names) = FoundFiles::default();
    for &(path, contents) in embedded {
        let text = || str::from_utf8(contents).unwrap_or_default();
        if is_express(path) {
            files.push(SchemaFile::new(Source::bundled(path, text())));
        } else if path.ends_with(SHORT_NAMES_FILE) {
            short_names.extend(parse_short_names(text()));
        }
    }
    (files, short_names)
}

pub(super) fn read_path(path: &Path) -> Result<FoundFiles, SchemaError> {
    let (mut files, mut short_names) = FoundFiles::default();
    if !path.is_dir() {
        files.push(SchemaFile::new(read(path)?));
        let beside = path.with_file_name(SHORT_NAMES_FILE);
        if beside.is_file() {
            short_names.extend(parse_short_names(&read(&beside)?.text));
        }
        return Ok((files, short_names));
    }
    for found in files_under(path, |path| is_express(path) || path.ends_with(SHORT_NAMES_FILE)) {
        let path = found.map_err(|(path, error)| SchemaError::io(&path, &error, Some(error.kind())))?;
        if is_express(&path) {
            files.push(SchemaFile::new(read(&path)?));
        } else {
            short_names.extend(parse_short_names(&read(&path)?.text));
        }
    }
    Ok((files, short_names))
}

pub fn is_express(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["exp", "express"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn read(path: &Path) -> Result<Source, SchemaError> {
    let failed = |error: io::Error| SchemaError::io(path, &error, Some(error.kind()));
    let file = std::fs::File::open(path).map_err(failed)?;
    let mut bytes = Vec::with_capacity(file.metadata().map_or(0, |metadata| metadata.len().min(SIZE_LIMIT)) as usize);
    file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > SIZE_LIMIT {
        return Err(SchemaError::too_large(path, SIZE_LIMIT));
    }
    Ok(Source::decode(path.display().to_string(), bytes))
}

fn parse_short_names(text: &str) -> impl Iterator<Item = (Name, Name)> {
    text.lines().filter_map(|line| {
        let mut words = line.split("--").next()?.split_whitespace().map(super::name);
        Some((words.next()?, words.next()?))
    })
}
