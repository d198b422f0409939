//! Attributes that some entity has, but not the value that is asked for them. The compiler finds the others.

use rustc_hash::FxHashMap;

use super::compatibility::{Sort, admits, exclusion, sorts};
use crate::express::{EntityId, Expression, ExpressionKind, Name, Schema};
use crate::lint::checker::{Checker, did_you_mean};
use crate::text::nearest;

/// The entities that declare an attribute, by its name.
pub(super) struct Owners(FxHashMap<Name, Vec<EntityId>>);

impl Owners {
    pub fn new(schema: &Schema) -> Self {
        let mut owners: FxHashMap<_, Vec<_>> = FxHashMap::default();
        schema.attributes.iter().for_each(|attribute| owners.entry(attribute.name).or_default().push(attribute.owner));
        Owners(owners)
    }

    pub fn check(&self, checker: &Checker, expression: &Expression) {
        let ExpressionKind::Attribute { base, name, .. } = &expression.kind else { return };
        let (schema, owners) = (checker.schema, self.0.get(name).map_or(&[][..], Vec::as_slice));
        // A subtype may have it, or another part of a complex instance.
        let may_have_it = |sort: Sort| match sort {
            // A group qualifier says which part is meant (12.7.4).
            Sort::Entity(Some(entity)) if matches!(base.kind, ExpressionKind::Group(..)) => {
                schema.attribute_of(entity, *name).is_some()
            }
            Sort::Entity(Some(entity)) => {
                let can_combine = |&owner: &EntityId| {
                    schema[owner].family == schema[entity].family && exclusion(schema, entity, owner).is_none()
                };
                schema.attribute_of(entity, *name).is_some() || owners.iter().any(can_combine)
            }
            _ => matches!(sort, Sort::Entity(None)),
        };
        if admits(schema, &base.static_type, may_have_it) {
            return;
        }
        let known = sorts(schema, &base.static_type).into_iter().flat_map(|sort| match sort {
            Sort::Entity(Some(entity)) => schema.attributes_of(entity).map(|id| schema[id].name.as_str()).collect(),
            _ => Vec::new(),
        });
        let message =
            format!("{}, which has no attribute {name}{}", checker.typed(base), did_you_mean(nearest(name, known)));
        checker.warn("unknown-attribute", expression.location, message);
    }
}
