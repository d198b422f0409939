//! Variables with the origin of their values, so that a demand on one can be passed on.

use std::rc::Rc;

use super::functions::Decision;
use super::{Demand, Seeker};
use crate::express::{BinaryOperator, Expression, ExpressionKind, Logical};
use crate::generate::workshop::{Edit, Place};
use crate::population::Value;

/// An expression with the variables that it sees.
#[derive(Clone)]
pub(super) struct Term<'a> {
    pub expression: &'a Expression,
    pub frame: Rc<Frame<'a>>,
}

#[derive(Clone)]
pub(super) struct Frame<'a> {
    pub values: Vec<Value>,
    pub origins: Vec<Origin<'a>>,
}

#[derive(Clone, Default)]
pub(super) enum Origin<'a> {
    #[default]
    Unknown,
    Stored(Place),
    /// An argument or an assignment, with the branch in which that stands.
    Value(Term<'a>, Option<Decision<'a>>),
    /// The member of an aggregate at a position.
    Member(Term<'a>, usize),
    /// An assignment to this part of the variable.
    Part(&'a Expression, Term<'a>),
}

impl<'a> Term<'a> {
    pub fn new(expression: &'a Expression, frame: &Rc<Frame<'a>>) -> Self {
        Term { expression, frame: Rc::clone(frame) }
    }

    pub fn at(&self, expression: &'a Expression) -> Self {
        Term::new(expression, &self.frame)
    }

    /// Tells this place in the schema from others.
    pub fn key(&self) -> u64 {
        let span = self.expression.location.span;
        (span.start as u64) << 32 | span.end as u64
    }
}

impl<'a> Frame<'a> {
    pub fn new(size: usize) -> Self {
        Frame { values: vec![Value::Indeterminate; size], origins: vec![Origin::Unknown; size] }
    }

    pub fn with(mut self, slot: usize, value: Value, origin: Origin<'a>) -> Self {
        (self.values[slot], self.origins[slot]) = (value, origin);
        self
    }

    pub fn value(&self, slot: usize) -> Value {
        self.values.get(slot).cloned().unwrap_or_default()
    }
}

impl<'a> Seeker<'a> {
    pub(super) fn variable(&mut self, frame: &Frame<'a>, slot: usize, demand: &Demand<'_>) -> Option<Edit> {
        let value = frame.values.get(slot)?;
        match &frame.origins[slot] {
            Origin::Unknown => self.in_value(value, demand),
            Origin::Stored(place) => self.stored(place, demand),
            Origin::Member(aggregate, position) => {
                self.seek(aggregate, &Demand::At(*position, demand)).or_else(|| self.in_value(value, demand))
            }
            Origin::Value(term, branch) => self.seek(term, demand).or_else(|| {
                // Skipping `total := total + more` cannot raise the total.
                let accumulates = term.expression.uses_variable(slot);
                branch.as_ref().filter(|_| !(accumulates && is_raise(demand, value))).and_then(|it| self.reverse(it))
            }),
            Origin::Part(target, term) => {
                self.part(target, term, demand).or_else(|| self.variable(&term.frame, slot, demand))
            }
        }
    }

    /// A demand on a variable, for an assignment to one of its members or attributes.
    fn part(&mut self, target: &'a Expression, assigned: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        self.visits += 1;
        match (&target.kind, demand) {
            (ExpressionKind::Index { base, first, .. }, Demand::At(position, inner)) => {
                let first_index = self.value(&assigned.at(base)).as_aggregate()?.first_index();
                let index = self.value(&assigned.at(first)).as_integer()?;
                (index.checked_sub(first_index)? == *position as i64).then(|| self.seek(assigned, inner))?
            }
            (ExpressionKind::Attribute { name, .. }, Demand::Field(wanted, _, inner)) if name == wanted => {
                self.seek(assigned, inner)
            }
            (ExpressionKind::Attribute { name, declared, .. }, Demand::Compare(BinaryOperator::Equal, whole)) => {
                let wanted = self.evaluator.attribute(whole, *name, *declared).ok()?;
                let found = self.value(assigned);
                (self.relate(BinaryOperator::Equal, &found, &wanted) != Logical::True)
                    .then(|| self.seek(assigned, &Demand::Compare(BinaryOperator::Equal, wanted)))?
            }
            (_, Demand::At(..) | Demand::Field(..)) => None,
            _ if self.wandering(2).next() == Some(0) => self.seek(assigned, &Demand::Change),
            _ => None,
        }
    }
}

fn is_raise(demand: &Demand<'_>, value: &Value) -> bool {
    match demand {
        Demand::More(_) | Demand::Contains(_, true) => true,
        Demand::Compare(BinaryOperator::Greater | BinaryOperator::GreaterEqual, _) => true,
        Demand::Compare(BinaryOperator::Equal, wanted) => wanted.as_number() > value.as_number(),
        _ => false,
    }
}
