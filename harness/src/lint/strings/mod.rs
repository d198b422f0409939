//! The strings with which rules name types and attributes, for TYPEOF, USEDIN and ROLESOF.

mod names;
mod scope;

use arcstr::ArcStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use super::typing::compatibility::{are_compatible, can_refer_to, exclusion};
use crate::express::*;
use names::{Fault, Named, Usage};
use scope::Scope;

/// The places of the strings that certainly match nothing.
pub(super) type DeadStrings = FxHashSet<Location>;

pub(super) fn check<'a>(checker: &'a Checker<'a>) -> DeadStrings {
    let mut search =
        Search { checker, verdicts: FxHashMap::default(), seen: FxHashSet::default(), dead: DeadStrings::default() };
    let mut scopes = FxHashMap::default();
    for (outermost, algorithm) in checker.expressions() {
        let schema = checker.schema;
        let scope = scopes.entry(algorithm).or_insert_with(|| Scope::new(schema, algorithm.map(|id| &schema[id])));
        outermost.descendants().for_each(|expression| search.visit(expression, scope));
    }
    search.dead
}

struct Search<'a> {
    checker: &'a Checker<'a>,
    verdicts: FxHashMap<(ArcStr, Usage), Result<Named, Fault>>,
    seen: FxHashSet<Location>,
    dead: DeadStrings,
}

impl<'a> Search<'a> {
    fn visit(&mut self, expression: &'a Expression, scope: &Scope<'a>) {
        match &expression.kind {
            ExpressionKind::Builtin(Builtin::UsedIn, arguments) => {
                self.check_string(&arguments[1], Usage::UsedIn, arguments.first(), scope);
            }
            ExpressionKind::Builtin(Builtin::ValueIn, arguments) => {
                self.check_against(&arguments[1], scope.names(&arguments[0]), scope);
            }
            ExpressionKind::Binary(BinaryOperator::In, string, names) => {
                // A list often serves values of several types, so only a lone name has to suit the value.
                let subject = names.as_builtin(Builtin::TypeOf).or(names.as_builtin(Builtin::RolesOf));
                let Some(usage) = scope.names(names) else { return };
                for string in scope.members(string) {
                    self.check_string(string, usage, subject.and_then(<[_]>::first), scope);
                }
            }
            ExpressionKind::Binary(operator, left, right) if *operator != BinaryOperator::Add => {
                self.check_against(left, scope.names(right), scope);
                self.check_against(right, scope.names(left), scope);
            }
            ExpressionKind::Query { variable, source, condition } => {
                self.visit_query(*variable, source, condition, scope)
            }
            ExpressionKind::Call(_, arguments) => {
                for string in arguments.iter().flat_map(|argument| scope.members(argument)) {
                    let usage = scope.text(string).and_then(|text| names::apparent_usage(self.checker.schema, &text));
                    self.check_against(string, usage, scope);
                }
            }
            _ => {}
        }
    }

    /// `QUERY(t <* TYPEOF(x) | t = 'S.E')` and `QUERY(t <* ['S.E'] | t IN TYPEOF(x))`.
    fn visit_query(&mut self, slot: usize, source: &'a Expression, condition: &'a Expression, scope: &Scope<'a>) {
        use BinaryOperator::{Equal, In, NotEqual};
        let is_variable = |it: &Expression| matches!(it.kind, ExpressionKind::Variable(used) if used == slot);
        for test in condition.descendants() {
            let ExpressionKind::Binary(operator @ (Equal | NotEqual | In), left, right) = &test.kind else { continue };
            for (_, other) in [(left, right), (right, left)].into_iter().filter(|(one, _)| is_variable(one)) {
                self.check_against(other, scope.names(source), scope);
                self.check_against(source, scope.names(other).filter(|_| *operator == In), scope);
            }
        }
    }

    /// Checks a string, or each in a list, if it is compared with names of some kind.
    fn check_against(&mut self, strings: &'a Expression, usage: Option<Usage>, scope: &Scope<'a>) {
        let Some(usage) = usage else { return };
        scope.members(strings).into_iter().for_each(|string| self.check_string(string, usage, None, scope));
    }

    fn check_string(&mut self, string: &'a Expression, usage: Usage, subject: Option<&Expression>, scope: &Scope<'a>) {
        let checker = self.checker;
        let Some(text) = scope.text(string).filter(|_| self.seen.insert(string.location)) else { return };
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
    let is_kept_apart =
        |entity| matches!(subject.static_type, Type::Entity(own) if exclusion(schema, own, entity).is_some());
    let fault = match named {
        Named::Entity(entity) if is_kept_apart(entity) => {
            format!("which a ONEOF keeps from being of type {}", schema[entity].name)
        }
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
