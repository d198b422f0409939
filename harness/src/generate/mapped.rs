//! MIM populations that mean something, made at the ARM level and mapped down, and those that miss their mapping.

use super::dice::Dice;
use super::file::sorted_names;
use super::goal::{ATTEMPTS, Goal, Search};
use super::repair::Effort;
use super::survey::Survey;
use super::workshop::{Edit, Place, Workshop};
use super::{GenerateError, Generated, Mix, Run, explicit_attributes, grow};
use crate::express::{AttributeId, Slot, Type};
use crate::mapping::Mapping;
use crate::part21::draft::Draft;
use crate::population::{InstanceId, Population, Value};
use crate::validate::{Finding, FindingKind};

/// About how many MIM instances an ARM object takes.
const INSTANCES_PER_OBJECT: usize = 3;
/// The most ARM objects in one file. The rest of a larger file is made at the MIM level.
const OBJECT_LIMIT: usize = 80;
/// How often an ARM population is mapped.
const ROUNDS: usize = 7;
/// In how many of those its values are changed. Later, an object with no MIM form is taken out.
const ADAPTING_ROUNDS: usize = 2;
/// How many edits of one population are tried for a mapping fault.
const DAMAGE_TRIES: usize = 24;

/// The module's own subclauses and their alternatives, each with whether the population has that path.
pub(super) fn paths(mapping: &Mapping, mim: &Population) -> Vec<(String, bool)> {
    let mapped = mapping.arm_of(mim);
    let path = |(at, alternative): (usize, Option<usize>)| {
        let clause = &mapping.clauses[at];
        let name = alternative.map_or_else(|| clause.id.to_string(), |it| format!("{}/{it}", clause.id));
        (name, mapped.used(clause, alternative))
    };
    mapping.own_paths().map(path).collect()
}

/// A conforming ARM population, and what it maps to.
pub(super) struct Mappable {
    pub arm: Population,
    pub mim: Population,
}

/// An ARM allows values for which a mapping has no place. They are changed, or else their objects are taken out.
pub(super) fn with_mim_form(mapping: &Mapping, mut arm: Population, dice: &mut Dice) -> Option<Mappable> {
    for round in 0..ROUNDS {
        let mapped = mapping.mim_of(&arm);
        if mapped.findings.is_empty() {
            return (mapped.unevaluated.is_empty() && arm.len() > 0)
                .then_some(Mappable { arm, mim: mapped.population });
        }
        let mut shop = Workshop::new(&mapping.arm, dice, Mix::lean());
        shop.adopt(arm.instances().iter().cloned());
        let wanted = if round < ADAPTING_ROUNDS { wanted_values(mapping, &mapped.population) } else { Vec::new() };
        for finding in &mapped.findings {
            let id = arm.ids().find(|&id| finding.instance == Some(arm[id].name))?;
            if round >= ADAPTING_ROUNDS || shop.adapt(id, finding, mapping, &wanted).is_none() {
                shop.discard(id, false)?;
            }
        }
        // Mending would bring back what was taken out, with new values that have no MIM form either.
        let effort = if round < ADAPTING_ROUNDS { Effort::BRIEF } else { Effort { mends: 0, ..Effort::BRIEF } };
        shop.settle(effort, None, &|_| false).filter(|it| it.unmended.is_empty())?;
        arm = shop.finished();
    }
    None
}

/// The values that paths demand of MIM attributes, and some that the rules of those attributes' types allow.
fn wanted_values(mapping: &Mapping, mim: &Population) -> Vec<(AttributeId, Value)> {
    let schema = &*mapping.mim;
    let samples = explicit_attributes(schema).filter_map(|attribute| {
        let Type::Defined(id) = schema[attribute].value_type else { return None };
        Some((attribute, Survey::of(schema).samples(mim, id).last()?.clone()))
    });
    mapping.constants().into_iter().chain(samples).collect()
}

