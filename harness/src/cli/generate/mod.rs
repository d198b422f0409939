//! `stepconform generate`.

mod products;
mod requests;
mod targets;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args, value_parser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use super::arguments::{LevelArgument, ModuleArguments, SchemaArguments};
use super::output::Stdout;
use super::products::ProductArguments;
use super::status::{CommandResult, Status};
use crate::files::StagedFolder;
use crate::generate::products::PART_LIMIT;
use crate::generate::{SIZE_LIMIT, seeds};
use crate::text::printable;
use requests::ManifestLine;

const MANIFEST: &str = "manifest.jsonl";
const COUNT_LIMIT: u64 = 1_000_000;
const FOR_ASSEMBLIES: [&str; 6] = ["capability", "only", "ignored", "ap", "parts", "odd_spellings"];
const NOT_FOR_ASSEMBLIES: [&str; 8] =
    ["paths", "level", "name", "entity", "violate", "matrix", "plain", "paths_listed"];

/// Make conforming exchange files for any schema, files with one fault, or assemblies with solids
#[derive(Args)]
#[command(group = ArgGroup::new("assemblies").args(FOR_ASSEMBLIES).multiple(true).conflicts_with_all(NOT_FOR_ASSEMBLIES))]
#[command(group = ArgGroup::new("source").args(["names", "paths"]).args(FOR_ASSEMBLIES).required(true).multiple(true), after_help = "\
Examples:
  stepconform generate --module 1345 --count 100 --out files
  stepconform generate --module 1345 --violate restrict_assembly_category.wr1 --out mutants
  stepconform generate --schema ap242.exp --entity all --out entities
  stepconform generate --capability import-export --ap 242 --count 100 --out assemblies

DIR/manifest.jsonl has a line for each file, with its seed and what it violates.")]
pub(super) struct GenerateArguments {
    #[command(flatten)]
    modules: ModuleArguments,
    /// Which schema of the module to use [default: mim]
    #[arg(long, value_enum, requires = "names")]
    level: Option<LevelArgument>,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// The schema to use, where --schema holds several
    #[arg(long, value_name = "SCHEMA", conflicts_with = "names")]
    name: Option<String>,
    /// The folder for the files and their manifest
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The seed of the first file. With a seed from a manifest and --count 1, that file is made again
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// How many files to make. `all` and --matrix decide this themselves
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u64).range(1..=COUNT_LIMIT))]
    count: u64,
    /// About how many instances a file has [default: 50, or few more than --entity or --violate needs]
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(1..=SIZE_LIMIT as u64))]
    size: Option<u64>,
    /// Put an instance of this entity in each file; `all` makes one file for each entity
    #[arg(long, value_name = "NAME|all")]
    entity: Option<String>,
    /// Break this constraint, or one of this kind (such as `reference`); `any` picks a fault, `all` makes one file for each
    #[arg(long, value_name = "CONSTRAINT|any|all")]
    violate: Option<String>,
    /// Make one file for each member of each attribute of an extensible SELECT, and for each that only other modules add
    #[arg(long, conflicts_with_all = ["entity", "violate"])]
    matrix: bool,
    /// Keep to ordinary values and one instance a line
    #[arg(long)]
    plain: bool,
    /// List the mapping paths that each file of a module's MIM has, and sum them up
    #[arg(long = "paths", requires = "names")]
    paths_listed: bool,
    /// Replace the files that an earlier manifest in DIR lists
    #[arg(long)]
    force: bool,
    /// Make assemblies with solids, as a CAD system writes them. They need no --module or --schema
    #[arg(long, value_name = "CAPABILITY", value_parser = ["import-export"])]
    capability: Option<String>,
    #[command(flatten)]
    products: ProductArguments,
    /// How many parts an assembly has [default: from 1 to 18]
    #[arg(long, value_name = "N", conflicts_with = "size", value_parser = value_parser!(u64).range(1..=PART_LIMIT as u64))]
    parts: Option<u64>,
    /// Also shuffle the assemblies' instances, and use comments, odd line breaks and other spellings
    #[arg(long)]
    odd_spellings: bool,
}

/// Makes the file with this position and name. It gives the line of the manifest, and the text if there is one.
type FileMaker<'a> = dyn Fn(usize, &str) -> CommandResult<(ManifestLine, Option<String>)> + Sync + 'a;

