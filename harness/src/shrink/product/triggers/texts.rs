//! The triggers of names, other texts, and the spelling of the file.

use rustc_hash::FxHashSet;

use super::Removal::{self, Part, Text, Usage, Whole};
use super::{Family, ProductTrigger};
use crate::generate::GeneratedProduct;
use crate::shrink::product::edits::texts_mut;
use crate::shrink::triggers::{UNUSUAL_SPELLING, string_triggers};

pub(super) const ANY_TEXT: &str = "a particular text";

pub(super) const FAMILIES: &[Family] = &[
    &[("a description", Part(|part, _| part.description = None))],
    &[("a reference designator", Usage(|usage| usage.designator = None))],
    &[(UNUSUAL_SPELLING, Whole(|product| product.spelling = None))],
    &[
        (ANY_TEXT, Text(|text, plain| plain.clone_into(text))),
        ("two apostrophes in a row", Text(|text, _| break_runs(text, '\''))),
        ("two backslashes in a row", Text(|text, _| break_runs(text, '\\'))),
        ("two spaces in a row", Text(|text, _| break_runs(text, ' '))),
        ("a space at the start or end of a string", Text(|text, _| enclose_spaces(text))),
        ("two parts of one name", Whole(|product| vary(product.design.parts.iter_mut().map(|it| &mut it.name)))),
        ("two usages of one name", Whole(|product| vary(product.design.usages.iter_mut().map(|it| &mut it.name)))),
    ],
];

/// Puts the triggers of the product's strings after [`ANY_TEXT`], which is more general than they are.
pub(super) fn insert_those_of_strings(all: &mut Vec<ProductTrigger>, product: &GeneratedProduct) {
    let (mut product, mut seen) = (product.clone(), FxHashSet::default());
    let names = texts_mut(&mut product).into_iter().flat_map(|(text, _)| string_triggers(text));
    let triggers = names.filter(|name| seen.insert(name.clone())).map(|name| ProductTrigger {
        name,
        family: ANY_TEXT,
        removal: Removal::OfString,
    });
    let position = all.iter().position(|trigger| trigger.name == ANY_TEXT).map_or(all.len(), |general| general + 1);
    all.splice(position..position, triggers);
}

/// Puts a letter between each two of the character, so that the character itself stays.
fn break_runs(text: &mut String, character: char) {
    let run = format!("{character}{character}");
    while text.contains(&run) {
        *text = text.replace(&run, &format!("{character}a{character}"));
    }
}

fn enclose_spaces(text: &mut String) {
    if text.starts_with(' ') {
        text.insert(0, 'a');
    }
    if text.ends_with(' ') {
        text.push('a');
    }
}

fn vary<'a>(names: impl Iterator<Item = &'a mut String>) {
    crate::shrink::product::edits::make_unique(names.filter(|name| !name.is_empty()));
}
