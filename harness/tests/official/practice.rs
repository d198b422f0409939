//! The profile `practice` on real files: the evidence of its table, its findings, and faults planted in those files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::Value;
use stepconform::{Conformance, Profile, Schemas, ValidateOptions, Validation, validate};

use crate::Test;
use crate::support::stepconform;

pub const TESTS: &[Test] = &[
    ("each_row_of_the_table_has_its_evidence", evidence),
    ("the_real_files_have_the_documented_results", real_files),
    ("a_real_fault_against_a_listed_rule_still_fails", real_faults),
    ("the_rows_without_a_real_file_hold", rows_without_files),
    ("planted_faults_are_found", planted_faults),
];

const AS1: &str = "cad/occt-ap214-asm-as1.stp";
const JACK: &str = "cad/nx10-ap214-jack.step";
const THEOREM: &str = "cad/theorem-ap203e2-asm-mapped-as1.stp";

fn repository_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn long_form(data: &Path, name: &str) -> PathBuf {
    let paths = ["long-forms", "editions"].map(|folder| data.join(format!("schemas/{folder}/{name}.exp")));
    paths.into_iter().find(|path| path.exists()).unwrap()
}

fn schemas_at(path: &Path) -> Schemas {
    let mut schemas = Schemas::bundled();
    schemas.add_path(path).unwrap();
    schemas
}

fn real_file(data: &Path, name: &str) -> String {
    String::from_utf8_lossy(&std::fs::read(data.join("files").join(name)).unwrap()).replace('\r', "")
}

fn in_practice(file: &str, schemas: &Schemas) -> Validation {
    validate(file, schemas, &ValidateOptions::default().profile(Profile::Practice)).unwrap()
}

fn constraints(validation: &Validation) -> BTreeSet<&str> {
    validation.findings.iter().filter_map(|finding| finding.constraint.as_deref()).collect()
}

#[track_caller]
fn replaced(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old} is not in the text");
    text.replacen(old, new, 1)
}

fn with_records(file: &str, records: &str) -> String {
    replaced(file, "DATA;", &format!("DATA;\n{records}"))
}

fn evidence(data: &Path) {
    let (table, page) =
        (repository_file("harness/core/src/profile/known-mistakes.txt"), repository_file("docs/reference/practice.md"));
    let (all, mut validations, mut lints) =
        (schemas_at(&data.join("schemas/long-forms")), BTreeMap::new(), BTreeMap::new());
    let table = table.replace('\r', "");
    for row in table.split("\n\n").filter(|row| row.starts_with("rule: ") || row.starts_with("entity: ")) {
        let fields: BTreeMap<_, _> = row.lines().filter_map(|line| line.split_once(": ")).collect();
        let sentence = fields.get("mistake").or(fields.get("not-kept")).unwrap();
        let files: Vec<_> = fields.get("files").map_or(Vec::new(), |files| files.split(' ').collect());
        assert!(fields.contains_key("evidence") && page.contains(&sentence[1..]), "{row}");
        assert!(fields.contains_key("mistake") || files.len() >= 2, "{row}");
        for file in files {
            let validation = validations.entry(file).or_insert_with(|| {
                let (name, edition) =
                    file.split_once('@').map_or((file, None), |(name, edition)| (name, Some(edition)));
                let edition = edition.map(|edition| schemas_at(&long_form(data, edition)));
                validate(real_file(data, name), edition.as_ref().unwrap_or(&all), &ValidateOptions::default()).unwrap()
            });
            let mut marks = validation.findings.iter().filter_map(|finding| finding.known_mistake.as_ref());
            assert!(marks.any(|mark| mark.ends_with(sentence)), "{file}: {row}");
        }
        if let Some([schema, code, declaration]) =
            fields.get("lint").map(|lint| Vec::from_iter(lint.split(' '))).as_deref()
        {
            let lint = || stepconform(&["lint", long_form(data, schema).to_str().unwrap(), "--format", "json"]).json();
            let findings = lints.entry(*schema).or_insert_with(lint)["findings"].as_array().unwrap();
            assert!(findings.iter().any(|it| it["code"] == *code && it["declaration"] == *declaration), "{row}");
        }
    }
    assert!(validations.len() > 10 && lints.len() > 2);
}

