//! Entities, their attributes and their constraints.

use super::{AttributeId, DomainRule, EntityId, Formula, Interface, Location, Name, Schema, SubtypeConstraintId};
use super::{SupertypeExpression, Type};

#[derive(Debug)]
pub(crate) struct Entity {
    pub name: Name,
    /// Its name in an exchange file: the one after AS, where the governing schema renames it.
    pub exchange_name: Name,
    pub location: Location,
    pub interface: Interface,
    /// By its own head, or by a subtype constraint.
    pub is_abstract: bool,
    pub supertypes: Vec<EntityId>,
    pub subtypes: Vec<EntityId>,
    /// All its supertypes and then itself, in the order in which Part 21 lists their attributes.
    pub lineage: Vec<EntityId>,
    /// The same for all entities that subtyping connects. Only those can combine in one instance.
    pub family: EntityId,
    /// Its own attributes of all kinds, redeclarations included.
    pub attributes: Vec<AttributeId>,
    pub unique_rules: Vec<UniqueRule>,
    pub where_rules: Vec<DomainRule>,
    /// Those that the governing schema sees, the entity's own SUPERTYPE OF among them.
    pub subtype_constraints: Vec<SubtypeConstraintId>,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: Name,
    pub owner: EntityId,
    pub location: Location,
    pub value_type: Type,
    pub kind: AttributeKind,
    /// The first declaration, which all redeclarations share. It identifies the attribute.
    pub original: AttributeId,
}

#[derive(Debug)]
pub(crate) enum AttributeKind {
    Explicit {
        optional: bool,
    },
    Derived(Formula),
    /// The instances of `entity` whose explicit `attribute` (an original) refers to the owner.
    Inverse {
        entity: EntityId,
        attribute: AttributeId,
    },
}

impl Attribute {
    pub fn is_explicit(&self) -> bool {
        matches!(self.kind, AttributeKind::Explicit { .. })
    }

    pub fn is_optional(&self) -> bool {
        matches!(self.kind, AttributeKind::Explicit { optional: true })
    }
}

#[derive(Debug)]
pub(crate) struct UniqueRule {
    /// As written, or `ur1`, `ur2`… by position.
    pub label: Name,
    pub location: Location,
    /// An error says why the rule cannot be evaluated.
    pub attributes: Result<Vec<AttributeId>, String>,
}

#[derive(Debug)]
pub(crate) struct SubtypeConstraint {
    /// That of the entity, for its own SUPERTYPE OF.
    pub name: Name,
    pub location: Location,
    pub entity: EntityId,
    pub total_over: Vec<EntityId>,
    pub expression: Option<SupertypeExpression<EntityId>>,
}

impl Schema {
    /// Whether `entity` is `supertype` or one of its subtypes.
    pub fn is_a(&self, entity: EntityId, supertype: EntityId) -> bool {
        self[entity].lineage.contains(&supertype)
    }

    /// The most specific declaration of the attribute that `entity` knows by this name.
    ///
    /// Of two inherited attributes with one name, that of the first supertype is meant.
    pub fn attribute_of(&self, entity: EntityId, name: Name) -> Option<AttributeId> {
        let declared_by = |owner: &EntityId| self[*owner].attributes.iter().copied();
        let lineage = &self[entity].lineage;
        let named = std::iter::once(&entity).chain(lineage).flat_map(declared_by).find(|&id| self[id].name == name)?;
        lineage.iter().rev().flat_map(declared_by).find(|&id| self[id].original == self[named].original)
    }

    /// Every attribute declaration of the entity and its supertypes, redeclarations included.
    pub fn attributes_of(&self, entity: EntityId) -> impl Iterator<Item = AttributeId> + '_ {
        self[entity].lineage.iter().flat_map(|&owner| &self[owner].attributes).copied()
    }

    /// `entity.attribute`.
    pub fn attribute_path(&self, attribute: AttributeId) -> String {
        format!("{}.{}", self[self[attribute].owner].name, self[attribute].name)
    }
}
