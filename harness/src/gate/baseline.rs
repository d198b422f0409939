//! The baseline: a file that lists the findings which a project has and does not yet fix.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{FindingIdentity, absolute_path, portable_path};
use crate::files::write_file;
use crate::run::{RunError, read_versioned_json};
use crate::validate::{Finding, FindingKind};

const FORMAT: u64 = 1;

/// How many findings of each identity one file has.
type Counts = BTreeMap<FindingIdentity, usize>;

pub(crate) struct Baseline {
    path: PathBuf,
    /// What the paths in the file start from.
    folder: PathBuf,
    is_rewritten: bool,
    files: BTreeMap<String, Counts>,
    /// The listed files that exist no more, and whose findings no moved file has taken over yet.
    missing: BTreeSet<String>,
    /// How many listed findings the validated files no longer have.
    fixed: usize,
    /// Notes on the findings that occur more often than listed.
    increases: Vec<String>,
}

#[derive(Deserialize)]
struct StoredBaseline {
    format: u64,
    findings: Vec<BaselineEntry>,
}

#[derive(Serialize, Deserialize)]
struct BaselineEntry {
    file: String,
    #[serde(flatten)]
    identity: FindingIdentity,
    count: usize,
}

impl Baseline {
    /// A baseline that is to be rewritten need not exist yet. If it does, it must be one, so that no other file is lost.
    pub fn open(path: &Path, is_rewritten: bool) -> Result<Self, RunError> {
        let is_new = is_rewritten && !path.metadata().is_ok_and(|metadata| metadata.len() > 0);
        let stored = match is_new {
            true => StoredBaseline { format: FORMAT, findings: Vec::new() },
            false => read_versioned_json(path, FORMAT, "add --write-baseline to make it")?,
        };
        if stored.format != FORMAT {
            return Err(RunError::unreadable(path, format!("`format` must be {FORMAT}")));
        }
        let mut files = BTreeMap::<String, Counts>::new();
        for entry in stored.findings {
            let count = files.entry(entry.file.replace('\\', "/")).or_default().entry(entry.identity).or_default();
            *count = entry.count.saturating_add(*count);
        }
        let folder = absolute_path(&path.join(".."));
        let is_missing = |file: &&String| *file != "-" && !folder.join(file).exists();
        let missing = files.keys().filter(is_missing).cloned().collect();
        Ok(Self { path: path.to_owned(), folder, is_rewritten, files, missing, fixed: 0, increases: Vec::new() })
    }

    /// Takes the listed findings out of those of one file. A baseline that is being rewritten lists them all.
    pub(super) fn accept(&mut self, path: &Path, findings: &mut Vec<Finding>) -> Vec<Finding> {
        let file = if path == Path::new("-") { "-".to_owned() } else { portable_path(path, &self.folder) };
        if self.is_rewritten {
            let (mut counts, accepted) =
                (Counts::new(), Vec::from_iter(findings.extract_if(.., |it| !is_overflow(it))));
            accepted.iter().for_each(|finding| *counts.entry(FindingIdentity::of(finding)).or_default() += 1);
            self.missing.remove(&file);
            self.files.insert(file, counts);
            return accepted;
        }
        let mut left = self.counts_of(&file);
        let mut increased = BTreeSet::new();
        let is_listed = |finding: &mut Finding| {
            let identity = FindingIdentity::of(finding);
            match left.get_mut(&identity) {
                Some(0) => _ = increased.insert(identity.rule().to_owned()),
                Some(count) => {
                    *count -= 1;
                    return true;
                }
                None => {}
            }
            false
        };
        let accepted = findings.extract_if(.., is_listed).collect();
        self.fixed = left.values().fold(self.fixed, |sum, count| sum.saturating_add(*count));
        self.increases.extend(increased.iter().map(|rule| {
            let file = path.display();
            format!("{file} has more findings of {rule} than the baseline; the last are shown, but any like them may be the new ones")
        }));
        accepted
    }

    /// A file that is not listed has been moved if just one listed file of its name is missing.
    fn counts_of(&mut self, file: &str) -> Counts {
        if let Some(counts) = self.files.get(file) {
            return counts.clone();
        }
        let has_same_name = |listed: &&String| listed.rsplit('/').next() == file.rsplit('/').next();
        let candidates: Vec<_> = self.missing.iter().filter(has_same_name).cloned().collect();
        let [earlier] = &candidates[..] else { return Counts::new() };
        self.missing.remove(earlier);
        self.files[earlier].clone()
    }

    /// Writes the file if it is being rewritten, and returns what the user should know.
    pub fn finish(mut self) -> Result<Vec<String>, RunError> {
        let name = self.path.display();
        if !self.is_rewritten {
            if self.fixed > 0 {
                let fixed = self.fixed;
                self.increases
                    .push(format!("{fixed} of the findings in {name} did not occur; --write-baseline drops them"));
            }
            return Ok(self.increases);
        }
        self.files.retain(|file, _| !self.missing.contains(file));
        let (mut lines, mut total) = (Vec::new(), 0usize);
        for (file, counts) in self.files {
            for (identity, count) in counts {
                let entry = BaselineEntry { file: file.clone(), identity, count };
                lines.push(format!("\n    {}", serde_json::to_string(&entry).map_err(RunError::new)?));
                total = total.saturating_add(count);
            }
        }
        // With one entry on each line, a diff shows which findings came and went.
        let text = format!("{{\n  \"format\": {FORMAT},\n  \"findings\": [{}\n  ]\n}}\n", lines.join(","));
        write_file(&self.path, text.as_bytes())?;
        Ok(vec![format!("wrote {name}, which accepts {total} finding{}", if total == 1 { "" } else { "s" })])
    }
}

/// Whether the finding only counts the broken rules beyond the limit of the list. Accepting it would hide new ones.
fn is_overflow(finding: &Finding) -> bool {
    use FindingKind::*;
    finding.constraint.is_none() && matches!(finding.kind, Where | Unique | Inverse | Rule)
}
