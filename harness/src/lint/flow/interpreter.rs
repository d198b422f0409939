//! Runs algorithms on facts in place of values. Where it cannot follow, it knows nothing, so its facts always hold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expressions::UNASSIGNED;
use super::fact::{Cause, Fact};
use super::statements::{Exits, State};
use crate::express::*;
use crate::lint::strings::DeadStrings;

/// After this many steps on one declaration, loops and calls are no longer followed.
const STEP_LIMIT: usize = 200_000;
/// How deep calls and constants are followed.
const DEPTH_LIMIT: usize = 24;

/// What may be wrong with one expression. It is a finding if it was so each time that the expression was reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Suspicion {
    Constants,
    SameOperands,
    Contradiction,
    Unfilled,
    Unassigned,
}

pub(super) struct Interpreter<'a> {
    pub schema: &'a Schema,
    pub dead_strings: &'a DeadStrings,
    /// Whether an attribute is taken to keep its bounds, and to have a value unless it is OPTIONAL.
    pub trusts_declarations: bool,
    pub steps: usize,
    /// The first reason met for which a branch or a loop is never entered.
    pub dead_branch: Option<Cause>,
    pub suspicions: FxHashMap<(Suspicion, Location), (&'a Expression, bool)>,
    /// For each chain of AND or OR that has been met, whether its operands exclude each other.
    pub contradictions: FxHashMap<Location, bool>,
    /// The algorithms being run, each with what a call of itself is so far known to give.
    running: Vec<(AlgorithmId, Option<Fact>)>,
    depth: usize,
    /// What each function gives for any arguments.
    results: FxHashMap<AlgorithmId, Fact>,
    constants: FxHashMap<ConstantId, Fact>,
    /// The variables that an inner algorithm uses, and so may change.
    shared: FxHashSet<(AlgorithmId, usize)>,
}

impl<'a> Interpreter<'a> {
    pub fn new(schema: &'a Schema, dead_strings: &'a DeadStrings, trusts_declarations: bool) -> Self {
        let inner = schema.algorithms.iter().filter(|algorithm| algorithm.parent.is_some());
        let used = inner.flat_map(Algorithm::expressions).flat_map(Expression::descendants);
        let shared = used.filter_map(|it| match it.kind {
            ExpressionKind::OuterVariable(algorithm, slot) => Some((algorithm, slot)),
            _ => None,
        });
        Interpreter {
            schema,
            dead_strings,
            trusts_declarations,
            steps: 0,
            dead_branch: None,
            suspicions: FxHashMap::default(),
            contradictions: FxHashMap::default(),
            running: Vec::new(),
            depth: 0,
            results: FxHashMap::default(),
            constants: FxHashMap::default(),
            shared: shared.collect(),
        }
    }

    /// The value of a domain rule or a derivation.
    pub fn examine_formula(&mut self, formula: &'a Formula) -> Fact {
        self.steps = 0;
        self.value(&formula.expression, &mut vec![Fact::ANYTHING; formula.frame_size])
    }

    /// Runs an algorithm on any arguments, and gives the values of its WHERE clauses.
    pub fn examine_algorithm(&mut self, id: AlgorithmId) -> Vec<Fact> {
        (self.steps, self.dead_branch) = (0, None);
        self.running.push((id, None));
        let algorithm = &self.schema[id];
        let (state, exits) = self.run(algorithm, Vec::new());
        let mut variables = state
            .filter(|_| !exits.returned.may_be_absent)
            .unwrap_or_else(|| vec![Fact::ANYTHING; algorithm.variables.len()]);
        let clauses = algorithm.where_rules.iter().map(|rule| self.value(&rule.formula.expression, &mut variables));
        let clauses = clauses.collect::<Vec<_>>();
        self.running.pop();
        clauses.into_iter().map(|fact| Fact { cause: fact.cause.or(self.dead_branch), ..fact }).collect()
    }

