//! The ids and titles of causes: those that the evidence gives, and those that the tester wrote.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::input_traits::InputTrait;
use super::{FailureCause, symptom};
use crate::report::wording::{capitalised, listed};
use crate::run::CaseResult;

/// The most words in an id, and the most effects that a title names.
const ID_WORDS: usize = 10;
const EFFECTS_NAMED: usize = 2;

pub(super) fn explained_cause(needs: Vec<InputTrait>, passes: usize, tests: Vec<&CaseResult>) -> FailureCause<'_> {
    let need = &needs[0];
    let is_always = passes == 0 && !matches!(need, InputTrait::Reference { .. } | InputTrait::Parameter { .. });
    let condition = if is_always { "when the input has" } else { "for some inputs that have" };
    let title = format!("{} {condition} {}", effects(&tests), need.plain_words());
    let (subject, title) = match (need, symptom::common_subject(&tests)) {
        // What the judge saw change says more than the entity that it lies in.
        (_, Some(subject)) if !need.is_textual() => (subject.to_owned(), format!("{}: {subject}", effects(&tests))),
        (InputTrait::Entity(entity), _) => (entity.to_string(), title),
        (InputTrait::StringLongerThan(_), _) => ("long string".to_owned(), title),
        _ => (need.exact_words(), title),
    };
    FailureCause { needs, passes_with_need: passes, ..new_cause(&subject, title, tests) }
}

/// `detail` is what all the tests have in common, if they have more than their kind.
pub(super) fn unexplained_cause<'a>(detail: Option<&str>, tests: Vec<&'a CaseResult>) -> FailureCause<'a> {
    match symptom::common_subject(&tests) {
        Some(subject) => new_cause(subject, format!("{}: {subject}", effects(&tests)), tests),
        None => {
            let subject = detail.and_then(|detail| detail.split_once(": ")).map_or("", |(_, subject)| subject);
            new_cause(subject, effects(&tests), tests)
        }
    }
}

fn new_cause<'a>(subject: &str, title: String, mut tests: Vec<&'a CaseResult>) -> FailureCause<'a> {
    tests.sort_by_key(|test| (Reverse(symptom::harm_of(test)), test.key()));
    let (id, harm) = (slug(&format!("{} {subject}", symptom::keyword_of(tests[0]))), symptom::harm_of(tests[0]));
    FailureCause { id, title, is_named: false, harm, needs: Vec::new(), passes_with_need: 0, tests }
}

/// The most harmful effects of the tests, as the start of a sentence.
fn effects(tests: &[&CaseResult]) -> String {
    let mut tests = tests.to_vec();
    tests.sort_by_key(|test| (Reverse(symptom::harm_of(test)), test.feature));
    let mut effects = Vec::new();
    for effect in tests.into_iter().map(symptom::effect_of) {
        if effects.len() < EFFECTS_NAMED && !effects.contains(&effect) {
            effects.push(effect);
        }
    }
    // "changes data or changes text" says its verb once.
    if let [first, second] = &mut effects[..]
        && let Some((verb, object)) = second.split_once(' ')
        && first.split(' ').next() == Some(verb)
    {
        *second = object.to_owned();
    }
    capitalised(&listed(&effects, "or"))
}

/// Lower-case words joined by hyphens, without articles and without the letter that stands for a number.
fn slug(text: &str) -> String {
    let words = text.split(|character: char| !character.is_ascii_alphanumeric());
    let words = words.filter(|word| !["", "a", "an", "the", "N"].contains(word));
    let mut words: Vec<&str> = words.collect();
    words.dedup();
    words.truncate(ID_WORDS);
    words.join("-").to_ascii_lowercase()
}

/// Where causes have the same id or title, each one's example tells them apart.
pub(super) fn make_distinct(causes: &mut [FailureCause]) {
    let twice = |text: fn(&FailureCause) -> String| {
        let texts = Vec::from_iter(causes.iter().map(text));
        Vec::from_iter(texts.iter().map(|one| texts.iter().filter(|other| *other == one).count() > 1))
    };
    let (same_ids, same_titles) = (twice(|cause| cause.id.clone()), twice(|cause| cause.title.clone()));
    for (position, cause) in causes.iter_mut().enumerate() {
        let example = cause.tests[0];
        if same_ids[position] {
            cause.id = format!("{}-{}", cause.id, &crate::checksum::sha256(example.key().to_string().as_bytes())[..6]);
        }
        if same_titles[position] {
            cause.title = format!("{}, as in the case “{}”", cause.title, short_name(&example.id));
        }
    }
}

/// The id of a case without its module and its level.
fn short_name(id: &str) -> String {
    let steps = id.split('/').skip(1).filter(|step| !["product", "mim", "arm"].contains(step));
    Vec::from_iter(steps).join(", ").replace('-', " ")
}

/// A key is the id of a cause, or names tests. Whatever has the same title is one cause.
pub(super) fn with_testers_titles<'a>(
    causes: Vec<FailureCause<'a>>,
    titles: &BTreeMap<String, String>,
) -> Vec<FailureCause<'a>> {
    let mut named: Vec<FailureCause> = Vec::new();
    for cause in causes {
        let mut by_title: BTreeMap<Option<&String>, Vec<&CaseResult>> = BTreeMap::new();
        for &test in &cause.tests {
            let of_test = titles.iter().filter(|(key, _)| names_test(key, test)).max_by_key(|(key, _)| key.len());
            by_title.entry(of_test.map(|(_, title)| title).or(titles.get(&cause.id))).or_default().push(test);
        }
        for (position, (title, tests)) in by_title.into_iter().enumerate() {
            if let Some(same) = named.iter_mut().find(|it| it.is_named && Some(&it.title) == title) {
                same.tests.extend(tests);
                same.needs.clear();
                continue;
            }
            // The id stays with the part of the cause that the tester left alone, or else with the first part.
            let id = match title {
                Some(title) if position > 0 => {
                    format!("{}-{}", cause.id, &crate::checksum::sha256(title.as_bytes())[..6])
                }
                _ => cause.id.clone(),
            };
            let (is_named, title) = (title.is_some(), title.unwrap_or(&cause.title).clone());
            named.push(FailureCause { id, title, is_named, needs: cause.needs.clone(), tests, ..cause });
        }
    }
    named
}

pub(super) fn names(key: &str, cause: &FailureCause) -> bool {
    key == cause.id || cause.tests.iter().any(|test| names_test(key, test))
}

/// A key names a test by its first steps, its case, or its case with its capability and feature.
fn names_test(key: &str, test: &CaseResult) -> bool {
    let rest = test.key().to_string().strip_prefix(key).map(str::to_owned);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', ' ']))
}
