//! A population under construction. Every value that it makes has its type, and every change can be undone.

mod discard;
mod edit;
mod finish;
mod instances;
mod place;
mod references;
mod scalars;
mod values;

use std::sync::Arc;

pub(super) use edit::Edit;
pub(super) use finish::redirect;
pub(super) use place::{Place, Site};
pub(super) use values::{Wish, is_same};

use super::Mix;
use super::dice::Dice;
use super::survey::Survey;
use crate::express::{EntityId, LayoutId, Schema};
use crate::population::{Instance, InstanceId, Population};

/// How many instances one request may make, so that a schema whose least instance is huge ends in a refusal.
const GROWTH_LIMIT: usize = 2_000;

pub(super) struct Workshop<'a> {
    pub schema: &'a Schema,
    pub survey: &'a Survey,
    pub dice: &'a mut Dice,
    pub mix: Mix,
    /// A discarded instance stays in it with no entity, so that ids keep their meaning.
    pub population: Population,
    /// How many instances at its start may not be changed.
    pub given: usize,
    /// From this many instances on, it adds only what is mandatory.
    pub room: usize,
    /// Makes values differ, so that UNIQUE holds and a swap shows.
    pub serial: u64,
    /// How far above the cheapest a shape may cost and still count as simple.
    pub latitude: u32,
    /// Gives every aggregate that may have them several members.
    pub is_rich: bool,
    /// The number of the present repair, with which its holds are marked.
    pub episode: Episode,
    /// How many edits repairs have proposed, undone ones included.
    pub edits: usize,
    notes: Vec<Note>,
    /// Each instance as it was before a change.
    history: Vec<(InstanceId, Instance, Note)>,
    /// The instances whose attributes are being filled, outermost first.
    unfinished: Vec<InstanceId>,
    /// The number of instances when the outermost of those was begun.
    begun_at: usize,
    nothing: LayoutId,
}

pub(super) type Episode = u32;
/// Marks a hold of the goal, which no repair may override.
pub(super) const GOAL: Episode = Episode::MAX;

#[derive(Clone, Default)]
struct Note {
    /// It was made only because another needed a value, and goes when nothing refers to it.
    is_support: bool,
    holds: Vec<(Aspect, Episode)>,
}

/// Something about an instance that a rule or a goal needed, and that later repairs leave alone if they can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aspect {
    Alive,
    /// It is this entity, and none of its subtypes.
    Leaf(EntityId),
    Is(EntityId),
    IsNot(EntityId),
    /// The value in a slot, or in one member of it.
    Value(usize, Option<usize>),
    Present(usize),
    NoFewer(usize),
    NoMore(usize),
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub instances: usize,
    changes: usize,
}

impl<'a> Workshop<'a> {
    pub fn new(schema: &'a Arc<Schema>, dice: &'a mut Dice, mix: Mix) -> Self {
        Workshop {
            schema,
            survey: Survey::of(schema),
            dice,
            mix,
            population: Population::new(Arc::clone(schema), Vec::new()),
            given: 0,
            room: usize::MAX,
            serial: 0,
            latitude: 0,
            is_rich: false,
            episode: 0,
            edits: 0,
            notes: Vec::new(),
            history: Vec::new(),
            unfinished: Vec::new(),
            begun_at: 0,
            nothing: schema.layout(&[]),
        }
    }

    /// Starts from instances that may not be changed.
    pub fn around(given: &'a Population, dice: &'a mut Dice, mix: Mix) -> Self {
        let mut shop = Workshop::new(&given.schema, dice, mix);
        shop.adopt(given.instances().iter().cloned());
        shop.given = given.len();
        shop.serial = given.instances().iter().map(|it| 2 * it.values.len() as u64).sum();
        shop
    }

    /// Adds instances whose references are already those of this population.
    pub fn adopt(&mut self, instances: impl IntoIterator<Item = Instance>) {
        self.population.instances_mut().extend(instances);
        self.notes.resize(self.population.len(), Note::default());
    }

    pub fn is_alive(&self, id: InstanceId) -> bool {
        self.population[id].layout != self.nothing
    }

    pub fn living(&self) -> impl Iterator<Item = InstanceId> + '_ {
        self.population.ids().filter(|&id| self.is_alive(id))
    }

    pub fn mark(&self) -> Mark {
        Mark { instances: self.population.len(), changes: self.history.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        if (mark.instances, mark.changes) == (self.population.len(), self.history.len()) {
            return;
        }
        let instances = self.population.instances_mut();
        for (id, instance, note) in self.history.drain(mark.changes..).rev() {
            (instances[id.index()], self.notes[id.index()]) = (instance, note);
        }
        instances.truncate(mark.instances);
        self.notes.truncate(mark.instances);
    }

    /// Runs a change, and undoes it if it fails.
    pub fn attempt<T>(&mut self, change: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mark = self.mark();
        let result = change(self);
        if result.is_none() {
            self.undo(mark);
        }
        result
    }

    fn remember(&mut self, id: InstanceId) {
        self.history.push((id, self.population[id].clone(), self.notes[id.index()].clone()));
    }

    fn instance_mut(&mut self, id: InstanceId) -> &mut Instance {
        self.remember(id);
        &mut self.population.instances_mut()[id.index()]
    }

    pub fn hold(&mut self, id: InstanceId, aspect: Aspect) {
        self.remember(id);
        self.notes[id.index()].holds.push((aspect, self.episode));
    }

    pub fn holds(&self, id: InstanceId) -> &[(Aspect, Episode)] {
        &self.notes[id.index()].holds
    }

    /// Whether an episode from `since` on needed this aspect. Everything about a given instance is held for good.
    pub fn is_held(&self, id: InstanceId, aspect: Aspect, since: Episode) -> bool {
        id.index() < self.given || self.holds(id).iter().any(|&(held, by)| held == aspect && by >= since)
    }
}
