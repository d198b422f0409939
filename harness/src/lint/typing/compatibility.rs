//! Which types have values in common (12.11). In doubt they do, so that a finding is certain.

use crate::express::*;

/// How many levels of aggregates are compared. A type may be an aggregate of itself.
const DEPTH_LIMIT: usize = 4;

/// One kind of value that a type admits.
#[derive(Clone, Copy)]
pub(in crate::lint) enum Sort<'a> {
    Anything,
    Number,
    Logical,
    String,
    Binary,
    Enumeration(&'a Choices<Name>),
    /// None for an instance of any entity.
    Entity(Option<EntityId>),
    Aggregate(&'a AggregateType),
}

/// A SELECT that another schema may extend admits what that one may add.
pub(in crate::lint) fn sorts<'a>(schema: &'a Schema, value_type: &'a Type) -> Vec<Sort<'a>> {
    let Domain::Select(id, select) = schema.domain(value_type) else { return vec![sort(schema.domain(value_type))] };
    let mut sorts: Vec<_> = select.entities.iter().map(|&entity| Sort::Entity(Some(entity))).collect();
    sorts.extend(select.types.iter().map(|&member| sort(schema.domain_of(member))));
    for &id in select.nested.iter().chain([&id]) {
        let Underlying::Select(select) = &schema[id].underlying else { continue };
        if select.choices.extensible && select.generic_entity {
            sorts.push(Sort::Entity(None));
        } else if select.choices.extensible || is_pruned(schema, id) {
            sorts.push(Sort::Anything);
        }
    }
    if sorts.is_empty() { vec![Sort::Anything] } else { sorts }
}

/// Whether a SELECT lists a member that this schema does not import, and that a schema which uses this one may.
pub(in crate::lint) fn is_pruned(schema: &Schema, id: DefinedTypeId) -> bool {
    let Underlying::Select(Select { choices, .. }) = &schema[id].underlying else { return false };
    schema.units.len() > 1 && choices.listed.iter().any(|member| !choices.items.contains(member))
}

fn sort(domain: Domain<'_>) -> Sort<'_> {
    match domain {
        Domain::Plain(Type::Integer | Type::Real | Type::Number) => Sort::Number,
        Domain::Plain(Type::Boolean | Type::Logical) => Sort::Logical,
        Domain::Plain(Type::String(_)) => Sort::String,
        Domain::Plain(Type::Binary(_)) => Sort::Binary,
        Domain::Plain(Type::Entity(entity)) => Sort::Entity(Some(*entity)),
        Domain::Plain(Type::GenericEntity) => Sort::Entity(None),
        Domain::Plain(Type::Aggregate(aggregate)) => Sort::Aggregate(aggregate),
        Domain::Enumeration(_, items) => Sort::Enumeration(items),
        Domain::Plain(Type::Generic | Type::Defined(_)) | Domain::Select(..) => Sort::Anything,
    }
}

/// Whether some value of the type is of a wanted sort.
pub(in crate::lint) fn admits(schema: &Schema, value_type: &Type, is_wanted: impl Fn(Sort) -> bool) -> bool {
    sorts(schema, value_type).into_iter().any(|sort| matches!(sort, Sort::Anything) || is_wanted(sort))
}

pub(in crate::lint) fn are_compatible(schema: &Schema, left: &Type, right: &Type) -> bool {
    compatible_within(schema, left, right, DEPTH_LIMIT)
}

fn compatible_within(schema: &Schema, left: &Type, right: &Type, depth: usize) -> bool {
    let others = sorts(schema, right);
    let meet = |left: Sort, right: Sort| match (left, right) {
        (_, Sort::Anything) => true,
        (Sort::Entity(Some(left)), Sort::Entity(Some(right))) => schema[left].family == schema[right].family,
        (Sort::Enumeration(left), Sort::Enumeration(right)) => {
            (left.extensible && right.extensible) || left.items.iter().any(|item| right.items.contains(item))
        }
        (Sort::Aggregate(left), Sort::Aggregate(right)) => {
            depth == 0 || compatible_within(schema, &left.element, &right.element, depth - 1)
        }
        _ => std::mem::discriminant(&left) == std::mem::discriminant(&right),
    };
    admits(schema, left, |left| others.iter().any(|&right| meet(left, right)))
}

/// Whether an attribute of this type can refer to a value of `target`, itself or as a member of an aggregate.
pub(in crate::lint) fn can_refer_to(schema: &Schema, attribute: &Type, target: &Type) -> bool {
    fn within(schema: &Schema, attribute: &Type, target: &Type, depth: usize) -> bool {
        let in_members =
            |sort: Sort| matches!(sort, Sort::Aggregate(it) if within(schema, &it.element, target, depth - 1));
        depth == 0 || are_compatible(schema, attribute, target) || admits(schema, attribute, in_members)
    }
    within(schema, attribute, target, DEPTH_LIMIT)
}

/// The supertype whose ONEOF keeps any instance from being both entities, with the two subtypes that it names.
pub(in crate::lint) fn exclusion(schema: &Schema, first: EntityId, second: EntityId) -> Option<[EntityId; 3]> {
    let is_present = |entity: &EntityId| schema.is_a(first, *entity) || schema.is_a(second, *entity);
    let supertypes = schema[first].lineage.iter().chain(&schema[second].lineage);
    let constraints = supertypes.flat_map(|&supertype| &schema[supertype].subtype_constraints).map(|&id| &schema[id]);
    constraints.into_iter().find_map(|constraint| {
        let mut pending = Vec::from_iter(&constraint.expression);
        while let Some(expression) = pending.pop() {
            match expression {
                SupertypeExpression::Entity(_) => {}
                SupertypeExpression::And(operands) | SupertypeExpression::AndOr(operands) => pending.extend(operands),
                SupertypeExpression::OneOf(operands) => {
                    let present: Vec<_> = expression.entities().into_iter().filter(is_present).collect();
                    let Some(one) = present.first() else { continue };
                    let homes: Vec<_> = operands.iter().filter(|it| it.entities().contains(one)).collect();
                    let apart = present.iter().find(|it| !homes.iter().any(|home| home.entities().contains(it)));
                    match apart {
                        Some(other) => return Some([constraint.entity, *one, *other]),
                        None if homes.len() == 1 => pending.extend(homes),
                        None => {}
                    }
                }
            }
        }
        None
    })
}
