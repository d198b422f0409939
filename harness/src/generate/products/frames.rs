//! Where a component lies, and the form in which that is written.

use glam::{DMat3, DVec3};

use super::ProductBuilder;
use crate::product::{FrameDesign, PlacementForm, UsageDesign};

/// The largest coordinate of a frame, in millimetres. Twelve digits then still settle a place within the tolerance.
const LARGEST_OFFSET: f64 = 250_000.0;
const AXES: [DVec3; 6] = [DVec3::Z, DVec3::X, DVec3::Y, DVec3::NEG_Z, DVec3::NEG_X, DVec3::NEG_Y];

impl ProductBuilder<'_> {
    /// A usage with a placement and nothing else.
    pub(super) fn placement(&mut self) -> UsageDesign {
        let is_mapped = self.choices.chance(self.mix.mapped_items);
        let is_operator = self.choices.chance(self.mix.operators);
        let by = match (is_mapped, is_operator) {
            (false, false) => PlacementForm::Transformation,
            (false, true) => self.choices.one_of([PlacementForm::Operator, PlacementForm::WholeOperator]),
            (true, false) => PlacementForm::MappedItem,
            (true, true) => PlacementForm::MappedOperator,
        };
        let FrameDesign { at, z, mut x } = self.frame();
        let has_first_frame = by != PlacementForm::WholeOperator && self.choices.chance(self.mix.first_frames);
        let from = has_first_frame.then(|| self.frame());
        let mirrored = is_operator && self.choices.chance(self.mix.mirrors);
        let default_axes = !is_operator && self.choices.chance(self.mix.default_axes);
        // The editions of ISO 10303-42 differ on the default beside an axis that points along -x.
        let has_default_x = z.is_some_and(|z| z == [1.0, 0.0, 0.0] || DVec3::from(z).normalize().x.abs() < 0.9);
        if default_axes && has_default_x {
            x = None;
        }
        let default_axes = default_axes && (z.is_none() || x.is_none());
        UsageDesign { by, at, z, x, from, mirrored, default_axes, ..UsageDesign::default() }
    }

    fn frame(&mut self) -> FrameDesign {
        let at = if self.choices.one_in(12) { [0.0; 3] } else { [(); 3].map(|()| self.coordinate()) };
        let Some(rotation) = self.rotation() else { return FrameDesign { at, z: None, x: None } };
        let (mut z, mut x) = (rotation.z_axis, rotation.x_axis);
        if self.choices.chance(self.mix.skewed_axes) {
            // Part 42 allows directions of any length, and a reference direction that is not at a right angle.
            x = x * self.choices.one_of([1.0, 0.25, 40.0]) + z * self.choices.one_of([0.0, 0.5, -3.0]);
            z *= self.choices.one_of([1.0, 0.5, 250.0]);
        }
        FrameDesign {
            at,
            z: (z != DVec3::Z).then_some(z.into()),
            x: (x != DVec3::X || z != DVec3::Z).then_some(x.into()),
        }
    }

    fn coordinate(&mut self) -> f64 {
        let sign = self.choices.one_of([1.0, 1.0, -1.0]);
        let fraction = if self.choices.chance(self.mix.fractions) { self.share() } else { 0.0 };
        if self.choices.chance(self.mix.extreme_offsets) {
            let size = self.choices.one_of([LARGEST_OFFSET, 0.05, 40_000.0, 0.000_1]);
            return sign * size * self.share();
        }
        if self.choices.one_in(5) { 0.0 } else { sign * (self.choices.below(400) as f64 + fraction) }
    }

    fn rotation(&mut self) -> Option<DMat3> {
        if self.choices.chance(self.mix.small_angles) {
            let degrees: f64 = self.choices.one_of([0.5, 0.05, 0.01]);
            return Some(DMat3::from_axis_angle(self.choices.one_of(AXES), degrees.to_radians()));
        }
        if self.choices.chance(self.mix.oblique_angles) {
            let any_axis = DVec3::from([(); 3].map(|()| self.share() - 0.5)).normalize_or(DVec3::Z);
            let axis = self.choices.one_of([DVec3::Z, any_axis, any_axis, DVec3::X]);
            let mut rotation = DMat3::from_axis_angle(axis, self.share() * std::f64::consts::TAU);
            if axis == DVec3::Z {
                rotation.z_axis = DVec3::Z;
            }
            return Some(rotation);
        }
        if !self.choices.chance(self.mix.right_angles) {
            return None;
        }
        let z = self.choices.one_of(AXES);
        let across: Vec<_> = AXES.into_iter().filter(|axis| axis.dot(z) == 0.0).collect();
        let x = *self.choices.pick(&across)?;
        Some(DMat3::from_cols(x, z.cross(x), z))
    }

    /// A number between 0 and 1, with six decimals.
    pub(super) fn share(&mut self) -> f64 {
        (1 + self.choices.below(999_999)) as f64 / 1e6
    }
}