    fn run(&mut self, algorithm: &'a Algorithm, mut variables: Vec<Fact>) -> (State, Exits) {
        variables.resize(algorithm.parameter_count, Fact::ANYTHING);
        variables.resize(algorithm.variables.len(), Fact::ABSENT.because(algorithm.location, UNASSIGNED));
        let mut exits = Exits::default();
        (self.block(&algorithm.body, Some(variables), &mut exits), exits)
    }

    pub fn call(&mut self, id: AlgorithmId, arguments: Vec<Fact>) -> Fact {
        if let Some(position) = self.running.iter().rposition(|(running, _)| *running == id) {
            // Only a function's direct call of itself is followed, so that no other result rests on the assumption.
            let assumed = self.running[position].1.clone().filter(|_| position + 1 == self.running.len());
            return assumed.unwrap_or(Fact::ANYTHING);
        }
        let is_special = arguments.iter().any(|it| it.is_constant() || it.is_empty() || it.is_absent());
        match self.results.get(&id) {
            Some(result) if !is_special || self.is_exhausted() => result.clone(),
            _ if self.is_exhausted() => Fact::ANYTHING,
            _ if is_special => self.result(id, arguments, None),
            _ => {
                let mut result = Fact::UNREACHED;
                let is_recursive = self.is_recursive(id);
                loop {
                    let next = self.result(id, Vec::new(), Some(Fact { cause: None, ..result.clone() }));
                    if !result.widen(&next) || !is_recursive {
                        // The earlier rounds knew too little for their causes to be true.
                        result.cause = next.cause;
                        break;
                    }
                }
                self.results.insert(id, result.clone());
                result
            }
        }
    }

    fn is_recursive(&self, id: AlgorithmId) -> bool {
        let mut expressions = self.schema[id].expressions().flat_map(Expression::descendants);
        expressions.any(|it| matches!(it.kind, ExpressionKind::Call(called, _) if called == id))
    }

    fn result(&mut self, id: AlgorithmId, arguments: Vec<Fact>, assumed: Option<Fact>) -> Fact {
        let outer_branch = self.dead_branch.take();
        self.running.push((id, assumed));
        self.depth += 1;
        let (state, exits) = self.run(&self.schema[id], arguments);
        self.depth -= 1;
        self.running.pop();
        let result = if state.is_some() { exits.returned.join(&Fact::ABSENT) } else { exits.returned };
        let dead_branch = std::mem::replace(&mut self.dead_branch, outer_branch);
        dead_branch.into_iter().fold(result, |result, cause| result.because(cause.location, cause.predicate))
    }

    pub fn constant(&mut self, id: ConstantId) -> Fact {
        if !self.constants.contains_key(&id) && !self.is_exhausted() {
            // A constant that is defined by itself meets this entry.
            self.constants.insert(id, Fact::ANYTHING);
            let (formula, running) = (&self.schema[id].value, std::mem::take(&mut self.running));
            self.depth += 1;
            let value = self.value(&formula.expression, &mut vec![Fact::ANYTHING; formula.frame_size]);
            self.depth -= 1;
            self.running = running;
            self.constants.insert(id, value);
        }
        self.constants.get(&id).cloned().unwrap_or(Fact::ANYTHING)
    }

    pub fn variable(&self, slot: usize, variables: &[Fact]) -> Fact {
        let is_shared = self.running.last().is_some_and(|(id, _)| self.shared.contains(&(*id, slot)));
        variables.get(slot).filter(|_| !is_shared).cloned().unwrap_or(Fact::ANYTHING)
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > STEP_LIMIT || self.depth >= DEPTH_LIMIT
    }

    /// Inside a call, what is seen may hold only for the arguments of that call, and is not kept.
    pub fn observe(&mut self, suspicion: Suspicion, expression: &'a Expression, is_so: bool) {
        if self.depth == 0 {
            self.suspicions.entry((suspicion, expression.location)).or_insert((expression, true)).1 &= is_so;
        }
    }
}
