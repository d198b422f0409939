//! What an implementation did with one input.

use std::fmt::Display;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::local_paths::without_local_paths;
use crate::suite::ReferencedFiles;
use crate::text::shortened;

/// How many characters of a message are kept. A parser's error may quote the whole file.
const MESSAGE_LIMIT: usize = 2000;

/// What an implementation did with one input.
///
/// ```
/// use stepconform::Answer;
///
/// let refusal = Answer::rejected("#7 has no category").with_constraints(["restrict_assembly_category.wr1"]);
/// assert_ne!(refusal, Answer::accepted());
/// assert_eq!(Answer::from_result("7".parse::<u8>()), Answer::accepted());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[must_use]
pub struct Answer {
    pub(crate) outcome: Outcome,
    /// The implementation's message, or the harness's account of what went wrong.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) message: String,
    /// The constraints that the implementation holds to be broken, in lower case.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) constraints: Vec<String>,
    /// What the implementation wants a reader of the report to know.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) remarks: Vec<String>,
    /// The end of what the implementation's process printed. It is kept only for a test that did not pass.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) log: String,
    #[serde(skip)]
    pub(crate) output: Option<Vec<u8>>,
    /// The files that the output refers to.
    #[serde(skip)]
    pub(crate) referenced_files: ReferencedFiles,
}

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    Accepted,
    Rejected,
    /// The implementation says that it cannot tell.
    Undecided,
    Crashed,
    TimedOut,
    /// The implementation printed or wrote more than the limit.
    Flooded,
    /// The implementation's reply breaks the protocol.
    Garbled,
    /// The implementation never got the input, for a reason that has nothing to do with that input.
    NotRun,
    /// The implementation's command cannot be started. This ends the whole run.
    #[serde(skip)]
    CannotStart,
}

impl Answer {
    /// The input was read, or found conforming.
    pub fn accepted() -> Self {
        Self::new(Outcome::Accepted, "")
    }

    /// The input was read, and this Part 21 file was written.
    pub fn written(output: impl Into<Vec<u8>>) -> Self {
        Self { output: Some(output.into()), ..Self::accepted() }
    }

    /// The input was refused on purpose.
    pub fn rejected(message: impl Display) -> Self {
        Self::new(Outcome::Rejected, message)
    }

    /// The implementation broke down. This is a failure, and never counts as rejecting a bad file.
    pub fn crashed(message: impl Display) -> Self {
        Self::new(Outcome::Crashed, message)
    }

    /// The implementation cannot tell. The case is inconclusive.
    pub fn undecided(message: impl Display) -> Self {
        Self::new(Outcome::Undecided, message)
    }

    /// `Ok` accepts the input, and `Err` rejects it with the error's text.
    pub fn from_result<T, E: Display>(result: Result<T, E>) -> Self {
        result.map_or_else(Self::rejected, |_| Self::accepted())
    }

    /// Names the broken constraints, each as `<entity, type or rule>.<label>`. A wrong name fails the case.
    pub fn with_constraints(mut self, constraints: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.constraints.extend(constraints.into_iter().map(|name| name.as_ref().to_ascii_lowercase()));
        self.constraints.sort();
        self.constraints.dedup();
        self
    }

    /// Adds a note that the report shows. It changes no verdict.
    pub fn with_remark(mut self, remark: impl Display) -> Self {
        self.remarks.push(trimmed_message(remark));
        self
    }

    /// Removes colour codes and this machine's paths from all that the implementation said.
    pub(crate) fn with_plain_text(mut self) -> Self {
        for text in [&mut self.message, &mut self.log].into_iter().chain(&mut self.remarks) {
            *text = without_local_paths(&without_colours(text)).trim().to_owned();
        }
        self
    }

    pub(super) fn timed_out(limit: Duration) -> Self {
        Self::new(Outcome::TimedOut, format!("no answer within {} s", limit.as_secs_f64()))
    }

    pub(crate) fn new(outcome: Outcome, message: impl Display) -> Self {
        let (constraints, remarks, log, referenced_files) = Default::default();
        Self { outcome, message: trimmed_message(message), constraints, remarks, log, output: None, referenced_files }
    }
}

fn without_colours(text: &str) -> String {
    if !text.contains('\u{1b}') {
        return text.to_owned();
    }
    // The crate would drop tabs too, and would let a code that never ends swallow the later lines.
    let plain_line = |line: &str| line.split('\t').map(strip_ansi_escapes::strip_str).collect::<Vec<_>>().join("\t");
    text.split('\n').map(plain_line).collect::<Vec<_>>().join("\n")
}

fn trimmed_message(text: impl Display) -> String {
    shortened(text.to_string().trim(), MESSAGE_LIMIT).into_owned()
}
