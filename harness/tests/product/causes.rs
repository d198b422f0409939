//! How failures are grouped into causes, shown with programs whose faults are planted and therefore known.
#![cfg(unix)]

use crate::support::{Finished, Folder};

const MODULE: &str = "1345";
const CLAIMS: &str = "format = 1
product = 'tool'
capabilities = ['round-trip']
levels = ['arm', 'mim']
start.command = 'sh tool.sh {input} {output}'";
const CRASH_ON_UNIT: &str = r#"grep -q 'CONTEXT_DEPENDENT_UNIT(' "$1" && kill -SEGV $$"#;
const REFUSE_EMPTY_LIST: &str = r#"grep -q '[(,]()' "$1" && { echo 'syntax error' >&2; exit 1; }"#;
const REFUSE_APOSTROPHE: &str = r#"grep -q "[a-z]''" "$1" && { echo 'syntax error' >&2; exit 1; }"#;
const COPY: &str = r#"cp "$1" "$2""#;

fn run(folder: &Folder, script: &[&str], more_claims: &str, options: &[&str]) -> Finished {
    folder.write("tool.sh", script.join("\n"));
    folder.write("tool.toml", format!("{CLAIMS}\nmodules = [{MODULE}]\n{more_claims}"));
    folder.run(&[&["run", "--module", MODULE, "--impl", "tool.toml"], options].concat())
}

/// The title and the id of each cause, as the terminal gives them.
fn causes(run: &Finished) -> Vec<(&str, &str)> {
    let headings = run.stdout.lines().filter_map(|line| line.strip_suffix(')')?.split_once(", cause "));
    headings.map(|(start, id)| (start.rsplit_once(" (").unwrap().0, id)).collect()
}

fn ids(run: &Finished) -> Vec<&str> {
    causes(run).into_iter().map(|(_, id)| id).collect()
}

#[test]
fn two_faults_with_one_message_are_two_causes_and_a_crash_comes_first() {
    let (folder, script) = (Folder::new(), [CRASH_ON_UNIT, REFUSE_EMPTY_LIST, REFUSE_APOSTROPHE, COPY]);
    let finished = run(&folder, &script, "", &["--out", "out"]).expect_status(1);
    assert_eq!(ids(&finished), ["crash-context-dependent-unit", "refusal-empty-list", "refusal-apostrophe-in-string"]);
    for report in ["out/report.html", "out/summary.md"].map(|name| folder.read(name)) {
        assert!(report.contains("from 3 causes") && causes(&finished).iter().all(|(title, _)| report.contains(title)));
    }
    assert_eq!(causes(&run(&folder, &script, "", &[])), causes(&finished), "a run with no result folder");
}

#[test]
fn one_fault_with_many_messages_is_one_cause() {
    let folder = Folder::new();
    folder.write("tool.sh", r#"sed 's/\\X2\\[0-9A-F]*\\X0\\/?/g' "$1" > "$2""#);
    folder.write("tool.toml", CLAIMS);
    let finished = folder.run(&["run", "text/", "--impl", "tool.toml", "--out", "out"]).expect_status(1);
    let results = folder.json("out/results.json");
    let failures = crate::support::failures(&results);
    assert!(failures.iter().any(|failure| failure["cause"] != failures[0]["cause"]));
    assert!(matches!(causes(&finished)[..], [(title, _)] if title.contains("character beyond")), "{finished:?}");
}

#[test]
fn a_program_that_fails_everything_has_one_cause_and_no_input_is_blamed() {
    let finished = run(&Folder::new(), &["exit 1"], "", &[]).expect_status(1);
    assert_eq!(causes(&finished), [("Refuses a valid file", "refusal")]);
}

#[test]
fn a_tester_can_name_join_and_split_causes() {
    let (folder, script) = (Folder::new(), [CRASH_ON_UNIT, REFUSE_EMPTY_LIST, REFUSE_APOSTROPHE, COPY]);
    let titles = "[causes]\nrefusal-empty-list = 'A <b>strict</b> parser'\nrefusal-apostrophe-in-string = 'A <b>strict</b> parser'\n\
                  '1345/usage/quantified' = 'Pieces are no unit'\nmended-since = 'Gone'";
    let finished = run(&folder, &script, titles, &["--out", "out"]).expect_status(1);
    let titles = Vec::from_iter(causes(&finished).into_iter().map(|(title, _)| title));
    let crash = "Crashes when the input has a context dependent unit";
    assert_eq!(titles, [crash, "Pieces are no unit", "A <b>strict</b> parser"]);
    assert_eq!(finished.stderr.matches("is no cause").count(), 1);
    assert!(finished.stderr.contains("`mended-since`"));
    assert!(folder.read("out/report.html").contains("<h3>A &lt;b&gt;strict&lt;/b&gt; parser</h3>"));
    folder.run(&["report", "verify", "out"]).expect_status(0);

    let refused = run(&folder, &script, "causes.refusal = ' '", &[]).expect_status(2);
    assert!(refused.stderr.contains("tool.toml:7: `causes` must give each cause a title"), "{refused:?}");
}

#[test]
fn a_pass_with_data_that_only_passed_through_says_so() {
    let folder = Folder::new();
    let reply = r#"{"id": 1, "outcome": "accepted", "remarks": ["CLASS was passed through"]}"#;
    folder.write("serve.sh", format!("echo '{{\"protocol\":1}}'; read -r request; echo '{reply}'"));
    let start = "[start]\nprotocol = 'json-lines'\ncommand = 'sh serve.sh'";
    folder.write("tool.toml", format!("format = 1\nproduct = 'tool'\ncapabilities = ['read']\n{start}"));
    let arguments = ["run", "1275/library/with-description/mim", "--impl", "tool.toml", "--out", "out"];
    let printed = folder.run(&arguments).expect_status(0).stdout;
    for report in [printed, folder.read("out/summary.md"), folder.read("out/report.html")] {
        assert!(report.contains("In 1 test that passed, the program is known not to support some of the data."));
    }
    assert!(folder.read("out/report.html").contains("read: only passed through"));
}
