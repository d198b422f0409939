//! Writes the MIM form of an ARM population, validates it, and reads it back.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::mapped::finding;
use super::read::Gap;
use super::walk::SortedLinks;
use super::write::{Writing, verify};
use super::{Mapped, Mapping};
use crate::population::{InstanceId, Population};
use crate::validate::{
    Finding, FindingKind, Unevaluated, ValidateOptions, Validation, validate_document, validate_population,
};

impl Mapping {
    /// The MIM form of a conforming population of the ARM. With no findings it conforms and means the same. The
    /// findings name ARM instances.
    pub(crate) fn mim_of(&self, arm: &Population) -> Mapped {
        let writing = self.write(arm);
        if !writing.gaps.is_empty() {
            return self.refusal(arm, findings(arm, &writing.gaps));
        }
        let validation = validate_as_file(&writing.population);
        let mut mapped = match validation.findings.is_empty() {
            true => self.confirmed(arm, writing),
            false => self.refusal(arm, validation.findings.into_iter().map(|it| blame(arm, &writing, it)).collect()),
        };
        mapped.unevaluated.splice(..0, validation.unevaluated);
        mapped
    }

    /// No MIM result, for these reasons.
    pub(super) fn refusal(&self, arm: &Population, findings: Vec<Finding>) -> Mapped {
        Mapped { findings, ..Mapped::new(Population::new(Arc::clone(&self.mim), Vec::new()), arm) }
    }

    /// What was written, provided that it reads back as all that it was written for.
    fn confirmed(&self, arm: &Population, writing: Writing) -> Mapped {
        let links = SortedLinks::new(&writing.population);
        let reading = self.read(&writing.population, &links);
        let differences = verify::compare(self, arm, &writing, &links, &reading);
        let warnings = findings(arm, &differences.additions);
        if !differences.losses.is_empty() {
            return Mapped { warnings, ..self.refusal(arm, findings(arm, &differences.losses)) };
        }
        let back = self.judged(&writing.population, reading);
        if !back.findings.is_empty() {
            return Mapped { warnings, ..self.refusal(arm, blame_reading(arm, &writing, &back)) };
        }
        let (sources, Mapped { unevaluated, coverage, used, .. }) = (sources(arm, &writing), back);
        Mapped { warnings, unevaluated, sources, coverage, used, ..Mapped::new(writing.population, arm) }
    }
}

fn findings(arm: &Population, gaps: &[(InstanceId, Gap)]) -> Vec<Finding> {
    gaps.iter().map(|(object, gap)| finding(arm, *object, gap)).collect()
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

/// The findings on the objects read back, each on the ARM object that it was written for.
fn blame_reading(arm: &Population, writing: &Writing, back: &Mapped) -> Vec<Finding> {
    let sources: FxHashMap<_, _> = back.population.instances().iter().map(|it| it.name).zip(&back.sources).collect();
    let blame = |broken: &Finding| {
        let origin = broken.instance.and_then(|name| writing.origins[sources[&name][0].index()]);
        let message = format!("its MIM form does not read back whole: {}", summary(broken));
        Finding { instance: origin.map(|object| arm[object].name), ..Finding::new(FindingKind::Mapping, message) }
    };
    back.findings.iter().map(blame).collect()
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
