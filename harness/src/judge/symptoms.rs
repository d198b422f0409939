//! How a test fails, in a form that two runs can compare.
//!
//! Users store symptoms in their lists of known failures, so a code must never be renamed. Symptoms hold no sentence,
//! no instance number and nothing that the implementation printed.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::checksum::sha256;

/// The code whose amount is the greatest distance by which a part moved, in micrometres.
const DISTANCE: &str = "micrometres";
/// What comes before the hashes of the affected things.
const AT: &str = "at:";
const HASH_DIGITS: usize = 4;
/// If more things are affected, only their counts are kept.
const HASH_LIMIT: usize = 24;

/// For example `changed:product.name lost:product=2 at:1a2b,9f3c,c001`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Symptoms {
    amounts: BTreeMap<String, u64>,
    /// A short hash of the strings of each affected instance, part or usage of the input.
    affected: BTreeSet<String>,
}

/// How a failure compares with an earlier one of the same test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymptomChange {
    Same,
    /// Only a part of the earlier failure is left.
    Less,
    /// All of the earlier failure is there, and more.
    More,
    Different,
}

impl Symptoms {
    /// Counts one occurrence of `code`. `subject` is empty, or a name from the schema.
    pub(super) fn add(&mut self, code: &str, subject: &str) {
        // An implementation may name any text as a constraint.
        let is_plain = |character: &char| character.is_ascii_alphanumeric() || "_.&-".contains(*character);
        let subject: String = subject.chars().filter(is_plain).collect();
        let kind = if subject.is_empty() { code.to_owned() } else { format!("{code}:{subject}") };
        *self.amounts.entry(kind).or_default() += 1;
    }

    pub(super) fn add_distance(&mut self, millimetres: f64) {
        let greatest = self.amounts.entry(DISTANCE.to_owned()).or_default();
        *greatest = (*greatest).max((millimetres * 1000.0).round() as u64);
    }

    /// Records which things of the input are affected, each by its strings.
    pub(super) fn set_affected<'a>(&mut self, things: impl IntoIterator<Item = Vec<&'a str>>) {
        for strings in things {
            self.affected.insert(sha256(strings.join("\0").as_bytes())[..HASH_DIGITS].to_owned());
            if self.affected.len() > HASH_LIMIT {
                return self.affected.clear();
            }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.amounts.is_empty()
    }

    pub(crate) fn kinds(&self) -> impl Iterator<Item = &str> {
        self.amounts.keys().map(String::as_str).filter(|kind| *kind != DISTANCE)
    }

    pub(crate) fn change_since(&self, earlier: &Self) -> SymptomChange {
        match (self.is_within(earlier), earlier.is_within(self)) {
            (true, true) => SymptomChange::Same,
            (true, false) => SymptomChange::Less,
            (false, true) => SymptomChange::More,
            (false, false) => SymptomChange::Different,
        }
    }

    fn is_within(&self, other: &Self) -> bool {
        let is_covered = |(kind, &amount): (&String, &u64)| match other.amounts.get(kind) {
            // A distance is computed, so its last digits may differ between machines.
            Some(&limit) if kind == DISTANCE => amount <= limit.saturating_add(limit / 100 + 1),
            Some(&limit) => amount <= limit,
            None => false,
        };
        self.amounts.iter().all(is_covered) && (other.affected.is_empty() || self.affected.is_subset(&other.affected))
    }
}

impl fmt::Display for Symptoms {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word =
            |(kind, &amount): (&String, &u64)| if amount == 1 { kind.clone() } else { format!("{kind}={amount}") };
        let mut words: Vec<String> = self.amounts.iter().map(word).collect();
        if !self.affected.is_empty() {
            words.push(format!("{AT}{}", Vec::from_iter(self.affected.iter().cloned()).join(",")));
        }
        formatter.write_str(&words.join(" "))
    }
}

impl FromStr for Symptoms {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut symptoms = Self::default();
        for word in text.split_whitespace() {
            if let Some(hashes) = word.strip_prefix(AT) {
                symptoms.affected.extend(hashes.split(',').map(str::to_owned));
                continue;
            }
            let (kind, amount) = word.split_once('=').unwrap_or((word, "1"));
            let amount = amount.parse().map_err(|_| format!("expected a whole number after `{kind}=`"))?;
            symptoms.amounts.insert(kind.to_owned(), amount);
        }
        Ok(symptoms)
    }
}

impl From<Symptoms> for String {
    fn from(symptoms: Symptoms) -> Self {
        symptoms.to_string()
    }
}

impl TryFrom<String> for Symptoms {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_is_compared_by_kind_amount_and_affected_things() {
        let earlier: Symptoms = "moved=2 micrometres=5000 at:aaaa,bbbb".parse().unwrap();
        for (now, change) in [
            ("moved=2 micrometres=5001 at:bbbb,aaaa", SymptomChange::Same),
            ("moved micrometres=5000 at:aaaa", SymptomChange::Less),
            ("moved=2 micrometres=9000 at:aaaa,bbbb", SymptomChange::More),
            ("moved=90 micrometres=5000", SymptomChange::More),
            ("moved=2 micrometres=5000 at:aaaa,cccc", SymptomChange::Different),
            ("crashed", SymptomChange::Different),
        ] {
            assert_eq!(now.parse::<Symptoms>().unwrap().change_since(&earlier), change, "{now}");
        }
    }

    #[test]
    fn any_subject_gives_a_word_that_reads_back() {
        let mut symptoms = Symptoms::default();
        ["a b#c=d\n", "a & b", "a & b"].into_iter().for_each(|subject| symptoms.add("named", subject));
        assert_eq!(symptoms.to_string(), "named:a&b=2 named:abcd");
        assert_eq!(symptoms.to_string().parse(), Ok(symptoms));
    }
}
