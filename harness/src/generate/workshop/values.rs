//! New values of any type.

use super::{Site, Workshop};
use crate::evaluate::TypeName;
use crate::express::{AggregateKind, AggregateType, DefinedTypeId, Domain, Layout, LayoutId, Schema, Select, Type};
use crate::generate::survey::IMPOSSIBLE;
use crate::population::{InstanceId, Value};

/// How deep references and aggregates may nest while one value is made.
const DEPTH_LIMIT: usize = 48;
/// The most members that a lower bound may demand.
const MEMBER_LIMIT: usize = 100_000;
/// How often a member that repeats another is made again.
const REPEAT_TRIES: usize = 16;
/// An aggregate of simple values with an upper bound up to this is nearly always full.
const TUPLE_SIZE: usize = 3;

/// What a new value should be, beyond its type. For an aggregate it is about the first member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::generate) enum Wish {
    Any,
    /// An instance that did not exist before.
    New,
    /// A new instance of just this layout.
    Layout(LayoutId),
    Is(TypeName),
    IsNot(TypeName),
    /// A value that is or holds this instance.
    Holding(InstanceId),
}

impl Wish {
    pub fn suits_instance(self, schema: &Schema, layout: &Layout) -> bool {
        let is = |name| match name {
            TypeName::Entity(entity) => layout.is_a(entity),
            TypeName::Defined(id) => matches!(schema.domain_of(id), Domain::Select(_, select) if layout.is_in(select)),
            TypeName::Simple(_) => false,
        };
        match self {
            Wish::Is(name) => is(name),
            Wish::IsNot(name) => !is(name),
            _ => true,
        }
    }

    /// Whether the values of a SELECT's member that is no entity meet it.
    pub fn suits_member(self, schema: &Schema, member: DefinedTypeId) -> bool {
        let is = |name| match (name, schema.domain_of(member)) {
            (TypeName::Defined(id), _) => match schema.domain_of(id) {
                Domain::Select(_, select) => schema.type_chain(member).any(|it| select.types.contains(&it)),
                _ => schema.type_chain(member).any(|it| it == id),
            },
            (TypeName::Simple("REAL" | "NUMBER"), Domain::Plain(Type::Integer | Type::Real | Type::Number)) => true,
            (TypeName::Simple(name), Domain::Plain(plain)) => schema.describe(plain).starts_with(name),
            _ => false,
        };
        match self {
            Wish::Any => true,
            Wish::Is(name) => is(name),
            Wish::IsNot(name) => !is(name),
            Wish::Holding(_) => matches!(schema.domain_of(member), Domain::Plain(Type::Aggregate(_))),
            Wish::New | Wish::Layout(_) => false,
        }
    }
}

impl<'a> Workshop<'a> {
    /// `depth` counts the references and aggregates that lead here from the instance that was asked for.
    pub fn make(&mut self, site: &Site<'a>, wish: Wish, depth: usize) -> Option<Value> {
        let is_declared =
            |id| site.defined_type().is_some_and(|declared| self.schema.type_chain(declared).any(|it| it == id));
        let wish = if matches!(wish, Wish::Is(TypeName::Defined(id)) if is_declared(id)) { Wish::Any } else { wish };
        match site.domain(self.schema) {
            _ if depth > DEPTH_LIMIT => None,
            Domain::Plain(Type::Entity(_) | Type::GenericEntity | Type::Generic) => self.reference(site, wish, depth),
            Domain::Plain(Type::Aggregate(aggregate)) => self.aggregate(site, aggregate, wish, depth),
            Domain::Select(_, select) => self.selected(site, select, wish, depth),
            _ => self.scalar(site),
        }
    }

    /// Whether it may still add references that are not mandatory.
    pub(super) fn has_room(&self, depth: usize) -> bool {
        depth < usize::from(self.mix.depth) && self.population.len() < self.room
    }

    /// The members of a SELECT that are no entities and meet a wish. A wish may also name a specialization of one.
    pub fn typed_members(&self, select: &Select, wish: Wish) -> Vec<DefinedTypeId> {
        let schema = self.schema;
        if let Wish::Is(TypeName::Defined(id)) = wish
            && schema[id].interface.is_visible()
            && schema.type_chain(id).any(|it| select.types.contains(&it))
        {
            return vec![id];
        }
        let is_possible = |id: DefinedTypeId| self.survey.cost(&Type::Defined(id)) < IMPOSSIBLE;
        select.types.iter().copied().filter(|&id| is_possible(id) && wish.suits_member(schema, id)).collect()
    }

