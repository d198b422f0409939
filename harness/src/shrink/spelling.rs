//! The passes that make the spelling plain, except where the failure needs it as it is.

use super::editable_file::EditableFile;
use super::search::Search;
use super::{Shrinker, lexical};

/// A longer statement is not taken apart, since each of its characters would cost a validation.
const STATEMENT_LIMIT: usize = 2_000;

impl Shrinker<'_> {
    pub(super) fn write_plainly(&mut self) {
        if !self.attempt_change(&self.best.with_minimal_header()) {
            self.attempt_change(&self.best.plain());
        }
    }

    /// Tries the candidate. Also returns true if it equals the best file so far.
    pub(super) fn attempt_change(&mut self, candidate: &EditableFile) -> bool {
        let text = candidate.text();
        text == self.best.text() || self.attempt_text(&text)
    }

    /// Writes each statement plainly. From a statement that must keep its spelling, removes as many characters as it
    /// can.
    pub(super) fn simplify_spelling(&mut self) {
        if self.best.text().contains('\r') {
            self.attempt_text(&self.best.text().replace("\r\n", "\n").replace('\r', "\n"));
        }
        let (text, plain) = (self.best.text(), self.best.with_minimal_header().text());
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
        unusual(&statements).into_iter().for_each(|position| self.shorten_statement(&mut statements, position));
    }

    fn shorten_statement(&mut self, statements: &mut Vec<String>, position: usize) {
        if position > 0 && !statements[position].starts_with('\n') {
            let mut candidate = statements.clone();
            candidate[position].insert(0, '\n');
            self.attempt_statements(statements, candidate);
        }
        let statement = statements[position].clone();
        // The line break before it is left, so that the file stays readable.
        let (start, rest) = statement.split_at(usize::from(statement.starts_with('\n')));
        let units: Vec<_> = lexical::units(rest).map(|(_, unit, is_in_string)| (unit, is_in_string)).collect();
        if units.len() > STATEMENT_LIMIT {
            return;
        }
        let is_record = units.contains(&("=", false));
        let pads_a_name = |at: usize| {
            units[..=at].iter().rfind(|it| **it != ("0", false)) == Some(&("#", false)) && units[at].0 == "0"
        };
        let removable: Vec<usize> =
            (0..units.len()).filter(|&at| pads_a_name(at) || is_removable(&units[at..], is_record)).collect();
        self.drop_items(&removable, &mut |shrinker, kept| {
            let is_kept = |at: &usize| removable.binary_search(at).is_err() || kept.binary_search(at).is_ok();
            let mut candidate = statements.clone();
            let kept = (0..units.len()).filter(is_kept).map(|at| units[at].0);
            candidate[position] = [start].into_iter().chain(kept).collect();
            shrinker.attempt_statements(statements, candidate)
        });
    }

    fn attempt_statements(&mut self, statements: &mut Vec<String>, candidate: Vec<String>) -> bool {
        let is_accepted = self.attempt_text(&candidate.concat());
        if is_accepted {
            *statements = candidate;
        }
        is_accepted
    }
}

/// Whether the first unit is a separator, or part of a string in a record. The strings of the header stay whole, since
/// they name the edition and the schema. No string loses its last letter, since an empty string is unusual too.
fn is_removable(units: &[(&str, bool)], is_record: bool) -> bool {
    match units {
        [("\r" | "\n" | r"\N\" | r"\F\", _), ..] | [(" " | "\t" | "+", false), ..] => true,
        [(unit, false), ..] => unit.starts_with("/*"),
        [(unit, true), ("'", false), ..] => is_record && unit.len() > 1,
        _ => is_record,
    }
}
