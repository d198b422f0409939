//! The value of an attribute that subtypes may redeclare: it is written as first declared, and must fit every type.

use std::mem::discriminant;

use super::Binder;
use super::values::{Site, tag_of};
use crate::express::{AggregateKind, DefinedTypeId, Domain, Select, Slot, Type};
use crate::part21::{Keyword, Parameter, Parameters};
use crate::population::{Tag, Value};

impl Binder<'_> {
    pub(super) fn declared_value(&self, slot: &Slot, parameter: Parameter<'_>, site: &mut Site) -> Value {
        let original = &self.schema[slot.written_as].value_type;
        site.declaration = slot.written_as;
        if slot.declarations == [slot.written_as] {
            return self.value(parameter, original, site);
        }
        if let Some((named, inner)) = self.typed_as_redeclared(slot, &parameter) {
            site.declaration = slot.declarations[0];
            return self.value(inner, &Type::Defined(named), site);
        }
        let mut value = self.value(parameter.clone(), original, site);
        for &declaration in slot.declarations.iter().filter(|&&declaration| declaration != slot.written_as) {
            if !site.is_flawed {
                site.declaration = declaration;
                let narrowed = self.narrowed(parameter.clone(), original, &self.schema[declaration].value_type, site);
                value = if site.is_flawed { value } else { narrowed };
            }
        }
        value
    }

    /// The type and content of a typed parameter that names the redeclared type, where the original SELECT lacks it.
    fn typed_as_redeclared<'p>(
        &self,
        slot: &Slot,
        parameter: &Parameter<'p>,
    ) -> Option<(DefinedTypeId, Parameter<'p>)> {
        let Parameter::Typed(keyword, inner) = parameter else { return None };
        let Domain::Select(_, original) = self.schema.domain(&self.schema[slot.written_as].value_type) else {
            return None;
        };
        let named = self.keyword(*keyword).1.filter(|&named| !self.is_typed_member(named, original))?;
        let admits = |narrower: &Type| match (self.schema.domain(narrower), narrower) {
            (Domain::Select(_, select), _) => self.is_typed_member(named, select),
            (_, Type::Defined(id)) => self.schema.specializes(named, *id),
            _ => false,
        };
        let is_admitted = slot.declarations.iter().all(|&declaration| admits(&self.schema[declaration].value_type));
        is_admitted.then_some((named, inner.clone().next()?))
    }

    fn narrowed(&self, parameter: Parameter<'_>, original: &Type, narrower: &Type, site: &mut Site) -> Value {
        match (parameter, self.schema.domain(original), self.schema.domain(narrower)) {
            (
                Parameter::List(members),
                Domain::Plain(Type::Aggregate(original)),
                Domain::Plain(Type::Aggregate(aggregate)),
            ) => {
                let member =
                    |member, site: &mut Site| self.narrowed(member, &original.element, &aggregate.element, site);
                self.aggregate(members, aggregate, site, member).tagged(tag_of(narrower))
            }
            // A NUMBER is written as a real, also where a subtype makes it an INTEGER.
            (Parameter::Real(real), Domain::Plain(Type::Number | Type::Real), Domain::Plain(Type::Integer)) => {
                let whole = Value::from(real).as_integer().map_or(Parameter::Real(real), Parameter::Integer);
                self.value(whole, narrower, site)
            }
            (Parameter::Typed(keyword, inner), Domain::Select(_, select), _) => {
                self.narrowed_member(keyword, inner, select, narrower, site)
            }
            // A plain type narrowed to a SELECT: the value does not say which member it is.
            (parameter, _, Domain::Select(..)) if !matches!(parameter, Parameter::Reference(_)) => {
                self.value(parameter, original, site)
            }
            (parameter, ..) => self.value(parameter, narrower, site),
        }
    }

    /// A typed parameter that fits the SELECT `original`, against the type that takes its place.
    fn narrowed_member(
        &self,
        keyword: Keyword,
        inner: Parameters<'_>,
        original: &Select,
        narrower: &Type,
        site: &mut Site,
    ) -> Value {
        let (schema, typed) = (self.schema, Parameter::Typed(keyword, inner.clone()));
        let (Some(named), Some(content)) = (self.keyword(keyword).1, inner.clone().next()) else {
            return self.mismatch(typed, narrower, site);
        };
        let written = Type::Defined(named);
        let candidates = match (schema.domain(narrower), schema.domain_of(named)) {
            (Domain::Select(_, select), _) if self.is_typed_member(named, select) => {
                return self.value(typed, narrower, site);
            }
            // The name is that of a type which renames a SELECT, and the member's follows.
            (_, Domain::Select(..)) => return self.narrowed(content, &written, narrower, site),
            (Domain::Select(_, select), _) => select.types.iter().map(|&member| Type::Defined(member)).collect(),
            _ => vec![narrower.clone()],
        };
        let tag_under = |candidate: &Type| match *candidate {
            Type::Defined(id) if schema.specializes(named, id) => Some(named),
            Type::Defined(id) if schema.specializes(id, named) => Some(id),
            // It is, or is defined as, another member.
            Type::Defined(id) if self.is_typed_member(id, original) => None,
            // Official schemas also narrow a member by a type that only has its form, such as another LIST.
            _ => self.has_form_of(candidate, &written).then_some(named),
        };
        match candidates.iter().find_map(|candidate| Some((candidate, tag_under(candidate)?))) {
            Some((candidate, tag)) => self.narrowed(content, &written, candidate, site).tagged(Tag::of(tag)),
            None => self.mismatch(typed, narrower, site),
        }
    }

    /// Whether values of `special` are of the same simple type or kind of aggregate as `general`, or a narrower (9.2.7).
    fn has_form_of(&self, special: &Type, general: &Type) -> bool {
        match (self.schema.domain(special), self.schema.domain(general)) {
            (Domain::Plain(Type::Aggregate(special)), Domain::Plain(Type::Aggregate(general))) => {
                special.kind == general.kind || (special.kind, general.kind) == (AggregateKind::Set, AggregateKind::Bag)
            }
            (Domain::Plain(Type::Integer | Type::Real), Domain::Plain(Type::Real | Type::Number))
            | (Domain::Plain(Type::Boolean), Domain::Plain(Type::Logical)) => true,
            (Domain::Plain(special), Domain::Plain(general)) => discriminant(special) == discriminant(general),
            _ => false,
        }
    }
}
