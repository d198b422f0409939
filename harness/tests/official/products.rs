//! `compare` on real files, and the cases of `import-export` under the official schemas.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;
use walkdir::WalkDir;

use crate::Test;
use crate::support::Folder;

pub const TESTS: &[Test] = &[
    ("the_pairs_give_the_listed_results", the_pairs_give_the_listed_results),
    ("real_files_are_the_same_when_renumbered", real_files_are_the_same_when_renumbered),
    ("the_cases_conform_to_the_long_forms", the_cases_conform_to_the_long_forms),
    ("generated_products_conform_to_the_long_forms", generated_products_conform_to_the_long_forms),
];

/// The rules that the cases break because every exporter does. `docs/reference/cases.md` gives the reasons.
const BROKEN_AS_BY_EXPORTERS: [(&str, &str, &[&str]); 3] = [
    ("203", "ap203e2.exp", &["styled_item.wr1"]),
    (
        "214",
        "ap214e3.exp",
        &[
            "application_protocol_definition_required.wr1",
            "product_requires_id_owner.wr1",
            "styled_item.wr1",
            "subtype_mandatory_founded_item.wr1",
        ],
    ),
    ("242", "ap242.exp", &["styled_item.wr1", "subtype_mandatory_shape_representation.wr1"]),
];

fn the_pairs_give_the_listed_results(data: &Path) {
    let table: [(&str, &[&str]); 5] = [
        ("unit-converted", &[]),
        ("usage-names", &["occurrence-name"]),
        ("subassembly-same-spot", &["placement"]),
        ("flattened", &["occurrence-name", "structure"]),
        ("repeated-part-copied", &["structure"]),
    ];
    for (name, expected) in table {
        let [before, after] =
            ["before", name].map(|name| data.join(format!("inputs/pairs/{name}.stp")).display().to_string());
        let run = Folder::new().run(&["compare", &before, &after, "--format", "json"]);
        let result = run.expect_status(i32::from(!expected.is_empty())).json();
        let changed = result["features"].as_object().unwrap().iter().filter(|(_, status)| *status == "changed");
        assert_eq!(
            BTreeSet::from_iter(changed.map(|(feature, _)| feature.as_str())),
            expected.iter().copied().collect(),
            "{name}"
        );
    }
}

fn real_files_are_the_same_when_renumbered(data: &Path) {
    for kind in ["cad", "assemblies", "electronics"] {
        let (originals, folder) = (data.join("files").join(kind), Folder::new());
        let files = WalkDir::new(&originals).into_iter().map(Result::unwrap).filter(|entry| entry.path().is_file());
        let mut count = 0;
        for file in files {
            let relative = file.path().strip_prefix(&originals).unwrap();
            folder
                .write(&format!("renumbered/{}", relative.display()), renumbered(&std::fs::read(file.path()).unwrap()));
            count += 1;
        }
        let run = folder.run(&["compare", originals.to_str().unwrap(), "renumbered"]).expect_status(0);
        assert!(run.stdout.contains(&format!("{count} files: {count} kept")), "{}", run.stdout);
    }
}

/// The file with its instances in the reverse order, and each name reversed after a leading 9.
fn renumbered(file: &[u8]) -> Vec<u8> {
    let (mut statements, mut current, mut at) = (Vec::new(), Vec::new(), 0);
    while at < file.len() {
        let length_to = |end: &[u8], from| {
            file[at + from..].windows(end.len()).position(|it| it == end).unwrap() + from + end.len()
        };
        let length = match &file[at..] {
            [b'\'', ..] => length_to(b"'", 1),
            [b'/', b'*', ..] => length_to(b"*/", 2),
            [b'#', rest @ ..] => 1 + rest.iter().take_while(|byte| byte.is_ascii_digit()).count(),
            _ => 1,
        };
        match &file[at..at + length] {
            [b'#', digits @ ..] if digits.len() < 18 => current.extend(b"#9".iter().chain(digits.iter().rev())),
            token => current.extend(token),
        }
        if file[at] == b';' {
            statements.push(std::mem::take(&mut current));
        }
        at += length;
    }
    let position = |ending: &[u8]| statements.iter().rposition(|statement| statement.ends_with(ending)).unwrap();
    let records = position(b"DATA;") + 1..position(b"ENDSEC;");
    statements[records].reverse();
    [statements.concat(), current].concat()
}

fn the_cases_conform_to_the_long_forms(data: &Path) {
    assert_conforming(data, &["kit", "export", "--capability", "import-export", "--out", "files"], "files/inputs");
}

fn generated_products_conform_to_the_long_forms(data: &Path) {
    assert_conforming(data, &["generate", "--parts", "3", "--count", "60", "--out", "files"], "files");
}

/// `command` writes at least 60 files to the folder `inputs`, in the protocol that is added to it.
fn assert_conforming(data: &Path, command: &[&str], inputs: &str) {
    for (protocol, long_form, excused) in BROKEN_AS_BY_EXPORTERS {
        let (folder, schema) = (Folder::new(), data.join("schemas/long-forms").join(long_form));
        folder.run(&[command, &["--ap", protocol]].concat()).expect_status(0);
        let run =
            folder.run(&["validate", inputs, "--schema", schema.to_str().unwrap(), "--strict", "--format", "json"]);
        let results: Vec<Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert!(
            results.len() >= 60 && results.iter().all(|result| result["unevaluated"] == serde_json::json!([])),
            "{protocol}"
        );
        let findings = results.iter().flat_map(|result| result["findings"].as_array().unwrap());
        let broken: BTreeSet<_> =
            findings.map(|it| it["constraint"].as_str().or(it["message"].as_str()).unwrap()).collect();
        assert_eq!(broken, excused.iter().copied().collect(), "AP{protocol}");
    }
}
