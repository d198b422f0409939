//! `stepconform coverage`.

use std::io::{self, Write};

use clap::Args;
use serde_json::json;

use super::arguments::{Format, ModuleArguments, SchemaArguments};
use super::output::{BAD, GOOD, STRONG, Stdout};
use super::{Outcome, Status};
use crate::suite::{Coverage, Covered, Module};
use crate::text::printable;

/// Show which cases cover each test purpose of a module
///
/// The purposes are computed from the module's schemas and mapping, and a case covers those that its population really
/// holds. The exit status is 1 if a purpose has no case, or a case does not give what it expects.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  stepconform coverage --module 1345\n  stepconform coverage --module my-module/ --uncovered"
)]
pub(super) struct Arguments {
    #[command(flatten)]
    modules: ModuleArguments,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// Text for people, or one line of JSON for each module
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// List only the purposes that no case covers
    #[arg(long)]
    uncovered: bool,
    /// Name every case of a purpose, as JSON does, and not only the first
    #[arg(long)]
    all_cases: bool,
}

pub(super) fn execute(arguments: Arguments) -> Outcome {
    let modules = Module::select(&arguments.modules.names)?;
    let catalogue = Module::catalogue(&modules, &arguments.schemas.paths)?;
    let mut stdout = if arguments.format == Format::Json { Stdout::raw() } else { Stdout::new() };
    let mut status = Status::Success;
    let mut summaries = Vec::new();
    for module in &modules {
        let coverage = Coverage::measure(module, &catalogue)?;
        let (total, uncovered) = (coverage.purposes.len(), coverage.uncovered().count());
        if uncovered > 0 || !coverage.disagreeing.is_empty() {
            status = Status::Found;
        }
        let listed = coverage.purposes.iter().filter(|covered| !arguments.uncovered || covered.cases.is_empty());
        if arguments.format == Format::Json {
            let disagreeing = coverage.disagreeing.iter().map(|(id, reason)| json!({"id": id, "reason": reason}));
            let line = json!({
                "format": 1,
                "module": module.part,
                "total": total,
                "covered": total - uncovered,
                "purposes": listed.map(purpose_json).collect::<Vec<_>>(),
                "disagreeing_cases": disagreeing.collect::<Vec<_>>(),
            });
            writeln!(stdout, "{line}")?;
        } else {
            write_module(&mut stdout, module, &listed.collect::<Vec<_>>(), &coverage.disagreeing, arguments.all_cases)?;
            summaries.push(summary(module, total - uncovered, total));
        }
    }
    summaries.iter().try_for_each(|line| writeln!(stdout, "{line}"))?;
    stdout.flush()?;
    Ok(status)
}

fn purpose_json(Covered { purpose, cases }: &Covered) -> serde_json::Value {
    json!({"id": purpose.id, "level": purpose.level, "clause": purpose.clause, "purpose": purpose.text, "cases": cases})
}

fn write_module(
    out: &mut impl Write,
    module: &Module,
    listed: &[&Covered],
    disagreeing: &[(String, String)],
    all_cases: bool,
) -> io::Result<()> {
    if listed.is_empty() && disagreeing.is_empty() {
        return Ok(());
    }
    writeln!(out, "{STRONG}{} {}{STRONG:#}", module.part, printable(&module.name))?;
    for Covered { purpose, cases } in listed {
        let clause = printable(purpose.clause.as_deref().unwrap_or("-"));
        writeln!(out, "  {clause:<8} {} {}", purpose.level, printable(&purpose.text))?;
        let named = match &cases[..] {
            [] => format!("{BAD}no case{BAD:#}"),
            [first, others @ ..] if !all_cases && !others.is_empty() => format!("{first} and {} more", others.len()),
            _ => cases.join("\n"),
        };
        named.lines().try_for_each(|line| writeln!(out, "{:17}{line}", ""))?;
    }
    for (id, reason) in disagreeing {
        writeln!(out, "  {BAD}{id}{BAD:#} covers nothing: {}", printable(reason))?;
    }
    writeln!(out)
}

fn summary(module: &Module, covered: usize, total: usize) -> String {
    let style = if covered == total { GOOD } else { BAD };
    // Rounded down, so that 100% means all.
    let share = (covered * 100).checked_div(total).unwrap_or(100);
    let (part, cases) = (&module.part, module.cases.len());
    format!("{part}: {covered} of {total} purposes covered ({style}{share}%{style:#}) by {cases} cases")
}
