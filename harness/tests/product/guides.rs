//! Follows each guide from an empty folder.
//!
//! A code block with `title="NAME"` is written to that file. Each line of any other `sh` block is run, and must end
//! with status 0 or with the one that its comment gives.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BINARY, Finished, Folder, failures};

/// With these settings and the same lock file, the Rust guide's crate finds its dependencies built already.
const SAME_PROFILE: &str = r#"[profile.dev]
debug = false
build-override.opt-level = 0
package."*".opt-level = 2
package.stepconform.opt-level = 0"#;

fn follow(folder: Folder, guide: &str) -> Folder {
    for block in guide.split("```").skip(1).step_by(2) {
        let (heading, body) = block.split_once('\n').unwrap();
        match heading.split('"').nth(1) {
            Some(name) => drop(folder.write(name, body)),
            None if heading == "sh" => body.lines().for_each(|line| run_line(&folder, line)),
            None => {}
        }
    }
    folder
}

fn run_line(folder: &Folder, line: &str) {
    // CI names the binary that it has installed.
    let binary = std::env::var_os("STEPCONFORM_INSTALLED").map_or(BINARY.into(), PathBuf::from);
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = folder.confine(Command::new("sh"));
    shell.args(["-c", line]).env("PATH", path);
    shell.env("STEPCONFORM_SOURCE", env!("CARGO_MANIFEST_DIR"));
    shell.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    println!("$ {line}");
    Finished::of(&mut shell)
        .expect_status(line.split_once("# exits with ").map_or(0, |(_, status)| status.parse().unwrap()));
}

#[test]
fn the_command_guide() {
    let folder = follow(Folder::new(), include_str!("../../../docs/guides/command.md"));
    assert!(!failures(&folder.json("results/results.json")).is_empty());
    assert_eq!(folder.read("known.txt").lines().count(), 1, "only the heading is left");
}

#[test]
fn the_exporters_guide() {
    let folder = crate::gate::project();
    folder.run(&["schemas", "add", "pegs.exp"]).expect_status(0);
    let folder = follow(folder, include_str!("../../../docs/guides/exporter.md"));
    assert_eq!(folder.json("stepconform-baseline.json")["findings"].as_array().unwrap().len(), 1);
    assert_eq!(folder.json("exports.sarif")["runs"][0]["properties"]["accepted"], 2);
}

#[test]
fn the_kit_guide() {
    let summary = &follow(Folder::new(), include_str!("../../../docs/guides/desktop-program.md"))
        .json("results/results.json")["summary"];
    assert!(summary["pass"].as_u64() > Some(10) && summary["inconclusive"] == 0);
}

#[test]
fn the_guide_to_adding_a_module() {
    let results =
        follow(Folder::new(), include_str!("../../../docs/guides/adding-a-module.md")).json("results/results.json");
    let failures = failures(&results);
    assert!(!failures.is_empty() && failures.iter().all(|case| case["origin"] == "derived"));
}

#[test]
#[ignore = "builds a crate that depends on this one, which is slow; .ci/run runs it"]
fn the_rust_guide() {
    let folder = Folder::new();
    folder.write(".cargo/config.toml", SAME_PROFILE);
    folder.write("Cargo.lock", std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.lock")).unwrap());
    let folder = follow(folder, include_str!("../../../docs/guides/rust-library.md"));
    let results = folder.json("results/results.json");
    let failures = failures(&results);
    assert!(!failures.is_empty() && failures.iter().all(|case| case["known_failure"] == true));
    folder.write("src/lib.rs", "pub fn rewrite(file: &str) -> Result<String, String> { Ok(file.into()) }");
    run_line(&folder, "cargo test --test conformance | grep 'known failure, but passes'");
}
