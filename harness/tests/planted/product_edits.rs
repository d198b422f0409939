//! Small edits of a generated assembly, from which the planted faults of CAD translators are made.

use std::collections::BTreeSet;

use glam::DVec3;

use crate::adapter::Input;
use crate::part21;
use crate::part21::draft::{Draft, DraftRecord, DraftValue};
use crate::product::{self, ProductModel, ProductSource};

/// A file with its product. A usage is named by its position in the model.
pub(crate) struct ProductDraft {
    pub draft: Draft,
    pub model: ProductModel,
}

impl ProductDraft {
    pub fn of(input: &Input) -> Self {
        let document = part21::read(input.bytes().to_vec()).unwrap();
        let model = product::read(&document, &ProductSource { name: "input", path: None, schemas: None });
        Self { draft: Draft::from_document(&document), model }
    }

    /// Each placed use of a part after its first, together with that first.
    pub fn second_uses(&self) -> Vec<(usize, usize)> {
        let placed: Vec<usize> = (0..self.model.usages.len()).filter(|&usage| self.frames(usage).is_some()).collect();
        let child = |usage: usize| self.model.usages[usage].child;
        let with_first = |&usage: &usize| Some((*placed.iter().find(|&&other| child(other) == child(usage))?, usage));
        placed.iter().filter_map(with_first).filter(|(first, usage)| first != usage).collect()
    }

    pub fn siblings_before(&self, usage: usize) -> usize {
        self.siblings(usage).iter().position(|&other| other == usage).unwrap_or(0)
    }

    pub fn is_last(&self, usage: usize) -> bool {
        self.siblings(usage).last() == Some(&usage)
    }

    fn siblings(&self, usage: usize) -> &[usize] {
        &self.model.parts[self.model.usages[usage].parent].usages
    }

    pub fn uses_an_assembly(&self, usage: usize) -> bool {
        !self.model.parts[self.model.usages[usage].child].usages.is_empty()
    }

    pub fn remove_usages(&mut self, is_removed: impl Fn(&Self, usize) -> bool) {
        let usages = (0..self.model.usages.len()).filter(|&usage| is_removed(self, usage));
        let usages = usages.map(|usage| &self.model.usages[usage]);
        self.remove(usages.flat_map(|usage| usage.placed_by.iter().copied().chain([usage.instance])).collect());
    }

    pub fn remove_styles_of(&mut self, keyword: &str) {
        let styles = self.draft.records.iter().filter(|record| record.parts[0].keyword.ends_with("STYLED_ITEM"));
        let styles =
            styles.filter(|style| self.record(self.target(style.name, 2).unwrap()).parts[0].keyword == keyword);
        self.remove(styles.map(|style| style.name).collect());
    }

    /// Takes the records out of all lists, and also removes those that refer to them in another way.
    fn remove(&mut self, mut names: BTreeSet<u64>) {
        while !names.is_empty() {
            self.draft.records.retain(|record| !names.contains(&record.name));
            let is_gone = |value: &DraftValue| matches!(value, DraftValue::Reference(name) if names.contains(name));
            let mut users = BTreeSet::new();
            for record in &mut self.draft.records {
                for value in record.parts.iter_mut().flat_map(|part| &mut part.values) {
                    match value {
                        DraftValue::List(members) => members.retain(|member| !is_gone(member)),
                        value if is_gone(value) => _ = users.insert(record.name),
                        _ => {}
                    }
                }
            }
            names = users;
        }
    }

    /// Visits the length unit of each context.
    pub fn each_length_unit(&mut self, mut visit: impl FnMut(&mut DraftValue)) {
        let parts = self.draft.records.iter_mut().flat_map(|record| &mut record.parts);
        for part in parts.filter(|part| part.keyword == "GLOBAL_UNIT_ASSIGNED_CONTEXT") {
            if let DraftValue::List(units) = &mut part.values[0] {
                visit(&mut units[0]);
            }
        }
    }

    /// Gives each context with a converted unit the unit that it is converted from.
    pub fn replace_converted_units(&mut self) {
        let base = |record: &DraftRecord| match record.parts[0].values[..] {
            [_, DraftValue::Reference(factor)] if record.parts[0].keyword == "CONVERSION_BASED_UNIT" => {
                Some((DraftValue::Reference(record.name), DraftValue::Reference(self.target(factor, 1)?)))
            }
            _ => None,
        };
        let bases: Vec<_> = self.draft.records.iter().filter_map(base).collect();
        self.each_length_unit(|unit| {
            if let Some((_, base)) = bases.iter().find(|(converted, _)| converted == unit) {
                *unit = base.clone();
            }
        });
    }

