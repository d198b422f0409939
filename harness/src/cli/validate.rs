//! `stepconform validate`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::arguments::SchemaArguments;
use super::findings::{self, FindingDetail};
use super::output::{self, Listing, Stdout};
use super::spinner::spinner;
use super::status::{CommandResult, Status};
use crate::bundled::Schemas;
use crate::express::{Name, Schema};
use crate::folder_search::files_under;
use crate::gate::{
    AcceptedFinding, Baseline, GateOutcome, GateSummary, GatedFile, IgnoredRules, ProjectSettings, SETTINGS_FILE,
    UnreadableInput, ValidationFormat,
};
use crate::report::ValidationReport;
use crate::validate::{Profile, ValidateOptions, Validation, select_schema, validate_selected};
use crate::{part21, profile};

/// How many mistakes of a schema are printed.
const SHOWN_MISTAKES: usize = 5;

/// Check exchange files against every rule of their schemas
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform validate part.stp --schema ap242.exp
  stepconform validate exports/ --profile practice
  stepconform validate exports/ --baseline baseline.json --write-baseline
  stepconform validate exports/ --baseline baseline.json --format sarif > exports.sarif

Defaults come from the nearest stepconform.toml, in the working folder or above it.

Exit status: 0 conforming or all findings accepted, 1 a finding, 2 could not run, 3 nothing found but not all could be checked.")]
pub(super) struct ValidateArguments {
    /// An exchange file (plain, gzip or zip), a folder of them, or - for standard input
    #[arg(value_name = "FILE")]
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
    /// Do not treat warnings as findings, whatever stepconform.toml says
    #[arg(long, overrides_with = "strict")]
    no_strict: bool,
    /// Accept the findings of this constraint, such as product.wr1, or of all with this name before the dot; may repeat
    #[arg(long, value_name = "CONSTRAINT", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Accept the findings that this file lists, so that only new ones fail
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Make the baseline list the findings of this run
    #[arg(long)]
    write_baseline: bool,
    /// Take the defaults from this file, and not from the nearest stepconform.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Read no stepconform.toml
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
    /// List every finding, the accepted ones too, and not only the first few of each constraint
    #[arg(long)]
    all: bool,
    /// Also show the EXPRESS of each rule, and how the values break it
    #[arg(long)]
    explain: bool,
    /// Check only the syntax and the types of the values
    #[arg(long)]
    no_rules: bool,
    /// Evaluate every rule as written, without indexes or shortcuts: slow, but a second opinion
    #[arg(long)]
    plain: bool,
    /// How to print the results [default: human]
    #[arg(long, value_enum)]
    format: Option<ValidationFormat>,
}

#[derive(Serialize)]
struct JsonLine<'a> {
    file: String,
    #[serde(flatten)]
    validation: &'a Validation,
    accepted: &'a [AcceptedFinding],
    #[serde(skip_serializing_if = "Option::is_none")]
    config: Option<String>,
}

