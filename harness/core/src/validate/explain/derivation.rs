//! Derives why a rule is false, by showing the part of it that fails and the values involved.

use super::truth;
use crate::evaluate::{Evaluator, ReturnPoint};
use crate::express::{
    AlgorithmId, BinaryOperator, Builtin, Expression, ExpressionKind, Logical, StatementKind, UnaryOperator,
};
use crate::population::Value;
use crate::text::shortened;

/// How far an explanation follows operands and calls.
const DEPTH_LIMIT: usize = 12;
/// How many alternatives of an OR are explained.
const SHOWN_ALTERNATIVES: usize = 4;
/// How many characters of an expression are quoted.
const QUOTE_LIMIT: usize = 140;

/// Why an expression has the logical value that it has.
pub(super) fn why(evaluator: &mut Evaluator<'_>, expression: &Expression, depth: usize) -> String {
    let found = truth(evaluator, expression);
    let stated = |evaluator: &mut Evaluator<'_>| {
        let value = found.map_or("not evaluated".to_owned(), |truth| evaluator.population.show(&truth.into()));
        format!("{} is {value}", quote(evaluator, expression))
    };
    let reasons = match &expression.kind {
        _ if depth > DEPTH_LIMIT => Vec::new(),
        ExpressionKind::Unary(UnaryOperator::Not, operand) => return why(evaluator, operand, depth + 1),
        ExpressionKind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or | BinaryOperator::Xor), ..) => {
            return junction(evaluator, expression, *operator, found, depth);
        }
        ExpressionKind::Call(function, arguments) => {
            let mut reasons = values(evaluator, arguments.iter(), depth);
            let inside = evaluator.inspect_call(*function, arguments, |evaluator, return_point| {
                return_reason(evaluator, *function, return_point, depth)
            });
            reasons.extend(inside.ok().flatten());
            reasons
        }
        ExpressionKind::Binary(BinaryOperator::In, name, types) if names_no_type(evaluator, name, types) => {
            vec!["the schema has no type of that name, which may be its own mistake".to_owned()]
        }
        // An attribute of SELF is usually written as a bare name, so there is no operand to show.
        ExpressionKind::Attribute { base, .. } if matches!(base.kind, ExpressionKind::SelfValue) => Vec::new(),
        _ => values(evaluator, expression.operands().into_iter(), depth),
    };
    if reasons.is_empty() { stated(evaluator) } else { format!("{}, as {}", stated(evaluator), reasons.join(" and ")) }
}

/// One operand explains a false AND or a true OR. Otherwise all of them do.
fn junction(
    evaluator: &mut Evaluator<'_>,
    expression: &Expression,
    operator: BinaryOperator,
    found: Option<Logical>,
    depth: usize,
) -> String {
    let mut operands = expression.chain(operator);
    if matches!(
        (operator, found),
        (BinaryOperator::And, Some(Logical::False)) | (BinaryOperator::Or, Some(Logical::True))
    ) && let Some(&decisive) = operands.iter().find(|operand| truth(evaluator, operand) == found)
    {
        operands = vec![decisive];
    }
    let depth = depth + operands.len();
    let mut reasons: Vec<_> =
        operands.iter().take(SHOWN_ALTERNATIVES).map(|operand| why(evaluator, operand, depth)).collect();
    if operands.len() > SHOWN_ALTERNATIVES {
        reasons.push(format!("and so on for {} more", operands.len() - SHOWN_ALTERNATIVES));
    }
    reasons.join("; ")
}

/// Shows the value of each operand that is not a literal.
fn values<'e>(
    evaluator: &mut Evaluator<'_>,
    operands: impl Iterator<Item = &'e Expression>,
    depth: usize,
) -> Vec<String> {
    let is_fixed = |it: &Expression| {
        matches!(
            it.kind,
            ExpressionKind::Literal(_) | ExpressionKind::EnumerationItem(..) | ExpressionKind::Aggregate(_)
        )
    };
    operands
        .filter(|operand| !operand.descendants().all(is_fixed))
        .map(|operand| value(evaluator, operand, depth + 1))
        .collect()
}

