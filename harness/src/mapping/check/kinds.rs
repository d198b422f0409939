//! What a path is known to have reached, and which names agree with that.

use crate::express::{DefinedTypeId, Domain, EntityId, NamedType, Schema, Type, Underlying};
use crate::population::Value;

/// A set of the sorts of value that cannot be converted into each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kinds(u8);

const NAMES: [&str; 7] =
    ["an instance", "a string", "a number", "an enumeration item", "a truth value", "a binary", "an aggregate"];

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const INSTANCE: Kinds = Kinds(1);
    pub const STRING: Kinds = Kinds(2);
    const NUMBER: Kinds = Kinds(4);
    const ITEM: Kinds = Kinds(8);
    const TRUTH: Kinds = Kinds(16);
    const BINARY: Kinds = Kinds(32);
    pub const AGGREGATE: Kinds = Kinds(64);

    pub fn of_type(schema: &Schema, value_type: &Type) -> Kinds {
        match schema.domain(value_type) {
            Domain::Select(_, select) => {
                let simple = select.types.iter().map(|&member| Kinds::of_type(schema, &Type::Defined(member)));
                let kinds = simple.fold(Kinds::NONE, Kinds::or);
                // An aggregate among its members may hold instances, and an empty SELECT may be extended with them.
                let has_instances =
                    !select.entities.is_empty() || kinds == Kinds::NONE || kinds.meets(Kinds::AGGREGATE);
                if has_instances { kinds.or(Kinds::INSTANCE) } else { kinds }
            }
            Domain::Enumeration(..) => Kinds::ITEM,
            Domain::Plain(Type::Integer | Type::Real | Type::Number) => Kinds::NUMBER,
            Domain::Plain(Type::Boolean | Type::Logical) => Kinds::TRUTH,
            Domain::Plain(Type::String(_)) => Kinds::STRING,
            Domain::Plain(Type::Binary(_)) => Kinds::BINARY,
            Domain::Plain(Type::Aggregate(_)) => Kinds::AGGREGATE,
            Domain::Plain(_) => Kinds::INSTANCE,
        }
    }

    pub fn of_literal(literal: &Value) -> Kinds {
        match literal {
            Value::String(..) => Kinds::STRING,
            Value::Enumeration(..) => Kinds::ITEM,
            Value::Logical(..) => Kinds::TRUTH,
            _ => Kinds::NUMBER,
        }
    }

    pub fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub fn describe(self) -> String {
        let names = NAMES.iter().enumerate().filter(|(bit, _)| self.0 & (1 << bit) != 0).map(|(_, name)| *name);
        names.collect::<Vec<_>>().join(" or ")
    }
}

/// A point on a path.
#[derive(Clone, Debug)]
pub(super) struct Spot {
    /// The names that it has been called by, the latest last.
    pub names: Vec<NamedType>,
    /// The entities that the steps so far make sure of, which need no further test.
    pub certain: Vec<EntityId>,
    pub kinds: Kinds,
    /// Whether the last thing written was an attribute, which `->` may follow.
    pub is_attribute: bool,
}

impl Spot {
    /// An instance that is expected to be of one of these entities, or with none of any entity.
    pub fn start(entities: &[EntityId]) -> Spot {
        let names = entities.iter().copied().map(NamedType::Entity).collect();
        Spot { names, certain: Vec::new(), kinds: Kinds::INSTANCE, is_attribute: false }
    }

    pub fn of_type(schema: &Schema, value_type: &Type) -> Spot {
        let (names, certain) = match *value_type {
            Type::Entity(entity) => (vec![NamedType::Entity(entity)], vec![entity]),
            Type::Defined(defined_type) => (vec![NamedType::Defined(defined_type)], Vec::new()),
            _ => Default::default(),
        };
        Spot { names, certain, kinds: Kinds::of_type(schema, value_type), is_attribute: true }
    }

    pub fn of_kinds(kinds: Kinds) -> Spot {
        Spot { kinds, ..Spot::start(&[]) }
    }

    /// Where any of several branches ends.
    pub fn joined(ends: impl IntoIterator<Item = Spot>) -> Spot {
        let mut joined = Spot::of_kinds(Kinds::NONE);
        for end in ends {
            for name in end.names {
                joined.names.retain(|earlier| *earlier != name);
                joined.names.push(name);
            }
            joined.kinds = joined.kinds.or(end.kinds);
            joined.is_attribute |= end.is_attribute;
        }
        joined
    }

    pub fn entities(&self) -> impl Iterator<Item = EntityId> + '_ {
        self.names.iter().filter_map(|name| match name {
            NamedType::Entity(entity) => Some(*entity),
            NamedType::Defined(_) => None,
        })
    }

    pub fn may_be(&self, schema: &Schema, name: NamedType) -> bool {
        self.kinds.meets(Kinds::of_type(schema, &type_named(name)))
            && (self.names.is_empty() || self.names.iter().any(|&known| overlap(schema, known, name)))
    }

    pub fn describe(&self, schema: &Schema) -> String {
        self.names.last().map_or_else(|| self.kinds.describe(), |&name| schema.describe(&type_named(name)))
    }
}

pub(super) fn type_named(name: NamedType) -> Type {
    match name {
        NamedType::Entity(entity) => Type::Entity(entity),
        NamedType::Defined(defined_type) => Type::Defined(defined_type),
    }
}

/// Whether one value can be of both types.
pub(super) fn overlap(schema: &Schema, first: NamedType, second: NamedType) -> bool {
    use NamedType::{Defined, Entity};
    match (first, second) {
        (Entity(first), Entity(second)) => schema[first].family == schema[second].family,
        (Entity(entity), Defined(select)) | (Defined(select), Entity(entity)) => match schema.domain_of(select) {
            Domain::Select(_, select) => {
                select.entities.iter().any(|&member| schema.is_a(member, entity) || schema.is_a(entity, member))
            }
            _ => false,
        },
        (Defined(first), Defined(second)) => includes(schema, first, second) || includes(schema, second, first),
    }
}

fn includes(schema: &Schema, whole: DefinedTypeId, part: DefinedTypeId) -> bool {
    let Domain::Select(_, select) = schema.domain_of(whole) else {
        return schema.specializes(part, whole);
    };
    whole == part
        || extends(schema, part, whole)
        || select.nested.contains(&part)
        || schema.type_chain(part).any(|step| select.types.contains(&step))
        || select.entities.iter().any(|&member| overlap(schema, NamedType::Entity(member), NamedType::Defined(part)))
}

/// Whether a SELECT or an ENUMERATION is based on `base`, directly or not.
pub(super) fn extends(schema: &Schema, extension: DefinedTypeId, base: DefinedTypeId) -> bool {
    let based_on = |id: &DefinedTypeId| match &schema[*id].underlying {
        Underlying::Select(select) => select.choices.based_on,
        Underlying::Enumeration(choices) => choices.based_on,
        Underlying::Type(_) => None,
    };
    std::iter::successors(based_on(&extension), based_on).take(schema.defined_types.len()).any(|id| id == base)
}
