//! What is known of the value of an expression.

use super::fact::{Cause, Fact, Range, Shape};
use super::interpreter::{Interpreter, Suspicion};
use super::operators::calculate;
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
            ExpressionKind::Attribute { base, name, .. } => {
                let owner = self.value(base, variables);
                self.declared(base, *name).filter(|_| self.trusts_declarations).map_or_else(
                    || Fact::resulting(Shape::Anything, &[&owner]),
                    |fact| Fact { cause: Some(Cause { location: at, predicate: "is declared otherwise" }), ..fact },
                )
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

    /// What the declaration of an attribute promises.
    fn declared(&self, base: &Expression, name: Name) -> Option<Fact> {
        let Type::Entity(entity) = base.static_type else { return None };
        let attribute = &self.schema[self.schema.attribute_of(entity, name)?];
        let is_present =
            matches!(base.kind, ExpressionKind::SelfValue) && attribute.is_explicit() && !attribute.is_optional();
        let shape = match self.schema.aggregate_type(&attribute.value_type) {
            Some(it) if it.kind != AggregateKind::Array => {
                let (low, high) = (it.lower.fixed().unwrap_or(0), it.upper.fixed());
                let size = Range { low: low as f64, high: high.map_or(f64::INFINITY, |high| high as f64) };
                Shape::Aggregate(size)
            }
            _ if is_present => Shape::Anything,
            _ => return None,
        };
        Some(Fact { may_be_absent: !is_present, ..Fact::of(shape) })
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
            Builtin::Length if first.is_constant() => match &first.shape {
                Shape::Text(text) => Fact::of(Shape::Number(Range::exactly(text.chars().count() as f64))),
                _ => Fact::ANYTHING,
            },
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
