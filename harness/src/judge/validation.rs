//! Judging a validator: its verdict, and the constraints that it names.

use std::collections::BTreeSet;

use super::{Harm, InputPlace, Judge, Judgement, ReadingTaken, Verdict};
use crate::adapter::{Answer, Outcome};
use crate::suite::{Case, Reading};
use crate::text::shortened;
use crate::validate::{Finding, FindingKind};

impl Judge<'_> {
    pub(super) fn judge_validation(&self, case: &Case, answer: &Answer) -> Judgement {
        let agreed = |reason| Judgement::pass(reason).with_readings(&case.readings, ReadingTaken::Ours);
        match (case.is_conforming(), answer.outcome == Outcome::Accepted) {
            (true, true) => agreed("accepted a conforming file"),
            (true, false) => match readings_that_explain_refusal(case, answer) {
                readings if readings.is_empty() => self.judge_unlisted_refusal(case, answer),
                readings => pass_by_other_reading("rejected", readings),
            },
            (false, true) => self.with_faults_of_input(case, self.judge_wrong_acceptance(case)),
            (false, false) => self.with_faults_of_input(case, self.judge_rejection(case, answer)),
        }
    }

    /// Adds to a failure what is wrong with the input, and where.
    fn with_faults_of_input(&self, case: &Case, mut judgement: Judgement) -> Judgement {
        if judgement.verdict != Verdict::Fail {
            return judgement;
        }
        let findings = self.findings(case);
        judgement.expected = format!("A rejection, because the file breaks {}.", case.violates.join(", "));
        judgement.expected.extend(findings.first().map(|finding| format!("\n{}", shortened(&finding.message, 400))));
        let place = |finding: &Finding| {
            let text = finding.source.clone().unwrap_or_default();
            Some(InputPlace { line: finding.line?, instance: finding.instance, text })
        };
        judgement.places = findings.iter().filter_map(place).collect();
        judgement.places.dedup();
        judgement.concerning(findings.iter().filter_map(|finding| finding.instance))
    }

    fn judge_wrong_acceptance(&self, case: &Case) -> Judgement {
        let undisputed: Vec<&str> = undisputed_violations(case).collect();
        if undisputed.is_empty() {
            return pass_by_other_reading("accepted", readings_that_dispute(case, &case.violates));
        }
        let names = undisputed.join(", ");
        let failure = Judgement::fail("accepted a nonconforming file", &names).grouped_by(&names);
        failure.with_symptom(Harm::WrongAcceptance, "accepted")
    }

    fn judge_rejection(&self, case: &Case, answer: &Answer) -> Judgement {
        let named = named_constraints(answer);
        let expected = case.violates.join(", ");
        let is_right = |name: &str| case.violates.iter().any(|it| it == name) || is_disputed(case, name);
        let wrong: Vec<&str> = named.iter().copied().filter(|name| !is_right(name)).collect();
        if !wrong.is_empty() && !self.allows_further_names(case, &named) {
            let names = wrong.join(", ");
            let detail = format!("{names}, where the file breaks {expected}");
            let failure = Judgement::fail("named the wrong constraint", &detail).grouped_by(&names);
            return failure.with_symptoms(Harm::WrongConstraint, "named", wrong);
        }
        let missing: Vec<&str> =
            undisputed_violations(case).filter(|name| is_constraint(name) && !named.contains(name)).collect();
        if self.claims.names_every_constraint && !missing.is_empty() {
            let names = missing.join(", ");
            let failure = Judgement::fail("did not name a broken constraint", &names).grouped_by(&names);
            return failure.with_symptoms(Harm::WrongConstraint, "not-named", missing);
        }
        let unexpected = named.iter().filter(|name| !case.violates.iter().any(|it| it == *name));
        let other: Vec<String> = unexpected.map(|name| (*name).to_owned()).collect();
        // If both readings reject the file, only the constraints that the answer names can show which one it follows.
        let shows_the_reading =
            |name: &&String| named.contains(name.as_str()) || undisputed_violations(case).next().is_none();
        let ours: Vec<String> = case.violates.iter().filter(shows_the_reading).cloned().collect();
        Judgement::pass("rejected a nonconforming file")
            .with_readings(readings_that_dispute(case, &ours), ReadingTaken::Ours)
            .with_readings(readings_that_dispute(case, &other), ReadingTaken::Other)
    }

    /// Whether the answer may name constraints that the case does not list. ISO 10303-11 does not say what rules make
    /// of an ill-formed instance, and a redeclared attribute may be named by either of its entities.
    fn allows_further_names(&self, case: &Case, named: &BTreeSet<&str>) -> bool {
        let is_named = |expected: &String| match expected.split_once('.') {
            Some((_, label)) => named.iter().any(|name| name.split_once('.').is_some_and(|(_, other)| other == label)),
            None => true,
        };
        case.violates.iter().any(is_named) && self.findings(case).iter().any(is_ill_formed)
    }

    /// What the built-in validator finds in the input. The expected verdict never comes from here, only from the case.
    pub(super) fn findings(&self, case: &Case) -> Vec<Finding> {
        let validated = self.suite.context.validate_file(&case.module, &case.schema, case.input.as_bytes());
        validated.map(|validated| validated.validation.findings).unwrap_or_default()
    }
}

fn is_ill_formed(finding: &Finding) -> bool {
    matches!(finding.kind, FindingKind::Syntax | FindingKind::Entity | FindingKind::Attribute | FindingKind::Reference)
}

/// The errata whose other reading makes this conforming file break the constraints that the answer names.
pub(super) fn readings_that_explain_refusal<'a>(case: &'a Case, answer: &Answer) -> Vec<&'a Reading> {
    let named: Vec<String> = named_constraints(answer).into_iter().map(str::to_owned).collect();
    match named.iter().all(|name| is_disputed(case, name)) {
        true if named.is_empty() => case.readings.iter().collect(),
        true => readings_that_dispute(case, &named),
        false => Vec::new(),
    }
}

fn pass_by_other_reading(verb: &str, readings: Vec<&Reading>) -> Judgement {
    let remarks = readings.iter().map(|reading| format!("follows the other reading of {}", reading.id));
    Judgement::pass(&format!("{verb} the file, as the other reading of an erratum demands"))
        .with_remarks(remarks)
        .with_readings(readings, ReadingTaken::Other)
}

pub(super) fn named_constraints(answer: &Answer) -> BTreeSet<&str> {
    answer.constraints.iter().map(String::as_str).filter(|name| is_constraint(name)).collect()
}

/// Tells the name of a constraint from a kind of finding, such as `syntax`, which has no dot.
fn is_constraint(name: &str) -> bool {
    name.contains('.')
}

fn undisputed_violations(case: &Case) -> impl Iterator<Item = &str> {
    case.violates.iter().map(String::as_str).filter(|name| !is_disputed(case, name))
}

fn is_disputed(case: &Case, name: &str) -> bool {
    case.readings.iter().any(|reading| reading.disputed.iter().any(|disputed| disputed == name))
}

fn readings_that_dispute<'a>(case: &'a Case, names: &[String]) -> Vec<&'a Reading> {
    case.readings.iter().filter(|reading| reading.disputed.iter().any(|name| names.contains(name))).collect()
}
