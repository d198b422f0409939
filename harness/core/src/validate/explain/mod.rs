//! Explains a broken rule twice: in one plain sentence, and by a derivation in the terms of EXPRESS.

mod claim;
mod conditions;
mod derivation;
mod nouns;
mod repeats;
mod sentence;
mod wording;

use super::checks::{Violators, violators};
use super::{Constraint, Violation};
use crate::evaluate::Evaluator;
use crate::express::{AlgorithmId, BinaryOperator, Expression, Logical};
use crate::population::{InstanceId, Value};
use derivation::{quote, why};
use sentence::SentenceWriter;

pub(super) struct Explanation {
    pub sentence: String,
    /// Only a rule that is an expression has one.
    pub derivation: Option<String>,
}

pub(super) struct ViolationExplainer<'a> {
    evaluator: Evaluator<'a>,
    /// The global rule whose frame is open. Keeping it open lets its statements run once for all its findings.
    open_rule: Option<AlgorithmId>,
}

impl<'a> ViolationExplainer<'a> {
    pub fn new(evaluator: Evaluator<'a>) -> Self {
        ViolationExplainer { evaluator, open_rule: None }
    }

    pub fn explain(&mut self, violation: &Violation) -> Explanation {
        let (schema, population) = (self.evaluator.schema, self.evaluator.population);
        let Some(rule) = violation.constraint.domain_rule(schema) else {
            return Explanation { sentence: violation.detail.clone(), derivation: None };
        };
        let (clause, instance) = (&rule.formula.expression, violation.instance);
        let (sentence, derivation) = match violation.constraint {
            Constraint::Rule(id, _) => self.global_rule(id, clause, instance),
            constraint => {
                let is_type = matches!(constraint, Constraint::TypeWhere(..));
                let this =
                    if is_type { violation.subject.clone() } else { instance.map(Value::Instance).unwrap_or_default() };
                self.open_rule = None;
                self.evaluator.enter(&rule.formula, this.clone());
                let mut writer = SentenceWriter::new(&mut self.evaluator, instance, None);
                let mut held_by = String::new();
                if is_type {
                    writer.call_self(&this, &violation.detail);
                    held_by = format!("{} has {}: ", violation.detail, population.show(&this));
                }
                let sentence = writer.sentence(clause, true);
                self.evaluator.enter(&rule.formula, this);
                (sentence, held_by + &why(&mut self.evaluator, clause, 0))
            }
        };
        let prepared = wording::of_rule(schema, violation.constraint);
        let sentence = prepared.map_or(sentence, |text| text.replace("{this}", &population.this_instance(instance)));
        Explanation { sentence, derivation: Some(derivation) }
    }

    /// The sentence and the derivation.
    fn global_rule(&mut self, id: AlgorithmId, clause: &Expression, instance: Option<InstanceId>) -> (String, String) {
        let evaluator = &mut self.evaluator;
        if self.open_rule.replace(id) != Some(id) {
            // An error can be ignored: if the statements fail, the rule has only findings that need none of its
            // variables.
            evaluator.enter_rule(id).ok();
        }
        evaluator.reset_step_budget();
        let Some(culprit) = instance else {
            let derivation = why(evaluator, clause, 0);
            evaluator.reset_step_budget();
            return (SentenceWriter::new(evaluator, None, Some(id)).sentence(clause, true), derivation);
        };
        let (described, this) = (evaluator.population.describe(culprit), evaluator.population.this_instance(instance));
        let parts = clause.chain(BinaryOperator::And);
        let forms: Vec<_> = parts.into_iter().filter_map(|part| violators(part, &evaluator.schema[id])).collect();
        for &form in &forms {
            let (Violators::Members(source) | Violators::Query { source, .. }) = form;
            let holds_it = |all: Value| all.as_aggregate().is_some_and(|all| all.contains_instance(culprit));
            if forms.len() > 1 && !evaluator.value(source).is_ok_and(holds_it) {
                continue;
            }
            match form {
                Violators::Members(aggregate) => {
                    let derivation = format!("{described} is in {}, which must be empty", quote(evaluator, aggregate));
                    let members = SentenceWriter::new(evaluator, instance, Some(id)).members(aggregate, 1);
                    return (format!("there must be no {members}, but {this} is one"), derivation);
                }
                Violators::Query { variable, condition, wanted, .. } => {
                    evaluator.set_variable(variable, Value::Instance(culprit));
                    if (truth(evaluator, condition) == Some(Logical::True)) == wanted {
                        let name = evaluator.schema[id].variables[variable].name;
                        let derivation = format!("with {name} = {described}: {}", why(evaluator, condition, 0));
                        evaluator.reset_step_budget();
                        let sentence = SentenceWriter::new(evaluator, instance, Some(id)).sentence(condition, !wanted);
                        return (sentence, derivation);
                    }
                }
            }
        }
        let sentence = format!("{this} must pass the schema's check {}", evaluator.schema[id].name);
        (sentence, format!("{described} breaks it"))
    }
}

fn truth(evaluator: &mut Evaluator<'_>, expression: &Expression) -> Option<Logical> {
    evaluator.value(expression).ok().map(|value| value.truth())
}
