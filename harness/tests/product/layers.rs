//! A module of either crate uses only those before it in the order that the architecture page gives.

use std::collections::BTreeSet;
use std::path::Path;

use walkdir::WalkDir;

#[test]
fn each_module_uses_only_earlier_ones() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let architecture = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let [core, harness] = <[_; 2]>::try_from(documented_layers(&architecture)).expect("each crate has one table");
    check_crate(&root.join("harness/src"), &harness);
    // The published crate leaves out the core's source.
    if !cfg!(no_corpora) {
        check_crate(&root.join("harness/core/src"), &core);
    }
}

fn check_crate(source: &Path, layers: &[&str]) {
    for entry in WalkDir::new(source).into_iter().map(Result::unwrap) {
        let path = entry.path().strip_prefix(source).unwrap();
        let is_test = path.iter().any(|part| part.to_string_lossy().contains("tests"));
        if path.extension().is_none_or(|extension| extension != "rs")
            || is_test
            || path == Path::new("lib.rs")
            || path == Path::new("main.rs")
        {
            continue;
        }
        let module = path.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let rank =
            layers.iter().position(|layer| *layer == module).unwrap_or_else(|| panic!("{module} is not documented"));
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let used = names_from_the_crate_root(text.split("#[cfg(test)]\nmod tests {").next().unwrap());
        for later in &layers[rank + 1..] {
            assert!(!used.contains(later), "{} uses {later}", path.display());
        }
    }
}

#[test]
fn every_form_of_import_is_seen() {
    let code = "use crate::a;\nuse crate::{b::{x, y},\n    c as z, d::w,\n};\npub(crate) fn f() { crate::e::v() }";
    assert_eq!(Vec::from_iter(names_from_the_crate_root(code)), ["a", "b", "c", "d", "e"]);
}

/// For each table of modules, the names in its first column.
fn documented_layers(architecture: &str) -> Vec<Vec<&str>> {
    let tables = architecture.split("\n| module |").skip(1);
    let names = tables.map(|table| {
        let first_cells = table.lines().skip(2).map_while(|row| row.strip_prefix("| ")?.split(" |").next());
        first_cells.flat_map(|cell| cell.split(", ")).map(|name| name.trim_matches('`')).collect()
    });
    names.collect()
}

/// The first name of each path that starts with `crate::`, and of each member of a group `crate::{…}`.
fn names_from_the_crate_root(code: &str) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for (start, prefix) in code.match_indices("crate::") {
        let path = &code[start + prefix.len()..];
        if !path.starts_with('{') {
            names.extend(first_name(path));
            continue;
        }
        let mut depth = 0;
        for (position, character) in path.char_indices() {
            match character {
                '{' => depth += 1,
                '}' if depth == 1 => break,
                '}' => depth -= 1,
                _ => {}
            }
            if depth == 1 && matches!(character, '{' | ',') {
                names.extend(first_name(&path[position + 1..]));
            }
        }
    }
    names
}

fn first_name(path: &str) -> Option<&str> {
    path.trim_start().split(|next: char| !next.is_alphanumeric() && next != '_').next().filter(|name| !name.is_empty())
}
