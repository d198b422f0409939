//! Finds faults in schemas and mappings, for the people who edit them.
//!
//! `targets` gathers the schemas to lint, `checks` holds the lints, and `analysis` the reasoning that they share.
//! `docs/reference/lint.md` is generated from the explanations in `checks`: after changing one, run the tests of this
//! module with `UPDATE_EXPECT=1`.

mod analysis;
mod checks;
mod context;
mod declare;
mod report;
mod targets;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rayon::prelude::*;

use crate::bundled::Schemas;
use crate::express::{Diagnostic, Schema, Span, WrittenSchema};
use analysis::string_values::UnmatchableStrings;
use checks::{allowances, compiler, mappings};
use context::LintContext;
pub(crate) use report::{LintFinding, LintReport};
pub(crate) use targets::LintRequest;
use targets::{LintError, LintTarget, LintTargets};

/// One report for each schema, in the order asked for, and an error for each input that cannot be read.
pub(crate) fn lint(request: &LintRequest) -> (Vec<LintReport>, Vec<LintError>) {
    let (targets, errors) = LintTargets::gather(request);
    (targets.all.par_iter().map(|target| lint_target(target, &targets)).collect(), errors)
}

fn lint_target(target: &LintTarget, targets: &LintTargets) -> LintReport {
    let bundled = Schemas::bundled();
    let schemas = if target.is_bundled { &bundled } else { &targets.schemas };
    let written = &target.written;
    let mut diagnostics: Vec<_> = written.syntax_errors().cloned().collect();
    if let Some(schema) = schemas.resolve_written(written).map(Arc::new) {
        diagnostics.extend(compiler::diagnostics(&schema, written, targets));
        diagnostics.extend(analyse(&schema, targets).into_iter().map(|finding| with_declaration(finding, written)));
    }
    let mut findings = Vec::new();
    if let Some(mapping) = &target.mapping {
        let mut of_mapping = mappings::check(mapping, written, schemas, &mut diagnostics);
        allowances::apply(mapping, Span { start: 0, end: mapping.text.len() as u32 }, [], &mut of_mapping);
        findings.extend(of_mapping.into_iter().map(|it| LintFinding::new(it, mapping)));
    }
    allowances::apply(written.source(), written.span(), written.declarations(), &mut diagnostics);
    findings.extend(diagnostics.into_iter().map(|it| LintFinding::new(it, written.source())));
    LintReport::new(written, findings)
}

fn analyse(schema: &Arc<Schema>, targets: &LintTargets) -> Vec<Diagnostic> {
    let context = LintContext::new(schema, targets);
    let mut unmatchable_strings = UnmatchableStrings::default();
    // These checks reason from what the schema lacks. If an error has cost it a declaration, they would repeat that.
    if !schema.has_losses {
        unmatchable_strings = checks::strings::check(&context);
        checks::types::check(&context);
        checks::unknown_attribute::check(&context);
        checks::declarations::check(&context);
        checks::instantiation::check(&context);
    }
    // Only a schema without errors can be evaluated.
    if schema.errors().next().is_none() && !schema.has_losses {
        checks::excluded_subtypes::check(&context, schema);
    }
    checks::missing_return::check(&context);
    checks::constant_results::check(&context, &unmatchable_strings);
    context.into_findings()
}

fn with_declaration(finding: Diagnostic, written: &WrittenSchema) -> Diagnostic {
    let holder = written.declarations().take_while(|(_, span)| span.start <= finding.span.start).last();
    Diagnostic { declaration: holder.map(|(name, _)| name), ..finding }
}
