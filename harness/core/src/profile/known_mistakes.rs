//! The table `known-mistakes.txt`, whose first lines describe its form.

use std::sync::LazyLock;

use super::condition::{Condition, ConditionInput, fits};
use crate::validate::{Finding, FindingKind, Unevaluated, Validation};

static TABLE: LazyLock<Vec<KnownMistake>> = LazyLock::new(|| parse(include_str!("known-mistakes.txt")));

/// One way of breaking one rule that is no fault of the exporter.
#[derive(Default)]
struct KnownMistake {
    /// The names of constraints.
    rules: Vec<&'static str>,
    /// The names of the entities that the schema refuses, for a finding that has no constraint.
    entities: Vec<&'static str>,
    schemas: Vec<&'static str>,
    /// All of them must hold.
    conditions: Vec<Condition>,
    sentence: String,
}

/// Sets `known_mistake` on each finding that the table excuses.
pub(super) fn mark(validation: &mut Validation, input: &ConditionInput<'_>) {
    let rows = rows_for(validation);
    for finding in &mut validation.findings {
        let excuses = |row: &&&KnownMistake| row.is_about(finding, input) && row.holds(finding.instance, input);
        finding.known_mistake = rows.iter().find(excuses).map(|row| row.sentence.clone());
    }
}

/// Makes a warning of each unevaluated rule that would be excused however it came out. Any other may hide a real fault.
pub(super) fn excuse_unevaluated(validation: &mut Validation, input: &ConditionInput<'_>) {
    let rows = rows_for(validation);
    validation.unevaluated.retain(|Unevaluated { constraint, instance, reason }| {
        let is_listed = |row: &KnownMistake| constraint.as_deref().is_some_and(|name| row.rules.contains(&name));
        let Some(row) = rows.iter().find(|row| is_listed(row) && row.holds(None, input)) else { return true };
        let (constraint, instance, known_mistake) = (constraint.clone(), *instance, Some(row.sentence.clone()));
        let warning = Finding::new(FindingKind::Rule, format!("this rule was not evaluated: {reason}"));
        validation.warnings.push(Finding { constraint, instance, known_mistake, ..warning });
        false
    });
}

fn rows_for(validation: &Validation) -> Vec<&'static KnownMistake> {
    let Some(schema) = &validation.schema else { return Vec::new() };
    TABLE.iter().filter(|row| row.schemas.iter().any(|pattern| fits(pattern, schema))).collect()
}

impl KnownMistake {
    fn is_about(&self, finding: &Finding, input: &ConditionInput<'_>) -> bool {
        match &finding.constraint {
            Some(constraint) => self.rules.contains(&constraint.as_str()),
            None if finding.kind == FindingKind::Entity && !self.entities.is_empty() => {
                finding.instance.is_some_and(|instance| input.is_simple_record_of(instance, &self.entities))
            }
            None => false,
        }
    }

    fn holds(&self, instance: Option<u64>, input: &ConditionInput<'_>) -> bool {
        self.conditions.iter().all(|condition| condition.holds(instance, input))
    }
}

fn parse(table: &'static str) -> Vec<KnownMistake> {
    let mut rows: Vec<KnownMistake> = Vec::new();
    let mut abbreviations = Vec::new();
    for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (key, value) = line.split_once(": ").expect("each line of the embedded table has a key");
        if key == "schema" {
            abbreviations.extend(value.split_once(" = "));
            continue;
        }
        if key == "rule" || key == "entity" {
            rows.push(KnownMistake::default());
        }
        let row = rows.last_mut().expect("a row starts with its rule or entity");
        let written_out = |short| abbreviations.iter().find(|(known, _)| *known == short).expect("it is declared").1;
        match key {
            "rule" => row.rules = value.split(' ').collect(),
            "entity" => row.entities = value.split(' ').collect(),
            "in" => row.schemas = value.split(' ').map(written_out).collect(),
            "when" => row.conditions.push(Condition::parse(value)),
            "mistake" => row.sentence = format!("A mistake of the schema: {value}"),
            "not-kept" => row.sentence = format!("Exporters do not keep this rule: {value}"),
            "evidence" | "files" | "lint" => {}
            _ => unreachable!("the embedded table has a line of no known form: {line}"),
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::TABLE;

    #[test]
    fn every_row_has_schemas_and_one_sentence() {
        assert!(!TABLE.is_empty());
        for row in TABLE.iter() {
            assert!(!row.schemas.is_empty(), "{}", row.sentence);
            assert!(row.sentence.ends_with('.') && !row.sentence.contains(". "), "{:?}", row.rules);
        }
    }
}
