//! The user's list of expected failures, which lets a CI job pass until they are fixed or get worse.

mod entry;

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{CaseResult, RunError, RunResults, TestKey};
use crate::files::write_file;
use crate::judge::{SymptomChange, Symptoms};
use crate::suite::Suite;
use entry::KnownFailure;

/// Format 1 had no symptoms.
const FORMAT: u64 = 2;
const HEADING: &str = "# stepconform known failures, format ";
/// How many entries one note names.
const ENTRIES_NAMED: usize = 5;

pub(crate) struct KnownFailures {
    path: PathBuf,
    lines: Vec<KnownFailureLine>,
    mode: KnownFailuresMode,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KnownFailuresMode {
    /// The file is only read, and must exist.
    Check,
    /// The file is created or updated, so that it lists what fails now.
    Update,
}

struct KnownFailureLine {
    /// The line as the user wrote it, so that an update keeps the comments.
    text: String,
    entry: Option<KnownFailure>,
}

impl KnownFailures {
    pub(crate) fn open(path: &Path, mode: KnownFailuresMode) -> Result<Self, RunError> {
        let text = match std::fs::read_to_string(path) {
            Ok(text) if !text.is_empty() => text,
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(RunError::unreadable(path, error)),
            Err(error) if mode == KnownFailuresMode::Check => {
                return Err(RunError::unreadable(path, format!("{error}; to start a list, create an empty file")));
            }
            _ => format!("{HEADING}{FORMAT}"),
        };
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let format = text.lines().next().and_then(|line| line.strip_prefix(HEADING)?.trim().parse().ok());
        if let Some(format) = format.filter(|format| *format > FORMAT) {
            return Err(RunError::newer_format(path, format));
        }
        let lines = text.lines().zip(1..).map(|(text, number)| match KnownFailure::parse(text) {
            Ok(entry) => Ok(KnownFailureLine { text: text.to_owned(), entry }),
            Err(cause) => Err(RunError::malformed(path, number, cause)),
        });
        Ok(Self { path: path.to_owned(), lines: lines.collect::<Result<_, _>>()?, mode })
    }

    /// Marks the known failures and the regressions, and records the stale entries. In update mode it rewrites the file
    /// first. Returns what else the user should know about the list.
    pub(crate) fn apply(mut self, suite: &Suite, results: &mut RunResults) -> Result<Vec<String>, RunError> {
        let mut notes = Vec::new();
        if self.is_updating() {
            notes.extend(results.cases.iter().filter_map(|result| {
                Some(format!("{} {}; the list now accepts that", result.key(), self.regression(result)?))
            }));
            self.rewrite(suite, &results.cases)?;
        }
        for result in &mut results.cases {
            (result.known_failure, result.regression) = (self.excuses(result), self.regression(result));
        }
        results.stale_known_failures = self.stale_entries(suite, &results.cases);
        notes.extend(self.notes(suite, &results.cases));
        Ok(notes)
    }

    pub(crate) fn is_updating(&self) -> bool {
        self.mode == KnownFailuresMode::Update
    }

    pub(crate) fn lists(&self, test: TestKey) -> bool {
        self.entries().any(|entry| entry.covers(test))
    }

    pub(crate) fn excuses(&self, result: &CaseResult) -> bool {
        result.can_be_known_failure()
            && (self.is_updating() || (self.lists(result.key()) && self.regression(result).is_none()))
    }

    /// How a listed test now fails, if that is worse than, or other than, what the list records.
    pub(crate) fn regression(&self, result: &CaseResult) -> Option<String> {
        let (change, listed) = self.change(result)?;
        let how = match change {
            SymptomChange::Same | SymptomChange::Less => return None,
            SymptomChange::More => "worse",
            SymptomChange::Different => "differently",
        };
        Some(format!("is listed as `{listed}`, but now fails {how}, as `{}`", result.judgement.symptoms))
    }

