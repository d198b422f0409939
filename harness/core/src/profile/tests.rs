//! The recommended practices on generated files, with no schema at hand. The expected values follow from the design.

use crate::product::{self, ApplicationProtocol};
use crate::{FindingKind, Profile, Schemas, ValidateOptions, Validation, validate};

const FORMS: [&str; 5] = ["transformation", "operator", "whole-operator", "mapped-item", "mapped-operator"];

/// A cart of two axles, one of them turned by a right angle, with two wheels on each.
const CART: &str = r#"
parts = [{ name = "cart" }, { name = "axle", unit = "mm" }, { name = "wheel", size = [30, 8, 28], unit = "mm" }]
usages = [
  { name = "front", in = "cart", of = "axle", at = [107, 0, 0], from = { at = [7, 0, 0] }, by = "FORM" },
  { name = "rear", in = "cart", of = "axle", at = [0, 200, 0], x = [0, 1, 0], by = "FORM" },
  { name = "left", in = "axle", of = "wheel", at = [0, 40, 0], by = "FORM" },
  { name = "right", in = "axle", of = "wheel", at = [0, -40, 20], by = "FORM" },
]
"#;

/// A validation property: its owner, the name of its representation, and its item.
type Stored<'a> = (&'a str, &'a str, &'a str);

/// (10, 10, 10) goes to (110, 10, 10) and to (-10, 210, 10). The axle's centroid goes to (105, 0, 10) and (0, 205, 10).
const VALUES: [Stored<'static>; 9] = [
    ("cart", "number of children", "VALUE_REPRESENTATION_ITEM('number of children',COUNT_MEASURE(2.))"),
    ("cart", "notional solids centroid", "CARTESIAN_POINT('centre point',(50.,110.,10.))"),
    ("cart", "volume", "MEASURE_REPRESENTATION_ITEM('volume measure',VOLUME_MEASURE(4.E-6),@m3)"),
    ("cart", "centroid", "CARTESIAN_POINT('centre point',(52.5,102.5,10.))"),
    ("axle", "volume", "MEASURE_REPRESENTATION_ITEM('volume measure',VOLUME_MEASURE(2000.),@mm3)"),
    ("axle", "centroid", "CARTESIAN_POINT('centre point',(5.,0.,10.))"),
    ("wheel", "volume", "MEASURE_REPRESENTATION_ITEM('volume measure',VOLUME_MEASURE(1000.),@mm3)"),
    ("wheel", "", "CARTESIAN_POINT('centre point',(5.,0.,0.))"),
    ("rear", "centroid", "CARTESIAN_POINT('centre point',(0.,205.,10.))"),
];

fn file(design: &str, values: &[Stored<'_>], more_records: &str) -> String {
    let mut records = more_records.to_owned();
    if !values.is_empty() {
        records += "#1=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((@mm))REPRESENTATION_CONTEXT('',''));\n";
    }
    for (position, (owner, name, item)) in values.iter().enumerate() {
        let kind = if name.starts_with('n') { "assembly validation property" } else { "geometric_validation_property" };
        let [property, value, representation, link] = [0, 1, 2, 3].map(|offset| 20 + 4 * position + offset);
        records += &format!(
            "#{property}=PROPERTY_DEFINITION('{kind}','',@{owner});\n#{value}={item};\n\
             #{representation}=REPRESENTATION('{name}',(#{value}),#1);\n\
             #{link}=PROPERTY_DEFINITION_REPRESENTATION(#{property},#{representation});\n"
        );
    }
    let design = format!("{}\nrecords = \"\"\"{records}\"\"\"", design.replace("FORM", FORMS[0]));
    product::write(&toml::from_str(&design).unwrap(), ApplicationProtocol::Ap242).unwrap()
}

fn cart() -> String {
    file(CART, &VALUES, "")
}

fn practice() -> ValidateOptions {
    ValidateOptions::default().profile(Profile::Practice)
}

fn validation(file: &str, options: &ValidateOptions) -> Validation {
    validate(file, &Schemas::bundled(), options).unwrap()
}

/// The constraints of the findings of kind `practice`, in alphabetical order.
fn found_with(file: &str, options: &ValidateOptions) -> Vec<String> {
    let findings = validation(file, options).findings.into_iter().filter(|it| it.kind == FindingKind::Practice);
    let mut names: Vec<_> = findings.inspect(|it| assert!(it.line.is_some())).filter_map(|it| it.constraint).collect();
    names.sort();
    names
}

#[track_caller]
fn assert_found(file: &str, expected: &[&str]) {
    assert_eq!(found_with(file, &practice()), expected, "{:#?}", validation(file, &practice()).findings);
}

#[track_caller]
fn replaced(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old} is not in the text");
    text.replace(old, new)
}

