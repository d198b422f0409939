//! A file that is being shrunk, with the product that it holds.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::part21;
use crate::product::{self, ProductModel, ProductSource};
use crate::shrink::editable_file::{EditableFile, EditableRecord};

pub(super) struct ProductOutline {
    pub file: EditableFile,
    /// It holds only what is in this file, so its instance names are all the file's own.
    pub model: ProductModel,
    positions: FxHashMap<u64, usize>,
}

impl ProductOutline {
    pub fn of(file: &EditableFile) -> Self {
        let document = part21::read(file.text().into()).unwrap_or_default();
        let model = product::read(&document, &ProductSource { name: "input", path: None, schemas: None });
        let file = EditableFile::of(&document);
        Self { positions: file.positions(), file, model }
    }

    pub fn position(&self, name: u64) -> Option<usize> {
        self.positions.get(&name).copied()
    }

    pub fn record(&self, name: u64) -> Option<&EditableRecord> {
        Some(&self.file.entries[self.position(name)?])
    }

    pub fn has_keyword(&self, name: u64, keyword: &str) -> bool {
        self.record(name).is_some_and(|record| record.keywords().any(|own| own.eq_ignore_ascii_case(keyword)))
    }

    pub fn unused_name(&self) -> u64 {
        self.positions.keys().max().map_or(1, |last| last.saturating_add(1))
    }

    pub fn records_of_part(&self, part: usize) -> impl Iterator<Item = u64> {
        let part = &self.model.parts[part];
        [part.instance].into_iter().chain(part.representations.iter().copied())
    }

    pub fn records_of_usage(&self, usage: usize) -> impl Iterator<Item = u64> {
        let usage = &self.model.usages[usage];
        [usage.instance].into_iter().chain(usage.placed_by.iter().copied())
    }

    /// The records that stand for the parts, the usages and their shapes.
    pub fn main_records(&self) -> Vec<u64> {
        let of_parts = (0..self.model.parts.len()).flat_map(|part| self.records_of_part(part));
        of_parts.chain((0..self.model.usages.len()).flat_map(|usage| self.records_of_usage(usage))).collect()
    }

    /// The records that the placements are made of, such as their frames, in the order of the file.
    pub fn records_of_placements(&self) -> Vec<u64> {
        let parts: FxHashSet<u64> = (0..self.model.parts.len()).flat_map(|part| self.records_of_part(part)).collect();
        let starts = self.model.usages.iter().flat_map(|usage| usage.placed_by.iter().copied());
        self.reached(starts, |name| parts.contains(&name))
    }

    /// The names of `starts` and of all that they refer to, in the order of the file. No barred record is entered.
    pub fn reached(&self, starts: impl IntoIterator<Item = u64>, is_barred: impl Fn(u64) -> bool) -> Vec<u64> {
        let (mut pending, mut reached) = (Vec::from_iter(starts), FxHashSet::default());
        while let Some(name) = pending.pop() {
            if let Some(record) = self.record(name)
                && !is_barred(name)
                && reached.insert(name)
            {
                pending.extend(record.references());
            }
        }
        let mut reached = Vec::from_iter(reached);
        reached.sort_by_key(|name| self.position(*name));
        reached
    }

    /// Whether the record is a context or a unit, which many unrelated records may share.
    pub fn is_shared_setting(&self, name: u64) -> bool {
        let is_setting = |keyword: &str| ["_CONTEXT", "_UNIT"].iter().any(|end| keyword.to_uppercase().ends_with(end));
        self.record(name).is_some_and(|record| record.keywords().any(is_setting))
    }
}
