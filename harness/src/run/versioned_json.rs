//! Reading JSON files that carry a format number.

use std::path::Path;

use super::RunError;

/// Reads a stored JSON object, looking at its `format` first, since the fields of a newer one are unknown here.
pub(crate) fn read_versioned_json<T: serde::de::DeserializeOwned>(
    path: &Path,
    known_format: u64,
    hint: &str,
) -> Result<T, RunError> {
    #[derive(serde::Deserialize)]
    struct FormatField {
        format: u64,
    }
    let bytes = std::fs::read(path).map_err(|error| RunError::unreadable(path, format!("{error}; {hint}")))?;
    // Editors on Windows may put a byte order mark in front.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    match serde_json::from_slice(bytes) {
        Ok(FormatField { format }) if format > known_format => Err(RunError::newer_format(path, format)),
        _ => serde_json::from_slice(bytes).map_err(|error| RunError::unreadable(path, error)),
    }
}
