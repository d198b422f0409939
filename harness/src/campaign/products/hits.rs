//! How often the generated products had each feature and each trigger, so that a quiet campaign can be trusted.

use std::collections::BTreeMap;

use serde::Serialize;

use super::trial::ProductTrial;
use crate::generate::products::ProductGenerator;
use crate::judge::Verdict;
use crate::product::{ApplicationProtocol, Feature};
use crate::shrink::ProductTrigger;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ProductHits {
    pub protocol: ApplicationProtocol,
    pub features: BTreeMap<Feature, FeatureHits>,
    /// How many inputs had each trigger.
    pub inputs_with: BTreeMap<String, usize>,
}

/// What became of the feature, in the inputs that had it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct FeatureHits {
    pub inputs: usize,
    pub kept: usize,
    pub changed: usize,
    /// This includes the inputs for which the implementation gave no product.
    pub unchecked: usize,
}

impl ProductHits {
    pub(super) fn new(generator: &ProductGenerator) -> Self {
        let triggers = ProductTrigger::all().into_iter().filter(|trigger| !trigger.is_vague());
        Self {
            protocol: generator.protocol,
            features: generator.features.iter().map(|&feature| (feature, FeatureHits::default())).collect(),
            inputs_with: triggers.map(|trigger| (trigger.name, 0)).collect(),
        }
    }

    pub(super) fn add_trial(&mut self, trial: &ProductTrial) {
        for (feature, judgement) in trial.tests() {
            let hits = self.features.entry(feature).or_default();
            hits.inputs += 1;
            if judgement.verdict == Verdict::Pass {
                hits.kept += 1;
            } else if trial.symptoms.iter().any(|symptom| symptom.feature() == Some(feature)) {
                hits.changed += 1;
            } else {
                hits.unchecked += 1;
            }
        }
    }

    pub(super) fn add_triggers(&mut self, triggers: &[ProductTrigger]) {
        for trigger in triggers.iter().filter(|trigger| !trigger.is_vague()) {
            *self.inputs_with.entry(trigger.name.clone()).or_default() += 1;
        }
    }
}
