//! Tells a new failure from one that is known, and shrinks the new one.
//!
//! The judge's cause alone cannot do that. One fault, such as cutting long strings, gives a different cause in every
//! attribute, and one exit status may stand for many faults. So a failure is also identified by its triggers: the
//! unusual features without which its shrunk input does not fail.

use std::collections::BTreeSet;

use super::oracles::{DISAGREES, Observation, Oracle, Oracles, findings_of};
use super::record::REPORTS_PER_SYMPTOM;
use super::{CampaignFailure, CampaignProgress, CampaignRecord, ProgressObserver, ShrinkingLimits};
use crate::adapter::Outcome;
use crate::judge::Verdict;
use crate::part21::{self, Document};
use crate::shrink::{ShrinkResult, TestResult, plain_form, shrink, triggers_of, without_triggers};
use crate::suite::Case;
use crate::validate::SchemaSelection;

/// How often an input without a known failure's triggers may still shrink to that failure. After that, no more are
/// tried.
const FALSE_NEW_CAUSES: usize = 3;

/// What two failures of one fault have in common. The symptom is the first part of the cause, such as "the meaning
/// changed".
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct FailureSignature {
    symptom: String,
    cause: String,
    /// The cause without the names of entities, attributes and constraints.
    kind: String,
    triggers: BTreeSet<String>,
    keywords: BTreeSet<String>,
}

/// Adds a failure to the record, or counts it under a failure that is there already.
pub(super) fn record_failure(
    oracles: &Oracles,
    observation: Observation,
    seed: Option<u64>,
    limits: &ShrinkingLimits,
    record: &mut CampaignRecord,
    observer: &mut ProgressObserver,
) {
    let document = part21::read(observation.case.input.clone().into_bytes()).unwrap_or_default();
    let input_signature = FailureSignature::of_input(&observation, &document);
    let presumed = record.failures.iter().position(|known| known.explains(&input_signature));
    let signatures = record.failures.iter().flat_map(|known| &known.signatures);
    let alike = signatures.filter(|known| known.symptom == input_signature.symptom).count();
    let is_within_quota = alike < REPORTS_PER_SYMPTOM;
    // After a timeout, asking again takes too long.
    let may_look_again = is_within_quota && !limits.is_late() && observation.answer.outcome != Outcome::TimedOut;
    let hidden_failure = may_look_again
        .then(|| failure_without_known_triggers(oracles, &observation, &document, &input_signature, record))
        .flatten();
    let is_in_doubt =
        |known: usize| may_look_again && (hidden_failure.is_some() || is_due_for_a_check(&record.failures[known]));
    let is_wanted = is_within_quota && presumed.is_none_or(is_in_doubt);
    if !is_wanted {
        return count_unshrunk(record, presumed, &observation, seed);
    }
    let again = oracles.repeat(&observation, &observation.case.input, observation.case.violates.clone());
    let repeats = again.map_or(true, |again| again.is_some_and(|again| is_same_failure(&again, &observation)));
    if !repeats && observation.answer.outcome == Outcome::TimedOut {
        return record.inconclusive.add("it timed out once, and answered when it was asked again", seed);
    }
    let was_hidden = hidden_failure.is_some() && repeats;
    let mut last = match hidden_failure {
        Some(hidden) if repeats => hidden,
        _ => observation.clone(),
    };
    let shrunk = repeats.then(|| shrink_observation(oracles, &mut last, limits, observer)).flatten();
    let signature = FailureSignature::of_shrunk(&last, shrunk.as_ref());
    if let Some(known) = record.failures.iter_mut().find(|known| known.explains(&signature)) {
        known.false_new_causes += usize::from(was_hidden);
        return known.count += 1;
    }
    // An input that is not fully shrunk cannot show that its cause differs from that of the failures with the same
    // symptom.
    let minimal = shrunk.as_ref().is_some_and(|shrunk| shrunk.is_minimal);
    if !minimal && (presumed.is_some() || (alike > 0 && limits.is_late())) {
        return count_unshrunk(record, presumed, &observation, seed);
    }
    // One fault, such as in reading an escape, may crash on one file and spoil a name in the next.
    let has_the_same_needs = |known: &&CampaignFailure| {
        !signature.triggers.is_empty() && known.signatures.iter().any(|it| it.triggers == signature.triggers)
    };
    let same = record.failures.iter().find(has_the_same_needs).map(|known| known.name.clone());
    let failure = CampaignFailure { seed, minimal, repeats, was_hidden, ..new_failure(signature, &observation, &last) };
    record.add_or_merge(failure, same.as_deref());
    observer(CampaignProgress::Found(record));
}

