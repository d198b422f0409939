//! Data types (clause 8), resolved.

use std::sync::Arc;

use super::{AggregateKind, DefinedTypeId, DomainRule, EntityId, Formula, Interface, Location, Name, Schema};

#[derive(Clone, Debug)]
pub enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<Arc<Width>>),
    Binary(Option<Arc<Width>>),
    Entity(EntityId),
    Defined(DefinedTypeId),
    Aggregate(Arc<AggregateType>),
    /// GENERIC. It is also the type of an expression whose type is not known until it runs.
    Generic,
    GenericEntity,
}

#[derive(Debug)]
pub struct Width {
    pub width: Bound,
    pub fixed: bool,
}

#[derive(Debug)]
pub struct AggregateType {
    pub kind: AggregateKind,
    /// `lower` and `upper` are the index range of an ARRAY, and the least and greatest size of any other aggregate.
    pub lower: Bound,
    pub upper: Bound,
    pub optional: bool,
    pub unique: bool,
    pub element: Type,
}

#[derive(Debug)]
pub enum Bound {
    Fixed(i64),
    Unbounded,
    /// A bound that is an expression. In an entity it may use SELF, and in an algorithm that algorithm's variables.
    Computed(Box<Formula>),
}

impl Bound {
    pub fn fixed(&self) -> Option<i64> {
        match self {
            Bound::Fixed(bound) => Some(*bound),
            _ => None,
        }
    }
}

impl Width {
    /// What is wrong with the length of a string or binary, as the rest of a sentence about its attribute.
    pub fn fault(&self, limit: i64, text: &str, unit: &str) -> Option<String> {
        let length = text.chars().count() as i64;
        let demand = if self.fixed { "exactly" } else { "at most" };
        (length > limit || (self.fixed && length != limit))
            .then(|| format!("has {length} {unit}, but needs {demand} {limit}"))
    }
}

impl AggregateKind {
    /// What is wrong with the size of an aggregate, as the rest of a sentence about its attribute.
    pub fn size_fault(self, size: usize, lower: Option<i64>, upper: Option<i64>) -> Option<String> {
        let demand = self.size_demand(size, lower, upper)?;
        Some(format!("has {size} member{}, but needs {demand}", if size == 1 { "" } else { "s" }))
    }

    /// The bound that the size breaks, as in `at least 1`.
    pub(crate) fn size_demand(self, size: usize, lower: Option<i64>, upper: Option<i64>) -> Option<String> {
        let (least, most) = match (self, lower.map(i128::from), upper.map(i128::from)) {
            (AggregateKind::Array, Some(lower), Some(upper)) => (upper - lower + 1, upper - lower + 1),
            (AggregateKind::Array, ..) => return None,
            (_, lower, upper) => (lower.unwrap_or(0), upper.unwrap_or(i128::MAX)),
        };
        Some(match size as i128 {
            size if (least..=most).contains(&size) => return None,
            _ if least == most => format!("exactly {least}"),
            size if size < least => format!("at least {least}"),
            _ => format!("at most {most}"),
        })
    }
}

impl Type {
    pub fn aggregate_of(kind: AggregateKind, element: Type) -> Type {
        let (lower, upper) = (Bound::Fixed(0), Bound::Unbounded);
        Type::Aggregate(Arc::new(AggregateType { kind, lower, upper, optional: false, unique: false, element }))
    }

    /// Whether the type is or contains GENERIC or AGGREGATE, as an attribute of an abstract entity may (9.2.4).
    pub(crate) fn is_generalized(&self) -> bool {
        match self {
            Type::Aggregate(aggregate) => aggregate.kind == AggregateKind::Any || aggregate.element.is_generalized(),
            other => matches!(other, Type::Generic),
        }
    }
}

#[derive(Debug)]
pub struct DefinedType {
    pub name: Name,
    /// The name in an exchange file. It is the name after AS if the governing schema renames the type.
    pub exchange_name: Name,
    pub location: Location,
    pub interface: Interface,
    pub underlying: Underlying,
    pub where_rules: Vec<DomainRule>,
}

#[derive(Debug)]
pub enum Underlying {
    Type(Type),
    Select(Select),
    Enumeration(Choices<Name>),
}