/// Each expected finding was confirmed in the text of its file. `docs/reference/practice.md` describes them.
fn real_files(data: &Path) {
    let paths = ["files/assemblies", "files/cad", "files/electronics", "schemas/long-forms"].map(|it| data.join(it));
    let [assemblies, cad, electronics, schemas] = paths.each_ref().map(|path| path.to_str().unwrap());
    let of_practice = BTreeMap::from([
        ("catia-v5r19-ap214-asm-extrefs-s1 missing-external-file".to_owned(), 4),
        ("hoops-ap214-asm-boxes duplicate-part-number".to_owned(), 1),
        ("hoops-ap214-asm-boxes placement-direction".to_owned(), 1),
        ("onshape-ap242-asm-slide-switch duplicate-part-number".to_owned(), 1),
        ("solidworks2024-ap203-asm-leader-arm missing-external-file".to_owned(), 10),
        ("solidworks2024-ap203-asm-leader-arm placement-direction".to_owned(), 17),
    ]);
    for (options, passing) in [(&["--schema", schemas][..], 8), (&[], 0)] {
        let arguments = ["validate", assemblies, cad, electronics, "--profile", "practice", "--format", "json"];
        let output = stepconform(&[&arguments, options].concat()).expect_status(1).stdout;
        let results: Vec<Value> = output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let mut found = BTreeMap::new();
        for result in &results {
            let name = Path::new(result["file"].as_str().unwrap()).file_stem().unwrap().to_string_lossy();
            for finding in result["findings"].as_array().unwrap().iter().filter(|it| it["kind"] == "practice") {
                *found.entry(format!("{name} {}", finding["constraint"].as_str().unwrap())).or_insert(0) += 1;
            }
        }
        assert_eq!(found, of_practice);
        assert_eq!((results.iter().filter(|it| it["verdict"] == "conforming").count(), results.len()), (passing, 54));
    }
}

fn real_faults(data: &Path) {
    let schemas = schemas_at(&long_form(data, "ap214e3"));
    let jack = real_file(data, JACK);
    assert_eq!(in_practice(&jack, &schemas).verdict, Conformance::Conforming);
    let product = name_of_first(&jack, "PRODUCT");
    let two_owners = format!(
        "#9001=ORGANIZATION($,'A',$);#9002=ORGANIZATION_ROLE('id owner');
         #9003=APPLIED_ORGANIZATION_ASSIGNMENT(#9001,#9002,({product}));#9004=APPLIED_ORGANIZATION_ASSIGNMENT(#9001,#9002,({product}));"
    );
    for (faulty, constraint) in [
        (replaced(&jack, "'automotive_design'", "'ship_design'"), "application_protocol_definition_required.wr1"),
        (replaced(&jack, "DIMENSIONAL_EXPONENTS(0.", "DIMENSIONAL_EXPONENTS(2."), "named_unit.dimensions"),
        (with_records(&jack, "#9001=FOUNDED_ITEM();"), "subtype_mandatory_founded_item.wr1"),
        (with_records(&jack, &two_owners), "product_requires_id_owner.wr1"),
        (real_file(data, "assemblies/dm1-oc-214.stp"), "measure_with_unit.wr1"),
        (
            with_void(&real_file(data, AS1)).replacen("ADVANCED_FACE", "FACE_SURFACE", 1),
            "advanced_brep_shape_representation.wr3",
        ),
    ] {
        assert!(constraints(&in_practice(&faulty, &schemas)).contains(constraint), "{constraint}");
    }
}

