//! Finding a module that is not bundled, by its part number, among the user's EXPRESS files.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Level, SuiteError};
use crate::bundled::Schemas;
use crate::express::{self, Name};

/// How much of a file is searched for its head remark.
const HEAD_BYTES: u64 = 4096;

pub(super) enum FoundModule {
    /// A folder with `arm.exp` or `mim.exp`.
    Folder(PathBuf),
    /// A file for one level or both, each with the name of its schema.
    Files(BTreeMap<Level, (PathBuf, Name)>),
}

/// Where a file's part number was read, the most trusted source first. The remarks in published files have mistakes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PartNumberSource {
    Manifest,
    FileName,
    FolderName,
    Remark,
}

struct SchemaFileCandidate {
    path: PathBuf,
    schema: Name,
    level: Level,
    /// The candidate with the lowest rank is chosen. A short form ranks before a long form.
    rank: (bool, PartNumberSource),
}

/// Searches `paths`, the folders in `STEPCONFORM_SCHEMAS` and the store. Of two editions, the first found is taken.
pub(super) fn look_up(part: u32, paths: &[PathBuf]) -> Result<Option<FoundModule>, SuiteError> {
    let mut candidates = Vec::new();
    for root in paths.iter().cloned().chain(Schemas::default_folders()) {
        fs::metadata(&root).map_err(|error| SuiteError::in_file(root.display(), None, error))?;
        // What cannot be read is reported when the same folders are searched for imports.
        let entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| entry.file_type().is_file() && express::is_express(entry.path()));
        candidates.extend(files.flat_map(|file| candidates_in(file.path(), part)));
    }
    if candidates.is_empty() {
        candidates.extend(Schemas::stored_files().iter().flat_map(|file| candidates_in(&file.path, part)));
    }
    candidates.sort_by_key(|candidate| candidate.rank);
    if let Some(best) = candidates.first().filter(|best| has_fixed_name(&best.path)) {
        let folder = best.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        return Ok(Some(FoundModule::Folder(folder.unwrap_or(Path::new(".")).to_owned())));
    }
    let mut files = BTreeMap::new();
    for level in Level::BOTH {
        let mut of_level = candidates.iter().filter(|candidate| candidate.level == level);
        let Some(best) = of_level.next() else { continue };
        if let Some(rival) = of_level.find(|other| other.rank == best.rank && other.schema != best.schema) {
            return Err(SuiteError::new(format!(
                "{} and {} both say that they are the {level} of module {part}; give --module a folder with the right one as {level}.exp",
                best.path.display(),
                rival.path.display()
            )));
        }
        files.insert(level, (best.path.clone(), best.schema));
    }
    Ok((!files.is_empty()).then_some(FoundModule::Files(files)))
}

fn candidates_in(path: &Path, part: u32) -> Vec<SchemaFileCandidate> {
    let Some((_, source)) = stated_part(path).filter(|&(stated, _)| stated == part) else { return Vec::new() };
    let names = express::schema_names(fs::read(path).unwrap_or_default());
    let file_name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    // The file's name tells the level only if the file holds a single schema.
    let file_words = if names.len() == 1 { Vec::from_iter(file_name.split(['-', '_', '.'])) } else { Vec::new() };
    let candidate = |schema: Name| {
        let short = schema.strip_suffix("_lf").unwrap_or(schema.as_str());
        let mut words = short.rsplit('_').take(1).chain(file_words.iter().copied());
        let level = words.find_map(|word| Level::BOTH.into_iter().find(|level| level.as_str() == word))?;
        Some(SchemaFileCandidate { path: path.to_owned(), schema, level, rank: (schema.ends_with("_lf"), source) })
    };
    names.iter().copied().filter_map(candidate).collect()
}

/// The part number that a copy of this file would lose under another name or in another folder.
pub(crate) fn part_by_place(path: &Path) -> Option<u32> {
    stated_part(path).filter(|&(_, source)| source != PartNumberSource::Remark).map(|(part, _)| part)
}

/// The part number of a file, from the most trusted source that gives one.
fn stated_part(path: &Path) -> Option<(u32, PartNumberSource)> {
    let of_name = |path: &Path| part_in_name(path.file_name()?.to_str()?);
    let of_manifest = || {
        let manifest = fs::read_to_string(path.with_file_name("module.toml")).ok()?.parse::<toml::Table>().ok()?;
        manifest.get("part")?.as_str()?.parse::<u32>().ok()
    };
    let of_folder = || of_name(std::path::absolute(path).ok()?.parent()?);
    let of_remark = || {
        let mut head = Vec::new();
        File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut head).ok()?;
        part_in_remark(&String::from_utf8_lossy(&head))
    };
    let is_in_own_folder = has_fixed_name(path);
    let by = |source: PartNumberSource| move |part: u32| (part, source);
    (is_in_own_folder.then(of_manifest).flatten().map(by(PartNumberSource::Manifest)))
        .or_else(|| of_name(path).map(by(PartNumberSource::FileName)))
        .or_else(|| is_in_own_folder.then(of_folder).flatten().map(by(PartNumberSource::FolderName)))
        .or_else(|| of_remark().map(by(PartNumberSource::Remark)))
        .or_else(|| of_folder().map(by(PartNumberSource::FolderName)))
}

fn has_fixed_name(path: &Path) -> bool {
    Level::BOTH.iter().any(|level| path.ends_with(format!("{level}.exp")))
}

/// Reads the part number from a name such as `10303-1002-arm-colour.exp`, `iso10303_1002`, `1002-colour` or `1002`.
fn part_in_name(name: &str) -> Option<u32> {
    leading_number(name.split_once("10303").map_or(name, |(_, rest)| rest.trim_start_matches(['-', '_', ' '])))
}

/// The first `10303-N` before the schema starts. The remarks within a schema name the parts that it imports.
fn part_in_remark(head: &str) -> Option<u32> {
    let (remark, _) = head.split_once("10303-")?;
    let has_begun = !express::schema_names(remark.into()).is_empty();
    if has_begun { None } else { leading_number(&head[remark.len() + "10303-".len()..]) }
}

fn leading_number(text: &str) -> Option<u32> {
    text.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_its_part() {
        for name in ["10303-0403-arm-design.exp", "ISO_10303_403.exp", "403-design", "403"] {
            assert_eq!(part_in_name(name), Some(403), "{name}");
        }
        assert_eq!(["ap403.exp", "10303", "arm.exp"].map(part_in_name), [None; 3]);
    }

    #[test]
    fn only_the_remark_before_the_schema_gives_its_part() {
        assert_eq!(part_in_remark("(* The schema of ISO/TS 10303-1002:2001 *) SCHEMA a_arm;"), Some(1002));
        assert_eq!(part_in_remark("SCHEMA a_arm; USE FROM b_arm; -- ISO/TS 10303-1002"), None);
    }
}
