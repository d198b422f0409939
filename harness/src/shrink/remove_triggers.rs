//! Removes triggers from a file and leaves all else. That shows whether a failure needs them, and lets another fault
//! show behind a known one.

use std::collections::{BTreeMap, BTreeSet};

use super::editable_file::{EditableRecord, ValuePath};
use super::search::FILLER;
use super::triggers::{
    CLASS_2, COMPLEX_INSTANCE, FORWARD_REFERENCE, MANY_INSTANCES, OTHER_NAMES, SEVERAL_MEMBERS, SHORT_STRING,
    spelling_triggers, string_triggers, structure_triggers, value_triggers,
};
use super::values::plain_values;
use super::{ShrinkCandidate, Shrinker, TestResult};
use crate::part21::Document;
use crate::part21::draft::DraftValue;
use crate::validate::SchemaSelection;

/// How many instances of one entity are left of many.
const FEW_OF_ONE_ENTITY: usize = 10;

/// The file without the `unwanted` triggers, as far as that breaks no constraint.
pub(crate) fn without_triggers(
    document: &Document,
    selection: &SchemaSelection,
    unwanted: &BTreeSet<String>,
) -> String {
    let take_any = &mut |_: &ShrinkCandidate| TestResult::Reproduces;
    let mut shrinker = Shrinker::new(document, selection, take_any);
    let is_unwanted = |triggers: Vec<String>| triggers.iter().any(|name| unwanted.contains(name));
    if is_unwanted(spelling_triggers(&shrinker.best)) {
        shrinker.attempt(&shrinker.best.plain());
    }
    for trigger in structure_triggers(&shrinker.best).filter(|trigger| unwanted.contains(trigger)) {
        shrinker.remove_structure_trigger(&trigger);
    }
    if unwanted.contains(SEVERAL_MEMBERS) {
        shrinker.keep_first_members();
    }
    let values = shrinker.best.values().into_iter().filter(|(_, value)| is_unwanted(value_triggers(value)));
    let edits = values.filter_map(|(place, value)| {
        let replacement = match value {
            DraftValue::String(text) if !text.is_empty() => {
                DraftValue::String(string_without_triggers(text, &is_unwanted))
            }
            _ => plain_values(&shrinker.best, &place, value).pop()?,
        };
        Some((place, replacement))
    });
    shrinker.make_edits(&Vec::from_iter(edits));
    shrinker.best.text()
}

impl Shrinker<'_> {
    fn remove_structure_trigger(&mut self, trigger: &str) {
        match trigger {
            FORWARD_REFERENCE => {
                let had_other_names = structure_triggers(&self.best).any(|it| it == OTHER_NAMES);
                let ordered = if had_other_names { self.best.ordered() } else { self.best.ordered().renumbered() };
                // No order takes the forward reference out of a cycle.
                if structure_triggers(&ordered).all(|it| it != FORWARD_REFERENCE) {
                    self.attempt(&ordered);
                }
            }
            OTHER_NAMES => _ = self.attempt(&self.best.renumbered()),
            CLASS_2 => self.write_in_class_1(),
            COMPLEX_INSTANCE => self.generalise_instances(|record| record.complex),
            MANY_INSTANCES => self.thin_out_instances(),
            _ => {}
        }
    }

    fn thin_out_instances(&mut self) {
        let mut by_entity = BTreeMap::<Vec<&str>, Vec<u64>>::new();
        for entry in &self.best.entries {
            by_entity.entry(entry.keywords().collect()).or_default().push(entry.record.name);
        }
        let further = by_entity.into_values().flat_map(|names| names.into_iter().skip(FEW_OF_ONE_ENTITY));
        self.attempt(&self.without(&self.best, further.collect()));
    }

    fn keep_first_members(&mut self) {
        // An edit moves the other values, so they are listed anew. A list that must stay as it is is passed over.
        let mut passed_over = 0;
        loop {
            let whole = self.best.clone();
            let mut lists = whole.values().into_iter().filter_map(|(place, value)| match value {
                DraftValue::List(members) if members.len() > 1 => Some((place, members)),
                _ => None,
            });
            let Some((place, members)) = lists.nth(passed_over) else { return };
            let is_shortened =
                self.attempt(&whole.with_members(&place, &[0])) || self.attempt_without_dropped(&place, members);
            passed_over += usize::from(!is_shortened);
        }
    }

    /// A rule may demand that the dropped members be used, so those that only this list refers to go too.
    fn attempt_without_dropped(&mut self, place: &ValuePath, members: &[DraftValue]) -> bool {
        let references: Vec<u64> = self.best.entries.iter().flat_map(EditableRecord::references).collect();
        let is_kept = |entry: &&EditableRecord| {
            let name = entry.record.name;
            !members[1..].contains(&DraftValue::Reference(name))
                || references.iter().filter(|it| **it == name).count() > 1
        };
        let shorter = self.best.with_members(place, &[0]);
        self.attempt(&shorter.with_entries(shorter.entries.iter().filter(is_kept).cloned()))
    }
}

pub(super) fn string_without_triggers(text: &str, is_unwanted: &impl Fn(Vec<String>) -> bool) -> String {
    let replacement =
        |character: char| if is_unwanted(string_triggers(&character.to_string())) { FILLER } else { character };
    let characters: Vec<char> = text.chars().map(replacement).collect();
    let is_too_long = is_unwanted(string_triggers(&String::from_iter(&characters)));
    // Generated strings differ at their ends, so the end is what is kept.
    let start = if is_too_long { characters.len().saturating_sub(SHORT_STRING) } else { 0 };
    String::from_iter(&characters[start..])
}
