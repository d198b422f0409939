//! The triggers of placements: their forms, offsets and rotations.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::Removal::{Frame, Usage, Whole};
use super::{Family, is_placed};
use crate::generate::GeneratedProduct;
use crate::product::PlacementForm::{MappedItem, MappedOperator, Operator, Transformation, WholeOperator};
use crate::product::{FrameDesign, PlacementForm, UsageDesign};

pub(super) const FAMILIES: &[Family] = &[
    &[(
        "a placement by mapped item",
        Usage(|usage| change_form(usage, &[(MappedItem, Transformation), (MappedOperator, Operator)])),
    )],
    &[
        (
            "a placement by operator",
            Usage(|usage| {
                change_form(usage, &[(Operator, Transformation), (WholeOperator, Transformation)]);
                change_form(usage, &[(MappedOperator, MappedItem)]);
            }),
        ),
        ("an operator as the whole transformation", Usage(|usage| change_form(usage, &[(WholeOperator, Operator)]))),
        ("a mirrored placement", Usage(|usage| usage.mirrored = false)),
    ],
    &[("a first frame that is not the component's origin", Usage(|usage| usage.from = None))],
    &[("an axis that is left to its default", Usage(|usage| usage.default_axes = false))],
    &[
        ("a particular offset", Frame(|frame, plain| frame.at = plain)),
        ("a negative offset", Frame(|frame, _| frame.at = frame.at.map(f64::abs))),
        ("an offset with a fraction", Frame(|frame, _| frame.at = frame.at.map(|it| it.abs().ceil().copysign(it)))),
        (
            "an offset of over 10 m",
            Frame(|frame, _| frame.at = frame.at.map(|it| if it.abs() > 10_000.0 { it % 1000.0 } else { it })),
        ),
        (
            "an offset of under 0.1 mm",
            Frame(|frame, _| {
                frame.at = frame.at.map(|it| if it != 0.0 && it.abs() < 0.1 { it + it.signum() } else { it })
            }),
        ),
        (
            "a frame with no offset",
            Frame(|frame, plain| {
                if frame.at == [0.0; 3] {
                    frame.at = plain;
                }
            }),
        ),
        ("two usages in one place", Whole(move_apart)),
    ],
    &[
        ("a rotation", Frame(|frame, _| (frame.z, frame.x) = (None, None))),
        (
            "a rotation that tilts the z axis",
            Frame(|frame, _| {
                if is_tilted(frame) {
                    set_rotation(frame, false, is_oblique(frame));
                }
            }),
        ),
        (
            "a rotation by no right angle",
            Frame(|frame, _| {
                if is_oblique(frame) {
                    set_rotation(frame, is_tilted(frame), false);
                }
            }),
        ),
        (
            "a half turn",
            Frame(|frame, _| {
                if (cosine_of_turn(frame) + 1.0).abs() < 1e-9 {
                    set_rotation(frame, is_tilted(frame), false);
                }
            }),
        ),
        (
            "a rotation of under a degree",
            Frame(|frame, _| {
                if is_oblique(frame) && cosine_of_turn(frame) > 1f64.to_radians().cos() {
                    set_rotation(frame, is_tilted(frame), true);
                }
            }),
        ),
        ("axes that are not normalised or not at a right angle", Frame(|frame, _| normalise(frame))),
    ],
];

fn change_form(usage: &mut UsageDesign, changes: &[(PlacementForm, PlacementForm)]) {
    usage.by = changes.iter().find(|(old, _)| *old == usage.by).map_or(usage.by, |(_, new)| *new);
}

fn move_apart(product: &mut GeneratedProduct) {
    let mut seen = FxHashSet::default();
    for usage in product.design.usages.iter_mut().filter(|usage| is_placed(usage)) {
        while !seen.insert((usage.parent.clone(), usage.at.map(f64::to_bits))) {
            usage.at[0] += 40.0;
        }
    }
}

/// The x, y and z axes of the frame, by the rules of ISO 10303-42.
fn axes(frame: &FrameDesign) -> [DVec3; 3] {
    let z = frame.z.map_or(DVec3::Z, DVec3::from).normalize();
    let default = if z.cross(DVec3::X).length() < 1e-12 { DVec3::Y } else { DVec3::X };
    let x = frame.x.map_or(default, DVec3::from).reject_from_normalized(z).normalize();
    [x, z.cross(x), z]
}

fn is_tilted(frame: &FrameDesign) -> bool {
    !axes(frame)[2].abs_diff_eq(DVec3::Z, 1e-9)
}

fn is_oblique(frame: &FrameDesign) -> bool {
    axes(frame).iter().any(|axis| !axis.abs_diff_eq(axis.round(), 1e-9))
}

fn cosine_of_turn(frame: &FrameDesign) -> f64 {
    let [x, y, z] = axes(frame);
    (x.x + y.y + z.z - 1.0) / 2.0
}

/// The plainest rotation of its sort. Removing one trigger of a rotation must leave the others.
fn set_rotation(frame: &mut FrameDesign, is_tilted: bool, is_oblique: bool) {
    (frame.z, frame.x) = match (is_tilted, is_oblique) {
        (false, false) => (None, Some([0.0, 1.0, 0.0])),
        (false, true) => (None, Some([0.6, 0.8, 0.0])),
        (true, false) => (Some([0.0, -1.0, 0.0]), Some([1.0, 0.0, 0.0])),
        (true, true) => (Some([0.0, -0.8, 0.6]), Some([1.0, 0.0, 0.0])),
    };
}

fn normalise(frame: &mut FrameDesign) {
    let [x, _, z] = axes(frame);
    for (given, exact) in [(&mut frame.x, x), (&mut frame.z, z)] {
        if given.is_some_and(|given| !exact.abs_diff_eq(given.into(), 1e-9)) {
            *given = Some(exact.into());
        }
    }
}
