//! The simplifications that remove parts, usages, and the records that belong to neither.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Simplification;
use super::outline::ProductOutline;
use super::removal::PROTOCOL;
use super::solids::with_block_in;
use crate::shrink::editable_file::{EditableFile, EditableRecord};

/// The records that nothing refers to, and without which a file has no protocol or its parts have no category.
const ALWAYS_KEPT: [&str; 2] = [PROTOCOL, "PRODUCT_RELATED_PRODUCT_CATEGORY"];
/// Each part is tried as the root only once there are at most this many.
const FEW_PARTS: usize = 64;

pub(super) const ROOTS: Simplification = Simplification {
    need: None,
    places: |outline| outline.instances_of(&outline.roots()),
    edit: |outline, gone| {
        let is_kept = |root: &usize| !gone.contains(&outline.model.parts[*root].instance);
        outline.cut_to(&Vec::from_iter(outline.roots().into_iter().filter(is_kept)), &[])
    },
};

pub(super) const USAGES: Simplification = Simplification {
    need: None,
    places: |outline| {
        let usages =
            outline.parts_below(&outline.roots(), &[]).into_iter().flat_map(|part| &outline.model.parts[part].usages);
        usages.map(|&usage| outline.model.usages[usage].instance).collect()
    },
    edit: |outline, gone| outline.cut_to(&outline.roots(), &outline.with_uses_of_emptied_assemblies(gone)?),
};

/// Makes a component the root.
pub(super) const UPPER_LEVELS: Simplification = Simplification {
    need: None,
    places: |outline| outline.instances_of(&outline.components().into_iter().take(FEW_PARTS).collect::<Vec<_>>()),
    edit: |outline, roots| match roots {
        [root] => outline.cut_to(&[outline.model.parts.iter().position(|part| part.instance == *root)?], &[]),
        _ => None,
    },
};

/// Turns a subassembly into a part with a plain solid.
pub(super) const SUBASSEMBLIES: Simplification = Simplification {
    need: Some("a subassembly"),
    places: |outline| {
        let assemblies = outline.components().into_iter().filter(|&part| !outline.model.parts[part].usages.is_empty());
        outline.instances_of(&Vec::from_iter(assemblies))
    },
    edit: |outline, assemblies| {
        let parts = outline.model.parts.iter().filter(|part| assemblies.contains(&part.instance));
        let usages = parts.flat_map(|part| &part.usages).map(|&usage| outline.model.usages[usage].instance);
        with_block_in(&ProductOutline::of(&outline.cut_to(&outline.roots(), &Vec::from_iter(usages))?), assemblies)
    },
};

/// Removes colours, properties, annotations and whatever else no part or usage is made of.
pub(super) const OTHER_RECORDS: Simplification = Simplification {
    need: None,
    places: |outline| outline.other_records().into_values().flatten().collect(),
    edit: |outline, names| Some(outline.without_unreferenced(names)),
};

/// What a failure may need, each with the file that lacks it.
pub(super) fn removals_of_needs(outline: &ProductOutline) -> Vec<(String, Option<EditableFile>)> {
    let further_usages = outline.model.parts.iter().flat_map(|part| part.usages.iter().skip(1));
    let further_usages: Vec<u64> = further_usages.map(|&usage| outline.model.usages[usage].instance).collect();
    let roots = outline.roots();
    let mut removals = vec![
        ("a second root".to_owned(), outline.cut_to(&roots[..roots.len().min(1)], &[])),
        ("several components in one assembly".to_owned(), outline.cut_to(&roots, &further_usages)),
    ];
    for (keyword, names) in outline.other_records() {
        let need = if keyword.is_empty() { "a damaged record".to_owned() } else { format!("the entity {keyword}") };
        removals.push((need, Some(outline.without_unreferenced(&names))));
    }
    removals
}

impl ProductOutline {
    /// The parts that no assembly uses, and those of a cycle that nothing leads to.
    fn roots(&self) -> Vec<usize> {
        let usages = self.model.parts.iter().flat_map(|part| &part.usages);
        let used: FxHashSet<usize> = usages.map(|&usage| self.model.usages[usage].child).collect();
        let mut roots: Vec<usize> = (0..self.model.parts.len()).filter(|part| !used.contains(part)).collect();
        let reached: FxHashSet<usize> = self.parts_below(&roots, &[]).into_iter().collect();
        roots.extend((0..self.model.parts.len()).filter(|part| !reached.contains(part)));
        roots
    }

