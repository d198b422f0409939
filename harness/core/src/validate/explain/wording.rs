//! The table `wording.txt`: better words than the general ones for rules and functions that real files often meet.

use std::sync::LazyLock;

use crate::express::{AlgorithmId, Schema};
use crate::validate::Constraint;

/// Each row has a kind, a name, a sign by which the declaration is recognised, and the words.
static ROWS: LazyLock<Vec<[&str; 4]>> = LazyLock::new(|| {
    let lines = include_str!("wording.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let cells = |line: &'static str| Vec::from_iter(line.split('|').map(str::trim)).try_into();
    lines.map(|line| cells(line).expect("each row of the embedded table has four cells")).collect()
});

pub(super) fn of_rule(schema: &Schema, constraint: Constraint) -> Option<&'static str> {
    let (name, location) = (constraint.name(schema)?, constraint.location(schema)?);
    words("rule", &name, |sign| schema.text(location).contains(sign))
}

pub(super) fn of_function(schema: &Schema, function: AlgorithmId) -> Option<&'static str> {
    let parameters = schema[function].parameters();
    let types = || Vec::from_iter(parameters.iter().map(|parameter| schema.describe(&parameter.value_type)));
    words("function", &schema[function].name, |sign| types().join(", ") == sign)
}

/// The phrase with `{1}`, `{2}` and so on replaced by the nouns.
pub(super) fn filled(phrase: &str, nouns: &[String]) -> String {
    (1..).zip(nouns).fold(phrase.to_owned(), |text, (number, noun)| text.replace(&format!("{{{number}}}"), noun))
}

fn words(kind: &str, name: &str, has_sign: impl Fn(&str) -> bool) -> Option<&'static str> {
    ROWS.iter().find(|row| row[0] == kind && row[1] == name && has_sign(row[2])).map(|row| row[3])
}