/// No real file at hand has these, so they are added to one.
fn rows_without_files(data: &Path) {
    let (schemas, as1) = (schemas_at(&long_form(data, "ap214e3")), real_file(data, AS1));
    let colour = name_of_first(&as1, "COLOUR_RGB");
    let rendering = format!(
        "#9001=SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{colour},(#9002));#9002=SURFACE_STYLE_TRANSPARENT(0.5);"
    );
    let transparent =
        with_records(&replaced(&as1, "SURFACE_SIDE_STYLE('',(", "SURFACE_SIDE_STYLE('',(#9001,"), &rendering);
    for (file, rule) in [
        (with_void(&as1), "advanced_brep_shape_representation.wr3"),
        (transparent, "mechanical_design_geometric_presentation_representation.wr9"),
    ] {
        let validation = in_practice(&file, &schemas);
        assert_eq!(validation.verdict, Conformance::Conforming, "{:?}", validation.findings);
        assert!(validation.warnings.iter().any(|warning| warning.constraint.as_deref() == Some(rule)), "{rule}");
    }

    let (ap203, assembly) = (schemas_at(&long_form(data, "ap203")), real_file(data, "cad/unigraphics15-ap203-asm.stp"));
    let property = format!(
        "#9001=PROPERTY_DEFINITION('geometric validation property','',{});#9002=PROPERTY_DEFINITION_REPRESENTATION(#9001,#9003);
         #9003=REPRESENTATION('centroid',(#9004),#9005);#9004=CARTESIAN_POINT('centre point',(0.,0.,0.));
         #9005=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);",
        name_of_first(&assembly, "PRODUCT_DEFINITION_SHAPE")
    );
    let fails = |records: &str| {
        constraints(&in_practice(&with_records(&assembly, records), &ap203))
            .contains("subtype_mandatory_representation.wr1")
    };
    assert!(!fails(&property) && fails(&property.replace("geometric validation property", "shape")));
}

/// Gives the first solid its own shell as a void, which no rule can tell from a real one.
fn with_void(file: &str) -> String {
    let solid = file.lines().find(|line| line.contains("MANIFOLD_SOLID_BREP")).unwrap();
    let hollow = solid.replace("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS").replace(");", ",(#9001));");
    let void = format!("#9001=ORIENTED_CLOSED_SHELL('',*,{},.F.);", name_of_first(file, "CLOSED_SHELL"));
    with_records(&replaced(file, solid, &hollow), &void)
}

fn name_of_first<'a>(file: &'a str, keyword: &str) -> &'a str {
    let mut records = file.lines().filter_map(|line| line.split_once('='));
    records.find(|(_, rest)| rest.trim_start().starts_with(&format!("{keyword}("))).unwrap().0.trim()
}

fn planted_faults(data: &Path) {
    let (schemas, theorem) = (Schemas::bundled(), real_file(data, THEOREM));
    let count = |file: &str, constraint: &str| {
        in_practice(file, &schemas).findings.iter().filter(|it| it.constraint.as_deref() == Some(constraint)).count()
    };
    assert_eq!(count(&replaced(&theorem, "COUNT_MEASURE(4.0)", "COUNT_MEASURE(5.0)"), "number-of-children"), 1);
    assert_eq!(count(&replaced(&theorem, "(41.875,", "(44.,"), "notional-solids-centroid"), 1);
    for (name, usages) in [
        (THEOREM, 13),
        (AS1, 13),
        ("cad/proe-ap203e2-asm-as1.stp", 13),
        ("cad/onshape-ap242-asm-slide-switch.step", 13),
    ] {
        let file = real_file(data, name);
        assert_eq!(count(&with_items_exchanged(&file), "placement-direction"), usages, "{name}");
    }
    let unplaced = real_file(data, AS1).replace("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", "OTHER_LINK");
    assert_eq!(
        count(
            &unplaced.replace("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION", "SOMETHING_ELSE"),
            "unplaced-component"
        ),
        13
    );
    assert_eq!(count(&unplaced, "unplaced-component"), 13);
}

/// Inverts every placement.
fn with_items_exchanged(file: &str) -> String {
    let exchange = |record: &str| match record.trim_end().trim_end_matches(')').rsplitn(3, ',').collect::<Vec<_>>()[..]
    {
        [second, first, start] if start.contains("ITEM_DEFINED_TRANSFORMATION") => format!("{start},{second},{first})"),
        _ => record.to_owned(),
    };
    Vec::from_iter(file.split(';').map(exchange)).join(";")
}
