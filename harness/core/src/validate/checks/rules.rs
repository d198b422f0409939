//! Checks global rules (ISO 10303-11, 9.6), and finds the instances that break them.

use super::{Constraint, ConstraintChecker, is_broken};
use crate::evaluate::{EvalError, EvalResult, Evaluator};
use crate::express::{
    Algorithm, AlgorithmId, BinaryOperator, Builtin, Expression, ExpressionKind, Logical, Schema, StatementKind,
    UnaryOperator,
};
use crate::population::Value;

/// The instances that make a clause false. They are known if the clause says that some aggregate must be empty.
#[derive(Clone, Copy)]
pub enum Violators<'a> {
    /// The members of this aggregate.
    Members(&'a Expression),
    /// The elements of `source` for which `condition` is TRUE. If `wanted` is false, those for which it is not TRUE.
    Query { variable: usize, source: &'a Expression, condition: &'a Expression, wanted: bool },
}

impl Violators<'_> {
    /// Whether the violators can be found without running the rule's statements.
    fn needs_no_variable(self, schema: &Schema) -> bool {
        let reads_only = |part: &Expression, own: Option<usize>| {
            part.free_variables(schema).is_some_and(|free| free.iter().all(|&slot| Some(slot) == own))
        };
        match self {
            Violators::Members(aggregate) => reads_only(aggregate, None),
            Violators::Query { variable, source, condition, .. } => {
                reads_only(source, None) && reads_only(condition, Some(variable))
            }
        }
    }
}

/// Recognises `SIZEOF(x) = 0` in any of its spellings, and `SIZEOF(QUERY(v <* x | c)) = SIZEOF(x)`.
pub fn violators<'a>(clause: &'a Expression, rule: &'a Algorithm) -> Option<Violators<'a>> {
    let as_query = |expression: &'a Expression, wanted| match &definition(expression, rule).kind {
        ExpressionKind::Query { variable, source, condition } => {
            Some(Violators::Query { variable: *variable, source, condition, wanted })
        }
        _ => None,
    };
    if let Some(aggregate) = required_empty(clause, true) {
        return as_query(aggregate, true).or(Some(Violators::Members(aggregate)));
    }
    let ExpressionKind::Binary(BinaryOperator::Equal, left, right) = &clause.kind else { return None };
    let (left, right) = (size_argument(left)?, size_argument(right)?);
    [(left, right), (right, left)].into_iter().find_map(|(part, whole)| {
        as_query(part, false)
            .filter(|query| matches!(query, Violators::Query { source, .. } if is_same_aggregate(source, whole)))
    })
}

/// The aggregate that is empty exactly when `clause` has the value `truth`.
fn required_empty(clause: &Expression, truth: bool) -> Option<&Expression> {
    use BinaryOperator::*;
    let (operator, left, right) = match &clause.kind {
        ExpressionKind::Unary(UnaryOperator::Not, operand) => return required_empty(operand, !truth),
        ExpressionKind::Binary(operator, left, right) => (*operator, &**left, &**right),
        _ => return None,
    };
    let is_empty_literal =
        |it: &Expression| matches!(&it.kind, ExpressionKind::Aggregate(elements) if elements.is_empty());
    match (truth, left.as_integer(), operator, right.as_integer()) {
        (true, _, Equal | LessEqual, Some(0)) | (true, _, Less, Some(1)) => size_argument(left),
        (true, Some(0), Equal | GreaterEqual, _) | (true, Some(1), Greater, _) => size_argument(right),
        (false, _, NotEqual | Greater, Some(0)) | (false, _, GreaterEqual, Some(1)) => size_argument(left),
        (true, _, Equal | InstanceEqual, _) if is_empty_literal(right) => Some(left),
        _ => None,
    }
}

fn size_argument(expression: &Expression) -> Option<&Expression> {
    expression.as_builtin(Builtin::SizeOf).or(expression.as_builtin(Builtin::HiIndex))?.first()
}

