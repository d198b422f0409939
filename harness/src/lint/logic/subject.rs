//! One thing that conditions speak of, and whether some value of it passes all their tests.

use std::cmp::Ordering;

use arcstr::ArcStr;

use super::{Logic, Trust, are_same, holds};
use crate::express::*;
use crate::lint::typing::compatibility::exclusion;

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Value(&'a Expression),
    /// Two values compare as this does with zero.
    Difference {
        left: &'a Expression,
        right: &'a Expression,
        by_identity: bool,
    },
}

#[derive(Clone)]
pub(in crate::lint) enum Test {
    Exists(bool),
    /// Whether TYPEOF gives this name.
    Is(NamedType, bool),
    Compares(Orders, Constant),
}

/// Whether a value may be less than another, equal to it, and greater.
#[derive(Clone, Copy)]
pub(in crate::lint) struct Orders([bool; 3]);

#[derive(Clone, PartialEq)]
pub(in crate::lint) enum Constant {
    Number(f64),
    Text(ArcStr),
    Item(Name),
    Truth(Logical),
    /// One that no condition names.
    Other,
}

impl<'a> Subject<'a> {
    pub fn expressions(self) -> impl Iterator<Item = &'a Expression> {
        match self {
            Subject::Value(value) => [Some(value), None],
            Subject::Difference { left, right, .. } => [Some(left), Some(right)],
        }
        .into_iter()
        .flatten()
    }

    /// The test as one of `known`, if that is this subject, perhaps with its sides swapped.
    pub fn restate(self, test: &Test, known: &Subject<'_>) -> Option<Test> {
        use Subject::{Difference, Value};
        match (self, *known, test) {
            (Value(value), Value(known), _) => are_same(value, known).then(|| test.clone()),
            (
                Difference { left, right, by_identity },
                Difference { left: first, right: second, by_identity: is_by_identity },
                Test::Compares(orders, zero),
            ) if by_identity == is_by_identity => {
                let straight = (are_same(left, first) && are_same(right, second)).then_some(*orders);
                let swapped = || (are_same(left, second) && are_same(right, first)).then(|| orders.reversed());
                Some(Test::Compares(straight.or_else(swapped)?, zero.clone()))
            }
            _ => None,
        }
    }

    pub fn can_pass(self, tests: &[&Test], logic: &Logic<'_>) -> bool {
        if tests.iter().any(|test| matches!(test, Test::Exists(false))) {
            return tests.iter().all(|test| matches!(test, Test::Exists(false) | Test::Is(_, false)));
        }
        let comparisons = tests.iter().filter_map(|test| match test {
            Test::Compares(orders, bound) => Some((*orders, bound)),
            _ => None,
        });
        let passes = |value: &Constant| comparisons.clone().all(|(orders, bound)| value.is_among(orders, bound));
        self.candidates(comparisons.clone().map(|(_, bound)| bound), logic).iter().any(passes)
            && self.can_have_types(tests, logic)
    }

    /// If any value passes the comparisons with these bounds, one of those given does.
    fn candidates<'b>(self, bounds: impl Iterator<Item = &'b Constant>, logic: &Logic<'_>) -> Vec<Constant> {
        let value = if let Subject::Value(value) = self { Some(value) } else { None };
        let is_count =
            value.is_some_and(|it| matches!(it.kind, ExpressionKind::Builtin(Builtin::SizeOf | Builtin::Length, _)));
        let declared = value.filter(|_| logic.trust >= Trust::Declarations);
        let domain = declared.map(|value| logic.schema.domain(&value.static_type));
        let is_whole = is_count || matches!(domain, Some(Domain::Plain(Type::Integer)));
        match domain {
            Some(Domain::Plain(Type::Boolean)) => return [true, false].map(|it| Constant::Truth(it.into())).into(),
            Some(Domain::Plain(Type::Logical)) => {
                return [Logical::True, Logical::False, Logical::Unknown].map(Constant::Truth).into();
            }
            Some(Domain::Enumeration(_, choices)) if is_closed(choices, logic.trust) => {
                return choices.items.iter().copied().map(Constant::Item).collect();
            }
            _ => {}
        }
        let mut candidates = vec![if is_count { Constant::Number(0.0) } else { Constant::Other }];
        for bound in bounds {
            let near = match *bound {
                Constant::Number(it) if is_whole => [it.floor() - 1.0, it.floor(), it.floor() + 1.0],
                Constant::Number(it) => [it.next_down(), it, it.next_up()],
                _ => {
                    candidates.push(bound.clone());
                    continue;
                }
            };
            candidates.extend(near.into_iter().filter(|it| !is_count || *it >= 0.0).map(Constant::Number));
        }
        candidates
    }

    fn can_have_types(self, tests: &[&Test], logic: &Logic<'_>) -> bool {
        let (schema, Subject::Value(value)) = (logic.schema, self) else { return true };
        let named = |wanted: bool| {
            tests.iter().filter_map(move |test| match **test {
                Test::Is(name, truth) if truth == wanted => Some(name),
                _ => None,
            })
        };
        let is_denied = |name: NamedType| named(false).any(|denied| implies(schema, name, denied));
        let are_apart = |one, other| match (one, other) {
            (NamedType::Entity(one), NamedType::Entity(other)) => exclusion(schema, one, other).is_some(),
            _ => false,
        };
        let breaks_oneof =
            || named(true).enumerate().any(|(at, one)| named(true).take(at).any(|it| are_apart(one, it)));
        let has_no_kind_left = || {
            let kinds = kinds_of(schema, &value.static_type);
            !kinds.is_empty() && kinds.into_iter().all(is_denied)
        };
        !(named(true).any(is_denied)
            || (logic.trust >= Trust::Declarations && breaks_oneof())
            || (logic.trust == Trust::ThisSchemaAlone && named(false).next().is_some() && has_no_kind_left()))
    }
}

