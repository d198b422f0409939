//! The steps that the making of every file shares.

use std::sync::Arc;

use super::dice::Dice;
use super::goal::{self, Goal, Reached, Search};
use super::repair::FaultKey;
use super::{GenerateError, Generated, Mix, file, grow};
use crate::express::{EntityId, Schema};
use crate::part21::draft::Draft;
use crate::population::Population;

/// How many populations are tried for a goal. A rule that indexes an extent may not hold in the order of the file.
const DELIVERIES: usize = 3;

/// The making of one file.
pub(super) struct Run<'g> {
    pub schema: &'g Arc<Schema>,
    pub size: Option<usize>,
    /// An entity of which a mutant also has an instance.
    pub companion: Option<EntityId>,
    pub mix: Mix,
    pub dice: Dice,
}

impl Run<'_> {
    pub fn meet(&mut self, goal: Goal, attempts: usize) -> Result<Generated, GenerateError> {
        let mut deliveries_left = DELIVERIES;
        loop {
            let reached = self.search(goal, attempts)?;
            deliveries_left -= 1;
            match self.deliver(&reached) {
                Err(_) if deliveries_left > 0 => {}
                delivered => return delivered,
            }
        }
    }

    pub fn search(&mut self, goal: Goal, attempts: usize) -> Result<Reached, GenerateError> {
        Search { schema: self.schema, goal, mix: self.mix, attempts }.run(&mut self.dice)
    }

    pub fn deliver(&mut self, reached: &Reached) -> Result<Generated, GenerateError> {
        let draft = self.padded(reached)?.to_draft();
        let names = file::sorted_names(reached.faults.iter().map(|&(it, _)| file::finding_name(self.schema, it)));
        self.write(draft)?.expecting(&names)
    }

    pub fn padded(&mut self, reached: &Reached) -> Result<Population, GenerateError> {
        self.surrounded(&reached.population, &reached.faults, self.size.unwrap_or(1))
    }

    /// A population with the companion, if there is one, and with more instances up to `size`.
    pub fn surrounded(
        &mut self,
        core: &Population,
        faults: &[FaultKey],
        size: usize,
    ) -> Result<Population, GenerateError> {
        let Some(entity) = self.companion else { return grow::extend(core, faults, &mut self.dice, self.mix, size) };
        let companion = self.search(Goal::Entity(entity), goal::ATTEMPTS)?.population;
        let both =
            grow::join(core, faults, &companion, &mut self.dice).filter(|it| !it.instances_of(entity).is_empty());
        grow::extend(
            &both.ok_or_else(|| GenerateError::blocked(self.schema, None))?,
            faults,
            &mut self.dice,
            self.mix,
            size,
        )
    }

    pub fn write(&mut self, draft: Draft) -> Result<Generated, GenerateError> {
        Generated::written(self.schema, draft, &mut self.dice, self.mix)
    }
}