pub(super) fn execute(arguments: ValidateArguments) -> CommandResult {
    let settings_file =
        if arguments.no_config { None } else { arguments.config.clone().or_else(ProjectSettings::find) };
    let settings = arguments.over_settings_in(settings_file.as_deref())?;
    let schemas = Schemas::from_arguments(&settings.schema)?;
    let options = ValidateOptions::default()
        .strict(settings.strict)
        .without_rules(arguments.no_rules)
        .plain(arguments.plain)
        .profile(settings.profile);
    let mut ignored = IgnoredRules::new(&settings.ignore);
    let mut baseline = settings.baseline.map(|path| Baseline::open(&path, arguments.write_baseline)).transpose()?;
    let detail = FindingDetail { listing: Listing::whole_if(arguments.all), explains: arguments.explain };
    let mut out = if settings.format == ValidationFormat::Human { Stdout::new() } else { Stdout::raw() };
    let (mut summary, mut files, mut schemas_seen) = (GateSummary::default(), Vec::new(), FxHashSet::default());
    for input in settings.files.iter().flat_map(|path| inputs(path)) {
        let validated = input.and_then(|path| match validate_file(&path, &schemas, &options, &mut schemas_seen) {
            Ok(validation) => Ok(GatedFile::new(path, validation, &mut ignored, baseline.as_mut())),
            Err(error) => Err(UnreadableInput::new(path, &error)),
        });
        let mut file = match validated {
            Ok(file) => file,
            Err(input) => {
                output::error(&input.reason);
                summary.unreadable.push(input);
                continue;
            }
        };
        // Programs rely on the JSON being in the order of the file.
        if settings.format != ValidationFormat::Json {
            file.order_by_harm();
        }
        summary.add(&file);
        match settings.format {
            ValidationFormat::Human => findings::write_file(&mut out, &file, detail)?,
            ValidationFormat::Json => write_json(&mut out, &file, settings_file.as_deref())?,
            ValidationFormat::Sarif | ValidationFormat::Junit | ValidationFormat::Html => files.push(file),
        }
        out.flush()?;
    }
    let baseline_notes = baseline.map(Baseline::finish).transpose()?.unwrap_or_default();
    ignored.notes().iter().chain(&baseline_notes).for_each(|note| output::note(note));
    let (settings_file, explains) = (settings_file.as_deref(), arguments.explain);
    let report =
        ValidationReport { files: &files, summary: &summary, profile: settings.profile, settings_file, explains };
    let is_one_file = matches!(&settings.files[..], [only] if !only.is_dir());
    match settings.format {
        ValidationFormat::Human if !is_one_file => findings::write_summary(&mut out, &summary)?,
        ValidationFormat::Human | ValidationFormat::Json => {}
        ValidationFormat::Sarif => out.write_all(report.to_sarif().as_bytes())?,
        ValidationFormat::Junit => out.write_all(report.to_junit()?.as_bytes())?,
        ValidationFormat::Html => out.write_all(report.to_html()?.as_bytes())?,
    }
    out.flush()?;
    Ok(match summary.outcome() {
        _ if !summary.unreadable.is_empty() => Status::CannotRun,
        GateOutcome::Pass => Status::Success,
        GateOutcome::Inconclusive => Status::Inconclusive,
        GateOutcome::Fail => Status::Found,
    })
}

impl ValidateArguments {
    /// Each flag replaces its setting, except that `--ignore` adds to it.
    fn over_settings_in(&self, file: Option<&Path>) -> CommandResult<ProjectSettings> {
        let defaults = file.map(ProjectSettings::read).transpose()?.unwrap_or_default();
        if let Some(file) = file {
            output::note(&format_args!("using the settings in {}", file.display()));
        }
        let given_or = |given: &[PathBuf], default| if given.is_empty() { default } else { given.to_vec() };
        let settings = ProjectSettings {
            files: given_or(&self.files, defaults.files),
            schema: given_or(&self.schemas.paths, defaults.schema),
            profile: self.profile.unwrap_or(defaults.profile),
            strict: self.strict || defaults.strict && !self.no_strict,
            ignore: [defaults.ignore, self.ignore.clone()].concat(),
            baseline: self.baseline.clone().or(defaults.baseline),
            format: self.format.unwrap_or(defaults.format),
        };
        if settings.files.is_empty() {
            return Err(
                format!("name a FILE or a folder to validate, or list them as `files` in {SETTINGS_FILE}").into()
            );
        }
        if self.write_baseline && settings.baseline.is_none() {
            return Err(format!("--write-baseline needs --baseline FILE, or `baseline` in {SETTINGS_FILE}").into());
        }
        Ok(settings)
    }
}

fn write_json(out: &mut impl Write, file: &GatedFile, settings_file: Option<&Path>) -> io::Result<()> {
    let config = settings_file.map(|path| path.display().to_string());
    let line = JsonLine { file: file.name(), validation: &file.validation, accepted: &file.accepted, config };
    serde_json::to_writer(&mut *out, &line)?;
    writeln!(out)
}

pub(super) fn exchange_files(path: &Path) -> Vec<Result<PathBuf, String>> {
    inputs(path).into_iter().map(|input| input.map_err(|input| input.reason)).collect()
}

/// The file itself, or the exchange files under a folder.
fn inputs(path: &Path) -> Vec<Result<PathBuf, UnreadableInput>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let found = files_under(path, |path| part21::is_exchange_file_name(&path.to_string_lossy()));
    if found.is_empty() {
        let known = [&part21::EXTENSIONS[..], &part21::PACKED_EXTENSIONS].concat().join(", *.");
        let cause = format!("this folder holds no exchange file (*.{known}); name the files themselves");
        return vec![Err(UnreadableInput::new(path.to_owned(), &cause))];
    }
    found.into_iter().map(|file| file.map_err(|(path, cause)| UnreadableInput::new(path, &cause))).collect()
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