/// ARM files that were made for a goal and then given a MIM form, which may have cost them the goal. They are the same
/// on every call: first rich ones, then lean and unusual ones.
pub(crate) fn mappable_examples(mapping: &Mapping, goal: Goal) -> impl Iterator<Item = Draft> {
    let search = Search { schema: &mapping.arm, goal, mix: Mix::plain(), attempts: ATTEMPTS };
    let attempts = if goal.impossibility(&mapping.arm).is_some() { 0..0 } else { 0..ATTEMPTS };
    attempts.filter_map(move |attempt| {
        let dice = &mut Dice::seeded(attempt as u64);
        let arm = search.attempt(attempt, dice).ok()?.population;
        Some(with_mim_form(mapping, arm, dice)?.arm.to_draft())
    })
}

impl Workshop<'_> {
    /// Leaves out the value that has no MIM form, or else takes one that is wanted of a MIM attribute with the same name.
    fn adapt(
        &mut self,
        id: InstanceId,
        finding: &Finding,
        mapping: &Mapping,
        wanted: &[(AttributeId, Value)],
    ) -> Option<()> {
        let schema = self.schema;
        let slots = || schema[self.population[id].layout].slots.iter().enumerate().filter(|(_, slot)| !slot.is_derived);
        let is_blamed = |slot: &Slot| finding.rule.as_deref() == Some(schema.attribute_path(slot.attribute).as_str());
        let mut values: Vec<_> = slots()
            .filter(|(_, slot)| slot.optional && is_blamed(slot))
            .map(|(at, _)| (at, Value::Indeterminate))
            .collect();
        if values.is_empty() {
            for (at, slot) in slots() {
                let namesakes = wanted.iter().filter(|(it, _)| mapping.mim[*it].name == schema[slot.attribute].name);
                values.extend(namesakes.map(|(_, value)| (at, value.clone())));
            }
        }
        let (slot, value) = self.dice.pick(&values)?;
        let place = Place::new(id, *slot);
        let value = self.fitted(&self.site(&place)?, value, value.tag())?;
        self.apply(&Edit::Set(place, value))
    }
}

impl Run<'_> {
    /// A conforming MIM population of at most about `size` instances, which reads as a conforming ARM one.
    pub(super) fn through_arm(&mut self, mapping: &Mapping, size: usize) -> Option<Population> {
        let objects = (size / INSTANCES_PER_OBJECT).clamp(1, OBJECT_LIMIT);
        let arm = grow::populate(&mapping.arm, &mut self.dice, self.mix, objects).ok()?;
        Some(with_mim_form(mapping, arm, &mut self.dice)?.mim).filter(|mim| mim.len() <= size + size / 3)
    }

    /// A file that conforms to the MIM, but in which one path of the mapping is only half there.
    pub(super) fn mapping_mutant(&mut self, mapping: &Mapping, size: usize) -> Result<Generated, GenerateError> {
        let not_found = || GenerateError::NotFound("no edit breaks the mapping alone".to_owned());
        let whole = self.through_arm(mapping, size).ok_or_else(not_found)?;
        let names = |mim: &Population| sorted_names(mapping.arm_of(mim).findings.iter().map(|it| it.name().to_owned()));
        let mut damaged = (0..DAMAGE_TRIES).filter_map(|_| self.with_one_edit(&whole));
        let damaged = damaged.find(|mim| names(mim) == [FindingKind::Mapping.name()]).ok_or_else(not_found)?;
        let file = self.write(damaged.to_draft())?.expecting(&[])?;
        Ok(Generated { mapping_findings: names(&file.population), ..file })
    }

    fn with_one_edit(&mut self, population: &Population) -> Option<Population> {
        let mut shop = Workshop::new(&population.schema, &mut self.dice, Mix::lean());
        shop.adopt(population.instances().iter().cloned());
        let id = population.ids().nth(shop.dice.below(population.len()))?;
        let (slots, slot) = (&population.layout(id).slots, shop.dice.below(population[id].values.len()));
        let varies = shop.dice.one_in(2) && slots.get(slot).is_some_and(|slot| !slot.is_derived);
        shop.apply(&if varies { Edit::Vary(Place::new(id, slot)) } else { Edit::Discard(id) })?;
        shop.settle(Effort::BRIEF, None, &|_| false).filter(|it| it.unmended.is_empty())?;
        Some(shop.finished())
    }
}
