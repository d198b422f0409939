//! Renders the page of `stepconform compare --format html`, a single file that needs no network.

use serde::Serialize;

use super::marked_tree::{MarkedRow, marked_rows};
use super::movement_drawing::MovementDrawing;
use crate::compare::{Comparison, Difference, FeatureStatus, group_alike};
use crate::product::{Feature, ProductModel, decimal};
use crate::run::RunError;

/// The most unchanged lines of a tree, and the most changed ones, that the page shows.
const SHOWN_ROWS: usize = 1500;
const SHOWN_GROUPS: usize = 200;
const SHOWN_PLACES: usize = 50;
const DRAWN_PARTS: usize = 400;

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
        let differences: Vec<&Difference> = comparison.differences.iter().collect();
        let trees = models
            .into_iter()
            .flatten()
            .enumerate()
            .map(|(side, model)| marked_rows(model, side, &differences, SHOWN_ROWS));
        Self {
            files: [comparison.before.clone(), comparison.after.clone()],
            status: comparison.status(),
            tolerance: decimal(comparison.tolerance),
            features: features.collect(),
            trees: trees.collect(),
            drawing: models.and_then(|[before, _]| MovementDrawing::of(before, &differences, DRAWN_PARTS)),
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
