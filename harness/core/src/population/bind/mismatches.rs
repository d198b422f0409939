//! Says why a parameter does not fit its attribute.

use super::values::AttributeContext;
use super::{Binder, BindingFault, BindingFaultKind};
use crate::express::{Domain, Type};
use crate::part21::Parameter;
use crate::population::Value;
use crate::text::shortened;

use FaultScope::{AnySchema, ThisSchema};

/// In which schemas a value is a fault.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FaultScope {
    /// A larger schema might allow the value, for example by extending a SELECT.
    ThisSchema,
    AnySchema,
}

impl Binder<'_> {
    pub(super) fn mismatch(&self, parameter: Parameter<'_>, declared: &Type, context: &mut AttributeContext) -> Value {
        self.report_mismatch(&parameter, declared, context);
        self.note_unknown_use(context.instance, parameter, context.log);
        Value::Indeterminate
    }

    pub(super) fn report_mismatch(&self, parameter: &Parameter<'_>, declared: &Type, context: &mut AttributeContext) {
        let (expected, found) = (self.schema.describe(declared), self.show(parameter));
        let (scope, fault) = match (self.schema.domain(declared), parameter) {
            (Domain::Select(..), Parameter::Reference(_) | Parameter::Typed(..)) => {
                (ThisSchema, format!("has {found}, which is not among the types that it allows ({expected})"))
            }
            (Domain::Select(..), Parameter::Unset | Parameter::Derived) => {
                (AnySchema, format!("needs {expected}, but has {found}"))
            }
            (Domain::Select(..), _) => (
                AnySchema,
                format!(
                    "has {found}, but needs an instance or a value with its type, as TYPE_NAME(value), that {expected} allows"
                ),
            ),
            (Domain::Enumeration(_, choices), Parameter::Enumeration(_)) => {
                let items: Vec<_> = choices.items.iter().map(|item| item.as_str()).collect();
                (
                    ThisSchema,
                    format!("has {found}, which is no item of {expected} ({})", shortened(&items.join(", "), 120)),
                )
            }
            (Domain::Plain(plain), _) if matches!(declared, Type::Defined(_)) => {
                (AnySchema, format!("needs {expected} ({}), but has {found}", self.schema.describe(plain)))
            }
            _ => (AnySchema, format!("needs {expected}, but has {found}")),
        };
        self.report_unreadable(context, scope, fault);
    }

    pub(super) fn report_unreadable(&self, context: &mut AttributeContext, scope: FaultScope, fault: String) {
        context.is_unreadable = true;
        self.report(context, scope, fault);
    }

    pub(super) fn report(&self, context: &mut AttributeContext, scope: FaultScope, fault: String) {
        if !std::mem::replace(&mut context.is_reported, true) {
            let message = format!("{} {fault}", self.schema.attribute_path(context.declaration));
            let attribute = Some(context.declaration);
            context.log.faults.push(BindingFault {
                kind: BindingFaultKind::Attribute,
                instance: context.instance,
                attribute,
                message,
                depends_on_schema: scope == ThisSchema,
            });
        }
    }

    pub(super) fn show(&self, parameter: &Parameter<'_>) -> String {
        match parameter {
            Parameter::Unset => "$".to_owned(),
            Parameter::Derived => "*".to_owned(),
            Parameter::External => "an external value".to_owned(),
            Parameter::Integer(integer) => format!("the integer {integer}"),
            Parameter::Real(real) => format!("the real {real:?}"),
            Parameter::String(text) => format!("the string '{}'", shortened(text, 40)),
            Parameter::Binary(_) => "a binary".to_owned(),
            Parameter::Enumeration(keyword) => format!(".{}.", self.document.keyword(*keyword)),
            Parameter::Typed(keyword, _) => format!("a value typed {}", self.document.keyword(*keyword)),
            Parameter::List(_) => "a list".to_owned(),
            Parameter::Reference(name) => match self.names.get(*name) {
                Some(target) => format!("#{name} ({})", self.schema.layout_name(self.record_types.of(target).layout)),
                None => format!("#{name}"),
            },
        }
    }
}
