//! The oracles: each is one question about an input, with a way to judge the implementation's answer.

use std::collections::BTreeSet;

use super::readings::ProbedReadings;
use crate::adapter::{Answer, Capability, Claims, Implementation, Input, Outcome, ask, interrupt};
use crate::judge::{Judge, Judgement, Verdict, suits};
use crate::part21;
use crate::run::{omission_in, outside_claims};
use crate::shrink::plain_form;
use crate::suite::{Case, Level, MappingExpectation, Suite};
use crate::validate::Conformance;

/// An implementation that is running, with its claims.
pub(crate) struct ImplementationUnderTest<'a> {
    pub(super) implementation: &'a dyn Implementation,
    pub(super) claims: Claims,
    readings: ProbedReadings,
}

pub(super) struct Oracles<'a> {
    pub suite: &'a Suite,
    first: ImplementationUnderTest<'a>,
    second: Option<ImplementationUnderTest<'a>>,
    capabilities: BTreeSet<Capability>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Oracle {
    /// The answer is judged in the same way as an answer to a written case.
    Verdict,
    /// The same, for an input that the implementation itself has mapped from the other level.
    ThereAndBack,
    /// The answer is the same as for the plain form of the input.
    SameVerdict,
    /// The answer is the same as the second implementation's.
    Agreement,
}

#[derive(Clone, Debug)]
pub(super) struct Observation {
    pub case: Case,
    pub capability: Capability,
    pub oracle: Oracle,
    pub answer: Answer,
    pub judgement: Judgement,
}

/// Whether the input is also sent in its plain form, to see that the answer stays the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PlainForm {
    Compare,
    /// Only an input that an erratum affects is sent in its plain form.
    CompareOnlyForErrata,
}

/// Why the implementation cannot be given any more inputs.
#[derive(Debug)]
pub(super) enum CampaignStop {
    Interrupted,
    CannotStart(String),
}

impl<'a> Oracles<'a> {
    pub fn new(
        suite: &'a Suite,
        first: ImplementationUnderTest<'a>,
        second: Option<ImplementationUnderTest<'a>>,
        capabilities: BTreeSet<Capability>,
    ) -> Self {
        Self { suite, first, second, capabilities }
    }

    /// Applies every oracle that fits the input. The result is empty if the input suits no capability.
    pub fn apply_all(&self, case: Case, plain_form: PlainForm) -> Result<Vec<Observation>, CampaignStop> {
        let mut all = Vec::new();
        for &capability in &self.capabilities {
            let Some(own) = self.first.ask_and_judge(self.suite, &case, capability)? else { continue };
            if own.is_acceptable() {
                all.extend(self.agreement(&own)?);
                all.extend(self.there_and_back(&own)?);
                if plain_form == PlainForm::Compare || !own.case.readings.is_empty() {
                    all.extend(self.same_verdict(&own)?);
                }
            }
            all.push(own);
        }
        Ok(all)
    }

    /// Why [`Self::apply_all`] had nothing to ask about this input.
    pub fn reason_to_skip(&self, case: &Case) -> String {
        let reason = |&capability: &Capability| match self.first.outside_claims(self.suite, case, capability) {
            Some(reason) => reason,
            None if !case.is_conforming() => {
                format!("it breaks {}, and only `validate` is tested with such a file", case.violates.join(", "))
            }
            None => format!("`{capability}` needs a file of the level that it starts from, which maps with no finding"),
        };
        Vec::from_iter(self.capabilities.iter().map(reason).collect::<BTreeSet<_>>()).join("; ")
    }

    /// Applies the oracle of `earlier` to another input.
    pub fn repeat(
        &self,
        earlier: &Observation,
        input: &str,
        violates: Vec<String>,
    ) -> Result<Option<Observation>, CampaignStop> {
        let case = Case { input: input.to_owned(), violates, ..earlier.case.clone() };
        let Some(own) = self.first.ask_and_judge(self.suite, &case, earlier.capability)? else { return Ok(None) };
        let observation = match earlier.oracle {
            Oracle::Verdict | Oracle::ThereAndBack => Some(Observation { oracle: earlier.oracle, ..own }),
            _ if !own.is_acceptable() => None,
            Oracle::SameVerdict => self.same_verdict(&own)?,
            Oracle::Agreement => self.agreement(&own)?,
        };
        Ok(observation.filter(|it| it.case.input == input))
    }

