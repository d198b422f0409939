//! Creating, retyping and discarding instances.

use super::place::members_mut;
use super::{Aspect, Episode, GOAL, Note, Place, Site, Wish, Workshop};
use crate::express::{AttributeId, Layout, LayoutId, Schema, Slot, Type};
use crate::generate::survey::{holds, stored_slot};
use crate::population::{Instance, InstanceId, Population, Use, Value};

/// How many instances one request may make, so that a schema whose least instance is huge ends in a refusal.
const GROWTH_LIMIT: usize = 2_000;

impl<'a> Workshop<'a> {
    /// An instance that stays whether or not anything refers to it. One attribute may have a wish.
    pub fn create(&mut self, layout: LayoutId, wish: Option<(AttributeId, Wish)>, depth: usize) -> Option<InstanceId> {
        self.attempt(|shop| {
            let slots = &shop.schema[layout].slots;
            let id = shop.push(layout, vec![Value::Indeterminate; slots.len()]);
            let wished = match wish {
                Some((attribute, wish)) => Some((stored_slot(shop.schema, layout, attribute)?, wish)),
                None => None,
            };
            let first = wished.into_iter();
            let rest = (0..slots.len()).filter(|&slot| wished.is_none_or(|(other, _)| other != slot));
            shop.within(id, |shop| {
                first.map(|(slot, wish)| (slot, Some(wish))).chain(rest.map(|slot| (slot, None))).try_for_each(
                    |(slot, wish)| {
                        let value = shop.first_value(id, slot, wish, depth)?;
                        shop.population.instances_mut()[id.index()].values[slot] = value;
                        Some(())
                    },
                )
            })?;
            Some(id)
        })
    }

    pub(super) fn create_support(&mut self, layout: LayoutId, depth: usize) -> Option<InstanceId> {
        if !self.unfinished.is_empty() && self.population.len() > self.begun_at + GROWTH_LIMIT {
            return None;
        }
        let id = self.create(layout, None, depth)?;
        self.notes[id.index()].is_support = true;
        Some(id)
    }

    /// Another instance with the same values, which goes when nothing refers to it.
    pub fn copy(&mut self, layout: LayoutId, values: Vec<Value>) -> InstanceId {
        let id = self.push(layout, values);
        self.notes[id.index()].is_support = true;
        id
    }

    fn push(&mut self, layout: LayoutId, values: Vec<Value>) -> InstanceId {
        self.adopt([Instance::new(0, layout, values)]);
        InstanceId::new(self.population.len() - 1)
    }

    /// Makes values for an instance, none of which may lead back to it.
    pub(super) fn within<T>(&mut self, owner: InstanceId, make: impl FnOnce(&mut Self) -> T) -> T {
        if self.unfinished.is_empty() {
            self.begun_at = self.population.len();
        }
        self.unfinished.push(owner);
        let made = make(self);
        self.unfinished.pop();
        made
    }

    fn first_value(&mut self, id: InstanceId, slot: usize, wish: Option<Wish>, depth: usize) -> Option<Value> {
        let layout = &self.schema[self.population[id].layout];
        if layout.slots[slot].is_derived {
            return Some(Value::Indeterminate);
        }
        let site = Site::of_slot(self.schema, layout, id, slot);
        if depth > 0 && wish.is_none() && is_vector(self.schema, layout) {
            return Some(0.0.into());
        }
        if !site.is_optional || wish.is_some() {
            return self.make(&site, wish.unwrap_or(Wish::Any), depth);
        }
        let is_affordable = self.has_room(depth) || self.survey.cost(site.declared) == 0;
        let is_present = is_affordable && self.dice.chance(self.mix.optional_values);
        Some(is_present.then(|| self.attempt(|shop| shop.make(&site, Wish::Any, depth))).flatten().unwrap_or_default())
    }

    /// Whether an instance with another layout would keep its holds from `since` on, and all that refer to it.
    pub fn may_become(&self, id: InstanceId, layout: LayoutId, since: Episode) -> bool {
        let (old, new) = (self.population.layout(id), &self.schema[layout]);
        let keeps = |&(aspect, by): &(Aspect, Episode)| match aspect {
            _ if by < since => true,
            Aspect::Is(entity) => new.is_a(entity),
            Aspect::IsNot(entity) => !new.is_a(entity),
            Aspect::Leaf(entity) => new.leaves.contains(&entity),
            _ => aspect.moved(|slot| stored_slot(self.schema, layout, old.slots[slot].attribute)).is_some(),
        };
        let still_fits = |it: &Use| {
            let user = self.population.layout(it.user);
            user.slot_of(it.attribute).is_some_and(|slot| holds(self.schema, &user.slots[slot], new))
        };
        id.index() >= self.given && self.holds(id).iter().all(keeps) && self.population.uses(id).iter().all(still_fits)
    }

