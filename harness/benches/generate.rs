//! Measures the generator against its targets: `cargo bench --bench generate`. With `-- assemblies`, only the
//! generator of assemblies is measured.
//!
//! The official schemas are looked for in `STEPCONFORM_TEST_DATA`, then in `../shared`. Without them that part is left out.

#[path = "../tests/official/data.rs"]
mod data;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use arbitrary::Unstructured;
use rayon::prelude::*;
use serde_json::Value;
use sha2::{Digest, Sha512};
use stepconform::{Generator, Mapping, Schemas};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const MODULES: [(&str, &str); 5] = [
    ("1129", "external_properties"),
    ("1257", "condition_characterized"),
    ("1275", "external_class"),
    ("1345", "item_definition_structure"),
    ("1602", "altered_part"),
];
const ATTEMPTS: usize = 2_000;
const CONFORMING_SHARE: f64 = 0.9;
const FILES_A_SECOND: f64 = 2_000.0;
const ASSEMBLIES: usize = 10_000;
const ASSEMBLIES_A_SECOND: f64 = 2_000.0;
/// Each official schema, with the share of its entities that must get a file.
const OFFICIAL: [(&str, f64); 3] = [("ap239-arm.exp", 0.85), ("ifc4.exp", 0.70), ("ap242.exp", 0.55)];

