//! What the user is told when a file's schema is missing, is of another edition, or is declared twice.

use super::selection::{ifc_release, stands_for};
use crate::express::{Name, NamedEdition, SchemaCatalogue, bare_schema_name, long_forms};

/// The command that supplies the schema of these FILE_SCHEMA entries, as the end of a sentence.
pub fn how_to_get(entries: &[impl AsRef<str>]) -> String {
    match entries.iter().find_map(|entry| download_for(entry.as_ref())) {
        Some(name) => format!("run `stepconform schemas install {name}`, or name its EXPRESS file with --schema"),
        None => "store its EXPRESS file with `stepconform schemas add FILE.exp`, or name that file with --schema. ISO \
                 (standards.iso.org/iso/10303/), the MBx Interoperability Forum (mbx-if.org) and buildingSMART \
                 (technical.buildingsmart.org) publish the official ones"
            .to_owned(),
    }
}

/// The name of the download that fits best. Where the entry tells no edition, that is the latest.
fn download_for(entry: &str) -> Option<&'static str> {
    let name = bare_schema_name(entry);
    let fits =
        |schema: &str| schema.trim_end_matches("_lf") == name.trim_end_matches("_lf") || stands_for(schema, entry);
    let forms = long_forms().iter().rev().filter(|form| fits(form.schema));
    let best = forms.min_by_key(|form| form.edition.map(|it| NamedEdition::of(entry, form.schema).distance_to(it)));
    best.map(|form| form.name)
}

/// A warning, if the schema in use is known to be of another edition than the entry names.
pub(super) fn other_edition(entry: &str, schema: Name, schemas: &SchemaCatalogue) -> Option<String> {
    const RISK: &str = "so a finding may come from a difference between the editions";
    let name = bare_schema_name(entry);
    if ifc_release(&name).is_some() && name != *schema && stands_for(&schema, entry) {
        let (name, schema) = (name.to_uppercase(), schema.to_uppercase());
        return Some(format!(
            "FILE_SCHEMA names {name}, but the file is checked against another edition, {schema}, {RISK}"
        ));
    }
    let used = schemas.files_of(schema).next()?.edition?;
    let checked = format!("the file is checked against edition {used}, {RISK}");
    match NamedEdition::of(entry, &schema) {
        NamedEdition::Known(named) if named != used => {
            let remedy = match download_for(entry) {
                Some(name) if schemas.sole().is_none() => format!("run `stepconform schemas install {name}`"),
                _ => format!("give edition {named} to --schema"),
            };
            Some(format!("FILE_SCHEMA names edition {named} of {schema}, but {checked}; {remedy}"))
        }
        NamedEdition::Unknown(version) => {
            Some(format!("FILE_SCHEMA gives {schema} the version {version}, which no known edition has; {checked}"))
        }
        _ => None,
    }
}

/// A note, if the header does not settle which of two files is to supply the schema. The wrong one gives false findings.
pub(super) fn rival_note(entry: &str, schema: Name, schemas: &SchemaCatalogue) -> Option<String> {
    let mut files = schemas.files_of(schema);
    let used = files.next()?;
    let is_edition_named = NamedEdition::of(entry, &schema) != NamedEdition::Unstated;
    let rival = files.find(|other| {
        let is_ruled_out = is_edition_named && other.edition.is_some() && other.edition != used.edition;
        other.path != used.path && other.is_stored() == used.is_stored() && !is_ruled_out
    })?;
    Some(format!("{schema} is taken from {}, but {} declares it too; choose with --schema FILE", used.path, rival.path))
}
