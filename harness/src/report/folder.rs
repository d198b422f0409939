//! The result folder: `results.json`, the reports rendered from it, and every input and output.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use super::{badge, html, junit, markdown};
use crate::checksum::sha256;
use crate::files::StagedFolder;
use crate::run::{
    FileContents, RESULTS_FORMAT, RunError, RunResults, RunWithFiles, SOURCE_FILES, StoredFile, read_versioned_json,
};

pub(super) const RESULTS: &str = "results.json";
/// The file of checksums, in the format that `sha256sum --check` reads.
pub(super) const CHECKSUMS: &str = "SHA256SUMS";
pub(super) const REPORTS: [&str; 4] = ["report.html", "junit.xml", "summary.md", "badge.svg"];
const EVIDENCE_FOLDERS: [&str; 3] = ["inputs", "outputs", SOURCE_FILES];

/// A place that results may be written to.
pub(crate) struct ResultFolder<'a>(&'a Path);

impl<'a> ResultFolder<'a> {
    /// Fails before the run starts if the results would overwrite a file of the user's.
    pub(crate) fn reserve(path: &'a Path) -> Result<Self, RunError> {
        let folder = Self(path);
        folder.stage().map(|_| folder)
    }

    /// Replaces the results of an earlier run, and leaves all else alone.
    pub(crate) fn write(&self, run: &RunWithFiles) -> Result<(), RunError> {
        let staged = self.stage()?;
        let mut json = serde_json::to_string_pretty(&run.results).map_err(RunError::new)?;
        json.push('\n');
        let reports = render_reports(run)?;
        let mut hashes = BTreeMap::new();
        let mut write = |path: &str, bytes: &[u8]| {
            hashes.insert(path.to_owned(), sha256(bytes));
            staged.write(path, bytes)
        };
        for (path, contents) in &run.files {
            write(path, &contents.read().map_err(|error| RunError::unreadable(Path::new(path), error))?)?;
        }
        reports.iter().try_for_each(|(name, text)| write(name, text.as_bytes()))?;
        write(RESULTS, json.as_bytes())?;
        let checksums: String = hashes.iter().map(|(path, hash)| format!("{hash}  {path}\n")).collect();
        staged.write(CHECKSUMS, checksums.as_bytes())?;
        Ok(staged.commit()?)
    }

    pub(crate) fn report(&self) -> PathBuf {
        self.0.join(REPORTS[0])
    }

    fn stage(&self) -> Result<StagedFolder, RunError> {
        let staged = StagedFolder::begin(self.0, earlier_entries(self.0))?;
        let mut names = [RESULTS, CHECKSUMS].into_iter().chain(REPORTS).chain(EVIDENCE_FOLDERS);
        names.try_for_each(|name| staged.check_free(name))?;
        Ok(staged)
    }
}

pub(crate) fn is_result_folder(path: &Path) -> bool {
    path.join(RESULTS).is_file() && path.join(CHECKSUMS).is_file()
}

/// `path` is a result folder or its `results.json`.
pub(crate) fn read_results(path: &Path) -> Result<RunResults, RunError> {
    let file = if path.is_file() { path.to_owned() } else { path.join(RESULTS) };
    read_versioned_json(&file, RESULTS_FORMAT.into(), "`stepconform run --out DIR` writes a result folder")
}

/// Fails if an input or output is not what the results say it is.
pub(crate) fn read_run(folder: &Path) -> Result<RunWithFiles, RunError> {
    let results = read_results(folder)?;
    let files = stored_files(&results).map(|stored| match read_checked(folder, &stored.path, &stored.sha256) {
        Ok(contents) => Ok((stored.path.clone(), contents)),
        Err(fault) => Err(RunError::new(format!("{}: {fault}", folder.display()))),
    });
    Ok(RunWithFiles { files: files.collect::<Result<_, _>>()?, results })
}

pub(super) fn render_reports(run: &RunWithFiles) -> Result<Vec<(&'static str, String)>, RunError> {
    let results = &run.results;
    let (page, causes) = html::render(run)?;
    let texts = [page, junit::render(results)?, markdown::render(results, &causes), badge::render(results)];
    Ok(REPORTS.into_iter().zip(texts).collect())
}

/// Each file once, although the tests of a case share their files.
pub(super) fn stored_files(results: &RunResults) -> impl Iterator<Item = &StoredFile> {
    let files = results.cases.iter().flat_map(|case| {
        let referenced = case.referenced_inputs.values().chain(case.referenced_outputs.values());
        case.input.iter().chain(&case.output).chain(referenced)
    });
    let files = files.chain(&results.suite.source_files);
    files.map(|file| ((&file.path, &file.sha256), file)).collect::<BTreeMap<_, _>>().into_values()
}

/// The path comes from someone else's results, so it must lead to a plain file inside the folder.
pub(super) fn read_checked(folder: &Path, path: &str, expected_sha256: &str) -> Result<FileContents, String> {
    let is_inside = Path::new(path).components().all(|component| matches!(component, Component::Normal(_)))
        && folder
            .join(path)
            .canonicalize()
            .ok()
            .zip(folder.canonicalize().ok())
            .is_some_and(|(file, folder)| file.starts_with(folder) && file.is_file());
    if !is_inside {
        return Err(format!("{path} is missing from the folder"));
    }
    let bytes = std::fs::read(folder.join(path)).map_err(|error| format!("{path} cannot be read: {error}"))?;
    if sha256(&bytes) == expected_sha256 {
        Ok(FileContents::AtPath(folder.join(path)))
    } else {
        Err(format!("{path} has changed: its SHA-256 differs"))
    }
}

/// The entries that an earlier run wrote here, and that may be replaced. A subfolder to which the user has added files
/// is left out.
fn earlier_entries(folder: &Path) -> Vec<OsString> {
    let Ok(results) = read_results(&folder.join(RESULTS)) else { return Vec::new() };
    let stored: std::collections::BTreeSet<_> = stored_files(&results).map(|file| folder.join(&file.path)).collect();
    let is_ours = |name: &&str| {
        let mut entries = WalkDir::new(folder.join(name)).min_depth(1).into_iter().flatten();
        entries
            .all(|entry| stored.range(entry.path().to_owned()..).next().is_some_and(|it| it.starts_with(entry.path())))
    };
    [RESULTS, CHECKSUMS]
        .into_iter()
        .chain(REPORTS)
        .chain(EVIDENCE_FOLDERS.into_iter().filter(is_ours))
        .map(Into::into)
        .collect()
}
