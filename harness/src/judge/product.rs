//! Judging `import-export`: whether the output holds the same product as the input, one feature at a time.

use super::output::{JudgingResult, harness_fault, unreadable_output, wrote_no_output};
use super::product_differences::{LINE_LIMIT, failure};
use super::{Harm, Judgement, REFUSED, broke_down, judge_breakdown, message_pattern};
use crate::adapter::{Answer, Input, Outcome};
use crate::compare::{CompareOptions, Comparison, FeatureStatus, compare_models, group_alike};
use crate::part21::{self, Document};
use crate::product::{Feature, ProductModel, decimal};
use crate::suite::{ProductInput, ReferencedFiles, read_product};
use crate::text::shortened;

/// In millimetres. A coarser tolerance would hide the faults that the suite's cases are made to show.
const COARSEST_TOLERANCE: f64 = 0.1;
/// How many kinds of remark one test lists. `stepconform compare` gives them all.
const REMARKS_SHOWN: usize = 5;
const WENT_WITH_A_LOSS: &str = "all of it went with what was lost";
const WENT_WITH_A_LOSS_CODE: &str = "went-with-a-loss";
const COARSE_UNCERTAINTY: &str = "the output states an uncertainty above";
const COARSE_CODE: &str = "coarse-uncertainty";

/// Whether a feature is inconclusive for what the translator did, and not for a limit of the comparison.
pub(crate) fn is_hidden_by_the_output(judgement: &Judgement) -> bool {
    judgement.symptoms.kinds().any(|kind| [WENT_WITH_A_LOSS_CODE, COARSE_CODE].contains(&kind))
}

/// A judgement for each of `features`.
pub(crate) fn judge_import_export(
    product: &ProductInput,
    input: &Input,
    answer: &Answer,
    features: &[Feature],
) -> Vec<Judgement> {
    let judge = || match ComparedProducts::of(product, input, answer) {
        Ok(compared) => features.iter().map(|&feature| compared.judge(feature, features)).collect(),
        Err(of_all) => vec![of_all; features.len()],
    };
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(judge)).unwrap_or_else(|_| vec![broke_down(); features.len()])
}

/// Compares the products of an input and an output, each with the files that it refers to.
pub(crate) fn compare_files(files: [(Vec<u8>, ReferencedFiles); 2]) -> Option<(Comparison, [ProductModel; 2])> {
    let read = |name, (bytes, referenced)| read_product(&part21::read(bytes).ok()?, name, &referenced).ok();
    let [input, output] = files;
    let (before, after) = (read("input", input)?, read("output", output)?);
    Some((compare_models(&before, &after, &CompareOptions::default()), [before, after]))
}

struct ComparedProducts<'a> {
    product: &'a ProductInput,
    models: [ProductModel; 2],
    comparison: Comparison,
    /// Whether the uncertainty that the output states has raised the tolerance above [`COARSEST_TOLERANCE`].
    is_coarse: bool,
}

impl<'a> ComparedProducts<'a> {
    /// `Err` holds the verdict on every feature.
    fn of(product: &'a ProductInput, input: &Input, answer: &Answer) -> JudgingResult<Self> {
        if let Some(judgement) = judge_breakdown(answer) {
            return Err(judgement);
        }
        let message = &answer.message;
        match (answer.outcome, &product.fault) {
            (Outcome::Rejected, Some(fault)) => {
                return Err(Judgement::inconclusive("refused an input that is itself faulty", fault));
            }
            (Outcome::Rejected, None) => {
                let failure = Judgement::fail("refused the input", message).grouped_by(&message_pattern(message));
                return Err(failure.with_symptom(Harm::Refusal, REFUSED));
            }
            _ => {}
        }
        let (before, markers) = read_input(input)?;
        let after = read_output(answer, markers)?;
        let comparison = compare_models(&before, &after, &CompareOptions::default());
        // A unit's conversion must not push a stated 0.1 mm over the limit.
        let is_coarse = comparison.tolerance > COARSEST_TOLERANCE.max(before.uncertainty) * (1.0 + 1e-6);
        Ok(Self { product, models: [before, after], comparison, is_coarse })
    }

    fn judge(&self, feature: Feature, tested: &[Feature]) -> Judgement {
        let comparison = &self.comparison;
        let differences = comparison.differences.iter().filter(|it| self.tested_under(it.feature) == feature);
        let judgement = failure(feature, differences.collect(), &self.models)
            .unwrap_or_else(|| self.judge_unchanged(feature, tested));
        let remarks = group_alike(comparison.remarks.iter().filter(|remark| remark.feature == feature));
        let remarks = remarks.iter().take(REMARKS_SHOWN).map(|group| shortened(&group[0].kind(), LINE_LIMIT).into());
        judgement.with_remarks(remarks).with_remarks(self.limit_remark(feature))
    }

    /// An input with no solid has no test of `shape`. A solid that the output adds then fails `structure`.
    fn tested_under(&self, feature: Feature) -> Feature {
        if feature == Feature::Shape && !self.product.features.contains(&feature) {
            Feature::Structure
        } else {
            feature
        }
    }

