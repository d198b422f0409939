//! The rules that bind a population of a schema.

use super::Constraint;
use crate::express::{AttributeKind, Bound, Entity, Schema, Type};

/// Every WHERE, UNIQUE and global rule that `schema` declares or imports, and every INVERSE with a bound.
pub(crate) fn constraints(schema: &Schema) -> Vec<Constraint> {
    let mut all = Vec::new();
    for id in schema.defined_type_ids().filter(|&id| schema[id].interface.is_visible()) {
        all.extend((0..schema[id].where_rules.len()).map(|at| Constraint::TypeWhere(id, at)));
    }
    for id in schema.entity_ids().filter(|&id| schema[id].interface.is_visible()) {
        all.extend((0..schema[id].where_rules.len()).map(|at| Constraint::EntityWhere(id, at)));
        all.extend((0..schema[id].unique_rules.len()).map(|at| Constraint::Unique(id, at)));
        all.extend(bounded_inverses(schema, &schema[id]));
    }
    for id in schema.global_rules() {
        all.extend((0..schema[id].where_rules.len()).map(|at| Constraint::Rule(id, at)));
    }
    all
}

fn bounded_inverses<'a>(schema: &'a Schema, entity: &'a Entity) -> impl Iterator<Item = Constraint> + 'a {
    let is_bounded = |value_type: &Type| match value_type {
        Type::Aggregate(users) => !matches!((&users.lower, &users.upper), (Bound::Fixed(0), Bound::Unbounded)),
        _ => true,
    };
    let attributes = entity.attributes.iter().copied();
    attributes
        .filter(move |&id| {
            matches!(schema[id].kind, AttributeKind::Inverse { .. }) && is_bounded(&schema[id].value_type)
        })
        .map(Constraint::Inverse)
}
