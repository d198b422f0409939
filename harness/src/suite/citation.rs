//! Names a case's clause together with its standard.

use super::product_case::COMMON_PRACTICE;
use super::{Case, Origin};
use crate::product::Feature;

impl Case {
    /// For example `ISO/TS 10303-1345, clause 5.2.2.1`. `feature` is that of a test of `import-export`.
    pub(crate) fn citation(&self, feature: Option<Feature>) -> String {
        let clause = self.clause.as_str();
        if clause == COMMON_PRACTICE || self.origin == Origin::User {
            let standard = defining_standard(feature.unwrap_or(Feature::Structure));
            return format!("Common practice; the data is defined by {standard}");
        }
        if clause.starts_with("ISO") {
            return clause.to_owned();
        }
        if clause.starts_with("10303-") {
            return format!("ISO {clause}");
        }
        let is_part_number = self.module.bytes().all(|byte| byte.is_ascii_digit());
        let standard = if is_part_number { "ISO/TS 10303-" } else { "Module " };
        let place = match clause.as_bytes() {
            // Every application module has these two annexes.
            b"A" if is_part_number => "annex A (MIM short names)".to_owned(),
            b"B" if is_part_number => "annex B (information object registration)".to_owned(),
            [b'A'..=b'Z'] | [b'A'..=b'Z', b'.', ..] => format!("annex {clause}"),
            _ => format!("clause {clause}"),
        };
        format!("{standard}{}, {place}", self.module)
    }
}

/// The part of ISO 10303 that declares the entities in which a file holds the feature.
fn defining_standard(feature: Feature) -> &'static str {
    match feature {
        Feature::Structure | Feature::OccurrenceName | Feature::Quantity => {
            "ISO 10303-44 (product structure configuration)"
        }
        Feature::Placement => "ISO 10303-43 (representation structures)",
        Feature::Shape => "ISO 10303-42 (geometric and topological representation)",
        Feature::Colour => "ISO 10303-46 (visual presentation)",
        _ => "ISO 10303-41 (fundamentals of product description and support)",
    }
}
