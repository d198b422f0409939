//! `validate` as a step of a build: the order of findings, `--ignore`, the baseline and `stepconform.toml`.

use serde_json::{Value, json};

use crate::constraints::exchange_file;
use crate::support::{Finished, Folder};

const PEGS: &str = "SCHEMA pegs; ENTITY peg; name : STRING; width : REAL; next : OPTIONAL peg;
    WHERE wide : width > 0; named : name <> ''; END_ENTITY; END_SCHEMA;";
const TWO_THIN: &str = "#1=PEG('left',-1.,$);\n#2=PEG('left',-2.,#1);\n#3=PEG('right',1.,$);";
const BASELINE: [&str; 2] = ["--baseline", "ci/baseline.json"];

/// The schema `pegs.exp`, and a folder `exports` in which `a.stp` breaks `peg.wide` twice and `b.stp` conforms.
pub fn project() -> Folder {
    let folder = Folder::new();
    folder.write("pegs.exp", PEGS);
    export(&folder, "a", TWO_THIN);
    export(&folder, "b", "#1=PEG('left',1.,$);");
    folder
}

pub fn export(folder: &Folder, name: &str, records: &str) {
    folder.write(&format!("exports/{name}.stp"), exchange_file("'PEGS'", records));
}

pub fn validate(folder: &Folder, input: &str, arguments: &[&str]) -> Finished {
    folder.run(&[&["validate", input, "--schema", "pegs.exp"], arguments].concat())
}

fn json_of_a(folder: &Folder, arguments: &[&str], status: i32) -> Value {
    validate(folder, "exports/a.stp", &[arguments, &["--format", "json"]].concat()).expect_status(status).json()
}

fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

fn with_baseline() -> Folder {
    let folder = project();
    validate(&folder, "exports", &[&BASELINE[..], &["--write-baseline"]].concat()).expect_status(0);
    folder
}

fn run_in(folder: &Folder, below: &str, arguments: &[&str]) -> Finished {
    Finished::of(folder.command(arguments).current_dir(folder.path().join(below)))
}

#[test]
fn the_most_harmful_findings_come_first_and_a_folder_ends_with_a_summary() {
    let folder = project();
    export(&folder, "a", "#1=PEG('a',-1.,$);\n#2=PEG('b',$,$);\n#3=PEG('c',1.,#9);\n#4=PEG(;");
    let text = validate(&folder, "exports/a.stp", &[]).expect_status(1).stdout;
    let headings = text.lines().filter(|line| line.ends_with("1 finding"));
    let kinds: Vec<_> = headings.filter_map(|line| line.split([' ', ':']).next()).collect();
    assert_eq!(kinds, ["syntax", "reference", "attribute", "where"]);
    assert_eq!(each(&json_of_a(&folder, &[], 1)["findings"], "instance"), json!([1, 2, 3, 4]));
    export(&folder, "c", TWO_THIN);
    folder.write("exports/d.stp", [0x1f, 0x8b]);
    let output = validate(&folder, "exports", &[]).expect_status(2).stdout;
    let summary = output.split_once("Summary by rule").unwrap().1;
    let rows: Vec<_> = summary.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect();
    assert_eq!(rows[2..6], ["1 1 syntax", "1 1 reference", "1 1 peg.width", "3 2 peg.wide"]);
    assert!(rows[6].starts_with("unreadable") && rows[6].contains("d.stp"), "{summary}");
    assert_eq!(rows[7..], ["4 files: 1 unreadable, 2 failed, 1 passed"]);
}

#[test]
fn ignored_findings_are_accepted_and_the_verdict_stays() {
    let folder = project();
    for name in ["peg.wide", "PEG.Wide", "peg"] {
        let result = json_of_a(&folder, &["--ignore", name], 0);
        assert_eq!((&result["verdict"], &result["findings"]), (&json!("nonconforming"), &json!([])));
        assert_eq!(each(&result["accepted"], "instance"), json!([1, 2]));
    }
    for name in ["peg.named", "pe", "peg.wid"] {
        assert_eq!(json_of_a(&folder, &["--ignore", name], 1)["accepted"], json!([]));
    }
    assert!(validate(&folder, "exports", &["--ignore", "peg.wid"]).stderr.contains("did you mean peg.wide?"));
}

