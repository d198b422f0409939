//! Lays out three views of where the misplaced and the lost parts were and are, each part as its bounding box.

use glam::{DVec2, DVec3};
use serde::Serialize;

use crate::compare::{Content, Difference, Effect};
use crate::product::{Bounds, Feature, ProductModel, Subject, Transform};

const SHOWN_MOVEMENTS: usize = 100;
/// The width and height of a view, and its margin, in pixels.
const VIEW_SIZE: f64 = 340.0;
const MARGIN: f64 = 20.0;

/// Each view with the directions of the product that point right and up.
const VIEWS: [(&str, DVec3, DVec3); 3] = [
    ("From a corner", DVec3::new(0.819, 0.574, 0.0), DVec3::new(-0.287, 0.410, 0.866)),
    ("From above: x right, y up", DVec3::X, DVec3::Y),
    ("From the front: x right, z up", DVec3::X, DVec3::Z),
];

#[derive(Serialize)]
pub(super) struct MovementDrawing {
    views: Vec<DrawnView>,
    /// What each number in the views stands for.
    legend: Vec<String>,
    hidden: usize,
}

/// The outlines are SVG paths.
#[derive(Serialize)]
struct DrawnView {
    title: &'static str,
    /// The length in millimetres that the view is wide.
    width: String,
    others: String,
    movements: Vec<DrawnMovement>,
}

#[derive(Serialize)]
struct DrawnMovement {
    was: String,
    /// Empty if the part was lost.
    is: String,
    from: [f64; 2],
    to: [f64; 2],
}

/// The boxes of what moved, in its own coordinates, and where it was and is.
struct MovedBoxes {
    boxes: Vec<(Bounds, Transform)>,
    places: [Transform; 2],
    is_lost: bool,
}

impl MovedBoxes {
    fn at(&self, side: usize) -> impl Iterator<Item = (Bounds, Transform)> + '_ {
        self.boxes.iter().map(move |(bounds, place)| (*bounds, self.places[side] * *place))
    }
}

impl MovementDrawing {
    /// At most `limit` boxes are drawn for what moved, and as many for the parts around it.
    pub fn of(before: &ProductModel, differences: &[&Difference], limit: usize) -> Option<Self> {
        let is_drawn =
            |it: &&&Difference| it.movement.is_some() || (it.feature, it.effect) == (Feature::Structure, Effect::Lost);
        let drawn: Vec<&Difference> = differences.iter().filter(is_drawn).copied().collect();
        let shown = &drawn[..drawn.len().min(SHOWN_MOVEMENTS).min(limit)];
        let part_places = first_places(before);
        let moved_boxes = |difference: &Difference| {
            let (content, places) = match &difference.movement {
                Some(movement) => (movement.content, movement.places),
                None => {
                    lost_part(before, &part_places, difference.subjects[0]?).map(|(part, place)| (part, [place; 2]))?
                }
            };
            let boxes = leaf_boxes(before, [content], limit.div_ceil(shown.len()));
            Some((MovedBoxes { boxes, places, is_lost: difference.movement.is_none() }, difference.to_string()))
        };
        let (movements, legend): (Vec<_>, Vec<_>) = shown.iter().copied().filter_map(moved_boxes).unzip();
        if movements.is_empty() {
            return None;
        }
        let others = leaf_boxes(before, before.roots.iter().map(|&root| Content::Part(root)), limit);
        Some(Self {
            views: VIEWS.iter().map(|&(title, right, up)| draw_view(title, [right, up], &movements, &others)).collect(),
            legend,
            hidden: drawn.len() - shown.len(),
        })
    }
}

/// For each part that a root leads to, the place of one of its occurrences in the root's coordinates.
fn first_places(model: &ProductModel) -> Vec<Option<Transform>> {
    let mut places = vec![None; model.parts.len()];
    let mut pending: Vec<_> = model.roots.iter().rev().map(|&root| (root, Transform::IDENTITY)).collect();
    while let Some((part, place)) = pending.pop() {
        if places[part].is_none() {
            places[part] = Some(place);
            let usages = model.parts[part].usages.iter().rev().map(|&usage| &model.usages[usage]);
            pending.extend(usages.map(|usage| (usage.child, place * usage.placement.or_identity())));
        }
    }
    places
}

