//! Decides whether a round trip that wrote other instances wrote another MIM form of the same data.
//!
//! It did if the ARM objects are the same, and all the data that the mapping does not read is still there and still
//! belongs to the same objects.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::differences::require_same;
use super::output::JudgingResult;
use super::pairing::InstancePairing;
use super::{Judge, Judgement, Verdict};
use crate::express::{AggregateKind, AttributeId, EntityId};
use crate::mapping::{Mapped, Mapping};
use crate::part21::draft::Draft;
use crate::population::equivalence::{ExtraInstance, PopulationComparison, Sameness};
use crate::population::{Instance, InstanceId, Population, Value};
use crate::suite::{Case, Level, ValidatedFile};
use crate::validate::{Finding, FindingKind};

impl Judge<'_> {
    /// Ends the judging as inconclusive if that cannot be decided.
    pub(super) fn is_another_form(
        &self,
        case: &Case,
        (expected, written): (&ValidatedFile, &ValidatedFile),
        comparison: &PopulationComparison,
        pairing: &InstancePairing,
    ) -> JudgingResult<bool> {
        if case.level != Level::Mim || matches!(comparison.verdict, Sameness::Undecided(_)) {
            return Ok(false);
        }
        let Some(mapping) = self.suite.context.mapping(&case.module) else { return Ok(false) };
        let after = MappedFile::new(written, &mapping);
        if comparison.verdict == Sameness::Same {
            // Instances were only added. Where a file has two values for one ARM attribute, its order picks one, so the
            // output is compared with itself without the additions.
            let reduced = self.without_extras(&comparison.extras, written, case);
            return self.have_same_objects(&MappedFile::new(reduced.as_ref().unwrap_or(expected), &mapping), &after);
        }
        let change = FormChange { before: MappedFile::new(expected, &mapping), after, pairing };
        if !self.have_same_objects(&change.before, &change.after)? || !change.keeps_unmapped_data() {
            return Ok(false);
        }
        // Data cannot have moved if instances were only merged or split.
        if pairing.input.ids().all(|old| pairing.successor(old).is_some_and(|new| pairing.is_copy(old, new))) {
            return Ok(true);
        }
        let (before, after) = change.labelled_objects();
        if self.compare(&before, &after).verdict != Sameness::Same {
            return Err(Judgement::inconclusive("the meanings could not be compared", DATA_MAY_HAVE_MOVED));
        }
        Ok(true)
    }

    fn without_extras(&self, extras: &[ExtraInstance], file: &ValidatedFile, case: &Case) -> Option<ValidatedFile> {
        let names: FxHashSet<u64> = extras.iter().map(|extra| extra.name).collect();
        let mut draft = Draft::from_document(&file.document);
        draft.records.retain(|record| !names.contains(&record.name));
        self.suite.context.validate_file(&case.module, &case.schema, draft.write().as_bytes()).ok()
    }

    fn have_same_objects(&self, before: &MappedFile, after: &MappedFile) -> JudgingResult<bool> {
        if finding_names(&before.arm) != finding_names(&after.arm) {
            return Ok(false);
        }
        let expected = before.objects(|_| None);
        match require_same(&expected, &self.compare(&expected, &after.objects(|_| None))) {
            Err(judgement) if judgement.verdict == Verdict::Inconclusive => Err(judgement),
            result => Ok(result.is_ok()),
        }
    }
}

const DATA_MAY_HAVE_MOVED: &str =
    "the ARM objects are the same, but data that the mapping does not read may have moved from one to another";

/// An input and an output whose instances differ.
struct FormChange<'a> {
    before: MappedFile<'a>,
    after: MappedFile<'a>,
    pairing: &'a InstancePairing<'a>,
}

impl FormChange<'_> {
    /// Checks every instance of the input, since a comparison lists only the differences that it takes for root causes.
    fn keeps_unmapped_data(&self) -> bool {
        // The ARM does not account for all the values of a half-matched object, so then none may change.
        let is_fully_matched = !self.before.is_half_matched();
        self.pairing.input.ids().all(|old| match self.pairing.successor(old) {
            Some(new) => self.pairing.is_copy(old, new) || (is_fully_matched && self.may_become(old, new)),
            None => is_fully_matched && self.before.may_be_dropped(old),
        })
    }

    fn may_become(&self, old: InstanceId, new: InstanceId) -> bool {
        let (old_layout, new_layout) = (self.before.population.layout(old), self.after.population.layout(new));
        let mut entities = old_layout.entities().chain(new_layout.entities());
        let mut attributes = old_layout.slots.iter().chain(&new_layout.slots).map(|slot| slot.attribute);
        entities.all(|entity| old_layout.is_a(entity) == new_layout.is_a(entity) || self.before.is_mapped(entity))
            && attributes.all(|attribute| self.may_change(old, new, attribute))
    }

    /// Two forms differ in the strings and references that the mapping reads. A changed number is a loss, even if only
    /// its type has changed.
    fn may_change(&self, old: InstanceId, new: InstanceId, attribute: AttributeId) -> bool {
        let none = Value::Indeterminate;
        let before = self.before.population.value(old, attribute).unwrap_or(&none);
        let after = self.after.population.value(new, attribute).unwrap_or(&none);
        let keeps_its_type = !before.exists() || !after.exists() || before.tag() == after.tag();
        let is_read = |file: &MappedFile, id, value: &Value| {
            !value.exists() || (is_strings_or_references(value) && file.is_read(id, attribute))
        };
        self.pairing.is_kept(before, after)
            || (keeps_its_type && is_read(&self.before, old, before) && is_read(&self.after, new, after))
    }

    /// The ARM objects of both files, each labelled with the instances with unmapped data that it was read from.
    ///
    /// The two results are the same only if the pairing of those instances agrees with a pairing of the objects.
    fn labelled_objects(&self) -> (Population, Population) {
        let holders = self.before.instances_with_unmapped_data();
        let objects = self.after.instances_that_are_objects();
        // Equal instances share a label, since they may be merged or split, unless each is an ARM object of its own.
        let label = |new: InstanceId| {
            let is_source = |&old: &InstanceId| {
                self.pairing.counterpart(old) == Some(new)
                    || (!objects.contains(&new) && self.pairing.is_copy(old, new))
            };
            Some((new, holders.iter().copied().find(is_source)?.index()))
        };
        let labels: FxHashMap<InstanceId, usize> = self.pairing.output.ids().filter_map(label).collect();
        let before = self.before.objects(|old| labels.get(&self.pairing.successor(old)?).copied());
        (before, self.after.objects(|new| labels.get(&new).copied()))
    }
}

