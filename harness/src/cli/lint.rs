//! `stepconform lint`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::arguments::{ModuleArguments, OutputFormat, SchemaArguments};
use super::output::{self, BAD, DOUBTFUL, GOOD, STRONG, Stdout};
use super::spinner::spinner;
use super::status::{CommandResult, Status};
use crate::express::{DeclarationCounts, Severity};
use crate::lint::{self, LintFinding, LintReport, LintRequest};
use crate::report::counted;
use crate::text::printable;

/// Find mistakes in EXPRESS schemas and in the mappings of modules
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform lint ap242.exp
  stepconform lint --module my-module/ --schema resources/ --format json

Errors exit with 1; warnings alone exit with 0.")]
pub(super) struct LintArguments {
    /// An EXPRESS file, a mapping.map, or a folder searched in depth [default: the bundled modules]
    #[arg(value_name = "PATH")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    modules: ModuleArguments,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// How to print the results; JSON is one line a schema
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
}

pub(super) fn execute(arguments: LintArguments) -> CommandResult {
    let LintArguments { files, modules, schemas, format } = &arguments;
    let progress = spinner("checking the schemas".to_owned());
    let (reports, errors) =
        lint::lint(&LintRequest { paths: files, modules: &modules.names, search_paths: &schemas.paths });
    drop(progress);
    let mut out = if *format == OutputFormat::Json { Stdout::raw() } else { Stdout::new() };
    for report in &reports {
        match format {
            OutputFormat::Human => write_report(&mut out, report)?,
            OutputFormat::Json => writeln!(out, "{}", serde_json::to_string(report)?)?,
        }
    }
    let total = |severity| reports.iter().map(|report| report.count(severity)).sum();
    if *format == OutputFormat::Human && reports.len() > 1 {
        let verdict = verdict(total(Severity::Error), total(Severity::Warning));
        writeln!(out, "{}: {verdict}", counted(reports.len(), "schema"))?;
    }
    out.flush()?;
    errors.iter().for_each(|error| output::error(error));
    Ok(match (errors.len(), total(Severity::Error)) {
        (0, 0) => Status::Success,
        (0, _) => Status::Found,
        _ => Status::CannotRun,
    })
}

fn write_report(out: &mut impl Write, report: &LintReport) -> io::Result<()> {
    report.findings.iter().try_for_each(|finding| write_finding(out, finding))?;
    let verdict = verdict(report.count(Severity::Error), report.count(Severity::Warning));
    let file = printable(&report.file);
    let Some(schema) = report.schema else { return writeln!(out, "{file}: no schema: {verdict}") };
    let DeclarationCounts { entities, types, rules, functions } = report.counts;
    let entities = format!("{entities} {}", if entities == 1 { "entity" } else { "entities" });
    let counts = [entities, counted(types, "type"), counted(rules, "rule"), counted(functions, "function")];
    writeln!(out, "{file}: {schema} ({}): {verdict}", counts.join(", "))
}

fn write_finding(out: &mut impl Write, finding: &LintFinding) -> io::Result<()> {
    let LintFinding { severity, code, line, column, excerpt, .. } = finding;
    let (style, label) = if *severity == Severity::Error { (BAD, "error") } else { (DOUBTFUL, "warning") };
    let holder = finding.declaration.map(|name| format!(" in {STRONG}{name}{STRONG:#}")).unwrap_or_default();
    let (file, message) = (printable(&finding.file), printable(&finding.message));
    writeln!(out, "{file}:{line}:{column}: {style}{label}[{code}]{style:#}{holder}: {message}")?;
    let [before, fault, after] = [excerpt.before.trim_start(), &excerpt.fault, &excerpt.after].map(printable);
    let (indent, marks) = (" ".repeat(before.chars().count()), "^".repeat(fault.chars().count().max(1)));
    writeln!(out, "{line:>7} | {before}{fault}{}\n        | {indent}{style}{marks}{style:#}", after.trim_end())
}

fn verdict(errors: usize, warnings: usize) -> String {
    let (errors_text, warnings_text) = (counted(errors, "error"), counted(warnings, "warning"));
    match (errors, warnings) {
        (0, 0) => format!("{GOOD}clean{GOOD:#}"),
        (0, _) => format!("{DOUBTFUL}{warnings_text}{DOUBTFUL:#}"),
        (_, 0) => format!("{BAD}{errors_text}{BAD:#}"),
        _ => format!("{BAD}{errors_text}{BAD:#}, {DOUBTFUL}{warnings_text}{DOUBTFUL:#}"),
    }
}
