//! Turns the differences between two populations into a failure, the worst first.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::judgement::STORED_DIFFERENCES;
use super::output::JudgingResult;
use super::{Harm, Judgement};
use crate::population::equivalence::{
    ExtraInstance, InstanceDifference, InstanceDifferenceKind, PopulationComparison, Sameness,
};
use crate::population::{Population, Value};
use crate::text::shortened;

/// How many characters of each line of a diff are stored.
const DIFF_COLUMNS: usize = 500;
/// How many lines of the worst difference are quoted as what was expected, and as what came back.
const QUOTED_LINES: usize = 12;

/// Fails if something of `expected` is lost or changed, or if the output says something new about it.
pub(super) fn require_same(expected: &Population, comparison: &PopulationComparison) -> JudgingResult<()> {
    if let Sameness::Undecided(reason) = comparison.verdict {
        return Err(Judgement::inconclusive("the meanings could not be compared", reason));
    }
    // An added instance that refers to an expected one says something new about it.
    let added: Vec<&ExtraInstance> = comparison.extras.iter().filter(|extra| extra.refers_to_matched).collect();
    let mut differences: Vec<&InstanceDifference> = comparison.differences.iter().collect();
    differences.sort_by_key(|difference| Reverse(harm_and_code(difference).0));
    let mut failure = match (differences.first(), added.first()) {
        (Some(worst), _) => failure_of_difference(worst, differences.len() - 1),
        (None, Some(extra)) => failure_of_addition(extra),
        (None, None) => return Ok(()),
    };
    for difference in &differences {
        let (harm, code) = harm_and_code(difference);
        failure = failure.with_symptoms(harm, code, difference.subjects.iter().map(String::as_str));
    }
    let affected = || differences.iter().flat_map(|difference| difference.expected.iter().copied());
    failure.symptoms.set_affected(strings_of(expected, &affected().collect()));
    let mut lines: Vec<_> = differences.iter().map(|it| (harm_and_code(it).0, it.message.clone())).collect();
    lines.extend(added.iter().map(|extra| (Harm::ChangedData, addition(extra))));
    lines.sort_by_key(|(harm, _)| Reverse(*harm));
    Err(failure
        .with_symptoms(Harm::ChangedData, "added", added.iter().map(|extra| extra.entity.as_str()))
        .with_differences(lines.into_iter().map(|(_, line)| line))
        .with_diff(whole_diff(&differences))
        .concerning(affected()))
}

fn harm_and_code(difference: &InstanceDifference) -> (Harm, &'static str) {
    match difference.kind {
        InstanceDifferenceKind::LostInstance => (Harm::LostData, "lost"),
        InstanceDifferenceKind::LostMember => (Harm::LostData, "lost-member"),
        InstanceDifferenceKind::LostValue => (Harm::LostDetail, "lost-value"),
        InstanceDifferenceKind::EmptiedText => (Harm::LostDetail, "emptied"),
        InstanceDifferenceKind::Merged => (Harm::ChangedData, "merged"),
        InstanceDifferenceKind::Split => (Harm::ChangedData, "split"),
        InstanceDifferenceKind::ChangedType => (Harm::ChangedData, "retyped"),
        InstanceDifferenceKind::Swapped => (Harm::ChangedData, "swapped"),
        InstanceDifferenceKind::ChangedValue => (Harm::ChangedData, "changed"),
        InstanceDifferenceKind::ChangedText => (Harm::ChangedText, "changed"),
    }
}

fn failure_of_difference(worst: &InstanceDifference, others: usize) -> Judgement {
    let more = if others == 0 { String::new() } else { format!(", and {others} more") };
    let side = |mark: char| {
        let lines = worst.diff.lines().filter_map(|line| line.strip_prefix([' ', mark]));
        let mut lines: Vec<_> = lines.take(QUOTED_LINES + 1).map(|line| shortened(line, DIFF_COLUMNS)).collect();
        if let Some(last) = lines.get_mut(QUOTED_LINES) {
            *last = "…".into();
        }
        lines.join("\n")
    };
    let mut failure =
        Judgement::fail("the meaning changed", &format!("{}{more}", worst.message)).grouped_by(&worst.cause);
    failure.expected = format!("An output that still holds\n{}", side('-'));
    failure.actual = match side('+') {
        written if written.is_empty() => format!("An output without it: {}", worst.message),
        written => format!("An output that holds\n{written}"),
    };
    failure
}

fn failure_of_addition(extra: &ExtraInstance) -> Judgement {
    Judgement::fail("the meaning changed", &addition(extra)).grouped_by(&format!("added {}", extra.entity))
}

fn addition(extra: &ExtraInstance) -> String {
    format!("it added #{} ({}), which the input does not say", extra.name, extra.entity)
}

/// An instance with several differences is shown once.
fn whole_diff(differences: &[&InstanceDifference]) -> String {
    let mut seen = BTreeSet::new();
    let diffs =
        differences.iter().take(STORED_DIFFERENCES).map(|it| it.diff.as_str()).filter(|diff| seen.insert(*diff));
    diffs.flat_map(str::lines).map(|line| format!("{}\n", shortened(line, DIFF_COLUMNS))).collect()
}

/// The strings of each named instance.
fn strings_of<'a>(population: &'a Population, names: &BTreeSet<u64>) -> Vec<Vec<&'a str>> {
    let string = |value: &'a Value| if let Value::String(text, _) = value { Some(&text[..]) } else { None };
    let named = population.instances().iter().filter(|instance| names.contains(&instance.name));
    named.map(|instance| instance.values.iter().filter_map(string).collect()).collect()
}
