//! The result of comparing two products.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::Sides;
use super::summary::Content;
use crate::grouping::grouped;
use crate::product::{Feature, Subject, Transform};

/// What became of a product. It serializes to the JSON of `stepconform compare --format json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The first file.
    pub before: String,
    /// The second file.
    pub after: String,
    /// The status of each feature that was asked for.
    pub features: BTreeMap<Feature, FeatureStatus>,
    /// Every difference, the worst first.
    pub differences: Vec<Difference>,
    /// What changes no status, such as a name that the second file adds.
    pub remarks: Vec<Difference>,
    /// For each entity that belongs to no feature, how many instances the first and the second file have.
    pub not_compared: BTreeMap<String, [usize; 2]>,
    /// Why a feature could not be checked. A changed feature is here too if a part of it could not be.
    pub unchecked: BTreeMap<Feature, String>,
    /// How far lengths were allowed to differ, in millimetres.
    pub tolerance: f64,
    /// The features of which something was really compared, and did not just go with a lost part.
    #[serde(skip)]
    #[doc(hidden)]
    pub compared: BTreeSet<Feature>,
    /// The worst change of structure that took solids away or added some, even if `structure` was not asked for.
    #[serde(skip)]
    #[doc(hidden)]
    pub unpaired_solids: Option<Difference>,
}

/// What became of one feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FeatureStatus {
    /// The second file has all that the first has of it.
    Kept,
    /// Something of it was lost or changed.
    Changed,
    /// The first file has none of it.
    Absent,
    /// No change was found, but not all of it could be checked.
    Unchecked,
}

/// One thing that differs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The feature that it falls under.
    pub feature: Feature,
    /// Where it is: the root part, then each usage on the way down. It is empty for the file as a whole.
    pub path: Vec<String>,
    /// What happened, in an engineer's words.
    pub message: String,
    /// The instances that show it.
    pub instances: InstanceNames,
    /// The part or usage in each file, for marking it in a tree.
    #[serde(skip)]
    #[doc(hidden)]
    pub subjects: Sides<Option<Subject>>,
    #[serde(skip)]
    #[doc(hidden)]
    pub effect: Effect,
    /// Within a feature, a higher harm comes first. For a placement it is the distance in millimetres.
    #[serde(skip)]
    #[doc(hidden)]
    pub harm: f64,
    #[serde(skip)]
    #[doc(hidden)]
    pub movement: Option<Box<Movement>>,
}

/// What happened to the thing that differs, whatever the words of the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Lost,
    Added,
    /// It lies elsewhere, in space or in the tree.
    Moved,
    Changed,
}

/// The numbers after `#` of some instances in each file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct InstanceNames {
    /// In the first file.
    pub before: Vec<u64>,
    /// In the second file.
    pub after: Vec<u64>,
}

/// Where a misplaced thing was and is, in the root's coordinates.
#[derive(Clone, Debug)]
pub struct Movement {
    /// What moved, in the first file.
    pub content: Content,
    pub places: Sides<Transform>,
}

impl Comparison {
    /// `Changed` if a feature changed, else `Unchecked` if one could not be checked, else `Kept`.
    pub fn status(&self) -> FeatureStatus {
        let worst = [FeatureStatus::Changed, FeatureStatus::Unchecked];
        worst.into_iter().find(|status| self.features.values().any(|it| it == status)).unwrap_or(FeatureStatus::Kept)
    }

    /// The result for a file of the first folder that the second folder lacks.
    #[doc(hidden)]
    pub fn of_missing_file(before: &Path, after: &Path) -> Self {
        let (remarks, not_compared, unchecked, compared) = Default::default();
        Self {
            before: before.display().to_string(),
            after: after.display().to_string(),
            features: [(Feature::Structure, FeatureStatus::Changed)].into(),
            differences: vec![Difference::new(Feature::Structure, "the second folder has no such file".to_owned())],
            remarks,
            not_compared,
            unchecked,
            tolerance: super::DEFAULT_TOLERANCE,
            compared,
            unpaired_solids: None,
        }
    }

    /// The entities that were not compared, those of which the most instances are gone first.
    #[doc(hidden)]
    pub fn not_compared_by_loss(&self) -> Vec<(&str, [usize; 2])> {
        let mut entities: Vec<_> =
            self.not_compared.iter().map(|(entity, counts)| (entity.as_str(), *counts)).collect();
        entities
            .sort_by_key(|&(_, [before, after])| std::cmp::Reverse((before.saturating_sub(after), before.max(after))));
        entities
    }
}

impl Difference {
    /// A difference of the file as a whole.
    pub(super) fn new(feature: Feature, message: String) -> Self {
        let (path, instances, subjects) = Default::default();
        Self { feature, path, message, instances, subjects, effect: Effect::Changed, harm: 0.0, movement: None }
    }

    /// Marks the thing as lost if the second file has nothing in its place.
    pub(super) fn lost_if(self, is_lost: bool) -> Self {
        if is_lost { Self { effect: Effect::Lost, ..self } } else { self }
    }

    /// The message with an ellipsis for each name, so that it says what happened and not to which part.
    #[doc(hidden)]
    pub fn kind(&self) -> String {
        let (mut kind, mut is_quoted) = (String::new(), false);
        let characters: Vec<_> = self.message.chars().collect();
        for (at, &character) in characters.iter().enumerate() {
            // An apostrophe within a word, as in "a face's colour", neither opens nor closes a name.
            let neighbour = if is_quoted { characters.get(at + 1) } else { characters.get(at.wrapping_sub(1)) };
            if character == '\'' && neighbour.is_none_or(|neighbour| " ,()[]".contains(*neighbour)) {
                is_quoted = !is_quoted;
                kind.push_str(if is_quoted { "'…" } else { "'" });
            } else if !is_quoted {
                kind.push(character);
            }
        }
        kind
    }

    /// What the members of a group of [`group_alike`] have in common.
    #[doc(hidden)]
    pub fn group_message(&self, group: &[&Difference]) -> String {
        if group.iter().all(|other| other.message == self.message) { self.message.clone() } else { self.kind() }
    }
}

/// Groups the differences that say the same of different parts, in the order of each group's first.
pub fn group_alike<'a>(differences: impl IntoIterator<Item = &'a Difference>) -> Vec<Vec<&'a Difference>> {
    grouped(differences, |difference| (difference.feature, difference.kind()))
}

impl fmt::Display for FeatureStatus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Kept => "kept",
            Self::Changed => "changed",
            Self::Absent => "absent",
            Self::Unchecked => "unchecked",
        })
    }
}

/// The path and the message, as in `Cart > rear axle: moved 12.5 mm`.
impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.path.is_empty() { "" } else { ": " };
        write!(formatter, "{}{separator}{}", self.path.join(" > "), self.message)
    }
}
