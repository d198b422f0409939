//! Populations of a given size: random instances are added and repaired, batch by batch.

use std::sync::Arc;

use super::dice::Dice;
use super::file::finding_name;
use super::repair::{Effort, Fault, FaultKey};
use super::seek::Subject;
use super::workshop::{Workshop, redirect};
use super::{GenerateError, Mix};
use crate::express::{EntityId, Schema};
use crate::population::{Instance, InstanceId, Population};
use crate::validate::Constraint;

/// A repair takes time in proportion to the population, so a larger one is joined from parts of at most this size.
const PART_SIZE: usize = 240;
/// How many batches may come to nothing.
const FAILURE_LIMIT: usize = 8;
/// How far above the cheapest the shapes of an ordinary reference may cost.
const LATITUDE: u32 = 4;
/// A module imports far more than it declares, so one instance in this many is drawn from its own entities alone.
const LOCAL_ONE_IN: usize = 6;
const COMPLETION_ATTEMPTS: u64 = 3;
/// What a schema demands around given instances is a few plain ones. A longer search only piles up odd ones.
const COMPLETION: Effort = Effort { rounds: 6, tries: 2, steps: 10, ..Effort::FULL };
/// A mend might bring back what was taken out.
const PRUNING: Effort = Effort { mends: 0, ..Effort::BRIEF };

/// Adds instances until a population conforms. Those given keep their values, ids and names.
///
/// The constraints in `left_broken`, named as findings name them, are not mended.
pub(crate) fn complete(population: &Population, left_broken: &[impl AsRef<str>]) -> Result<Population, GenerateError> {
    let schema = &population.schema;
    let tolerates = |fault: &Fault| {
        let name = finding_name(schema, fault.subject.constraint);
        left_broken.iter().any(|it| it.as_ref() == name)
    };
    let (mut found, mut obstacle) = (Vec::new(), None);
    for attempt in 0..COMPLETION_ATTEMPTS {
        let mut dice = Dice::seeded(attempt);
        let mix = Mix { sharing: if attempt % 2 == 0 { 255 } else { 0 }, optional_values: 0, ..Mix::lean() };
        let mut shop = Workshop::around(population, &mut dice, mix);
        shop.latitude = attempt as u32 / 2 * LATITUDE;
        match shop.settle(COMPLETION, None, &tolerates).unwrap_or_default().unmended.first() {
            None => found.push(shop.finished()),
            Some(fault) => obstacle = Some(fault.clone()),
        }
        // A new instance like a given one may be needless, so a smaller result is then looked for.
        let is_new_kind = |added: &Instance| population.instances().iter().all(|given| given.layout != added.layout);
        if found.last().is_some_and(|whole| whole.instances()[population.len()..].iter().all(is_new_kind)) {
            break;
        }
    }
    found.into_iter().min_by_key(Population::len).ok_or_else(|| GenerateError::blocked(schema, obstacle.as_ref()))
}

/// A conforming population of about `size` instances.
pub(super) fn populate(
    schema: &Arc<Schema>,
    dice: &mut Dice,
    mix: Mix,
    size: usize,
) -> Result<Population, GenerateError> {
    extend(&Population::new(Arc::clone(schema), Vec::new()), &[], dice, mix, size)
}

/// Adds instances around a population. It must have just the faults in `kept`, and so has the result.
pub(super) fn extend(
    core: &Population,
    kept: &[FaultKey],
    dice: &mut Dice,
    mix: Mix,
    size: usize,
) -> Result<Population, GenerateError> {
    let mut growth = Growth { kept, serial: 0 };
    let mut whole = growth.part(core, dice, mix, size.min(PART_SIZE))?;
    let mut failures = 0;
    while whole.len() * 10 < size * 9 && size > PART_SIZE && failures < FAILURE_LIMIT {
        let part = growth.joined_parts(&core.schema, dice, mix, (size - whole.len()).min(whole.len().max(PART_SIZE)));
        match part.and_then(|part| growth.join(&whole, &part, dice, mix)).filter(|it| it.len() > whole.len()) {
            Some(joined) => whole = joined,
            None => failures += 1,
        }
    }
    Ok(whole)
}

/// Both populations in one, with just the faults that the first has.
pub(super) fn join(first: &Population, kept: &[FaultKey], second: &Population, dice: &mut Dice) -> Option<Population> {
    Growth { kept, serial: 0 }.join(first, second, dice, Mix::lean())
}

/// What is left of a conforming population without the instances of some entities. `None` if that is all or nothing.
pub(super) fn without(population: &Population, entities: &[EntityId], dice: &mut Dice) -> Option<Population> {
    let unwanted: Vec<_> = entities.iter().flat_map(|&entity| population.instances_of(entity)).collect();
    unwanted.first()?;
    let mut shop = Workshop::new(&population.schema, dice, Mix::lean());
    shop.adopt(population.instances().iter().cloned());
    unwanted.into_iter().try_for_each(|id| shop.discard(id, false))?;
    shop.settle(PRUNING, None, &|_| false).filter(|it| it.unmended.is_empty())?;
    Some(shop.finished()).filter(|left| left.len() > 0)
}

