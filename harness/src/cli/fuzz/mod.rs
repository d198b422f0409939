//! `stepconform fuzz`.

mod progress;
mod summary;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::arguments::{ModuleArguments, SchemaArguments, SourceArguments};
use super::implementation::{ImplementationArguments, parse_seconds};
use super::products::{ProductArguments, implying_import_export};
use super::{CommandResult, Status, output};
use crate::adapter::{Capability, Claims, interrupt};
use crate::bundled::Schemas;
use crate::campaign::{
    Campaign, CampaignLimits, CampaignProgress, CampaignRecord, ImplementationUnderTest, ProductSelection,
};
use crate::report::CampaignFolder;
use crate::suite::{Hosts, Module, Origin, Suite};
use progress::ProgressLine;

const DEFAULT_RUNS: usize = 1_000;

/// Test an implementation with generated files, and shrink each failure
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform fuzz --exec 'mytool {input} {output}' --time 300 --out found
  stepconform fuzz --exec 'mycad {input} {output}' --capability import-export --ignore colour --out found
  stepconform fuzz --impl mytool.toml --against other.toml --module 1345 --seed 7 --runs 5000 --out found
  stepconform fuzz --schema pegs.exp --exec 'mycheck {input}' --capability validate --out found
  stepconform fuzz --impl mytool.toml --replay found/failures/*/input.stp

As for `run`, the modules' files are moved into a --schema such as AP242. Any other schema is fuzzed by itself.")]
pub(super) struct FuzzArguments {
    #[command(flatten)]
    modules: ModuleArguments,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// Generate files from all of the one --schema, even if it holds a module
    #[arg(long, requires = "paths", conflicts_with = "names")]
    whole_schema: bool,
    /// The seed of the first run, from which those of the others follow
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// End after this many inputs [default: 1000, unless --time is given]
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroUsize>,
    /// End after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time: Option<Duration>,
    /// End once this many distinct failures are found
    #[arg(long, value_name = "N")]
    max_failures: Option<NonZeroUsize>,
    /// Write campaign.json and failures/NAME/input.stp to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Test with these saved inputs, and generate none
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["seed", "runs", "time", "max_failures"])]
    replay: Vec<PathBuf>,
    /// A second implementation, which must agree with the first
    #[arg(long, value_name = "FILE.toml")]
    against: Option<PathBuf>,
    /// Likewise, as a command
    #[arg(long, value_name = "CMD", conflicts_with = "against")]
    against_exec: Option<String>,
    #[command(flatten)]
    products: ProductArguments,
    /// Also shuffle the assemblies' instances, and use comments, odd line breaks and other spellings
    #[arg(long)]
    odd_spellings: bool,
    #[command(flatten)]
    implementation: ImplementationArguments,
}

pub(super) fn execute(mut arguments: FuzzArguments) -> CommandResult {
    if arguments.products.is_given() || arguments.odd_spellings {
        arguments.implementation.capabilities = implying_import_export(&arguments.implementation.capabilities)?;
    }
    let resolved = arguments.implementation.resolve()?;
    let selection = ProductSelection {
        protocol: arguments.products.ap.unwrap_or_default(),
        features: arguments.products.features.selected()?,
        has_odd_spellings: arguments.odd_spellings,
    };
    let other = arguments.implementation.other(arguments.against.clone(), arguments.against_exec.clone());
    let other = other.map(|other| other.resolve()).transpose()?;
    let suite = load_suite(&arguments, &resolved.subject.claims)?;
    let files = arguments.replay.iter().map(|path| read_saved(path)).collect::<CommandResult<Vec<_>>>()?;
    let folder = arguments.out.as_deref().map(|out| reserve(out, &arguments.replay)).transpose()?;
    interrupt::let_caller_finish();
    let (first, second) = (resolved.start(&suite)?, other.map(|other| other.start(&suite)).transpose()?);
    let campaign = Campaign::new(
        &suite,
        ImplementationUnderTest::claiming(&*first, resolved.subject.claims.clone()),
        second.as_deref().map(ImplementationUnderTest::new),
        &arguments.implementation.capabilities,
        selection,
    )?;

    let runs = arguments.runs.map(NonZeroUsize::get).or(arguments.time.is_none().then_some(DEFAULT_RUNS));
    let failures = arguments.max_failures.map(NonZeroUsize::get);
    let limits = CampaignLimits { seed: arguments.seed, runs, time: arguments.time, failures };
    let mut line = ProgressLine::new()?;
    let mut observer = |progress: CampaignProgress| {
        // A new failure is saved at once, in case this process is killed, so the record says that it was interrupted.
        // If that fails, the final write reports the error.
        if let (CampaignProgress::Found(record), Some(folder)) = (&progress, &folder) {
            let mut record = with_replay_commands((*record).clone(), &arguments, Some(folder));
            record.interrupted = true;
            let _ = folder.write(&record);
        }
        line.show(&progress);
    };
    let record = match files[..] {
        [] => campaign.execute(resolved.subject, limits, &mut observer)?,
        _ => campaign.replay(resolved.subject, &files, &mut observer)?,
    };
    drop(line);

    let record = with_replay_commands(record, &arguments, folder.as_ref());
    let written = folder.as_ref().map(|folder| folder.write(&record)).transpose();
    summary::print(&record, folder.as_ref())?;
    if written?.is_none() && !record.failures.is_empty() && files.is_empty() {
        output::note(&"add --out DIR to keep the inputs");
    }
    Ok(status(&record))
}

impl FuzzArguments {
    fn sources(&self, cases: Option<Origin>) -> SourceArguments {
        SourceArguments { modules: self.modules.clone(), schemas: self.schemas.clone(), cases }
    }
}

fn load_suite(arguments: &FuzzArguments, claims: &Claims) -> CommandResult<Suite> {
    if is_schema_by_itself(arguments, claims)? {
        return Ok(Suite::without_modules(arguments.schemas.paths.clone())?);
    }
    // A campaign needs only the written cases, which show the readings of errata. Deriving others takes time.
    arguments.sources(Some(Origin::Written)).load(Some(claims))
}

fn is_schema_by_itself(arguments: &FuzzArguments, claims: &Claims) -> CommandResult<bool> {
    let names_more = !arguments.modules.names.is_empty() || claims.modules.is_some() || !claims.schemas.is_empty();
    if names_more && !arguments.whole_schema {
        return Ok(false);
    }
    let catalogue = Schemas::from_arguments(&arguments.schemas.paths)?;
    match catalogue.sole() {
        None if arguments.whole_schema => Err("--whole-schema needs one --schema, a file with one schema".into()),
        None => Ok(false),
        Some(_) if arguments.whole_schema => Ok(true),
        Some(name) => {
            let bundled = Module::find(&arguments.modules.names, &[])?;
            Ok(!Hosts::is_long_form_with_one_of(&bundled, &catalogue, name))
        }
    }
}

/// A new campaign replaces the earlier one in the folder. This refuses a folder that holds the inputs to be replayed.
fn reserve<'a>(out: &'a Path, replayed: &[PathBuf]) -> CommandResult<CampaignFolder<'a>> {
    let folder = CampaignFolder::reserve(out)?;
    match replayed.iter().find(|file| folder.would_replace(file)) {
        Some(file) => {
            Err(format!("{} would be lost with the earlier campaign; name another --out", file.display()).into())
        }
        None => Ok(folder),
    }
}

fn read_saved(path: &Path) -> CommandResult<(String, Vec<u8>)> {
    let bytes =
        super::validate::read_input(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok((path.display().to_string(), bytes))
}

fn with_replay_commands(
    mut record: CampaignRecord,
    arguments: &FuzzArguments,
    folder: Option<&CampaignFolder>,
) -> CampaignRecord {
    let pair = |flag: &str, value: String| [flag.to_owned(), value];
    let mut same = [arguments.sources(None).to_command_line(), arguments.implementation.to_command_line()].concat();
    same.extend(arguments.products.ap.iter().flat_map(|ap| pair("--ap", ap.number().to_string())));
    same.extend(arguments.odd_spellings.then(|| "--odd-spellings".to_owned()));
    same.extend(arguments.whole_schema.then(|| "--whole-schema".to_owned()));
    same.extend(arguments.implementation.capabilities.iter().flat_map(|it| pair("--capability", it.to_string())));
    same.extend(arguments.against.iter().flat_map(|file| pair("--against", file.display().to_string())));
    same.extend(arguments.against_exec.iter().flat_map(|command| pair("--against-exec", command.clone())));
    for failure in &mut record.failures {
        let replay = |file: &PathBuf| pair("--replay", file.display().to_string());
        let input = match (folder, failure.seed) {
            (Some(folder), _) if failure.was_hidden || failure.capability == Capability::ImportExport => {
                replay(&folder.input_of(failure)).into()
            }
            (_, Some(seed)) => [pair("--seed", seed.to_string()), pair("--runs", "1".into())].concat(),
            (_, None) => arguments.replay.iter().flat_map(replay).collect(),
        };
        // A seed stands for the same product only under the same features. A file is tested for the one that failed.
        let features = match failure.feature {
            Some(feature) if input[0] == "--replay" && failure.seed.is_some() => {
                pair("--feature", feature.to_string()).into()
            }
            _ => arguments.products.features.to_command_line(),
        };
        let input = [input, features].concat();
        failure.replay = crate::shell::join([super::program(), "fuzz".into()].iter().chain(&input).chain(&same));
    }
    record
}

fn status(record: &CampaignRecord) -> Status {
    if !record.failures.is_empty() {
        Status::Found
    } else if record.interrupted
        || !record.inconclusive.0.is_empty()
        || !record.skipped.is_empty()
        || record.checks.is_empty()
    {
        Status::Inconclusive
    } else {
        Status::Success
    }
}
