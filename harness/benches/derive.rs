//! Derives a suite for each ARM and MIM of the official modules: `cargo bench --bench derive [-- TEXT...]`.
//!
//! With texts, it takes only the files whose names hold one, and lists the purposes that they miss. The schemas are
//! looked for in `STEPCONFORM_TEST_DATA`, then in `../shared`.

#[path = "../tests/official/data.rs"]
mod data;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use serde_json::Value;

/// Each level, with how many of its schemas must get a suite.
const LEVELS: [(&str, usize); 2] = [("arm", 210), ("mim", 145)];
/// The long forms in which a schema is tried that has no instance of its own declarations.
const HOSTS: [&str; 5] = ["ap239-arm.exp", "ap239-mim.exp", "ap242.exp", "ap214e3.exp", "ap210e3.exp"];
const COVERED_SHARE: f64 = 0.9;
const TIME_LIMIT: Duration = Duration::from_secs(300);

struct Outcome {
    file: String,
    level: &'static str,
    time: Duration,
    /// What `coverage` printed, or its error.
    coverage: Result<Value, String>,
}

fn main() -> ExitCode {
    let Some(schemas) = data::folder().map(|data| data.join("schemas")) else {
        eprintln!("not measured: {}", data::HINT);
        return ExitCode::from(2);
    };
    let entries = std::fs::read_dir(schemas.join("modules")).expect("the official modules are there");
    let filters: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let mut files: Vec<String> = entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect();
    files.retain(|file| filters.is_empty() || filters.iter().any(|text| file.contains(text)));
    files.sort();

    let start = Instant::now();
    let outcomes: Vec<Outcome> = files.into_par_iter().with_max_len(1).filter_map(|it| derive(&schemas, it)).collect();
    let time = start.elapsed();

    for outcome in &outcomes {
        outcome.why_no_suite().iter().for_each(|cause| println!("no suite for {}: {cause}", outcome.file));
        for purpose in outcome.missed().filter(|_| !filters.is_empty()) {
            println!("{} misses {}: {}", outcome.file, purpose["id"], purpose["gap"]["reason"]);
        }
    }
    let are_met = LEVELS.map(|(level, target)| summarize(level, target, &outcomes));
    LEVELS.into_iter().for_each(|(level, _)| summarize_hosts(&schemas, level, &outcomes));
    println!(
        "{} schemas in {time:.1?} on {} threads (target {TIME_LIMIT:?})",
        outcomes.len(),
        rayon::current_num_threads()
    );
    if let Some(slowest) = outcomes.iter().max_by_key(|outcome| outcome.time) {
        println!("the slowest is {}, with {:.1?}", slowest.file, slowest.time);
    }
    let is_met = !are_met.contains(&false) && time < TIME_LIMIT;
    if is_met || !filters.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn derive(schemas: &Path, file: String) -> Option<Outcome> {
    let (level, _) = LEVELS.into_iter().find(|(level, _)| file.contains(&format!("-{level}-")))?;
    let start = Instant::now();
    let (printed, error) = run(schemas, &file, level, &["coverage", "--uncovered", "--format", "json"]);
    let coverage = serde_json::from_str(&printed).map_err(|_| error);
    Some(Outcome { file, level, time: start.elapsed(), coverage })
}

/// The standard output, and the start of the standard error. The file is a module by itself, so that a broken MIM does
/// not hide its ARM, nor a bundled module its official form.
fn run(schemas: &Path, file: &str, level: &str, arguments: &[&str]) -> (String, String) {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let module = folder.path().join("module");
    std::fs::create_dir(&module).expect("the temporary folder can be written");
    std::fs::copy(schemas.join("modules").join(file), module.join(format!("{level}.exp"))).expect("it can be copied");
    let mut command = Command::new(env!("CARGO_BIN_EXE_stepconform"));
    command.current_dir(schemas).args(arguments).arg("--module").arg(&module);
    command.args(["--schema", "modules", "--schema", "resources"]);
    let output = command
        .env_remove("STEPCONFORM_SCHEMAS")
        .env("STEPCONFORM_HOME", env!("CARGO_TARGET_TMPDIR"))
        .output()
        .expect("stepconform starts");
    let error = String::from_utf8_lossy(&output.stderr).replace(&format!("{}/", module.display()), "");
    let error = error.lines().take(2).map(str::trim).collect::<Vec<_>>().join(" ");
    (String::from_utf8_lossy(&output.stdout).into_owned(), error)
}

/// Of the schemas whose purposes are all ruled out, those with an entity or a SELECT member that gets a case in a host.
fn summarize_hosts(schemas: &Path, level: &str, outcomes: &[Outcome]) {
    let is_waiting =
        |it: &&Outcome| it.level == level && it.count("total") > 0 && it.count("total") == it.count("ruled_out");
    let has_case_in = |outcome: &Outcome, host: &str| {
        let host = format!("long-forms/{host}");
        let (ids, _) = run(schemas, &outcome.file, level, &["run", "--list", "--schema", &host]);
        let is_own = |id: &&str| id.contains("/derived/entity/") || id.contains("/derived/member/");
        ids.lines().filter(is_own).any(|id| !id.contains("/impossible/"))
    };
    let (hosted, others): (Vec<&Outcome>, Vec<&Outcome>) =
        outcomes.par_iter().filter(is_waiting).partition(|it| HOSTS.iter().any(|host| has_case_in(it, host)));
    println!(
        "{level}: {} allow no instance of what they declare; a host gives such cases to {}, and not to {:?}",
        hosted.len() + others.len(),
        hosted.len(),
        others.iter().map(|it| &it.file).collect::<Vec<_>>()
    );
}

/// Says whether the level meets its targets.
fn summarize(level: &str, target: usize, outcomes: &[Outcome]) -> bool {
    let of_level = || outcomes.iter().filter(|outcome| outcome.level == level);
    let sum = |field: &str| of_level().map(|outcome| outcome.count(field)).sum::<u64>();
    let suites = of_level().filter(|outcome| outcome.why_no_suite().is_none()).count();
    let declaring = of_level().filter(|it| it.why_no_suite().is_none() && it.count("total") > 0).count();
    let own = of_level().filter(|outcome| outcome.count("covered") > 0).count();
    let (covered, total, possible) = (sum("covered"), sum("total"), sum("total") - sum("ruled_out"));
    let share = |whole: u64| covered as f64 / whole.max(1) as f64;
    println!(
        "{level}: a suite for {suites} of {}, of which {declaring} have purposes of their own (target {target}) and {own} cover one; \
         {} cases cover {covered} of the {possible} purposes that can be met ({:.1}%, target {:.0}%), or {:.1}% of all {total}",
        of_level().count(),
        sum("derived_cases"),
        100.0 * share(possible),
        100.0 * COVERED_SHARE,
        100.0 * share(total),
    );
    declaring >= target && share(possible) >= COVERED_SHARE
}

impl Outcome {
    fn count(&self, field: &str) -> u64 {
        self.coverage.as_ref().ok().and_then(|coverage| coverage[field].as_u64()).unwrap_or(0)
    }

    fn missed(&self) -> impl Iterator<Item = &Value> {
        let uncovered = self.coverage.iter().filter_map(|coverage| coverage["purposes"].as_array()).flatten();
        uncovered.filter(|purpose| purpose["gap"]["ruled_out"] != true)
    }

    fn why_no_suite(&self) -> Option<String> {
        match &self.coverage {
            Err(error) => Some(error.clone()),
            Ok(_) if self.count("derived_cases") > 0 => None,
            Ok(_) if self.count("total") == 0 => {
                Some("it has no purpose, and imports nothing that can have an instance".to_owned())
            }
            Ok(coverage) => Some(format!("no purpose is met; for one, {}", coverage["purposes"][0]["gap"]["reason"])),
        }
    }
}
