//! `stepconform report repeat`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::SourceArguments;
use super::implementation::ImplementationArguments;
use super::{CommandResult, Status, output, verdicts};
use crate::adapter::ask;
use crate::judge::Verdict;
use crate::report::read_run;
use crate::run::{AdapterKind, CaseResult, Replay, stored_groups, suite_of};

/// Give the stored inputs of tests to an implementation again, and judge its answers by the stored claims
#[derive(Args)]
#[command(after_help = "Examples:\n  stepconform report repeat results --impl mytool.toml\n  \
    stepconform report repeat . files/cart.stp --exec 'mycad {input} {output}'")]
pub(super) struct RepeatArguments {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The id of one case [default: each case that failed or is inconclusive]
    id: Option<String>,
    #[command(flatten)]
    sources: SourceArguments,
    #[command(flatten)]
    implementation: ImplementationArguments,
}

pub(super) fn execute(arguments: &RepeatArguments) -> CommandResult {
    let run = read_run(&arguments.folder)?;
    let capabilities = &arguments.implementation.capabilities;
    let is_selected = |test: &CaseResult| {
        (capabilities.is_empty() || capabilities.contains(&test.capability))
            && test.answer.is_some()
            && arguments.id.as_ref().map_or(test.verdict() > Verdict::Pass, |id| *id == test.id)
    };
    let mut groups = stored_groups(&run.results);
    groups.retain(|group| group.iter().any(is_selected));
    if groups.is_empty() {
        return Err(match &arguments.id {
            Some(id) => format!("the results hold no test of `{id}` that was run").into(),
            None => "no stored test failed; name the id of a case".into(),
        });
    }
    let mut implementation = arguments.implementation.clone();
    implementation.capabilities = groups.iter().map(|group| group[0].capability).collect();
    let resolved = implementation.resolve()?;
    // The results may be a stranger's, so the command that they record is never started.
    let stored = &run.results.implementation;
    if resolved.subject.route == AdapterKind::BuiltIn && stored.route != AdapterKind::BuiltIn {
        let command = stored.commands.get(&groups[0][0].capability).map(|it| format!("; the run started `{it}`"));
        return Err(format!("name the implementation with --impl or --exec{}", command.unwrap_or_default()).into());
    }
    let suite = suite_of(&arguments.folder, &run, arguments.sources.to_sources())?;
    let (implementation, replay) = (resolved.start(&suite)?, Replay::new(&suite, &run));
    let (mut results, mut left_out) = (Vec::new(), Status::Success);
    for group in groups {
        match replay.run_group(group, |test, input| ask(&*implementation, test.capability, input))? {
            Some(again) => results.extend(again),
            None => {
                output::warning(&format_args!("{} is left out: its case has changed since the run", group[0].key()));
                left_out = Status::Inconclusive;
            }
        }
    }
    let status = verdicts::report_run(&replay.plan.finish(results), None)?;
    Ok(if status == Status::Success { left_out } else { status })
}
