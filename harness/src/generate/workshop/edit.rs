//! The single changes that a repair is made of. Most leave a hold on what they achieved.

use super::place::members_mut;
use super::{Aspect, Place, Site, Wish, Workshop};
use crate::evaluate::TypeName;
use crate::express::{AttributeId, EntityId, LayoutId};
use crate::generate::survey::{Shape, holds, stored_slot};
use crate::population::{InstanceId, Value};

/// New values of a repair are as small as they may be.
const LEAN: usize = 1;

#[derive(Clone, Debug)]
pub(in crate::generate) enum Edit {
    /// The value has the type of its place. An entity value that a rule constructed becomes a new instance.
    Set(Place, Value),
    /// Sets a simple value and leaves no hold, since a later step may have to adjust it.
    Revise(Place, Value),
    /// Gives a place some value, and holds only that it has one.
    Fill(Place),
    Make(Place, Wish),
    /// Gives a place another value, in the hope that it helps.
    Vary(Place),
    /// Puts a copy in place of a shared instance, so that it can change for one user alone.
    Unshare(Place),
    Insert(Place, Value),
    Extend(Place, Wish),
    Remove(Place, usize),
    /// A new instance of the entity that refers to the target in the attribute.
    AddUser {
        target: InstanceId,
        entity: EntityId,
        attribute: AttributeId,
    },
    Create(EntityId),
    Retype(InstanceId, LayoutId, Aspect),
    Discard(InstanceId),
}

impl<'a> Workshop<'a> {
    pub fn apply(&mut self, edit: &Edit) -> Option<()> {
        let depth = self.lean_depth();
        self.attempt(|shop| match edit {
            Edit::Set(place, value) => {
                let value = shop.materialized(value)?;
                shop.store(place, value, Some(place.aspect()))
            }
            Edit::Revise(place, value) => shop.store(place, value.clone(), None),
            Edit::Fill(place) => {
                let value = shop.remake(place, Wish::Any)?;
                shop.store(place, value, Some(Aspect::Present(place.slot)))
            }
            Edit::Make(place, wish) => {
                let value = shop.remake(place, *wish)?;
                shop.hold_wish(&value, *wish);
                shop.store(place, value, Some(place.aspect()))
            }
            Edit::Vary(place) => {
                let value = shop.remake(place, Wish::Any)?;
                shop.store(place, value, None)
            }
            Edit::Unshare(place) => {
                let original = &shop.population[place.value(&shop.population)?.as_instance()?];
                let copy = shop.copy(original.layout, original.values.to_vec());
                shop.store(place, Value::Instance(copy), None)
            }
            Edit::Insert(place, value) => {
                let value = shop.materialized(value)?;
                shop.append(place, value, true)
            }
            Edit::Extend(place, wish) => {
                let size = place.value(&shop.population)?.as_aggregate()?.items().len();
                let value = shop.remake(&place.member(size), *wish)?;
                shop.hold_wish(&value, *wish);
                shop.append(place, value, false)
            }
            Edit::Remove(place, position) => {
                members_mut(shop.value_mut(place)?)?.remove(*position);
                shop.hold(place.instance, Aspect::NoMore(place.slot));
                Some(())
            }
            &Edit::AddUser { target, entity, attribute } => shop.add_user(target, entity, attribute).map(drop),
            &Edit::Create(entity) => {
                let shape = shop.choose(shop.survey.shapes_of(shop.schema, entity), depth, |_| true)?;
                let id = shop.create(shape.layout, None, depth)?;
                shop.hold(id, Aspect::Alive);
                shop.hold(id, Aspect::Is(entity));
                Some(())
            }
            &Edit::Retype(id, layout, achieved) => shop.retype(id, layout, depth).map(|()| shop.hold(id, achieved)),
            &Edit::Discard(id) => shop.discard(id, false),
        })
    }

    fn lean_depth(&self) -> usize {
        usize::from(self.mix.depth) + LEAN
    }

    /// Whether a shape's attribute can refer to the target.
    pub fn can_use(&self, shape: &Shape, attribute: AttributeId, target: InstanceId) -> bool {
        stored_slot(self.schema, shape.layout, attribute).is_some_and(|slot| {
            holds(self.schema, &self.schema[shape.layout].slots[slot], self.population.layout(target))
        })
    }

