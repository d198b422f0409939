//! The simplification of the names, numbers and descriptions of parts and usages.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::outline::ProductOutline;
use crate::part21::draft::DraftValue;
use crate::shrink::Shrinker;
use crate::shrink::editable_file::{EditableFile, ValuePath};
use crate::shrink::remove_triggers::string_without_triggers;
use crate::shrink::search::FILLER;
use crate::shrink::triggers::string_triggers;

impl Shrinker<'_> {
    pub(super) fn simplify_labels(&mut self) {
        let labels = |shrinker: &Self| unusual_labels(&ProductOutline::of(&shrinker.best));
        let text = self.best.text();
        let unused =
            (1..).map(|number| format!("{FILLER}{number}")).filter(|plain| !text.contains(&format!("'{plain}'")));
        let edits = labels(self).into_iter().zip(unused).map(|((place, _), plain)| (place, DraftValue::String(plain)));
        self.make_edits(&Vec::from_iter(edits));
        for (place, text) in labels(self) {
            self.simplify_string(&place, &text);
        }
    }
}

/// Each trigger of the labels, with the file that lacks it.
pub(super) fn removals_of_needs(outline: &ProductOutline) -> Vec<(String, Option<EditableFile>)> {
    let labels = unusual_labels(outline);
    let triggers: BTreeSet<String> = labels.iter().flat_map(|(_, text)| string_triggers(text)).collect();
    let without = |trigger: &String| {
        let is_unwanted = |triggers: Vec<String>| triggers.contains(trigger);
        let edit = |(place, text): &(ValuePath, String)| {
            (place.clone(), DraftValue::String(string_without_triggers(text, &is_unwanted)))
        };
        outline.file.with_values(&Vec::from_iter(labels.iter().map(edit)))
    };
    triggers.iter().map(|trigger| (trigger.clone(), Some(without(trigger)))).collect()
}

/// The strings of the records of parts and usages, other than the empty ones and those that are plain already.
fn unusual_labels(outline: &ProductOutline) -> Vec<(ValuePath, String)> {
    let model = &outline.model;
    let starts = model.parts.iter().map(|part| part.instance).chain(model.usages.iter().map(|usage| usage.instance));
    let records = outline.reached(starts, |name| outline.is_shared_setting(name));
    let positions: FxHashSet<usize> = records.into_iter().filter_map(|name| outline.position(name)).collect();
    let is_plain = |text: &str| text.strip_prefix(FILLER).is_some_and(|number| number.parse::<u64>().is_ok());
    let label = |(place, value): (ValuePath, &DraftValue)| match value {
        DraftValue::String(text) if positions.contains(&place.entry) && !text.is_empty() && !is_plain(text) => {
            Some((place, text.clone()))
        }
        _ => None,
    };
    outline.file.values().into_iter().filter_map(label).collect()
}
