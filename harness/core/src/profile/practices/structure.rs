//! Checks the placements, the part numbers and the external files.

use std::collections::hash_map::Entry;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::{PracticeLog, part_title, quoted, usage_title};
use crate::product::{
    ExternalFile, Feature, Placement, ProductModel, ProductSurvey, ReversedPlacement, UsageKind, find_external_file,
};

pub(super) fn check_directions(survey: &ProductSurvey, log: &mut PracticeLog) {
    for ReversedPlacement { usage, instance, fault } in &survey.reversed_placements {
        let usage = usage_title(&survey.model, &survey.model.usages[*usage]);
        log.report("placement-direction", *instance, format!("the placement of {usage} is reversed: {fault}"));
    }
}

/// A bill of materials has no shapes, and so needs no placements. Nor does a quantity, such as five bolts or some oil.
pub(super) fn check_placed(survey: &ProductSurvey, log: &mut PracticeLog) {
    const CONSTRAINT: &str = "unplaced-component";
    let model = &survey.model;
    if let Some(reason) = model.unreadable.get(&Feature::Placement) {
        return log.leave_unevaluated(CONSTRAINT, None, reason.clone());
    }
    let is_placed = |usage: usize| {
        !matches!(model.usages[usage].placement, Placement::Absent) && !survey.untied_usages.contains(&usage)
    };
    let placed_higher = (0..model.usages.len()).filter(|&usage| is_placed(usage));
    let mut placed_elsewhere = survey.usages_in_occurrences.clone();
    placed_elsewhere.extend(placed_higher.filter_map(|usage| model.usages[usage].chain.last()));
    let mut has_geometry = vec![false; model.parts.len()];
    for &id in &model.bottom_up {
        let (part, shape) = (&model.parts[id], survey.shapes.get(&id));
        has_geometry[id] = shape.is_some_and(|shape| shape.has_geometry)
            || part.files_that_hold_it().next().is_some()
            || part.usages.iter().any(|&usage| has_geometry[model.usages[usage].child]);
        if shape.is_none() {
            continue;
        }
        let places_others = part.usages.iter().any(|&usage| is_placed(usage));
        for usage in part.usages.iter().filter(|usage| !is_placed(**usage) && !placed_elsewhere.contains(usage)) {
            let usage = &model.usages[*usage];
            let has_shape = has_geometry[usage.child] || (places_others && survey.shapes.contains_key(&usage.child));
            if has_shape && usage.kind != UsageKind::Promissory && usage.count() == Some(1.0) {
                let lack = match usage.placement {
                    Placement::Absent => "has a shape, but nothing places it",
                    _ => {
                        "is not placed: no context_dependent_shape_representation ties its transformation to the usage"
                    }
                };
                let message = format!("{} {lack}", usage_title(model, usage));
                log.report(CONSTRAINT, usage.instance, message);
            }
        }
    }
}

/// Two organizations may each give the same number to a part of their own.
pub(super) fn check_numbers(survey: &ProductSurvey, log: &mut PracticeLog) {
    let mut first_parts = FxHashMap::default();
    for part in survey.numbered_parts.iter().filter(|part| !part.number.is_empty()) {
        match first_parts.entry((&part.number, &part.owner)) {
            Entry::Vacant(vacancy) => drop(vacancy.insert(part)),
            Entry::Occupied(first) => {
                let [name, number, other] = [&part.name, &part.number, &first.get().name].map(|text| quoted(text));
                let message = format!(
                    "the part {name} has the number {number}, which another part, {other} (#{}), has too",
                    first.get().instance
                );
                log.report("duplicate-part-number", part.instance, message);
            }
        }
    }
}

pub(super) fn check_files(model: &ProductModel, folder: Option<&Path>, log: &mut PracticeLog) {
    const CONSTRAINT: &str = "missing-external-file";
    let mut looked_up = FxHashMap::default();
    for (id, part) in model.parts.iter().enumerate().filter(|(_, part)| part.is_empty()) {
        for name in part.files_that_hold_it() {
            let state = looked_up.entry(name).or_insert_with(|| folder.map(|folder| find_external_file(name, folder)));
            let file = format!("the file {}, which holds {},", quoted(name), part_title(model, id));
            let cause = match state {
                Some(ExternalFile::Present) => continue,
                Some(ExternalFile::Missing) => {
                    log.report(CONSTRAINT, part.instance, format!("{file} does not exist"));
                    continue;
                }
                Some(ExternalFile::Elsewhere) => "it lies outside the folder of this file",
                None => "this file was not read from a folder",
            };
            log.leave_unevaluated(CONSTRAINT, Some(part.instance), format!("{file} was not looked for: {cause}"));
        }
    }
}
