//! The part of a campaign that tests `import-export` with generated assemblies.

mod hits;
mod new_cause;
mod triage;
mod trial;

use arbitrary::Unstructured;

pub(crate) use hits::ProductHits;
pub(super) use triage::ProductCause;

use super::oracles::{CampaignStop, ImplementationUnderTest};
use super::{CampaignFailure, CampaignRecord};
use crate::adapter::Part21Option;
use crate::generate::products::ProductGenerator;
use crate::generate::{GeneratedProduct, seed_bytes};
use crate::judge::Verdict;
use crate::product::{ApplicationProtocol, Feature};
use crate::run::RunError;
use crate::shrink::ProductTrigger;
use crate::suite::Suite;
use trial::{ProductTrial, TrialCache};

/// How many products a run may generate in search of one that has a tested feature and suits the claims.
const DRAWS_PER_RUN: u64 = 64;

/// What the user asks of the generated products.
#[derive(Clone, Debug)]
pub(crate) struct ProductSelection {
    pub protocol: ApplicationProtocol,
    pub features: Vec<Feature>,
    pub has_odd_spellings: bool,
}

impl Default for ProductSelection {
    fn default() -> Self {
        Self { protocol: ApplicationProtocol::default(), features: Feature::ALL.to_vec(), has_odd_spellings: false }
    }
}

pub(super) struct ProductTests<'a> {
    suite: &'a Suite,
    subject: ImplementationUnderTest<'a>,
    /// Its features are those that are both selected and claimed.
    generator: ProductGenerator,
}

/// One generated product, with the answers for it and for what was derived from it.
pub(super) struct ProductRun {
    seed: u64,
    product: GeneratedProduct,
    triggers: Vec<ProductTrigger>,
    trials: TrialCache,
}

impl<'a> ProductTests<'a> {
    pub fn new(
        suite: &'a Suite,
        subject: ImplementationUnderTest<'a>,
        selection: ProductSelection,
    ) -> Result<Self, RunError> {
        let (claims, ProductSelection { protocol, mut features, has_odd_spellings }) = (&subject.claims, selection);
        features.retain(|feature| claims.covers_feature(*feature));
        if features.is_empty() {
            return Err(RunError::new(format!("{} claims none of the selected features", claims.product)));
        }
        let modules = suite.modules.iter().map(|module| module.part.clone()).filter(|part| claims.covers_module(part));
        let last_character = if claims.part21_omits.contains(&Part21Option::X2) {
            '~'
        } else if claims.part21_omits.contains(&Part21Option::X4) {
            '\u{ffff}'
        } else {
            char::MAX
        };
        let modules = (!suite.modules.is_empty()).then(|| modules.collect());
        let generator =
            ProductGenerator { protocol, features, modules, parts: None, last_character, has_odd_spellings };
        Ok(Self { suite, subject, generator })
    }

    pub fn no_hits(&self) -> ProductHits {
        ProductHits::new(&self.generator)
    }

    /// Asks all that can be asked without shrinking. This runs in parallel, and `known` only saves time later.
    pub fn run(&self, seed: u64, known: &[CampaignFailure]) -> Result<Option<ProductRun>, CampaignStop> {
        let mut trials = TrialCache::default();
        for draw in 0..DRAWS_PER_RUN {
            let product = self.generator.generate(&mut Unstructured::new(&seed_bytes(seed ^ draw << 56)));
            let Ok(input) = self.input(product.to_part21()) else { continue };
            if input.features.iter().any(|feature| self.generator.features.contains(feature)) {
                trials.insert(self.ask(input)?);
                let mut run = ProductRun { seed, triggers: ProductTrigger::all_of(&product), product, trials };
                self.explain(&mut run, known, &[])?;
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// Counts the run's own answer. Its failures are left to [`Self::record_failures`].
    pub fn record_hits(&self, run: &ProductRun, record: &mut CampaignRecord) {
        if let Some(trial) = run.trials.get(&run.product.to_part21()) {
            record_trial(&trial, Some(run.seed), record);
        }
        record.products.iter_mut().for_each(|hits| hits.add_triggers(&run.triggers));
    }

    /// Tests with a saved file. It is not shrunk, and all that it shows is one failure. `Err` says why it is skipped.
    pub fn replay(&self, file: &[u8], record: &mut CampaignRecord) -> Result<Result<(), String>, CampaignStop> {
        let text = crate::part21::read(file.to_vec()).map(|document| document.text().to_owned());
        let input = match text.map_err(|error| error.to_string()).and_then(|text| self.input(text)) {
            Ok(input) if input.features.iter().any(|feature| self.generator.features.contains(feature)) => input,
            Ok(_) => return Ok(Err("it has none of the tested features".to_owned())),
            Err(reason) => return Ok(Err(reason)),
        };
        let trial = self.ask(input)?;
        record_trial(&trial, None, record);
        if let Some(failure) = trial.as_replayed_failure() {
            record.add_failure(failure);
        }
        Ok(Ok(()))
    }
}

fn record_trial(trial: &ProductTrial, seed: Option<u64>, record: &mut CampaignRecord) {
    *record.checks.entry(trial::DEMAND.to_owned()).or_default() += 1;
    record.products.iter_mut().for_each(|hits| hits.add_trial(trial));
    // What a failure keeps from being checked is no news.
    if trial.symptoms.is_empty() {
        let mut doubts: Vec<_> = trial.tests().filter(|(_, it)| it.verdict == Verdict::Inconclusive).collect();
        doubts.dedup_by_key(|(_, judgement)| judgement.cause());
        doubts.into_iter().for_each(|(_, judgement)| record.inconclusive.add(judgement.cause(), seed));
    }
}