/// The start and end of each reference in a line, after the record's own name.
fn references(line: &str) -> Vec<std::ops::Range<usize>> {
    let length = |start: usize| line[start + 1..].bytes().take_while(u8::is_ascii_digit).count();
    line.match_indices('#').skip(1).map(|(start, _)| start..start + 1 + length(start)).collect()
}

/// Exchanges the first two references in each record that has the keyword.
fn exchanged(file: &str, keyword: &str) -> String {
    let exchange = |line: &str| match &references(line)[..] {
        [first, second, ..] if line.contains(keyword) => {
            let pieces =
                [0..first.start, second.clone(), first.end..second.start, first.clone(), second.end..line.len()];
            pieces.map(|piece| &line[piece]).concat()
        }
        _ => line.to_owned(),
    };
    Vec::from_iter(file.lines().map(exchange)).join("\n")
}

#[test]
fn right_values_pass_and_wrong_ones_are_found_in_every_form_and_unit() {
    for (form, unit) in FORMS.into_iter().flat_map(|form| ["mm", "inch", "m"].map(|unit| (form, unit))) {
        let design = CART.replace("FORM", form).replace("\"mm\"", &format!("\"{unit}\""));
        // An operator that is the whole transformation has no first frame.
        let first_frame = "[107, 0, 0], from = { at = [7, 0, 0] }";
        let design = if form == "whole-operator" { replaced(&design, first_frame, "[100, 0, 0]") } else { design };
        assert_found(&file(&design, &VALUES, ""), &[]);
        let moved = file(&replaced(&design, "[0, 200, 0]", "[0, 230, 0]"), &VALUES, "");
        assert_found(&moved, &["assembly-centroid", "component-centroid", "notional-solids-centroid"]);
    }
}

#[test]
fn one_wrong_value_gives_one_finding() {
    for (old, new, constraint) in [
        ("COUNT_MEASURE(2.)", "COUNT_MEASURE(4.)", "number-of-children"),
        ("(50.,110.,10.)", "(50.,110.,11.5)", "notional-solids-centroid"),
        ("(4.E-6)", "(4.1E-6)", "assembly-volume"),
        ("VOLUME_MEASURE(2000.)", "VOLUME_MEASURE(2500.)", "assembly-volume"),
        ("(52.5,102.5,10.)", "(52.5,102.5,15.)", "assembly-centroid"),
        ("(5.,0.,10.)", "(5.,9.,10.)", "assembly-centroid"),
        ("(0.,205.,10.)", "(0.,195.,10.)", "component-centroid"),
    ] {
        let wrong = replaced(&cart(), old, new);
        assert_found(&wrong, &[constraint]);
        assert_eq!(found_with(&wrong, &ValidateOptions::default()), [""; 0]);
    }
    assert_found(&replaced(&replaced(&cart(), "(4.E-6)", "(4.03E-6)"), "(50.,110.,10.)", "(50.,110.,10.5)"), &[]);
}

#[test]
fn the_notional_point_may_be_in_the_unit_of_the_components() {
    // Ten inches are 254 mm, which go to (354, 254, 254) and (-254, 454, 254).
    let inches = file(&CART.replace("\"mm\"", "\"inch\""), &VALUES, "");
    assert_found(&replaced(&inches, "(50.,110.,10.)", "(50.,354.,254.)"), &[]);
}

#[test]
fn a_quantity_multiplies_the_volume_but_not_the_children() {
    let design = replaced(CART, "at = [0, 40, 0], by = \"FORM\"", "by = \"nothing\", quantity = [3, \"each\"]");
    let values = [("axle", VALUES[0].1, VALUES[0].2), VALUES[4], VALUES[6]];
    let with_volume = |volume| replaced(&file(&design, &values, ""), "VOLUME_MEASURE(2000.)", volume);
    assert_found(&with_volume("VOLUME_MEASURE(4000.)"), &[]);
    assert_found(&with_volume("VOLUME_MEASURE(3000.)"), &["assembly-volume"]);
}

#[test]
fn a_centre_of_mass_agrees_if_the_file_has_the_densities() {
    let design = r#"parts = [{ name = "pair" }, { name = "a", size = [9, 8, 7] }, { name = "b", size = [9, 8, 7] }]
        usages = [{ name = "1", in = "pair", of = "a" }, { name = "2", in = "pair", of = "b", at = [100, 0, 0] }]"#;
    let (volume, centroid) = (VALUES[6].2, VALUES[7].2);
    let values = [
        ("pair", "centroid", "CARTESIAN_POINT('centre point',(80.,0.,0.))"),
        ("a", "volume", volume),
        ("a", "centroid", centroid),
        ("b", "volume", volume),
        ("b", "centroid", centroid),
        ("a", "density", "MEASURE_REPRESENTATION_ITEM('density measure',POSITIVE_RATIO_MEASURE(1.),@kg)"),
        ("b", "density", "MEASURE_REPRESENTATION_ITEM('density measure',POSITIVE_RATIO_MEASURE(3.),@kg)"),
    ];
    assert_found(&file(design, &values, ""), &[]);
    assert_found(&file(design, &values[..5], ""), &["assembly-centroid"]);
}

