//! Removes records together with all that only they use, and all that makes no sense without them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::ProductOutline;
use crate::part21::draft::DraftValue;
use crate::shrink::editable_file::EditableFile;
use crate::shrink::instances::without_references_to;

pub(super) const PROTOCOL: &str = "APPLICATION_PROTOCOL_DEFINITION";

impl ProductOutline {
    /// The file without the `gone` records. `None` if that would take one of the other main records with it.
    pub(super) fn without(&self, gone: &[u64]) -> Option<EditableFile> {
        let removed = self.removed_with(gone)?;
        Some(self.file.without_instances(&removed))
    }

    /// The file without these records, to which nothing refers, and without what is then unused.
    pub(super) fn without_unreferenced(&self, gone: &[u64]) -> EditableFile {
        let mut removed = gone.iter().copied().collect();
        self.add_unused(&mut removed, &self.referrers(), &self.main_records().into_iter().collect());
        self.file.without_instances(&removed)
    }

    pub(super) fn removed_with(&self, gone: &[u64]) -> Option<FxHashSet<u64>> {
        let gone: FxHashSet<u64> = gone.iter().copied().collect();
        let kept: FxHashSet<u64> = self.main_records().into_iter().filter(|name| !gone.contains(name)).collect();
        let in_use: FxHashSet<u64> =
            self.reached(kept.iter().copied(), |name| gone.contains(&name)).into_iter().collect();
        let is_spared = |name| !gone.contains(&name) && (in_use.contains(&name) || self.is_shared_setting(name));
        let mut removed: FxHashSet<u64> = self.reached(gone.iter().copied(), is_spared).into_iter().collect();
        let referrers = self.referrers();
        self.add_dependents(&mut removed, &referrers);
        if !removed.is_disjoint(&kept) {
            return None;
        }
        self.add_unused(&mut removed, &referrers, &kept);
        Some(removed)
    }

    fn referrers(&self) -> FxHashMap<u64, Vec<u64>> {
        let mut referrers = FxHashMap::<u64, Vec<u64>>::default();
        for entry in &self.file.entries {
            entry
                .references()
                .into_iter()
                .for_each(|target| referrers.entry(target).or_default().push(entry.record.name));
        }
        referrers
    }

    /// Adds each record that would lose a whole value, such as the style of a removed face.
    fn add_dependents(&self, removed: &mut FxHashSet<u64>, referrers: &FxHashMap<u64, Vec<u64>>) {
        let mut newest = removed.clone();
        while !newest.is_empty() {
            newest = newest.iter().filter_map(|name| referrers.get(name)).flatten().copied().collect();
            newest.retain(|&name| !removed.contains(&name) && self.loses_a_value(name, removed));
            removed.extend(&newest);
        }
    }

    fn loses_a_value(&self, name: u64, removed: &FxHashSet<u64>) -> bool {
        let empty = DraftValue::List(Vec::new());
        let mut values = self.record(name).into_iter().flat_map(|entry| &entry.record.parts).flat_map(|it| &it.values);
        values.any(|value| *value != empty && without_references_to(value, removed).is_none_or(|rest| rest == empty))
    }

    /// Adds each record that has lost its last user.
    fn add_unused(&self, removed: &mut FxHashSet<u64>, referrers: &FxHashMap<u64, Vec<u64>>, kept: &FxHashSet<u64>) {
        // Some exporters give each part an application context of its own. Its protocol must not keep it in use.
        let is_protocol = |name: &&u64| self.has_keyword(**name, PROTOCOL);
        let count = |users: &Vec<u64>| users.len() - users.iter().filter(is_protocol).count();
        let mut users: FxHashMap<u64, usize> = referrers.iter().map(|(name, users)| (*name, count(users))).collect();
        let mut pending = Vec::from_iter(removed.iter().copied());
        while let Some(name) = pending.pop() {
            for target in self.record(name).map(|record| record.references()).unwrap_or_default() {
                let count = users.entry(target).or_default();
                *count = count.saturating_sub(1);
                if *count == 0 && !kept.contains(&target) && removed.insert(target) {
                    pending.push(target);
                    removed.extend(referrers.get(&target).into_iter().flatten().filter(is_protocol));
                }
            }
        }
    }
}