    fn selected(&mut self, site: &Site<'a>, select: &Select, wish: Wish, depth: usize) -> Option<Value> {
        let members = self.typed_members(select, wish);
        let wants_entity = members.is_empty()
            || matches!(wish, Wish::Holding(_))
            || (self.has_room(depth) && self.dice.below(members.len() + select.entities.len()) >= members.len());
        if wants_entity && let Some(reference) = self.reference(site, wish, depth) {
            return Some(reference);
        }
        let inner = if matches!(wish, Wish::Holding(_)) { wish } else { Wish::Any };
        let mut members = self.dice.rotation(&members).take(REPEAT_TRIES);
        members.find_map(|&member| self.make(&site.as_member(self.schema, member), inner, depth + 1))
    }

    fn aggregate(&mut self, site: &Site<'a>, declared: &AggregateType, wish: Wish, depth: usize) -> Option<Value> {
        let (element, (least, most)) = (site.element(self.schema)?, site.sizes(self.schema));
        let is_nested = element.aggregate(self.schema).is_some();
        let is_free = self.survey.cost(element.declared) == 0 && !is_nested;
        let needed = least.max(usize::from(wish != Wish::Any));
        if needed > most.min(MEMBER_LIMIT) {
            return None;
        }
        let extra = match usize::from(self.mix.extra_members) {
            // Rules tend to demand that such tuples, coordinates above all, have the same size everywhere.
            _ if is_free && most <= TUPLE_SIZE && (self.mix.extra_members == 0 || !self.dice.one_in(12)) => most,
            _ if depth > usize::from(self.mix.depth) => 0,
            _ if self.is_rich => 2usize.saturating_sub(needed) + usize::from(is_free),
            most => self.dice.below(most + 1),
        };
        let mut members = Vec::new();
        while members.len() < most.min(needed + extra) {
            let is_needed = members.len() < needed;
            if !is_needed && !is_free && !self.has_room(depth) {
                break;
            }
            let wish = if members.is_empty() { wish } else { Wish::Any };
            if declared.optional && wish == Wish::Any && !self.dice.chance(self.mix.optional_values) {
                members.push(Value::Indeterminate);
                continue;
            }
            match self.member(&element, declared, &members, wish, depth + usize::from(is_nested)) {
                Some(member) => members.push(member),
                None if is_needed => return None,
                None => break,
            }
        }
        Some(site.with_members(declared, members))
    }

    /// One that differs from the others, where the aggregate demands that.
    pub(super) fn member(
        &mut self,
        element: &Site<'a>,
        declared: &AggregateType,
        others: &[Value],
        mut wish: Wish,
        depth: usize,
    ) -> Option<Value> {
        let is_distinct = declared.unique || declared.kind == AggregateKind::Set;
        for _ in 0..REPEAT_TRIES {
            let member = self.make(element, wish, depth)?;
            if !is_distinct || !others.iter().any(|other| is_same(other, &member)) {
                return Some(member);
            }
            if wish == Wish::Any && member.as_instance().is_some() {
                wish = Wish::New;
            }
        }
        None
    }
}

/// Near enough to instance equality for stored values. The check that follows each change has the last word.
pub(in crate::generate) fn is_same(first: &Value, second: &Value) -> bool {
    match (first, second) {
        (Value::Instance(first), Value::Instance(second)) => first == second,
        (Value::String(first, _), Value::String(second, _)) | (Value::Binary(first, _), Value::Binary(second, _)) => {
            first == second
        }
        (Value::Enumeration(first, _), Value::Enumeration(second, _)) => first == second,
        (Value::Logical(first, _), Value::Logical(second, _)) => first == second,
        (Value::Aggregate(first), Value::Aggregate(second)) => {
            let (first, second) = (first.items(), second.items());
            first.len() == second.len() && first.iter().zip(second).all(|(first, second)| is_same(first, second))
        }
        _ => first.as_number().is_some_and(|number| second.as_number() == Some(number)),
    }
}
