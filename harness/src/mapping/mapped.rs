//! Maps a population in either direction, and validates the result.

use std::collections::BTreeMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::read::{Gap, Reading};
use super::walk::SortedLinks;
use super::write::{Writing, verify};
use super::{Advice, Clause, Coverage, Mapping};
use crate::population::{InstanceId, Population};
use crate::validate::{
    Conformance, Finding, FindingKind, Unevaluated, ValidateOptions, Validation, validate_document, validate_population,
};

/// What a file is at the other level of its module.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mapped {
    /// What could not be mapped, and what the result breaks of its own schema.
    ///
    /// An ARM result is there all the same, with its half-matched objects. A MIM result is then empty.
    pub findings: Vec<Finding>,
    /// What changes no verdict, such as an object that reads back from the MIM as a more specific one.
    pub warnings: Vec<Finding>,
    /// What could not be checked.
    pub unevaluated: Vec<Unevaluated>,
    /// Where a MIM file departs from the module's usage guide.
    pub advice: Vec<Advice>,
    /// How many instances of each entity of the file no mapping covers.
    pub uncovered: BTreeMap<String, usize>,
    pub(crate) population: Population,
    /// For each instance of the result, those of the input that it came from, the main one first.
    pub(crate) sources: Vec<Vec<InstanceId>>,
    /// The name of each instance of the input.
    pub(super) input_names: Vec<u64>,
    /// What the ARM objects account for, of the MIM that was read or written.
    pub(crate) coverage: Coverage,
    used: FixedBitSet,
}

impl Mapped {
    /// Whether everything was mapped, and the result conforms.
    pub fn verdict(&self) -> Conformance {
        match (self.findings.is_empty(), self.unevaluated.is_empty()) {
            (false, _) => Conformance::Nonconforming,
            (true, false) => Conformance::Inconclusive,
            (true, true) => Conformance::Conforming,
        }
    }

    /// The result as an exchange file.
    pub fn to_part21(&self) -> String {
        self.population.to_draft().write()
    }

    /// Whether the clause, or with a number from 1 that alternative of it, gave an object or a value.
    pub(crate) fn used(&self, clause: &Clause, alternative: Option<usize>) -> bool {
        self.used[clause.mark as usize + alternative.unwrap_or(0)]
    }
}

impl Mapping {
    /// The ARM objects of a population of [`Mapping::mim`]. Gives no advice, and counts nothing as uncovered.
    pub(crate) fn arm_of(&self, mim: &Population) -> Mapped {
        self.judged(mim, self.read(mim, &SortedLinks::new(mim)))
    }

    /// As [`Mapping::arm_of`], with advice.
    pub(crate) fn advised_arm_of(&self, mim: &Population) -> Mapped {
        let links = SortedLinks::new(mim);
        Mapped { advice: self.advise(mim, &links), ..self.judged(mim, self.read(mim, &links)) }
    }

    /// The MIM form of a conforming population of [`Mapping::arm`]. It is validated, read back and compared, so with
    /// no findings it conforms and means the same. The findings name ARM instances.
    pub(crate) fn mim_of(&self, arm: &Population) -> Mapped {
        let writing = self.write(arm);
        let describe = |(object, gap): &(InstanceId, Gap)| finding(arm, *object, gap);
        let mut mapped = self.refusal(arm, writing.gaps.iter().map(describe).collect());
        if mapped.findings.is_empty() {
            let validation = validate_as_file(&writing.population);
            mapped.findings = validation.findings.into_iter().map(|broken| blame(arm, &writing, broken)).collect();
            mapped.unevaluated = validation.unevaluated;
        }
        if !mapped.findings.is_empty() {
            return mapped;
        }
        let links = SortedLinks::new(&writing.population);
        let reading = self.read(&writing.population, &links);
        let differences = verify::compare(self, arm, &writing, &links, &reading);
        mapped.findings = differences.losses.iter().map(describe).collect();
        mapped.warnings = differences.additions.iter().map(describe).collect();
        let back = self.judged(&writing.population, reading);
        if mapped.findings.is_empty() {
            let origins: FxHashMap<_, _> =
                back.population.instances().iter().map(|it| it.name).zip(&back.sources).collect();
            let on_reading_back = |broken: Finding| Finding {
                instance: broken
                    .instance
                    .and_then(|name| writing.origins[origins[&name][0].index()])
                    .map(|id| arm[id].name),
                ..Finding::new(
                    FindingKind::Mapping,
                    format!("its MIM form does not read back whole: {}", summary(&broken)),
                )
            };
            mapped.findings = back.findings.into_iter().map(on_reading_back).collect();
        }
        if !mapped.findings.is_empty() {
            return mapped;
        }
        mapped.unevaluated.extend(back.unevaluated);
        Mapped {
            sources: sources(arm, &writing),
            population: writing.population,
            coverage: back.coverage,
            used: back.used,
            ..mapped
        }
    }

