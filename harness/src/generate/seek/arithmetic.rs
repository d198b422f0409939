//! Demands on numbers and on the lengths of strings.

use super::frame::Term;
use super::logic::mirrored;
use super::{Demand, Seeker};
use crate::express::BinaryOperator::{self, *};
use crate::express::{Builtin, Logical};
use crate::generate::workshop::Edit;
use crate::population::{Tag, Value};

const LENGTH_LIMIT: i64 = 10_000;

impl<'a> Seeker<'a> {
    /// Solves for one operand, with the other as it is.
    pub(super) fn arithmetic(
        &mut self,
        operator: BinaryOperator,
        operands: &[Term<'a>; 2],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let values = [self.value(&operands[0]), self.value(&operands[1])];
        if let Some(missing) = values.iter().position(|it| !it.exists()) {
            return self.seek(&operands[missing], &Demand::Exists(true));
        }
        let (Demand::Compare(relation, wanted), Some(_)) = (demand, values[0].as_number()) else {
            return self.wandering(2).find_map(|at| self.seek(&operands[at], &Demand::Change));
        };
        self.order(operands[0].key(), 2).find_map(|at| {
            let (wanted, other) = (wanted.as_number()?, values[1 - at].as_number()?);
            let (bound, is_reversed) = match (operator, at) {
                (Add, _) => (wanted - other, false),
                (Subtract, 0) => (wanted + other, false),
                (Subtract, _) => (other - wanted, true),
                (Multiply, _) => (wanted / other, other < 0.0),
                (_, 0) => (wanted * other, other < 0.0),
                _ => (other / wanted, other > 0.0),
            };
            if operator == Multiply && *relation == Equal && bound * other != wanted {
                // No factor gives the product exactly until the other is simpler.
                return self.seek(&operands[1 - at], &Demand::Compare(Equal, 1.0.into()));
            }
            let relation = if is_reversed { mirrored(*relation) } else { *relation };
            bound.is_finite().then(|| self.seek(&operands[at], &Demand::Compare(relation, (bound + 0.0).into())))?
        })
    }

    pub(super) fn negation(&mut self, operand: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let Demand::Compare(relation, wanted) = demand else { return self.seek(operand, demand) };
        self.seek(operand, &Demand::Compare(mirrored(*relation), (0.0 - wanted.as_number()?).into()))
    }

    pub(super) fn magnitude(&mut self, operand: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        match demand {
            Demand::Compare(Less | LessEqual, _) => self.seek(operand, &Demand::Compare(Equal, 0.0.into())),
            Demand::Compare(Equal, wanted) if wanted.as_number()? < 0.0 => None,
            _ => self.seek(operand, demand),
        }
    }

    /// NVL.
    pub(super) fn substitution(&mut self, first: &Term<'a>, second: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        if self.value(first).exists() {
            return self.seek(first, demand).or_else(|| self.seek(first, &Demand::Exists(false)));
        }
        self.order(first.key(), 2).find_map(|at| match (at, demand) {
            (0, Demand::Exists(false)) => None,
            (0, _) => self.seek(first, demand),
            _ => self.seek(second, demand),
        })
    }

    /// SIZEOF and HIINDEX.
    pub(super) fn size(&mut self, term: &Term<'a>, aggregate: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let Some(size) = self.value(term).as_integer() else { return self.seek(aggregate, &Demand::Exists(true)) };
        let (can_grow, can_shrink) = match demand {
            Demand::Compare(Greater | GreaterEqual, _) => (true, false),
            Demand::Compare(NotEqual | InstanceNotEqual, _) | Demand::Change => (true, true),
            Demand::Compare(relation, wanted) => {
                let is_reachable = self.relate(if *relation == Less { Less } else { LessEqual }, &0.into(), wanted);
                let is_below = (size as f64) < wanted.as_number()?;
                (is_below, !is_below && is_reachable == Logical::True)
            }
            Demand::Exists(false) => return self.seek(aggregate, demand),
            _ => return None,
        };
        self.order(term.key(), 2).find_map(|at| match at {
            0 if can_grow => self.seek(aggregate, &Demand::More(None)),
            1 if can_shrink && size > 0 => self.seek(aggregate, &Demand::Fewer),
            _ => None,
        })
    }

    /// LENGTH and BLENGTH.
    pub(super) fn length(&mut self, term: &Term<'a>, text: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let Demand::Compare(relation, wanted) = demand else { return self.seek(text, demand) };
        let lengths = numbers(*relation, wanted.as_number()?).into_iter().filter_map(|it| Value::from(it).as_integer());
        let length = lengths.into_iter().find(|it| (0..LENGTH_LIMIT).contains(it))? as usize;
        let filled = match term.expression.as_builtin(Builtin::BLength) {
            Some(_) => Value::Binary("1".repeat(length).into(), Tag::NONE),
            None => Value::string("a".repeat(length)),
        };
        self.seek(text, &Demand::Compare(Equal, filled))
    }
}

/// Numbers that stand in a relation to `bound`, the nearest whole step first.
pub(super) fn numbers(relation: BinaryOperator, bound: f64) -> Vec<f64> {
    let below = [bound.ceil() - 1.0, bound - 0.5, bound - bound.abs() / 2.0, bound - 0.001];
    let above = [bound.floor() + 1.0, bound + 0.5, bound + bound.abs() / 2.0, bound + 0.001];
    let (is_inclusive, others) = match relation {
        Less => (false, below.to_vec()),
        LessEqual => (true, below.to_vec()),
        Greater => (false, above.to_vec()),
        GreaterEqual => (true, above.to_vec()),
        NotEqual | InstanceNotEqual => (false, [above, below].concat()),
        _ => (true, Vec::new()),
    };
    is_inclusive.then_some(bound).into_iter().chain(others.into_iter().filter(|&it| it != bound)).collect()
}
