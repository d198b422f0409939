//! What is known of the value of an expression.

use std::cmp::Ordering;

use super::contradiction::{are_same, exclude_each_other};
use super::fact::{Fact, Range, Shape, Truths};
use super::interpreter::{Interpreter, Suspicion};
use super::operators::{calculate, compare, holds};
use crate::express::*;

impl<'a> Interpreter<'a> {
    pub fn value(&mut self, expression: &'a Expression, variables: &mut [Fact]) -> Fact {
        self.steps += 1;
        with_stack(|| self.value_of_kind(expression, variables))
    }

    fn value_of_kind(&mut self, expression: &'a Expression, variables: &mut [Fact]) -> Fact {
        let at = expression.location;
        match &expression.kind {
            ExpressionKind::Literal(literal) => Fact::of_literal(literal),
            ExpressionKind::EnumerationItem(_, item) => Fact::of(Shape::Item(*item)),
            ExpressionKind::Variable(slot) => {
                let fact = self.variable(*slot, variables);
                self.observe(
                    Suspicion::Unassigned,
                    expression,
                    fact.is_absent() && fact.cause.is_some_and(|it| it.predicate == UNASSIGNED),
                );
                fact
            }
            ExpressionKind::Constant(id) => self.constant(*id),
            ExpressionKind::Attribute { base, .. } => {
                let base = self.value(base, variables);
                Fact::resulting(self.declared_shape(expression), &[&base, &Fact::ANYTHING])
                    .because(at, "has declared bounds")
            }
            ExpressionKind::Unary(UnaryOperator::Not, operand) => {
                let operand = self.value(operand, variables);
                Fact::of_truths(operand.truths().iter().map(|truth| !truth).collect(), operand.cause)
            }
            ExpressionKind::Unary(UnaryOperator::Plus, operand) => self.value(operand, variables),
            ExpressionKind::Unary(UnaryOperator::Minus, operand) => {
                let zero = Fact::of(Shape::Number(Range::exactly(0.0)));
                calculate(BinaryOperator::Subtract, &zero, &self.value(operand, variables))
            }
            ExpressionKind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), ..) => {
                self.junction(expression, *operator, variables)
            }
            ExpressionKind::Binary(operator, left, right) => {
                self.binary(expression, *operator, [left, right], variables)
            }
            ExpressionKind::Interval(operands, operators) => {
                self.interval(operands, *operators, variables).because(at, "is settled by its bounds")
            }
            ExpressionKind::Query { variable, source, condition } => {
                self.query(*variable, source, condition, variables)
            }
            ExpressionKind::Aggregate(members) => self.initializer(members, variables),
            ExpressionKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, variables),
            ExpressionKind::Call(function, arguments) => {
                let arguments = arguments.iter().map(|argument| self.value(argument, variables)).collect();
                self.call(*function, arguments).because(at, "has no other result for these arguments")
            }
            _ => {
                expression.operands().into_iter().for_each(|operand| drop(self.value(operand, variables)));
                Fact::ANYTHING
            }
        }
    }

    fn declared_shape(&self, attribute: &Expression) -> Shape {
        let is_certain = matches!(&attribute.kind, ExpressionKind::Attribute { base, name, .. }
            if matches!(base.static_type, Type::Entity(entity) if self.schema.attribute_of(entity, *name).is_some()));
        match self.schema.aggregate_type(&attribute.static_type) {
            Some(it) if self.trusts_bounds && is_certain && it.kind != AggregateKind::Array => {
                let (low, high) = (it.lower.fixed().unwrap_or(0), it.upper.fixed());
                Shape::Aggregate(Range { low: low as f64, high: high.map_or(f64::INFINITY, |high| high as f64) })
            }
            _ => Shape::Anything,
        }
    }

    fn junction(&mut self, chain: &'a Expression, operator: BinaryOperator, variables: &mut [Fact]) -> Fact {
        let is_and = operator == BinaryOperator::And;
        let (neutral, operands) = (Logical::from(is_and), chain.chain(operator));
        let facts: Vec<_> = operands.iter().map(|operand| self.value(operand, variables)).collect();
        let join = if is_and { Logical::and } else { Logical::or };
        // One decisive operand is enough, even beside a call that has not yet been seen to end.
        let decided = facts.iter().any(|fact| fact.truths().has(!neutral)).then_some(!neutral);
        let truths = facts.iter().fold(Truths::from_iter([neutral]), |truths, it| truths.combine(it.truths(), join));
        let truths: Truths = truths.iter().chain(decided).collect();
        let is_contradictory = exclude_each_other(&operands, is_and);
        self.observe(Suspicion::Contradiction, chain, is_contradictory);
        if is_contradictory {
            let predicate = if is_and { "is never TRUE" } else { "is never FALSE" };
            return Fact::of_truths(truths.without(neutral), None).because(chain.location, predicate);
        }
        let decisive = facts.iter().filter(|fact| !fact.truths().has(neutral));
        Fact::of_truths(truths, decisive.chain(&facts).find_map(|fact| fact.cause))
    }

    fn binary(
        &mut self,
        whole: &'a Expression,
        operator: BinaryOperator,
        operands: [&'a Expression; 2],
        variables: &mut [Fact],
    ) -> Fact {
        let [left, right] = operands.map(|operand| self.value(operand, variables));
        if operator == BinaryOperator::Xor {
            let truths = left.truths().combine(right.truths(), Logical::xor);
            let truths = if are_same(operands[0], operands[1]) { truths.without(Logical::True) } else { truths };
            return Fact::of_truths(truths, left.cause.or(right.cause)).because(whole.location, "has one result");
        }
        if !operator.is_relational() {
            return calculate(operator, &left, &right);
        }
        let is_comparison = !matches!(operator, BinaryOperator::In | BinaryOperator::Like);
        if is_comparison && operands.into_iter().all(is_written_constant) && left.is_constant() && right.is_constant() {
            self.observe(Suspicion::Constants, whole, true);
            return Fact::of_truths(compare(operator, &left, &right), None)
                .because(whole.location, "compares constants");
        }
        if is_comparison && are_same(operands[0], operands[1]) {
            self.observe(Suspicion::SameOperands, whole, true);
            let truths = Truths::ALL.without((!holds(operator, Ordering::Equal)).into());
            return Fact::of_truths(truths, None).because(whole.location, "compares a value with itself");
        }
        if operator == BinaryOperator::In && self.dead_strings.contains(&operands[0].location) {
            return Fact::of_truths(Truths::ALL.without(Logical::True), None)
                .because(operands[0].location, "names nothing");
        }
        let fact = Fact::of_truths(compare(operator, &left, &right), left.cause.or(right.cause));
        fact.because(
            whole.location,
            if left.is_absent() || right.is_absent() {
                "compares with `?`"
            } else {
                "is settled by the ranges of its operands"
            },
        )
    }

    fn interval(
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

    fn query(
        &mut self,
        variable: usize,
        source: &'a Expression,
        condition: &'a Expression,
        variables: &mut [Fact],
    ) -> Fact {
        let members = self.value(source, variables);
        self.observe_source(source, &members);
        if let Some(variable) = variables.get_mut(variable) {
            *variable = Fact::ANYTHING;
        }
        let test = self.value(condition, variables);
        // A QUERY leaves an ARRAY its size (12.6.7).
        let may_be_array = self
            .schema
            .aggregate_type(&source.static_type)
            .is_some_and(|it| matches!(it.kind, AggregateKind::Array | AggregateKind::Any));
        if !test.truths().has(Logical::True) && !may_be_array && !members.is_empty() {
            let nothing = Fact { cause: test.cause, ..Fact::of(Shape::Aggregate(Range::exactly(0.0))) };
            return Fact::resulting(nothing.shape.clone(), &[&nothing, &members])
                .because(condition.location, "is never TRUE");
        }
        Fact::resulting(Shape::Aggregate(Range::up_to(members.size().high)), &[&members])
    }

    /// Notes whether a variable that is gone through is empty, and was so from the start.
    pub fn observe_source(&mut self, source: &'a Expression, fact: &Fact) {
        if matches!(source.kind, ExpressionKind::Variable(_)) {
            let is_unfilled = fact.is_empty() && fact.cause.is_some_and(|cause| cause.predicate == UNFILLED);
            self.observe(Suspicion::Unfilled, source, is_unfilled);
        }
    }

    fn initializer(&mut self, members: &'a [(Expression, Option<Expression>)], variables: &mut [Fact]) -> Fact {
        let mut size = Range::exactly(0.0);
        for (member, repetition) in members {
            let is_present = !self.value(member, variables).may_be_absent;
            match repetition {
                Some(repetition) => {
                    self.value(repetition, variables);
                    size.high = f64::INFINITY;
                }
                // A SET drops repeats, so one member is all that is certain.
                None => size = Range { low: size.low.max(f64::from(is_present)), high: size.high + 1.0 },
            }
        }
        Fact::of(Shape::Aggregate(size))
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &'a [Expression], variables: &mut [Fact]) -> Fact {
        let first = match (builtin, &arguments[0].kind) {
            // These two are how a variable without a value is meant to be read.
            (Builtin::Exists | Builtin::Nvl, ExpressionKind::Variable(slot)) => self.variable(*slot, variables),
            _ => self.value(&arguments[0], variables),
        };
        let second = arguments.get(1).map_or(Fact::ANYTHING, |second| self.value(second, variables));
        match builtin {
            Builtin::Exists => {
                let possible = [(Logical::True, first.shape != Shape::Nothing), (Logical::False, first.may_be_absent)];
                let truths = possible.into_iter().filter(|(_, is_possible)| *is_possible).map(|(truth, _)| truth);
                Fact::of_truths(truths.collect(), first.cause)
            }
            Builtin::Nvl if first.may_be_absent => Fact { may_be_absent: false, ..first }.join(&second),
            Builtin::Nvl => first,
            Builtin::SizeOf => {
                self.observe_source(&arguments[0], &first);
                Fact::resulting(Shape::Number(first.size()), &[&first])
            }
            Builtin::HiIndex if first.is_empty() && !self.is_array(&arguments[0]) => {
                self.observe_source(&arguments[0], &first);
                Fact::resulting(Shape::Number(first.size()), &[&first])
            }
            Builtin::LoIndex if first.is_empty() && !self.is_array(&arguments[0]) => {
                Fact::resulting(Shape::Number(Range::exactly(1.0)), &[&first])
            }
            Builtin::Abs | Builtin::Length | Builtin::BLength => {
                Fact::resulting(Shape::Number(Range::SIZES), &[&first])
            }
            Builtin::UsedIn if self.dead_strings.contains(&arguments[1].location) => {
                let nothing = Fact { may_be_absent: true, ..Fact::of(Shape::Aggregate(Range::exactly(0.0))) };
                nothing.because(arguments[1].location, "names nothing")
            }
            _ => Fact::ANYTHING,
        }
    }

    fn is_array(&self, aggregate: &Expression) -> bool {
        self.schema.aggregate_type(&aggregate.static_type).is_some_and(|it| it.kind == AggregateKind::Array)
    }
}

pub(super) const UNASSIGNED: &str = "has no value";
pub(super) const UNFILLED: &str = "starts empty and is not filled";

/// A named constant is left out: comparing one is a way to switch a part of a rule off.
fn is_written_constant(expression: &Expression) -> bool {
    use ExpressionKind::{Binary, EnumerationItem, Literal, Unary};
    expression.descendants().all(|it| matches!(it.kind, Literal(_) | EnumerationItem(..) | Unary(..) | Binary(..)))
}