#[test]
fn shared_subassemblies_are_added_up_once() {
    let levels = 40;
    let parts = (0..levels).map(|level| format!("{{ name = 'p{level}' }},"));
    let usages = (0..2 * levels).map(|at| format!("{{ name = 'u{at}', in = 'p{}', of = 'p{}' }},", at / 2, at / 2 + 1));
    let (parts, usages) = (String::from_iter(parts), String::from_iter(usages));
    let design = format!("parts = [{parts} {{ name = 'p{levels}', size = [9, 8, 7] }}]\nusages = [{usages}]");
    let whole = "MEASURE_REPRESENTATION_ITEM('volume measure',VOLUME_MEASURE(1.0995E15),@mm3)";
    let tower = file(&design, &[("p0", "volume", whole), ("p40", "volume", VALUES[6].2)], "");
    assert_found(&tower, &[]);
    assert_found(&replaced(&tower, "1.0995E15", "5.5E14"), &["assembly-volume"]);
}

#[test]
fn each_reversed_placement_is_found() {
    let plain = file(CART, &[], "");
    let reversed = ["placement-direction"; 4];
    assert_found(&exchanged(&plain, "ITEM_DEFINED_TRANSFORMATION("), &reversed);
    assert_found(&exchanged(&plain, "REPRESENTATION_RELATIONSHIP("), &reversed);
    assert_found(&file(&CART.replace("FORM", "swapped"), &[], ""), &reversed);

    let mapped = file(&CART.replace("FORM", "mapped-item"), &[], "");
    let line_with = |keyword| mapped.lines().find(|line| line.contains(keyword)).unwrap();
    let (map, item) = (line_with("=REPRESENTATION_MAP("), line_with("=MAPPED_ITEM("));
    let (origin, target) = (&map[references(map)[0].clone()], &item[references(item)[1].clone()]);
    let reversed = mapped.replace(map, &map.replace(origin, target)).replace(item, &item.replace(target, origin));
    assert_found(&reversed, &["placement-direction"]);
}

#[test]
fn only_a_component_with_a_shape_needs_a_placement() {
    let unplaced = CART.replace("FORM", "nothing");
    assert_found(&file(&unplaced, &[], ""), &["unplaced-component"; 4]);
    assert_found(&file(&replaced(&unplaced, "size = [30, 8, 28], ", ""), &[], ""), &[]);
    assert_found(&file(&unplaced.replace("by =", "promissory = true, by ="), &[], ""), &[]);
    let untied = file(CART, &[], "").replacen("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", "OTHER_LINK", 1);
    assert_found(&untied, &["unplaced-component"]);
    let unevaluated = validation(&file(&unplaced, &VALUES, ""), &practice()).unevaluated;
    assert!(unevaluated.iter().any(|it| it.constraint.as_deref() == Some("notional-solids-centroid")));
}

#[test]
fn a_number_may_repeat_only_under_another_owner() {
    let design = CART.replace("unit =", "number = \"7\", unit =");
    assert_found(&file(&design, &[], ""), &["duplicate-part-number"]);
    let owners = "#2=ORGANIZATION_ROLE('id owner'); #3=ORGANIZATION($,'A',$); #4=ORGANIZATION($,'B',$);
        #5=APPLIED_ORGANIZATION_ASSIGNMENT(#3,#2,(@axle.product)); #6=APPLIED_ORGANIZATION_ASSIGNMENT(#4,#2,(@wheel.product));";
    assert_found(&file(&design, &[], owners), &[]);
    assert_found(&file(&design, &[], &owners.replace("'B'", "'A'")), &["duplicate-part-number"]);
}

#[test]
fn an_external_file_must_exist_and_gives_its_values() {
    let folder = tempfile::tempdir().unwrap();
    let options = practice().folder(folder.path());
    let design = replaced(CART, "size = [30, 8, 28]", "file = \"wheel.stp\"");
    let top = file(&design, &VALUES[..6], "");
    assert_eq!(found_with(&top, &options), ["missing-external-file"]);

    let is_unevaluated = |file: &str, options| {
        let unevaluated = validation(file, options).unevaluated;
        found_with(file, options).is_empty()
            && unevaluated.iter().any(|it| it.constraint.as_deref() == Some("missing-external-file"))
    };
    let nowhere = practice();
    assert!(is_unevaluated(&top, &nowhere));
    assert!(is_unevaluated(&replaced(&top, "wheel.stp", "../wheel.stp"), &options));

    let wheel = file("parts = [{ name = 'wheel', size = [30, 8, 28] }]", &VALUES[6..8], "");
    std::fs::write(folder.path().join("WHEEL.STP"), &wheel).unwrap();
    assert_eq!(found_with(&top, &options), [""; 0]);
    std::fs::write(folder.path().join("WHEEL.STP"), replaced(&wheel, "MEASURE(1000.)", "MEASURE(900.)")).unwrap();
    assert_eq!(found_with(&top, &options), ["assembly-volume"]);
}

