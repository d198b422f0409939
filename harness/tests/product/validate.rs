//! `stepconform validate`: choosing the schema, the inputs, and what is printed.

use serde_json::{Value, json};

use crate::constraints::exchange_file;
use crate::support::{Finished, Folder};

const PEGS: &str = "SCHEMA pegs_lf; ENTITY peg; width : INTEGER; WHERE wr1 : width > 0; END_ENTITY; END_SCHEMA;";
const CHAIN: &str = "SCHEMA chain; ENTITY link; next : OPTIONAL link; DERIVE rest : INTEGER := NVL(next.rest, 0) + 1;
    WHERE wr1 : rest > 2; END_ENTITY; END_SCHEMA;";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("schemas/deep/pegs.EXP", PEGS);
    folder.write("schemas/broken.exp", "SCHEMA broken;\nENTITY e; x : nowhere; END_ENTITY; END_SCHEMA;");
    folder.write("good.stp", exchange_file("'PEGS_LF'", "#1=PEG(1);"));
    folder.write(
        "bad.stp",
        exchange_file("'PEGS_LF'", &(1..=5).map(|name| format!("#{name}=PEG(0);\n")).collect::<String>()),
    );
    folder.write("unknown.stp", exchange_file("'UNKNOWN'", "#1=PEG(1);"));
    folder
}

fn validate_text(folder: &Folder, text: &str, arguments: &[&str]) -> Finished {
    folder.write("input.stp", text);
    folder.run(&[&["validate", "input.stp", "--format", "json"], arguments].concat())
}

#[test]
fn json_has_the_fields_of_the_interface() {
    let result =
        folder().run(&["validate", "bad.stp", "--schema", "schemas", "--format", "json"]).expect_status(1).json();
    for (field, value) in [
        ("file", json!("bad.stp")),
        ("schema", json!("pegs_lf")),
        ("verdict", json!("nonconforming")),
        ("instances", json!(5)),
    ] {
        assert_eq!(result[field], value);
    }
    assert_eq!((&result["warnings"], &result["unevaluated"]), (&json!([]), &json!([])));
    let second = &result["findings"][1];
    assert_eq!(
        json!(["kind", "constraint", "instance", "line", "column"].map(|field| &second[field])),
        json!(["where", "peg.wr1", 2, 9, 1])
    );
}

#[test]
fn of_several_files_the_gravest_status_wins() {
    let folder = folder();
    let run = |files: &[&str]| folder.run(&[&["validate", "--schema", "schemas", "--format", "json"], files].concat());
    run(&["good.stp"]).expect_status(0);
    run(&["unknown.stp", "good.stp"]).expect_status(3);
    run(&["bad.stp", "unknown.stp"]).expect_status(1);
    let finished = run(&["missing.stp", "bad.stp"]).expect_status(2);
    assert!(finished.stderr.contains("missing.stp") && finished.json()["file"] == "bad.stp");
    let files: Vec<Value> =
        run(&["."]).stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["file"].take()).collect();
    assert_eq!(files, ["bad", "good", "unknown"].map(|name| format!(".{}{name}.stp", std::path::MAIN_SEPARATOR)));
    assert!(run(&["schemas"]).expect_status(2).stderr.contains("no exchange file"));
}

#[test]
fn file_schema_is_read_as_exporters_write_it() {
    let folder = folder();
    for (names, warnings) in [
        ("'pegs_lf { 1 0 10303 999 1 }'", 0),
        ("'PEGS_LF{ iso standard 10303 part(999) }'", 0),
        ("'PEGS_LF. {1 0}'", 1),
        ("'PEGS'", 1),
    ] {
        let result = validate_text(&folder, &exchange_file(names, "#1=PEG(1);"), &["--schema", "schemas"])
            .expect_status(0)
            .json();
        assert_eq!(
            (&result["schema"], result["warnings"].as_array().unwrap().len()),
            (&json!("pegs_lf"), warnings),
            "{names}"
        );
    }
}

#[test]
fn a_second_schema_that_is_not_at_hand_leaves_the_file_inconclusive() {
    for (names, records) in [("'OTHER','PEGS_LF'", "#1=PEG(1);"), ("'PEGS_LF','OTHER'", "#1=HOLE();")] {
        let run = validate_text(&folder(), &exchange_file(names, records), &["--schema", "schemas"]).expect_status(3);
        assert!(run.json()["unevaluated"][0]["reason"].as_str().unwrap().contains("also names other"), "{run:?}");
    }
}

