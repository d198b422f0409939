//! `stepconform schemas`, and how the other commands choose among what it stores.
//!
//! A download succeeds only with the official bytes, so `tests/official/store.rs` tests that.

use serde_json::{Value, json};

use crate::constraints::exchange_file;
use crate::server::{Server, response};
use crate::support::{Finished, Folder, HOME};

const AP242: &str = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF";
const DOCUMENTS: [&str; 4] = ["N8324", "N10517", "N10962", "N11521"];

fn pegs(name: &str, rule: &str) -> String {
    format!("SCHEMA {name}; ENTITY peg; width : INTEGER; WHERE wr1 : {rule}; END_ENTITY; END_SCHEMA;")
}

/// Writes `editions/N.exp`, in which a peg must have the width N. From edition 2 on there are also holes.
fn with_editions() -> Folder {
    let folder = Folder::new();
    for (edition, document) in (1..).zip(DOCUMENTS) {
        let hole = if edition > 1 { "ENTITY hole; END_ENTITY; END_SCHEMA;" } else { "END_SCHEMA;" };
        let schema = pegs(AP242, &format!("width = {edition}")).replace("END_SCHEMA;", hole);
        folder.write(&format!("editions/{edition}.exp"), format!("(* WG12 {document}, after N8324 *)\n{schema}"));
    }
    folder
}

fn ap242(version: u8) -> String {
    format!("{AP242} {{ 1 0 10303 442 {version} 1 4 }}")
}

fn validate(folder: &Folder, schema: &str, data: &str, arguments: &[&str]) -> Finished {
    folder.write("input.stp", exchange_file(&format!("'{schema}'"), data));
    folder.run(&[&["validate", "input.stp", "--format", "json"], arguments].concat())
}

fn stored(folder: &Folder) -> Vec<Value> {
    folder.run(&["schemas", "list", "--format", "json"]).expect_status(0).json()["stored"].as_array().unwrap().clone()
}

fn files_in_store(folder: &Folder) -> usize {
    std::fs::read_dir(folder.path().join(HOME).join("schemas")).map_or(0, Iterator::count)
}

#[track_caller]
fn only_warning(run: &Finished) -> String {
    let warnings = &run.json()["warnings"];
    assert_eq!(warnings.as_array().unwrap().len(), 1, "{warnings}");
    warnings[0]["message"].as_str().unwrap().to_owned()
}

#[test]
fn an_added_schema_is_used_until_it_is_removed() {
    let folder = Folder::new();
    let original = folder.write("mine/pegs.exp", pegs("Pegs", "width > 0"));
    folder.write("mine/short-names.txt", "peg PG");
    folder.run(&["schemas", "add", "mine"]).expect_status(0);
    std::fs::remove_file(original).unwrap();
    assert_eq!(stored(&folder)[0]["schemas"], json!(["pegs"]));
    validate(&folder, "PEGS", "#1=PG(1);", &[]).expect_status(0);
    validate(&folder, "PEGS", "#1=PEG(0);", &[]).expect_status(1);
    // The only stored schema is not forced on a file, as the only `--schema` is.
    validate(&folder, "OTHER", "#1=PEG(0);", &[]).expect_status(3);
    folder.run(&["schemas", "remove", "pegs", "misspelt"]).expect_status(2);
    folder.run(&["schemas", "remove", "PEGS"]).expect_status(0);
    validate(&folder, "PEGS", "#1=PEG(0);", &[]).expect_status(3);
    assert_eq!(files_in_store(&folder), 0);
}

#[test]
fn the_store_is_searched_last_and_a_new_file_replaces_the_old() {
    let folder = Folder::new();
    folder.write("strict/pegs.exp", pegs("pegs", "width > 5"));
    folder.write("lax/pegs.exp", pegs("pegs", "width > 0"));
    folder.run(&["schemas", "add", "strict"]).expect_status(0);
    validate(&folder, "PEGS", "#1=PEG(1);", &[]).expect_status(1);
    assert_eq!(validate(&folder, "PEGS", "#1=PEG(1);", &["--schema", "lax"]).expect_status(0).stderr, "");
    Finished::of(folder.command(&["validate", "input.stp"]).env("STEPCONFORM_SCHEMAS", "lax")).expect_status(0);
    assert!(folder.run(&["schemas", "add", "lax"]).expect_status(0).stdout.starts_with("replaced pegs"));
    validate(&folder, "PEGS", "#1=PEG(1);", &[]).expect_status(0);
    assert_eq!(files_in_store(&folder), 2);
}

#[test]
fn other_commands_find_imports_and_modules_in_the_store() {
    let folder = Folder::new();
    folder.write("modules/1999/mim.exp", pegs("pegs_mim", "width > 0"));
    folder.write("board.exp", "SCHEMA board; USE FROM pegs_mim; END_SCHEMA;");
    folder.run(&["lint", "board.exp"]).expect_status(1);
    folder.run(&["schemas", "add", "modules"]).expect_status(0);
    folder.run(&["lint", "board.exp"]).expect_status(0);
    folder.run(&["generate", "--module", "1999", "--count", "1", "--out", "out"]).expect_status(0);
}

