//! Judging a file that an implementation wrote: it must conform, and mean what it should.

use std::collections::{BTreeMap, BTreeSet};

use super::differences::require_same;
use super::pairing::InstancePairing;
use super::{Harm, Judge, Judgement, Verdict};
use crate::adapter::Capability;
use crate::population::equivalence::{ExtraInstance, compare};
use crate::suite::{Case, ValidatedFile};
use crate::text::shortened;
use crate::validate::{Finding, FindingKind, Unevaluated, ValidateError};

pub(super) const MEANS_THE_SAME: &str = "its output conforms and means the same";
const ANOTHER_FORM: &str = "writes other instances, with the same meaning in the ARM";
const NOT_PART_21: &str = "its output is not Part 21";

/// The result of one step of judging. `Err` holds a verdict that ends the judging early.
pub(super) type JudgingResult<T> = Result<T, Judgement>;

impl Judge<'_> {
    pub(super) fn judge_output(&self, case: &Case, capability: Capability, output: Option<&[u8]>) -> Judgement {
        let Some(output) = output.filter(|output| !output.trim_ascii().is_empty()) else {
            return wrote_no_output();
        };
        let judged = match capability {
            Capability::ToArm => self.judge_to_arm(case, output),
            Capability::ToMim => self.judge_to_mim(case, output),
            _ => self.judge_round_trip(case, output),
        };
        judged.unwrap_or_else(|early| early)
    }

    fn judge_round_trip(&self, case: &Case, output: &[u8]) -> JudgingResult<Judgement> {
        let written = self.validate_output(case, &case.schema, output)?;
        let expected = self.validate_case_file(case, &case.schema, &case.input)?;
        let tolerance = self.tolerance(&expected.population, &written.population);
        let comparison = compare(&expected.population, &written.population, tolerance);
        let kept = require_same(&expected.population, &comparison);
        let pairing = InstancePairing::new(&expected.population, &written.population, &comparison, tolerance);
        // A loss says more than the rule that it breaks, so the meaning is judged before conformance.
        let form_remark = match kept {
            Ok(()) => extras_remark(&comparison.extras),
            Err(_) if self.is_another_form(case, (&expected, &written), &comparison, &pairing)? => {
                Some(ANOTHER_FORM.to_owned())
            }
            Err(lost) => return Err(with_findings(lost, &written.validation.findings)),
        };
        let mut findings = written.validation.findings.clone();
        let rule_remark = self.excuse_order_and_rounding(case, &pairing, &mut findings)?;
        require_conformance(&findings, &written.validation.unevaluated).map_err(|failure| {
            let originals: BTreeMap<u64, u64> = comparison.counterparts.iter().map(|(&old, &new)| (new, old)).collect();
            failure.concerning(findings.iter().filter_map(|finding| originals.get(&finding.instance?).copied()))
        })?;
        Ok(Judgement::pass(MEANS_THE_SAME).with_remarks(form_remark.into_iter().chain(rule_remark)))
    }

    /// Validates a file of the case. A user's case may wrongly claim to conform, and a faithful copy of it must not
    /// fail.
    pub(super) fn validate_case_file(&self, case: &Case, schema: &str, file: &str) -> JudgingResult<ValidatedFile> {
        let validated =
            self.suite.context.validate_file(&case.module, schema, file.as_bytes()).map_err(harness_fault)?;
        match validated.validation.findings.first() {
            Some(finding) => {
                Err(Judgement::inconclusive("the case's own file does not conform", &message_with_line(finding)))
            }
            None => Ok(validated),
        }
    }

    /// Validates the output. A syntax error ends the judging, since a comparison of a partly read file would mislead.
    pub(super) fn validate_output(&self, case: &Case, schema: &str, output: &[u8]) -> JudgingResult<ValidatedFile> {
        let validated =
            self.suite.context.validate_file(&case.module, schema, output).map_err(|error| match error {
                ValidateError::Unreadable(cause) => unreadable_output(NOT_PART_21, &cause),
                error => harness_fault(error),
            })?;
        match validated.validation.findings.iter().find(|finding| finding.kind == FindingKind::Syntax) {
            Some(finding) => {
                Err(unreadable_output(NOT_PART_21, &message_with_line(finding)).grouped_by(&short_cause(finding)))
            }
            None => Ok(validated),
        }
    }
}

pub(super) fn require_conformance(findings: &[Finding], unevaluated: &[Unevaluated]) -> JudgingResult<()> {
    if let Some(finding) = findings.first() {
        let line = |finding: &Finding| format!("{}, {}", finding.name(), message_with_line(finding));
        let failure = Judgement::fail("its output does not conform", &line(finding)).grouped_by(finding.name());
        return Err(with_findings(failure, findings).with_differences(findings.iter().map(line)));
    }
    match unevaluated.first() {
        Some(rule) => Err(Judgement::inconclusive("its output could not be checked whole", &rule.reason)),
        None => Ok(()),
    }
}

/// Counts what the output breaks, so that a known change of meaning cannot hide that the output no longer conforms.
pub(super) fn with_findings(judgement: Judgement, findings: &[Finding]) -> Judgement {
    if judgement.verdict != Verdict::Fail {
        return judgement;
    }
    judgement.with_symptoms(Harm::InvalidOutput, "breaks", findings.iter().map(Finding::name))
}

pub(super) fn wrote_no_output() -> Judgement {
    Judgement::fail("wrote no output", "").with_symptom(Harm::LostData, "no-output")
}

pub(super) fn unreadable_output(cause: &str, detail: &str) -> Judgement {
    Judgement::fail(cause, detail).with_symptom(Harm::InvalidOutput, "unreadable-output")
}

pub(super) fn extras_remark(extras: &[ExtraInstance]) -> Option<String> {
    let entities: BTreeSet<&str> = extras.iter().map(|extra| extra.entity.as_str()).collect();
    let entities = Vec::from_iter(entities).join(", ");
    (!extras.is_empty()).then(|| format!("adds instances that change no meaning: {}", shortened(&entities, 200)))
}

pub(super) fn harness_fault(error: impl ToString) -> Judgement {
    Judgement::inconclusive("the harness failed", &error.to_string())
}

/// The finding's message without the details and advice that follow its first clause.
fn short_cause(finding: &Finding) -> String {
    super::message_pattern(finding.message.split([':', ';', '(']).next().unwrap_or_default().trim_end())
}

fn message_with_line(finding: &Finding) -> String {
    let place = finding.line.map(|line| format!("line {line}: ")).unwrap_or_default();
    format!("{place}{}", shortened(&finding.message, 400))
}
