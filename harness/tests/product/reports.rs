//! `stepconform report`, and the forms that are drawn from the results.
#![cfg(unix)]

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{Folder, SMALL_SUITE, stepconform};

const COPY: &str = "cat";
const LOSES_FIRST: &str = "sed s/first/lost/";
const LOSES_SECOND: &str = "sed s/second/lost/";

fn run(folder: &Folder, command: &str, out: &str, options: &[&str]) -> i32 {
    folder.add_small_suite();
    let arguments = ["run", "--module", SMALL_SUITE, "--capability", "round-trip", "--exec", command, "--out", out];
    folder.run(&[&arguments, options].concat()).status
}

/// Writes a file of the result folder as a careful forger would: with its checksum.
pub fn forge(folder: &Folder, name: &str, change: impl Fn(String) -> String) {
    let hash = |text: &str| Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let before = folder.read(&format!("out/{name}"));
    let after = change(before.clone());
    assert_ne!(before, after);
    folder.write(&format!("out/{name}"), &after);
    folder.write("out/SHA256SUMS", folder.read("out/SHA256SUMS").replace(&hash(&before), &hash(&after)));
}

fn verify_after(change: impl Fn(&Folder), status: i32) -> String {
    let folder = Folder::new();
    assert_eq!(run(&folder, LOSES_FIRST, "out", &[]), 1);
    change(&folder);
    let finished = folder.run(&["report", "verify", "out"]).expect_status(status);
    finished.stdout + &finished.stderr
}

fn verify_forged_results(change: impl Fn(&mut Value), status: i32) -> String {
    let edit = |text: String| {
        let mut results = serde_json::from_str(&text).unwrap();
        change(&mut results);
        results.to_string()
    };
    verify_after(|folder| forge(folder, "results.json", edit), status)
}

#[test]
fn untouched_results_verify_even_with_failures() {
    assert!(verify_after(|_| {}, 0).contains("cannot prove who ran"));
}

#[test]
fn a_changed_or_missing_file_is_found() {
    for name in ["inputs/small+one+mim.stp", "outputs/small+two+mim+round-trip.stp", "results.json", "junit.xml"] {
        let path = format!("out/{name}");
        assert!(verify_after(|folder| drop(folder.write(&path, folder.read(&path) + " ")), 1).contains(name));
        assert!(verify_after(|folder| std::fs::remove_file(folder.path().join(&path)).unwrap(), 1).contains(name));
    }
    let forged = verify_after(|folder| forge(folder, "report.html", |text| text.replace("1 failed", "0 failed")), 1);
    assert!(forged.contains("report.html is not what results.json gives"));
}

#[test]
fn a_forged_verdict_is_found() {
    let passed = |results: &mut Value| {
        results["cases"][0]["verdict"] = "pass".into();
        (results["summary"]["pass"], results["summary"]["fail"]) = (2.into(), 0.into());
    };
    assert!(verify_forged_results(passed, 1).contains("stored as \"pass\", but is judged \"fail\""));
    let dropped = |results: &mut Value| {
        results["cases"].as_array_mut().unwrap().remove(0);
        results["summary"]["fail"] = 0.into();
    };
    assert!(verify_forged_results(dropped, 1).contains("small/one/mim round-trip is missing"));
    assert!(verify_forged_results(|results| results["summary"]["fail"] = 0.into(), 1).contains("summary"));
    let outside = |results: &mut Value| results["cases"][0]["input"]["path"] = "../small/module.toml".into();
    assert!(verify_forged_results(outside, 1).contains("missing from the folder"));
}

#[test]
fn results_of_another_release_are_not_vouched_for() {
    assert!(verify_forged_results(|results| results["suite"]["version"] = "0.0.1".into(), 3).contains("0.0.1"));
    assert!(verify_forged_results(|results| results["format"] = 2.into(), 2).contains("newer"));
}

#[test]
fn another_builds_wording_is_not_called_changed_but_its_forged_verdict_is() {
    let reworded = |results: &mut Value| {
        results["suite"]["build"] = "another".into();
        results["cases"][0]["reason"] = "other words".into();
    };
    let stdout = verify_forged_results(reworded, 3);
    assert!(stdout.contains("not checked: the wording") && stdout.contains("earn 2 of"), "{stdout}");
    let passed = |results: &mut Value| {
        reworded(results);
        results["cases"][0]["verdict"] = "pass".into();
    };
    assert!(verify_forged_results(passed, 1).contains("stored as \"pass\", but is judged \"fail\""));
    let dropped = |results: &mut Value| {
        reworded(results);
        results["cases"].as_array_mut().unwrap().remove(0);
    };
    assert!(verify_forged_results(dropped, 1).contains("small/one/mim round-trip is missing"));
}

#[test]
fn todays_reports_of_several_modules_will_be_accepted_by_a_later_build() {
    let folder = Folder::new();
    folder.run(&["run", "/encoding/", "--exec", "false", "--out", "out"]).expect_status(1);
    forge(&folder, "results.json", |text| text.replace("\"build\": \"", "\"build\": \"other "));
    folder.run(&["report", "verify", "out"]).expect_status(3);
}

