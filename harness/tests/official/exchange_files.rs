//! The Part 21 reader on real files, and on files that other people labelled.

use std::path::Path;

use serde_json::Value;

use crate::Test;
use crate::support::Folder;

pub const TESTS: &[Test] =
    &[("real_files_are_read_whole", real_files_are_read_whole), ("syntax_labels_hold", syntax_labels_hold)];

fn real_files_are_read_whole(data: &Path) {
    let rows = rows(&data.join("files/sources.tsv"));
    assert!(!rows.is_empty());
    for row in rows {
        let path = data.join("files").join(&row[0]);
        let result = validate_strictly(&path);
        assert_eq!(result["instances"].to_string(), row[4], "{}", row[0]);
        // One file was published with the markers of a merge conflict around it.
        let has_conflict = std::fs::read(&path).unwrap().starts_with(b"<<<<<<<");
        assert_eq!(has_finding(&result, &["syntax"]), has_conflict, "{}", row[0]);
    }
}

/// Strictly, since the labels count a lone backslash and a byte order mark as faults.
fn syntax_labels_hold(data: &Path) {
    let mut rows = rows(&data.join("files/labelled/expected.tsv"));
    rows.retain(|row| row[0].starts_with("syntax/"));
    assert!(!rows.is_empty());
    for row in rows {
        let result = validate_strictly(&data.join("files/labelled").join(&row[0]));
        let fails = row[1] == "fail";
        let kinds = if fails { ["syntax", "header", "reference"].as_slice() } else { &["syntax"] };
        assert_eq!(has_finding(&result, kinds), fails, "{}", row[0]);
    }
}

/// Against a schema with no entity: syntax, header and names need none, and no time goes to rules.
fn validate_strictly(path: &Path) -> Value {
    let folder = Folder::new();
    folder.write("empty.exp", "SCHEMA empty; END_SCHEMA;");
    folder.run(&["validate", path.to_str().unwrap(), "--schema", "empty.exp", "--strict", "--format", "json"]).json()
}

/// The finding that FILE_SCHEMA names another schema than the empty one does not count.
fn has_finding(result: &Value, kinds: &[&str]) -> bool {
    let mut findings = result["findings"].as_array().unwrap().iter();
    findings.any(|finding| {
        kinds.contains(&finding["kind"].as_str().unwrap())
            && !finding["message"].as_str().unwrap().starts_with("FILE_SCHEMA names")
    })
}

fn rows(table: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(table).unwrap();
    text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}
