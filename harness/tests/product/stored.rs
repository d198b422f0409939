//! What users stored with an earlier release still opens.
#![cfg(unix)]

use std::path::Path;

use walkdir::WalkDir;

use crate::support::Folder;

/// A copy of each release's folder.
fn releases() -> Vec<Folder> {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("harness/tests/stored");
    let copy = |release: &Path| {
        let folder = Folder::new();
        for entry in WalkDir::new(release).into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
            let name = entry.path().strip_prefix(release).unwrap();
            folder.write(name.to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        folder
    };
    let entries = std::fs::read_dir(stored).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<Folder> = entries.filter(|path| path.is_dir()).map(|path| copy(&path)).collect();
    assert!(!releases.is_empty());
    releases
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
        let verified = folder.run(&["report", "verify", "results"]);
        assert!(matches!(verified.status, 0 | 3), "raise the version number: {verified:?}");
        assert!(folder.run(&["report", "table", "results"]).expect_status(0).stdout.contains("pass 1/1"));
        folder.run(&["report", "diff", "results", "results"]).expect_status(0);
    }
}
