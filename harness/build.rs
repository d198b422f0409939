//! Rebuilds the crate when the embedded modules change, which `include_dir!` cannot ask for itself.

fn main() {
    println!("cargo::rerun-if-changed=abstract-tests");
}
