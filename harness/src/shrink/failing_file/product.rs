//! Recognises the failure of a user's file under `import-export`, as the file gets smaller.

use std::cell::OnceCell;
use std::path::Path;

use super::{Symptom, last_words};
use crate::adapter::{Answer, Claims, Input};
use crate::judge::{ProductSymptom, judge_import_export};
use crate::part21::{self, Document};
use crate::product::{self, Feature, ProductSource};
use crate::run::RunError;
use crate::suite::{Case, ProductInput, ReferencedFiles, find_referenced_files};

pub(super) struct ProductCheck {
    /// They are given with every candidate, and are not shrunk.
    pub referenced_files: ReferencedFiles,
    features: Vec<Feature>,
    /// The symptoms of the user's whole file. The first is the one to keep.
    symptoms: OnceCell<Vec<ProductSymptom>>,
}

impl ProductCheck {
    pub fn new(path: &Path, document: &Document, features: &[Feature], claims: &Claims) -> Result<Self, RunError> {
        let read = |(name, path): (String, std::path::PathBuf)| match std::fs::read(&path) {
            Ok(bytes) => Ok((name, bytes)),
            Err(error) => Err(RunError::new(format!("cannot read {}: {error}", path.display()))),
        };
        let referenced_files =
            find_referenced_files(path, document.text().into()).into_iter().map(read).collect::<Result<_, _>>()?;
        let features = features.iter().copied().filter(|feature| claims.covers_feature(*feature)).collect();
        Ok(Self { referenced_files, features, symptoms: OnceCell::new() })
    }

    pub fn changed_features(&self) -> Vec<Feature> {
        let mut features: Vec<_> =
            self.symptoms.get().into_iter().flatten().filter_map(ProductSymptom::feature).collect();
        features.dedup();
        features
    }

    /// The symptom to keep, if the answer has it. The first call settles which that is.
    pub fn symptom(&self, case: Case, input: &Input, answer: &Answer) -> Result<Option<Symptom>, RunError> {
        let mut product = ProductInput::of_case(case, None)?;
        // The user wants to know why the file is refused, even if it has a fault of its own.
        product.fault = None;
        let judgements = judge_import_export(&product, input, answer, &self.features);
        let symptoms_of = |position: usize| ProductSymptom::of(self.features[position], &judgements[position]);
        let kept = self.symptoms.get_or_init(|| (0..judgements.len()).flat_map(symptoms_of).collect()).first();
        let Some(kept) = kept else { return Ok(None) };
        let position = (0..judgements.len()).find(|&position| symptoms_of(position).contains(kept));
        Ok(position.map(|position| Symptom {
            cause: kept.to_string(),
            reason: judgements[position].reason.clone(),
            words: last_words(answer),
        }))
    }
}

pub(super) fn tree_of(text: &str) -> String {
    let document = part21::read(text.into()).unwrap_or_default();
    product::draw_tree(&product::read(&document, &ProductSource { name: "input", path: None, schemas: None }))
}
