//! Checks the figures in reports that another build wrote, without relying on their design.

use std::path::Path;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::report::folder::{REPORTS, RESULTS};
use crate::run::{RunResults, Summary};

/// The words after each of the four counts, in the sentences with which releases have summed up a run.
const SUMMARY_PHRASES: [[&str; 4]; 2] = [
    [" tests passed, ", " failed, ", " were inconclusive and ", " not applicable"],
    [" passed, ", " failed, ", " inconclusive, ", " not applicable"],
];

/// A report whose design states its counts in other words is not checked.
pub(super) fn discrepancies(folder: &Path, results: &RunResults) -> Vec<String> {
    let summary = results.summary;
    let discrepancy = |name: &str| {
        let Ok(text) = std::fs::read_to_string(folder.join(name)) else {
            return Some(format!("{name} is missing from the folder, or is not text"));
        };
        let agrees = match name {
            "junit.xml" => junit_counts(&text) == Some(summary),
            "badge.svg" => numbers_in(&text, &["/", " passed"]).all(|it| it == [summary.pass, summary.applicable()]),
            _ => {
                let counts = [summary.pass, summary.fail, summary.inconclusive, summary.not_applicable];
                let stated: Vec<_> = SUMMARY_PHRASES.iter().flat_map(|words| numbers_in(&text, words)).collect();
                stated.is_empty() || stated.iter().any(|it| *it == counts)
            }
        };
        (!agrees).then(|| format!("{name} does not count the verdicts of {RESULTS}"))
    };
    REPORTS.into_iter().filter_map(discrepancy).collect()
}

fn junit_counts(xml: &str) -> Option<Summary> {
    let (mut reader, mut counts, mut tests) = (Reader::from_str(xml), Summary::default(), 0_usize);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => match element.name().as_ref() {
                b"testcase" => tests += 1,
                b"failure" => counts.fail += 1,
                b"error" => counts.inconclusive += 1,
                b"skipped" => counts.not_applicable += 1,
                _ => {}
            },
            Event::Eof => break,
            _ => {}
        }
    }
    Some(Summary { pass: tests.checked_sub(counts.applicable() + counts.not_applicable)?, ..counts })
}

/// The numbers of each phrase in which a number comes before each of `words`.
fn numbers_in<'a>(text: &'a str, words: &'a [&str]) -> impl Iterator<Item = Vec<usize>> {
    let is_digit = |character: char| character.is_ascii_digit();
    text.match_indices(words[0]).filter_map(move |(at, _)| {
        let mut rest = &text[text[..at].trim_end_matches(is_digit).len()..];
        let next_number = |word: &&str| {
            let (digits, after) = rest.split_at(rest.len() - rest.trim_start_matches(is_digit).len());
            rest = after.strip_prefix(word)?;
            digits.parse().ok()
        };
        words.iter().map(next_number).collect()
    })
}
