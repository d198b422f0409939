//! The legal instances of an entity, and which attributes can hold them.

use super::{IMPOSSIBLE, Survey};
use crate::express::{AttributeId, AttributeKind, Domain, EntityId, Layout, LayoutId, Schema, Slot, Type};

/// How many other entities may join one to meet AND and TOTAL_OVER.
const PARTNER_LIMIT: usize = 3;
/// How many combinations are tried for that.
const COMBINATION_LIMIT: usize = 200;
/// How many levels of an aggregate type are looked at. A type may contain itself.
const LEVEL_LIMIT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(in crate::generate) struct Shape {
    /// The leaf that it stands for. It has others only where the schema demands them.
    pub entity: EntityId,
    pub layout: LayoutId,
    pub cost: u32,
}

impl Shape {
    /// The legal instances that have the entity as a leaf, and no other that they could do without. The fewest first.
    pub fn own(schema: &Schema, entity: EntityId) -> impl Iterator<Item = Shape> {
        let is_possible = !schema[entity].is_abstract && schema[entity].interface.is_visible();
        let mut combinations = Vec::from_iter(is_possible.then(|| schema.layout(&[entity])));
        let tried = (0..COMBINATION_LIMIT).map_while(move |next| {
            let layout = *combinations.get(next)?;
            let needs_partner = schema[layout].fault.is_some() && schema[layout].leaves.len() <= PARTNER_LIMIT;
            if needs_partner && combinations.len() < COMBINATION_LIMIT {
                let partners = partners(schema, &schema[layout]).filter(|&partner| !schema.is_a(partner, entity));
                let joined = |partner| schema.layout(&[schema[layout].leaves.as_slice(), &[partner]].concat());
                combinations.extend(partners.take(COMBINATION_LIMIT).map(joined));
            }
            Some(layout)
        });
        tried.filter(|&layout| schema[layout].fault.is_none()).map(move |layout| Shape { entity, layout, cost: 0 })
    }
}

/// The entities that the subtype constraints of a layout name, and the subtypes of its abstract leaves.
fn partners<'a>(schema: &'a Schema, layout: &'a Layout) -> impl Iterator<Item = EntityId> + 'a {
    let constraints = layout.entities().flat_map(|entity| &schema[entity].subtype_constraints).map(|&id| &schema[id]);
    let named = constraints.flat_map(|constraint| {
        constraint.total_over.iter().copied().chain(constraint.expression.iter().flat_map(|it| it.entities()))
    });
    let abstract_leaves = layout.leaves.iter().filter(|&&leaf| schema[leaf].is_abstract);
    let subtypes = abstract_leaves.flat_map(|&leaf| schema[leaf].subtypes.iter().copied());
    subtypes.chain(named).filter(|&entity| !layout.is_a(entity) && schema[entity].interface.is_visible())
}

impl Survey {
    /// Why an entity can have no instance of its own, if that is so.
    pub fn obstacle(&self, schema: &Schema, entity: EntityId) -> Option<String> {
        let Some(own) = self.own_shape(entity) else { return Some(self.why_none(schema, entity)) };
        let mut slots = self.shapes.iter().flat_map(|shape| &schema[shape.layout].slots);
        let is_usable =
            schema[entity].interface.is_independent() || slots.any(|slot| holds(schema, slot, &schema[own.layout]));
        (!is_usable).then(|| {
            format!("{} does not USE {}, and no attribute there can refer to one", schema.name, schema[entity].name)
        })
    }

    /// Why an entity has no shape.
    pub fn why_none(&self, schema: &Schema, entity: EntityId) -> String {
        let layout = &schema[schema.layout(&[entity])];
        let is_empty = |id: &AttributeId| self.cost(&schema[*id].value_type) == IMPOSSIBLE;
        let needed = layout.slots.iter().filter(|slot| !slot.optional && !slot.is_derived);
        let empty = needed.flat_map(|slot| &slot.declarations).find(|it| is_empty(it)).map(|&it| {
            let (path, declared) = (schema.attribute_path(it), schema.describe(&schema[it].value_type));
            format!("{path} is mandatory, but its type {declared} has no value in {}", schema.name)
        });
        let name = schema[entity].name;
        empty.or_else(|| layout.fault.clone()).unwrap_or_else(|| {
            format!("an INVERSE attribute of {name} demands an instance of an entity that can have none")
        })
    }

    /// The layout with these entities, if it is legal and each of its mandatory attributes can have a value.
    pub fn combination(&self, schema: &Schema, entities: &[EntityId]) -> Option<LayoutId> {
        let layout = schema.layout(entities);
        let is_fillable = |slot: &Slot| match slot.declarations[..] {
            _ if slot.optional || slot.is_derived => true,
            [first, _, ..] if !self.shapes_in(schema, &schema[first].value_type).is_empty() => self
                .shapes_in(schema, &schema[first].value_type)
                .iter()
                .any(|it| holds(schema, slot, &schema[it.layout])),
            _ => slot.declarations.iter().all(|&it| self.cost(&schema[it].value_type) < IMPOSSIBLE),
        };
        (schema[layout].fault.is_none() && schema[layout].slots.iter().all(is_fillable)).then_some(layout)
    }
}

/// Whether an instance is a value of the type.
pub(in crate::generate) fn admits(schema: &Schema, declared: &Type, layout: &Layout) -> bool {
    match schema.domain(declared) {
        Domain::Plain(Type::Entity(entity)) => layout.is_a(*entity),
        Domain::Plain(Type::GenericEntity | Type::Generic) => true,
        Domain::Select(_, select) => layout.is_in(select),
        _ => false,
    }
}

/// Whether a slot can refer to an instance, itself or in an aggregate.
pub(in crate::generate) fn holds(schema: &Schema, slot: &Slot, layout: &Layout) -> bool {
    let in_declaration = |&declaration: &AttributeId| holds_within(schema, &schema[declaration].value_type, layout, 0);
    !slot.is_derived && slot.declarations.iter().all(in_declaration)
}

fn holds_within(schema: &Schema, declared: &Type, layout: &Layout, level: usize) -> bool {
    match schema.domain(declared) {
        _ if level > LEVEL_LIMIT => false,
        Domain::Plain(Type::Aggregate(aggregate)) => holds_within(schema, &aggregate.element, layout, level + 1),
        Domain::Select(_, select) if !layout.is_in(select) => select.types.iter().any(|&member| {
            matches!(schema.domain_of(member), Domain::Plain(inner @ Type::Aggregate(_))
                if holds_within(schema, inner, layout, level + LEVEL_LIMIT / 2))
        }),
        _ => admits(schema, declared, layout),
    }
}

/// The slot in which a layout stores an attribute.
pub(in crate::generate) fn stored_slot(schema: &Schema, layout: LayoutId, attribute: AttributeId) -> Option<usize> {
    schema[layout].slot_of(schema[attribute].original).filter(|&slot| !schema[layout].slots[slot].is_derived)
}

/// The least and the most members of an inverse attribute, unless it may have any number.
pub(in crate::generate) fn inverse_bounds(schema: &Schema, attribute: AttributeId) -> Option<(usize, Option<usize>)> {
    let AttributeKind::Inverse { .. } = schema[attribute].kind else { return None };
    let Some(aggregate) = schema.aggregate_type(&schema[attribute].value_type) else { return Some((1, Some(1))) };
    let [lower, upper] = [&aggregate.lower, &aggregate.upper].map(|it| it.fixed().and_then(|it| it.try_into().ok()));
    Some((lower.unwrap_or(0), upper)).filter(|&bounds| bounds != (0, None))
}
