//! Checks a result folder: its files against their hashes, and its verdicts against a new judgement.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::folder::{CHECKSUMS, RESULTS, read_checked, read_results, render_reports, stored_files};
use crate::adapter::{Answer, Outcome};
use crate::run::{
    CaseResult, PlannedTest, RunError, RunErrorKind, RunResults, RunWithFiles, StoredFile, Summary, TestKey, TestPlan,
    TestSelection, find_sources,
};
use crate::suite::{Sources, Suite, UsersFile};

#[derive(Default)]
pub(crate) struct Verification {
    pub(crate) discrepancies: BTreeSet<String>,
    pub(crate) files: usize,
    pub(crate) verdicts: usize,
    /// Why the verdicts could not be judged again.
    pub(crate) not_judged: Option<String>,
}

/// `overrides` says where the modules and schemas of the run are on this machine.
pub(crate) fn verify(folder: &Path, overrides: Sources) -> Result<Verification, RunError> {
    let mut verification = Verification::default();
    verification.check_checksums(folder);
    let results = match read_results(folder) {
        Ok(results) => results,
        Err(error) if error.kind() == RunErrorKind::NewerFormat => return Err(error),
        // Failed checksums with unreadable results mean a damaged result folder. Without checksums it is none at all.
        Err(_) if verification.files > 0 && !verification.discrepancies.is_empty() => return Ok(verification),
        Err(error) => return Err(error),
    };
    let run = verification.load(folder, results);
    let record = &run.results.suite;
    if record.version != env!("CARGO_PKG_VERSION") {
        verification.not_judged =
            Some(format!("they come from stepconform {}; verify with that release", record.version));
        return Ok(verification);
    }
    if record.sources.has_users_files() {
        verification.judge_users_files_again(folder, &run)?;
        verification.check_reports(folder, &run)?;
        return Ok(verification);
    }
    match Suite::load(find_sources(&record.sources, folder).overridden_by(overrides)) {
        Ok(suite) if suite.hash() != record.hash => {
            let reason = "the cases at hand are not those of the run; name its sources with --module and --schema";
            verification.not_judged = Some(reason.into());
        }
        Ok(suite) => {
            let plan = TestPlan::new(&suite, run.results.implementation.clone(), record.selection.clone());
            if verification.judge_again(plan, &run).is_some_and(|again| again.suite.modules != record.modules) {
                verification.discrepancies.insert("the account of the modules and their coverage differs".into());
            }
        }
        Err(error) => {
            verification.not_judged = Some(format!("{error}; name the run's sources with --module and --schema"))
        }
    }
    verification.check_reports(folder, &run)?;
    Ok(verification)
}

impl Verification {
    fn check_checksums(&mut self, folder: &Path) {
        let text = std::fs::read_to_string(folder.join(CHECKSUMS)).unwrap_or_default();
        let listed: BTreeMap<_, _> =
            text.lines().filter_map(|line| line.split_once("  ")).map(|(hash, path)| (path, hash)).collect();
        if !listed.contains_key(RESULTS) {
            self.discrepancies.insert(format!("{CHECKSUMS} is missing, or does not list {RESULTS}"));
        }
        self.files = listed.len();
        self.discrepancies.extend(listed.into_iter().filter_map(|(path, hash)| read_checked(folder, path, hash).err()));
    }

    fn load(&mut self, folder: &Path, results: RunResults) -> RunWithFiles {
        let mut files = BTreeMap::new();
        for stored in stored_files(&results) {
            match read_checked(folder, &stored.path, &stored.sha256) {
                Ok(contents) => _ = files.insert(stored.path.clone(), contents),
                Err(fault) => _ = self.discrepancies.insert(fault),
            }
        }
        if results.summary != Summary::of(&results.cases) {
            self.discrepancies.insert("the summary does not count the cases' verdicts".into());
        }
        RunWithFiles { results, files }
    }

