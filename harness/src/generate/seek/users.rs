//! Demands on the instances that refer to another: USEDIN, ROLESOF and inverse attributes.

use super::frame::Term;
use super::{Demand, Seeker};
use crate::evaluate::TypeName;
use crate::express::BinaryOperator::{InstanceEqual, InstanceNotEqual};
use crate::express::{AttributeId, EntityId, Type};
use crate::generate::survey::stored_slot;
use crate::generate::workshop::{Aspect, Edit, Place};
use crate::population::{InstanceId, Value};

/// An entity with one of its original explicit attributes.
type Role = (EntityId, AttributeId);

impl<'a> Seeker<'a> {
    pub(super) fn used_in(
        &mut self,
        term: &Term<'a>,
        target: &Term<'a>,
        role: &Term<'a>,
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let Some(id) = self.value(target).as_instance() else {
            return matches!(demand, Demand::More(_)).then(|| self.seek(target, &Demand::Exists(true)))?;
        };
        let role = match self.value(role).as_str()? {
            "" => None,
            role => Some(self.shop.schema.role(role)?),
        };
        let members: Vec<_> = self.value(term).as_aggregate()?.items().iter().filter_map(Value::as_instance).collect();
        self.users(id, role, &members, demand).or_else(|| match (demand, role) {
            // The target may first have to become something that the role can hold.
            (Demand::More(_), Some((_, attribute))) => {
                self.seek(target, &Demand::Type(self.held_type(attribute, id)?, true))
            }
            (Demand::Fewer, _) if id.index() < self.course.first_new => self.seek(target, &Demand::Unshared),
            _ => None,
        })
    }

    /// The type of an attribute's value or members, if the instance lacks it.
    fn held_type(&self, attribute: AttributeId, id: InstanceId) -> Option<TypeName> {
        let (schema, declared) = (self.shop.schema, &self.shop.schema[attribute].value_type);
        let name = match schema.aggregate_type(declared).map_or(declared, |it| &it.element) {
            Type::Entity(entity) => TypeName::Entity(*entity),
            Type::Defined(select) => TypeName::Defined(*select),
            _ => return None,
        };
        (!self.evaluator.has_type(&Value::Instance(id), name)).then_some(name)
    }

    /// ROLESOF.
    pub(super) fn roles(&mut self, target: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let id = self.value(target).as_instance()?;
        let (role, demand) = match demand {
            Demand::Contains(role, wanted) => (
                Some(self.shop.schema.role(role.as_str()?)?),
                if *wanted { &Demand::More(None) } else { &Demand::Fewer },
            ),
            _ => (None, demand),
        };
        let uses = self.shop.population.uses(id).iter().filter(|it| role.is_none_or(|(_, role)| role == it.attribute));
        self.users(id, role, &uses.map(|it| it.user).collect::<Vec<_>>(), demand)
    }

    /// A demand on the instances that refer to `target`, in a role or in any.
    pub(super) fn users(
        &mut self,
        target: InstanceId,
        role: Option<Role>,
        members: &[InstanceId],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        match demand {
            Demand::More(hint) => self.another_user(target, role, *hint),
            Demand::Fewer => members.iter().rev().find_map(|&user| self.release(target, role, user)),
            Demand::Contains(user, false) => self.release(target, role, user.as_instance()?),
            Demand::Contains(user, true) => {
                let (user, (entity, attribute)) = (user.as_instance()?, role?);
                match self.shop.population.is_a(user, entity) {
                    true => self.refer(user, attribute, target),
                    false => self.retype(user, TypeName::Entity(entity), true),
                }
            }
            Demand::At(position, inner) => self.in_value(&Value::Instance(*members.get(*position)?), inner),
            Demand::Change => self
                .wandering(2)
                .find_map(|at| self.users(target, role, members, &[Demand::More(None), Demand::Fewer][at])),
            _ => None,
        }
    }

    fn another_user(&mut self, target: InstanceId, role: Option<Role>, hint: Option<EntityId>) -> Option<Edit> {
        let (shop, schema, key) = (self.shop, self.shop.schema, target.index() as u64);
        let Some((entity, attribute)) = role else {
            let (entity, attribute) = shop.role_for(target, hint, self.choice(key, usize::MAX))?;
            return Some(Edit::AddUser { target, entity, attribute });
        };
        let is_possible = |entity: &EntityId| {
            shop.survey.shapes_of(schema, *entity).iter().any(|it| shop.can_use(it, attribute, target))
        };
        let entity =
            hint.filter(|&it| schema.is_a(it, entity)).filter(is_possible).or(Some(entity).filter(is_possible))?;
        if shop.schema.aggregate_type(&schema[attribute].value_type).is_some() && self.choice(key, 3) == 0 {
            let users = shop.population.instances_of(entity);
            let user = users.get(self.choice(!key, users.len())).filter(|&&user| user != target);
            if let Some(edit) = user.and_then(|&user| self.refer(user, attribute, target)) {
                return Some(edit);
            }
        }
        Some(Edit::AddUser { target, entity, attribute })
    }

    fn refer(&mut self, user: InstanceId, attribute: AttributeId, target: InstanceId) -> Option<Edit> {
        let (schema, target) = (self.shop.schema, Value::Instance(target));
        let place = Place::new(user, stored_slot(schema, self.shop.population[user].layout, attribute)?);
        match schema.aggregate_type(&schema[attribute].value_type) {
            Some(_) => self.stored(&place, &Demand::Contains(target, true)),
            None => self.stored(&place, &Demand::Compare(InstanceEqual, target)),
        }
    }

    /// Makes `user` refer to `target` once less.
    fn release(&mut self, target: InstanceId, role: Option<Role>, user: InstanceId) -> Option<Edit> {
        let population = &self.shop.population;
        let mut uses = population.uses(target).iter();
        let attribute = uses.find(|it| it.user == user && role.is_none_or(|(_, role)| role == it.attribute))?.attribute;
        let whole = Place::new(user, population.layout(user).slot_of(attribute)?);
        let place = whole.find(population, &mut |value| value.as_instance() == Some(target))?;
        let removed = match place.parent() {
            Some((parent, _)) => self.stored(&parent, &Demand::Contains(Value::Instance(target), false)),
            None => self.stored(&place, &Demand::Exists(false)),
        };
        let discard =
            (self.is_free(user, Aspect::Alive) && population.uses(user).is_empty()).then_some(Edit::Discard(user));
        removed.or(discard).or_else(|| self.stored(&place, &Demand::Compare(InstanceNotEqual, Value::Instance(target))))
    }
}
