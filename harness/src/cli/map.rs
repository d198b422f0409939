//! `stepconform map`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::arguments::{ModuleArguments, SchemaArguments};
use super::findings::{FindingDetail, write_findings, write_unevaluated};
use super::output::{self, DOUBTFUL, Listing, Stdout};
use super::spinner::spinner;
use super::status::{CommandResult, Status};
use super::validate::read_input;
use crate::bundled::Schemas;
use crate::express::bare_schema_name;
use crate::gate::{FindingState, instance_list};
use crate::grouping::grouped;
use crate::mapping::{FILE_NAME, Mapped, Mapping};
use crate::part21::{self, Document};
use crate::product::{self, Feature, ProductSource};
use crate::report::counted;
use crate::suite::Module;
use crate::text::printable;

/// How many of the entities that no mapping covers are named.
const NAMED_ENTITIES: usize = 6;

/// Map a file between the MIM and the ARM of a module
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform map gearbox.stp --format tree
  stepconform map --to arm board.stp --module 1602 --format json
  stepconform map --to mim objects.stp -o exchange.stp

The findings are those of the mapping and of the result. `validate` checks the rules of the file's own schema.")]
pub(super) struct MapArguments {
    /// The level to map to; --format tree needs none
    #[arg(
        long,
        value_enum,
        value_name = "LEVEL",
        required_unless_present = "format",
        default_value_if("format", "tree", "arm")
    )]
    to: Option<TargetLevel>,
    /// An exchange file of the other level (plain, gzip or zip), or - for standard input
    file: PathBuf,
    #[command(flatten)]
    modules: ModuleArguments,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// Write the result to this file, not to standard output
    #[arg(short, long = "out", value_name = "OUT")]
    out: Option<PathBuf>,
    /// The form of the result
    #[arg(long, value_enum, default_value_t)]
    format: MapFormat,
    /// List every finding, and not only the first few of each kind
    #[arg(long)]
    all: bool,
    /// Also show the EXPRESS of each broken rule, and how the values break it
    #[arg(long)]
    explain: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum TargetLevel {
    /// Find the ARM objects in a MIM file, or in a file of an application protocol
    Arm,
    /// Write the MIM form of an ARM file
    Mim,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum MapFormat {
    /// An exchange file
    #[default]
    Part21,
    /// One object, with the findings and the advice
    Json,
    /// The assembly as a tree, with names, versions, quantities, placements and external files
    Tree,
    /// A Graphviz graph of the objects, each with the instances that it came from
    Dot,
}

pub(super) fn execute(arguments: MapArguments) -> CommandResult {
    let file = arguments.file.display().to_string();
    let in_file = |error: &dyn std::fmt::Display| format!("{file}: {error}");
    if arguments.out.as_deref().is_some_and(|out| is_same_file(out, &arguments.file)) {
        return Err(in_file(&"the result would overwrite this file; give -o another name").into());
    }
    let schemas = Schemas::from_arguments(&arguments.schemas.paths)?;
    let document =
        part21::read(read_input(&arguments.file).map_err(|error| in_file(&error))?).map_err(|error| in_file(&error))?;
    let to = arguments.to.ok_or("name the level to map to: --to arm or --to mim")?;
    let is_tree = arguments.format == MapFormat::Tree;
    if is_tree && to == TargetLevel::Mim {
        return Err("--format tree shows a MIM file or that of a protocol, so it needs --to arm".into());
    }
    let mapping = match choose_mapping(&arguments, &document, &schemas) {
        Err(_) if is_tree && arguments.modules.names.is_empty() => {
            return write_product_tree(&arguments, &document, &schemas);
        }
        mapping => mapping?,
    };
    let progress = spinner(format!("mapping {}", counted(document.len(), "instance")));
    let mapped = match to {
        TargetLevel::Arm => mapping.document_to_arm(&document, &schemas),
        TargetLevel::Mim => mapping.document_to_mim(&document, &schemas),
    };
    drop(progress);
    let mapped = mapped.map_err(|error| in_file(&error))?;
    let has_result = to == TargetLevel::Arm || mapped.findings.is_empty();
    let mut status = Status::from(mapped.verdict());
    if is_tree && !mapping.has_tree() {
        status = status.max(write_product_tree(&arguments, &document, &schemas)?);
    } else if has_result || arguments.format == MapFormat::Json {
        write_result(&arguments, &mapping, &mapped, &document)?;
    }
    let detail = FindingDetail { listing: Listing::whole_if(arguments.all), explains: arguments.explain };
    // There is nowhere left to report that standard error is closed.
    let _ = report(&printable(&file), &mapped, has_result, detail);
    Ok(status)
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    first.canonicalize().is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

/// The one module named, or the one whose schema the file names.
fn choose_mapping(arguments: &MapArguments, document: &Document, schemas: &Schemas) -> CommandResult<Arc<Mapping>> {
    let open = |module: &String| open_mapping(module, &arguments.schemas.paths);
    let mut named = arguments.modules.names.iter().map(open).collect::<Result<Vec<_>, _>>()?;
    named.dedup_by(|later, earlier| later.part == earlier.part);
    let entries = document.schema_names();
    let names_it = |mapping: &Arc<Mapping>| {
        entries
            .iter()
            .map(|entry| bare_schema_name(entry))
            .any(|name| name == *mapping.arm.name || name == *mapping.mim.name)
    };
    let chosen = match named.len() {
        0 => entries.iter().find_map(|entry| Mapping::beside_schema(entry, schemas).transpose()).transpose()?,
        1 => named.pop(),
        _ => named.into_iter().find(names_it),
    };
    let schema = entries.first().map_or_else(|| "no schema".to_owned(), |entry| bare_schema_name(entry));
    let file = arguments.file.display();
    Ok(chosen
        .ok_or_else(|| format!("{file} names {schema}, which does not tell the module; choose one with --module"))?)
}

/// A folder is not loaded as a module, since only its schemas and its mapping are needed.
fn open_mapping(module: &str, schema_paths: &[PathBuf]) -> CommandResult<Arc<Mapping>> {
    if Module::is_bundled(module) {
        return Ok(Mapping::bundled(module)?);
    }
    let folder = match Path::new(module) {
        folder if folder.is_dir() => folder.to_owned(),
        part => Module::open(part, schema_paths)?.folder.path().to_owned(),
    };
    if !folder.join(FILE_NAME).is_file() {
        if folder.is_dir()
            && let Err(error) = std::fs::read_dir(&folder)
        {
            return Err(format!("{}: this folder cannot be read: {error}", folder.display()).into());
        }
        let advice = format!("give --module a folder that holds its arm.exp, mim.exp and {FILE_NAME}");
        return Err(format!("{}: module {module} has no mapping here; {advice}", folder.display()).into());
    }
    let schemas = Schemas::from_arguments(&[std::slice::from_ref(&folder), schema_paths].concat())?;
    Ok(Mapping::from_folder(folder, &schemas)?)
}

fn write_result(arguments: &MapArguments, mapping: &Mapping, mapped: &Mapped, input: &Document) -> CommandResult<()> {
    let bytes = match arguments.format {
        MapFormat::Part21 => mapped.to_part21().into_bytes(),
        MapFormat::Json => {
            let mut json = serde_json::to_vec(mapped)?;
            json.push(b'\n');
            json
        }
        MapFormat::Tree => mapping.draw_tree(mapped).into_bytes(),
        MapFormat::Dot => mapped.to_graphviz(input).into_bytes(),
    };
    write_bytes(arguments, &bytes)
}

/// The status is inconclusive if the structure could not be read whole.
fn write_product_tree(arguments: &MapArguments, document: &Document, schemas: &Schemas) -> CommandResult {
    let path = if arguments.file == Path::new("-") { None } else { Some(arguments.file.as_path()) };
    let name = arguments.file.display().to_string();
    let model = product::read(document, &ProductSource { name: &name, path, schemas: Some(schemas) });
    write_bytes(arguments, product::draw_tree(&model).as_bytes())?;
    let doubt = model.unreadable.get(&Feature::Structure).or(model.incomplete.get(&Feature::Structure));
    doubt.into_iter().for_each(|reason| output::warning(reason));
    Ok(if doubt.is_some() { Status::Inconclusive } else { Status::Success })
}

fn write_bytes(arguments: &MapArguments, bytes: &[u8]) -> CommandResult<()> {
    if bytes.is_empty() {
        output::note(&"the file holds nothing to draw a tree of, such as a part");
    }
    if let Some(path) = &arguments.out {
        return Ok(crate::files::write_file(path, bytes)?);
    }
    let mut stdout = Stdout::raw();
    stdout.write_all(bytes)?;
    Ok(stdout.flush()?)
}

fn report(file: &str, mapped: &Mapped, has_result: bool, detail: FindingDetail) -> io::Result<()> {
    let out = &mut io::BufWriter::new(anstream::stderr());
    for (findings, state) in [(&mapped.findings, FindingState::Finding), (&mapped.warnings, FindingState::Warning)] {
        write_findings(out, file, findings, state, detail)?;
    }
    write_unevaluated(out, &mapped.unevaluated)?;
    for group in grouped(&mapped.advice, |advice| (&advice.id, &advice.message)) {
        let (id, instances) =
            (printable(&group[0].id), instance_list(group.iter().map(|advice| Some(advice.instance))));
        writeln!(out, "{DOUBTFUL}advice{DOUBTFUL:#} {id}{instances}: {}\n", printable(&group[0].message))?;
    }
    let (findings, schema) = (counted(mapped.findings.len(), "finding"), mapped.population.schema.name);
    match has_result {
        true => writeln!(
            out,
            "{file}: {} of {schema}, {findings}{}",
            counted(mapped.population.len(), "instance"),
            uncovered(mapped)
        )?,
        false => writeln!(out, "{file}: no MIM form, so nothing was written: {findings}")?,
    }
    out.flush()
}

fn uncovered(mapped: &Mapped) -> String {
    let mut counts: Vec<_> = mapped.uncovered.iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    let named = counts.iter().take(NAMED_ENTITIES).map(|(entity, count)| format!("{count} {}", printable(entity)));
    let named: Vec<_> = named.chain((counts.len() > NAMED_ENTITIES).then(|| "…".to_owned())).collect();
    match mapped.uncovered.values().sum() {
        0 => String::new(),
        total => format!("; no mapping covers {} of the file ({})", counted(total, "instance"), named.join(", ")),
    }
}
