//! The triggers of colours.

use super::Family;
use super::Removal::{Part, Usage, Whole};
use crate::generate::GeneratedProduct;
use crate::product::ColourDesign;

pub(super) const ANY_COLOUR: &str = "a colour";

pub(super) const FAMILIES: &[Family] = &[&[
    (
        ANY_COLOUR,
        Part(|part, _| {
            part.face_colour = None;
            part.solids.iter_mut().for_each(|solid| solid.colour = None);
        }),
    ),
    ("a particular colour", Whole(|product| replace_colours(product, |_| true))),
    ("a named colour", Whole(|product| replace_colours(product, |colour| matches!(colour, ColourDesign::Named(_))))),
    ("a colour of one face", Part(|part, _| part.face_colour = None)),
    ("a colour of one occurrence", Usage(|usage| usage.colour = None)),
]];

/// The plain colours differ from one another, so that an override still shows.
fn replace_colours(product: &mut GeneratedProduct, is_replaced: fn(&ColourDesign) -> bool) {
    let mut colours = Vec::new();
    for part in &mut product.design.parts {
        colours.extend(part.solids.iter_mut().filter_map(|solid| solid.colour.as_mut()).chain(&mut part.face_colour));
    }
    colours.extend(product.design.usages.iter_mut().filter_map(|usage| usage.colour.as_mut()));
    for (position, colour) in colours.into_iter().enumerate().filter(|(_, colour)| is_replaced(colour)) {
        *colour = ColourDesign::Rgb([(2 + position % 8) as f64 / 10.0, 0.4, 0.6]);
    }
}
