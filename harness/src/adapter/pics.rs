//! The `--impl` file: an implementation's claims (PICS) and how to start it (PIXIT).

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;

use super::{Capability, Claims, DEFAULT_TIMEOUT, Part21Option};
use crate::express;
use crate::product::Feature;
use crate::suite::Level;
use crate::text::nearest;

const FORMAT: i64 = 1;
const DEFAULT_STARTUP_TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Debug)]
pub(crate) struct Pics {
    pub(crate) claims: Claims,
    /// A program that is tested with the offline kit has no start settings.
    pub(crate) start: Option<StartSettings>,
}

/// How to start an implementation.
#[derive(Clone, Debug)]
pub(crate) struct StartSettings {
    pub(crate) protocol: Protocol,
    /// The command of each claimed capability. Under `json-lines` all the commands are the same.
    pub(crate) commands: BTreeMap<Capability, String>,
    /// The folder in which the command runs. `None` means the current folder.
    pub(crate) folder: Option<PathBuf>,
    pub(crate) timeout: Duration,
    pub(crate) startup_timeout: Duration,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Protocol {
    /// One process for each input.
    #[default]
    Exec,
    /// One process for many inputs.
    JsonLines,
}

/// A PICS file that cannot be used. It prints as `file:line: cause`.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct PicsError(String);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct PicsFile {
    #[serde(rename = "format")]
    _format: i64,
    product: String,
    version: Option<String>,
    vendor: Option<String>,
    claimed_by: Option<String>,
    modules: Option<Vec<PartNumber>>,
    levels: Option<BTreeSet<Level>>,
    schema: Option<SchemaEntries>,
    capabilities: BTreeSet<Capability>,
    features: Option<BTreeSet<Feature>>,
    omitted_entities: Option<Vec<String>>,
    omitted_cases: Option<Vec<String>>,
    part21_edition: Option<u8>,
    part21_omits: Option<BTreeSet<Part21Option>>,
    tolerance: Option<f64>,
    absolute_tolerance: Option<f64>,
    names_every_constraint: Option<bool>,
    other_readings: Option<BTreeSet<String>>,
    notes: Option<String>,
    causes: Option<BTreeMap<String, String>>,
    start: Option<StartTable>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a part number, such as \"1345\"")]
