//! Suites for modules that have nothing written but their EXPRESS.

use serde_json::Value;

use crate::support::Folder;

const PEGS: &str = "SCHEMA pegs_arm;
    TYPE held = EXTENSIBLE SELECT; END_TYPE;
    TYPE held_peg = SELECT BASED_ON held WITH (peg); END_TYPE;
    TYPE nothing = EXTENSIBLE SELECT; END_TYPE;
    ENTITY peg SUPERTYPE OF (ONEOF (round_peg, square_peg)); width : REAL; rows, columns : INTEGER; note : OPTIONAL STRING;
      WHERE wide : width > 0; dead : 1 = 1; END_ENTITY;
    ENTITY round_peg SUBTYPE OF (peg); END_ENTITY;
    ENTITY square_peg SUBTYPE OF (peg); END_ENTITY;
    ENTITY board; pegs : SET OF held; END_ENTITY;
    ENTITY ghost; owner : nothing; END_ENTITY;
    END_SCHEMA;";

const CAVEAT: &str = "own validator";

fn pegs() -> Folder {
    let folder = Folder::new();
    folder.write("pegs/arm.exp", PEGS);
    folder
}

fn ids(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let listed = folder.run(&[&["run", "--list"], arguments].concat()).expect_status(0).stdout;
    listed.lines().map(str::to_owned).collect()
}

#[test]
fn only_what_the_declarations_rule_out_counts_as_impossible() {
    let coverage =
        pegs().run(&["coverage", "--module", "pegs", "--uncovered", "--format", "json"]).expect_status(1).json();
    let gap = |purpose: &Value| (purpose["id"].as_str().unwrap().to_owned(), purpose["gap"]["ruled_out"] == true);
    let gaps: Vec<_> = coverage["purposes"].as_array().unwrap().iter().map(gap).collect();
    let expected =
        [("arm/entity/ghost", true), ("arm/attribute/ghost.owner/present", true), ("arm/rule/peg.dead/broken", false)];
    assert_eq!(gaps, expected.map(|(id, is_ruled_out)| (id.to_owned(), is_ruled_out)));
}

#[test]
fn the_suite_is_the_same_for_any_jobs_and_its_ids_outlast_an_edit() {
    let folder = pegs();
    let printed =
        |jobs| folder.run(&["cases", "--module", "pegs", "--format", "json", "--jobs", jobs]).expect_status(0);
    assert_eq!(printed("1").stdout, printed("3").stdout);
    folder.write("pegs/arm.exp", PEGS.replace("ENTITY peg ", "ENTITY first; name : STRING; END_ENTITY; ENTITY peg "));
    let listed = ids(&folder, &["--module", "pegs"]);
    for name in ["entity/peg", "attribute/peg.note/absent", "rule/peg.wide/broken", "subtypes/peg/broken"] {
        assert!(listed.contains(&format!("pegs/derived/{name}/arm")), "{name}: {listed:?}");
    }
}

#[test]
fn a_case_is_rich_enough_to_show_a_loss() {
    let printed = pegs().run(&["cases", "derived/entity/board/arm", "--module", "pegs", "--format", "json"]);
    let case = printed.expect_status(0).json();
    let records = |keyword| {
        let lines = case["input"].as_str().unwrap().lines();
        lines.filter_map(move |line| line.split_once::<&str>(keyword)?.1.strip_suffix(");"))
    };
    assert_eq!(records("BOARD(").next().unwrap().matches('#').count(), 3, "{case}");
    let values: Vec<&str> = records("PEG(").flat_map(|record| record.split(',')).collect();
    assert_eq!(values.iter().collect::<std::collections::BTreeSet<_>>().len(), 3 * 4, "{case}");
    assert!(!values.contains(&"$") && values.iter().step_by(4).all(|width| width.len() > 12), "{case}");
}

#[test]
fn a_module_that_waits_for_an_extension_still_gets_a_suite() {
    let folder = pegs();
    let declarations = "TYPE tagged = EXTENSIBLE SELECT; END_TYPE; ENTITY tag; item : tagged; END_ENTITY;";
    folder.write("tags/arm.exp", format!("SCHEMA tags_arm; USE FROM pegs_arm; {declarations} END_SCHEMA;"));
    let listed = ids(&folder, &["--module", "tags", "--schema", "pegs"]);
    for name in ["entity/tag/impossible", "imported/board"] {
        assert!(listed.contains(&format!("tags/derived/{name}/arm")), "{name}: {listed:?}");
    }
}

#[test]
fn what_only_a_host_completes_is_derived_in_the_host() {
    let folder = Folder::new();
    let declarations = "ENTITY word; name : STRING; END_ENTITY;
        ENTITY tag; item : tagged; word : word; note : OPTIONAL STRING; END_ENTITY;";
    folder.write(
        "tags/arm.exp",
        format!("SCHEMA tags_arm; TYPE tagged = EXTENSIBLE SELECT; END_TYPE; {declarations} END_SCHEMA;"),
    );
    let completion = "TYPE tagged = SELECT (crate); END_TYPE; ENTITY crate; END_ENTITY;";
    folder.write("host.exp", format!("SCHEMA protocol; {completion} {declarations} END_SCHEMA;"));
    let wanted = ["entity/tag", "attribute/tag.note/absent"].map(|name| format!("tags/derived/{name}/arm"));
    assert!(ids(&folder, &["--module", "tags"]).iter().all(|id| !wanted.contains(id)));

    let hosted = ["--module", "tags", "--schema", "host.exp"];
    assert!(wanted.iter().all(|id| ids(&folder, &hosted).contains(id)));
    folder.run(&[&["kit", "export", "--level", "arm", "--out", "kit"], &hosted[..]].concat()).expect_status(0);
    let input = folder.read("kit/inputs/tags-derived-entity-tag-arm.stp");
    assert!(input.contains("'PROTOCOL'") && input.contains("=CRATE();"), "{input}");
    folder.run(&["validate", "kit/inputs", "--schema", "host.exp"]).expect_status(0);
}

