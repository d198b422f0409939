//! The strings with which rules name types and attributes, for TYPEOF, USEDIN and ROLESOF.

mod names;

use arcstr::ArcStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use super::typing::compatibility::{are_compatible, can_refer_to};
use crate::express::*;
use names::{Fault, Named, Usage};

/// How many constants and `+` a string is followed through.
const FOLDING_LIMIT: usize = 16;

/// The places of the strings that certainly match nothing.
pub(super) type DeadStrings = FxHashSet<Location>;

pub(super) fn check(checker: &Checker) -> DeadStrings {
    let mut search =
        Search { checker, verdicts: FxHashMap::default(), seen: FxHashSet::default(), dead: DeadStrings::default() };
    let holders: FxHashMap<_, _> = checker.algorithms().map(|id| (id, holders_of_names(&checker.schema[id]))).collect();
    for (outermost, algorithm) in checker.expressions() {
        let holders = algorithm.map(|id| &holders[&id]);
        outermost.descendants().for_each(|expression| search.visit(expression, holders));
    }
    search.dead
}

struct Search<'a> {
    checker: &'a Checker<'a>,
    verdicts: FxHashMap<(ArcStr, Usage), Result<Named, Fault>>,
    seen: FxHashSet<Location>,
    dead: DeadStrings,
}

/// The variables that are only ever given a result of TYPEOF, or one of ROLESOF.
type Holders = FxHashMap<usize, Option<Usage>>;

fn holders_of_names(algorithm: &Algorithm) -> Holders {
    let mut holders: Holders = (0..algorithm.parameter_count).map(|slot| (slot, None)).collect();
    for statement in algorithm.statements() {
        let StatementKind::Assign { target, value } = &statement.kind else { continue };
        if let ExpressionKind::Variable(slot) = target.kind
            && !matches!(&value.kind, ExpressionKind::Aggregate(members) if members.is_empty())
        {
            let usage = names_in(value, None).map(|(usage, _)| usage);
            holders.entry(slot).and_modify(|earlier| *earlier = usage.filter(|_| *earlier == usage)).or_insert(usage);
        }
    }
    holders
}

/// Which kind of names an aggregate holds, and of which value.
fn names_in<'e>(aggregate: &'e Expression, holders: Option<&Holders>) -> Option<(Usage, Option<&'e Expression>)> {
    match &aggregate.kind {
        ExpressionKind::Builtin(Builtin::TypeOf, arguments) => Some((Usage::TypeOf, arguments.first())),
        ExpressionKind::Builtin(Builtin::RolesOf, arguments) => Some((Usage::RolesOf, arguments.first())),
        ExpressionKind::Variable(slot) => Some(((*holders?.get(slot)?)?, None)),
        _ => None,
    }
}

impl Search<'_> {
    fn visit(&mut self, expression: &Expression, holders: Option<&Holders>) {
        match &expression.kind {
            ExpressionKind::Builtin(Builtin::UsedIn, arguments) => {
                self.check_string(&arguments[1], Usage::UsedIn, arguments.first());
            }
            ExpressionKind::Binary(operator, left, right) if *operator != BinaryOperator::Add => {
                for (names, strings) in [(left, right), (right, left)] {
                    if let Some((usage, subject)) = names_in(names, holders) {
                        // A list often serves values of several types, so only a lone name has to suit this one.
                        let subject = subject.filter(|_| *operator == BinaryOperator::In);
                        members(self.checker.schema, strings).for_each(|it| self.check_string(it, usage, subject));
                    }
                }
            }
            ExpressionKind::Call(_, arguments) => {
                let schema = self.checker.schema;
                for string in arguments.iter().flat_map(|argument| members(schema, argument)) {
                    if let Some(usage) =
                        text_of(schema, string, FOLDING_LIMIT).and_then(|it| names::apparent_usage(schema, &it))
                    {
                        self.check_string(string, usage, None);
                    }
                }
            }
            _ => {}
        }
    }

    fn check_string(&mut self, string: &Expression, usage: Usage, subject: Option<&Expression>) {
        let checker = self.checker;
        let text = text_of(checker.schema, string, FOLDING_LIMIT);
        let Some(text) = text.filter(|_| self.seen.insert(string.location)) else { return };
        match self.verdicts.entry((text, usage)).or_insert_with_key(|(text, _)| names::look_up(checker, text, usage)) {
            Ok(named) => subject.into_iter().for_each(|subject| check_subject(checker, *named, subject, string)),
            Err(fault) => {
                checker.warn(fault.code, string.location, fault.message.clone());
                self.dead.extend(fault.matches_nothing.then_some(string.location));
            }
        }
    }
}

/// Reports a right name that the value in hand can never have.
fn check_subject(checker: &Checker, named: Named, subject: &Expression, string: &Expression) {
    let schema = checker.schema;
    let fault = match named {
        // A schema that uses a short form may declare a subtype of any two of its entities.
        Named::Entity(_)
            if !checker.stands_alone() && are_compatible(schema, &subject.static_type, &Type::GenericEntity) =>
        {
            return;
        }
        Named::Entity(entity) if !are_compatible(schema, &subject.static_type, &Type::Entity(entity)) => {
            format!("and never of type {}", schema[entity].name)
        }
        Named::Attribute(id) if !can_refer_to(schema, &schema[id].value_type, &subject.static_type) => {
            format!("to which {} cannot refer", schema.attribute_path(id))
        }
        _ => return,
    };
    checker.warn("impossible-test", string.location, format!("{}, {fault}", checker.typed(subject)));
}

/// The members of an aggregate initializer, also of one that a constant names, or else the expression itself.
fn members<'e>(schema: &'e Schema, expression: &'e Expression) -> impl Iterator<Item = &'e Expression> + use<'e> {
    let meant =
        if let ExpressionKind::Constant(id) = expression.kind { &schema[id].value.expression } else { expression };
    match &meant.kind {
        ExpressionKind::Aggregate(members) => members.iter().map(|(member, _)| member).collect::<Vec<_>>().into_iter(),
        _ => vec![expression].into_iter(),
    }
}

fn text_of(schema: &Schema, expression: &Expression, limit: usize) -> Option<ArcStr> {
    let limit = limit.checked_sub(1)?;
    match &expression.kind {
        ExpressionKind::Constant(id) => text_of(schema, &schema[*id].value.expression, limit),
        ExpressionKind::Binary(BinaryOperator::Add, left, right) => {
            Some(arcstr::format!("{}{}", text_of(schema, left, limit)?, text_of(schema, right, limit / 2)?))
        }
        _ => expression.as_string().cloned(),
    }
}
