//! What it says of its operands that a condition has a truth value.

use super::subject::{Constant, Orders, Subject, Test};
use super::{Claim, Logic, is_equality};
use crate::express::*;
use crate::lint::typing::compatibility::{Sort, admits};

/// How many named constants a value is followed through.
const CONSTANT_LIMIT: usize = 8;

/// The truth values that a condition is claimed to be among.
#[derive(Clone, Copy)]
struct Wanted {
    truth: bool,
    or_unknown: bool,
}

impl<'a> Logic<'a> {
    pub fn is(&mut self, condition: &'a Expression, truth: bool) -> Claim {
        self.condition(condition, Wanted { truth, or_unknown: false })
    }

    /// That it has the other truth value, or is UNKNOWN. Only an OPTIONAL attribute is expected to lack a value.
    pub fn is_not(&mut self, condition: &'a Expression, truth: bool) -> Claim {
        self.condition(condition, Wanted { truth: !truth, or_unknown: true })
    }

    /// That the label of a CASE matches its selector, or that it does not.
    pub fn selects(&mut self, selector: &'a Expression, label: &'a Expression, truth: bool) -> Claim {
        let wanted = Wanted { truth, or_unknown: !truth };
        match self.constant(selector) {
            Some(Constant::Truth(Logical::True)) => self.condition(label, wanted),
            _ => self.comparison(selector, BinaryOperator::Equal, label, wanted),
        }
    }