fn value(evaluator: &mut Evaluator<'_>, expression: &Expression, depth: usize) -> String {
    let is_type_of = |it: &Expression| it.as_builtin(Builtin::TypeOf).is_some();
    let shown = match &expression.kind {
        // For SIZEOF and TYPEOF, the argument says more than the result.
        ExpressionKind::Builtin(Builtin::SizeOf | Builtin::TypeOf, arguments) if depth <= 2 * DEPTH_LIMIT => {
            return value(evaluator, &arguments[0], depth + 1);
        }
        ExpressionKind::Binary(BinaryOperator::Multiply, left, right) if is_type_of(left) || is_type_of(right) => {
            return value(evaluator, if is_type_of(left) { left } else { right }, depth + 1);
        }
        ExpressionKind::Binary(BinaryOperator::Add, left, right)
            if [left, right].iter().any(|it| it.as_builtin(Builtin::SizeOf).is_some()) =>
        {
            return values(
                evaluator,
                expression.chain(BinaryOperator::Add).into_iter().take(SHOWN_ALTERNATIVES),
                depth,
            )
            .join(" and ");
        }
        ExpressionKind::Query { variable, source, condition } if depth <= DEPTH_LIMIT => {
            return selection(evaluator, expression, *variable, [source, condition], depth);
        }
        _ => evaluator.value(expression).map(|value| show_typed(evaluator, &value)),
    };
    format!("{} is {}", quote(evaluator, expression), shown.unwrap_or_else(|_| "not evaluated".to_owned()))
}

/// What a QUERY selects, and why its first element is or is not among that.
fn selection(
    evaluator: &mut Evaluator<'_>,
    query: &Expression,
    variable: usize,
    [source, condition]: [&Expression; 2],
    depth: usize,
) -> String {
    let [selected, candidates] = [query, source].map(|it| evaluator.value(it).unwrap_or_default());
    let first = |all: &Value| all.as_aggregate().and_then(|it| it.items().iter().find(|item| item.exists()).cloned());
    let (summary, example) = match (first(&selected), first(&candidates)) {
        (_, None) => return value(evaluator, source, depth + 1),
        (Some(example), _) => (evaluator.population.show(&selected), example),
        (None, Some(example)) => (format!("none of {}", evaluator.population.show(&candidates)), example),
    };
    let shown = show_typed(evaluator, &example);
    evaluator.set_variable(variable, example);
    format!("the query selects {summary} (for {shown}, {})", why(evaluator, condition, depth + 3))
}

/// Explains a function's result by the expression that it returned, or else by the condition that led to its RETURN.
/// Must run in the function's frame.
fn return_reason(
    evaluator: &mut Evaluator<'_>,
    function: AlgorithmId,
    return_point: ReturnPoint,
    depth: usize,
) -> Option<String> {
    let algorithm = &evaluator.schema[function];
    let returned = algorithm.statements().find(|statement| statement.location == return_point.statement)?;
    let decisive = match &returned.kind {
        StatementKind::Return(Some(value))
            if !matches!(value.kind, ExpressionKind::Literal(_) | ExpressionKind::Variable(_)) =>
        {
            Some(value)
        }
        _ => algorithm.expressions().find(|expression| expression.location == return_point.decision),
    };
    let line = evaluator.schema[return_point.statement.unit].source().position(return_point.statement.span.start).0;
    let cause = decisive.map(|expression| format!(", where {}", why(evaluator, expression, depth + 4)));
    Some(format!("{} returns on line {line} of its schema{}", algorithm.name, cause.unwrap_or_default()))
}

fn names_no_type(evaluator: &Evaluator<'_>, name: &Expression, types: &Expression) -> bool {
    let qualified = name.as_string().and_then(|name| name.split_once('.'));
    types.as_builtin(Builtin::TypeOf).is_some()
        && qualified.is_some_and(|(unit, name)| evaluator.schema.qualified(unit, name).is_none())
}

fn show_typed(evaluator: &Evaluator<'_>, value: &Value) -> String {
    let shown = evaluator.population.show(value);
    match (value, value.tag().get()) {
        (Value::Integer(..) | Value::Real(..), Some(tag)) => format!("{shown} ({})", evaluator.schema[tag].name),
        _ => shown,
    }
}

/// Quotes an expression. The schema name is removed from its strings, since it can be longer than all the rest.
pub(super) fn quote(evaluator: &Evaluator<'_>, expression: &Expression) -> String {
    let schema = evaluator.schema;
    let prefix = format!("'{}.", schema[expression.location.unit].name.to_ascii_uppercase());
    let text = schema.compact_text(expression.location).replace(&prefix, "'").replace("'' + ", "");
    format!("`{}`", shortened(&text, QUOTE_LIMIT))
}
