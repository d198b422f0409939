//! The addresses within `report.html`. Each is both an element's id and what follows `#` in a link to it.

use std::fmt::Write;

use crate::run::CaseResult;

/// As in `test=1345/product/mirrored:import-export:placement`.
pub(super) fn test_address(test: &CaseResult) -> String {
    let feature = test.feature.map(|feature| format!(":{feature}")).unwrap_or_default();
    format!("test={}:{}{feature}", encoded(&test.id), test.capability)
}

/// Percent-encodes all that could end a part of an address, or that a browser would encode itself.
pub(super) fn encoded(text: &str) -> String {
    let mut encoded = String::new();
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            encoded.push(byte.into());
        } else {
            let _ = write!(encoded, "%{byte:02X}");
        }
    }
    encoded
}