#[test]
fn each_section_is_held_to_its_own_schema() {
    let folder = folder();
    folder.write("schemas/chain.exp", CHAIN);
    // Where the section's schema is missing, its PEG may be any entity. The schema CHAIN is known to have none.
    for (second, status, findings) in [("OTHER", 3, 0), ("CHAIN", 1, 1)] {
        let records = format!("#1=PEG(1);ENDSEC;DATA('b',('{second}'));#2=PEG('wide',0);");
        let text = exchange_file(&format!("'PEGS_LF','{second}'"), &records).replace("2;1", "3;1");
        let text = text.replace("DATA;", "DATA('a',('PEGS_LF'));");
        let result = validate_text(&folder, &text, &["--schema", "schemas", "--strict"]).expect_status(status).json();
        let found = result["findings"].as_array().unwrap();
        assert!(found.len() == findings && found.iter().all(|it| it["kind"] == "entity"), "{result}");
    }
}

#[test]
fn only_a_protocols_whole_name_or_part_number_brings_the_modules_rules() {
    for (name, status) in [
        ("AUTOMOTIVE_DESIGN_OF_OURS", 3),
        ("HOUSE_MIM", 3),
        ("ISO_10303_LIKE", 3),
        ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF", 1),
        ("DRAFT { 1 0 10303 214 1 }", 1),
    ] {
        let text = exchange_file(&format!("'{name}'"), "#1=APPLICATION_CONTEXT('a','b','c');");
        validate_text(&Folder::new(), &text, &[]).expect_status(status);
    }
}

#[test]
fn an_instance_of_an_abstract_entity_is_still_held_to_its_rules() {
    let folder = folder();
    folder.write("abstract.exp", PEGS.replace("ENTITY peg;", "ENTITY peg ABSTRACT;"));
    let result =
        validate_text(&folder, &exchange_file("'PEGS_LF'", "#1=PEG(0);"), &["--schema", "abstract.exp"]).json();
    let kinds: Vec<_> = result["findings"].as_array().unwrap().iter().map(|finding| &finding["kind"]).collect();
    assert_eq!(kinds, ["entity", "where"]);
}

#[cfg(unix)]
#[test]
fn a_folder_search_follows_links_and_reports_those_that_lead_nowhere() {
    let folder = folder();
    folder.write("elsewhere/bad.stp", folder.read("bad.stp"));
    folder.write("parts/good.stp", folder.read("good.stp"));
    let link = |target: &str, name: &str| std::os::unix::fs::symlink(target, folder.path().join(name)).unwrap();
    let run = || folder.run(&["validate", "parts", "--schema", "schemas", "--format", "json"]);
    link(".", "parts/loop");
    link("gone.txt", "parts/notes.txt");
    assert_eq!(run().expect_status(0).stdout.lines().count(), 1);
    link("../elsewhere", "parts/linked");
    assert!(run().expect_status(1).stdout.contains("parts/linked/bad.stp"));
    link("gone.stp", "parts/dangling.stp");
    let finished = run().expect_status(2);
    assert!(finished.stderr.contains("dangling.stp: the link to gone.stp"), "{finished:?}");
    assert_eq!(finished.stdout.lines().count(), 2);
}

#[test]
fn one_schema_in_one_file_is_used_whatever_the_header_says() {
    let folder = folder();
    let arguments = ["validate", "unknown.stp", "--schema", "schemas/deep/pegs.EXP", "--format", "json"];
    assert_eq!(folder.run(&arguments).expect_status(0).json()["warnings"][0]["kind"], "header");
    assert_eq!(
        folder.run(&[&arguments[..], &["--strict"]].concat()).expect_status(1).json()["findings"][0]["kind"],
        "header"
    );
}

#[test]
fn of_two_schemas_with_one_name_the_first_is_used_and_named() {
    let folder = folder();
    let run = || folder.run(&["validate", "bad.stp", "--schema", "schemas"]);
    assert_eq!(run().expect_status(1).stderr, "");
    folder.write("schemas/a.exp", PEGS.replace("> 0", ">= 0"));
    let note = run().expect_status(0).stderr;
    assert!(note.contains("a.exp") && note.contains("pegs.EXP"), "{note}");
}

#[test]
fn the_environment_names_folders_and_a_broken_schema_stops_only_its_own_files() {
    let folder = folder();
    Finished::of(folder.command(&["validate", "bad.stp"]).env("STEPCONFORM_SCHEMAS", "schemas")).expect_status(1);
    let finished = validate_text(&folder, &exchange_file("'BROKEN'", ""), &["--schema", "schemas"]).expect_status(2);
    assert!(finished.stderr.contains("broken.exp:2:15") && finished.stderr.contains("nowhere"), "{finished:?}");
}