    /// An entity and an attribute that can refer to the target, one of the simplest. `choice` picks among them.
    pub fn role_for(
        &self,
        target: InstanceId,
        entity: Option<EntityId>,
        choice: usize,
    ) -> Option<(EntityId, AttributeId)> {
        const CANDIDATES: usize = 8;
        let (schema, layout) = (self.schema, self.population.layout(target));
        let roles = |shapes: &'a [Shape]| {
            let slots =
                shapes.iter().flat_map(|shape| schema[shape.layout].slots.iter().map(|slot| (shape.entity, slot)));
            let roles =
                slots.filter(|(_, slot)| holds(schema, slot, layout)).map(|(entity, slot)| (entity, slot.attribute));
            let roles: Vec<_> = roles.take(CANDIDATES).collect();
            roles.get(choice % roles.len().max(1)).copied()
        };
        match entity {
            Some(entity) => roles(self.survey.shapes_of(schema, entity)),
            None => roles(&self.survey.independent).or_else(|| roles(&self.survey.shapes)),
        }
    }

    pub fn add_user(&mut self, target: InstanceId, entity: EntityId, attribute: AttributeId) -> Option<InstanceId> {
        let (schema, depth) = (self.schema, self.lean_depth());
        let mut shapes = self.survey.shapes_of(schema, entity).to_vec();
        shapes.retain(|shape| self.can_use(shape, attribute, target));
        let is_independent = |shape: &Shape| schema[shape.entity].interface.is_independent();
        let shape = self.choose(&shapes, depth, is_independent).or_else(|| self.choose(&shapes, depth, |_| true))?;
        let user = self.create(shape.layout, Some((attribute, Wish::Holding(target))), depth)?;
        let whole = Place::new(user, stored_slot(schema, shape.layout, attribute)?);
        let place = whole.find(&self.population, &mut |value| value.as_instance() == Some(target))?;
        for aspect in [Aspect::Alive, Aspect::Is(entity), place.aspect()] {
            self.hold(user, aspect);
        }
        Some(user)
    }

    /// A new value for a place, which is not yet stored there.
    pub(super) fn remake(&mut self, place: &Place, wish: Wish) -> Option<Value> {
        let (site, depth) = (self.site(place)?, self.lean_depth());
        self.within(place.instance, |shop| match place.parent() {
            None => shop.make(&site, wish, depth),
            Some((parent, _)) => {
                let siblings = parent.value(&shop.population)?.clone();
                let declared = shop.site(&parent)?.of_value(shop.schema, &siblings).aggregate(shop.schema)?;
                shop.member(&site, declared, siblings.as_aggregate()?.items(), wish, depth)
            }
        })
    }

    fn store(&mut self, place: &Place, value: Value, achieved: Option<Aspect>) -> Option<()> {
        *self.value_mut(place)? = value;
        if let Some(aspect) = achieved {
            self.hold(place.instance, aspect);
        }
        Some(())
    }

    fn append(&mut self, place: &Place, value: Value, holds_value: bool) -> Option<()> {
        let members = members_mut(self.value_mut(place)?)?;
        let added = place.member(members.len());
        members.push(value);
        self.hold(place.instance, if holds_value { added.aspect() } else { Aspect::NoFewer(place.slot) });
        Some(())
    }

    fn hold_wish(&mut self, value: &Value, wish: Wish) {
        match (value.as_instance(), wish) {
            (Some(id), Wish::Is(TypeName::Entity(entity))) => self.hold(id, Aspect::Is(entity)),
            (Some(id), Wish::IsNot(TypeName::Entity(entity))) => self.hold(id, Aspect::IsNot(entity)),
            _ => {}
        }
    }

    fn materialized(&mut self, value: &Value) -> Option<Value> {
        let mut value = value.clone();
        let Value::Constructed(entity) = &value else {
            for member in members_mut(&mut value).into_iter().flatten() {
                *member = self.materialized(member)?;
            }
            return Some(value);
        };
        let schema = self.schema;
        let layout = self.survey.combination(schema, &schema[entity.layout].leaves)?;
        let id = self.create_support(layout, self.lean_depth())?;
        for (slot, value) in entity.values.iter().enumerate() {
            let site = Site::of_slot(schema, &schema[layout], id, slot);
            if let Some(value) =
                self.fitted(&site, value, value.tag()).filter(|_| !schema[layout].slots[slot].is_derived)
            {
                let value = self.materialized(&value)?;
                self.store(&Place::new(id, slot), value, Some(Aspect::Value(slot, None)))?;
            }
        }
        Some(Value::Instance(id))
    }
}
