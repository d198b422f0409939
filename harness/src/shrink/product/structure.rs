//! Changes to which part of a generated product uses which.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::plain_solid;
use crate::product::{PartDesign, ProductDesign, UsageDesign};

/// The keys of the parts that no assembly uses.
pub(super) fn roots(design: &ProductDesign) -> Vec<String> {
    let used: FxHashSet<&str> = design.usages.iter().map(|usage| usage.child.as_str()).collect();
    design.parts.iter().map(PartDesign::key).filter(|key| !used.contains(key)).map(str::to_owned).collect()
}

pub(super) fn is_assembly(design: &ProductDesign, key: &str) -> bool {
    design.usages.iter().any(|usage| usage.parent == key)
}

pub(super) fn uses_a_leaf(design: &ProductDesign, usage: &UsageDesign) -> bool {
    usage.path.is_empty() && !is_assembly(design, &usage.child)
}

/// Removes the roots and puts this part first, which makes it the only root.
pub(super) fn make_root(design: &mut ProductDesign, key: &str) {
    let roots = roots(design);
    design.parts.retain(|part| !roots.iter().any(|root| root == part.key()));
    design.parts.sort_by_key(|part| part.key() != key);
}

/// Removes what the roots of `earlier` no longer lead to. If those are all gone, the first part is the root.
pub(super) fn keep_what_is_used(design: &mut ProductDesign, earlier: &ProductDesign) {
    let exists = |key: &str| design.parts.iter().any(|part| part.key() == key);
    let mut pending = roots(earlier);
    pending.retain(|root| exists(root));
    if pending.is_empty() {
        pending.extend(design.parts.first().map(|part| part.key().to_owned()));
    }
    let mut kept = FxHashSet::default();
    while let Some(key) = pending.pop() {
        if exists(&key) && kept.insert(key.clone()) {
            pending.extend(design.usages.iter().filter(|usage| usage.parent == key).map(|usage| usage.child.clone()));
        }
    }
    design.parts.retain(|part| kept.contains(part.key()));
    design
        .usages
        .retain(|usage| !usage.path.is_empty() || (kept.contains(&usage.parent) && kept.contains(&usage.child)));
    let direct = design.usages.clone();
    let step = |key: &String| direct.iter().find(|usage| usage.key() == key);
    design.usages.retain(|usage| match &usage.path[..] {
        [upper, lower] => step(upper).zip(step(lower)).is_some_and(|(upper, lower)| upper.child == lower.parent),
        _ => true,
    });
    // An empty part is a trigger of its own, so an assembly that has lost its components gets a solid.
    for position in 0..design.parts.len() {
        let part = &design.parts[position];
        if part.solids.is_empty() && is_assembly(earlier, part.key()) && !is_assembly(design, part.key()) {
            design.parts[position].solids.push(plain_solid(position));
        }
    }
}

pub(super) fn limit_components(design: &mut ProductDesign, most: usize) {
    let mut counts = FxHashMap::<String, usize>::default();
    design.usages.retain(|usage| {
        let count = counts.entry(usage.parent.clone()).or_default();
        *count += 1;
        *count <= most || !usage.path.is_empty()
    });
}

/// Moves each usage that lies more than `most` levels down into the first root.
pub(super) fn limit_depth(design: &mut ProductDesign, most: usize) {
    let mut level: FxHashSet<String> = roots(design).into_iter().collect();
    let children = |level: &FxHashSet<String>| -> FxHashSet<String> {
        design.usages.iter().filter(|usage| level.contains(&usage.parent)).map(|usage| usage.child.clone()).collect()
    };
    let mut too_deep = FxHashSet::default();
    for depth in 1..design.parts.len() {
        level = children(&level);
        if depth >= most {
            too_deep.extend(level.iter().cloned());
        }
    }
    for usage in design.usages.iter_mut().filter(|usage| too_deep.contains(&usage.parent)) {
        design.parts[0].key().clone_into(&mut usage.parent);
    }
}

/// Gives every further use of a part a copy of its own. The copy of an assembly uses the same components.
pub(super) fn copy_shared_parts(design: &mut ProductDesign, only_assemblies: bool) {
    let (mut used, mut position) = (FxHashSet::default(), 0);
    while let Some(usage) = design.usages.get(position) {
        let child = usage.child.clone();
        let is_concerned = usage.path.is_empty() && (!only_assemblies || is_assembly(design, &child));
        if is_concerned
            && !used.insert(child.clone())
            && let Some(original) = design.parts.iter().find(|part| part.key() == child)
        {
            let key = format!("{child}c{}", design.usages[position].key());
            let name = format!("{}{}", original.name, design.parts.len());
            design.parts.push(PartDesign { key: Some(key.clone()), name, ..original.clone() });
            let components = design.usages.iter().filter(|usage| usage.parent == child);
            let copy = |usage: &UsageDesign| UsageDesign {
                key: Some(format!("{}c{key}", usage.key())),
                parent: key.clone(),
                ..usage.clone()
            };
            let copies = Vec::from_iter(components.map(copy));
            design.usages.extend(copies);
            design.usages[position].child = key;
        }
        position += 1;
    }
}
