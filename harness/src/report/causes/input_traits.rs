//! What each input of a run has that might set off a fault: its entities, its unusual values and its spelling.

use std::collections::{BTreeMap, BTreeSet};

use arcstr::ArcStr;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::bundled::long_name;
use crate::part21::draft::{Draft, DraftRecord, DraftValue};
use crate::part21::{self, Document};
use crate::run::{CaseResult, RunWithFiles};
use crate::shrink::{is_sign, triggers_of, value_triggers};

/// Of a larger file, only the entities are noted.
const SURVEYED_BYTES: usize = 1 << 20;
/// The lengths at which programs tend to cut or wrap a string.
const STRING_LENGTHS: [usize; 14] = [10, 16, 20, 25, 32, 40, 50, 64, 72, 80, 100, 128, 200, 255];

/// The order of the variants is that in which they are preferred as an explanation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum InputTrait {
    /// An unusual value, in words.
    Text(ArcStr),
    StringLongerThan(usize),
    /// Something unusual of the file as a whole, such as a comment, in words.
    Spelling(ArcStr),
    Entity(ArcStr),
    /// A punctuation mark in a string, in words. Few inputs have any one mark, so it often fits by chance.
    Sign(ArcStr),
    Reference {
        from: ArcStr,
        to: ArcStr,
    },
    Parameter {
        entity: ArcStr,
        position: usize,
        is_given: bool,
    },
}

/// The traits of each stored input, by its path.
pub(in crate::report) struct InputSurvey(BTreeMap<String, SurveyedInput>);

#[derive(Default)]
pub(super) struct SurveyedInput {
    pub(super) instances: usize,
    /// Each trait, with the first instance that has it. A trait of the whole file has none.
    pub(super) traits: FxHashMap<InputTrait, Option<u64>>,
}

impl InputSurvey {
    /// A run with no failures needs only the entities, for searching.
    pub(in crate::report) fn of(run: &RunWithFiles) -> Self {
        let inputs = run.results.cases.iter().filter_map(|case| case.input.as_ref());
        let paths: BTreeSet<&String> = inputs.map(|input| &input.path).collect();
        let read = |path: &String| part21::read(run.files.get(path)?.read().ok()?.into_owned()).ok();
        let survey =
            |path: &String| Some((path.clone(), SurveyedInput::of(&read(path)?, run.results.summary.fail > 0)));
        // A user's files may be huge, and then only one at a time fits in memory.
        if run.results.suite.sources.has_users_files() {
            Self(paths.into_iter().filter_map(survey).collect())
        } else {
            Self(paths.into_par_iter().filter_map(survey).collect())
        }
    }

    /// The entities in a test's input, by their full names in lower case.
    pub(in crate::report) fn entities_of(&self, test: &CaseResult) -> impl Iterator<Item = &str> {
        self.of_test(test).into_iter().flat_map(|input| input.traits.keys()).filter_map(|it| match it {
            InputTrait::Entity(name) => Some(name.as_str()),
            _ => None,
        })
    }

    pub(super) fn of_test(&self, test: &CaseResult) -> Option<&SurveyedInput> {
        self.0.get(&test.input.as_ref()?.path)
    }

    pub(super) fn size_of(&self, test: &CaseResult) -> usize {
        self.of_test(test).map_or(usize::MAX, |input| input.instances)
    }
}

impl SurveyedInput {
    fn of(document: &Document, with_values: bool) -> Self {
        let mut input = Self { instances: document.len(), ..Self::default() };
        let mut entities: FxHashMap<&str, ArcStr> = FxHashMap::default();
        for record in document.records() {
            for keyword in record.parts().map(|part| document.keyword(part.keyword())) {
                entities.entry(keyword).or_insert_with(|| {
                    let entity = long_name(keyword).map_or_else(|| keyword.to_ascii_lowercase().into(), ArcStr::from);
                    input.add(InputTrait::Entity(entity.clone()), Some(record.name()));
                    entity
                });
            }
        }
        if with_values && document.text().len() <= SURVEYED_BYTES {
            input.add_records(&Draft::from_document(document).records, &entities);
            for words in triggers_of(document) {
                if !input.traits.contains_key(&InputTrait::of_trigger(words.clone())) {
                    input.add(InputTrait::Spelling(words.into()), None);
                }
            }
            if has_named_section(document.text()) {
                input.add(InputTrait::Spelling("a named DATA section".into()), None);
            }
        }
        input
    }

