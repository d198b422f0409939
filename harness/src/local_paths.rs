//! Removes the folders of this machine from text that goes into results, which other people read.

use std::path::{Path, PathBuf, is_separator};
use std::sync::LazyLock;

/// No folder has a longer name.
const NAME_LIMIT: usize = 255;

/// The working folder and the home folder, each with what stands for it.
static KNOWN_FOLDERS: LazyLock<[(Option<PathBuf>, &str); 2]> =
    LazyLock::new(|| [(std::env::current_dir().ok(), "."), (std::env::home_dir(), "~")]);

/// The text with each absolute path of this machine made relative to the working folder, or else cut to its last name.
///
/// A path is of this machine if its first folder exists here. That leaves alone what only looks like a path, such as
/// `/IGNORE/`.
pub(crate) fn without_local_paths(text: &str) -> String {
    let (mut kept, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(character) = rest.chars().next() {
        let is_in_word = kept.ends_with(|last: char| is_in_name(last) || is_separator(last) || "}*".contains(last));
        if (!is_in_word || kept.ends_with("file://"))
            && let Some((length, replacement)) = local_folders(rest)
        {
            kept += replacement;
            rest = &rest[length..];
        } else {
            kept.push(character);
            rest = &rest[character.len_utf8()..];
        }
    }
    kept
}

/// The length of the folders with which `text` starts, and what to write in their place.
fn local_folders(text: &str) -> Option<(usize, &'static str)> {
    let root = root_length(text)?;
    for (folder, replacement) in KNOWN_FOLDERS.iter() {
        if let Some(folder) = folder.as_deref().filter(|folder| folder.parent().is_some()).and_then(Path::to_str)
            && let Some(below) = text.strip_prefix(folder)
            && !below.starts_with(is_in_name)
            && (*replacement == "." || !below.starts_with(is_separator))
        {
            return Some((folder.len(), replacement));
        }
    }
    let mut end = root;
    while let Some((length, _)) = text[end..].char_indices().take(NAME_LIMIT).find(|(_, next)| is_separator(*next)) {
        let name = &text[end..end + length];
        // A folder that has been deleted since is known only by its plain name.
        let is_folder = (end > root && name.chars().all(is_in_name)) || Path::new(&text[..end + length]).is_dir();
        if !is_folder || (name.is_empty() && end == root) {
            break;
        }
        end += length + 1;
    }
    let last_name = text[end..].split(|next| !is_in_name(next)).next().unwrap_or_default();
    // `/dev/null` is the same everywhere, and `/tmp/d` is a command of sed.
    let is_command = last_name.len() == 1 && text[..end].matches(is_separator).count() == 2;
    if end == root || text.starts_with("/dev/") || is_command {
        return None;
    }
    Some((end, if last_name.is_empty() { "./" } else { "" }))
}

/// The length of the `/` or `C:\` with which an absolute path starts.
fn root_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', ..] => Some(1),
        [drive, b':', b'\\' | b'/', ..] if cfg!(windows) && drive.is_ascii_alphabetic() => Some(3),
        _ => None,
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "._-+@~".contains(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_are_dropped_even_if_they_hold_blanks_or_are_gone() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("my tools");
        std::fs::create_dir(&folder).unwrap();
        let [tool, gone] =
            [folder.join("tool.py"), folder.join("gone").join("x.stp")].map(|it| it.display().to_string());
        let text = format!("File \"{tool}\", line 3: no {gone}, and/or file://{gone}");
        assert_eq!(without_local_paths(&text), "File \"tool.py\", line 3: no x.stp, and/or file://x.stp");
    }

    #[test]
    fn a_path_in_the_working_folder_still_leads_to_its_file() {
        let path = std::env::current_dir().unwrap().join("docs").join("README.md");
        let relative = without_local_paths(path.to_str().unwrap());
        assert_eq!(Path::new(&relative), Path::new("./docs/README.md"));
    }

    #[test]
    fn what_is_no_path_of_this_machine_stays() {
        for text in ["'/IGNORE/' /* a */ 1/2", "sed -e /tmp/d -e s/tmp/usr/", "http://tmp/usr/x", "2>/dev/null", "//"] {
            assert_eq!(without_local_paths(text), text);
        }
    }
}
