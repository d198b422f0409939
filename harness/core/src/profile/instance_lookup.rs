//! Finds an instance by the number after its `#`.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::population::{InstanceId, Population};

/// The table is built on first use, so a file with nothing to report does not pay for it.
pub(super) struct InstanceLookup<'a> {
    population: &'a Population,
    by_name: OnceCell<FxHashMap<u64, InstanceId>>,
}

impl<'a> InstanceLookup<'a> {
    pub fn new(population: &'a Population) -> Self {
        Self { population, by_name: OnceCell::new() }
    }

    pub fn get(&self, name: u64) -> Option<InstanceId> {
        let all = || self.population.ids().map(|id| (self.population[id].name, id)).collect();
        self.by_name.get_or_init(all).get(&name).copied()
    }
}
