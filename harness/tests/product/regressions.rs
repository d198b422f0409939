//! A failure that is known must not hide another, in a list of known failures or in `report diff`.
#![cfg(unix)]

use crate::support::{Finished, Folder};

const PEGS: &str = "#1=PEG('first',1.);\n#2=PEG('second',2.);\n#3=PEG('third',3.);";
const COSMETIC: &str = "sed -e s/first/First/ -e s/second/Second/";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.add_small_suite();
    let case =
        format!("format = 1\n[[case]]\nid = 'pegs'\nclause = '1'\npurpose = 'Pegs.'\nmim = \'\'\'\n{PEGS}\'\'\'");
    folder.write("small/cases/all.toml", case);
    folder
}

fn run(folder: &Folder, command: &str, options: &[&str]) -> Finished {
    let arguments = [
        "run",
        "--module",
        "small",
        "--cases",
        "written",
        "--capability",
        "round-trip",
        "--exec",
        command,
        "--known-failures",
        "known.txt",
    ];
    folder.run(&[&arguments, options].concat())
}

#[test]
fn only_the_same_or_a_smaller_failure_is_excused() {
    let folder = folder();
    run(&folder, COSMETIC, &["--write-known-failures", "--out", "old"]).expect_status(0);
    for (command, change) in [
        (format!("{COSMETIC} -e s/#/#10/"), ""),
        ("sed s/first/First/".to_owned(), "fails less"),
        (format!("{COSMETIC} -e /third/d"), "fails worse"),
        (format!("{COSMETIC} -e s/third/Third/"), "fails worse"),
        ("sed -e s/first/First/ -e s/third/Third/".to_owned(), "fails differently"),
        ("sed -e s/first// -e s/second//".to_owned(), "fails worse"),
        (format!("{COSMETIC} -e \"/third/a#9=PEG('thin',0.);\""), "fails worse"),
        ("sh -c 'exit 7'".to_owned(), "fails worse"),
    ] {
        let status = i32::from(matches!(change, "fails worse" | "fails differently"));
        let finished = run(&folder, &command, &["--out", "new"]).expect_status(status);
        assert_eq!(finished.stderr.contains("but now fails"), status == 1, "{command}: {finished:?}");
        let diff = folder.run(&["report", "diff", "old", "new"]).expect_status(status).stdout;
        assert!(diff.starts_with(if change.is_empty() { "regressions: 0" } else { change }), "{command}: {diff}");
    }
}

#[test]
fn an_old_entry_excuses_any_failure_until_it_is_updated() {
    let folder = folder();
    folder.write("known.txt", "# stepconform known failures, format 1\nsmall/pegs/mim round-trip # ticket 7\n");
    assert!(run(&folder, "sed /third/d", &[]).expect_status(0).stderr.contains("do not say how the test fails"));
    run(&folder, COSMETIC, &["--write-known-failures"]).expect_status(0);
    let list = folder.read("known.txt");
    assert!(
        list.contains("format 2\nsmall/pegs/mim round-trip as changed:peg.name=2 at:")
            && list.ends_with(" # ticket 7\n")
    );
    run(&folder, "sed /third/d", &[]).expect_status(1);
    folder.write("known.txt", "small/pegs/mim round-trip as lost=many");
    assert!(run(&folder, COSMETIC, &[]).expect_status(2).stderr.contains("known.txt:1: expected a whole number"));
}

#[test]
fn a_kit_that_comes_back_worse_is_a_regression() {
    let folder = folder();
    folder.run(&["kit", "export", "--module", "small", "--cases", "written", "--out", "kit"]).expect_status(0);
    let input = folder.read("kit/inputs/small-pegs-mim.stp");
    let grade = |output: String, options: &[&str]| {
        folder.write("kit/outputs/small-pegs-mim.stp", output);
        folder.run(&[&["kit", "grade", "kit", "--known-failures", "known.txt"], options].concat()).status
    };
    assert_eq!(grade(input.replace("first", "First"), &["--write-known-failures"]), 0);
    assert_eq!(grade(input.replace("first", "First"), &[]), 0);
    assert_eq!(grade(input.replace("#1=PEG('first',1.);", ""), &[]), 1);
}
