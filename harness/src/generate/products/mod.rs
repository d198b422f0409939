//! Generates assemblies with solids, as a CAD system would export them. [`ProductGenerator`] is the entry point.
//!
//! A product is valid by construction: every choice is among things that all the rules allow, so nothing is checked or
//! repaired afterwards.

mod decoration;
mod frames;
mod generated;
mod mix;
mod statements;
mod structure;
#[cfg(test)]
mod tests;
mod texts;

use arbitrary::Unstructured;

pub use generated::GeneratedProduct;
pub(crate) use statements::{GeneratedStatement, STATEMENT_KINDS, StatementKind};

use super::choices::ChoiceSource;
use crate::product::{ApplicationProtocol, Feature};
use mix::ProductMix;

/// The most parts that may be asked for.
pub(crate) const PART_LIMIT: usize = 10_000;
/// How many parts a product has, unless a number is asked for. Small ones are common, since they run and shrink faster.
const PART_COUNTS: [usize; 16] = [2, 1, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8, 10, 13, 18];

/// What the generated products may hold.
#[derive(Clone, Debug)]
pub(crate) struct ProductGenerator {
    pub protocol: ApplicationProtocol,
    /// Quantities, properties, classes, relationships, management data and colours are left out unless they are here.
    pub features: Vec<Feature>,
    /// The part numbers of the modules whose statements may be used. `None` allows all.
    pub modules: Option<Vec<String>>,
    pub parts: Option<usize>,
    /// No name holds a character above this one.
    pub last_character: char,
    /// Whether some files are shuffled, and have comments, odd line breaks and other spellings of strings and numbers.
    pub has_odd_spellings: bool,
}

/// A product that is being drawn.
struct ProductBuilder<'a> {
    generator: &'a ProductGenerator,
    choices: ChoiceSource,
    mix: ProductMix,
    product: GeneratedProduct,
}

impl ProductGenerator {
    pub(crate) fn new(protocol: ApplicationProtocol) -> Self {
        let features = Feature::ALL.to_vec();
        Self { protocol, features, modules: None, parts: None, last_character: char::MAX, has_odd_spellings: false }
    }

    pub(crate) fn generate(&self, input: &mut Unstructured<'_>) -> GeneratedProduct {
        let mut choices = ChoiceSource::new(input);
        let count = self.parts.unwrap_or_else(|| choices.one_of(PART_COUNTS));
        let mix = ProductMix::draw(&mut choices, self);
        let mut builder =
            ProductBuilder { generator: self, choices, mix, product: GeneratedProduct::empty(self.protocol) };
        builder.add_structure(count);
        builder.add_decoration();
        builder.repeat_names();
        if self.has_odd_spellings && !builder.choices.one_in(4) {
            builder.product.spelling = Some(builder.choices.next_u64());
        }
        builder.product
    }
}
