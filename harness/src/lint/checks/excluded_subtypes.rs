//! Global rules that every instance of some subtype breaks, whatever its values.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::express::*;
use crate::lint::analysis::compatibility::{ValueCategory, categories};
use crate::lint::context::LintContext;
use crate::lint::declare::declare_lints;
use crate::validate::refuses_every_instance;

declare_lints! {
    /// A global rule refuses every instance of a subtype that another entity needs.
    ///
    /// The usual cause is a list of the allowed subtypes that was not kept up with the schema. The rule is evaluated
    /// on an instance of each subtype, of which nothing but the type is known. A complex instance that is also of an
    /// allowed subtype may still meet the rule, and so may a supertype that is only meant to be abstract.
    ///
    /// ```express title="excluded.exp"
    /// SCHEMA excluded;
    /// ENTITY item; END_ENTITY;
    /// ENTITY segment SUBTYPE OF (item); END_ENTITY;
    /// ENTITY paint SUBTYPE OF (item); END_ENTITY;
    /// ENTITY peg; finish : paint; END_ENTITY;
    /// RULE item_has_a_subtype FOR (item);
    /// WHERE
    ///   wr1: SIZEOF(QUERY(i <* item | NOT ('EXCLUDED.SEGMENT' IN TYPEOF(i)))) = 0;  -- finds: excluded-subtype
    /// END_RULE;
    /// END_SCHEMA;
    /// ```
    const EXCLUDED_SUBTYPE = "excluded-subtype";
}

/// How many of the refused subtypes a message names.
const NAMED_SUBTYPES: usize = 30;

pub(in crate::lint) fn check(context: &LintContext, schema: &Arc<Schema>) {
    for id in context.algorithms() {
        let AlgorithmKind::Rule { entities } = &schema[id].kind else { continue };
        for clause in &schema[id].where_rules {
            let excluded: BTreeSet<_> =
                entities.iter().flat_map(|&root| excluded_below(schema, id, clause, root)).collect();
            let Some((attribute, needed)) = first_need(schema, &excluded) else { continue };
            let names: BTreeSet<_> = excluded.iter().map(|&entity| schema[entity].name.as_str()).collect();
            let rest = names.len().saturating_sub(NAMED_SUBTYPES);
            let message = format!(
                "{} can never hold for an instance that is just a {}, which {} needs; the subtypes that it refuses are {}{}",
                clause.label,
                schema[needed].name,
                schema.attribute_path(attribute),
                Vec::from_iter(names.into_iter().take(NAMED_SUBTYPES)).join(", "),
                if rest > 0 { format!(" and {rest} more") } else { String::new() }
            );
            context.warn(EXCLUDED_SUBTYPE, clause.formula.expression.location, message);
        }
    }
}

/// The subtypes of `root` that the clause refuses together with all their own subtypes. There are none if it refuses
/// every subtype, since it then forbids `root` itself.
fn excluded_below(schema: &Arc<Schema>, rule: AlgorithmId, clause: &DomainRule, root: EntityId) -> Vec<EntityId> {
    let subtypes: Vec<_> = schema.entity_ids().filter(|&id| id != root && schema.is_a(id, root)).collect();
    let concrete = subtypes.iter().copied().filter(|&id| !schema[id].is_abstract);
    let (mut refused, allowed): (Vec<_>, Vec<_>) =
        concrete.partition(|&entity| refuses_every_instance(schema, rule, clause, entity));
    let above_allowed: BTreeSet<_> = allowed.iter().flat_map(|&entity| &schema[entity].lineage).collect();
    refused.retain(|entity| !above_allowed.contains(entity));
    if allowed.is_empty() { Vec::new() } else { refused }
}

/// A mandatory attribute of another entity that only an excluded one can fill.
fn first_need(schema: &Schema, excluded: &BTreeSet<EntityId>) -> Option<(AttributeId, EntityId)> {
    if excluded.is_empty() {
        return None;
    }
    let others = schema.entity_ids().filter(|id| !excluded.contains(id));
    let attributes = others.flat_map(|id| schema[id].attributes.iter().copied());
    let mandatory = attributes.filter(|&id| schema[id].is_explicit() && !schema[id].is_optional());
    let needs = mandatory.filter_map(|id| {
        let declared = &schema[id].value_type;
        let member = match schema.aggregate_type(declared) {
            Some(aggregate) if aggregate.lower.fixed() > Some(0) => &aggregate.element,
            _ => declared,
        };
        match categories(schema, member)[..] {
            [ValueCategory::Entity(Some(entity))] if excluded.contains(&entity) => Some((id, entity)),
            _ => None,
        }
    });
    // The need of the entity with the most subtypes shows best what the rule costs.
    needs.max_by_key(|&(attribute, _)| schema[schema[attribute].owner].subtypes.len())
}
