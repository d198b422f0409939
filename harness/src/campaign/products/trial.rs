//! Gives one product to the implementation, and judges each tested feature of the answer.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ProductTests;
use crate::adapter::{Answer, Capability, Input};
use crate::campaign::CampaignFailure;
use crate::campaign::oracles::CampaignStop;
use crate::express::bare_schema_name;
use crate::judge::{Judgement, ProductSymptom, judge_import_export};
use crate::part21;
use crate::product::{self, Feature, ProductSource};
use crate::run::omission_in;
use crate::suite::{Case, Level, ProductInput};

/// The words under which the summary counts these checks.
pub(super) const DEMAND: &str = "keeps the product";
/// What stands for the module of a generated product, which draws on several.
const GENERATED_PRODUCTS: &str = "products";
/// How many further differences a failure lists.
const DIFFERENCES_SHOWN: usize = 8;

pub(super) struct ProductTrial {
    pub input: ProductInput,
    pub answer: Answer,
    judgements: Vec<(Feature, Judgement)>,
    /// The most harmful come first.
    pub symptoms: Vec<ProductSymptom>,
}

/// The trials of one run, by their input. Triage and shrinking often come back to the same product.
#[derive(Default)]
pub(super) struct TrialCache(FxHashMap<String, Arc<ProductTrial>>);

impl TrialCache {
    pub fn get(&self, text: &str) -> Option<Arc<ProductTrial>> {
        self.0.get(text).cloned()
    }

    pub fn insert(&mut self, trial: ProductTrial) -> Arc<ProductTrial> {
        Arc::clone(self.0.entry(trial.input.case.input.clone()).or_insert(Arc::new(trial)))
    }
}

impl ProductTests<'_> {
    /// `None` if the text lies outside the claims.
    pub(super) fn trial(
        &self,
        text: String,
        cache: &mut TrialCache,
    ) -> Result<Option<Arc<ProductTrial>>, CampaignStop> {
        if let Some(known) = cache.get(&text) {
            return Ok(Some(known));
        }
        self.input(text).ok().map(|input| Ok(cache.insert(self.ask(input)?))).transpose()
    }

    /// The error says why the text is no input for the implementation.
    pub(super) fn input(&self, text: String) -> Result<ProductInput, String> {
        let header =
            part21::read(text.split_inclusive("ENDSEC;").next().unwrap_or_default().into()).unwrap_or_default();
        let schema = header.schema_names().first().map(|name| bare_schema_name(name));
        let schema = schema.unwrap_or_else(|| self.generator.protocol.schema_name().to_owned());
        let case = Case::made_up(GENERATED_PRODUCTS, Level::Mim, &schema, text, Vec::new());
        let omission = omission_in(self.suite, &case, &self.subject.claims);
        let input = ProductInput::of_case(case, omission).map_err(|error| error.to_string())?;
        input.exclusion.clone().map_or(Ok(input), Err)
    }

    pub(super) fn ask(&self, input: ProductInput) -> Result<ProductTrial, CampaignStop> {
        let (answer, features) = (self.subject.ask(&input.case, Capability::ImportExport)?, &self.generator.features);
        let judgements = judge_import_export(&input, &Input::of(&input.case), &answer, features);
        let judgements: Vec<_> = features.iter().copied().zip(judgements).collect();
        let mut symptoms: Vec<_> =
            judgements.iter().flat_map(|(feature, it)| ProductSymptom::of(*feature, it)).collect();
        symptoms.dedup();
        Ok(ProductTrial { input, answer, judgements, symptoms })
    }
}

impl ProductTrial {
    /// The judgements of the tested features that the input has.
    pub fn tests(&self) -> impl Iterator<Item = (Feature, &Judgement)> {
        let all = self.judgements.iter().map(|(feature, judgement)| (*feature, judgement));
        all.filter(|(feature, _)| self.input.features.contains(feature))
    }

    /// The record of one of its symptoms, as if the input had not been shrunk.
    pub fn as_failure(&self, symptom: &ProductSymptom, title: &str) -> CampaignFailure {
        let has_symptom =
            |(feature, judgement): &&(Feature, Judgement)| ProductSymptom::of(*feature, judgement).contains(symptom);
        let (_, judgement) = self.judgements.iter().find(has_symptom).unwrap_or(&self.judgements[0]);
        let further = judgement.differences.iter().skip(1).take(DIFFERENCES_SHOWN);
        let document = part21::read(self.input.case.input.clone().into_bytes()).unwrap_or_default();
        let model = product::read(&document, &ProductSource { name: "input", path: None, schemas: None });
        CampaignFailure {
            feature: symptom.feature(),
            diff: further.map(|line| format!("{line}\n")).collect(),
            tree: product::draw_tree(&model),
            parts: Some(model.parts.len()),
            original_parts: Some(model.parts.len()),
            ..CampaignFailure::unshrunk(
                title,
                &self.input.case,
                Capability::ImportExport,
                DEMAND,
                &self.answer,
                judgement,
            )
        }
    }

    pub fn as_replayed_failure(&self) -> Option<CampaignFailure> {
        let mut failures = self.symptoms.iter().map(|symptom| self.as_failure(symptom, &symptom.to_string()));
        let mut first = failures.next()?;
        failures.for_each(|other| first.mention(&other.reason, None));
        Some(first)
    }
}
