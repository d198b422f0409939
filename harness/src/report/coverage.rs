//! A module's section of `report.html`: its results, and its test purposes by clause.

use serde::Serialize;

use super::TallyRow;
use super::address::encoded;
use super::headline::StandardName;
use super::module_diagrams::ModuleDiagrams;
use crate::judge::Verdict;
use crate::run::{ModuleRecord, PurposeRecord, RunResults, Summary};

#[derive(Serialize)]
pub(super) struct ModuleCoverage<'a> {
    address: String,
    name: StandardName,
    version: Option<u32>,
    summary: Summary,
    capabilities: Vec<TallyRow>,
    diagrams: Option<ModuleDiagrams>,
    all: PurposeCounts<'a>,
    clauses: Vec<PurposeCounts<'a>>,
}

#[derive(Serialize)]
struct PurposeCounts<'a> {
    purposes: &'a [PurposeRecord],
    with_a_case: usize,
    tested: usize,
    verdict: Verdict,
}

impl<'a> ModuleCoverage<'a> {
    pub(super) fn of(module: &'a ModuleRecord, results: &RunResults) -> Self {
        let clauses =
            module.purposes.chunk_by(|left, right| left.clause == right.clause).map(PurposeCounts::of).collect();
        Self {
            address: format!("part={}", encoded(&module.part)),
            name: StandardName::of_module(module),
            version: module.version,
            summary: Summary::of(results.cases.iter().filter(|case| case.module == module.part)),
            capabilities: TallyRow::by_capability(results, Some(module)),
            diagrams: ModuleDiagrams::of(module, &results.suite.sources),
            all: PurposeCounts::of(&module.purposes),
            clauses,
        }
    }
}

impl<'a> PurposeCounts<'a> {
    fn of(purposes: &'a [PurposeRecord]) -> Self {
        let verdicts = || purposes.iter().map(|purpose| purpose.verdict);
        Self {
            purposes,
            with_a_case: purposes.iter().filter(|purpose| purpose.cases > 0).count(),
            tested: verdicts().filter(|verdict| matches!(verdict, Verdict::Pass | Verdict::Fail)).count(),
            verdict: verdicts().max().unwrap_or(Verdict::NotApplicable),
        }
    }
}
