//! How much the least value of each type takes: its instances, and the rules that they must keep.

use super::Shape;
use super::shapes::inverse_bounds;
use crate::express::{
    AggregateKind, AttributeKind, DomainRule, EntityId, Expression, ExpressionKind, Schema, Slot, Type, Underlying,
};

/// The cost of a type that has no value.
pub(in crate::generate) const IMPOSSIBLE: u32 = u32::MAX;
const CEILING: u32 = 1 << 20;
const INSTANCE_COST: u32 = 4;
/// How many operators and operands of a rule cost 1.
const RULE_SIZE_UNIT: u32 = 6;
const CALL_SIZE: u32 = 12;
/// Costs rise from zero, one reference further in each pass. In a cycle of mandatory references they never settle.
const PASS_LIMIT: usize = 24;

pub(super) struct Costs {
    /// For an entity, the least among it and its subtypes.
    entities: Vec<u32>,
    types: Vec<u32>,
}

impl Costs {
    /// Also gives each shape its cost.
    pub fn new(schema: &Schema, shapes: &mut [Option<Shape>]) -> Self {
        let mut costs = Costs { entities: vec![0; schema.entities.len()], types: vec![0; schema.defined_types.len()] };
        let rule_costs: Vec<u32> = schema.entities.iter().map(|entity| rule_cost(&entity.where_rules)).collect();
        for _ in 0..PASS_LIMIT {
            let mut entities = vec![IMPOSSIBLE; schema.entities.len()];
            for shape in shapes.iter_mut().flatten() {
                let layout = &schema[shape.layout];
                let own = layout.entities().map(|it| add(rule_costs[it.index()], costs.of_inverses(schema, it)));
                let slots = layout.slots.iter().map(|slot| costs.of_slot(schema, slot));
                shape.cost = own.chain(slots).fold(INSTANCE_COST, add);
                for supertype in &schema[shape.entity].lineage {
                    entities[supertype.index()] = entities[supertype.index()].min(shape.cost);
                }
            }
            let is_settled = std::mem::replace(&mut costs.entities, entities) == costs.entities;
            let types = schema.defined_types.iter().map(|it| costs.of_underlying(&it.underlying)).collect();
            if std::mem::replace(&mut costs.types, types) == costs.types && is_settled {
                break;
            }
        }
        costs
    }

    pub fn of(&self, value_type: &Type) -> u32 {
        match value_type {
            Type::Entity(entity) => self.entities[entity.index()],
            Type::Defined(id) => self.types[id.index()],
            Type::Aggregate(aggregate) => match aggregate.lower.fixed().unwrap_or(1) {
                _ if aggregate.optional => 0,
                _ if aggregate.kind == AggregateKind::Array => self.of(&aggregate.element),
                least => (0..least.min(4)).map(|_| self.of(&aggregate.element)).fold(0, add),
            },
            _ => 0,
        }
    }

    fn of_underlying(&self, underlying: &Underlying) -> u32 {
        match underlying {
            Underlying::Type(plain) => self.of(plain),
            Underlying::Enumeration(choices) if choices.items.is_empty() => IMPOSSIBLE,
            Underlying::Enumeration(_) => 0,
            Underlying::Select(select) => {
                let entities = select.entities.iter().map(|it| self.entities[it.index()]);
                entities.chain(select.types.iter().map(|it| self.types[it.index()])).min().unwrap_or(IMPOSSIBLE)
            }
        }
    }

    fn of_slot(&self, schema: &Schema, slot: &Slot) -> u32 {
        let needed = slot.declarations.iter().filter(|_| !slot.optional && !slot.is_derived);
        needed.map(|&it| self.of(&schema[it].value_type)).max().unwrap_or(0)
    }

    /// The instance that must refer to this one is counted flat, since its own cost includes this one's.
    fn of_inverses(&self, schema: &Schema, owner: EntityId) -> u32 {
        let demanded = schema[owner].attributes.iter().filter_map(|&id| match schema[id].kind {
            AttributeKind::Inverse { entity, .. } if inverse_bounds(schema, id)?.0 > 0 => Some(entity),
            _ => None,
        });
        let cost =
            |user: EntityId| if self.entities[user.index()] == IMPOSSIBLE { IMPOSSIBLE } else { 2 * INSTANCE_COST };
        demanded.map(cost).fold(0, add)
    }
}

fn rule_cost(rules: &[DomainRule]) -> u32 {
    let size = |it: &Expression| if matches!(it.kind, ExpressionKind::Call(..)) { CALL_SIZE } else { 1 };
    rules.iter().map(|rule| rule.formula.expression.descendants().map(size).sum::<u32>() / RULE_SIZE_UNIT).sum()
}

fn add(first: u32, second: u32) -> u32 {
    if first == IMPOSSIBLE || second == IMPOSSIBLE { IMPOSSIBLE } else { first.saturating_add(second).min(CEILING) }
}
