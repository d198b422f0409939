//! Renders `badge.svg`. It holds only counts, so nothing in it needs escaping.

use super::overview::partial_run_notes;
use crate::judge::Verdict;
use crate::run::RunResults;

const LABEL: &str = "STEP tests";

pub(super) fn render(results: &RunResults) -> String {
    let summary = results.summary;
    let colour = match summary.verdict() {
        Verdict::Pass => "#1a7f37",
        Verdict::Fail => "#c62828",
        Verdict::Inconclusive => "#9a6700",
        Verdict::NotApplicable => "#6e7781",
    };
    let partial = if partial_run_notes(results).is_empty() { "" } else { " (partial run)" };
    let message = format!("{}{partial}", super::passed_of(summary));
    let [left, right] = [LABEL, &message].map(|text| text.len() * 7 + 12);
    let (width, left_middle, right_middle) = (left + right, left / 2, left + right / 2);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="20" role="img" aria-label="{LABEL}: {message}">
<title>{LABEL}: {message}</title>
<clipPath id="round"><rect width="{width}" height="20" rx="3"/></clipPath>
<g clip-path="url(#round)"><rect width="{left}" height="20" fill="#444"/><rect x="{left}" width="{right}" height="20" fill="{colour}"/></g>
<g fill="#fff" text-anchor="middle" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">
<text x="{left_middle}" y="14">{LABEL}</text><text x="{right_middle}" y="14">{message}</text>
</g>
</svg>
"##
    )
}
