//! The folder of a fuzz campaign: `campaign.json`, and in `failures/` a folder for each cause.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::campaign::{CAMPAIGN_FORMAT, CampaignFailure, CampaignRecord};
use crate::files::StagedFolder;
use crate::run::{RunError, RunErrorKind, read_versioned_json};
use crate::text::{printable, printable_lines, shortened};

const RECORD: &str = "campaign.json";
const FAILURES: &str = "failures";
const FAILURE_RECORD: &str = "failure.json";
const REASON: &str = "reason.txt";
/// How many characters of a reason, and how many of the last lines of a log, a description shows.
const REASON_SHOWN: usize = 400;
const LOG_LINES_SHOWN: usize = 4;
const ALSO_SHOWN: usize = 5;

/// A place that a campaign may be written to.
pub(crate) struct CampaignFolder<'a>(&'a Path);

impl<'a> CampaignFolder<'a> {
    /// Fails before the campaign starts if it would overwrite a file of the user's.
    pub(crate) fn reserve(path: &'a Path) -> Result<Self, RunError> {
        let folder = Self(path);
        folder.stage().map(|_| folder)
    }

    /// Replaces an earlier campaign, or an earlier state of this one, and leaves all else alone.
    pub(crate) fn write(&self, record: &CampaignRecord) -> Result<(), RunError> {
        #[derive(Serialize)]
        struct VersionedFailure<'a> {
            format: u64,
            #[serde(flatten)]
            failure: &'a CampaignFailure,
        }
        let staged = self.stage()?;
        let write = |path: PathBuf, bytes: &[u8]| staged.write(path, bytes);
        staged.create_folder(FAILURES)?;
        write(RECORD.into(), &json(record)?)?;
        for failure in &record.failures {
            let folder = Path::new(FAILURES).join(&failure.name);
            write(folder.join(FAILURE_RECORD), &json(&VersionedFailure { format: CAMPAIGN_FORMAT, failure })?)?;
            write(folder.join(REASON), describe_failure(failure).as_bytes())?;
            failure.files.iter().try_for_each(|(name, bytes)| write(folder.join(name), bytes))?;
        }
        Ok(staged.commit()?)
    }

    /// Whether the file is one of an earlier campaign's.
    pub(crate) fn would_replace(&self, file: &Path) -> bool {
        let places = file.canonicalize().ok().zip(self.0.join(FAILURES).canonicalize().ok());
        places.is_some_and(|(file, failures)| file.starts_with(failures))
    }

    pub(crate) fn input_of(&self, failure: &CampaignFailure) -> PathBuf {
        self.0.join(FAILURES).join(&failure.name).join(CampaignFailure::INPUT)
    }

    fn stage(&self) -> Result<StagedFolder, RunError> {
        let staged = StagedFolder::begin(self.0, self.earlier_entries()?)?;
        [RECORD, FAILURES].into_iter().try_for_each(|name| staged.check_free(name))?;
        Ok(staged)
    }

    /// The entries that an earlier campaign wrote here, and that may be replaced. `failures/` is left out once the user
    /// has added a file to it.
    fn earlier_entries(&self) -> Result<Vec<OsString>, RunError> {
        #[derive(Deserialize)]
        struct EarlierCampaign {
            failures: Vec<EarlierFailure>,
        }
        #[derive(Deserialize)]
        struct EarlierFailure {
            name: PathBuf,
        }
        let earlier: EarlierCampaign = match read_versioned_json(&self.0.join(RECORD), CAMPAIGN_FORMAT, "") {
            Err(error) if error.kind() == RunErrorKind::NewerFormat => return Err(error),
            Err(_) => return Ok(Vec::new()),
            Ok(earlier) => earlier,
        };
        let folders = earlier.failures.iter().map(|failure| self.0.join(FAILURES).join(&failure.name));
        let names = || CampaignFailure::file_names().chain([FAILURE_RECORD, REASON].map(str::to_owned));
        let ours: BTreeSet<PathBuf> = folders.flat_map(|folder| names().map(move |name| folder.join(name))).collect();
        let mut entries = WalkDir::new(self.0.join(FAILURES)).into_iter().flatten();
        let is_ours = entries.all(|entry| entry.file_type().is_dir() || ours.contains(entry.path()));
        Ok([RECORD].into_iter().chain(is_ours.then_some(FAILURES)).map(Into::into).collect())
    }
}

/// A failure in a few lines, safe for a terminal.
pub(crate) fn describe_failure(failure: &CampaignFailure) -> String {
    let mut lines = vec![format!("{}: {}", failure.capability, printable(&shortened(&failure.reason, REASON_SHOWN)))];
    lines.extend(printable_lines(&failure.diff).lines().map(|line| format!("  {line}")));
    lines.extend(printable_lines(&failure.tree).lines().map(|line| format!("  {line}")));
    let is_log_shown = failure.diff.is_empty() && failure.feature.is_none();
    let log: Vec<&str> = failure.log.lines().filter(|line| is_log_shown && !line.trim().is_empty()).collect();
    lines
        .extend(log[log.len().saturating_sub(LOG_LINES_SHOWN)..].iter().map(|line| format!("  | {}", printable(line))));
    if !failure.needs.is_empty() {
        lines.push(format!("needs: {}", failure.needs.join("; ")));
    }
    for related in failure.also.iter().take(ALSO_SHOWN) {
        let place = related.input.clone().or(related.seed.map(|seed| format!("seed {seed}")));
        let place = place.map(|place| format!(" ({place})")).unwrap_or_default();
        lines.push(format!("also: {}{place}", printable(&shortened(&related.reason, REASON_SHOWN))));
    }
    if failure.also.len() > ALSO_SHOWN {
        lines.push(format!("also: {} more, in {FAILURE_RECORD}", failure.also.len() - ALSO_SHOWN));
    }
    let (noun, left, original) = match failure.parts.zip(failure.original_parts) {
        Some((left, original)) => ("parts", left, original),
        None => ("instances", failure.instances, failure.original_instances),
    };
    lines.push(match (failure.repeats, failure.minimal) {
        (false, _) => format!("{noun}: {left}; not shrunk, since the failure did not repeat"),
        (_, false) if failure.seed.is_none() && failure.parts.is_some() => format!("{noun}: {left}"),
        (_, false) => format!("{noun}: {left} of {original}; shrinking was cut short"),
        _ => format!("{noun}: {left}, shrunk from {original}"),
    });
    lines.extend(failure.seed.map(|seed| format!("seed: {seed}")));
    lines.push(format!("replay: {}", printable_lines(&failure.replay)));
    lines.join("\n") + "\n"
}

fn json(value: &impl Serialize) -> Result<Vec<u8>, RunError> {
    Ok((serde_json::to_string_pretty(value).map_err(RunError::new)? + "\n").into_bytes())
}
