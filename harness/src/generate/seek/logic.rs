//! Demands on logical operators and comparisons.

use super::frame::Term;
use super::{Demand, Seeker};
use crate::express::BinaryOperator::{self, *};
use crate::express::{AggregateKind, ExpressionKind, Logical, UnaryOperator};
use crate::generate::dice::scramble;
use crate::generate::workshop::{Edit, is_same};
use crate::population::{Aggregate, Value};

impl<'a> Seeker<'a> {
    pub(super) fn logical(&mut self, term: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        let truth = self.wanted_truth(term, demand)?;
        match &term.expression.kind {
            ExpressionKind::Unary(UnaryOperator::Not, operand) => self.seek(&term.at(operand), &Demand::Truth(!truth)),
            ExpressionKind::Binary(operator @ (And | Or), ..) => self.junction(term, *operator, truth),
            ExpressionKind::Binary(Xor, left, right) => {
                let operands = [term.at(left), term.at(right)];
                self.order(term.key(), 2).find_map(|at| {
                    let wanted = (self.value(&operands[1 - at]).truth() == Logical::True) != truth;
                    self.unless_met(&operands[at], wanted)
                })
            }
            ExpressionKind::Binary(In, left, right) => self.membership(&term.at(left), &term.at(right), truth),
            ExpressionKind::Binary(Like, text, pattern) if truth => {
                let sample = matching(self.value(&term.at(pattern)).as_str()?, self.course.salt);
                self.seek(&term.at(text), &Demand::Compare(Equal, Value::string(sample)))
            }
            ExpressionKind::Binary(Like, ..) => self.change_operand(term),
            ExpressionKind::Binary(operator, left, right) => {
                self.relation(with_truth(*operator, truth), [term.at(left), term.at(right)])
            }
            ExpressionKind::Interval(operands, operators) => self.order(term.key(), 2).find_map(|at| {
                self.relation(with_truth(operators[at], truth), [term.at(&operands[at]), term.at(&operands[at + 1])])
            }),
            _ => None,
        }
    }

    pub(super) fn wanted_truth(&mut self, term: &Term<'a>, demand: &Demand<'_>) -> Option<bool> {
        match demand {
            Demand::Truth(truth) => Some(*truth),
            Demand::Change | Demand::Compare(..) => Some(self.value(term).truth() != Logical::True),
            _ => None,
        }
    }

    pub(super) fn unless_met(&mut self, term: &Term<'a>, truth: bool) -> Option<Edit> {
        (self.value(term).truth() != truth.into()).then(|| self.seek(term, &Demand::Truth(truth)))?
    }

    fn junction(&mut self, term: &Term<'a>, operator: BinaryOperator, truth: bool) -> Option<Edit> {
        let operands = term.expression.chain(operator);
        if (operator == And) == truth {
            let unmet = operands.into_iter().map(|it| term.at(it)).find(|it| self.value(it).truth() != truth.into())?;
            return self.seek(&unmet, &Demand::Truth(truth));
        }
        // One operand is enough. The first tends to say when a rule applies, and the others what it then requires.
        let mut order: Vec<_> = self.order(term.key(), operands.len() - 1).map(|at| at + 1).collect();
        let first_is_first = self.choice(!term.key(), operands.len() + 2) == 0;
        order.insert(if first_is_first { 0 } else { order.len() }, 0);
        order.into_iter().find_map(|at| self.seek(&term.at(operands[at]), &Demand::Truth(truth)))
    }

    pub(super) fn relate(&mut self, operator: BinaryOperator, left: &Value, right: &Value) -> Logical {
        self.evaluator.enter_frameless();
        self.evaluator.relate(operator, left, right).unwrap_or(Logical::Unknown)
    }

