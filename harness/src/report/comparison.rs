//! Renders the page of `stepconform compare --format html`, a single file that needs no network.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::movement_drawing::MovementDrawing;
use crate::compare::{Comparison, Difference, FeatureStatus, group_alike};
use crate::product::{Feature, ProductModel, Subject, decimal, tree_rows};
use crate::run::RunError;

/// The most unchanged lines of a tree, and the most changed ones, that the page shows.
const SHOWN_ROWS: usize = 1500;
const SHOWN_GROUPS: usize = 200;
const SHOWN_PLACES: usize = 50;

/// What the page says of one pair of files.
#[derive(Serialize)]
pub(crate) struct ComparisonSection {
    files: [String; 2],
    status: FeatureStatus,
    tolerance: String,
    features: Vec<FeatureSection>,
    trees: Vec<Vec<MarkedRow>>,
    drawing: Option<MovementDrawing>,
    remarks: Vec<DifferenceGroup>,
    not_compared: Vec<(String, [usize; 2])>,
}

#[derive(Serialize)]
struct FeatureSection {
    feature: Feature,
    status: FeatureStatus,
    count: usize,
    unchecked: Option<String>,
    groups: Vec<DifferenceGroup>,
    hidden_groups: usize,
}

#[derive(Serialize)]
struct DifferenceGroup {
    message: String,
    count: usize,
    lines: Vec<String>,
}

#[derive(Serialize)]
struct MarkedRow {
    branches: String,
    text: String,
    /// The features that changed here.
    changes: Vec<Feature>,
}

pub(crate) fn comparison_page(sections: &[ComparisonSection]) -> Result<String, RunError> {
    #[derive(Serialize)]
    struct Page<'a> {
        sections: &'a [ComparisonSection],
    }
    super::template::render_template("comparison.html", Page { sections })
}

impl ComparisonSection {
    /// There are no models if the second file is missing.
    pub fn of(comparison: &Comparison, models: Option<&[ProductModel; 2]>) -> Self {
        let features = comparison.features.iter().map(|(&feature, &status)| {
            let groups = group_alike(comparison.differences.iter().filter(|it| it.feature == feature));
            FeatureSection {
                feature,
                status,
                count: groups.iter().map(Vec::len).sum(),
                unchecked: comparison.unchecked.get(&feature).cloned(),
                hidden_groups: groups.len().saturating_sub(SHOWN_GROUPS),
                groups: DifferenceGroup::first_of(&groups),
            }
        });
        let trees = models.into_iter().flatten().enumerate().map(|(side, model)| marked_rows(model, side, comparison));
        Self {
            files: [comparison.before.clone(), comparison.after.clone()],
            status: comparison.status(),
            tolerance: decimal(comparison.tolerance),
            features: features.collect(),
            trees: trees.collect(),
            drawing: models.and_then(|[before, _]| MovementDrawing::of(before, &comparison.differences)),
            remarks: DifferenceGroup::first_of(&group_alike(&comparison.remarks)),
            not_compared: comparison
                .not_compared_by_loss()
                .into_iter()
                .map(|(entity, counts)| (entity.to_owned(), counts))
                .collect(),
        }
    }
}

impl DifferenceGroup {
    fn first_of(groups: &[Vec<&Difference>]) -> Vec<Self> {
        let group = |members: &Vec<&Difference>| Self {
            message: members[0].group_message(members),
            count: members.len(),
            lines: members.iter().take(SHOWN_PLACES).map(ToString::to_string).collect(),
        };
        groups.iter().take(SHOWN_GROUPS).map(group).collect()
    }
}

/// The lines of one file's tree. In a large tree, each run of lines beyond the limit becomes one line with its count.
fn marked_rows(model: &ProductModel, side: usize, comparison: &Comparison) -> Vec<MarkedRow> {
    let mut changes: FxHashMap<Subject, Vec<Feature>> = FxHashMap::default();
    for difference in &comparison.differences {
        if let Some(subject) = difference.subjects[side] {
            let features = changes.entry(subject).or_default();
            if features.last() != Some(&difference.feature) {
                features.push(difference.feature);
            }
        }
    }
    let (mut rows, mut shown, mut skipped) = (Vec::new(), [0, 0], 0);
    let note_skipped = |skipped: &mut usize| {
        let text = format!("… {} more lines", std::mem::take(skipped));
        MarkedRow { branches: String::new(), text, changes: Vec::new() }
    };
    for row in tree_rows(model) {
        let subjects = row.usage.map(Subject::Usage).into_iter().chain([Subject::Part(row.part)]);
        let mut changes: Vec<_> = subjects.filter_map(|subject| changes.get(&subject)).flatten().copied().collect();
        changes.sort();
        changes.dedup();
        let count = &mut shown[usize::from(changes.is_empty())];
        *count += 1;
        if *count > SHOWN_ROWS {
            skipped += 1;
            continue;
        }
        if skipped > 0 {
            rows.push(note_skipped(&mut skipped));
        }
        rows.push(MarkedRow { text: row.text(model), branches: row.branches, changes });
    }
    if skipped > 0 {
        rows.push(note_skipped(&mut skipped));
    }
    rows
}
