//! The names of the profiles. The module `profile` applies them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What a file is judged by.
///
/// ```
/// # use stepconform_core::{Profile, ValidateOptions};
/// let options = ValidateOptions::default().profile("practice".parse()?).folder("exports");
/// assert_eq!(Profile::default().to_string(), "standard");
/// # Ok::<(), stepconform_core::UnknownProfile>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// The schema as it is written.
    #[default]
    Standard,
    /// The schema without its [known mistakes](crate::Finding::known_mistake), which become warnings, and with the
    /// practices that the implementers' forums recommend.
    Practice,
}

/// A text that names no [`Profile`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no profile '{0}'; choose standard or practice")]
pub struct UnknownProfile(String);

impl FromStr for Profile {
    type Err = UnknownProfile;

    fn from_str(name: &str) -> Result<Self, UnknownProfile> {
        let mut profiles = [Self::Standard, Self::Practice].into_iter();
        profiles.find(|profile| profile.to_string() == name).ok_or_else(|| UnknownProfile(name.to_owned()))
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Standard => "standard",
            Self::Practice => "practice",
        })
    }
}
