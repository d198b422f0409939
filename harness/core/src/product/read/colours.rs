//! Reads the colours of solids, faces and occurrences from the styled items.

use super::shapes::ShapeIndex;
use super::structure::StructureIndex;
use crate::product::model::OccurrenceColour;
use crate::product::records::{EntityName, RecordIndex, RecordView};
use crate::product::{Colour, ProductModel, Subject, UsageId, UsageKind};

/// The colours that ISO 10303-46 defines by name.
const NAMED_COLOURS: [(&str, [f64; 3]); 8] = [
    ("black", [0.0, 0.0, 0.0]),
    ("red", [1.0, 0.0, 0.0]),
    ("green", [0.0, 1.0, 0.0]),
    ("blue", [0.0, 0.0, 1.0]),
    ("yellow", [1.0, 1.0, 0.0]),
    ("magenta", [1.0, 0.0, 1.0]),
    ("cyan", [0.0, 1.0, 1.0]),
    ("white", [1.0, 1.0, 1.0]),
];

/// The way from a style to its colour: each entity, with the attribute that leads on.
const SURFACE_STYLE_LINKS: [(EntityName, usize); 6] = [
    (EntityName::SurfaceStyle, 1),
    (EntityName::SideStyle, 1),
    (EntityName::SurfaceFill, 0),
    (EntityName::SurfaceRendering, 1),
    (EntityName::FillStyle, 1),
    (EntityName::FillColour, 1),
];

pub(super) fn read_colours<'a>(
    records: &'a RecordIndex<'a>,
    structure: &StructureIndex<'a>,
    shapes: &ShapeIndex,
    model: &mut ProductModel,
) {
    let mut styled_items: Vec<_> = records.all(EntityName::StyledItem).collect();
    // Overriding styles come first, then those of single solids and faces, and last those of whole shapes.
    let rank = |styled: &RecordView<'_>| {
        let item = styled.get(EntityName::StyledItem, 1).record();
        (!styled.is(EntityName::OverridingStyle), item.is_some_and(|item| shapes.parts.contains_key(&item.index)))
    };
    styled_items.sort_by_key(rank);
    for equals in styled_items.chunk_by(|left, right| rank(left) == rank(right)) {
        let found = equals.iter().flat_map(|&styled| colours_given_by(styled, structure, shapes, model));
        let found: Vec<_> = found.collect();
        let uncoloured: Vec<_> = found.into_iter().filter(|(target, _)| colours_of(target, model).is_empty()).collect();
        for (target, colours) in uncoloured {
            if let ColourTarget::Occurrence(instance, chain, solid) = target {
                model.occurrence_colours.push(OccurrenceColour { instance, chain, solid, colours });
            } else {
                let all = colours_of_mut(&target, model);
                all.extend(colours);
                all.sort_by(|left, right| left.partial_cmp(right).unwrap_or(std::cmp::Ordering::Equal));
                all.dedup();
            }
        }
    }
}

enum ColourTarget {
    Solid(usize),
    Face(usize, usize),
    EmptyPart(usize),
    Occurrence(u64, Vec<UsageId>, Option<usize>),
}

fn colours_of<'m>(target: &ColourTarget, model: &'m ProductModel) -> &'m [Colour] {
    match *target {
        ColourTarget::Solid(solid) => &model.solids[solid].colours,
        ColourTarget::Face(solid, face) => &model.solids[solid].faces[face].colours,
        ColourTarget::EmptyPart(part) => &model.parts[part].colours,
        ColourTarget::Occurrence(..) => &[],
    }
}

fn colours_of_mut<'m>(target: &ColourTarget, model: &'m mut ProductModel) -> &'m mut Vec<Colour> {
    match *target {
        ColourTarget::Solid(solid) => &mut model.solids[solid].colours,
        ColourTarget::Face(solid, face) => &mut model.solids[solid].faces[face].colours,
        ColourTarget::EmptyPart(part) => &mut model.parts[part].colours,
        ColourTarget::Occurrence(..) => unreachable!("an occurrence's colours are a list of their own"),
    }
}

