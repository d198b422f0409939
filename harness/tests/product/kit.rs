//! `stepconform kit`.

use std::io::{Cursor, Write};

use crate::support::{Folder, SMALL_SUITE};

const ONE: &str = "small-one-mim";
const TWO: &str = "small-two-mim";

/// A folder with the small suite's kit, and the text of its two inputs.
fn exported() -> (Folder, [String; 2]) {
    let folder = Folder::new();
    folder.add_small_suite();
    folder.run(&["kit", "export", "--module", SMALL_SUITE, "--out", "kit"]).expect_status(0);
    let inputs = [ONE, TWO].map(|name| folder.read(&format!("kit/inputs/{name}.stp")));
    (folder, inputs)
}

#[track_caller]
fn verdicts(folder: &Folder, status: i32) -> Vec<String> {
    folder.run(&["kit", "grade", "kit", "--out", "out"]).expect_status(status);
    let results = folder.json("out/results.json");
    results["cases"].as_array().unwrap().iter().map(|case| case["verdict"].as_str().unwrap().to_owned()).collect()
}

fn zipped(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_kit_holds_the_conforming_inputs_and_is_never_overwritten() {
    let (folder, _) = exported();
    assert_eq!(std::fs::read_dir(folder.path().join("kit/inputs")).unwrap().count(), 2);
    assert!(folder.read("kit/checklist.csv").contains(ONE) && folder.read("kit/README.md").contains("kit grade"));
    folder.run(&["kit", "export", "--module", SMALL_SUITE, "--out", "kit"]).expect_status(2);
    folder.run(&["kit", "grade", "kit", "--out", "kit"]).expect_status(2);
}

#[test]
fn outputs_are_judged_and_a_missing_one_is_inconclusive() {
    let (folder, [one, two]) = exported();
    assert_eq!(verdicts(&folder, 3), ["inconclusive", "inconclusive"]);
    folder.write(&format!("kit/outputs/{ONE}.stp"), &one);
    assert_eq!(verdicts(&folder, 3), ["pass", "inconclusive"]);
    folder.write(&format!("kit/outputs/{TWO}.txt"), "It crashed.");
    assert_eq!(verdicts(&folder, 1), ["pass", "fail"]);
    folder.write(&format!("kit/outputs/{TWO}.stp"), two);
    assert_eq!(verdicts(&folder, 0), ["pass", "pass"]);
    folder.run(&["report", "verify", "out"]).expect_status(0);
}

#[test]
fn an_edited_input_does_not_excuse_an_output() {
    let (folder, [one, _]) = exported();
    for place in ["inputs", "outputs"] {
        folder.write(&format!("kit/{place}/{ONE}.stp"), one.replace("first", "other"));
    }
    assert_eq!(verdicts(&folder, 1)[0], "fail");
}

#[test]
fn an_output_is_found_however_it_is_named_and_packed() {
    let (_, [one, _]) = exported();
    let upper = ONE.to_uppercase();
    for (name, contents) in [
        (format!("outputs/{ONE}.step"), one.clone().into_bytes()),
        (format!("outputs/day 2/{upper}.STP"), one.clone().into_bytes()),
        (format!("outputs/{ONE}.stp.zip"), zipped(&[("ISO-10303.p21", &one)])),
        (format!("outputs/{ONE}.stpZ"), zipped(&[("model.stp", &one)])),
        ("outputs/all.zip".into(), zipped(&[(&format!("saved/{upper}.Step"), &one), ("log.txt", "")])),
        ("outputs.zip".into(), zipped(&[(&format!("outputs/{ONE}.stp"), &one), (&format!("inputs/{TWO}.stp"), "")])),
    ] {
        let (folder, _) = exported();
        folder.write(&format!("kit/{name}"), contents);
        assert_eq!(verdicts(&folder, 3), ["pass", "inconclusive"], "{name}");
    }
}

#[test]
fn doubtful_outputs_are_pointed_out() {
    let (folder, [one, two]) = exported();
    folder.write(&format!("kit/outputs/{ONE}.stp"), &one);
    folder.write(&format!("kit/outputs/{ONE}.step"), &two);
    folder.write("kit/outputs/Part1.stp", &two);
    let finished = folder.run(&["kit", "grade", "kit"]).expect_status(3);
    assert!(finished.stdout.contains("differ; remove one") && finished.stderr.contains("Part1.stp"), "{finished:?}");
}

fn edit(folder: &Folder, name: &str, from: &str, to: &str) {
    let text = folder.read(name);
    assert!(text.contains(from), "{name} lacks {from}");
    folder.write(name, text.replace(from, to));
}

const CASES: &str = "small/cases/all.toml";

/// A kit whose outputs are copies of its inputs, and whose suite has since had one case changed and one renamed.
fn outlived() -> Folder {
    let (folder, [one, two]) = exported();
    folder.write(&format!("kit/outputs/{ONE}.stp"), one);
    folder.write(&format!("kit/outputs/{TWO}.stp"), two);
    edit(&folder, CASES, "first", "other");
    edit(&folder, CASES, "'two'", "'three'");
    folder
}

#[test]
fn a_kit_that_outlives_its_suite_is_graded_by_its_own_inputs() {
    let folder = outlived();
    assert!(folder.run(&["kit", "grade", "kit"]).stderr.contains("the suite has changed"));
    assert_eq!(verdicts(&folder, 0), ["pass", "pass"]);
    assert_eq!(folder.json("out/results.json")["cases"][1]["id"], "small/two/mim");
    folder.run(&["report", "verify", "out"]).expect_status(3);
    edit(&folder, &format!("kit/outputs/{ONE}.stp"), "first", "other");
    assert_eq!(verdicts(&folder, 1), ["fail", "pass"]);
    edit(&folder, &format!("kit/inputs/{ONE}.stp"), "first", "other");
    assert!(folder.run(&["kit", "grade", "kit"]).expect_status(2).stderr.contains("has changed since the export"));
}

#[test]
fn refusing_an_input_that_no_longer_conforms_is_no_failure() {
    let folder = outlived();
    edit(&folder, "small/mim.exp", "width > 0", "{0 < width < 2}");
    edit(&folder, CASES, "'second',2.", "'second',1.5");
    std::fs::remove_file(folder.path().join(format!("kit/outputs/{TWO}.stp"))).unwrap();
    folder.write(&format!("kit/outputs/{TWO}.txt"), "Too wide.");
    assert_eq!(verdicts(&folder, 0), ["pass", "not_applicable"]);
}

#[test]
fn a_kit_of_another_module_or_a_newer_format_is_refused() {
    let (folder, _) = exported();
    let refusal = folder.run(&["kit", "grade", "kit", "--module", "1275"]).expect_status(2).stderr;
    assert!(refusal.contains("the kit tests module small under the schema small_mim"), "{refusal}");
    folder.write("kit/kit.json", r#"{"format": 2}"#);
    assert!(folder.run(&["kit", "grade", "kit"]).expect_status(2).stderr.contains("newer"));
}
