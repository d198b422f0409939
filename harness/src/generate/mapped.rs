//! MIM populations that mean something, made at the ARM level and mapped down, and those that miss their mapping.

use super::file::sorted_names;
use super::repair::Effort;
use super::workshop::{Edit, Place, Workshop};
use super::{GenerateError, Generated, Mix, Run, grow};
use crate::express::{AttributeId, Slot};
use crate::mapping::Mapping;
use crate::population::{InstanceId, Population, Value};
use crate::validate::{Finding, FindingKind};

/// About how many MIM instances an ARM object takes.
const INSTANCES_PER_OBJECT: usize = 3;
/// The most ARM objects in one file. The rest of a larger file is made at the MIM level.
const OBJECT_LIMIT: usize = 80;
/// How often an ARM population is mapped. After the first time, an object with no MIM form is taken out.
const ROUNDS: usize = 4;
/// How many edits of one population are tried for a mapping fault.
const DAMAGE_TRIES: usize = 24;

/// The module's own subclauses and their alternatives, each with whether the population has that path.
pub(super) fn paths(mapping: &Mapping, mim: &Population) -> Vec<(String, bool)> {
    let (mapped, mut paths) = (mapping.arm_of(mim), Vec::new());
    for (_, clause) in mapping.clauses.iter().enumerate().filter(|(at, it)| it.is_own && !mapping.leads_nowhere(*at)) {
        paths.extend((clause.alternatives == 0).then(|| (clause.id.to_string(), mapped.used(clause, None))));
        paths
            .extend((1..=clause.alternatives).map(|it| (format!("{}/{it}", clause.id), mapped.used(clause, Some(it)))));
    }
    paths
}

impl Workshop<'_> {
    /// Leaves out the value that has no MIM form, or else takes one that a path demands of an attribute with the same name.
    fn adapt(
        &mut self,
        id: InstanceId,
        finding: &Finding,
        mapping: &Mapping,
        constants: &[(AttributeId, Value)],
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
                let namesakes = constants.iter().filter(|(it, _)| mapping.mim[*it].name == schema[slot.attribute].name);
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
        let mut arm = grow::populate(&mapping.arm, &mut self.dice, self.mix, objects).ok()?;
        for round in 0..ROUNDS {
            let mapped = mapping.mim_of(&arm);
            if mapped.findings.is_empty() {
                return Some(mapped.population)
                    .filter(|it| mapped.unevaluated.is_empty() && it.len() <= size + size / 3);
            }
            let mut shop = Workshop::new(&mapping.arm, &mut self.dice, Mix::lean());
            shop.adopt(arm.instances().iter().cloned());
            let constants = if round == 0 { mapping.constants() } else { Vec::new() };
            for finding in &mapped.findings {
                let id = arm.ids().find(|&id| finding.instance == Some(arm[id].name))?;
                let is_adapted = round == 0 && shop.adapt(id, finding, mapping, &constants).is_some();
                if !is_adapted {
                    shop.discard(id, false)?;
                }
            }
            shop.settle(Effort::BRIEF, None, &|_| false).filter(|it| it.unmended.is_empty())?;
            arm = shop.finished();
        }
        None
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
