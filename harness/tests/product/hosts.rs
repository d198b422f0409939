//! `--schema` as a host, with small schemas written here.

use serde_json::Value;

#[cfg(unix)]
use crate::support::failures;
use crate::support::{Folder, SMALL_SUITE};

const PEG: &str = "ENTITY peg; name : STRING; width : REAL; WHERE wr1 : width > 0; END_ENTITY;";

/// Has a rule of its own, and allows no peg named 'second'.
fn add_host(folder: &Folder, file: &str, name: &str) {
    let own = format!(
        "ENTITY licence; holder : STRING; END_ENTITY;
         RULE licensed FOR (licence); WHERE wr1 : SIZEOF(QUERY(l <* licence | l.holder = '{name}')) > 0; END_RULE;
         RULE no_second FOR (peg); WHERE wr1 : SIZEOF(QUERY(p <* peg | p.name = 'second')) = 0; END_RULE;"
    );
    folder.write(file, format!("SCHEMA {name};\n{PEG}\n{own}\nEND_SCHEMA;"));
}

fn with_host() -> Folder {
    let folder = Folder::new();
    folder.add_small_suite();
    add_host(&folder, "schemas/shop.exp", "shop");
    folder
}

fn run(folder: &Folder, arguments: &[&str], status: i32) -> Value {
    folder.run(&[&["run", "--module", SMALL_SUITE, "--out", "out"], arguments].concat()).expect_status(status);
    folder.json("out/results.json")
}

fn error(folder: &Folder, arguments: &[&str]) -> String {
    folder.run(&[&["run", "--module", SMALL_SUITE], arguments].concat()).expect_status(2).stderr
}

fn host_of(results: &Value) -> Option<&str> {
    results["suite"]["modules"][0]["hosts"]["mim"].as_str()
}

#[cfg(unix)]
fn write_claims(folder: &Folder, schema: &str) {
    let start = "[start]\ncommand = 'cp {input} {output}'";
    let claims = format!("format = 1\nproduct = 'p'\ncapabilities = ['round-trip']\nschema = {schema}\n{start}");
    folder.write("product/claims.toml", claims);
}

#[test]
fn cases_are_moved_into_the_host_or_do_not_apply() {
    let folder = with_host();
    let results = run(&folder, &["--schema", "schemas/shop.exp", "--capability", "validate"], 0);
    let cases = results["cases"].as_array().unwrap();
    let verdicts: Vec<_> =
        cases.iter().map(|case| (case["id"].as_str().unwrap(), case["verdict"].as_str().unwrap())).collect();
    assert_eq!(verdicts, [("small/bad/mim", "pass"), ("small/one/mim", "pass"), ("small/two/mim", "not_applicable")]);
    assert!(cases[2]["reason"].as_str().unwrap().contains("no_second.wr1"));

    let input = folder.read("out/inputs/small+one+mim.stp");
    assert!(input.contains("FILE_SCHEMA(('SHOP'))") && input.contains("=LICENCE('shop');"), "{input}");
    assert!(folder.read("out/report.html").contains("moved into shop"));
    folder.run(&["report", "verify", "out"]).expect_status(0);
}

#[test]
#[cfg(unix)]
fn outputs_are_judged_under_the_host() {
    let folder = with_host();
    let edited_by = |script: &str, status| {
        let command = format!("sh -c 'sed {script} \"$0\" > \"$1\"' {{input}} {{output}}");
        run(&folder, &["--schema", "schemas/shop.exp", "--exec", &command], status)
    };
    assert_eq!(edited_by("s/9001/7/", 0)["summary"]["pass"], 1);
    assert_eq!(failures(&edited_by("/LICENCE/d", 1)).len(), 1);
    assert!(failures(&edited_by("s/SHOP/SMALL_MIM/", 1))[0]["reason"].as_str().unwrap().contains("FILE_SCHEMA"));
}

#[test]
fn a_folder_gives_the_one_long_form_that_holds_the_module() {
    let folder = with_host();
    folder.write("schemas/other.exp", "SCHEMA other; ENTITY hole; END_ENTITY; END_SCHEMA;");
    assert_eq!(host_of(&run(&folder, &["--schema", "schemas"], 0)), Some("shop"));

    add_host(&folder, "schemas/yard.exp", "yard");
    let message = error(&folder, &["--schema", "schemas"]);
    assert!(message.contains("shop, yard") && message.contains("--schema"), "{message}");
    assert_eq!(host_of(&run(&folder, &["--schema", "schemas", "--schema", "schemas/yard.exp"], 0)), Some("yard"));
}

#[test]
fn a_schema_without_the_module_is_a_host_only_if_named_alone() {
    let folder = with_host();
    folder.write("others/other.exp", "SCHEMA other; ENTITY hole; END_ENTITY; END_SCHEMA;");
    assert_eq!(run(&folder, &["--schema", "others/other.exp"], 3)["summary"]["pass"], 0);
    let finished = folder.run(&["run", "--module", SMALL_SUITE, "--schema", "others"]).expect_status(0);
    assert!(finished.stderr.contains("own schemas"), "{}", finished.stderr);
}

