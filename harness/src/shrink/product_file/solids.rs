//! The simplifications of what a part's shape holds.

use rustc_hash::FxHashSet;

use super::Simplification;
use super::outline::ProductOutline;
use crate::part21;
use crate::part21::draft::{Draft, DraftRecord, DraftValue};
use crate::product::{self, ApplicationProtocol, PartDesign, ProductDesign};
use crate::shrink::editable_file::{EditableFile, EditableRecord};

const BREP: &str = "MANIFOLD_SOLID_BREP";
const BREPS: [&str; 2] = [BREP, "BREP_WITH_VOIDS"];

/// Removes further solids, curves, and the frames of usages that are gone.
pub(super) const ITEMS: Simplification = Simplification {
    need: None,
    places: |outline| {
        let in_use: FxHashSet<u64> = outline.records_of_placements().into_iter().collect();
        let shapes = outline.model.parts.iter().flat_map(|part| &part.representations);
        let items = shapes.filter_map(|&shape| outline.record(shape)).flat_map(EditableRecord::references);
        items.filter(|item| !in_use.contains(item) && !outline.is_shared_setting(*item)).collect()
    },
    edit: |outline, items| {
        let removed = outline.removed_with(items)?;
        let is_left = |solid: usize| !removed.contains(&outline.model.solids[solid].instance);
        let mut with_solids = outline.model.parts.iter().filter(|part| !part.solids.is_empty());
        let empties_no_part =
            with_solids.all(|part| !part.usages.is_empty() || part.solids.iter().any(|it| is_left(it.0)));
        empties_no_part.then(|| outline.file.without_instances(&removed))
    },
};

/// Replaces a solid by a plain block. That also leaves nothing of a customer's design in the file.
pub(super) const GEOMETRY: Simplification = Simplification {
    need: Some("the geometry of its own solids"),
    places: |outline| {
        let least = block(0, 0).len();
        let solids = outline.model.solids.iter().map(|solid| solid.instance);
        let breps = solids.filter(|&solid| BREPS.iter().any(|keyword| outline.has_keyword(solid, keyword)));
        breps.filter(|&solid| outline.reached([solid], |_| false).len() > least).collect()
    },
    edit: |outline, solids| {
        let (mut file, mut shells, mut next) = (outline.file.clone(), Vec::new(), outline.unused_name());
        for &solid in solids {
            let position = outline.position(solid)?;
            let mut records = block(next, position);
            next = next.checked_add(records.len() as u64)?;
            shells.extend(file.entries[position].references());
            file.entries[position] = EditableRecord::plain(DraftRecord { name: solid, ..records.pop()? });
            file.entries.extend(records.into_iter().map(EditableRecord::plain));
        }
        ProductOutline::of(&file).without(&shells)
    },
};

/// The file with a block in each of these parts that has no solid.
pub(super) fn with_block_in(outline: &ProductOutline, parts: &[u64]) -> Option<EditableFile> {
    let (mut file, mut next) = (outline.file.clone(), outline.unused_name());
    for (position, part) in outline.model.parts.iter().enumerate() {
        if !parts.contains(&part.instance) || !part.solids.is_empty() {
            continue;
        }
        let shape = *part.representations.first()?;
        let context = outline.record(shape)?.references().into_iter().find(|&it| outline.is_shared_setting(it))?;
        let mut records = block(next, position);
        next = next.checked_add(records.len() as u64 + 2)?;
        let [solid, geometry, link] = [next - 3, next - 2, next - 1];
        let (text, to) = (|| DraftValue::String(String::new()), DraftValue::Reference);
        let items = DraftValue::List(vec![to(solid)]);
        records.push(DraftRecord::simple(
            geometry,
            "ADVANCED_BREP_SHAPE_REPRESENTATION",
            vec![text(), items, to(context)],
        ));
        records.push(DraftRecord::simple(
            link,
            "SHAPE_REPRESENTATION_RELATIONSHIP",
            vec![text(), text(), to(shape), to(geometry)],
        ));
        file.entries.extend(records.into_iter().map(EditableRecord::plain));
    }
    Some(file)
}

/// The records of a block, named from `first` on, with the solid last. `variant` varies its size, so that the blocks
/// of two parts can be told apart.
fn block(first: u64, variant: usize) -> Vec<DraftRecord> {
    let part = PartDesign { size: Some([30.0 + (variant % 23) as f64, 20.0, 10.0]), ..PartDesign::default() };
    let design = ProductDesign { parts: vec![part], ..ProductDesign::default() };
    let text = product::write(&design, ApplicationProtocol::default()).expect("a block can be written");
    let mut records = Draft::from_document(&part21::read(text.into()).expect("a block can be read")).records;
    // The writer puts a solid's records one after another, from its first corner on.
    let position = |keyword: &str| records.iter().position(|record| record.parts[0].keyword == keyword).unwrap_or(0);
    let range = position("AXIS2_PLACEMENT_3D") + 1..=position(BREP);
    let mut records: Vec<DraftRecord> = records.drain(range).collect();
    let old_first = records[0].name;
    for record in &mut records {
        record.name = (record.name - old_first).wrapping_add(first);
        record.visit_references(&mut |name| *name = (*name - old_first).wrapping_add(first));
    }
    records
}