    fn judge_unchanged(&self, feature: Feature, tested: &[Feature]) -> Judgement {
        let comparison = &self.comparison;
        let not_checked = format!("{feature} could not be checked");
        if comparison.features.get(&feature) != Some(&FeatureStatus::Kept) {
            let reason = comparison.unchecked.get(&feature).map_or("the input has none of it", String::as_str);
            return Judgement::inconclusive(&not_checked, &shortened(reason, LINE_LIMIT));
        }
        if feature != Feature::Structure && !comparison.compared.contains(&feature) {
            return hidden_by_the_output(&format!("{not_checked}: {WENT_WITH_A_LOSS}"), "", WENT_WITH_A_LOSS_CODE);
        }
        // Solids that go with a lost or added part fail `structure`. Without that test, nothing would show them.
        if let Some(difference) = &comparison.unpaired_solids
            && depends_on_tolerance(feature)
            && !tested.contains(&Feature::Structure)
        {
            let cause = format!("{not_checked}: solids came or went with a change of structure");
            return Judgement::inconclusive(&cause, &shortened(&difference.to_string(), LINE_LIMIT));
        }
        if self.is_coarse && depends_on_tolerance(feature) && !self.product.is_users_file() {
            let cause = format!("{not_checked}: {COARSE_UNCERTAINTY} {COARSEST_TOLERANCE} mm");
            return hidden_by_the_output(&cause, &format!("{} mm", decimal(comparison.tolerance)), COARSE_CODE);
        }
        Judgement::pass(&format!("{feature} is kept"))
    }

    /// What the comparison could not see.
    fn limit_remark(&self, feature: Feature) -> Option<String> {
        if self.is_coarse && depends_on_tolerance(feature) && self.product.is_users_file() {
            let tolerance = decimal(self.comparison.tolerance);
            return Some(format!(
                "lengths were compared within {tolerance} mm, the uncertainty that the output states"
            ));
        }
        if feature != Feature::Structure {
            return None;
        }
        let entities = self.comparison.not_compared_by_loss().into_iter().filter(|(_, [before, _])| *before > 0);
        let counts: Vec<_> =
            entities.map(|(entity, [before, after])| format!("{entity} ({before} in, {after} out)")).collect();
        (!counts.is_empty()).then(|| format!("not compared: {}", shortened(&counts.join(", "), LINE_LIMIT)))
    }
}

fn hidden_by_the_output(cause: &str, detail: &str, code: &str) -> Judgement {
    let mut judgement = Judgement::inconclusive(cause, detail);
    judgement.symptoms.add(code, "");
    judgement
}

fn depends_on_tolerance(feature: Feature) -> bool {
    matches!(feature, Feature::Placement | Feature::Shape)
}

/// Whether a file has the words with which an exchange file begins and ends. The reader does without either.
#[derive(Clone, Copy)]
struct FileMarkers {
    start: bool,
    end: bool,
}

impl FileMarkers {
    fn of(document: &Document) -> Self {
        let markers = |text: &str| {
            let ends = text.matches("END-ISO-10303-21").count();
            Self { start: text.matches("ISO-10303-21").count() > ends, end: ends > 0 }
        };
        match markers(document.text()) {
            both @ Self { start: true, end: true } => both,
            // Part 21 allows a line break within a marker.
            _ => markers(&document.text().replace(['\r', '\n'], "")),
        }
    }
}

fn read_input(input: &Input) -> JudgingResult<(ProductModel, FileMarkers)> {
    let unreadable = |cause: &str| Judgement::inconclusive("the input cannot be read", cause);
    let document = part21::read(input.bytes.clone()).map_err(|error| unreadable(&error.to_string()))?;
    let model = read_product(&document, "input", &input.referenced_files).map_err(harness_fault)?;
    match model.unreadable.get(&Feature::Structure) {
        Some(cause) => Err(unreadable(cause)),
        None if !model.has(Feature::Structure) => Err(unreadable("no product is found in it")),
        None => Ok((model, FileMarkers::of(&document))),
    }
}

/// The output needs only those markers that the input has, so that a faithful copy never fails.
fn read_output(answer: &Answer, of_input: FileMarkers) -> JudgingResult<ProductModel> {
    const NO_EXCHANGE_FILE: &str = "its output is no exchange file";
    let Some(output) = answer.output.as_ref().filter(|output| !output.trim_ascii().is_empty()) else {
        return Err(wrote_no_output());
    };
    let document =
        part21::read(output.clone()).map_err(|error| unreadable_output(NO_EXCHANGE_FILE, &error.to_string()))?;
    let markers = FileMarkers::of(&document);
    if of_input.start && !markers.start {
        return Err(unreadable_output(NO_EXCHANGE_FILE, "it does not begin with ISO-10303-21"));
    }
    if document.is_truncated() || (of_input.end && !markers.end) {
        return Err(Judgement::fail("its output is cut short", "").with_symptom(Harm::LostData, "cut-short"));
    }
    let model = read_product(&document, "output", &answer.referenced_files).map_err(harness_fault)?;
    if !model.has(Feature::Structure) {
        let fault = model.unreadable.get(&Feature::Structure).map_or("", String::as_str);
        return Err(Judgement::fail("its output holds no product", fault).with_symptom(Harm::LostData, "no-product"));
    }
    Ok(model)
}
