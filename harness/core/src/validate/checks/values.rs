//! Checks what a type requires of a value beyond its form: WHERE rules, distinct members and computed bounds.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::checked_types::{CheckedTypes, has_computed_bound, is_distinct};
use super::{Constraint, ConstraintChecker, Violation, is_broken};
use crate::evaluate::{Equality, EvalError, EvalResult, Evaluator};
use crate::express::{AggregateKind, AggregateType, AttributeId, Bound, DefinedTypeId, Domain, NamedType};
use crate::express::{Select, Type, Underlying, Width, with_stack};
use crate::population::{Aggregate, InstanceId, Value};

/// The attribute whose value is being checked.
#[derive(Clone, Copy)]
pub(super) struct CheckedAttribute {
    pub instance: InstanceId,
    pub attribute: AttributeId,
    /// Binding could not read all of the attribute's value.
    pub is_unreadable: bool,
    /// The index of the first violation among this instance's values.
    pub first_violation: usize,
}

/// For each nested SELECT met so far, the rules that a value breaks as its member. An entry is `None` while it is being
/// worked out, which stops cycles.
type BrokenRulesBySelect = FxHashMap<DefinedTypeId, Option<Vec<Constraint>>>;

impl ConstraintChecker<'_> {
    /// Checks a derived value against the WHERE rules of its type. Its size and members are not checked, since the
    /// schema decides those and not the file.
    pub(super) fn derived_value(&mut self, context: CheckedAttribute) {
        let attribute = &self.evaluator.schema[context.attribute];
        let mut value = Value::Indeterminate;
        self.check(Constraint::Attribute(context.attribute), context.instance, |evaluator| {
            evaluator.enter_frameless();
            value =
                evaluator.attribute(&Value::Instance(context.instance), attribute.name, Some(attribute.original))?;
            Ok(None)
        });
        self.value(&value, &attribute.value_type, context);
    }

    pub(super) fn value(&mut self, value: &Value, declared: &Type, context: CheckedAttribute) {
        let schema = self.evaluator.schema;
        if !value.exists() {
            return;
        }
        if let Type::Defined(id) = declared {
            for broken in self.broken_rules(value, *id, context, &mut BrokenRulesBySelect::default()) {
                let detail = schema[context.attribute].name.to_string();
                self.report(
                    Violation { constraint: broken, instance: Some(context.instance), subject: value.clone(), detail },
                    context,
                );
            }
        }
        match (schema.domain(declared), value) {
            (Domain::Select(..), _) => {
                if let Some(member) =
                    value.tag().get().filter(|&it| !matches!(schema.domain_of(it), Domain::Select(..)))
                {
                    self.value(value, &Type::Defined(member), context);
                }
            }
            (Domain::Plain(Type::Aggregate(declared)), Value::Aggregate(aggregate)) => {
                self.check_size_and_members(context, |evaluator| {
                    aggregate_fault(evaluator, aggregate, declared, context.instance)
                });
                if CheckedTypes::of(schema).any_in(&declared.element) {
                    with_stack(|| {
                        aggregate.items().iter().for_each(|item| self.value(item, &declared.element, context))
                    });
                }
            }
            (Domain::Plain(Type::String(Some(width))), Value::String(text, _)) => {
                self.check_size_and_members(context, |evaluator| {
                    width_fault(evaluator, width, text, "characters", context.instance)
                });
            }
            (Domain::Plain(Type::Binary(Some(width))), Value::Binary(bits, _)) => {
                self.check_size_and_members(context, |evaluator| {
                    width_fault(evaluator, width, bits, "bits", context.instance)
                });
            }
            _ => {}
        }
    }

    fn check_size_and_members(
        &mut self,
        context: CheckedAttribute,
        fault: impl FnOnce(&mut Evaluator<'_>) -> EvalResult<Option<String>>,
    ) {
        let (schema, constraint) = (self.evaluator.schema, Constraint::Attribute(context.attribute));
        let original = schema[context.attribute].original;
        let is_reported = |it: &Violation| matches!(it.constraint, Constraint::Attribute(other) if schema[other].original == original);
        if schema[context.attribute].is_explicit()
            && !self.checked.violations[context.first_violation..].iter().any(is_reported)
        {
            let described = |fault| format!("{} {fault}", schema.attribute_path(context.attribute));
            self.check(constraint, context.instance, |evaluator| Ok(fault(evaluator)?.map(described)));
        }
    }

    /// One finding for each rule and instance is enough, however many of its values break the rule.
    fn report(&mut self, violation: Violation, context: CheckedAttribute) {
        if self.checked.violations[context.first_violation..]
            .iter()
            .all(|earlier| earlier.constraint != violation.constraint)
        {
            self.checked.violations.push(violation);
        }
    }

    /// The rules of a defined type, and of those that it is made of, that the value breaks.
    fn broken_rules(
        &mut self,
        value: &Value,
        id: DefinedTypeId,
        context: CheckedAttribute,
        by_select: &mut BrokenRulesBySelect,
    ) -> Vec<Constraint> {
        let schema = self.evaluator.schema;
        // The unreadable part may be the target of this reference, or a member of this aggregate.
        let is_unsure = context.is_unreadable && matches!(value, Value::Instance(_) | Value::Aggregate(_));
        let mut broken = Vec::new();
        for id in schema.type_chain(id) {
            for (position, rule) in schema[id].where_rules.iter().enumerate() {
                let constraint = Constraint::TypeWhere(id, position);
                self.check(constraint, context.instance, |evaluator| {
                    if is_unsure {
                        return Err(EvalError::UnreadableValue);
                    }
                    if is_broken(evaluator.formula(&rule.formula, value.clone())?)? {
                        broken.push(constraint);
                    }
                    Ok(None)
                });
            }
            if let Underlying::Select(select) = &schema[id].underlying
                && CheckedTypes::of(schema).has_nested_rules(id)
            {
                broken.extend(with_stack(|| self.broken_nested_rules(value, select, context, by_select)));
            }
        }
        broken
    }

    /// A value may belong to a SELECT through several nested SELECTs. It is enough that it keeps the rules of one of
    /// them.
    fn broken_nested_rules(
        &mut self,
        value: &Value,
        select: &Select,
        context: CheckedAttribute,
        by_select: &mut BrokenRulesBySelect,
    ) -> Vec<Constraint> {
        let schema = self.evaluator.schema;
        let mut first_broken = Vec::new();
        for &item in &select.choices.items {
            let broken = match item {
                NamedType::Entity(entity) if self.evaluator.is_a(value, entity) => Vec::new(),
                NamedType::Defined(id) => match schema.domain_of(id) {
                    Domain::Select(inner, _) if self.evaluator.has_defined_type(value, inner) => {
                        if let Entry::Vacant(entry) = by_select.entry(id) {
                            entry.insert(None);
                            let broken = self.broken_rules(value, id, context, by_select);
                            by_select.insert(id, Some(broken));
                        }
                        let Some(broken) = &by_select[&id] else { continue };
                        broken.clone()
                    }
                    _ if self.evaluator.has_defined_type(value, id) => Vec::new(),
                    _ => continue,
                },
                _ => continue,
            };
            if broken.is_empty() {
                return broken;
            } else if first_broken.is_empty() {
                first_broken = broken;
            }
        }
        first_broken
    }
}

