//! Text to tokens.

use super::{Fault, Place, Word};
use crate::express::Span;

#[derive(Clone, Copy, Debug)]
pub(in crate::mapping) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub place: Place,
    /// How far it is indented, if it is the first on its line.
    pub indent: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::mapping) enum Kind {
    Name,
    /// Also a clause number, `5.1.2`.
    Number,
    String,
    /// `.ITEM.`
    Enumeration,
    Sign(Sign),
    /// `!{`
    Unless,
    Mark(char),
}

/// The signs that stand between two names of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::mapping) enum Sign {
    RefersTo,
    ReferredBy,
    SupertypeOf,
    SubtypeOf,
    ExtendedBy,
    Extends,
    Equals,
}

const SIGNS: [(&str, Sign); 7] = [
    ("->", Sign::RefersTo),
    ("<-", Sign::ReferredBy),
    ("=>", Sign::SupertypeOf),
    ("<=", Sign::SubtypeOf),
    ("*>", Sign::ExtendedBy),
    ("<*", Sign::Extends),
    ("=", Sign::Equals),
];

impl<'a> Token<'a> {
    pub fn word(&self) -> Word<'a> {
        Word { text: self.text, place: self.place }
    }

    pub fn is_mark(&self, mark: char) -> bool {
        self.kind == Kind::Mark(mark)
    }

    /// The text of a string, without its quotes.
    pub fn unquoted(&self) -> String {
        self.text[1..self.text.len() - 1].replace("''", "'")
    }
}

/// Every token that can be made out; each stretch that cannot adds a fault.
pub(super) fn tokens<'a>(file: usize, text: &'a str, faults: &mut Vec<Fault>) -> Vec<Token<'a>> {
    let mut tokens = Vec::new();
    let (mut offset, mut continued) = (0, false);
    for line in text.split_inclusive(['\n', '\r']) {
        let mut rest = line.trim_start();
        let mut indent = (!continued).then_some(line.len() - rest.len());
        continued &= rest.is_empty();
        while !rest.is_empty() && !rest.starts_with("--") {
            let start = offset + line.len() - rest.len();
            let (kind, length) = next_token(rest, text[..start].ends_with(is_name_character));
            let place = Place { file, span: Span { start: start as u32, end: (start + length) as u32 } };
            match kind {
                Ok(Kind::Mark('\\')) => continued = true,
                Ok(kind) => {
                    continued = false;
                    tokens.push(Token { kind, text: &rest[..length], place, indent: indent.take() });
                }
                Err(message) => faults.push(place.syntax(message)),
            }
            rest = rest[length..].trim_start();
        }
        offset += line.len();
    }
    tokens
}

/// The kind and length of the token that the text starts with.
fn next_token(text: &str, follows_name: bool) -> (Result<Kind, String>, usize) {
    let run =
        |from: usize, belongs: fn(char) -> bool| text[from..].find(|c| !belongs(c)).map_or(text.len(), |n| n + from);
    if let Some((sign_text, sign)) = SIGNS.iter().find(|(sign_text, _)| text.starts_with(sign_text)) {
        return (Ok(Kind::Sign(*sign)), sign_text.len());
    }
    let first = text.chars().next().unwrap_or_default();
    let second_is = |test: fn(char) -> bool| text[first.len_utf8()..].starts_with(test);
    match first {
        'a'..='z' | 'A'..='Z' => (Ok(Kind::Name), run(0, is_name_character)),
        '0'..='9' => (Ok(Kind::Number), run(0, is_number_character)),
        '-' if second_is(|next| next.is_ascii_digit()) => (Ok(Kind::Number), run(1, is_number_character)),
        '\'' => match string_length(text) {
            Some(length) => (Ok(Kind::String), length),
            None => (Err("this string does not end on its line".to_owned()), text.trim_end().len()),
        },
        '.' if !follows_name && second_is(is_name_character) && text[run(1, is_name_character)..].starts_with('.') => {
            (Ok(Kind::Enumeration), run(1, is_name_character) + 1)
        }
        '!' if second_is(|next| next == '{') => (Ok(Kind::Unless), 2),
        mark if "[](){}<>|*\\/.,:+".contains(mark) => (Ok(Kind::Mark(mark)), 1),
        other => (Err(format!("{other:?} is no sign of the notation")), other.len_utf8()),
    }
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn is_number_character(character: char) -> bool {
    character.is_ascii_digit() || character == '.'
}

fn string_length(text: &str) -> Option<usize> {
    let mut end = 0;
    while text[end..].starts_with('\'') {
        end += text[end + 1..].find('\'')? + 2;
    }
    Some(end)
}
