//! Small populations that show one thing.

use std::sync::Arc;

use super::dice::Dice;
use super::repair::{Effort, Fault, FaultKey, involves};
use super::seek::{Subject, is_engaged};
use super::survey::{IMPOSSIBLE, Shape, Survey, holds, stored_slot};
use super::workshop::{Aspect, Edit, Place, Wish, Workshop};
use super::{GenerateError, Mix};
use crate::evaluate::TypeName;
use crate::express::{AlgorithmKind, AttributeId, DefinedTypeId, Domain, EntityId, NamedType, Schema};
use crate::population::{InstanceId, Population, Value};
use crate::validate::Constraint;

/// How often a search starts afresh.
pub(super) const ATTEMPTS: usize = 24;
/// In how many of those an entity must be met by an instance of its own, and not of a subtype.
pub(super) const OWN_ATTEMPTS: usize = 18;

/// What a population should show. An entity may be met by an instance of a subtype, where it has none of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    Entity(EntityId),
    Present(EntityId, AttributeId),
    Absent(EntityId, AttributeId),
    /// The attribute, or the first member of it, is this member of its SELECT.
    Member(EntityId, AttributeId, NamedType),
    /// The constraint holds, and has something to judge.
    Kept(Constraint),
    /// The constraint is broken, and as few others as can be.
    Broken(Constraint),
}

/// A population that meets a goal.
#[derive(Debug)]
pub(super) struct Reached {
    pub population: Population,
    /// The instance that the goal is about, if there is one such.
    pub subject: Option<InstanceId>,
    /// Empty unless the goal was to break something.
    pub faults: Vec<FaultKey>,
}

pub(super) struct Search<'s> {
    pub schema: &'s Arc<Schema>,
    pub goal: Goal,
    /// Gives the values. The search itself decides the structure.
    pub mix: Mix,
    pub attempts: usize,
}