/// Each thing that a styled item colours, with the colours.
fn colours_given_by<'a>(
    styled: RecordView<'a>,
    structure: &StructureIndex<'a>,
    shapes: &ShapeIndex,
    model: &ProductModel,
) -> Vec<(ColourTarget, Vec<Colour>)> {
    let Some(item) = styled.get(EntityName::StyledItem, 1).record() else { return Vec::new() };
    let usages_of = |record: RecordView<'a>| {
        let usage = match structure.subjects(record) {
            [Subject::Usage(usage)] => Some(*usage),
            _ => shapes.usages.get(&record.index).copied(),
        };
        let with_chain = |usage: UsageId| match model.usages[usage].kind {
            UsageKind::Higher => model.usages[usage].chain.clone(),
            _ => vec![usage],
        };
        usage.map(with_chain).unwrap_or_default()
    };
    let mut found = Vec::new();
    for assignment in styled.get(EntityName::StyledItem, 0).records() {
        let mut chain = Vec::new();
        for (record, entity) in [(assignment, EntityName::StyleByContext), (styled, EntityName::ContextOverridingStyle)]
        {
            if record.is(entity) && chain.is_empty() {
                chain.extend(record.get(entity, 0).records().flat_map(usages_of));
            }
        }
        chain.extend(usages_of(item));
        chain.dedup();
        let targets = if chain.is_empty() {
            targets_of(item, shapes, model)
        } else {
            let solid = shapes.solids.get(&item.index).and_then(|solids| solids.first().copied());
            vec![ColourTarget::Occurrence(styled.name(), top_down(chain, model), solid)]
        };
        for target in targets {
            let mut colours = Vec::new();
            for style in assignment.get(EntityName::StyleAssignment, 0).records() {
                // The curve style of a solid colours its edges, but a part with no solid has only that.
                if style.is(EntityName::CurveStyle) && matches!(target, ColourTarget::EmptyPart(_)) {
                    colours.extend(style.get(EntityName::CurveStyle, 3).record().and_then(colour));
                    style.mark_read_in_depth();
                }
                add_surface_colours(style, &SURFACE_STYLE_LINKS, &mut colours);
            }
            if !colours.is_empty() {
                styled.mark_read();
                assignment.mark_read();
                found.push((target, colours));
            }
        }
    }
    found
}

/// Exporters list the levels of an occurrence in either order.
fn top_down(mut chain: Vec<UsageId>, model: &ProductModel) -> Vec<UsageId> {
    if let [first, second, ..] = chain[..]
        && model.usages[first].child != model.usages[second].parent
    {
        chain.reverse();
    }
    chain
}

fn targets_of(item: RecordView<'_>, shapes: &ShapeIndex, model: &ProductModel) -> Vec<ColourTarget> {
    let solids = shapes.solids.get(&item.index).into_iter().flatten();
    let faces = shapes.faces.get(&item.index).into_iter().flatten();
    let mut targets: Vec<_> = solids.map(|&solid| ColourTarget::Solid(solid)).collect();
    targets.extend(faces.map(|&(solid, face)| ColourTarget::Face(solid, face)));
    // Several parts may share one frame, and its style is then of none of them.
    if let Some(&[part]) = shapes.parts.get(&item.index).map(Vec::as_slice) {
        targets.extend(model.parts[part].solids.iter().map(|&(solid, _)| ColourTarget::Solid(solid)));
        if model.parts[part].is_empty() {
            targets.push(ColourTarget::EmptyPart(part));
        }
    }
    targets
}

/// Each step uses only the links after its own, so a cycle of styles ends.
fn add_surface_colours(style: RecordView<'_>, links: &[(EntityName, usize)], colours: &mut Vec<Colour>) {
    const STYLE_LIMIT: usize = 8;
    let Some(at) = links.iter().position(|&(entity, _)| style.is(entity)) else { return };
    style.mark_read();
    for next in style.get(links[at].0, links[at].1).records().take(STYLE_LIMIT) {
        colours.extend(colour(next));
        add_surface_colours(next, &links[at + 1..], colours);
    }
}

fn colour(record: RecordView<'_>) -> Option<Colour> {
    let channels = if record.is(EntityName::Rgb) {
        let channel = |position| record.get(EntityName::Rgb, position).number();
        [channel(0)?, channel(1)?, channel(2)?]
    } else if record.has_ending("pre_defined_colour") {
        let name = record.get(EntityName::PredefinedItem, 0).text();
        NAMED_COLOURS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?.1
    } else {
        return None;
    };
    record.mark_read();
    Some(Colour(channels))
}
