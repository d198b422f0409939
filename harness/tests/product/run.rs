//! `stepconform run`: selection, claims, known failures and the result folder.
#![cfg(unix)]

use serde_json::{Value, json};

use crate::support::{BINARY, Finished, Folder, SMALL_SUITE, failures, stepconform};

const COPY: &str = "cp {input} {output}";
/// Fails the first case of the small suite.
const LOSSY: &str = "sed s/first/lost/ {input}";

fn run_small(folder: &Folder, arguments: &[&str]) -> Finished {
    folder.add_small_suite();
    folder.run(&[&["run", "--module", SMALL_SUITE], arguments].concat())
}

fn run_lossy(folder: &Folder, arguments: &[&str]) -> Finished {
    run_small(folder, &[&["--exec", LOSSY, "--capability", "round-trip"], arguments].concat())
}

#[test]
fn a_copier_passes_the_mim_level_and_the_rest_is_not_applicable() {
    let folder = Folder::new();
    let finished = folder.run(&["run", "--module", "1275", "--exec", COPY, "--out", "out"]).expect_status(0);
    assert!(finished.stdout.contains("1275 External class"));
    let results = folder.json("out/results.json");
    let cases = results["cases"].as_array().unwrap();
    for case in cases {
        assert_eq!((&case["module"], &case["capability"]), (&json!("1275"), &json!("round-trip")));
        assert!(case["clause"].is_string() && case["reason"].is_string());
        let is_claimed =
            case["level"] == "mim" && !case["reason"].as_str().unwrap().contains("of Part 21 is not claimed");
        assert_eq!(case["verdict"], if is_claimed { "pass" } else { "not_applicable" }, "{case}");
    }
    let passed = cases.iter().filter(|case| case["verdict"] == "pass").count();
    let summary = json!({"pass": passed, "fail": 0, "inconclusive": 0, "not_applicable": cases.len() - passed});
    assert!(passed >= 10 && results["format"] == 1 && results["summary"] == summary);
}

#[test]
fn the_commands_of_this_product_pass_as_an_implementation() {
    let folder = Folder::new();
    let commands = ["validate --strict {input}", "map --to arm {input} -o {output}", "map --to mim {input}"];
    let [validate, to_arm, to_mim] = commands.map(|command| json!(format!("'{BINARY}' {command}")));
    let claims = "format = 1\nproduct = 'self'\ncapabilities = ['validate', 'to-arm', 'to-mim']";
    folder.write(
        "self.toml",
        format!("{claims}\n[start.commands]\nvalidate = {validate}\nto-arm = {to_arm}\nto-mim = {to_mim}"),
    );
    let finished = folder.run(&["run", "1275/class/with-description", "--impl", "self.toml"]).expect_status(0);
    assert!(finished.stdout.contains("3 passed, 0 failed, 0 inconclusive, 1 not applicable"), "{finished:?}");
}

#[test]
fn the_results_do_not_depend_on_the_threads() {
    let results = |jobs| {
        let folder = Folder::new();
        let command = "sh -c 'echo $0; sed s/Pump/Lump/ $0 > $1' {input} {output}";
        folder.run(&["run", "1275/class/", "--exec", command, "--out", "out", "--jobs", jobs]).expect_status(1);
        let mut results = folder.json("out/results.json");
        results["started"] = Value::Null;
        (results, folder.read("out/junit.xml"))
    };
    assert_eq!(results("1"), results("4"));
}

#[test]
fn a_failure_shows_what_was_lost_and_the_command_that_repeats_it() {
    let folder = Folder::new();
    let stdout = run_lossy(&folder, &[]).expect_status(1).stdout;
    assert!(stdout.contains("'first'") && stdout.contains("'lost'"), "{stdout}");
    let command = stdout.lines().find_map(|line| line.trim().strip_prefix("repeat: ")).unwrap();
    let again = folder.run_in_shell(&format!("\"{BINARY}\" {}", command.strip_prefix("stepconform ").unwrap()));
    assert!(again.expect_status(1).stdout.contains("0 passed, 1 failed"));
}

