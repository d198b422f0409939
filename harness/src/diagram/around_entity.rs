//! The part of a schema that surrounds one entity.

use std::cmp::Reverse;

use super::model::Diagram;
use super::notation::{DiagramBuilder, element_of};
use super::purposes::PurposeIndex;
use crate::express::{EntityId, NamedType, Schema, Type, Underlying, UnitId};

const SUBTYPE_LIMIT: usize = 12;
const REFERRER_LIMIT: usize = 10;
const SELECT_LIMIT: usize = 4;

/// How many of an entity's subtypes, and of the declarations that refer to it, are drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Neighbours {
    Few,
    All,
}

/// The entity and all its supertypes with their attributes, its direct subtypes, and what refers to it.
pub(crate) fn around_entity(schema: &Schema, entity: EntityId, neighbours: Neighbours) -> Diagram {
    let name = schema.compact_text(schema[entity].location);
    let title = format!("Around {name} in {}", schema[UnitId::GOVERNING].written_name());
    let no_purposes = PurposeIndex::default();
    let mut builder = DiagramBuilder::new(schema, title, &no_purposes);
    let lineage = &schema[entity].lineage;
    lineage.iter().rev().for_each(|&id| builder.add_subject(NamedType::Entity(id)));

    // The entities with the most subtypes are the most general, and so say most about the schema.
    let mut family_sizes = vec![0; schema.entities.len()];
    schema.entities.iter().flat_map(|it| &it.lineage).for_each(|id| family_sizes[id.index()] += 1);
    let rank = |id: EntityId| (Reverse(family_sizes[id.index()]), schema[id].name.as_str());
    let is_visible = |id: EntityId| schema[id].interface.is_visible();

    let mut subtypes = Vec::from_iter(schema[entity].subtypes.iter().copied().filter(|&id| is_visible(id)));
    subtypes.sort_by_key(|&id| rank(id));
    let others = schema.entity_ids().filter(|&id| is_visible(id) && !lineage.contains(&id));
    let mut referrers = Vec::from_iter(others.flat_map(|id| &schema[id].attributes).copied().filter(|&id| {
        schema[id].is_explicit() && matches!(element_of(&schema[id].value_type), Type::Entity(it) if *it == entity)
    }));
    referrers.sort_by_key(|&id| (schema[id].original != id, rank(schema[id].owner)));
    let mut selects = Vec::from_iter(schema.defined_type_ids().filter(|&id| {
        let Underlying::Select(select) = &schema[id].underlying else { return false };
        schema[id].interface.is_visible() && select.choices.listed.contains(&NamedType::Entity(entity))
    }));
    selects.sort_by_key(|&id| schema[id].name.as_str());
    let mut omissions = Vec::new();
    if neighbours == Neighbours::Few {
        omissions.extend(shorten(&mut subtypes, SUBTYPE_LIMIT, "direct subtypes"));
        omissions.extend(shorten(&mut referrers, REFERRER_LIMIT, "attributes that refer to it"));
        omissions.extend(shorten(&mut selects, SELECT_LIMIT, "SELECT types that list it"));
    }

    builder.add_subtypes(entity, &subtypes, &schema[entity].subtype_constraints);
    for &supertype in lineage.iter().filter(|&&id| id != entity) {
        let shown = Vec::from_iter(schema[supertype].subtypes.iter().copied().filter(|id| lineage.contains(id)));
        builder.add_subtypes(supertype, &shown, &[]);
    }
    builder.add_attributes(schema.attributes_of(entity).chain(referrers));
    selects.into_iter().for_each(|select| builder.add_members(select, &[NamedType::Entity(entity)]));

    let mut diagram = builder.diagram;
    diagram.symbols[diagram.subjects[0]].is_bold = true;
    if !omissions.is_empty() {
        diagram.add_note(format!("Left out for {name}: {}. --all draws them.", omissions.join("; ")));
    }
    diagram.add_note(format!(
        "Only {name} and its supertypes have all their attributes. Of the supertypes, the other subtypes, the subtype \
         constraints and what refers to them are left out. So are the other lines of every other box."
    ));
    diagram
}

/// Keeps the first `limit` items, and says how many are left out.
fn shorten<T>(items: &mut Vec<T>, limit: usize, what: &str) -> Option<String> {
    let count = items.len();
    items.truncate(limit);
    (count > limit).then(|| format!("{} of the {count} {what}", count - limit))
}
