//! Implementations under test: what they claim, and how to give one an input and get its answer. Judges nothing.

mod answer;
mod built_in;
mod claims;
mod implementation;
mod part21_options;
mod pics;
mod process;
mod time_limit;

pub use answer::Answer;
pub(crate) use answer::Outcome;
pub use built_in::BuiltIn;
pub use claims::{Capability, Claims};
pub use implementation::{Implementation, Input};
pub(crate) use implementation::{ask, forward_capabilities_to_answer};
pub use part21_options::Part21Option;
pub(crate) use pics::{Pics, Protocol, StartSettings, with_suggestion};
pub(crate) use process::{ExecImplementation, JsonLinesImplementation, interrupt};
pub(crate) use time_limit::TimeLimited;

/// How long an implementation may take for one input, unless its user says otherwise.
pub(crate) const DEFAULT_TIMEOUT: std::time::Duration = std::time::Duration::from_secs(30);
