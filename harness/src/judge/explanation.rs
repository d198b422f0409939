//! Completes the account of a test that did not pass: what was expected, what came back, and the place in the input.

use rustc_hash::FxHashMap;

use super::{InputPlace, Judgement, REFUSED, Verdict};
use crate::adapter::{Answer, Capability, Outcome};
use crate::part21::{self, Document};
use crate::product::Feature;
use crate::suite::Case;
use crate::text::shortened;

/// How many places one test stores, and how many characters of each.
const STORED_PLACES: usize = 1000;
const PLACE_COLUMNS: usize = 200;

/// Fills in what the judge had nothing more exact to say about. `tests` are those that share `answer`.
pub(crate) fn explain<'a>(
    case: &Case,
    capability: Capability,
    input: &[u8],
    answer: &Answer,
    tests: impl IntoIterator<Item = (Option<Feature>, &'a mut Judgement)>,
) {
    let mut document = None;
    for (feature, judgement) in tests {
        if !matches!(judgement.verdict, Verdict::Fail | Verdict::Inconclusive) {
            continue;
        }
        if judgement.expected.is_empty() {
            judgement.expected = expected(case, capability, feature);
        }
        if judgement.actual.is_empty() {
            judgement.actual = actual(capability, answer, judgement);
        }
        if judgement.symptoms.is_empty() && answer.outcome == Outcome::Rejected {
            judgement.symptoms.add(REFUSED, "");
        }
        if judgement.places.is_empty()
            && let Ok(document) = document.get_or_insert_with(|| part21::read(input.to_vec()))
        {
            judgement.places = match answer.outcome {
                Outcome::Rejected | Outcome::Crashed | Outcome::Undecided => places_named_by(answer, document),
                _ => places_of(&judgement.instances, document),
            };
        }
    }
}

fn expected(case: &Case, capability: Capability, feature: Option<Feature>) -> String {
    match capability {
        _ if !case.is_conforming() => format!("A rejection, because the file breaks {}.", case.violates.join(", ")),
        Capability::Read | Capability::Validate => "Acceptance, because the file conforms.".into(),
        Capability::RoundTrip => "A conforming file that means the same as the input.".into(),
        Capability::ToArm => "A conforming ARM file that means the same as the input.".into(),
        Capability::ToMim => "A conforming MIM file that means the same as the input.".into(),
        Capability::ImportExport => {
            format!("An output with the same {} as the input.", feature.map_or("product", Feature::name))
        }
    }
}

fn actual(capability: Capability, answer: &Answer, judgement: &Judgement) -> String {
    let mut text = match answer.outcome {
        Outcome::Accepted if answer.output.as_ref().is_some_and(|output| !output.trim_ascii().is_empty()) => {
            return format!("An output, but {}", judgement.reason);
        }
        Outcome::Accepted if capability.has_output() => "Success, but no output".to_owned(),
        Outcome::Accepted => "Acceptance".to_owned(),
        Outcome::Rejected if answer.constraints.is_empty() => "A rejection".to_owned(),
        Outcome::Rejected => format!("A rejection that names {}", answer.constraints.join(", ")),
        Outcome::Undecided => "No decision".to_owned(),
        Outcome::Crashed => "A crash".to_owned(),
        Outcome::TimedOut => "A hang".to_owned(),
        Outcome::Flooded => "Too much output".to_owned(),
        Outcome::Garbled => "A reply that breaks the protocol".to_owned(),
        Outcome::NotRun | Outcome::CannotStart => "No answer".to_owned(),
    };
    // A command that is started for each input gives its reason only by printing it.
    match (answer.message.as_str(), answer.log.lines().next_back()) {
        ("", None) => text.push('.'),
        ("", Some(last_line)) => text += &format!(". It printed last: {last_line}"),
        (message, _) => text += &format!(": {message}"),
    }
    text
}

fn places_of(instances: &[u64], document: &Document) -> Vec<InputPlace> {
    let instances = &instances[..instances.len().min(STORED_PLACES)];
    let mut records: FxHashMap<u64, Option<usize>> = instances.iter().map(|&name| (name, None)).collect();
    for (index, record) in document.records().enumerate() {
        records.entry(record.name()).and_modify(|first| *first = first.or(Some(index)));
    }
    instances.iter().filter_map(|name| Some(place_of_record(records.remove(name)??, document))).collect()
}

fn place_of_record(index: usize, document: &Document) -> InputPlace {
    let record = document.record(index);
    let text = shortened(document.record_text(index), PLACE_COLUMNS).replace(['\r', '\n'], "");
    InputPlace { line: document.position(record.offset()).0, instance: Some(record.name()), text }
}

/// The line or the instance that the implementation's own message names.
fn places_named_by(answer: &Answer, document: &Document) -> Vec<InputPlace> {
    // What a crash prints is about the program: it numbers the lines of its source and the frames of its stack.
    let is_printed_reason = answer.message.is_empty() && answer.outcome == Outcome::Rejected;
    let message = if is_printed_reason { answer.log.lines().next_back().unwrap_or_default() } else { &answer.message };
    let message = message.to_lowercase();
    let number_after = |marker: &str| {
        let mut tails = message.split(marker).skip(1);
        tails.find_map(|tail| tail.split(|next: char| !next.is_ascii_digit()).next()?.parse::<u64>().ok())
    };
    let is_traceback = answer.outcome == Outcome::Crashed || message.contains("\", line ");
    let line = if is_traceback { None } else { number_after("line ").or_else(|| number_after(".stp:")) };
    match line.and_then(|line| place_of_line(usize::try_from(line).ok()?, document)) {
        Some(place) => vec![place],
        None => places_of(number_after("#").as_slice(), document),
    }
}

fn place_of_line(line: usize, document: &Document) -> Option<InputPlace> {
    if let Some(index) = document.records().position(|record| document.position(record.offset()).0 == line) {
        return Some(place_of_record(index, document));
    }
    let text = document.text().lines().nth(line.checked_sub(1)?)?;
    Some(InputPlace { line, instance: None, text: shortened(text, PLACE_COLUMNS).into_owned() })
}
