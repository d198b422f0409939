//! Writes the steps of a path that go along an attribute, forward or backward.

use std::sync::Arc;

use super::builder::Role;
use super::ensure::{Conflict, Ensured, Writer, conflict};
use crate::express::{AggregateKind, DefinedTypeId, Domain, Schema, Type};
use crate::mapping::language::Index;
use crate::mapping::model::{Link, Step, stays};
use crate::mapping::values::{self, admits, member_type, members, same};
use crate::mapping::walk::Direction;
use crate::population::{InstanceId, Value};

/// An attribute of one instance, as a link of a path reaches it.
struct Holder<'a> {
    owner: InstanceId,
    link: &'a Link,
    /// The type of the slot, or the aggregate type that its SELECT is held to.
    declared: Type,
}

impl Writer {
    pub(super) fn forward(&mut self, link: &Link, rest: &[Step], at: InstanceId, goal: Option<&Value>) -> Ensured {
        let holder = self.holder(link, at)?;
        if stays(rest) {
            let compared = rest.iter().find_map(|step| if let Step::Equals(value) = step { Some(value) } else { None });
            match goal.or(compared) {
                Some(Value::Instance(goal)) => {
                    let end = self.ensure(rest, *goal, None)?;
                    return self.store(&holder, end.clone()).map(|()| end);
                }
                Some(simple) => return self.store_simple(&holder, simple, rest),
                None => {}
            }
        }
        if let Some(end) = self.through_existing(&holder, rest, goal)? {
            return Ok(end);
        }
        let schema = Arc::clone(&self.builder.population.schema);
        let wanted = holder.reached_type(&schema);
        if let Some((next, goal)) = self
            .leading_to(rest, goal)
            .filter(|(next, _)| admits(&schema, wanted, self.builder.population.layout(*next)))
        {
            self.store(&holder, Value::Instance(next))?;
            return self.ensure(&rest[moving_length(rest)..], goal, None);
        }
        let next = match schema.domain(wanted) {
            Domain::Plain(Type::Entity(entity)) => self.builder.create(&[*entity], Role::Carrier),
            Domain::Select(_, select) if !select.entities.is_empty() => self.builder.create(&[], Role::Carrier),
            _ => return conflict(format!("nothing gives {} a value", schema.attribute_path(link.attribute))),
        };
        self.store(&holder, Value::Instance(next))?;
        self.ensure(rest, next, goal)
    }

    pub(super) fn backward(&mut self, link: &Link, rest: &[Step], at: InstanceId, goal: Option<&Value>) -> Ensured {
        let user = match goal.and_then(Value::as_instance).filter(|_| stays(rest)) {
            Some(goal) => goal,
            None => {
                let users = self.builder.users(at, link.attribute).iter().copied();
                let suited: Vec<_> = users
                    .filter(|&user| self.builder.population.is_a(user, link.entity) && self.suits(user, rest))
                    .collect();
                if let Some(end) = suited.into_iter().find_map(|user| self.reuse(user, rest, goal)) {
                    return Ok(end);
                }
                self.builder.create(&[link.entity], Role::Carrier)
            }
        };
        let holder = self.holder(link, user)?;
        self.store(&holder, Value::Instance(at))?;
        self.ensure(rest, user, goal)
    }

    /// Whether an instance meets what the path says of it, up to and including its first condition.
    fn suits(&self, id: InstanceId, path: &[Step]) -> bool {
        let staying = path.iter().take_while(|step| step.stays()).count();
        let first_condition = path[..staying].iter().position(|step| matches!(step, Step::Holds(_)));
        self.holds(&path[..first_condition.map_or(staying, |position| position + 1)], id)
    }

