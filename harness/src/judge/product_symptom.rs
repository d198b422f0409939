//! The ways in which one answer under `import-export` fails, for code that must recognise a failure on another input.

use std::fmt;

use super::{Judgement, Verdict};
use crate::product::Feature;

/// It holds nothing that depends on the parts of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ProductSymptom {
    /// There is no product to compare, for this cause: a crash or a refusal, for example.
    NoProduct(String),
    /// For `structure`, the word says whether something was lost, added, moved or changed. One fault of another
    /// feature often does several of those, so there it is always `changed`.
    Changed(Feature, String),
}

impl ProductSymptom {
    /// The symptoms of the judgement on one feature.
    pub(crate) fn of(feature: Feature, judgement: &Judgement) -> Vec<Self> {
        if judgement.verdict != Verdict::Fail {
            Vec::new()
        } else if judgement.differences.is_empty() {
            vec![Self::NoProduct(judgement.cause().to_owned())]
        } else if feature == Feature::Structure {
            let mut symptoms: Vec<_> = judgement.symptoms.kinds().collect();
            symptoms.sort_by_key(|kind| *kind != "lost");
            symptoms.into_iter().map(|kind| Self::Changed(feature, kind.to_owned())).collect()
        } else {
            vec![Self::Changed(feature, "changed".to_owned())]
        }
    }

    pub(crate) fn feature(&self) -> Option<Feature> {
        match self {
            Self::NoProduct(_) => None,
            Self::Changed(feature, _) => Some(*feature),
        }
    }
}

impl fmt::Display for ProductSymptom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoProduct(cause) => formatter.write_str(cause),
            Self::Changed(feature, word) => write!(formatter, "{feature} {word}"),
        }
    }
}