    /// Keeps the values that the new layout can take. An instance that no longer fits is retyped in its turn.
    pub(super) fn retype(&mut self, id: InstanceId, layout: LayoutId, depth: usize) -> Option<()> {
        let (schema, old) = (self.schema, self.population[id].clone());
        let old_holds = self.holds(id).to_vec();
        let slots = &schema[layout].slots;
        *self.instance_mut(id) = Instance::new(old.name, layout, vec![Value::Indeterminate; slots.len()]);
        let moved = |slot: usize| schema[layout].slot_of(schema[old.layout].slots[slot].attribute);
        let holds = old_holds.into_iter().filter_map(|(aspect, by)| Some((aspect.moved(moved)?, by)));
        self.notes[id.index()].holds = holds.collect();
        for (slot, declared) in slots.iter().enumerate().filter(|(_, slot)| !slot.is_derived) {
            let site = Site::of_slot(schema, &schema[layout], id, slot);
            let earlier = stored_slot(schema, old.layout, declared.attribute).map(|slot| &old.values[slot]);
            let kept = earlier
                .and_then(|value| self.fitted(&site, value, value.tag()).or_else(|| self.narrow(&site, value, depth)));
            let value = kept.or_else(|| self.within(id, |shop| shop.first_value(id, slot, None, depth)))?;
            self.population.instances_mut()[id.index()].values[slot] = value;
        }
        Some(())
    }

    /// Makes an instance one of the entity that a redeclaration asks for.
    fn narrow(&mut self, site: &Site<'a>, value: &Value, depth: usize) -> Option<Value> {
        let (id, &Type::Entity(entity)) = (value.as_instance()?, site.declared) else { return None };
        let layout = self.joined(self.population[id].layout, entity).filter(|&it| self.may_become(id, it, 0))?;
        site.admits(self.schema, &self.schema[layout]).then_some(())?;
        self.attempt(|shop| shop.retype(id, layout, depth)).map(|()| value.clone())
    }

    /// Takes an instance out. One that cannot do without it goes too or, with `replaces`, gets a new value.
    pub fn discard(&mut self, id: InstanceId, replaces: bool) -> Option<()> {
        self.attempt(|shop| {
            let (mut pending, size_limit) = (vec![id], shop.population.len() + GROWTH_LIMIT);
            while let Some(id) = pending.pop() {
                // A replacement may need what goes next, and be replaced in turn without end.
                if shop.is_held(id, Aspect::Alive, GOAL) || shop.population.len() > size_limit {
                    return None;
                }
                let uses = shop.population.uses(id).to_vec();
                shop.clear(id);
                for it in uses {
                    let Some(slot) = shop.population.layout(it.user).slot_of(it.attribute) else { continue };
                    let is_target = &mut |value: &Value| value.as_instance() == Some(id);
                    let Some(place) = Place::new(it.user, slot).find(&shop.population, is_target) else { continue };
                    if shop.detach(&place, replaces).is_none() {
                        pending.push(it.user);
                    }
                }
            }
            Some(())
        })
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

/// An entity of many plain reals, such as exponents. Rules equate these, mostly with zeros, and each costs an edit.
fn is_vector(schema: &Schema, layout: &Layout) -> bool {
    const LEAST_SIZE: usize = 5;
    let is_real = |slot: &Slot| slot.declarations.iter().all(|&it| matches!(schema[it].value_type, Type::Real));
    layout.slots.len() >= LEAST_SIZE && layout.slots.iter().all(is_real)
}

/// Changes every reference in a value.
pub(in crate::generate) fn redirect(value: &mut Value, to: &impl Fn(InstanceId) -> InstanceId) {
    match value {
        Value::Instance(id) => *id = to(*id),
        _ => members_mut(value).into_iter().flatten().for_each(|member| redirect(member, to)),
    }
}

impl Aspect {
    fn moved(self, slot_now: impl Fn(usize) -> Option<usize>) -> Option<Aspect> {
        Some(match self {
            Aspect::Value(slot, member) => Aspect::Value(slot_now(slot)?, member),
            Aspect::Present(slot) => Aspect::Present(slot_now(slot)?),
            Aspect::NoFewer(slot) => Aspect::NoFewer(slot_now(slot)?),
            Aspect::NoMore(slot) => Aspect::NoMore(slot_now(slot)?),
            other => other,
        })
    }
}