    /// A carrier may be added to. An instance that stands for an object serves only as it is.
    fn reuse(&mut self, id: InstanceId, path: &[Step], goal: Option<&Value>) -> Option<Value> {
        match (self.builder.role(id), goal) {
            (Role::Carrier, _) => self.attempt(|writer| writer.ensure(path, id, goal)).ok(),
            (_, Some(&Value::Instance(goal))) => {
                self.builder.walker().leads(path, id, goal).then_some(Value::Instance(goal))
            }
            (_, goal) => self.end_of(path, id).filter(|end| goal.is_none_or(|goal| same(goal, end))),
        }
    }

    /// Goes on through the instance that the attribute already refers to, if it does.
    fn through_existing(
        &mut self,
        holder: &Holder<'_>,
        rest: &[Step],
        goal: Option<&Value>,
    ) -> Result<Option<Value>, Conflict> {
        let existing = members(&self.builder.population[holder.owner].values[self.slot(holder)]);
        let single = match holder.link.index {
            None => existing.first(),
            Some(Index::Nth(position)) => existing.get(position - 1),
            Some(Index::Any) => {
                let suited: Vec<_> =
                    existing.iter().filter_map(Value::as_instance).filter(|&member| self.suits(member, rest)).collect();
                return Ok(suited.into_iter().find_map(|member| self.reuse(member, rest, goal)));
            }
        };
        match single.cloned() {
            Some(Value::Instance(next)) => match self.attempt(|writer| writer.ensure(rest, next, goal)) {
                Ok(end) => Ok(Some(end)),
                Err(conflict) => self.through_copy(holder, next, rest, goal).map(Some).ok_or(conflict),
            },
            Some(simple) => self
                .builder
                .walker()
                .first(rest, Direction::Forward, &simple)
                .map_or_else(|| self.taken(holder, &simple, None), |end| Ok(Some(end))),
            None => Ok(None),
        }
    }

    /// Turns the attribute to a copy of its instance, where the mapping declares `copies:` for it.
    fn through_copy(
        &mut self,
        holder: &Holder<'_>,
        original: InstanceId,
        rest: &[Step],
        goal: Option<&Value>,
    ) -> Option<Value> {
        let Role::Object { copies: Some(differing) } = self.builder.role(original) else { return None };
        let slot = self.slot(holder);
        holder.link.index.is_none().then_some(())?;
        let mut known = self.copies.get(&original).cloned().unwrap_or_default();
        // A copy that was taken back is forgotten.
        known.retain(|copy| {
            copy.index() < self.builder.population.len() && self.builder.role(*copy) == Role::CopyOf(original)
        });
        let (copy, end) = known.iter().copied().map(Some).chain([None]).find_map(|copy| {
            let mut made = copy;
            let end = self.attempt(|writer| {
                let copy = *made.get_or_insert_with(|| writer.copy(original, differing));
                writer.builder.set(holder.owner, slot, Value::Instance(copy));
                writer.ensure(rest, copy, goal)
            });
            made.zip(end.ok())
        })?;
        known.extend((!known.contains(&copy)).then_some(copy));
        self.copies.insert(original, known);
        Some(end)
    }

    fn copy(&mut self, original: InstanceId, differing: crate::express::AttributeId) -> InstanceId {
        let layout = self.builder.population.layout(original);
        let (leaves, left_out) = (layout.leaves.clone(), layout.slot_of(differing));
        let copy = self.builder.create(&leaves, Role::CopyOf(original));
        for (slot, value) in self.builder.population[original].values.clone().into_iter().enumerate() {
            if Some(slot) != left_out {
                self.builder.set(copy, slot, value);
            }
        }
        copy
    }

    /// An instance from which the path already leads to the goal, and the goal.
    fn leading_to(&self, path: &[Step], goal: Option<&Value>) -> Option<(InstanceId, InstanceId)> {
        let end = goal?.as_instance()?;
        let start = self.builder.walker().first(&path[..moving_length(path)], Direction::Backward, goal?)?;
        Some((start.as_instance()?, end))
    }

