//! The list of all tests in `report.html`, with one row for each case.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::address::test_address;
use super::causes::InputSurvey;
use super::headline::is_passed_through;
use super::test_evidence::citation_of;
use super::wording::verdict_word;
use crate::judge::Verdict;
use crate::run::{CaseResult, RunResults};
use crate::suite::Origin;

#[derive(Serialize)]
pub(super) struct TestList<'a> {
    /// Every entity of the inputs. A row gives positions in this list, which keeps the page small.
    entities: Vec<&'a str>,
    rows: Vec<CaseRow<'a>>,
}

#[derive(Serialize)]
struct CaseRow<'a> {
    id: &'a str,
    module: &'a str,
    purpose: &'a str,
    citation: String,
    is_derived: bool,
    entities: Vec<usize>,
    tests: Vec<TestLabel>,
    /// Why tests of the case do not apply.
    exclusions: BTreeSet<&'a str>,
}

#[derive(Serialize)]
pub(super) struct TestLabel {
    address: String,
    name: &'static str,
    verdict: Verdict,
    word: &'static str,
}

impl<'a> TestList<'a> {
    pub(super) fn of(results: &'a RunResults, survey: &'a InputSurvey) -> Self {
        let cases: Vec<_> = results.cases.chunk_by(|left, right| left.id == right.id).collect();
        let entities_of =
            |tests: &[CaseResult]| BTreeSet::from_iter(tests.iter().flat_map(|test| survey.entities_of(test)));
        let entities: BTreeSet<&str> = cases.iter().flat_map(|tests| entities_of(tests)).collect();
        let positions: BTreeMap<&str, usize> = entities.iter().copied().zip(0..).collect();
        let claims = &results.implementation.claims;
        let row = |tests: &'a [CaseResult]| {
            // The page lists the features that are not claimed once, and not in every row.
            let claimed = tests.iter().filter(|test| test.feature.is_none_or(|feature| claims.covers_feature(feature)));
            let excluded = claimed.filter(|test| test.verdict() == Verdict::NotApplicable);
            CaseRow {
                id: &tests[0].id,
                module: &tests[0].module,
                purpose: &tests[0].purpose,
                citation: citation_of(&tests[0]),
                is_derived: tests[0].origin == Origin::Derived,
                entities: entities_of(tests).into_iter().map(|entity| positions[entity]).collect(),
                tests: tests.iter().map(TestLabel::of).collect(),
                exclusions: excluded.map(|test| test.judgement.reason.as_str()).collect(),
            }
        };
        Self { rows: cases.into_iter().map(row).collect(), entities: entities.into_iter().collect() }
    }
}

impl TestLabel {
    pub(super) fn of(test: &CaseResult) -> Self {
        Self {
            address: test_address(test),
            name: test.feature.map_or(test.capability.as_str(), |feature| feature.name()),
            verdict: test.verdict(),
            word: if is_passed_through(test) { "only passed through" } else { verdict_word(test.verdict()) },
        }
    }
}
