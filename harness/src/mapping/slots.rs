//! Which clauses apply to an attribute of an ARM object, given all its entities.

use super::Mapping;
use super::model::{AttributeMapping, Route};
use crate::express::{Layout, NamedType, Schema};
use crate::population::Value;

pub(super) struct SlotClauses<'m> {
    /// Those that no subtype of their entity replaces, the ones with a target first.
    pub governing: Vec<&'m AttributeMapping>,
    /// The others, those of the most specific entity first.
    pub inherited: Vec<&'m AttributeMapping>,
}

impl Mapping {
    /// One for each slot of the layout.
    pub(super) fn slot_clauses(&self, layout: &Layout) -> Vec<SlotClauses<'_>> {
        let arm = &self.arm;
        let clauses_for = |attribute| {
            let applies = |clause: &&AttributeMapping| clause.attribute == attribute && layout.is_a(clause.entity);
            let mut all: Vec<_> = self.attributes.iter().filter(applies).collect();
            all.sort_by_key(|clause| (std::cmp::Reverse(arm[clause.entity].lineage.len()), clause.target.is_none()));
            let is_replaced = |clause: &AttributeMapping| {
                all.iter().any(|other| other.entity != clause.entity && arm.is_a(other.entity, clause.entity))
            };
            let (inherited, mut governing): (Vec<_>, Vec<_>) = all.iter().partition(|clause| is_replaced(clause));
            governing.sort_by_key(|clause: &&AttributeMapping| clause.target.is_none());
            SlotClauses { governing, inherited }
        };
        layout.slots.iter().map(|slot| clauses_for(slot.attribute)).collect()
    }
}

impl<'m> SlotClauses<'m> {
    pub fn all(&self) -> impl Iterator<Item = &'m AttributeMapping> + '_ {
        self.governing.iter().chain(&self.inherited).copied()
    }

    pub fn has_no_place(&self) -> bool {
        self.governing.iter().all(|clause| matches!(clause.route, Route::Nowhere))
    }

    pub fn is_absent(&self, value: &Value) -> bool {
        self.all().filter_map(|clause| clause.absent.as_ref()).any(|absent| super::values::same(absent, value))
    }
}

impl AttributeMapping {
    /// Whether the clause is for this ARM value. `layout` is the value's, if it is an object.
    pub fn is_for(&self, arm: &Schema, value: &Value, layout: Option<&Layout>) -> bool {
        let Some(target) = self.target else { return true };
        match (target, layout) {
            (NamedType::Entity(entity), _) => layout.is_some_and(|layout| layout.is_a(entity)),
            (NamedType::Defined(id), Some(layout)) => {
                super::values::admits(arm, &crate::express::Type::Defined(id), layout)
            }
            (NamedType::Defined(id), None) => value.tag().get().is_some_and(|tag| arm.specializes(tag, id)),
        }
    }
}
