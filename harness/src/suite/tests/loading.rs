//! Module folders, and the errors for faulty ones.

use std::fs;

use crate::suite::{Module, SuiteError};

const CASE: &str = "[[case]]\nid = \"a/b\"\nclause = \"1\"\npurpose = \"p\"\n";

fn load(cases: &str) -> Result<Module, SuiteError> {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("my module");
    fs::create_dir_all(folder.join("cases")).unwrap();
    fs::write(folder.join("arm.exp"), "SCHEMA Sixth_arm;\nEND_SCHEMA;").unwrap();
    fs::write(folder.join("mim.exp"), "SCHEMA Sixth_mim;\nEND_SCHEMA;").unwrap();
    fs::write(folder.join("cases/x.toml"), cases).unwrap();
    Module::open(folder.as_ref(), &[])
}

#[test]
fn a_folder_needs_no_manifest() {
    let module = load(&format!("format = 1\n{CASE}mim = '#1=A();'\nviolates = ['A.WR1']")).unwrap();
    let [case] = &module.cases[..] else { panic!("one case") };
    assert_eq!(case.id, "my-module/a/b/mim");
    assert_eq!(case.violates, ["a.wr1"]);
    assert!(case.input.contains("FILE_SCHEMA(('SIXTH_MIM'));\nENDSEC;\nDATA;\n#1=A();\nENDSEC;"));
}

#[test]
fn an_entry_with_both_levels_gives_two_counterparts() {
    let bases = "[base.x]\narm = '#1=X();'\n[base.y]\nbase = ['x']\narm = '#1=Y();'\nmim = '#1=Z();'\n";
    let module = load(&format!("format = 1\n{bases}{CASE}base = ['y', 'x']\narm = ''\nmim = ''")).unwrap();
    let [arm, mim] = &module.cases[..] else { panic!("two cases") };
    assert!(arm.input.contains("DATA;\n#1=Y();\nENDSEC;"));
    assert_eq!(arm.mapping.as_ref().unwrap().counterpart.as_ref(), Some(&mim.input));
    assert_eq!(mim.mapping.as_ref().unwrap().counterpart.as_ref(), Some(&arm.input));
}

#[test]
fn faults_are_reported_with_file_line_and_cause() {
    let entry = |rest: &str| format!("format = 1\n{CASE}{rest}");
    for (text, expected) in [
        ("format = 2\nnovelty = 1".to_owned(), "x.toml:1: format 2 is newer"),
        (entry("mim = ''\nviolate = []"), "x.toml:7: unknown field `violate`"),
        (entry(""), "x.toml:3: case `a/b`: it needs `arm`, `mim` or both"),
        (entry("mim = ''\nbase = ['z']"), "x.toml:3: case `a/b`: no file in cases/ has a [base.z]"),
        (entry("mim = ''\nbase = ['z']\n[base.z]\nbase = ['z']"), "`z` builds on itself"),
        (entry("mim = ''\nwithout = [4]"), "#4, which no base holds"),
        (entry("mim = ''\ndepends-on = ['E9']"), "no [reading.E9]"),
        (entry("mim = ''\narm = ''\nviolates = ['a.wr1']"), "only conforming inputs are mapped"),
        (entry(&format!("mim = ''\n{CASE}mim = ''")), "x.toml:8: case `a/b`: another mim case has the same id"),
        (entry("mim = ''").replace("a/b", "../b"), "an id is words of"),
    ] {
        let message = load(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn modules_are_selected_once_and_unknown_ones_refused() {
    assert_eq!(Module::select(&["1275", "1129", "1275"]).unwrap().len(), 2);
    assert_eq!(Module::select(&[] as &[&str]).unwrap().len(), 5);
    assert!(Module::open("9999".as_ref(), &[]).unwrap_err().to_string().contains("1129, 1257, 1275, 1345, 1602"));
    let empty = tempfile::tempdir().unwrap();
    assert!(Module::open(empty.path(), &[]).unwrap_err().to_string().contains("neither arm.exp nor mim.exp"));
}