fn new_failure(signature: FailureSignature, original: &Observation, last: &Observation) -> CampaignFailure {
    let [original_failure, failure] = [original, last].map(|it| {
        CampaignFailure::unshrunk(
            &signature.title(),
            &it.case,
            it.capability,
            it.description(),
            &it.answer,
            &it.judgement,
        )
    });
    let needs = Vec::from_iter(signature.triggers.iter().cloned());
    let family = if needs.is_empty() {
        Some(signature.kind.clone())
    } else {
        CampaignFailure::family_of_signs(&signature.symptom, &needs)
    };
    let mut failure =
        CampaignFailure { needs, family, signatures: vec![signature], ..failure.shrunk_from(original_failure) };
    if original.oracle == Oracle::SameVerdict
        && let Ok(document) = part21::read(last.case.input.clone().into_bytes())
    {
        failure.files.insert(CampaignFailure::PLAIN.to_owned(), plain_form(&document).into_bytes());
    }
    failure
}

/// A large input has many triggers, so known failures may seem to explain what another fault has done. Removes their
/// triggers from the input, and returns the failure if there still is one.
fn failure_without_known_triggers(
    oracles: &Oracles,
    observation: &Observation,
    document: &Document,
    input_signature: &FailureSignature,
    record: &CampaignRecord,
) -> Option<Observation> {
    let known: Vec<&CampaignFailure> = record.failures.iter().filter(|known| known.explains(input_signature)).collect();
    if known.is_empty() || known.iter().any(|it| it.needs.is_empty() || it.false_new_causes >= FALSE_NEW_CAUSES) {
        return None;
    }
    let signatures = known.iter().flat_map(|known| &known.signatures).filter(|it| it.explains(input_signature));
    let needs = signatures.flat_map(|signature| signature.triggers.iter().cloned()).collect();
    let case = &observation.case;
    let without_known = Case { input: without_triggers(document, &selection(oracles, case)?, &needs), ..case.clone() };
    if without_known.input == case.input || findings_of(oracles.suite, &without_known).as_ref() != Ok(&case.violates) {
        return None;
    }
    let again = oracles.repeat(observation, &without_known.input, without_known.violates).ok()??;
    has_the_symptom_of(&again, observation).then_some(again)
}

/// Not every trigger can be removed. So of the inputs that a known failure seems to explain, the 1st, 2nd, 4th, 8th and
/// so on are shrunk to check.
fn is_due_for_a_check(known: &CampaignFailure) -> bool {
    known.count.is_power_of_two() && !known.needs.is_empty()
}

fn selection(oracles: &Oracles, case: &Case) -> Option<SchemaSelection> {
    oracles.suite.context.schema(&case.module, &case.schema).ok().map(SchemaSelection::exactly)
}

/// Counts a failure without shrinking it. `presumed` is the index of the known failure that seems to explain it.
fn count_unshrunk(record: &mut CampaignRecord, presumed: Option<usize>, observation: &Observation, seed: Option<u64>) {
    match presumed {
        Some(known) => {
            let known = &mut record.failures[known];
            known.count += 1;
            // The failures of a general cause may have causes of their own after all, so none goes unlisted.
            let cause = observation.judgement.cause();
            if known.is_general && known.needs.is_empty() && known.signatures.iter().all(|it| it.cause != cause) {
                known.mention(cause, seed);
            }
        }
        None => record.alike.add(observation.judgement.cause(), seed),
    }
}

fn is_same_failure(observation: &Observation, earlier: &Observation) -> bool {
    observation.judgement.verdict == Verdict::Fail && observation.judgement.cause() == earlier.judgement.cause()
}

fn has_the_symptom_of(observation: &Observation, earlier: &Observation) -> bool {
    let symptom = |observation| FailureSignature::from_cause(observation).symptom;
    observation.judgement.verdict == Verdict::Fail && symptom(observation) == symptom(earlier)
}

