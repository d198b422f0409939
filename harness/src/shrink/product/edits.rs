//! Keeps a generated product valid through any edit, and knows the plain form of its values.

use rustc_hash::FxHashSet;

use super::structure;
use crate::generate::GeneratedProduct;
use crate::product::{PlacementForm, ProductDesign, SolidDesign, UsageDesign};

/// The product after the edit, without what the edit has left unused or impossible.
pub(super) fn edited(product: &GeneratedProduct, edit: impl FnOnce(&mut GeneratedProduct)) -> GeneratedProduct {
    let mut result = product.clone();
    edit(&mut result);
    if result == *product {
        return result;
    }
    let design = &mut result.design;
    structure::keep_what_is_used(design, &product.design);
    make_usages_possible(design);
    make_unique(design.parts.iter_mut().filter_map(|part| part.number.as_mut()));
    make_unique(design.usages.iter_mut().filter_map(|usage| usage.designator.as_mut()));
    let keys = design.parts.iter().map(|part| part.key()).chain(design.usages.iter().map(UsageDesign::key));
    let keys: FxHashSet<&str> = keys.collect();
    result.statements.retain(|statement| keys.contains(statement.subject.as_str()));
    result
}

fn make_usages_possible(design: &mut ProductDesign) {
    for part in design.parts.iter_mut().filter(|part| part.solids.is_empty()) {
        (part.linked, part.face_colour) = (false, None);
    }
    for usage in &mut design.usages {
        let child = design.parts.iter().find(|part| part.key() == usage.child);
        if child.and_then(|part| part.solids.first()).is_none_or(|solid| solid.colour.is_none()) {
            usage.colour = None;
        }
        let is_operator = !matches!(usage.by, PlacementForm::Transformation | PlacementForm::MappedItem);
        usage.mirrored &= is_operator;
        usage.default_axes &= !is_operator && (usage.z.is_none() || usage.x.is_none());
    }
}

pub(super) fn make_unique<'a>(texts: impl Iterator<Item = &'a mut String>) {
    let mut seen = FxHashSet::default();
    for (position, text) in texts.enumerate() {
        while !seen.insert(text.clone()) {
            *text += &position.to_string();
        }
    }
}

/// Every text of the product, with its plain form. No two plain forms are equal, and none has a trigger.
pub(super) fn texts_mut(product: &mut GeneratedProduct) -> Vec<(&mut String, String)> {
    let (mut texts, mut properties) = (Vec::new(), Vec::new());
    for (part, number) in product.design.parts.iter_mut().zip(1..) {
        texts.push((&mut part.name, format!("part{number}")));
        texts.extend(part.number.as_mut().map(|text| (text, format!("n{number}"))));
        texts.extend(part.version.as_mut().map(|text| (text, format!("v{number}"))));
        texts.extend(part.description.as_mut().map(|text| (text, format!("note{number}"))));
        properties.extend(&mut part.properties);
    }
    for (usage, number) in product.design.usages.iter_mut().zip(1..) {
        texts.push((&mut usage.name, format!("use{number}")));
        texts.extend(usage.designator.as_mut().map(|text| (text, format!("r{number}"))));
        properties.extend(&mut usage.properties);
    }
    for (property, number) in properties.into_iter().zip(1..) {
        texts.push((&mut property.name, format!("key{number}")));
        texts.extend(property.text.as_mut().map(|text| (text, format!("value{number}"))));
    }
    let statements = product.statements.iter_mut().zip(1..);
    texts.extend(statements.map(|(statement, number)| (&mut statement.text, format!("text{number}"))));
    texts
}

/// The size of a plain solid of the part with this position. No two parts get the same.
pub(super) fn plain_size(part: usize) -> [f64; 3] {
    [30.0 + 2.0 * part as f64, 20.0, 10.0]
}

pub(super) fn plain_solid(part: usize) -> SolidDesign {
    SolidDesign { size: plain_size(part), ..SolidDesign::default() }
}

/// It is not the origin and has three different coordinates, so that a fault of every offset needs no trigger.
pub(super) fn plain_offset(usage: usize) -> [f64; 3] {
    [40.0 * (usage + 1) as f64, 30.0, 20.0]
}
