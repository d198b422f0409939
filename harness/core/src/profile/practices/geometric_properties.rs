//! Compares the stored volume and centroid of an assembly with those of its components.
//!
//! No solid is measured. Where a component has no stored value there is nothing to compare, and so nothing to report.

use std::collections::BTreeMap;

use glam::DVec3;

use super::{POINT_TOLERANCE, PracticeLog, part_title, point_text, transform_of, usage_title};
use crate::product::{
    Bounds, DeclaredValue, Feature, PartId, ProductModel, ProductSurvey, Subject, Usage, UsageKind, ValidationProperty,
    decimal,
};

/// The share by which volumes may differ. It is the threshold of the forums' tests.
const VOLUME_TOLERANCE: f64 = 0.01;

/// What is known of the material of a part, in its own coordinates.
#[derive(Clone, Copy, Default)]
struct Bulk {
    volume: Option<f64>,
    /// What the centroid counts for in a mean: the volume, or the mass.
    weight: Option<f64>,
    centroid: Option<DVec3>,
    /// The diagonal of the box around the centroids that `centroid` is the mean of.
    spread: f64,
}

/// The values that a file stores for one part.
#[derive(Clone, Default)]
struct StoredBulk {
    whole: Bulk,
    by_aspect: BTreeMap<u64, Bulk>,
    density: Option<f64>,
}

/// One way to add up the components. A stored value is wrong only if it agrees with none.
#[derive(Clone, Copy)]
struct Reckoning {
    /// Whether a subassembly counts with its stored values. If not, a wrong one does not spoil the assemblies above it.
    trusts_subassemblies: bool,
    /// Whether a component with a quantity counts that often. A sender that measures what is placed counts it once.
    multiplies: bool,
    /// Whether centroids are weighted by mass. Some senders store the centre of mass if the file has densities.
    uses_densities: bool,
}

/// By part, what one [`Reckoning`] gives.
struct Totals {
    of_components: Vec<Bulk>,
    /// What the part adds to an assembly that uses it.
    as_component: Vec<Bulk>,
}

pub(super) fn check(stored: &[ValidationProperty], survey: &ProductSurvey, log: &mut PracticeLog) {
    let model = &survey.model;
    if let Some(reason) = model.incomplete.get(&Feature::Structure) {
        return log.leave_unevaluated("assembly-volume", None, reason.clone());
    }
    let by_part = stored_by_part(survey);
    let all_totals: [_; 8] = std::array::from_fn(|choices| {
        let [trusts_subassemblies, multiplies, uses_densities] = [choices & 1 == 0, choices & 2 == 0, choices & 4 != 0];
        Reckoning { trusts_subassemblies, multiplies, uses_densities }.totals(model, &by_part)
    });
    for &ValidationProperty { instance, subject, value, .. } in stored.iter().filter(|it| it.aspect.is_none()) {
        let (constraint, bulks) = match (subject, value) {
            (Subject::Part(part), DeclaredValue::Volume(_) | DeclaredValue::Centroid(_)) => {
                let is_volume = matches!(value, DeclaredValue::Volume(_));
                let bulks = all_totals.each_ref().map(|totals| totals.of_components[model.canonical(part)]);
                (if is_volume { "assembly-volume" } else { "assembly-centroid" }, bulks)
            }
            (Subject::Usage(usage), DeclaredValue::Centroid(_)) if is_one_occurrence(&model.usages[usage]) => {
                ("component-centroid", all_totals.each_ref().map(|totals| totals.placed(model, usage)))
            }
            _ => continue,
        };
        let differences: Vec<_> = bulks.iter().filter_map(|bulk| bulk.difference(value)).collect();
        let Some(Some([declared, found])) = differences.first() else { continue };
        if differences.contains(&None) {
            continue;
        }
        let message = match subject {
            Subject::Usage(usage) => {
                let usage = usage_title(model, &model.usages[usage]);
                format!("{usage} declares {declared}, but the part's own centroid and its placement give {found}")
            }
            Subject::Part(part) => {
                format!("{} declares {declared}, but its components give {found}", part_title(model, part))
            }
            _ => continue,
        };
        log.report(constraint, instance, message);
    }
}

fn is_one_occurrence(usage: &Usage) -> bool {
    usage.kind.agrees_with(UsageKind::Quantified) && usage.count() == Some(1.0)
}

/// Of two values for one thing the first counts, so that a file's own come before those of its external files.
fn stored_by_part(survey: &ProductSurvey) -> Vec<StoredBulk> {
    let model = &survey.model;
    let mut by_part = vec![StoredBulk::default(); model.parts.len()];
    for property in &model.validation_properties {
        let Subject::Part(part) = property.subject else { continue };
        let StoredBulk { whole, by_aspect, .. } = &mut by_part[model.canonical(part)];
        let bulk = property.aspect.map_or(whole, |aspect| by_aspect.entry(aspect).or_default());
        match property.value {
            DeclaredValue::Volume(volume) => bulk.volume = bulk.volume.or(Some(volume)),
            DeclaredValue::Centroid(point) => bulk.centroid = bulk.centroid.or(Some(point)),
            DeclaredValue::Children(_) | DeclaredValue::NotionalCentroid(..) => {}
        }
        bulk.weight = bulk.volume;
    }
    for (&part, &density) in &survey.densities {
        by_part[model.canonical(part)].density = Some(density);
    }
    by_part
}

