//! Whether conditions can hold together, such as `x < 1` and `x = 2`. In doubt they can.

mod claims;
mod sameness;
mod subject;

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::express::{BinaryOperator, Expression, ExpressionKind, Schema, with_stack};
pub(super) use sameness::are_same;
use subject::{Subject, Test};

/// After this many steps a claim is taken to be possible.
const STEP_LIMIT: usize = 2_000_000;
/// Nothing is claimed of further subjects.
const SUBJECT_LIMIT: usize = 256;

/// Makes claims from conditions, and decides them.
pub(super) struct Logic<'a> {
    schema: &'a Schema,
    trust: Trust,
    /// Each with the time at which a variable in it last changed.
    subjects: Vec<(Subject<'a>, usize)>,
    /// By variable, the time of its last change.
    pub changes: FxHashMap<usize, usize>,
    time: usize,
}

/// What is taken for granted, besides the form of the conditions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    Nothing,
    /// A value is of its declared type, and keeps each ONEOF.
    Declarations,
    /// Besides, no other schema adds a subtype, a member of a SELECT or an enumeration item.
    ThisSchemaAlone,
}

pub(super) enum Claim {
    All(Vec<Claim>),
    Any(Vec<Claim>),
    /// The position of a subject, and what is so of it.
    Atom(usize, Test),
}

impl<'a> Logic<'a> {
    pub fn new(schema: &'a Schema, trust: Trust) -> Self {
        Logic { schema, trust, subjects: Vec::new(), changes: FxHashMap::default(), time: 0 }
    }

    pub fn is_possible(&self, claim: &Claim) -> bool {
        Search { logic: self, tests: vec![Vec::new(); self.subjects.len()], steps: 0 }.can_hold(claim, Vec::new())
    }

    /// Whether each claim is possible, but not all of them together.
    pub fn exclude_each_other(&self, claims: Vec<Claim>) -> bool {
        let is_each_possible = claims.iter().all(|claim| self.is_possible(claim));
        is_each_possible && !self.is_possible(&Claim::all(claims))
    }

    /// Later claims on the variables in `target` are about other values than the earlier ones.
    pub fn note_change(&mut self, mut target: &Expression) {
        while let Some(base) = target.operands().first() {
            target = base;
        }
        if let ExpressionKind::Variable(slot) = target.kind {
            self.time += 1;
            self.changes.insert(slot, self.time);
        }
    }

    fn atom(&mut self, subject: Subject<'a>, test: Test) -> Claim {
        let changed = |it: &Expression| match it.kind {
            ExpressionKind::Variable(slot) => self.changes.get(&slot).copied(),
            _ => None,
        };
        let time = subject.expressions().flat_map(Expression::descendants).filter_map(changed).max().unwrap_or(0);
        for (position, (known, _)) in self.subjects.iter().enumerate().filter(|(_, known)| known.1 == time) {
            if let Some(test) = subject.restate(&test, known) {
                return Claim::Atom(position, test);
            }
        }
        if self.subjects.len() == SUBJECT_LIMIT {
            return Claim::ALWAYS;
        }
        self.subjects.push((subject, time));
        Claim::Atom(self.subjects.len() - 1, test)
    }
}

impl Claim {
    pub const ALWAYS: Claim = Claim::All(Vec::new());
    pub const NEVER: Claim = Claim::Any(Vec::new());

    pub fn all(parts: impl IntoIterator<Item = Claim>) -> Claim {
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_always()).collect();
        if parts.iter().any(Claim::is_never) { Claim::NEVER } else { Claim::All(parts) }
    }

    pub fn any(options: impl IntoIterator<Item = Claim>) -> Claim {
        let mut options: Vec<_> = options.into_iter().filter(|option| !option.is_never()).collect();
        match &options[..] {
            [_] => options.remove(0),
            _ if options.iter().any(Claim::is_always) => Claim::ALWAYS,
            _ => Claim::Any(options),
        }
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Claim::Any(options) if options.is_empty())
    }

    fn is_always(&self) -> bool {
        matches!(self, Claim::All(parts) if parts.is_empty())
    }
}

/// Tries one option of each choice after another, and goes back when no value passes the tests of some subject.
struct Search<'s> {
    logic: &'s Logic<'s>,
    /// By subject, those of the options taken so far.
    tests: Vec<Vec<&'s Test>>,
    steps: usize,
}

impl<'s> Search<'s> {
    /// Whether the claim can hold together with an option of each choice.
    fn can_hold(&mut self, claim: &'s Claim, mut choices: Vec<&'s [Claim]>) -> bool {
        let (mut pending, mut tested) = (vec![claim], Vec::new());
        while let Some(claim) = pending.pop() {
            match claim {
                // The last choices are made first: the IFs that end a function say most about its end.
                Claim::All(parts) => pending.extend(parts.iter().rev()),
                Claim::Any(options) => choices.push(options),
                Claim::Atom(subject, test) => {
                    self.tests[*subject].push(test);
                    tested.push(*subject);
                }
            }
        }
        tested.sort_unstable();
        let subjects = || tested.chunk_by(usize::eq).map(|run| run[0]);
        self.steps += 1 + choices.len() + subjects().map(|it| self.tests[it].len().pow(2)).sum::<usize>();
        let can_hold = self.steps > STEP_LIMIT
            || (subjects().all(|it| self.logic.subjects[it].0.can_pass(&self.tests[it], self.logic))
                && choices.pop().is_none_or(|options| {
                    options.iter().any(|option| with_stack(|| self.can_hold(option, choices.clone())))
                }));
        for subject in tested {
            self.tests[subject].pop();
        }
        can_hold
    }
}

/// Whether a comparison is TRUE of two values in this order.
pub(super) fn holds(operator: BinaryOperator, order: Ordering) -> bool {
    match operator {
        BinaryOperator::Less => order.is_lt(),
        BinaryOperator::LessEqual => order.is_le(),
        BinaryOperator::Greater => order.is_gt(),
        BinaryOperator::GreaterEqual => order.is_ge(),
        BinaryOperator::NotEqual | BinaryOperator::InstanceNotEqual => order.is_ne(),
        _ => order.is_eq(),
    }
}

/// Whether a comparison asks only if two values are equal, and not which is the greater.
pub(super) fn is_equality(operator: BinaryOperator) -> bool {
    holds(operator, Ordering::Less) == holds(operator, Ordering::Greater)
}
