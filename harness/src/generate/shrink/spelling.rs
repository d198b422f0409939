//! A plain spelling, but for what the failure needs.

use super::specimen::Specimen;
use super::{Shrinker, lexical};

/// A longer statement is not taken apart, since each of its characters would cost a validation.
const STATEMENT_LIMIT: usize = 2_000;

impl Shrinker<'_> {
    pub(super) fn write_plainly(&mut self) {
        if !self.attempt_change(&self.best.anonymous()) {
            self.attempt_change(&self.best.plain());
        }
    }

    /// Also true if the candidate is the best already.
    pub(super) fn attempt_change(&mut self, candidate: &Specimen) -> bool {
        let text = candidate.text();
        text == self.best.text() || self.attempt_text(&text)
    }

    /// Writes each statement plainly, and from those that must stay as they are, takes what it can.
    pub(super) fn simplify_spelling(&mut self) {
        let (text, plain) = (self.best.text(), self.best.anonymous().text());
        let plain = lexical::statements(&plain);
        let mut statements: Vec<String> = lexical::statements(&text).into_iter().map(str::to_owned).collect();
        let unusual = |statements: &[String]| -> Vec<usize> {
            (0..statements.len()).filter(|&at| !plain.contains(&&*statements[at])).collect()
        };
        if plain.len() == statements.len() {
            self.bisect(&unusual(&statements), &mut |shrinker, positions| {
                let mut candidate = statements.clone();
                positions.iter().for_each(|&at| plain[at].clone_into(&mut candidate[at]));
                shrinker.attempt_statements(&mut statements, candidate)
            });
        }
        for position in unusual(&statements) {
            let statement = statements[position].clone();
            // The line break before it is left, so that the file stays readable.
            let (start, rest) = statement.split_at(usize::from(statement.starts_with('\n')));
            let units: Vec<&str> = lexical::units(rest).map(|(_, unit, _)| unit).collect();
            if units.len() <= STATEMENT_LIMIT {
                let removable: Vec<usize> = (0..units.len()).filter(|&at| self.may_remove(units[at])).collect();
                self.thin(&removable, &mut |shrinker, kept| {
                    let is_kept = |at: &usize| removable.binary_search(at).is_err() || kept.binary_search(at).is_ok();
                    let mut candidate = statements.clone();
                    let kept = (0..units.len()).filter(is_kept).map(|at| units[at]);
                    candidate[position] = [start].into_iter().chain(kept).collect();
                    shrinker.attempt_statements(&mut statements, candidate)
                });
            }
        }
    }

    /// With no schema, nothing would tell that a keyword had lost a letter or a record a value.
    fn may_remove(&self, unit: &str) -> bool {
        self.knows_schema() || unit.len() > 1 || unit.trim_matches([' ', '\t', '\r', '\n', '+']).is_empty()
    }

    fn attempt_statements(&mut self, statements: &mut Vec<String>, candidate: Vec<String>) -> bool {
        let is_taken = self.attempt_text(&candidate.concat());
        if is_taken {
            *statements = candidate;
        }
        is_taken
    }
}
