//! What the generated products hold, over many seeds.

use std::collections::BTreeSet;

use super::*;
use crate::generate::{seed_bytes, seeds};
use crate::part21;
use crate::product::{self, ProductModel, ProductSource};

fn products(generator: &ProductGenerator, count: usize) -> impl Iterator<Item = GeneratedProduct> {
    seeds(1).take(count).map(|seed| generator.generate(&mut Unstructured::new(&seed_bytes(seed))))
}

fn model(product: &GeneratedProduct) -> ProductModel {
    let document = part21::read(product.to_part21().into()).unwrap();
    assert!(document.problems().is_empty(), "{:?}", document.problems());
    product::read(&document, &ProductSource { name: "product", path: None, schemas: None })
}

#[test]
fn each_product_reads_back_whole_in_every_spelling() {
    let generator = ProductGenerator { has_odd_spellings: true, ..ProductGenerator::new(ApplicationProtocol::Ap242) };
    for product in products(&generator, 30) {
        let model = model(&product);
        let solids: usize = product.design.parts.iter().map(|part| part.solids.len()).sum();
        assert!(model.unreadable.is_empty() && model.incomplete.is_empty(), "{product:?}");
        assert_eq!((model.usages.len(), model.solids.len()), (product.design.usages.len(), solids), "{product:?}");
    }
}

#[test]
fn a_product_has_as_many_parts_as_are_asked_for_and_no_number_twice() {
    let generator = ProductGenerator { parts: Some(10), ..ProductGenerator::new(ApplicationProtocol::Ap214) };
    for product in products(&generator, 500) {
        let numbers: BTreeSet<_> = product.design.parts.iter().map(|part| &part.number).collect();
        assert_eq!(numbers.len(), 10);
    }
}

#[test]
fn what_is_not_selected_or_not_supported_is_left_out() {
    let all = ProductGenerator::new(ApplicationProtocol::Ap242);
    let few = ProductGenerator { features: vec![Feature::Placement], last_character: '~', ..all.clone() };
    for marker in ["STYLED_ITEM", "PROPERTY_DEFINITION(", "QUANTIFIED_", "_ASSIGNMENT(", r"\X0\"] {
        let has_it = |product: GeneratedProduct| product.to_part21().contains(marker);
        assert!(products(&all, 60).any(has_it) && !products(&few, 30).any(has_it), "{marker}");
    }
}

#[test]
fn every_protocol_can_hold_the_plainest_statement_of_a_feature() {
    for kinds in STATEMENT_KINDS.chunk_by(|one, next| one.feature == next.feature) {
        assert!(!kinds[0].about_a_usage && ApplicationProtocol::ALL.into_iter().all(|ap| kinds[0].is_in(ap)));
    }
}
