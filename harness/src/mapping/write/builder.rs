//! A MIM population that grows, and can be taken back to an earlier state.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::express::{AttributeId, EntityId, Schema};
use crate::mapping::values;
use crate::mapping::walk::{Links, Walker};
use crate::population::{Instance, InstanceId, Population, Value};

pub(super) struct Builder {
    pub population: Population,
    users: Users,
    /// By instance.
    roles: Vec<Role>,
    journal: Vec<Change>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It stands for an ARM object. It may be copied, where paths need different values in the attribute.
    Object {
        copies: Option<AttributeId>,
    },
    CopyOf(InstanceId),
    /// A path or a filler needed it.
    Carrier,
}

#[derive(Default)]
struct Users(FxHashMap<(InstanceId, AttributeId), Vec<InstanceId>>);

enum Change {
    Created,
    Retyped(InstanceId, Instance),
    Replaced(InstanceId, usize, Value),
    Appended(InstanceId, usize),
    Linked(InstanceId, AttributeId),
}

impl Links for Users {
    fn users(&self, target: InstanceId, attribute: AttributeId) -> &[InstanceId] {
        self.0.get(&(target, attribute)).map_or(&[], Vec::as_slice)
    }
}

impl Builder {
    pub fn new(schema: Arc<Schema>) -> Self {
        let population = Population::new(schema, Vec::new());
        Builder { population, users: Users::default(), roles: Vec::new(), journal: Vec::new() }
    }

    pub fn walker(&self) -> Walker<'_> {
        Walker::new(&self.population, &self.users)
    }

    pub fn users(&self, target: InstanceId, attribute: AttributeId) -> &[InstanceId] {
        self.users.users(target, attribute)
    }

    pub fn role(&self, id: InstanceId) -> Role {
        self.roles[id.index()]
    }

    pub fn set_role(&mut self, id: InstanceId, role: Role) {
        self.roles[id.index()] = role;
    }

    pub fn create(&mut self, entities: &[EntityId], role: Role) -> InstanceId {
        let (id, schema) = (InstanceId::new(self.population.len()), &self.population.schema);
        let layout = schema.layout(entities);
        let instance =
            Instance::new(id.index() as u64 + 1, layout, vec![Value::Indeterminate; schema[layout].slots.len()]);
        self.population.instances_mut().push(instance);
        self.roles.push(role);
        self.journal.push(Change::Created);
        id
    }

    /// Makes the instance one of `entity` too, unless it is of entities that have nothing to do with that one.
    pub fn add_entity(&mut self, id: InstanceId, entity: EntityId) -> bool {
        let (schema, old) = (&self.population.schema, self.population.layout(id));
        if old.is_a(entity) {
            return true;
        }
        if old.leaves.iter().any(|&leaf| schema[leaf].family != schema[entity].family) {
            return false;
        }
        let layout = schema.layout(&[&old.leaves[..], &[entity]].concat());
        let kept = schema[layout]
            .slots
            .iter()
            .map(|slot| self.population.value(id, slot.attribute).cloned().unwrap_or_default());
        let retyped = Instance::new(self.population[id].name, layout, kept.collect::<Vec<_>>());
        let old = std::mem::replace(&mut self.population.instances_mut()[id.index()], retyped);
        self.journal.push(Change::Retyped(id, old));
        true
    }

    pub fn set(&mut self, id: InstanceId, slot: usize, value: Value) {
        self.link(id, slot, &value);
        let old = std::mem::replace(&mut self.population.instances_mut()[id.index()].values[slot], value);
        self.journal.push(Change::Replaced(id, slot, old));
    }

    /// `empty` is the aggregate to start with if the slot has none yet.
    pub fn append(&mut self, id: InstanceId, slot: usize, member: Value, empty: impl FnOnce() -> Value) {
        if !self.population[id].values[slot].exists() {
            self.set(id, slot, empty());
        }
        self.link(id, slot, &member);
        if let Value::Aggregate(aggregate) = &mut self.population.instances_mut()[id.index()].values[slot] {
            Arc::make_mut(aggregate).push(member);
            self.journal.push(Change::Appended(id, slot));
        }
    }

    /// Sets the slot, or for an aggregate adds a member.
    pub fn put(&mut self, id: InstanceId, slot: usize, value: Value) {
        let schema = Arc::clone(&self.population.schema);
        let declared = values::type_of(&schema, &schema[self.population[id].layout].slots[slot]);
        match schema.aggregate_type(declared) {
            Some(_) => self.append(id, slot, value, || values::aggregate(&schema, declared, Vec::new())),
            None => self.set(id, slot, value),
        }
    }

    fn link(&mut self, id: InstanceId, slot: usize, value: &Value) {
        let attribute = self.population.layout(id).slots[slot].attribute;
        value.for_each_instance(&mut |target| {
            self.users.0.entry((target, attribute)).or_default().push(id);
            self.journal.push(Change::Linked(target, attribute));
        });
    }

    pub fn checkpoint(&self) -> usize {
        self.journal.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        let instances = self.population.instances_mut();
        for change in self.journal.drain(checkpoint..).rev() {
            match change {
                Change::Created => drop((instances.pop(), self.roles.pop())),
                Change::Retyped(id, old) => instances[id.index()] = old,
                Change::Replaced(id, slot, old) => instances[id.index()].values[slot] = old,
                Change::Appended(id, slot) => {
                    if let Value::Aggregate(aggregate) = &mut instances[id.index()].values[slot] {
                        Arc::make_mut(aggregate).items_mut().pop();
                    }
                }
                Change::Linked(target, attribute) => {
                    self.users.0.entry((target, attribute)).or_default().pop();
                }
            }
        }
    }

    /// What has been done so far will not be taken back.
    pub fn commit(&mut self) {
        self.journal.clear();
    }
}
