//! A verdict with its grounds.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Harm, ReadingTaken, Symptoms, Verdict};
use crate::suite::Reading;

/// How many differences, and how many instances, one test stores. Its symptoms count all of them.
pub(super) const STORED_DIFFERENCES: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Judgement {
    pub(crate) verdict: Verdict,
    pub(crate) reason: String,
    /// The reason without the details of this case. Tests with the same cause are reported together.
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    /// The worst harm of a failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) harm: Option<Harm>,
    /// What the implementation should have done, if the test failed or is inconclusive.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) expected: String,
    /// What came back instead, with the implementation's own message.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) actual: String,
    /// Where in the input it went wrong, the worst first. With none, it concerns the input as a whole.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) places: Vec<InputPlace>,
    /// How the test fails, in codes that do not depend on wording or on instance numbers.
    #[serde(default, skip_serializing_if = "Symptoms::is_empty")]
    #[cfg_attr(test, schemars(with = "String"))]
    pub(crate) symptoms: Symptoms,
    /// Notes for the reader of the report. They change no verdict.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) remarks: Vec<String>,
    /// For each erratum that affects the case, the reading that the answer fits.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) readings: BTreeMap<String, ReadingTaken>,
    /// The expected and the written population in canonical form, as a unified diff, the worst difference first.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) diff: String,
    /// One line for each difference, the worst first. After 10,000, a last line counts the rest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) differences: Vec<String>,
    /// The instances of the input that the failure concerns, the worst first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) instances: Vec<u64>,
}

/// A line of the input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct InputPlace {
    /// The line, counted from 1.
    pub(crate) line: usize,
    /// The number after `#` of the instance that starts on that line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) instance: Option<u64>,
    /// The record or the line, shortened if it is long.
    pub(crate) text: String,
}

impl Judgement {
    pub(crate) fn cause(&self) -> &str {
        self.cause.as_deref().unwrap_or(&self.reason)
    }

    pub(crate) fn pass(reason: &str) -> Self {
        Self::new(Verdict::Pass, reason.to_owned())
    }

    pub(crate) fn not_applicable(reason: impl Into<String>) -> Self {
        Self::new(Verdict::NotApplicable, reason.into())
    }

    pub(crate) fn fail(cause: &str, detail: &str) -> Self {
        Self { cause: Some(cause.to_owned()), ..Self::new(Verdict::Fail, joined(cause, detail)) }
    }

    pub(super) fn inconclusive(cause: &str, detail: &str) -> Self {
        Self { verdict: Verdict::Inconclusive, ..Self::fail(cause, detail) }
    }

    /// Appends `subject` to the cause. It should be something that many cases may share, such as an entity's name.
    pub(crate) fn grouped_by(self, subject: &str) -> Self {
        Self { cause: Some(joined(self.cause(), subject)), ..self }
    }

    /// Counts a symptom for each of `subjects`, and raises the harm to at least `harm`.
    pub(super) fn with_symptoms<'a>(
        mut self,
        harm: Harm,
        code: &str,
        subjects: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        for subject in subjects {
            self.symptoms.add(code, subject);
            self.harm = self.harm.max(Some(harm));
        }
        self
    }

    pub(super) fn with_symptom(self, harm: Harm, code: &str) -> Self {
        self.with_symptoms(harm, code, [""])
    }

    /// `lines` must give the worst first.
    pub(super) fn with_differences(mut self, lines: impl ExactSizeIterator<Item = String>) -> Self {
        let left_out = lines.len().saturating_sub(STORED_DIFFERENCES);
        self.differences = lines.take(STORED_DIFFERENCES).collect();
        if left_out > 0 {
            self.differences.push(format!("and {left_out} more, which are not stored"));
        }
        self
    }

    pub(super) fn with_remarks(mut self, remarks: impl IntoIterator<Item = String>) -> Self {
        self.remarks.extend(remarks);
        self
    }

    pub(super) fn with_readings<'a>(
        mut self,
        readings: impl IntoIterator<Item = &'a Reading>,
        taken: ReadingTaken,
    ) -> Self {
        self.readings.extend(readings.into_iter().map(|reading| (reading.id.clone(), taken)));
        self
    }

    pub(crate) fn with_diff(self, diff: String) -> Self {
        Self { diff, ..self }
    }

    pub(super) fn concerning(mut self, instances: impl IntoIterator<Item = u64>) -> Self {
        let mut seen = BTreeSet::new();
        self.instances = instances.into_iter().filter(|name| seen.insert(*name)).take(STORED_DIFFERENCES).collect();
        self
    }

    fn new(verdict: Verdict, reason: String) -> Self {
        let (cause, harm, expected, actual, places, symptoms) = Default::default();
        let (remarks, readings, diff, differences, instances) = Default::default();
        Self {
            verdict,
            reason,
            cause,
            harm,
            expected,
            actual,
            places,
            symptoms,
            remarks,
            readings,
            diff,
            differences,
            instances,
        }
    }
}

fn joined(cause: &str, detail: &str) -> String {
    if detail.is_empty() { cause.to_owned() } else { format!("{cause}: {detail}") }
}
