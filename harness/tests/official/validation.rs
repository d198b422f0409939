//! The validator against files that other people wrote and labelled, under the official schemas.

use std::collections::BTreeSet;
use std::path::Path;

use stepconform::{Conformance, Finding, FindingKind, Schemas, ValidateOptions, Validation, validate};

use crate::Test;

pub const TESTS: &[Test] = &[
    ("agrees_with_every_undisputed_label", agrees_with_every_undisputed_label),
    ("reads_every_real_file_whole", reads_every_real_file_whole),
    ("finds_nothing_more_without_the_schema", finds_nothing_more_without_the_schema),
    ("plain_and_planned_agree_on_real_and_damaged_files", plain_and_planned_agree_on_real_and_damaged_files),
    ("a_changed_function_gets_no_shortcut", a_changed_function_gets_no_shortcut),
];

/// The plain evaluator is slow, so larger files are compared only where `STEPCONFORM_ALL_FILES` is set.
const QUICK_INSTANCES: usize = 1_000;

fn long_forms(data: &Path) -> Schemas {
    let mut schemas = Schemas::bundled();
    schemas.add_path(data.join("schemas/long-forms")).unwrap();
    schemas
}

fn rows(path: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let rows: Vec<_> = text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect();
    assert!(!rows.is_empty());
    rows
}

/// Each with its name and the number of instances that its source counts.
fn real_files(data: &Path) -> impl Iterator<Item = (String, Vec<u8>, usize)> {
    let file = |row: Vec<String>| {
        (row[0].clone(), std::fs::read(data.join("files").join(&row[0])).unwrap(), row[4].parse().unwrap())
    };
    rows(&data.join("files/sources.tsv")).into_iter().map(file)
}

fn checked(bytes: &[u8], schemas: &Schemas) -> Validation {
    validate(bytes, schemas, &ValidateOptions::default()).unwrap()
}

fn keys(findings: &[Finding]) -> BTreeSet<(FindingKind, Option<&str>, Option<u64>)> {
    findings.iter().map(|finding| (finding.kind, finding.constraint.as_deref(), finding.instance)).collect()
}

/// Strictly, since the labellers refuse forms such as a lone backslash, which are otherwise warnings.
fn agrees_with_every_undisputed_label(data: &Path) {
    use FindingKind::*;
    let (schemas, folder) = (long_forms(data), data.join("files/labelled"));
    for row in rows(&folder.join("expected.tsv")).iter().filter(|row| !row[3].starts_with("disputed")) {
        let (file, must_fail) = (&row[0], row[1] == "fail");
        let kinds: &[FindingKind] = match (file.split('/').next().unwrap(), must_fail) {
            ("rules", _) => &[Where, Rule],
            ("structure", _) => &[Syntax, Header, Entity, Attribute, Reference, Unique, Inverse],
            (_, true) => &[Syntax, Header, Reference],
            (_, false) => &[Syntax],
        };
        let validation =
            validate(std::fs::read(folder.join(file)).unwrap(), &schemas, &ValidateOptions::default().strict(true))
                .unwrap();
        let found: Vec<_> = validation.findings.iter().filter(|finding| kinds.contains(&finding.kind)).collect();
        assert_eq!((!found.is_empty(), &validation.unevaluated[..]), (must_fail, &[][..]), "{file}: {found:?}");
        if file.starts_with("rules") {
            // The labels give a global rule without its clause.
            let names = found.iter().map(|it| (it.kind, it.constraint.as_deref().unwrap()));
            let names: BTreeSet<_> =
                names.map(|(kind, name)| if kind == Rule { name.split('.').next().unwrap() } else { name }).collect();
            assert_eq!(names, row[2].split([',', ' ']).filter(|name| !name.is_empty()).collect(), "{file}");
        }
    }
}

fn reads_every_real_file_whole(data: &Path) {
    let schemas = long_forms(data);
    for (name, bytes, instances) in real_files(data) {
        let validation = checked(&bytes, &schemas);
        assert_eq!((validation.instances, &validation.unevaluated[..]), (instances, &[][..]), "{name}");
    }
}

fn finds_nothing_more_without_the_schema(data: &Path) {
    let schemas = long_forms(data);
    for (name, bytes, _) in real_files(data) {
        let (with, without) = (checked(&bytes, &schemas), checked(&bytes, &Schemas::bundled()));
        assert_ne!(without.verdict, Conformance::Conforming, "{name}");
        assert_eq!(keys(&without.findings).difference(&keys(&with.findings)).next(), None, "{name}");
    }
}

fn plain_and_planned_agree_on_real_and_damaged_files(data: &Path) {
    let schemas = long_forms(data);
    let limit = if std::env::var_os("STEPCONFORM_ALL_FILES").is_some() { usize::MAX } else { QUICK_INSTANCES };
    for (name, bytes, _) in real_files(data).filter(|(.., instances)| *instances <= limit) {
        for (damage, bytes) in [bytes.clone(), damaged(&bytes, 1), damaged(&bytes, 2)].into_iter().enumerate() {
            let planned = checked(&bytes, &schemas);
            let plain = validate(bytes, &schemas, &ValidateOptions::default().plain(true)).unwrap();
            // As written, some rules pass a limit on a cycle or on a large file.
            let was_evaluated =
                |finding: &&Finding| plain.unevaluated.iter().all(|it| it.constraint != finding.constraint);
            let [planned, plain] =
                [&planned, &plain].map(|it| it.findings.iter().filter(was_evaluated).cloned().collect::<Vec<_>>());
            assert_eq!(keys(&planned), keys(&plain), "{name}, damage {damage}");
        }
    }
}

/// Changes the last digit of every so many instance names, which gives wrong types, orphans, cycles and lost records.
fn damaged(bytes: &[u8], seed: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let starts: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at] == b'#').collect();
    for &start in starts.iter().skip(seed * 17).step_by(starts.len() / 9 + seed) {
        let last = start + bytes[start + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        bytes[last] = b'0' + (bytes[last] + seed as u8) % 10;
    }
    bytes
}

/// With its climb cut short, `using_representations` no longer sees a point through the line that uses it.
fn a_changed_function_gets_no_shortcut(data: &Path) {
    let official =
        String::from_utf8_lossy(&std::fs::read(data.join("schemas/long-forms/ap214e3.exp")).unwrap()).into_owned();
    let bytes = std::fs::read(data.join("files/cad/catia-v5r20-ap214-sg1.stp")).unwrap();
    let orphans = |text: &str| {
        let mut schemas = Schemas::bundled();
        schemas.add_text("ap214e3.exp", text).unwrap();
        checked(&bytes, &schemas)
            .findings
            .iter()
            .filter(|it| it.constraint.as_deref() == Some("representation_item.wr1"))
            .count()
    };
    assert_eq!(orphans(&official), 0);
    assert!(orphans(&official.replace("SIZEOF(next_items) > 0", "SIZEOF(next_items) < 0")) > 100);
}
