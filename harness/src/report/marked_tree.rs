//! A product's tree, with the parts that differ marked.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::compare::{Difference, Effect};
use crate::product::{Feature, ProductModel, Subject, tree_rows};

#[derive(Serialize)]
pub(super) struct MarkedRow {
    branches: String,
    text: String,
    /// What happened here, such as "lost" or "colour".
    pub(super) marks: Vec<&'static str>,
}

/// The lines of one file's tree. It shows up to `limit` marked lines and as many others, and counts the rest.
pub(super) fn marked_rows(
    model: &ProductModel,
    side: usize,
    differences: &[&Difference],
    limit: usize,
) -> Vec<MarkedRow> {
    let mut marks: FxHashMap<Subject, Vec<&str>> = FxHashMap::default();
    for difference in differences {
        if let Some(subject) = difference.subjects[side] {
            marks.entry(subject).or_default().push(mark_of(difference));
        }
    }
    let (mut rows, mut shown, mut skipped) = (Vec::new(), [0, 0], 0);
    let note_skipped = |skipped: &mut usize| {
        let text = format!("… {} more lines", std::mem::take(skipped));
        MarkedRow { branches: String::new(), text, marks: Vec::new() }
    };
    for row in tree_rows(model) {
        let subjects = row.usage.map(Subject::Usage).into_iter().chain([Subject::Part(row.part)]);
        let mut marks: Vec<_> = subjects.filter_map(|subject| marks.get(&subject)).flatten().copied().collect();
        marks.sort_unstable();
        marks.dedup();
        let count = &mut shown[usize::from(marks.is_empty())];
        *count += 1;
        if *count > limit {
            skipped += 1;
            continue;
        }
        if skipped > 0 {
            rows.push(note_skipped(&mut skipped));
        }
        rows.push(MarkedRow { text: row.text(model), branches: row.branches, marks });
    }
    if skipped > 0 {
        rows.push(note_skipped(&mut skipped));
    }
    rows
}

fn mark_of(difference: &Difference) -> &'static str {
    match (difference.feature, difference.effect) {
        (Feature::Structure, Effect::Lost) => "lost",
        (Feature::Structure, Effect::Added) => "added",
        (Feature::Placement, Effect::Moved) => "moved",
        (feature, _) => feature.name(),
    }
}
