//! Creating and retyping instances.

use super::{Aspect, Episode, GROWTH_LIMIT, Site, Wish, Workshop};
use crate::express::{AttributeId, Layout, LayoutId, Schema, Slot, Type};
use crate::generate::survey::{holds, stored_slot};
use crate::population::{Instance, InstanceId, Use, Value};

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

    /// An instance of just this layout, which no repair may retype or take out.
    pub fn create_firmly(&mut self, layout: LayoutId) -> Option<InstanceId> {
        let (id, schema) = (self.create(layout, None, 0)?, self.schema);
        let leaves = schema[layout].leaves.iter().map(|&leaf| Aspect::Leaf(leaf));
        self.firmly(|shop| leaves.chain([Aspect::Alive]).for_each(|aspect| shop.hold(id, aspect)));
        Some(id)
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
}

/// An entity of many plain reals, such as exponents. Rules equate these, mostly with zeros, and each costs an edit.
fn is_vector(schema: &Schema, layout: &Layout) -> bool {
    const LEAST_SIZE: usize = 5;
    let is_real = |slot: &Slot| slot.declarations.iter().all(|&it| matches!(schema[it].value_type, Type::Real));
    layout.slots.len() >= LEAST_SIZE && layout.slots.iter().all(is_real)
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
