//! Shrinks a user's own file, keeping the failure that an implementation shows on it.

mod encoding;
mod product;
mod schemaless_comparison;

use std::path::Path;

use super::product_file::shrink_product_file;
use super::{TestResult, shrink};
use crate::adapter::{Answer, Capability, Claims, Implementation, Input, Outcome, ask, interrupt};
use crate::judge::{Judge, Verdict, message_pattern};
use crate::part21::{self, Document};
use crate::product::Feature;
use crate::run::RunError;
use crate::suite::{Case, Level, Suite};
use crate::validate::{SchemaSelection, ValidateOptions, select_schema, validate_selected};
use encoding::FileEncoding;
use product::ProductCheck;

/// How many words of the last printed line are compared to tell one rejection or crash from another.
const COMPARED_WORDS: usize = 6;

/// A file on which an implementation fails.
pub(crate) struct FailingFile<'a> {
    check: FailureCheck<'a>,
    document: Document,
    symptom: Symptom,
}

/// Where to look for a failure.
pub(crate) struct SoughtFailure {
    /// They are tried in order, and the first under which the implementation fails is kept.
    pub capabilities: Vec<Capability>,
    /// For `import-export`.
    pub features: Vec<Feature>,
}

/// The smallest file that was found to fail in the same way.
pub(crate) struct ShrunkFile {
    pub bytes: Vec<u8>,
    pub instances: usize,
    pub reason: String,
    /// Under `import-export`, the parts that are left.
    pub tree: String,
    pub needs: Vec<String>,
    pub trials: usize,
    /// False if shrinking was cut short.
    pub is_minimal: bool,
}

struct FailureCheck<'a> {
    suite: &'a Suite,
    implementation: &'a dyn Implementation,
    claims: Claims,
    selection: SchemaSelection,
    capability: Capability,
    encoding: FileEncoding,
    /// Whether the user's file is known to conform. The judge compares meanings only for conforming files.
    is_conforming: bool,
    /// Set under `import-export`.
    product: Option<ProductCheck>,
}

struct Symptom {
    cause: String,
    reason: String,
    /// The first words of the last line that the process printed, if they are the same each time.
    words: Option<Vec<String>>,
}

impl<'a> FailingFile<'a> {
    /// `path` is where `bytes` come from. The files that they refer to are looked for beside it.
    pub(crate) fn new(
        suite: &'a Suite,
        implementation: &'a dyn Implementation,
        sought: SoughtFailure,
        path: &Path,
        bytes: Vec<u8>,
    ) -> Result<Self, RunError> {
        let encoding = FileEncoding::of(&bytes);
        let document = part21::read(bytes).map_err(RunError::new)?;
        let selection = select_schema(&document, &suite.context.schemas).map_err(RunError::new)?;
        let validation = validate_selected(&document, &selection, &ValidateOptions::default().strict(true)).0;
        let mut violates: Vec<String> = validation.findings.iter().map(|finding| finding.name().to_owned()).collect();
        violates.sort();
        violates.dedup();
        let claims = implementation.claims();
        if let Some(option) = claims.omitted_option_in(&document, Some(&selection.schema)) {
            let used = option.description();
            return Err(RunError::new(format!("the file uses {used}, and that option of Part 21 is not claimed")));
        }
        let has_schema = !selection.is_fallback() && suite.context.schema("", schema_name(&selection)).is_ok();
        let (is_conforming, capability) = (has_schema && violates.is_empty(), Capability::Read);
        let mut check = FailureCheck {
            suite,
            implementation,
            claims,
            selection,
            capability,
            encoding,
            is_conforming,
            product: None,
        };
        for capability in sought.capabilities {
            check.capability = capability;
            let product = || ProductCheck::new(path, &document, &sought.features, &check.claims);
            check.product = (capability == Capability::ImportExport).then(product).transpose()?;
            if capability.is_mapping() || (capability == Capability::Validate && check.selection.is_fallback()) {
                continue;
            }
            let Some(mut symptom) = check.symptom(document.text(), &violates)? else { continue };
            let again = check.symptom(document.text(), &violates)?.filter(|again| again.cause == symptom.cause);
            let again =
                again.ok_or_else(|| RunError::new(format!("the failure does not repeat: {}", symptom.reason)))?;
            symptom.words.take_if(|words| again.words.as_ref() != Some(words));
            return Ok(Self { check, document, symptom });
        }
        Err(RunError::new(
            "the implementation shows no failure on this file. A failure is a rejection (exit status 1), a crash, a \
             timeout, an {output} that means something else or holds another product or, with --capability validate and the schema, a wrong verdict",
        ))
    }

    pub(crate) fn instances(&self) -> usize {
        self.document.len()
    }

    pub(crate) fn reason(&self) -> &str {
        &self.symptom.reason
    }

    /// Whole parts and usages can be removed safely without the schema, but single instances cannot.
    pub(crate) fn may_stop_conforming(&self) -> bool {
        self.check.selection.is_fallback() && self.check.product.is_none()
    }

