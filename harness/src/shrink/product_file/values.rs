//! The simplifications of units and frames.

use rustc_hash::FxHashSet;

use super::Simplification;
use super::outline::ProductOutline;
use crate::part21::draft::{DraftPart, DraftRecord, DraftValue};
use crate::shrink::editable_file::{EditableFile, EditableRecord};

const FRAME: &str = "AXIS2_PLACEMENT_3D";

/// The position of one of a frame's attributes, the entity of its value, and the numbers that it should have.
type FrameValue = (usize, &'static str, [f64; 3]);

const NO_ROTATION: [FrameValue; 2] = [(2, "DIRECTION", [0.0, 0.0, 1.0]), (3, "DIRECTION", [1.0, 0.0, 0.0])];
const NO_OFFSET: [FrameValue; 1] = [(1, "CARTESIAN_POINT", [0.0; 3])];
const PLAIN_OFFSET: [FrameValue; 1] = [(1, "CARTESIAN_POINT", [40.0, 30.0, 20.0])];

/// The numbers stay as they are, so the product changes its size. It is still a product.
pub(super) const UNITS: Simplification = Simplification {
    need: Some("a unit other than the millimetre"),
    places: |outline| {
        let records = outline.file.entries.iter().map(|entry| &entry.record);
        let lengths = records.filter(|record| outline.has_keyword(record.name, "LENGTH_UNIT"));
        lengths.filter(|record| record.parts != millimetre()).map(|record| record.name).collect()
    },
    edit: |outline, units| {
        let (mut file, mut definitions) = (outline.file.clone(), Vec::new());
        for (name, position) in units.iter().filter_map(|&name| Some((name, outline.position(name)?))) {
            definitions.extend(file.entries[position].references());
            file.entries[position] = EditableRecord::plain(DraftRecord { name, parts: millimetre(), complex: true });
        }
        Some(without_unused(&file, definitions))
    },
};

pub(super) const ROTATIONS: Simplification = Simplification {
    need: Some("a rotation"),
    places: |outline| frames_other_than(outline, &[&NO_ROTATION]),
    edit: |outline, frames| with_frames(outline, frames, &NO_ROTATION),
};

pub(super) const OFFSETS: Simplification = Simplification {
    need: Some("an offset"),
    places: |outline| frames_other_than(outline, &[&NO_OFFSET]),
    edit: |outline, frames| with_frames(outline, frames, &NO_OFFSET),
};

/// For the offsets that must stay.
pub(super) const PARTICULAR_OFFSETS: Simplification = Simplification {
    need: None,
    places: |outline| frames_other_than(outline, &[&NO_OFFSET, &PLAIN_OFFSET]),
    edit: |outline, frames| with_frames(outline, frames, &PLAIN_OFFSET),
};

fn millimetre() -> Vec<DraftPart> {
    let part = |keyword: &str, values| DraftPart { keyword: keyword.to_owned(), values };
    let items = ["MILLI", "METRE"].map(|item| DraftValue::Enumeration(item.to_owned()));
    vec![part("LENGTH_UNIT", Vec::new()), part("NAMED_UNIT", vec![DraftValue::Derived]), part("SI_UNIT", items.into())]
}

/// The frames of placements that have none of these sets of values. An axis that is left out counts as the plain one.
fn frames_other_than(outline: &ProductOutline, plain: &[&[FrameValue]]) -> Vec<u64> {
    let has = |frame: &DraftRecord, &(position, _, numbers): &FrameValue| match frame.parts[0].values.get(position) {
        Some(DraftValue::Reference(name)) => {
            let last = outline.record(*name).and_then(|entry| entry.record.parts.first()?.values.last());
            last == Some(&triple(numbers))
        }
        _ => true,
    };
    let records = outline.records_of_placements().into_iter().filter_map(|name| outline.record(name));
    let frames = records.map(|entry| &entry.record).filter(|it| !it.complex && outline.has_keyword(it.name, FRAME));
    let is_plain = |frame: &DraftRecord| plain.iter().any(|values| values.iter().all(|value| has(frame, value)));
    frames.filter(|frame| !is_plain(frame)).map(|frame| frame.name).collect()
}

/// The values get records of their own, since an exporter may share the old ones with a solid.
fn with_frames(outline: &ProductOutline, frames: &[u64], values: &[FrameValue]) -> Option<EditableFile> {
    let (mut file, mut replaced, mut next) = (outline.file.clone(), Vec::new(), outline.unused_name());
    for position in frames.iter().filter_map(|&name| outline.position(name)) {
        let mut frame = file.entries[position].record.clone();
        replaced.extend(file.entries[position].references());
        for &(attribute, keyword, numbers) in values {
            let record = DraftRecord::simple(next, keyword, vec![DraftValue::String(String::new()), triple(numbers)]);
            file.entries.push(EditableRecord::plain(record));
            *frame.parts[0].values.get_mut(attribute)? = DraftValue::Reference(next);
            next = next.checked_add(1)?;
        }
        file.entries[position] = EditableRecord::plain(frame);
    }
    Some(without_unused(&file, replaced))
}

/// The file without those of the records that nothing refers to any more.
fn without_unused(file: &EditableFile, mut names: Vec<u64>) -> EditableFile {
    let used: FxHashSet<u64> = file.entries.iter().flat_map(EditableRecord::references).collect();
    names.retain(|name| !used.contains(name));
    ProductOutline::of(file).without_unreferenced(&names)
}

fn triple(numbers: [f64; 3]) -> DraftValue {
    DraftValue::List(numbers.map(DraftValue::Real).into())
}
