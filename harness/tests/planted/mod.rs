//! How good is the suite? Implementations with one planted fault each must fail it, and harmless ones must pass.
//!
//! These tests edit files with private types, so `lib.rs` compiles them as unit tests.
//! `cargo test --lib planted -- --nocapture` prints the shares that `docs/internals/testing.md` gives.

mod derived;
pub(crate) mod edits;
mod harmless;
mod mappers;
mod product_edits;
mod products;
mod translators;
mod validators;

use std::sync::LazyLock;

use rayon::prelude::*;

use crate::adapter::{Answer, Capability, Claims, Input, ask, forward_capabilities_to_answer};
use crate::judge::{Judge, Judgement, Verdict};
use crate::part21::draft::Draft;
use crate::suite::{Case, Level, Sources, Suite};

static SUITE: LazyLock<Suite> = LazyLock::new(|| Suite::load(Sources::default()).unwrap());

/// An implementation of one capability.
pub(crate) struct PlantedImplementation {
    /// If the name starts with a part number and a colon, the implementation is tried on that module alone.
    name: String,
    capability: Capability,
    claims: Claims,
    behaviour: Box<dyn Fn(&Input) -> Answer + Send + Sync>,
}

forward_capabilities_to_answer!(PlantedImplementation);

impl PlantedImplementation {
    fn new(name: &str, capability: Capability, behaviour: impl Fn(&Input) -> Answer + Send + Sync + 'static) -> Self {
        let claims = Claims::new(name, "").levels(Level::BOTH).capabilities([capability]);
        Self { name: name.to_owned(), capability, claims, behaviour: Box::new(behaviour) }
    }

    fn translator(name: &str, edit: impl Fn(&mut Draft) + Send + Sync + 'static) -> Self {
        Self::new(name, Capability::RoundTrip, move |input| {
            let mut draft = edits::draft(input);
            edit(&mut draft);
            Answer::written(draft.write())
        })
    }

    fn answer(&self, _: Capability, input: &Input) -> Answer {
        (self.behaviour)(input)
    }

    /// Each case that suits the capability, with its judgement. Cases are judged lazily.
    fn judgements<'a>(&'a self, suite: &'a Suite) -> impl Iterator<Item = (&'a Case, Judgement)> {
        let module = self.name.split_once(':').map(|(part, _)| part);
        let cases = suite.cases().filter(move |case| module.is_none_or(|part| part == case.module));
        cases.filter(|case| crate::judge::suits(case, self.capability)).map(move |case| {
            let answer = ask(self, self.capability, &Input::of(case));
            (case, Judge::new(suite, &self.claims).judge(case, self.capability, &answer))
        })
    }

    /// Only a fault that is meant to crash may be caught by crashing; any other crash is a slip in the fault's code.
    pub(crate) fn is_caught_by(&self, suite: &Suite) -> bool {
        let failure = self.judgements(suite).find(|(_, judgement)| judgement.verdict == Verdict::Fail);
        failure
            .is_some_and(|(_, judgement)| judgement.cause().starts_with("crashed") == self.name.starts_with("crashes"))
    }
}

fn assert_all_caught(kind: &str, faults: &[PlantedImplementation]) {
    let missed: Vec<&str> =
        faults.par_iter().filter(|fault| !fault.is_caught_by(&SUITE)).map(|fault| &*fault.name).collect();
    println!("{kind}: caught {} of {}", faults.len() - missed.len(), faults.len());
    assert!(!faults.is_empty() && missed.is_empty(), "no case catches: {missed:#?}");
}

#[test]
fn faulty_readers_and_translators_are_caught() {
    assert_all_caught("readers and translators", &translators::all());
}

#[test]
fn faulty_mappers_are_caught() {
    assert_all_caught("mappers", &mappers::all());
}

#[test]
fn faulty_validators_are_caught() {
    assert_all_caught("validators", &validators::faulty());
}

#[test]
fn validators_that_skip_one_constraint_are_caught() {
    assert_all_caught("validators that skip a constraint", &validators::skipping_one_constraint());
}

#[test]
fn harmless_implementations_pass() {
    let alarm = |harmless: &PlantedImplementation| {
        let (case, judgement) =
            harmless.judgements(&SUITE).find(|(_, judgement)| judgement.verdict != Verdict::Pass)?;
        Some(format!("{}: {}: {}", harmless.name, case.id, judgement.reason))
    };
    assert_eq!(harmless::all().par_iter().filter_map(alarm).collect::<Vec<_>>(), [""; 0]);
}