/// The items of a SELECT or an ENUMERATION.
#[derive(Debug)]
pub struct Choices<T> {
    pub extensible: bool,
    pub based_on: Option<DefinedTypeId>,
    /// The items written in this declaration.
    pub listed: Vec<T>,
    /// All items under the governing schema: those of the base types, the listed ones, and those of imported
    /// extensions.
    pub items: Vec<T>,
}

#[derive(Debug)]
pub struct Select {
    pub choices: Choices<NamedType>,
    pub generic_entity: bool,
    /// The entities among the items, including those of nested SELECTs, sorted. Their subtypes are members too.
    pub entities: Vec<EntityId>,
    /// The defined types among the items, including those of nested SELECTs, sorted. SELECTs themselves are left out.
    /// Part 21 writes values of these types as typed parameters.
    pub types: Vec<DefinedTypeId>,
    /// The SELECTs nested in this one at any depth, and the types that rename one of them.
    pub nested: Vec<DefinedTypeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NamedType {
    Entity(EntityId),
    Defined(DefinedTypeId),
}

/// What a type is in the end, after following each defined type to its definition.
#[derive(Clone, Copy, Debug)]
pub enum Domain<'a> {
    /// Any other type. It is never [`Type::Defined`].
    Plain(&'a Type),
    Select(DefinedTypeId, &'a Select),
    Enumeration(DefinedTypeId, &'a Choices<Name>),
}

impl Schema {
    pub fn domain<'a>(&'a self, value_type: &'a Type) -> Domain<'a> {
        match value_type {
            Type::Defined(id) => self.domain_of(*id),
            plain => Domain::Plain(plain),
        }
    }

    pub fn domain_of(&self, defined_type: DefinedTypeId) -> Domain<'_> {
        let last = self.type_chain(defined_type).last().unwrap_or(defined_type);
        match &self[last].underlying {
            Underlying::Type(plain) => Domain::Plain(plain),
            Underlying::Select(select) => Domain::Select(last, select),
            Underlying::Enumeration(items) => Domain::Enumeration(last, items),
        }
    }

    /// A defined type, then the one that it is defined as, and so on.
    pub fn type_chain(&self, first: DefinedTypeId) -> impl Iterator<Item = DefinedTypeId> + '_ {
        std::iter::successors(Some(first), |&id| match self[id].underlying {
            Underlying::Type(Type::Defined(next)) => Some(next),
            _ => None,
        })
    }

    /// Whether `special` is `general`, or is defined as it.
    pub fn specializes(&self, special: DefinedTypeId, general: DefinedTypeId) -> bool {
        self.type_chain(special).any(|it| it == general)
    }

    pub fn aggregate_type<'a>(&'a self, value_type: &'a Type) -> Option<&'a AggregateType> {
        match self.domain(value_type) {
            Domain::Plain(Type::Aggregate(aggregate)) => Some(aggregate),
            _ => None,
        }
    }

    /// The type as EXPRESS writes it.
    pub fn describe(&self, value_type: &Type) -> String {
        let bound = |bound: &Bound| match bound {
            Bound::Fixed(bound) => bound.to_string(),
            Bound::Unbounded => "?".to_owned(),
            Bound::Computed(formula) => self.compact_text(formula.expression.location),
        };
        let sized = |name: &str, width: &Option<Arc<Width>>| match width {
            Some(width) => format!("{name}({}){}", bound(&width.width), if width.fixed { " FIXED" } else { "" }),
            None => name.to_owned(),
        };
        match value_type {
            Type::Integer => "INTEGER".to_owned(),
            Type::Real => "REAL".to_owned(),
            Type::Number => "NUMBER".to_owned(),
            Type::Boolean => "BOOLEAN".to_owned(),
            Type::Logical => "LOGICAL".to_owned(),
            Type::Generic => "GENERIC".to_owned(),
            Type::GenericEntity => "GENERIC_ENTITY".to_owned(),
            Type::String(width) => sized("STRING", width),
            Type::Binary(width) => sized("BINARY", width),
            Type::Entity(entity) => self[*entity].name.to_string(),
            Type::Defined(defined_type) => self[*defined_type].name.to_string(),
            Type::Aggregate(aggregate) => format!(
                "{} [{}:{}] OF {}{}{}",
                aggregate.kind.keyword(),
                bound(&aggregate.lower),
                bound(&aggregate.upper),
                if aggregate.optional { "OPTIONAL " } else { "" },
                if aggregate.unique { "UNIQUE " } else { "" },
                self.describe(&aggregate.element)
            ),
        }
    }
}
