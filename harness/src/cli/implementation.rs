//! How a command names the implementation under test.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{CommandResult, output};
use crate::adapter::{
    BuiltIn, Capability, ExecImplementation, Implementation, JsonLinesImplementation, Part21Option, Pics, Protocol,
    StartSettings, interrupt,
};
use crate::local_paths::without_local_paths;
use crate::run::{AdapterKind, ImplementationRecord};
use crate::suite::{Level, Suite};

#[derive(Args, Clone)]
#[command(next_help_heading = "Implementation (without --impl or --exec, the built-in one)")]
pub(super) struct ImplementationArguments {
    /// A file with the implementation's claims and how to start it; `stepconform init` writes one
    #[arg(long = "impl", value_name = "FILE.toml", conflicts_with = "exec")]
    file: Option<PathBuf>,
    /// A command, started without a shell; {input} and {output} become paths. Exit status 0 accepts, 1 rejects
    #[arg(long, value_name = "CMD")]
    exec: Option<String>,
    /// What to test; may repeat [default: all that is claimed; for --exec, round-trip if CMD has {output}, else read]
    #[arg(long = "capability", value_name = "CAPABILITY", value_parser = capability_parser())]
    pub(super) capabilities: Vec<Capability>,
    /// The level that CMD reads; may repeat [default: mim]
    #[arg(long = "level", value_name = "LEVEL", requires = "exec", value_parser = level_parser())]
    levels: Vec<Level>,
    /// An option of Part 21 that CMD does not support; may repeat
    #[arg(long = "omit", value_name = "OPTION", requires = "exec", value_delimiter = ',', value_parser = option_parser())]
    omitted: Vec<Part21Option>,
    /// The time allowed for one input [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

/// An implementation that is known, but not yet started.
pub(super) struct ResolvedImplementation {
    pub(super) subject: ImplementationRecord,
    start: Option<StartSettings>,
}

impl ImplementationArguments {
    pub(super) fn resolve(&self) -> CommandResult<ResolvedImplementation> {
        let pics = match (&self.file, &self.exec) {
            (Some(file), _) => Pics::read(file)?,
            (_, Some(command)) => {
                let pics = Pics::of_command(command, &self.capabilities);
                Pics { claims: pics.claims.part21_omits(self.omitted.clone()), ..pics }
            }
            _ => {
                // The built-in implementation is tested for `import-export` only on request.
                let mut claims = BuiltIn::new().claims();
                claims.capabilities.extend(&self.capabilities);
                let subject = ImplementationRecord::new(claims, AdapterKind::BuiltIn);
                return Ok(ResolvedImplementation { subject, start: None });
            }
        };
        let mut start = pics.start.ok_or(
            "the --impl file has no [start] table; add one, or test a program with no command line with `stepconform kit`",
        )?;
        let mistakes: BTreeSet<String> =
            start.commands.values().filter_map(|command| likely_mistake(command)).collect();
        mistakes.iter().for_each(|mistake| output::warning(mistake));
        start.timeout = self.timeout.unwrap_or(start.timeout);
        let subject = ImplementationRecord {
            claims: if self.levels.is_empty() { pics.claims } else { pics.claims.levels(self.levels.clone()) },
            route: if start.protocol == Protocol::Exec { AdapterKind::Exec } else { AdapterKind::JsonLines },
            commands: start
                .commands
                .iter()
                .map(|(capability, text)| (*capability, without_local_paths(text)))
                .collect(),
            timeout: Some(start.timeout.as_secs_f64()),
        };
        Ok(ResolvedImplementation { subject, start: Some(start) })
    }

    /// The arguments for a second implementation, with the same capabilities and time limit. `None` if none is named.
    pub(super) fn other(&self, file: Option<PathBuf>, exec: Option<String>) -> Option<Self> {
        let (levels, omitted) =
            if exec.is_some() { (self.levels.clone(), self.omitted.clone()) } else { Default::default() };
        let capabilities = self.capabilities.clone();
        (file.is_some() || exec.is_some()).then_some(Self {
            file,
            exec,
            capabilities,
            levels,
            omitted,
            timeout: self.timeout,
        })
    }

    /// The arguments that name the same implementation again, `--capability` aside.
    pub(super) fn to_command_line(&self) -> Vec<String> {
        let file = self.file.iter().map(|file| ("--impl", file.display().to_string()));
        let exec = self.exec.iter().map(|command| ("--exec", command.clone()));
        let levels = self.levels.iter().map(|level| ("--level", level.to_string()));
        let omitted = self.omitted.iter().map(|option| ("--omit", option.to_string()));
        let timeout = self.timeout.iter().map(|timeout| ("--timeout", timeout.as_secs_f64().to_string()));
        file.chain(exec)
            .chain(levels)
            .chain(omitted)
            .chain(timeout)
            .flat_map(|(flag, value)| [flag.to_owned(), value])
            .collect()
    }
}

impl ResolvedImplementation {
    /// Once a process is started, the caller must stop when [`interrupt::requested`] says so.
    pub(super) fn start(&self, suite: &Suite) -> CommandResult<Box<dyn Implementation>> {
        let Some(start) = self.start.clone() else { return Ok(Box::new(BuiltIn::with_context(suite.context.clone()))) };
        interrupt::let_caller_finish();
        let claims = self.subject.claims.clone();
        Ok(match start.protocol {
            Protocol::Exec => Box::new(ExecImplementation::new(claims, start)?),
            Protocol::JsonLines => Box::new(JsonLinesImplementation::start(claims, start)?),
        })
    }
}

/// Warns of a shell operator or a misspelled placeholder. It would reach the program as it is, and fail every test.
fn likely_mistake(command: &str) -> Option<String> {
    const SHELL_OPERATORS: [&str; 7] = ["<", ">", ">>", "2>", "|", "&&", "||"];
    const NEAR_PLACEHOLDERS: [&str; 7] = ["{in}", "{out}", "{infile}", "{outfile}", "{file}", "{INPUT}", "{OUTPUT}"];
    crate::shell::split(command).ok()?.into_iter().find_map(|word| match word.as_str() {
        word if SHELL_OPERATORS.contains(&word) => {
            Some(format!("`{word}` is a plain argument, since no shell reads the command; put it in a script"))
        }
        word if cfg!(windows) && word.starts_with('\'') => {
            Some(format!("`{word}` keeps its single quote, since on Windows only double quotes group words"))
        }
        word if NEAR_PLACEHOLDERS.contains(&word) => {
            Some(format!("`{word}` is a plain argument; only {{input}} and {{output}} become paths"))
        }
        _ => None,
    })
}

pub(super) fn capability_parser() -> impl TypedValueParser<Value = Capability> {
    PossibleValuesParser::new(Capability::ALL.map(Capability::as_str))
        .try_map(|name| Capability::named(&name).ok_or("no such capability"))
}

pub(super) fn level_parser() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(Level::BOTH.map(Level::as_str))
        .try_map(|name| Level::BOTH.into_iter().find(|level| level.as_str() == name).ok_or("no such level"))
}

pub(super) fn option_parser() -> impl TypedValueParser<Value = Part21Option> {
    PossibleValuesParser::new(Part21Option::ALL.map(Part21Option::as_str))
        .try_map(|name| Part21Option::ALL.into_iter().find(|option| option.as_str() == name).ok_or("no such option"))
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}
