//! `stepconform kit`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::arguments::SourceArguments;
use super::implementation::{capability_parser, level_parser, option_parser};
use super::products::{ProductArguments, implying_import_export};
use super::verdicts::{self, KnownFailureArguments};
use super::{CommandResult, Status, output};
use crate::adapter::{Capability, Part21Option, Pics};
use crate::kit::Kit;
use crate::report::{ResultFolder, counted};
use crate::suite::{Level, ProductSources};

const UNMATCHED_FILES_SHOWN: usize = 10;

/// Test a program that has no command line: export inputs, and grade what it saves
#[derive(Args)]
#[command(
    after_help = "Example:\n  stepconform kit export --module 1345 --out kit\n  stepconform kit grade kit --out results"
)]
pub(super) struct KitArguments {
    #[command(subcommand)]
    command: KitCommand,
}

#[derive(Subcommand)]
enum KitCommand {
    Export(ExportArguments),
    Grade(GradeArguments),
}

/// Write the conforming inputs, with instructions and a checklist
#[derive(Args)]
#[command(after_help = "Examples:\n  stepconform kit export --capability import-export --ap 242 --out kit\n  \
    stepconform kit export --module 1345 --schema ap242.exp --out kit")]
struct ExportArguments {
    #[command(flatten)]
    sources: SourceArguments,
    /// What to test: round-trip, or import-export for a CAD or PLM system [default: round-trip]
    #[arg(long, value_name = "CAPABILITY", value_parser = capability_parser(), hide_possible_values = true)]
    capability: Option<Capability>,
    /// The level of the inputs; may repeat [default: mim, or arm where only such cases apply]
    #[arg(long = "level", value_name = "LEVEL", value_parser = level_parser())]
    levels: Vec<Level>,
    /// An option of Part 21 that the program does not support; may repeat
    #[arg(long = "omit", value_name = "OPTION", value_delimiter = ',', value_parser = option_parser())]
    omitted: Vec<Part21Option>,
    /// The folder of the new kit
    #[arg(long, value_name = "KIT")]
    out: PathBuf,
    #[command(flatten)]
    products: ProductArguments,
}

/// Judge the files in KIT/outputs. A missing one is inconclusive
#[derive(Args)]
#[command(after_help = "Example:\n  stepconform kit grade kit --out results\n\n\
    --module and --schema are needed only where the folders and files that the kit was made from have moved.")]
struct GradeArguments {
    /// The folder that `kit export` wrote
    kit: PathBuf,
    /// Write results.json, report.html, junit.xml and the evidence to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The program's claims [default: KIT/claims.toml]
    #[arg(long = "impl", value_name = "FILE.toml")]
    claims: Option<PathBuf>,
    /// The capability that the kit must be for [default: the one that it was exported for]
    #[arg(long, value_name = "CAPABILITY", value_parser = capability_parser(), hide_possible_values = true)]
    capability: Option<Capability>,
    #[command(flatten)]
    sources: SourceArguments,
    #[command(flatten)]
    known_failures: KnownFailureArguments,
    #[command(flatten)]
    products: ProductArguments,
}

pub(super) fn execute(arguments: KitArguments) -> CommandResult {
    match arguments.command {
        KitCommand::Export(arguments) => export(arguments),
        KitCommand::Grade(arguments) => grade(arguments),
    }
}

fn export(
    ExportArguments { sources, capability, mut levels, omitted, out, products }: ExportArguments,
) -> CommandResult {
    let product_sources = match named_capability(capability, &products)? {
        None | Some(Capability::RoundTrip) => None,
        Some(Capability::ImportExport) => {
            Some(ProductSources::Cases { ap: products.ap.unwrap_or_default(), with_other_cases: false })
        }
        Some(other) => return Err(format!("a kit tests `round-trip` or `import-export`, not `{other}`").into()),
    };
    let suite = sources.load_with(None, product_sources)?;
    if levels.is_empty() {
        let has_mim = !suite.products.is_empty()
            || suite.cases().any(|case| case.level == Level::Mim && suite.exclusion(case).is_none());
        levels.push(if has_mim { Level::Mim } else { Level::Arm });
    }
    let count = Kit::export(&suite, &levels, &omitted, products.features()?, &out)?;
    let (inputs, readme) = (counted(count, "input"), out.join("README.md"));
    output::note(&format_args!("wrote {inputs}; {} says what to do next", readme.display()));
    Ok(Status::Success)
}

fn named_capability(capability: Option<Capability>, products: &ProductArguments) -> CommandResult<Option<Capability>> {
    if products.is_given() { Ok(implying_import_export(capability.as_slice())?.pop()) } else { Ok(capability) }
}

/// The inputs are already exported, so an argument cannot change what they are.
fn check_against_kit(arguments: &GradeArguments, kit: &Kit) -> CommandResult<()> {
    let exported = kit.capability();
    if let Some(other) = named_capability(arguments.capability, &arguments.products)?.filter(|it| *it != exported) {
        return Err(format!("this is a kit for `{exported}`; export another for `{other}`").into());
    }
    match (kit.sources().protocol(), arguments.products.ap) {
        (Some(exported), Some(other)) if exported != other => {
            Err(format!("the kit's inputs are in AP{}; export another for AP{}", exported.number(), other.number())
                .into())
        }
        _ => Ok(()),
    }
}

fn grade(arguments: GradeArguments) -> CommandResult {
    let kit = Kit::open(&arguments.kit)?;
    check_against_kit(&arguments, &kit)?;
    let features = arguments.products.features()?;
    let claims = Pics::read(&arguments.claims.clone().unwrap_or_else(|| kit.claims_file()))?.claims;
    if Pics::CLAIMS_TEMPLATE.contains(&format!("product = {:?}", claims.product)) {
        output::warning(&format_args!("the report will not name the product: fill in {}", kit.claims_file().display()));
    }
    let mut suite =
        super::arguments::load_suite(claims.add_hosts_to(kit.sources().overridden_by(arguments.sources.to_sources())))?;
    kit.restore_cases(&mut suite)?.iter().for_each(|warning| output::warning(warning));
    let known_failures = arguments.known_failures.read()?;
    let folder = arguments.out.as_deref().map(ResultFolder::reserve).transpose()?;
    let (mut run, unmatched_files) = kit.grade(&suite, claims, features, arguments.out.as_deref())?;
    for file in unmatched_files.iter().take(UNMATCHED_FILES_SHOWN) {
        output::warning(&format_args!("{file} is not graded: it is not named after an input"));
    }
    if unmatched_files.len() > UNMATCHED_FILES_SHOWN {
        output::warning(&format_args!("nor are {} more files", unmatched_files.len() - UNMATCHED_FILES_SHOWN));
    }
    run.results.add_repeat_commands(|_| repeat_command(&arguments));
    verdicts::apply_known_failures(known_failures, &suite, &mut run.results)?;
    verdicts::report_run(&run, folder)
}

fn repeat_command(arguments: &GradeArguments) -> String {
    let text = |path: &Path| path.display().to_string();
    let start = ["kit".into(), "grade".into(), text(&arguments.kit)];
    let claims = arguments.claims.iter().flat_map(|file| ["--impl".into(), text(file)]);
    verdicts::repeat_command_line(start.into_iter().chain(claims).chain(arguments.sources.to_command_line()))
}