#[test]
fn the_list_names_each_case_that_would_run_once() {
    let folder = Folder::new();
    assert_eq!(run_small(&folder, &["--list"]).stdout, "small/bad/mim\nsmall/one/mim\nsmall/two/mim\n");
    assert_eq!(run_small(&folder, &["--list", "--exec", "never-started"]).stdout, "small/one/mim\nsmall/two/mim\n");
}

#[test]
fn an_empty_selection_is_an_error() {
    assert!(stepconform(&["run", "no-such-case"]).expect_status(2).stderr.contains("--list"));
    let unsuited = run_small(&Folder::new(), &["bad", "--capability", "read"]).expect_status(2);
    assert!(unsuited.stderr.contains("validate"));
    stepconform(&["run", "--shard", "3/2"]).expect_status(2);
}

#[test]
fn a_run_in_which_nothing_applies_is_no_success() {
    let finished = run_small(&Folder::new(), &["--exec", COPY, "--level", "arm"]).expect_status(3);
    assert!(finished.stdout.contains("the MIM level is not claimed"));
}

#[test]
fn claims_are_checked_and_never_overwritten() {
    let folder = Folder::new();
    folder.run(&["init", "tool.toml"]).expect_status(0);
    folder.run(&["init", "tool.toml"]).expect_status(2);
    let template = folder.read("tool.toml").replace("mytool {input} {output}", COPY);
    for (from, to, arguments, message) in [
        ("tolerance =", "tolerence =", &[][..], "did you mean `tolerance`?"),
        ("# modules = [\"1129\"", "modules = [\"1192\"", &[], "`1192`, which is not bundled"),
        ("# other-readings = [\"1129-E2", "other-readings = [\"1129-E9", &[], "`1129-E9`, which is none of"),
        ("", "", &["--capability", "validate"], "does not claim `validate`"),
    ] {
        folder.write("tool.toml", template.replacen(from, to, 1));
        let finished = folder.run(&[&["run", "--impl", "tool.toml"], arguments].concat()).expect_status(2);
        assert!(finished.stderr.contains(message), "{finished:?}");
    }
}

#[test]
fn known_failures_keep_the_run_green_and_stay_failures_in_the_report() {
    let folder = Folder::new();
    run_lossy(&folder, &["--known-failures", "known.txt"]).expect_status(2);
    run_lossy(&folder, &["--known-failures", "known.txt", "--write-known-failures"]).expect_status(0);
    // The SHA-256 of `first`, the only string of the changed instance, starts with a793.
    let entry = "small/one/mim round-trip as changed:peg.name at:a793";
    assert_eq!(folder.read("known.txt"), format!("# stepconform known failures, format 2\n{entry}\n"));
    run_lossy(&folder, &["--known-failures", "known.txt", "--out", "out"]).expect_status(0);
    assert_eq!(failures(&folder.json("out/results.json"))[0]["known_failure"], true);
    assert!(folder.read("out/junit.xml").contains("<failure"));
    run_lossy(&folder, &["two", "--known-failures", "known.txt"]).expect_status(0);
}

#[test]
fn a_known_failure_that_passes_or_is_gone_is_an_error() {
    let folder = Folder::new();
    folder.write("known.txt", "# ours\nsmall/one/mim # ticket 7\nsmall/two/mim\nsmall/gone/mim\n1345/elsewhere/mim\n");
    let stderr = run_lossy(&folder, &["--known-failures", "known.txt"]).expect_status(1).stderr;
    let errors: Vec<&str> = stderr.lines().filter(|line| line.starts_with("error")).collect();
    assert!(
        matches!(errors[..], [gone, two] if gone.contains("no longer exists") && two.contains("passes")),
        "{stderr}"
    );
    run_lossy(&folder, &["--known-failures", "known.txt", "--write-known-failures"]).expect_status(0);
    let kept = "format 2\n# ours\nsmall/one/mim # ticket 7\n1345/elsewhere/mim\nsmall/one/mim round-trip as ";
    assert!(folder.read("known.txt").contains(kept), "{}", folder.read("known.txt"));
    folder.write("known.txt", "# stepconform known failures, format 3\n");
    assert!(run_lossy(&folder, &["--known-failures", "known.txt"]).expect_status(2).stderr.contains("newer"));
}