    fn holder<'a>(&mut self, link: &'a Link, owner: InstanceId) -> Result<Holder<'a>, Conflict> {
        self.add_entity(owner, link.entity)?;
        let (schema, layout) = (&self.builder.population.schema, self.builder.population.layout(owner));
        match layout.slots.iter().find(|slot| slot.attribute == link.attribute && !slot.is_derived) {
            Some(slot) => {
                let declared = link.aggregate.map_or_else(|| values::type_of(schema, slot).clone(), Type::Defined);
                Ok(Holder { owner, link, declared })
            }
            None => conflict(format!("{} derives its {}", self.kind_of(owner), schema[link.attribute].name)),
        }
    }

    /// Looked up each time, since a step may give the instance more entities.
    fn slot(&self, holder: &Holder<'_>) -> usize {
        self.builder
            .population
            .layout(holder.owner)
            .slot_of(holder.link.attribute)
            .expect("an instance loses no attribute")
    }

    fn store_simple(&mut self, holder: &Holder<'_>, value: &Value, rest: &[Step]) -> Ensured {
        let schema = Arc::clone(&self.builder.population.schema);
        let converted = values::convert(value, &schema, holder.reached_type(&schema), chosen_type(rest));
        match converted.filter(|converted| self.builder.walker().holds(rest, converted)) {
            Some(converted) => self.store(holder, converted.clone()).map(|()| converted),
            None => conflict(format!(
                "{} cannot hold {}",
                schema.attribute_path(holder.link.attribute),
                self.builder.population.show(value)
            )),
        }
    }

    fn store(&mut self, holder: &Holder<'_>, value: Value) -> Result<(), Conflict> {
        let (schema, slot) = (Arc::clone(&self.builder.population.schema), self.slot(holder));
        let existing = &self.builder.population[holder.owner].values[slot];
        let occupant = match holder.link.index {
            None => Some(existing).filter(|existing| existing.exists()),
            Some(Index::Nth(position)) => members(existing).get(position - 1),
            Some(Index::Any) => {
                existing.as_aggregate().filter(|set| set.kind == AggregateKind::Set).and_then(|set| match &value {
                    Value::Instance(id) => set.contains_instance(*id).then_some(&value),
                    simple => set.items().iter().find(|member| same(member, simple)),
                })
            }
        };
        match (occupant, holder.link.index) {
            (Some(occupant), _) if same(occupant, &value) => {}
            (Some(occupant), _) => return self.taken(holder, occupant, Some(&value)),
            (None, None) => self.builder.set(holder.owner, slot, value),
            (None, Some(_)) => self
                .builder
                .append(holder.owner, slot, value, || values::aggregate(&schema, &holder.declared, Vec::new())),
        }
        Ok(())
    }

    fn taken<T>(&self, holder: &Holder<'_>, occupant: &Value, wanted: Option<&Value>) -> Result<T, Conflict> {
        let population = &self.builder.population;
        let attribute = population.schema.attribute_path(holder.link.attribute);
        conflict(match (occupant, wanted) {
            (Value::Instance(_), _) => format!("{attribute} would have to refer to two instances"),
            (_, Some(wanted)) => format!(
                "{attribute} would have to be both {} and {}",
                population.show(occupant),
                population.show(wanted)
            ),
            (_, None) => format!("{attribute} is {}, which the path does not allow", population.show(occupant)),
        })
    }
}

impl Holder<'_> {
    fn reached_type<'a>(&'a self, schema: &'a Schema) -> &'a Type {
        if self.link.index.is_some() { member_type(schema, &self.declared) } else { &self.declared }
    }
}

/// How many steps there are up to the last that moves.
fn moving_length(path: &[Step]) -> usize {
    path.iter().rposition(|step| !step.stays()).map_or(0, |last| last + 1)
}

/// The member of a SELECT that the steps hold a value to.
fn chosen_type(path: &[Step]) -> Option<DefinedTypeId> {
    path.iter().rev().find_map(|step| match step {
        Step::Typed(chosen) => Some(*chosen),
        Step::Holds(condition) => chosen_type(condition),
        Step::Either(branches) => chosen_type(&branches[0].path),
        _ => None,
    })
}