enum PartNumber {
    Text(String),
    Number(u32),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a schema's name or its EXPRESS file, or a list of those")]
enum SchemaEntries {
    One(String),
    Several(Vec<String>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct StartTable {
    #[serde(default)]
    protocol: Protocol,
    command: Option<String>,
    #[serde(default)]
    commands: BTreeMap<Capability, String>,
    timeout: Option<f64>,
    startup_timeout: Option<f64>,
}

/// The key at fault, and the cause.
type KeyError = (&'static str, String);

impl Pics {
    /// The claims of a new PICS file, with comments that explain them.
    pub(crate) const CLAIMS_TEMPLATE: &str = include_str!("templates/claims.toml");
    /// The `[start]` table of a new PICS file, which follows the claims.
    pub(crate) const START_TEMPLATE: &str = include_str!("templates/start.toml");

    pub(crate) fn read(path: &Path) -> Result<Self, PicsError> {
        let unreadable = |error| {
            PicsError(format!("cannot read {}: {error}; `stepconform init FILE` writes such a file", path.display()))
        };
        let text = std::fs::read_to_string(path).map_err(unreadable)?;
        let folder = std::path::absolute(path).map_err(unreadable)?.parent().map(Path::to_owned);
        Self::parse(&text, folder).map_err(|(line, cause)| PicsError(format!("{}:{line}: {cause}", path.display())))
    }

    /// The claims and start settings that `--exec` implies.
    pub(crate) fn of_command(command: &str, capabilities: &[Capability]) -> Self {
        let implied = if command.contains("{output}") { Capability::RoundTrip } else { Capability::Read };
        let capabilities = if capabilities.is_empty() { &[implied] } else { capabilities };
        let start = StartSettings {
            protocol: Protocol::Exec,
            commands: capabilities.iter().map(|capability| (*capability, command.to_owned())).collect(),
            folder: None,
            timeout: DEFAULT_TIMEOUT,
            startup_timeout: DEFAULT_STARTUP_TIMEOUT,
        };
        let words = crate::shell::split(command).unwrap_or_default();
        let program = words.first().and_then(|word| Path::new(word).file_name()).map(|name| name.to_string_lossy());
        let claims = Claims::new(program.unwrap_or("command".into()), "").capabilities(capabilities.iter().copied());
        // A bare command claims no edition of Part 21, so it must not fail for what later editions added.
        Self { claims: claims.part21_edition(1), start: Some(start) }
    }

    fn parse(text: &str, folder: Option<PathBuf>) -> Result<Self, (usize, String)> {
        let at_key = |(key, cause): KeyError| (line_of_key(text, key), format!("`{key}` {cause}"));
        check_format(text).map_err(at_key)?;
        let mut file: PicsFile = toml::from_str(text).map_err(|error| {
            let before = text.get(..error.span().unwrap_or_default().start).unwrap_or_default();
            (before.matches('\n').count() + 1, with_suggestion(error.message()))
        })?;
        let table = file.start.take();
        let entries = match file.schema.take() {
            Some(SchemaEntries::One(entry)) => vec![entry],
            Some(SchemaEntries::Several(entries)) => entries,
            None => Vec::new(),
        };
        let add_schema = |claims, entry| with_schema(claims, entry, folder.as_deref());
        let claims = entries.into_iter().try_fold(file.into_claims(), add_schema).map_err(at_key)?;
        claims.check().map_err(|(key, cause)| at_key((key, cause.to_owned())))?;
        let start = table.map(|table| table.into_start(&claims, folder)).transpose().map_err(at_key)?;
        Ok(Self { claims, start })
    }
}

impl PicsFile {
    fn into_claims(self) -> Claims {
        let default = Claims::new(self.product, self.version.unwrap_or_default())
            .omitted_entities(self.omitted_entities.unwrap_or_default())
            .omitted_cases(self.omitted_cases.unwrap_or_default());
        let part = |number| match number {
            PartNumber::Text(text) => text,
            PartNumber::Number(number) => number.to_string(),
        };
        Claims {
            vendor: self.vendor.unwrap_or_default(),
            claimed_by: self.claimed_by.unwrap_or_default().trim().to_owned(),
            cause_titles: self.causes.unwrap_or_default(),
            modules: self.modules.map(|modules| modules.into_iter().map(part).collect()),
            levels: self.levels.unwrap_or(default.levels),
            capabilities: self.capabilities,
            features: self.features,
            part21_edition: self.part21_edition.unwrap_or(default.part21_edition),
            part21_omits: self.part21_omits.unwrap_or_default(),
            tolerance: self.tolerance.unwrap_or(default.tolerance),
            absolute_tolerance: self.absolute_tolerance,
            names_every_constraint: self.names_every_constraint.unwrap_or_default(),
            other_readings: self.other_readings.unwrap_or_default(),
            notes: self.notes.unwrap_or_default().trim().to_owned(),
            ..default
        }
    }
}

impl StartTable {
    fn into_start(self, claims: &Claims, folder: Option<PathBuf>) -> Result<StartSettings, KeyError> {
        if self.protocol == Protocol::JsonLines && !self.commands.is_empty() {
            return Err(("commands", "is for the protocol \"exec\"; \"json-lines\" has one `command`".into()));
        }
        let command_for = |capability: &Capability| match self.commands.get(capability).or(self.command.as_ref()) {
            Some(command) => Ok((*capability, command.clone())),
            None => Err(("start", format!("has no command for the capability `{capability}`"))),
        };
        Ok(StartSettings {
            protocol: self.protocol,
            commands: claims.capabilities.iter().map(command_for).collect::<Result<_, _>>()?,
            folder,
            timeout: seconds("timeout", self.timeout, DEFAULT_TIMEOUT)?,
            startup_timeout: seconds("startup-timeout", self.startup_timeout, DEFAULT_STARTUP_TIMEOUT)?,
        })
    }
}

/// Adds a host schema to the claims. `entry` is its name, or its EXPRESS file relative to the PICS file's `folder`.
fn with_schema(mut claims: Claims, entry: String, folder: Option<&Path>) -> Result<Claims, KeyError> {
    let path = folder.unwrap_or(Path::new("")).join(&entry);
    if !express::is_express(&path) {
        return Ok(claims.schema(entry));
    }
    let bytes = std::fs::read(&path).map_err(|error| ("schema", format!("cannot be read from {entry}: {error}")))?;
    let [name] = express::schema_names(bytes)[..] else {
        return Err(("schema", format!("must be a file with one schema; give {entry} to --schema, and a name here")));
    };
    claims.schema_files.push(path);
    Ok(claims.schema(name.as_str()))
}

fn seconds(key: &'static str, given: Option<f64>, default: Duration) -> Result<Duration, KeyError> {
    let Some(seconds) = given else { return Ok(default) };
    let duration = Duration::try_from_secs_f64(seconds).ok().filter(|duration| !duration.is_zero());
    duration.ok_or((key, "must be a number of seconds above 0".into()))
}

/// The format is checked first, because a newer format may have keys that this release does not know.
fn check_format(text: &str) -> Result<(), KeyError> {
    let format = text.parse::<toml::Table>().ok().and_then(|table| table.get("format")?.as_integer());
    match format {
        None | Some(FORMAT) => Ok(()),
        Some(..FORMAT) => Err(("format", format!("must be {FORMAT}"))),
        Some(newer) => Err(("format", format!("{newer} is newer than this release reads; update stepconform"))),
    }
}

fn line_of_key(text: &str, key: &str) -> usize {
    let names_key = |line: &str| line.split(['[', ']', '.', '=', ' ']).take(3).any(|word| word == key);
    text.lines().position(|line| !line.starts_with('#') && names_key(line)).map_or(1, |index| index + 1)
}

/// Rewords a message of serde, such as "unknown field `x`, expected one of `a`, `b`", to suggest the nearest word.
pub(crate) fn with_suggestion(message: impl Display) -> String {
    let message = message.to_string();
    let mut quoted = message.split('`').skip(1).step_by(2);
    let suggestion = match quoted.next() {
        Some(word) if message.starts_with("unknown") => nearest(word, quoted),
        _ => None,
    };
    match (suggestion, message.split_once(", expected")) {
        (Some(suggestion), Some((fault, _))) => format!("{fault}; did you mean `{suggestion}`?"),
        _ => message.clone(),
    }
    .replace("unknown field", "unknown key")
    .replace("unknown variant", "unknown value")
    .replace("missing field", "missing key")
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str = "format = 1\nproduct = 'p'\ncapabilities = ['read', 'validate']\n";

    fn fault(rest: &str) -> (usize, String) {
        Pics::parse(&format!("{HEAD}{rest}"), None).unwrap_err()
    }

    #[test]
    fn the_template_is_a_valid_file() {
        let pics = Pics::parse(&[Pics::CLAIMS_TEMPLATE, Pics::START_TEMPLATE].concat(), None).unwrap();
        assert_eq!(pics.start.unwrap().commands.len(), pics.claims.capabilities.len());
    }

    #[test]
    fn misspellings_get_a_suggestion() {
        assert_eq!(fault("tolerence = 0.1"), (4, "unknown key `tolerence`; did you mean `tolerance`?".into()));
        assert_eq!(fault("[start]\ncomand = 'x'"), (5, "unknown key `comand`; did you mean `command`?".into()));
        assert_eq!(fault("levels = ['MIM']"), (4, "unknown value `MIM`; did you mean `mim`?".into()));
    }

    #[test]
    fn values_out_of_range_name_their_line() {
        assert_eq!(fault("\ntolerance = nan").0, 5);
        assert_eq!(fault("tolerance = 0.1\nabsolute-tolerance = -1.0").0, 5);
        assert_eq!(fault("part21-edition = 4").0, 4);
        assert_eq!(fault("[start]\ncommand = 'x'\ntimeout = -1").0, 6);
        assert!(fault("[start.commands]\nread = 'x'").1.contains("no command for the capability `validate`"));
    }

    #[test]
    fn a_newer_format_is_refused_before_its_keys() {
        assert!(Pics::parse("format = 2\nnew = 1", None).unwrap_err().1.contains("update stepconform"));
    }
}
