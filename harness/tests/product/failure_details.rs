//! What `results.json` says of a test that did not pass.
#![cfg(unix)]

use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::support::{Finished, Folder, failures};

const CLASS: &str = "1275/class/with-description/mim";

/// The first test that did not pass.
fn test_of(folder: &Folder, arguments: &[&str]) -> Value {
    folder.run(&[&["run", "--out", "out"], arguments].concat());
    let results = folder.json("out/results.json");
    let is_open = |test: &&Value| test["verdict"] == "fail" || test["verdict"] == "inconclusive";
    results["cases"].as_array().unwrap().iter().find(is_open).unwrap().clone()
}

/// The line of the stored input at which the test's worst place lies.
fn line_at_fault(folder: &Folder, test: &Value) -> String {
    let input = folder.read(&format!("out/{}", test["input"]["path"].as_str().unwrap()));
    input.lines().nth(test["places"][0]["line"].as_u64().unwrap() as usize - 1).unwrap().to_owned()
}

#[test]
fn every_kind_of_failure_says_what_was_expected_and_what_came_back() {
    let folder = Folder::new();
    for (capability, command, harm) in [
        ("read", "false", "refusal"),
        ("validate", "true", "wrong-acceptance"),
        ("round-trip", "sh -c 'exit 9'", "crash"),
        ("round-trip", "true", "lost-data"),
        ("to-arm", "echo nonsense", "invalid-output"),
        ("to-mim", "false", "refusal"),
        ("import-export", "false", "refusal"),
    ] {
        let levels = ["--level", "mim", "--level", "arm"];
        test_of(&folder, &[&["--module", "1275", "--capability", capability, "--exec", command], &levels[..]].concat());
        for test in failures(&folder.json("out/results.json")) {
            assert!(["expected", "actual", "symptoms", "repeat"].iter().all(|key| test[key].is_string()), "{test}");
            assert_eq!(test["harm"], harm, "{test}");
            let citation = test["citation"].as_str().unwrap();
            assert!(citation.contains("10303-") && citation.contains([',', ';']), "{citation}");
            assert!(capability != "validate" || test["expected"].as_str().unwrap().contains("breaks"), "{test}");
        }
    }
}

#[test]
fn all_differences_are_stored_and_a_loss_comes_before_changed_text() {
    let folder = Folder::new();
    folder.add_small_suite();
    let pegs: String = (1..=30).map(|number| format!("#{number}=PEG('peg {number}',{number}.);\n")).collect();
    let case = "format = 1\n[[case]]\nid = 'pegs'\nclause = '1'\npurpose = 'Pegs.'";
    folder.write("small/cases/all.toml", format!("{case}\nmim = \'\'\'\n{pegs}\'\'\'"));
    let command = "sed -e '/peg 30/d' -e 's/peg /Peg /'";
    let test =
        test_of(&folder, &["small/pegs/mim", "--module", "small", "--capability", "round-trip", "--exec", command]);
    assert_eq!((test["differences"].as_array().unwrap().len(), &test["harm"]), (30, &json!("lost-data")));
    assert_eq!((&test["differences"][0], &test["places"][0]["instance"]), (&json!("#30 (peg) was lost"), &json!(30)));
    let diff = test["diff"].as_str().unwrap();
    assert!(diff.starts_with("-#30 = peg") && diff.contains("+  name: 'Peg 29'"), "{diff}");
    assert_eq!(line_at_fault(&folder, &test), "#30=PEG('peg 30',30.);");
}

#[test]
fn the_place_is_found_under_every_capability() {
    let folder = Folder::new();
    let binary = crate::support::BINARY;
    let maps_and_renames = format!("sh -c \"'{binary}' map --to arm $0 | sed s/Pump/pump/\" {{input}}");
    for (case, capability, command, record) in [
        (CLASS, "to-arm", &*maps_and_renames, "Pump"),
        (CLASS, "read", "sh -c 'echo error at line $(grep -n Pump | cut -d: -f1); exit 1'", "Pump"),
        ("1345/product/shared-subassembly", "import-export", "sed /NEXT_ASSEMBLY_USAGE_OCCURRENCE/d", "NEXT_ASSEMBLY"),
    ] {
        let test = test_of(&folder, &[case, "--capability", capability, "--exec", command]);
        assert!(line_at_fault(&folder, &test).contains(record), "{test}");
    }
    folder.add_small_suite();
    let test = test_of(&folder, &["small/bad/mim", "--module", "small", "--capability", "validate", "--exec", "true"]);
    assert_eq!(line_at_fault(&folder, &test), "#1=PEG('',0.);");
}

#[test]
fn a_result_folder_has_no_colours_or_local_paths_and_is_all_that_a_repeat_needs() {
    let (tools, work) = (Folder::new(), Folder::new());
    tools.add_small_suite();
    let script =
        r#"printf '\033[31mcannot\033[0m read %s in %s for %s\n' "$1" "$0" "$HOME" >&2; sed "s|first|$2|" "$1" > "$2""#;
    let script = tools.write("my tools/tool.sh", script);
    let start = format!("[start]\ncommand = \"sh '{}' {{input}} {{output}}\"", script.display());
    let pics =
        tools.write("tool.toml", format!("format = 1\nproduct = 'tool'\ncapabilities = ['round-trip']\n{start}"));
    let (pics, module) = (pics.to_str().unwrap(), tools.path().join("small"));
    let arguments = ["run", "--cases", "written", "--module", module.to_str().unwrap(), "--impl", pics, "--out", "out"];
    for _ in 0..2 {
        Finished::of(work.command(&arguments).env("HOME", tools.path())).expect_status(1);
    }
    let test = &work.json("out/results.json")["cases"][0];
    assert_eq!(test["answer"]["log"], "cannot read input.stp in tool.sh for ~");
    let local = [
        tools.path().to_str().unwrap(),
        work.path().to_str().unwrap(),
        crate::support::BINARY,
        "/stepconform-",
        "[31m",
    ];
    for entry in WalkDir::new(work.path().join("out")).into_iter().flatten().filter(|it| it.file_type().is_file()) {
        let text = std::fs::read_to_string(entry.path()).unwrap();
        assert_eq!(local.iter().find(|path| text.contains(*path)), None, "{}", entry.path().display());
    }
    std::fs::remove_dir_all(module).unwrap();
    work.run(&["report", "verify", "out"]).expect_status(0);
    assert!(
        work.run(&["report", "repeat", "out", "--impl", pics]).expect_status(1).stdout.contains("0 passed, 1 failed")
    );
    work.run(&["report", "repeat", "out", "small/one/mim", "--exec", "cat"]).expect_status(0);
    assert!(work.run(&["report", "repeat", "out"]).expect_status(2).stderr.contains("sh 'tool.sh' {input}"));
}
