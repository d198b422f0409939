//! Triggers: the unusual features of a file, such as "a long string". Reports list under `needs` those without which
//! the smallest input no longer fails.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::editable_file::{EditableFile, EditableRecord};
use super::{Shrinker, lexical, without_triggers};
use crate::part21::draft::DraftValue;
use crate::part21::{self, Document};

pub(crate) const UNUSUAL_SPELLING: &str = "an unusual spelling";
pub(super) const MANY_INSTANCES: &str = "many instances";
pub(super) const COMPLEX_INSTANCE: &str = "a complex instance";
pub(super) const CLASS_2: &str = "conformance class 2";
pub(super) const FORWARD_REFERENCE: &str = "a forward reference";
pub(super) const OTHER_NAMES: &str = "names that are not 1, 2, 3…";
pub(super) const SEVERAL_MEMBERS: &str = "an aggregate with several members";

const SIGN: &str = "the sign";

/// Shrinking leaves more instances than this only where their number matters.
const FEW_INSTANCES: usize = 20;
pub(super) const SHORT_STRING: usize = 8;

/// Every trigger that the file has, named as in [`super::ShrinkResult::triggers`].
pub(crate) fn triggers_of(document: &Document) -> BTreeSet<String> {
    let file = EditableFile::of(document);
    let of_values = file.values().into_iter().flat_map(|(_, value)| value_triggers(value));
    of_values.chain(structure_triggers(&file)).chain(spelling_triggers(&file)).collect()
}

impl Shrinker<'_> {
    pub(super) fn needs(&mut self) -> BTreeSet<String> {
        let mut triggers: BTreeSet<String> = structure_triggers(&self.best).collect();
        let spelling = self.needs_of_spelling();
        // Replacing a value also replaces its spelling. If the failure needs the spelling, the value only seems to be
        // needed.
        if spelling.is_empty() {
            triggers.extend(self.best.values().into_iter().flat_map(|(_, value)| value_triggers(value)));
        }
        triggers.retain(|trigger| self.passes_without(trigger));
        triggers.extend(spelling);
        triggers
    }

    /// What the failure needs of the spelling, the order and the names of instances.
    pub(super) fn needs_of_form(&mut self) -> BTreeSet<String> {
        let mut needs: BTreeSet<String> = structure_triggers(&self.best).collect();
        needs.retain(|trigger| matches!(&**trigger, FORWARD_REFERENCE | OTHER_NAMES) && self.passes_without(trigger));
        needs.extend(self.needs_of_spelling());
        needs
    }

    /// Shrinking has already tried the file without each odd character, so one more trial shows all that are left.
    fn needs_of_spelling(&mut self) -> Vec<String> {
        let triggers = spelling_triggers(&self.best);
        if !triggers.is_empty() && self.passes_without(UNUSUAL_SPELLING) { triggers } else { Vec::new() }
    }

    fn passes_without(&mut self, trigger: &str) -> bool {
        let Ok(document) = part21::read(self.best.text().into()) else { return false };
        self.passes_with(&without_triggers(&document, self.selection, &[trigger.to_owned()].into()))
    }
}

fn those_that_hold<const N: usize>(triggers: [(bool, &str); N]) -> Vec<String> {
    triggers.into_iter().filter(|(holds, _)| *holds).map(|(_, name)| name.to_owned()).collect()
}

pub(crate) fn value_triggers(value: &DraftValue) -> Vec<String> {
    match value {
        DraftValue::String(text) => string_triggers(text),
        DraftValue::Integer(integer) => number_triggers(*integer as f64),
        DraftValue::Real(real) => number_triggers(*real),
        DraftValue::List(members) => those_that_hold([(members.len() > 1, SEVERAL_MEMBERS)]),
        _ => Vec::new(),
    }
}

