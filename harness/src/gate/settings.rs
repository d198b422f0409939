//! `stepconform.toml`, which holds a project's defaults.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use crate::adapter::with_suggestion;
use crate::run::RunError;
use crate::validate::Profile;

pub(crate) const SETTINGS_FILE: &str = "stepconform.toml";
const FORMAT: u64 = 1;

/// The table `[validate]`. Each key is the default of the flag with its name.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ProjectSettings {
    pub files: Vec<PathBuf>,
    pub schema: Vec<PathBuf>,
    pub profile: Profile,
    pub strict: bool,
    pub ignore: Vec<String>,
    pub baseline: Option<PathBuf>,
    pub format: ValidationFormat,
}

/// The values of `validate --format`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub(crate) enum ValidationFormat {
    /// Text for people
    #[default]
    Human,
    /// JSON for programs, one line a file
    Json,
    /// SARIF 2.1.0, for GitHub's code scanning
    Sarif,
    /// JUnit XML, for the test view of a CI server
    Junit,
    /// One page that needs no network
    Html,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SettingsFile {
    format: Spanned<u64>,
    #[serde(default)]
    validate: ProjectSettings,
}

impl ProjectSettings {
    /// The nearest file in the working folder or above it, as a path from the working folder.
    pub fn find() -> Option<PathBuf> {
        let start = std::env::current_dir().ok()?;
        let levels = start.ancestors().position(|folder| folder.join(SETTINGS_FILE).symlink_metadata().is_ok())?;
        Some(std::iter::repeat_n("..", levels).chain([SETTINGS_FILE]).collect())
    }

    /// Reads the file, and makes its paths start from the working folder.
    pub fn read(path: &Path) -> Result<Self, RunError> {
        let text = std::fs::read_to_string(path).map_err(|error| RunError::unreadable(path, error))?;
        let malformed = |offset: usize, cause: String| {
            RunError::malformed(path, text.get(..offset).unwrap_or_default().matches('\n').count() + 1, cause)
        };
        // The keys of a newer format are unknown here, so its number is looked at first.
        let format = text.parse::<toml::Table>().ok().and_then(|table| table.get("format")?.as_integer());
        if let Some(newer) = format.and_then(|format| u64::try_from(format).ok()).filter(|&format| format > FORMAT) {
            return Err(RunError::newer_format(path, newer));
        }
        let file: SettingsFile = toml::from_str(&text).map_err(|error| {
            let cause = match with_suggestion(error.message()) {
                cause if cause == "missing key `format`" => format!("the file must start with `format = {FORMAT}`"),
                cause => cause.replace("expected `format` or `validate`", "and defaults belong under [validate]"),
            };
            malformed(error.span().unwrap_or_default().start, cause)
        })?;
        if *file.format.get_ref() != FORMAT {
            return Err(malformed(file.format.span().start, format!("`format` must be {FORMAT}")));
        }
        let (mut settings, folder) = (file.validate, path.parent().unwrap_or(Path::new("")));
        for path in settings.files.iter_mut().chain(&mut settings.schema).chain(&mut settings.baseline) {
            // The file is shared between platforms, so either separator is taken on each.
            *path = folder.join(path.to_string_lossy().replace('\\', "/"));
        }
        Ok(settings)
    }
}
