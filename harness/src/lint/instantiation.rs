//! Entities of which no population can hold an instance.

use super::checker::{Checker, is_own};
use super::logic::{Logic, Trust};
use super::typing::compatibility::{are_compatible, exclusion, is_pruned};
use crate::express::*;

/// How many levels of aggregates are searched for a type without values.
const DEPTH_LIMIT: usize = 4;
/// How many WHERE clauses of one entity are compared with each other.
const CLAUSE_LIMIT: usize = 100;

/// Why an entity, and so each of its subtypes, can have no instance.
#[derive(Clone)]
struct Obstacle {
    code: &'static str,
    location: Location,
    reason: String,
}

pub(super) fn check(checker: &Checker) {
    let schema = checker.schema;
    let mut search = Search { checker, obstacles: vec![None; schema.entities.len()] };
    let mut entities: Vec<_> = checker.entities().collect();
    entities.sort_by_key(|&entity| schema[entity].lineage.len());
    for &entity in &entities {
        search.block(entity, Search::own_obstacle);
    }
    // An entity that needs a blocked one is blocked too. A cycle of needs is no obstacle: instances may form one.
    while entities.iter().fold(false, |grew, &entity| search.block(entity, Search::unmet_need) | grew) {}
    for (entity, obstacle) in schema.entities.iter().zip(search.obstacles) {
        if let Some(Obstacle { code, location, reason }) = obstacle {
            checker.warn(code, location, format!("{} cannot be instantiated: {reason}", entity.name));
        }
    }
}

struct Search<'a> {
    checker: &'a Checker<'a>,
    /// By entity. A subtype of a blocked entity has none of its own.
    obstacles: Vec<Option<Obstacle>>,
}

