//! Rules that cannot fail or cannot hold, and the slips that make them so, found by abstract interpretation.

mod conditions;
mod expressions;
mod fact;
mod interpreter;
mod operators;
mod statements;

use super::checker::Checker;
use super::strings::DeadStrings;
use crate::express::{BinaryOperator, DomainRule, Expression, ExpressionKind, Logical};
use expressions::UNASSIGNED;
use fact::Fact;
use interpreter::{Interpreter, Suspicion};

pub(super) fn check(checker: &Checker, dead_strings: &DeadStrings) {
    let schema = checker.schema;
    // A rule that only repeats the declaration of an attribute is no mistake, but one that contradicts it is.
    let mut plain = Interpreter::new(schema, dead_strings, false);
    let mut bounded = Interpreter::new(schema, dead_strings, true);
    for rule in checker.domain_rules() {
        judge(checker, rule, &plain.examine_formula(&rule.formula), &bounded.examine_formula(&rule.formula));
    }
    checker.derivations().for_each(|(formula, _)| drop(plain.examine_formula(formula)));
    for id in checker.algorithms() {
        let clauses = plain.examine_algorithm(id);
        let bounded = if clauses.is_empty() { Vec::new() } else { bounded.examine_algorithm(id) };
        for (rule, (plain, bounded)) in schema[id].where_rules.iter().zip(clauses.iter().zip(&bounded)) {
            judge(checker, rule, plain, bounded);
        }
    }
    for (&(suspicion, _), &(expression, _)) in plain.suspicions.iter().filter(|(_, (_, is_so))| *is_so) {
        report(checker, suspicion, expression);
    }
}

fn judge(checker: &Checker, rule: &DomainRule, plain: &Fact, bounded: &Fact) {
    let can_be = |fact: &Fact, truth| fact.truths().has(truth);
    let (code, verdict, cause) = if plain.truths().iter().next().is_none() {
        ("cannot-fail", "cannot fail, since its evaluation never ends", None)
    } else if !can_be(plain, Logical::False) && !can_be(plain, Logical::True) {
        ("cannot-fail", "cannot fail, since it is always UNKNOWN", plain.cause)
    } else if !can_be(plain, Logical::False) {
        ("cannot-fail", "cannot fail", plain.cause)
    } else if !can_be(bounded, Logical::True) {
        ("cannot-hold", "is never TRUE", bounded.cause)
    } else {
        return;
    };
    let why = cause.map(|cause| match cause.predicate {
        predicate if cause.location == rule.formula.expression.location && predicate != UNASSIGNED => {
            format!(": it {predicate}")
        }
        UNASSIGNED => format!(": it reads a variable of {} that has no value", checker.quote(cause.location)),
        predicate => format!(": {} on {} {predicate}", checker.quote(cause.location), checker.place(cause.location)),
    });
    checker.warn(
        code,
        rule.formula.expression.location,
        format!("{} {verdict}{}", rule.label, why.unwrap_or_default()),
    );
}

fn report(checker: &Checker, suspicion: Suspicion, expression: &Expression) {
    let (code, predicate) = match suspicion {
        Suspicion::Constants => ("constant-condition", "compares constants, so its result never changes"),
        Suspicion::SameOperands => ("constant-condition", "compares a value with itself"),
        Suspicion::Contradiction if matches!(expression.kind, ExpressionKind::Binary(BinaryOperator::And, ..)) => {
            ("constant-condition", "is never TRUE: its parts exclude each other")
        }
        Suspicion::Contradiction => ("constant-condition", "is never FALSE: its parts cannot all be FALSE"),
        Suspicion::Unfilled => ("never-filled", "is always empty here: it starts empty, and nothing has filled it"),
        Suspicion::Unassigned => ("never-assigned", "is always `?` here: it has not been given a value"),
    };
    checker.warn(code, expression.location, format!("{} {predicate}", checker.quote(expression.location)));
}