impl Search<'_> {
    /// The first attempts are rich. Later ones are lean, and try ever less simple shapes.
    pub fn run(&self, dice: &mut Dice) -> Result<Reached, GenerateError> {
        if let Some(reason) = self.impossibility() {
            return Err(GenerateError::Impossible(reason));
        }
        let (mut best, mut obstacle): (Option<Reached>, _) = (None, None);
        for attempt in 0..self.attempts {
            let mut shop = Workshop::new(self.schema, dice, self.mix_for(attempt));
            shop.is_rich = attempt < 2;
            shop.latitude = [0, 4, 0, 12, 4, 32][attempt % 6] * (1 + attempt as u32 / 12);
            match self.attempt(&mut shop, attempt) {
                Ok(reached) if reached.constraint_count() <= 1 => return Ok(reached),
                Ok(tied) if best.as_ref().is_none_or(|best| tied.constraint_count() < best.constraint_count()) => {
                    best = Some(tied)
                }
                Ok(_) => {}
                Err(fault) => obstacle = obstacle.or(fault),
            }
        }
        best.ok_or_else(|| match (self.goal, &obstacle) {
            (Goal::Broken(_), None) => GenerateError::NotFound("no edit of what it reads makes it FALSE".to_owned()),
            _ => GenerateError::blocked(self.schema, obstacle.as_ref()),
        })
    }

    fn mix_for(&self, attempt: usize) -> Mix {
        let Mix { hostile_strings, extreme_numbers, .. } = if attempt < 2 { self.mix } else { Mix::lean() };
        let (depth, optional_values) = match attempt {
            0 | 1 => (1, 255),
            _ => (0, [255, 0, 0, 128][attempt % 4]),
        };
        let sharing = [0, 0, 0, 128, 255][attempt % 5];
        Mix { depth, optional_values, sharing, hostile_strings, extreme_numbers, ..Mix::lean() }
    }

    fn attempt(&self, shop: &mut Workshop<'_>, attempt: usize) -> Result<Reached, Option<Fault>> {
        let (instance, aim) = shop.firmly(|shop| self.set_up(shop, attempt)).ok_or(None)?;
        let target = if let Goal::Broken(constraint) = self.goal { Some(constraint) } else { None };
        if let (Goal::Kept(_), Some(aim)) = (self.goal, &aim) {
            // Mending a rule that was broken on purpose leaves its condition true, the more surely if that is firm.
            let provoke = |shop: &mut Workshop<'_>| shop.drive(aim, false, Effort::FULL);
            let _is_broken = if attempt < 3 { shop.firmly(provoke) } else { attempt % 2 == 1 && provoke(shop) };
        }
        let tolerates = |fault: &Fault| Some(fault.subject.constraint) == target;
        let settled = shop.settle(Effort::FULL, aim.as_ref().filter(|_| target.is_some()), &tolerates).ok_or(None)?;
        let is_tie = |fault: &Fault| target.is_some() && !fault.is_unevaluated;
        if let Some(fault) = settled.unmended.iter().find(|fault| !is_tie(fault)) {
            return Err(Some(fault.clone()));
        }
        let (population, moved) = shop.finished_with_ids();
        let is_met = match self.goal {
            Goal::Kept(constraint) => is_engaged(&population, constraint),
            Goal::Broken(_) => !settled.tolerated.is_empty(),
            _ => true,
        };
        let faults = settled.tolerated.iter().chain(&settled.unmended);
        let faults =
            faults.map(|it| (it.subject.constraint, it.subject.instance.map(|id| moved[id.index()]))).collect();
        is_met.then(|| Reached { population, subject: instance.map(|id| moved[id.index()]), faults }).ok_or(None)
    }

    /// Makes the instance that the goal is about, and for a constraint, says what to evaluate.
    fn set_up(&self, shop: &mut Workshop<'_>, attempt: usize) -> Option<(Option<InstanceId>, Option<Subject>)> {
        let schema = &**self.schema;
        let (Goal::Kept(constraint) | Goal::Broken(constraint)) = self.goal else {
            return Some((Some(self.exhibit(shop, attempt)?), None));
        };
        let (instance, place) = match constraint {
            Constraint::Rule(rule, _) => {
                if let (Goal::Kept(_), AlgorithmKind::Rule { entities }) = (self.goal, &schema[rule].kind)
                    && attempt >= 3
                {
                    let entity = *shop.dice.pick(entities)?;
                    shop.apply(&Edit::Create(entity))?;
                }
                (None, None)
            }
            Constraint::TypeWhere(defined_type, _) => {
                let place = shop.value_of_type(defined_type)?;
                (Some(place.instance), Some(place))
            }
            Constraint::EntityWhere(entity, _) | Constraint::Unique(entity, _) => {
                (Some(shop.subject(entity, None, attempt)?), None)
            }
            Constraint::Inverse(it) | Constraint::Attribute(it) => {
                (Some(shop.subject(schema[it].owner, None, attempt)?), None)
            }
            Constraint::Dependence => return None,
        };
        if let (Goal::Kept(Constraint::Unique(entity, _)), Some(_)) = (self.goal, instance) {
            shop.subject(entity, None, attempt)?;
            return Some((instance, None));
        }
        let is_provoked = !matches!(self.goal, Goal::Kept(it) if !shop.survey.conditional_rules.contains(&it));
        Some((instance, is_provoked.then_some(Subject { constraint, instance, place })))
    }

    fn exhibit(&self, shop: &mut Workshop<'_>, attempt: usize) -> Option<InstanceId> {
        let (entity, attribute, wish) = match self.goal {
            Goal::Entity(entity) => return shop.subject(entity, None, attempt),
            Goal::Present(entity, attribute) => (entity, attribute, Some(Wish::Any)),
            Goal::Absent(entity, attribute) => (entity, attribute, None),
            Goal::Member(entity, attribute, NamedType::Defined(id)) => {
                (entity, attribute, Some(Wish::Is(TypeName::Defined(id))))
            }
            Goal::Member(entity, attribute, NamedType::Entity(member)) => {
                (entity, attribute, Some(Wish::Layout(shop.shape_for(member, attempt, |_| true)?.layout)))
            }
            Goal::Kept(_) | Goal::Broken(_) => return None,
        };
        let id = shop.subject(entity, Some((attribute, wish)), attempt)?;
        let place = Place::new(id, stored_slot(shop.schema, shop.population[id].layout, attribute)?);
        match self.goal {
            Goal::Absent(..) => shop.apply(&Edit::Set(place, Value::Indeterminate))?,
            Goal::Member(.., member) => {
                let first = place.find(&shop.population, &mut |it| it.as_aggregate().is_none())?;
                [&place, &first].into_iter().for_each(|it| shop.hold(id, it.aspect()));
                if let (Some(value), NamedType::Entity(member)) = (first.value(&shop.population)?.as_instance(), member)
                {
                    shop.hold_entity(value, member, attempt);
                }
            }
            _ => {
                [Aspect::Present(place.slot), Aspect::NoFewer(place.slot)].into_iter().for_each(|it| shop.hold(id, it))
            }
        }
        Some(id)
    }

    fn impossibility(&self) -> Option<String> {
        let (schema, survey) = (&**self.schema, Survey::of(self.schema));
        let without_instance =
            |entity| survey.shapes_of(schema, entity).is_empty().then(|| survey.why_none(schema, entity));
        let slots = |entity, attribute| {
            let slot = move |it: &Shape| Some(&schema[it.layout].slots[stored_slot(schema, it.layout, attribute)?]);
            survey.shapes_of(schema, entity).iter().filter_map(slot)
        };
        let path = |attribute| schema.attribute_path(attribute);
        match self.goal {
            Goal::Entity(entity) => without_instance(entity),
            Goal::Absent(entity, attribute) => without_instance(entity).or_else(|| {
                slots(entity, attribute)
                    .all(|it| !it.optional)
                    .then(|| format!("{} is never OPTIONAL here", path(attribute)))
            }),
            Goal::Present(entity, attribute) | Goal::Member(entity, attribute, _) => {
                without_instance(entity).or_else(|| {
                    let has_value = |id: &AttributeId| survey.cost(&schema[*id].value_type) < IMPOSSIBLE;
                    match self.goal {
                        _ if !slots(entity, attribute).any(|it| it.declarations.iter().all(has_value)) => {
                            Some(format!("{} is derived here, or its type has no value", path(attribute)))
                        }
                        Goal::Member(.., NamedType::Entity(member)) => without_instance(member),
                        _ => None,
                    }
                })
            }
            Goal::Kept(constraint) | Goal::Broken(constraint) => match constraint {
                Constraint::EntityWhere(entity, _) | Constraint::Unique(entity, _) => without_instance(entity),
                Constraint::Inverse(it) | Constraint::Attribute(it) => without_instance(schema[it].owner),
                Constraint::TypeWhere(id, _) => holders(schema, id).is_empty().then(|| {
                    format!("no explicit attribute of an entity that can be instantiated holds a {}", schema[id].name)
                }),
                Constraint::Rule(..) | Constraint::Dependence => None,
            },
        }
    }
}

