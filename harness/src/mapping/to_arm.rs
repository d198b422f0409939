//! Reads the ARM objects of a MIM population, and validates them.

use super::mapped::finding;
use super::read::{Gap, Reading};
use super::walk::SortedLinks;
use super::{Mapped, Mapping};
use crate::population::{InstanceId, Population};
use crate::validate::{Unevaluated, ValidateOptions, validate_population};

impl Mapping {
    /// The ARM objects of a population of the MIM. Gives no advice, and counts nothing as uncovered.
    pub(crate) fn arm_of(&self, mim: &Population) -> Mapped {
        self.judged(mim, self.read(mim, &SortedLinks::new(mim)))
    }

    /// As [`Mapping::arm_of`], with advice.
    pub(crate) fn advised_arm_of(&self, mim: &Population) -> Mapped {
        let links = SortedLinks::new(mim);
        Mapped { advice: self.advise(mim, &links), ..self.judged(mim, self.read(mim, &links)) }
    }

    pub(super) fn judged(&self, mim: &Population, reading: Reading) -> Mapped {
        let Reading { mut population, sources, gaps, coverage, used, abandoned } = reading;
        let mut findings: Vec<_> = gaps.iter().map(|(object, gap)| finding(&population, *object, gap)).collect();
        self.mask(&mut population, &gaps);
        let validation = validate_population(&population, &ValidateOptions::default());
        let mut unevaluated = validation.unevaluated;
        unevaluated.retain(|entry| entry.constraint.is_some() || findings.is_empty());
        unevaluated.extend(abandoned.into_iter().map(|id| Unevaluated {
            constraint: None,
            instance: Some(mim[id].name),
            reason: "a reference path was given up at the step limit".to_owned(),
        }));
        findings.extend(validation.findings);
        Mapped { findings, unevaluated, sources, coverage, used, ..Mapped::new(population, mim) }
    }

    /// One fault gives one finding: the rules that need what is missing are not judged.
    fn mask(&self, objects: &mut Population, gaps: &[(InstanceId, Gap)]) {
        for (object, gap) in gaps {
            let layout = &self.arm[objects[*object].layout];
            let instance = &mut objects.instances_mut()[object.index()];
            match gap.attribute.and_then(|attribute| layout.slot_of(attribute)) {
                Some(slot) => instance.mark_flawed(slot),
                None if layout.fault.is_some() => instance.mark_broken(),
                None => {}
            }
        }
    }
}
