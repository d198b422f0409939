//! What statements do to the facts about variables.

use super::expressions::UNFILLED;
use super::fact::{Fact, Range, Shape};
use super::interpreter::Interpreter;
use super::operators::compare;
use crate::express::*;

/// The facts about all variables at one point, or None if control never gets there.
pub(super) type State = Option<Vec<Fact>>;

/// The ways out of a statement other than its end.
pub(super) struct Exits {
    pub returned: Fact,
    escaped: State,
    skipped: State,
}

impl Default for Exits {
    fn default() -> Self {
        Exits { returned: Fact::UNREACHED, escaped: None, skipped: None }
    }
}

impl<'a> Interpreter<'a> {
    pub fn block(&mut self, statements: &'a [Statement], state: State, exits: &mut Exits) -> State {
        statements
            .iter()
            .try_fold(state?, |variables, statement| with_stack(|| self.statement(statement, variables, exits)))
    }

    fn statement(&mut self, statement: &'a Statement, mut variables: Vec<Fact>, exits: &mut Exits) -> State {
        self.steps += 1 + variables.len() / 16;
        match &statement.kind {
            StatementKind::Assign { target, value } => {
                let mut fact = self.value(value, &mut variables);
                if fact.is_empty() {
                    fact = fact.because(target.location, UNFILLED);
                }
                assign(target, fact, &mut variables);
            }
            StatementKind::Case { selector, actions, otherwise } => {
                let selector = self.value(selector, &mut variables);
                let mut after = None;
                for (labels, action) in actions {
                    let mut matches =
                        |label| compare(BinaryOperator::Equal, &selector, &self.value(label, &mut variables));
                    if labels.iter().any(|label| matches(label).has(Logical::True)) {
                        after = join(after, self.block(std::slice::from_ref(action), Some(variables.clone()), exits));
                    }
                }
                let otherwise = otherwise.as_deref().map_or(&[][..], std::slice::from_ref);
                return join(after, self.block(otherwise, Some(variables), exits));
            }
            StatementKind::Compound(body) => return self.block(body, Some(variables), exits),
            StatementKind::If { condition, then, otherwise } => {
                let (holds, fails) = self.branch(condition, Some(variables));
                return join(self.block(then, holds, exits), self.block(otherwise, fails, exits));
            }
            StatementKind::Call(procedure, arguments) => {
                for (position, argument) in arguments.iter().enumerate() {
                    let is_changed = match procedure {
                        Procedure::Declared(id) => self.schema[*id].parameters()[position].is_var,
                        Procedure::Insert | Procedure::Remove => position == 0,
                    };
                    if is_changed {
                        assign(argument, Fact::ANYTHING, &mut variables);
                    }
                }
            }
            StatementKind::Repeat(repeat) => return self.repeat(repeat, variables, exits),
            StatementKind::Return(value) => {
                let value = value.as_ref().map_or(Fact::ABSENT, |value| self.value(value, &mut variables));
                exits.returned = exits.returned.join(&value);
                return None;
            }
            StatementKind::Escape => return leave(&mut exits.escaped, variables),
            StatementKind::Skip => return leave(&mut exits.skipped, variables),
            // Nobody knows what it was meant to do.
            StatementKind::Invalid(_) => {
                exits.returned = Fact::ANYTHING;
                variables.fill(Fact::ANYTHING);
            }
        }
        Some(variables)
    }

    /// The state where the condition is TRUE, and the one where it is not.
    fn branch(&mut self, condition: &'a Expression, state: State) -> (State, State) {
        let Some(mut variables) = state else { return (None, None) };
        let test = self.value(condition, &mut variables).because(condition.location, "has one result");
        self.dead_branch = self.dead_branch.or(test.cause);
        let may_fail = test.truths().without(Logical::True).iter().next().is_some();
        (test.truths().has(Logical::True).then(|| variables.clone()), may_fail.then_some(variables))
    }

    fn repeat(&mut self, repeat: &'a Repeat, mut variables: Vec<Fact>, outer: &mut Exits) -> State {
        if let Some(increment) = &repeat.increment {
            let [first, last] = [&increment.first, &increment.last].map(|bound| self.value(bound, &mut variables));
            let runs = Fact::of_truths(compare(BinaryOperator::LessEqual, &first, &last), last.cause.or(first.cause));
            if increment.step.is_none() && !runs.truths().has(Logical::True) {
                self.dead_branch = self.dead_branch.or(runs.cause);
                return Some(variables);
            }
            variables[increment.variable] = Fact::of(Shape::Number(Range::ALL));
        }
        loop {
            // With nothing known of any variable, one round settles the loop.
            let is_last_round = self.is_exhausted();
            if is_last_round {
                variables.fill(Fact::ANYTHING);
            }
            let (again, mut after) = self.round(repeat, variables.clone(), outer);
            let grew =
                variables.iter_mut().zip(again.iter().flatten()).fold(false, |grew, (old, new)| old.widen(new) | grew);
            if !grew || is_last_round {
                if repeat.increment.is_some() {
                    after = join(after, Some(variables));
                }
                return after;
            }
        }
    }

    /// The state in which the next round starts, and the one in which a condition or ESCAPE ends the loop.
    fn round(&mut self, repeat: &'a Repeat, variables: Vec<Fact>, outer: &mut Exits) -> (State, State) {
        let (entered, refused) = match &repeat.while_condition {
            Some(condition) => self.branch(condition, Some(variables)),
            None => (Some(variables), None),
        };
        let mut exits = Exits::default();
        let ended = self.block(&repeat.body, entered, &mut exits);
        let ended = join(ended, exits.skipped);
        outer.returned = outer.returned.join(&exits.returned);
        let (stopped, again) = match &repeat.until_condition {
            Some(condition) => self.branch(condition, ended),
            None => (None, ended),
        };
        (again, join(join(refused, stopped), exits.escaped))
    }
}

/// After a change to a part of a variable, nothing is known of it.
fn assign(mut target: &Expression, mut fact: Fact, variables: &mut [Fact]) {
    while let Some(base) = target.operands().first() {
        (target, fact) = (base, Fact::ANYTHING);
    }
    if let ExpressionKind::Variable(slot) = target.kind {
        variables[slot] = fact;
    }
}

fn leave(exit: &mut State, variables: Vec<Fact>) -> State {
    *exit = join(exit.take(), Some(variables));
    None
}

fn join(left: State, right: State) -> State {
    match (left, right) {
        (Some(left), Some(right)) => Some(left.iter().zip(&right).map(|(left, right)| left.join(right)).collect()),
        (left, right) => left.or(right),
    }
}
