//! Checks UNIQUE rules (ISO 10303-11, 9.2.2.1). An instance with a missing value clashes with no other.

use super::{Constraint, ConstraintChecker};
use crate::evaluate::{Equality, EvalError, EvalResult, Evaluator};
use crate::express::{AggregateKind, AttributeId, Domain, EntityId};
use crate::population::{InstanceId, Population, Tag, Value};

pub(super) fn entities_with_rules(population: &Population) -> Vec<EntityId> {
    let schema = &*population.schema;
    let entities = population.by_layout().iter().flat_map(|(layout, _)| schema[*layout].entities());
    let mut entities: Vec<_> = entities.filter(|&entity| !schema[entity].unique_rules.is_empty()).collect();
    entities.sort_unstable();
    entities.dedup();
    entities
}

impl ConstraintChecker<'_> {
    pub(super) fn unique_rules(&mut self, entity: EntityId) {
        let population = self.evaluator.population;
        let mut instances = population.instances_of(entity);
        instances.retain(|&id| !population[id].is_broken());
        for (position, rule) in self.evaluator.schema[entity].unique_rules.iter().enumerate() {
            let constraint = Constraint::Unique(entity, position);
            let attributes = rule.attributes.as_ref().map_err(|reason| EvalError::SchemaMistake(reason.into()));
            if let Err(error) = attributes.and_then(|attributes| self.unique_rule(constraint, attributes, &instances)) {
                self.record_unevaluated(constraint, None, error);
            }
        }
    }

    /// Reports each instance that has the same values as an earlier one.
    fn unique_rule(
        &mut self,
        constraint: Constraint,
        attributes: &[AttributeId],
        instances: &[InstanceId],
    ) -> EvalResult<()> {
        let (schema, population) = (self.evaluator.schema, self.evaluator.population);
        let mut keys = vec![Value::Indeterminate; instances.len()];
        for (key, &id) in keys.iter_mut().zip(instances) {
            self.check(constraint, id, |evaluator| {
                evaluator.enter_frameless();
                let parts = attributes.iter().map(|&attribute| key_part(evaluator, id, attribute));
                *key = Value::aggregate(AggregateKind::List, parts.collect::<EvalResult<_>>()?);
                Ok(None)
            });
        }
        self.evaluator.enter_bulk_work();
        for (later, first) in self.evaluator.repeats(Equality::Selected, &keys)? {
            let values = keys[later].as_aggregate().into_iter().flat_map(|key| key.items());
            let shared: Vec<_> = attributes
                .iter()
                .zip(values)
                .map(|(&it, value)| format!("{} {}", schema[it].name, population.show(value)))
                .collect();
            let (this, other) = (population.this_instance(Some(instances[later])), population[instances[first]].name);
            let detail = format!("{this} must not have the same {} as #{other}", shared.join(" and "));
            self.violated(constraint, Some(instances[later]), detail);
        }
        Ok(())
    }
}

/// The value of one attribute of the key. Its defined type counts only in a SELECT; elsewhere the type comes from a
/// redeclaration or a derivation, and not from the file.
fn key_part(evaluator: &mut Evaluator<'_>, id: InstanceId, attribute: AttributeId) -> EvalResult {
    let (schema, attribute) = (evaluator.schema, &evaluator.schema[attribute]);
    let value = evaluator.attribute(&Value::Instance(id), attribute.name, Some(attribute.original))?;
    Ok(if matches!(schema.domain(&attribute.value_type), Domain::Select(..)) { value } else { value.tagged(Tag::NONE) })
}
