//! Turns the differences of one feature between two products into a failure, the worst first.

use std::cmp::Reverse;

use super::{Harm, Judgement, message_pattern};
use crate::compare::{Difference, Effect};
use crate::product::{Feature, ProductModel, subject_line, subject_names};
use crate::text::shortened;

/// How many characters of a difference or a remark are stored.
pub(super) const LINE_LIMIT: usize = 400;

/// `None` if there are no differences.
pub(super) fn failure(
    feature: Feature,
    mut differences: Vec<&Difference>,
    models: &[ProductModel; 2],
) -> Option<Judgement> {
    // The sort is stable, so differences of equal harm keep the comparison's order, such as the farthest move first.
    differences.sort_by_key(|difference| Reverse(harm(difference)));
    let (worst, others) = differences.split_first()?;
    let line = |difference: &&Difference| shortened(&difference.to_string(), LINE_LIMIT).into_owned();
    let more = if others.is_empty() { String::new() } else { format!(", and {} more", others.len()) };
    let mut failure = Judgement::fail(&format!("{feature} changed"), &format!("{}{more}", line(worst)))
        .grouped_by(&message_pattern(&worst.kind()).replace("N.N", "N").replace("-N", "N"))
        .with_differences(differences.iter().map(line))
        .concerning(differences.iter().flat_map(|difference| difference.instances.before.iter().copied()));
    for difference in &differences {
        failure = failure.with_symptom(harm(difference), code(difference.effect));
        if difference.movement.is_some() {
            failure.symptoms.add_distance(difference.harm);
        }
    }
    let subjects = differences.iter().filter_map(|difference| difference.subjects[0]);
    failure.symptoms.set_affected(subjects.map(|subject| subject_names(&models[0], subject)));
    let [before, after] = [0, 1].map(|side| worst.subjects[side].and_then(|it| subject_line(&models[side], it)));
    failure.expected = format!("An output with the same {feature} as the input.");
    failure.expected.extend(before.map(|line| format!("\nIn the input: {line}")));
    failure.actual = line(worst);
    failure.actual.extend(after.map(|line| format!("\nIn the output: {line}")));
    Some(failure)
}

fn harm(difference: &Difference) -> Harm {
    use Feature::{ExternalReference, OccurrenceName, PartName, Shape, Structure};
    match (difference.effect, difference.feature) {
        (Effect::Lost, Structure | Shape | ExternalReference) => Harm::LostData,
        (Effect::Lost, _) => Harm::LostDetail,
        (Effect::Moved, _) => Harm::MovedData,
        (Effect::Changed, PartName | OccurrenceName) => Harm::ChangedText,
        (Effect::Changed | Effect::Added, _) => Harm::ChangedData,
    }
}

fn code(effect: Effect) -> &'static str {
    match effect {
        Effect::Lost => "lost",
        Effect::Added => "added",
        Effect::Moved => "moved",
        Effect::Changed => "changed",
    }
}
