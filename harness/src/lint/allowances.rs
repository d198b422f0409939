//! Remarks that allow a warning: `-- allow(code): reason`, at the end of its line or above it or its declaration.

use rustc_hash::FxHashMap;

use crate::express::{Diagnostic, Name, Severity, Source, Span};

const OPENING: &str = "-- allow(";

struct Allowance<'a> {
    span: Span,
    code: &'a str,
    has_reason: bool,
    /// Its own line, or if it stands alone the next one that is not a remark.
    line: usize,
    is_used: bool,
}

/// Drops the warnings that the remarks in `within` allow, and reports each remark that does not work.
///
/// `declarations` has the place of each declaration's name.
pub(super) fn apply(
    source: &Source,
    within: Span,
    declarations: impl IntoIterator<Item = (Name, Span)>,
    findings: &mut Vec<Diagnostic>,
) {
    let mut allowances: Vec<_> = find(source, within).collect();
    if allowances.is_empty() {
        return;
    }
    let heads: FxHashMap<_, _> =
        declarations.into_iter().map(|(name, span)| (name, source.position(span.start).0)).collect();
    findings.retain(|finding| {
        let head = finding.declaration.and_then(|name| heads.get(&name).copied());
        let covers = |it: &&mut Allowance| {
            it.has_reason && it.code == finding.code && (it.line == finding.line || Some(it.line) == head)
        };
        finding.severity == Severity::Error
            || allowances.iter_mut().filter(covers).map(|it| it.is_used = true).count() == 0
    });
    for Allowance { span, code, has_reason, .. } in allowances.into_iter().filter(|it| !it.is_used) {
        let message = match has_reason {
            true => format!("there is no warning `{code}` to allow here"),
            false => format!("an allowance needs its reason: `{OPENING}{code}): why it is right`"),
        };
        findings.push(source.diagnose(Severity::Warning, "bad-allowance", span, message));
    }
}

fn find(source: &Source, within: Span) -> impl Iterator<Item = Allowance<'_>> {
    let text = source.slice(within);
    text.match_indices(OPENING).filter_map(move |(at, _)| {
        let mut lines = text[at..].lines();
        let remark = lines.next()?;
        let (code, reason) = remark[OPENING.len()..].split_once(')')?;
        let start = within.start + at as u32;
        let stands_alone = text[..at].rsplit(['\n', '\r']).next().is_some_and(|before| before.trim().is_empty());
        let below =
            if stands_alone { 1 + lines.take_while(|line| line.trim_start().starts_with("--")).count() } else { 0 };
        Some(Allowance {
            span: Span { start, end: start + remark.len() as u32 },
            code: code.trim(),
            has_reason: reason.contains(char::is_alphanumeric),
            line: source.position(start).0 + below,
            is_used: false,
        })
    })
}