#[test]
fn the_store_gives_a_host_only_if_the_claims_name_it() {
    let folder = Folder::new();
    folder.add_small_suite();
    folder.write("large.exp", folder.read("small/mim.exp").replace("small_mim", "large_mim_lf"));
    let start = "[start]\ncommand = 'never started'";
    folder.write(
        "impl.toml",
        format!("format = 1\nproduct = 'p'\ncapabilities = ['read']\nschema = 'large_mim_lf'\n{start}"),
    );
    let claimed = ["run", "--module", "small", "--impl", "impl.toml", "--list"];
    assert!(folder.run(&claimed).expect_status(2).stderr.contains("stepconform schemas add"));
    folder.run(&["schemas", "add", "large.exp"]).expect_status(0);
    folder.run(&claimed).expect_status(0);
    folder.run(&["run", "--module", "small", "--out", "out"]).expect_status(0);
    assert!(!folder.read("out/results.json").contains("large_mim_lf"));
}

#[test]
fn a_broken_file_is_refused_and_the_others_are_stored() {
    let folder = Folder::new();
    folder.write("mine/broken.exp", "SCHEMA broken;\nENTITY ; END_SCHEMA;");
    folder.write("mine/empty.exp", "");
    folder.write("mine/pegs.exp", pegs("pegs", "TRUE"));
    let errors = folder.run(&["schemas", "add", "mine", "absent.exp"]).expect_status(2).stderr;
    assert!(["broken.exp:2:", "empty.exp", "absent.exp"].iter().all(|name| errors.contains(name)), "{errors}");
    assert_eq!(stored(&folder).len(), 1);
}

#[test]
fn a_changed_file_is_noticed_and_its_message_repairs_it() {
    let folder = Folder::new();
    folder.write("pegs.exp", pegs("pegs", "width > 0"));
    folder.run(&["schemas", "add", "pegs.exp"]).expect_status(0);
    std::fs::write(stored(&folder)[0]["path"].as_str().unwrap(), pegs("pegs", "TRUE")).unwrap();
    assert!(validate(&folder, "PEGS", "#1=PEG(0);", &[]).expect_status(2).stderr.contains("stepconform schemas add"));
    folder.run(&["schemas", "add", "pegs.exp"]).expect_status(0);
    validate(&folder, "PEGS", "#1=PEG(0);", &[]).expect_status(1);
}