#[test]
fn results_of_a_module_that_was_edited_since_are_not_called_changed() {
    let edit = |folder: &Folder| {
        folder.write("small/cases/all.toml", folder.read("small/cases/all.toml").replace("second", "other"));
    };
    assert!(verify_after(edit, 3).contains("not those of the run"));
}

#[test]
fn a_diff_lists_what_broke_and_what_was_mended() {
    let folder = Folder::new();
    for (command, out) in [(LOSES_FIRST, "first"), (LOSES_SECOND, "second"), (COPY, "good")] {
        run(&folder, command, out, &[]);
    }
    let stdout = folder.run(&["report", "diff", "first", "second"]).expect_status(1).stdout;
    assert!(stdout.contains("broke small/two/mim") && stdout.contains("mended small/one/mim"), "{stdout}");
    let change = folder.run(&["report", "diff", "first", "good", "--format", "json"]).expect_status(0).json();
    assert_eq!(change["kind"], "mended");
    folder.run(&["report", "diff", "first", "first"]).expect_status(0);
    folder.run(&["report", "diff", "first", "nowhere"]).expect_status(2);
}

#[test]
fn merged_shards_are_the_whole_run() {
    let folder = Folder::new();
    run(&folder, LOSES_FIRST, "whole", &[]);
    let statuses = ["1", "2", "3"].map(|index| run(&folder, LOSES_FIRST, index, &["--shard", &format!("{index}/3")]));
    assert_eq!(statuses, [1, 0, 0]);
    folder.run(&["report", "merge", "3", "1", "2", "--out", "merged"]).expect_status(1);
    let [mut whole, merged] = ["whole", "merged"].map(|out| folder.json(&format!("{out}/results.json")));
    whole["started"] = merged["started"].clone();
    assert_eq!(whole, merged);
    folder.run(&["report", "verify", "merged"]).expect_status(0);
}

#[test]
fn shards_that_are_not_one_run_are_refused() {
    let folder = Folder::new();
    run(&folder, COPY, "one", &["--shard", "1/2"]);
    run(&folder, LOSES_FIRST, "other-tool", &["--shard", "2/2"]);
    run(&folder, COPY, "other-suite", &["--shard", "2/2", "--module", "1275", "small/"]);
    run(&folder, COPY, "other-count", &["--shard", "2/3"]);
    for (shards, cause) in [
        (&["one"][..], "2/2 is missing"),
        (&["one", "one"], "both are shard 1/2"),
        (&["one", "other-tool"], "different implementations"),
        (&["one", "other-suite"], "different suites"),
        (&["one", "other-count"], "not parts of one run"),
    ] {
        let finished = folder.run(&[&["report", "merge", "--out", "merged"], shards].concat()).expect_status(2);
        assert!(finished.stderr.contains(cause), "{finished:?}");
    }
    assert!(!folder.path().join("merged").exists());
}

#[test]
fn what_an_implementation_prints_stays_text() {
    let folder = Folder::new();
    let hostile = "</pre><script>alert(1)</script>]]> [x](y) | \u{1b}[2J\u{7}\u{0}\u{202e}\u{ffff}";
    let reply = serde_json::json!({"id": 1, "outcome": "rejected", "message": hostile, "remarks": [hostile]});
    folder.write("reply", format!("{reply}\n"));
    folder.write("printed", hostile);
    let script = r#"echo '{"protocol":1}'; read -r request; cat printed >&2; cat reply"#;
    let start = "[start]\nprotocol = 'json-lines'\ncommand = 'sh serve.sh'\n";
    folder.write("serve.sh", script);
    folder.write(
        "tool.toml",
        format!("format = 1\nproduct = {}\ncapabilities = ['read']\n{start}", Value::from(hostile)),
    );
    let finished = folder.run(&["run", "1275/library/with-description/mim", "--impl", "tool.toml", "--out", "out"]);
    let stdout = finished.expect_status(1).stdout;
    let [html, xml, markdown] =
        ["report.html", "junit.xml", "summary.md"].map(|name| folder.read(&format!("out/{name}")));
    for text in [&stdout, &html, &xml, &markdown] {
        assert!(
            text.contains("alert(1)") && !text.contains(['\u{1b}', '\u{7}', '\0', '\u{202e}', '\u{ffff}']),
            "{text}"
        );
    }
    assert!([&html, &xml, &markdown].iter().all(|text| !text.contains("<script>alert") && !text.contains("]]>")));
    assert!(!markdown.contains("[x](y)") && !folder.read("out/badge.svg").contains("alert"));
    let log = folder.json("out/results.json")["cases"][0]["answer"]["log"].to_string();
    assert!(log.contains("</pre><script>alert(1)</script>]]> [x](y) |") && !log.contains("[2J"), "{log}");
}

#[test]
fn the_schema_describes_each_field_of_the_results() {
    let folder = Folder::new();
    run(&folder, LOSES_FIRST, "out", &[]);
    let (schema, results) =
        (stepconform(&["report", "schema"]).expect_status(0).json(), folder.json("out/results.json"));
    for (described, written) in [(&schema, &results), (&schema["$defs"]["CaseResult"], &results["cases"][0])] {
        for field in written.as_object().unwrap().keys() {
            assert!(described["properties"].get(field).is_some(), "{field}");
        }
    }
}
