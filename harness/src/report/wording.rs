//! Plain words for capabilities, features and counts, which all forms of the report share.

use crate::adapter::Capability;
use crate::judge::{Harm, Verdict};
use crate::product::Feature;
use crate::run::Summary;

pub(super) fn feature_name(feature: Feature) -> &'static str {
    match feature {
        Feature::Structure => "Assembly structure",
        Feature::Placement => "Placement of parts",
        Feature::Shape => "Shape of solids",
        Feature::PartNumber => "Part numbers",
        Feature::PartName => "Part names",
        Feature::PartVersion => "Part versions",
        Feature::OccurrenceName => "Occurrence names",
        Feature::Quantity => "Quantities",
        Feature::Relationship => "Relationships between parts",
        Feature::Property => "Properties",
        Feature::Classification => "Classifications",
        Feature::Management => "Management data",
        Feature::Colour => "Colours",
        Feature::ExternalReference => "References to other files",
        _ => feature.name(),
    }
}

pub(super) fn capability_name(capability: Capability) -> &'static str {
    match capability {
        Capability::Read => "Reading valid files",
        Capability::RoundTrip => "Writing files back unchanged",
        Capability::Validate => "Telling valid from invalid",
        Capability::ToArm => "Converting to business terms",
        Capability::ToMim => "Converting from business terms",
        Capability::ImportExport => "Importing and exporting",
    }
}

/// What the implementation was asked to do with the files.
pub(super) fn capability_task(capability: Capability) -> &'static str {
    match capability {
        Capability::Read => "read",
        Capability::RoundTrip => "write back unchanged",
        Capability::Validate => "check for faults",
        Capability::ToArm => "convert to the standard's business terms",
        Capability::ToMim => "convert from the standard's business terms",
        Capability::ImportExport => "import and export again",
    }
}

/// A label that goes beside a cause's title.
pub(super) fn harm_name(harm: Harm) -> &'static str {
    match harm {
        Harm::Crash => "Crash or hang",
        Harm::LostData => "Silent loss of data",
        Harm::MovedData => "Silent displacement",
        Harm::LostDetail => "Silent loss of details",
        Harm::ChangedData => "Silent change of data",
        Harm::InvalidOutput => "Invalid output",
        Harm::WrongAcceptance => "Overlooked fault",
        Harm::Refusal => "Refusal",
        Harm::ChangedText => "Changed text",
        Harm::WrongConstraint => "Wrong reason",
    }
}

pub(super) fn verdict_word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "passed",
        Verdict::Fail => "failed",
        Verdict::Inconclusive => "inconclusive",
        Verdict::NotApplicable => "not applicable",
    }
}

/// As in "64 of 65 passed".
pub(crate) fn passed_of(summary: Summary) -> String {
    match summary.applicable() {
        0 => "not tested".to_owned(),
        applicable => format!("{} of {applicable} passed", summary.pass),
    }
}

/// As in "1 test" and "2 tests".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As in "a, b and c".
pub(super) fn listed(items: &[impl AsRef<str>], conjunction: &str) -> String {
    match &Vec::from_iter(items.iter().map(AsRef::as_ref))[..] {
        [] => String::new(),
        [only] => (*only).to_owned(),
        [first @ .., last] => format!("{} {conjunction} {last}", first.join(", ")),
    }
}

pub(super) fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
