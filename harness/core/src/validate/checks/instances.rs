//! The constraints on one instance: its WHERE rules, its inverse attributes and the types of its values.

use rustc_hash::FxHashMap;

use super::budgets::InstanceBudget;
use super::checked_types::CheckedTypes;
use super::values::{CheckedAttribute, bound};
use super::{Constraint, ConstraintChecker, is_broken};
use crate::evaluate::{CompiledExpression, EvalError, EvalResult, Evaluator};
use crate::express::{Access, AggregateKind, AttributeId, AttributeKind, Formula, Layout, LayoutId};
use crate::population::{InstanceId, Value};
use crate::validate::constraint::is_bounded_inverse;

/// The checks for each layout, worked out when its first instance is met.
pub(super) type ChecksByLayout<'a> = FxHashMap<LayoutId, LayoutChecks<'a>>;

#[derive(Default)]
pub(super) struct LayoutChecks<'a> {
    where_rules: Vec<(Constraint, &'a Formula, CompiledExpression)>,
    inverses: Vec<AttributeId>,
    /// The attributes whose types need more checks than binding makes. Each has its slot, unless it is derived.
    typed: Vec<(AttributeId, Option<usize>)>,
}

impl<'a> LayoutChecks<'a> {
    fn new(evaluator: &Evaluator<'a>, layout: &Layout) -> Self {
        let (schema, mut checks) = (evaluator.schema, LayoutChecks::default());
        let checked_types = CheckedTypes::of(schema);
        for entity in layout.entities() {
            for (position, rule) in schema[entity].where_rules.iter().enumerate() {
                let compiled = evaluator.compile(&rule.formula.expression);
                checks.where_rules.push((Constraint::EntityWhere(entity, position), &rule.formula, compiled));
            }
            for &id in &schema[entity].attributes {
                let attribute = &schema[id];
                match (&attribute.kind, layout.access(attribute.name, Some(attribute.original))) {
                    _ if is_bounded_inverse(schema, id) => checks.inverses.push(id),
                    (AttributeKind::Explicit { .. }, Some(Access::Slot(slot)))
                        if checked_types.any_in(&attribute.value_type) =>
                    {
                        checks.typed.push((id, Some(slot)))
                    }
                    (AttributeKind::Derived(_), Some(Access::Derived(used)))
                        if used == id && checked_types.rules_in(&attribute.value_type) =>
                    {
                        checks.typed.push((id, None))
                    }
                    _ => {}
                }
            }
        }
        checks
    }
}

impl<'a> ConstraintChecker<'a> {
    pub(super) fn instance(&mut self, id: InstanceId, checks_by_layout: &mut ChecksByLayout<'a>) {
        let (schema, instance) = (self.evaluator.schema, &self.evaluator.population[id]);
        if !instance.has_rules() {
            return;
        }
        let checks = checks_by_layout
            .entry(instance.layout)
            .or_insert_with(|| LayoutChecks::new(&self.evaluator, &schema[instance.layout]));
        for (constraint, formula, compiled) in &checks.where_rules {
            self.check(*constraint, id, |evaluator| {
                evaluator.enter(formula, Value::Instance(id));
                Ok(is_broken(evaluator.run(compiled)?)?.then(String::new))
            });
        }
        for &inverse in if instance.is_broken() { &[] } else { &checks.inverses[..] } {
            self.check(Constraint::Inverse(inverse), id, |evaluator| inverse_fault(evaluator, inverse, id));
        }
        let first_violation = self.checked.violations.len();
        for &(attribute, slot) in &checks.typed {
            let is_unreadable = slot.is_some_and(|slot| instance.is_unreadable(slot));
            let context = CheckedAttribute { instance: id, attribute, is_unreadable, first_violation };
            match slot {
                Some(slot) => self.value(&instance.values[slot], &schema[attribute].value_type, context),
                None => self.derived_value(context),
            }
        }
    }

    /// Runs one check within its step budget, and records the result. `fault` returns the detail of a violation, if
    /// there is one.
    pub(super) fn check(
        &mut self,
        constraint: Constraint,
        id: InstanceId,
        fault: impl FnOnce(&mut Evaluator<'a>) -> EvalResult<Option<String>>,
    ) {
        // The rule of a type runs once for each member of an aggregate, and those runs share the steps of one instance.
        if self.exhausted.contains(&(constraint, id)) {
            return self.record_unevaluated(constraint, Some(id), EvalError::StepLimit);
        }
        if self.budgets.is_given_up(constraint, Some(id)) {
            return;
        }
        let fault = fault(&mut self.evaluator);
        let steps = self.evaluator.take_steps_spent();
        let steps = if fault.as_ref().is_err_and(EvalError::is_limit) { u64::MAX } else { steps };
        if self.budgets.spend(constraint, id, steps) == InstanceBudget::UsedUp {
            self.exhausted.retain(|&(_, instance)| instance == id);
            self.exhausted.push((constraint, id));
        }
        match fault {
            Ok(None) => {}
            Ok(Some(detail)) => self.violated(constraint, Some(id), detail),
            Err(error) => self.record_unevaluated(constraint, Some(id), error),
        }
    }
}

fn inverse_fault(evaluator: &mut Evaluator<'_>, inverse: AttributeId, id: InstanceId) -> EvalResult<Option<String>> {
    let schema = evaluator.schema;
    let (lower, upper) = match schema.aggregate_type(&schema[inverse].value_type) {
        Some(aggregate) => (bound(evaluator, &aggregate.lower, id)?, bound(evaluator, &aggregate.upper, id)?),
        None => (Some(1), Some(1)),
    };
    evaluator.enter_bulk_work();
    let members = evaluator.inverse_members(inverse, &Value::Instance(id))?;
    let AttributeKind::Inverse { entity, attribute } = schema[inverse].kind else { return Ok(None) };
    let (count, population) = (members.len(), evaluator.population);
    Ok(AggregateKind::Bag.size_demand(count, lower, upper).map(|demand| {
        let (this, entity, attribute) =
            (population.this_instance(Some(id)), schema[entity].name, schema[attribute].name);
        let users = population.show(&Value::instances(AggregateKind::Bag, members));
        let found = match count {
            0 => "none does".to_owned(),
            1 => format!("1 does: {users}"),
            _ => format!("{count} do: {users}"),
        };
        format!("{demand} {entity} must refer to {this} in its {attribute}, but {found}")
    }))
}
