//! Demands on instances: their attributes, their types and their number.

use std::rc::Rc;

use super::frame::{Frame, Origin, Term};
use super::{Demand, Seeker};
use crate::evaluate::TypeName;
use crate::express::BinaryOperator::*;
use crate::express::{Access, AttributeId, AttributeKind, EntityId, Expression, LayoutId, Logical, Name};
use crate::generate::workshop::{Aspect, Edit, Place, Wish};
use crate::population::{InstanceId, Value};

/// How many shapes are tried for a change of type.
const TRIED_SHAPES: usize = 24;

impl<'a> Seeker<'a> {
    pub(super) fn attribute(
        &mut self,
        base: &Term<'a>,
        name: Name,
        declared: Option<AttributeId>,
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let (schema, owner) = (self.shop.schema, self.value(base));
        let layout = match &owner {
            Value::Instance(id) => self.shop.population.layout(*id),
            Value::Constructed(entity) => &schema[entity.layout],
            Value::Indeterminate => return self.seek(base, &Demand::Exists(true)),
            _ => return self.with_attribute(base, name, declared),
        };
        let edit = match (layout.access(name, declared), owner.as_instance()) {
            (None, _) => return self.with_attribute(base, name, declared),
            (Some(access @ Access::Derived(_)), _) | (Some(access), Some(_)) => {
                self.accessed(&owner, Origin::Value(base.clone(), None), access, demand)
            }
            (_, None) => return self.seek(base, &Demand::Field(name, declared, demand)),
        };
        // Others rely on a shared instance as it is, so a copy is changed where that is possible.
        let is_stored = matches!(layout.access(name, declared), Some(Access::Slot(_)));
        let is_shared = owner.as_instance().is_some_and(|id| self.shop.population.uses(id).len() > 1);
        // A copy for the only user would undo the hold, and two rules would take the value from each other for ever.
        let is_held = owner
            .as_instance()
            .is_some_and(|id| id.index() < self.shop.given || (is_shared && !self.shop.holds(id).is_empty()));
        let copies = if edit.is_some() { is_shared && self.choice(base.key(), 2) == 0 } else { is_held };
        let copy = (is_stored && copies && !self.is_new(&owner)).then(|| self.seek(base, &Demand::Unshared));
        copy.flatten().or(edit).or_else(|| matches!(demand, Demand::Exists(false)).then(|| self.seek(base, demand))?)
    }

    /// Makes `base` an instance that has the attribute.
    fn with_attribute(&mut self, base: &Term<'a>, name: Name, declared: Option<AttributeId>) -> Option<Edit> {
        let schema = self.shop.schema;
        let entity = declared.map(|it| schema[it].owner).or_else(|| {
            let shapes = self.shop.survey.shapes_in(schema, &base.expression.static_type);
            shapes.iter().find(|shape| schema[shape.layout].access(name, None).is_some()).map(|shape| shape.entity)
        })?;
        self.seek(base, &Demand::Type(TypeName::Entity(entity), true))
    }

    pub(super) fn accessed(
        &mut self,
        owner: &Value,
        origin: Origin<'a>,
        access: Access,
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let schema = self.shop.schema;
        match access {
            Access::Slot(slot) => self.stored(&Place::new(owner.as_instance()?, slot), demand),
            Access::Derived(attribute) | Access::Inverse(attribute) => match &schema[attribute].kind {
                AttributeKind::Derived(formula) => {
                    let frame = Frame::new(formula.frame_size).with(0, owner.clone(), origin);
                    self.seek(&Term::new(&formula.expression, &Rc::new(frame)), demand)
                }
                &AttributeKind::Inverse { entity, attribute: role } => {
                    self.evaluator.enter_frameless();
                    let members = self.evaluator.inverse_members(attribute, owner).ok()?;
                    let first = Demand::At(0, demand);
                    let demand = match demand {
                        _ if schema.aggregate_type(&schema[attribute].value_type).is_some() => demand,
                        Demand::Exists(false) => &Demand::Fewer,
                        _ if members.is_empty() => &Demand::More(None),
                        _ => &first,
                    };
                    self.users(owner.as_instance()?, Some((entity, role)), &members, demand)
                }
                AttributeKind::Explicit { .. } => None,
            },
        }
    }

    pub(super) fn group(&mut self, base: &Term<'a>, entity: EntityId, demand: &Demand<'_>) -> Option<Edit> {
        let value = self.value(base);
        match demand {
            _ if !self.evaluator.is_a(&value, entity) => self.seek(base, &Demand::Type(TypeName::Entity(entity), true)),
            Demand::Exists(false) => self.seek(base, &Demand::Type(TypeName::Entity(entity), false)),
            _ => self.seek(base, demand),
        }
    }

