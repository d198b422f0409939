//! The conditions of `known-mistakes.txt`, which tell the known way of breaking a rule from every other.

use rustc_hash::FxHashSet;

use super::instance_lookup::InstanceLookup;
use crate::evaluate::{EvaluationMode, Evaluator};
use crate::express::{Access, AttributeKind, Name};
use crate::part21::{Document, Parameter};
use crate::population::{InstanceId, Population, Value};

pub(super) enum Condition {
    /// So many of the values at the end of the path pass the test.
    Count { quantifier: Quantifier, path: Vec<ConditionStep>, test: ValueTest },
    /// The record refers to an instance that equals the derived value of this attribute.
    WrittenAsDerived(Name),
}

#[derive(Clone, Copy)]
pub(super) enum Quantifier {
    All,
    Some,
    One,
    No,
}

pub(super) enum ConditionStep {
    Attribute(Name),
    /// To the instances that hold this one in an attribute of this name.
    Users(Name),
    /// Through users of any kind, to the nearest instances of this entity.
    NearestUsers(&'static str),
    /// To all instances of this entity in the file.
    Extent(&'static str),
}

pub(super) enum ValueTest {
    Any,
    /// The value is of one of these entities or defined types.
    Is(Vec<&'static str>),
    /// The value is one of these texts or numbers.
    Equals(Vec<&'static str>),
}

/// The file that conditions are tested on.
pub(super) struct ConditionInput<'a> {
    pub document: &'a Document,
    pub population: &'a Population,
    pub instances: &'a InstanceLookup<'a>,
}

impl Condition {
    /// Without an instance, only a condition on the whole file can hold.
    pub fn holds(&self, instance: Option<u64>, input: &ConditionInput<'_>) -> bool {
        let start = instance.and_then(|name| input.instances.get(name));
        let (quantifier, path, test) = match self {
            Self::Count { quantifier, path, test } => (quantifier, path, test),
            Self::WrittenAsDerived(name) => return start.is_some_and(|id| input.is_written_as_derived(id, *name)),
        };
        if start.is_none() && !matches!(path.first(), Some(ConditionStep::Extent(_))) {
            return false;
        }
        let values =
            path.iter().fold(Vec::from_iter(start.map(Value::Instance)), |from, step| input.follow(&from, step));
        let passing = values.iter().filter(|value| input.passes(value, test)).count();
        match quantifier {
            Quantifier::All => passing == values.len(),
            Quantifier::Some => passing > 0,
            Quantifier::One => passing == 1,
            Quantifier::No => passing == 0,
        }
    }

    pub fn parse(text: &'static str) -> Self {
        let (subject, test) = match (text.split_once(" is "), text.split_once(" = ")) {
            (_, Some((subject, texts))) => (subject, ValueTest::Equals(texts.split(" | ").collect())),
            (Some((subject, names)), _) => (subject, ValueTest::Is(names.split(" | ").collect())),
            _ => (text, ValueTest::Any),
        };
        let (first, path) = subject.split_once(' ').expect("a condition of the embedded table has two words");
        let quantifier = match first {
            "all" => Quantifier::All,
            "some" => Quantifier::Some,
            "one" => Quantifier::One,
            "no" => Quantifier::No,
            "written-as-derived" => return Self::WrittenAsDerived(path.into()),
            _ => unreachable!("the embedded table has a condition of no known form: {text}"),
        };
        Self::Count {
            quantifier,
            path: path.split(' ').filter(|step| *step != "self").map(ConditionStep::parse).collect(),
            test,
        }
    }
}

impl ConditionStep {
    fn parse(word: &'static str) -> Self {
        match word.split_at(word.find(char::is_alphabetic).unwrap_or(0)) {
            ("<<", entity) => Self::NearestUsers(entity),
            ("<", attribute) => Self::Users(attribute.into()),
            ("@", entity) => Self::Extent(entity),
            _ => Self::Attribute(word.into()),
        }
    }
}

impl ConditionInput<'_> {
    /// Whether the record is written with one keyword, which is one of `entities`. The schema need not know it.
    pub fn is_simple_record_of(&self, instance: u64, entities: &[&str]) -> bool {
        let Some(id) = self.instances.get(instance) else { return false };
        let keywords: Vec<_> = self.document.record(id.index()).parts().map(|part| part.keyword()).collect();
        matches!(keywords[..], [only] if entities.iter().any(|entity| fits(entity, self.document.keyword(only))))
    }

    fn follow(&self, from: &[Value], step: &ConditionStep) -> Vec<Value> {
        let (population, schema) = (self.population, &*self.population.schema);
        // Styles and units are shared, and each is followed once.
        let mut seen = FxHashSet::default();
        let mut starts: Vec<_> = from.iter().filter_map(Value::as_instance).filter(|&id| seen.insert(id)).collect();
        let mut reached = Vec::new();
        match step {
            ConditionStep::Attribute(name) => {
                for id in starts {
                    match population.layout(id).access(*name, None) {
                        Some(Access::Slot(slot)) => match &population[id].values[slot] {
                            Value::Aggregate(members) => reached.extend_from_slice(members.items()),
                            value => reached.push(value.clone()),
                        },
                        // What is not stored passes no test.
                        Some(_) => reached.push(Value::Indeterminate),
                        None => {}
                    }
                }
            }
            ConditionStep::Users(name) => {
                let uses = starts.iter().flat_map(|&id| population.uses(id));
                reached.extend(uses.filter(|it| schema[it.attribute].name == *name).map(|it| Value::Instance(it.user)));
            }
            ConditionStep::NearestUsers(entity) => {
                let Some(entity) = schema.entity_named(entity) else { return reached };
                while let Some(id) = starts.pop() {
                    for user in population.uses(id).iter().map(|it| it.user).filter(|&user| seen.insert(user)) {
                        if population.is_a(user, entity) {
                            reached.push(Value::Instance(user));
                        } else {
                            starts.push(user);
                        }
                    }
                }
            }
            ConditionStep::Extent(entity) => {
                let ids = schema.entity_named(entity).map(|entity| population.instances_of(entity));
                reached.extend(ids.into_iter().flatten().map(Value::Instance));
            }
        }
        reached
    }

    fn passes(&self, value: &Value, test: &ValueTest) -> bool {
        let schema = &*self.population.schema;
        let fits_any = |patterns: &[&str], text: &str| patterns.iter().any(|pattern| fits(pattern, text));
        match (test, value) {
            (ValueTest::Any, _) => true,
            (ValueTest::Is(names), Value::Instance(id)) => {
                self.population.layout(*id).entities().any(|entity| fits_any(names, &schema[entity].name))
            }
            (ValueTest::Is(names), Value::Real(_, tag)) => {
                tag.get().is_some_and(|id| fits_any(names, &schema[id].name))
            }
            (ValueTest::Equals(texts), Value::String(text, _)) => fits_any(texts, text),
            (ValueTest::Equals(numbers), Value::Real(number, _)) => {
                numbers.iter().any(|it| it.parse::<f64>() == Ok(*number))
            }
            _ => false,
        }
    }

    /// Binding drops a value that is written in place of `*`, so it is taken from the record.
    fn is_written_as_derived(&self, id: InstanceId, attribute: Name) -> bool {
        let population = self.population;
        let Some(Access::Derived(declaration)) = population.layout(id).access(attribute, None) else { return false };
        let AttributeKind::Derived(formula) = &population.schema[declaration].kind else { return false };
        let derived = Evaluator::new(population, EvaluationMode::default()).formula(formula, Value::Instance(id));
        let numbers = |values: &[Value]| values.iter().map(Value::as_number).collect::<Option<Vec<_>>>();
        let expected = match derived {
            Ok(Value::Constructed(entity)) => numbers(&entity.values),
            Ok(Value::Instance(other)) => numbers(&population[other].values),
            _ => None,
        };
        let mut parameters = self.document.record(id.index()).parts().flat_map(|part| part.parameters());
        expected.is_some()
            && parameters.any(|parameter| {
                let Parameter::Reference(name) = parameter else { return false };
                self.instances.get(name).is_some_and(|written| numbers(&population[written].values) == expected)
            })
    }
}

/// Compares in any letter case. A `*` at either end of the pattern stands for any text.
pub(super) fn fits(pattern: &str, text: &str) -> bool {
    let (core, text) = (pattern.trim_matches('*').as_bytes(), text.as_bytes());
    let Some(last_start) = text.len().checked_sub(core.len()) else { return false };
    let first = if pattern.ends_with('*') { 0 } else { last_start };
    let last = if pattern.starts_with('*') { last_start } else { 0 };
    (first..=last).any(|start| text[start..start + core.len()].eq_ignore_ascii_case(core))
}
