//! Where the official schemas and real files are. The benchmarks share it.

use std::path::{Path, PathBuf};

pub const HINT: &str = "set STEPCONFORM_TEST_DATA to the folder with schemas/ and files/";

/// `STEPCONFORM_TEST_DATA`, or else `../shared`.
pub fn folder() -> Option<PathBuf> {
    let named = std::env::var_os("STEPCONFORM_TEST_DATA").map(PathBuf::from);
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    named.into_iter().chain([beside]).find(|folder| folder.join("schemas").is_dir())?.canonicalize().ok()
}