    /// The stored inputs stand for the user's files, so that the result folder is all that is needed.
    fn judge_users_files_again(&mut self, folder: &Path, run: &RunWithFiles) -> Result<(), RunError> {
        let (results, record) = (&run.results, &run.results.suite);
        // A stored path is followed only once it is known to lie in the folder. An empty shard has nothing to judge.
        if !self.discrepancies.is_empty() || (results.cases.is_empty() && record.selection.shard.is_some()) {
            return Ok(());
        }
        let mut files = BTreeMap::new();
        for (case, input) in results.cases.iter().filter_map(|case| Some((case, case.input.as_ref()?))) {
            let referenced = case.referenced_inputs.iter().map(|(name, file)| (name.clone(), folder.join(&file.path)));
            let (id, path) = (case.id.clone(), folder.join(&input.path));
            files.insert(&case.id, UsersFile { id, path, referenced: referenced.collect() });
        }
        let sources = Sources { schemas: Vec::new(), ..record.sources.clone() };
        let suite = Suite::of_users_files(sources, files.into_values().collect())?;
        let TestSelection { filter, features, shard, .. } = &record.selection;
        if filter.is_none() && features.is_empty() && shard.is_none() && suite.hash() != record.hash {
            self.discrepancies.insert("the stored inputs are not the files of the run".into());
        }
        let selection = TestSelection { shard: None, ..record.selection.clone() };
        self.judge_again(TestPlan::of_checked_claims(&suite, results.implementation.clone(), selection), run);
        Ok(())
    }

    /// Runs the plan with the stored answers in place of the implementation, and returns the new results.
    fn judge_again(&mut self, plan: Result<TestPlan, RunError>, run: &RunWithFiles) -> Option<RunResults> {
        let by_key: BTreeMap<_, _> = run.results.cases.iter().map(|case| (case.key(), case)).collect();
        if by_key.len() < run.results.cases.len() {
            self.discrepancies.insert("a case is listed twice".into());
        }
        let again =
            plan.and_then(|plan| plan.for_result_folder(None).execute(|test, _| stored_answer(run, &by_key, test)));
        match again {
            Ok(again) => {
                self.compare(&again.results, by_key);
                Some(again.results)
            }
            Err(error) => {
                self.discrepancies.insert(format!("no run can have had these settings: {error}"));
                None
            }
        }
    }

    fn compare<'a>(&mut self, again: &'a RunResults, mut by_key: BTreeMap<TestKey<'a>, &CaseResult>) {
        for case in &again.cases {
            let fault = by_key.remove(&case.key()).map_or(Some("is missing".into()), |stored| difference(stored, case));
            self.discrepancies.extend(fault.map(|fault| format!("{} {fault}", case.key())));
        }
        let extras = by_key.into_keys().map(|key| format!("{key} is no test of this run"));
        self.discrepancies.extend(extras);
        self.verdicts = again.cases.len();
    }

    /// Catches an edited report whose checksum was edited with it.
    fn check_reports(&mut self, folder: &Path, run: &RunWithFiles) -> Result<(), RunError> {
        if self.discrepancies.is_empty() {
            for (name, text) in render_reports(run)? {
                if read_checked(folder, name, &crate::checksum::sha256(text.as_bytes())).is_err() {
                    self.discrepancies.insert(format!("{name} is not what {RESULTS} gives"));
                }
            }
        }
        Ok(())
    }
}

/// The tests of a case share one answer, but only those that did not pass keep what was printed.
fn stored_answer(run: &RunWithFiles, by_key: &BTreeMap<TestKey, &CaseResult>, test: &PlannedTest) -> Answer {
    let first = TestKey { id: &test.case.id, capability: test.capability, feature: None };
    let cases = by_key.range(first..).take_while(|(key, _)| TestKey { feature: None, ..**key } == first);
    let answered = cases.filter_map(|(_, case)| Some((case, case.answer.as_ref()?)));
    let Some((case, answer)) = answered.max_by_key(|(_, answer)| answer.log.len()) else {
        return Answer::new(Outcome::NotRun, "no answer is stored");
    };
    let read = |file: &StoredFile| Some(run.files.get(&file.path)?.read().ok()?.into_owned());
    let referenced = case.referenced_outputs.iter().filter_map(|(name, file)| Some((name.clone(), read(file)?)));
    Answer { output: case.output.as_ref().and_then(read), referenced_files: referenced.collect(), ..answer.clone() }
}

fn difference(stored: &CaseResult, again: &CaseResult) -> Option<String> {
    if stored.verdict() != again.verdict() {
        let (stored, again, reason) = (stored.verdict(), again.verdict(), &again.judgement.reason);
        return Some(format!("is stored as \"{stored}\", but is judged \"{again}\": {reason}"));
    }
    let again = CaseResult {
        known_failure: stored.known_failure,
        regression: stored.regression.clone(),
        repeat: stored.repeat.clone(),
        ..again.clone()
    };
    (*stored != again).then(|| "is stored with another input, reason or description than the suite gives".into())
}
