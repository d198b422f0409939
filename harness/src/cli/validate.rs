//! `stepconform validate`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::arguments::{OutputFormat, SchemaArguments};
use super::findings;
use super::output::{self, Listing, Stdout};
use super::spinner::spinner;
use super::status::{CommandResult, Status};
use crate::bundled::Schemas;
use crate::express::{Name, Schema};
use crate::folder_search::files_under;
use crate::validate::{Conformance, Profile, ValidateOptions, Validation, select_schema, validate_selected};
use crate::{part21, profile};

/// The extensions of packed exchange files, besides a plain one with `.gz` or `.zip` after it.
const PACKED_EXTENSIONS: [&str; 2] = ["stpZ", "ifczip"];
/// How many mistakes of a schema are printed.
const SHOWN_MISTAKES: usize = 5;

/// Check exchange files against every rule of their schemas
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform validate part.stp --schema ap242.exp
  stepconform validate exports/ --schema schemas/ --format json

Exit status: 0 conforming, 1 nonconforming, 2 could not run, 3 nothing found but not all could be checked.")]
pub(super) struct ValidateArguments {
    /// An exchange file (plain, gzip or zip), a folder of them, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// What to judge by: `standard` is the schema as written; `practice` makes its known mistakes warnings, and checks
    /// the recommended practices [default: standard]
    #[arg(long, value_name = "standard|practice")]
    profile: Option<Profile>,
    /// Treat warnings as findings
    #[arg(long)]
    strict: bool,
    /// List every finding, and not only the first few of each constraint
    #[arg(long)]
    all: bool,
    /// Check only the syntax and the types of the values
    #[arg(long)]
    no_rules: bool,
    /// Evaluate every rule as written, without indexes or shortcuts: slow, but a second opinion
    #[arg(long)]
    plain: bool,
    /// How to print the results; JSON is one line a file
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
}

#[derive(Serialize)]
struct JsonLine<'a> {
    file: &'a str,
    #[serde(flatten)]
    validation: &'a Validation,
}

pub(super) fn execute(arguments: ValidateArguments) -> CommandResult {
    let schemas = Schemas::from_arguments(&arguments.schemas.paths)?;
    let options = ValidateOptions::default()
        .strict(arguments.strict)
        .without_rules(arguments.no_rules)
        .plain(arguments.plain)
        .profile(arguments.profile.unwrap_or_default());
    let mut out = if arguments.format == OutputFormat::Json { Stdout::raw() } else { Stdout::new() };
    let mut status = Status::Success;
    let mut schemas_seen = FxHashSet::default();
    for path in arguments.files.iter().flat_map(|path| exchange_files(path)) {
        let validated = path.and_then(|path| {
            let file = path.display().to_string();
            let validation = validate_file(&path, &schemas, &options, &mut schemas_seen)
                .map_err(|error| format!("{file}: {error}"))?;
            Ok((file, validation))
        });
        let Ok((file, validation)) = validated.inspect_err(|error| output::error(error)) else {
            status = Status::CannotRun;
            continue;
        };
        status = status.max(validation.verdict.into());
        match arguments.format {
            OutputFormat::Human => {
                findings::write_validation(&mut out, &file, &validation, Listing::whole_if(arguments.all))?
            }
            OutputFormat::Json => {
                serde_json::to_writer(&mut out, &JsonLine { file: &file, validation: &validation })?;
                writeln!(out)?;
            }
        }
        out.flush()?;
    }
    Ok(status)
}

impl From<Conformance> for Status {
    fn from(verdict: Conformance) -> Self {
        match verdict {
            Conformance::Conforming => Status::Success,
            Conformance::Nonconforming => Status::Found,
            Conformance::Inconclusive => Status::Inconclusive,
        }
    }
}

pub(super) fn exchange_files(path: &Path) -> Vec<Result<PathBuf, String>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let extensions = [&part21::EXTENSIONS[..], &PACKED_EXTENSIONS].concat();
    let is_exchange_file = |path: &Path| {
        let name = path.to_string_lossy().to_lowercase();
        part21::has_extension(name.trim_end_matches(".gz").trim_end_matches(".zip"), &extensions)
    };
    let found = files_under(path, is_exchange_file).into_iter();
    let files: Vec<_> =
        found.map(|file| file.map_err(|(path, cause)| format!("{}: {cause}", path.display()))).collect();
    if files.is_empty() {
        let (folder, known) = (path.display(), extensions.join(", *."));
        return vec![Err(format!(
            "{folder}: this folder holds no exchange file (*.{known}); name the files themselves"
        ))];
    }
    files
}

fn validate_file(
    path: &Path,
    schemas: &Schemas,
    options: &ValidateOptions,
    schemas_seen: &mut FxHashSet<Name>,
) -> CommandResult<Validation> {
    let document = part21::read(read_input(path)?)?;
    let selection = select_schema(&document, schemas)?;
    if schemas_seen.insert(selection.schema.name) {
        selection.note.iter().for_each(|note| output::note(note));
        warn_of_mistakes(&selection.schema);
    }
    let _spinner = spinner(format!("checking {} instances", document.len()));
    let (mut validation, population) = validate_selected(&document, &selection, options);
    let options = match path.parent() {
        Some(folder) if path != Path::new("-") => options.clone().folder(folder),
        _ => options.clone(),
    };
    profile::apply(&mut validation, &document, &population, &options);
    // Freeing a large file takes a while, and nothing need wait for it.
    rayon::spawn(move || drop((population, document)));
    Ok(validation)
}

/// A file, or standard input for `-`.
pub(super) fn read_input(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // Read one byte more than the Part 21 reader accepts, so that the reader reports its own limit.
    let limit = part21::TEXT_SIZE_LIMIT as u64 + 1;
    if path == Path::new("-") {
        if io::stdin().is_terminal() {
            output::note(&"reading an exchange file from standard input");
        }
        io::stdin().take(limit).read_to_end(&mut bytes)?;
    } else {
        let file = std::fs::File::open(path)?;
        let size = file.metadata()?.len();
        if size >= limit {
            return Err(io::Error::other(part21::ReadError::TOO_LARGE));
        }
        bytes.reserve_exact(size as usize);
        file.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn warn_of_mistakes(schema: &Schema) {
    schema.diagnostics.iter().take(SHOWN_MISTAKES).for_each(|mistake| output::warning(mistake));
    if let Some(more @ 1..) = schema.diagnostics.len().checked_sub(SHOWN_MISTAKES) {
        output::note(&format_args!("{} has {more} more mistakes; `stepconform lint` lists them all", schema.name));
    }
}
