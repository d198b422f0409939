//! `stepconform fuzz` and `stepconform shrink`, against shell commands.
#![cfg(unix)]

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Finished, Folder, SMALL_SUITE};

/// Crashes on a string with a character outside ASCII, or in a directive.
const FUSSY: &str = r#"sh -c '! grep -qF "\\X2\\" "$0" || exit 7' {input}"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.add_small_suite();
    folder
}

fn fuzz(folder: &Folder, arguments: &[&str]) -> Finished {
    folder.run(&[&["fuzz", "--module", SMALL_SUITE], arguments].concat())
}

#[test]
fn a_failure_is_saved_shrunk_and_can_be_replayed() {
    let folder = folder();
    let found =
        fuzz(&folder, &["--exec", FUSSY, "--runs", "30", "--max-failures", "1", "--out", "out"]).expect_status(1);
    let failure = &folder.json("out/campaign.json")["failures"][0];
    let input = format!("out/failures/{}/input.stp", failure["name"].as_str().unwrap());
    assert!(found.stdout.contains(&input) && failure["instances"].as_u64() <= Some(1), "{found:?}");
    folder.run(&["validate", "--strict", &input, "--schema", "small/mim.exp"]).expect_status(0);

    let replay = failure["replay"].as_str().unwrap();
    folder.run_in_shell(replay).expect_status(1);
    fuzz(&folder, &["--exec", FUSSY, "--replay", &input]).expect_status(1);
    fuzz(&folder, &["--exec", "true", "--replay", &input]).expect_status(0);
    fuzz(&folder, &["--exec", "true", "--replay", &input, "--out", "out"]).expect_status(2);
    assert!(folder.path().join(input).exists());
}

