//! Follows a path through a population, depth first, and keeps a trail of the values that it passed.

mod links;
mod meeting;
mod stop;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use links::{Links, SortedLinks};

use super::language::Index;
use super::model::{Link, Mark, Step};
use super::values::{self, members};
use crate::express::{AttributeId, DefinedTypeId, Domain, EntityId, with_stack};
use crate::population::{InstanceId, Population, Value};

/// The steps that one path may take from one instance, besides [`STEPS_PER_INSTANCE`].
const STEP_LIMIT: usize = 1_000_000;
const STEPS_PER_INSTANCE: usize = 100;
const STEPS_PER_STACK_CHECK: usize = 16;
const MANY_USERS: usize = 8;

pub(super) struct Walker<'a> {
    pub population: &'a Population,
    links: &'a dyn Links,
    /// What the way to the current place has passed.
    pub trail: Vec<Passed>,
    /// Whether a path was given up at the step limit.
    pub gave_up: bool,
    fuel: usize,
    in_condition: bool,
    /// Of the many users of an instance by an attribute, those that are not of an entity which the next step excludes.
    remaining_users: FxHashMap<(InstanceId, AttributeId, EntityId), Rc<[InstanceId]>>,
    /// While explaining a failure: the one that came furthest.
    furthest: Option<stop::Furthest>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Passed {
    /// An attribute's value, or only the one instance among its members.
    Value {
        owner: InstanceId,
        attribute: AttributeId,
        member: Option<InstanceId>,
        in_condition: bool,
    },
    /// The defined type of the value before, which the path names exactly.
    Type,
    Clause(Mark),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    /// From the end of the path to its start.
    Backward,
}

/// After `Stop` the trail is left as it was at the place that stopped the walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Continue,
    Stop,
}

type Found<'f, 'a> = &'f mut dyn FnMut(&mut Walker<'a>, &Value) -> Flow;

impl<'a> Walker<'a> {
    pub fn new(population: &'a Population, links: &'a dyn Links) -> Self {
        let (trail, remaining_users) = Default::default();
        Walker {
            population,
            links,
            trail,
            gave_up: false,
            fuel: 0,
            in_condition: false,
            remaining_users,
            furthest: None,
        }
    }

    /// Whether the path leads anywhere. If so, one way is added to the trail.
    pub fn holds(&mut self, path: &[Step], start: &Value) -> bool {
        self.first(path, Direction::Forward, start).is_some()
    }

    /// The first place that the path leads to. The way there is added to the trail.
    pub fn first(&mut self, path: &[Step], direction: Direction, start: &Value) -> Option<Value> {
        let mut first = None;
        self.run(path, direction, start, &mut |_, end| {
            first = Some(end.clone());
            Flow::Stop
        });
        first
    }

    /// Calls `found` with each place that the path leads to, once for each way, and with that way.
    pub fn each(&mut self, path: &[Step], start: InstanceId, mut found: impl FnMut(&Value, &[Passed])) {
        let before = self.trail.len();
        self.run(path, Direction::Forward, &Value::Instance(start), &mut |walker, end| {
            found(end, &walker.trail[before..]);
            Flow::Continue
        });
    }

    /// Whether the path leads from the one instance to the other.
    pub fn leads(&mut self, path: &[Step], start: InstanceId, end: InstanceId) -> bool {
        self.refuel();
        self.connects(path, Direction::Forward, start, end)
    }

    fn run(&mut self, path: &[Step], direction: Direction, start: &Value, found: Found<'_, 'a>) {
        let before = self.trail.len();
        self.refuel();
        self.walk(path, direction, start, found);
        if self.fuel == 0 {
            self.gave_up = true;
            self.trail.truncate(before);
        }
    }

    fn refuel(&mut self) {
        self.fuel = STEP_LIMIT + STEPS_PER_INSTANCE * self.population.len();
    }

    fn walk(&mut self, path: &[Step], direction: Direction, at: &Value, found: Found<'_, 'a>) -> Flow {
        let split = if direction == Direction::Forward { path.split_first() } else { path.split_last() };
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0 {
            return Flow::Stop;
        }
        let Some((step, rest)) = split else { return found(self, at) };
        let (before, mut is_passed) = (self.trail.len(), false);
        let mut onward = |walker: &mut Self, next: &Value| {
            is_passed = true;
            walker.walk(rest, direction, next, found)
        };
        let next = if direction == Direction::Forward { rest.first() } else { rest.last() };
        let mut take = || self.take(step, next, direction, at, &mut onward);
        let flow = if rest.len() % STEPS_PER_STACK_CHECK == 0 { with_stack(take) } else { take() };
        if flow == Flow::Continue {
            self.trail.truncate(before);
            if !is_passed && self.furthest.is_some() {
                self.note_stop(step, at);
            }
        }
        flow
    }

