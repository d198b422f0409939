//! The features that are texts of a part or a usage: its number, name, version, occurrence name and external file.

use rustc_hash::FxHashSet;

use super::{PairedProducts, quoted};
use crate::compare::log::ComparisonLog;
use crate::compare::{Difference, Effect};
use crate::product::{Feature, PartLabels};

pub(super) fn judge(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    judge_parts(products, log);
    judge_usages(products, log);
}

fn judge_parts(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    for (id, pair) in products.pairs().filter(|(id, _)| products.pairing.is_main(*id)) {
        let Some(parts) = pair.parts else { continue };
        let [before, after] = [0, 1].map(|side| &products.models[side].parts[parts[side]]);
        let external = before.external_labels.as_ref().zip(after.external_labels.as_ref());
        let external = external.filter(|(old, new)| **old != before.labels || **new != after.labels);
        for (old, new) in [(&before.labels, &after.labels)].into_iter().chain(external) {
            for ((feature, noun, old), (_, _, new)) in texts_of(old).into_iter().zip(texts_of(new)) {
                compare_texts(feature, noun, [old, new], log, |message| products.at_part(feature, parts[0], message));
            }
        }
        let at_part = |message| Difference {
            path: products.paths.of_pair(id),
            ..products.at_part(Feature::ExternalReference, parts[0], message)
        };
        let new_files: Vec<_> = after.files.difference(&before.files).map(|file| quoted(file)).collect();
        for file in &before.files {
            log.compared(Feature::ExternalReference);
            if !after.files.contains(file) {
                let outcome = if new_files.is_empty() {
                    "is no longer referred to".to_owned()
                } else {
                    format!("is now {}", new_files.join(", "))
                };
                log.difference(
                    at_part(format!("the external file {} {outcome}", quoted(file))).lost_if(new_files.is_empty()),
                );
            }
        }
        if before.files.is_subset(&after.files) && !new_files.is_empty() {
            log.remark(at_part(format!("it is now in the external file {}", new_files.join(", "))));
        }
    }
}

fn texts_of(labels: &PartLabels) -> [(Feature, &'static str, &str); 4] {
    [
        (Feature::PartNumber, "part number", &labels.number),
        (Feature::PartName, "name", &labels.name),
        (Feature::PartName, "description", &labels.description),
        (Feature::PartVersion, "version", &labels.version),
    ]
}

fn judge_usages(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    let [before, after] = products.models;
    let mut labels_after = None;
    for (id, old) in before.usages.iter().enumerate() {
        let mut seen = FxHashSet::default();
        for pair in &products.usages_after[id] {
            let new = &after.usages[pair.after];
            // Where a file does not say which usage has which place, a name only has to be among those of the part's uses.
            if old.is_placement_shared || new.is_placement_shared {
                let labels: &FxHashSet<_> = labels_after.get_or_insert_with(|| {
                    after.usages.iter().map(|it| (it.parent, it.child, &it.name, &it.designator)).collect()
                });
                if labels.contains(&(new.parent, new.child, &old.name, &old.designator)) {
                    log.compared(Feature::OccurrenceName);
                    continue;
                }
            }
            if seen.insert((&new.name, &new.designator)) {
                let at_usage = |message| products.at_usage(Feature::OccurrenceName, id, Some(pair), message);
                compare_texts(Feature::OccurrenceName, "occurrence name", [&old.name, &new.name], log, at_usage);
                compare_texts(
                    Feature::OccurrenceName,
                    "reference designator",
                    [&old.designator, &new.designator],
                    log,
                    at_usage,
                );
            }
        }
    }
}

fn compare_texts(
    feature: Feature,
    noun: &str,
    [old, new]: [&str; 2],
    log: &mut ComparisonLog,
    at: impl Fn(String) -> Difference,
) {
    match (old.is_empty(), new.is_empty()) {
        (true, true) => {}
        (true, false) => log.remark(at(format!("the empty {noun} was filled in"))),
        (false, true) => log.difference(Difference {
            harm: 1.0,
            effect: Effect::Lost,
            ..at(format!("the {noun} {} was lost", quoted(old)))
        }),
        (false, false) if old == new => log.compared(feature),
        (false, false) => log.difference(at(format!("the {noun} {} became {}", quoted(old), quoted(new)))),
    }
}
