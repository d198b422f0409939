//! The passes that remove instances, merge them, give them simpler entities and put them in order.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::editable_file::{EditableFile, EditableRecord, ValuePath};
use super::search::Search;
use super::{Shrinker, TestResult};
use crate::express::{AttributeId, EntityId, Schema};
use crate::part21::draft::{DraftPart, DraftRecord, DraftValue};
use crate::population::in_external_mapping;

/// How many rounds of removal may follow an edit that leaves other instances invalid.
const REPAIR_ROUNDS: usize = 16;
/// In a file with up to this many instances, each is tried in the place of every other.
const FEW_INSTANCES: usize = 24;
/// In a larger file, this many instances of the same entity are tried in the place of each.
const SUBSTITUTES: usize = 2;

impl Shrinker<'_> {
    pub(super) fn remove_instances(&mut self) {
        // First, try keeping only some instances with all that they refer to. That finds one among thousands in a few
        // trials.
        let whole = self.best.clone();
        let order = whole.reached_from(0..whole.entries.len());
        let mut size = whole.entries.len();
        self.drop_items(&order, &mut |shrinker, starts| {
            let mut kept = whole.reached_from(starts);
            kept.sort_unstable();
            let is_accepted = kept.len() == size
                || shrinker.attempt_with_repair(whole.with_entries(kept.iter().map(|&at| whole.entries[at].clone())));
            size = if is_accepted { kept.len() } else { size };
            is_accepted
        });
        let names: Vec<u64> = self.best.ordered().entries.iter().map(|entry| entry.record.name).collect();
        self.bisect(&names, &mut |shrinker, names| {
            let candidate = shrinker.without(&shrinker.best, names.iter().copied().collect());
            candidate.entries.len() == shrinker.best.entries.len() || shrinker.attempt_with_repair(candidate)
        });
    }

    /// Lets one instance take the place of another wherever that is referred to.
    pub(super) fn merge_instances(&mut self) {
        let names: Vec<u64> = self.best.entries.iter().map(|entry| entry.record.name).collect();
        for name in names.into_iter().rev() {
            let whole = self.best.clone();
            let Some(entry) = whole.entries.iter().find(|entry| entry.record.name == name) else { continue };
            if self.is_stopped || !whole.entries.iter().any(|user| user.references().contains(&name)) {
                continue;
            }
            let is_open = self.knows_schema() && whole.entries.len() <= FEW_INSTANCES;
            let rest = whole.with_entries(whole.entries.iter().filter(|other| other.record.name != name).cloned());
            let others = rest.entries.iter().filter(|other| is_open || other.keywords().eq(entry.keywords()));
            for other in others.take(if is_open { FEW_INSTANCES } else { SUBSTITUTES }) {
                let candidate = rest.renamed(|target| if target == name { other.record.name } else { target });
                let is_alike = other.keywords().eq(entry.keywords());
                let is_accepted = if is_alike { self.attempt_with_repair(candidate) } else { self.attempt(&candidate) };
                if is_accepted {
                    break;
                }
            }
        }
    }

    /// Changes each chosen instance to one of a supertype, or a complex instance to one of a single entity.
    pub(super) fn generalise_instances(&mut self, is_chosen: fn(&DraftRecord) -> bool) {
        if !self.knows_schema() {
            return;
        }
        let schema = &*self.selection.schema;
        for position in (0..self.best.entries.len()).rev() {
            let record = self.best.entries.get(position).map(|entry| &entry.record).filter(|record| is_chosen(record));
            for mut record in record.and_then(|record| generalisations(schema, record)).unwrap_or_default() {
                if self.best.uses_external_mapping() {
                    record = in_external_mapping(schema, record);
                }
                let mut candidate = self.best.clone();
                candidate.entries[position] = EditableRecord::plain(record);
                if self.attempt(&candidate) {
                    break;
                }
            }
        }
    }

    /// Rewrites a file of conformance class 2 in class 1. The header and the records must change together, since each
    /// class forbids the other's way of writing a subtype.
    pub(super) fn write_in_class_1(&mut self) {
        if !self.best.uses_external_mapping() {
            return;
        }
        let mut candidate = self.best.declared_as_class_1();
        for entry in candidate.entries.iter_mut().filter(|entry| entry.record.complex) {
            // Only the schema tells whether class 1 writes the instance as one record, and in which order.
            let schema = &*self.selection.schema;
            let Some(entities) = entities_of(schema, &entry.record) else { return };
            if let [leaf] = schema[schema.layout(&entities)].leaves[..] {
                let Some(record) = as_instance_of(schema, &entry.record, leaf) else { return };
                *entry = EditableRecord::plain(record);
            }
        }
        self.attempt(&candidate);
    }

    pub(super) fn put_in_order(&mut self) {
        if !self.attempt_change(&self.best.ordered().renumbered()) {
            self.attempt_change(&self.best.ordered());
            self.attempt_change(&self.best.renumbered());
        }
    }

    /// Tries the candidate after removing the instances that the edit made invalid: those that needed a removed
    /// instance, and those that were only allowed with it.
    pub(super) fn attempt_with_repair(&mut self, mut candidate: EditableFile) -> bool {
        for _ in 0..REPAIR_ROUNDS {
            let text = candidate.text();
            if self.is_stopped || !self.tried.insert(FxBuildHasher.hash_one(&text)) {
                return false;
            }
            let Some((document, faults)) = self.read_and_validate(&text) else { return false };
            let at_fault = faults.instances_newly_at_fault(&self.faults);
            if at_fault.is_empty() {
                return self.run_test(&text, &document, faults) == TestResult::Reproduces;
            }
            candidate = self.without(&EditableFile::of(&document), at_fault);
        }
        false
    }

    /// The file without the `removed` instances. A reference to one is taken out of its list, or becomes `$`. With no
    /// schema to tell whether that is allowed, an instance that would lose a whole value is removed too.
    pub(super) fn without(&self, file: &EditableFile, mut removed: FxHashSet<u64>) -> EditableFile {
        loop {
            let (rest, edits) = file.edits_without(&removed);
            let is_lost = |value: &DraftValue| *value == DraftValue::Unset || *value == DraftValue::List(Vec::new());
            let count = removed.len();
            if !self.knows_schema() {
                let losses = edits.iter().filter(|(_, value)| is_lost(value));
                removed.extend(losses.map(|(place, _)| rest.entries[place.entry].record.name));
            }
            if removed.len() == count {
                return rest.with_values(&edits);
            }
        }
    }
}