impl Search<'_> {
    /// Returns whether the entity is newly blocked.
    fn block(&mut self, entity: EntityId, find: fn(&Self, EntityId) -> Option<Obstacle>) -> bool {
        let found = if self.is_blocked(entity) { None } else { find(self, entity) };
        found.map(|obstacle| self.obstacles[entity.index()] = Some(obstacle)).is_some()
    }

    fn is_blocked(&self, entity: EntityId) -> bool {
        self.checker.schema[entity].lineage.iter().any(|ancestor| self.obstacles[ancestor.index()].is_some())
    }

    fn own_obstacle(&self, id: EntityId) -> Option<Obstacle> {
        let (schema, entity) = (self.checker.schema, &self.checker.schema[id]);
        let reason = if let Some(names) = exclusion(schema, id, id) {
            let [supertype, one, other] = names.map(|it| schema[it].name);
            format!("it is both {one} and {other}, which a ONEOF on {supertype} forbids")
        } else if entity.is_abstract
            && entity.subtypes.is_empty()
            && self.checker.stands_alone()
            && !self.checker.targets.is_imported(schema.name)
        {
            "it is abstract, and this schema has no subtype of it".to_owned()
        } else {
            self.conflicting_redeclarations(id).or_else(|| self.conflicting_rules(id))?
        };
        Some(Obstacle { code: "not-instantiable", location: entity.location, reason })
    }

    fn conflicting_redeclarations(&self, entity: EntityId) -> Option<String> {
        let schema = self.checker.schema;
        if schema[entity].supertypes.len() < 2 {
            return None;
        }
        schema[schema.layout(&[entity])].slots.iter().find_map(|slot| {
            let (&first, others) = slot.declarations.split_first()?;
            let other = others
                .iter()
                .find(|&&it| !are_compatible(schema, &schema[first].value_type, &schema[it].value_type))?;
            Some(format!("no value suits both {} and {}", schema.attribute_path(first), schema.attribute_path(*other)))
        })
    }

    /// WHERE clauses, its own or inherited, that each allow some values of its attributes, but none together.
    fn conflicting_rules(&self, entity: EntityId) -> Option<String> {
        let schema = self.checker.schema;
        let of_lineage =
            schema[entity].lineage.iter().flat_map(|&it| schema[it].where_rules.iter().map(move |rule| (it, rule)));
        let mut rules: Vec<_> = of_lineage
            .filter(|(_, rule)| reads_only_stored_values(schema, &rule.formula.expression))
            .take(CLAUSE_LIMIT)
            .collect();
        let conflict = |rules: &[(EntityId, &DomainRule)]| {
            let mut logic = Logic::new(schema, Trust::Declarations);
            let claims = rules.iter().map(|(_, rule)| logic.is_not(&rule.formula.expression, false)).collect();
            logic.exclude_each_other(claims)
        };
        if !conflict(&rules) {
            return None;
        }
        for position in (0..rules.len()).rev() {
            let rule = rules.remove(position);
            if !conflict(&rules) {
                rules.insert(position, rule);
            }
        }
        let labels: Vec<_> =
            rules.iter().map(|(owner, rule)| format!("{}.{}", schema[*owner].name, rule.label)).collect();
        Some(format!("no values meet {}", labels.join(" and ")))
    }

    /// A mandatory attribute of its own whose type has no value.
    fn unmet_need(&self, entity: EntityId) -> Option<Obstacle> {
        let schema = self.checker.schema;
        schema[entity].attributes.iter().find_map(|&id| {
            let attribute = &schema[id];
            let is_mandatory = !attribute.is_optional() && !matches!(attribute.kind, AttributeKind::Derived(_));
            let (code, lack) = is_mandatory.then(|| self.lack_of_values(&attribute.value_type, DEPTH_LIMIT))??;
            Some(Obstacle {
                code,
                location: attribute.location,
                reason: format!("{} needs a value of {lack}", attribute.name),
            })
        })
    }

    fn lack_of_values(&self, value_type: &Type, depth: usize) -> Option<(&'static str, String)> {
        let schema = self.checker.schema;
        let is_blocked = |&entity: &EntityId| is_own(schema[entity].location) && self.is_blocked(entity);
        let blocked = |name| ("not-instantiable", format!("{name}, of which there can be no instance"));
        let empty = |id: DefinedTypeId| {
            ("empty-type", format!("{}, which is empty until a schema extends it", schema[id].name))
        };
        match schema.domain(value_type) {
            Domain::Plain(Type::Entity(entity)) => is_blocked(entity).then(|| blocked(schema[*entity].name)),
            Domain::Plain(Type::Aggregate(aggregate)) => {
                let needs_members = aggregate.kind == AggregateKind::Array || aggregate.lower.fixed() > Some(0);
                (needs_members && !aggregate.optional)
                    .then(|| self.lack_of_values(&aggregate.element, depth.checked_sub(1)?))?
            }
            Domain::Plain(_) => None,
            Domain::Enumeration(id, enumeration) => {
                (enumeration.items.is_empty() && !self.is_extended(id)).then(|| empty(id))
            }
            Domain::Select(id, select) => {
                let may_grow =
                    || select.nested.iter().chain([&id]).any(|&it| self.is_extended(it) || is_pruned(schema, it));
                let is_empty = |&member: &DefinedTypeId| {
                    depth
                        .checked_sub(1)
                        .is_some_and(|depth| self.lack_of_values(&Type::Defined(member), depth).is_some())
                };
                let lacks_values =
                    select.entities.iter().all(is_blocked) && select.types.iter().all(is_empty) && !may_grow();
                lacks_values.then(|| if select.entities.is_empty() { empty(id) } else { blocked(schema[id].name) })
            }
        }
    }

    /// Whether another of the linted schemas extends it.
    fn is_extended(&self, id: DefinedTypeId) -> bool {
        let schema = self.checker.schema;
        self.checker.targets.extenders(schema[id].name).any(|extender| extender != schema.name)
    }
}

/// Whether a rule only compares constants and explicit attributes, and so is UNKNOWN only where one is absent.
fn reads_only_stored_values(schema: &Schema, rule: &Expression) -> bool {
    use ExpressionKind::*;
    rule.descendants().all(|part| match &part.kind {
        Literal(literal) => *literal != crate::express::Literal::Indeterminate,
        EnumerationItem(..) | SelfValue | Unary(..) | Interval(..) | Aggregate(_) => true,
        Builtin(builtin, _) => matches!(builtin, crate::express::Builtin::Exists | crate::express::Builtin::SizeOf),
        Binary(operator, ..) => {
            operator.is_relational() || matches!(operator, BinaryOperator::And | BinaryOperator::Or)
        }
        Group(base, entity) => matches!(base.static_type, Type::Entity(own) if schema.is_a(own, *entity)),
        Attribute { declared, .. } => declared.is_some_and(|id| schema[id].is_explicit()),
        _ => false,
    })
}
