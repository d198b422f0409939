//! Recomputes the number of children and the notional solids centroid.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{POINT_TOLERANCE, PracticeLog, part_title, point_text, transform_of};
use crate::product::{DeclaredValue, Feature, PartId, ProductModel, Subject, UsageKind, ValidationProperty, decimal};

/// Each coordinate of the centroid of the solid that stands for every child.
const NOTIONAL_COORDINATE: f64 = 10.0;

/// What the next assembly usages directly under one part come to.
struct Children {
    count: usize,
    /// The sums of their placements, or why one is not known.
    sums: Result<PlacementSums, String>,
}

/// A placement is linear, so these give the mean for a notional point of any size.
#[derive(Default)]
struct PlacementSums {
    origins: DVec3,
    /// Of the notional point, turned but not moved, if it is in millimetres.
    points: DVec3,
    /// The same, if it is in the unit of each component.
    points_in_own_units: DVec3,
}

/// `component_units` has the length unit of each usage's component.
pub(super) fn check(
    stored: &[ValidationProperty],
    model: &ProductModel,
    component_units: &[Option<f64>],
    log: &mut PracticeLog,
) {
    let mut known = FxHashMap::default();
    for &ValidationProperty { instance, subject, value, .. } in stored {
        let (constraint, part) = match (value, subject) {
            (DeclaredValue::Children(_), Subject::Part(part)) => ("number-of-children", model.canonical(part)),
            (DeclaredValue::NotionalCentroid(..), Subject::Part(part)) => {
                ("notional-solids-centroid", model.canonical(part))
            }
            _ => continue,
        };
        // Some exporters write a plain or a quantified usage for a next usage, so either reading may be the sender's.
        let readings = known.entry(part).or_insert_with(|| {
            [UsageKind::Next, UsageKind::Quantified].map(|kind| Children::of(model, part, kind, component_units))
        });
        let outcome = match doubt(model, part) {
            Some(reason) => Err(reason),
            None if readings[1].difference(value) == Ok(None) => continue,
            None => readings[0].difference(value),
        };
        match outcome {
            Ok(None) => {}
            Ok(Some(difference)) => {
                log.report(constraint, instance, format!("{} {difference}", part_title(model, part)))
            }
            Err(reason) => log.leave_unevaluated(constraint, Some(instance), reason),
        }
    }
}

/// Why the part may have children that the model lacks.
fn doubt(model: &ProductModel, id: PartId) -> Option<String> {
    let part = &model.parts[id];
    let is_unread = part.is_empty() && part.external_labels.is_none() && part.files_that_hold_it().next().is_some();
    if is_unread {
        return Some(format!("{} lies in an external file that was not read", part_title(model, id)));
    }
    model.incomplete.get(&Feature::Structure).cloned()
}

impl Children {
    /// Takes the next usages and, if `kind` is another, every usage that may stand for one.
    fn of(model: &ProductModel, part: PartId, kind: UsageKind, component_units: &[Option<f64>]) -> Self {
        let is_child = |own: UsageKind| if kind == UsageKind::Next { own == kind } else { own.agrees_with(kind) };
        let ids = model.parts[part].usages.iter().filter(|&&id| is_child(model.usages[id].kind));
        let sums = ids.clone().try_fold(PlacementSums::default(), |mut sums, &id| {
            let transform = transform_of(model, &model.usages[id])?;
            let point = transform.transform_vector3(DVec3::splat(NOTIONAL_COORDINATE));
            sums.origins += transform.translation;
            sums.points += point;
            sums.points_in_own_units += point * component_units.get(id).copied().flatten().unwrap_or(1.0);
            Ok(sums)
        });
        Self { count: ids.count(), sums }
    }

    /// How the stored value differs, as the end of a sentence about the part. The error says why that is not known.
    fn difference(&self, value: DeclaredValue) -> Result<Option<String>, String> {
        let count = self.count as f64;
        match value {
            DeclaredValue::Children(stored) if stored != count => {
                Ok(Some(format!("declares {} as its number of children, but has {count}", decimal(stored))))
            }
            // The mean of no points is not defined, and the number of children tells whether some are lost.
            DeclaredValue::NotionalCentroid(stored, unit) if self.count > 0 => {
                let sums = self.sums.as_ref().map_err(String::clone)?;
                // The practice gives the point without a unit, so each that the file uses is accepted.
                let means =
                    [sums.points, sums.points * unit, sums.points_in_own_units].map(|it| (sums.origins + it) / count);
                let nearest =
                    means.into_iter().min_by(|left, right| left.distance(stored).total_cmp(&right.distance(stored)));
                Ok(nearest.filter(|mean| mean.distance(stored) >= POINT_TOLERANCE).map(|mean| {
                    let [stored, mean] = [stored, mean].map(point_text);
                    format!("declares its notional solids centroid at {stored}, but its placements put it at {mean}")
                }))
            }
            _ => Ok(None),
        }
    }
}