impl Reached {
    pub fn constraint_count(&self) -> usize {
        let mut constraints: Vec<_> = self.faults.iter().map(|(constraint, _)| constraint).collect();
        constraints.sort_unstable();
        constraints.dedup();
        constraints.len()
    }
}

impl Workshop<'_> {
    /// The entity's own shape, or in some of the later attempts that of a subtype.
    fn shape_for(&mut self, entity: EntityId, attempt: usize, suits: impl Fn(&Shape) -> bool) -> Option<Shape> {
        let own = self.survey.own_shape(entity).filter(&suits);
        let shapes = self.survey.shapes_of(self.schema, entity);
        match own {
            Some(own) if attempt < OWN_ATTEMPTS => Some(own),
            None if attempt < ATTEMPTS / 3 => self.choose(shapes, usize::MAX, suits),
            _ => self.dice.rotation(shapes).copied().find(suits),
        }
    }

    /// With an attribute that is to have a value, or with no wish, to be absent.
    fn subject(
        &mut self,
        entity: EntityId,
        attribute: Option<(AttributeId, Option<Wish>)>,
        attempt: usize,
    ) -> Option<InstanceId> {
        let schema = self.schema;
        let suits = |shape: &Shape| {
            attribute.is_none_or(|(attribute, wish)| {
                stored_slot(schema, shape.layout, attribute).map(|slot| &schema[shape.layout].slots[slot]).is_some_and(
                    |slot| match wish {
                        None => slot.optional,
                        Some(Wish::Layout(member)) => holds(schema, slot, &schema[member]),
                        Some(_) => true,
                    },
                )
            })
        };
        let shape = self.shape_for(entity, attempt, suits)?;
        let id = self.create(shape.layout, attribute.and_then(|(attribute, wish)| Some((attribute, wish?))), 0)?;
        self.hold_entity(id, entity, attempt);
        Some(id)
    }

    fn hold_entity(&mut self, id: InstanceId, entity: EntityId, attempt: usize) {
        self.hold(id, Aspect::Alive);
        self.hold(id, Aspect::Is(entity));
        if self.population.layout(id).leaves.contains(&entity) && attempt < OWN_ATTEMPTS {
            self.hold(id, Aspect::Leaf(entity));
        }
    }

    /// A new instance with a value of the type.
    fn value_of_type(&mut self, defined_type: DefinedTypeId) -> Option<Place> {
        let (schema, holders) = (self.schema, holders(self.schema, defined_type));
        let &(shape, slot) = self.dice.pick(&holders[..holders.len().min(2 + self.latitude as usize)])?;
        let attribute = schema[shape.layout].slots[slot].attribute;
        let id = self.create(shape.layout, Some((attribute, Wish::Is(TypeName::Defined(defined_type)))), 0)?;
        self.hold(id, Aspect::Alive);
        let is_select = matches!(schema.domain_of(defined_type), Domain::Select(..));
        let is_one = &mut |value: &Value| match value.tag().get() {
            Some(tag) if schema.type_chain(tag).any(|it| it == defined_type) => true,
            _ => is_select && value.as_aggregate().is_none(),
        };
        Place::new(id, slot).find(&self.population, is_one)
    }
}

/// The slots that can have a value of the type, in the cheapest shapes first.
fn holders(schema: &Schema, defined_type: DefinedTypeId) -> Vec<(Shape, usize)> {
    const LIMIT: usize = 40;
    let slots = Survey::of(schema).shapes.iter().flat_map(|&shape| {
        let slots = schema[shape.layout].slots.iter().enumerate().filter(|(_, slot)| !slot.is_derived);
        let holds = move |&it: &AttributeId| involves(schema, &schema[it].value_type, defined_type);
        slots.filter(move |(_, slot)| slot.declarations.iter().any(holds)).map(move |(slot, _)| (shape, slot))
    });
    slots.take(LIMIT).collect()
}
