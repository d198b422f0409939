//! Demands on numbers.

use super::frame::Term;
use super::logic::mirrored;
use super::{Demand, Seeker};
use crate::express::BinaryOperator::{self, *};
use crate::express::{Builtin, Logical};
use crate::generate::workshop::Edit;
use crate::population::Value;

impl<'a> Seeker<'a> {
    /// Solves for one operand, with the other as it is.
    pub(super) fn arithmetic(
        &mut self,
        operator: BinaryOperator,
        operands: &[Term<'a>; 2],
        values: &[Value; 2],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let (&Demand::Compare(relation, ref wanted), Some(left), Some(right)) =
            (demand, values[0].as_number(), values[1].as_number())
        else {
            return self.wandering(2).find_map(|at| self.seek(&operands[at], &Demand::Change));
        };
        let (wanted, found) = (wanted.as_number()?, [left, right]);
        let solved = self.order(operands[0].key(), 2).find_map(|at| {
            let (at, relation, bound) = solution(operator, found, at, relation, wanted)?;
            self.compare_number(&operands[at], relation, bound)
        });
        // Where no one term can make up a sum, as with squares, the terms give way one after another.
        solved.or_else(|| {
            let mut terms = self.order(operands[0].key(), 2).filter(|&at| operator == Add && found[at] != 0.0);
            terms.find_map(|at| self.compare_number(&operands[at], Equal, 0.0))
        })
    }

    /// A function of one number, turned round on a range where it only rises or only falls.
    pub(super) fn inverse(&mut self, builtin: Builtin, argument: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let &Demand::Compare(relation, ref wanted) = demand else { return self.seek(argument, &Demand::Change) };
        let wanted = wanted.as_number()?;
        // A function that comes back cannot be passed by going further, so it is sent to its end.
        let extreme = match relation {
            Greater | GreaterEqual => 1.0,
            Less | LessEqual => -1.0,
            _ => wanted,
        };
        let exact = if matches!(relation, NotEqual | InstanceNotEqual) { relation } else { Equal };
        let (relation, bound) = match builtin {
            Builtin::Sqrt if wanted >= 0.0 => (relation, wanted * wanted),
            Builtin::Exp => (relation, wanted.ln()),
            Builtin::Log => (relation, wanted.exp()),
            Builtin::Log2 => (relation, wanted.exp2()),
            Builtin::Log10 => (relation, 10f64.powf(wanted)),
            Builtin::Tan => (relation, wanted.atan()),
            Builtin::Sin => (exact, extreme.asin()),
            Builtin::Cos => (exact, extreme.acos()),
            _ => return self.seek(argument, &Demand::Change),
        };
        self.compare_number(argument, relation, bound)
    }

    /// ODD.
    pub(super) fn parity(&mut self, argument: &Term<'a>) -> Option<Edit> {
        match self.value(argument).as_number() {
            Some(number) => self.compare_number(argument, Equal, number + 1.0),
            None => self.seek(argument, &Demand::Exists(true)),
        }
    }

    fn compare_number(&mut self, term: &Term<'a>, relation: BinaryOperator, bound: f64) -> Option<Edit> {
        // Adding zero takes the sign from a zero.
        bound.is_finite().then(|| self.seek(term, &Demand::Compare(relation, (bound + 0.0).into())))?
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
}

/// For `found[0] operator found[1]` to stand in a relation to `wanted` by a change to the operand `at`: the operand to
/// change first, and the relation and the bound for that.
fn solution(
    operator: BinaryOperator,
    found: [f64; 2],
    at: usize,
    relation: BinaryOperator,
    wanted: f64,
) -> Option<(usize, BinaryOperator, f64)> {
    let (own, other) = (found[at], found[1 - at]);
    let (bound, is_reversed) = match (operator, at) {
        (Add, _) => (wanted - other, false),
        (Subtract, 0) => (wanted + other, false),
        (Subtract, _) => (other - wanted, true),
        // Equal factors are most often one value, squared.
        (Multiply, _) if own == other => (wanted.sqrt(), false),
        // No factor gives the product exactly until the other is simpler.
        (Multiply, _) if relation == Equal && wanted / other * other != wanted => return Some((1 - at, Equal, 1.0)),
        (Multiply, _) => (wanted / other, other < 0.0),
        (Divide, 0) => (wanted * other, other < 0.0),
        (Divide, _) => (other / wanted, other > 0.0),
        (Power, 0) => (wanted.powf(other.recip()), other < 0.0),
        (Div, 0) => return Some((0, Equal, whole(relation, wanted)? * other + own.rem_euclid(other))),
        // The dividend only rises, since it may have a lower bound too.
        (Mod, 0) => {
            let remainder = numbers(relation, wanted).into_iter().find(|it| (0.0..other).contains(it))?;
            return Some((0, Equal, own + (remainder - own).rem_euclid(other)));
        }
        _ => return None,
    };
    Some((at, if is_reversed { mirrored(relation) } else { relation }, bound))
}

/// The nearest whole number that stands in a relation to `bound`.
pub(super) fn whole(relation: BinaryOperator, bound: f64) -> Option<f64> {
    numbers(relation, bound).into_iter().find(|it| it.fract() == 0.0)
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