pub(super) fn string_triggers(text: &str) -> Vec<String> {
    let has = |test: fn(char) -> bool| text.chars().any(test);
    let mut triggers = those_that_hold([
        (text.is_empty(), "an empty string"),
        (text.chars().count() > SHORT_STRING, "a long string"),
        (has(|it| it.is_ascii_uppercase()), "a capital letter in a string"),
        (has(|it| it == ' '), "a space in a string"),
        (has(|it| it.is_ascii_control()), "a control character in a string"),
        (has(|it| !it.is_ascii()), "a character beyond ASCII"),
        (has(|it| it > '\u{ff}'), "a character beyond Latin-1"),
        (has(|it| it > '\u{ffff}'), "a character beyond 16 bits"),
    ]);
    let signs: BTreeSet<char> = text.chars().filter(char::is_ascii_punctuation).collect();
    triggers.extend(signs.into_iter().map(|sign| match sign {
        '\'' => "an apostrophe in a string".to_owned(),
        '\\' => "a backslash in a string".to_owned(),
        _ => format!("{SIGN} {sign} in a string"),
    }));
    triggers
}

/// Whether the trigger is a punctuation mark with no meaning in a string of Part 21.
pub(crate) fn is_sign(trigger: &str) -> bool {
    trigger.starts_with(SIGN)
}

fn number_triggers(number: f64) -> Vec<String> {
    let size = number.abs();
    // A number that must be large or small to fail keeps whatever sign it happened to have.
    let is_extreme = size != 0.0 && !(1e-4..1e6).contains(&size);
    those_that_hold([
        (size == 0.0, "a zero"),
        (number.is_sign_negative() && !is_extreme, "a negative number"),
        (is_extreme, "a very large or small number"),
        (number.fract() != 0.0 && !is_extreme, "a fraction"),
    ])
}

pub(super) fn structure_triggers(file: &EditableFile) -> impl Iterator<Item = String> + use<> {
    let (entries, mut earlier) = (&file.entries, FxHashSet::default());
    let names: FxHashSet<u64> = entries.iter().map(|entry| entry.record.name).collect();
    let refers_forward = |entry: &EditableRecord| {
        let is_forward = entry.references().iter().any(|name| names.contains(name) && !earlier.contains(name));
        earlier.insert(entry.record.name);
        is_forward
    };
    let triggers = [
        (entries.len() > FEW_INSTANCES, MANY_INSTANCES),
        (entries.iter().any(|entry| entry.record.complex), COMPLEX_INSTANCE),
        (file.uses_external_mapping(), CLASS_2),
        (entries.iter().any(refers_forward), FORWARD_REFERENCE),
        (entries.iter().zip(1..).any(|(entry, name)| entry.record.name != name), OTHER_NAMES),
    ];
    those_that_hold(triggers).into_iter()
}

pub(super) fn spelling_triggers(file: &EditableFile) -> Vec<String> {
    let text = file.text();
    if text == file.plain().text() {
        return Vec::new();
    }
    let units: Vec<_> = lexical::units(&text).collect();
    let has = |start: &str| units.iter().any(|(_, unit, _)| unit.starts_with(start));
    let has_outside_strings = |sign: &str| units.iter().any(|(_, unit, is_in_string)| *unit == sign && !is_in_string);
    let is_in_statement = |(offset, unit, _): &(usize, &str, bool)| {
        matches!(*unit, "\r" | "\n") && !text[..*offset].trim_end_matches(['\r', '\n']).ends_with(';')
    };
    those_that_hold([
        (true, UNUSUAL_SPELLING),
        (has("/*"), "a comment"),
        (has(r"\N\") || has(r"\F\"), "a print directive"),
        (has(r"\S"), r"the directive \S\"),
        (has(r"\P"), r"the directive \P"),
        (has(r"\X\"), r"the directive \X\"),
        (has("\r"), "a carriage return"),
        (has_outside_strings(" "), "a space between tokens"),
        (has_outside_strings("+"), "a plus sign"),
        (units.iter().any(is_in_statement), "a line break within a statement"),
    ])
}
