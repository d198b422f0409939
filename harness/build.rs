//! Rebuilds the crate when the embedded modules change, which `include_dir!` cannot ask for itself.

fn main() {
    println!("cargo::rerun-if-changed=abstract-tests");
    // The published crate leaves out the fuzzer's corpora, and the tests that replay them are then ignored.
    if !std::path::Path::new("corpora").exists() {
        println!("cargo::rustc-cfg=no_corpora");
    }
}
