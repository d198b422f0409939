//! The arithmetic, aggregate and relational operators, on facts.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::fact::{Fact, Range, Shape, Truths};
use crate::express::{BinaryOperator, Logical};
use crate::lint::logic::{holds, is_equality};

/// The longest string that is followed, in bytes.
const TEXT_LIMIT: usize = 1000;

pub(super) fn calculate(operator: BinaryOperator, left: &Fact, right: &Fact) -> Fact {
    use BinaryOperator::{Add, Multiply, Subtract};
    let shape = match (operator, &left.shape, &right.shape) {
        (_, Shape::Number(left), Shape::Number(right)) => {
            arithmetic(operator, *left, *right).map_or(Shape::Anything, Shape::Number)
        }
        (Add, Shape::Text(left), Shape::Text(right)) if left.len() + right.len() <= TEXT_LIMIT => {
            Shape::Text(arcstr::format!("{left}{right}"))
        }
        (Add, Shape::Aggregate(left), Shape::Aggregate(right)) if left.high + right.high == 0.0 => {
            Shape::Aggregate(*left)
        }
        // A SET drops repeats, and an aggregate may be added as one member.
        (Add, Shape::Aggregate(size), _) | (Add, _, Shape::Aggregate(size)) => {
            Shape::Aggregate(Range { low: size.low.min(1.0), ..Range::SIZES })
        }
        (Subtract, Shape::Aggregate(size), _) => Shape::Aggregate(Range::up_to(size.high)),
        (Multiply, Shape::Aggregate(_), _) | (Multiply, _, Shape::Aggregate(_)) => {
            Shape::Aggregate(Range::up_to(left.size().high.min(right.size().high)))
        }
        _ => Shape::Anything,
    };
    Fact::resulting(shape, &[left, right])
}

fn arithmetic(operator: BinaryOperator, left: Range, right: Range) -> Option<Range> {
    let is_exact = left.low == left.high && right.low == right.high;
    let range = match operator {
        BinaryOperator::Add => Range { low: left.low + right.low, high: left.high + right.high },
        BinaryOperator::Subtract => Range { low: left.low - right.high, high: left.high - right.low },
        BinaryOperator::Multiply if is_exact => Range::exactly(left.low * right.low),
        BinaryOperator::Divide if is_exact => Range::exactly(left.low / right.low),
        BinaryOperator::Power if is_exact && left.low != 0.0 => Range::exactly(left.low.powf(right.low)),
        BinaryOperator::Mod if is_exact && left.low >= 0.0 && right.low >= 1.0 => {
            Range::exactly(left.low.trunc() % right.low.trunc())
        }
        BinaryOperator::Div if is_exact && left.low >= 0.0 && right.low >= 1.0 => {
            Range::exactly((left.low.trunc() / right.low.trunc()).trunc())
        }
        _ => return None,
    };
    // Large integers are not exact as reals, and a result that is not finite is `?`.
    (range.low < 1e15 && range.high > -1e15).then_some(range)
}

pub(super) fn compare(operator: BinaryOperator, left: &Fact, right: &Fact) -> Truths {
    let present: Truths = match (operator, &left.shape, &right.shape) {
        (_, Shape::Nothing, _) | (_, _, Shape::Nothing) => Truths::default(),
        (BinaryOperator::In, ..) if right.is_empty() => Truths::from_iter([Logical::False]),
        (BinaryOperator::In | BinaryOperator::Like, ..) => Truths::ALL,
        (_, left, right) => match orders(operator, left, right) {
            Some(orders) => orders.into_iter().map(|order| holds(operator, order).into()).collect(),
            None => Truths::ALL,
        },
    };
    present.iter().chain((left.may_be_absent || right.may_be_absent).then_some(Logical::Unknown)).collect()
}

/// How two values may compare, if anything is known of it.
fn orders(operator: BinaryOperator, left: &Shape, right: &Shape) -> Option<Vec<Ordering>> {
    let is_equality = is_equality(operator);
    let of_ranges = |left: &Range, right: &Range| {
        let overlap = left.low <= right.high && right.low <= left.high;
        let possible = [(Less, left.low < right.high), (Equal, overlap), (Greater, left.high > right.low)];
        possible.into_iter().filter_map(|(order, is_possible)| is_possible.then_some(order)).collect::<Vec<_>>()
    };
    Some(match (left, right) {
        (Shape::Number(left), Shape::Number(right)) => of_ranges(left, right),
        (Shape::Text(left), Shape::Text(right)) => vec![left.cmp(right)],
        (Shape::Item(left), Shape::Item(right)) if is_equality => vec![left.cmp(right)],
        (Shape::Truth(left), Shape::Truth(right)) => {
            left.iter().flat_map(|left| right.iter().map(move |right| left.cmp(&right))).collect()
        }
        (Shape::Aggregate(left), Shape::Aggregate(right)) if is_equality => {
            let by_size = of_ranges(left, right);
            (left.high + right.high == 0.0 || !by_size.contains(&Equal)).then_some(by_size)?
        }
        _ => return None,
    })
}
