//! The trait through which the harness calls an implementation under test.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Answer, Capability, Claims, Outcome};
use crate::suite::{Case, Level, ReferencedFiles};

/// A STEP implementation under test.
///
/// Write the method of each capability that [`claims`](Self::claims) names. The methods are called from several
/// threads at once. A panic fails that one case.
///
/// ```
/// use stepconform::{Answer, Capability, Claims, Implementation, Input};
///
/// struct Copier;
///
/// impl Implementation for Copier {
///     fn claims(&self) -> Claims {
///         Claims::new("copier", "1.0").capabilities([Capability::RoundTrip])
///     }
///
///     fn round_trip(&self, input: &Input) -> Answer {
///         Answer::written(input.bytes())
///     }
/// }
/// ```
#[allow(unused_variables, reason = "implementors copy the parameter names")]
pub trait Implementation: Send + Sync {
    /// What the implementation says that it can do: its PICS.
    fn claims(&self) -> Claims;

    /// Reads a conforming file, and accepts it.
    fn read(&self, input: &Input) -> Answer {
        not_implemented(Capability::Read)
    }

    /// Reads a conforming file, and writes one that means the same.
    fn round_trip(&self, input: &Input) -> Answer {
        not_implemented(Capability::RoundTrip)
    }

    /// Accepts a conforming file, and rejects any other.
    fn validate(&self, input: &Input) -> Answer {
        not_implemented(Capability::Validate)
    }

    /// Reads a MIM file, and writes the ARM file that it means.
    fn to_arm(&self, input: &Input) -> Answer {
        not_implemented(Capability::ToArm)
    }

    /// Reads an ARM file, and writes a MIM file that means the same.
    fn to_mim(&self, input: &Input) -> Answer {
        not_implemented(Capability::ToMim)
    }

    /// Imports a file into the implementation's own model, and exports it again in any protocol and any unit.
    ///
    /// It is called once for each case, however many features the case tests.
    fn import_export(&self, input: &Input) -> Answer {
        not_implemented(Capability::ImportExport)
    }
}

/// The exchange file that an implementation is given. It holds no hint of the expected verdict.
#[derive(Clone, Debug)]
pub struct Input {
    pub(crate) bytes: Vec<u8>,
    pub(crate) referenced_files: ReferencedFiles,
    pub(crate) module: String,
    pub(crate) level: Level,
    pub(crate) schema: String,
}

impl Input {
    pub(crate) fn of(case: &Case) -> Self {
        let (bytes, referenced_files) = (case.input.clone().into_bytes(), ReferencedFiles::new());
        Self { bytes, referenced_files, module: case.module.clone(), level: case.level, schema: case.schema.clone() }
    }

    /// The whole Part 21 file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file as text. Bytes that are not UTF-8, which no conforming file has, become U+FFFD.
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.bytes)
    }

    /// The part number of the module under test, such as `"1345"`.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// Whether the file holds ARM or MIM instances.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The name of the schema that governs the file.
    pub fn schema(&self) -> &str {
        &self.schema
    }
}

/// Gives one input to an implementation. A panic comes back as a crash.
pub(crate) fn ask(implementation: &dyn Implementation, capability: Capability, input: &Input) -> Answer {
    let call = || match capability {
        Capability::Read => implementation.read(input),
        Capability::RoundTrip => implementation.round_trip(input),
        Capability::Validate => implementation.validate(input),
        Capability::ToArm => implementation.to_arm(input),
        Capability::ToMim => implementation.to_mim(input),
        Capability::ImportExport => implementation.import_export(input),
    };
    let answer = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Answer::crashed(format!("panic: {}", message.unwrap_or("no message")))
    });
    answer.with_plain_text()
}

fn not_implemented(capability: Capability) -> Answer {
    Answer::new(Outcome::Crashed, format!("`{capability}` is claimed, but its method is not written"))
}

/// Implements [`Implementation`] for a type that has a field `claims`, and one method `answer` for all capabilities.
macro_rules! forward_capabilities_to_answer {
    ($type:ty) => {
        impl $crate::Implementation for $type {
            fn claims(&self) -> $crate::Claims {
                self.claims.clone()
            }
            fn read(&self, input: &$crate::Input) -> $crate::Answer {
                self.answer($crate::Capability::Read, input)
            }
            fn round_trip(&self, input: &$crate::Input) -> $crate::Answer {
                self.answer($crate::Capability::RoundTrip, input)
            }
            fn validate(&self, input: &$crate::Input) -> $crate::Answer {
                self.answer($crate::Capability::Validate, input)
            }
            fn to_arm(&self, input: &$crate::Input) -> $crate::Answer {
                self.answer($crate::Capability::ToArm, input)
            }
            fn to_mim(&self, input: &$crate::Input) -> $crate::Answer {
                self.answer($crate::Capability::ToMim, input)
            }
            fn import_export(&self, input: &$crate::Input) -> $crate::Answer {
                self.answer($crate::Capability::ImportExport, input)
            }
        }
    };
}
pub(crate) use forward_capabilities_to_answer;
