//! Who refers to an instance by one given attribute.

use crate::express::AttributeId;
use crate::population::{InstanceId, Population};

pub(in crate::mapping) trait Links: Sync {
    /// In the order of the instances. It may list one that no longer refers to the target.
    fn users(&self, target: InstanceId, attribute: AttributeId) -> &[InstanceId];
}

/// The references of a population that does not change, sorted by target and then by attribute.
///
/// A part is used a hundred thousand times and categorised once; the one must be found without passing the others.
pub(in crate::mapping) struct SortedLinks {
    starts: Vec<usize>,
    attributes: Vec<AttributeId>,
    users: Vec<InstanceId>,
}

impl SortedLinks {
    pub fn new(population: &Population) -> Self {
        let mut links = SortedLinks { starts: vec![0], attributes: Vec::new(), users: Vec::new() };
        let mut uses = Vec::new();
        for target in population.ids() {
            uses.clear();
            uses.extend(population.uses(target).iter().map(|reference| (reference.attribute, reference.user)));
            uses.sort_unstable();
            uses.dedup();
            links.attributes.extend(uses.iter().map(|(attribute, _)| attribute));
            links.users.extend(uses.iter().map(|(_, user)| user));
            links.starts.push(links.users.len());
        }
        links
    }
}

impl Links for SortedLinks {
    fn users(&self, target: InstanceId, attribute: AttributeId) -> &[InstanceId] {
        let all = self.starts[target.index()]..self.starts[target.index() + 1];
        let attributes = &self.attributes[all.clone()];
        let first = attributes.partition_point(|other| *other < attribute);
        &self.users[all][first..attributes.partition_point(|other| *other <= attribute)]
    }
}
