//! Checks the object identifier after a schema's name in FILE_SCHEMA against annex B of the bundled module.

use crate::express::{SchemaCatalogue, bare_schema_name};

/// The position of the module's version among the numbers of an identifier.
const VERSION: usize = 4;

/// Says what is wrong with the identifier of an entry. An entry without one is right.
pub(super) fn fault(entry: &str, schemas: &SchemaCatalogue) -> Option<String> {
    let (given, name) = (&entry[entry.find('{')?..], bare_schema_name(entry));
    let bundled = schemas.bundled()?.catalogue.get(&name).ok()?;
    let (_, after_name) = bundled.units[0].source().text.split_once("\nSCHEMA ")?;
    let official = numbers(after_name.split(';').next()?.split('\'').nth(1)?)?;
    let mut expected = official.clone();
    let actual = numbers(given);
    // The user's own copy of the module may be of any version.
    if schemas.files_of(bundled.name).next().is_some()
        && let Some(&version) = actual.as_ref().and_then(|actual| actual.get(VERSION))
    {
        expected[VERSION] = version;
    }
    let official: Vec<_> = official.iter().map(u64::to_string).collect();
    (actual != Some(expected)).then(|| {
        format!(
            "FILE_SCHEMA gives {name} the identifier {}, but annex B gives it {{ {} }}",
            given.trim(),
            official.join(" ")
        )
    })
}

/// Reads `{ 1 0 10303 1275 3 1 2 }` or `{ iso standard 10303 part(1275) … }`.
fn numbers(identifier: &str) -> Option<Vec<u64>> {
    let inside = identifier.trim().strip_prefix('{')?.strip_suffix('}')?.to_ascii_lowercase();
    let spaced = inside.replace('(', " ( ").replace(')', " ) ");
    let words: Vec<_> = spaced.split_whitespace().collect();
    let (mut numbers, mut rest) = (Vec::new(), &words[..]);
    loop {
        let (number, after) = match rest {
            [] => return Some(numbers),
            [_, "(", number, ")", after @ ..] => (number.parse().ok()?, after),
            ["iso", after @ ..] => (1, after),
            ["standard", after @ ..] => (0, after),
            [number, after @ ..] => (number.parse().ok()?, after),
        };
        numbers.push(number);
        rest = after;
    }
}