#[test]
fn a_replay_says_why_it_skips_a_file() {
    let folder = folder();
    large_file(&folder);
    folder.write("faulty.stp", folder.read("large.stp").replace(",7.)", ",-7.)"));
    let skipped = fuzz(&folder, &["--exec", "true", "--replay", "faulty.stp"]).expect_status(3);
    assert!(skipped.stdout.contains("faulty.stp: it breaks peg.wr1, and only `validate`"), "{skipped:?}");
    let skipped = fuzz(&folder, &["--exec", "true", "--omit", "x2", "--replay", "large.stp"]).expect_status(3);
    assert!(skipped.stdout.contains(r"large.stp: the input uses the escape \X2\"), "{skipped:?}");
}

#[test]
fn a_fault_that_always_comes_with_another_is_found_and_replayed() {
    let folder = folder();
    // Every long string that is generated has a space too.
    folder.write("lossy.sh", r#"sed -E "/^#/ { s/([a-z]) ([a-z])/\1_\2/g; s/[a-z_]{90,}/cut/; }" "$1" > "$2""#);
    fuzz(&folder, &["--exec", "sh lossy.sh {input} {output}", "--runs", "200", "--max-failures", "2", "--out", "out"]);
    let record = folder.json("out/campaign.json");
    let mut needs = Vec::new();
    for failure in record["failures"].as_array().unwrap() {
        let (replay, need) = (failure["replay"].as_str().unwrap(), failure["needs"][0].as_str().unwrap());
        let again = folder.run_in_shell(replay);
        assert!(again.stdout.contains(&format!("needs: {need}\n")), "{replay}: {again:?}");
        needs.push(need);
    }
    needs.sort();
    assert_eq!(needs, ["a long string", "a space in a string"]);
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let folder = folder();
    let record = |jobs| {
        fuzz(&folder, &["--exec", FUSSY, "--seed", "5", "--runs", "20", "--jobs", jobs, "--out", "out"])
            .expect_status(1);
        folder.read("out/campaign.json")
    };
    assert_eq!(record("1"), record("3"));
}

#[test]
fn a_schema_is_fuzzed_by_itself_and_a_copy_passes() {
    let folder = folder();
    let arguments =
        ["fuzz", "--schema", "small/mim.exp", "--exec", "cp {input} {output}", "--runs", "8", "--out", "out"];
    folder.run(&arguments).expect_status(0);
    let reached = &folder.json("out/campaign.json")["reached"][0];
    assert_eq!((&reached["target"], &reached["rules_kept"]["reached"][0]), (&"small_mim".into(), &"peg.wr1".into()));
}

#[test]
fn a_long_form_that_holds_a_module_is_its_host_unless_the_whole_is_asked_for() {
    let folder = folder();
    // Most of the ARM of 1275.
    let entities = "
        ENTITY class; id, name : STRING; description : OPTIONAL STRING; END_ENTITY;
        ENTITY class_by_extension SUBTYPE OF (class); END_ENTITY;
        ENTITY class_by_intension SUBTYPE OF (class); END_ENTITY;
        ENTITY external_source; id : STRING; description : OPTIONAL STRING; END_ENTITY;
        ENTITY external_class_library SUBTYPE OF (external_source); END_ENTITY;
        ENTITY external_class SUBTYPE OF (class); external_source : external_class_library; END_ENTITY;";
    folder.write("host.exp", format!("SCHEMA host; {entities} END_SCHEMA;"));
    let targets = |options: &[&str]| {
        let arguments =
            ["fuzz", "--schema", "host.exp", "--exec", "true", "--level", "arm", "--runs", "8", "--out", "out"];
        folder.run(&[&arguments, options].concat()).expect_status(0);
        let reached = folder.json("out/campaign.json")["reached"].take();
        reached.as_array().unwrap().iter().map(|reach| reach["target"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert!(targets(&[]).contains(&"1275/arm".to_owned()));
    assert_eq!(targets(&["--whole-schema"]), ["host"]);
}

#[test]
fn what_is_not_ours_is_left_alone() {
    let folder = folder();
    folder.write("mine/failures/notes.txt", "mine");
    assert!(fuzz(&folder, &["--out", "mine"]).expect_status(2).stderr.contains("would be overwritten"));
    folder.write("newer/campaign.json", r#"{"format": 2}"#);
    assert!(fuzz(&folder, &["--out", "newer"]).expect_status(2).stderr.contains("newer than this release"));
    assert!(fuzz(&folder, &["--exec", "./missing"]).expect_status(2).stderr.contains("cannot start"));
}

#[test]
fn an_interruption_keeps_what_was_found() {
    let folder = folder();
    let arguments = ["fuzz", "--module", SMALL_SUITE, "--exec", FUSSY, "--time", "600", "--out", "out"];
    let mut child = folder.command(&arguments).stdout(Stdio::null()).spawn().unwrap();
    while !folder.path().join("out/campaign.json").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    let record = folder.json("out/campaign.json");
    assert!(record["interrupted"] == true && record["failures"][0]["repeats"] == true, "{record}");
}

fn large_file(folder: &Folder) {
    let peg = |name| format!("#{name}=PEG('{}',{name}.);\n", if name == 1234 { r"gr\X2\00FC\X0\n" } else { "plain" });
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('SMALL_MIM'));";
    let data: String = (1..=2000).map(peg).collect();
    folder.write("large.stp", format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;\n{data}ENDSEC;END-ISO-10303-21;"));
}

#[test]
fn a_users_file_is_shrunk_with_or_without_its_schema() {
    let folder = folder();
    large_file(&folder);
    let lossy = r"sed 's/\\X2\\[0-9A-F]*\\X0\\/?/' {input}";
    for schema in [&[][..], &["--schema", "small/mim.exp"]] {
        for command in [&["--exec", FUSSY][..], &["--exec", lossy, "--capability", "round-trip"]] {
            folder
                .run(&[&["shrink", "large.stp", "-o", "small.stp", "--force"], command, schema].concat())
                .expect_status(0);
            assert!(
                folder.read("small.stp").contains("DATA;\n#1=PEG('\\X2\\00E9\\X0\\',1.);\nENDSEC;"),
                "{command:?} {schema:?}"
            );
        }
    }
}

#[test]
fn a_loss_is_kept_in_a_file_that_does_not_conform() {
    let folder = folder();
    large_file(&folder);
    folder.write("large.stp", folder.read("large.stp").replace(",7.)", ",-7.)"));
    let lossy = ["--exec", "sed s/00FC/00FD/ {input}", "--capability", "round-trip"];
    let shrink = ["shrink", "large.stp", "--schema", "small/mim.exp", "-o", "small.stp"];
    assert!(folder.run(&[&shrink[..], &lossy].concat()).expect_status(0).stdout.contains("1 of 2000 instances"));
}

#[test]
fn shrinking_needs_a_failure_and_a_free_place() {
    let folder = folder();
    large_file(&folder);
    let refusal =
        |command, out| folder.run(&["shrink", "large.stp", "--exec", command, "-o", out]).expect_status(2).stderr;
    assert!(refusal("true", "small.stp").contains("no failure") && !folder.path().join("small.stp").exists());
    assert!(refusal(FUSSY, "large.stp").contains("--force"));
}
