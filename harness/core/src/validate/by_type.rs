//! Evaluates a global rule on an instance of which only the entity is known.

use std::sync::Arc;

use super::{Violators, violators};
use crate::evaluate::Evaluator;
use crate::express::{AlgorithmId, Builtin, DomainRule, EntityId, Expression, ExpressionKind, Logical, Schema};
use crate::population::{InstanceId, Population, Value};

/// Whether each instance of exactly this entity breaks the clause. An evaluation that asks for one of its values, for
/// its users or for other instances stops, so an answer of `true` holds in every file.
pub fn refuses_every_instance(schema: &Arc<Schema>, rule: AlgorithmId, clause: &DomainRule, entity: EntityId) -> bool {
    let Some(Violators::Query { variable, source, condition, wanted }) =
        violators(&clause.formula.expression, &schema[rule])
    else {
        return false;
    };
    let is_queried = matches!(source.kind, ExpressionKind::Extent(queried) if schema.is_a(entity, queried));
    let asks_for_types =
        |it: &Expression| matches!(it.kind, ExpressionKind::Call(..) | ExpressionKind::Builtin(Builtin::TypeOf, _));
    if !is_queried || !condition.descendants().any(asks_for_types) {
        return false;
    }
    let population = Population::of_unknown_instance(Arc::clone(schema), entity);
    let mut evaluator = Evaluator::with_reduced_limits(&population);
    if evaluator.enter_rule(rule).is_err() {
        return false;
    }
    evaluator.set_variable(variable, Value::Instance(InstanceId::new(0)));
    evaluator.value(condition).is_ok_and(|value| (value.truth() == Logical::True) == wanted)
}
