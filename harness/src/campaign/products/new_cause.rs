//! Shrinks a product with a new symptom, and reports it by itself or with a failure that has the same needs.

use std::sync::Arc;

use super::triage::{NewSymptom, ProductCause, causes};
use super::trial::{ProductTrial, TrialCache};
use super::{ProductRun, ProductTests};
use crate::adapter::Outcome;
use crate::campaign::failure::CampaignFailure;
use crate::campaign::oracles::CampaignStop;
use crate::campaign::record::{CampaignRecord, REPORTS_PER_SYMPTOM};
use crate::campaign::{CampaignProgress, ProgressObserver, ShrinkingLimits};
use crate::judge::ProductSymptom;
use crate::part21;
use crate::product::Feature;
use crate::shrink::{ProductTrigger, ShrunkProduct, TestResult, UNUSUAL_SPELLING, shrink_form, shrink_product};
use crate::validate::select_schema;

impl ProductTests<'_> {
    pub(super) fn record_new_symptom(
        &self,
        run: &mut ProductRun,
        new: &NewSymptom,
        limits: &ShrinkingLimits,
        record: &mut CampaignRecord,
        observer: &mut ProgressObserver,
    ) -> Result<(), CampaignStop> {
        let (symptom, seed) = (&new.symptom, Some(run.seed));
        let Some(first) = self.trial(new.product.to_part21(), &mut run.trials)? else { return Ok(()) };
        let alike = causes(&record.failures).filter(|(_, cause)| cause.symptom == *symptom).count();
        if alike >= REPORTS_PER_SYMPTOM {
            record.alike.add(&symptom.to_string(), seed);
            return Ok(());
        }
        let repeats = self.ask(first.input.clone())?.symptoms.contains(symptom);
        if !repeats && first.answer.outcome == Outcome::TimedOut {
            record.inconclusive.add("it timed out once, and answered when it was asked again", seed);
            return Ok(());
        }
        let shrunk = if repeats {
            self.shrink(new, &first, limits, &record.failures, &mut run.trials, observer)
        } else {
            ShrunkProduct { product: new.product.clone(), needs: Vec::new(), undecided: Vec::new(), is_minimal: false }
        };
        // An input that is not fully shrunk cannot show that its cause differs from the others with this symptom.
        if !shrunk.is_minimal && alike > 0 {
            record.alike.add(&symptom.to_string(), seed);
            return Ok(());
        }
        let Some(last) = self.trial(shrunk.product.to_part21(), &mut run.trials)? else { return Ok(()) };
        let (cause, mut needs) = cause_of(symptom, &shrunk, &last);
        let last = self.with_plainer_spelling(symptom, last, &mut needs, limits, &mut run.trials);
        let title = format!("{symptom} {}", needs[..needs.len().min(2)].join(" "));
        let (failure, original) = (last.as_failure(symptom, &title), first.as_failure(symptom, &title));
        let same = causes(&record.failures).find(|(_, known)| has_the_same_cause(known, &cause));
        let same = same.map(|(failure, _)| failure.name.clone());
        let failure = CampaignFailure {
            seed,
            family: CampaignFailure::family_of_signs(&symptom.to_string(), &needs),
            needs,
            minimal: shrunk.is_minimal,
            repeats,

            product_causes: vec![cause],
            ..failure.shrunk_from(original)
        };
        record.add_or_merge(failure, same.as_deref());
        observer(CampaignProgress::Found(record));
        Ok(())
    }

    fn shrink(
        &self,
        new: &NewSymptom,
        first: &ProductTrial,
        limits: &ShrinkingLimits,
        known: &[CampaignFailure],
        cache: &mut TrialCache,
        observer: &mut ProgressObserver,
    ) -> ShrunkProduct {
        let (symptom, mut trials) = (&new.symptom, limits.trials_after(&first.answer));
        shrink_product(&new.product, &mut |candidate| {
            // On such a candidate the known failure would take the place of the new one.
            if causes(known).any(|(_, cause)| cause.explains(symptom, candidate)) {
                return TestResult::Undecided;
            }
            if trials.next().is_none() || limits.is_late() {
                return TestResult::Stop;
            }
            let (result, parts) = (self.test(symptom, candidate.to_part21(), cache), candidate.design.parts.len());
            if result == TestResult::Reproduces {
                observer(CampaignProgress::Shrinking { cause: &symptom.to_string(), left: parts, noun: "parts" });
            }
            result
        })
    }

    fn test(&self, symptom: &ProductSymptom, text: String, cache: &mut TrialCache) -> TestResult {
        match self.trial(text, cache) {
            Ok(Some(trial)) if trial.symptoms.contains(symptom) => TestResult::Reproduces,
            // An answer with no product says nothing about a feature.
            Ok(Some(trial))
                if symptom.feature().is_none() || trial.symptoms.iter().all(|it| it.feature().is_some()) =>
            {
                TestResult::DoesNotReproduce
            }
            Ok(_) => TestResult::Undecided,
            Err(_) => TestResult::Stop,
        }
    }

    /// If the failure needs an unusual spelling, leaves only the part of it that is needed, and names that.
    fn with_plainer_spelling(
        &self,
        symptom: &ProductSymptom,
        last: Arc<ProductTrial>,
        needs: &mut Vec<String>,
        limits: &ShrinkingLimits,
        cache: &mut TrialCache,
    ) -> Arc<ProductTrial> {
        let Some(position) = needs.iter().position(|need| need == UNUSUAL_SPELLING) else { return last };
        let document = part21::read(last.input.case.input.clone().into_bytes()).unwrap_or_default();
        let Ok(selection) = select_schema(&document, &self.suite.context.schemas) else { return last };
        let mut trials = limits.trials_after(&last.answer);
        let shrunk = shrink_form(&document, &selection, &mut |candidate| {
            let is_over = trials.next().is_none() || limits.is_late();
            if is_over { TestResult::Stop } else { self.test(symptom, candidate.text.to_owned(), cache) }
        });
        if !shrunk.triggers.is_empty() {
            needs.splice(position..=position, shrunk.triggers);
        }
        cache.get(&shrunk.text).unwrap_or(last)
    }
}