fn main() -> ExitCode {
    let are_met = if std::env::args().any(|argument| argument == "assemblies") {
        vec![assemblies()]
    } else {
        vec![reach(), speed(), assemblies(), official_entities()]
    };
    if are_met.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

/// Every entity, cell of the SELECT matrix, constraint and mapping path of the five modules.
fn reach() -> bool {
    let mut is_met = true;
    for (part, _) in MODULES {
        for level in ["arm", "mim"] {
            let run = |flags: &[&str]| generate(&[&["--module", part, "--level", level], flags].concat()).0;
            let [entities, cells, mutants] = [&["--entity", "all"][..], &["--matrix"], &["--violate", "all"]].map(run);
            let tied = mutants.iter().filter(|line| line["violates"].as_array().is_some_and(|it| it.len() > 1)).count();
            println!(
                "{part} {level}: entities {}, SELECT matrix {}, constraints with a mutant {} ({tied} tied to another)",
                share(&entities),
                share(&cells),
                share(&mutants)
            );
            for line in entities.iter().chain(&cells).chain(&mutants).filter(|line| is_given_up(line)) {
                let subject = ["entity", "attribute", "member", "constraint"].map(|key| line[key].as_str());
                println!(
                    "  not found: {}: {}",
                    subject.into_iter().flatten().collect::<Vec<_>>().join(" "),
                    line["reason"]
                );
                is_met &= line["constraint"].is_string();
            }
        }
        let (_, summary) = generate(&["--module", part, "--count", &ATTEMPTS.to_string(), "--paths"]);
        summary.lines().skip(1).for_each(|line| println!("{part}: {line}"));
        is_met &= !summary.contains("not reached");
    }
    is_met
}

/// Files of 50 instances with the default mix, each written, read back and validated, on two threads.
fn speed() -> bool {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().expect("threads can be started");
    let (schemas, mut attempts, mut files, mut seconds) = (Schemas::bundled(), 0, 0, 0.0);
    for (part, name) in MODULES {
        let arm = Generator::new(&schemas, &format!("{name}_arm")).expect("the schema is bundled");
        let mim = Generator::for_mim(Mapping::bundled(part).expect("the mapping is bundled"));
        for (level, generator) in [("arm", arm), ("mim", mim)] {
            let instances = |seed: usize| {
                let file = generator.conforming(&mut Unstructured::new(&Sha512::digest(seed.to_le_bytes()))).ok()?;
                Some(file.instances())
            };
            let start = Instant::now();
            let sizes: Vec<_> = pool.install(|| (0..ATTEMPTS).into_par_iter().filter_map(instances).collect());
            let elapsed = start.elapsed().as_secs_f64();
            println!(
                "{part} {level}: {} of {ATTEMPTS} attempts conform, {:.1} instances on average, {:.0} files a second",
                sizes.len(),
                sizes.iter().sum::<usize>() as f64 / sizes.len() as f64,
                sizes.len() as f64 / elapsed
            );
            (attempts, files, seconds) = (attempts + ATTEMPTS, files + sizes.len(), seconds + elapsed);
        }
    }
    let (conforming, rate) = (files as f64 / attempts as f64, files as f64 / seconds);
    println!("in all: {:.1}% conform, {rate:.0} files a second (target {FILES_A_SECOND})", 100.0 * conforming);
    conforming >= CONFORMING_SHARE && rate >= FILES_A_SECOND
}

/// Assemblies of ten parts, written to files by the command, on one thread and on two.
fn assemblies() -> bool {
    let rate_with = |jobs: &str| {
        let (folder, count) = (tempfile::tempdir().expect("a temporary folder can be made"), ASSEMBLIES.to_string());
        let mut command = Command::new(env!("CARGO_BIN_EXE_stepconform"));
        command.args(["generate", "--parts", "10", "--count", &count, "--jobs", jobs, "--out"]).arg(folder.path());
        let start = Instant::now();
        assert!(command.output().expect("it starts").status.success());
        let rate = ASSEMBLIES as f64 / start.elapsed().as_secs_f64();
        let files = std::fs::read_dir(folder.path()).expect("the folder can be read").flatten();
        let bytes: u64 = files.filter_map(|file| Some(file.metadata().ok()?.len())).sum();
        let size = bytes / ASSEMBLIES as u64 / 1000;
        println!(
            "assemblies of ten parts and {size} kB, --jobs {jobs}: {rate:.0} a second (target {ASSEMBLIES_A_SECOND})"
        );
        rate
    };
    ["1", "2"].map(rate_with)[1] >= ASSEMBLIES_A_SECOND
}

fn official_entities() -> bool {
    let Some(data) = data::folder() else {
        println!("the official schemas are not measured: {}", data::HINT);
        return true;
    };
    let measure = |(file, target): (&str, f64)| {
        let path = data.join("schemas/long-forms").join(file);

        let start = Instant::now();
        let (lines, _) = generate(&["--schema", &path.to_string_lossy(), "--entity", "all"]);
        let made = lines.iter().filter(|line| line["file"].is_string()).count() as f64 / lines.len() as f64;
        let seconds = start.elapsed().as_secs_f64();
        println!("{file}: {:.1}% of {} declared; {}; {seconds:.0} s", 100.0 * made, lines.len(), share(&lines));
        made >= target
    };
    !OFFICIAL.map(measure).contains(&false)
}

/// The manifest, and what the command printed.
fn generate(arguments: &[&str]) -> (Vec<Value>, String) {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let mut command = Command::new(env!("CARGO_BIN_EXE_stepconform"));
    let output = command.arg("generate").args(arguments).arg("--out").arg(folder.path()).output().expect("it starts");
    let error = String::from_utf8_lossy(&output.stderr);
    if error.contains("no attribute of an extensible SELECT") {
        return Default::default();
    }
    assert!(output.status.success(), "{arguments:?}: {error}");
    (manifest(folder.path()), String::from_utf8_lossy(&output.stdout).into_owned())
}

fn manifest(folder: &Path) -> Vec<Value> {
    let text = std::fs::read_to_string(folder.join("manifest.jsonl")).expect("the manifest is written");
    text.lines().map(|line| serde_json::from_str(line).expect("each line is JSON")).collect()
}

fn is_given_up(line: &Value) -> bool {
    line["file"].is_null() && line["impossible"] != true
}

fn share(lines: &[Value]) -> String {
    let made = lines.iter().filter(|line| line["file"].is_string()).count();
    format!("{made} of {} possible", made + lines.iter().filter(|line| is_given_up(line)).count())
}
