//! ARM to MIM: an instance for each object, then every path made to hold, then fillers and sharing.

mod builder;
mod ensure;
mod fill;
mod links;
mod share;
mod spell;
pub(super) mod verify;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Mapping;
use super::model::{AttributeMapping, EntityMapping, Path, Route, has_meeting};
use super::read::Gap;
use super::slots::SlotClauses;
use super::values::{self, members};
use crate::population::{InstanceId, Population, Value};
use builder::{Builder, Role};
use ensure::Writer;

/// The MIM population for an ARM population, before it is validated.
pub(super) struct Writing {
    pub population: Population,
    /// For each ARM object, the instances that stand for it. Seldom more than one.
    pub anchors: Vec<Vec<InstanceId>>,
    /// For each MIM instance, the ARM object that it was written for, unless it is a filler.
    pub origins: Vec<Option<InstanceId>>,
    /// What could not be written, by ARM object.
    pub gaps: Vec<(InstanceId, Gap)>,
}

/// One value of one attribute, and the clause that writes it.
struct Task<'a> {
    clause: &'a AttributeMapping,
    object: InstanceId,
    value: &'a Value,
}

struct Run<'a> {
    mapping: &'a Mapping,
    arm: &'a Population,
    writer: Writer,
    anchors: Vec<Vec<InstanceId>>,
    origins: Vec<Option<InstanceId>>,
    gaps: Vec<(InstanceId, Gap)>,
}

impl Mapping {
    pub(super) fn write(&self, arm: &Population) -> Writing {
        let writer = Writer::new(Builder::new(Arc::clone(&self.mim)));
        let mut run = Run {
            mapping: self,
            arm,
            writer,
            anchors: vec![Vec::new(); arm.len()],
            origins: Vec::new(),
            gaps: Vec::new(),
        };
        let tasks = run.tasks();
        run.place_objects(&tasks);
        tasks.iter().for_each(|task| run.write_value(task));
        run.write_entities(|clause, _| clause.path.as_ref().filter(|_| !clause.is_never_written));
        run.write_entities(|clause, _| clause.write.as_ref());
        run.write_entities(|clause, is_plain| clause.plain.as_ref().filter(|_| is_plain));
        for task in &tasks {
            if let Some(path) = &task.clause.write {
                run.write_path(path, task.object, None, task.clause.clause, Some(task.clause));
            }
        }
        run.finish()
    }
}