#[test]
fn earlier_results_are_replaced_and_a_users_files_are_not() {
    let folder = Folder::new();
    folder.write("out/notes.txt", "mine");
    run_small(&folder, &["--exec", COPY, "--out", "out"]).expect_status(0);
    run_small(&folder, &["one", "--exec", COPY, "--out", "out"]).expect_status(0);
    assert_eq!(std::fs::read_dir(folder.path().join("out/inputs")).unwrap().count(), 1);
    assert_eq!(folder.read("out/notes.txt"), "mine");
    for (out, theirs) in [("out", "out/inputs/mine.stp"), ("other", "other/report.html")] {
        folder.write(theirs, "mine");
        run_small(&folder, &["--exec", "touch ran", "--out", out]).expect_status(2);
        assert!(folder.read(theirs) == "mine" && !folder.path().join("ran").exists());
    }
}

#[test]
fn a_known_failure_among_other_cases_than_are_selected_is_not_gone() {
    let folder = Folder::new();
    folder.write("known.txt", "small/one/mim\n");
    run_small(&folder, &["--cases", "derived", "--known-failures", "known.txt"]).expect_status(0);
}

#[test]
fn a_refusal_that_an_erratum_may_explain_is_inconclusive_until_it_is_listed_or_claimed() {
    let folder = Folder::new();
    folder.add_small_suite();
    let reading = "[reading.E1]\nlevel = 'mim'\nours = 'A peg may be thin.'\nother = 'Not so.'\ndisputed = ['peg.wr2']";
    folder.write("small/module.toml", format!("{}\n{reading}", folder.read("small/module.toml")));
    let cases = folder.read("small/cases/all.toml").replace("id = 'one'", "id = 'one'\ndepends-on = ['E1']");
    folder.write("small/cases/all.toml", cases);
    let run = |claim: &str, options: &[&str], status| {
        let start = "[start]\ncommand = 'grep -q second {input}'";
        folder.write("tool.toml", format!("format = 1\nproduct = 'tool'\ncapabilities = ['read']\n{claim}\n{start}"));
        let arguments = ["run", "--module", SMALL_SUITE, "--cases", "written", "--impl", "tool.toml"];
        folder.run(&[&arguments, options].concat()).expect_status(status).stdout
    };
    assert!(run("", &[], 3).contains("1 passed, 0 failed, 1 inconclusive"));
    run("", &["--known-failures", "known.txt", "--write-known-failures"], 0);
    assert!(run("", &["--known-failures", "known.txt"], 0).contains("1 inconclusive"));
    assert!(run("other-readings = ['E1']", &[], 0).contains("0 inconclusive, 1 not applicable"));
}

#[test]
fn a_command_that_expects_a_shell_or_another_placeholder_gets_a_warning() {
    for (command, warning) in [("true {input} > {output}", "no shell"), ("true {in} {output}", "only {input}")] {
        assert!(run_small(&Folder::new(), &["--exec", command]).stderr.contains(warning), "{command}");
    }
}

#[test]
fn a_list_of_known_failures_may_have_any_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let folder = Folder::new();
        folder.write("known.txt", ["# stepconform known failures, format 1", "small/one/mim # lost", ""].join(end));
        run_lossy(&folder, &["--known-failures", "known.txt"]).expect_status(0);
    }
}