    fn add_records(&mut self, records: &[DraftRecord], entities: &FxHashMap<&str, ArcStr>) {
        let by_name: FxHashMap<u64, &DraftRecord> = records.iter().map(|record| (record.name, record)).collect();
        let entity = |keyword: &str| entities.get(keyword).cloned().unwrap_or_default();
        for (record, part) in records.iter().flat_map(|record| record.parts.iter().map(move |part| (record, part))) {
            let mut add = |it| self.add(it, Some(record.name));
            for (value, position) in part.values.iter().zip(1..) {
                let is_given = *value != DraftValue::Unset && *value != DraftValue::String(String::new());
                add(InputTrait::Parameter { entity: entity(&part.keyword), position, is_given });
            }
            let mut values: Vec<&DraftValue> = part.values.iter().collect();
            while let Some(value) = values.pop() {
                value_traits(value).for_each(&mut add);
                match value {
                    DraftValue::List(members) => values.extend(members),
                    DraftValue::Typed(_, inner) => values.push(inner),
                    DraftValue::Reference(name) => {
                        for target in by_name.get(name).into_iter().flat_map(|target| &target.parts) {
                            add(InputTrait::Reference { from: entity(&part.keyword), to: entity(&target.keyword) });
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn add(&mut self, found: InputTrait, instance: Option<u64>) {
        self.traits.entry(found).or_insert(instance);
    }
}

/// The triggers that the campaigns know, and a few that a shrunk input would show by itself.
fn value_traits(value: &DraftValue) -> impl Iterator<Item = InputTrait> {
    let mut traits = Vec::new();
    match value {
        DraftValue::List(members) if members.is_empty() => traits.push(InputTrait::Text("an empty list".into())),
        DraftValue::String(text) => {
            let length = text.chars().count();
            traits.extend(STRING_LENGTHS.into_iter().filter(|it| length > *it).map(InputTrait::StringLongerThan));
            if text.trim_matches(' ') != text {
                traits.push(InputTrait::Text("a space at the start or end of a string".into()));
            }
        }
        _ => {}
    }
    traits.into_iter().chain(value_triggers(value).into_iter().map(InputTrait::of_trigger))
}

fn has_named_section(text: &str) -> bool {
    text.split(';')
        .any(|statement| statement.trim_start().strip_prefix("DATA").is_some_and(|it| it.trim_start().starts_with('(')))
}

impl InputTrait {
    fn of_trigger(words: String) -> Self {
        if is_sign(&words) { Self::Sign(words.into()) } else { Self::Text(words.into()) }
    }

    /// Whether it is a matter of how values are written. A fault there shows in many ways and in any entity.
    pub(super) fn is_textual(&self) -> bool {
        matches!(self, Self::Text(_) | Self::StringLongerThan(_) | Self::Spelling(_))
    }

    /// For an engineer, with the names that the file has.
    pub(super) fn exact_words(&self) -> String {
        match self {
            Self::Text(words) | Self::Spelling(words) | Self::Sign(words) => words.to_string(),
            Self::StringLongerThan(length) => format!("a string of more than {length} characters"),
            Self::Entity(entity) => format!("the entity {entity}"),
            Self::Reference { from, to } => format!("a reference from {from} to {to}"),
            Self::Parameter { entity, position, is_given } => {
                format!(
                    "{} whose parameter {position} is {}",
                    with_article(entity),
                    if *is_given { "given" } else { "empty" }
                )
            }
        }
    }

    /// For a title. Of a reference or a parameter it gives only the entity.
    pub(super) fn plain_words(&self) -> String {
        match self {
            Self::Entity(entity) | Self::Reference { from: entity, .. } | Self::Parameter { entity, .. } => {
                with_article(&entity.replace('_', " "))
            }
            _ => self.exact_words(),
        }
    }
}

fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" })
}
