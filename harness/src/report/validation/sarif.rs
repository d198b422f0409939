//! SARIF 2.1.0, with the properties that GitHub's code scanning requires and within its limits.
//!
//! Accepted findings are only counted. GitHub does not read `suppressions`, and would show them as open alerts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::ValidationReport;
use crate::checksum::sha256;
use crate::gate::{FindingIdentity, absolute_path, group_unevaluated, harm_rank, portable_path, unevaluated_line};
use crate::text::{printable, shortened};
use crate::validate::{Finding, FindingKind};

/// GitHub refuses a run with more results.
const RESULT_LIMIT: usize = 25_000;
/// GitHub takes 1024 characters of a description, and escaping a text may double its length.
const TEXT_LIMIT: usize = 500;

/// Something to report, before it is known whether there is room for it.
struct Alert<'a> {
    path: &'a Path,
    level: &'static str,
    subject: AlertSubject<'a>,
}

enum AlertSubject<'a> {
    Finding(&'a Finding),
    /// Something that was not checked, with the id of its rule and the reason.
    Unchecked(&'static str, String),
}

impl ValidationReport<'_> {
    pub fn to_sarif(&self) -> String {
        let (mut alerts, root) = (self.alerts(), repository_root());
        if alerts.len() > RESULT_LIMIT {
            let (path, count) = (alerts[RESULT_LIMIT - 1].path, alerts.len() - (RESULT_LIMIT - 1));
            let reason =
                format!("{count} more results are beyond GitHub's limit of {RESULT_LIMIT}; --format json lists all");
            alerts.truncate(RESULT_LIMIT - 1);
            alerts.insert(
                0,
                Alert { path, level: "error", subject: AlertSubject::Unchecked("too-many-results", reason) },
            );
        }
        let (mut rules, mut uris, mut repeats) = (BTreeMap::new(), FxHashMap::default(), FxHashMap::default());
        let mut results = Vec::new();
        for alert in &alerts {
            let uri = &*uris.entry(alert.path).or_insert_with(|| uri(alert.path, &root));
            let (id, identity) = match &alert.subject {
                AlertSubject::Finding(finding) => (finding.name(), json!(FindingIdentity::of(finding)).to_string()),
                AlertSubject::Unchecked(id, _) => (*id, (*id).to_owned()),
            };
            rules.entry(id).or_insert_with(|| rule(id, &alert.subject));
            let hash = sha256(identity.as_bytes())[..16].to_owned();
            let repeat = repeats.entry((alert.path, hash.clone())).and_modify(|count| *count += 1).or_insert(1);
            results.push(self.result(alert, id, uri, format!("{hash}:{repeat}")));
        }
        let notifications =
            self.summary.unreadable.iter().map(|it| json!({"level": "error", "message": text(&it.reason)}));
        let run = json!({
            "tool": {"driver": {
                "name": "stepconform",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(rules.into_values()),
            }},
            "invocations": [{
                "executionSuccessful": self.summary.unreadable.is_empty(),
                "toolExecutionNotifications": Vec::from_iter(notifications),
            }],
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": {
                "profile": self.profile,
                "settings": self.settings_file.map(|path| portable_path(path, &root)),
                "accepted": self.files.iter().map(|file| file.accepted.len()).sum::<usize>(),
            },
        });
        let log =
            json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]});
        format!("{log:#}\n")
    }

    /// What was not checked comes first, so that the limit never hides it. Then come findings and warnings, by harm.
    fn alerts(&self) -> Vec<Alert<'_>> {
        let mut alerts = Vec::new();
        for input in &self.summary.unreadable {
            let subject = AlertSubject::Unchecked("unreadable", input.reason.clone());
            alerts.push(Alert { path: &input.path, level: "error", subject });
        }
        for file in self.files {
            let (path, validation) = (file.path.as_path(), &file.validation);
            for group in group_unevaluated(&validation.unevaluated) {
                let subject = AlertSubject::Unchecked("unevaluated", unevaluated_line(&group));
                alerts.push(Alert { path, level: "warning", subject });
            }
            for (level, findings) in [("error", &validation.findings), ("warning", &validation.warnings)] {
                alerts.extend(findings.iter().map(|it| Alert { path, level, subject: AlertSubject::Finding(it) }));
            }
        }
        alerts.sort_by_key(|alert| match alert.subject {
            AlertSubject::Unchecked(..) => None,
            AlertSubject::Finding(finding) => Some((alert.level != "error", harm_rank(finding))),
        });
        alerts
    }

    fn result(&self, alert: &Alert<'_>, id: &str, uri: &str, fingerprint: String) -> Value {
        let (message, [line, column, width]) = match &alert.subject {
            AlertSubject::Unchecked(_, reason) => (escaped(reason), [1, 1, 1]),
            AlertSubject::Finding(finding) => {
                let instance = finding.instance.map(|name| format!("#{name}: ")).unwrap_or_default();
                let mut paragraphs = vec![escaped(&format!("{instance}{}", finding.message))];
                paragraphs.extend(finding.known_mistake.as_deref().map(escaped));
                if self.explains {
                    paragraphs.extend(finding.derivation.as_deref().map(escaped));
                }
                (paragraphs.join("\n\n"), [finding.line.unwrap_or(1), finding.column.unwrap_or(1), width(finding)])
            }
        };
        json!({
            "ruleId": id,
            "level": alert.level,
            "message": {"text": message},
            "locations": [{"physicalLocation": {
                "artifactLocation": {"uri": uri},
                "region": {"startLine": line, "startColumn": column, "endLine": line, "endColumn": column + width},
            }}],
            "partialFingerprints": {"primaryLocationLineHash": fingerprint},
        })
    }
}