#[test]
fn without_the_protocols_schema_the_modules_rules_are_checked_and_nothing_else_alarms() {
    let known = "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('p','',$,(#2));
        #4=PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE('',$,#3,.MADE.);#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'');
        #6=PRODUCT_DEFINITION_FORMATION('2',$,#3);#7=PRODUCT_DEFINITION('',$,#6,#5);#8=PRODUCT_DEFINITION('',$,#4,#5);
        #9=CARTESIAN_POINT('',(0.,0.,0.));#10=VERTEX_POINT('',#9);#11=ID_ATTRIBUTE('x',#3);#12=CALENDAR_DATE(0,1,1);";
    let folder = Folder::new();
    let result = validate_text(&folder, &exchange_file("'AUTOMOTIVE_DESIGN'", known), &[]).expect_status(3).json();
    let reason = result["unevaluated"][0]["reason"].as_str().unwrap();
    assert!(
        reason.contains("vertex_point") && reason.contains("--schema") && reason.contains("install ap214e3"),
        "{reason}"
    );
    let replaced = format!("{known}#20=PRODUCT_DEFINITION_RELATIONSHIP('r','definition replacement',$,#7,#7);");
    let result = validate_text(&folder, &exchange_file("'AUTOMOTIVE_DESIGN'", &replaced), &[]).expect_status(1).json();
    assert_eq!(
        result["findings"][0]["constraint"],
        "product_definition_replacement_requires_effectivity_assignment.wr1"
    );
    assert_eq!(result["findings"].as_array().unwrap().len(), 1);
}

#[test]
fn people_get_findings_in_groups() {
    let folder = folder();
    let short = folder.run(&["validate", "bad.stp", "--schema", "schemas"]).expect_status(1).stdout;
    for part in [
        "where peg.wr1: 5 findings",
        "bad.stp:8:1: #1: the width of this peg must be greater than 0, but is 0",
        "8 | #1=PEG(0);",
        "2 more (#4, #5)",
    ] {
        assert!(short.contains(part), "{short}");
    }
    let explained = folder.run(&["validate", "bad.stp", "--schema", "schemas", "--explain"]).stdout;
    for part in ["rule: width > 0", "`width > 0` is FALSE"] {
        assert!(explained.contains(part) && !short.contains(part), "{explained}");
    }
    assert!(folder.run(&["validate", "bad.stp", "--schema", "schemas", "--all"]).stdout.contains("#5=PEG(0);"));
    folder.run(&["validate", "bad.stp", "--schema", "schemas", "--no-rules"]).expect_status(3);
}

#[test]
fn a_long_chain_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.write("chain.exp", CHAIN);
    let links: String = (1..5_000).map(|name| format!("#{name}=LINK(#{});\n", name + 1)).collect();
    let text = exchange_file("'CHAIN'", &format!("{links}#5000=LINK($);"));
    let [one, four] = ["1", "4"]
        .map(|jobs| validate_text(&folder, &text, &["--schema", "chain.exp", "--jobs", jobs]).expect_status(1));
    assert_eq!(one.stdout, four.stdout);
    let instances: Vec<_> =
        one.json()["findings"].as_array().unwrap().iter().map(|finding| finding["instance"].clone()).collect();
    assert_eq!(instances, [4999, 5000]);
}

#[test]
fn a_chain_deeper_than_the_limit_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.write("chain.exp", CHAIN);
    let links: String = (2..25_000).map(|name| format!("#{name}=LINK(#{});\n", name - 1)).collect();
    let text = exchange_file("'CHAIN'", &format!("#1=LINK($);{links}"));
    let [one, many] = ["1", "16"].map(|jobs| validate_text(&folder, &text, &["--schema", "chain.exp", "--jobs", jobs]));
    assert_eq!(one.expect_status(1).stdout, many.stdout);
}

#[test]
fn what_is_no_exchange_file_lacks_no_schema() {
    let result = validate_text(&Folder::new(), "solid cube", &[]).expect_status(1).json();
    assert_eq!((&result["findings"][0]["kind"], &result["unevaluated"]), (&json!("syntax"), &json!([])));
}

#[test]
fn a_signature_is_not_verified_and_so_leaves_the_file_inconclusive() {
    let text = exchange_file("'PEGS_LF'", "#1=PEG(1);").replace("2;1", "4;1");
    validate_text(&folder(), &text, &["--schema", "schemas"]).expect_status(0);
    let signed = format!("{text}SIGNATURE\nZw==\nENDSEC;\n");
    let result = validate_text(&folder(), &signed, &["--schema", "schemas"]).expect_status(3).json();
    assert!(result["unevaluated"][0]["reason"].as_str().unwrap().contains("not verified"));
}