    fn condition(&mut self, whole: &'a Expression, wanted: Wanted) -> Claim {
        with_stack(|| match &whole.kind {
            ExpressionKind::Unary(UnaryOperator::Not, operand) => {
                self.condition(operand, Wanted { truth: !wanted.truth, ..wanted })
            }
            ExpressionKind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), ..) => {
                let parts = whole.chain(*operator).into_iter().map(|part| self.condition(part, wanted));
                junction((*operator == BinaryOperator::And) == wanted.truth, parts)
            }
            ExpressionKind::Interval(operands, [above, below]) => {
                let [low, item, high] = &**operands;
                let sides = [self.comparison(low, *above, item, wanted), self.comparison(item, *below, high, wanted)];
                junction(wanted.truth, sides)
            }
            ExpressionKind::Binary(BinaryOperator::In, item, aggregate) => {
                self.membership(item, aggregate, wanted).unwrap_or_else(|| self.opaque(whole, wanted))
            }
            ExpressionKind::Binary(operator, left, right) if self.is_comparison(*operator, [left, right]) => {
                self.comparison(left, *operator, right, wanted)
            }
            ExpressionKind::Builtin(Builtin::Exists, arguments) => {
                self.atom(Subject::Value(&arguments[0]), Test::Exists(wanted.truth))
            }
            _ => self.opaque(whole, wanted),
        })
    }

    /// Between aggregates, `<=` and `>=` ask for a subset, and both may be FALSE.
    fn is_comparison(&self, operator: BinaryOperator, operands: [&Expression; 2]) -> bool {
        let may_be_aggregate =
            |it: &Expression| admits(self.schema, &it.static_type, |it| matches!(it, Sort::Aggregate(_)));
        operator.is_relational()
            && operator != BinaryOperator::Like
            && (is_equality(operator) || !operands.into_iter().all(may_be_aggregate))
    }

    fn comparison(
        &mut self,
        left: &'a Expression,
        operator: BinaryOperator,
        right: &'a Expression,
        wanted: Wanted,
    ) -> Claim {
        let orders = Orders::where_it_is(operator, wanted.truth);
        let constant = |it| self.constant(it).filter(|it| is_equality(operator) || matches!(it, Constant::Number(_)));
        let (subject, test) = match (constant(left), constant(right)) {
            (Some(left), Some(right)) => return certainty(left.is_among(orders, &right)),
            (None, Some(bound)) => (Subject::Value(left), Test::Compares(orders, bound)),
            (Some(bound), None) => (Subject::Value(right), Test::Compares(orders.reversed(), bound)),
            (None, None) => {
                let by_identity = matches!(operator, BinaryOperator::InstanceEqual | BinaryOperator::InstanceNotEqual);
                (Subject::Difference { left, right, by_identity }, Test::Compares(orders, Constant::Number(0.0)))
            }
        };
        self.atom_unless_absent(subject, test, wanted)
    }

    /// `x IN [1, 2]` and `'S.E' IN TYPEOF(x)`.
    fn membership(&mut self, item: &'a Expression, aggregate: &'a Expression, wanted: Wanted) -> Option<Claim> {
        if let Some([value]) = aggregate.as_builtin(Builtin::TypeOf) {
            let Constant::Text(text) = self.constant(item)? else { return None };
            let (unit, name) = text.split_once('.').filter(|_| !text.contains(char::is_lowercase))?;
            let named = match self.schema.qualified(unit, name)? {
                Declaration::Entity(entity) => NamedType::Entity(entity),
                Declaration::Type(defined_type) => NamedType::Defined(defined_type),
                _ => return None,
            };
            return Some(self.atom(Subject::Value(value), Test::Is(named, wanted.truth)));
        }
        let ExpressionKind::Aggregate(members) = &aggregate.kind else { return None };
        let is_plain = members.iter().all(|(member, count)| count.is_none() && self.constant(member).is_some());
        let each = members.iter().map(|(member, _)| self.comparison(item, BinaryOperator::Equal, member, wanted));
        is_plain.then(|| junction(!wanted.truth, each))
    }

    /// A condition of which only its own value is known.
    fn opaque(&mut self, condition: &'a Expression, wanted: Wanted) -> Claim {
        // An operator gives UNKNOWN for want of a value. A LOGICAL may simply be UNKNOWN.
        let is_exact = !wanted.or_unknown || matches!(condition.kind, ExpressionKind::Binary(..));
        let orders = Orders::where_it_is(BinaryOperator::Equal, is_exact);
        let bound = Constant::Truth((wanted.truth == is_exact).into());
        match self.constant(condition) {
            Some(value) => certainty(value.is_among(orders, &bound)),
            None => self.atom_unless_absent(Subject::Value(condition), Test::Compares(orders, bound), wanted),
        }
    }

    /// Where UNKNOWN will do, so does an OPTIONAL attribute without a value.
    fn atom_unless_absent(&mut self, subject: Subject<'a>, test: Test, wanted: Wanted) -> Claim {
        let mut options = vec![self.atom(subject, test)];
        let mut operands: Vec<_> = subject.expressions().filter(|_| wanted.or_unknown).collect();
        while let Some(operand) = operands.pop() {
            match &operand.kind {
                ExpressionKind::Attribute { declared: Some(id), .. } if self.schema[*id].is_optional() => {
                    options.push(self.atom(Subject::Value(operand), Test::Exists(false)));
                }
                // These have a value even so.
                ExpressionKind::Query { source, .. } => operands.push(source),
                ExpressionKind::Builtin(Builtin::Exists | Builtin::Nvl | Builtin::TypeOf, _) => {}
                _ => operands.extend(operand.operands()),
            }
        }
        Claim::any(options)
    }

    fn constant(&self, expression: &Expression) -> Option<Constant> {
        let definition = |it: &&Expression| match it.kind {
            ExpressionKind::Constant(id) => Some(&self.schema[id].value.expression),
            _ => None,
        };
        Constant::written(std::iter::successors(Some(expression), definition).take(CONSTANT_LIMIT).last()?)
    }
}

fn junction(needs_all: bool, parts: impl IntoIterator<Item = Claim>) -> Claim {
    if needs_all { Claim::all(parts) } else { Claim::any(parts) }
}

fn certainty(is_so: bool) -> Claim {
    if is_so { Claim::ALWAYS } else { Claim::NEVER }
}
