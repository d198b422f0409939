//! This crate's own reader, writer, validator and mapper, as an implementation under test.

use std::sync::Arc;

use super::{Answer, Capability, Claims, Engine, Examined, Implementation, Input};
use crate::population::Population;
use crate::suite::Level;
use crate::validate::Finding;

/// stepconform's own implementation of the bundled modules. It claims every capability at both levels.
///
/// ```
/// use stepconform::{BuiltIn, Harness};
///
/// assert_eq!(Harness::new(BuiltIn::new()).module("1602").run()?.fail, 0);
/// # Ok::<(), stepconform::RunError>(())
/// ```
#[derive(Clone, Default)]
pub struct BuiltIn {
    engine: Arc<Engine>,
}

impl BuiltIn {
    /// Knows the bundled modules.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn on(engine: Arc<Engine>) -> Self {
        Self { engine }
    }

    /// The input's population if it conforms, or else the answer that says why not.
    fn conforming(&self, input: &Input) -> Result<Population, Answer> {
        let examined = self.engine.examine(input.module(), input.schema(), input.bytes());
        let Examined { validation, population } = examined.map_err(Answer::undecided)?;
        if let Some(first) = validation.findings.first() {
            return Err(
                Answer::rejected(&first.message).with_constraints(validation.findings.iter().map(Finding::name))
            );
        }
        validation.unevaluated.first().map_or(Ok(population), |unevaluated| Err(Answer::undecided(&unevaluated.reason)))
    }

    fn answer_with(&self, input: &Input, answer: impl FnOnce(Population) -> Answer) -> Answer {
        self.conforming(input).map_or_else(|refusal| refusal, answer)
    }
}

impl Implementation for BuiltIn {
    fn claims(&self) -> Claims {
        Claims::new("stepconform (built in)", env!("CARGO_PKG_VERSION"))
            .levels(Level::BOTH)
            .capabilities([Capability::Read, Capability::RoundTrip, Capability::Validate])
            .part21_edition(3)
            .tolerance(0.0)
            .names_every_constraint()
    }

    fn read(&self, input: &Input) -> Answer {
        self.validate(input)
    }

    fn round_trip(&self, input: &Input) -> Answer {
        self.answer_with(input, |population| Answer::written(population.to_draft().write()))
    }

    fn validate(&self, input: &Input) -> Answer {
        self.answer_with(input, |_| Answer::accepted())
    }
}