    /// Sends the plain form of the input too. If that form fails by itself, its failure is returned instead.
    fn same_verdict(&self, own: &Observation) -> Result<Option<Observation>, CampaignStop> {
        let document = part21::read(own.case.input.clone().into_bytes()).ok().filter(|it| it.problems().is_empty());
        let Some(input) = document.map(|it| plain_form(&it)).filter(|it| *it != own.case.input) else {
            return Ok(None);
        };
        let case = Case { input, ..own.case.clone() };
        if findings_of(self.suite, &case).as_ref() != Ok(&case.violates) {
            return Ok(None);
        }
        Ok(self.first.ask_and_judge(self.suite, &case, own.capability)?.map(|plain| match plain.is_acceptable() {
            true if plain.answer.outcome == own.answer.outcome => {
                own.with_judgement(Oracle::SameVerdict, Judgement::pass(""))
            }
            // The same errata affect the plain form, so none of them excuses this refusal.
            true if own.case.is_conforming() && own.answer.outcome == Outcome::Rejected => own.with_judgement(
                Oracle::SameVerdict,
                Judgement::fail("rejected a conforming file", "it accepts the same in its plain form"),
            ),
            true => {
                let detail = format!("it {} the file, but {} its plain form", own.verb(), plain.verb());
                own.with_judgement(
                    Oracle::SameVerdict,
                    Judgement::fail("its verdict depends on names, order or spelling", &detail),
                )
            }
            false => plain,
        }))
    }

    fn agreement(&self, own: &Observation) -> Result<Option<Observation>, CampaignStop> {
        let Some(second) = &self.second else { return Ok(None) };
        let Some(other) = second.ask_and_judge(self.suite, &own.case, own.capability)? else { return Ok(None) };
        let judgement = match other.judgement.verdict {
            Verdict::Inconclusive => other.judgement,
            Verdict::Fail => Judgement::fail(DISAGREES, &other.judgement.reason)
                .grouped_by(other.judgement.cause())
                .with_diff(other.judgement.diff.clone()),
            _ if other.answer.outcome == own.answer.outcome => Judgement::pass(""),
            _ => Judgement::not_applicable("the two implementations take different readings of an erratum"),
        };
        Ok(Some(Observation { answer: other.answer, ..own.with_judgement(Oracle::Agreement, judgement) }))
    }

    /// Has the implementation map its own output back. If both steps keep the meaning, so does the round trip.
    fn there_and_back(&self, own: &Observation) -> Result<Option<Observation>, CampaignStop> {
        let (back, level) = match own.capability {
            Capability::ToMim => (Capability::ToArm, Level::Mim),
            Capability::ToArm => (Capability::ToMim, Level::Arm),
            _ => return Ok(None),
        };
        let written = || {
            let module = self.suite.modules.iter().find(|module| module.part == own.case.module)?;
            let text = String::from_utf8(own.answer.output.clone()?).ok()?;
            let case = Case::made_up(&module.part, level, module.schema(level)?, text, Vec::new());
            findings_of(self.suite, &case).ok()?.is_empty().then_some(case)
        };
        let Some(case) = self.capabilities.contains(&back).then(written).flatten() else { return Ok(None) };
        Ok(self
            .first
            .ask_and_judge(self.suite, &case, back)?
            .map(|it| Observation { oracle: Oracle::ThereAndBack, ..it }))
    }
}

pub(super) const DISAGREES: &str = "the second implementation disagrees";

impl<'a> ImplementationUnderTest<'a> {
    pub(crate) fn new(implementation: &'a dyn Implementation) -> Self {
        Self::claiming(implementation, implementation.claims())
    }

    /// The command line may claim more than the implementation does by itself, as for the built-in one.
    pub(crate) fn claiming(implementation: &'a dyn Implementation, claims: Claims) -> Self {
        Self { implementation, claims, readings: ProbedReadings::default() }
    }

