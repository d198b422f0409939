//! The account of one test as plain text, for the terminal, `cargo test` and JUnit.

use std::fmt::Write;

use crate::run::CaseResult;
use crate::text::{printable, printable_lines};

/// How many lines of a diff, of the differences and of the places are shown. `results.json` has the rest.
const DIFF_LINES: usize = 60;
const DIFFERENCES: usize = 20;
const PLACES: usize = 3;

/// What is known of a case that did not pass, the worst first.
pub(crate) fn describe(case: &CaseResult) -> String {
    let judgement = &case.judgement;
    let mut text = format!("{}\n", printable(&judgement.reason));
    let mut labelled = |label: &str, lines: &str| {
        if !lines.is_empty() {
            let _ = writeln!(text, "{label}: {}", printable_lines(lines).replace('\n', "\n  | "));
        }
    };
    labelled("regression", case.regression.as_deref().unwrap_or_default());
    let citation = if case.citation.is_empty() { &case.clause } else { &case.citation };
    labelled(&format!("purpose ({})", printable(citation)), &case.purpose);
    // A diff shows both sides already.
    if judgement.diff.is_empty() {
        labelled("expected", &judgement.expected);
        labelled("came back", &judgement.actual);
    }
    for place in judgement.places.iter().take(PLACES) {
        labelled(&format!("input line {}", place.line), &place.text);
    }
    // A single difference is the reason itself.
    let differences = if judgement.differences.len() > 1 { judgement.differences.join("\n") } else { String::new() };
    // What a translator printed helps with a crash or a refusal, and not with a change to the product.
    let is_change_of_product = case.feature.is_some() && !judgement.differences.is_empty();
    let log = if is_change_of_product { "" } else { case.answer.as_ref().map_or("", |answer| &answer.log) };
    write_block(&mut text, "differences", &differences, DIFFERENCES);
    write_block(&mut text, "difference (- expected, + written)", &judgement.diff, DIFF_LINES);
    write_block(&mut text, "it printed", log, usize::MAX);
    for remark in &judgement.remarks {
        let _ = writeln!(text, "remark: {}", printable(remark));
    }
    text
}

fn write_block(text: &mut String, heading: &str, block: &str, limit: usize) {
    if block.is_empty() {
        return;
    }
    let _ = writeln!(text, "{heading}:");
    let mut lines = block.lines();
    for line in lines.by_ref().take(limit) {
        let _ = writeln!(text, "  | {}", printable_lines(line));
    }
    if let left_out @ 1.. = lines.count() {
        let _ = writeln!(text, "  | … and {left_out} more lines, which results.json holds");
    }
}
