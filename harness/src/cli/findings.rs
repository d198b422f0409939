//! Findings for people: grouped by constraint, each with its place in the file.

use std::io::{self, Write};

use super::output::{BAD, DOUBTFUL, GOOD, Listing, STRONG};
use crate::gate::{
    FindingState, GateOutcome, GateSummary, GatedFile, finding_line, group_findings, group_unevaluated, instance_list,
    unevaluated_line,
};
use crate::report::counted;
use crate::text::{printable, shortened};
use crate::validate::{Finding, Unevaluated};

/// How many findings of one group are shown in full.
const SHOWN_FINDINGS: usize = 3;
const RULE_LIMIT: usize = 1200;

/// How much is said about a list of findings.
#[derive(Clone, Copy)]
pub(super) struct FindingDetail {
    pub listing: Listing,
    /// Whether the EXPRESS of a rule and the derivation of each finding are shown.
    pub explains: bool,
}

pub(super) fn write_file(out: &mut impl Write, file: &GatedFile, detail: FindingDetail) -> io::Result<()> {
    let (name, validation) = (file.name(), &file.validation);
    write_findings(out, &name, &validation.findings, FindingState::Finding, detail)?;
    write_findings(out, &name, &validation.warnings, FindingState::Warning, detail)?;
    if detail.listing == Listing::Whole {
        write_findings(out, &name, file.accepted.iter().map(|it| &it.finding), FindingState::Accepted, detail)?;
    }
    write_unevaluated(out, &validation.unevaluated)?;
    let style = match file.outcome {
        GateOutcome::Pass => GOOD,
        GateOutcome::Fail => BAD,
        GateOutcome::Inconclusive => DOUBTFUL,
    };
    let schema = validation.schema.as_deref().map(|schema| format!(" of {}", printable(schema))).unwrap_or_default();
    let instances = counted(validation.instances, "instance");
    write!(out, "{}: {style}{}{style:#}: {instances}{schema}", printable(&name), validation.verdict)?;
    for (count, state) in [
        (validation.findings.len(), FindingState::Finding),
        (validation.warnings.len(), FindingState::Warning),
        (file.accepted.len(), FindingState::Accepted),
    ] {
        if count > 0 {
            write!(out, ", {}", counted(count, noun(state)))?;
        }
    }
    if !validation.unevaluated.is_empty() {
        write!(out, ", {} unevaluated", validation.unevaluated.len())?;
    }
    if validation.masked > 0 {
        write!(out, "; {} passed over for what could not be read", counted(validation.masked, "check"))?;
    }
    writeln!(out)
}

pub(super) fn write_findings<'a>(
    out: &mut impl Write,
    file: &str,
    findings: impl IntoIterator<Item = &'a Finding>,
    state: FindingState,
    detail: FindingDetail,
) -> io::Result<()> {
    for group in group_findings(findings) {
        let first = group[0];
        let style = if state == FindingState::Finding { BAD } else { DOUBTFUL };
        let constraint = first.constraint.as_deref().map(|name| format!(" {STRONG}{}{STRONG:#}", printable(name)));
        let count = counted(group.len(), noun(state));
        writeln!(out, "{style}{}{style:#}{}: {count}", first.kind, constraint.unwrap_or_default())?;
        let limit = match detail.listing {
            Listing::Whole => group.len(),
            Listing::Shortened if first.known_mistake.is_some() => 1,
            Listing::Shortened => SHOWN_FINDINGS,
        };
        let (shown, rest) = group.split_at(group.len().min(limit));
        shown.iter().try_for_each(|finding| write_finding(out, file, finding, detail))?;
        if !rest.is_empty() {
            let instances = instance_list(rest.iter().map(|it| it.instance));
            writeln!(out, "  … and {} more{instances}; --all lists them", rest.len())?;
        }
        if let Some(mistake) = &first.known_mistake {
            writeln!(out, "  {}", printable(mistake))?;
        }
        if let (Some(rule), true) = (&first.rule, detail.explains) {
            writeln!(out, "  rule: {}", printable(&shortened(rule, RULE_LIMIT)))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_finding(out: &mut impl Write, file: &str, finding: &Finding, detail: FindingDetail) -> io::Result<()> {
    writeln!(out, "  {}", printable(&finding_line(file, finding)))?;
    for (offset, text) in finding.source.iter().flat_map(|source| source.lines()).enumerate() {
        writeln!(out, "  {:>7} | {}", finding.line.unwrap_or(1) + offset, printable(text))?;
    }
    if let (Some(derivation), true) = (&finding.derivation, detail.explains) {
        writeln!(out, "    because {}", printable(derivation))?;
    }
    Ok(())
}

pub(super) fn write_unevaluated(out: &mut impl Write, unevaluated: &[Unevaluated]) -> io::Result<()> {
    for group in group_unevaluated(unevaluated) {
        writeln!(out, "{DOUBTFUL}{}{DOUBTFUL:#}\n", printable(&unevaluated_line(&group)))?;
    }
    Ok(())
}

/// The end of the output for several files.
pub(super) fn write_summary(out: &mut impl Write, summary: &GateSummary) -> io::Result<()> {
    writeln!(out, "\n{STRONG}Summary by rule{STRONG:#}")?;
    let rules = summary.rules();
    if rules.is_empty() {
        writeln!(out, "  no findings")?;
    }
    for rules in rules.chunk_by(|one, other| one.state == other.state) {
        writeln!(out, "{:>17}  files", format!("{}s", noun(rules[0].state)))?;
        for rule in rules {
            let mark = if rule.example.known_mistake.is_some() { " (known mistake)" } else { "" };
            writeln!(out, "{:>17}  {:>5}  {}{mark}", rule.count, rule.files, printable(&rule.name))?;
        }
    }
    for input in &summary.unreadable {
        writeln!(out, "{BAD}unreadable{BAD:#} {}", printable(&input.reason))?;
    }
    writeln!(out, "{STRONG}{}{STRONG:#}", summary.totals())
}

fn noun(state: FindingState) -> &'static str {
    match state {
        FindingState::Finding => "finding",
        FindingState::Warning => "warning",
        FindingState::Accepted => "accepted finding",
    }
}