/// Shrinks the input of `last`, and replaces `last` with the observation of the shrunk input.
fn shrink_observation(
    oracles: &Oracles,
    last: &mut Observation,
    limits: &ShrinkingLimits,
    observer: &mut ProgressObserver,
) -> Option<ShrinkResult> {
    let selection = selection(oracles, &last.case)?;
    let document = &part21::read(last.case.input.clone().into_bytes()).unwrap_or_default();
    let mut trials = limits.trials_after(&last.answer);
    observer(CampaignProgress::Shrinking { cause: last.judgement.cause(), left: document.len(), noun: "instances" });
    Some(shrink(document, &selection, &mut |candidate| {
        if trials.next().is_none() || limits.is_late() {
            return TestResult::Stop;
        }
        if candidate.violates != last.case.violates {
            return TestResult::Undecided;
        }
        match oracles.repeat(last, candidate.text, candidate.violates.clone()) {
            Ok(Some(observation)) if is_same_failure(&observation, last) => {
                *last = observation;
                let (cause, left) = (last.judgement.cause(), candidate.instances);
                observer(CampaignProgress::Shrinking { cause, left, noun: "instances" });
                TestResult::Reproduces
            }
            // A candidate that fails equally, but names another instance, does not show that anything was needed.
            Ok(Some(observation)) if !has_the_symptom_of(&observation, last) => TestResult::DoesNotReproduce,
            Ok(_) => TestResult::Undecided,
            Err(_) => TestResult::Stop,
        }
    }))
}

impl CampaignFailure {
    fn explains(&self, other: &FailureSignature) -> bool {
        let stands_for_its_kind = self.is_general && self.family.as_ref() == Some(&other.kind);
        stands_for_its_kind || self.signatures.iter().any(|own| own.explains(other))
    }
}

impl FailureSignature {
    fn of_input(observation: &Observation, document: &Document) -> Self {
        let keywords =
            document.records().flat_map(|record| record.parts().map(|part| document.keyword(part.keyword())));
        Self {
            triggers: triggers_of(document),
            keywords: keywords.map(str::to_owned).collect(),
            ..Self::from_cause(observation)
        }
    }

    /// An input that was not fully shrunk says nothing about which triggers the failure needs.
    fn of_shrunk(observation: &Observation, shrunk: Option<&ShrinkResult>) -> Self {
        let (from_cause, outcome) = (Self::from_cause(observation), observation.answer.outcome);
        let Some(shrunk) = shrunk.filter(|shrunk| shrunk.is_minimal) else { return from_cause };
        match (observation.case.is_conforming(), outcome) {
            // The cause names the constraint.
            (false, Outcome::Accepted | Outcome::Rejected) => from_cause,
            // The cause names the entity or the attribute.
            (_, Outcome::Accepted) => Self { triggers: shrunk.triggers.clone(), ..from_cause },
            _ => Self { triggers: shrunk.triggers.clone(), keywords: shrunk.roots.clone(), ..from_cause },
        }
    }

    fn from_cause(observation: &Observation) -> Self {
        let cause = observation.judgement.cause();
        let steps =
            1 + usize::from(cause.starts_with(DISAGREES)) + usize::from(observation.answer.outcome == Outcome::Crashed);
        let symptom = cause.split(": ").take(steps).collect::<Vec<_>>().join(": ");
        // Which entity was merged or split says nothing about why.
        let end = [": merged", ": split"].into_iter().find_map(|word| Some(cause.find(word)? + word.len()));
        let cause = cause[..end.unwrap_or(cause.len())].to_owned();
        let is_name = |word: &&str| {
            let word = word.trim_matches(|it: char| !it.is_alphanumeric());
            word.contains(['_', '.']) || observation.case.input.contains(&format!("{}(", word.to_uppercase()))
        };
        let words = cause.get(symptom.len()..).unwrap_or_default().split([' ', ',', '&']).filter(|word| !is_name(word));
        let kind = [symptom.as_str()].into_iter().chain(words).collect::<Vec<_>>().join(" ");
        Self { symptom, cause, kind, ..Self::default() }
    }

    /// Whether `other` has the same symptom and all the triggers of this failure or, without triggers, the same cause
    /// and keywords.
    fn explains(&self, other: &FailureSignature) -> bool {
        match self.triggers.is_empty() {
            true => self.cause == other.cause && self.keywords.is_subset(&other.keywords),
            false => self.symptom == other.symptom && self.triggers.is_subset(&other.triggers),
        }
    }

    /// The words from which the failure's folder is named.
    fn title(&self) -> String {
        let needs = if self.triggers.is_empty() { &self.keywords } else { &self.triggers };
        let start = if self.triggers.is_empty() { &self.cause } else { &self.symptom };
        format!("{start} {}", Vec::from_iter(needs.iter().take(2).map(String::as_str)).join(" "))
    }
}