#[test]
fn a_file_is_found_through_the_document_that_manages_it() {
    let records = "#2=DOCUMENT_TYPE(''); #3=DOCUMENT('','',$,#2); #4=APPLIED_DOCUMENT_REFERENCE(#3,'',(@pin));
        #5=PRODUCT_CONTEXT('',@application,''); #6=PRODUCT('d','',$,(#5)); #7=PRODUCT_DEFINITION_FORMATION('1',$,#6);
        #8=DOCUMENT_PRODUCT_EQUIVALENCE('equivalence',$,#3,#7); #9=DOCUMENT_FILE('pin.stp','',$,#2,'',$);
        #10=PRODUCT_DEFINITION_CONTEXT('',@application,'');
        #11=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('1','',#7,#10,(#9));";
    let (folder, top) = (tempfile::tempdir().unwrap(), file("parts = [{ name = 'pin' }]", &[], records));
    assert_eq!(found_with(&top, &practice().folder(folder.path())), ["missing-external-file"]);
    let only_named = replaced(&top, "FILE('pin.stp',''", "FILE('','pin.stp'");
    assert_eq!(found_with(&only_named, &practice().folder(folder.path())), ["missing-external-file"]);
}

#[test]
fn a_malformed_validation_property_is_found() {
    for (name, item) in [
        ("volume", "MEASURE_REPRESENTATION_ITEM('volume measure',VOLUME_MEASURE(1.),@mm2)"),
        ("volume", "MEASURE_REPRESENTATION_ITEM('volume measure',AREA_MEASURE(1.),@mm3)"),
        ("volume", "MEASURE_REPRESENTATION_ITEM('volume measure',VOLUME_MEASURE(-1.),@mm3)"),
        ("volume", "MEASURE_REPRESENTATION_ITEM('size',VOLUME_MEASURE(1.),@mm3)"),
        ("", "DESCRIPTIVE_REPRESENTATION_ITEM('volume measure','large')"),
        ("surface area", "MEASURE_REPRESENTATION_ITEM('wetted area measure',AREA_MEASURE(1.),@mm)"),
        ("centroid", "CARTESIAN_POINT('centre point',(1.,2.))"),
        ("centroid", "DIRECTION('centre point',(1.,2.,3.))"),
        ("bounding box", "CARTESIAN_POINT('bounding box corner point',(1.,2.,3.))"),
        ("number of children", "VALUE_REPRESENTATION_ITEM('',COUNT_MEASURE(1.5))"),
        ("number of children", "VALUE_REPRESENTATION_ITEM('',LENGTH_MEASURE(2.))"),
    ] {
        assert_found(&file(CART, &[("cart", name, item)], ""), &["validation-property"]);
    }
    assert_found(&file(CART, &[("rear", VALUES[0].1, VALUES[0].2)], ""), &["validation-property"]);
    assert_found(
        &file(CART, &[], "#2=PROPERTY_DEFINITION('geometric validation property','',@cart);"),
        &["validation-property"],
    );
    assert_found(&file(CART, &[("cart", VALUES[0].1, "INTEGER_REPRESENTATION_ITEM('',2)")], ""), &[]);
}

#[test]
fn a_malformed_attribute_is_found() {
    let right = file("parts = [{ name = 'pin', properties = [{ name = 'maker', text = 'ACME' }] }]", &[], "");
    assert_found(&right, &[]);
    for (old, new) in [
        ("PROPERTY_DEFINITION('maker'", "PROPERTY_DEFINITION('seller'"),
        ("'maker'", "''"),
        ("PROPERTY_DEFINITION_REPRESENTATION", "OTHER_LINK"),
    ] {
        assert_found(&replaced(&right, old, new), &["user-defined-attribute"]);
    }
}

#[test]
fn a_cut_file_raises_no_false_alarm() {
    let whole = file(CART, &[], "");
    let cut = &whole[..whole.find("CONTEXT_DEPENDENT_SHAPE").unwrap()];
    assert_found(cut, &[]);
    assert!(validation(cut, &practice()).unevaluated.iter().any(|it| it.reason.contains("recommended practices")));
}
