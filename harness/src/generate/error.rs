//! Why no file was made.

use super::file::finding_name;
use super::repair::Fault;
use crate::express::Schema;
use crate::validate::Constraint;

/// Why no file was made.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The schema has no entity or constraint of this name.
    #[error("{0}")]
    UnknownName(String),
    /// The schema rules out what was asked for.
    #[error("{0}")]
    Impossible(String),
    /// The search gave up. Other bytes may succeed.
    #[error("{0}")]
    NotFound(String),
}

impl GenerateError {
    pub(super) fn blocked(schema: &Schema, obstacle: Option<&Fault>) -> Self {
        GenerateError::NotFound(match obstacle {
            None => "no population was found".to_owned(),
            Some(fault) if fault.subject.constraint == Constraint::Dependence => {
                "no population was found in which a USEd entity leads to each instance".to_owned()
            }
            Some(fault) => {
                let verb = if fault.is_unevaluated { "can be evaluated for" } else { "keeps" };
                format!("no population was found that {verb} {}", finding_name(schema, fault.subject.constraint))
            }
        })
    }
}

pub(super) fn unknown_name<'a>(
    schema: &Schema,
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> GenerateError {
    let nearest = crate::text::nearest(&name.to_ascii_lowercase(), known);
    let hint = nearest.map(|it| format!("; did you mean {it}?")).unwrap_or_default();
    GenerateError::UnknownName(format!("{} has no {what} `{name}`{hint}", schema.name))
}
