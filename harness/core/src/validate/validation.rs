//! The result of a validation. Serialized, these are the fields of `validate --format json`.

use std::fmt;

use serde::Serialize;

/// The result for one file.
///
/// ```
/// # use stepconform_core::{FindingKind, Schemas, ValidateOptions, validate};
/// let file = "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
///     FILE_SCHEMA(('PEGS')); ENDSEC; DATA;
///     #1=PEG(#2);
///     ENDSEC; END-ISO-10303-21;";
/// let validation = validate(file, &Schemas::bundled(), &ValidateOptions::default())?;
///
/// // A reference to nothing is found even without the schema.
/// let finding = &validation.findings[0];
/// assert_eq!((finding.kind, finding.instance, finding.line), (FindingKind::Reference, Some(1), Some(3)));
/// assert_eq!(validation.unevaluated.len(), 1);
/// # Ok::<(), stepconform_core::ValidateError>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// The schema that the file was checked against or, if that was not available, the one that the file names. In
    /// lower case.
    pub schema: Option<String>,
    /// The conclusion from the lists below.
    pub verdict: Conformance,
    /// The number of entity instances.
    pub instances: usize,
    /// What the file breaks, in the order of the file.
    pub findings: Vec<Finding>,
    /// What the file breaks without any loss of meaning. Under strict validation these are findings.
    pub warnings: Vec<Finding>,
    /// What could not be checked.
    pub unevaluated: Vec<Unevaluated>,
    /// The number of checks that were skipped because they need a value that could not be read. That value has its own
    /// entry.
    pub masked: usize,
    /// Says that a further schema of the file is not at hand, as long as findings make that a mere warning.
    #[serde(skip)]
    pub(crate) missing_schema: Option<String>,
}

impl Validation {
    /// To be called after findings were taken out. If none is left, a missing schema decides the result.
    #[doc(hidden)]
    pub fn list_missing_schema(&mut self) {
        if self.findings.is_empty()
            && let Some(reason) = self.missing_schema.take()
        {
            self.warnings.retain(|warning| warning.message != reason);
            self.unevaluated.insert(0, Unevaluated { constraint: None, instance: None, reason });
        }
    }

    /// Sets the verdict from the lists.
    pub(crate) fn conclude(&mut self) {
        self.list_missing_schema();
        if self.masked > 0 && self.findings.is_empty() && self.unevaluated.is_empty() {
            let reason = format!("{} checks need a value that could not be read", self.masked);
            self.unevaluated.push(Unevaluated { constraint: None, instance: None, reason });
        }
        self.verdict = match (self.findings.is_empty(), self.unevaluated.is_empty()) {
            (false, _) => Conformance::Nonconforming,
            (true, false) => Conformance::Inconclusive,
            (true, true) => Conformance::Conforming,
        };
    }
}

/// Whether a file conforms to its schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Conformance {
    /// Everything was checked, and nothing found.
    Conforming,
    /// Something was found.
    Nonconforming,
    /// Nothing was found, but not all could be checked.
    Inconclusive,
}

/// One way in which a file breaks ISO 10303-21 or its schema.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of requirement that is broken.
    pub kind: FindingKind,
    /// `<declaring entity, type or rule>.<label or attribute>` in lower case, if the requirement has a name.
    pub constraint: Option<String>,
    /// The number after `#` of the instance at fault.
    pub instance: Option<u64>,
    /// The line in the file, counted from 1.
    pub line: Option<usize>,
    /// The column in characters, counted from 1.
    pub column: Option<usize>,
    /// What is wrong, in one sentence that needs no knowledge of EXPRESS.
    pub message: String,
    /// The name of the part that the instance belongs to, unless several parts share it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    /// The entity of the instance, in lower case. Those of a complex instance are joined by ` & `.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entity: Option<String>,
    /// The instance's attribute `name` or, if it has none, its first text.
    #[doc(hidden)]
    #[serde(skip)]
    pub label: Option<String>,
    /// For a WHERE rule or a global rule, the piece of its EXPRESS that fails, with the values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub derivation: Option<String>,
    /// The text of the rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    /// The record or line of the file, shortened if it is long.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// Set if the finding comes from a mistake of the schema, or from a rule that exporters as a whole do not keep. It
    /// is one sentence that says which. Under [`Profile::Practice`](crate::Profile::Practice) the finding is a warning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub known_mistake: Option<String>,
    /// How many bytes of the message name the part.
    #[serde(skip)]
    pub(crate) lead_length: usize,
}

impl Finding {
    #[doc(hidden)]
    pub fn new(kind: FindingKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Finding {
            kind,
            constraint: None,
            instance: None,
            line: None,
            column: None,
            message,
            part: None,
            entity: None,
            label: None,
            derivation: None,
            rule: None,
            source: None,
            known_mistake: None,
            lead_length: 0,
        }
    }

    /// Says that the finding is about an instance of this part, which other parts may share.
    pub(crate) fn set_part(&mut self, name: &str, is_shared: bool) {
        // The message of a practice names its parts itself.
        if self.kind != FindingKind::Practice {
            let lead = format!("in part '{name}'{}, ", if is_shared { " and others" } else { "" });
            self.message.insert_str(0, &lead);
            self.lead_length = lead.len();
        }
        self.part = if is_shared { None } else { Some(name.to_owned()) };
    }

    /// The message without the part that it starts with.
    #[doc(hidden)]
    pub fn sentence(&self) -> &str {
        self.message.get(self.lead_length..).unwrap_or(&self.message)
    }

    /// The name of the constraint, or the kind of finding if there is no name.
    #[doc(hidden)]
    pub fn name(&self) -> &str {
        self.constraint.as_deref().unwrap_or(self.kind.name())
    }
}

/// The kinds of requirement that a file can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FindingKind {
    /// The syntax of ISO 10303-21.
    Syntax,
    /// The header schema.
    Header,
    /// An entity that is unknown, abstract or not imported, or a forbidden combination.
    Entity,
    /// The count, type or bounds of attributes, a missing value, or a SELECT member.
    Attribute,
    /// A reference to nothing, or a name used twice.
    Reference,
    /// A WHERE rule of an entity or a type.
    Where,
    /// A UNIQUE rule.
    Unique,
    /// The bounds of an INVERSE attribute.
    Inverse,
    /// A global rule.
    Rule,
    /// A module's mapping.
    Mapping,
    /// A practice that exporters follow, or are advised to follow.
    Practice,
}

impl FindingKind {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Header => "header",
            Self::Entity => "entity",
            Self::Attribute => "attribute",
            Self::Reference => "reference",
            Self::Where => "where",
            Self::Unique => "unique",
            Self::Inverse => "inverse",
            Self::Rule => "rule",
            Self::Mapping => "mapping",
            Self::Practice => "practice",
        }
    }
}

impl fmt::Display for FindingKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl fmt::Display for Conformance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Conforming => "conforming",
            Self::Nonconforming => "nonconforming",
            Self::Inconclusive => "inconclusive",
        })
    }
}

/// Something that could not be checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unevaluated {
    /// The name of the constraint, in the same form as in a [`Finding`].
    pub constraint: Option<String>,
    /// The number after `#` of the instance concerned.
    pub instance: Option<u64>,
    /// Why it could not be checked.
    pub reason: String,
}
