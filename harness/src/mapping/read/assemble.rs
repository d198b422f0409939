//! From the objects found to a population: carriers that nothing refers to go, and split objects multiply.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Coverage, Gap, Object, Reading};
use crate::express::with_stack;
use crate::mapping::Mapping;
use crate::mapping::values::{self, members};
use crate::mapping::walk::Passed;
use crate::population::{Instance, InstanceId, Population, Value};

/// For each object found, the positions of those that it becomes. None for a carrier that goes.
struct Numbering(Vec<std::ops::Range<usize>>);

pub(super) fn assemble(
    mapping: &Mapping,
    mim: &Population,
    objects: Vec<Object>,
    abandoned: Vec<InstanceId>,
) -> Reading {
    let is_kept = kept(&objects);
    let numbering = Numbering::new(&objects, &is_kept);
    let kept = || is_kept.ones().map(|position| &objects[position]);
    let mut is_anchor = FixedBitSet::with_capacity(mim.len());
    is_anchor
        .extend(kept().flat_map(|object| std::iter::once(&object.anchor).chain(&object.copies)).map(|id| id.index()));
    let mut used = FixedBitSet::with_capacity(mapping.mark_count());
    let marks = kept()
        .flat_map(|object| &object.trail)
        .filter_map(|passed| if let Passed::Clause(mark) = passed { Some(*mark as usize) } else { None });
    used.extend(marks);
    let coverage =
        Coverage::new(mim, &is_anchor, kept().map(|object| (object.anchor, &object.copies[..], &object.trail[..])));

    let (mut instances, mut sources, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
    let (mut last_name, mut last_anchor) =
        (mim.instances().iter().map(|instance| instance.name).max().unwrap_or(0), None);
    for (position, mut object) in objects.into_iter().enumerate().filter(|(position, _)| is_kept[*position]) {
        let own_sources = sources_of(&object, &is_anchor);
        let rows = numbering.rows(mapping, position, &mut object);
        gaps.extend(object.gaps.into_iter().map(|gap| (InstanceId::new(instances.len()), gap)));
        sources.extend(std::iter::repeat_n(own_sources, rows.len()));
        for row in rows {
            let is_first_here = last_anchor.replace(object.anchor) != Some(object.anchor);
            last_name = last_name.wrapping_add(u64::from(!is_first_here));
            let name = if is_first_here { mim[object.anchor].name } else { last_name };
            instances.push(Instance::new(name, object.layout, row));
        }
    }
    Reading {
        population: Population::new(Arc::clone(&mapping.arm), instances),
        sources,
        gaps,
        coverage,
        used,
        abandoned,
    }
}

fn kept(objects: &[Object]) -> FixedBitSet {
    let mut is_kept = FixedBitSet::with_capacity(objects.len());
    let mut waiting: Vec<_> = (0..objects.len()).filter(|&position| !objects[position].is_carrier).collect();
    is_kept.extend(waiting.iter().copied());
    while let Some(position) = waiting.pop() {
        for value in &objects[position].values {
            value
                .for_each_instance(&mut |other| waiting.extend((!is_kept.put(other.index())).then_some(other.index())));
        }
    }
    is_kept
}

/// What an attribute's path only tests on its way belongs to the object at its end, not to this one.
fn sources_of(object: &Object, is_anchor: &FixedBitSet) -> Vec<InstanceId> {
    let carriers = object.trail.iter().enumerate().filter_map(|(index, passed)| match *passed {
        Passed::Value { owner, in_condition, .. } if index < object.evidence || !in_condition => Some(owner),
        _ => None,
    });
    let others = carriers.filter(|id| !is_anchor[id.index()]).chain(object.copies.iter().copied());
    let mut sources: Vec<_> = std::iter::once(object.anchor).chain(others).collect();
    sources[1..].sort_unstable();
    sources.dedup();
    sources
}

impl Numbering {
    fn new(objects: &[Object], is_kept: &FixedBitSet) -> Self {
        let (mut counts, mut next) = (vec![None; objects.len()], 0);
        let ranges = (0..objects.len()).map(|position| {
            let first = next;
            next += if is_kept[position] { count(objects, position, &mut counts) } else { 0 };
            first..next
        });
        Numbering(ranges.collect())
    }

    /// The values of each object that this one becomes.
    fn rows(&self, mapping: &Mapping, position: usize, object: &mut Object) -> Vec<Vec<Value>> {
        let mut row = std::mem::take(&mut object.values);
        let choices = object.split.map(|slot| (slot, self.expanded(members(&std::mem::take(&mut row[slot])))));
        for (slot, value) in mapping.arm[object.layout].slots.iter().zip(&mut row) {
            *value = match &*value {
                Value::Aggregate(given) if given.items().iter().all(|item| item.as_aggregate().is_none()) => {
                    values::aggregate(&mapping.arm, values::type_of(&mapping.arm, slot), self.expanded(given.items()))
                }
                Value::Instance(id) if self.0[id.index()].len() > 1 => {
                    let (name, count) = (mapping.arm[slot.attribute].name, self.0[id.index()].len());
                    let message =
                        format!("{name} takes one value, but leads to an instance that reads as {count} objects");
                    object.gaps.push(Gap { attribute: Some(slot.attribute), message });
                    self.first(value)
                }
                other => values::with_instances(other, &|instance| self.first(instance)),
            };
        }
        let Some((slot, choices)) = choices else { return vec![row] };
        let with_choice = |choice| {
            let mut row = row.clone();
            row[slot] = choice;
            row
        };
        // In a cycle of split objects there are more choices than were counted.
        choices.into_iter().take(self.0[position].len()).map(with_choice).collect()
    }

    fn first(&self, value: &Value) -> Value {
        value
            .as_instance()
            .map_or_else(|| value.clone(), |id| Value::Instance(InstanceId::new(self.0[id.index()].start)))
    }

    fn expanded(&self, values: &[Value]) -> Vec<Value> {
        let mut expanded = Vec::with_capacity(values.len());
        for value in values {
            match value {
                Value::Instance(id) => {
                    expanded.extend(self.0[id.index()].clone().map(InstanceId::new).map(Value::Instance))
                }
                simple => expanded.push(simple.clone()),
            }
        }
        expanded
    }
}

/// One object for each value in the split slot, and for each object that such a value becomes.
fn count(objects: &[Object], position: usize, counts: &mut [Option<usize>]) -> usize {
    let object = &objects[position];
    let Some(slot) = object.split.filter(|_| counts[position].is_none()) else { return counts[position].unwrap_or(1) };
    counts[position] = Some(1);
    let each = members(&object.values[slot]).iter().map(|value| match value {
        Value::Instance(id) => with_stack(|| count(objects, id.index(), counts)),
        _ => 1,
    });
    let total = each.sum();
    *counts[position].insert(total)
}
