//! Shows what a failure needs, by removing each trigger from its smallest input.

use super::{ProductShrinker, ProductTrigger, ShrunkProduct};
use crate::shrink::TestResult;

impl ProductShrinker<'_> {
    pub(super) fn finish(mut self) -> ShrunkProduct {
        let (mut shown, mut undecided) = (Vec::new(), Vec::new());
        for trigger in ProductTrigger::all_of(&self.best) {
            if self.is_stopped {
                break;
            }
            match (self.test)(&trigger.removed_from(&self.best)) {
                TestResult::Reproduces => {}
                TestResult::DoesNotReproduce => shown.push(trigger),
                TestResult::Undecided => undecided.push(trigger),
                TestResult::Stop => self.is_stopped = true,
            }
        }
        // To remove an operator is to remove its mirror too, so only the mirror is then shown to be needed.
        let is_too_general = |position: usize, trigger: &ProductTrigger| {
            let without = trigger.removed_from(&self.best);
            shown[position + 1..].iter().any(|exact| exact.is_related_to(trigger) && !exact.is_in(&without))
        };
        let exact = shown.iter().enumerate().filter(|(position, trigger)| !is_too_general(*position, trigger));
        let needs = exact.map(|(_, trigger)| trigger.clone()).collect();
        ShrunkProduct { product: self.best, needs, undecided, is_minimal: !self.is_stopped }
    }
}