impl<'a> Run<'a> {
    /// In the order of the clauses, so that a path can count on those before it. Branches that must meet go last,
    /// since they join what other paths have set.
    fn tasks(&mut self) -> Vec<Task<'a>> {
        let (mapping, arm) = (self.mapping, self.arm);
        let plans: FxHashMap<_, _> =
            arm.by_layout().iter().map(|(layout, _)| (*layout, mapping.slot_clauses(&arm.schema[*layout]))).collect();
        let mut tasks = Vec::new();
        for object in arm.ids() {
            let slots = arm.layout(object).slots.iter().zip(&plans[&arm[object].layout]).zip(&arm[object].values);
            for ((slot, clauses), whole) in slots.filter(|((slot, _), _)| !slot.is_derived) {
                let is_aggregate = arm.schema.aggregate_type(values::type_of(&arm.schema, slot)).is_some();
                let values = if is_aggregate { members(whole) } else { std::slice::from_ref(whole) };
                for (value, position) in values.iter().zip(1..).filter(|(value, _)| value.exists()) {
                    let Some(clause) = self.clause_for(clauses, value, position) else {
                        let (name, value) = (arm.schema[slot.attribute].name, arm.show(value));
                        let message = format!("{name} is {value}, for which the mapping has no place in the MIM");
                        self.gaps.push((object, Gap { attribute: Some(slot.attribute), message }));
                        break;
                    };
                    tasks.push(Task { clause, object, value });
                }
            }
        }
        let meets = |clause: &AttributeMapping| matches!(&clause.route, Route::Path(path) if has_meeting(path));
        tasks.sort_by_cached_key(|task| (meets(task.clause), task.clause.clause));
        tasks
    }

    fn clause_for(&self, clauses: &SlotClauses<'a>, value: &Value, position: usize) -> Option<&'a AttributeMapping> {
        let layout = value.as_instance().map(|id| self.arm.layout(id));
        let applies = |clause: &&AttributeMapping| {
            clause.position.is_none_or(|own| own == position) && clause.is_for(&self.arm.schema, value, layout)
        };
        let is_foreign = layout.is_some_and(|layout| layout.leaves.is_empty());
        clauses.all().find(applies).filter(|clause| !is_foreign && !matches!(clause.route, Route::Nowhere))
    }

    /// An object that another is IDENTICAL to stands at that one's instance, or at those of several.
    fn place_objects(&mut self, tasks: &[Task<'_>]) {
        let identical = tasks.iter().filter(|task| matches!(task.clause.route, Route::Identical));
        let identical: Vec<_> = identical.filter_map(|task| Some((task.object, task.value.as_instance()?))).collect();
        let mut is_guest = vec![false; self.arm.len()];
        identical.iter().for_each(|(_, guest)| is_guest[guest.index()] = true);
        // In a file of a larger schema, some instances are of no entity of the module.
        let arm = self.arm;
        for object in arm.ids().filter(|&object| !is_guest[object.index()] && !arm.layout(object).leaves.is_empty()) {
            self.anchor(object);
        }
        for (host, guest) in identical {
            let shared = self.anchor(host);
            self.anchors[guest.index()].push(shared);
        }
        for clause in &self.mapping.entities {
            for object in self.arm.instances_of(clause.entity) {
                for &anchor in &self.anchors[object.index()] {
                    // An entity that cannot be added shows when the whole path is written.
                    clause.element.iter().for_each(|&entity| drop(self.writer.add_entity(anchor, entity)));
                    if let Some(copies) = &clause.copies {
                        self.writer.builder.set_role(anchor, Role::Object { copies: Some(copies.attribute) });
                    }
                }
            }
        }
    }

    fn anchor(&mut self, object: InstanceId) -> InstanceId {
        if self.anchors[object.index()].is_empty() {
            self.anchors[object.index()].push(self.writer.builder.create(&[], Role::Object { copies: None }));
            self.origins.push(Some(object));
        }
        self.anchors[object.index()][0]
    }

    fn write_value(&mut self, task: &Task<'_>) {
        let Route::Path(path) = &task.clause.route else { return };
        let goal = task
            .value
            .as_instance()
            .map_or_else(|| task.value.clone(), |target| Value::Instance(self.anchors[target.index()][0]));
        self.write_path(path, task.object, Some(&goal), task.clause.clause, Some(task.clause));
    }

    /// `chosen` is also told whether the object is of none of the entity's subtypes.
    fn write_entities(&mut self, chosen: impl Fn(&'a EntityMapping, bool) -> Option<&'a Path>) {
        for clause in &self.mapping.entities {
            for object in self.arm.instances_of(clause.entity) {
                if let Some(path) = chosen(clause, self.arm.layout(object).leaves.contains(&clause.entity)) {
                    self.write_path(path, object, None, clause.clause, None);
                }
            }
        }
    }

    fn write_path(
        &mut self,
        path: &Path,
        object: InstanceId,
        goal: Option<&Value>,
        clause: usize,
        attribute: Option<&AttributeMapping>,
    ) {
        for &anchor in &self.anchors[object.index()] {
            if let Err(conflict) = self.writer.write(path, anchor, goal) {
                let (clause, attribute) = (&self.mapping.clauses[clause], attribute.map(|clause| clause.attribute));
                let message =
                    format!("the path of {} ({}) cannot be written: {}", clause.subject, clause.id, conflict.reason);
                self.gaps.push((object, Gap { attribute, message }));
            }
        }
        self.origins.resize(self.writer.builder.population.len(), Some(object));
    }

    fn finish(mut self) -> Writing {
        let mut builder = self.writer.builder;
        for (object, anchors) in self.arm.ids().zip(&self.anchors) {
            if anchors.iter().any(|&anchor| builder.population.layout(anchor).leaves.is_empty()) {
                self.gaps.push((object, Gap { attribute: None, message: "no clause maps its entity".to_owned() }));
            }
        }
        let lacking = fill::fill(self.mapping, &mut builder);
        self.origins.resize(builder.population.len(), None);
        // After a conflict, what is missing only repeats it.
        for (id, attribute) in lacking.into_iter().filter(|_| self.gaps.is_empty()).collect::<Vec<_>>() {
            let message =
                format!("the MIM needs a value for {attribute}, and neither the object nor a filler gives one");
            self.gaps.extend(self.origins[id.index()].map(|object| (object, Gap { attribute: None, message })));
        }
        let (population, positions) = share::share(self.mapping, builder);
        let mut origins = vec![None; population.len()];
        for (origin, position) in self.origins.iter().zip(&positions).rev() {
            origins[position.index()] = *origin;
        }
        self.anchors.iter_mut().flatten().for_each(|anchor| *anchor = positions[anchor.index()]);
        Writing { population, anchors: self.anchors, origins, gaps: self.gaps }
    }
}
