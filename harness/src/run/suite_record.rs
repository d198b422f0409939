//! What `results.json` says of the suite: its modules, and the verdict on each test purpose.

use std::collections::BTreeMap;

use super::results::{ReadingRecord, SuiteRecord};
use super::source_files::StoredSources;
use super::{BUILD, CaseResult, ModuleRecord, PurposeRecord, TestSelection};
use crate::diagram::{Diagram, diagrams_with_purposes};
use crate::judge::Verdict;
use crate::suite::{Folder, Level, Module, PurposeCases, PurposeCoverage, Suite, USERS_FILES, module_purposes};

/// `results` must be ordered by id.
pub(super) fn suite_record(
    suite: &Suite,
    stored: StoredSources,
    selection: &TestSelection,
    results: &[CaseResult],
) -> SuiteRecord {
    let mut modules: Vec<_> = suite.modules.iter().map(|module| module_record(suite, module, results)).collect();
    modules.sort_by(|left, right| left.part.cmp(&right.part));
    if suite.sources.has_users_files() {
        let (version, hosts, readings, purposes, diagrams) = Default::default();
        let (part, name, cases) = (USERS_FILES.to_owned(), "of the user".to_owned(), suite.products.len());
        modules.push(ModuleRecord { part, name, version, cases, hosts, readings, purposes, diagrams });
    }
    SuiteRecord {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        build: BUILD.to_owned(),
        hash: suite.hash(),
        sources: stored.sources,
        source_files: stored.files,
        selection: selection.clone(),
        modules,
    }
}

fn module_record(suite: &Suite, module: &Module, results: &[CaseResult]) -> ModuleRecord {
    let readings = module.readings.iter().map(|reading| ReadingRecord {
        id: reading.id.clone(),
        ours: reading.ours.clone(),
        other: reading.other.clone(),
    });
    let host = |level| Some((level, suite.context.hosts.schema(&module.part, level)?.name.to_string()));
    ModuleRecord {
        part: module.part.clone(),
        name: module.name.clone(),
        version: module.version,
        cases: module.cases.len() + suite.products.iter().filter(|it| it.case.module == module.part).count(),
        hosts: Level::BOTH.into_iter().filter_map(host).collect(),
        readings: readings.collect(),
        purposes: if suite.sources.has_other_cases() { purpose_records(suite, module, results) } else { Vec::new() },
        diagrams: diagrams_to_store(suite, module).unwrap_or_default(),
    }
}

/// A report can draw a bundled module without them, but not one whose folder stays on the tester's machine.
fn diagrams_to_store(suite: &Suite, module: &Module) -> Option<BTreeMap<Level, Diagram>> {
    if matches!(module.folder, Folder::Bundled(_)) || !suite.sources.has_other_cases() {
        return None;
    }
    let catalogue = &suite.context.schemas;
    diagrams_with_purposes(module, catalogue, &module_purposes(module, catalogue).ok()?).ok()
}

/// Gives no purposes if they cannot be computed. The report then says so.
fn purpose_records(suite: &Suite, module: &Module, results: &[CaseResult]) -> Vec<PurposeRecord> {
    let verdict_on = |id: &String| {
        let from = results.partition_point(|result| result.id < *id);
        results[from..].iter().take_while(|result| result.id == *id).map(CaseResult::verdict).max()
    };
    let record = |PurposeCases { purpose, cases }| PurposeRecord {
        clause: purpose.clause,
        level: purpose.level,
        text: purpose.text,
        cases: cases.len(),
        verdict: cases.iter().filter_map(verdict_on).max().unwrap_or(Verdict::NotApplicable),
    };
    let coverage = PurposeCoverage::measure(module, &suite.context.schemas);
    coverage.map(|coverage| coverage.purposes.into_iter().map(record).collect()).unwrap_or_default()
}
