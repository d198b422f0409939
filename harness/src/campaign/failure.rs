//! One reported failure of a campaign: a cause, with the smallest input that shows it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::products::ProductCause;
use super::triage::FailureSignature;
use crate::adapter::{Answer, Capability};
use crate::judge::Judgement;
use crate::part21;
use crate::product::Feature;
use crate::shrink::is_sign;
use crate::suite::{Case, Level};

/// The most characters in the name of a failure's folder.
const NAME_LIMIT: usize = 72;
/// How many other ways of showing one failure are listed.
const ALSO_LIMIT: usize = 24;
const ORIGINAL: &str = "original.stp";
const OUTPUT: &str = "output.stp";

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CampaignFailure {
    /// The name of its folder in `failures/`.
    pub name: String,
    /// The seed of the input. A replayed file has none.
    pub seed: Option<u64>,
    pub module: String,
    pub level: Level,
    pub schema: String,
    pub capability: Capability,
    /// Under `import-export`, the feature that changed. A crash or a refusal has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feature: Option<Feature>,
    pub oracle: &'static str,
    /// The reason, the diff, the tree and the log all belong to the shrunk input.
    pub reason: String,
    pub diff: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub tree: String,
    pub log: String,
    /// The triggers without which the shrunk input was seen not to fail.
    pub needs: Vec<String>,
    /// What the input breaks, if it is a mutant.
    pub violates: Vec<String>,
    pub instances: usize,
    pub original_instances: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original_parts: Option<usize>,
    /// False if shrinking was cut short, or was not done.
    pub minimal: bool,
    /// False if the implementation behaved differently when it got the same input again. The input is then not shrunk.
    pub repeats: bool,
    /// How many checks failed for this cause.
    pub count: usize,
    /// The other ways in which the same cause seems to show.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<RelatedFailure>,
    /// The command that finds it again.
    pub replay: String,
    /// The failure showed only once the triggers of another were removed, so its seed does not replay it.
    #[serde(skip)]
    pub was_hidden: bool,
    #[serde(skip)]
    pub files: BTreeMap<String, Vec<u8>>,
    /// How later runs recognise it: by the first list under `import-export`, and else by the second.
    #[serde(skip)]
    pub(super) product_causes: Vec<ProductCause>,
    #[serde(skip)]
    pub(super) signatures: Vec<FailureSignature>,
    /// What it shares with failures that may each have a cause of their own, unless there are many of them.
    #[serde(skip)]
    pub(super) family: Option<String>,
    /// Whether it stands for its whole family.
    #[serde(skip)]
    pub(super) is_general: bool,
    /// How many inputs seemed to have another cause, and shrank to this one.
    #[serde(skip)]
    pub(super) false_new_causes: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct RelatedFailure {
    pub reason: String,
    pub seed: Option<u64>,
    /// The name of its shrunk input in the failure's folder, if it was shrunk.
    pub input: Option<String>,
}

impl CampaignFailure {
    pub const INPUT: &str = "input.stp";
    pub(super) const PLAIN: &str = "plain.stp";

    /// The name of every exchange file that a failure may have.
    pub fn file_names() -> impl Iterator<Item = String> {
        [Self::INPUT, ORIGINAL, OUTPUT, Self::PLAIN]
            .map(str::to_owned)
            .into_iter()
            .chain((1..=ALSO_LIMIT).map(also_name))
    }

    pub(super) fn unshrunk(
        title: &str,
        case: &Case,
        capability: Capability,
        oracle: &'static str,
        answer: &Answer,
        judgement: &Judgement,
    ) -> Self {
        let input = case.input.clone().into_bytes();
        let instances = part21::read(input.clone()).map_or(0, |document| document.len());
        let files = [(Self::INPUT, Some(input.clone())), (ORIGINAL, Some(input)), (OUTPUT, answer.output.clone())];
        Self {
            name: folder_name(title),
            seed: None,
            module: case.module.clone(),
            level: case.level,
            schema: case.schema.clone(),
            capability,
            feature: None,
            oracle,
            reason: judgement.reason.clone(),
            diff: judgement.diff.clone(),
            tree: String::new(),
            log: answer.log.clone(),
            needs: Vec::new(),
            violates: case.violates.clone(),
            instances,
            original_instances: instances,
            parts: None,
            original_parts: None,
            minimal: false,
            repeats: true,
            count: 1,
            also: Vec::new(),
            replay: String::new(),
            was_hidden: false,
            files: files.into_iter().filter_map(|(name, bytes)| Some((name.to_owned(), bytes?))).collect(),
            product_causes: Vec::new(),
            signatures: Vec::new(),
            family: None,
            is_general: false,
            false_new_causes: 0,
        }
    }

    pub(super) fn shrunk_from(mut self, mut original: Self) -> Self {
        self.files.extend(original.files.remove_entry(ORIGINAL));
        Self { original_instances: original.instances, original_parts: original.parts, ..self }
    }

    /// A program that spoils every punctuation mark has one fault, and not one for each mark.
    pub(super) fn family_of_signs(symptom: &str, needs: &[String]) -> Option<String> {
        (!needs.is_empty() && needs.iter().all(|need| is_sign(need))).then(|| format!("{symptom}: signs"))
    }

    /// Takes over a failure that has the same cause, and keeps its input.
    pub(super) fn absorb(&mut self, mut other: Self) {
        self.count += other.count;
        self.product_causes.append(&mut other.product_causes);
        self.signatures.append(&mut other.signatures);
        let own = RelatedFailure { reason: other.reason, seed: other.seed, input: Some(Self::INPUT.to_owned()) };
        for related in [own].into_iter().chain(other.also).take(ALSO_LIMIT - self.also.len()) {
            let name = also_name(self.also.len() + 1);
            let bytes = related.input.and_then(|input| other.files.remove(&input));
            self.also.push(RelatedFailure { input: bytes.is_some().then(|| name.clone()), ..related });
            self.files.extend(bytes.map(|bytes| (name, bytes)));
        }
    }

    /// Lists another way in which the failure shows, for which there is no shrunk input.
    pub(super) fn mention(&mut self, reason: &str, seed: Option<u64>) {
        let is_listed = self.reason == reason || self.also.iter().any(|related| related.reason == reason);
        if !is_listed && self.also.len() < ALSO_LIMIT {
            self.also.push(RelatedFailure { reason: reason.to_owned(), seed, input: None });
        }
    }
}

fn also_name(number: usize) -> String {
    format!("also-{number}.stp")
}

/// The title may quote the implementation, so only letters, digits and `_` are kept.
fn folder_name(title: &str) -> String {
    let words = title.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let words: Vec<&str> = words.filter(|word| !["", "a", "an", "the", "its"].contains(word)).collect();
    let mut name = words.join("-").to_ascii_lowercase();
    name.truncate(NAME_LIMIT);
    name.trim_end_matches('-').to_owned()
}
