//! Evaluates every constraint on a population. The result does not depend on the number of threads.

mod dependence;
mod instances;
mod rules;
mod unique;
mod values;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use rules::{Culprits, culprits};

use super::Constraint;
use crate::evaluate::{Evaluator, Halt, Mode};
use crate::express::{AlgorithmId, EntityId};
use crate::population::{InstanceId, Population, Value};

/// How many instances make one task.
const CHUNK_SIZE: usize = 2048;
/// On how many instances a constraint may pass a limit before it is given up for the rest.
const PATIENCE: usize = 8;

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
    let (next, exhausted) = (AtomicUsize::new(0), Exhausted::default());
    // Each thread keeps one evaluator for all its tasks, and with it what that remembers.
    let work = |_| {
        let mut checker = Checker { evaluator: evaluator(), exhausted: &exhausted, checked: Checked::default() };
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
    checked.violations.retain(|it| !exhausted.is_given_up(it.constraint, it.instance));
    checked.halts.retain(|it| !exhausted.is_given_up(it.constraint, it.instance));
    checked.violations.sort_by_key(|it| (it.instance.is_none(), it.instance, it.constraint));
    checked.halts.sort_by_key(|it| (it.instance.is_none(), it.instance, it.constraint));
    for halted in &mut checked.halts {
        halted.ends_constraint =
            halted.instance.is_some() && exhausted.last_tried(halted.constraint) == halted.instance;
    }
    checked
}

struct Checker<'a> {
    evaluator: Evaluator<'a>,
    exhausted: &'a Exhausted,
    checked: Checked,
}

impl Checker<'_> {
    fn violated(&mut self, constraint: Constraint, instance: Option<InstanceId>, detail: String) {
        self.checked.violations.push(Violation { constraint, instance, subject: Value::Indeterminate, detail });
    }

    fn halted(&mut self, constraint: Constraint, instance: Option<InstanceId>, halt: Halt) {
        if let Some(instance) = instance.filter(|_| halt.is_limit()) {
            self.exhausted.add(constraint, instance);
        }
        self.checked.halts.push(Halted { constraint, instance, halt, ends_constraint: false });
    }
}

/// For each constraint, the instances on which it passed a limit, sorted. Without giving up, a schema with an endless
/// loop would spend its whole budget on every instance.
#[derive(Default)]
struct Exhausted {
    is_needed: AtomicBool,
    instances: Mutex<FxHashMap<Constraint, Vec<InstanceId>>>,
}

impl Exhausted {
    fn add(&self, constraint: Constraint, instance: InstanceId) {
        let mut instances = self.instances.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let instances = instances.entry(constraint).or_default();
        instances.insert(instances.partition_point(|&earlier| earlier < instance), instance);
        self.is_needed.store(true, Ordering::Relaxed);
    }

    fn last_tried(&self, constraint: Constraint) -> Option<InstanceId> {
        if !self.is_needed.load(Ordering::Relaxed) {
            return None;
        }
        self.instances
            .lock()
            .unwrap_or_else(|poisoned| poisoned.into_inner())
            .get(&constraint)?
            .get(PATIENCE - 1)
            .copied()
    }

    fn is_given_up(&self, constraint: Constraint, instance: Option<InstanceId>) -> bool {
        self.last_tried(constraint).is_some_and(|last| instance > Some(last))
    }
}
