//! `stepconform coverage` and `stepconform cases`.

use serde_json::Value;

use crate::support::{Folder, stepconform};

const PEGS: &str = "SCHEMA pegs_arm;
    TYPE held = EXTENSIBLE SELECT; END_TYPE;
    TYPE held_peg = SELECT BASED_ON held WITH (peg); END_TYPE;
    ENTITY peg SUPERTYPE OF (ONEOF (round_peg, square_peg)); width : INTEGER; note : OPTIONAL STRING;
      WHERE wide : width > 0; END_ENTITY;
    ENTITY round_peg SUBTYPE OF (peg); WHERE plain : NOT EXISTS(note); END_ENTITY;
    ENTITY square_peg SUBTYPE OF (peg); END_ENTITY;
    ENTITY board; pegs : SET OF held; END_ENTITY;
    END_SCHEMA;";

fn pegs(cases: &[(&str, &str, &str)]) -> Folder {
    let folder = Folder::new();
    folder.write("pegs/arm.exp", PEGS);
    let entry = |&(id, data, violates): &(&str, &str, &str)| {
        format!(
            "[[case]]\nid = '{id}'\nclause = '4'\npurpose = 'Covers all.'\narm = \"{data}\"\nviolates = [{violates}]\n"
        )
    };
    folder.write("pegs/cases/pegs.toml", format!("format = 1\n{}", cases.iter().map(entry).collect::<String>()));
    folder
}

fn cases_of<'a>(coverage: &'a Value, id: &str) -> Option<Vec<&'a str>> {
    let purpose = coverage["purposes"].as_array().unwrap().iter().find(|purpose| purpose["id"] == id)?;
    Some(purpose["cases"].as_array().unwrap().iter().map(|case| case.as_str().unwrap()).collect())
}

#[test]
fn every_purpose_of_the_bundled_modules_has_a_case() {
    let finished = stepconform(&["coverage", "--uncovered"]).expect_status(0);
    assert_eq!(finished.stdout.lines().filter(|line| line.contains("(100%)")).count(), 5, "{}", finished.stdout);
}

#[test]
fn a_case_covers_what_its_population_holds() {
    let folder = pegs(&[
        ("loose", "#1=ROUND_PEG(1,$);#2=BOARD(());", ""),
        ("held", "#1=PEG(1,'a');#2=BOARD((#1));", ""),
        ("thin", "#1=SQUARE_PEG(0,$);", "'peg.wide'"),
        ("both", "#1=(PEG(1,$)ROUND_PEG()SQUARE_PEG());", "'entity'"),
    ]);
    let coverage =
        folder.run(&["coverage", "--cases", "written", "--module", "pegs", "--format", "json"]).expect_status(1).json();
    for (purpose, expected) in [
        ("arm/entity/round_peg", &["pegs/loose/arm"][..]),
        ("arm/entity/square_peg", &[]),
        ("arm/attribute/peg.note/absent", &["pegs/loose/arm"]),
        ("arm/attribute/peg.note/present", &["pegs/held/arm"]),
        ("arm/member/held_peg.peg", &["pegs/held/arm"]),
        ("arm/rule/peg.wide/kept", &["pegs/loose/arm", "pegs/held/arm"]),
        ("arm/rule/peg.wide/broken", &["pegs/thin/arm"]),
        ("arm/rule/round_peg.plain/broken", &[]),
        ("arm/subtypes/peg/broken", &["pegs/both/arm"]),
    ] {
        assert_eq!(cases_of(&coverage, purpose).as_deref(), Some(expected), "{purpose}");
    }
    for impossible in ["arm/attribute/peg.width/absent", "arm/attribute/round_peg.note/present"] {
        assert_eq!(cases_of(&coverage, impossible), None, "{impossible}");
    }
}

#[test]
fn a_case_whose_expectation_does_not_hold_covers_nothing() {
    let folder = pegs(&[("mislabelled", "#1=PEG(1,$);", "'peg.wide'")]);
    let finished = folder.run(&["coverage", "--cases", "written", "--module", "pegs"]).expect_status(1);
    assert!(
        finished.stdout.contains(r#"mislabelled/arm covers nothing: it gives the findings [], not ["peg.wide"]"#),
        "{}",
        finished.stdout
    );
    assert!(finished.stdout.contains("pegs: 0 of "), "{}", finished.stdout);
}

#[test]
fn a_faulty_case_file_is_named_with_its_line() {
    let folder = pegs(&[]);
    folder.write("pegs/cases/more.toml", "format = 1\n\n[[cases]]\n");
    let finished = folder.run(&["coverage", "--cases", "written", "--module", "pegs"]).expect_status(2);
    assert!(finished.stderr.contains("more.toml:3: unknown field `cases`"), "{}", finished.stderr);
}

#[test]
fn a_case_is_printed_with_its_expectation_and_its_whole_input() {
    let folder = pegs(&[("thin", "#1=PEG(0,$);", "'peg.wide'"), ("wide", "#1=PEG(9,$);", "")]);
    let printed = folder.run(&["cases", "thin", "--module", "pegs"]).expect_status(0).stdout;
    assert!(printed.contains("Violates peg.wide.") && !printed.contains("PEG(9"), "{printed}");
    let case = folder.run(&["cases", "thin", "--module", "pegs", "--format", "json"]).expect_status(0).json();
    folder.write("thin.stp", case["input"].as_str().unwrap());
    folder.run(&["validate", "thin.stp", "--schema", "pegs"]).expect_status(1);
    folder.run(&["cases", "thick", "--module", "pegs"]).expect_status(2);
}

#[test]
fn a_path_is_covered_only_by_a_case_that_maps_to_its_written_counterpart() {
    let folder = Folder::new();
    folder.write("pegs/arm.exp", "SCHEMA pegs_arm; ENTITY peg; name : STRING; END_ENTITY; END_SCHEMA;");
    folder.write("pegs/mim.exp", "SCHEMA pegs_mim; ENTITY item; kind, label : STRING; END_ENTITY; END_SCHEMA;");
    let mapping = "format 1\nmapping 9001 of pegs_arm to pegs_mim\n\n\
        5.1.1 peg: item\n  path: ({item.kind = 'peg'}) ({item.kind = 'dowel'})\n\n\
        5.1.1.1 peg.name: item.label\n  path: item.label\n";
    folder.write("pegs/mapping.map", mapping);
    let pair = |id, kind, name| {
        format!(
            "[[case]]\nid = '{id}'\nclause = '5.1.1'\npurpose = 'A peg.'\narm = \"#1=PEG('{name}');\"\nmim = \"#1=ITEM('{kind}','a');\"\n"
        )
    };
    folder.write(
        "pegs/cases/pegs.toml",
        format!("format = 1\n{}{}", pair("right", "peg", "a"), pair("wrong", "dowel", "b")),
    );
    let coverage =
        folder.run(&["coverage", "--cases", "written", "--module", "pegs", "--format", "json"]).expect_status(1).json();
    assert_eq!(cases_of(&coverage, "mapping/5.1.1/1").unwrap(), ["pegs/right/mim"]);
    assert_eq!(cases_of(&coverage, "mapping/5.1.1/2").unwrap(), [""; 0]);
    assert_eq!(coverage["disagreeing_cases"][0]["id"], "pegs/wrong/mim");
}
