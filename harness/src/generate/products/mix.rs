//! What one generated product stresses.

use super::ProductGenerator;
use super::texts::{ODD_TEXTS, OddText};
use crate::generate::choices::ChoiceSource;
use crate::product::Feature;

/// The rates of one product, each a chance in 255.
///
/// Most are zero in any one product. A fault that one thing causes then leaves most products free to show other faults.
pub(super) struct ProductMix {
    pub nesting: u8,
    pub sharing: u8,
    /// How many more usages one assembly gets.
    pub fan_out: usize,
    pub further_roots: u8,
    pub empty_parts: u8,
    pub several_solids: u8,
    pub solids_in_assemblies: u8,
    pub linked_shapes: u8,
    pub equal_shapes: u8,
    pub extreme_sizes: u8,
    /// The unit of the whole product, and the rate of parts with one of their own.
    pub unit: Option<&'static str>,
    pub own_units: u8,
    pub mapped_items: u8,
    pub operators: u8,
    /// The rate among the operators.
    pub mirrors: u8,
    pub first_frames: u8,
    pub default_axes: u8,
    pub skewed_axes: u8,
    pub right_angles: u8,
    pub oblique_angles: u8,
    pub small_angles: u8,
    pub fractions: u8,
    pub extreme_offsets: u8,
    pub repeated_places: u8,
    pub descriptions: u8,
    pub designators: u8,
    pub repeated_names: u8,
    /// The rate of names that are not ordinary, and what they may hold.
    pub odd_texts: u8,
    pub odd_text_kinds: Vec<&'static OddText>,
    pub promissory_usages: u8,
    pub higher_usages: u8,
    pub quantities: u8,
    pub properties: u8,
    pub colours: u8,
    pub statements: Vec<(Feature, u8)>,
}

/// The units of length besides the millimetre.
pub(super) const LENGTH_UNITS: [&str; 6] = ["inch", "m", "cm", "inch", "um", "foot"];
const RATES: [u8; 4] = [96, 40, 160, 255];

impl ProductMix {
    pub(super) fn draw(choices: &mut ChoiceSource, generator: &ProductGenerator) -> Self {
        let fan_out = if is_picked(choices, 8) { 4 + choices.below(60) } else { 0 };
        let unit = is_picked(choices, 6).then(|| choices.one_of(LENGTH_UNITS));
        let allowed = ODD_TEXTS.iter().filter(|kind| kind.last_character() <= generator.last_character);
        let mut odd_text_kinds = Vec::from_iter(allowed);
        odd_text_kinds.retain(|_| is_picked(choices, 6));
        // The argument says in one of how many products the rate is above zero.
        let mut rate = |products| if is_picked(choices, products) { choices.one_of(RATES) } else { 0 };
        let mut of_feature = |feature, products| if generator.features.contains(&feature) { rate(products) } else { 0 };
        let (quantities, properties) = (of_feature(Feature::Quantity, 7), of_feature(Feature::Property, 5));
        let colours = of_feature(Feature::Colour, 4);
        let statements = [Feature::Relationship, Feature::Classification, Feature::Management];
        let statements = statements.map(|feature| (feature, of_feature(feature, 7))).to_vec();
        Self {
            nesting: rate(2).max(rate(3)),
            sharing: rate(2),
            fan_out,
            further_roots: rate(16) / 4,
            empty_parts: rate(10) / 3,
            several_solids: rate(8),
            solids_in_assemblies: rate(12),
            linked_shapes: rate(8),
            equal_shapes: rate(10),
            extreme_sizes: rate(10),
            unit,
            own_units: rate(5),
            mapped_items: rate(7),
            operators: rate(6),
            mirrors: rate(2),
            first_frames: rate(6),
            default_axes: rate(7),
            skewed_axes: rate(10),
            right_angles: rate(2),
            oblique_angles: rate(3),
            small_angles: rate(10),
            fractions: rate(2),
            extreme_offsets: rate(7),
            repeated_places: rate(12) / 2,
            descriptions: rate(4),
            designators: rate(5),
            repeated_names: rate(8) / 2,
            odd_texts: rate(2),
            odd_text_kinds,
            promissory_usages: rate(16) / 2,
            higher_usages: rate(8),
            quantities,
            properties,
            colours,
            statements,
        }
    }
}

/// True in one of `count` cases. A byte of zero gives false, so that a fuzzer's least input is the plainest product.
pub(super) fn is_picked(choices: &mut ChoiceSource, count: usize) -> bool {
    choices.below(count) == count - 1
}
