//! Demands on strings and binaries. Each changes as little of the text as it can, so that other rules on it still hold.

use std::ops::Range;

use super::arithmetic::{numbers, whole};
use super::frame::Term;
use super::{Demand, Seeker};
use crate::express::BinaryOperator::{self, *};
use crate::generate::workshop::Edit;
use crate::population::{Tag, Value};

const LENGTH_LIMIT: usize = 10_000;
/// A string and a binary can both hold it.
const FILLER: char = '0';

impl<'a> Seeker<'a> {
    /// LENGTH and BLENGTH.
    pub(super) fn length(&mut self, text: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let Demand::Compare(relation, wanted) = demand else { return self.seek(text, demand) };
        let length = whole(*relation, wanted.as_number()?).filter(|it| (0.0..LENGTH_LIMIT as f64).contains(it))?;
        self.rewrite(text, |found| resized(found, length as usize).collect())
    }

    /// `text[first]` or `text[first:last]`.
    pub(super) fn substring(&mut self, text: &Term<'a>, ends: [&Term<'a>; 2], demand: &Demand<'_>) -> Option<Edit> {
        let Demand::Compare(relation, wanted) = demand else { return self.seek(text, &Demand::Change) };
        let part = related_text(*relation, characters(wanted)?)?;
        let [first, last] = ends.map(|end| usize::try_from(self.value(end).as_integer()?).ok());
        let span = first?.checked_sub(1)?..last.filter(|&last| last < LENGTH_LIMIT)?;
        self.rewrite(text, |found| spliced(found, span, &part))
    }

    /// `left + right`.
    pub(super) fn concatenation(
        &mut self,
        sides: &[Term<'a>; 2],
        found: &[Value; 2],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let Demand::Compare(Equal | InstanceEqual, wanted) = demand else {
            return self.wandering(2).find_map(|at| self.seek(&sides[at], &Demand::Change));
        };
        let wanted = characters(wanted)?;
        let half = || wanted.chars().take(wanted.chars().count() / 2).collect();
        let (side, text): (_, String) =
            match (wanted.strip_prefix(characters(&found[0])?), wanted.strip_suffix(characters(&found[1])?)) {
                (Some(rest), _) => (1, rest.to_owned()),
                (_, Some(start)) => (0, start.to_owned()),
                _ => (0, half()),
            };
        self.rewrite(&sides[side], |_| text)
    }

    /// VALUE.
    pub(super) fn numeral(&mut self, text: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let numeral = match demand {
            Demand::Exists(false) => "none".to_owned(),
            Demand::Compare(relation, wanted) => numbers(*relation, wanted.as_number()?).first()?.to_string(),
            _ => (1 + self.choice(text.key(), 99)).to_string(),
        };
        self.rewrite(text, |_| numeral)
    }

    fn rewrite(&mut self, text: &Term<'a>, change: impl FnOnce(&str) -> String) -> Option<Edit> {
        let wanted = match self.value(text) {
            Value::String(found, _) => Value::string(change(&found)),
            Value::Binary(found, _) => Value::Binary(change(&found).into(), Tag::NONE),
            _ => return self.seek(text, &Demand::Exists(true)),
        };
        Some(match self.seek(text, &Demand::Compare(Equal, wanted))? {
            Edit::Set(place, value) => Edit::Revise(place, value),
            other => other,
        })
    }
}

/// A text that stands in a relation to `other`.
pub(super) fn related_text(relation: BinaryOperator, other: &str) -> Option<String> {
    let (front, last) = other.char_indices().next_back().map_or(("", FILLER), |(at, last)| (&other[..at], last));
    // The last character moves by one, which in a binary is to the other bit.
    let stepped = |step: i32| Some(format!("{front}{}", char::from_u32(u32::from(last).checked_add_signed(step)?)?));
    match relation {
        Equal | InstanceEqual | LessEqual | GreaterEqual => Some(other.to_owned()),
        Greater if last == '1' => Some(format!("{other}{FILLER}")),
        Greater => stepped(1),
        Less if other.is_empty() => None,
        Less if last <= FILLER => Some(front.to_owned()),
        Less => stepped(-1),
        _ => stepped(if matches!(last, '1' | '9' | 'Z' | 'z' | '~') { -1 } else { 1 }),
    }
}

fn characters(value: &Value) -> Option<&str> {
    match value {
        Value::String(text, _) | Value::Binary(text, _) => Some(text),
        _ => None,
    }
}

fn resized(text: &str, length: usize) -> impl Iterator<Item = char> {
    text.chars().chain(std::iter::repeat(FILLER)).take(length)
}

fn spliced(text: &str, span: Range<usize>, part: &str) -> String {
    resized(text, span.start).chain(part.chars()).chain(text.chars().skip(span.end)).collect()
}