    pub(super) fn constructor(
        &mut self,
        term: &Term<'a>,
        entity: EntityId,
        arguments: &'a [Expression],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let schema = self.shop.schema;
        let slots = &schema[schema.layout(&[entity])].slots;
        let mut given = slots.iter().rev().map(|slot| slot.attribute).zip(arguments.iter().rev());
        match demand {
            Demand::Field(name, _, inner) => {
                self.seek(&term.at(given.find(|(it, _)| schema[*it].name == *name)?.1), inner)
            }
            Demand::Compare(Equal, whole) => given.find_map(|(attribute, argument)| {
                let wanted = self.evaluator.attribute(whole, schema[attribute].name, Some(attribute)).ok()?;
                let found = self.value(&term.at(argument));
                (self.relate(Equal, &found, &wanted) == Logical::False)
                    .then(|| self.seek(&term.at(argument), &Demand::Compare(Equal, wanted)))?
            }),
            Demand::Change | Demand::Compare(..) => self.change_operand(term),
            _ => None,
        }
    }

    /// A demand on a value that cannot be replaced, though the instances in it can be changed.
    pub(super) fn in_value(&mut self, value: &Value, demand: &Demand<'_>) -> Option<Edit> {
        if let Demand::At(position, inner) = demand {
            return self.in_value(value.as_aggregate()?.items().get(*position)?, inner);
        }
        let (schema, id) = (self.shop.schema, value.as_instance()?);
        let layout = self.shop.population.layout(id);
        let mut slots = self.wandering(layout.slots.len()).filter(|&slot| !layout.slots[slot].is_derived);
        match demand {
            Demand::Type(name, wanted) => self.retype(id, *name, *wanted),
            Demand::Field(name, declared, inner) => {
                self.accessed(value, Origin::Unknown, layout.access(*name, *declared)?, inner)
            }
            Demand::Compare(Equal, whole) => slots.find_map(|slot| {
                let attribute = layout.slots[slot].attribute;
                let wanted = self.evaluator.attribute(whole, schema[attribute].name, Some(attribute)).ok()?;
                (self.relate(Equal, &self.shop.population[id].values[slot], &wanted) == Logical::False)
                    .then(|| self.stored(&Place::new(id, slot), &Demand::Compare(Equal, wanted)))?
            }),
            Demand::Change | Demand::Compare(NotEqual, _) => {
                slots.find_map(|slot| self.stored(&Place::new(id, slot), &Demand::Change))
            }
            _ => None,
        }
    }

    /// TYPEOF.
    pub(super) fn type_names(&mut self, subject: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        match demand {
            Demand::Contains(name, wanted) => {
                self.seek(subject, &Demand::Type(TypeName::parse(self.shop.schema, name.as_str()?)?, *wanted))
            }
            Demand::More(_) | Demand::Fewer | Demand::Change => self.seek(subject, &Demand::Change),
            _ => None,
        }
    }

    /// The nearest layout with or without a type: a subtype, else another entity, else a complex instance.
    pub(super) fn retype(&mut self, id: InstanceId, name: TypeName, wanted: bool) -> Option<Edit> {
        let (shop, schema, old) = (self.shop, self.shop.schema, self.shop.population[id].layout);
        let wish = if wanted { Wish::Is(name) } else { Wish::IsNot(name) };
        let suits = |layout: &LayoutId| {
            wish.suits_instance(schema, &schema[*layout]) && shop.may_become(id, *layout, self.course.since)
        };
        let (achieved, nearest) = match name {
            TypeName::Entity(entity) if wanted => (Aspect::Is(entity), shop.joined(old, entity)),
            TypeName::Entity(entity) => {
                let kept: Vec<_> = schema[old].entities().filter(|&it| !schema.is_a(it, entity)).collect();
                (Aspect::IsNot(entity), shop.survey.combination(schema, &kept).filter(|_| !kept.is_empty()))
            }
            _ => (Aspect::Alive, None),
        };
        let nearest = nearest.filter(suits);
        let is_simple = |layout: &LayoutId| schema[*layout].leaves.len() <= schema[old].leaves.len();
        let relatives = || {
            let shapes = schema[old].entities().rev().flat_map(|it| shop.survey.shapes_of(schema, it));
            let layouts = shapes.map(|shape| shape.layout).filter(|it| wish.suits_instance(schema, &schema[*it]));
            layouts.take(TRIED_SHAPES).find(suits)
        };
        let joins_first = self.choice(id.index() as u64, 3) == 0;
        let layout = nearest.filter(|it| joins_first || is_simple(it)).or_else(relatives).or(nearest)?;
        Some(Edit::Retype(id, layout, achieved))
    }

    pub(super) fn extent(&mut self, term: &Term<'a>, entity: EntityId, demand: &Demand<'_>) -> Option<Edit> {
        let (schema, members) = (self.shop.schema, self.value(term));
        let discard = |id: InstanceId| self.is_free(id, Aspect::Alive).then_some(Edit::Discard(id));
        match demand {
            Demand::More(hint) => {
                let entity = hint.filter(|&it| schema.is_a(it, entity)).unwrap_or(entity);
                (!self.shop.survey.shapes_of(schema, entity).is_empty()).then_some(Edit::Create(entity))
            }
            Demand::Fewer => members.as_aggregate()?.items().iter().rev().find_map(|it| discard(it.as_instance()?)),
            Demand::Contains(member, false) => discard(member.as_instance()?),
            Demand::Contains(member, true) => self.retype(member.as_instance()?, TypeName::Entity(entity), true),
            _ => self.in_value(&members, demand),
        }
    }
}
