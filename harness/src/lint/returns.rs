//! Functions that can end without a value (9.5.1).

use super::checker::Checker;
use crate::express::*;

pub(super) fn check(checker: &Checker) {
    let schema = checker.schema;
    let functions = checker.algorithms().map(|id| &schema[id]);
    for function in functions.filter(|it| matches!(it.kind, AlgorithmKind::Function { .. })) {
        for statement in function.statements().filter(|it| matches!(it.kind, StatementKind::Return(None))) {
            checker.warn("missing-return", statement.location, "this RETURN gives no value".to_owned());
        }
        if let Some(way) = way_through(&Function { schema, algorithm: function }, &function.body) {
            let how = match way.map(|it| (&it.kind, checker.place(it.location))) {
                Some((StatementKind::If { .. }, place)) => format!("after the IF on {place}"),
                Some((StatementKind::Case { .. }, place)) => format!("when no label of the CASE on {place} matches"),
                Some((StatementKind::Repeat(_), place)) => format!("after the REPEAT on {place}"),
                Some((_, place)) => format!("after {place}"),
                None => "at once".to_owned(),
            };
            let message = format!("{} can end without returning a value, {how}", function.name);
            checker.warn("missing-return", function.location, message);
        }
    }
}

struct Function<'a> {
    schema: &'a Schema,
    algorithm: &'a Algorithm,
}

/// Some if control can run past the end of the statements, with the last one that it meets.
fn way_through<'a>(function: &Function, statements: &'a [Statement]) -> Option<Option<&'a Statement>> {
    statements.iter().try_fold(None, |_, statement| with_stack(|| way_past(function, statement)).map(Some))
}

fn way_past<'a>(function: &Function, statement: &'a Statement) -> Option<&'a Statement> {
    let through = |body: &'a [Statement]| way_through(function, body).map(|last| last.unwrap_or(statement));
    match &statement.kind {
        StatementKind::Return(_) | StatementKind::Escape | StatementKind::Skip | StatementKind::Invalid(_) => None,
        StatementKind::Assign { .. } | StatementKind::Call(..) => Some(statement),
        StatementKind::Compound(body) => through(body),
        StatementKind::If { then, otherwise, .. } => through(otherwise).or_else(|| through(then)),
        StatementKind::Case { selector, actions, otherwise } => {
            let labels: Vec<_> = actions.iter().flat_map(|(labels, _)| labels).collect();
            let mut actions = actions.iter().map(|(_, action)| action).chain(otherwise.as_deref());
            let unmatched = (otherwise.is_none() && !covers(function, selector, &labels)).then_some(statement);
            unmatched.or_else(|| actions.find_map(|action| with_stack(|| way_past(function, action))))
        }
        StatementKind::Repeat(repeat) => {
            let may_go_on =
                |condition: &Option<Expression>, staying| condition.as_ref().is_some_and(|it| !is(it, staying));
            let has_exit = repeat.increment.is_some()
                || may_go_on(&repeat.while_condition, Logical::True)
                || may_go_on(&repeat.until_condition, Logical::False)
                || statement.descendants().any(|inner| matches!(inner.kind, StatementKind::Escape));
            has_exit.then_some(statement)
        }
    }
}

/// Whether the labels name every value of the selector.
fn covers(function: &Function, selector: &Expression, labels: &[&Expression]) -> bool {
    let has = |truth| labels.iter().any(|label| is(label, truth));
    let has_item =
        |item| labels.iter().any(|it| matches!(&it.kind, ExpressionKind::EnumerationItem(_, it) if it == item));
    match function.schema.domain(&selector.static_type) {
        Domain::Enumeration(_, enumeration) => enumeration.items.iter().all(has_item),
        Domain::Plain(Type::Boolean) => has(Logical::True) && has(Logical::False),
        Domain::Plain(Type::Logical) => has(Logical::True) && has(Logical::False) && has(Logical::Unknown),
        _ => tested_range(function.algorithm, selector)
            .is_some_and(|mut range| range.all(|value| labels.iter().any(|label| label.as_integer() == Some(value)))),
    }
}

/// The integers of an interval such as `{0 <= n <= 3}`, with which a function is taken to guard a CASE on `n`.
fn tested_range(function: &Algorithm, selector: &Expression) -> Option<impl Iterator<Item = i64>> {
    let ExpressionKind::Variable(slot) = selector.kind else { return None };
    function.expressions().flat_map(Expression::descendants).find_map(|expression| {
        let ExpressionKind::Interval(operands, [BinaryOperator::LessEqual, BinaryOperator::LessEqual]) =
            &expression.kind
        else {
            return None;
        };
        let [low, item, high] = &**operands;
        matches!(item.kind, ExpressionKind::Variable(tested) if tested == slot)
            .then_some(low.as_integer()?..=high.as_integer()?)
    })
}

fn is(expression: &Expression, truth: Logical) -> bool {
    matches!(expression.kind, ExpressionKind::Literal(Literal::Logical(written)) if written == truth)
}
