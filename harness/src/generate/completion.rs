//! Makes a given population conform, by only adding instances or by only deleting them.

use super::analysis::finding_name;
use super::builder::{OnDelete, PopulationBuilder};
use super::choices::ChoiceSource;
use super::growth::COST_MARGIN;
use super::repair::{RepairBudget, Repairer, ViolationKey};
use super::{GenerateError, GenerateFailure, Mix};
use crate::express::EntityId;
use crate::population::{Instance, Population};

const ATTEMPTS: u64 = 3;
/// The search is random, so a few more attempts are made before a population is given up.
const ATTEMPTS_WHILE_NONE_IS_FOUND: u64 = 7;
/// A schema usually demands only a few plain instances around the given ones. A longer search piles up odd ones.
const BUDGET: RepairBudget = RepairBudget { rounds: 6, attempts: 2, edits_per_attempt: 10, ..RepairBudget::FULL };

/// Adds instances until a population conforms. The given instances keep their values, ids and names.
///
/// The constraints in `left_broken`, named as findings name them, are not repaired.
pub(crate) fn complete(given: &Population, left_broken: &[impl AsRef<str>]) -> Result<Population, GenerateError> {
    let is_tolerated = |(constraint, _): ViolationKey| {
        let name = finding_name(&given.schema, constraint);
        left_broken.iter().any(|it| it.as_ref() == name)
    };
    let (mut found, mut unrepaired) = (Vec::new(), None);
    for attempt in 0..ATTEMPTS_WHILE_NONE_IS_FOUND {
        if attempt >= ATTEMPTS && !found.is_empty() {
            break;
        }
        let mut choices = ChoiceSource::seeded(attempt);
        let mix = Mix { sharing: if attempt % 2 == 0 { 255 } else { 0 }, optional_values: 0, ..Mix::minimal() };
        let builder = &mut PopulationBuilder::extending(given, &mut choices, mix);
        builder.factory_mut().set_cost_margin((attempt % 4) as u32 / 2 * COST_MARGIN);
        let outcome = Repairer::new(BUDGET).tolerating(&is_tolerated).repair_all(builder).unwrap_or_default();
        match outcome.unrepaired.into_iter().next() {
            None => found.push(builder.build()),
            unmet => unrepaired = unmet,
        }
        // A new instance with the layout of a given one may be needless, so the search goes on for a smaller result.
        let has_new_layout = |added: &Instance| given.instances().iter().all(|it| it.layout != added.layout);
        if found.last().is_some_and(|whole| whole.instances()[given.len()..].iter().all(has_new_layout)) {
            break;
        }
    }
    let smallest = found.into_iter().min_by_key(Population::len);
    smallest.ok_or_else(|| GenerateFailure::unrepaired(&given.schema, unrepaired.as_ref()).into())
}

/// Deletes the instances of these entities from a conforming population, and all that cannot conform without them.
/// `None` if there is nothing to delete, or if no conforming instances would be left.
pub(super) fn without_entities(
    population: &Population,
    entities: &[EntityId],
    choices: &mut ChoiceSource,
) -> Option<Population> {
    let unwanted: Vec<_> = entities.iter().flat_map(|&entity| population.instances_of(entity)).collect();
    if unwanted.is_empty() {
        return None;
    }
    let builder = &mut PopulationBuilder::editing(population, choices);
    unwanted.into_iter().try_for_each(|id| builder.delete(id, OnDelete::Cascade))?;
    Repairer::new(RepairBudget::DELETE_ONLY).repair_completely(builder)?;
    Some(builder.build()).filter(|left| left.len() > 0)
}