fn aggregate_fault(
    evaluator: &mut Evaluator<'_>,
    value: &Aggregate,
    declared: &AggregateType,
    owner: InstanceId,
) -> EvalResult<Option<String>> {
    let items = value.items();
    if has_computed_bound(declared) {
        // Binding has already checked a fixed bound, except for an ARRAY, whose size depends on both bounds.
        let mut open_bound = |it: &Bound| match it {
            Bound::Fixed(_) if declared.kind != AggregateKind::Array => Ok(None),
            _ => bound(evaluator, it, owner),
        };
        let (lower, upper) = (open_bound(&declared.lower)?, open_bound(&declared.upper)?);
        if let Some(fault) = declared.kind.size_fault(items.len(), lower, upper) {
            return Ok(Some(fault));
        }
    }
    if !is_distinct(declared) || items.len() < 2 {
        return Ok(None);
    }
    evaluator.enter_bulk_work();
    let repeats = evaluator.repeats(Equality::of_members(evaluator.schema, declared), items)?;
    let described = |(later, _): &(usize, _)| {
        format!("has {} twice, but its members must differ", evaluator.population.show(&items[*later]))
    };
    Ok(repeats.first().map(described))
}

fn width_fault(
    evaluator: &mut Evaluator<'_>,
    width: &Width,
    text: &str,
    unit: &str,
    owner: InstanceId,
) -> EvalResult<Option<String>> {
    let Bound::Computed(_) = width.width else { return Ok(None) };
    Ok(bound(evaluator, &width.width, owner)?.and_then(|limit| width.fault(limit, text, unit)))
}

pub(super) fn bound(evaluator: &mut Evaluator<'_>, bound: &Bound, owner: InstanceId) -> EvalResult<Option<i64>> {
    match bound {
        Bound::Computed(formula) => Ok(evaluator.formula(formula, Value::Instance(owner))?.as_integer()),
        _ => Ok(bound.fixed()),
    }
}
