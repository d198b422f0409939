//! Shrinking of whole files, against tests that only look at the text.

use super::*;
use crate::part21;
use crate::product::{self, ApplicationProtocol, ProductDesign, ProductSource};
use crate::validate::select_schema;

const CART: &str = r#"
parts = [
  { name = "Cart", unit = "inch" },
  { name = "axle" },
  { name = "Smith's wheel", size = [30, 8, 28], colour = "red", properties = [{ name = "mass", measure = [1.5, "kg"] }] },
  { name = "shaft", solids = [{ size = [6, 80, 5] }, { size = [3, 3, 3], at = [20, 0, 0] }], face-colour = "blue" },
  { name = "lamp", size = [9, 8, 7], unit = "m" },
  { name = "gauge", size = [5, 4, 3] },
]
usages = [
  { name = "front", in = "Cart", of = "axle", at = [100, 0, 0] },
  { name = "rear", in = "Cart", of = "axle", at = [-100, 0, 0], x = [-1, 0, 0] },
  { name = "left", in = "axle", of = "Smith's wheel", at = [0, 40, 0] },
  { name = "right", in = "axle", of = "Smith's wheel", at = [0, -40, 0], x = [0, 1, 0] },
  { name = "middle", in = "axle", of = "shaft", at = [0, -39, 1], by = "mapped-item" },
  { name = "light", in = "Cart", of = "lamp", at = [120, 0, 30] },
  { name = "driven", path = ["rear", "left"] },
]
"#;

fn cart() -> String {
    product::write(&toml::from_str::<ProductDesign>(CART).unwrap(), ApplicationProtocol::Ap214).unwrap()
}

fn tree(document: &Document) -> String {
    product::draw_tree(&product::read(document, &ProductSource { name: "", path: None, schemas: None }))
}

/// The number of parts that are left, their tree, and the needs.
fn shrunk(file: String, fails: impl Fn(&str, &str) -> bool) -> (usize, String, Vec<String>) {
    let document = part21::read(file.into()).unwrap();
    let selection = select_schema(&document, &crate::Schemas::bundled()).unwrap();
    let result = shrink_product_file(&document, &selection, &mut |candidate| {
        let tree = tree(candidate.document);
        assert!(!tree.contains("unreadable"), "{tree}");
        if fails(candidate.text, &tree) { TestResult::Reproduces } else { TestResult::DoesNotReproduce }
    });
    let tree = tree(&part21::read(result.text.clone().into()).unwrap());
    (result.text.matches("=PRODUCT(").count(), tree, result.triggers.into_iter().collect())
}

#[test]
fn a_name_that_fails_ends_as_one_part() {
    let (parts, tree, needs) = shrunk(cart(), |_, tree| tree.contains('\''));
    assert!(parts == 1 && tree.starts_with("' [") && tree.ends_with("1 solid\n"), "{tree}");
    assert_eq!(needs, ["an apostrophe in a string"]);
}

#[test]
fn a_turn_that_fails_ends_as_two_parts_with_no_offset() {
    let (parts, tree, needs) = shrunk(cart(), |_, tree| tree.contains("turned 180°"));
    assert!(parts == 2 && tree.ends_with("at (0, 0, 0) mm turned 180°, 1 solid\n"), "{tree}");
    assert_eq!(needs, ["a rotation"]);
}

#[test]
fn a_mapped_item_keeps_its_form() {
    let (parts, tree, needs) = shrunk(cart(), |text, _| text.contains("=MAPPED_ITEM("));
    assert!(parts == 2 && tree.ends_with("at (0, 0, 0) mm, 1 solid\n") && needs.is_empty(), "{tree} {needs:?}");
}

#[test]
fn a_unit_or_another_record_that_fails_is_named() {
    assert_eq!(shrunk(cart(), |text, _| text.contains("'INCH'")).2, ["a unit other than the millimetre"]);
    let (parts, _, needs) = shrunk(cart(), |text, _| text.contains("=GENERAL_PROPERTY("));
    assert_eq!((parts, needs), (1, vec!["the entity general_property_association".to_owned()]));
}

#[test]
fn a_part_goes_with_its_own_application_context() {
    let own = "DATA;\n#1=APPLICATION_CONTEXT('own');\n#2=APPLICATION_PROTOCOL_DEFINITION('','',2000,#1);\n\
               #3=PRODUCT_CONTEXT('',#1,'');\n";
    let file = cart().replace("DATA;\n", own).replace("'lamp','',(#102)", "'lamp','',(#3)");
    assert!(file.contains("(#3)"));
    let (parts, _, needs) = shrunk(file, |_, tree| tree.contains("turned 180°"));
    assert_eq!((parts, needs), (2, vec!["a rotation".to_owned()]));
}

#[test]
fn a_file_with_a_damaged_record_and_a_dangling_reference_is_shrunk_too() {
    let damaged = cart().replace("DATA;\n", "DATA;\n#1=BROKEN('a' 'b');\n#2=NOTE(#99999);\n");
    let (parts, _, needs) = shrunk(damaged, |text, tree| text.contains("BROKEN") && tree.contains("turned"));
    assert_eq!((parts, needs), (2, vec!["a damaged record".to_owned(), "a rotation".to_owned()]));
}
