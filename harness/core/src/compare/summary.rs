//! The evidence by which parts, usages and solids are recognised in the other file, worked out once for each.

use std::hash::{DefaultHasher, Hash, Hasher};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Sides;
use super::points::{distinct, mean};
use crate::product::{Bounds, Colour, PartId, ProductModel, Solid, SolidForm, SolidId, Subject, Surface, UsageId};
use crate::tolerance::Tolerance;

/// The half size, in millimetres, that is assumed for a solid with no known point.
const ASSUMED_RADIUS: f64 = 50.0;
/// Counting stops here, so that a thousand levels of sharing do not overflow.
const SOLID_COUNT_LIMIT: f64 = 1e100;

/// What an assembly or a part holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Part(PartId),
    Solid(SolidId),
}

pub(super) struct ProductSummary<'m> {
    pub model: &'m ProductModel,
    pub parts: Vec<ContentSummary>,
    pub solids: Vec<ContentSummary>,
    /// By solid, the points that a kernel leaves alone: its corners, or failing those the centres of its circles.
    pub fixed_points: Vec<Vec<DVec3>>,
    /// By usage, a hash of its name and designator, and one of all else that is said of it.
    pub usages: Vec<[u64; 2]>,
    /// For each usage that has colours of its own, their hash.
    pub usage_colours: FxHashMap<UsageId, u64>,
}

/// A hash of texts is 0 if they are all empty.
#[derive(Clone, Debug)]
pub(super) struct ContentSummary {
    pub number: u64,
    pub name: u64,
    /// Equal for things of the same size and structure, in whatever frame they are modelled.
    pub shape: u64,
    /// A hash of all else that is said of it, which tells apart things that are otherwise alike.
    pub details: u64,
    /// A hash of the colours of its solids, which outlast names and versions in many systems.
    pub colours: u64,
    /// A point that moves with the content, and not with the frame that it is modelled in.
    pub centre: DVec3,
    /// How far the content reaches from the centre.
    pub radius: f64,
    pub bounds: Bounds,
    /// The most levels of content below it: 0 for a solid or an empty part, 1 for a part of solids.
    pub height: usize,
    /// How many solids it has when unfolded. Flattening changes neither this nor the centre.
    pub solid_count: f64,
}

impl ProductSummary<'_> {
    pub fn of(&self, content: Content) -> &ContentSummary {
        match content {
            Content::Part(part) => &self.parts[part],
            Content::Solid(solid) => &self.solids[solid],
        }
    }
}

pub(super) fn summarise(models: Sides<&ProductModel>, tolerance: Tolerance) -> Sides<ProductSummary<'_>> {
    let mut summaries = models.map(|model| {
        let fixed_points: Vec<_> = model.solids.iter().map(|solid| fixed_points(solid, tolerance)).collect();
        let solids = model.solids.iter().zip(&fixed_points).map(|(solid, points)| summarise_solid(solid, points));
        let of_one_level = model.occurrence_colours.iter().filter(|it| it.chain.len() == 1);
        let usage_colours = of_one_level.map(|it| (it.chain[0], hash_of_colours(&it.colours))).collect();
        ProductSummary {
            model,
            solids: solids.collect(),
            parts: Vec::new(),
            fixed_points,
            usages: Vec::new(),
            usage_colours,
        }
    });
    classify_solids(&mut summaries, tolerance);
    summaries.iter_mut().for_each(summarise_parts);
    summaries
}

fn fixed_points(solid: &Solid, tolerance: Tolerance) -> Vec<DVec3> {
    let mut points: Vec<_> = solid.corners().collect();
    if points.len() < 3 {
        points.extend(solid.circles.iter().map(|circle| circle.centre));
        points.extend(solid.faces.iter().filter_map(|face| match face.surface {
            Surface::Sphere { origin, .. } | Surface::Torus { origin, .. } => Some(origin),
            _ => None,
        }));
        points = distinct(points, tolerance.absolute);
    }
    if points.is_empty() { solid.vertices.clone() } else { points }
}

fn summarise_solid(solid: &Solid, fixed_points: &[DVec3]) -> ContentSummary {
    let centre = mean(fixed_points.iter().copied());
    let farthest = solid.vertices.iter().map(|vertex| vertex.distance(centre)).fold(0.0, f64::max);
    let radius = if solid.vertices.is_empty() { ASSUMED_RADIUS } else { farthest };
    // One or two vertices, as a sphere has, would not show a turn about their line.
    let bounds =
        if solid.vertices.len() > 2 || !solid.circles.is_empty() { solid.bounds() } else { cube(centre, radius) };
    let colours = hash_of_colours(&solid.colours);
    ContentSummary {
        number: 0,
        name: 0,
        shape: 0,
        details: colours,
        colours,
        centre,
        radius,
        bounds,
        height: 0,
        solid_count: 1.0,
    }
}

