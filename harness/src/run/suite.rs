//! The modules of a run, with the schemas that govern their cases.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::json;

use super::results::ReadingRecord;
use super::{CaseResult, ModuleRecord, PurposeRecord, RunError, Selection, Sources, SuiteRecord, Verdict, sha256};
use crate::adapter::{Capability, Engine};
use crate::suite::{Case, Coverage, Covered, Hosts, Level, Module, Progress};

#[derive(Default)]
pub(crate) struct Suite {
    pub(crate) sources: Sources,
    /// With their cases as written. [`Self::cases`] gives them as they are run.
    pub(crate) modules: Vec<Module>,
    pub(crate) engine: Arc<Engine>,
    /// By id, why a case applies to no implementation.
    pub(crate) excluded: BTreeMap<String, String>,
    /// By id, the cases that were moved into a host.
    moved: BTreeMap<String, Case>,
}

impl Suite {
    pub(crate) fn load(sources: Sources) -> Result<Self, RunError> {
        Self::load_reporting(sources, &|_| {})
    }

    pub(crate) fn load_reporting(sources: Sources, progress: Progress<'_>) -> Result<Self, RunError> {
        let mut modules = Module::find(&sources.modules, &sources.schemas).map_err(RunError::new)?;
        let mut engine = Engine::new(&modules, &sources.schemas).map_err(RunError::new)?;
        engine.hosts =
            Hosts::choose(&modules, &engine.schemas, &sources.schemas, &sources.hosts).map_err(RunError::new)?;
        for module in &mut modules {
            module.derive_cases(&engine.schemas, &engine.hosts, sources.cases, progress).map_err(RunError::new)?;
        }
        let mut suite = Self { sources, modules, engine: Arc::new(engine), ..Self::default() };
        suite.move_to_hosts();
        Ok(suite)
    }

    fn move_to_hosts(&mut self) {
        let cases = self.modules.par_iter().flat_map(|module| &module.cases);
        let outcomes: Vec<_> =
            cases.filter_map(|case| Some((case.id.clone(), self.engine.hosts.moved(case)?))).collect();
        for (id, outcome) in outcomes {
            match outcome {
                Ok(case) => _ = self.moved.insert(id, case),
                Err(reason) => _ = self.excluded.insert(id, reason),
            }
        }
    }

    /// For work on the files of any schema in `paths`.
    pub(crate) fn without_modules(paths: Vec<std::path::PathBuf>) -> Result<Self, RunError> {
        let engine = Arc::new(Engine::new(&[], &paths).map_err(RunError::new)?);
        Ok(Self { sources: Sources { schemas: paths, ..Sources::default() }, engine, ..Self::default() })
    }

    pub(crate) fn cases(&self) -> impl Iterator<Item = &Case> {
        self.modules.iter().flat_map(|module| &module.cases).map(|case| self.moved.get(&case.id).unwrap_or(case))
    }

    /// Drops all cases but those with the ids `kept`, and adds `stored` ones, which conformed when they were stored.
    pub(super) fn replace_cases(&mut self, kept: &BTreeSet<String>, stored: Vec<Case>) {
        self.moved.retain(|id, _| kept.contains(id));
        self.excluded.retain(|id, _| kept.contains(id));
        for case in &stored {
            let examined = self.engine.examine(&case.module, &case.schema, case.input.as_bytes());
            if let Some(finding) = examined.iter().flat_map(|it| &it.validation.findings).next() {
                self.excluded.insert(case.id.clone(), format!("its input no longer conforms: {}", finding.name()));
            }
        }
        for module in &mut self.modules {
            module.cases.retain(|case| kept.contains(&case.id));
            module.cases.extend(stored.iter().filter(|case| case.module == module.part).cloned());
        }
    }

    /// Why a test applies to no implementation.
    pub(super) fn exclusion(&self, case: &Case, capability: Capability) -> Option<String> {
        if capability.is_mapping() && self.moved.contains_key(&case.id) {
            let written = self.modules.iter().flat_map(|module| &module.cases).find(|it| it.id == case.id)?;
            let mapping = self.engine.mapping(&case.module);
            return self.engine.hosts.mapping_obstacle(written, case, mapping.as_deref()).map(str::to_owned);
        }
        self.excluded.get(&case.id).cloned()
    }

    /// Changes whenever a case, or what is expected of it, does.
    pub(crate) fn hash(&self) -> String {
        let mut lines: Vec<String> = self.cases().map(|case| self.expectation(case)).collect();
        lines.sort();
        sha256(lines.join("\n").as_bytes())
    }

    /// `results` is ordered by id.
    pub(super) fn record(&self, selection: &Selection, results: &[CaseResult]) -> SuiteRecord {
        let mut modules: Vec<ModuleRecord> = self
            .modules
            .iter()
            .map(|module| module_record(module, &self.engine.hosts, self.purposes(module, results)))
            .collect();
        modules.sort_by(|left, right| left.part.cmp(&right.part));
        SuiteRecord {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            hash: self.hash(),
            sources: self.sources.made_absolute(),
            selection: selection.clone(),
            modules,
        }
    }

    /// None, if they cannot be computed. The report then says so.
    fn purposes(&self, module: &Module, results: &[CaseResult]) -> Vec<PurposeRecord> {
        let verdict_on = |id: &String| {
            let from = results.partition_point(|result| result.id < *id);
            results[from..].iter().take_while(|result| result.id == *id).map(CaseResult::verdict).max()
        };
        let record = |Covered { purpose, cases }| PurposeRecord {
            clause: purpose.clause,
            level: purpose.level,
            text: purpose.text,
            cases: cases.len(),
            verdict: cases.iter().filter_map(verdict_on).max().unwrap_or(Verdict::NotApplicable),
        };
        let coverage = Coverage::measure(module, &self.engine.schemas);
        coverage.map(|coverage| coverage.purposes.into_iter().map(record).collect()).unwrap_or_default()
    }

    fn expectation(&self, case: &Case) -> String {
        let readings: Vec<_> = case.readings.iter().map(|reading| (&reading.id, &reading.disputed)).collect();
        let mapping = case.mapping.as_ref().map(|mapping| (&mapping.counterpart, &mapping.findings, &mapping.objects));
        let is_excluded = self.excluded.contains_key(&case.id);
        json!([case.id, case.schema, case.input, case.violates, readings, mapping, is_excluded]).to_string()
    }
}

fn module_record(module: &Module, hosts: &Hosts, purposes: Vec<PurposeRecord>) -> ModuleRecord {
    let readings = module.readings.iter().map(|reading| ReadingRecord {
        id: reading.id.clone(),
        ours: reading.ours.clone(),
        other: reading.other.clone(),
    });
    let host = |level| Some((level, hosts.schema(&module.part, level)?.name.to_string()));
    ModuleRecord {
        part: module.part.clone(),
        name: module.name.clone(),
        version: module.version,
        cases: module.cases.len(),
        hosts: Level::BOTH.into_iter().filter_map(host).collect(),
        readings: readings.collect(),
        purposes,
    }
}