struct Growth<'k> {
    kept: &'k [FaultKey],
    /// Goes on from part to part, so that their values differ.
    serial: u64,
}

impl Growth<'_> {
    fn part(&mut self, core: &Population, dice: &mut Dice, mix: Mix, size: usize) -> Result<Population, GenerateError> {
        let mut shop = Workshop::around(core, dice, mix);
        (shop.latitude, shop.serial) = (LATITUDE, shop.serial.max(self.serial));
        let (mut failures, mut obstacle, mut count) = (0, None, core.len());
        while count * 10 < size * 9 && failures < FAILURE_LIMIT {
            // Repairs add instances too, so a batch aims short of what is missing.
            let batch = (((size - count) * 3 / 4) >> failures.min(4)).max(1);
            let outcome = shop.attempt(|shop| {
                shop.add_batch(batch);
                let settled =
                    self.settle(shop, if failures < FAILURE_LIMIT / 2 { Effort::BRIEF } else { Effort::FULL });
                settled.map_err(|fault| obstacle = fault).ok()?;
                Some(shop.living().count()).filter(|&now| now > count && (count == 0 || now <= size + size / 3))
            });
            count = outcome.unwrap_or(count);
            failures += usize::from(outcome.is_none());
        }
        self.serial = shop.serial;
        match count {
            // A global rule may be broken by there being no instance at all.
            0 if !self.kept.is_empty() => Ok(shop.finished()),
            0 if shop.survey.independent.is_empty() => {
                Err(GenerateError::Impossible(format!("{} has no entity that can be instantiated", shop.schema.name)))
            }
            0 => Err(GenerateError::blocked(shop.schema, obstacle.as_ref())),
            _ => Ok(shop.finished()),
        }
    }

    fn settle(&self, shop: &mut Workshop<'_>, effort: Effort) -> Result<(), Option<Fault>> {
        let settled = shop.settle(effort, None, &|fault| self.kept.contains(&fault.key())).ok_or(None)?;
        match settled.unmended.into_iter().next() {
            None if settled.tolerated.len() == self.kept.len() => Ok(()),
            fault => Err(fault),
        }
    }

    /// A conforming population on its own, made of halves.
    fn joined_parts(&mut self, schema: &Arc<Schema>, dice: &mut Dice, mix: Mix, size: usize) -> Option<Population> {
        let mut growth = Growth { kept: &[], serial: self.serial };
        let population = if size <= PART_SIZE {
            growth.part(&Population::new(Arc::clone(schema), Vec::new()), dice, mix, size).ok()
        } else {
            let first = growth.joined_parts(schema, dice, mix, size / 2)?;
            let second = growth.joined_parts(schema, dice, mix, size.saturating_sub(first.len()).max(1));
            second.and_then(|second| growth.join(&first, &second, dice, mix)).or(Some(first))
        };
        self.serial = growth.serial;
        population
    }

    /// Two populations can break a UNIQUE or a global rule together. The second gives way.
    fn join(&mut self, first: &Population, second: &Population, dice: &mut Dice, mix: Mix) -> Option<Population> {
        let mut shop = Workshop::around(first, dice, mix);
        shop.serial = shop.serial.max(self.serial);
        shop.adopt(second.instances().iter().cloned().map(|mut instance| {
            let moved = |id: InstanceId| InstanceId::new(first.len() + id.index());
            instance.values.iter_mut().for_each(|value| redirect(value, &moved));
            instance
        }));
        let settled = self.settle(&mut shop, Effort::BRIEF);
        self.serial = shop.serial;
        settled.ok().map(|()| shop.finished())
    }
}

impl Workshop<'_> {
    fn add_batch(&mut self, count: usize) {
        self.room = self.population.len() + count;
        for _ in 0..count {
            if self.population.len() >= self.room {
                break;
            }
            if self.dice.chance(self.mix.rules / 2) {
                self.provoke_rule();
                continue;
            }
            let is_local = !self.survey.local.is_empty() && self.dice.one_in(LOCAL_ONE_IN);
            if let Some(&shape) = self.dice.pick(if is_local { &self.survey.local } else { &self.survey.independent }) {
                let layout = self.varied(shape, 0, |_| true);
                self.create(layout, None, 0);
            }
        }
    }

    /// Breaks a rule. The repair then leaves its condition true if it can, and supplies what the rule requires.
    fn provoke_rule(&mut self) -> Option<()> {
        let constraint = *self.dice.pick(&self.survey.conditional_rules)?;
        let instance = match constraint {
            Constraint::EntityWhere(entity, _) => {
                let shape = self.choose(self.survey.shapes_of(self.schema, entity), 0, |_| true)?;
                Some(self.create(shape.layout, None, 0)?)
            }
            _ => None,
        };

        self.drive(&Subject { constraint, instance, place: None }, false, Effort::BRIEF).then_some(())
    }
}
