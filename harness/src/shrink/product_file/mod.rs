//! Shrinks a file that a CAD system wrote, by whole parts and usages. [`shrink_product_file`] is the entry point.
//!
//! Single instances are never taken out of a solid or a placement, since a translator may do anything with what is
//! left. The file need not conform, and its schema need not be at hand.

mod labels;
mod outline;
mod removal;
mod solids;
mod structure;
#[cfg(test)]
mod tests;
mod values;

use std::collections::BTreeSet;

use super::editable_file::EditableFile;
use super::search::Search;
use super::{ShrinkCandidate, ShrinkResult, Shrinker, TestResult};
use crate::part21::Document;
use crate::validate::SchemaSelection;
use outline::ProductOutline;

/// One way to make a product simpler. Its places are instance names.
struct Simplification {
    /// What the failure needs if this edit ends it.
    need: Option<&'static str>,
    places: fn(&ProductOutline) -> Vec<u64>,
    /// `None` if the edit would leave a product that is not whole.
    edit: fn(&ProductOutline, &[u64]) -> Option<EditableFile>,
}

/// Those that make the file smallest come first.
const SIMPLIFICATIONS: [&Simplification; 10] = [
    &structure::ROOTS,
    &structure::USAGES,
    &structure::UPPER_LEVELS,
    &structure::SUBASSEMBLIES,
    &structure::OTHER_RECORDS,
    &solids::ITEMS,
    &solids::GEOMETRY,
    &values::UNITS,
    &values::ROTATIONS,
    &values::OFFSETS,
];

/// As [`super::shrink`], for a failure under `import-export`.
pub(crate) fn shrink_product_file(
    document: &Document,
    selection: &SchemaSelection,
    test: &mut dyn FnMut(&ShrinkCandidate) -> TestResult,
) -> ShrinkResult {
    let mut shrinker = Shrinker::new(document, selection, test);
    loop {
        let before = shrinker.best.text();
        SIMPLIFICATIONS.into_iter().for_each(|simplification| shrinker.simplify_product(simplification));
        shrinker.simplify_product(&values::PARTICULAR_OFFSETS);
        shrinker.simplify_labels();
        shrinker.write_plainly();
        if shrinker.is_stopped || shrinker.best.text() == before {
            break;
        }
    }
    shrinker.put_in_order();
    shrinker.simplify_spelling();
    let needs = shrinker.needs_of_product();
    shrinker.finish(needs)
}

impl Shrinker<'_> {
    fn simplify_product(&mut self, simplification: &Simplification) {
        if self.is_stopped {
            return;
        }
        let mut outline = ProductOutline::of(&self.best);
        self.bisect(&(simplification.places)(&outline), &mut |shrinker, places| {
            let Some(candidate) = (simplification.edit)(&outline, places) else { return false };
            if candidate.text() == outline.file.text() {
                return true;
            }
            let is_accepted = shrinker.attempt_with_repair(candidate);
            if is_accepted {
                outline = ProductOutline::of(&shrinker.best);
            }
            is_accepted
        });
    }

    fn needs_of_product(&mut self) -> BTreeSet<String> {
        let outline = ProductOutline::of(&self.best);
        let mut removals = structure::removals_of_needs(&outline);
        for Simplification { need, places, edit } in SIMPLIFICATIONS {
            removals.extend(need.map(|need| (need.to_owned(), edit(&outline, &places(&outline)))));
        }
        removals.extend(labels::removals_of_needs(&outline));
        let mut needs = self.needs_of_form();
        for (need, without) in removals {
            if without.is_some_and(|without| self.passes_with(&without.text())) {
                needs.insert(need);
            }
        }
        needs
    }
}