pub(super) fn execute(arguments: GenerateArguments) -> CommandResult {
    let has_option_of_products = arguments.products.is_given() || arguments.parts.is_some() || arguments.odd_spellings;
    if arguments.capability.is_some() || has_option_of_products {
        let generator = products::generator(&arguments)?;
        let seeds: Vec<u64> = seeds(arguments.seed).take(arguments.count as usize).collect();
        return write_files(&arguments, seeds.len(), &|at, file| Ok(products::generate(&generator, file, seeds[at])));
    }
    let (schemas, generators) = targets::open(&arguments)?;
    let planned_files = requests::list(&arguments, &schemas, &generators)?;
    write_files(&arguments, planned_files.len(), &|at, file| planned_files[at].generate(file))
}

fn write_files(arguments: &GenerateArguments, count: usize, make: &FileMaker) -> CommandResult {
    // A file's name is only a number, so that it gives no hint of the verdict.
    let width = count.to_string().len().max(4);
    let files: Vec<String> = (1..=count).map(|number| format!("{number:0width$}.stp")).collect();
    let folder =
        StagedFolder::begin(&arguments.out, if arguments.force { earlier_files(&arguments.out) } else { Vec::new() })?;
    let hint = if arguments.force { "" } else { ", or replace an earlier run with --force" };
    let mut names = std::iter::once(MANIFEST).chain(files.iter().map(String::as_str));
    names.try_for_each(|name| folder.check_free(name)).map_err(|error| format!("{error}{hint}"))?;

    let lines = generate_all(&files, make, &folder)?;
    let mut manifest = Vec::new();
    for line in &lines {
        serde_json::to_writer(&mut manifest, line)?;
        manifest.push(b'\n');
    }
    folder.write(MANIFEST, &manifest)?;
    folder.commit()?;
    summarize(&lines, &arguments.out)
}

fn generate_all(files: &[String], make: &FileMaker, folder: &StagedFolder) -> CommandResult<Vec<ManifestLine>> {
    let style = ProgressStyle::with_template("{elapsed_precise} {bar:40} {pos}/{len} files, about {eta} left")?;
    let progress = ProgressBar::new(files.len() as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    if !progress.is_hidden() {
        // One large file takes long enough to look like a hang.
        progress.enable_steady_tick(Duration::from_secs(1));
    }
    let generate_one = |position: usize| -> CommandResult<ManifestLine> {
        let (line, text) = make(position, &files[position])?;
        if let Some(text) = text {
            folder.write(&files[position], text.as_bytes())?;
        }
        progress.inc(1);
        Ok(line)
    };
    // The first file is made alone, so that a wrong name or an impossible request is reported before the others start.
    let first = (0..files.len()).take(1).map(generate_one).collect::<CommandResult<Vec<_>>>()?;
    let others: Vec<_> = (first.len()..files.len()).into_par_iter().with_max_len(16).map(generate_one).collect();
    first.into_iter().map(Ok).chain(others).collect()
}

/// The manifest in a folder, and the files that it lists.
fn earlier_files(folder: &Path) -> Vec<OsString> {
    let manifest = std::fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    let lines = manifest.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    let files = lines.filter_map(|line| line["file"].as_str().filter(|it| it.ends_with(".stp")).map(OsString::from));
    files.chain([MANIFEST.into()]).collect()
}

fn summarize(lines: &[ManifestLine], folder: &Path) -> CommandResult {
    let made = lines.iter().filter(|line| line.file.is_some()).count();
    let (mut out, folder) = (Stdout::new(), folder.display().to_string());
    write!(out, "{made} file{} in {}", if made == 1 { "" } else { "s" }, printable(&folder))?;
    match lines.len() - made {
        0 => writeln!(out)?,
        missing => writeln!(out, "; {MANIFEST} says why {missing} more could not be made")?,
    }
    let mut paths = BTreeMap::<&str, bool>::new();
    for (path, is_present) in lines.iter().flat_map(|line| &line.paths) {
        *paths.entry(path).or_default() |= is_present;
    }
    let missed: Vec<_> = paths.iter().filter(|(_, is_reached)| !**is_reached).map(|(path, _)| *path).collect();
    if !paths.is_empty() {
        writeln!(out, "mapping paths reached: {} of {}", paths.len() - missed.len(), paths.len())?;
    }
    if !missed.is_empty() {
        writeln!(out, "not reached: {}", printable(&missed.join(", ")))?;
    }
    let gave_up = lines.iter().any(|line| line.impossible == Some(false));
    Ok(if made == 0 && gave_up { Status::Inconclusive } else { Status::Success })
}