#[test]
fn accepting_every_finding_does_not_hide_what_was_not_checked() {
    let folder = project();
    export(&folder, "a", "#1=PEG('a',1.,#9);");
    json_of_a(&folder, &["--ignore", "reference"], 0);
    json_of_a(&folder, &["--ignore", "reference", "--no-rules"], 3);
    folder.write("exports/a.stp", exchange_file("'PEGS','OTHER'", TWO_THIN));
    folder.run(&["validate", "exports/a.stp", "--schema", ".", "--ignore", "peg"]).expect_status(3);
}

#[test]
fn a_baseline_has_a_version_and_one_line_for_each_entry() {
    let expected = r#"{
  "format": 1,
  "findings": [
    {"file":"../exports/a.stp","rule":"peg.wide","entity":"peg","name":"left","count":2}
  ]
}
"#;
    assert_eq!(with_baseline().read("ci/baseline.json"), expected);
}

#[test]
fn a_baseline_survives_a_new_export_and_lets_new_findings_through() {
    let folder = with_baseline();
    for (records, new) in [
        ("#7=PEG('right',5.,$);\n#9=PEG('left',-3.5E-3,#8);\n#8=PEG('left',0.,$);", json!([])),
        ("#1=PEG('left',-1.,$);", json!([])),
        (&format!("{TWO_THIN}#4=PEG('left',-1.,$);"), json!([4])),
        (&format!("{TWO_THIN}#4=PEG('',1.,$);"), json!([4])),
        ("#1=PEG('left',-1.,$);#3=PEG('right',-1.,$);", json!([3])),
    ] {
        export(&folder, "a", records);
        let result = json_of_a(&folder, &BASELINE, i32::from(new != json!([])));
        assert_eq!((each(&result["findings"], "instance"), &result["verdict"]), (new, &json!("nonconforming")));
        assert_eq!(result["accepted"][0]["accepted_by"], "baseline");
    }
    export(&folder, "a", TWO_THIN);
    for other in ["b", "deep/a"] {
        export(&folder, other, TWO_THIN);
        validate(&folder, &format!("exports/{other}.stp"), &BASELINE).expect_status(1);
    }
}

#[test]
fn findings_without_a_constraint_are_told_apart_by_their_problem() {
    let folder = project();
    export(&folder, "a", "#1=PEG('a',1.,#9);\n#2=PEG('b',1E3,$);");
    json_of_a(&folder, &[&BASELINE[..], &["--write-baseline"]].concat(), 0);
    export(&folder, "a", "#5=PEG('b',-25E-1,$);\n#6=PEG('a',1.,#77);");
    json_of_a(&folder, &BASELINE, 0);
    export(&folder, "a", "#1=PEG('a',1.,#9);\n#2=PEG('b' 1.,$);");
    assert_eq!(each(&json_of_a(&folder, &BASELINE, 1)["findings"], "kind"), json!(["syntax"]));
}

#[test]
fn a_baseline_depends_neither_on_the_working_folder_nor_on_the_platform() {
    let folder = with_baseline();
    let from_below = ["validate", "a.stp", "--schema", "../pegs.exp", "--baseline", "../ci/baseline.json"];
    run_in(&folder, "exports", &from_below).expect_status(0);
    let as_on_windows = folder.read("ci/baseline.json").replace('/', r"\\").replace('\n', "\r\n");
    folder.write("ci/baseline.json", format!("\u{feff}{as_on_windows}"));
    validate(&folder, folder.path().join("exports").to_str().unwrap(), &BASELINE).expect_status(0);
    std::fs::rename(folder.path().join("exports"), folder.path().join("moved")).unwrap();
    validate(&folder, "moved", &BASELINE).expect_status(0);
    // The entries of a missing file serve only one other.
    folder.write("moved/copy/a.stp", folder.read("moved/a.stp"));
    validate(&folder, "moved", &BASELINE).expect_status(1);
}

