//! References that a faulty file may hold, but that are missing from the index of uses.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Instance, InstanceId, Population, Value};
use crate::express::{EntityId, LayoutId, Schema};

#[derive(Debug, Default)]
pub(super) struct MissingReferences {
    is_truncated: bool,
    /// Sorted by target, for binary search.
    unknown_uses: Vec<UnknownUse>,
    targets: FixedBitSet,
}

/// A reference in a record or value that could not be read, so that its attribute is not known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct UnknownUse {
    pub target: InstanceId,
    /// The layout of the referring instance, or `None` if not even its entities are known.
    pub user: Option<LayoutId>,
}

impl MissingReferences {
    pub fn new(mut unknown_uses: Vec<UnknownUse>, is_truncated: bool) -> Self {
        unknown_uses.sort_unstable_by_key(|it| (it.target, it.user.map(LayoutId::index)));
        unknown_uses.dedup();
        let targets = unknown_uses.iter().map(|it| it.target.index()).collect();
        MissingReferences { is_truncated, unknown_uses, targets }
    }
}

impl Population {
    /// One instance of the entity in a file of which nothing else is known: not its values, nor what refers to it.
    pub(crate) fn of_unknown_instance(schema: Arc<Schema>, entity: EntityId) -> Self {
        let layout = schema.layout(&[entity]);
        let mut instance = Instance::new(1, layout, vec![Value::Indeterminate; schema[layout].slots.len()]);
        instance.unreadable_slots = u32::MAX;
        Self { missing_references: MissingReferences::new(Vec::new(), true), ..Self::new(schema, vec![instance]) }
    }

    /// Whether the file ends early. Any instance may then be missing, and may have referred to any other.
    pub(crate) fn is_truncated(&self) -> bool {
        self.missing_references.is_truncated
    }

    /// Whether [`Self::uses`] may be incomplete for this target.
    pub fn has_unknown_users(&self, target: InstanceId) -> bool {
        self.missing_references.is_truncated || self.missing_references.targets.contains(target.index())
    }

    /// Whether [`Self::uses`] may lack a reference to this target from an instance of `entity`.
    pub(crate) fn has_unknown_users_of(&self, target: InstanceId, entity: EntityId) -> bool {
        let may_be_one = || {
            let all = &self.missing_references.unknown_uses;
            let mut uses =
                all[all.partition_point(|it| it.target < target)..].iter().take_while(|it| it.target == target);
            uses.any(|it| it.user.is_none_or(|layout| self.schema[layout].is_a(entity)))
        };
        self.has_unknown_users(target) && (self.missing_references.is_truncated || may_be_one())
    }
}