#[test]
fn a_newer_entry_is_left_alone_and_a_damaged_one_can_be_removed() {
    let folder = Folder::new();
    folder.write("pegs.exp", pegs("pegs", "TRUE"));
    let (entry, newer) = (format!("{HOME}/schemas/pegs.json"), r#"{"format": 2}"#);
    folder.write(&entry, newer);
    assert!(validate(&folder, "PEGS", "#1=PEG(0);", &[]).expect_status(3).stderr.contains("update stepconform"));
    for arguments in [&["schemas", "add", "pegs.exp"][..], &["schemas", "remove", "pegs"], &["schemas", "list"]] {
        assert!(folder.run(arguments).expect_status(2).stderr.contains("update stepconform"));
    }
    assert_eq!(folder.read(&entry), newer);
    let outside = json!({"format": 1, "file": "../../pegs.exp", "schemas": [], "sha256": "", "source": ""});
    folder.write(&entry, outside.to_string());
    assert!(folder.run(&["schemas", "list"]).expect_status(2).stderr.contains("damaged"));
    folder.run(&["schemas", "remove", "pegs"]).expect_status(0);
    assert!(stored(&folder).is_empty() && folder.path().join("pegs.exp").exists());
}

#[test]
#[cfg(unix)]
fn the_store_is_in_the_data_folder_by_default() {
    let folder = Folder::new();
    folder.write("pegs.exp", pegs("pegs", "TRUE"));
    let mut add = folder.command(&["schemas", "add", "pegs.exp"]);
    add.env_remove("STEPCONFORM_HOME").env_remove("XDG_DATA_HOME").env("HOME", folder.path());
    Finished::of(&mut add).expect_status(0);
    assert_eq!(folder.json(".local/share/stepconform/schemas/pegs.json")["format"], 1);
}

#[test]
fn the_message_of_a_missing_schema_has_the_command() {
    let folder = Folder::new();
    for (schema, command) in [
        ("AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }", "install ap214e3`"),
        ("config_control_design", "install ap203e1`"),
        ("CONFIGURATION_CONTROL_3D_DESIGN_ED2_MIM_LF { 1 0 10303 403 1 1 4}", "install ap203e2`"),
        (&ap242(3), "install ap242e2`"),
        (AP242, "install ap242e4`"),
        ("IFC4", "install ifc4`"),
        ("IFC4X3", "add "),
    ] {
        let output = validate(&folder, schema, "#1=PEG(1);", &[]).expect_status(3).stdout;
        assert!(output.contains(&format!("`stepconform schemas {command}")), "{output}");
    }
}

#[test]
fn the_header_picks_the_edition() {
    let folder = with_editions();
    let check_each_version = |arguments: &[&str]| {
        for (version, edition) in [(1, 1), (2, 2), (3, 2), (4, 3), (5, 4), (7, 4)] {
            let run = validate(&folder, &ap242(version), &format!("#1=PEG({edition});"), arguments).expect_status(0);
            assert_eq!((&run.json()["warnings"], run.stderr.as_str()), (&json!([]), ""));
        }
    };
    check_each_version(&["--schema", "editions"]);
    folder.run(&["schemas", "add", "editions"]).expect_status(0);
    check_each_version(&[]);
    assert!(validate(&folder, AP242, "#1=PEG(4);", &[]).expect_status(0).stderr.contains("declares it too"));
    assert!(only_warning(&validate(&folder, &ap242(9), "#1=PEG(4);", &[]).expect_status(0)).contains("version 9"));
    let sole = validate(&folder, &ap242(4), "#1=PEG(1);", &["--schema", "editions/1.exp"]).expect_status(0);
    assert!(only_warning(&sole).contains("names edition 3"));
}

#[test]
fn another_edition_is_named_and_raises_no_alarm_for_what_it_lacks() {
    let folder = with_editions();
    folder.run(&["schemas", "add", "editions/1.exp"]).expect_status(0);
    let warning = only_warning(&validate(&folder, &ap242(3), "#1=PEG(1);", &["--strict"]).expect_status(0));
    assert!(["names edition 2", "against edition 1", "install ap242e2`"].iter().all(|words| warning.contains(words)));
    validate(&folder, &ap242(3), "#1=HOLE();", &[]).expect_status(3);
    validate(&folder, &ap242(1), "#1=HOLE();", &[]).expect_status(1);
    folder.run(&["schemas", "add", "editions/3.exp", "editions/4.exp"]).expect_status(0);
    assert!(only_warning(&validate(&folder, &ap242(3), "#1=PEG(3);", &[]).expect_status(0)).contains("edition 3"));
}

#[test]
fn an_addendum_of_ifc_stands_for_its_release_only() {
    let folder = Folder::new();
    folder.write("ifc.exp", pegs("IFC4X3_ADD2", "width > 0"));
    folder.run(&["schemas", "add", "ifc.exp"]).expect_status(0);
    let warning = only_warning(&validate(&folder, "IFC4X3", "#1=PEG(0);", &[]).expect_status(1));
    assert!(warning.contains("names IFC4X3,") && warning.contains("IFC4X3_ADD2"), "{warning}");
    validate(&folder, "IFC4", "#1=PEG(0);", &[]).expect_status(3);
}

#[test]
fn a_failed_download_stores_nothing_and_says_why() {
    let schema = pegs("automotive_design", "TRUE");
    for (answer, cause) in [
        (response("200 OK", schema.len(), schema.as_bytes()), "wrong hash"),
        (response("200 OK", 2 * schema.len(), schema.as_bytes()), "cut short"),
        (response("404 Not Found", 0, b""), "404"),
        (Vec::new(), "no answer"),
    ] {
        let (folder, server) = (Folder::new(), Server::start(move |_| answer.clone()));
        let errors = Finished::of(&mut server.install(&folder, &["ifc4", "ap214"])).expect_status(2).stderr;
        assert_eq!(errors.lines().filter(|line| line.contains(cause)).count(), 2, "{errors}");
        let path = "/stepcode/stepcode/c0d3fac5f73b4ee8cea9c893c26a1f4d1d932aab/data/ap214e3/AP214E3_2010.exp";
        assert_eq!(server.requests()[0], path);
        assert_eq!(files_in_store(&folder), 0);
    }
}

#[test]
fn a_proxy_is_asked_in_place_of_the_server() {
    let [server, proxy] = [(); 2].map(|()| Server::start(|_| response("403 Forbidden", 0, b"")));
    let folder = Folder::new();
    Finished::of(server.install(&folder, &["ap214"]).env("HTTP_PROXY", &proxy.address)).expect_status(2);
    assert!(server.requests().is_empty());
    assert!(proxy.requests()[0].contains(server.address.trim_start_matches("http://")));
}

#[test]
fn install_asks_for_nothing_unknown_and_keeps_the_users_own_file() {
    let (folder, server) = (Folder::new(), Server::start(|_| response("404 Not Found", 0, b"")));
    assert!(Finished::of(&mut server.install(&folder, &["ap214", "ap999"])).expect_status(2).stderr.contains("ap999"));
    folder.write("ifc4.exp", pegs("IFC4", "TRUE"));
    folder.run(&["schemas", "add", "ifc4.exp"]).expect_status(0);
    assert!(Finished::of(&mut server.install(&folder, &["ifc4"])).expect_status(0).stdout.starts_with("kept"));
    assert!(server.requests().is_empty());
}
