//! Operands, arguments, assignments and results whose types can have no value in common with what is needed.

mod attributes;
pub(super) mod compatibility;
mod operands;

use super::checker::Checker;
use crate::express::*;
use compatibility::{Sort, admits, are_compatible};

pub(super) fn check(checker: &Checker) {
    let schema = checker.schema;
    let attributes = attributes::Owners::new(schema);
    for (outermost, algorithm) in checker.expressions() {
        for expression in outermost.descendants() {
            checker.check_operands(expression);
            attributes.check(checker, expression);
            checker.check_extent(expression, algorithm);
        }
    }
    let global_rules = checker.algorithms().flat_map(|id| &schema[id].where_rules);
    checker.domain_rules().chain(global_rules).for_each(|rule| checker.expect_logical(&rule.formula.expression));
    checker.derivations().for_each(|(formula, declared)| checker.expect_type(&formula.expression, declared));
    for id in checker.algorithms() {
        schema[id].statements().for_each(|statement| checker.check_statement(statement, &schema[id]));
    }
}

impl Checker<'_> {
    fn check_statement(&self, statement: &Statement, algorithm: &Algorithm) {
        match (&statement.kind, &algorithm.kind) {
            (StatementKind::Assign { target, value }, _) => self.expect_type(value, &target.static_type),
            (StatementKind::Case { selector, actions, .. }, _) => {
                for label in actions.iter().flat_map(|(labels, _)| labels) {
                    self.expect_comparable(label, &selector.static_type, selector, label.location);
                }
            }
            (StatementKind::If { condition, .. }, _) => self.expect_logical(condition),
            (StatementKind::Call(Procedure::Declared(id), arguments), _) => self.expect_arguments(*id, arguments),
            (StatementKind::Call(_, arguments), _) => self.expect_aggregate(&arguments[0]),
            (StatementKind::Repeat(repeat), _) => {
                repeat.increment.iter().flat_map(|it| [&it.first, &it.last]).for_each(|it| self.expect_number(it));
                repeat.while_condition.iter().chain(&repeat.until_condition).for_each(|it| self.expect_logical(it));
            }
            (StatementKind::Return(Some(value)), AlgorithmKind::Function { result }) => self.expect_type(value, result),
            _ => {}
        }
    }

    /// 9.6: an entity's name stands for its instances only in a rule that lists it.
    fn check_extent(&self, expression: &Expression, holder: Option<AlgorithmId>) {
        let ExpressionKind::Extent(entity) = expression.kind else { return };
        let lists_it = |id: AlgorithmId| matches!(&self.schema[id].kind, AlgorithmKind::Rule { entities } if entities.contains(&entity));
        if !std::iter::successors(holder, |&id| self.schema[id].parent).any(lists_it) {
            let message = format!(
                "{} is an entity, and stands for its instances only in a RULE FOR it",
                self.schema[entity].name
            );
            self.warn("wrong-kind", expression.location, message);
        }
    }

    fn expect_arguments(&self, called: AlgorithmId, arguments: &[Expression]) {
        for (argument, parameter) in arguments.iter().zip(self.schema[called].parameters()) {
            self.expect_type(argument, &parameter.value_type);
        }
    }

    fn expect_type(&self, value: &Expression, needed: &Type) {
        match (&value.kind, self.schema.aggregate_type(needed)) {
            (ExpressionKind::Aggregate(members), Some(aggregate)) => {
                members.iter().for_each(|(member, _)| with_stack(|| self.expect_type(member, &aggregate.element)));
            }
            _ if self.fits(value, needed) => {}
            _ => self.mismatch(value, &self.type_name(needed)),
        }
    }

    fn expect_logical(&self, value: &Expression) {
        self.expect_sort(value, "a LOGICAL", |sort| matches!(sort, Sort::Logical));
    }

    fn expect_number(&self, value: &Expression) {
        self.expect_sort(value, "a number", |sort| matches!(sort, Sort::Number));
    }

    fn expect_string(&self, value: &Expression) {
        self.expect_sort(value, "a STRING", |sort| matches!(sort, Sort::String));
    }

    fn expect_aggregate(&self, value: &Expression) {
        self.expect_sort(value, "an aggregate", |sort| matches!(sort, Sort::Aggregate(_)));
    }

    fn expect_sort(&self, value: &Expression, needed: &str, is_wanted: impl Fn(Sort) -> bool) {
        if !admits(self.schema, &value.static_type, is_wanted) {
            self.mismatch(value, needed);
        }
    }

    fn mismatch(&self, value: &Expression, needed: &str) {
        let message = format!("{}, where {needed} is needed", self.typed(value));
        self.warn("type-mismatch", value.location, message);
    }

    /// `other` has the type `needed`, or is an aggregate of it.
    fn expect_comparable(&self, value: &Expression, needed: &Type, other: &Expression, at: Location) {
        let is_literal = matches!(other.kind, ExpressionKind::EnumerationItem(..) | ExpressionKind::Aggregate(_));
        let is_whole = std::ptr::eq(needed, &other.static_type);
        if !(if is_literal && is_whole { self.fits(other, &value.static_type) } else { self.fits(value, needed) }) {
            let message = format!("{}, but {}", self.typed(value), self.typed(other));
            self.warn("incompatible-comparison", at, message);
        }
    }

    /// Whether the value may be one of the type. An item or an initializer says more than its type does.
    fn fits(&self, value: &Expression, needed: &Type) -> bool {
        match &value.kind {
            ExpressionKind::EnumerationItem(_, item) => admits(
                self.schema,
                needed,
                |sort| matches!(sort, Sort::Enumeration(it) if it.extensible || it.items.contains(item)),
            ),
            ExpressionKind::Aggregate(members) => admits(self.schema, needed, |sort| {
                let Sort::Aggregate(aggregate) = sort else { return false };
                members.iter().all(|(member, _)| with_stack(|| self.fits(member, &aggregate.element)))
            }),
            _ => are_compatible(self.schema, &value.static_type, needed),
        }
    }

    /// Such as "`x.name` is of type label (STRING)".
    pub fn typed(&self, value: &Expression) -> String {
        let value_type = match &value.kind {
            ExpressionKind::Aggregate(members) if !members.is_empty() => {
                Type::aggregate_of(AggregateKind::Any, members[0].0.static_type.clone())
            }
            _ => value.static_type.clone(),
        };
        format!("{} is of type {}", self.quote(value.location), self.type_name(&value_type))
    }

    pub fn type_name(&self, value_type: &Type) -> String {
        let name = self.schema.describe(value_type).replace(" [0:?]", "");
        match (value_type, self.schema.domain(value_type)) {
            (Type::Defined(_), Domain::Plain(plain)) => format!("{name} ({})", self.schema.describe(plain)),
            _ => name,
        }
    }
}
