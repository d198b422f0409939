//! Checks a result folder: its files against their hashes, and its verdicts against a new judgement.
//!
//! Only the build that wrote a folder can repeat its every word, which `same_build` does. For any other build, or for
//! other cases, `other_build` compares the verdicts and says what is left unchecked. A change of wording or of design
//! therefore never makes honest results look changed.

mod other_build;
mod report_counts;
mod same_build;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::folder::{CHECKSUMS, RESULTS, read_checked, read_results, stored_files};
use crate::run::{BUILD, RunError, RunErrorKind, RunResults, RunWithFiles, Summary, suite_of};
use crate::suite::{Sources, Suite};

#[derive(Default)]
pub(crate) struct Verification {
    pub(crate) discrepancies: BTreeSet<String>,
    pub(crate) files: usize,
    /// How many verdicts were judged again and confirmed.
    pub(crate) verdicts: usize,
    /// What could not be checked, and why.
    pub(crate) unchecked: Vec<String>,
}

/// `overrides` says where the modules and schemas of the run are on this machine.
pub(crate) fn verify(folder: &Path, overrides: Sources) -> Result<Verification, RunError> {
    const NAME_THE_SOURCES: &str = "if the run's modules or schemas have moved, name them with --module and --schema";
    let mut verification = Verification::default();
    let listed = verification.check_checksums(folder);
    let results = match read_results(folder) {
        Ok(results) => results,
        Err(error) if error.kind() == RunErrorKind::NewerFormat => return Err(error),
        // Failed checksums with unreadable results mean a damaged result folder. Without checksums it is none at all.
        Err(_) if verification.files > 0 && !verification.discrepancies.is_empty() => return Ok(verification),
        Err(error) => return Err(error),
    };
    let run = verification.load(folder, results, &listed);
    let record = &run.results.suite;
    let is_same_build = record.version == env!("CARGO_PKG_VERSION") && record.build == BUILD;
    let has_users_files = record.sources.has_users_files();
    match suite_of(folder, &run, overrides) {
        Ok(suite) if is_same_build && has_users_files => same_build::check_users_files(&mut verification, &suite, &run),
        Ok(suite) if is_same_build && suite.hash() == record.hash => {
            same_build::check_suite(&mut verification, &suite, &run)
        }
        Ok(suite) => {
            let is_same_suite = suite.hash() == record.hash;
            if !is_same_suite && !has_users_files {
                let hint = if is_same_build { format!("; {NAME_THE_SOURCES}") } else { String::new() };
                verification.unchecked.push(format!(
                    "whether tests were left out, because the cases at hand are not those of the run{hint}"
                ));
            }
            other_build::check_verdicts(&mut verification, &suite, &run, is_same_suite)?;
        }
        Err(error) => {
            verification.unchecked.push(format!("the run's cases: {error}; {NAME_THE_SOURCES}"));
            other_build::check_verdicts(&mut verification, &Suite::default(), &run, false)?;
        }
    }
    if is_same_build {
        same_build::check_reports(&mut verification, folder, &run)?;
    } else {
        verification.discrepancies.extend(report_counts::discrepancies(folder, &run.results));
        verification.unchecked.push(format!(
            "the wording of the reasons and the reports, and the account of coverage, because another build wrote them \
             (stepconform {})",
            record.version
        ));
    }
    Ok(verification)
}

impl Verification {
    /// Returns the paths that the file of checksums lists.
    fn check_checksums(&mut self, folder: &Path) -> BTreeSet<String> {
        let text = std::fs::read_to_string(folder.join(CHECKSUMS)).unwrap_or_default();
        let listed: BTreeMap<_, _> =
            text.lines().filter_map(|line| line.split_once("  ")).map(|(hash, path)| (path, hash)).collect();
        if !listed.contains_key(RESULTS) {
            self.discrepancies.insert(format!("{CHECKSUMS} is missing, or does not list {RESULTS}"));
        }
        self.files = listed.len();
        self.discrepancies.extend(listed.iter().filter_map(|(path, hash)| read_checked(folder, path, hash).err()));
        listed.into_keys().map(str::to_owned).collect()
    }

    /// Reads the inputs and outputs, and checks that the results agree with themselves.
    fn load(&mut self, folder: &Path, results: RunResults, listed: &BTreeSet<String>) -> RunWithFiles {
        let mut files = BTreeMap::new();
        for stored in stored_files(&results) {
            match read_checked(folder, &stored.path, &stored.sha256) {
                Ok(contents) => _ = files.insert(stored.path.clone(), contents),
                Err(fault) => _ = self.discrepancies.insert(fault),
            }
        }
        let used: BTreeSet<_> = stored_files(&results).map(|file| &file.path).collect();
        let is_evidence = |path: &&String| path.starts_with("inputs/") || path.starts_with("outputs/");
        let unused = listed.iter().filter(is_evidence).filter(|path| !used.contains(path));
        self.discrepancies.extend(unused.map(|path| format!("{path} belongs to no test of {RESULTS}")));
        if results.summary != Summary::of(&results.cases) {
            self.discrepancies.insert("the summary does not count the cases' verdicts".into());
        }
        if results.cases.iter().map(|case| case.key()).collect::<BTreeSet<_>>().len() < results.cases.len() {
            self.discrepancies.insert("a case is listed twice".into());
        }
        RunWithFiles { results, files }
    }
}