    /// The features that change, with that of the kept failure first.
    pub(crate) fn changed_features(&self) -> Vec<Feature> {
        self.check.product.as_ref().map(ProductCheck::changed_features).unwrap_or_default()
    }

    /// Treats any rejection, or any crash with the same status, as the same failure.
    pub(crate) fn ignore_message(&mut self) {
        self.symptom.words = None;
    }

    /// `should_continue` gets the number of instances before each trial, and ends the search by returning false.
    pub(crate) fn shrink(&self, should_continue: &mut dyn FnMut(usize) -> bool) -> ShrunkFile {
        let (mut trials, mut instances, mut reason) = (0, self.instances(), self.symptom.reason.clone());
        let is_same = |other: &Symptom| {
            other.cause == self.symptom.cause && (self.symptom.words.is_none() || other.words == self.symptom.words)
        };
        let shrink = if self.check.product.is_some() { shrink_product_file } else { shrink };
        let shrunk = shrink(&self.document, &self.check.selection, &mut |candidate| {
            if !should_continue(instances) {
                return TestResult::Stop;
            }
            if self.check.claims.omitted_option_in(candidate.document, Some(&self.check.selection.schema)).is_some() {
                return TestResult::Undecided;
            }
            trials += 1;
            match self.check.symptom(candidate.text, &candidate.violates) {
                Ok(Some(symptom)) if is_same(&symptom) => {
                    (instances, reason) = (candidate.instances, symptom.reason);
                    TestResult::Reproduces
                }
                // A candidate that fails equally, but names another instance, does not show that anything was needed.
                Ok(Some(symptom)) if symptom.is_like(&self.symptom) => TestResult::Undecided,
                Ok(_) => TestResult::DoesNotReproduce,
                Err(_) => TestResult::Stop,
            }
        });
        let needs = if shrunk.is_minimal { Vec::from_iter(shrunk.triggers) } else { Vec::new() };
        ShrunkFile {
            bytes: self.check.encoding.apply(&shrunk.text),
            instances,
            reason,
            tree: if self.check.product.is_some() { product::tree_of(&shrunk.text) } else { String::new() },
            needs,
            trials,
            is_minimal: shrunk.is_minimal,
        }
    }
}

impl Symptom {
    /// Whether the causes begin alike, as in "the meaning changed".
    fn is_like(&self, other: &Symptom) -> bool {
        self.cause.split(": ").next() == other.cause.split(": ").next()
    }
}

impl FailureCheck<'_> {
    fn symptom(&self, text: &str, violates: &[String]) -> Result<Option<Symptom>, RunError> {
        let level = self.claims.levels.last().copied().unwrap_or(Level::Mim);
        let case = Case::made_up("", level, schema_name(&self.selection), text.to_owned(), violates.to_vec());
        let referenced_files = self.product.as_ref().map(|it| it.referenced_files.clone()).unwrap_or_default();
        let input = Input { bytes: self.encoding.apply(text), referenced_files, ..Input::of(&case) };
        let answer = ask(self.implementation, self.capability, &input);
        if interrupt::requested() {
            return Err(RunError::new("interrupted; nothing was written"));
        }
        if answer.outcome == Outcome::CannotStart {
            return Err(RunError::new(answer.message));
        }
        if let Some(product) = &self.product {
            return product.symptom(case, &input, &answer);
        }
        match (answer.outcome, &answer.output) {
            (Outcome::Accepted, Some(output)) if !self.is_conforming && !output.trim_ascii().is_empty() => {
                let difference = schemaless_comparison::difference(text.as_bytes(), output, &self.claims);
                Ok(difference.map(|cause| Symptom { reason: cause.clone(), cause, words: None }))
            }
            (outcome, _) => {
                let judgement = Judge::new(self.suite, &self.claims).judge(&case, self.capability, &answer);
                let (cause, mut reason) = (judgement.cause().to_owned(), judgement.reason);
                if outcome == Outcome::Rejected && !self.is_conforming {
                    reason = reason.replacen("a conforming file", "the file", 1);
                }
                Ok((judgement.verdict == Verdict::Fail).then(|| Symptom { cause, reason, words: last_words(&answer) }))
            }
        }
    }
}

fn schema_name(selection: &SchemaSelection) -> &str {
    selection.name.as_deref().unwrap_or_default()
}

/// For a rejection or a crash, the first words of the last printed line. Numbers, quotations and keywords are left out,
/// since they change as the file shrinks.
fn last_words(answer: &Answer) -> Option<Vec<String>> {
    if !matches!(answer.outcome, Outcome::Rejected | Outcome::Crashed) {
        return None;
    }
    let line = message_pattern(answer.log.lines().next_back().unwrap_or_default());
    let words = line.split(|it: char| !it.is_alphanumeric());
    let is_prose = |word: &&str| word.chars().all(char::is_alphabetic) && word.chars().any(char::is_lowercase);
    Some(words.filter(is_prose).take(COMPARED_WORDS).map(str::to_owned).collect())
}
