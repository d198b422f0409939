//! The official long forms that can be downloaded, and how the editions of one schema are told apart.

use std::sync::LazyLock;

/// How far into a file the remark that names its ISO document is looked for.
const HEAD_BYTES: usize = 1024;

/// One row of `long_forms.tsv`, where `-` marks an empty cell.
#[derive(Debug)]
pub struct LongForm {
    /// What `stepconform schemas install` calls it.
    pub name: &'static str,
    pub title: &'static str,
    pub owner: &'static str,
    pub schema: &'static str,
    /// Given only where several editions have one schema name.
    pub edition: Option<u8>,
    /// The number of the ISO document, which the first remark of the file gives.
    document: &'static str,
    /// The versions in an object identifier that mean this edition, as NIST's STEP File Analyzer reads them.
    versions: Vec<u64>,
    pub repository: &'static str,
    pub commit: &'static str,
    pub path: &'static str,
    pub sha256: &'static str,
}

/// The long forms, with the editions of each schema in ascending order.
pub fn long_forms() -> &'static [LongForm] {
    static ALL: LazyLock<Vec<LongForm>> =
        LazyLock::new(|| include_str!("long_forms.tsv").lines().skip(1).map(parse_row).collect());
    &ALL
}

fn parse_row(row: &'static str) -> LongForm {
    let cells = <[_; 11]>::try_from(Vec::from_iter(row.split('\t'))).expect("each row has every column");
    let [name, title, owner, schema, edition, document, versions, repository, commit, path, sha256] = cells;
    let (edition, versions) = (edition.parse().ok(), versions.split(',').flat_map(str::parse).collect());
    LongForm { name, title, owner, schema, edition, document, versions, repository, commit, path, sha256 }
}

/// What an entry of FILE_SCHEMA says about the edition of its schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NamedEdition {
    /// The entry has no object identifier, or the editions of this schema are not told apart.
    Unstated,
    Known(u8),
    /// The version in the object identifier, which belongs to no known edition.
    Unknown(u64),
}

impl NamedEdition {
    pub(crate) fn of(entry: &str, schema: &str) -> Self {
        let editions = || long_forms().iter().filter(|form| form.schema == schema && !form.versions.is_empty());
        let mut numbers = numbers_after_10303(entry);
        // The protocol's own part, 2xx, counts its versions differently from the module 4xx that implements it.
        let is_of_module = numbers.next().is_some_and(|part| part.starts_with('4'));
        match numbers.next().and_then(|version| version.parse().ok()) {
            Some(version) if is_of_module && editions().next().is_some() => {
                let named = editions().find(|form| form.versions.contains(&version));
                named.and_then(|form| form.edition).map_or(Self::Unknown(version), Self::Known)
            }
            _ => Self::Unstated,
        }
    }

    /// How badly an edition fits. A later edition fits better than an earlier one, since it allows more.
    pub(crate) fn distance_to(self, edition: u8) -> u16 {
        match self {
            Self::Unstated => 0,
            Self::Known(named) if edition >= named => u16::from(edition - named),
            Self::Known(_) | Self::Unknown(_) => u16::MAX - u16::from(edition),
        }
    }
}

/// The numbers of an entry's object identifier that follow `10303`: the part, its version, and so on.
pub(crate) fn numbers_after_10303(entry: &str) -> impl Iterator<Item = &str> {
    let identifier = entry.split_once('{').map_or("", |(_, identifier)| identifier);
    let numbers = identifier.split(|letter: char| !letter.is_ascii_digit()).filter(|number| !number.is_empty());
    numbers.skip_while(|&number| number != "10303").skip(1)
}

/// The edition of `schema` that this EXPRESS text holds, if its first remark tells.
pub fn edition_in(text: &str, schema: &str) -> Option<u8> {
    let head = text.as_bytes().get(..HEAD_BYTES).unwrap_or(text.as_bytes());
    // Only the first document counts, since the remark goes on to name the one that it supersedes.
    let is_document =
        |word: &&[u8]| matches!(word, [b'N', digits @ ..] if digits.first().is_some_and(u8::is_ascii_digit));
    let document = head.split(|byte| !byte.is_ascii_alphanumeric()).find(is_document)?;
    long_forms().iter().find(|form| form.schema == schema && form.document.as_bytes() == document)?.edition
}

#[cfg(test)]
mod tests {
    use super::NamedEdition::{Known, Unknown, Unstated};
    use super::*;

    const AP242: &str = "ap242_managed_model_based_3d_engineering_mim_lf";

    #[test]
    fn the_version_in_the_identifier_names_the_edition() {
        let named = |version| NamedEdition::of(&format!("X {{ 1 0 10303 442 {version} 1 4 }}"), AP242);
        let expected = [Known(1), Known(2), Known(2), Known(3), Known(4), Unknown(6), Known(4)];
        assert_eq!([1, 2, 3, 4, 5, 6, 7].map(named), expected);
        assert_eq!(NamedEdition::of("X {iso standard 10303 part(442) version(4) schema(1)}", AP242), Known(3));
        assert_eq!(
            ["X", "X {1 0 10303 442}", "X {1 0 10303 242 2}"].map(|it| NamedEdition::of(it, AP242)),
            [Unstated; 3]
        );
        assert_eq!(NamedEdition::of("X { 1 0 10303 214 1 1 1 1 }", "automotive_design"), Unstated);
    }

    #[test]
    fn the_first_document_in_the_remark_names_the_edition() {
        assert_eq!(edition_in("(* WG12 N10962, in place of N10517 *)", AP242), Some(3));
        assert_eq!(edition_in("(* WG12 N12000, in place of N11521 *)", AP242), None);
        assert_eq!(edition_in("(* WG12 N10962 *)", "another_schema"), None);
    }
}
