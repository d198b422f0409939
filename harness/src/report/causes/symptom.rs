//! How one test failed, apart from what its input was.

use crate::adapter::{Capability, Outcome};
use crate::judge::Harm;
use crate::product::Feature;
use crate::report::wording::feature_name;
use crate::run::CaseResult;

/// The kind of failure, such as "crashed" or "placement changed".
pub(super) fn kind_of(test: &CaseResult) -> &str {
    let cause = test.judgement.cause();
    cause.split_once(": ").map_or(cause, |(kind, _)| kind)
}

/// The kind with what the judge saw or the implementation said, but with no names or numbers.
pub(super) fn detail_of(test: &CaseResult) -> &str {
    let cause = test.judgement.cause();
    // One wrong formula moves some parts, and moves and turns others.
    cause.find("moved N mm").map_or(cause, |_| "placement changed: moved")
}

/// Whether the judge found the fault in an output, so that the detail is its own and not the implementation's.
pub(super) fn is_judged_from_output(test: &CaseResult) -> bool {
    outcome_of(test) == Outcome::Accepted
}

/// Whether a validator gave a wrong verdict on a faulty file. The broken constraint is then the cause.
pub(super) fn is_about_a_constraint(test: &CaseResult) -> bool {
    matches!(harm_of(test), Harm::WrongAcceptance | Harm::WrongConstraint)
}

/// The results of release 0.1.0 store no harm, so there it is told from the outcome.
pub(super) fn harm_of(test: &CaseResult) -> Harm {
    test.judgement.harm.unwrap_or_else(|| match (outcome_of(test), test.capability) {
        (Outcome::Accepted, Capability::Validate) => Harm::WrongAcceptance,
        (Outcome::Accepted, _) if test.judgement.cause().contains(": lost") => Harm::LostData,
        (Outcome::Accepted, _) if test.output.is_none() => Harm::LostData,
        (Outcome::Accepted, _) if kind_of(test).starts_with("its output") => Harm::InvalidOutput,
        (Outcome::Accepted, _) => Harm::ChangedData,
        (Outcome::Rejected, _) if kind_of(test).contains("constraint") => Harm::WrongConstraint,
        (Outcome::Rejected, _) => Harm::Refusal,
        _ => Harm::Crash,
    })
}

/// The entity, attribute or constraint that the judge names, if all the tests have the same.
pub(super) fn common_subject<'a>(tests: &[&'a CaseResult]) -> Option<&'a str> {
    let (test, detail) = (tests[0], detail_of(tests[0]));
    let (_, subject) = detail.split_once(": ")?;
    match harm_of(test) {
        _ if tests.iter().any(|other| detail_of(other) != detail) => None,
        _ if is_about_a_constraint(test) => Some(subject),
        Harm::InvalidOutput => None,
        _ if test.feature.is_none() && is_judged_from_output(test) => subject.rsplit(' ').next(),
        _ => None,
    }
}

/// One word for the start of a cause's id.
pub(super) fn keyword_of(test: &CaseResult) -> &'static str {
    match (outcome_of(test), harm_of(test), changed_feature(test)) {
        (Outcome::TimedOut, ..) => "hang",
        (_, Harm::Crash, _) => "crash",
        (_, Harm::Refusal, _) => "refusal",
        (_, Harm::InvalidOutput, _) => "invalid-output",
        (_, Harm::WrongAcceptance, _) => "acceptance",
        (_, Harm::WrongConstraint, _) => "wrong-constraint",
        (_, _, Some(feature)) => feature.name(),
        _ => "change",
    }
}

/// What the implementation does, in a customer's words: "crashes", "loses properties".
pub(super) fn effect_of(test: &CaseResult) -> String {
    let harm = harm_of(test);
    let is_loss = matches!(harm, Harm::LostData | Harm::LostDetail);
    let words = match (outcome_of(test), harm, changed_feature(test)) {
        (Outcome::TimedOut, ..) => "hangs",
        (Outcome::Flooded, ..) => "writes without end",
        (Outcome::Garbled, ..) => "gives an unreadable answer",
        (_, Harm::Crash, _) => "crashes",
        (_, Harm::Refusal, _) => "refuses a valid file",
        (_, Harm::InvalidOutput, _) => "writes an invalid file",
        (_, Harm::WrongAcceptance, _) => "accepts an invalid file",
        (_, Harm::WrongConstraint, _) => "gives a wrong reason for refusing a file",
        (_, _, Some(Feature::Structure)) if is_loss => "loses some of an assembly's structure",
        (_, _, Some(Feature::Structure)) => "changes an assembly's structure",
        (_, _, Some(Feature::Placement)) | (_, Harm::MovedData, _) => "misplaces parts",
        (_, _, Some(Feature::Shape)) if is_loss => "loses solids",
        (_, _, Some(Feature::Shape)) => "changes solids",
        (_, _, Some(Feature::PartName)) if detail_of(test).contains("description") => {
            if is_loss {
                "loses part descriptions"
            } else {
                "changes part descriptions"
            }
        }
        (_, _, Some(feature)) => {
            return format!("{} {}", if is_loss { "loses" } else { "changes" }, feature_name(feature).to_lowercase());
        }
        _ if kind_of(test) == "wrote no output" => "writes no file",
        (_, Harm::LostDetail, _) => "loses values",
        (_, Harm::ChangedText, _) => "changes text",
        _ if is_loss => "loses data",
        _ => "changes data",
    };
    words.to_owned()
}

/// The feature that differs. A failure of the whole output, which fails every feature alike, has none.
fn changed_feature(test: &CaseResult) -> Option<Feature> {
    if test.judgement.differences.is_empty() { None } else { test.feature }
}

fn outcome_of(test: &CaseResult) -> Outcome {
    test.answer.as_ref().map_or(Outcome::NotRun, |answer| answer.outcome)
}