/// One file, bound to its own schema and to the module's MIM, and mapped to the ARM.
struct MappedFile<'a> {
    mapping: &'a Mapping,
    population: &'a Population,
    /// It has the same instance ids as `population`.
    mim: Population,
    arm: Mapped,
}

impl<'a> MappedFile<'a> {
    fn new(file: &'a ValidatedFile, mapping: &'a Mapping) -> Self {
        let mim = file.as_mim_of(mapping);
        Self { mapping, population: &file.population, arm: mapping.arm_of(&mim), mim }
    }

    /// The ARM objects, ready to be compared.
    ///
    /// A value that could not be mapped becomes unset, since it would leave the comparison undecided. The labels of an
    /// object's MIM instances are joined to its first value, so that only objects with equal labels can match.
    fn objects(&self, label: impl Fn(InstanceId) -> Option<usize>) -> Population {
        let objects = self.arm.population.instances().iter().zip(&self.arm.sources).map(|(object, sources)| {
            let value =
                |slot| if object.is_unreadable(slot) { Value::Indeterminate } else { object.values[slot].clone() };
            let mut values: Vec<Value> = (0..object.values.len()).map(value).collect();
            let labels: BTreeSet<usize> = sources.iter().copied().filter_map(&label).collect();
            if !labels.is_empty()
                && let Some(first) = values.first_mut()
            {
                *first =
                    Value::aggregate(AggregateKind::List, vec![first.clone(), Value::string(format!("{labels:?}"))]);
            }
            Instance::new(object.name, object.layout, values)
        });
        Population::new(Arc::clone(&self.arm.population.schema), objects.collect())
    }

    fn is_half_matched(&self) -> bool {
        self.arm.findings.iter().any(|finding| finding.kind == FindingKind::Mapping)
    }

    /// Whether the instance holds only what the mapping reads, and the references that its schema demands.
    fn may_be_dropped(&self, id: InstanceId) -> bool {
        self.arm.coverage.has_instance(id)
            && self.has_only_mapped_entities(id)
            && self.unread_values(id).all(|value| value.as_instance().is_some())
    }

    /// The MIM instances at which the ARM objects were found.
    fn instances_that_are_objects(&self) -> FxHashSet<InstanceId> {
        self.arm.sources.iter().filter_map(|sources| sources.first().copied()).collect()
    }

    /// The instances that must keep something that the mapping does not read, and those that such a value refers to.
    fn instances_with_unmapped_data(&self) -> BTreeSet<InstanceId> {
        let (objects, mut instances) = (self.instances_that_are_objects(), BTreeSet::new());
        for id in self.population.ids() {
            if !self.may_be_dropped(id) || (objects.contains(&id) && self.unread_values(id).next().is_some()) {
                instances.insert(id);
                self.unread_values(id)
                    .for_each(|value| value.for_each_instance(&mut |target| _ = instances.insert(target)));
            }
        }
        instances
    }

    /// Leaves out unset values and empty strings, which hold no data.
    fn unread_values(&self, id: InstanceId) -> impl Iterator<Item = &Value> {
        let slots = self.population.layout(id).slots.iter().zip(&self.population[id].values);
        let unread = slots.filter(move |(slot, _)| !self.is_read(id, slot.attribute));
        unread.map(|(_, value)| value).filter(|value| value.exists() && value.as_str() != Some(""))
    }

    fn has_only_mapped_entities(&self, id: InstanceId) -> bool {
        self.population.layout(id).leaves.iter().all(|&leaf| self.is_mapped(leaf))
    }

    fn is_mapped(&self, entity: EntityId) -> bool {
        self.mapping
            .mim
            .entity_named(&self.population.schema[entity].name)
            .is_some_and(|entity| self.mapping.mentions(entity))
    }

    /// Attributes are matched by name, since the file's schema may be a host of the module's.
    fn is_read(&self, id: InstanceId, attribute: AttributeId) -> bool {
        let path = self.population.schema.attribute_path(attribute);
        let slot =
            self.mim.layout(id).slots.iter().position(|slot| self.mim.schema.attribute_path(slot.attribute) == path);
        slot.is_some_and(|slot| self.arm.coverage.has_value(id, slot))
    }
}

fn is_strings_or_references(value: &Value) -> bool {
    match value {
        Value::Aggregate(members) => members.items().iter().all(is_strings_or_references),
        _ => matches!(value, Value::String(..) | Value::Instance(_)),
    }
}

fn finding_names(mapped: &Mapped) -> Vec<&str> {
    let mut names: Vec<&str> = mapped.findings.iter().map(Finding::name).collect();
    names.sort_unstable();
    names
}