fn rule(id: &str, subject: &AlertSubject<'_>) -> Value {
    let (tag, description, express) = match subject {
        AlertSubject::Finding(finding) => (finding.kind.name(), describe_kind(finding.kind), finding.rule.as_ref()),
        AlertSubject::Unchecked(..) => ("unchecked", "Some or all of a file was not checked or not reported.", None),
    };
    let help = express.map_or_else(|| description.to_owned(), |express| format!("{description} In EXPRESS: {express}"));
    json!({
        "id": id,
        "shortDescription": text(id),
        "fullDescription": text(description),
        "help": text(&help),
        "properties": {"tags": [tag]},
    })
}

fn describe_kind(kind: FindingKind) -> &'static str {
    match kind {
        FindingKind::Syntax => "The text must have the form that ISO 10303-21 gives it.",
        FindingKind::Header => "The header must have the form that ISO 10303-21 gives it, and name the right schema.",
        FindingKind::Entity => "Each instance must be of an entity that the schema allows.",
        FindingKind::Attribute => "Each value must have the type and the size that the schema gives its attribute.",
        FindingKind::Reference => "Each reference must lead to exactly one instance.",
        FindingKind::Where => "The values of an instance must meet a condition of the schema.",
        FindingKind::Unique => "No two instances may agree in the values that the schema names.",
        FindingKind::Inverse => "An instance must be referred to as often as the schema says.",
        FindingKind::Practice => "The file must follow a practice that receiving systems rely on.",
        _ => "The file as a whole must meet a rule of the schema.",
    }
}

/// How many characters are marked: the first line of a record, or the one at which reading failed.
fn width(finding: &Finding) -> usize {
    let first_line = finding.source.as_deref().and_then(|source| source.lines().next());
    match first_line {
        Some(line) if !matches!(finding.kind, FindingKind::Syntax | FindingKind::Header) => line.chars().count().max(1),
        _ => 1,
    }
}

fn text(text: &str) -> Value {
    json!({"text": escaped(text)})
}

/// In a message of SARIF, braces mark a placeholder (3.11.5), and `[a](b)` is a link (3.11.6).
fn escaped(text: &str) -> String {
    shortened(&printable(text), TEXT_LIMIT).replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

/// GitHub takes a relative URI to start at the root of the repository. Outside one, the working folder serves.
fn repository_root() -> PathBuf {
    let start = absolute_path(Path::new("."));
    start.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(&start).to_owned()
}

fn uri(path: &Path, root: &Path) -> String {
    let relative = portable_path(path, root);
    if !relative.starts_with("../") && Path::new(&relative).is_relative() {
        return percent_encoded(if relative.is_empty() { "." } else { &relative }, b"");
    }
    let absolute = absolute_path(path).to_string_lossy().replace('\\', "/");
    let host = if absolute.starts_with("//") { "//" } else { "///" };
    format!("file:{host}{}", percent_encoded(absolute.trim_start_matches('/'), b":"))
}

fn percent_encoded(path: &str, also_kept: &[u8]) -> String {
    let is_kept = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) || also_kept.contains(&byte);
    path.bytes().map(|byte| if is_kept(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}