    /// Changes one side so that the relation holds.
    fn relation(&mut self, operator: BinaryOperator, sides: [Term<'a>; 2]) -> Option<Edit> {
        let values = [self.value(&sides[0]), self.value(&sides[1])];
        if self.relate(operator, &values[0], &values[1]) == Logical::True {
            return None;
        }
        let mut order: Vec<_> = self.order(sides[0].key(), 2).collect();
        order.sort_by_key(|&at| (values[at].exists(), !self.is_new(&values[at])));
        order.into_iter().find_map(|at| {
            let operator = if at == 0 { operator } else { mirrored(operator) };
            self.compare(&sides[at], &values[at], operator, &values[1 - at])
        })
    }

    fn compare(&mut self, term: &Term<'a>, found: &Value, operator: BinaryOperator, other: &Value) -> Option<Edit> {
        let is_equality = matches!(operator, Equal | InstanceEqual);
        match (found, other) {
            (Value::Indeterminate, Value::Indeterminate) => self.seek(term, &Demand::Exists(true)),
            (_, Value::Indeterminate) => None,
            (_, Value::Logical(truth @ (Logical::True | Logical::False), _))
                if is_equality || matches!(operator, NotEqual | InstanceNotEqual) =>
            {
                self.seek(term, &Demand::Truth((*truth == Logical::True) == is_equality))
            }
            (Value::Aggregate(found), Value::Aggregate(other)) => self.compare_aggregates(term, found, operator, other),
            _ => self.seek(term, &Demand::Compare(operator, other.clone())),
        }
    }

    fn compare_aggregates(
        &mut self,
        term: &Term<'a>,
        found: &Aggregate,
        operator: BinaryOperator,
        other: &Aggregate,
    ) -> Option<Edit> {
        let is_ordered =
            |it: &Aggregate| matches!(it.kind, AggregateKind::List | AggregateKind::Array | AggregateKind::Any);
        let (size, other_size) = (found.items().len(), other.items().len());
        match operator {
            Equal | InstanceEqual if is_ordered(found) && is_ordered(other) => {
                if size != other_size {
                    return self.seek(term, &if size < other_size { Demand::More(None) } else { Demand::Fewer });
                }
                let mut pairs = found.items().iter().zip(other.items());
                let at = pairs.position(|(found, other)| self.relate(operator, found, other) != Logical::True)?;
                self.seek(term, &Demand::At(at, &Demand::Compare(operator, other.items()[at].clone())))
            }
            Equal | InstanceEqual | LessEqual | GreaterEqual => {
                let missing = absent_from(found, other.items()).filter(|_| operator != LessEqual);
                let surplus = absent_from(other, found.items()).filter(|_| operator != GreaterEqual);
                let demands =
                    [missing.map(|it| Demand::Contains(it, true)), surplus.map(|it| Demand::Contains(it, false))];
                demands.iter().flatten().find_map(|demand| self.seek(term, demand))
            }
            _ => {
                let at = self.choice(term.key(), size);
                let differs = found.items().get(at).map(|it| Demand::Compare(NotEqual, it.clone()));
                let changed = differs.and_then(|differs| self.seek(term, &Demand::At(at, &differs)));
                changed.or_else(|| self.seek(term, &Demand::More(None))).or_else(|| self.seek(term, &Demand::Fewer))
            }
        }
    }

    pub(super) fn membership(&mut self, item: &Term<'a>, aggregate: &Term<'a>, truth: bool) -> Option<Edit> {
        let value = self.value(item);
        self.order(item.key(), 2).find_map(|side| match side {
            0 if value.exists() => self.seek(aggregate, &Demand::Contains(value.clone(), truth)),
            _ if matches!(item.expression.kind, ExpressionKind::Literal(_)) => None,
            1 if truth => {
                let members = self.value(aggregate);
                let members = members.as_aggregate()?.items();
                let mut tried = self.order(aggregate.key(), members.len()).take(3);
                tried.find_map(|at| self.seek(item, &Demand::Compare(InstanceEqual, members[at].clone())))
            }
            1 if value.exists() => self.seek(item, &Demand::Compare(InstanceNotEqual, value.clone())),
            _ => self.seek(item, &Demand::Exists(true)).filter(|_| !value.exists()),
        })
    }
}

fn absent_from(aggregate: &Aggregate, candidates: &[Value]) -> Option<Value> {
    candidates.iter().find(|candidate| position_in(aggregate, candidate).is_none()).cloned()
}

pub(super) fn position_in(aggregate: &Aggregate, wanted: &Value) -> Option<usize> {
    aggregate.items().iter().position(|item| is_same(item, wanted))
}

fn with_truth(operator: BinaryOperator, truth: bool) -> BinaryOperator {
    match operator {
        _ if truth => operator,
        Equal => NotEqual,
        NotEqual => Equal,
        InstanceEqual => InstanceNotEqual,
        InstanceNotEqual => InstanceEqual,
        Less => GreaterEqual,
        LessEqual => Greater,
        Greater => LessEqual,
        GreaterEqual => Less,
        other => other,
    }
}

/// The same relation with its sides swapped.
pub(super) fn mirrored(operator: BinaryOperator) -> BinaryOperator {
    match operator {
        Less => Greater,
        LessEqual => GreaterEqual,
        Greater => Less,
        GreaterEqual => LessEqual,
        other => other,
    }
}

/// A string that a pattern of LIKE matches (ISO 10303-11, 12.2.5). It varies with `salt`, as UNIQUE may need.
fn matching(pattern: &str, mut salt: u64) -> String {
    let (mut signs, mut text) = (pattern.chars(), String::new());
    while let Some(sign) = signs.next() {
        salt = scramble(salt);
        let from = |first: u8, count: u64| Some(char::from(first + (salt % count) as u8));
        text.extend(match sign {
            '\\' => signs.next(),
            '!' => signs.next().map(|excluded| if excluded == '_' { '-' } else { '_' }),
            '#' => from(b'0', 10),
            '^' => from(b'A', 26),
            '@' | '?' | '*' | '&' | '$' => from(b'a', 26),
            literal => Some(literal),
        });
    }
    text
}
