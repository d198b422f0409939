//! Makes a path hold: follows what is there, and adds what is not.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use crate::express::{EntityId, with_stack};
use crate::mapping::model::{self, Branch, Path, Step, stays};
use crate::mapping::values::same;
use crate::mapping::walk::Direction;
use crate::population::{InstanceId, Value};

/// How many steps writing one path may try. Alternatives inside alternatives multiply.
const STEP_LIMIT: usize = 1_000_000;

/// Why a path cannot be made to hold.
#[derive(Debug)]
pub(super) struct Conflict {
    pub reason: String,
    /// It only shows that an alternative is not the one for this value.
    pub is_guard: bool,
}

/// Where the path ends.
pub(super) type Ensured = Result<Value, Conflict>;

pub(super) struct Writer {
    pub builder: Builder,
    /// The copies of each instance that has some.
    pub copies: FxHashMap<InstanceId, Vec<InstanceId>>,
    steps_left: usize,
}

pub(super) fn conflict<T>(reason: String) -> Result<T, Conflict> {
    Err(Conflict { reason, is_guard: false })
}

fn guard<T>(reason: String) -> Result<T, Conflict> {
    Err(Conflict { reason, is_guard: true })
}

impl Writer {
    pub fn new(builder: Builder) -> Self {
        Writer { builder, copies: FxHashMap::default(), steps_left: 0 }
    }

    /// Makes the path lead from `start` to `goal`, or with no goal anywhere. A failure changes nothing.
    pub fn write(&mut self, path: &[Step], start: InstanceId, goal: Option<&Value>) -> Result<(), Conflict> {
        self.steps_left = STEP_LIMIT;
        if goal.is_some() || !self.holds(path, start) {
            self.attempt(|writer| writer.ensure(path, start, goal))?;
        }
        self.builder.commit();
        Ok(())
    }

    pub(super) fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Ensured) -> Ensured {
        let checkpoint = self.builder.checkpoint();
        action(self).inspect_err(|_| self.builder.roll_back(checkpoint))
    }

    pub(super) fn holds(&self, path: &[Step], start: InstanceId) -> bool {
        self.end_of(path, start).is_some()
    }

    pub(super) fn end_of(&self, path: &[Step], start: InstanceId) -> Option<Value> {
        self.builder.walker().first(path, Direction::Forward, &Value::Instance(start))
    }

    pub(super) fn ensure(&mut self, path: &[Step], at: InstanceId, goal: Option<&Value>) -> Ensured {
        self.steps_left = self.steps_left.saturating_sub(1);
        if self.steps_left == 0 {
            return conflict(format!("writing it takes more than {STEP_LIMIT} steps"));
        }
        let here = Value::Instance(at);
        let Some((step, rest)) = path.split_first() else { return self.arrive(here, goal) };
        with_stack(|| {
            match step {
                Step::Is(entity) => self.add_entity(at, *entity)?,
                Step::Holds(condition) if !self.holds(condition, at) => drop(self.ensure(condition, at, None)?),
                Step::Fails(condition) if self.holds(condition, at) => {
                    return guard(format!("{} meets a condition that the path forbids", self.kind_of(at)));
                }
                Step::Holds(_) | Step::Fails(_) | Step::Typed(_) | Step::Equals(_) => {}
                Step::Yield(value) => return self.arrive(value.clone(), goal),
                Step::Spell(attributes) => return self.spell(attributes, at, goal),
                Step::Get(link) => return self.forward(link, rest, at, goal),
                Step::Back(link) => return self.backward(link, rest, at, goal),
                Step::Repeat(round) => return self.ensure(&[round, rest].concat(), at, goal),
                Step::Meet(branches) => return self.meet(branches, rest, at, goal),
                Step::Either(branches) => return self.either(branches, rest, at, goal),
            }
            self.ensure(rest, at, goal)
        })
    }

    fn arrive(&self, end: Value, goal: Option<&Value>) -> Ensured {
        match goal {
            Some(goal) if !same(goal, &end) => guard("no alternative of the path leads to this value".to_owned()),
            _ => Ok(end),
        }
    }

    pub(super) fn add_entity(&mut self, id: InstanceId, entity: EntityId) -> Result<(), Conflict> {
        match self.builder.add_entity(id, entity) {
            true => Ok(()),
            false => {
                guard(format!("{} cannot also be a {}", self.kind_of(id), self.builder.population.schema[entity].name))
            }
        }
    }

    /// An instance in a message. It has no number yet.
    pub(super) fn kind_of(&self, id: InstanceId) -> String {
        let population = &self.builder.population;
        format!("the {}", population.schema.layout_name(population[id].layout))
    }

    /// Keeps to the alternatives for what the instance already is, and of those writes the first that can be written.
    fn either(&mut self, branches: &[Branch], rest: &[Step], at: InstanceId, goal: Option<&Value>) -> Ensured {
        let paths: Vec<_> = branches.iter().map(|branch| [&branch.path, rest].concat()).collect();
        if let Some(end) = paths.iter().filter(|_| goal.is_none()).find_map(|path| self.end_of(path, at)) {
            return Ok(end);
        }
        let suits = |branch: &Branch| match &model::roots(&branch.path)[..] {
            [] => None,
            roots => Some(roots.iter().any(|&root| self.builder.population.is_a(at, root))),
        };
        let suited: Vec<_> = branches.iter().map(suits).collect();
        let is_settled = suited.contains(&Some(true));
        let mut first_conflict: Option<Conflict> = None;
        for (path, _) in paths.iter().zip(suited).filter(|(_, suits)| !is_settled || *suits != Some(false)) {
            match self.attempt(|writer| writer.ensure(path, at, goal)) {
                Ok(end) => return Ok(end),
                Err(conflict) if first_conflict.as_ref().is_none_or(|first| first.is_guard) => {
                    first_conflict = Some(conflict)
                }
                Err(_) => {}
            }
        }
        first_conflict.map_or_else(|| guard("no alternative of the path applies".to_owned()), Err)
    }

    fn meet(&mut self, branches: &[Path], rest: &[Step], at: InstanceId, goal: Option<&Value>) -> Ensured {
        let meeting = match goal.filter(|_| stays(rest)).cloned() {
            Some(goal) => goal,
            None => match branches.iter().find_map(|branch| self.end_of(branch, at)) {
                Some(end) => end,
                None => self.ensure(&branches[0], at, None)?,
            },
        };
        let Value::Instance(id) = meeting else {
            return conflict("required branches meet only at an instance".to_owned());
        };
        let end = self.ensure(rest, id, goal)?;
        for branch in branches {
            if !self.builder.walker().leads(branch, at, id) {
                self.ensure(branch, at, Some(&meeting))?;
            }
        }
        Ok(end)
    }
}
