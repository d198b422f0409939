//! Which test purposes each part of a module's diagram stands for.

use std::collections::BTreeMap;

use super::model::Diagram;
use super::module_views::entity_level_with;
use super::notation::{element_of, is_own};
use crate::bundled::Schemas;
use crate::express::{AttributeId, Declaration, DefinedTypeId, Domain, EntityId, NamedType, Schema, Underlying};
use crate::mapping::Mapping;
use crate::suite::{Level, Module, Purpose, Requirement, SuiteError};
use crate::validate::Constraint;

/// The entity-level diagram of each of the module's schemas. They refer to `purposes` by position.
///
/// A purpose of the mapping counts for the ARM, since its cases hold the ARM's objects in the form of the MIM.
pub(crate) fn diagrams_with_purposes(
    module: &Module,
    catalogue: &Schemas,
    purposes: &[Purpose],
) -> Result<BTreeMap<Level, Diagram>, SuiteError> {
    let mapping = module.mapping(catalogue)?;
    let mut diagrams = BTreeMap::new();
    for (level, schema) in module.compile(catalogue)? {
        let mut index = PurposeIndex::default();
        for (position, purpose) in purposes.iter().enumerate() {
            let topics = match (&purpose.requirement, mapping.as_deref()) {
                (Requirement::Path { clause, .. }, Some(mapping)) if level == Level::Arm => {
                    topics_of_clause(&schema, mapping, *clause).unwrap_or_default()
                }
                (requirement, _) if purpose.level == level => topics_of(&schema, requirement),
                _ => Vec::new(),
            };
            topics.into_iter().for_each(|topic| index.0.entry(topic).or_default().push(position));
        }
        diagrams.insert(level, entity_level_with(&schema, &index));
    }
    Ok(diagrams)
}

#[derive(Default)]
pub(super) struct PurposeIndex(BTreeMap<PurposeTopic, Vec<usize>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PurposeTopic {
    Declaration(Declaration),
    /// An entity, and the original declaration of one of its attributes.
    Attribute(EntityId, AttributeId),
}

impl PurposeIndex {
    pub(super) fn about(&self, topic: PurposeTopic) -> Vec<usize> {
        self.0.get(&topic).cloned().unwrap_or_default()
    }
}

fn topics_of(schema: &Schema, requirement: &Requirement) -> Vec<PurposeTopic> {
    let declaration = match *requirement {
        Requirement::Instance(entity) => Declaration::Entity(entity),
        Requirement::Attribute { entity, attribute, .. } => return attribute_topics(schema, entity, attribute),
        Requirement::Member { select, member } => return member_topics(schema, select, member),
        Requirement::Rule { constraint, .. } => match constraint {
            Constraint::EntityWhere(entity, _) | Constraint::Unique(entity, _) => Declaration::Entity(entity),
            Constraint::Attribute(id) | Constraint::Inverse(id) => {
                return attribute_topics(schema, schema[id].owner, id);
            }
            Constraint::TypeWhere(defined, _) => Declaration::Type(defined),
            // A case of a global rule need not hold all the rule's entities, so it does not count for them.
            Constraint::Rule(rule, _) => Declaration::Algorithm(rule),
            Constraint::Dependence => return Vec::new(),
        },
        Requirement::Combination { constraint, .. } => {
            let entity = schema[constraint].entity;
            let is_in_entity_head = schema[constraint].location == schema[entity].location;
            if is_in_entity_head { Declaration::Entity(entity) } else { Declaration::SubtypeConstraint(constraint) }
        }
        Requirement::Path { .. } | Requirement::Practice { .. } => return Vec::new(),
    };
    vec![PurposeTopic::Declaration(declaration)]
}

fn attribute_topics(schema: &Schema, entity: EntityId, attribute: AttributeId) -> Vec<PurposeTopic> {
    let original = schema[attribute].original;
    vec![PurposeTopic::Declaration(Declaration::Entity(entity)), PurposeTopic::Attribute(entity, original)]
}

/// An imported member has no purposes of its own, so its box shows that of its membership.
fn member_topics(schema: &Schema, select: DefinedTypeId, member: NamedType) -> Vec<PurposeTopic> {
    let (declaration, location) = match member {
        NamedType::Entity(id) => (Declaration::Entity(id), schema[id].location),
        NamedType::Defined(id) => (Declaration::Type(id), schema[id].location),
    };
    let mut topics = vec![PurposeTopic::Declaration(Declaration::Type(select))];
    if !is_own(location) {
        topics.push(PurposeTopic::Declaration(declaration));
    }
    topics
}

/// The mapping may have compiled the ARM on its own, so its ids are carried over by name.
fn topics_of_clause(arm: &Schema, mapping: &Mapping, clause: usize) -> Option<Vec<PurposeTopic>> {
    let (entity, attribute, target) = mapping.subject_of(clause)?;
    let entity = arm.entity_named(&mapping.arm[entity].exchange_name)?;
    let Some(attribute) = attribute.and_then(|id| arm.attribute_of(entity, mapping.arm[id].name)) else {
        return Some(vec![PurposeTopic::Declaration(Declaration::Entity(entity))]);
    };
    let mut topics = attribute_topics(arm, entity, attribute);
    if let Some(NamedType::Entity(target)) = target
        && let Domain::Select(taken, _) = arm.domain(element_of(&arm[attribute].value_type))
    {
        let member = NamedType::Entity(arm.entity_named(&mapping.arm[target].exchange_name)?);
        let is_listed_in = |id: DefinedTypeId| matches!(&arm[id].underlying, Underlying::Select(select) if select.choices.listed.contains(&member));
        let own_selects = arm.defined_type_ids().filter(|&id| is_own(arm[id].location) && is_listed_in(id));
        for select in own_selects.filter(|&id| bases_of(arm, id).any(|base| base == taken)) {
            topics.extend(member_topics(arm, select, member));
        }
    }
    topics.sort();
    topics.dedup();
    Some(topics)
}

/// A SELECT, then the one that it is based on, and so on.
fn bases_of(schema: &Schema, select: DefinedTypeId) -> impl Iterator<Item = DefinedTypeId> {
    std::iter::successors(Some(select), |&id| match &schema[id].underlying {
        Underlying::Select(select) => select.choices.based_on,
        _ => None,
    })
}
