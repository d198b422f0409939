//! The tests that a suite, a selection and a set of claims call for.

use std::collections::{BTreeMap, BTreeSet};

use super::applicability::{outside_claims, product_outside_claims};
use super::{CaseResult, RunError, Shard, TestKey, TestSelection};
use crate::adapter::{Capability, Claims, Input};
use crate::judge::{Judgement, suits};
use crate::product::Feature;
use crate::suite::{Case, ProductInput, Suite};
use crate::text::nearest;

/// One case under one capability and, for `import-export`, one feature.
pub(crate) struct PlannedTest<'a> {
    pub(crate) case: &'a Case,
    pub(crate) capability: Capability,
    pub(crate) feature: Option<Feature>,
    /// Set for a test of `import-export`.
    pub(super) product: Option<&'a ProductInput>,
    /// The reason why the test is not run, if it does not apply.
    pub(crate) not_applicable: Option<String>,
}

impl PlannedTest<'_> {
    pub(crate) fn key(&self) -> TestKey<'_> {
        TestKey { id: &self.case.id, capability: self.capability, feature: self.feature }
    }

    /// Whether one answer of the implementation serves both tests.
    pub(super) fn shares_answer_with(&self, other: &Self) -> bool {
        self.case.id == other.case.id && self.capability == other.capability
    }

    pub(super) fn input(&self) -> Result<Input, RunError> {
        let Some(product) = self.product else { return Ok(Input::of(self.case)) };
        let (bytes, referenced_files) = product.read()?;
        Ok(Input { bytes, referenced_files, ..Input::of(self.case) })
    }

    pub(super) fn result(&self, judgement: Judgement) -> CaseResult {
        CaseResult {
            id: self.case.id.clone(),
            module: self.case.module.clone(),
            clause: self.case.clause.clone(),
            citation: self.case.citation(self.feature),
            capability: self.capability,
            feature: self.feature,
            judgement,
            purpose: self.case.purpose.clone(),
            level: self.case.level,
            origin: self.case.origin,
            known_failure: false,
            regression: None,
            repeat: None,
            answer: None,
            input: None,
            output: None,
            referenced_inputs: BTreeMap::new(),
            referenced_outputs: BTreeMap::new(),
        }
    }
}

/// The tests, ordered by case id, capability and feature.
///
/// An empty selection is an error, since it would look like a pass. An empty shard of a selection is allowed.
pub(super) fn plan_tests<'a>(
    suite: &'a Suite,
    claims: &Claims,
    selection: &TestSelection,
) -> Result<Vec<PlannedTest<'a>>, RunError> {
    let capabilities = if selection.capabilities.is_empty() { &claims.capabilities } else { &selection.capabilities };
    let ids = selected_ids(suite, selection.filter.as_deref())?;
    let mut tests = Vec::new();
    for case in suite.cases().filter(|case| ids.contains(case.id.as_str())) {
        tests.extend(capabilities.iter().filter(|capability| suits(case, **capability)).map(|&capability| {
            let exclusion = if capability.is_mapping() { suite.mapping_exclusion(case) } else { suite.exclusion(case) };
            let not_applicable = outside_claims(suite, case, capability, claims).or(exclusion.map(str::to_owned));
            PlannedTest { case, capability, feature: None, product: None, not_applicable }
        }));
    }
    if capabilities.contains(&Capability::ImportExport) {
        for product in suite.products.iter().filter(|product| ids.contains(product.case.id.as_str())) {
            tests.extend(feature_tests(suite, product, claims, selection)?);
        }
    }
    if tests.is_empty() && !selection.features.is_empty() {
        return Err(RunError::no_tests("no selected case has a selected feature; try another --feature"));
    }
    if tests.is_empty() {
        return Err(RunError::no_tests(
            "no selected case suits the capabilities: a nonconforming input is judged only under `validate`, \
             and `to-arm` and `to-mim` need a case with both levels; try another --capability",
        ));
    }
    tests.sort_by_key(|test| (&test.case.id, test.capability, test.feature));
    Ok(keep_shard(tests, selection.shard.unwrap_or(Shard::WHOLE)))
}

fn feature_tests<'a>(
    suite: &Suite,
    product: &'a ProductInput,
    claims: &Claims,
    selection: &TestSelection,
) -> Result<Vec<PlannedTest<'a>>, RunError> {
    let of_case = product_outside_claims(suite, product, claims)?.or(product.exclusion.clone());
    let test = |&feature: &Feature| {
        let of_feature = (!claims.covers_feature(feature)).then(|| format!("the feature {feature} is not claimed"));
        PlannedTest {
            case: &product.case,
            capability: Capability::ImportExport,
            feature: Some(feature),
            product: Some(product),
            not_applicable: of_case.clone().or(of_feature),
        }
    };
    // Nobody knows which features an unreadable file has, so no selection may hide it.
    let is_unknown = product.fault.is_some() && product.features == [Feature::Structure];
    Ok(product.features.iter().filter(|feature| is_unknown || selection.covers_feature(**feature)).map(test).collect())
}

/// A filter that is a whole id selects that case alone, so that a failure's command repeats nothing else.
fn selected_ids<'a>(suite: &'a Suite, filter: Option<&str>) -> Result<BTreeSet<&'a str>, RunError> {
    let text = filter.unwrap_or_default();
    let all = || suite.cases().chain(suite.products.iter().map(|product| &product.case)).map(|case| case.id.as_str());
    let ids: BTreeSet<&str> = match all().find(|id| *id == text) {
        Some(id) => [id].into(),
        None => all().filter(|id| id.contains(text)).collect(),
    };
    match (filter, ids.is_empty()) {
        (_, false) => Ok(ids),
        (None, true) => Err(RunError::no_tests("the selected modules have no cases")),
        (Some(_), true) if suite.sources.products.is_none() && text.contains("product/") => Err(RunError::no_tests(
            format!("no case's id holds `{text}`; the cases with solids need `--capability import-export`"),
        )),
        (Some(_), true) => Err(RunError::no_tests(match nearest(text, all()) {
            Some(id) => format!("no case's id holds `{text}`; did you mean `{id}`?"),
            None => format!("no case's id holds `{text}`; `stepconform run --list` prints the ids"),
        })),
    }
}

/// Keeps the tests that belong to `shard`. The tests of one case stay together. Applicable cases are counted apart from
/// the others, so that each shard has as much work.
fn keep_shard(mut tests: Vec<PlannedTest>, shard: Shard) -> Vec<PlannedTest> {
    let mut counts = [0, 0];
    let mut held = BTreeSet::new();
    for of_one_case in tests.chunk_by(|left, right| left.case.id == right.case.id) {
        let position = &mut counts[usize::from(of_one_case.iter().any(|test| test.not_applicable.is_none()))];
        if shard.holds(*position) {
            held.insert(&of_one_case[0].case.id);
        }
        *position += 1;
    }
    tests.retain(|test| held.contains(&test.case.id));
    tests
}