    /// `None` if the input is outside the claims, or says nothing about the capability.
    fn ask_and_judge(
        &self,
        suite: &Suite,
        case: &Case,
        capability: Capability,
    ) -> Result<Option<Observation>, CampaignStop> {
        let is_within_claims = self.outside_claims(suite, case, capability).is_none();
        let is_claimed = self.claims.capabilities.contains(&capability) && is_within_claims;
        let mapping =
            (is_claimed && capability.is_mapping()).then(|| mapping_expectation(suite, case, capability)).flatten();
        let mut case = Case { mapping, readings: Vec::new(), ..case.clone() };
        if !is_claimed || !suits(&case, capability) {
            return Ok(None);
        }
        let answer = self.ask(&case, capability)?;
        let is_refused = |written: &Case| Ok(self.ask(written, capability)?.outcome == Outcome::Rejected);
        case.readings = self.readings.readings_for(suite, &self.claims, &case, capability, &answer, &is_refused)?;
        let judgement = Judge::new(suite, &self.claims).judge(&case, capability, &answer);
        Ok(Some(Observation { case, capability, oracle: Oracle::Verdict, answer, judgement }))
    }

    fn outside_claims(&self, suite: &Suite, case: &Case, capability: Capability) -> Option<String> {
        if case.module.is_empty() {
            omission_in(suite, case, &self.claims)
        } else {
            outside_claims(suite, case, capability, &self.claims)
        }
    }

    pub(super) fn ask(&self, case: &Case, capability: Capability) -> Result<Answer, CampaignStop> {
        match ask(self.implementation, capability, &Input::of(case)) {
            _ if interrupt::requested() => Err(CampaignStop::Interrupted),
            answer if answer.outcome == Outcome::CannotStart => Err(CampaignStop::CannotStart(answer.message)),
            answer => Ok(answer),
        }
    }
}

impl Observation {
    /// What the oracle demands, in the words under which the summary counts it.
    pub fn description(&self) -> &'static str {
        match (self.oracle, self.capability) {
            (Oracle::ThereAndBack, _) => "maps there and back",
            (Oracle::SameVerdict, _) => "gives the same verdict for another form",
            (Oracle::Agreement, _) => "agrees with the second implementation",
            _ if !self.case.is_conforming() => "refuses mutants",
            (_, capability) if capability.has_output() => "keeps the meaning",
            _ => "accepts conforming input",
        }
    }

    /// Whether the test passed, or was refused as an erratum may allow. Only then are the other oracles applied.
    fn is_acceptable(&self) -> bool {
        match self.judgement.verdict {
            Verdict::Pass | Verdict::NotApplicable => true,
            Verdict::Inconclusive => self.answer.outcome == Outcome::Rejected,
            Verdict::Fail => false,
        }
    }

    fn with_judgement(&self, oracle: Oracle, judgement: Judgement) -> Self {
        Self { oracle, judgement, ..self.clone() }
    }

    fn verb(&self) -> &'static str {
        if self.answer.outcome == Outcome::Accepted { "accepted" } else { "rejected" }
    }
}

/// The sorted names of what the input breaks. Fails if it cannot be checked whole.
pub(super) fn findings_of(suite: &Suite, case: &Case) -> Result<Vec<String>, String> {
    let validated = suite.context.validate_file(&case.module, &case.schema, case.input.as_bytes());
    let validation = validated.map_err(|error| error.to_string())?.validation;
    let names: BTreeSet<&str> = validation.findings.iter().map(|finding| finding.name()).collect();
    match validation.unevaluated.first() {
        Some(unevaluated) if names.is_empty() => Err(format!("it cannot be checked whole: {}", unevaluated.reason)),
        _ => Ok(names.into_iter().map(str::to_owned).collect()),
    }
}

/// The input mapped to the other level, if that gives no finding and no warning.
fn mapping_expectation(suite: &Suite, case: &Case, capability: Capability) -> Option<MappingExpectation> {
    let from = if capability == Capability::ToArm { Level::Mim } else { Level::Arm };
    let is_mapped = case.is_conforming() && case.level == from && suite.context.hosts.maps_from(&case.module, from);
    if !is_mapped {
        return None;
    }
    let mapping = suite.context.mapping(&case.module)?;
    let validated = suite.context.validate_file(&case.module, &case.schema, case.input.as_bytes()).ok()?;
    let mapped = match from {
        Level::Mim => mapping.arm_of(&validated.as_mim_of(&mapping)),
        Level::Arm => mapping.mim_of(&crate::population::Population::bind(mapping.arm.clone(), &validated.document).0),
    };
    let is_certain = mapped.verdict() == Conformance::Conforming && mapped.warnings.is_empty();
    is_certain.then(|| MappingExpectation { counterpart: Some(mapped.to_part21()), ..Default::default() })
}
