//! What stays the same about a finding when its file is exported again.

use serde::{Deserialize, Serialize};

use crate::judge::message_pattern;
use crate::validate::{Finding, FindingKind};

/// The practice that, like a UNIQUE rule, is broken by two instances together.
const DUPLICATE_PART_NUMBER: &str = "duplicate-part-number";

/// It has no instance name, no line and no number from the file. Findings with one identity are told apart only by
/// counting them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct FindingIdentity {
    /// The constraint or, if there is none, the kind of finding.
    rule: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    part: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    entity: Option<String>,
    /// What the instance is called.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// If there is no constraint, the message without its numbers and quoted texts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    problem: Option<String>,
}

impl FindingIdentity {
    pub fn of(finding: &Finding) -> Self {
        let problem = if finding.constraint.is_none() { Some(problem(finding.sentence())) } else { None };
        let anywhere = Self { rule: finding.name().to_owned(), part: None, entity: None, name: None, problem };
        // The order of the file decides which of two equal instances is blamed, and where a form of syntax first occurs.
        if matches!(finding.kind, FindingKind::Unique | FindingKind::Syntax) || finding.name() == DUPLICATE_PART_NUMBER
        {
            return anywhere;
        }
        // Exporters put counters and dates into names, so a name with a digit may change with every export.
        let is_lasting = |name: &String| !name.is_empty() && !name.contains(|it: char| it.is_ascii_digit());
        let name = finding.label.clone().filter(is_lasting);
        Self { part: finding.part.clone(), entity: finding.entity.clone(), name, ..anywhere }
    }

    pub fn rule(&self) -> &str {
        &self.rule
    }
}

/// A whole word goes with its digits, so that a number's sign and exponent do too.
fn problem(sentence: &str) -> String {
    let is_number =
        |word: &str| !word.starts_with(char::is_alphabetic) && word.contains(|it: char| it.is_ascii_digit());
    let words = sentence.split(' ').map(|word| if is_number(word) && !word.contains('\'') { "N" } else { word });
    message_pattern(&Vec::from_iter(words).join(" "))
}
