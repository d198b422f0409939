//! Writes equal roles, contexts and the like once, as a good exporter would.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Role};
use crate::express::AggregateKind;
use crate::mapping::Mapping;
use crate::mapping::values::{fingerprint, members, with_instances};
use crate::population::{Instance, InstanceId, Population, Value};

/// The population without the repeats, numbered from 1, and the new position of each instance.
pub(super) fn share(mapping: &Mapping, builder: Builder) -> (Population, Vec<InstanceId>) {
    let carriers = builder.population.ids().filter(|&id| builder.role(id) == Role::Carrier);
    let declared = |id| {
        mapping
            .shared
            .iter()
            .find(|shared| builder.population.is_a(id, shared.entity))
            .map(|shared| (id, shared.gathered))
    };
    let mut sharable: Vec<_> = carriers.filter_map(declared).collect();
    let mut population = builder.population;
    let mut kept_as: Vec<_> = population.ids().collect();
    // Two instances may become equal once what they refer to is shared.
    loop {
        let (mut firsts, before) = (FxHashMap::default(), sharable.len());
        sharable.retain(|&(id, gathered)| {
            let gathered = gathered.and_then(|attribute| population.layout(id).slot_of(attribute));
            let compared = population[id].values.iter().enumerate().filter(|(slot, _)| Some(*slot) != gathered);
            let compared: Vec<_> = compared.map(|(_, value)| redirected(value, |id| kept(&kept_as, id))).collect();
            let first = *firsts.entry((population[id].layout, fingerprint(&compared))).or_insert(id);
            kept_as[id.index()] = first;
            if let Some(slot) = gathered.filter(|_| first != id) {
                gather(&mut population, id, first, slot);
            }
            first == id
        });
        if sharable.len() == before {
            return renumbered(&population, &kept_as);
        }
    }
}

fn kept(kept_as: &[InstanceId], mut id: InstanceId) -> InstanceId {
    while kept_as[id.index()] != id {
        id = kept_as[id.index()];
    }
    id
}

fn gather(population: &mut Population, from: InstanceId, into: InstanceId, slot: usize) {
    let more = members(&population[from].values[slot]).to_vec();
    if let Value::Aggregate(aggregate) = &mut population.instances_mut()[into.index()].values[slot] {
        Arc::make_mut(aggregate).items_mut().extend(more);
    }
}

fn renumbered(population: &Population, kept_as: &[InstanceId]) -> (Population, Vec<InstanceId>) {
    let survivors: Vec<_> = population.ids().filter(|&id| kept_as[id.index()] == id).collect();
    let position_of = |id| InstanceId::new(survivors.partition_point(|survivor| *survivor < kept(kept_as, id)));
    let positions: Vec<_> = population.ids().map(position_of).collect();
    let instances = survivors.iter().zip(1..).map(|(&id, name)| {
        let values = population[id].values.iter().map(|value| redirected(value, |id| positions[id.index()]));
        Instance::new(name, population[id].layout, values.collect::<Vec<_>>())
    });
    (Population::new(Arc::clone(&population.schema), instances.collect()), positions)
}

/// A set in which two members have become one holds it once.
fn redirected(value: &Value, target: impl Fn(InstanceId) -> InstanceId) -> Value {
    let mut value = with_instances(value, &|instance| {
        instance.as_instance().map(&target).map_or_else(Value::default, Value::Instance)
    });
    if let Value::Aggregate(set) = &mut value
        && set.kind == AggregateKind::Set
    {
        let mut seen = FxHashSet::default();
        Arc::make_mut(set).items_mut().retain(|member| member.as_instance().is_none_or(|id| seen.insert(id)));
    }
    value
}
