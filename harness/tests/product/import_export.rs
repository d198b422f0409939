//! The capability `import-export` with the suites' cases, against small scripts that stand for translators.
#![cfg(unix)]

use std::collections::BTreeSet;

use serde_json::Value;
use stepconform::{Answer, Capability, Claims, Feature, Harness, Implementation, Input, RunErrorKind};

use crate::support::{Finished, Folder};

const CASE: &str = "1345/product/shared-subassembly";
const RENAME: &str = r#"sed "s/=PRODUCT('\([^']*\)','/=PRODUCT('new \1','new /" "$1" > "$2""#;

/// Runs `script` with the input as `$1` and the output as `$2`. The results go to `out`.
pub fn translate(folder: &Folder, script: &str, options: &[&str]) -> Finished {
    folder.write("tool.sh", script);
    let run = ["run", "--capability", "import-export", "--exec", "sh tool.sh {input} {output}", "--out", "out"];
    folder.run(&[&run, options].concat())
}

pub fn rows(folder: &Folder) -> Vec<Value> {
    folder.json("out/results.json")["cases"].as_array().unwrap().clone()
}

/// The features of the tests in `out` that have this verdict.
pub fn features(folder: &Folder, verdict: &str) -> Vec<String> {
    let rows = rows(folder).into_iter().filter(|row| row["verdict"] == verdict);
    Vec::from_iter(rows.map(|row| row["feature"].as_str().unwrap().to_owned()).collect::<BTreeSet<_>>())
}

#[test]
fn a_new_context_keeps_everything_and_each_case_is_one_start() {
    let folder = Folder::new();
    let script = r#"echo >> starts; sed "s/=APPLICATION_CONTEXT('/&other /" "$1" > "$2"; ! cmp -s "$1" "$2""#;
    let run = translate(&folder, script, &[]).expect_status(0);
    let passed: Vec<_> = rows(&folder).into_iter().filter(|row| row["verdict"] == "pass").collect();
    let ids: BTreeSet<_> = passed.iter().map(|row| row["id"].as_str().unwrap()).collect();
    assert!(ids.len() >= 60 && passed.len() > 4 * ids.len());
    assert_eq!(folder.read("starts").lines().count(), ids.len());
    assert!(run.stdout.lines().any(|line| line.starts_with("placement ")), "{}", run.stdout);
    assert!(folder.run(&["run", "--ap", "214", "--list"]).stdout.lines().eq(ids));
}

#[test]
fn renaming_fails_only_the_names_in_every_report() {
    let folder = Folder::new();
    let run = translate(&folder, RENAME, &["product/shared-"]).expect_status(1);
    assert_eq!(features(&folder, "fail"), ["part-name", "part-number"]);
    assert!(features(&folder, "inconclusive").is_empty());
    let failures: Vec<_> = rows(&folder).into_iter().filter(|row| row["verdict"] == "fail").collect();
    assert_eq!(failures.iter().map(|row| row["cause"].as_str()).collect::<BTreeSet<_>>().len(), 2);
    let line = run.stdout.lines().find(|line| line.starts_with("part-number ")).unwrap();
    assert!(line.contains(" 0 of ") && run.stdout.contains("Changes part numbers"), "{}", run.stdout);
    assert!(folder.read("out/summary.md").contains("| part-number | 0 of "));
    assert!(folder.read("out/report.html").contains(">Part numbers</a></th>"));
    assert!(folder.read("out/junit.xml").contains(&format!("name=\"{CASE} import-export part-number\"")));
    folder.run(&["report", "verify", "out"]).expect_status(0);

    let repeat = shell_words::split(failures[0]["repeat"].as_str().unwrap()).unwrap();
    let again = Finished::of(&mut folder.command(&repeat[1..])).expect_status(1);
    assert!(again.stdout.contains("0 passed, 1 failed"), "{}", again.stdout);

    folder.run(&["run", "product/shared-", "--capability", "import-export", "--out", "built-in"]).expect_status(0);
    let diff = folder.run(&["report", "diff", "built-in", "out"]).expect_status(1).stdout;
    assert!(diff.contains(&format!("broke {CASE} import-export part-name")) && !diff.contains("placement"), "{diff}");
    let table = folder.run(&["report", "table", "built-in", "out"]).stdout;
    assert!(
        table.lines().any(|line| line.starts_with("| part-name | ") && line.contains(" passed | 0 of ")),
        "{table}"
    );
}

