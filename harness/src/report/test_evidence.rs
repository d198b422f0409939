//! What `report.html` shows of a test that failed or is inconclusive.

use std::collections::BTreeSet;

use serde::Serialize;

use super::address::encoded;
use super::excerpt::FileExcerpt;
use super::instance_diagram::InstanceDiagram;
use super::marked_tree::{MarkedRow, marked_rows};
use super::movement_drawing::MovementDrawing;
use super::test_list::TestLabel;
use crate::adapter::Capability;
use crate::compare::{Difference, Effect};
use crate::grouping::grouped;
use crate::judge::{InputPlace, Verdict};
use crate::part21;
use crate::product::Feature;
use crate::run::{CaseResult, RunWithFiles, StoredFile};
use crate::text::shortened;

/// How much of each kind of evidence is shown. `results.json` has all of it.
const DIFFERENCES: usize = 12;
const DIFF_LINES: usize = 60;
const LOG_LINES: usize = 30;
const PLACES: usize = 5;
const COLUMNS: usize = 400;
const TREE_ROWS: usize = 30;
const DRAWN_PARTS: usize = 40;

/// The tests of one case that went wrong in the same way.
#[derive(Serialize)]
pub(super) struct TestEvidence<'a> {
    id: &'a str,
    purpose: &'a str,
    citation: String,
    labels: Vec<TestLabel>,
    /// Each has one entry, or one for each test if they differ.
    expected: Vec<&'a str>,
    commands: Vec<&'a str>,
    reason: &'a str,
    actual: &'a str,
    is_known: bool,
    regression: Option<&'a str>,
    places: Vec<InputPlace>,
    more_places: usize,
    /// Whether the place is only where the input has what the failing inputs share.
    is_place_inferred: bool,
    differences: ShownLines,
    diff: ShownLines,
    log: ShownLines,
    input_link: Option<String>,
    output_link: Option<String>,
    pub(super) attachments: Option<TestAttachments>,
}

/// The evidence that takes much room.
#[derive(Serialize)]
pub(super) struct TestAttachments {
    input: Option<FileExcerpt>,
    output: Option<FileExcerpt>,
    instances: Option<InstanceDiagram>,
    trees: Vec<Vec<MarkedRow>>,
    drawing: Option<MovementDrawing>,
}

#[derive(Serialize)]
struct ShownLines {
    lines: Vec<String>,
    more: usize,
}

/// Joins the tests of a case that have the same reason, in the order of the first of each.
pub(super) fn tests_alike<'a>(tests: &[&'a CaseResult]) -> Vec<Vec<&'a CaseResult>> {
    grouped(tests.iter().copied(), |test| (&test.id, &test.judgement.reason))
}

