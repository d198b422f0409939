//! Faults in schemas and mappings, for the people who edit them. `docs/lint.md` describes each check.

mod compiler;
mod report;
mod targets;

use std::path::PathBuf;

use rayon::prelude::*;

use crate::express::{SchemaError, Schemas};
use crate::suite::SuiteError;
pub(crate) use report::{Finding, Report};
use targets::{Target, Targets};

/// Why something could not be linted at all. A broken schema is a finding, not this.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LintError {
    #[error(transparent)]
    Schema(#[from] SchemaError),
    #[error(transparent)]
    Module(#[from] SuiteError),
}

/// What to lint. With neither paths nor modules, the bundled modules.
pub(crate) struct Request<'a> {
    pub paths: &'a [PathBuf],
    pub modules: &'a [String],
    /// Where else to look for imported schemas.
    pub search_paths: &'a [PathBuf],
}

/// One report for each schema, in the order asked for, and an error for each input that cannot be read.
pub(crate) fn lint(request: &Request) -> (Vec<Report>, Vec<LintError>) {
    let (targets, errors) = Targets::gather(request);
    (targets.all.par_iter().map(|target| lint_target(target, &targets)).collect(), errors)
}

fn lint_target(target: &Target, targets: &Targets) -> Report {
    let bundled = Schemas::bundled();
    let schemas = if target.is_bundled { &bundled } else { &targets.schemas };
    let written = &target.written;
    let mut diagnostics: Vec<_> = written.syntax_errors().cloned().collect();
    if let Some(schema) = schemas.resolve_written(written) {
        diagnostics.extend(compiler::diagnostics(&schema, written, targets));
    }
    Report::new(written, diagnostics.into_iter().map(|it| Finding::new(it, written.source())).collect())
}
