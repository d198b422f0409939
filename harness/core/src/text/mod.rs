//! Helpers for text that comes from files or other programs: finding lines, and making it safe to print.

mod lines;

use std::borrow::Cow;

pub(crate) use lines::Lines;

/// The text with LF in place of each CRLF. Git gives Windows the one and other systems the other, and a schema or a
/// case must mean the same on all of them.
pub fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n") } else { text }
}

/// The text as one line, with each control character written as an escape such as `\n` or `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    escape(text, is_unprintable)
}

/// Like [`printable`], but keeps line feeds and tabs.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    escape(text, |character| is_unprintable(character) && !matches!(character, '\n' | '\t'))
}

/// At most `limit` characters of the text, and an ellipsis if there were more.
pub fn shortened(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let (length, limit) = (word.chars().count(), (word.len() / 3).max(1));
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= limit)
        .map(|candidate| (strsim::damerau_levenshtein(&word, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= limit)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Matches control characters, line separators, the marks that reorder text, and two characters that XML forbids.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

fn escape(text: &str, must_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.chars().any(&must_escape) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if must_escape(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_escaped_and_letters_are_not() {
        assert_eq!(printable("é\u{1b}[2J\r\n\u{9b}\u{202e}"), r"é\u{1b}[2J\r\n\u{9b}\u{202e}");
        assert_eq!(printable_lines("a\n\tb\0"), "a\n\tb\\u{0}");
    }

    #[test]
    fn shortening_counts_characters() {
        assert_eq!(shortened("жжж", 2), "жж…");
        assert_eq!(shortened("жж", 2), "жж");
    }

    #[test]
    fn only_a_close_word_is_suggested() {
        assert_eq!(nearest("Modlues", ["levels", "modules"]), Some("modules"));
        assert_eq!(nearest("colour", ["levels", "modules"]), None);
    }
}
