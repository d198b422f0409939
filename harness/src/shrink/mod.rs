//! Makes a failing file as small and as plain as its failure allows. [`shrink`] is the entry point. A campaign calls it
//! directly, and [`FailingFile`] calls it for a user's own file. Under `import-export` its place is taken by
//! [`shrink_product`] for a generated product, and by `product_file` for a user's file.
//!
//! The file is edited as a graph, and each record keeps its spelling until the failure is known not to need it. Every
//! candidate is validated first. Only one that breaks nothing new is given to the caller's test, which costs far more.

mod editable_file;
mod failing_file;
mod instances;
mod lexical;
mod product;
mod product_file;
mod remove_triggers;
mod search;
mod spelling;
#[cfg(test)]
mod tests;
mod triggers;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) use failing_file::{FailingFile, ShrunkFile, SoughtFailure};
pub(crate) use product::{ProductTrigger, ShrunkProduct, shrink_product};
pub(crate) use remove_triggers::without_triggers;
pub(crate) use triggers::{UNUSUAL_SPELLING, is_sign, triggers_of, value_triggers};

use crate::part21::{self, Document};
use crate::validate::{SchemaSelection, ValidateOptions, validate_selected};
use editable_file::EditableFile;
use search::Search;

/// What the caller's test says of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TestResult {
    /// The candidate shows the same failure.
    Reproduces,
    DoesNotReproduce,
    /// The candidate is not taken, but it does not show that the failure has gone either.
    Undecided,
    /// The caller has no time left, and shrinking ends.
    Stop,
}

/// A smaller file that breaks no constraint which the original satisfies.
pub(crate) struct ShrinkCandidate<'a> {
    pub text: &'a str,
    pub document: &'a Document,
    pub instances: usize,
    /// The names of its findings, sorted.
    pub violates: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct ShrinkResult {
    pub text: String,
    /// The unusual features of the file without which it was seen not to fail.
    pub triggers: BTreeSet<String>,
    /// The keywords of the instances to which no other refers.
    pub roots: BTreeSet<String>,
    /// False if the test asked to stop.
    pub is_minimal: bool,
}

/// `document` must fail `test`. The result is the last candidate that failed it too, or else the document's own text.
pub(crate) fn shrink(
    document: &Document,
    selection: &SchemaSelection,
    test: &mut dyn FnMut(&ShrinkCandidate) -> TestResult,
) -> ShrinkResult {
    let mut shrinker = Shrinker::new(document, selection, test);
    loop {
        let before = shrinker.best.text();
        shrinker.write_plainly();
        shrinker.write_in_class_1();
        shrinker.remove_instances();
        shrinker.remove_values();
        shrinker.merge_instances();
        shrinker.generalise_instances(|_| true);
        shrinker.simplify_values();
        shrinker.put_in_order();
        shrinker.simplify_spelling();
        if shrinker.is_stopped || shrinker.best.text() == before {
            break;
        }
    }
    let needs = shrinker.needs();
    shrinker.finish(needs)
}

/// As [`shrink`], but changes only the spelling, the order and the names of instances.
pub(crate) fn shrink_form(
    document: &Document,
    selection: &SchemaSelection,
    test: &mut dyn FnMut(&ShrinkCandidate) -> TestResult,
) -> ShrinkResult {
    let mut shrinker = Shrinker::new(document, selection, test);
    shrinker.write_plainly();
    shrinker.put_in_order();
    shrinker.simplify_spelling();
    let needs = shrinker.needs_of_form();
    shrinker.finish(needs)
}

/// The same file in plain spelling, with its instances numbered from 1 and each after those that it refers to.
pub(crate) fn plain_form(document: &Document) -> String {
    EditableFile::of(document).plain().ordered().renumbered().text()
}

struct Shrinker<'a> {
    selection: &'a SchemaSelection,
    test: &'a mut dyn FnMut(&ShrinkCandidate) -> TestResult,
    best: EditableFile,
    /// What validation finds in `best`.
    faults: ValidationFaults,
    /// The hashes of the candidates so far. None is tried twice, so the passes cannot undo each other for ever.
    tried: FxHashSet<u64>,
    is_stopped: bool,
}

impl<'a> Shrinker<'a> {
    fn new(
        document: &Document,
        selection: &'a SchemaSelection,
        test: &'a mut dyn FnMut(&ShrinkCandidate) -> TestResult,
    ) -> Self {
        let (best, faults) = (EditableFile::of(document), ValidationFaults::of(document, selection));
        Self { selection, test, best, faults, tried: FxHashSet::default(), is_stopped: false }
    }