/// What went with a lost usage or part, and where it was. A higher usage takes nothing with it.
fn lost_part(model: &ProductModel, places: &[Option<Transform>], subject: Subject) -> Option<(Content, Transform)> {
    match subject {
        Subject::Part(part) => Some((Content::Part(part), places[part]?)),
        Subject::Usage(id) => {
            let (parent, usage) = (model.parts.iter().position(|part| part.usages.contains(&id))?, &model.usages[id]);
            Some((Content::Part(usage.child), places[parent]? * usage.placement.or_identity()))
        }
        _ => None,
    }
}

/// The solids and the empty parts below `tops`, up to `limit` of them.
fn leaf_boxes(model: &ProductModel, tops: impl IntoIterator<Item = Content>, limit: usize) -> Vec<(Bounds, Transform)> {
    let mut pending: Vec<_> = tops.into_iter().map(|top| (top, Transform::IDENTITY)).collect();
    let mut boxes = Vec::new();
    while let Some((content, place)) = pending.pop()
        && boxes.len() < limit
    {
        match content {
            Content::Solid(solid) => boxes.push((model.solids[solid].bounds(), place)),
            Content::Part(part) if model.parts[part].is_empty() => boxes.push((Bounds::ORIGIN, place)),
            Content::Part(part) => {
                let solids =
                    model.parts[part].solids.iter().map(|(solid, placement)| (Content::Solid(*solid), placement));
                let usages = model.parts[part].usages.iter().map(|&usage| &model.usages[usage]);
                let members = solids.chain(usages.map(|usage| (Content::Part(usage.child), &usage.placement)));
                pending
                    .extend(members.take(limit).map(|(content, placement)| (content, place * placement.or_identity())));
            }
        }
    }
    boxes
}

fn draw_view(
    title: &'static str,
    [right, up]: [DVec3; 2],
    movements: &[MovedBoxes],
    others: &[(Bounds, Transform)],
) -> DrawnView {
    let flat = |point: DVec3| DVec2::new(point.dot(right), -point.dot(up));
    let moved = movements.iter().flat_map(|movement| movement.at(0).chain(movement.at(1)));
    let corners = moved
        .chain(others.iter().copied())
        .flat_map(|(bounds, place)| bounds.corners().map(|it| flat(place.transform_point3(it))));
    let (low, high) =
        corners.fold((DVec2::INFINITY, DVec2::NEG_INFINITY), |(low, high), it| (low.min(it), high.max(it)));
    let scale = (VIEW_SIZE - 2.0 * MARGIN) / (high - low).max_element().max(1.0);
    let pixel = |point: DVec3| (((flat(point) - (low + high) / 2.0) * scale + VIEW_SIZE / 2.0) * 10.0).round() / 10.0;
    let outline = |bounds: &Bounds, place: &Transform| {
        // A part with no solid has no size, so it is drawn as a small block along its x axis.
        let block = Bounds { min: DVec3::ZERO, max: DVec3::new(14.0, 7.0, 4.0) / scale };
        let corners = if bounds.size() == DVec3::ZERO { &block } else { bounds }
            .corners()
            .map(|it| pixel(place.transform_point3(it)));
        let mut path = String::new();
        for (start, axis) in
            (0..8).flat_map(|start| [1, 2, 4].map(|axis| (start, axis))).filter(|(start, axis)| start & axis == 0)
        {
            let (from, to) = (corners[start], corners[start | axis]);
            // Seen along an axis, a box has edges that are points or that lie behind others.
            let edge = format!("M{} {}L{} {}", from.x, from.y, to.x, to.y);
            if from != to && !path.contains(&edge) {
                path += &edge;
            }
        }
        path
    };
    let movements = movements.iter().map(|movement| {
        let corners =
            movement.boxes.iter().flat_map(|(bounds, place)| bounds.corners().map(|it| place.transform_point3(it)));
        let whole = Bounds::around(corners);
        let centre = (whole.min + whole.max) / 2.0;
        let [from, to] = movement.places.map(|place| pixel(place.transform_point3(centre)).to_array());
        let [was, is] = [0, 1].map(|side| movement.at(side).map(|(bounds, place)| outline(&bounds, &place)).collect());
        DrawnMovement { was, is: if movement.is_lost { String::new() } else { is }, from, to }
    });
    DrawnView {
        title,
        width: format!("{:.0}", VIEW_SIZE / scale),
        others: others.iter().map(|(bounds, place)| outline(bounds, place)).collect(),
        movements: movements.collect(),
    }
}
