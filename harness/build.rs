//! Gives the build a hash of its sources, and tells the tests whether they run in the repository or in the published
//! crate.

use std::io;
use std::path::Path;

/// The published crate lacks the core's sources, but needs one exact version of the core.
const SOURCES: [&str; 3] = ["harness/src", "harness/core/src", "abstract-tests"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=harness/build.rs");
    // The published crate leaves out the fuzzer's corpora, and the tests that replay them are then ignored.
    if !Path::new("corpora").exists() {
        println!("cargo::rustc-cfg=no_corpora");
    }
    let mut hash = 0xcbf2_9ce4_8422_2325;
    for folder in SOURCES.into_iter().filter(|folder| Path::new(folder).is_dir()) {
        println!("cargo::rerun-if-changed={folder}");
        hash = add_to_hash(hash, Path::new(folder))?;
    }
    println!("cargo::rustc-env=STEPCONFORM_BUILD={hash:016x}");
    Ok(())
}

/// FNV-1a over the contents of a file or a folder. The hash only has to tell two builds apart.
fn add_to_hash(hash: u64, path: &Path) -> io::Result<u64> {
    if path.is_dir() {
        let mut paths = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        return paths.iter().try_fold(hash, |hash, path| add_to_hash(hash, path));
    }
    // An editor's lock file may be a link that leads nowhere.
    let bytes = if path.is_file() { std::fs::read(path)? } else { Vec::new() };
    Ok(bytes.into_iter().fold(hash, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)))
}