    /// No MIM result, for these reasons.
    pub(super) fn refusal(&self, arm: &Population, findings: Vec<Finding>) -> Mapped {
        let nothing = Population::new(Arc::clone(&self.mim), Vec::new());
        let (warnings, unevaluated, advice, uncovered, sources, coverage) = Default::default();
        let (input_names, used) = (names(arm), FixedBitSet::new());
        Mapped {
            findings,
            warnings,
            unevaluated,
            advice,
            uncovered,
            population: nothing,
            sources,
            input_names,
            coverage,
            used,
        }
    }

    fn judged(&self, mim: &Population, reading: Reading) -> Mapped {
        let Reading { mut population, sources, gaps, coverage, used, abandoned } = reading;
        let mut findings: Vec<_> = gaps.iter().map(|(object, gap)| finding(&population, *object, gap)).collect();
        // One fault gives one finding: the rules that need what is missing are not judged.
        for (object, gap) in &gaps {
            let layout = &self.arm[population[*object].layout];
            let instance = &mut population.instances_mut()[object.index()];
            match gap.attribute.and_then(|attribute| layout.slot_of(attribute)) {
                Some(slot) => instance.mark_flawed(slot),
                None if layout.fault.is_some() => instance.mark_broken(),
                None => {}
            }
        }
        let validation = validate_population(&population, &ValidateOptions::default());
        let mut unevaluated = validation.unevaluated;
        unevaluated.retain(|entry| entry.constraint.is_some() || findings.is_empty());
        unevaluated.extend(abandoned.into_iter().map(|id| Unevaluated {
            constraint: None,
            instance: Some(mim[id].name),
            reason: "a reference path was given up at the step limit".to_owned(),
        }));
        findings.extend(validation.findings);
        let (warnings, advice, uncovered) = Default::default();
        Mapped {
            findings,
            warnings,
            unevaluated,
            advice,
            uncovered,
            population,
            sources,
            input_names: names(mim),
            coverage,
            used,
        }
    }
}

fn finding(objects: &Population, object: InstanceId, gap: &Gap) -> Finding {
    let kind = objects.schema.layout_name(objects[object].layout);
    Finding {
        instance: Some(objects[object].name),
        rule: Some(gap.attribute.map_or_else(|| kind.clone(), |attribute| objects.schema.attribute_path(attribute))),
        ..Finding::new(FindingKind::Mapping, format!("{kind}: {}", gap.message))
    }
}

/// Only binding checks types, bounds and combinations of entities, so the population is written and read again.
fn validate_as_file(population: &Population) -> Validation {
    let options = ValidateOptions::default();
    match crate::part21::read(population.to_draft().write().into_bytes()) {
        Ok(document) => validate_document(&document, Arc::clone(&population.schema), &options).0,
        Err(limit) => {
            let mut validation = validate_population(population, &options);
            let reason = format!("the result could not be read again: {limit}");
            validation.unevaluated.push(Unevaluated { constraint: None, instance: None, reason });
            validation
        }
    }
}

/// A MIM constraint that the written population breaks, as a finding on the ARM object that it was written for.
fn blame(arm: &Population, writing: &Writing, broken: Finding) -> Finding {
    // The written instances are named by their positions.
    let origin = broken.instance.and_then(|name| writing.origins[name as usize - 1]);
    let message = format!("its MIM form would not conform: {}", summary(&broken));
    let finding = origin.map(|object| finding(arm, object, &Gap { attribute: None, message: message.clone() }));
    Finding { rule: broken.rule, ..finding.unwrap_or_else(|| Finding::new(FindingKind::Mapping, message)) }
}

fn summary(finding: &Finding) -> String {
    finding.constraint.as_ref().map_or_else(|| finding.message.clone(), |name| format!("{name}: {}", finding.message))
}

fn sources(arm: &Population, writing: &Writing) -> Vec<Vec<InstanceId>> {
    let mut sources: Vec<Vec<_>> = writing.origins.iter().map(|origin| origin.iter().copied().collect()).collect();
    for (object, anchors) in arm.ids().zip(&writing.anchors) {
        for anchor in anchors.iter().filter(|anchor| writing.origins[anchor.index()] != Some(object)) {
            sources[anchor.index()].push(object);
        }
    }
    sources
}

fn names(population: &Population) -> Vec<u64> {
    population.instances().iter().map(|instance| instance.name).collect()
}
