//! Implementations that are other programs.

mod child;
mod exec;
pub(crate) mod interrupt;
mod json_lines;
mod scratch_folder;
mod session;
mod tree;

pub(crate) use exec::ExecImplementation;
pub(crate) use json_lines::JsonLinesImplementation;

use std::path::Path;
use std::process::Command;

#[derive(Debug, thiserror::Error)]
#[error("cannot start `{command}`: {cause}")]
pub(crate) struct StartError {
    command: String,
    cause: String,
}

/// A command, split into words as a shell would split it.
struct CommandLine {
    text: String,
    words: Vec<String>,
}

impl CommandLine {
    fn parse(text: &str) -> Result<Self, StartError> {
        let mut line = Self { text: text.to_owned(), words: Vec::new() };
        line.words = crate::shell::split(text).map_err(|error| line.error(error))?;
        if line.words.is_empty() { Err(line.error("the command is empty")) } else { Ok(line) }
    }

    fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }

    fn to_command(&self, folder: Option<&Path>, expand: impl Fn(&str) -> String) -> Command {
        let program = Path::new(&self.words[0]);
        // Platforms disagree on whether `./tool` is looked for before or after the change of folder.
        let mut command = match folder {
            Some(folder) if program.components().count() > 1 => Command::new(folder.join(program)),
            _ => Command::new(program),
        };
        command.args(self.words[1..].iter().map(|word| expand(word)));
        if let Some(folder) = folder {
            command.current_dir(folder);
        }
        command
    }

    fn error(&self, cause: impl ToString) -> StartError {
        StartError { command: self.text.clone(), cause: cause.to_string() }
    }

    fn spawn_error(&self, error: &std::io::Error) -> StartError {
        self.error(format!("{error}; check that `{}` is installed and executable", self.words[0]))
    }
}