/// The cause by which later runs recognise the failure, and the needs that were shown.
fn cause_of(symptom: &ProductSymptom, shrunk: &ShrunkProduct, last: &ProductTrial) -> (ProductCause, Vec<String>) {
    // That a colour cannot be lost without a colour is no need.
    let is_need = |trigger: &&ProductTrigger| symptom.feature().is_none_or(|feature| !trigger.is_presence_of(feature));
    let shown = shrunk.needs.iter().filter(is_need).map(|need| need.name.clone()).collect();
    let triggers = if shrunk.is_minimal {
        [&shrunk.needs[..], &shrunk.undecided].concat()
    } else {
        ProductTrigger::all_of(&shrunk.product)
    };
    let needs = triggers.iter().filter(is_need).cloned().collect();
    (ProductCause { symptom: symptom.clone(), needs, seen_with: last.symptoms.clone() }, shown)
}

fn has_the_same_cause(known: &ProductCause, new: &ProductCause) -> bool {
    // A fault with texts or units shows in whichever feature holds one. What holds it is no part of the cause.
    let essence = |cause: &ProductCause| {
        let mut needs = cause.needs.clone();
        if needs.iter().any(|need| need.is_of_text() && !need.is_vague()) {
            needs.retain(|need| need.is_of_text());
        }
        needs.retain(|need| cause.symptom.feature().is_none_or(|feature| !need.is_a_form_of(feature)));
        needs
    };
    if !new.needs.is_empty() {
        return known.needs == new.needs
            || (!essence(new).is_empty() && essence(known) == essence(new))
            || follows_from(new, known)
            || follows_from(known, new);
    }
    // A solid of another size has also moved, and a lost usage may leave its part standing alone.
    let subject = |cause: &ProductCause| match cause.symptom.feature() {
        Some(Feature::Shape) => Some(Feature::Placement),
        feature => feature,
    };
    let come_together = known.seen_with.contains(&new.symptom) || new.seen_with.contains(&known.symptom);
    known.needs.is_empty() && subject(known) == subject(new) && come_together
}

/// A solid that has moved or changed its size may be taken for another one, and then seems changed in other ways too.
fn follows_from(effect: &ProductCause, cause: &ProductCause) -> bool {
    matches!(cause.symptom.feature(), Some(Feature::Placement | Feature::Shape))
        && effect.symptom != cause.symptom
        && effect.seen_with.contains(&cause.symptom)
        && !cause.needs.is_empty()
        && cause.needs.iter().all(|need| effect.needs.contains(need))
}
