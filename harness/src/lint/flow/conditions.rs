//! What is known of the truth of logical and relational operations.

use std::cmp::Ordering;

use super::fact::{Fact, Range, Shape, Truths};
use super::interpreter::{Interpreter, Suspicion};
use super::operators::{calculate, compare};
use crate::express::*;
use crate::lint::logic::{Logic, Trust, are_same, holds};

impl<'a> Interpreter<'a> {
    pub fn junction(&mut self, chain: &'a Expression, operator: BinaryOperator, variables: &mut [Fact]) -> Fact {
        let is_and = operator == BinaryOperator::And;
        let (neutral, operands) = (Logical::from(is_and), chain.chain(operator));
        let facts: Vec<_> = operands.iter().map(|operand| self.value(operand, variables)).collect();
        let join = if is_and { Logical::and } else { Logical::or };
        // One decisive operand is enough, even beside a call that has not yet been seen to end.
        let decided = facts.iter().any(|fact| fact.truths().has(!neutral)).then_some(!neutral);
        let truths = facts.iter().fold(Truths::from_iter([neutral]), |truths, it| truths.combine(it.truths(), join));
        let truths: Truths = truths.iter().chain(decided).collect();
        let is_contradictory = self.is_contradictory(chain, &operands, is_and);
        self.observe(Suspicion::Contradiction, chain, is_contradictory);
        if is_contradictory {
            let predicate = if is_and { "is never TRUE" } else { "is never FALSE" };
            return Fact::of_truths(truths.without(neutral), None).because(chain.location, predicate);
        }
        let decisive = facts.iter().filter(|fact| !fact.truths().has(neutral));
        Fact::of_truths(truths, decisive.chain(&facts).find_map(|fact| fact.cause))
    }

