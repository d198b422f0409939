//! Implementations that are other programs.

mod child;
mod exec;
pub(crate) mod interrupt;
mod json_lines;
mod scratch_folder;
mod script;
mod session;
mod tree;

pub(crate) use exec::ExecImplementation;
pub(crate) use json_lines::JsonLinesImplementation;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Debug, thiserror::Error)]
#[error("cannot start `{command}`: {cause}")]
pub(crate) struct StartError {
    command: String,
    cause: String,
}

/// A command, split into words as the shell of this platform would split it.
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

    fn spawn_error(&self, error: &std::io::Error, folder: Option<&Path>) -> StartError {
        let program = &self.words[0];
        let is_bare_name = Path::new(program).components().count() == 1;
        if error.kind() == ErrorKind::NotFound && is_bare_name && in_folder(program, folder).is_file() {
            let relative = Path::new(".").join(program);
            return self.error(format!("`{program}` is not in PATH; write `{}` for the file here", relative.display()));
        }
        self.error(format!(
            "{error}; check that `{program}` is installed and executable{}",
            self.advice(program, folder)
        ))
    }

    /// An error, if the command failed and printed `log` only because its script does not exist. The implementation
    /// then never ran, so it has neither crashed nor rejected anything.
    fn script_error(&self, log: &str, folder: Option<&Path>) -> Option<StartError> {
        let script = script::missing_script(&self.words, log, |word| in_folder(word, folder).exists())?;
        let path = in_folder(script, folder);
        let path = std::path::absolute(&path).unwrap_or(path);
        Some(self.error(format!("there is no script {}{}", path.display(), self.advice(script, folder))))
    }

    /// The likely reason why `word` names no file, as the end of a sentence.
    fn advice(&self, word: &str, folder: Option<&Path>) -> &'static str {
        if cfg!(unix) && self.text.contains('\\') && !self.text.contains(word) {
            "; on this system a backslash only escapes the next character, so write paths with `/`"
        } else if folder.is_some() && Path::new(word).exists() && !in_folder(word, folder).exists() {
            "; a path in an --impl file is relative to the folder of that file"
        } else {
            ""
        }
    }
}

/// The file that `word` names for a command that runs in `folder`, or else in the current folder.
fn in_folder(word: &str, folder: Option<&Path>) -> PathBuf {
    folder.unwrap_or(Path::new("")).join(word)
}
