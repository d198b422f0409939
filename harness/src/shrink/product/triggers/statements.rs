//! The triggers of quantities, properties, relationships, classes and management data.

use super::Removal::{self, Property, Usage, Whole};
use super::{Family, ProductTrigger, colours};
use crate::generate::GeneratedProduct;
use crate::generate::products::{GeneratedStatement, STATEMENT_KINDS, StatementKind};
use crate::product::{Feature, ProductDesign, PropertyDesign};

const QUANTITIES: Family = &[
    ("a quantity", Usage(|usage| usage.quantity = None)),
    ("a particular quantity", Usage(|usage| usage.quantity.iter_mut().for_each(|it| *it = plain_quantity()))),
    (
        "a quantity that is no count",
        Usage(|usage| usage.quantity.iter_mut().filter(|it| it.1 != "each").for_each(|it| *it = plain_quantity())),
    ),
];

const PROPERTIES: Family = &[
    ("a property", Whole(|product| limit_properties(product, 0))),
    ("several properties of one thing", Whole(|product| limit_properties(product, 1))),
    ("a property of a usage", Whole(move_properties_to_parts)),
    ("a measure as a property", Property(|it| replace_by_text(it, it.measure.is_some()))),
    ("a real as a property", Property(|it| replace_by_text(it, it.real.is_some()))),
    ("a count as a property", Property(|it| replace_by_text(it, it.count.is_some()))),
    ("an integer as a property", Property(|it| replace_by_text(it, it.integer.is_some()))),
    ("a truth value as a property", Property(|it| replace_by_text(it, it.boolean.is_some()))),
    ("a point as a property", Property(|it| replace_by_text(it, it.point.is_some()))),
];

/// The features whose statements come from the table of [`STATEMENT_KINDS`].
const OF_STATEMENTS: [(Feature, &str, Removal); 3] = [
    (Feature::Relationship, "a relationship", Whole(|product| remove_statements(product, Feature::Relationship))),
    (Feature::Classification, "a classification", Whole(|product| remove_statements(product, Feature::Classification))),
    (Feature::Management, "management data", Whole(|product| remove_statements(product, Feature::Management))),
];

pub(super) fn triggers() -> Vec<ProductTrigger> {
    let mut all: Vec<_> = [QUANTITIES, PROPERTIES].into_iter().flat_map(ProductTrigger::of_family).collect();
    for (feature, family, removal) in OF_STATEMENTS {
        all.push(ProductTrigger { name: family.to_owned(), family, removal });
        let trigger = |kind: &'static StatementKind| ProductTrigger {
            name: kind.name.clone(),
            family,
            removal: Removal::Statement(kind),
        };
        all.extend(kinds_of(feature).skip(1).map(trigger));
    }
    all
}

/// The name of the trigger that every product has if it has the feature.
pub(super) fn name_of_presence(feature: Feature) -> Option<&'static str> {
    match feature {
        Feature::Quantity => Some(QUANTITIES[0].0),
        Feature::Property => Some(PROPERTIES[0].0),
        Feature::Colour => Some(colours::ANY_COLOUR),
        _ => OF_STATEMENTS.iter().find(|row| row.0 == feature).map(|row| row.1),
    }
}

/// Replaces the statement by the plainest of its feature, so that a feature that is always lost has one smallest input.
pub(super) fn make_plain(statement: &mut GeneratedStatement, design: &ProductDesign) {
    statement.kind = kinds_of(statement.kind.feature).next().unwrap_or(statement.kind);
    if let Some(usage) = design.usages.iter().find(|usage| usage.key() == statement.subject) {
        statement.subject.clone_from(&usage.child);
    }
}

fn kinds_of(feature: Feature) -> impl Iterator<Item = &'static StatementKind> {
    STATEMENT_KINDS.iter().filter(move |kind| kind.feature == feature)
}

fn remove_statements(product: &mut GeneratedProduct, feature: Feature) {
    product.statements.retain(|statement| statement.kind.feature != feature);
}

fn plain_quantity() -> (f64, String) {
    (2.0, "each".to_owned())
}

fn limit_properties(product: &mut GeneratedProduct, most: usize) {
    product.design.parts.iter_mut().for_each(|part| part.properties.truncate(most));
    product.design.usages.iter_mut().for_each(|usage| usage.properties.truncate(most));
}

fn move_properties_to_parts(product: &mut GeneratedProduct) {
    for usage in &mut product.design.usages {
        let properties = std::mem::take(&mut usage.properties);
        let mut parts = product.design.parts.iter_mut();
        if let Some(part) = parts.find(|part| part.key() == usage.child && part.properties.is_empty()) {
            part.properties = properties;
        }
    }
}

fn replace_by_text(property: &mut PropertyDesign, is_replaced: bool) {
    if is_replaced {
        let name = std::mem::take(&mut property.name);
        *property = PropertyDesign { name, text: Some("value1".to_owned()), ..PropertyDesign::default() };
    }
}