    /// Whether the operands of a chain cannot all have this truth value.
    fn is_contradictory(&mut self, chain: &Expression, operands: &[&'a Expression], truth: bool) -> bool {
        let trust = if self.trusts_declarations { Trust::Declarations } else { Trust::Nothing };
        *self.contradictions.entry(chain.location).or_insert_with(|| {
            let mut logic = Logic::new(self.schema, trust);
            let claims = operands.iter().map(|operand| logic.is(operand, truth)).collect();
            logic.exclude_each_other(claims)
        })
    }

    pub fn binary(
        &mut self,
        whole: &'a Expression,
        operator: BinaryOperator,
        operands: [&'a Expression; 2],
        variables: &mut [Fact],
    ) -> Fact {
        let [left, right] = operands.map(|operand| self.value(operand, variables));
        let settled = |truths, predicate| Fact::of_truths(truths, None).because(whole.location, predicate);
        let truths = match operator {
            BinaryOperator::Xor if are_same(operands[0], operands[1]) => {
                return settled(Truths::ALL.without(Logical::True), "is never TRUE");
            }
            BinaryOperator::Xor => left.truths().combine(right.truths(), Logical::xor),
            BinaryOperator::In => match self.type_test(operands) {
                Some(fact) => return fact,
                None => {
                    self.membership(&left, operands[1], variables).unwrap_or_else(|| compare(operator, &left, &right))
                }
            },
            BinaryOperator::Like => like(&left, &right).unwrap_or_else(|| compare(operator, &left, &right)),
            _ if operator.is_relational() => compare(operator, &left, &right),
            BinaryOperator::Multiply => {
                return self.matching_names(operands).unwrap_or_else(|| calculate(operator, &left, &right));
            }
            _ => return calculate(operator, &left, &right),
        };
        if operator != BinaryOperator::Xor && operands.into_iter().all(is_written_constant) {
            self.observe(Suspicion::Constants, whole, true);
            return settled(truths, "compares constants");
        }
        if !matches!(operator, BinaryOperator::In | BinaryOperator::Like) && are_same(operands[0], operands[1]) {
            self.observe(Suspicion::SameOperands, whole, true);
            let never = !holds(operator, Ordering::Equal);
            return settled(Truths::ALL.without(never.into()), "compares a value with itself");
        }
        let is_absent = left.is_absent() || right.is_absent();
        let predicate =
            if is_absent { "has an operand that is `?`" } else { "is settled by the ranges of its operands" };
        Fact::of_truths(truths, left.cause.or(right.cause)).because(whole.location, predicate)
    }

    /// `name IN TYPEOF(value)`, where the name means nothing, or the value is SELF and the name one of its own.
    fn type_test(&self, [name, names]: [&Expression; 2]) -> Option<Fact> {
        let never =
            |truth, predicate| Fact::of_truths(Truths::ALL.without(truth), None).because(name.location, predicate);
        if self.dead_strings.contains(&name.location) {
            return Some(never(Logical::True, "names nothing"));
        }
        let [Expression { kind: ExpressionKind::SelfValue, static_type: Type::Entity(own), .. }] =
            names.as_builtin(Builtin::TypeOf)?
        else {
            return None;
        };
        let (unit, entity) = name.as_string()?.split_once('.')?;
        let Declaration::Entity(entity) = self.schema.qualified(unit, entity)? else { return None };
        self.schema.is_a(*own, entity).then(|| never(Logical::False, "is always a type of SELF"))
    }

    /// `[names] * TYPEOF(value)`, where some of the names mean nothing.
    fn matching_names(&self, operands: [&Expression; 2]) -> Option<Fact> {
        let gives_names =
            |it: &&Expression| matches!(it.kind, ExpressionKind::Builtin(Builtin::TypeOf | Builtin::RolesOf, _));
        let list = operands.iter().find(|it| !gives_names(it)).filter(|_| operands.iter().any(gives_names))?;
        let ExpressionKind::Aggregate(members) = &list.kind else { return None };
        let (dead, live): (Vec<_>, Vec<_>) =
            members.iter().map(|(name, _)| name.location).partition(|name| self.dead_strings.contains(name));
        Some(Fact::of(Shape::Aggregate(Range::up_to(live.len() as f64))).because(*dead.first()?, "names nothing"))
    }

    /// Whether a constant is among the members of an aggregate initializer.
    fn membership(&mut self, item: &Fact, aggregate: &'a Expression, variables: &mut [Fact]) -> Option<Truths> {
        let ExpressionKind::Aggregate(members) = &aggregate.kind else { return None };
        let is_plain =
            item.is_constant() && members.iter().all(|(it, count)| count.is_none() && is_written_constant(it));
        is_plain.then(|| {
            let tests = members.iter().map(|(it, _)| compare(BinaryOperator::Equal, item, &self.value(it, variables)));
            tests.fold(Truths::from_iter([Logical::False]), |any, test| any.combine(test, Logical::or))
        })
    }

    pub fn interval(
        &mut self,
        operands: &'a [Expression; 3],
        [above, below]: [BinaryOperator; 2],
        variables: &mut [Fact],
    ) -> Fact {
        let [low, item, high] = operands.each_ref().map(|operand| self.value(operand, variables));
        let mut truths = compare(above, &low, &item).combine(compare(below, &item, &high), Logical::and);
        let strictest = if above == BinaryOperator::Less { above } else { below };
        if !compare(strictest, &low, &high).has(Logical::True) {
            truths = truths.without(Logical::True);
        }
        let absent = [&low, &item, &high].iter().any(|it| it.may_be_absent).then_some(Logical::Unknown);
        Fact::of_truths(truths.iter().chain(absent).collect(), item.cause)
    }
}

/// LIKE between two known strings, if the pattern has none of the characters that stand for others (12.2.5).
fn like(text: &Fact, pattern: &Fact) -> Option<Truths> {
    let Shape::Text(plain) = &pattern.shape else { return None };
    let has_wildcards = plain.contains(['@', '^', '!', '?', '&', '#', '$', '*', '\\']);
    (!has_wildcards).then(|| compare(BinaryOperator::Equal, text, pattern))
}

/// A named constant is left out: comparing one is a way to switch a part of a rule off.
fn is_written_constant(expression: &Expression) -> bool {
    use ExpressionKind::{Aggregate, Binary, Builtin, EnumerationItem, Literal, Unary};
    let is_fixed = |it: &Expression| {
        matches!(it.kind, Literal(_) | EnumerationItem(..) | Unary(..) | Binary(..) | Aggregate(_) | Builtin(..))
    };
    expression.descendants().all(is_fixed)
}
