//! Binds one parameter to the type of its attribute (ISO 10303-21, 12.1).

use super::mismatches::FaultScope::{AnySchema, ThisSchema};
use super::{Binder, BindingLog};
use crate::express::{AggregateType, AttributeId, DefinedTypeId, Domain, Logical, Select, Slot, Type, Width};
use crate::part21::{Parameter, Parameters, ValueName};
use crate::population::{Aggregate, InstanceId, Tag, Value};

/// The attribute being bound.
pub(super) struct AttributeContext<'n> {
    pub instance: InstanceId,
    pub declaration: AttributeId,
    pub log: &'n mut BindingLog,
    /// The name of the parameter or member that is being bound, if it is written by name.
    pub value_name: Option<ValueName>,
    pub is_unreadable: bool,
    /// A fault has been reported. One is enough for an attribute, however many of its members are wrong.
    pub is_reported: bool,
}

impl Binder<'_> {
    /// Returns the value of one slot, and whether any of it was unreadable.
    pub(super) fn slot(
        &self,
        instance: InstanceId,
        slot: &Slot,
        parameter: Parameter<'_>,
        value_name: Option<ValueName>,
        log: &mut BindingLog,
    ) -> (Value, bool) {
        let mut context = AttributeContext {
            instance,
            declaration: slot.attribute,
            log,
            value_name,
            is_unreadable: false,
            is_reported: false,
        };
        let mut value = Value::Indeterminate;
        match (&parameter, slot.is_derived) {
            (Parameter::Derived, true) => {}
            (Parameter::Unset, false) if slot.optional => {}
            (_, true) => {
                self.report(
                    &mut context,
                    ThisSchema,
                    format!(
                        "is computed in this kind of instance, so it must be written *, not {}",
                        self.show(&parameter)
                    ),
                );
                self.note_unknown_use(instance, parameter, context.log);
            }
            (Parameter::Derived, false) => {
                self.report_unreadable(
                    &mut context,
                    ThisSchema,
                    "is written *, which is only for a computed value, but this kind of instance does not compute it"
                        .to_owned(),
                );
            }
            (Parameter::Unset, false) => {
                if self.schema[slot.attribute].is_optional() {
                    let mut declarations = slot.declarations.iter().copied();
                    context.declaration =
                        declarations.find(|&it| !self.schema[it].is_optional()).unwrap_or(slot.attribute);
                }
                self.report_unreadable(&mut context, AnySchema, "must have a value, but is unset ($)".to_owned());
            }
            _ => value = self.declared_value(slot, parameter, &mut context),
        }
        (value, context.is_unreadable)
    }

    pub(super) fn value(&self, parameter: Parameter<'_>, declared: &Type, context: &mut AttributeContext) -> Value {
        let tag = tag_of(declared);
        match (self.schema.domain(declared), parameter) {
            (domain, Parameter::Reference(name)) => self.reference(name, declared, domain, context),
            (_, Parameter::External) => self.named_value(declared, context),
            (Domain::Plain(Type::Real | Type::Number), Parameter::Real(real)) => Value::Real(real, tag),
            (Domain::Plain(Type::Integer | Type::Number), Parameter::Integer(integer)) => Value::Integer(integer, tag),
            (Domain::Plain(Type::Real), Parameter::Integer(integer)) => {
                self.report(
                    context,
                    AnySchema,
                    format!("is a REAL, but has the integer {integer}; a real needs its point: {integer}."),
                );
                Value::Real(integer as f64, tag)
            }
            (Domain::Plain(Type::String(width)), Parameter::String(text)) => {
                self.check_width(width.as_deref(), text, "characters", context);
                Value::String(text.into(), tag)
            }
            (Domain::Plain(Type::Binary(width)), Parameter::Binary(bits)) => {
                self.check_width(width.as_deref(), bits, "bits", context);
                Value::Binary(bits.into(), tag)
            }
            (Domain::Plain(logical @ (Type::Boolean | Type::Logical)), Parameter::Enumeration(keyword)) => {
                match (self.document.keyword(keyword), logical) {
                    ("T", _) => Value::Logical(Logical::True, tag),
                    ("F", _) => Value::Logical(Logical::False, tag),
                    ("U", Type::Logical) => Value::Logical(Logical::Unknown, tag),
                    _ => self.mismatch(Parameter::Enumeration(keyword), declared, context),
                }
            }
            (Domain::Enumeration(_, choices), Parameter::Enumeration(keyword))
                if choices.items.contains(&self.keyword(keyword).0) =>
            {
                Value::Enumeration(self.keyword(keyword).0, tag)
            }
            (Domain::Plain(Type::Aggregate(aggregate)), Parameter::List(members)) => self
                .aggregate(members, aggregate, context, |member, context| {
                    self.value(member, &aggregate.element, context)
                })
                .tagged(tag),
            (Domain::Select(_, select), Parameter::Typed(keyword, inner)) => {
                match (self.keyword(keyword).1, inner.clone().next()) {
                    (Some(member), Some(parameter)) if self.is_typed_member(member, select) => {
                        self.value(parameter, &Type::Defined(member), context)
                    }
                    _ => self.mismatch(Parameter::Typed(keyword, inner), declared, context),
                }
            }
            (_, parameter) => self.mismatch(parameter, declared, context),
        }
    }

    pub(super) fn is_typed_member(&self, named: DefinedTypeId, select: &Select) -> bool {
        let renames_select = || self.schema.type_chain(named).nth(1).is_some() && select.nested.contains(&named);
        let is_listed = self.schema.type_chain(named).any(|general| select.types.binary_search(&general).is_ok());
        self.schema[named].interface.is_visible() && (is_listed || renames_select())
    }

    fn reference(&self, name: u64, declared: &Type, domain: Domain<'_>, context: &mut AttributeContext) -> Value {
        let Some(target) = self.names.get(name) else {
            self.note_missing(context.instance, name, &self.schema[context.declaration].name, context.log);
            context.is_unreadable = true;
            return Value::Indeterminate;
        };
        let record_type = self.record_types.of(target);
        let layout = &self.schema[record_type.layout];
        let fits = match domain {
            Domain::Plain(Type::Entity(entity)) => layout.is_a(*entity),
            Domain::Plain(Type::GenericEntity | Type::Generic) => true,
            Domain::Select(_, select) => layout.is_in(select),
            _ => return self.mismatch(Parameter::Reference(name), declared, context),
        };
        if !record_type.is_checkable || self.names.is_repeated(name) {
            context.is_unreadable = true;
        } else if !fits {
            self.report_mismatch(&Parameter::Reference(name), declared, context);
        }
        Value::Instance(target)
    }

    pub(super) fn aggregate<'p>(
        &self,
        members: Parameters<'p>,
        declared: &AggregateType,
        context: &mut AttributeContext,
        member_value: impl Fn(Parameter<'p>, &mut AttributeContext) -> Value,
    ) -> Value {
        let items = members.with_names().map(|(member, name)| match member {
            Parameter::Unset if declared.optional => Value::Indeterminate,
            member => {
                context.value_name = name;
                member_value(member, context)
            }
        });
        let aggregate = Aggregate::new(declared.kind, items.collect());
        self.bounded(aggregate, declared, context)
    }

    /// Gives an aggregate its declared bounds, and checks its size against them.
    pub(super) fn bounded(
        &self,
        mut aggregate: Aggregate,
        declared: &AggregateType,
        context: &mut AttributeContext,
    ) -> Value {
        let (lower, upper) = (declared.lower.fixed(), declared.upper.fixed());
        (aggregate.lower, aggregate.upper) = (lower.unwrap_or(aggregate.lower), upper);
        if let Some(fault) = declared.kind.size_fault(aggregate.items().len(), lower, upper) {
            self.report(context, AnySchema, fault);
        }
        aggregate.into()
    }

    pub(super) fn check_width(&self, width: Option<&Width>, text: &str, unit: &str, context: &mut AttributeContext) {
        if let Some(width) = width
            && let Some(fault) = width.width.fixed().and_then(|limit| width.fault(limit, text, unit))
        {
            self.report(context, AnySchema, fault);
        }
    }
}

pub(super) fn tag_of(declared: &Type) -> Tag {
    match declared {
        Type::Defined(defined_type) => Tag::of(*defined_type),
        _ => Tag::NONE,
    }
}
