//! Evaluates every constraint on a population. The result does not depend on the number of threads.

mod budgets;
mod checked_types;
mod dependence;
mod instances;
mod rules;
mod unique;
mod values;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub(super) use rules::definition;
pub use rules::{Violators, violators};

use super::Constraint;
use crate::evaluate::{EvalError, EvalResult, EvaluationMode, Evaluator};
use crate::express::{AlgorithmId, EntityId, Logical};
use crate::population::{InstanceId, Population, Value};
use budgets::StepBudgets;

/// How many instances make one task.
const CHUNK_SIZE: usize = 2048;

/// The results of [`check`]. Both lists are in the order of the instances.
#[derive(Debug, Default)]
pub struct CheckResults {
    pub violations: Vec<Violation>,
    pub unevaluated: Vec<UnevaluatedCheck>,
}

#[derive(Clone, Debug)]
pub struct Violation {
    pub constraint: Constraint,
    /// The instance at fault. It is `None` for a global rule whose form does not identify one.
    pub instance: Option<InstanceId>,
    /// For the rule of a defined type, the value of SELF.
    pub subject: Value,
    /// What is wrong or, for the rule of a defined type, the attribute that holds the value. Why an expression is false
    /// is worked out later, and only on request.
    pub(crate) detail: String,
}

#[derive(Clone, Debug)]
pub struct UnevaluatedCheck {
    pub constraint: Constraint,
    pub instance: Option<InstanceId>,
    pub error: EvalError,
    /// The constraint was given up here, and was not evaluated for later instances.
    pub(crate) ends_constraint: bool,
}

enum CheckTask {
    Rule(AlgorithmId),
    Unique(EntityId),
    Instances(std::ops::Range<usize>),
}

/// Checks every constraint that binding does not check.
pub fn check(population: &Population, mode: EvaluationMode) -> CheckResults {
    check_with(population, || Evaluator::new(population, mode))
}

/// Like [`check`], but each thread gets its evaluator from `evaluator`.
pub fn check_with<'a>(population: &'a Population, evaluator: impl Fn() -> Evaluator<'a> + Sync) -> CheckResults {
    let threads = if population.len() <= CHUNK_SIZE { 1 } else { rayon::current_num_threads() };
    let checked = check_on(threads, population, &evaluator);
    // The depth of a recursion depends on what its thread has cached. So that the result is repeatable, a depth error
    // counts only if it also occurs on a single thread.
    if threads > 1
        && checked.unevaluated.iter().any(|unevaluated_check| unevaluated_check.error == EvalError::DepthLimit)
    {
        return check_on(1, population, &evaluator);
    }
    checked
}

fn check_on<'a>(
    threads: usize,
    population: &'a Population,
    evaluator: &(impl Fn() -> Evaluator<'a> + Sync),
) -> CheckResults {
    let (tasks, next, budgets) = (tasks(population), AtomicUsize::new(0), StepBudgets::new(population.len()));
    // Each thread keeps one evaluator for all its tasks, so that they share its cache.
    let work = |_| {
        let mut checker = ConstraintChecker {
            evaluator: evaluator(),
            budgets: &budgets,
            exhausted: Vec::new(),
            checked: CheckResults::default(),
        };
        let mut checks_by_layout = instances::ChecksByLayout::default();
        while let Some(task) = tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
            match task {
                CheckTask::Rule(rule) => checker.global_rule(*rule),
                CheckTask::Unique(entity) => checker.unique_rules(*entity),
                CheckTask::Instances(range) => {
                    range.clone().for_each(|index| checker.instance(InstanceId::new(index), &mut checks_by_layout))
                }
            }
        }
        checker.checked
    };
    let parts: Vec<CheckResults> = match threads {
        1 => vec![work(0)],
        _ => (0..threads).into_par_iter().with_max_len(1).map(work).collect(),
    };
    let mut checked = CheckResults { violations: dependence::unreferenced(population), unevaluated: Vec::new() };
    for part in parts {
        checked.violations.extend(part.violations);
        checked.unevaluated.extend(part.unevaluated);
    }
    checked.end_given_up(&budgets);
    checked.violations.sort_by_key(|it| (it.instance.is_none(), it.instance, it.constraint));
    checked.unevaluated.sort_by_key(|it| (it.instance.is_none(), it.instance, it.constraint));
    checked
}

fn tasks(population: &Population) -> Vec<CheckTask> {
    let rules = population.schema.global_rules().map(CheckTask::Rule);
    let unique_rules = unique::entities_with_rules(population).into_iter().map(CheckTask::Unique);
    let chunk = |start: usize| CheckTask::Instances(start..population.len().min(start + CHUNK_SIZE));
    rules.chain(unique_rules).chain((0..population.len()).step_by(CHUNK_SIZE).map(chunk)).collect()
}

impl CheckResults {
    /// For each constraint that was given up, drops what threads found for later instances, and records where it was
    /// given up.
    fn end_given_up(&mut self, budgets: &StepBudgets) {
        self.violations.retain(|it| !budgets.is_given_up(it.constraint, it.instance));
        self.unevaluated.retain(|it| !budgets.is_given_up(it.constraint, it.instance));
        for (constraint, last) in budgets.last_tried() {
            let instance = Some(last);
            let is_last = |it: &&mut UnevaluatedCheck| {
                (it.constraint, it.instance) == (constraint, instance) && it.error.is_limit()
            };
            match self.unevaluated.iter_mut().find(is_last) {
                Some(unevaluated_check) => unevaluated_check.ends_constraint = true,
                None => self.unevaluated.push(UnevaluatedCheck {
                    constraint,
                    instance,
                    error: EvalError::StepLimit,
                    ends_constraint: true,
                }),
            }
        }
    }
}

/// Whether a WHERE clause with this value is broken. A value that is no LOGICAL says neither that it is nor that it is
/// not.
fn is_broken(value: Value) -> EvalResult<bool> {
    match value {
        Value::Logical(truth, _) => Ok(truth == Logical::False),
        Value::Indeterminate => Ok(false),
        _ => Err(EvalError::SchemaMistake(
            "the rule's value is not TRUE, FALSE or UNKNOWN, which is a mistake of the schema".into(),
        )),
    }
}

struct ConstraintChecker<'a> {
    evaluator: Evaluator<'a>,
    budgets: &'a StepBudgets,
    /// The constraints that have used up their steps for one instance. Only the latest such instance is kept.
    exhausted: Vec<(Constraint, InstanceId)>,
    checked: CheckResults,
}

impl ConstraintChecker<'_> {
    fn violated(&mut self, constraint: Constraint, instance: Option<InstanceId>, detail: String) {
        self.checked.violations.push(Violation { constraint, instance, subject: Value::Indeterminate, detail });
    }

    /// Records that a check could not be evaluated. One entry is enough for a constraint and an instance, however many
    /// of its values fail in the same way.
    fn record_unevaluated(&mut self, constraint: Constraint, instance: Option<InstanceId>, error: EvalError) {
        let mut latest = self.checked.unevaluated.iter().rev().take_while(|it| it.instance == instance);
        if !latest
            .any(|it| it.constraint == constraint && (it.error == error || it.error.is_limit() && error.is_limit()))
        {
            self.checked.unevaluated.push(UnevaluatedCheck { constraint, instance, error, ends_constraint: false });
        }
    }
}
