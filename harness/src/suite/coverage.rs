//! Which cases cover each test purpose of a module.

use rayon::prelude::*;

use super::evidence::CaseEvidence;
use super::{Case, Module, Purpose, SuiteError, mapping_purposes, schema_purposes};
use crate::bundled::Schemas;

#[derive(Clone, Debug)]
pub(crate) struct PurposeCoverage {
    /// The purposes, in the order of their clauses.
    pub(crate) purposes: Vec<PurposeCases>,
    /// The id of each case whose expectation does not hold, and why. It covers nothing.
    pub(crate) disagreeing: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct PurposeCases {
    pub(crate) purpose: Purpose,
    /// The ids of the cases that cover it. Those that cite its clause come first.
    pub(crate) cases: Vec<String>,
}

impl PurposeCoverage {
    /// Validates and maps every case of the module. `catalogue` is from [`Module::catalogue`].
    pub(crate) fn measure(module: &Module, catalogue: &Schemas) -> Result<Self, SuiteError> {
        let (schemas, mapping) = (module.compile(catalogue)?, module.mapping(catalogue)?);
        let purposes = module_purposes(module, catalogue)?;

        // For each case, whether it covers each purpose.
        let row = |case: &Case| -> Result<Vec<bool>, String> {
            let schema = schemas.get(&case.level).ok_or_else(|| format!("the module has no {}.exp", case.level))?;
            // This case was derived in a host schema, for a purpose that the module's own schema rules out.
            if !case.schema.eq_ignore_ascii_case(&schema.name) {
                return Ok(vec![false; purposes.len()]);
            }
            let evidence = CaseEvidence::of(case, schema, mapping.as_deref())?;
            Ok(purposes.iter().map(|it| it.level == case.level && evidence.shows(&it.requirement)).collect())
        };
        let rows: Vec<_> = module.cases.par_iter().map(row).collect();
        let cases_with_rows = || module.cases.iter().zip(&rows);
        let covered = |(column, purpose): (usize, Purpose)| {
            let covering = cases_with_rows().filter(|(_, row)| row.as_ref().is_ok_and(|row| row[column]));
            let mut cases: Vec<_> = covering.map(|(case, _)| case).collect();
            cases.sort_by_key(|case| purpose.clause.as_ref() != Some(&case.clause));
            PurposeCases { purpose, cases: cases.into_iter().map(|case| case.id.clone()).collect() }
        };
        Ok(Self {
            purposes: purposes.into_iter().enumerate().map(covered).collect(),
            disagreeing: cases_with_rows()
                .filter_map(|(case, row)| Some((case.id.clone(), row.clone().err()?)))
                .collect(),
        })
    }

    pub(crate) fn uncovered(&self) -> impl Iterator<Item = &Purpose> {
        self.purposes.iter().filter(|covered| covered.cases.is_empty()).map(|covered| &covered.purpose)
    }
}

/// All the test purposes of a module, in the order of their clauses.
pub(crate) fn module_purposes(module: &Module, catalogue: &Schemas) -> Result<Vec<Purpose>, SuiteError> {
    let schemas = module.compile(catalogue)?;
    let mut purposes: Vec<Purpose> =
        schemas.iter().flat_map(|(level, schema)| schema_purposes(module, *level, schema)).collect();
    purposes.extend(module.mapping(catalogue)?.as_deref().into_iter().flat_map(mapping_purposes));
    purposes.retain(|purpose| !module.impossible.contains_key(&purpose.id));
    purposes.sort_by_cached_key(|purpose| clause_order(purpose.clause.as_deref()));
    Ok(purposes)
}

/// 5.1.2 comes before 5.1.10, annexes after clauses, and no clause last.
fn clause_order(clause: Option<&str>) -> (bool, Vec<Result<u32, String>>) {
    let steps = clause.into_iter().flat_map(|clause| clause.split('.'));
    (clause.is_none(), steps.map(|step| step.parse().map_err(|_| step.to_owned())).collect())
}
