//! What is known of a value without a population: a set that holds every value it may take.

use arcstr::ArcStr;

use crate::express::{Literal, Location, Logical, Name};

#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub shape: Shape,
    /// Whether it may also be `?`.
    pub may_be_absent: bool,
    /// Why so much is known, where a message would want to say so.
    pub cause: Option<Cause>,
}

/// A piece of source, and the rest of a sentence about it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cause {
    pub location: Location,
    pub predicate: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    /// No value but `?`, or none at all in code that is never reached.
    Nothing,
    Truth(Truths),
    Number(Range),
    Text(ArcStr),
    Item(Name),
    /// With its size.
    Aggregate(Range),
    Anything,
}

/// From `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
}

/// A set of truth values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Truths(u8);

impl Fact {
    pub const ANYTHING: Fact = Fact { shape: Shape::Anything, may_be_absent: true, cause: None };
    pub const ABSENT: Fact = Fact { shape: Shape::Nothing, may_be_absent: true, cause: None };
    pub const UNREACHED: Fact = Fact::of(Shape::Nothing);

    pub const fn of(shape: Shape) -> Fact {
        Fact { shape, may_be_absent: false, cause: None }
    }

    pub fn of_literal(literal: &Literal) -> Fact {
        /// Beyond this, neighbouring integers are one real.
        const EXACT_LIMIT: u64 = 1 << 52;
        Fact::of(match literal {
            Literal::Indeterminate => return Fact::ABSENT,
            Literal::Logical(truth) => Shape::Truth(Truths::from_iter([*truth])),
            Literal::Integer(integer) if integer.unsigned_abs() < EXACT_LIMIT => {
                Shape::Number(Range::exactly(*integer as f64))
            }
            Literal::Real(real) => Shape::Number(Range::exactly(*real)),
            Literal::String(text) => Shape::Text(text.clone()),
            Literal::Integer(_) | Literal::Binary(_) => Shape::Anything,
        })
    }

    /// The result of an operation that gives `?` if an operand is `?`.
    pub fn resulting(shape: Shape, operands: &[&Fact]) -> Fact {
        if let Some(&missing) = operands.iter().find(|operand| operand.shape == Shape::Nothing) {
            return missing.clone();
        }
        let cause = operands.iter().find_map(|operand| operand.cause).filter(|_| shape.is_telling());
        let may_be_absent = shape == Shape::Anything || operands.iter().any(|operand| operand.may_be_absent);
        Fact { shape, may_be_absent, cause }
    }

    pub fn of_truths(truths: Truths, cause: Option<Cause>) -> Fact {
        Fact { cause: cause.filter(|_| truths.is_one_sided()), ..Fact::of(Shape::Truth(truths)) }
    }

    /// Gives it a cause, unless it has one.
    pub fn because(self, location: Location, predicate: &'static str) -> Fact {
        Fact { cause: self.cause.or(self.shape.is_telling().then_some(Cause { location, predicate })), ..self }
    }

    /// As a condition, `?` is UNKNOWN.
    pub fn truths(&self) -> Truths {
        let present = match self.shape {
            Shape::Nothing => Truths::default(),
            Shape::Truth(truths) => truths,
            _ => Truths::ALL,
        };
        present.iter().chain(self.may_be_absent.then_some(Logical::Unknown)).collect()
    }

    /// Its size, if it is an aggregate.
    pub fn size(&self) -> Range {
        if let Shape::Aggregate(size) = self.shape { size } else { Range::SIZES }
    }

    pub fn is_empty(&self) -> bool {
        self.size().high == 0.0
    }

    pub fn is_absent(&self) -> bool {
        self.shape == Shape::Nothing && self.may_be_absent
    }

    /// Whether it is one known number, string, item or truth value.
    pub fn is_constant(&self) -> bool {
        !self.may_be_absent
            && match &self.shape {
                Shape::Number(range) => range.low == range.high,
                Shape::Truth(truths) => truths.iter().count() == 1,
                shape => matches!(shape, Shape::Text(_) | Shape::Item(_)),
            }
    }

    /// What holds of a value that is this one or the other.
    pub fn join(&self, other: &Fact) -> Fact {
        let shape = match (&self.shape, &other.shape) {
            (Shape::Nothing, shape) | (shape, Shape::Nothing) => shape.clone(),
            (Shape::Truth(left), Shape::Truth(right)) => Shape::Truth(left.iter().chain(right.iter()).collect()),
            (Shape::Number(left), Shape::Number(right)) => Shape::Number(left.hull(*right)),
            (Shape::Aggregate(left), Shape::Aggregate(right)) => Shape::Aggregate(left.hull(*right)),
            (left, right) if left == right => left.clone(),
            _ => Shape::Anything,
        };
        let cause = [self, other].into_iter().find_map(|it| it.cause.filter(|_| it.shape == shape));
        Fact { shape, may_be_absent: self.may_be_absent || other.may_be_absent, cause }
    }

    /// Joins the other in, and lets a bound that moved go all the way, so that loops settle. Returns whether it grew.
    pub fn widen(&mut self, other: &Fact) -> bool {
        let mut joined = self.join(other);
        match (&self.shape, &mut joined.shape) {
            (Shape::Number(old), Shape::Number(new)) => *new = old.widened(*new, f64::NEG_INFINITY),
            (Shape::Aggregate(old), Shape::Aggregate(new)) => *new = old.widened(*new, 0.0),
            _ => {}
        }
        let grew = joined.shape != self.shape || joined.may_be_absent != self.may_be_absent;
        *self = joined;
        grew
    }
}

impl Shape {
    fn is_telling(&self) -> bool {
        match self {
            Shape::Anything => false,
            Shape::Truth(truths) => truths.is_one_sided(),
            Shape::Number(range) | Shape::Aggregate(range) => range.high.is_finite(),
            _ => true,
        }
    }
}

impl Range {
    pub const SIZES: Range = Range { low: 0.0, high: f64::INFINITY };
    pub const ALL: Range = Range { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn exactly(value: f64) -> Range {
        Range { low: value, high: value }
    }

    pub fn up_to(high: f64) -> Range {
        Range { low: 0.0, high }
    }

    pub fn hull(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn widened(self, next: Range, least: f64) -> Range {
        let low = if next.low < self.low { least } else { self.low };
        Range { low, high: if next.high > self.high { f64::INFINITY } else { self.high } }
    }
}

impl Truths {
    pub const ALL: Truths = Truths(0b111);

    pub fn has(self, truth: Logical) -> bool {
        self.0 & (1 << truth as u8) != 0
    }

    pub fn without(self, truth: Logical) -> Truths {
        Truths(self.0 & !(1 << truth as u8))
    }

    /// Whether it lacks TRUE or FALSE.
    pub fn is_one_sided(self) -> bool {
        !(self.has(Logical::True) && self.has(Logical::False))
    }

    pub fn iter(self) -> impl Iterator<Item = Logical> {
        [Logical::False, Logical::Unknown, Logical::True].into_iter().filter(move |&truth| self.has(truth))
    }

    pub fn combine(self, other: Truths, operator: fn(Logical, Logical) -> Logical) -> Truths {
        self.iter().flat_map(|left| other.iter().map(move |right| operator(left, right))).collect()
    }
}

impl FromIterator<Logical> for Truths {
    fn from_iter<I: IntoIterator<Item = Logical>>(truths: I) -> Self {
        Truths(truths.into_iter().fold(0, |bits, truth| bits | 1 << truth as u8))
    }
}