#[test]
fn a_member_that_only_a_host_completes_is_derived_in_the_host() {
    let folder = Folder::new();
    let entities = "ENTITY tag; item : tagged; END_ENTITY; ENTITY note; about : noted; END_ENTITY;";
    let open = "TYPE tagged = EXTENSIBLE SELECT; END_TYPE; TYPE noted = EXTENSIBLE SELECT; END_TYPE;
        TYPE noted_tag = SELECT BASED_ON noted WITH (tag); END_TYPE;";
    let closed =
        "TYPE tagged = SELECT (crate); END_TYPE; TYPE noted = SELECT (crate, tag); END_TYPE; ENTITY crate; END_ENTITY;";
    folder.write("tags/arm.exp", format!("SCHEMA tags_arm; {open} {entities} END_SCHEMA;"));
    folder.write("host.exp", format!("SCHEMA protocol; {closed} {entities} END_SCHEMA;"));
    let arguments = ["kit", "export", "--level", "arm", "--out", "kit", "--module", "tags", "--schema", "host.exp"];
    folder.run(&arguments).expect_status(0);
    let input = folder.read("kit/inputs/tags-derived-member-noted_tag-tag-arm.stp");
    assert!(input.contains("#1=CRATE();\n#2=TAG(#1);\n#3=NOTE(#2);"), "{input}");
}

#[test]
fn a_rule_that_an_entity_inherits_from_another_module_is_broken_too() {
    let folder = pegs();
    folder.write(
        "pins/arm.exp",
        "SCHEMA pins_arm; USE FROM pegs_arm; ENTITY pin SUBTYPE OF (peg); END_ENTITY; END_SCHEMA;",
    );
    let listed = ids(&folder, &["--module", "pins", "--schema", "pegs"]);
    assert!(listed.contains(&"pins/derived/imported/peg.wide/broken/arm".to_owned()), "{listed:?}");
}

#[test]
fn every_report_says_that_the_cases_are_derived() {
    let folder = pegs();
    assert!(folder.run(&["run", "--module", "pegs", "--out", "out"]).expect_status(0).stdout.contains(CAVEAT));
    assert!(folder.run(&["run", "--module", "pegs", "--list"]).stderr.contains(CAVEAT));
    assert!(
        folder.json("out/results.json")["cases"].as_array().unwrap().iter().all(|case| case["origin"] == "derived")
    );
    folder.run(&["report", "verify", "out"]).expect_status(0);
    folder.run(&["kit", "export", "--module", "pegs", "--out", "kit"]).expect_status(0);
    for report in ["out/junit.xml", "out/summary.md", "out/report.html", "kit/README.md"] {
        assert!(folder.read(report).contains(CAVEAT), "{report}");
    }
}

#[test]
fn nothing_is_derived_for_what_a_written_case_covers() {
    let folder = pegs();
    let case = "id = 'thin'\nclause = '4'\npurpose = 'Thin.'\narm = '#1=PEG(0.,1,2,$);'\nviolates = ['peg.wide']";
    folder.write("pegs/cases/pegs.toml", format!("format = 1\n[[case]]\n{case}"));
    let has = |arguments: &[&str]| {
        let listed = ids(&folder, &[&["--module", "pegs"], arguments].concat());
        ["thin", "derived/rule/peg.wide/broken", "derived/entity/peg"]
            .map(|it| listed.contains(&format!("pegs/{it}/arm")))
    };
    assert_eq!(has(&[]), [true, false, true]);
    assert_eq!(has(&["--cases", "written"]), [true, false, false]);
    assert_eq!(has(&["--cases", "derived"]), [false, true, true]);
    assert!(ids(&folder, &["--module", "1275"]).iter().all(|id| !id.contains("/derived/")));
}

#[test]
fn a_part_number_is_looked_up_in_the_schema_folders() {
    let folder = Folder::new();
    let schema = |name| format!("SCHEMA {name}; ENTITY of_{name}; END_ENTITY; END_SCHEMA;");
    // The name of a file is trusted before a slip in its remark.
    folder.write("all/10303-0901-arm-one.exp", format!("(* ISO/TS 10303-902 *) {}", schema("one_arm")));
    folder.write("all/two.exp", format!("(* ISO/TS 10303-902 *) {}", schema("two_mim")));
    folder.write("all/deep/903-three/arm.exp", schema("three"));
    folder.write("all/10303-0904-arm-four.exp", schema("four_arm"));
    folder.write("all/10303-0904-mim-four.exp", "SCHEMA four_mim; USE FROM missing_mim; END_SCHEMA;");
    for (part, expected) in
        [("901", "one_arm/arm"), ("902", "two_mim/mim"), ("903", "three/arm"), ("904", "four_arm/arm")]
    {
        let listed = ids(&folder, &["derived/entity/", "--module", part, "--schema", "all"]);
        assert_eq!(listed, [format!("{part}/derived/entity/of_{expected}")]);
    }
    assert!(folder.run(&["run", "--module", "904", "--schema", "all"]).stderr.contains("its mim is left out"));
    assert!(
        folder.run(&["run", "--module", "905", "--schema", "all"]).expect_status(2).stderr.contains("no module `905`")
    );
}
