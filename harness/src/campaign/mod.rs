//! Fuzz campaigns: tests an implementation with generated files, and reports one shrunk failure for each cause.
//! [`Campaign::execute`] is the entry point.
//!
//! One run is one generated input. It depends only on its seed, and runs are recorded in order, so the number of
//! threads changes no result.

mod coverage;
mod failure;
mod oracles;
mod products;
mod readings;
mod record;
mod targets;
#[cfg(test)]
mod tests;
mod triage;

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::{Duration, Instant};

use rayon::prelude::*;

pub(crate) use coverage::ReachedAndMissed;
pub(crate) use failure::CampaignFailure;
pub(crate) use oracles::ImplementationUnderTest;
pub(crate) use products::{ProductHits, ProductSelection};
pub(crate) use record::{CAMPAIGN_FORMAT, CampaignRecord};

use crate::adapter::{Answer, Capability, Outcome, interrupt};
use crate::generate::seeds;
use crate::judge::Verdict;
use crate::run::{ImplementationRecord, RunError, check_claims};
use crate::suite::{Case, Suite};
use coverage::TargetCoverage;
use oracles::{CampaignStop, Observation, Oracles, PlainForm};
use products::{ProductRun, ProductTests};
use record::SkippedFile;
use targets::FuzzTarget;

/// How many runs each thread is given at a time.
const RUNS_PER_THREAD: usize = 4;
/// How long after the end of its time a campaign may still be shrinking.
const SHRINKING_GRACE: Duration = Duration::from_secs(60);
/// How many inputs a run may generate in search of one that suits a claimed capability.
const DRAWS_PER_RUN: usize = 6;
/// How many inputs are tried in shrinking one failure. A timeout gets fewer, since each failing trial takes the whole
/// time limit.
const TRIALS: usize = 1_000;
const TRIALS_AFTER_A_TIMEOUT: usize = 120;

pub(crate) struct Campaign<'a> {
    oracles: Oracles<'a>,
    /// Empty if only `import-export` is tested.
    targets: Vec<FuzzTarget>,
    products: Option<ProductTests<'a>>,
}

/// Where a campaign starts, and when it ends: at whichever limit comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CampaignLimits {
    pub seed: u64,
    pub runs: Option<usize>,
    pub time: Option<Duration>,
    /// The number of distinct failures.
    pub failures: Option<usize>,
}

