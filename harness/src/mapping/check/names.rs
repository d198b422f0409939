//! The names in a mapping file, looked up in a schema.

use crate::express::{self, AttributeId, AttributeKind, EntityId, Logical, NamedType, Schema};
use crate::mapping::language::{Fault, Literal, Word};
use crate::population::{Tag, Value};
use crate::text::nearest;

pub(super) const UNKNOWN_NAME: &str = "mapping-unknown-name";

/// An entity that the schema imports, or a type.
pub(super) fn named(schema: &Schema, word: Word<'_>) -> Result<NamedType, Fault> {
    match (schema.entity_named(word.text), schema.type_named(word.text)) {
        (Some(entity), _) if schema[entity].interface.is_visible() => Ok(NamedType::Entity(entity)),
        (Some(_), _) => Err(word.place.fault(UNKNOWN_NAME, format!("{} does not import {}", schema.name, word.text))),
        (None, Some(defined_type)) => Ok(NamedType::Defined(defined_type)),
        (None, None) => {
            let entities = schema.entities.iter().map(|entity| entity.name.as_str());
            let known = entities.chain(schema.defined_types.iter().map(|defined| defined.name.as_str()));
            let message = format!("{} has no entity or type {}{}", schema.name, word.text, hint(word, known));
            Err(word.place.fault(UNKNOWN_NAME, message))
        }
    }
}

pub(super) fn entity(schema: &Schema, word: Word<'_>) -> Result<EntityId, Fault> {
    match named(schema, word)? {
        NamedType::Entity(entity) => Ok(entity),
        NamedType::Defined(_) => {
            Err(word.place.fault("mapping-type", format!("{} is a type, not an entity", word.text)))
        }
    }
}

/// The most specific declaration that the entity has.
pub(super) fn attribute(schema: &Schema, entity: EntityId, word: Word<'_>) -> Result<AttributeId, Fault> {
    schema.attribute_of(entity, express::name(word.text)).ok_or_else(|| {
        let attributes = schema[entity].lineage.iter().flat_map(|&owner| &schema[owner].attributes);
        let hint = hint(word, attributes.map(|&attribute| schema[attribute].name.as_str()));
        let message = format!("{} has no attribute {}{hint}", schema[entity].name, word.text);
        word.place.fault("mapping-unknown-attribute", message)
    })
}

/// As [`attribute`], but one that a file holds.
pub(super) fn explicit_attribute(schema: &Schema, entity: EntityId, word: Word<'_>) -> Result<AttributeId, Fault> {
    let attribute = attribute(schema, entity, word)?;
    let kind = match schema[attribute].kind {
        AttributeKind::Explicit { .. } => return Ok(attribute),
        AttributeKind::Derived(_) => "derived",
        AttributeKind::Inverse { .. } => "an inverse",
    };
    let path = schema.attribute_path(attribute);
    let message = format!("{path} is {kind}, so no file holds it; write the path to where its value comes from");
    Err(word.place.fault("mapping-not-explicit", message))
}

pub(super) fn global_rule(schema: &Schema, word: Word<'_>) -> Result<(), Fault> {
    let constraints = schema.subtype_constraints.iter().map(|constraint| constraint.name.as_str());
    let known: Vec<_> = schema.global_rules().map(|rule| schema[rule].name.as_str()).chain(constraints).collect();
    if known.iter().any(|name| name.eq_ignore_ascii_case(word.text)) {
        return Ok(());
    }
    let message = format!("{} has no rule or subtype constraint {}{}", schema.name, word.text, hint(word, known));
    Err(word.place.fault(UNKNOWN_NAME, message))
}

pub(super) fn value(literal: &Literal) -> Value {
    match literal {
        Literal::String(text) => Value::string(text.as_str()),
        Literal::Integer(integer) => Value::from(*integer),
        Literal::Real(real) => Value::from(*real),
        Literal::Item(item) => match item.to_ascii_uppercase().as_str() {
            "TRUE" => Logical::True.into(),
            "FALSE" => Logical::False.into(),
            "UNKNOWN" if item == "UNKNOWN" => Logical::Unknown.into(),
            _ => Value::Enumeration(express::name(item), Tag::NONE),
        },
    }
}

fn hint<'a>(word: Word<'_>, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word.text, known).map(|name| format!("; did you mean {name}?")).unwrap_or_default()
}
