//! Faults that have a kind but no constraint.

use super::text;
use crate::express::LayoutId;
use crate::generate::repair::Effort;
use crate::generate::survey::Survey;
use crate::generate::workshop::Workshop;
use crate::generate::{GenerateError, Generated, Mix, Run};
use crate::part21::draft::{Draft, Value};
use crate::population::Population;
use crate::validate::{Constraint, FindingKind};

/// The size of the population around the fault, unless another is asked for.
const SURROUNDING_SIZE: usize = 8;
/// How many pairs of entities are tried for one that cannot combine.
const PAIR_TRIES: usize = 16;

impl Run<'_> {
    pub(super) fn structural_mutant(&mut self, kind: FindingKind) -> Result<Generated, GenerateError> {
        let nothing = Population::new(self.schema.clone(), Vec::new());
        let population = self.surrounded(&nothing, &[], self.size.unwrap_or(SURROUNDING_SIZE))?;
        let mut draft = population.to_draft();
        let damaged = match kind {
            FindingKind::Syntax | FindingKind::Header => {
                let text = text::damaged(&draft, kind, &mut self.dice);
                return Generated::validated(self.schema, draft, text)?.expecting(&[kind.name().to_owned()]);
            }
            FindingKind::Entity => self.forbidden_instance(&population).map(|it| draft = it),
            FindingKind::Attribute => self.miscount(&mut draft),
            _ => self.misrefer(&mut draft),
        };
        damaged.ok_or_else(|| GenerateError::NotFound(format!("no place for a fault of the kind {kind} was found")))?;
        self.write(draft)?.expecting(&[kind.name().to_owned()])
    }

    /// An instance that is unknown, abstract, not imported, a forbidden combination, or dependent but unused.
    fn forbidden_instance(&mut self, population: &Population) -> Option<Draft> {
        let Some(layout) = self.forbidden_layout() else {
            let mut draft = population.to_draft();
            let mut record = self.dice.pick(&draft.records)?.clone();
            record.name = unused_name(&draft);
            record.parts.last_mut()?.keyword.push_str("_UNKNOWN");
            draft.records.push(record);
            return Some(draft);
        };
        let mut shop = Workshop::around(population, &mut self.dice, Mix { sharing: 128, ..Mix::lean() });
        let id = shop.create_firmly(layout)?;
        let settled = shop.settle(Effort::BRIEF, None, &|fault| fault.key() == (Constraint::Dependence, Some(id)))?;
        settled.unmended.is_empty().then(|| shop.finished().to_draft())
    }

    fn forbidden_layout(&mut self) -> Option<LayoutId> {
        let (schema, survey) = (&**self.schema, Survey::of(self.schema));
        let way = self.dice.below(5);
        let entities = schema.entity_ids().filter(|&id| match (way, &schema[id]) {
            (0, entity) => entity.is_abstract && entity.interface.is_visible(),
            (1, entity) => !entity.interface.is_visible(),
            (2, entity) => entity.interface.is_visible() && !entity.interface.is_independent(),
            _ => false,
        });
        if way != 3 {
            return self.dice.pick(&entities.collect::<Vec<_>>()).map(|&entity| schema.layout(&[entity]));
        }
        (0..PAIR_TRIES).find_map(|_| {
            let first = self.dice.pick(&survey.shapes)?.entity;
            let supertype = *self.dice.pick(&schema[first].lineage)?;
            let second = self.dice.pick(survey.shapes_of(schema, supertype))?.entity;
            Some(schema.layout(&[first, second])).filter(|&layout| schema[layout].fault.is_some())
        })
    }

    /// One parameter too many or too few.
    fn miscount(&mut self, draft: &mut Draft) -> Option<()> {
        let record = self.dice.below(draft.records.len());
        let values = &mut draft.records.get_mut(record)?.parts.last_mut()?.values;
        if self.dice.one_in(2) || values.pop().is_none() {
            values.push(Value::Unset);
        }
        Some(())
    }

    /// A reference to nothing, or a name used twice.
    fn misrefer(&mut self, draft: &mut Draft) -> Option<()> {
        let (missing, mut count) = (unused_name(draft), 0);
        visit_references(draft, &mut |_| count += 1);
        if count == 0 || self.dice.one_in(3) {
            let twin = self.dice.pick(&draft.records)?.clone();
            draft.records.push(twin);
            return Some(());
        }
        let mut positions = 0..;
        let chosen = self.dice.below(count);
        visit_references(draft, &mut |name| *name = if positions.next() == Some(chosen) { missing } else { *name });
        Some(())
    }
}

fn visit_references(draft: &mut Draft, visit: &mut impl FnMut(&mut u64)) {
    draft.records.iter_mut().for_each(|record| record.visit_references(visit));
}

fn unused_name(draft: &Draft) -> u64 {
    draft.records.iter().map(|record| record.name).max().unwrap_or(0) + 1
}