/// What a campaign tells its caller while it runs.
pub(crate) enum CampaignProgress<'a> {
    Ran(&'a CampaignRecord),
    /// `noun` says what is counted: instances or parts.
    Shrinking {
        cause: &'a str,
        left: usize,
        noun: &'static str,
    },
    Found(&'a CampaignRecord),
}

pub(crate) type ProgressObserver<'a> = dyn FnMut(CampaignProgress) + 'a;

/// What the oracles said of one generated input.
#[derive(Default)]
struct RunOutcome {
    observations: Vec<Observation>,
    /// What the input covered, with the index of its target.
    reach: Option<(usize, TargetCoverage)>,
    product: Option<ProductRun>,
}

#[derive(Default)]
struct ShrinkingLimits {
    deadline: Option<Instant>,
    failures: Option<usize>,
}

impl<'a> Campaign<'a> {
    /// If `capabilities` is empty, all those that the first implementation claims are tested.
    pub(crate) fn new(
        suite: &'a Suite,
        first: ImplementationUnderTest<'a>,
        second: Option<ImplementationUnderTest<'a>>,
        capabilities: &[Capability],
        selection: ProductSelection,
    ) -> Result<Self, RunError> {
        let chosen = BTreeSet::from_iter(capabilities.iter().copied());
        check_claims(suite, &first.claims, &chosen)?;
        let mut capabilities = if chosen.is_empty() { first.claims.capabilities.clone() } else { chosen };
        let products = capabilities
            .remove(&Capability::ImportExport)
            .then(|| {
                ProductTests::new(
                    suite,
                    ImplementationUnderTest::claiming(first.implementation, first.claims.clone()),
                    selection,
                )
            })
            .transpose()?;
        if capabilities.is_empty() && second.is_some() {
            return Err(RunError::new(
                "under `import-export` each output is compared with its input, so a second implementation adds nothing",
            ));
        }
        if let Some(second) = second.as_ref().filter(|it| it.claims.capabilities.is_disjoint(&capabilities)) {
            let product = &second.claims.product;
            return Err(RunError::new(format!("{product} claims none of the capabilities that are tested")));
        }
        let targets =
            if capabilities.is_empty() { Vec::new() } else { FuzzTarget::all(suite, &first.claims, &capabilities)? };
        Ok(Self { oracles: Oracles::new(suite, first, second, capabilities), targets, products })
    }

    /// Runs the campaign. After Ctrl-C it returns what was found until then.
    pub(crate) fn execute(
        &self,
        subject: ImplementationRecord,
        limits: CampaignLimits,
        observer: &mut ProgressObserver,
    ) -> Result<CampaignRecord, RunError> {
        let deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
        let is_over = || interrupt::requested() || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let shrinking = ShrinkingLimits {
            deadline: deadline.and_then(|deadline| deadline.checked_add(SHRINKING_GRACE)),
            failures: limits.failures,
        };
        let mut record = self.new_record(subject, limits.seed);
        let mut coverages = vec![TargetCoverage::default(); self.targets.len()];
        let mut seeds = seeds(limits.seed).take(limits.runs.unwrap_or(usize::MAX)).peekable();
        let mut perform = || {
            while seeds.peek().is_some() && !is_over() {
                let batch: Vec<u64> = seeds.by_ref().take(RUNS_PER_THREAD * rayon::current_num_threads()).collect();
                let attempt = |&seed: &u64| (!is_over()).then(|| self.run_seed(seed, &record.failures));
                let attempts: Vec<_> = batch.par_iter().with_max_len(1).map(attempt).collect();
                let mut halt = None;
                for (seed, attempt) in batch.into_iter().zip(attempts) {
                    match attempt {
                        Some(Ok(mut outcome)) => {
                            outcome.reach.take().into_iter().for_each(|(target, reach)| coverages[target].add(reach));
                            self.record_run(seed, outcome, &shrinking, &mut record, observer)?;
                            if shrinking.has_enough_failures(&record) {
                                return Ok(());
                            }
                        }
                        Some(Err(cause)) => halt = Some(cause),
                        None => {}
                    }
                }
                halt.map_or(Ok(()), Err)?;
            }
            Ok(())
        };
        let ending = perform();
        record.reached = self.targets.iter().zip(&coverages).map(|(target, reach)| reach.record(target)).collect();
        finish(record, ending)
    }

    /// Tests with saved inputs instead of generated ones. Each file comes with its name.
    pub(crate) fn replay(
        &self,
        subject: ImplementationRecord,
        files: &[(String, Vec<u8>)],
        observer: &mut ProgressObserver,
    ) -> Result<CampaignRecord, RunError> {
        let case =
            |(name, bytes): &(String, Vec<u8>)| match targets::case_of_file(self.oracles.suite, &self.targets, bytes) {
                Ok(case) => Ok(Some(case)),
                // A file of any schema may hold a product.
                Err(_) if self.products.is_some() => Ok(None),
                Err(cause) => Err(RunError::new(format!("{name}: {cause}"))),
            };
        let cases: Vec<Option<Case>> = files.iter().map(case).collect::<Result<_, _>>()?;
        let mut record = self.new_record(subject, 0);
        let ending = files.iter().zip(cases).try_for_each(|((name, bytes), case)| {
            if let Some(reason) = self.replay_file(bytes, case, &mut record, observer)? {
                record.runs_without_input += 1;
                record.skipped.push(SkippedFile { file: name.clone(), reason });
            }
            record.runs += 1;
            observer(CampaignProgress::Ran(&record));
            Ok(())
        });
        finish(record, ending)
    }

    fn new_record(&self, subject: ImplementationRecord, seed: u64) -> CampaignRecord {
        let mut record = CampaignRecord::new(subject, seed);
        record.products = self.products.as_ref().map(ProductTests::no_hits);
        record
    }

    /// Returns the reason if no capability can be tested with the file.
    fn replay_file(
        &self,
        bytes: &[u8],
        case: Option<Case>,
        record: &mut CampaignRecord,
        observer: &mut ProgressObserver,
    ) -> Result<Option<String>, CampaignStop> {
        let mut results = Vec::new();
        if let Some(case) = case {
            let observations = self.oracles.apply_all(case.clone(), PlainForm::Compare)?;
            results.push(if observations.is_empty() { Err(self.oracles.reason_to_skip(&case)) } else { Ok(()) });
            self.record_observations(None, observations, &ShrinkingLimits::default(), record, observer);
        }
        if let Some(products) = &self.products {
            results.push(products.replay(bytes, record)?);
        }
        let reasons: Option<Vec<String>> = results.into_iter().map(Result::err).collect();
        Ok(reasons.map(|reasons| reasons.join("; ")))
    }

    fn run_seed(&self, seed: u64, known: &[CampaignFailure]) -> Result<RunOutcome, CampaignStop> {
        let product = self.products.as_ref().map(|products| products.run(seed, known)).transpose()?.flatten();
        for draw in 0..DRAWS_PER_RUN {
            let Some(input) = targets::draw(&self.targets, seed, draw) else { continue };
            let target = &self.targets[input.target];
            let Some(case) = target.case(self.oracles.suite, &input.file) else { continue };
            let observations = self.oracles.apply_all(case, input.plain_form)?;
            if !observations.is_empty() {
                let reach = Some((input.target, TargetCoverage::of(target, &input.file)));
                return Ok(RunOutcome { observations, reach, product });
            }
        }
        Ok(RunOutcome { product, ..RunOutcome::default() })
    }

    fn record_run(
        &self,
        seed: u64,
        outcome: RunOutcome,
        limits: &ShrinkingLimits,
        record: &mut CampaignRecord,
        observer: &mut ProgressObserver,
    ) -> Result<(), CampaignStop> {
        record.runs += 1;
        record.runs_without_input += usize::from(outcome.observations.is_empty() && outcome.product.is_none());
        self.record_observations(Some(seed), outcome.observations, limits, record, observer);
        if let (Some(products), Some(mut run)) = (&self.products, outcome.product) {
            products.record_hits(&run, record);
            products.record_failures(&mut run, limits, record, observer)?;
        }
        observer(CampaignProgress::Ran(record));
        Ok(())
    }

    fn record_observations(
        &self,
        seed: Option<u64>,
        observations: Vec<Observation>,
        limits: &ShrinkingLimits,
        record: &mut CampaignRecord,
        observer: &mut ProgressObserver,
    ) {
        for observation in observations {
            *record.checks.entry(observation.description().to_owned()).or_default() += 1;
            match observation.judgement.verdict {
                Verdict::Fail => triage::record_failure(&self.oracles, observation, seed, limits, record, observer),
                Verdict::Inconclusive => record.inconclusive.add(observation.judgement.cause(), seed),
                Verdict::NotApplicable => record.excused.add(observation.judgement.cause(), seed),
                Verdict::Pass => {}
            }
        }
    }
}

impl ShrinkingLimits {
    fn is_late(&self) -> bool {
        interrupt::requested() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn has_enough_failures(&self, record: &CampaignRecord) -> bool {
        self.failures.is_some_and(|most| record.failures.len() >= most)
    }

    fn trials_after(&self, answer: &Answer) -> Range<usize> {
        0..if answer.outcome == Outcome::TimedOut { TRIALS_AFTER_A_TIMEOUT } else { TRIALS }
    }
}

/// If the command can no longer be started in the middle of a campaign, the failures found so far are still reported.
fn finish(mut record: CampaignRecord, ending: Result<(), CampaignStop>) -> Result<CampaignRecord, RunError> {
    match ending {
        Err(CampaignStop::CannotStart(message)) if record.failures.is_empty() => return Err(RunError::new(message)),
        Err(CampaignStop::CannotStart(message)) => record.inconclusive.add(&message, None),
        Err(CampaignStop::Interrupted) => record.interrupted = true,
        Ok(()) => record.interrupted = interrupt::requested(),
    }
    Ok(record)
}
