//! Evaluates every constraint on a population. The result does not depend on the number of threads.

mod budgets;
mod dependence;
mod instances;
mod rules;
mod unique;
mod values;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub(crate) use rules::{Culprits, culprits};

use super::Constraint;
use crate::evaluate::{Evaluator, Halt, Mode};
use crate::express::{AlgorithmId, EntityId};
use crate::population::{InstanceId, Population, Value};
use budgets::Budgets;

/// How many instances make one task.
const CHUNK_SIZE: usize = 2048;

/// Both lists are in the order of the instances.
#[derive(Debug, Default)]
pub(crate) struct Checked {
    pub violations: Vec<Violation>,
    pub halts: Vec<Halted>,
}

#[derive(Clone, Debug)]
pub(crate) struct Violation {
    pub constraint: Constraint,
    /// None for a global rule whose form does not tell.
    pub instance: Option<InstanceId>,
    /// SELF, for the rule of a type.
    pub subject: Value,
    /// What the check itself knows of the cause. Why an expression is false is worked out only when asked for.
    pub detail: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Halted {
    pub constraint: Constraint,
    pub instance: Option<InstanceId>,
    pub halt: Halt,
    /// The constraint was not evaluated for later instances.
    pub ends_constraint: bool,
}

enum Task {
    Rule(AlgorithmId),
    Unique(EntityId),
    Instances(std::ops::Range<usize>),
}

/// All that binding does not check.
pub(crate) fn check(population: &Population, mode: Mode) -> Checked {
    check_with(population, || Evaluator::new(population, mode))
}

/// Likewise, with the evaluators that `evaluator` makes.
pub(crate) fn check_with<'a>(population: &'a Population, evaluator: impl Fn() -> Evaluator<'a> + Sync) -> Checked {
    let schema = &*population.schema;
    let mut tasks: Vec<_> = schema.global_rules().map(Task::Rule).collect();
    tasks.extend(unique::entities_with_rules(population).into_iter().map(Task::Unique));
    tasks.extend(
        (0..population.len())
            .step_by(CHUNK_SIZE)
            .map(|start| Task::Instances(start..population.len().min(start + CHUNK_SIZE))),
    );
    let (next, budgets) = (AtomicUsize::new(0), Budgets::new(population.len()));
    // Each thread keeps one evaluator for all its tasks, and with it what that remembers.
    let work = |_| {
        let mut checker = Checker { evaluator: evaluator(), budgets: &budgets, checked: Checked::default() };
        let mut plans = instances::Plans::default();
        while let Some(task) = tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
            match task {
                Task::Rule(rule) => checker.global_rule(*rule),
                Task::Unique(entity) => checker.unique_rules(*entity),
                Task::Instances(range) => {
                    range.clone().for_each(|index| checker.instance(InstanceId::new(index), &mut plans))
                }
            }
        }
        checker.checked
    };
    let parts: Vec<Checked> = match population.len() {
        0..=CHUNK_SIZE => vec![work(0)],
        _ => (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).map(work).collect(),
    };
    let mut checked = Checked { violations: dependence::unreferenced(population), halts: Vec::new() };
    for part in parts {
        checked.violations.extend(part.violations);
        checked.halts.extend(part.halts);
    }
    checked.violations.retain(|it| !budgets.is_given_up(it.constraint, it.instance));
    checked.halts.retain(|it| !budgets.is_given_up(it.constraint, it.instance));
    for (constraint, last) in budgets.last_tried() {
        let instance = Some(last);
        match checked
            .halts
            .iter_mut()
            .find(|it| (it.constraint, it.instance) == (constraint, instance) && it.halt.is_limit())
        {
            Some(halted) => halted.ends_constraint = true,
            None => checked.halts.push(Halted { constraint, instance, halt: Halt::Steps, ends_constraint: true }),
        }
    }
    checked.violations.sort_by_key(|it| (it.instance.is_none(), it.instance, it.constraint));
    checked.halts.sort_by_key(|it| (it.instance.is_none(), it.instance, it.constraint));

    checked
}

struct Checker<'a> {
    evaluator: Evaluator<'a>,
    budgets: &'a Budgets,
    checked: Checked,
}

impl Checker<'_> {
    fn violated(&mut self, constraint: Constraint, instance: Option<InstanceId>, detail: String) {
        self.checked.violations.push(Violation { constraint, instance, subject: Value::Indeterminate, detail });
    }

    fn halted(&mut self, constraint: Constraint, instance: Option<InstanceId>, halt: Halt) {
        if let Some(instance) = instance.filter(|_| halt.is_limit()) {
            self.budgets.pass_limit(constraint, instance);
        }
        self.checked.halts.push(Halted { constraint, instance, halt, ends_constraint: false });
    }
}
