//! Conditions that exclude each other by their form alone, such as `x = 1` and `x = 2`.

use std::cmp::Ordering;

use super::operators::holds;
use crate::express::{BinaryOperator, Expression, ExpressionKind, Literal, UnaryOperator, with_stack};

/// How many conditions of one chain are compared with each other.
const CHAIN_LIMIT: usize = 64;

/// Whether the conditions cannot all be TRUE, or else cannot all be FALSE.
pub(super) fn exclude_each_other(conditions: &[&Expression], truth: bool) -> bool {
    let claims: Vec<_> = conditions.iter().take(CHAIN_LIMIT).map(|condition| Claim::new(condition, truth)).collect();
    claims.iter().enumerate().any(|(position, claim)| claims[..position].iter().any(|earlier| claim.excludes(earlier)))
}

/// That a condition without a leading NOT has this truth value.
struct Claim<'a> {
    condition: &'a Expression,
    truth: bool,
}

impl<'a> Claim<'a> {
    fn new(mut condition: &'a Expression, mut truth: bool) -> Self {
        while let ExpressionKind::Unary(UnaryOperator::Not, operand) = &condition.kind {
            (condition, truth) = (operand, !truth);
        }
        Claim { condition, truth }
    }

    fn excludes(&self, other: &Claim) -> bool {
        let (Some((operator, subject, bound)), Some((other_operator, other_subject, other_bound))) =
            (self.comparison(), other.comparison())
        else {
            return self.truth != other.truth && are_same(self.condition, other.condition);
        };
        let Some(bounds) = order(bound, other_bound).filter(|_| are_same(subject, other_subject)) else { return false };
        // The places where the subject may lie: how it compares with the one bound, and with the other.
        let places: &[_] = match bounds {
            Ordering::Equal => &[(-1, -1), (0, 0), (1, 1)],
            Ordering::Less => &[(-1, -1), (0, -1), (1, -1), (1, 0), (1, 1)],
            Ordering::Greater => &[(-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1)],
        };
        let is_ordered = |operator| holds(operator, Ordering::Less) != holds(operator, Ordering::Greater);
        let is_by_name = matches!(bound.kind, ExpressionKind::EnumerationItem(..)) && bounds.is_ne();
        !(is_by_name && (is_ordered(operator) || is_ordered(other_operator)))
            && !places.iter().any(|(one, another)| {
                holds(operator, one.cmp(&0)) == self.truth && holds(other_operator, another.cmp(&0)) == other.truth
            })
    }

    fn comparison(&self) -> Option<(BinaryOperator, &'a Expression, &'a Expression)> {
        use BinaryOperator::*;
        match &self.condition.kind {
            ExpressionKind::Binary(
                operator @ (Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual),
                left,
                right,
            ) => Some((*operator, left, right)),
            _ => None,
        }
    }
}

/// Enumeration items are ordered by name, which serves only to tell them apart.
fn order(left: &Expression, right: &Expression) -> Option<Ordering> {
    match (&left.kind, &right.kind) {
        (ExpressionKind::EnumerationItem(_, left), ExpressionKind::EnumerationItem(_, right)) => Some(left.cmp(right)),
        _ if are_same(left, right) => Some(Ordering::Equal),
        _ => match left.as_string().zip(right.as_string()) {
            Some((left, right)) => Some(left.cmp(right)),
            None => number(left)?.partial_cmp(&number(right)?),
        },
    }
}

fn number(expression: &Expression) -> Option<f64> {
    match &expression.kind {
        ExpressionKind::Literal(Literal::Integer(integer)) => i32::try_from(*integer).ok().map(f64::from),
        ExpressionKind::Literal(Literal::Real(real)) => Some(*real),
        ExpressionKind::Unary(UnaryOperator::Minus, operand) => Some(-number(operand)?),
        _ => None,
    }
}

/// Whether two expressions are written alike, and so have one value wherever both stand.
pub(super) fn are_same(left: &Expression, right: &Expression) -> bool {
    use ExpressionKind::*;
    let is_same_node = match (&left.kind, &right.kind) {
        (Literal(left), Literal(right)) => left == right,
        (EnumerationItem(_, left), EnumerationItem(_, right)) => left == right,
        (SelfValue, SelfValue) | (Index { .. }, Index { .. }) => true,
        (Variable(left), Variable(right)) => left == right,
        (Constant(left), Constant(right)) => left == right,
        (Extent(left), Extent(right)) | (Group(_, left), Group(_, right)) => left == right,
        (Attribute { name: left, .. }, Attribute { name: right, .. }) => left == right,
        (Unary(left, _), Unary(right, _)) => left == right,
        (Binary(left, ..), Binary(right, ..)) => left == right,
        (Builtin(left, _), Builtin(right, _)) => left == right,
        (Call(left, _), Call(right, _)) => left == right,
        _ => false,
    };
    is_same_node && {
        let (left, right) = (left.operands(), right.operands());
        left.len() == right.len()
            && left.into_iter().zip(right).all(|(left, right)| with_stack(|| are_same(left, right)))
    }
}
