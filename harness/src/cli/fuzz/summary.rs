//! What a campaign found and reached, for the terminal.

use std::io::{self, Write};

use crate::campaign::{CampaignRecord, ProductHits, ReachedAndMissed};
use crate::cli::Status;
use crate::cli::output::{BAD, DOUBTFUL, GOOD, STRONG, Stdout};
use crate::report::{CampaignFolder, describe_failure};
use crate::shrink::is_sign;
use crate::text::{printable, shortened};

/// How many of the causes without a shrunk failure are listed. `campaign.json` has them all.
const CAUSES_SHOWN: usize = 10;
/// The width of one of the two columns of triggers.
const TRIGGER_WIDTH: usize = 48;

pub(super) fn print(record: &CampaignRecord, folder: Option<&CampaignFolder>) -> io::Result<()> {
    let mut out = Stdout::new();
    print_failures(&mut out, record, folder)?;
    print_tallies(&mut out, record)?;
    print_reach(&mut out, record)?;
    record.products.iter().try_for_each(|hits| print_hits(&mut out, hits))?;
    print_counts(&mut out, record)?;
    out.flush()
}

fn print_failures(out: &mut Stdout, record: &CampaignRecord, folder: Option<&CampaignFolder>) -> io::Result<()> {
    for failure in &record.failures {
        writeln!(out, "{BAD}fail{BAD:#} {STRONG}{}{STRONG:#} (failed checks: {})", failure.name, failure.count)?;
        describe_failure(failure).lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        if let Some(folder) = folder {
            writeln!(out, "  input: {}", printable(&folder.input_of(failure).display().to_string()))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn print_tallies(out: &mut Stdout, record: &CampaignRecord) -> io::Result<()> {
    for skipped in &record.skipped {
        writeln!(out, "{DOUBTFUL}skipped{DOUBTFUL:#} {}: {}\n", printable(&skipped.file), printable(&skipped.reason))?;
    }
    for (label, tally) in
        [("like those above", &record.alike), ("inconclusive", &record.inconclusive), ("excused", &record.excused)]
    {
        for (cause, sightings) in tally.0.iter().take(CAUSES_SHOWN) {
            let seed = sightings.seed.map(|seed| format!(", first with seed {seed}")).unwrap_or_default();
            writeln!(
                out,
                "{DOUBTFUL}{label}{DOUBTFUL:#} ({}{seed}): {}",
                sightings.count,
                printable(&shortened(cause, 200))
            )?;
        }
        match tally.0.len() {
            0 => {}
            1..=CAUSES_SHOWN => writeln!(out)?,
            count => writeln!(out, "… and {} more causes\n", count - CAUSES_SHOWN)?,
        }
    }
    Ok(())
}

fn print_reach(out: &mut Stdout, record: &CampaignRecord) -> io::Result<()> {
    let width = record.reached.iter().map(|reach| reach.target.len()).fold("reached".len(), usize::max);
    if record.reached.is_empty() {
        return Ok(());
    }
    let titles =
        ["entities", "SELECT members", "mapping paths", "rules kept", "rules broken"].map(|it| format!("{it:>15}"));
    writeln!(out, "{STRONG}{:width$} {:>7}{}{STRONG:#}", "reached", "runs", titles.concat())?;
    for reach in &record.reached {
        let shares =
            [&reach.entities, &reach.select_members, &reach.mapping_paths, &reach.rules_kept, &reach.rules_broken];
        writeln!(
            out,
            "{:width$} {:>7}{}",
            printable(&reach.target),
            reach.runs,
            shares.map(|it| format!("{:>15}", fraction(it))).concat()
        )?;
    }
    writeln!(out)
}

fn print_hits(out: &mut Stdout, hits: &ProductHits) -> io::Result<()> {
    // There is a trigger for each punctuation mark, and `campaign.json` has those.
    let mut triggers = Vec::from_iter(hits.inputs_with.iter().filter(|(name, _)| !is_sign(name)));
    triggers.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    let cells: Vec<_> = triggers.iter().map(|(name, count)| format!("{count:>7} {name:TRIGGER_WIDTH$}")).collect();
    if triggers.iter().any(|(_, count)| **count > 0) {
        writeln!(out, "{STRONG}{:>7} with{STRONG:#}", "inputs")?;
        let (left, right) = cells.split_at(cells.len().div_ceil(2));
        for (row, cell) in left.iter().enumerate() {
            writeln!(out, "{}", format!("{cell}{}", right.get(row).map_or("", String::as_str)).trim_end())?;
        }
        writeln!(out)?;
    }
    writeln!(
        out,
        "{STRONG}{:18}{:>10}{:>10}{:>10}{:>10}{STRONG:#}",
        "feature", "inputs", "kept", "changed", "unchecked"
    )?;
    for (feature, hits) in &hits.features {
        let counts = [hits.inputs, hits.kept, hits.changed, hits.unchecked].map(|count| format!("{count:>10}"));
        writeln!(out, "{feature:18}{}{}", counts.concat(), if hits.inputs == 0 { "  not tested" } else { "" })?;
    }
    writeln!(out)
}

fn print_counts(out: &mut Stdout, record: &CampaignRecord) -> io::Result<()> {
    record.checks.iter().try_for_each(|(demand, count)| writeln!(out, "{count:>7} checks that it {demand}"))?;
    if record.runs_without_input > record.skipped.len() {
        writeln!(out, "{:>7} runs had no input that suits the claims", record.runs_without_input)?;
    }
    let style = match super::status(record) {
        Status::Success => GOOD,
        Status::Inconclusive => DOUBTFUL,
        _ => BAD,
    };
    let ending = if record.interrupted { "; interrupted" } else { "" };
    writeln!(out, "\n{style}runs: {}, distinct failures: {}{ending}{style:#}", record.runs, record.failures.len())
}

fn fraction(share: &ReachedAndMissed) -> String {
    match share.reached.len() + share.missed.len() {
        0 => "-".to_owned(),
        total => format!("{}/{total}", share.reached.len()),
    }
}
