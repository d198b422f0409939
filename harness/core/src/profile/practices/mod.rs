//! Checks the practices that the implementers' forums recommend. No schema is needed.

mod assembly_properties;
mod geometric_properties;
mod structure;

use std::path::Path;

use glam::DVec3;

use crate::express::Schema;
use crate::part21::Document;
use crate::product::{
    Feature, MalformedValue, PartId, Placement, ProductModel, ProductSurvey, Subject, Transform, Usage, decimal,
};
use crate::text::shortened;
use crate::validate::{Finding, FindingKind, Unevaluated};

/// How far a stored point may lie from the recomputed one, in millimetres. It is the threshold of the forums' tests.
const POINT_TOLERANCE: f64 = 1.0;
/// How many characters of a name a message quotes.
const NAME_LIMIT: usize = 100;

/// What the checks found. The findings have an instance, but no position yet.
#[derive(Default)]
pub(super) struct PracticeLog {
    pub findings: Vec<Finding>,
    pub unevaluated: Vec<Unevaluated>,
}

/// `folder` is where the file lies, if that is known.
pub(super) fn check(document: &Document, schema: &Schema, folder: Option<&Path>) -> PracticeLog {
    let (mut survey, mut log) = (ProductSurvey::read(document, schema), PracticeLog::default());
    if survey.model.parts.is_empty() || log.gives_up_on(&survey.model) {
        return log;
    }
    // The files of an archive refer to each other, and not to those beside it.
    let folder = if document.unread_archive_members() == 0 { folder } else { None };
    structure::check_directions(&survey, &mut log);
    structure::check_placed(&survey, &mut log);
    structure::check_numbers(&survey, &mut log);
    structure::check_files(&survey.model, folder, &mut log);
    log.add_malformed("validation-property", &survey.malformed_properties, &survey.model);
    log.add_malformed("user-defined-attribute", &survey.malformed_attributes, &survey.model);

    // Only this file's values are judged, but those of its external files help to recompute them.
    let stored = survey.model.validation_properties.clone();
    if stored.is_empty() {
        return log;
    }
    let unit_of = |usage: &Usage| survey.shapes.get(&usage.child).and_then(|shape| shape.length_unit);
    let component_units: Vec<_> = survey.model.usages.iter().map(unit_of).collect();
    if let Some(folder) = folder {
        survey.follow_references(folder);
    }
    if !log.gives_up_on(&survey.model) {
        assembly_properties::check(&stored, &survey.model, &component_units, &mut log);
        geometric_properties::check(&stored, &survey, &mut log);
    }
    log
}

impl PracticeLog {
    fn report(&mut self, constraint: &str, instance: u64, message: String) {
        let (constraint, instance) = (Some(constraint.to_owned()), Some(instance));
        self.findings.push(Finding { constraint, instance, ..Finding::new(FindingKind::Practice, message) });
    }

    fn leave_unevaluated(&mut self, constraint: &str, instance: Option<u64>, reason: String) {
        self.unevaluated.push(Unevaluated { constraint: Some(constraint.to_owned()), instance, reason });
    }

    /// Whether the structure is in doubt, as that of a cut file is. Every check would then raise false alarms.
    fn gives_up_on(&mut self, model: &ProductModel) -> bool {
        let Some(reason) = model.unreadable.get(&Feature::Structure) else { return false };
        let reason = format!("the recommended practices could not all be checked: {reason}");
        self.unevaluated.push(Unevaluated { constraint: None, instance: None, reason });
        true
    }

    fn add_malformed(&mut self, constraint: &str, values: &[MalformedValue], model: &ProductModel) {
        for MalformedValue { instance, subject, title, fault } in values {
            let owner = match *subject {
                Some(Subject::Part(part)) => format!(" of {}", part_title(model, part)),
                Some(Subject::Usage(usage)) => format!(" of {}", usage_title(model, &model.usages[usage])),
                _ => String::new(),
            };
            self.report(constraint, *instance, format!("{title}{owner} {fault}"));
        }
    }
}

/// The transform of a usage, or why it has none.
fn transform_of(model: &ProductModel, usage: &Usage) -> Result<Transform, String> {
    match (&usage.placement, model.unreadable.get(&Feature::Placement)) {
        (Placement::Unreadable(reason), _) | (_, Some(reason)) => Err(reason.clone()),
        (Placement::Known(transform), None) => Ok(*transform),
        (Placement::Absent, None) => Err(format!("{} has no placement", usage_title(model, usage))),
    }
}

fn part_title(model: &ProductModel, part: PartId) -> String {
    quoted(&model.parts[model.canonical(part)].title())
}

fn usage_title(model: &ProductModel, usage: &Usage) -> String {
    format!("{} in {}", part_title(model, usage.child), part_title(model, usage.parent))
}

fn quoted(name: &str) -> String {
    format!("'{}'", shortened(name, NAME_LIMIT))
}

fn point_text(point: DVec3) -> String {
    // Rounding leaves traces such as 1e-15 where a coordinate is zero.
    format!("({}) mm", point.to_array().map(|it| decimal((it * 1e4).round() / 1e4)).join(", "))
}
