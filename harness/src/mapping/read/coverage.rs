//! Which MIM instances, and which of their values, the ARM objects account for.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::express::AttributeId;
use crate::mapping::values::members;
use crate::mapping::walk::Passed;
use crate::population::{InstanceId, Population};

#[derive(Debug, Default)]
pub(crate) struct Coverage {
    instances: FixedBitSet,
    /// A bit for each slot of each instance, from the instance's start.
    values: FixedBitSet,
    starts: Vec<usize>,
}

impl Coverage {
    /// `objects` gives for each object its instance, that instance's copies, and its trail.
    pub(super) fn new<'a>(
        mim: &Population,
        is_anchor: &FixedBitSet,
        objects: impl Iterator<Item = (InstanceId, &'a [InstanceId], &'a [Passed])>,
    ) -> Self {
        let (mut starts, mut total) = (Vec::with_capacity(mim.len()), 0);
        for instance in mim.instances() {
            starts.push(total);
            total += instance.values.len();
        }
        let mut coverage = Coverage { instances: is_anchor.clone(), values: FixedBitSet::with_capacity(total), starts };
        let mut passed_members = FxHashSet::default();
        for (anchor, copies, trail) in objects {
            for passed in trail {
                let Passed::Value { owner, attribute, member, .. } = *passed else { continue };
                coverage.instances.insert(owner.index());
                match member {
                    Some(member) => drop(passed_members.insert((owner, attribute, member))),
                    None => coverage.cover(mim, owner, attribute),
                }
                if owner == anchor {
                    copies.iter().for_each(|&copy| coverage.cover(mim, copy, attribute));
                }
            }
        }
        // An aggregate is covered once all its members are.
        let aggregates: FxHashSet<_> = passed_members.iter().map(|&(owner, attribute, _)| (owner, attribute)).collect();
        for (owner, attribute) in aggregates {
            let mut all = mim.value(owner, attribute).map(members).unwrap_or_default().iter();
            if all.all(|member| member.as_instance().is_some_and(|id| passed_members.contains(&(owner, attribute, id))))
            {
                coverage.cover(mim, owner, attribute);
            }
        }
        coverage
    }

    fn cover(&mut self, mim: &Population, owner: InstanceId, attribute: AttributeId) {
        self.values.extend(mim.layout(owner).slot_of(attribute).map(|slot| self.starts[owner.index()] + slot));
    }

    /// Whether the instance is an ARM object, or lies on the path to one of an object's values.
    pub fn has_instance(&self, id: InstanceId) -> bool {
        self.instances[id.index()]
    }

    /// Whether a path read the whole value in this slot of the instance's layout.
    pub fn has_value(&self, id: InstanceId, slot: usize) -> bool {
        self.values[self.starts[id.index()] + slot]
    }
}