    fn finish(&self, triggers: BTreeSet<String>) -> ShrinkResult {
        let (best, is_minimal) = (&self.best, !self.is_stopped);
        ShrinkResult { text: best.text(), triggers, roots: best.root_keywords(), is_minimal }
    }

    fn attempt(&mut self, candidate: &EditableFile) -> bool {
        self.attempt_text(&candidate.text())
    }

    /// Takes the text as the best so far if it is valid and still fails.
    fn attempt_text(&mut self, text: &str) -> bool {
        if self.is_stopped || !self.tried.insert(FxBuildHasher.hash_one(text)) {
            return false;
        }
        let Some((document, faults)) = self.read_and_validate(text) else { return false };
        self.run_test(text, &document, faults) == TestResult::Reproduces
    }

    /// Whether the text is another valid file, on which the failure is seen to be gone.
    fn passes_with(&mut self, text: &str) -> bool {
        if self.is_stopped || text == self.best.text() {
            return false;
        }
        let Some((document, faults)) = self.read_and_validate(text) else { return false };
        self.run_test(text, &document, faults) == TestResult::DoesNotReproduce
    }

    fn run_test(&mut self, text: &str, document: &Document, faults: ValidationFaults) -> TestResult {
        // Edition 1 of Part 21 demands an instance in the DATA section.
        let is_emptied = document.len() == 0 && !self.best.entries.is_empty();
        if is_emptied || !faults.is_within(&self.faults) {
            return TestResult::Undecided;
        }
        let violates = faults.violated.keys().cloned().collect();
        let trial = (self.test)(&ShrinkCandidate { text, document, instances: document.len(), violates });
        self.is_stopped = trial == TestResult::Stop;
        if trial == TestResult::Reproduces {
            (self.best, self.faults) = (EditableFile::of(document), faults);
        }
        trial
    }

    fn read_and_validate(&self, text: &str) -> Option<(Document, ValidationFaults)> {
        let document = part21::read(text.into()).ok()?;
        let faults = ValidationFaults::of(&document, self.selection);
        Some((document, faults))
    }

    fn is_valid(&self, candidate: &EditableFile) -> bool {
        self.read_and_validate(&candidate.text()).is_some_and(|(_, faults)| faults.is_within(&self.faults))
    }

    /// Without the file's schema, the shrinker makes only the edits that nearly every schema allows.
    fn knows_schema(&self) -> bool {
        !self.selection.is_fallback()
    }
}

impl Search for Shrinker<'_> {
    fn is_stopped(&self) -> bool {
        self.is_stopped
    }
}

/// What strict validation finds or cannot check, by name, with the instances concerned.
struct ValidationFaults {
    violated: BTreeMap<String, Vec<Option<u64>>>,
    unevaluated: BTreeSet<Option<String>>,
}

impl ValidationFaults {
    fn of(document: &Document, selection: &SchemaSelection) -> Self {
        let options = ValidateOptions::default().strict(true).unexplained();
        let (validation, _) = validate_selected(document, selection, &options);
        let mut violated = BTreeMap::<_, Vec<_>>::new();
        for finding in &validation.findings {
            violated.entry(finding.name().to_owned()).or_default().push(finding.instance);
        }
        Self { violated, unevaluated: validation.unevaluated.into_iter().map(|entry| entry.constraint).collect() }
    }

    /// Whether these faults are no more than the earlier ones. Only counts are compared, since instances may have been
    /// renamed.
    fn is_within(&self, earlier: &ValidationFaults) -> bool {
        let count = |name| earlier.violated.get(name).map_or(0, Vec::len);
        self.violated.iter().all(|(name, instances)| instances.len() <= count(name))
            && self.unevaluated.is_subset(&earlier.unevaluated)
    }

    fn instances_newly_at_fault(&self, earlier: &ValidationFaults) -> FxHashSet<u64> {
        let known: FxHashSet<_> = earlier.each().collect();
        self.each().filter(|fault| !known.contains(fault)).map(|(_, instance)| instance).collect()
    }

    fn each(&self) -> impl Iterator<Item = (&str, u64)> {
        self.violated.iter().flat_map(|(name, instances)| instances.iter().flatten().map(move |&it| (&**name, it)))
    }
}
