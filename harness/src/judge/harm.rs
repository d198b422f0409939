//! One ordered measure of how much a failure hurts the user of an implementation.

use serde::{Deserialize, Serialize};

// The variants are ordered from the least harmful to the most. What the user is not told of ranks above a refusal.
/// How much a failure hurts. The values are listed from the least harmful to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Harm {
    /// A validator rejects a nonconforming file, but does not name the right constraints.
    WrongConstraint,
    /// A name, a description or another string is changed.
    ChangedText,
    /// A conforming file is refused.
    Refusal,
    /// A validator accepts a nonconforming file.
    WrongAcceptance,
    /// The output is not Part 21, or breaks its schema.
    InvalidOutput,
    /// A number, a reference, a type or a shape is changed, or something is added.
    ChangedData,
    /// A value, a name, a colour or a property is lost.
    LostDetail,
    /// A part or a solid lies elsewhere.
    MovedData,
    /// Instances, parts or solids are lost, or the whole output is.
    LostData,
    /// The implementation crashes, hangs, floods its output or breaks the protocol.
    Crash,
}
