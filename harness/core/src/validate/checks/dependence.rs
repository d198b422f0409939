//! Checks that instances of an entity imported by REFERENCE, or implicitly, are referred to by an independent instance
//! (ISO 10303-11, 11.2 and 11.4).

use super::{Constraint, Violation};
use crate::express::LayoutId;
use crate::population::{InstanceId, Population, Value};

/// Reports the dependent instances that no independent one leads to. The instances that a reported one leads to are not
/// reported too.
pub(super) fn unreferenced(population: &Population) -> Vec<Violation> {
    let schema = &*population.schema;
    let is_dependent = |layout: LayoutId| {
        schema[layout].fault.is_none()
            && !schema[layout].leaves.is_empty()
            && schema[layout].leaves.iter().all(|&leaf| !schema[leaf].interface.is_independent())
    };
    let groups = population.by_layout().iter().filter(|(layout, _)| is_dependent(*layout));
    let mut dependents: Vec<_> = groups.flat_map(|(_, ids)| ids).copied().collect();
    dependents.retain(|&id| !population[id].is_broken() && !population.has_unknown_users(id));
    if dependents.is_empty() {
        return Vec::new();
    }
    let mut is_reached = vec![true; population.len()];
    dependents.iter().for_each(|id| is_reached[id.index()] = false);
    mark_reachable(population, population.ids().filter(|id| is_reached[id.index()]).collect(), &mut is_reached);
    dependents.sort_by_key(|&id| (!population.uses(id).is_empty(), id));
    let mut violations = Vec::new();
    for id in dependents {
        if !std::mem::replace(&mut is_reached[id.index()], true) {
            mark_reachable(population, vec![id], &mut is_reached);
            let detail = format!(
                "{} may not stand alone in {}: use it in an instance that may, or remove it",
                population.this_instance(Some(id)),
                schema.name
            );
            violations.push(Violation {
                constraint: Constraint::Dependence,
                instance: Some(id),
                subject: Value::Indeterminate,
                detail,
            });
        }
    }
    violations
}

fn mark_reachable(population: &Population, mut pending: Vec<InstanceId>, is_reached: &mut [bool]) {
    while let Some(user) = pending.pop() {
        for value in &population[user].values {
            value.for_each_instance(&mut |target| {
                if !std::mem::replace(&mut is_reached[target.index()], true) {
                    pending.push(target);
                }
            });
        }
    }
}
