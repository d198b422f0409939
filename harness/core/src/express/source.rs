//! EXPRESS source text, and the faults found in it.

use std::fmt;
use std::sync::OnceLock;

use super::Name;
use crate::text::{Lines, with_line_feeds};

/// A range of bytes in one [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// One EXPRESS file.
#[derive(Debug)]
pub struct Source {
    /// The path as the user gave it, or the path under `abstract-tests/` of a bundled file.
    pub path: String,
    pub text: String,
    pub is_bundled: bool,
    lines: OnceLock<Lines>,
}

impl Source {
    /// Strips leading byte order marks. A file that has been converted twice has two.
    pub(crate) fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = with_line_feeds(text.into());
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        Source { path: path.into(), text, is_bundled: false, lines: OnceLock::new() }
    }

    /// An embedded file, with its path relative to `abstract-tests/`.
    pub(crate) fn bundled(path: &std::path::Path, text: &str) -> Self {
        Source { is_bundled: true, ..Source::new(format!("abstract-tests/{}", path.display()), text) }
    }

    /// Decodes by the byte order mark, else as UTF-8, else as Windows-1252, which older official files use in remarks.
    pub fn decode(path: impl Into<String>, bytes: Vec<u8>) -> Self {
        let text = match encoding_rs::Encoding::for_bom(&bytes) {
            Some((encoding, _)) => encoding.decode(&bytes).0.into_owned(),
            None => String::from_utf8(bytes)
                .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
        };
        Source::new(path, text)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The line and column of a byte offset, both counted from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        self.lines.get_or_init(|| Lines::new(&self.text)).position(&self.text, offset as usize)
    }

    pub fn diagnose(&self, severity: Severity, code: &'static str, span: Span, message: String) -> Diagnostic {
        let (line, column) = self.position(span.start);
        let file = self.path.clone();
        Diagnostic { severity, code, file, schema: None, declaration: None, span, line, column, message }
    }
}

/// An error makes the schema unusable. A warning at most leaves the rules that it affects unevaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// A fault in EXPRESS text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The stable code that `lint` prints.
    pub code: &'static str,
    pub file: String,
    pub schema: Option<Name>,
    /// The top-level declaration that holds the fault.
    pub declaration: Option<Name>,
    pub span: Span,
    pub line: usize,
    pub column: usize,
    pub message: String,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}: {}", self.file, self.line, self.column, self.message)
    }
}
