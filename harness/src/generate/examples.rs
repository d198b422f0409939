//! Small files for derived suites, the same on every call.

use std::sync::Arc;

use arbitrary::Unstructured;

use super::dice::Dice;
use super::repair::Effort;
use super::workshop::{Aspect, Workshop};
use super::{GenerateError, Generated, Generator, Goal, Mix};
use crate::express::{LayoutId, Schema};
use crate::validate::FindingKind;

const QUICK_ATTEMPTS: usize = 3;

/// As [`super::example`], but it soon gives up.
pub(crate) fn quick_example(schema: &Arc<Schema>, goal: Goal) -> Result<Generated, GenerateError> {
    let generator = Generator::of(Arc::clone(schema)).mix(Mix::plain());
    generator.run(&mut Unstructured::new(&[])).meet(goal, QUICK_ATTEMPTS)
}

/// Its only fault is an instance of a combination that the schema forbids.
pub(crate) fn forbidden_example(schema: &Arc<Schema>, layout: LayoutId) -> Result<Generated, GenerateError> {
    let mut dice = Dice::seeded(0);
    let mut shop = Workshop::new(schema, &mut dice, Mix::lean());
    let id = shop.create(layout, None, 0).ok_or_else(|| GenerateError::blocked(schema, None))?;
    shop.firmly(|shop| {
        shop.hold(id, Aspect::Alive);
        schema[layout].leaves.iter().for_each(|&leaf| shop.hold(id, Aspect::Leaf(leaf)));
    });
    shop.settle(Effort::FULL, None, &|_| false).ok_or_else(|| GenerateError::blocked(schema, None))?;
    let draft = shop.finished().to_draft();
    let text = draft.write();
    Generated::validated(schema, draft, text)?.expecting(&[FindingKind::Entity.name().to_owned()])
}