impl<'a> TestEvidence<'a> {
    /// `suspect` is the instance that serves as the place if the judge found none.
    pub(super) fn of(run: &RunWithFiles, tests: &[&'a CaseResult], suspect: Option<u64>) -> Self {
        let (test, judgement) = (tests[0], &tests[0].judgement);
        let mut places: Vec<InputPlace> = judgement.places.iter().take(PLACES).cloned().collect();
        if places.is_empty() {
            // The results of release 0.1.0 store instances, and no places.
            let instance = judgement.instances.first().copied().or(suspect);
            places.extend(instance.and_then(|instance| place_of(read(run, test.input.as_ref())?, instance)));
        }
        let mut expected: Vec<&str> = tests.iter().map(|test| expected_of(test)).collect();
        expected.dedup();
        // What fails every feature of a case is repeated by the command of any one.
        let of_each_capability = tests.chunk_by(|left, right| left.capability == right.capability);
        let link = |file: &Option<StoredFile>| Some(format!("./{}", encoded(&file.as_ref()?.path)));
        let log = test.answer.as_ref().map_or("", |answer| answer.log.trim_matches('\n'));
        let earlier_lines = log.lines().count().saturating_sub(LOG_LINES);
        Self {
            id: &test.id,
            purpose: &test.purpose,
            citation: citation_of(test),
            labels: tests.iter().map(|test| TestLabel::of(test)).collect(),
            expected,
            commands: of_each_capability.filter_map(|tests| tests[0].repeat.as_deref()).collect(),
            reason: &judgement.reason,
            actual: if judgement.actual.is_empty() { &judgement.reason } else { &judgement.actual },
            is_known: tests.iter().all(|test| test.known_failure),
            regression: tests.iter().find_map(|test| test.regression.as_deref()),
            is_place_inferred: judgement.places.is_empty() && judgement.instances.is_empty(),
            more_places: judgement.places.len().saturating_sub(PLACES),
            places,
            differences: ShownLines::of(judgement.differences.iter().map(String::as_str), DIFFERENCES),
            diff: ShownLines::of(judgement.diff.lines(), DIFF_LINES),
            log: ShownLines { more: earlier_lines, ..ShownLines::of(log.lines().skip(earlier_lines), LOG_LINES) },
            input_link: link(&test.input),
            output_link: link(&test.output),
            attachments: None,
        }
    }

    pub(super) fn attach(&mut self, run: &RunWithFiles, test: &CaseResult) {
        let input = read(run, test.input.as_ref());
        let lines: BTreeSet<usize> = self.places.iter().map(|place| place.line).collect();
        let instances: Vec<u64> = self.places.iter().filter_map(|place| place.instance).collect();
        // A diff or a tree says more than the output itself.
        let shows_output = test.judgement.differences.is_empty() || test.verdict() != Verdict::Fail;
        let output = if shows_output { read(run, test.output.as_ref()) } else { None };
        let mut attachments = TestAttachments {
            input: input.as_ref().map(|input| FileExcerpt::of(input, &lines)),
            output: output.map(|output| FileExcerpt::of(&output, &line_in(self.reason).into_iter().collect())),
            instances: None,
            trees: Vec::new(),
            drawing: None,
        };
        if !test.judgement.differences.is_empty() {
            attachments.add_pictures(run, test);
        }
        if test.feature.is_none() && attachments.trees.is_empty() && !instances.is_empty() {
            attachments.instances = input.and_then(|input| InstanceDiagram::of(&input, &instances));
        }
        self.attachments = Some(attachments);
    }
}

impl TestAttachments {
    /// A test of instances gets pictures only if they show a part that was lost or moved.
    fn add_pictures(&mut self, run: &RunWithFiles, test: &CaseResult) {
        let Some((comparison, models)) = run.compared_products(test) else { return };
        let is_shown = |difference: &&Difference| match test.feature {
            Some(feature) => difference.feature == feature,
            None => difference.feature <= Feature::Shape && difference.effect != Effect::Changed,
        };
        let differences: Vec<&Difference> = comparison.differences.iter().filter(is_shown).collect();
        let trees = [0, 1].map(|side| marked_rows(&models[side], side, &differences, TREE_ROWS));
        if trees.iter().flatten().any(|row| !row.marks.is_empty()) {
            self.trees = trees.into();
        }
        self.drawing = MovementDrawing::of(&models[0], &differences, DRAWN_PARTS);
    }
}

impl ShownLines {
    fn of<'a>(mut lines: impl Iterator<Item = &'a str>, limit: usize) -> Self {
        Self {
            lines: lines.by_ref().take(limit).map(|line| shortened(line, COLUMNS).into()).collect(),
            more: lines.count(),
        }
    }
}

/// The results of release 0.1.0 store only the clause, which is one of the module unless it names another standard.
pub(super) fn citation_of(test: &CaseResult) -> String {
    let standard = super::headline::module_number(&test.module);
    match test.clause.as_str() {
        _ if !test.citation.is_empty() => test.citation.clone(),
        "" => String::new(),
        other if other.starts_with("10303") => format!("ISO {other}"),
        annex if annex.starts_with(char::is_alphabetic) => format!("{standard}, annex {annex}"),
        clause => format!("{standard}, clause {clause}"),
    }
}

/// The results of release 0.1.0 do not store what was expected.
fn expected_of(test: &CaseResult) -> &str {
    match test.capability {
        _ if !test.judgement.expected.is_empty() => &test.judgement.expected,
        Capability::Read => "Acceptance, because the file conforms.",
        Capability::Validate => "The right verdict on the file.",
        _ => "A conforming file that means the same as the input.",
    }
}

fn read(run: &RunWithFiles, file: Option<&StoredFile>) -> Option<Vec<u8>> {
    Some(run.files.get(&file?.path)?.read().ok()?.into_owned())
}

fn place_of(input: Vec<u8>, instance: u64) -> Option<InputPlace> {
    let document = part21::read(input).ok()?;
    let index = document.records().position(|record| record.name() == instance)?;
    let (line, _) = document.position(document.record(index).offset());
    Some(InputPlace { line, instance: Some(instance), text: shortened(document.record_text(index), COLUMNS).into() })
}

/// The line of the output that a reason names.
fn line_in(reason: &str) -> Option<usize> {
    reason.split_once("line ")?.1.split_once(':')?.0.parse().ok()
}
