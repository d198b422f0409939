//! `stepconform shrink`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::arguments::{FeatureArguments, SchemaArguments};
use super::implementation::{ImplementationArguments, parse_seconds};
use super::output::{self, Stdout};
use super::products::implying_import_export;
use super::{CommandResult, Status};
use crate::files::write_file;
use crate::shrink::{FailingFile, ShrunkFile, SoughtFailure};
use crate::suite::Suite;
use crate::text::{printable, printable_lines};

/// Make a file as small as it can be while an implementation still fails on it
#[derive(Args)]
#[command(group(ArgGroup::new("subject").args(["file", "exec"]).required(true)), after_help = "\
Examples:
  stepconform shrink big.stp --exec 'mytool {input}' -o small.stp
  stepconform shrink big.stp --schema schemas/ --exec 'mytool {input} {output}' -o small.stp
  stepconform shrink customer.stp --exec 'mycad {input} {output}' --feature placement -o small.stp

The failure is a rejection, a crash, a timeout, or an output that means something else. With the file's schema at hand,
a conforming file stays conforming. Ctrl-C writes the smallest file so far.

For a CAD or PLM translator give --capability import-export, which --feature and --ignore imply. Whole parts and usages
are then removed, and the most harmful change of the product is kept.")]
pub(super) struct ShrinkArguments {
    /// The exchange file
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// Where to write the small file
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,
    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,
    /// End after this time, with the smallest file so far
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time: Option<Duration>,
    /// Take a rejection or a crash for the same failure, whatever the last line is that the command prints
    #[arg(long)]
    any_message: bool,
    #[command(flatten)]
    schemas: SchemaArguments,
    #[command(flatten)]
    features: FeatureArguments,
    #[command(flatten)]
    implementation: ImplementationArguments,
}

pub(super) fn execute(mut arguments: ShrinkArguments) -> CommandResult {
    if arguments.features.is_given() {
        arguments.implementation.capabilities = implying_import_export(&arguments.implementation.capabilities)?;
    }
    let (input, out) = (arguments.input.display(), arguments.output.display());
    if !arguments.force && arguments.output.metadata().is_ok_and(|it| it.is_dir() || it.len() > 0) {
        return Err(format!("{out} already exists; name another file, or add --force").into());
    }
    let resolved = arguments.implementation.resolve()?;
    let (named, claimed) = (&arguments.implementation.capabilities, &resolved.subject.claims.capabilities);
    let capabilities = if named.is_empty() { claimed.iter().copied().collect() } else { named.clone() };
    let bytes =
        super::validate::read_input(&arguments.input).map_err(|error| format!("cannot read {input}: {error}"))?;
    let suite = Suite::without_modules(arguments.schemas.paths.clone())?;
    let implementation = resolved.start(&suite)?;
    let sought = SoughtFailure { capabilities, features: arguments.features.selected()? };
    let mut failing = FailingFile::new(&suite, &*implementation, sought, &arguments.input, bytes)
        .map_err(|error| format!("{input}: {error}"))?;
    if arguments.any_message {
        failing.ignore_message();
    }
    output::note(&format_args!("the failure to keep: {}", failing.reason()));
    if let [_, others @ ..] = &failing.changed_features()[..]
        && !others.is_empty()
    {
        let others = Vec::from_iter(others.iter().map(|feature| feature.name())).join(", ");
        output::note(&format_args!("these features change too, and --feature picks one: {others}"));
    }
    if failing.may_stop_conforming() {
        output::warning(
            &"the file's schema is not at hand, so the result may not conform to it; name it with --schema, or store it \
              with `stepconform schemas install`",
        );
    }
    let small = with_progress(&failing, arguments.time)?;
    write_file(&arguments.output, &small.bytes)?;

    let mut stdout = Stdout::new();
    let (before, ShrunkFile { instances, trials, .. }) = (failing.instances(), &small);
    writeln!(stdout, "{}: {instances} of {before} instances, after {trials} trials", printable(&out.to_string()))?;
    writeln!(stdout, "  {}", printable(&small.reason))?;
    printable_lines(&small.tree).lines().try_for_each(|line| writeln!(stdout, "    {line}"))?;
    if !small.needs.is_empty() {
        writeln!(stdout, "  needs: {}", small.needs.join("; "))?;
    }
    stdout.flush()?;
    if !small.is_minimal {
        output::note(&"shrinking was cut short; run it on the result to go on");
    }
    Ok(if small.is_minimal { Status::Success } else { Status::Inconclusive })
}

fn with_progress(failing: &FailingFile, time: Option<Duration>) -> CommandResult<ShrunkFile> {
    let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {pos} trials, {msg} instances left")?;
    let progress = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
    progress.enable_steady_tick(Duration::from_millis(200));
    Ok(failing.shrink(&mut |instances| {
        progress.set_message(instances.to_string());
        progress.inc(1);
        time.is_none_or(|time| progress.elapsed() < time)
    }))
}