/// Gives solids of one size one `shape`. Rounding would part two sizes that lie across a step, so the sizes of both
/// files are sorted and cut only at gaps wider than the tolerance.
fn classify_solids(summaries: &mut Sides<ProductSummary<'_>>, tolerance: Tolerance) {
    let mut sizes = Vec::new();
    for (side, summary) in summaries.iter().enumerate() {
        for (id, (solid, points)) in summary.solids.iter().zip(&summary.fixed_points).enumerate() {
            let spread =
                points.iter().map(|point| point.distance(solid.centre)).sum::<f64>() / points.len().max(1) as f64;
            let procedure = if let SolidForm::Procedural(hash) = summary.model.solids[id].form { hash } else { 0 };
            sizes.push(((points.len(), procedure), spread + solid.radius, side, id));
        }
    }
    sizes.sort_by(|left, right| left.0.cmp(&right.0).then(left.1.total_cmp(&right.1)));
    let classes =
        sizes.chunk_by(|left, right| left.0 == right.0 && tolerance.times(4.0).covers_distance(right.1 - left.1));
    for (class, members) in classes.enumerate() {
        members.iter().for_each(|&(_, _, side, id)| summaries[side].solids[id].shape = hash(("solid", class)));
    }
}

fn summarise_parts(summary: &mut ProductSummary<'_>) {
    let model = summary.model;
    let mut part_details = vec![0u64; model.parts.len()];
    summary.usages = model
        .usages
        .iter()
        .map(|usage| {
            part_details[usage.child] += 1;
            let quantity = usage.quantity.as_ref().map(|quantity| quantity.show(model));
            [hash_of_texts(&[&usage.name, &usage.designator]), hash((usage.kind, quantity))]
        })
        .collect();
    for statement in &model.statements {
        let details = match statement.subject {
            Subject::Part(part) => &mut part_details[part],
            Subject::Usage(usage) => &mut summary.usages[usage][1],
            _ => continue,
        };
        *details = details.wrapping_add(hash(statement.content.show(model)));
    }
    let empty = ContentSummary {
        number: 0,
        name: 0,
        shape: 0,
        details: 0,
        colours: 0,
        centre: DVec3::ZERO,
        radius: 0.0,
        bounds: Bounds::ORIGIN,
        height: 0,
        solid_count: 0.0,
    };
    summary.parts = vec![empty; model.parts.len()];
    for &id in &model.bottom_up {
        let part = &model.parts[id];
        let usages = part.usages.iter().map(|&usage| &model.usages[usage]);
        let components = usages.map(|usage| (&summary.parts[usage.child], usage.placement.or_identity()));
        let solids = part.solids.iter().map(|(solid, placement)| (&summary.solids[*solid], placement.or_identity()));
        let content = components.chain(solids.clone());
        let solid_count = content.clone().map(|(inner, _)| inner.solid_count).sum::<f64>().min(SOLID_COUNT_LIMIT);
        let centres = content.clone().map(|(inner, place)| (place.transform_point3(inner.centre), inner.solid_count));
        let centre = if solid_count > 0.0 && solid_count < SOLID_COUNT_LIMIT {
            centres.map(|(centre, count)| centre * (count / solid_count)).sum()
        } else {
            mean(centres.map(|(centre, _)| centre))
        };
        let reach =
            content.clone().map(|(inner, place)| place.transform_point3(inner.centre).distance(centre) + inner.radius);
        let radius = reach.fold(0.0, f64::max);
        // A box around turned boxes would grow by a factor with each level, and one around a sphere does not.
        let corners =
            solids.clone().flat_map(|(solid, place)| solid.bounds.corners().map(|it| place.transform_point3(it)));
        let bounds = if part.usages.is_empty() { Bounds::around(corners) } else { cube(centre, radius) };
        let solid_details = solids.fold(0u64, |sum, (solid, _)| sum.wrapping_add(solid.details));
        summary.parts[id] = ContentSummary {
            number: hash_of_texts(&[&part.labels.number]),
            name: hash_of_texts(&[&part.labels.name]),
            shape: hash((
                content.clone().fold(0u64, |sum, (inner, _)| sum.wrapping_add(inner.shape)),
                part.unread_file.is_some(),
            )),
            details: hash((&part.labels.version, &part.labels.description, part_details[id], solid_details)),
            colours: content.clone().fold(0, |sum: u64, (inner, _)| sum.wrapping_add(inner.colours)),
            centre,
            radius,
            bounds,
            solid_count,
            height: content.map(|(inner, _)| inner.height + 1).max().unwrap_or(0),
        };
    }
}

fn cube(centre: DVec3, radius: f64) -> Bounds {
    Bounds { min: centre - radius, max: centre + radius }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn hash_of_colours(colours: &[Colour]) -> u64 {
    hash(Vec::from_iter(colours.iter().map(ToString::to_string)))
}

fn hash_of_texts(texts: &[&String]) -> u64 {
    if texts.iter().all(|text| text.is_empty()) { 0 } else { hash(texts) }
}