#[test]
fn an_answer_without_a_product_fails_every_feature() {
    for (script, cause) in [
        ("exit 1", "refused the input"),
        ("exit 7", "crashed"),
        ("true", "wrote no output"),
        (r#": > "$2""#, "wrote no output"),
        (r#"echo solid > "$2""#, "its output is no exchange file"),
        (r#"sed '$d' "$1" | sed '$d' > "$2""#, "its output is cut short"),
        (r#"sed '$d' "$1" > "$2""#, "its output is cut short"),
        (r#"sed 1d "$1" > "$2""#, "its output is no exchange file"),
        (r#"grep -v '^#' "$1" > "$2""#, "its output holds no product"),
    ] {
        let folder = Folder::new();
        translate(&folder, script, &[CASE]).expect_status(1);
        let rows = rows(&folder);
        assert!(rows.len() > 4);
        for row in rows {
            assert!(row["verdict"] == "fail" && row["reason"].as_str().unwrap().starts_with(cause), "{script}: {row}");
        }
    }
}

#[test]
fn a_coarse_uncertainty_cannot_buy_a_pass() {
    let folder = Folder::new();
    let script = r#"sed '/UNCERTAINTY_MEASURE_WITH_UNIT/s/LENGTH_MEASURE([^)]*)/LENGTH_MEASURE(0.5)/' "$1" > "$2""#;
    translate(&folder, script, &[CASE]).expect_status(3);
    assert_eq!(features(&folder, "inconclusive"), ["placement", "shape"]);
}

#[test]
fn what_went_with_lost_usages_is_no_pass() {
    let folder = Folder::new();
    let script = r#"grep -v 'NEXT_ASSEMBLY_USAGE_OCCURRENCE' "$1" > "$2""#;
    translate(&folder, script, &[CASE]).expect_status(1);
    assert!(features(&folder, "fail").contains(&"structure".to_owned()));
    assert!(features(&folder, "inconclusive").contains(&"occurrence-name".to_owned()));
    folder.write("known.txt", CASE);
    translate(&folder, script, &[CASE, "--known-failures", "known.txt"]).expect_status(0);
}

#[test]
fn features_and_protocols_are_selected() {
    let folder = Folder::new();
    translate(&folder, RENAME, &[CASE, "--ignore", "part-name,part-number"]).expect_status(0);
    assert!(folder.read("out/summary.md").contains("partial run"));
    for (ap, schema) in [("203", "AP203_"), ("214", "AUTOMOTIVE_DESIGN"), ("242", "AP242_")] {
        let options = [CASE, "--feature", "shape", "--ap", ap, "--exec", "cp {input} {output}", "--out", "out"];
        folder.run(&[&["run"], &options[..]].concat()).expect_status(0);
        assert_eq!(features(&folder, "pass"), ["shape"]);
        let input = folder.read(&format!("out/{}", rows(&folder)[0]["input"]["path"].as_str().unwrap()));
        assert!(input.contains(&format!("FILE_SCHEMA(('{schema}")));
        assert!(folder.run(&["cases", CASE, "--ap", ap]).stdout.contains(schema));
    }
    for (arguments, message) in [
        (&["run", "--feature", "shape", "--capability", "read"][..], "are for `--capability import-export`"),
        (&["run", "--feature", "shape", "--ignore", "shape"], "leave no feature"),
        (&["run", CASE, "--feature", "quantity"], "no selected case has a selected feature"),
        (&["run", CASE], "need `--capability import-export`"),
        (&["run", "--ap", "210"], "expected 203, 214 or 242"),
        (
            &["fuzz", "--capability", "import-export", "--against-exec", "cp {input} {output}"],
            "a second implementation adds nothing",
        ),
    ] {
        assert!(folder.run(arguments).expect_status(2).stderr.contains(message), "{arguments:?}");
    }
    assert!(!folder.run(&["run", "--list"]).stdout.contains(CASE));
}

#[test]
fn shards_merge_into_the_whole_run() {
    let folder = Folder::new();
    for shard in ["1/2", "2/2"] {
        translate(&folder, RENAME, &["product/shared-", "--shard", shard]).expect_status(1);
        std::fs::rename(folder.path().join("out"), folder.path().join(&shard[..1])).unwrap();
    }
    folder.run(&["report", "merge", "1", "2", "--out", "merged"]).expect_status(1);
    folder.run(&["report", "verify", "merged"]).expect_status(0);
    translate(&folder, RENAME, &["product/shared-"]);
    assert_eq!(folder.json("merged/results.json")["cases"], folder.json("out/results.json")["cases"]);
}

#[test]
fn a_known_failure_names_one_feature_or_a_whole_case() {
    let folder = Folder::new();
    let run = |list: &str, options: &[&str]| {
        folder.write("known.txt", list);
        translate(&folder, RENAME, &[&[CASE, "--known-failures", "known.txt"], options].concat())
    };
    run("", &["--write-known-failures"]).expect_status(0);
    let written = folder.read("known.txt");
    let tests: Vec<_> = written.lines().skip(1).map(|line| line.split_once(" as ").unwrap().0).collect();
    assert_eq!(tests, ["part-number", "part-name"].map(|feature| format!("{CASE} import-export {feature}")));
    run(&format!("{written}1275/class/with-description/mim round-trip\nfiles/a.stp"), &[]).expect_status(0);
    run(&format!("{CASE} part-name"), &[]).expect_status(1);
    run(CASE, &[]).expect_status(0);
    run(CASE, &["--feature", "shape"]).expect_status(0);
    assert!(run(&format!("{written}{CASE} shape"), &[]).expect_status(1).stderr.contains("but passes"));
    assert!(run(&format!("{written}{CASE} quantity"), &[]).expect_status(1).stderr.contains("no longer exists"));
    assert!(run(&format!("{CASE} import-export shap"), &[]).expect_status(2).stderr.contains("known.txt:1: "));
    folder.write("known.txt", written);
    folder.run(&["run", "1345/replacement", "--capability", "read", "--known-failures", "known.txt"]).expect_status(0);
}

#[test]
fn a_pics_claims_some_features_over_json_lines() {
    let folder = Folder::new();
    let serve = r#"echo '{"protocol": 1}'
        while read -r request; do
            field() { echo "$request" | sed "s/.*\"$1\":\"*\([^\",]*\).*/\1/"; }
            field capability >> requests
            [ "$(field capability)" = read ] || sh rename.sh "$(field input)" "$(field output)"
            echo "{\"id\": $(field id), \"outcome\": \"accepted\"}"
        done"#;
    folder.write("serve.sh", serve);
    folder.write("rename.sh", RENAME);
    folder.write(
        "tool.toml",
        "format = 1\nproduct = 'tool'\ncapabilities = ['read', 'import-export']\nfeatures = ['structure', 'shape']\n\
         [start]\nprotocol = 'json-lines'\ncommand = 'sh serve.sh'",
    );
    let run = folder.run(&["run", CASE, "--impl", "tool.toml", "--out", "out"]).expect_status(0);
    assert_eq!(folder.read("requests"), "import-export\n");
    assert_eq!(features(&folder, "pass"), ["shape", "structure"]);
    assert!(features(&folder, "not_applicable").contains(&"part-name".to_owned()));
    assert!(run.stdout.contains("features that are not claimed: placement, part-number"), "{}", run.stdout);

    folder.run(&["run", "--module", "1602", "--impl", "tool.toml", "--out", "both"]).expect_status(0);
    assert!(folder.read("both/summary.md").contains("| module | read | import-export |"));
    folder.run(&["report", "verify", "both"]).expect_status(0);
    folder.write("requests", "");
    folder.run(&["fuzz", "--module", "1275", "--runs", "3", "--impl", "tool.toml"]).expect_status(0);
    assert_eq!(BTreeSet::from_iter(folder.read("requests").lines()), ["import-export", "read"].into());
}

#[test]
fn a_kit_records_its_selection_and_is_graded_by_feature() {
    let folder = Folder::new();
    let export = ["kit", "export", "--module", "1345", "--ap", "203", "--feature", "part-name,shape", "--out", "kit"];
    folder.run(&export).expect_status(0);
    let name = "1345-product-shared-subassembly.stp";
    let input = folder.read(&format!("kit/inputs/{name}"));
    assert!(input.contains("AP203_"));
    folder
        .write(&format!("kit/outputs/{name}"), input.replace("=PRODUCT('", "=PRODUCT('new ").replace("','", "','new "));
    let grade = |options: &[&str]| folder.run(&[&["kit", "grade", "kit", "--out", "out"], options].concat());
    grade(&[]).expect_status(1);
    assert_eq!([features(&folder, "fail"), features(&folder, "pass")], [["part-name"], ["shape"]]);
    folder.run(&["report", "verify", "out"]).expect_status(0);
    grade(&["--ignore", "part-name"]).expect_status(3);
    assert_eq!(features(&folder, "inconclusive"), ["shape"]);
    assert!(grade(&["--ap", "242"]).expect_status(2).stderr.contains("in AP203"));
    assert!(grade(&["--feature", "colour"]).expect_status(2).stderr.contains("only for the features"));

    // This is how the kit looks to a release with other cases.
    let mut manifest = folder.json("kit/kit.json");
    manifest["hash"] = "older".into();
    folder.write("kit/kit.json", manifest.to_string());
    assert!(grade(&[]).expect_status(1).stderr.contains("the kit's own inputs are graded"));
    assert_eq!([features(&folder, "fail"), features(&folder, "pass")], [["part-name"], ["shape"]]);
}

struct Renumberer(Capability);

impl Implementation for Renumberer {
    fn claims(&self) -> Claims {
        Claims::new("renumberer", "1").capabilities([self.0])
    }

    fn import_export(&self, input: &Input) -> Answer {
        Answer::written(input.text().replace("=PRODUCT('", "=PRODUCT('new "))
    }
}

#[test]
fn the_trait_is_tested_by_feature() {
    let harness = || Harness::new(Renumberer(Capability::ImportExport)).module("1275").ap(242);
    let numbers = harness().feature(Feature::PartNumber).run().unwrap();
    assert!(numbers.fail > 0 && numbers.pass == 0);
    let others = harness().ignore(Feature::PartNumber).run().unwrap();
    assert!(others.pass > numbers.fail && others.fail + others.inconclusive == 0);
    assert!(harness().ap(210).run().unwrap_err().to_string().contains("203, 214 or 242"));
    let unclaimed = Harness::new(Renumberer(Capability::Read)).feature(Feature::Shape).run();
    assert_eq!(unclaimed.unwrap_err().kind(), RunErrorKind::Claims);
}
