//! The triggers of structure, solids and units.

use rustc_hash::FxHashSet;

use super::Family;
use super::Removal::{Part, Rebuilding, Usage, Whole};
use crate::generate::GeneratedProduct;
use crate::product::PartDesign;
use crate::shrink::product::edits::{plain_offset, plain_size, plain_solid};
use crate::shrink::product::structure::{copy_shared_parts, is_assembly, limit_components, limit_depth, roots};

pub(super) const FAMILIES: &[Family] = &[
    &[
        ("several components in one assembly", Rebuilding(|product| limit_components(&mut product.design, 1))),
        ("more than 8 components in one assembly", Rebuilding(|product| limit_components(&mut product.design, 8))),
        ("a subassembly", Rebuilding(|product| limit_depth(&mut product.design, 1))),
        ("more than 3 levels of assemblies", Rebuilding(|product| limit_depth(&mut product.design, 3))),
        ("a part that is used twice", Rebuilding(|product| copy_shared_parts(&mut product.design, false))),
        ("a subassembly that is used twice", Rebuilding(|product| copy_shared_parts(&mut product.design, true))),
        ("a higher usage", Whole(|product| product.design.usages.retain(|usage| usage.path.is_empty()))),
        (
            "a promissory usage",
            Usage(|usage| {
                if std::mem::take(&mut usage.promissory) {
                    usage.at = plain_offset(0);
                }
            }),
        ),
    ],
    &[("a second root", Whole(keep_the_first_root))],
    &[("a part with no solid", Whole(fill_empty_parts))],
    &[("an assembly with a solid of its own", Whole(empty_the_assemblies))],
    &[("several solids in one part", Part(|part, _| part.solids.truncate(1)))],
    &[("a linked shape", Part(|part, _| part.linked = false))],
    &[
        ("a particular size", Part(make_solids_plain)),
        ("a solid of over a metre", Part(|part, _| scale_solids(part, |length| length > 1000.0, 1.0 / 150.0))),
        ("a solid of under 3 mm", Part(|part, _| scale_solids(part, |length| length < 3.0, 50.0))),
        ("two parts of one shape", Whole(vary_equal_shapes)),
    ],
    &[
        ("a unit other than the millimetre", Part(|part, _| part.unit = None)),
        ("parts in different units", Rebuilding(use_one_unit)),
        (
            "a unit that is not metric",
            Part(|part, _| {
                if matches!(part.unit.as_deref(), Some("inch" | "foot")) {
                    part.unit = Some("cm".to_owned());
                }
            }),
        ),
    ],
];

fn keep_the_first_root(product: &mut GeneratedProduct) {
    let roots = roots(&product.design);
    product.design.parts.retain(|part| !roots.iter().skip(1).any(|root| root == part.key()));
}

fn fill_empty_parts(product: &mut GeneratedProduct) {
    let design = &mut product.design;
    for position in 0..design.parts.len() {
        if design.parts[position].solids.is_empty() && !is_assembly(design, design.parts[position].key()) {
            design.parts[position].solids.push(plain_solid(position));
        }
    }
}

fn empty_the_assemblies(product: &mut GeneratedProduct) {
    let design = &mut product.design;
    for position in 0..design.parts.len() {
        if is_assembly(design, design.parts[position].key()) {
            design.parts[position].solids.clear();
        }
    }
}

fn make_solids_plain(part: &mut PartDesign, position: usize) {
    let size = plain_size(position);
    for (row, solid) in part.solids.iter_mut().enumerate() {
        (solid.size, solid.at) = (size, [2.0 * size[0] * row as f64, 0.0, 0.0]);
    }
}

fn scale_solids(part: &mut PartDesign, is_extreme: fn(f64) -> bool, factor: f64) {
    if part.solids.iter().any(|solid| solid.size.into_iter().any(is_extreme)) {
        for solid in &mut part.solids {
            [solid.size, solid.at] = [solid.size, solid.at].map(|lengths| lengths.map(|length| length * factor));
        }
    }
}

fn vary_equal_shapes(product: &mut GeneratedProduct) {
    let mut seen = FxHashSet::default();
    for solid in product.design.parts.iter_mut().filter_map(|part| part.solids.first_mut()) {
        while !seen.insert(solid.size.map(f64::to_bits)) {
            solid.size[2] *= 1.125;
        }
    }
}

fn use_one_unit(product: &mut GeneratedProduct) {
    let unit = product.design.parts.iter().find_map(|part| part.unit.clone());
    product.design.parts.iter_mut().for_each(|part| part.unit.clone_from(&unit));
}
