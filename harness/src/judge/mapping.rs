//! Judges `to-arm` and `to-mim`. A MIM file has one ARM meaning, but an ARM file has many MIM forms. The output of
//! `to-mim` is therefore mapped back to the ARM and compared there.

use std::collections::BTreeMap;

use super::differences::require_same;
use super::output::{JudgingResult, MEANS_THE_SAME, extras_remark, harness_fault, require_conformance, with_findings};
use super::{Harm, Judge, Judgement, ReadingTaken};
use crate::population::Population;
use crate::suite::{Case, Level, MappingExpectation, Module, Reading, ValidatedFile};
use crate::validate::Finding;

impl Judge<'_> {
    pub(super) fn judge_to_arm(&self, case: &Case, output: &[u8]) -> JudgingResult<Judgement> {
        let expectation = case.mapping.as_ref().ok_or_else(|| harness_fault("the case says nothing of its ARM"))?;
        let schema = self.schema_name(case, Level::Arm)?;
        let written = self.validate_output(case, schema, output)?;
        let mut passed = Judgement::pass("its output conforms and has the objects that the case counts");
        if let Some(counterpart) = &expectation.counterpart {
            let expected = self.validate_case_file(case, schema, counterpart)?;
            let comparison = self.compare(&expected.population, &written.population);
            require_same(&expected.population, &comparison).map_err(|failure| {
                let sources = self.sources_in_input(case, &expected.population, &failure.instances);
                with_findings(failure, &written.validation.findings).concerning(sources.unwrap_or_default())
            })?;
            passed = Judgement::pass(MEANS_THE_SAME).with_remarks(extras_remark(&comparison.extras));
        }
        require_object_counts(expectation, &written.population)?;
        Ok(passed
            .with_readings(self.require_conformance_in_some_reading(case, Level::Arm, &written)?, ReadingTaken::Other))
    }

    pub(super) fn judge_to_mim(&self, case: &Case, output: &[u8]) -> JudgingResult<Judgement> {
        let mapping = self.suite.context.mapping(&case.module);
        let mapping =
            mapping.ok_or_else(|| harness_fault("the module has no mapping with which to read the output"))?;
        let written = self.validate_output(case, &mapping.mim.name, output)?;
        let mapped_back = mapping.arm_of(&written.as_mim_of(&mapping));
        let input = self.validate_case_file(case, &case.schema, &case.input)?;
        let input = Population::bind(mapping.arm.clone(), &input.document).0;
        let kept = |expected: &Population| {
            let comparison = self.compare(expected, &mapped_back.population);
            let checked = require_same(expected, &comparison);
            checked.map_err(|lost| with_findings(lost, &written.validation.findings)).map(|()| comparison)
        };
        // Some ARM files cannot be mapped back exactly: an empty string may be read as no value, for example. The
        // output then only has to mean what the case's own MIM form means.
        let comparison = kept(&input).or_else(|lost| {
            let Some(own_mim_form) = case.mapping.as_ref().and_then(|it| it.counterpart.as_ref()) else {
                return Err(lost);
            };
            let own_mim_form = self.validate_case_file(case, &mapping.mim.name, own_mim_form)?;
            kept(&mapping.arm_of(&own_mim_form.as_mim_of(&mapping)).population).map_err(|_| lost)
        })?;
        let other_readings = self.require_conformance_in_some_reading(case, Level::Mim, &written)?;
        require_conformance(&mapped_back.findings, &mapped_back.unevaluated)?;
        let passed = Judgement::pass(MEANS_THE_SAME).with_remarks(extras_remark(&comparison.extras));
        Ok(passed.with_readings(other_readings, ReadingTaken::Other))
    }

    /// The instances of the case's MIM input from which the named objects of its expected ARM file come.
    fn sources_in_input(&self, case: &Case, expected: &Population, objects: &[u64]) -> Option<Vec<u64>> {
        let mapping = self.suite.context.mapping(&case.module)?;
        let input = self.validate_case_file(case, &case.schema, &case.input).ok()?.as_mim_of(&mapping);
        let mapped = mapping.arm_of(&input);
        // Only populations of one schema can be compared, and the expected one may be of a host.
        if mapped.population.schema.name != expected.schema.name {
            return None;
        }
        let counterparts = self.compare(expected, &mapped.population).counterparts;
        let names = mapped.population.instances().iter().map(|object| object.name);
        let sources: BTreeMap<u64, _> = names.zip(&mapped.sources).collect();
        let source = |object| Some(input[*sources.get(counterparts.get(object)?)?.first()?].name);
        Some(objects.iter().filter_map(source).collect())
    }

    /// A mapper may write what only the other reading of an erratum allows. Returns the errata that the output needs.
    fn require_conformance_in_some_reading(
        &self,
        case: &Case,
        level: Level,
        written: &ValidatedFile,
    ) -> JudgingResult<Vec<&Reading>> {
        let readings = self.module(case).into_iter().flat_map(|module| &module.readings).filter(|it| it.level == level);
        // A disputed kind of finding, such as `entity`, would excuse unrelated faults, so only constraints count.
        let disputes = |reading: &Reading, finding: &Finding| {
            finding.constraint.as_ref().is_some_and(|name| reading.disputed.contains(name))
        };
        let mut findings = written.validation.findings.clone();
        let other: Vec<&Reading> = readings.filter(|it| findings.iter().any(|finding| disputes(it, finding))).collect();
        findings.retain(|finding| !other.iter().any(|reading| disputes(reading, finding)));
        require_conformance(&findings, &written.validation.unevaluated).map(|()| other)
    }

    fn module(&self, case: &Case) -> Option<&Module> {
        self.suite.modules.iter().find(|module| module.part == case.module)
    }

    fn schema_name(&self, case: &Case, level: Level) -> JudgingResult<&str> {
        let name = self.module(case).and_then(|module| module.schema(level));
        name.ok_or_else(|| harness_fault(format!("the module has no {level} schema")))
    }
}

/// Where a case counts the objects of an entity, an added object is a failure and not only a remark.
fn require_object_counts(expectation: &MappingExpectation, written: &Population) -> JudgingResult<()> {
    for (entity, &expected) in &expectation.objects {
        let found = written.schema.entity_named(entity).map_or(0, |entity| written.instances_of(entity).len());
        if found != expected {
            let detail = format!("it found {found} of {entity}, where the file has {expected}");
            let failure = Judgement::fail("the meaning changed", &detail).grouped_by(&format!("miscounted {entity}"));
            let (harm, code) = if found < expected { (Harm::LostData, "lost") } else { (Harm::ChangedData, "added") };
            return Err(failure.with_symptoms(
                harm,
                code,
                std::iter::repeat_n(entity.as_str(), found.abs_diff(expected)),
            ));
        }
    }
    Ok(())
}
