//! One process for each input: `--exec`, and the protocol "exec".

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::process::{Command, Stdio};

use super::child::{ChildProcess, crash_answer, harness_fault_answer, limit_check};
use super::scratch_folder::ScratchFolder;
use super::{CommandLine, StartError};
use crate::adapter::{Answer, Capability, Claims, Input, Outcome, StartSettings, forward_capabilities_to_answer};

const INPUT: &str = "{input}";
const OUTPUT: &str = "{output}";

pub(crate) struct ExecImplementation {
    claims: Claims,
    start: StartSettings,
    commands: BTreeMap<Capability, CommandLine>,
}

forward_capabilities_to_answer!(ExecImplementation);

impl ExecImplementation {
    pub(crate) fn new(claims: Claims, start: StartSettings) -> Result<Self, StartError> {
        let commands = start.commands.iter().map(|(capability, text)| Ok((*capability, CommandLine::parse(text)?)));
        Ok(Self { claims, commands: commands.collect::<Result<_, _>>()?, start })
    }

    fn answer(&self, capability: Capability, input: &Input) -> Answer {
        let Some(line) = self.commands.get(&capability) else {
            return Answer::new(Outcome::NotRun, format!("there is no command for `{capability}`"));
        };
        ScratchFolder::with_input(input).map_or_else(harness_fault_answer, |scratch| {
            let answer = self.run(line, capability, &scratch).unwrap_or_else(|answer| answer);
            let answer = Answer { log: scratch.take_log(), ..answer };
            if matches!(answer.outcome, Outcome::Rejected | Outcome::Crashed)
                && let Some(error) = line.script_error(&answer.log, self.start.folder.as_deref())
            {
                return Answer::new(Outcome::CannotStart, error);
            }
            scratch.without_folder_name(answer)
        })
    }

    fn run(&self, line: &CommandLine, capability: Capability, scratch: &ScratchFolder) -> Result<Answer, Answer> {
        let command = self.command(line, capability, scratch).map_err(harness_fault_answer)?;
        let cannot_start =
            |error| Answer::new(Outcome::CannotStart, line.spawn_error(&error, self.start.folder.as_deref()));
        let mut child = ChildProcess::spawn(command).map_err(cannot_start)?;
        let status = child.wait(limit_check(self.start.timeout, &[scratch]))?;
        drop(child);
        scratch.check_sizes()?;
        Ok(match status.code() {
            Some(0) => scratch.add_output(Answer::accepted(), capability).map_err(harness_fault_answer)?,
            Some(1) => Answer::rejected(""),
            _ => crash_answer(status),
        })
    }

    /// A command without `{input}` gets the input on standard input. One without `{output}` prints its output.
    fn command(&self, line: &CommandLine, capability: Capability, scratch: &ScratchFolder) -> io::Result<Command> {
        let (input, output) = (scratch.input(), scratch.output());
        let expand =
            |word: &str| word.replace(INPUT, &input.to_string_lossy()).replace(OUTPUT, &output.to_string_lossy());
        let prints_output = capability.has_output() && !line.mentions(OUTPUT);
        let mut command = line.to_command(self.start.folder.as_deref(), expand);
        command.stdin(if line.mentions(INPUT) { Stdio::null() } else { File::open(&input)?.into() });
        command.stdout(if prints_output { File::create(&output)? } else { scratch.open_log()? });
        command.stderr(scratch.open_log()?);
        Ok(command)
    }
}
