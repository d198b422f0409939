//! A module of the library uses only those before it in the order that `docs/architecture.md` gives.

use std::path::Path;

use walkdir::WalkDir;

#[test]
fn each_module_uses_only_earlier_ones() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let architecture = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let first_cells = architecture.lines().filter_map(|line| line.strip_prefix("| `")?.split(" |").next());
    let layers: Vec<_> = first_cells.flat_map(|cell| cell.split(", ")).map(|name| name.trim_matches('`')).collect();
    let source = root.join("harness/src");
    for entry in WalkDir::new(&source).into_iter().map(Result::unwrap) {
        let path = entry.path().strip_prefix(&source).unwrap();
        let is_test = path.iter().any(|part| part.to_string_lossy().contains("tests"));
        if path.extension().is_none_or(|extension| extension != "rs")
            || is_test
            || path == "lib.rs"
            || path == "main.rs"
        {
            continue;
        }
        let module = path.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let rank =
            layers.iter().position(|layer| *layer == module).unwrap_or_else(|| panic!("{module} is not documented"));
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for later in &layers[rank + 1..] {
            assert!(!product.contains(&format!("crate::{later}::")), "{} uses {later}", path.display());
        }
    }
}