    fn components(&self) -> Vec<usize> {
        let roots = self.roots();
        let is_root: FxHashSet<usize> = roots.iter().copied().collect();
        self.parts_below(&roots, &[]).into_iter().filter(|part| !is_root.contains(part)).collect()
    }

    fn instances_of(&self, parts: &[usize]) -> Vec<u64> {
        parts.iter().map(|&part| self.model.parts[part].instance).collect()
    }

    /// The roots and all that they use other than by the `gone` usages. The parts of one subassembly stay together.
    fn parts_below(&self, roots: &[usize], gone: &[u64]) -> Vec<usize> {
        let gone: FxHashSet<u64> = gone.iter().copied().collect();
        let (mut pending, mut parts, mut is_met) = (roots.to_vec(), Vec::new(), vec![false; self.model.parts.len()]);
        while let Some(part) = pending.pop() {
            if !std::mem::replace(&mut is_met[part], true) {
                parts.push(part);
                let usages = self.model.parts[part].usages.iter().rev().map(|&usage| &self.model.usages[usage]);
                pending.extend(usages.filter(|usage| !gone.contains(&usage.instance)).map(|usage| usage.child));
            }
        }
        parts
    }

    /// An assembly that is left empty would be a new cause of failure, so it goes too. `None` if a root is left empty.
    fn with_uses_of_emptied_assemblies(&self, gone: &[u64]) -> Option<Vec<u64>> {
        let mut gone: FxHashSet<u64> = gone.iter().copied().collect();
        let is_emptied = |part: usize, gone: &FxHashSet<u64>| {
            let part = &self.model.parts[part];
            let is_gone = |usage: &usize| gone.contains(&self.model.usages[*usage].instance);
            part.solids.is_empty() && !part.usages.is_empty() && part.usages.iter().all(is_gone)
        };
        loop {
            let emptied: Vec<bool> = (0..self.model.parts.len()).map(|part| is_emptied(part, &gone)).collect();
            let count = gone.len();
            gone.extend(self.model.usages.iter().filter(|usage| emptied[usage.child]).map(|usage| usage.instance));
            if gone.len() == count {
                return self.roots().into_iter().all(|root| !emptied[root]).then(|| gone.into_iter().collect());
            }
        }
    }

    /// The file with only these roots and what they use, leaving out the `gone` usages.
    fn cut_to(&self, roots: &[usize], gone: &[u64]) -> Option<EditableFile> {
        let parts: FxHashSet<usize> = self.parts_below(roots, gone).into_iter().collect();
        if parts.is_empty() {
            return None;
        }
        let gone: FxHashSet<u64> = gone.iter().copied().collect();
        let direct: FxHashSet<usize> = self.model.parts.iter().flat_map(|part| part.usages.iter().copied()).collect();
        let is_cut = |usage: &usize| {
            let (is_direct, usage) = (direct.contains(usage), &self.model.usages[*usage]);
            // A higher usage may pass through any usage, so it goes with the first that is removed.
            gone.contains(&usage.instance)
                || !parts.contains(&usage.parent)
                || !parts.contains(&usage.child)
                || (!is_direct && !gone.is_empty())
        };
        let usages = (0..self.model.usages.len()).filter(is_cut).flat_map(|usage| self.records_of_usage(usage));
        let shared: FxHashSet<u64> = parts.iter().flat_map(|&part| self.records_of_part(part)).collect();
        let of_parts = (0..self.model.parts.len()).flat_map(|part| self.records_of_part(part));
        self.without(&Vec::from_iter(usages.chain(of_parts.filter(|name| !shared.contains(name)))))
    }

    /// By entity, the records that nothing refers to and that neither are nor tie together the main records.
    fn other_records(&self) -> BTreeMap<String, Vec<u64>> {
        let used: FxHashSet<u64> = self.file.entries.iter().flat_map(EditableRecord::references).collect();
        let main: FxHashSet<u64> = self.main_records().into_iter().collect();
        let of_parts = self.model.parts.iter().flat_map(|part| &part.representations);
        let shapes: FxHashSet<u64> =
            of_parts.chain(self.model.usages.iter().flat_map(|it| &it.placed_by)).copied().collect();
        let mut others = BTreeMap::<_, Vec<_>>::new();
        for entry in &self.file.entries {
            let name = entry.record.name;
            let is_needed = used.contains(&name)
                || main.contains(&name)
                || entry.references().iter().any(|target| shapes.contains(target))
                || ALWAYS_KEPT.iter().any(|keyword| self.has_keyword(name, keyword));
            if !is_needed {
                others.entry(entry.keywords().next().unwrap_or_default().to_lowercase()).or_default().push(name);
            }
        }
        others
    }
}
