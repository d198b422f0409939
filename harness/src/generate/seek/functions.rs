//! Follows an algorithm statement by statement, to learn which expression gave its result and which decisions led there.

use std::rc::Rc;

use super::frame::{Frame, Origin, Term};
use super::{Demand, Seeker};
use crate::express::{
    AlgorithmId, BinaryOperator, Expression, ExpressionKind, Literal, Logical, Repeat, Statement, StatementKind,
};
use crate::generate::workshop::Edit;
use crate::population::Value;

/// How many statements of one call are followed.
const STATEMENT_LIMIT: usize = 400;
/// How many decisions of one call it tries to reverse.
const REVERSAL_LIMIT: usize = 12;
/// What following a call counts for, in visits.
const CALL_VISITS: u32 = 8;

#[derive(Clone)]
pub(super) enum Decision<'a> {
    /// The condition of an IF, and whether it was TRUE.
    Branch(Term<'a>, bool),
    /// The selector of a CASE.
    Selection(Term<'a>),
    /// The last index of a REPEAT.
    Rounds(Term<'a>),
}

pub(super) struct Trace<'a> {
    pub frame: Rc<Frame<'a>>,
    /// The branches around the present statement, outermost first. After a RETURN, those around that.
    open: Vec<Decision<'a>>,
    /// The other decisions, each with the statements that it passed over.
    passed: Vec<(Decision<'a>, &'a [Statement])>,
    statements: usize,
}

enum Flow<'a> {
    Next,
    Skip,
    Escape,
    Return(Option<&'a Expression>),
}

impl<'a> Seeker<'a> {
    pub(super) fn call(
        &mut self,
        term: &Term<'a>,
        function: AlgorithmId,
        arguments: &'a [Expression],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        self.visits += CALL_VISITS;
        let algorithm = &self.shop.schema[function];
        let mut frame = Frame::new(algorithm.variables.len().max(arguments.len()));
        for (slot, argument) in arguments.iter().map(|it| term.at(it)).enumerate() {
            frame = frame.with(slot, self.value(&argument), Origin::Value(argument, None));
        }
        let (trace, result) = self.trace(frame, &algorithm.body);
        let through_result = result.and_then(|result| self.seek(&Term::new(result, &trace.frame), demand));
        through_result.or_else(|| self.divert(&trace, term.key(), demand)).or_else(|| match demand {
            Demand::Unshared => None,
            _ => self.change_operand(term),
        })
    }

    /// Runs statements, and gives what the RETURN that ended them returns.
    pub(super) fn trace(&mut self, frame: Frame<'a>, body: &'a [Statement]) -> (Trace<'a>, Option<&'a Expression>) {
        let mut trace = Trace { frame: Rc::new(frame), open: Vec::new(), passed: Vec::new(), statements: 0 };
        let result = if let Flow::Return(result) = self.block(&mut trace, body) { result } else { None };
        (trace, result)
    }

    /// An edit that makes the algorithm take another way, on which it could meet the demand.
    pub(super) fn divert(&mut self, trace: &Trace<'a>, key: u64, demand: &Demand<'_>) -> Option<Edit> {
        if matches!(demand, Demand::Unshared) {
            return None;
        }
        // Another round of a loop adds to a result. It seldom makes a part of it right, or takes back an early RETURN.
        let adds_rounds = match demand {
            _ if self.course.is_blind => true,
            Demand::At(..) | Demand::Field(..) | Demand::Compare(_, Value::Constructed(_)) => false,
            Demand::Truth(_) => trace.open.is_empty(),
            _ => true,
        };
        let helps = |(decision, skipped): &&(Decision<'a>, &[Statement])| {
            (adds_rounds || !matches!(decision, Decision::Rounds(_))) && could_meet(skipped, demand)
        };
        let passed: Vec<_> = trace.passed.iter().filter(helps).collect();
        let passed = self.order(key, passed.len()).map(|at| &passed[at].0);
        let mut decisions: Vec<_> = trace.open.iter().rev().chain(passed).take(REVERSAL_LIMIT).collect();
        if self.choice(!key, 4) == 0 {
            let first = self.choice(key, decisions.len());
            decisions.rotate_left(first);
        }
        decisions.into_iter().find_map(|decision| self.reverse(decision))
    }

    pub(super) fn reverse(&mut self, decision: &Decision<'a>) -> Option<Edit> {
        match decision {
            Decision::Branch(condition, taken) => self.seek(condition, &Demand::Truth(!taken)),
            Decision::Selection(selector) => {
                // A CASE has few selectors, and the caller tries them all.
                let was_blind = std::mem::replace(&mut self.course.is_blind, true);
                let edit = self.seek(selector, &Demand::Change);
                self.course.is_blind = was_blind;
                edit
            }
            Decision::Rounds(last) => {
                let rounds = self.value(last);
                self.seek(
                    last,
                    &Demand::Compare(BinaryOperator::Greater, if rounds.exists() { rounds } else { 0.into() }),
                )
            }
        }
    }

    fn block(&mut self, trace: &mut Trace<'a>, statements: &'a [Statement]) -> Flow<'a> {
        for statement in statements {
            match self.statement(trace, statement) {
                Flow::Next => {}
                flow => return flow,
            }
        }
        Flow::Next
    }

    fn statement(&mut self, trace: &mut Trace<'a>, statement: &'a Statement) -> Flow<'a> {
        trace.statements += 1;
        match &statement.kind {
            _ if trace.statements > STATEMENT_LIMIT => Flow::Return(None),
            StatementKind::Assign { .. } | StatementKind::Call(..) => self.assignment(trace, statement),
            StatementKind::Compound(body) => self.block(trace, body),
            StatementKind::If { condition, then, otherwise } => {
                let condition = Term::new(condition, &trace.frame);
                let is_true = self.value(&condition).truth() == Logical::True;
                let (taken, skipped) = if is_true { (then, otherwise) } else { (otherwise, then) };
                self.branch(trace, Decision::Branch(condition, is_true), taken, skipped)
            }
            StatementKind::Case { selector, actions, otherwise } => {
                let selector = Term::new(selector, &trace.frame);
                let selected = self.value(&selector);
                let action = actions.iter().find(|(labels, _)| {
                    labels.iter().any(|label| {
                        let label = self.value(&selector.at(label));
                        self.relate(BinaryOperator::Equal, &selected, &label) == Logical::True
                    })
                });
                let taken = action.map(|(_, action)| action).or(otherwise.as_deref());
                let (taken, whole) = (taken.map_or(&[][..], std::slice::from_ref), std::slice::from_ref(statement));
                self.branch(trace, Decision::Selection(selector), taken, whole)
            }
            StatementKind::Repeat(repeat) => self.repeat(trace, repeat),
            StatementKind::Return(result) => Flow::Return(result.as_ref()),
            StatementKind::Escape => Flow::Escape,
            StatementKind::Skip => Flow::Skip,
            StatementKind::Invalid(_) => Flow::Return(None),
        }
    }

    fn branch(
        &mut self,
        trace: &mut Trace<'a>,
        decision: Decision<'a>,
        taken: &'a [Statement],
        skipped: &'a [Statement],
    ) -> Flow<'a> {
        trace.open.push(decision);
        let flow = self.block(trace, taken);
        if !matches!(flow, Flow::Return(_)) {
            trace.passed.extend(trace.open.pop().map(|decision| (decision, skipped)));
        }
        flow
    }

    fn assignment(&mut self, trace: &mut Trace<'a>, statement: &'a Statement) -> Flow<'a> {
        self.evaluator.enter_with(&trace.frame.values);
        let Ok(values) = self.evaluator.execute(statement) else { return Flow::Return(None) };
        let mut frame = Frame { values: values.to_vec(), origins: trace.frame.origins.clone() };
        if let StatementKind::Assign { target, value } = &statement.kind
            && let Some(slot) = assigned_variable(target)
        {
            let value = Term::new(value, &trace.frame);
            frame.origins[slot] = match target.kind {
                ExpressionKind::Variable(_) => Origin::Value(value, trace.open.last().cloned()),
                _ => Origin::Part(target, value),
            };
        }
        trace.frame = Rc::new(frame);
        Flow::Next
    }

    fn repeat(&mut self, trace: &mut Trace<'a>, repeat: &'a Repeat) -> Flow<'a> {
        let mut counter = None;
        if let Some(increment) = &repeat.increment {
            let last = Term::new(&increment.last, &trace.frame);
            let mut integer = |expression| self.value(&last.at(expression)).as_integer();
            let step = increment.step.as_ref().map_or(Some(1), &mut integer);
            let range = (integer(&increment.first), integer(&increment.last), step);
            trace.passed.push((Decision::Rounds(last), &repeat.body));
            let (Some(first), Some(last), Some(step)) = range else { return Flow::Next };
            counter = Some((increment.variable, first, last, step));
        }
        loop {
            trace.statements += 1;
            if let Some((variable, next, last, step)) = &mut counter {
                if *step == 0 || (*step > 0 && next > last) || (*step < 0 && next < last) {
                    return Flow::Next;
                }
                Rc::make_mut(&mut trace.frame).values[*variable] = Value::from(*next);
                *next = next.saturating_add(*step);
            }
            if trace.statements > STATEMENT_LIMIT || self.holds(trace, &repeat.while_condition) == Some(false) {
                return Flow::Next;
            }
            match self.block(trace, &repeat.body) {
                Flow::Next | Flow::Skip if self.holds(trace, &repeat.until_condition) != Some(true) => {}
                Flow::Return(result) => return Flow::Return(result),
                _ => return Flow::Next,
            }
        }
    }

    fn holds(&mut self, trace: &Trace<'a>, condition: &'a Option<Expression>) -> Option<bool> {
        Some(self.value(&Term::new(condition.as_ref()?, &trace.frame)).truth() == Logical::True)
    }
}

fn assigned_variable(target: &Expression) -> Option<usize> {
    match &target.kind {
        ExpressionKind::Variable(slot) => Some(*slot),
        ExpressionKind::Attribute { base, .. }
        | ExpressionKind::Group(base, _)
        | ExpressionKind::Index { base, .. } => assigned_variable(base),
        _ => None,
    }
}

/// Whether running these statements might help. Returning or assigning a literal that fails the demand does not.
fn could_meet(statements: &[Statement], demand: &Demand<'_>) -> bool {
    let helps = |value: &Expression| match (&value.kind, demand) {
        (ExpressionKind::Literal(Literal::Logical(given)), Demand::Truth(wanted)) => *given == Logical::from(*wanted),
        (ExpressionKind::Literal(Literal::Indeterminate), _) => matches!(demand, Demand::Exists(false)),
        _ => true,
    };
    statements.iter().flat_map(Statement::descendants).any(|statement| match &statement.kind {
        StatementKind::Return(Some(value)) => helps(value),
        StatementKind::Assign { value, .. } => {
            helps(value) && !matches!(demand, Demand::Fewer | Demand::Contains(_, false))
        }
        StatementKind::Call(..) => true,
        _ => false,
    })
}