#[test]
fn writing_a_baseline_keeps_the_other_files_and_drops_what_is_fixed_or_gone() {
    let (folder, write) = (with_baseline(), [&BASELINE[..], &["--write-baseline"]].concat());
    let files = || each(&folder.json("ci/baseline.json")["findings"], "file");
    export(&folder, "b", TWO_THIN);
    validate(&folder, "exports/b.stp", &write).expect_status(0);
    assert_eq!(files(), json!(["../exports/a.stp", "../exports/b.stp"]));
    export(&folder, "a", "#1=PEG('left',1.,$);");
    assert!(validate(&folder, "exports", &BASELINE).expect_status(0).stderr.contains("2 of the findings"));
    std::fs::remove_file(folder.path().join("exports/b.stp")).unwrap();
    validate(&folder, "exports", &write).expect_status(0);
    assert_eq!(files(), json!([]));
}

#[test]
fn what_is_no_baseline_is_refused_and_not_overwritten() {
    let folder = project();
    assert!(validate(&folder, "exports", &BASELINE).expect_status(2).stderr.contains("--write-baseline"));
    assert!(validate(&folder, "exports", &["--write-baseline"]).expect_status(2).stderr.contains("--baseline FILE"));
    for (text, cause) in [("my notes", "line 1"), (r#"{"format": 1}"#, "findings"), (r#"{"format": 2}"#, "newer")] {
        folder.write("ci/baseline.json", text);
        let refusal = validate(&folder, "exports", &[&BASELINE[..], &["--write-baseline"]].concat()).expect_status(2);
        assert!(refusal.stderr.contains("baseline.json") && refusal.stderr.contains(cause), "{refusal:?}");
        assert_eq!(folder.read("ci/baseline.json"), text);
    }
}

#[test]
fn settings_are_found_upward_and_their_paths_start_at_their_folder() {
    let folder = with_baseline();
    let settings = "format = 1\n[validate]\nfiles = ['exports']\nschema = ['pegs.exp']\nbaseline = 'ci\\baseline.json'";
    folder.write("stepconform.toml", settings);
    let below = run_in(&folder, "ci", &["validate"]).expect_status(0);
    assert!(below.stderr.contains("stepconform.toml") && below.stdout.contains("2 files: 2 passed"), "{below:?}");
    run_in(&folder, "ci", &["validate", "../exports", "--no-config"]).expect_status(3);
    folder.write("ci/other.toml", "format = 1\n[validate]\nschema = ['../pegs.exp']");
    folder.run(&["validate", "exports", "--config", "ci/other.toml"]).expect_status(1);
}

#[test]
fn flags_win_over_settings() {
    let folder = project();
    folder.write(
        "stepconform.toml",
        "format = 1\n[validate]\nschema = ['gone.exp']\nstrict = true\nformat = 'json'\nignore = ['peg.wide']",
    );
    export(&folder, "a", "#1=peg('',-1.,$);");
    let result = validate(&folder, "exports/a.stp", &[]).expect_status(1).json();
    assert_eq!(
        (each(&result["findings"], "kind"), &result["config"]),
        (json!(["where", "syntax"]), &json!("stepconform.toml"))
    );
    let flags = ["--no-strict", "--ignore", "peg.named", "--format", "human"];
    assert!(validate(&folder, "exports/a.stp", &flags).expect_status(0).stdout.contains("2 accepted findings"));
}

#[test]
fn a_mistake_in_the_settings_is_an_error_with_its_line() {
    let folder = project();
    for (text, message) in [
        (
            "format = 1\n[validate]\n\nprofil = 'practice'",
            "stepconform.toml:4: unknown key `profil`; did you mean `profile`?",
        ),
        (
            "format = 1\nprofile = 'practice'",
            "stepconform.toml:2: unknown key `profile`, and defaults belong under [validate]",
        ),
        ("format = 1\n[validate]\nprofile = 'lax'", "stepconform.toml:3: unknown value `lax`"),
        ("format = 1\n[validate]\nignore = 7", "stepconform.toml:3: "),
        ("[validate]", "must start with `format = 1`"),
        ("format = 2\nnew = true", "newer than this release"),
    ] {
        folder.write("stepconform.toml", text);
        let refusal = validate(&folder, "exports", &[]).expect_status(2);
        assert!(refusal.stderr.contains(message), "{refusal:?}");
    }
}
