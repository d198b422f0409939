//! The command line. It only parses arguments and prints, with one file for each command.

mod arguments;
mod cases;
mod compare;
mod completions;
mod coverage;
mod diagram;
mod findings;
mod fuzz;
mod generate;
mod implementation;
mod init;
mod kit;
mod lint;
mod map;
mod output;
mod products;
mod repeat;
mod report;
mod run;
mod schemas;
mod shrink;
mod spinner;
mod status;
mod validate;
mod verdicts;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use status::{CommandResult, Status};

/// The stack size of each thread, enough for the deepest nesting that the documented limits allow. Memory that is never
/// touched costs nothing.
const STACK_BYTES: usize = 256 << 20;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let status = stacker::grow(STACK_BYTES, || execute(arguments)).unwrap_or_else(|error| {
        output::error(&error);
        Status::CannotRun
    });
    status.into()
}

/// Conformance test harness, validator and fuzzer for ISO 10303 (STEP) application modules.
#[derive(Parser)]
#[command(name = "stepconform", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Number of threads [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", display_order = 900)]
    jobs: Option<NonZeroUsize>,
}

const AFTER_HELP: &str = "\
Examples:
  stepconform compare before.stp after.stp
  stepconform run --exec 'mytool {input} {output}' --out results
  stepconform schemas install
  stepconform validate part.stp

Exit status:
  0  conforming; every case passed; nothing found
  1  nonconforming; a case failed; something found
  2  could not run
  3  inconclusive: nothing found, but not all could be checked";

#[derive(Subcommand)]
enum Command {
    Compare(compare::CompareArguments),
    Validate(validate::ValidateArguments),
    Schemas(schemas::SchemasArguments),
    Map(map::MapArguments),
    Lint(lint::LintArguments),
    Cases(cases::CasesArguments),
    Coverage(coverage::CoverageArguments),
    Run(run::RunArguments),
    Fuzz(fuzz::FuzzArguments),
    Shrink(shrink::ShrinkArguments),
    Init(init::InitArguments),
    Kit(kit::KitArguments),
    Report(report::ReportArguments),
    Generate(generate::GenerateArguments),
    Diagram(diagram::DiagramArguments),
    Completions(completions::CompletionsArguments),
}

fn execute(arguments: Arguments) -> CommandResult {
    crate::adapter::interrupt::watch()?;
    let threads = arguments.jobs.map_or(0, NonZeroUsize::get);
    rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build_global()?;
    if !matches!(arguments.command, Command::Schemas(_) | Command::Init(_) | Command::Completions(_)) {
        schemas::use_store();
    }
    match arguments.command {
        Command::Compare(arguments) => compare::execute(arguments),
        Command::Validate(arguments) => validate::execute(arguments),
        Command::Schemas(arguments) => schemas::execute(arguments),
        Command::Map(arguments) => map::execute(arguments),
        Command::Lint(arguments) => lint::execute(arguments),
        Command::Cases(arguments) => cases::execute(arguments),
        Command::Coverage(arguments) => coverage::execute(arguments),
        Command::Run(arguments) => run::execute(arguments),
        Command::Fuzz(arguments) => fuzz::execute(arguments),
        Command::Shrink(arguments) => shrink::execute(arguments),
        Command::Init(arguments) => init::execute(arguments),
        Command::Kit(arguments) => kit::execute(arguments),
        Command::Report(arguments) => report::execute(arguments),
        Command::Generate(arguments) => generate::execute(arguments),
        Command::Diagram(arguments) => diagram::execute(arguments),
        Command::Completions(arguments) => completions::execute(arguments),
    }
}

/// The name by which this program was started, for the commands that it prints.
fn program() -> String {
    std::env::args_os().next().map_or("stepconform".into(), |name| name.to_string_lossy().into_owned())
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_has_help_with_an_example() {
        let root = super::Arguments::command();
        root.clone().debug_assert();
        let mut commands = vec![&root];
        while let Some(command) = commands.pop() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains("Example") && help.contains("stepconform "), "{}", command.get_name());
            commands.extend(command.get_subcommands());
        }
    }
}