fn is_same_aggregate(first: &Expression, second: &Expression) -> bool {
    match (&first.kind, &second.kind) {
        (ExpressionKind::Extent(first), ExpressionKind::Extent(second)) => first == second,
        (ExpressionKind::Variable(first), ExpressionKind::Variable(second)) => first == second,
        _ => false,
    }
}

/// Replaces a variable by the expression last assigned to it. This is done only if the rule ends in plain assignments,
/// and none of them changes what that expression reads.
pub(in crate::validate) fn definition<'a>(expression: &'a Expression, rule: &'a Algorithm) -> &'a Expression {
    let ExpressionKind::Variable(slot) = expression.kind else { return expression };
    let mut later_targets = Vec::new();
    for statement in rule.body.iter().rev() {
        let StatementKind::Assign { target: Expression { kind: ExpressionKind::Variable(target), .. }, value } =
            &statement.kind
        else {
            break;
        };
        later_targets.push(*target);
        if *target == slot {
            return if later_targets.iter().any(|&changed| value.uses_variable(changed)) { expression } else { value };
        }
    }
    expression
}

impl<'a> ConstraintChecker<'a> {
    pub(super) fn global_rule(&mut self, id: AlgorithmId) {
        let schema = self.evaluator.schema;
        let rule = &schema[id];
        let entered = self.evaluator.enter_rule(id);
        for (position, clause) in rule.where_rules.iter().enumerate() {
            let (constraint, clause) = (Constraint::Rule(id, position), &clause.formula.expression);
            let forms = || clause.chain(BinaryOperator::And).into_iter().filter_map(|part| violators(part, rule));
            self.evaluator.reset_step_budget();
            match entered.clone().and_then(|()| self.evaluator.value(clause)).and_then(is_broken) {
                Ok(false) => {}
                Ok(true) => {
                    if !self.report_violators(constraint, forms()) {
                        self.violated(constraint, None, String::new());
                    }
                }
                Err(error) => {
                    // An error for one instance must not hide the other instances that break the rule.
                    if error != EvalError::StepLimit {
                        self.report_violators(
                            constraint,
                            forms().filter(|form| entered.is_ok() || form.needs_no_variable(schema)),
                        );
                    }
                    self.record_unevaluated(constraint, None, error);
                }
            }
        }
    }

    /// Reports each instance that makes the clause false, and returns whether there was any.
    fn report_violators(&mut self, constraint: Constraint, forms: impl Iterator<Item = Violators<'a>>) -> bool {
        let mut instances = Vec::new();
        for form in forms {
            self.evaluator.reset_step_budget();
            instances
                .extend(select(&mut self.evaluator, form).unwrap_or_default().iter().filter_map(Value::as_instance));
        }
        instances.sort_unstable();
        instances.dedup();
        let population = self.evaluator.population;
        for &instance in &instances {
            match population[instance].is_broken() {
                true => self.record_unevaluated(constraint, Some(instance), EvalError::UnreadableValue),
                false => self.violated(constraint, Some(instance), String::new()),
            }
        }
        !instances.is_empty()
    }
}

/// Evaluates the violators. An element whose condition cannot be evaluated is skipped, so all that are returned are
/// certain.
fn select(evaluator: &mut Evaluator<'_>, form: Violators<'_>) -> EvalResult<Vec<Value>> {
    let (variable, source, condition, wanted) = match form {
        Violators::Query { variable, source, condition, wanted } => (variable, source, condition, wanted),
        Violators::Members(Expression { kind: ExpressionKind::Query { variable, source, condition }, .. }) => {
            (*variable, &**source, &**condition, true)
        }
        Violators::Members(aggregate) => {
            return Ok(evaluator.value(aggregate)?.as_aggregate().map(|it| it.items().to_vec()).unwrap_or_default());
        }
    };
    let condition = evaluator.compile(condition);
    let mut selected = Vec::new();
    for element in crate::express::with_stack(|| select(evaluator, Violators::Members(source)))? {
        evaluator.set_variable(variable, element.clone());
        match evaluator.run(&condition) {
            Ok(value) if (value.truth() == Logical::True) == wanted => selected.push(element),
            Err(EvalError::StepLimit) => break,
            _ => {}
        }
    }
    Ok(selected)
}
