//! The text of a `mapping.map` file: statements, short forms and reference paths. Knows no schema.

mod lexer;
mod macros;
mod path;
mod statement;

pub(super) use lexer::{Kind, Sign, Token};
pub(super) use macros::Macros;
pub(super) use path::{Bracket, Index, Item, Literal, Term, parse_path};
pub(super) use statement::{Cursor, File, Statement, parse_file};

use crate::express::Span;

/// A piece of one of the mapping files in use. A short form carries its tokens from one file into others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub file: usize,
    pub span: Span,
}

/// A name as written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub place: Place,
}

/// A mistake in a mapping file.
#[derive(Debug)]
pub(super) struct Fault {
    pub code: &'static str,
    pub place: Place,
    pub message: String,
}

impl Place {
    pub fn fault(self, code: &'static str, message: impl Into<String>) -> Fault {
        Fault { code, place: self, message: message.into() }
    }

    pub fn syntax(self, message: impl Into<String>) -> Fault {
        self.fault("mapping-syntax", message)
    }
}