#[test]
fn a_schema_that_the_module_imports_is_no_host() {
    let folder = with_host();
    folder.write("small/mim.exp", "SCHEMA small_mim; USE FROM pegs; END_SCHEMA;");
    folder.write("imports/pegs.exp", format!("SCHEMA pegs; {PEG} END_SCHEMA;"));
    assert_eq!(host_of(&run(&folder, &["--schema", "imports/pegs.exp"], 0)), None);
    assert_eq!(host_of(&run(&folder, &["--schema", "imports", "--schema", "schemas/shop.exp"], 0)), Some("shop"));

    add_host(&folder, "imports/shop.exp", "shop");
    add_host(&folder, "imports/yard.exp", "yard");
    assert_eq!(host_of(&run(&folder, &["--schema", "imports"], 0)), None);
}

#[test]
fn the_default_folders_give_no_host_unasked() {
    let folder = with_host();
    let mut command = folder.command(&["run", "--module", SMALL_SUITE, "--out", "out"]);
    crate::support::Finished::of(command.env("STEPCONFORM_SCHEMAS", "schemas")).expect_status(0);
    assert_eq!(host_of(&folder.json("out/results.json")), None);
}

#[test]
#[cfg(unix)]
fn the_claims_name_the_host_by_name_or_by_file() {
    let folder = with_host();
    add_host(&folder, "schemas/yard.exp", "yard");
    write_claims(&folder, "'YARD'");
    assert_eq!(host_of(&run(&folder, &["--impl", "product/claims.toml", "--schema", "schemas"], 0)), Some("yard"));
    folder.run(&["report", "verify", "out"]).expect_status(0);
    assert!(error(&folder, &["--impl", "product/claims.toml"]).contains("--schema"));

    write_claims(&folder, "['../schemas/shop.exp']");
    assert_eq!(host_of(&run(&folder, &["--impl", "product/claims.toml"], 0)), Some("shop"));
    folder.run(&["report", "verify", "out"]).expect_status(0);
    write_claims(&folder, "'missing.exp'");
    assert!(error(&folder, &["--impl", "product/claims.toml"]).contains("claims.toml:4: `schema`"));
}

#[test]
#[cfg(unix)]
fn generated_files_are_moved_and_shrunk_within_the_host() {
    let folder = with_host();
    let fuzz = |command: &str, status| {
        let sources = ["--module", SMALL_SUITE, "--schema", "schemas/shop.exp"];
        let arguments = ["--runs", "20", "--max-failures", "1", "--exec", command, "--out", "found"];
        folder.run(&[&["fuzz"], &sources[..], &arguments].concat()).expect_status(status);
    };
    fuzz("cp {input} {output}", 0);
    fuzz("false {input}", 1);
    let failure = std::fs::read_dir(folder.path().join("found/failures")).unwrap().next().unwrap().unwrap();
    let input = failure.path().join("input.stp");
    assert!(std::fs::read_to_string(&input).unwrap().contains("=LICENCE('shop');"));
    folder.run(&["validate", "--strict", "--schema", "schemas/shop.exp", input.to_str().unwrap()]).expect_status(0);
}

#[test]
#[cfg(unix)]
fn a_replayed_file_of_a_shared_host_belongs_to_the_module_with_its_entities() {
    const HOLE: &str = "ENTITY hole; depth : REAL; END_ENTITY;";
    let folder = Folder::new();
    folder.add_small_suite();
    folder.write("holes/module.toml", "format = 1\npart = 'holes'\nname = 'Holes'");
    folder.write("holes/mim.exp", format!("SCHEMA holes_mim; {HOLE} END_SCHEMA;"));
    folder.write("both.exp", format!("SCHEMA both; {PEG} {HOLE} END_SCHEMA;"));
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('BOTH'));";
    for (record, module) in [("PEG('a',1.)", SMALL_SUITE), ("HOLE(1.)", "holes")] {
        folder.write(
            "saved.stp",
            format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;#1={record};ENDSEC;END-ISO-10303-21;"),
        );
        let sources = ["fuzz", "--module", SMALL_SUITE, "--module", "holes", "--schema", "both.exp"];
        let arguments = ["--exec", "false", "--replay", "saved.stp", "--out", "found"];
        folder.run(&[&sources[..], &arguments].concat()).expect_status(1);
        assert_eq!(folder.json("found/campaign.json")["failures"][0]["module"], module);
    }
}

#[test]
fn a_kit_holds_the_moved_cases_and_is_graded_under_the_host() {
    let folder = with_host();
    folder.run(&["kit", "export", "--module", SMALL_SUITE, "--schema", "schemas", "--out", "kit"]).expect_status(0);
    assert_eq!(std::fs::read_dir(folder.path().join("kit/inputs")).unwrap().count(), 1);
    let input = folder.read("kit/inputs/small-one-mim.stp");
    folder.write("kit/outputs/small-one-mim.stp", &input);
    folder.run(&["kit", "grade", "kit"]).expect_status(0);
    folder.write("kit/outputs/small-one-mim.stp", input.replace("'shop'", "'yard'"));
    folder.run(&["kit", "grade", "kit"]).expect_status(1);
}
