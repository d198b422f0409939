//! `generate`, `fuzz` and `shrink` under `import-export`.
#![cfg(unix)]

use crate::support::Folder;

/// Reads the factor of an inch wrongly.
const WRONG_INCH: &str = r#"sh -c 'sed "s/LENGTH_MEASURE(25.4)/LENGTH_MEASURE(25.)/" "$0" > "$1"' {input} {output}"#;
const COPY: &str = "cp {input} {output}";

#[test]
fn a_seed_of_the_manifest_gives_the_same_assembly_again() {
    let folder = Folder::new();
    folder.run(&["generate", "--ap", "242", "--parts", "6", "--count", "3", "--out", "all"]).expect_status(0);
    let line: serde_json::Value =
        serde_json::from_str(folder.read("all/manifest.jsonl").lines().nth(2).unwrap()).unwrap();
    let seed = line["seed"].to_string();
    folder.run(&["generate", "--ap", "242", "--parts", "6", "--seed", &seed, "--out", "one"]).expect_status(0);
    let file = folder.read("one/0001.stp");
    assert!(file == folder.read("all/0003.stp") && file.contains("AP242_") && file.contains("MANIFOLD_SOLID_BREP"));
    folder.run(&["generate", "--capability", "import-export", "--violate", "any", "--out", "none"]).expect_status(2);
}

#[test]
fn a_failure_is_saved_shrunk_and_can_be_replayed() {
    let folder = Folder::new();
    let arguments = ["fuzz", "--feature", "shape", "--exec", WRONG_INCH, "--max-failures", "1", "--out", "out"];
    let found = folder.run(&arguments).expect_status(1);
    assert!(found.stdout.contains("  needs: a unit that is not metric\n"), "{found:?}");
    let failure = &folder.json("out/campaign.json")["failures"][0];
    let input = format!("out/failures/{}/input.stp", failure["name"].as_str().unwrap());
    assert_eq!(folder.read(&input).matches("=PRODUCT(").count(), 1);
    folder.run_in_shell(failure["replay"].as_str().unwrap()).expect_status(1);
    folder.run(&["fuzz", "--capability", "import-export", "--exec", COPY, "--replay", &input]).expect_status(0);
    let skipped = folder.run(&["fuzz", "--feature", "colour", "--exec", COPY, "--replay", &input]).expect_status(3);
    assert!(skipped.stdout.contains("input.stp: it has none of the tested features"), "{skipped:?}");
}

#[test]
fn a_quiet_campaign_shows_its_hits_whatever_the_number_of_threads() {
    let folder = Folder::new();
    let record = |jobs| {
        let features = ["--feature", "colour", "--feature", "external-reference"];
        let arguments = ["fuzz", "--exec", COPY, "--runs", "6", "--jobs", jobs, "--out", "out"];
        (folder.run(&[&arguments[..], &features].concat()).expect_status(0).stdout, folder.json("out/campaign.json"))
    };
    let (summary, campaign) = record("1");
    assert_eq!(campaign, record("3").1);
    assert_eq!(campaign["products"]["features"]["colour"]["kept"], 6);
    assert!(summary.lines().any(|line| line.starts_with("external-reference") && line.ends_with("not tested")));
}

#[test]
fn the_built_in_implementation_keeps_every_product() {
    let finished = Folder::new().run(&["fuzz", "--capability", "import-export", "--runs", "4"]).expect_status(0);
    assert!(finished.stdout.contains("4 checks that it keeps the product"), "{finished:?}");
}

#[test]
fn a_users_assembly_is_shrunk_to_the_part_that_fails() {
    let folder = Folder::new();
    folder.run(&["generate", "--parts", "8", "--count", "12", "--feature", "shape", "--out", "files"]).expect_status(0);
    let mut files = (1..=12).map(|number| format!("files/{number:04}.stp"));
    let file = files.find(|file| folder.read(file).contains("'INCH'")).unwrap();
    let shrunk = folder.run(&["shrink", &file, "--exec", WRONG_INCH, "--feature", "shape", "-o", "small.stp"]);
    assert!(shrunk.expect_status(0).stdout.contains("needs: a unit other than the millimetre\n"));
    assert_eq!(folder.read("small.stp").matches("=PRODUCT(").count(), 1);
    folder.run(&["shrink", &file, "--exec", COPY, "--capability", "import-export", "-o", "none.stp"]).expect_status(2);
}