    pub fn offset(&self, usage: usize) -> [f64; 3] {
        self.frames(usage).map_or([0.0; 3], |(_, second)| self.numbers(self.origin(second)).into())
    }

    pub fn edit_offset(&mut self, usage: usize, edit: impl Fn([f64; 3]) -> [f64; 3]) {
        if let Some((_, second)) = self.frames(usage) {
            self.set_numbers(self.origin(second), edit(self.offset(usage)).into());
        }
    }

    pub fn reset_first_frames(&mut self) {
        let firsts: Vec<u64> = (0..self.model.usages.len()).filter_map(|usage| self.frames(usage)?.0).collect();
        for frame in firsts {
            for (position, numbers) in [(1, DVec3::ZERO), (2, DVec3::Z), (3, DVec3::X)] {
                self.set_numbers(self.target(frame, position).unwrap(), numbers);
            }
        }
    }

    pub fn make_operators_right_handed(&mut self) {
        for operator in self.second_frames("CARTESIAN_TRANSFORMATION_OPERATOR_3D") {
            let [x, y, z] = [3, 4, 7].map(|position| self.target(operator, position).unwrap());
            self.set_numbers(y, self.numbers(z).cross(self.numbers(x)));
        }
    }

    /// Sets a frame straight if both its axes are within a tenth of a degree of the plain ones.
    pub fn straighten_slight_turns(&mut self) {
        for frame in self.second_frames("AXIS2_PLACEMENT_3D") {
            let axes =
                [(2, DVec3::Z), (3, DVec3::X)].map(|(position, plain)| Some((self.target(frame, position)?, plain)));
            let axes: Vec<_> = axes.into_iter().flatten().collect();
            if axes.iter().all(|&(axis, plain)| self.numbers(axis).distance(plain) < 0.1f64.to_radians()) {
                axes.into_iter().for_each(|(axis, plain)| self.set_numbers(axis, plain));
            }
        }
    }

    fn second_frames(&self, keyword: &str) -> Vec<u64> {
        let frames = (0..self.model.usages.len()).filter_map(|usage| Some(self.frames(usage)?.1));
        frames.filter(|&frame| self.record(frame).parts[0].keyword == keyword).collect()
    }

    /// The first and the second frame of a placed usage. An operator that is the whole transformation has no first.
    fn frames(&self, usage: usize) -> Option<(Option<u64>, u64)> {
        self.model.usages[usage].placed_by.iter().find_map(|&name| match &self.record(name).parts[..] {
            [item] if item.keyword == "MAPPED_ITEM" => {
                Some((self.target(self.target(name, 1)?, 0), self.target(name, 2)?))
            }
            [_, with_transformation, _] => {
                let DraftValue::Reference(inner) = with_transformation.values[0] else { return None };
                let is_whole = self.record(inner).parts[0].keyword != "ITEM_DEFINED_TRANSFORMATION";
                Some(if is_whole { (None, inner) } else { (self.target(inner, 2), self.target(inner, 3)?) })
            }
            _ => None,
        })
    }

    fn origin(&self, frame: u64) -> u64 {
        self.target(frame, if self.record(frame).parts[0].keyword == "AXIS2_PLACEMENT_3D" { 1 } else { 5 }).unwrap()
    }

    fn record(&self, name: u64) -> &DraftRecord {
        self.draft.records.iter().find(|record| record.name == name).unwrap()
    }

    fn target(&self, name: u64, position: usize) -> Option<u64> {
        if let DraftValue::Reference(target) = self.record(name).parts[0].values[position] {
            Some(target)
        } else {
            None
        }
    }

    fn numbers(&self, name: u64) -> DVec3 {
        let DraftValue::List(members) = &self.record(name).parts[0].values[1] else { panic!("#{name} has no numbers") };
        DVec3::from_array([0, 1, 2].map(|at| if let DraftValue::Real(real) = members[at] { real } else { 0.0 }))
    }

    fn set_numbers(&mut self, name: u64, numbers: DVec3) {
        let record = self.draft.records.iter_mut().find(|record| record.name == name).unwrap();
        record.parts[0].values[1] = DraftValue::List(numbers.to_array().map(DraftValue::Real).into());
    }
}
