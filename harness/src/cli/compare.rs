//! `stepconform compare`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::arguments::{FeatureArguments, SchemaArguments};
use super::output::{self, BAD, DOUBTFUL, GOOD, STRONG, Stdout};
use super::spinner::spinner;
use super::status::{CommandResult, Status};
use super::validate::exchange_files;
use crate::bundled::Schemas;
use crate::compare::{CompareOptions, Comparison, Difference, FeatureStatus, compare_models, group_alike, read_both};
use crate::grouping::grouped;
use crate::product::{Feature, decimal};
use crate::report::{ComparisonSection, comparison_page, counted};
use crate::text::printable;

/// How many groups of differences are printed for a feature, and how many places for a group, without `--all`.
const SHOWN_GROUPS: usize = 10;
const SHOWN_PLACES: usize = 3;
const SHOWN_REMARKS: usize = 5;
const SHOWN_ENTITIES: usize = 8;

/// Say what became of a product: compare a file before and after a translator, feature by feature
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform compare gearbox.stp gearbox-exported.stp
  stepconform compare before.stp after.stp --ignore colour --tolerance 0.01
  stepconform compare originals/ exports/ --format html > changes.html

Exit status: 0 nothing changed, 1 a feature changed, 2 could not run, 3 nothing changed but not all could be checked.")]
pub(super) struct CompareArguments {
    /// The first exchange file (plain, gzip or zip), or a folder of them
    before: PathBuf,
    /// The second file, or a folder with files of the same names
    after: PathBuf,
    #[command(flatten)]
    features: FeatureArguments,
    /// How far lengths may differ, in millimetres [default: 0.001, or the larger uncertainty that either file states]
    #[arg(long, value_name = "MM", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// How to print the result; JSON is one line for each pair of files
    #[arg(long, value_enum, default_value_t)]
    format: ComparisonFormat,
    /// List every difference and remark, and not only the first few of each kind
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum ComparisonFormat {
    /// Text for people
    #[default]
    Human,
    /// JSON for programs, with every difference
    Json,
    /// A page with both trees and a drawing of what moved
    Html,
}

pub(super) fn execute(arguments: CompareArguments) -> CommandResult {
    let schemas = Schemas::from_arguments(&arguments.schemas.paths)?;
    let features = arguments.features.selected()?;
    let mut options = CompareOptions::default().features(features.clone()).schemas(&schemas);
    if let Some(tolerance) = arguments.tolerance {
        options = options.tolerance(tolerance);
    }
    let pairs = file_pairs(&arguments.before, &arguments.after)?;
    let mut out = if arguments.format == ComparisonFormat::Human { Stdout::new() } else { Stdout::raw() };
    let (mut statuses, mut sections) = (Vec::new(), Vec::new());
    for (before, after) in &pairs {
        let progress = spinner(format!("comparing {}", printable(&before.display().to_string())));
        let models =
            if after.exists() || !arguments.after.is_dir() { Some(read_both([before, after], &options)) } else { None };
        let Ok(models) = models.transpose().inspect_err(|error| output::error(error)) else {
            statuses.push(Status::CannotRun);
            continue;
        };
        let comparison = match &models {
            Some([before, after]) => compare_models(before, after, &options),
            None => Comparison::of_missing_file(before, after),
        };
        drop(progress);
        statuses.push(comparison.status().into());
        match arguments.format {
            ComparisonFormat::Human => write_comparison(&mut out, &comparison, &arguments)?,
            ComparisonFormat::Json => {
                serde_json::to_writer(&mut out, &comparison)?;
                writeln!(out)?;
            }
            ComparisonFormat::Html => sections.push(ComparisonSection::of(&comparison, models.as_ref())),
        }
        out.flush()?;
        // Freeing a large model takes time that the last pair need not spend.
        if pairs.len() == 1 {
            std::mem::forget(models);
        }
    }
    if !sections.is_empty() {
        out.write_all(comparison_page(&sections)?.as_bytes())?;
    } else if arguments.format == ComparisonFormat::Human && arguments.before.is_dir() {
        let count = |status| statuses.iter().filter(|it| **it == status).count();
        let [kept, changed, unchecked, unread] =
            [Status::Success, Status::Found, Status::Inconclusive, Status::CannotRun].map(count);
        let files = counted(statuses.len(), "file");
        writeln!(out, "{files}: {kept} kept, {changed} changed, {unchecked} not fully checked, {unread} unreadable")?;
    }
    out.flush()?;
    Ok(statuses.into_iter().max().unwrap_or(Status::Success))
}

impl From<FeatureStatus> for Status {
    fn from(status: FeatureStatus) -> Self {
        match status {
            FeatureStatus::Kept | FeatureStatus::Absent => Status::Success,
            FeatureStatus::Changed => Status::Found,
            _ => Status::Inconclusive,
        }
    }
}

/// Each file of the first folder with its namesake in the second. Failing that, the extension and letter case may differ.
fn file_pairs(before: &Path, after: &Path) -> CommandResult<Vec<(PathBuf, PathBuf)>> {
    if !before.is_dir() && !after.is_dir() {
        return Ok(vec![(before.to_owned(), after.to_owned())]);
    }
    if let Some(other) = [before, after].into_iter().find(|path| !path.is_dir()) {
        let what = if other.exists() { "is no folder" } else { "does not exist" };
        return Err(format!("{} {what}; give two files or two folders", other.display()).into());
    }
    let below = |folder: &Path, path: PathBuf| path.strip_prefix(folder).map_or(path.clone(), Path::to_owned);
    let first: BTreeSet<_> =
        exchange_files(before).into_iter().map(|path| Ok(below(before, path?))).collect::<Result<_, String>>()?;
    // A file that the second folder cannot give is reported as missing, or as unreadable, when its turn comes.
    let second = exchange_files(after).into_iter().flatten().map(|path| below(after, path));
    let loosely = |relative: &Path| relative.with_extension("").to_string_lossy().to_lowercase();
    let mut unpaired: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
    for relative in second.filter(|relative| !first.contains(relative)) {
        unpaired.entry(loosely(&relative)).or_default().push(relative);
    }
    let pair = |relative: &PathBuf| {
        let other =
            if after.join(relative).exists() { None } else { unpaired.get_mut(&loosely(relative)).and_then(Vec::pop) };
        (before.join(relative), after.join(other.as_ref().unwrap_or(relative)))
    };
    let pairs = first.iter().map(pair).collect();
    for relative in unpaired.values().flatten() {
        output::note(&format!("{} is only in the second folder", after.join(relative).display()));
    }
    Ok(pairs)
}

fn write_comparison(out: &mut impl Write, comparison: &Comparison, arguments: &CompareArguments) -> io::Result<()> {
    writeln!(out, "{STRONG}{} → {}{STRONG:#}", printable(&comparison.before), printable(&comparison.after))?;
    let differences_of =
        |feature: Feature| Vec::from_iter(comparison.differences.iter().filter(|it| it.feature == feature));
    for (&feature, &status) in &comparison.features {
        let (style, detail) = match status {
            FeatureStatus::Kept => (GOOD, String::new()),
            FeatureStatus::Changed => (BAD, format!("    {}", counted(differences_of(feature).len(), "difference"))),
            FeatureStatus::Absent => (Default::default(), String::new()),
            _ => (DOUBTFUL, String::new()),
        };
        writeln!(out, "  {feature:<20}{style}{status}{style:#}{detail}")?;
    }
    let limit = |shown| if arguments.all { usize::MAX } else { shown };
    for &feature in comparison.features.keys() {
        let groups = group_alike(differences_of(feature));
        if !groups.is_empty() {
            writeln!(out, "\n{BAD}{feature}{BAD:#}")?;
            write_groups(out, &groups, limit(SHOWN_GROUPS), limit(SHOWN_PLACES))?;
        }
    }
    let unchecked = Vec::from_iter(&comparison.unchecked);
    for group in grouped(&unchecked, |(_, reason)| *reason) {
        let (features, reason) = (Vec::from_iter(group.iter().map(|(feature, _)| feature.name())), group[0].1);
        writeln!(out, "\n{DOUBTFUL}not checked{DOUBTFUL:#}: {}\n  {}", features.join(", "), printable(reason))?;
    }
    if !comparison.remarks.is_empty() {
        writeln!(out, "\n{STRONG}remarks{STRONG:#}")?;
        write_groups(out, &group_alike(&comparison.remarks), limit(SHOWN_REMARKS), limit(SHOWN_PLACES))?;
    }
    write_not_compared(out, comparison, limit(SHOWN_ENTITIES))?;
    writeln!(out, "\nLengths were compared within {} mm.\n", decimal(comparison.tolerance))
}

fn write_groups(
    out: &mut impl Write,
    groups: &[Vec<&Difference>],
    group_limit: usize,
    place_limit: usize,
) -> io::Result<()> {
    for group in groups.iter().take(group_limit) {
        if let [only] = group[..] {
            writeln!(out, "  {}", printable(&only.to_string()))?;
            continue;
        }
        writeln!(out, "  {} times: {}", group.len(), printable(&group[0].group_message(group)))?;
        let is_same_text = group.iter().take(place_limit).all(|other| other.message == group[0].message);
        for difference in group.iter().take(place_limit) {
            let line = if is_same_text && !difference.path.is_empty() {
                difference.path.join(" > ")
            } else {
                difference.to_string()
            };
            writeln!(out, "    {}", printable(&line))?;
        }
        if group.len() > place_limit {
            writeln!(out, "    … and {} more", group.len() - place_limit)?;
        }
    }
    match groups.iter().skip(group_limit).map(Vec::len).sum() {
        0 => Ok(()),
        rest => writeln!(out, "  … and {rest} more; --all lists them"),
    }
}

fn write_not_compared(out: &mut impl Write, comparison: &Comparison, limit: usize) -> io::Result<()> {
    let entities = comparison.not_compared_by_loss();
    if !entities.is_empty() {
        writeln!(
            out,
            "\n{STRONG}not compared{STRONG:#}, because they belong to no feature (instances before → after)"
        )?;
    }
    for (entity, [before, after]) in entities.iter().take(limit) {
        writeln!(out, "  {before:>6} → {after:<6} {}", printable(entity))?;
    }
    match entities.len().saturating_sub(limit) {
        0 => Ok(()),
        rest => writeln!(out, "  … and {rest} more entities; --all lists them"),
    }
}
