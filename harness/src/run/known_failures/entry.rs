//! One line of a list of known failures.

use crate::adapter::Capability;
use crate::judge::{Symptoms, Verdict};
use crate::product::Feature;
use crate::run::{CaseResult, Summary, TestKey};
use crate::suite::{Case, Origin, ProductInput, Suite, USERS_FILES};

/// The word between a test and its symptoms.
const AS: &str = "as";

pub(super) struct KnownFailure {
    pub id: String,
    /// An entry without a capability covers every capability.
    capability: Option<Capability>,
    /// An entry without a feature covers every feature.
    feature: Option<Feature>,
    /// An entry without symptoms excuses any failure.
    pub symptoms: Option<Symptoms>,
}

impl KnownFailure {
    pub fn of(result: &CaseResult) -> Self {
        let symptoms = Some(result.judgement.symptoms.clone()).filter(|symptoms| !symptoms.is_empty());
        Self { id: result.id.clone(), capability: Some(result.capability), feature: result.feature, symptoms }
    }

    pub fn parse(line: &str) -> Result<Option<Self>, String> {
        const EXPECTED: &str = "expected a case's id, then perhaps a capability such as `round-trip`, a feature of \
            `import-export`, `as` with the symptoms, and `# a comment`; put an id that holds a blank in double quotes";
        let Some((id, rest)) = split_id(line.trim()).map_err(|_| EXPECTED)? else { return Ok(None) };
        let mut words: Vec<&str> = rest.split('#').next().unwrap_or_default().split_whitespace().collect();
        let symptoms = match words.iter().position(|word| *word == AS) {
            Some(at) if at + 1 == words.len() => return Err(EXPECTED.into()),
            Some(at) => Some(words.split_off(at)[1..].join(" ").parse()?),
            None => None,
        };
        let (capability, feature) = match (words.first().and_then(|name| Capability::named(name)), &words[..]) {
            (_, []) => (None, None),
            (Some(capability), [_]) => (Some(capability), None),
            (None, [name]) => (Some(Capability::ImportExport), Some(name.parse().map_err(|_| EXPECTED)?)),
            (Some(Capability::ImportExport), [_, name]) => {
                (Some(Capability::ImportExport), Some(name.parse::<Feature>().map_err(|error| error.to_string())?))
            }
            _ => return Err(EXPECTED.into()),
        };
        Ok(Some(Self { id, capability, feature, symptoms }))
    }

    /// The entry as a line that keeps the comment of `earlier_line`.
    pub fn to_line(&self, earlier_line: &str) -> String {
        let after_id = split_id(earlier_line.trim()).ok().flatten().map_or("", |(_, rest)| rest);
        let comment = after_id.find('#').map(|at| format!(" {}", &after_id[at..])).unwrap_or_default();
        let symptoms = self.symptoms.as_ref().map(|symptoms| format!(" {AS} {symptoms}")).unwrap_or_default();
        format!("{}{symptoms}{comment}", self.name())
    }

    /// Whether it names this test and no other.
    pub fn is_only_for(&self, result: &CaseResult) -> bool {
        self.id == result.id && self.capability == Some(result.capability) && self.feature == result.feature
    }

    pub fn name(&self) -> String {
        let needs_quotes = self.id.contains(|character: char| character.is_whitespace() || character == '#');
        let id = if needs_quotes { serde_json::json!(self.id).to_string() } else { self.id.clone() };
        let words = [Some(&*id), self.capability.map(Capability::as_str), self.feature.map(Feature::name)];
        words.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    pub fn covers(&self, test: TestKey) -> bool {
        self.id == test.id
            && self.capability.is_none_or(|capability| capability == test.capability)
            && self.feature.is_none_or(|feature| Some(feature) == test.feature)
    }

    /// False for an entry that `--module`, `--cases`, `--capability` or `--files` left out. Its case may still exist.
    pub fn is_within_selected_suite(&self, suite: &Suite) -> bool {
        let sources = &suite.sources;
        let Some((part, rest)) = self.id.split_once('/') else { return true };
        if part == USERS_FILES {
            return sources.has_users_files();
        }
        let is_product_case = rest.starts_with("product/") && !rest.ends_with("/mim") && !rest.ends_with("/arm");
        let origin = if rest.starts_with("derived/") { Origin::Derived } else { Origin::Written };
        (if is_product_case { sources.protocol().is_some() } else { sources.has_other_cases() })
            && (sources.modules.is_empty() || suite.modules.iter().any(|module| module.part == part))
            && sources.cases.is_none_or(|selected| selected == origin)
    }

    pub fn stale_message(&self, suite: &Suite, results: &[CaseResult]) -> Option<String> {
        let covered: Vec<_> = results.iter().filter(|result| self.covers(result.key())).collect();
        let product = suite.products.iter().find(|product| product.case.id == self.id);
        // An entry for a whole case may be there for a feature that was not selected.
        let is_judged_whole = self.feature.is_some() || product.is_none_or(|it| it.features.len() == covered.len());
        if is_judged_whole && Summary::of(covered).verdict() == Verdict::Pass {
            return Some(format!("{} is listed as a known failure, but passes", self.name()));
        }
        let is_case = |case: &Case| {
            case.id == self.id && self.capability.is_none_or(|capability| crate::judge::suits(case, capability))
        };
        let is_product = |product: &ProductInput| {
            self.capability.is_none_or(|capability| capability == Capability::ImportExport)
                && (product.exclusion.is_some() || self.feature.is_none_or(|it| product.features.contains(&it)))
        };
        (self.is_within_selected_suite(suite) && !suite.cases().any(is_case) && !product.is_some_and(is_product))
            .then(|| format!("{} is listed as a known failure, but no longer exists", self.name()))
    }
}

/// The id with which a line starts, and the rest of the line. The id may be quoted as a string of JSON is.
fn split_id(line: &str) -> serde_json::Result<Option<(String, &str)>> {
    if line.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(line).into_iter::<String>();
        return Ok(strings.next().transpose()?.map(|id| (id, &line[strings.byte_offset()..])));
    }
    let (id, rest) = line.split_at(line.find(|next: char| next.is_whitespace() || next == '#').unwrap_or(line.len()));
    Ok((!id.is_empty()).then(|| (id.to_owned(), rest)))
}
