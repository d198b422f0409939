//! Numbered lines of an input or an output, with those that matter marked.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::text::shortened;

/// A file of up to this many lines is shown whole. Of a longer one, the page shows what surrounds the marked lines, or
/// else its start and its end. The result folder has the whole file.
const SHORT_FILE: usize = 60;
const AROUND_A_MARK: usize = 4;
const FIRST_LINES: usize = 12;
const LAST_LINES: usize = 28;
const SHOWN_COLUMNS: usize = 240;

#[derive(Serialize)]
pub(super) struct FileExcerpt {
    lines: Vec<ExcerptLine>,
}

#[derive(Serialize)]
struct ExcerptLine {
    text: String,
    is_marked: bool,
}

impl FileExcerpt {
    /// Lines count from 1.
    pub(super) fn of(file: &[u8], marked: &BTreeSet<usize>) -> Self {
        let text = String::from_utf8_lossy(file);
        let count = text.lines().count();
        let is_shown = |number: usize| match marked.is_empty() {
            _ if count <= SHORT_FILE => true,
            true => number <= FIRST_LINES || number + LAST_LINES > count,
            false => marked.range(number.saturating_sub(AROUND_A_MARK)..=number + AROUND_A_MARK).next().is_some(),
        };
        let (mut lines, width) = (Vec::new(), count.to_string().len());
        for (line, number) in text.lines().zip(1..) {
            if is_shown(number) {
                let text = format!("{number:width$}  {}", shortened(line, SHOWN_COLUMNS));
                lines.push(ExcerptLine { text, is_marked: marked.contains(&number) });
            } else if number == 1 || is_shown(number - 1) {
                lines.push(ExcerptLine { text: "…".to_owned(), is_marked: false });
            }
        }
        Self { lines }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_file_is_cut_to_what_surrounds_its_mark() {
        let file: String = (1..=100).map(|number| format!("line {number}\n")).collect();
        let excerpt = FileExcerpt::of(file.as_bytes(), &[50].into());
        let texts: Vec<_> = excerpt.lines.iter().map(|line| line.text.as_str()).collect();
        assert_eq!((texts.len(), texts[0], texts[1], texts[10]), (11, "…", " 46  line 46", "…"));
        assert_eq!(excerpt.lines.iter().position(|line| line.is_marked), Some(5));
    }
}
