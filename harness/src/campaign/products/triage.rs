//! Tells which symptoms of a run the known failures explain, and looks behind those for others.
//!
//! A known failure explains a symptom if it has that symptom and the input has all its needs. That is only a guess. So
//! one of the needs is removed and the input is tried again, until the symptom is gone or nothing known explains it.

use std::collections::{BTreeSet, VecDeque};

use super::{ProductRun, ProductTests};
use crate::campaign::oracles::CampaignStop;
use crate::campaign::{CampaignFailure, CampaignRecord};
use crate::campaign::{ProgressObserver, ShrinkingLimits};
use crate::generate::GeneratedProduct;
use crate::judge::ProductSymptom;
use crate::shrink::ProductTrigger;

/// How often in a row the needs of known failures are removed from one input.
const REMOVALS_PER_SYMPTOM: usize = 6;

/// One symptom of a reported failure, with what an input must have to show it.
#[derive(Clone, Debug)]
pub(in crate::campaign) struct ProductCause {
    pub(super) symptom: ProductSymptom,
    /// With none, the symptom always shows, and costs no more trials.
    pub(super) needs: Vec<ProductTrigger>,
    /// All the symptoms of the smallest input.
    pub(super) seen_with: Vec<ProductSymptom>,
}

/// A symptom that no known failure explains.
pub(super) struct NewSymptom {
    pub symptom: ProductSymptom,
    pub product: GeneratedProduct,
}

#[derive(Default)]
pub(super) struct Explanation {
    /// The names of the known failures that the run shows again.
    known: BTreeSet<String>,
    new: Option<NewSymptom>,
}

impl ProductCause {
    pub(super) fn explains(&self, symptom: &ProductSymptom, product: &GeneratedProduct) -> bool {
        self.symptom == *symptom && self.needs.iter().all(|need| need.is_in(product))
    }
}

impl ProductTests<'_> {
    /// Adds each new failure of the run to the record, and counts each known one.
    pub(in crate::campaign) fn record_failures(
        &self,
        run: &mut ProductRun,
        limits: &ShrinkingLimits,
        record: &mut CampaignRecord,
        observer: &mut ProgressObserver,
    ) -> Result<(), CampaignStop> {
        let earlier: BTreeSet<String> = record.failures.iter().map(|failure| failure.name.clone()).collect();
        let mut given_up = Vec::new();
        loop {
            let Explanation { known, new } = self.explain(run, &record.failures, &given_up)?;
            let Some(new) = new else {
                let again =
                    record.failures.iter_mut().filter(|it| earlier.contains(&it.name) && known.contains(&it.name));
                again.for_each(|failure| failure.count += 1);
                return Ok(());
            };
            self.record_new_symptom(run, &new, limits, record, observer)?;
            if limits.has_enough_failures(record) {
                return Ok(());
            }
            if causes(&record.failures).all(|(_, cause)| !cause.explains(&new.symptom, &new.product)) {
                given_up.push(new.symptom);
            }
        }
    }

    /// Stops at the first symptom that is new. Those of `given_up` are passed over.
    pub(super) fn explain(
        &self,
        run: &mut ProductRun,
        failures: &[CampaignFailure],
        given_up: &[ProductSymptom],
    ) -> Result<Explanation, CampaignStop> {
        let mut explanation = Explanation::default();
        // Each product comes with the one symptom that is looked for in it, if there is only one.
        let mut pending = VecDeque::from([(run.product.clone(), None, 0)]);
        while let Some((product, wanted, removals)) = pending.pop_front() {
            let Some(trial) = self.trial(product.to_part21(), &mut run.trials)? else { continue };
            let is_wanted = |symptom: &&ProductSymptom| wanted.as_ref().is_none_or(|it| it == *symptom);
            for symptom in trial.symptoms.iter().filter(is_wanted).filter(|symptom| !given_up.contains(symptom)) {
                let known: Vec<_> = causes(failures).filter(|(_, cause)| cause.explains(symptom, &product)).collect();
                if known.is_empty() {
                    return Ok(Explanation {
                        new: Some(NewSymptom { symptom: symptom.clone(), product }),
                        ..explanation
                    });
                }
                explanation.known.extend(known.iter().map(|(failure, _)| failure.name.clone()));
                if removals < REMOVALS_PER_SYMPTOM && known.iter().all(|(_, cause)| !cause.needs.is_empty()) {
                    // The seed picks the need, so that over many runs a failure hides no trigger for good.
                    let needs =
                        known.iter().map(|(_, cause)| &cause.needs[(run.seed % cause.needs.len() as u64) as usize]);
                    let without = needs.fold(product.clone(), |product, need| need.removed_from(&product));
                    // An answer with no product has hidden every feature.
                    pending.push_back((without, symptom.feature().and(Some(symptom.clone())), removals + 1));
                }
            }
        }
        Ok(explanation)
    }
}

pub(super) fn causes(failures: &[CampaignFailure]) -> impl Iterator<Item = (&CampaignFailure, &ProductCause)> {
    failures.iter().flat_map(|failure| failure.product_causes.iter().map(move |cause| (failure, cause)))
}
