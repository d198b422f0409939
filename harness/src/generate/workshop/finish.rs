//! From the workshop to a population without gaps.

use super::Workshop;
use super::place::members_mut;
use crate::population::{InstanceId, Population, Value};

impl Workshop<'_> {
    /// The instances that are left. Given ones keep their ids and names. The others are named after all that they
    /// refer to, as people write files.
    pub fn finished(&self) -> Population {
        self.finished_with_ids().0
    }

    /// Also gives the id that each instance has there.
    pub fn finished_with_ids(&self) -> (Population, Vec<InstanceId>) {
        let mut order: Vec<_> = self.population.ids().take(self.given).collect();
        let mut is_placed: Vec<_> =
            self.population.ids().map(|id| id.index() < self.given || !self.is_alive(id)).collect();
        let mut pending: Vec<_> = self.population.ids().map(|id| (id, false)).collect();
        pending.reverse();
        while let Some((id, is_ready)) = pending.pop() {
            if is_ready {
                order.push(id);
            } else if !std::mem::replace(&mut is_placed[id.index()], true) {
                pending.push((id, true));
                let first = pending.len();
                self.population[id]
                    .values
                    .iter()
                    .for_each(|it| it.for_each_instance(&mut |it| pending.push((it, false))));
                pending[first..].reverse();
            }
        }
        let mut positions = vec![InstanceId::new(0); self.population.len()];
        order.iter().enumerate().for_each(|(position, id)| positions[id.index()] = InstanceId::new(position));
        let last_given = self.population.instances()[..self.given].iter().map(|it| it.name).max().unwrap_or(0);
        let instances = order.iter().enumerate().map(|(position, &id)| {
            let mut instance = self.population[id].clone();
            if let Some(earlier) = position.checked_sub(self.given) {
                instance.name = last_given.saturating_add(earlier as u64 + 1);
                instance.values.iter_mut().for_each(|value| redirect(value, &|id| positions[id.index()]));
            }
            instance
        });
        (Population::new(self.population.schema.clone(), instances.collect()), positions)
    }
}

/// Changes every reference in a value.
pub(in crate::generate) fn redirect(value: &mut Value, to: &impl Fn(InstanceId) -> InstanceId) {
    match value {
        Value::Instance(id) => *id = to(*id),
        _ => members_mut(value).into_iter().flatten().for_each(|member| redirect(member, to)),
    }
}
