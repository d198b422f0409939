//! Taking instances out.

use std::collections::BTreeSet;

use super::place::members_mut;
use super::{Aspect, GOAL, GROWTH_LIMIT, Note, Place, Wish, Workshop};
use crate::population::{Instance, InstanceId, Use, Value};

impl Workshop<'_> {
    /// Takes an instance out. One that cannot do without it goes too or, with `replaces`, gets a new value.
    pub fn discard(&mut self, id: InstanceId, replaces: bool) -> Option<()> {
        self.attempt(|shop| {
            let (mut wave, size_limit) = (vec![id], shop.population.len() + GROWTH_LIMIT);
            while !wave.is_empty() {
                // A replacement may need what goes next, and be replaced in turn without end.
                if wave.iter().any(|&id| shop.is_held(id, Aspect::Alive, GOAL)) || shop.population.len() > size_limit {
                    return None;
                }
                wave = shop.discard_wave(&wave, replaces);
            }
            Some(())
        })
    }

    /// Gives the instances that must go next. A change drops the index of users, so it is read once for all of them.
    fn discard_wave(&mut self, wave: &[InstanceId], replaces: bool) -> Vec<InstanceId> {
        let uses: Vec<_> =
            wave.iter().flat_map(|&id| self.population.uses(id).iter().map(move |&it| (id, it))).collect();
        wave.iter().for_each(|&id| self.clear(id));
        let mut next = BTreeSet::new();
        for (id, Use { user, attribute }) in uses {
            let Some(slot) = self.population.layout(user).slot_of(attribute) else { continue };
            let is_target = &mut |value: &Value| value.as_instance() == Some(id);
            let Some(place) = Place::new(user, slot).find(&self.population, is_target) else { continue };
            if !next.contains(&user) && self.detach(&place, replaces).is_none() {
                next.insert(user);
            }
        }
        next.into_iter().collect()
    }

    fn detach(&mut self, place: &Place, replaces: bool) -> Option<()> {
        let is_goal = |shop: &Self, aspect| shop.is_held(place.instance, aspect, GOAL);
        if is_goal(self, place.aspect()) {
            return None;
        }
        if let Some((parent, position)) = place.parent().filter(|_| !is_goal(self, Aspect::NoFewer(place.slot))) {
            let aggregate = parent.value(&self.population)?;
            let least = self.site(&parent)?.of_value(self.schema, aggregate).sizes(self.schema).0;
            if aggregate.as_aggregate()?.items().len() > least {
                members_mut(self.value_mut(&parent)?)?.remove(position);
                return Some(());
            }
        }
        let site = self.site(place)?;
        let value = match site.is_optional && !is_goal(self, Aspect::Present(place.slot)) {
            true => Value::Indeterminate,
            false if replaces || is_goal(self, Aspect::Alive) => self.remake(place, Wish::New)?,
            false => return None,
        };
        *self.value_mut(place)? = value;
        Some(())
    }

    fn clear(&mut self, id: InstanceId) {
        *self.instance_mut(id) = Instance::new(0, self.nothing, Vec::new());
        self.notes[id.index()] = Note::default();
    }

    /// Discards the instances that were made for a value which has since changed.
    pub fn sweep(&mut self) {
        let mut use_counts: Vec<_> = self.population.ids().map(|id| self.population.uses(id).len()).collect();
        let mut pending: Vec<_> = self.population.ids().filter(|id| use_counts[id.index()] == 0).collect();
        while let Some(id) = pending.pop() {
            if self.notes[id.index()].is_support && !self.is_held(id, Aspect::Alive, 0) {
                for value in &self.population[id].values {
                    value.for_each_instance(&mut |target| {
                        use_counts[target.index()] -= 1;
                        pending.extend((use_counts[target.index()] == 0).then_some(target));
                    });
                }
                self.clear(id);
            }
        }
    }
}