fn is_closed(choices: &Choices<Name>, trust: Trust) -> bool {
    !choices.items.is_empty()
        && (trust == Trust::ThisSchemaAlone || (!choices.extensible && choices.based_on.is_none()))
}

/// Whether each value of the one type is of the other too.
fn implies(schema: &Schema, special: NamedType, general: NamedType) -> bool {
    use NamedType::{Defined, Entity};
    match (special, general) {
        (Entity(special), Entity(general)) => schema.is_a(special, general),
        (Defined(special), Defined(general)) => schema.specializes(special, general),
        _ => false,
    }
}

/// The entities that are not abstract, and the members of a SELECT, of which a value of the type has at least one.
fn kinds_of(schema: &Schema, declared: &Type) -> Vec<NamedType> {
    let (roots, types) = match schema.domain(declared) {
        Domain::Plain(Type::Entity(entity)) => (std::slice::from_ref(entity), &[][..]),
        Domain::Select(_, select) => (&select.entities[..], &select.types[..]),
        _ => return Vec::new(),
    };
    let (mut kinds, mut pending): (Vec<_>, _) =
        (types.iter().copied().map(NamedType::Defined).collect(), roots.to_vec());
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(id) = pending.pop() {
        match &schema[id] {
            entity if entity.is_abstract && !entity.subtypes.is_empty() => {
                pending.extend(entity.subtypes.iter().filter(|&&subtype| seen.insert(subtype)));
            }
            _ => kinds.push(NamedType::Entity(id)),
        }
    }
    kinds
}

impl Orders {
    /// Those in which the comparison has this truth value.
    pub(super) fn where_it_is(operator: BinaryOperator, truth: bool) -> Orders {
        Orders([Ordering::Less, Ordering::Equal, Ordering::Greater].map(|order| holds(operator, order) == truth))
    }

    pub(super) fn reversed(self) -> Orders {
        let Orders([less, equal, greater]) = self;
        Orders([greater, equal, less])
    }
}

impl Constant {
    pub(super) fn written(expression: &Expression) -> Option<Constant> {
        Some(match &expression.kind {
            ExpressionKind::Literal(Literal::Integer(it)) => Constant::Number(i32::try_from(*it).ok()?.into()),
            ExpressionKind::Literal(Literal::Real(it)) if it.abs() < i32::MAX.into() => Constant::Number(*it),
            ExpressionKind::Literal(Literal::String(text)) => Constant::Text(text.clone()),
            ExpressionKind::Literal(Literal::Logical(truth)) => Constant::Truth(*truth),
            ExpressionKind::EnumerationItem(_, item) => Constant::Item(*item),
            ExpressionKind::Unary(UnaryOperator::Minus, operand) => match with_stack(|| Constant::written(operand))? {
                Constant::Number(number) => Constant::Number(-number),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Whether it stands to the bound in one of these orders. Only numbers are less or greater.
    pub(super) fn is_among(&self, Orders([less, equal, greater]): Orders, bound: &Constant) -> bool {
        match (self, bound) {
            _ if self == bound => equal,
            (Constant::Number(value), Constant::Number(bound)) => {
                if value < bound {
                    less
                } else {
                    greater
                }
            }
            _ => less && greater,
        }
    }
}
