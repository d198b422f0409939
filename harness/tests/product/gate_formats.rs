//! The SARIF, JUnit and HTML of `validate`. `.ci/run` also holds the SARIF to its published schema.

use serde_json::{Value, json};

use crate::constraints::exchange_file;
use crate::gate::{export, project, validate};
use crate::support::Finished;

/// Besides the files of [`project`], it has one that is unreadable, one that is inconclusive and one with odd text.
fn validate_every_outcome(format: &str) -> Finished {
    let folder = project();
    folder.write("exports/cut.stp", [0x1f, 0x8b]);
    folder.write("exports/unknown.stp", exchange_file("'UNKNOWN'", ""));
    export(&folder, "odd #1%", "#1=PEG('',1.,$);\n#2=PEG('a','<script>{0}[a](b)\\X\\01',$);");
    folder.run(&["validate", "exports", "--schema", ".", "--ignore", "peg.named", "--format", format]).expect_status(2)
}

fn results(log: &Value) -> &Vec<Value> {
    log["runs"][0]["results"].as_array().unwrap()
}

#[test]
fn sarif_has_what_github_requires() {
    let log = validate_every_outcome("sarif").json();
    let rules = log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    let mut rows = Vec::new();
    for result in results(&log) {
        let rule = rules.iter().find(|rule| rule["id"] == result["ruleId"]).unwrap();
        let texts = ["shortDescription", "fullDescription", "help"].map(|field| &rule[field]["text"]);
        let required = [&result["message"]["text"], &result["partialFingerprints"]["primaryLocationLineHash"]];
        assert!(texts.iter().chain(&required).all(|text| (1..=1024).contains(&text.as_str().unwrap().len())));
        let location = &result["locations"][0]["physicalLocation"];
        let region = ["startLine", "startColumn", "endLine", "endColumn"].map(|field| &location["region"][field]);
        rows.push(json!([result["ruleId"], result["level"], location["artifactLocation"]["uri"], region]));
    }
    let expected = json!([
        ["unreadable", "error", "exports/cut.stp", [1, 1, 1, 2]],
        ["unevaluated", "warning", "exports/unknown.stp", [1, 1, 1, 2]],
        ["peg.width", "error", "exports/odd%20%231%25.stp", [9, 1, 9, 40]],
        ["peg.wide", "error", "exports/a.stp", [8, 1, 8, 22]],
        ["peg.wide", "error", "exports/a.stp", [9, 1, 9, 23]],
    ]);
    assert_eq!(json!(rows), expected);
    assert!(results(&log)[2]["message"]["text"].as_str().unwrap().contains("{{0}}[a] (b)"));
    assert_eq!(
        (&log["version"], &log["runs"][0]["invocations"][0]["executionSuccessful"]),
        (&json!("2.1.0"), &json!(false))
    );
}

#[test]
fn sarif_names_files_from_the_repositorys_root_and_its_fingerprints_last() {
    let folder = project();
    folder.write(".git/HEAD", "");
    let fingerprints = |log: &Value| Vec::from_iter(results(log).iter().map(|it| it["partialFingerprints"].clone()));
    let before = validate(&folder, "exports", &["--format", "sarif"]).json();
    export(&folder, "a", "#7=PEG('new',1.,$);\n#8=PEG('left',-5.,$);\n#9=PEG('left',0.,$);");
    let mut command = folder.command(&["validate", "a.stp", "--schema", "../pegs.exp", "--format", "sarif"]);
    let after = Finished::of(command.current_dir(folder.path().join("exports"))).json();
    assert_eq!(results(&after)[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "exports/a.stp");
    assert_eq!(fingerprints(&before), fingerprints(&after));
    assert_ne!(fingerprints(&after)[0], fingerprints(&after)[1]);
}

#[test]
fn sarif_stays_within_githubs_limit_and_says_what_it_leaves_out() {
    let folder = project();
    export(&folder, "a", &String::from_iter((1..=25_010).map(|name| format!("#{name}=PEG('a',1.,#99999);\n"))));
    let log = validate(&folder, "exports", &["--format", "sarif"]).expect_status(1).json();
    assert_eq!(results(&log).len(), 25_000);
    assert!(results(&log)[0]["message"]["text"].as_str().unwrap().starts_with("11 more results"));
}

#[test]
fn junit_has_a_suite_for_each_file() {
    let xml = validate_every_outcome("junit").stdout;
    crate::junit::assert_fits_jenkins_schema(&xml);
    for (file, element) in [
        ("a.stp", "<failure"),
        ("cut.stp", "type=\"unreadable\""),
        ("unknown.stp", "type=\"inconclusive\""),
        ("odd #1%.stp", "<skipped"),
        ("b.stp", "errors=\"0\" failures=\"0\""),
    ] {
        let suite = xml.split("<testsuite ").find(|suite| suite.contains(file)).unwrap();
        assert!(suite.contains(element), "{suite}");
    }
    assert!(!xml.contains(['\u{1}']) && !xml.contains("<script>"));
}

#[test]
fn the_page_shows_every_outcome_and_keeps_the_files_text_as_text() {
    let page = validate_every_outcome("html").stdout;
    for part in [
        "5 files: 1 unreadable, 2 failed, 1 inconclusive, 1 passed",
        "cut.stp: the gzip file cannot be unpacked",
        "unevaluated",
        "the width of this peg must be greater than 0, but is -2.0",
        "1 accepted",
        "&lt;script&gt;",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("<script") && !page.contains("is FALSE"));
}