impl EditableFile {
    /// The file without the `removed` instances. A reference to one is taken out of its list, or becomes `$`.
    pub(super) fn without_instances(&self, removed: &FxHashSet<u64>) -> Self {
        let (rest, edits) = self.edits_without(removed);
        rest.with_values(&edits)
    }

    /// The other records, and the new form of each of their values that refers to a removed one.
    fn edits_without(&self, removed: &FxHashSet<u64>) -> (Self, Vec<(ValuePath, DraftValue)>) {
        let rest =
            self.with_entries(self.entries.iter().filter(|entry| !removed.contains(&entry.record.name)).cloned());
        let mut edits = Vec::new();
        for (place, value) in rest.values().into_iter().filter(|(place, _)| place.path.len() == 1) {
            match without_references_to(value, removed) {
                Some(kept) if kept == *value => {}
                kept => edits.push((place, kept.unwrap_or(DraftValue::Unset))),
            }
        }
        (rest, edits)
    }
}

pub(super) fn without_references_to(value: &DraftValue, removed: &FxHashSet<u64>) -> Option<DraftValue> {
    Some(match value {
        DraftValue::Reference(name) if removed.contains(name) => return None,
        DraftValue::List(members) => {
            DraftValue::List(members.iter().filter_map(|member| without_references_to(member, removed)).collect())
        }
        DraftValue::Typed(name, inner) => {
            DraftValue::Typed(name.clone(), Box::new(without_references_to(inner, removed)?))
        }
        other => other.clone(),
    })
}

/// The record rewritten as an instance of each of its other entities, supertypes first.
fn generalisations(schema: &Schema, record: &DraftRecord) -> Option<Vec<DraftRecord>> {
    let layout = &schema[schema.layout(&entities_of(schema, record)?)];
    let others = layout.entities().filter(|entity| layout.leaves != [*entity]);
    Some(others.filter_map(|entity| as_instance_of(schema, record, entity)).collect())
}

fn entities_of(schema: &Schema, record: &DraftRecord) -> Option<Vec<EntityId>> {
    record.parts.iter().map(|part| schema.entity_named(&part.keyword)).collect()
}

/// The record as an instance of one of its entities, in the internal mapping.
fn as_instance_of(schema: &Schema, record: &DraftRecord, entity: EntityId) -> Option<DraftRecord> {
    let entities = entities_of(schema, record)?;
    let layout = &schema[schema.layout(&entities)];
    let mut values: FxHashMap<AttributeId, &DraftValue> = FxHashMap::default();
    for (part, entity) in record.parts.iter().zip(&entities) {
        let own = layout.parts.iter().find(|(owner, _)| record.complex && owner == entity);
        let slots = own.map_or(&layout.slots[..], |(_, slots)| &layout.slots[slots.clone()]);
        values.extend(slots.iter().map(|slot| slot.attribute).zip(&part.values));
    }
    let slots = schema[schema.layout(&[entity])].slots.iter();
    let values = slots.map(|slot| values.get(&slot.attribute).copied().cloned()).collect::<Option<_>>()?;
    let part = DraftPart { keyword: schema[entity].exchange_name.to_ascii_uppercase(), values };
    Some(DraftRecord { name: record.name, parts: vec![part], complex: false })
}