impl Reckoning {
    /// Each part is added up once, however often it is used.
    fn totals(self, model: &ProductModel, stored: &[StoredBulk]) -> Totals {
        let unknown = vec![Bulk::default(); model.parts.len()];
        let mut totals = Totals { of_components: unknown.clone(), as_component: unknown };
        for &id in &model.bottom_up {
            let weighed = |bulk: Bulk| match self.uses_densities {
                true => Bulk {
                    weight: bulk.volume.zip(stored[id].density).map(|(volume, density)| volume * density),
                    ..bulk
                },
                false => bulk,
            };
            let (part, whole, of_solids) =
                (&model.parts[id], weighed(stored[id].whole), weighed(stored[id].of_solids(model, id)));
            if part.usages.is_empty() {
                totals.as_component[id] = whole.or(of_solids);
                continue;
            }
            let components = part.usages.iter().map(|&usage| self.counted(totals.placed(model, usage), model, usage));
            let own =
                if part.solids.iter().all(|(solid, _)| model.solids[*solid].is_sheet) { None } else { Some(of_solids) };
            let sum = Bulk::sum(&Vec::from_iter(components.chain(own)));
            totals.of_components[id] = sum;
            totals.as_component[id] = if self.trusts_subassemblies { whole.or(sum) } else { sum.or(whole) };
        }
        totals
    }

    /// Several of a part have one placement at most, so their centroid is not known.
    fn counted(self, bulk: Bulk, model: &ProductModel, usage: usize) -> Bulk {
        let usage = &model.usages[usage];
        match usage.count() {
            // A promissory usage may repeat what next usages say.
            _ if usage.kind == UsageKind::Promissory => Bulk::default(),
            Some(1.0) => bulk,
            Some(count) => {
                let factor = if self.multiplies { count } else { 1.0 };
                Bulk { volume: bulk.volume.map(|volume| volume * factor), ..Bulk::default() }
            }
            None => Bulk::default(),
        }
    }
}

impl Totals {
    /// A usage's component in the coordinates of the assembly.
    fn placed(&self, model: &ProductModel, usage: usize) -> Bulk {
        let usage = &model.usages[usage];
        let (bulk, transform) = (self.as_component[usage.child], transform_of(model, usage).ok());
        let scale = transform.map_or(1.0, |transform| transform.matrix3.determinant().abs());
        Bulk {
            volume: bulk.volume.map(|volume| volume * scale),
            weight: bulk.weight.map(|weight| weight * scale),
            centroid: transform.zip(bulk.centroid).map(|(transform, point)| transform.transform_point3(point)),
            ..bulk
        }
    }
}

impl StoredBulk {
    /// Some exporters store values for each solid and none for the part. They count if there is one for every solid.
    fn of_solids(&self, model: &ProductModel, part: PartId) -> Bulk {
        let aspects: Vec<_> = self.by_aspect.values().copied().filter(|bulk| bulk.volume.is_some()).collect();
        if !aspects.is_empty() && aspects.len() == model.parts[part].solids.len() {
            Bulk::sum(&aspects)
        } else {
            Bulk::default()
        }
    }
}

impl Bulk {
    fn or(self, other: Bulk) -> Bulk {
        let (volume, weight) = (self.volume.or(other.volume), self.weight.or(other.weight));
        Bulk { volume, weight, ..if self.centroid.is_some() { self } else { other } }
    }

    fn sum(pieces: &[Bulk]) -> Bulk {
        let volume: Option<f64> = pieces.iter().map(|piece| piece.volume).sum();
        let weight: Option<f64> = pieces.iter().map(|piece| piece.weight).sum();
        let moment: Option<DVec3> = pieces.iter().map(|piece| Some(piece.centroid? * piece.weight?)).sum();
        let centroid = moment.zip(weight).map(|(moment, weight)| moment / weight).filter(|point| point.is_finite());
        let spread = Bounds::around(pieces.iter().filter_map(|piece| piece.centroid)).size().length();
        Bulk { volume, weight, centroid, spread }
    }

    /// `None` if this has no such value, `Some(None)` if the two agree, and else the words for each.
    fn difference(&self, stored: DeclaredValue) -> Option<Option<[String; 2]>> {
        match stored {
            DeclaredValue::Volume(stored) => {
                let volume = self.volume?;
                let differs = (stored - volume).abs() > VOLUME_TOLERANCE * stored.max(volume);
                Some(
                    differs
                        .then(|| [format!("a volume of {} mm³", decimal(stored)), format!("{} mm³", decimal(volume))]),
                )
            }
            DeclaredValue::Centroid(stored) => {
                // Volumes that are off within their tolerance move the mean by that share of its spread.
                let (centroid, tolerance) = (self.centroid?, POINT_TOLERANCE.max(VOLUME_TOLERANCE * self.spread));
                let differs = stored.distance(centroid) >= tolerance;
                Some(differs.then(|| [format!("its centroid at {}", point_text(stored)), point_text(centroid)]))
            }
            DeclaredValue::Children(_) | DeclaredValue::NotionalCentroid(..) => None,
        }
    }
}
