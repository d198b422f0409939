//! The triggers of a generated product: what it has beyond one plain part in one plain assembly.
//!
//! A trigger is defined by the edit that removes it. A product has the trigger if that edit changes the product.

mod colours;
mod placements;
mod shapes;
mod statements;
mod texts;

use super::edits::{edited, plain_offset, texts_mut};
use crate::generate::GeneratedProduct;
use crate::generate::products::StatementKind;
use crate::product::{Feature, FrameDesign, PartDesign, PropertyDesign, UsageDesign};
use crate::shrink::remove_triggers::string_without_triggers;

/// Triggers that concern the same thing, with their names. Each may include those after it, but none before it.
type Family = &'static [(&'static str, Removal)];

/// How the names of the triggers begin that only say that a value is not the plain one.
const PARTICULAR: &str = "a particular ";
/// The plain offset of a frame in a component.
const FIRST_OFFSET: [f64; 3] = [5.0, 4.0, 3.0];

#[derive(Clone, Debug)]
pub(crate) struct ProductTrigger {
    pub name: String,
    /// The name of the first trigger of its family.
    family: &'static str,
    removal: Removal,
}

#[derive(Clone, Copy, Debug)]
enum Removal {
    Whole(fn(&mut GeneratedProduct)),
    /// It may make the product larger, so it shows a need but is no step of shrinking.
    Rebuilding(fn(&mut GeneratedProduct)),
    /// It is given each part with its position.
    Part(fn(&mut PartDesign, usize)),
    Usage(fn(&mut UsageDesign)),
    /// It is given each frame of each placed usage, with its plain offset.
    Frame(fn(&mut FrameDesign, [f64; 3])),
    Property(fn(&mut PropertyDesign)),
    /// It is given each text with its plain form.
    Text(fn(&mut String, &str)),
    /// The trigger is one that any string of an exchange file may have.
    OfString,
    Statement(&'static StatementKind),
}

impl ProductTrigger {
    /// Every trigger but those of strings, of which there is one for each sign.
    pub(crate) fn all() -> Vec<Self> {
        let families = [shapes::FAMILIES, placements::FAMILIES, colours::FAMILIES].concat();
        let mut all: Vec<Self> = families.into_iter().flat_map(Self::of_family).collect();
        all.extend(statements::triggers());
        all.extend(texts::FAMILIES.iter().copied().flat_map(Self::of_family));
        all
    }

    /// The triggers that the product has. Within a family, the general ones come first.
    pub(crate) fn all_of(product: &GeneratedProduct) -> Vec<Self> {
        let mut all = Self::all();
        texts::insert_those_of_strings(&mut all, product);
        all.retain(|trigger| trigger.is_in(product));
        all
    }

    fn of_family(family: Family) -> impl Iterator<Item = Self> {
        family.iter().map(|&(name, removal)| Self { name: name.to_owned(), family: family[0].0, removal })
    }

    pub(crate) fn is_in(&self, product: &GeneratedProduct) -> bool {
        let mut without = product.clone();
        self.remove(&mut without, &|_| true);
        without != *product
    }

    pub(crate) fn removed_from(&self, product: &GeneratedProduct) -> GeneratedProduct {
        edited(product, |product| self.remove(product, &|_| true))
    }

    /// Whether it only says that the product has this feature at all.
    pub(crate) fn is_presence_of(&self, feature: Feature) -> bool {
        statements::name_of_presence(feature) == Some(&self.name)
    }

    /// Whether it is a sort of colour, property or the like, where that is the feature.
    pub(crate) fn is_a_form_of(&self, feature: Feature) -> bool {
        statements::name_of_presence(feature) == Some(self.family)
    }

    /// Whether it only says that a value is not the plain one.
    pub(crate) fn is_vague(&self) -> bool {
        self.name.starts_with(PARTICULAR)
    }

    pub(crate) fn is_of_text(&self) -> bool {
        self.family == texts::ANY_TEXT
    }

    pub(super) fn is_related_to(&self, other: &Self) -> bool {
        self.family == other.family
    }

    pub(super) fn simplifies(&self) -> bool {
        !matches!(self.removal, Removal::Rebuilding(_))
    }

    /// The positions of the parts, usages, properties or texts that have it.
    pub(super) fn places_in(&self, product: &GeneratedProduct) -> Vec<usize> {
        let count = match self.removal {
            Removal::Whole(_) | Removal::Rebuilding(_) => 0,
            // There are at least as many texts as things of any other sort.
            _ => texts_mut(&mut product.clone()).len(),
        };
        let has_it = |place: &usize| {
            let mut without = product.clone();
            self.remove(&mut without, &|other| other == *place);
            without != *product
        };
        (0..count).filter(has_it).collect()
    }

    /// Removes it from the chosen places. The product may then need the repairs of [`edited`].
    pub(super) fn remove(&self, product: &mut GeneratedProduct, is_chosen: &dyn Fn(usize) -> bool) {
        fn chosen<T>(
            all: impl IntoIterator<Item = T>,
            is_chosen: &dyn Fn(usize) -> bool,
        ) -> impl Iterator<Item = (usize, T)> {
            all.into_iter().enumerate().filter(|(place, _)| is_chosen(*place))
        }
        let design = &mut product.design;
        match self.removal {
            Removal::Whole(remove) | Removal::Rebuilding(remove) => remove(product),
            Removal::Part(remove) => chosen(&mut design.parts, is_chosen).for_each(|(place, part)| remove(part, place)),
            Removal::Usage(remove) => chosen(&mut design.usages, is_chosen).for_each(|(_, usage)| remove(usage)),
            Removal::Frame(remove) => {
                for (place, usage) in chosen(&mut design.usages, is_chosen).filter(|(_, usage)| is_placed(usage)) {
                    let mut second = FrameDesign { at: usage.at, z: usage.z, x: usage.x };
                    remove(&mut second, plain_offset(place));
                    (usage.at, usage.z, usage.x) = (second.at, second.z, second.x);
                    usage.from.iter_mut().for_each(|first| remove(first, FIRST_OFFSET));
                }
            }
            Removal::Property(remove) => {
                let of_parts = design.parts.iter_mut().flat_map(|part| &mut part.properties);
                let all = of_parts.chain(design.usages.iter_mut().flat_map(|usage| &mut usage.properties));
                chosen(all, is_chosen).for_each(|(_, property)| remove(property));
            }
            Removal::Text(remove) => {
                chosen(texts_mut(product), is_chosen).for_each(|(_, (text, plain))| remove(text, &plain));
            }
            Removal::OfString => {
                let is_unwanted = |triggers: Vec<String>| triggers.contains(&self.name);
                for (_, (text, plain)) in chosen(texts_mut(product), is_chosen) {
                    let is_replaced = text.is_empty() && is_unwanted(crate::shrink::triggers::string_triggers(text));
                    *text = if is_replaced { plain } else { string_without_triggers(text, &is_unwanted) };
                }
            }
            Removal::Statement(kind) => {
                for (_, statement) in chosen(&mut product.statements, is_chosen).filter(|(_, it)| it.kind == kind) {
                    statements::make_plain(statement, design);
                }
            }
        }
    }
}

/// A trigger is known by its name.
impl PartialEq for ProductTrigger {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

fn is_placed(usage: &UsageDesign) -> bool {
    usage.path.is_empty() && !usage.promissory
}
