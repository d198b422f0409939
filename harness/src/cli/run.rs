//! `stepconform run`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::arguments::SourceArguments;
use super::implementation::ImplementationArguments;
use super::output::Stdout;
use super::products::{ProductArguments, implying_import_export, load_users_files};
use super::verdicts::{self, KnownFailureArguments};
use super::{CommandResult, Status};
use crate::adapter::{Capability, Claims, Implementation, ask};
use crate::report::ResultFolder;
use crate::run::{CaseResult, RunWithFiles, Shard, TestPlan, TestSelection};
use crate::suite::{Origin, ProductSources, Sources, Suite};
use crate::text::printable;

/// Run the conformance suites against an implementation
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform run
  stepconform run --exec 'mytool {input} {output}' --out results
  stepconform run --exec 'mytool {input} {output}' --schema ap242.exp
  stepconform run --exec 'mycad {input} {output}' --capability import-export --out results
  stepconform run --exec 'mycad {input} {output}' --files models --ignore colour
  stepconform run 1345/ --impl mytool.toml --known-failures known.txt")]
pub(super) struct RunArguments {
    /// Only the cases whose id holds this text
    filter: Option<String>,
    #[command(flatten)]
    sources: SourceArguments,
    /// Only part K of N; `stepconform report merge` joins the parts
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Print the ids of the cases that would run, and run nothing
    #[arg(long)]
    list: bool,
    /// Write results.json, report.html, junit.xml and the evidence to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    known_failures: KnownFailureArguments,
    #[command(flatten)]
    products: ProductArguments,
    /// Test with the exchange files in this folder and below it, in place of the suites
    #[arg(long, value_name = "DIR", conflicts_with_all = ["ap", "names", "cases"])]
    files: Option<PathBuf>,
    #[command(flatten)]
    implementation: ImplementationArguments,
}

pub(super) fn execute(mut arguments: RunArguments) -> CommandResult {
    if arguments.products.is_given() || arguments.files.is_some() {
        arguments.implementation.capabilities = implying_import_export(&arguments.implementation.capabilities)?;
    }
    let features = arguments.products.features()?;
    let resolved = arguments.implementation.resolve()?;
    let suite = load_suite(&arguments, &resolved.subject.claims)?;
    let capabilities = arguments.implementation.capabilities.iter().copied().collect();
    let selection = TestSelection { filter: arguments.filter.clone(), capabilities, features, shard: arguments.shard };
    let plan = TestPlan::new(&suite, resolved.subject.clone(), selection)?.for_result_folder(arguments.out.as_deref());
    if arguments.list {
        return list(&plan);
    }
    let known_failures = arguments.known_failures.read()?;
    let folder = arguments.out.as_deref().map(ResultFolder::reserve).transpose()?;
    let mut run = with_progress(&plan, &*resolved.start(&suite)?)?;
    run.results.add_repeat_commands(|case| repeat_command(&arguments, case));
    verdicts::apply_known_failures(known_failures, &suite, &mut run.results)?;
    verdicts::report_run(&run, folder)
}

fn load_suite(arguments: &RunArguments, claims: &Claims) -> CommandResult<Suite> {
    let capabilities = &arguments.implementation.capabilities;
    let Some(files) = &arguments.files else {
        let products = claims.product_cases(capabilities, arguments.products.ap.unwrap_or_default());
        return arguments.sources.load_with(Some(claims), products);
    };
    if capabilities.iter().any(|capability| *capability != Capability::ImportExport) {
        return Err("--files tests only `import-export`; leave out the other capabilities".into());
    }
    let products = Some(ProductSources::Files { files: files.clone() });
    load_users_files(files, Sources { products, ..arguments.sources.to_sources() })
}

fn list(plan: &TestPlan) -> CommandResult {
    let mut ids: Vec<&str> = plan.calls().map(|test| test.case.id.as_str()).collect();
    ids.dedup();
    let mut stdout = Stdout::raw();
    ids.iter().try_for_each(|id| writeln!(stdout, "{}", printable(id)))?;
    stdout.flush()?;
    if plan.calls().any(|test| test.case.origin == Origin::Derived) {
        super::output::note(&format_args!("the cases under derived/ are derived from the schemas: {}", Origin::CAVEAT));
    }
    Ok(Status::Success)
}

fn with_progress(plan: &TestPlan, implementation: &dyn Implementation) -> CommandResult<RunWithFiles> {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} inputs, about {eta} left")?;
    let progress =
        ProgressBar::new(plan.calls().count() as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    Ok(plan.execute(|test, input| {
        let answer = ask(implementation, test.capability, input);
        progress.inc(1);
        answer
    })?)
}

fn repeat_command(arguments: &RunArguments, case: &CaseResult) -> String {
    let start = ["run".into(), case.id.clone(), "--capability".into(), case.capability.to_string()];
    let mut words = Vec::from(start);
    if let Some(feature) = case.feature {
        words.extend(["--feature".into(), feature.to_string()]);
        words.extend(arguments.products.ap.iter().flat_map(|ap| ["--ap".into(), ap.number().to_string()]));
        words.extend(arguments.files.iter().flat_map(|files| ["--files".into(), files.display().to_string()]));
    }
    words.extend(arguments.sources.to_command_line().into_iter().chain(arguments.implementation.to_command_line()));
    verdicts::repeat_command_line(words)
}
