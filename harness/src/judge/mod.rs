//! Decides the verdict on one answer to one case. [`Judge::judge`] is the entry point, and `docs/reference/verdicts.md`
//! states the rules.

mod another_form;
mod differences;
mod errata;
mod explanation;
mod harm;
mod judgement;
mod mapping;
mod order_and_rounding;
mod output;
mod pairing;
mod product;
mod product_differences;
mod product_symptom;
mod reals;
mod symptoms;
mod validation;
mod verdict;

pub(crate) use errata::{declares_other_reading, relevant_readings};
pub(crate) use explanation::explain;
pub(crate) use harm::Harm;
pub(crate) use judgement::{InputPlace, Judgement};
pub(crate) use product::{compare_files, is_hidden_by_the_output, judge_import_export};
pub(crate) use product_symptom::ProductSymptom;
pub(crate) use reals::{is_among_sorted, tolerance_between};
pub(crate) use symptoms::{SymptomChange, Symptoms};
pub(crate) use verdict::{ReadingTaken, Verdict};

use crate::adapter::{Answer, Capability, Claims, Outcome};
use crate::suite::{Case, Level, Suite};
use crate::text::shortened;

/// The symptom of a refusal, whatever the verdict on it.
const REFUSED: &str = "refused";

/// Whether a case can test a capability. No clause demands that a reader reject a bad file, so only `validate` gets
/// nonconforming cases. `import-export` has inputs of its own.
pub(crate) fn suits(case: &Case, capability: Capability) -> bool {
    let mapping_from = |level| {
        case.mapping.as_ref().filter(|it| case.is_conforming() && case.level == level && it.findings.is_empty())
    };
    match capability {
        Capability::Validate => true,
        Capability::ImportExport => false,
        Capability::Read | Capability::RoundTrip => case.is_conforming(),
        Capability::ToArm => {
            mapping_from(Level::Mim).is_some_and(|it| it.counterpart.is_some() || !it.objects.is_empty())
        }
        Capability::ToMim => mapping_from(Level::Arm).is_some_and(|it| it.counterpart.is_some()),
    }
}

pub(crate) struct Judge<'a> {
    suite: &'a Suite,
    claims: &'a Claims,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(suite: &'a Suite, claims: &'a Claims) -> Self {
        Self { suite, claims }
    }

    /// The case may come from a suite or be a generated file. A panic while judging is an inconclusive verdict.
    pub(crate) fn judge(&self, case: &Case, capability: Capability, answer: &Answer) -> Judgement {
        let judge = || judge_breakdown(answer).unwrap_or_else(|| self.judge_decision(case, capability, answer));
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(judge)).unwrap_or_else(|_| broke_down())
    }

    /// Judges an answer that accepts or rejects the input.
    fn judge_decision(&self, case: &Case, capability: Capability, answer: &Answer) -> Judgement {
        if capability == Capability::Validate {
            self.judge_validation(case, answer)
        } else if answer.outcome == Outcome::Rejected {
            self.judge_refusal(case, answer)
        } else if capability.has_output() {
            self.judge_output(case, capability, answer.output.as_deref())
        } else {
            Judgement::pass("accepted a conforming file")
        }
    }
}

/// The verdict on an answer that neither accepts nor rejects the input.
fn judge_breakdown(answer: &Answer) -> Option<Judgement> {
    let message = &answer.message;
    Some(match answer.outcome {
        Outcome::Crashed => Judgement::fail("crashed", message)
            .grouped_by(&message_pattern(message))
            .with_symptom(Harm::Crash, "crashed"),
        Outcome::TimedOut => Judgement::fail("timed out", message).with_symptom(Harm::Crash, "timed-out"),
        Outcome::Flooded => Judgement::fail("flooded its output", message).with_symptom(Harm::Crash, "flooded"),
        Outcome::Garbled => Judgement::fail("broke the protocol", message).with_symptom(Harm::Crash, "garbled"),
        Outcome::Undecided => Judgement::inconclusive("could not decide", message),
        Outcome::NotRun | Outcome::CannotStart => Judgement::inconclusive("there is no answer to judge", message),
        Outcome::Accepted | Outcome::Rejected => return None,
    })
}

fn broke_down() -> Judgement {
    Judgement::inconclusive("the harness failed", "stepconform broke down on this answer; please report it")
}

fn wrongly_rejected(answer: &Answer) -> Judgement {
    let named = answer.constraints.join(", ");
    let grounds = if answer.message.is_empty() { &named } else { &answer.message };
    Judgement::fail("rejected a conforming file", grounds)
        .grouped_by(&message_pattern(grounds))
        .with_symptom(Harm::Refusal, REFUSED)
}

/// The first line of a message without what varies from one input to the next: quotations and positions.
pub(crate) fn message_pattern(message: &str) -> String {
    let line = message.lines().next().unwrap_or_default();
    let names_a_status = line.starts_with("signal ") || line.starts_with("exit status ");
    let mut pattern = String::new();
    let mut rest = line;
    while let Some(character) = rest.chars().next() {
        rest = &rest[character.len_utf8()..];
        let is_in_word = pattern.trim_end_matches('-').ends_with(|last: char| last.is_alphanumeric() || last == '_');
        match rest.split_once(character) {
            Some((_, after)) if matches!(character, '\'' | '"') && !is_in_word => {
                pattern.extend([character, '…', character]);
                rest = after;
            }
            _ if character.is_ascii_digit() && !is_in_word && !names_a_status => {
                pattern.push('N');
                rest = rest.trim_start_matches(|next: char| next.is_ascii_digit());
            }
            _ => pattern.push(character),
        }
    }
    shortened(&pattern, 120).into_owned()
}

#[cfg(test)]
mod tests;
