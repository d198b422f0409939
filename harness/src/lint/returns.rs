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
        if let Some(way) = way_through(schema, &function.body) {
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

/// Some if control can run past the end of the statements, with the last one that it meets.
fn way_through<'a>(schema: &Schema, statements: &'a [Statement]) -> Option<Option<&'a Statement>> {
    statements.iter().try_fold(None, |_, statement| with_stack(|| way_past(schema, statement)).map(Some))
}

fn way_past<'a>(schema: &Schema, statement: &'a Statement) -> Option<&'a Statement> {
    let through = |body: &'a [Statement]| way_through(schema, body).map(|last| last.unwrap_or(statement));
    match &statement.kind {
        StatementKind::Return(_) | StatementKind::Escape | StatementKind::Skip | StatementKind::Invalid(_) => None,
        StatementKind::Assign { .. } | StatementKind::Call(..) => Some(statement),
        StatementKind::Compound(body) => through(body),
        StatementKind::If { then, otherwise, .. } => through(otherwise).or_else(|| through(then)),
        StatementKind::Case { selector, actions, otherwise } => {
            let labels: Vec<_> = actions.iter().flat_map(|(labels, _)| labels).collect();
            let mut actions = actions.iter().map(|(_, action)| action).chain(otherwise.as_deref());
            let unmatched =
                (otherwise.is_none() && !covers(schema, &selector.static_type, &labels)).then_some(statement);
            unmatched.or_else(|| actions.find_map(|action| with_stack(|| way_past(schema, action))))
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

/// Whether the labels name every value of the type.
fn covers(schema: &Schema, selector: &Type, labels: &[&Expression]) -> bool {
    let has = |truth| labels.iter().any(|label| is(label, truth));
    let has_item =
        |item| labels.iter().any(|it| matches!(&it.kind, ExpressionKind::EnumerationItem(_, it) if it == item));
    match schema.domain(selector) {
        Domain::Enumeration(_, enumeration) => enumeration.items.iter().all(has_item),
        Domain::Plain(Type::Boolean) => has(Logical::True) && has(Logical::False),
        Domain::Plain(Type::Logical) => has(Logical::True) && has(Logical::False) && has(Logical::Unknown),
        _ => false,
    }
}

fn is(expression: &Expression, truth: Logical) -> bool {
    matches!(expression.kind, ExpressionKind::Literal(Literal::Logical(written)) if written == truth)
}