    /// Calls `onward` with each place that one step leads to.
    fn take(
        &mut self,
        step: &Step,
        next: Option<&Step>,
        direction: Direction,
        at: &Value,
        onward: Found<'_, 'a>,
    ) -> Flow {
        let passes = match (step, at.as_instance(), direction) {
            (Step::Is(entity), instance, _) => instance.is_some_and(|id| self.population.is_a(id, *entity)),
            (Step::Typed(defined_type), ..) => self.is_typed(at, *defined_type),
            (Step::Equals(value), ..) => values::same(at, value),
            (Step::Holds(path), ..) => self.condition(path, at),
            (Step::Fails(path), ..) => {
                let furthest = self.furthest.take();
                let holds = self.condition(path, at);
                self.furthest = furthest;
                !holds
            }
            (Step::Get(link), Some(id), Direction::Forward) | (Step::Back(link), Some(id), Direction::Backward) => {
                return self.values_of(id, link, onward);
            }
            (Step::Back(link), Some(id), Direction::Forward) | (Step::Get(link), Some(id), Direction::Backward) => {
                return self.users_of(id, link, next, onward);
            }
            (Step::Yield(value), _, Direction::Forward) => return onward(self, value),
            (Step::Spell(attributes), Some(id), Direction::Forward) => return self.spell(id, attributes, onward),
            (Step::Repeat(path), Some(id), _) => return self.repeat(path, direction, id, onward),
            (Step::Meet(branches), Some(id), _) => return self.meet(branches, direction, id, onward),
            (Step::Either(branches), ..) => {
                let before = self.trail.len();
                for branch in branches.iter() {
                    self.trail.extend(branch.mark.map(Passed::Clause));
                    if self.walk(&branch.path, direction, at, onward) == Flow::Stop {
                        return Flow::Stop;
                    }
                    self.trail.truncate(before);
                }
                return Flow::Continue;
            }
            _ => false,
        };
        match (self.fuel, passes) {
            (0, _) => Flow::Stop,
            (_, true) => onward(self, at),
            (_, false) => Flow::Continue,
        }
    }

    fn condition(&mut self, path: &[Step], at: &Value) -> bool {
        let was_in_condition = std::mem::replace(&mut self.in_condition, true);
        let flow = self.walk(path, Direction::Forward, at, &mut |_, _| Flow::Stop);
        self.in_condition = was_in_condition;
        flow == Flow::Stop
    }

    fn is_typed(&mut self, value: &Value, wanted: DefinedTypeId) -> bool {
        let schema = &self.population.schema;
        let mut chain = value.tag().get().into_iter().flat_map(|tag| schema.type_chain(tag));
        if value.tag().get() == Some(wanted) {
            self.trail.push(Passed::Type);
        }
        match (schema.domain_of(wanted), value) {
            (Domain::Select(_, select), Value::Instance(id)) => self.population.layout(*id).is_in(select),
            (Domain::Select(_, select), _) => chain.any(|step| select.types.contains(&step)),
            _ => chain.any(|step| step == wanted),
        }
    }

    fn values_of(&mut self, owner: InstanceId, link: &Link, onward: Found<'_, 'a>) -> Flow {
        let value = linked_value(self.population, owner, link);
        for reached in value.map(|value| selected(value, link)).unwrap_or_default() {
            let member = link.index.and(reached.as_instance());
            if self.pass(owner, link, member, reached, onward) == Flow::Stop {
                return Flow::Stop;
            }
        }
        Flow::Continue
    }

    fn users_of(&mut self, target: InstanceId, link: &Link, next: Option<&Step>, onward: Found<'_, 'a>) -> Flow {
        let (population, all) = (self.population, self.links.users(target, link.attribute));
        let remaining = next.and_then(Step::excluded_entity).filter(|_| all.len() > MANY_USERS).map(|excluded| {
            let others = || all.iter().copied().filter(|&user| !population.is_a(user, excluded)).collect();
            Rc::clone(self.remaining_users.entry((target, link.attribute, excluded)).or_insert_with(others))
        });
        for &user in remaining.as_deref().unwrap_or(all) {
            let value = linked_value(population, user, link);
            let (refers, member) = match value.map(|value| (value, selected(value, link))) {
                Some((Value::Aggregate(_), [only])) if link.index.is_some() => {
                    (only.as_instance() == Some(target), Some(target))
                }
                Some((Value::Aggregate(_), reached)) => (!reached.is_empty(), Some(target)),
                Some((single, _)) => (single.as_instance() == Some(target), None),
                None => (false, None),
            };
            if refers && self.pass(user, link, member, &Value::Instance(user), onward) == Flow::Stop {
                return Flow::Stop;
            }
        }
        Flow::Continue
    }

    fn pass(
        &mut self,
        owner: InstanceId,
        link: &Link,
        member: Option<InstanceId>,
        next: &Value,
        onward: Found<'_, 'a>,
    ) -> Flow {
        let before = self.trail.len();
        self.trail.push(Passed::Value { owner, attribute: link.attribute, member, in_condition: self.in_condition });
        let flow = onward(self, next);
        if flow == Flow::Continue {
            self.trail.truncate(before);
        }
        flow
    }

    fn spell(&mut self, owner: InstanceId, attributes: &[AttributeId], onward: Found<'_, 'a>) -> Flow {
        let mut word = String::new();
        for &attribute in attributes {
            if let Some(Value::Enumeration(item, _)) = self.population.value(owner, attribute) {
                word.push_str(item);
                self.trail.push(Passed::Value { owner, attribute, member: None, in_condition: self.in_condition });
            }
        }
        onward(self, &Value::string(word))
    }
}

fn linked_value<'p>(population: &'p Population, owner: InstanceId, link: &Link) -> Option<&'p Value> {
    let layout = population.layout(owner);
    layout.is_a(link.entity).then(|| population[owner].values.get(layout.slot_of(link.attribute)?))?
}

/// The value, or those of its members that the link's index picks.
fn selected<'v>(value: &'v Value, link: &Link) -> &'v [Value] {
    match link.index {
        _ if !value.exists() || link.aggregate.is_some_and(|wanted| value.tag().get() != Some(wanted)) => &[],
        None => std::slice::from_ref(value),
        Some(Index::Any) => members(value),
        Some(Index::Nth(position)) => members(value).get(position - 1..position).unwrap_or_default(),
    }
}
