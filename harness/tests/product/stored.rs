//! What users stored with an earlier release still opens.
#![cfg(unix)]

use std::path::Path;

use walkdir::WalkDir;

use crate::reports::forge;
use crate::support::Folder;

/// A copy of each release's folder.
fn releases() -> Vec<Folder> {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("harness/tests/stored");
    let entries = std::fs::read_dir(stored).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<Folder> = entries.filter(|path| path.join("kit").is_dir()).map(|path| copy(&path)).collect();
    assert!(!releases.is_empty());
    releases
}

/// Its folder `out` holds what release 0.1.0 wrote for [`CHANGES_TEXT`] on the cases of `1275/class/`.
fn earlier_failures() -> Folder {
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("harness/tests/stored/0.1.0-failures"))
}

const CHANGES_TEXT: &str = "sed s/Pump/pump/";

fn copy(stored: &Path) -> Folder {
    let folder = Folder::new();
    for entry in WalkDir::new(stored).into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
        let name = entry.path().strip_prefix(stored).unwrap();
        folder.write(name.to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

#[test]
fn a_module_its_claims_and_its_known_failures_still_work() {
    for folder in releases() {
        folder.run(&["run", "--module", "pegs", "--capability", "to-arm", "--capability", "validate"]).expect_status(0);
        let lossy = ["run", "--module", "pegs", "--impl", "lossy.toml"];
        folder.run(&lossy).expect_status(1);
        folder.run(&[&lossy[..], &["--known-failures", "known-failures.txt"]].concat()).expect_status(0);
    }
}

#[test]
fn a_kit_is_still_graded_whole() {
    for folder in releases() {
        folder.run(&["kit", "grade", "kit", "--out", "graded"]).expect_status(0);
        let inputs = std::fs::read_dir(folder.path().join("kit/inputs")).unwrap().count();
        assert_eq!(folder.json("graded/results.json")["summary"]["pass"], inputs);
    }
}

#[test]
fn results_are_still_read_and_never_called_changed() {
    for folder in releases() {
        let verified = folder.run(&["report", "verify", "results"]).expect_status(3);
        assert!(verified.stdout.contains("earn 1 of the stored verdicts"), "{verified:?}");
        assert!(folder.run(&["report", "table", "results"]).expect_status(0).stdout.contains("1 of 1 passed"));
        folder.run(&["report", "diff", "results", "results"]).expect_status(0);
    }
}

#[test]
fn forgeries_of_an_earlier_releases_results_are_found() {
    let verify = |folder: &Folder, status| folder.run(&["report", "verify", "out"]).expect_status(status).stdout;
    assert!(verify(&earlier_failures(), 3).contains("not checked: the wording"));
    for (name, old, new, finding) in [
        (
            "results.json",
            "\"fail\",\n      \"reason",
            "\"pass\",\n      \"reason",
            "stored as \"pass\", but is judged \"fail\"",
        ),
        ("report.html", " failed, ", "0 failed, ", "report.html does not count"),
        ("summary.md", " failed, ", "0 failed, ", "summary.md does not count"),
        ("junit.xml", "failure", "system-out", "junit.xml does not count"),
        ("badge.svg", " passed", "0 passed", "badge.svg does not count"),
    ] {
        let folder = earlier_failures();
        forge(&folder, name, |text| text.replace(old, new));
        assert!(verify(&folder, 1).contains(finding), "{name}");
    }
}

#[test]
fn a_diff_with_an_earlier_release_sees_only_real_changes() {
    let folder = earlier_failures();
    for (command, status) in [(CHANGES_TEXT, 0), ("sed /Pump/d", 1)] {
        folder
            .run(&[
                "run",
                "1275/class/",
                "--module",
                "1275",
                "--capability",
                "round-trip",
                "--exec",
                command,
                "--out",
                "now",
            ])
            .expect_status(1);
        let diff = folder.run(&["report", "diff", "out", "now"]).expect_status(status).stdout;
        assert_eq!(diff.contains("fails worse"), status == 1, "{diff}");
    }
}
