//! `stepconform cases`.

use std::io::{self, Write};

use clap::Args;
use serde_json::json;

use super::arguments::{OutputFormat, SourceArguments};
use super::output::{STRONG, Stdout};
use super::products::parse_protocol;
use super::{CommandResult, Status};
use crate::product::ApplicationProtocol;
use crate::suite::{Case, Origin};
use crate::text::{printable, printable_lines};

/// Print cases, each with its purpose, its expectation and its whole input
#[derive(Args)]
#[command(
    after_help = "Examples:\n  stepconform cases 1345/replacement/without-effectivity\n  stepconform cases --module 1275 --format json"
)]
pub(super) struct CasesArguments {
    /// Print only the cases whose id holds this text
    filter: Option<String>,
    #[command(flatten)]
    sources: SourceArguments,
    /// Print the cases of import-export, in this application protocol: 203, 214 or 242 [default: 214, if FILTER fits no other case]
    #[arg(long, value_name = "NUMBER", value_parser = parse_protocol)]
    ap: Option<ApplicationProtocol>,
    /// Text for people, or one line of JSON for each case
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
}

pub(super) fn execute(arguments: CasesArguments) -> CommandResult {
    let (modules, _) = arguments.sources.load_modules()?;
    let filter = arguments.filter.unwrap_or_default();
    let is_selected = |case: &&Case| case.id.contains(&filter);
    let mut cases: Vec<&Case> = modules.iter().flat_map(|module| &module.cases).filter(is_selected).collect();
    let mut products = Vec::new();
    if arguments.ap.is_some() || cases.is_empty() {
        for module in &modules {
            products.extend(module.product_cases(arguments.ap.unwrap_or_default())?);
        }
        let expressible = products.iter().filter(|product| product.inexpressible.is_none());
        cases = expressible.map(|product| &product.case).filter(is_selected).collect();
    }
    if cases.is_empty() {
        return Err("no case is selected; `stepconform run --list` names them all".into());
    }
    let mut stdout = if arguments.format == OutputFormat::Json { Stdout::raw() } else { Stdout::new() };
    for case in cases {
        match arguments.format {
            OutputFormat::Json => writeln!(stdout, "{}", to_json(case))?,
            OutputFormat::Human => write_case(&mut stdout, case, !products.is_empty())?,
        }
    }
    stdout.flush()?;
    Ok(Status::Success)
}

fn to_json(case: &Case) -> serde_json::Value {
    let readings = case.readings.iter().map(|reading| json!({"id": reading.id, "disputed": reading.disputed}));
    let mapping = case.mapping.as_ref().map(|mapping| {
        json!({
            "counterpart": mapping.counterpart,
            "findings": mapping.findings,
            "objects": mapping.objects,
            "advice": mapping.advice,
        })
    });
    json!({
        "format": 1,
        "id": case.id,
        "module": case.module,
        "clause": case.clause,
        "purpose": case.purpose,
        "level": case.level,
        "origin": case.origin,
        "schema": case.schema,
        "input": case.input,
        "violates": case.violates,
        "readings": readings.collect::<Vec<_>>(),
        "mapping": mapping,
    })
}

fn write_case(out: &mut impl Write, case: &Case, is_product: bool) -> io::Result<()> {
    writeln!(out, "{STRONG}{}{STRONG:#} ({})", case.id, printable(&case.citation(None)))?;
    let mut lines = vec![case.purpose.clone()];
    lines.push(if is_product {
        "An input of import-export.".to_owned()
    } else if case.is_conforming() {
        "Conforms.".to_owned()
    } else {
        format!("Violates {}.", case.violates.join(", "))
    });
    lines.extend((case.origin == Origin::Derived).then(|| format!("One of the derived cases: {}.", Origin::CAVEAT)));
    lines.extend(case.readings.iter().map(|reading| format!("Depends on {}: {}", reading.id, reading.ours)));
    if let Some(mapping) = &case.mapping {
        lines.extend(mapping.findings.iter().map(|name| format!("Its ARM reading has the finding `{name}`.")));
        lines.extend(mapping.objects.iter().map(|(entity, count)| format!("Its ARM reading has {count} of {entity}.")));
        lines.extend(mapping.advice.iter().flatten().map(|id| format!("Departs from the practice {id}.")));
    }
    lines.iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
    writeln!(out, "\n{}", printable_lines(&case.input.replace("\r\n", "\n")))?;
    match case.mapping.as_ref().and_then(|mapping| mapping.counterpart.as_ref()) {
        Some(counterpart) => writeln!(out, "  At the other level:\n\n{}", printable_lines(counterpart)),
        None => Ok(()),
    }
}
