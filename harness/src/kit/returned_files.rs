//! Finds what a vendor saved for each input, however it was named and packed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use walkdir::WalkDir;

use crate::adapter::{Answer, Outcome};
use crate::run::{FileContents, RunError, Spool};

/// The extensions that are removed from a file's name to find its input. Whether it is packed is told from its content.
const EXTENSIONS: [&str; 8] = ["stp", "step", "p21", "stpz", "stepz", "zip", "gz", NOTE_EXTENSION];
const NOTE_EXTENSION: &str = "txt";
const SIZE_LIMIT: u64 = 32 << 20;

pub(super) struct ReturnedFiles {
    by_name: BTreeMap<String, Vec<ReturnedFile>>,
    pub(super) unmatched_files: Vec<String>,
    spool: Spool,
}

struct ReturnedFile {
    /// The path relative to the kit.
    place: String,
    /// The file is a note that says why the program refused the input, and not an output.
    is_note: bool,
    contents: io::Result<FileContents>,
}

impl ReturnedFiles {
    pub(super) fn collect<'a>(
        kit: &Path,
        names: impl Iterator<Item = &'a String>,
        spool: Spool,
    ) -> Result<Self, RunError> {
        let by_name = names.map(|name| (name.clone(), Vec::new())).collect();
        let mut returns = Self { by_name, unmatched_files: Vec::new(), spool };
        let entries = std::fs::read_dir(kit).map_err(|error| RunError::unreadable(kit, error))?;
        let is_outputs = |path: &Path| ["outputs", "outputs.zip"].contains(&lower_case_name(path).as_str());
        let roots: BTreeSet<_> = entries.flatten().map(|entry| entry.path()).filter(|path| is_outputs(path)).collect();
        for entry in roots.iter().flat_map(|root| WalkDir::new(root).sort_by_file_name()) {
            let path = entry.map_err(|error| RunError::unreadable(kit, error))?.into_path();
            if path.is_file() {
                returns.add_file(&path, path.strip_prefix(kit).unwrap_or(&path));
            }
        }
        Ok(returns)
    }

    pub(super) fn answer(&self, name: Option<&String>) -> Answer {
        let not_run = |message: String| Answer::new(Outcome::NotRun, message);
        let Some(name) = name else { return not_run("the kit does not hold this case".into()) };
        let all = self.by_name.get(name).map_or(&[][..], Vec::as_slice);
        let (notes, outputs): (Vec<_>, Vec<_>) = all.iter().partition(|returned| returned.is_note);
        let Some(first) = outputs.first().or(notes.first()) else {
            return not_run(format!("outputs/{name}.stp is missing"));
        };
        let bytes = first.read();
        if let Some(other) = outputs.iter().skip(1).find(|other| other.read().ok().as_ref() != bytes.as_ref().ok()) {
            return not_run(format!("{} and {} differ; remove one of them", first.place, other.place));
        }
        match bytes {
            Ok(text) if first.is_note => Answer::rejected(String::from_utf8_lossy(&text)).with_plain_text(),
            Ok(output) => Answer::written(output),
            Err(error) => not_run(format!("cannot read {}: {error}", first.place)),
        }
    }

    fn add_file(&mut self, path: &Path, place: &Path) {
        let Ok(Ok(mut archive)) = File::open(path).map(zip::ZipArchive::new) else {
            return self.add(place, place, || read_limited(File::open(path)?));
        };
        let members: Vec<(usize, String)> = (0..archive.len())
            .filter_map(|index| Some((index, archive.by_index_raw(index).ok()?.name().ok()?.replace('\\', "/"))))
            .filter(|(_, name)| !name.ends_with('/') && !is_file_manager_file(Path::new(name)))
            .collect();
        // An archive of one file is named for its case, whatever the file inside is called.
        let is_named_for_case = members.len() == 1 && self.by_name.contains_key(&stem(place));
        for (index, member) in members {
            let inner = place.join(member);
            self.add(if is_named_for_case { place } else { &inner }, &inner, || read_limited(archive.by_index(index)?));
        }
    }

    fn add(&mut self, named: &Path, place: &Path, read: impl FnOnce() -> io::Result<Vec<u8>>) {
        let is_note = place.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(NOTE_EXTENSION));
        // An archive of the whole kit holds the inputs too. They must not be graded as outputs, since they would pass.
        let is_input = place.parent().is_some_and(|folder| lower_case_name(folder) == "inputs");
        match self.by_name.get_mut(&stem(named)) {
            Some(found) if !is_input => {
                let contents = read().and_then(|bytes| self.spool.add(bytes));
                found.push(ReturnedFile { place: place.display().to_string(), is_note, contents })
            }
            _ if is_file_manager_file(place) => {}
            _ => self.unmatched_files.push(place.display().to_string()),
        }
    }
}

impl ReturnedFile {
    fn read(&self) -> Result<Vec<u8>, String> {
        let contents = self.contents.as_ref().map_err(io::Error::to_string)?;
        Ok(contents.read().map_err(|error| error.to_string())?.into_owned())
    }
}

fn read_limited(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(SIZE_LIMIT + 1).read_to_end(&mut bytes)? as u64 > SIZE_LIMIT {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", SIZE_LIMIT >> 20)));
    }
    Ok(bytes)
}

fn stem(path: &Path) -> String {
    let mut name = lower_case_name(path);
    while let Some((rest, _)) = name.rsplit_once('.').filter(|(_, ending)| EXTENSIONS.contains(ending)) {
        name.truncate(rest.len());
    }
    name
}

/// Hidden files and thumbnail caches, which file managers create by themselves.
fn is_file_manager_file(path: &Path) -> bool {
    let name = lower_case_name(path);
    name.starts_with('.') || name == "thumbs.db"
}

fn lower_case_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
