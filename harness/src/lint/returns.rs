//! Functions that can end without a value (9.5.1).

use super::checker::Checker;
use super::logic::{Claim, Logic, Trust};
use crate::express::*;

pub(super) fn check(checker: &Checker) {
    let schema = checker.schema;
    let functions = checker.algorithms().map(|id| &schema[id]);
    for function in functions.filter(|it| matches!(it.kind, AlgorithmKind::Function { .. })) {
        for statement in function.statements().filter(|it| matches!(it.kind, StatementKind::Return(None))) {
            checker.warn("missing-return", statement.location, "this RETURN gives no value".to_owned());
        }
        let mut logic = Logic::new(schema, Trust::ThisSchemaAlone);
        let reaches_end = runs_through(&mut logic, &function.body);
        if logic.is_possible(&reaches_end) {
            let how = match function.body.last().map(|it| (&it.kind, checker.place(it.location))) {
                Some((StatementKind::If { .. }, place)) => format!("after the IF on {place}"),
                Some((StatementKind::Case { .. }, place)) => format!("after the CASE on {place}"),
                Some((StatementKind::Repeat(_), place)) => format!("after the REPEAT on {place}"),
                Some((_, place)) => format!("after {place}"),
                None => "at once".to_owned(),
            };
            let message = format!("{} can end without returning a value, {how}", function.name);
            checker.warn("missing-return", function.location, message);
        }
    }
}

/// What must be so for control to run past the end of the statements.
fn runs_through<'a>(logic: &mut Logic<'a>, statements: &'a [Statement]) -> Claim {
    let before = logic.changes.clone();
    let claim = Claim::all(statements.iter().map(|statement| with_stack(|| runs_past(logic, statement))));
    if claim.is_never() {
        // What they assign is seen by nothing that follows.
        logic.changes = before;
    }
    claim
}

fn runs_past<'a>(logic: &mut Logic<'a>, statement: &'a Statement) -> Claim {
    match &statement.kind {
        StatementKind::Return(_) | StatementKind::Invalid(_) => Claim::NEVER,
        StatementKind::Compound(body) => runs_through(logic, body),
        StatementKind::If { condition, then, otherwise } if may_return(statement) => {
            let branches = [(logic.is(condition, true), then), (logic.is_not(condition, true), otherwise)];
            Claim::any(branches.map(|(is_taken, body)| Claim::all([is_taken, runs_through(logic, body)])))
        }
        StatementKind::Case { selector, actions, otherwise } if may_return(statement) => {
            let mut branches = Vec::new();
            for (labels, action) in actions {
                let is_taken = Claim::any(labels.iter().map(|label| logic.selects(selector, label, true)));
                branches.push((is_taken, std::slice::from_ref(action)));
            }
            let labels = actions.iter().flat_map(|(labels, _)| labels);
            let matches_none = Claim::all(labels.map(|label| logic.selects(selector, label, false)));
            branches.push((matches_none, otherwise.as_deref().map_or(&[], std::slice::from_ref)));
            Claim::any(branches.into_iter().map(|(is_taken, body)| Claim::all([is_taken, runs_through(logic, body)])))
        }
        StatementKind::Repeat(repeat) => {
            let claim = leaves_loop(logic, repeat);
            note_changes(logic, statement);
            claim
        }
        _ => {
            note_changes(logic, statement);
            Claim::ALWAYS
        }
    }
}

/// A loop is left if it is not entered, by ESCAPE, or by a control after some round that does not return.
fn leaves_loop<'a>(logic: &mut Logic<'a>, repeat: &'a Repeat) -> Claim {
    if breaks_round(&repeat.body, |kind| matches!(kind, StatementKind::Escape)) {
        return Claim::ALWAYS;
    }
    let has_no_round = repeat.increment.as_ref().is_some_and(|it| {
        it.step.is_some() || it.first.as_integer().zip(it.last.as_integer()).is_none_or(|(first, last)| first > last)
    });
    let is_refused = repeat.while_condition.as_ref().map_or(Claim::NEVER, |it| logic.is_not(it, true));
    let may_stop = repeat.increment.is_some()
        || !is_refused.is_never()
        || repeat.until_condition.as_ref().is_some_and(|it| !logic.is(it, true).is_never());
    let ends_first_round = match breaks_round(&repeat.body, |kind| matches!(kind, StatementKind::Skip)) {
        _ if !may_stop => Claim::NEVER,
        true => Claim::ALWAYS,
        false => runs_through(logic, &repeat.body),
    };
    if has_no_round { Claim::ALWAYS } else { Claim::any([is_refused, ends_first_round]) }
}

/// Whether the body has such a statement outside the loops in it.
fn breaks_round(body: &[Statement], is_break: fn(&StatementKind) -> bool) -> bool {
    let within = |body| with_stack(|| breaks_round(body, is_break));
    body.iter().any(|statement| match &statement.kind {
        StatementKind::Compound(body) => within(body),
        StatementKind::If { then, otherwise, .. } => within(then) || within(otherwise),
        StatementKind::Case { actions, otherwise, .. } => {
            actions.iter().map(|(_, it)| it).chain(otherwise.as_deref()).any(|it| within(std::slice::from_ref(it)))
        }
        other => is_break(other),
    })
}

fn may_return(statement: &Statement) -> bool {
    statement.descendants().any(|it| matches!(it.kind, StatementKind::Return(_) | StatementKind::Invalid(_)))
}

fn note_changes(logic: &mut Logic<'_>, statement: &Statement) {
    for inner in statement.descendants() {
        match &inner.kind {
            StatementKind::Assign { target, .. } => logic.note_change(target),
            StatementKind::Call(_, arguments) => arguments.iter().for_each(|argument| logic.note_change(argument)),
            _ => {}
        }
    }
}