    /// An entry for this one test decides. An entry for its whole case does only if there is none.
    fn change(&self, result: &CaseResult) -> Option<(SymptomChange, &Symptoms)> {
        if !result.can_be_known_failure() {
            return None;
        }
        let recorded = self.entries().filter(|entry| entry.covers(result.key()) && entry.symptoms.is_some());
        let listed = recorded.max_by_key(|entry| entry.is_only_for(result))?.symptoms.as_ref()?;
        Some((result.judgement.symptoms.change_since(listed), listed))
    }

    /// A message for each entry that passes in `results` or whose case no longer exists. An update leaves no such
    /// entries.
    pub(crate) fn stale_entries(&self, suite: &Suite, results: &[CaseResult]) -> Vec<String> {
        if self.is_updating() {
            return Vec::new();
        }
        // A retired case is no mistake of the user's, so its entry only gets a note.
        let current = self.entries().filter(|entry| !is_retired(entry, suite));
        let stale: BTreeSet<String> = current.filter_map(|entry| entry.stale_message(suite, results)).collect();
        stale.into_iter().collect()
    }

    /// Says which entries had no effect, and which excuse more than they need to.
    pub(crate) fn notes(&self, suite: &Suite, results: &[CaseResult]) -> Vec<String> {
        let entries = |holds: &dyn Fn(&KnownFailure) -> bool| -> Vec<String> {
            self.entries().filter(|entry| holds(entry)).map(KnownFailure::name).collect()
        };
        let tests = |change: Option<SymptomChange>| -> Vec<String> {
            let has_change = |result: &&CaseResult| self.change(result).map(|(change, _)| change) == change;
            results.iter().filter(|it| self.excuses(it)).filter(has_change).map(|it| it.key().to_string()).collect()
        };
        let is_unknown = |entry: &KnownFailure| !is_retired(entry, suite) && !entry.is_within_selected_suite(suite);
        let notes = [
            ("name retired cases, and are ignored until an update removes them", entries(&|it| is_retired(it, suite))),
            ("name no case of this run's modules and capabilities, and are ignored", entries(&is_unknown)),
            ("do not say how the test fails, so an update is needed to catch a worse failure", tests(None)),
            ("excuse more than still fails, until an update narrows them", tests(Some(SymptomChange::Less))),
        ];
        let note = |(what, names): (&str, Vec<String>)| {
            let (named, others) = names.split_at(names.len().min(ENTRIES_NAMED));
            let more = if others.is_empty() { String::new() } else { format!(", and {} more", others.len()) };
            format!("these known failures {what}: {}{more}", named.join(", "))
        };
        notes.into_iter().filter(|(_, names)| !names.is_empty()).map(note).collect()
    }

    /// Drops the stale entries, records how each test fails now, and writes the file. Entries outside this run stay.
    fn rewrite(&mut self, suite: &Suite, results: &[CaseResult]) -> Result<(), RunError> {
        self.lines.retain(|line| match &line.entry {
            Some(entry) => entry.stale_message(suite, results).is_none(),
            None => !line.text.starts_with(HEADING),
        });
        for result in results.iter().filter(|result| result.can_be_known_failure()) {
            let entry = KnownFailure::of(result);
            let is_its_line =
                |line: &&mut KnownFailureLine| line.entry.as_ref().is_some_and(|it| it.is_only_for(result));
            match self.lines.iter_mut().rfind(is_its_line) {
                Some(line) => *line = KnownFailureLine { text: entry.to_line(&line.text), entry: Some(entry) },
                None => self.lines.push(KnownFailureLine { text: entry.to_line(""), entry: Some(entry) }),
            }
        }
        let text: String = self.lines.iter().flat_map(|line| [&line.text, "\n"]).collect();
        Ok(write_file(&self.path, format!("{HEADING}{FORMAT}\n{text}").as_bytes())?)
    }

    fn entries(&self) -> impl Iterator<Item = &KnownFailure> {
        self.lines.iter().filter_map(|line| line.entry.as_ref())
    }
}

fn is_retired(entry: &KnownFailure, suite: &Suite) -> bool {
    suite.modules.iter().any(|module| module.has_retired(&entry.id))
}
