//! The words of a diagram, and how much room they take.

use crate::judge::Verdict;
use crate::text::printable;

pub(crate) const HOW_TO_READ: &str = "A solid box is an entity, a dashed one a type, and one with a rounded box inside \
    comes from another schema. A line is read towards its circle: a thick one leads to a subtype, a thin one to an \
    attribute's type or a member of a SELECT, and a dashed one to the type of an optional attribute.";

pub(super) const FONT_SIZE: i32 = 12;
pub(super) const LINE_HEIGHT: i32 = 15;

/// The width of a monospaced character in tenths of a pixel. Common fonts take at most 0.602 of their size.
const COLUMN_WIDTH: usize = 73;

/// Breaks text into lines of at most `limit` columns, between the words of a name where it can.
pub(super) fn wrap(text: &str, limit: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in words(&printable(paragraph), limit) {
            if !line.is_empty() && columns(&line) + columns(word.trim_end()) > limit {
                lines.push(std::mem::take(&mut line));
            }
            line += &word;
        }
        lines.push(line);
    }
    lines
}

/// Splits text at its spaces. A word that is too long is split after each `_` and `.`, and before a capital.
fn words(text: &str, limit: usize) -> Vec<String> {
    let mut words = Vec::new();
    for word in text.split_inclusive(' ') {
        // A mark such as `(ABS) ` shares its line with the start of the name.
        let follows_mark = words.last().is_some_and(|last: &String| last.ends_with(") "));
        if columns(word.trim_end()) + if follows_mark { "(ABS) ".len() } else { 0 } <= limit {
            words.push(word.to_owned());
            continue;
        }
        let mut piece = String::new();
        for character in word.chars() {
            let starts_word =
                piece.ends_with(['_', '.']) || (character.is_uppercase() && piece.ends_with(char::is_lowercase));
            if starts_word || columns(&piece) >= limit {
                words.push(std::mem::take(&mut piece));
            }
            piece.push(character);
        }
        words.push(piece);
    }
    words
}

pub(super) fn width_of(lines: &[String]) -> i32 {
    lines.iter().map(|line| (columns(line.trim_end()) * COLUMN_WIDTH).div_ceil(10) as i32).max().unwrap_or(0)
}

pub(super) fn height_of(lines: &[String]) -> i32 {
    lines.len() as i32 * LINE_HEIGHT
}

/// How many columns fit into a width.
pub(super) fn columns_in(width: i32) -> usize {
    width as usize * 10 / COLUMN_WIDTH
}

/// A character outside Latin-1 may come from a font that is twice as wide.
fn columns(text: &str) -> usize {
    text.chars().map(|character| if character <= '\u{ff}' { 1 } else { 2 }).sum()
}

/// The sign that tells a verdict without its colour.
pub(crate) fn verdict_sign(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "✓",
        Verdict::Fail => "✗",
        Verdict::Inconclusive => "?",
        Verdict::NotApplicable => "○",
    }
}

/// The worst verdict on some test purposes, and their counts in words. A purpose without a verdict is untested.
pub(super) fn outcome_of(purposes: &[usize], verdicts: &[Verdict]) -> (Verdict, String) {
    let found = || purposes.iter().map(|&at| verdicts.get(at).copied().unwrap_or(Verdict::NotApplicable));
    let worst = found().max().unwrap_or(Verdict::NotApplicable);
    if worst == Verdict::NotApplicable {
        return (worst, format!("{} untested", verdict_sign(worst)));
    }
    let words = [
        (Verdict::Fail, "failed"),
        (Verdict::Inconclusive, "inconclusive"),
        (Verdict::Pass, "passed"),
        (Verdict::NotApplicable, "untested"),
    ];
    let counts = words.map(|(verdict, word)| (found().filter(|&it| it == verdict).count(), word));
    // A number stays on the line of its word.
    let counts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count}\u{a0}{word}"));
    (worst, format!("{} {}", verdict_sign(worst), Vec::from_iter(counts).join(", ")))
}
