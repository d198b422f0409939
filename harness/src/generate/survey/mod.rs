//! What the generator works out once for a schema: what can be instantiated, at what cost, and with which values.

mod costs;
mod samples;
mod shapes;

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

pub(super) use costs::IMPOSSIBLE;
pub(super) use samples::{has_rules, keeps_rules};
pub(super) use shapes::{Shape, admits, holds, inverse_bounds, stored_slot};

use crate::express::{AttributeId, Domain, EntityId, Interface, Schema, Type};
use crate::population::Value;
use crate::validate::{Constraint, constraints};

pub(super) struct Survey {
    /// By entity: its simplest legal instance that has it as a leaf.
    own_shapes: Vec<Option<Shape>>,
    costs: costs::Costs,
    /// All that can be instantiated, cheapest first, as are the other lists of shapes.
    pub shapes: Vec<Shape>,
    /// Those that may exist without a reference to them.
    pub independent: Vec<Shape>,
    /// Those that the schema itself declares.
    pub local: Vec<Shape>,
    /// The WHERE, UNIQUE and INVERSE constraints and the global rules that bind a population.
    pub constraints: Vec<Constraint>,
    /// The rules with a condition that a random population seldom meets.
    pub conditional_rules: Vec<Constraint>,
    /// The strings that rules compare with an original attribute.
    pub vocabulary: FxHashMap<AttributeId, Vec<Value>>,
    by_supertype: Vec<OnceLock<Vec<Shape>>>,
    by_select: Vec<OnceLock<Vec<Shape>>>,
    samples: Vec<OnceLock<Vec<Value>>>,
}

impl Survey {
    pub fn of(schema: &Schema) -> &Survey {
        schema.analysis(|| {
            let mut own_shapes: Vec<_> = schema.entity_ids().map(|entity| Shape::own(schema, entity).next()).collect();
            let costs = costs::Costs::new(schema, &mut own_shapes);
            let mut shapes: Vec<Shape> = own_shapes.iter().flatten().copied().collect();
            shapes.retain(|shape| shape.cost < IMPOSSIBLE);
            shapes.sort_by_key(|shape| shape.cost);
            let is_independent = |shape: &Shape| schema[shape.entity].interface.is_independent();
            let constraints = constraints(schema);
            Survey {
                independent: shapes.iter().copied().filter(is_independent).collect(),
                local: shapes.iter().copied().filter(|it| schema[it.entity].interface == Interface::Local).collect(),
                conditional_rules: constraints
                    .iter()
                    .copied()
                    .filter(|&it| samples::is_conditional(schema, it))
                    .collect(),
                vocabulary: samples::vocabulary(schema),
                by_supertype: cells(schema.entities.len()),
                by_select: cells(schema.defined_types.len()),
                samples: cells(schema.defined_types.len()),
                own_shapes,
                costs,
                shapes,
                constraints,
            }
        })
    }

    pub fn own_shape(&self, entity: EntityId) -> Option<Shape> {
        self.own_shapes[entity.index()].filter(|shape| shape.cost < IMPOSSIBLE)
    }

    /// Those of the entity and of its subtypes.
    pub fn shapes_of(&self, schema: &Schema, entity: EntityId) -> &[Shape] {
        let is_one = |shape: &Shape| schema.is_a(shape.entity, entity);
        self.by_supertype[entity.index()].get_or_init(|| self.shapes.iter().copied().filter(is_one).collect())
    }

    /// The shapes of the instances that are values of a type.
    pub fn shapes_in(&self, schema: &Schema, declared: &Type) -> &[Shape] {
        match schema.domain(declared) {
            Domain::Plain(Type::Entity(entity)) => self.shapes_of(schema, *entity),
            Domain::Plain(Type::GenericEntity | Type::Generic) => &self.shapes,
            Domain::Select(id, select) => self.by_select[id.index()].get_or_init(|| {
                self.shapes.iter().copied().filter(|shape| schema[shape.layout].is_in(select)).collect()
            }),
            _ => &[],
        }
    }

    /// About how much the least value of a type takes, or [`IMPOSSIBLE`].
    pub fn cost(&self, value_type: &Type) -> u32 {
        self.costs.of(value_type)
    }
}

fn cells<T>(count: usize) -> Vec<OnceLock<T>> {
    std::iter::repeat_with(OnceLock::new).take(count).collect()
}
