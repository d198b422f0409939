//! Says in one sentence what a broken rule demands of the file.
//!
//! The writer follows the rule down to one simple condition that does not hold. Alternatives that it passes on the way
//! become the reason why that condition applies: `NOT EXISTS(axis) OR (axis.dim = 3)` gives "since the axis of this
//! placement is set, the dim of #2 (direction) must be 3, but is 2".

use super::claim::{Claim, UNNAMED_CHECK, listed, with_article};
use super::repeats::without_repeats;
use super::{truth, wording};
use crate::evaluate::{Evaluator, ReturnPoint};
use crate::express::{AlgorithmId, BinaryOperator, Expression, ExpressionKind, Logical, StatementKind, UnaryOperator};
use crate::population::{InstanceId, Value};

/// How many expressions one sentence may look at. It also bounds the recursion.
const EXPRESSION_LIMIT: usize = 300;
/// How many nested function calls are followed.
const CALL_LIMIT: usize = 3;
/// A sentence that would be longer than this does not list its reasons.
const LENGTH_LIMIT: usize = 320;
/// A demand that is longer than this would help nobody.
const DEMAND_LIMIT: usize = 600;

pub(super) struct SentenceWriter<'e, 'a> {
    pub(super) evaluator: &'e mut Evaluator<'a>,
    /// The instance that the finding is about.
    pub(super) culprit: Option<InstanceId>,
    /// The function or global rule whose frame is open.
    pub(super) algorithm: Option<AlgorithmId>,
    /// What some variables are called, by slot. SELF has slot 0.
    pub(super) names: Vec<(usize, String)>,
    /// The variables of the queries that are being described, innermost last, each with a noun. They have no value.
    pub(super) unbound: Vec<(usize, String)>,
    /// Whether the text names a value that exists only inside the rule, and that a reader cannot find in the file.
    pub(super) is_obscure: bool,
    /// The facts that make the demand apply. One that cannot be put into words is `None`.
    reasons: Vec<Option<String>>,
    expressions_left: usize,
    calls_left: usize,
}

impl<'e, 'a> SentenceWriter<'e, 'a> {
    pub fn new(evaluator: &'e mut Evaluator<'a>, culprit: Option<InstanceId>, algorithm: Option<AlgorithmId>) -> Self {
        let (names, unbound, reasons) = Default::default();
        Self {
            evaluator,
            culprit,
            algorithm,
            names,
            unbound,
            is_obscure: false,
            reasons,
            expressions_left: EXPRESSION_LIMIT,
            calls_left: CALL_LIMIT,
        }
    }

    /// For the rule of a type, whose SELF is a value in an attribute of the culprit.
    pub fn call_self(&mut self, value: &Value, attribute: &str) {
        let place = format!("the {attribute} of {}", self.this());
        self.names.push((0, self.value_in(value, &place)));
    }

    /// What the file must be like for the expression to have the value `wanted`, which it does not have now.
    pub fn sentence(mut self, expression: &Expression, wanted: bool) -> String {
        let (demand, this) = (self.demand(expression, wanted), self.this());
        if demand.len() > DEMAND_LIMIT {
            return format!("{this} must pass {UNNAMED_CHECK}");
        }
        if self.reasons.is_empty() {
            return without_repeats(&demand, &this);
        }
        let reasons: Option<Vec<String>> = self.reasons.into_iter().collect();
        let whole =
            reasons.map(|reasons| without_repeats(&format!("since {}, {demand}", listed(&reasons, "and")), &this));
        let whole = whole.filter(|sentence| sentence.len() <= LENGTH_LIMIT);
        whole.unwrap_or_else(|| {
            format!("given the other values that the rule reads, {}", without_repeats(&demand, &this))
        })
    }

    /// Counts one more expression, and says whether it is within the limit.
    pub(super) fn may_go_on(&mut self) -> bool {
        self.expressions_left = self.expressions_left.saturating_sub(1);
        self.is_obscure |= self.expressions_left == 0;
        self.expressions_left > 0
    }

    pub(super) fn has_truth(&mut self, expression: &Expression, expected: bool) -> bool {
        truth(self.evaluator, expression) == Some(Logical::from(expected))
    }

    fn demand(&mut self, expression: &Expression, wanted: bool) -> String {
        let inner = match &expression.kind {
            _ if !self.may_go_on() => None,
            ExpressionKind::Unary(UnaryOperator::Not, operand) => Some(self.demand(operand, !wanted)),
            ExpressionKind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), ..) => {
                let operands = expression.chain(*operator);
                let needs_all = (*operator == BinaryOperator::And) == wanted;
                if needs_all { self.first_unmet(&operands, wanted) } else { self.last_alternative(&operands, wanted) }
            }
            ExpressionKind::Binary(BinaryOperator::Xor, left, right) => {
                let is_left_true = self.has_truth(left, true);
                self.add_reason(left, is_left_true);
                Some(self.demand(right, wanted != is_left_true))
            }
            ExpressionKind::Call(function, arguments) => self.inside_call(expression, *function, arguments, wanted),
            _ => self.required_empty(expression, wanted).and_then(|aggregate| self.first_selected(aggregate)),
        };
        inner.unwrap_or_else(|| self.claim(expression, wanted).demand())
    }

    fn first_unmet(&mut self, operands: &[&Expression], wanted: bool) -> Option<String> {
        let opposite = operands.iter().find(|operand| self.has_truth(operand, !wanted));
        let unmet = opposite.or_else(|| operands.iter().find(|operand| !self.has_truth(operand, wanted)))?;
        Some(self.demand(unmet, wanted))
    }

    /// Rules put the case to which they apply first, and what they demand in that case last.
    fn last_alternative(&mut self, operands: &[&Expression], wanted: bool) -> Option<String> {
        let before = (self.expressions_left, self.is_obscure);
        let merged = Claim::any_of(operands.iter().map(|operand| self.claim(operand, wanted)).collect());
        if let Some(merged) = merged {
            return Some(merged.demand());
        }
        (self.expressions_left, self.is_obscure) = before;
        let (last, others) = operands.split_last()?;
        let position = self.reasons.len();
        let demand = self.demand(last, wanted);
        let later = self.reasons.split_off(position);
        others.iter().for_each(|other| self.add_reason(other, !wanted));
        self.reasons.extend(later);
        Some(demand)
    }

    fn add_reason(&mut self, expression: &Expression, value: bool) {
        let reason = if self.has_truth(expression, value) { self.unless_obscure(expression, value) } else { None };
        self.reasons.push(reason);
    }

    /// If a query must select nothing, its first result must stop meeting the query's condition.
    fn first_selected(&mut self, aggregate: &Expression) -> Option<String> {
        let query = self.defined_as(aggregate);
        let ExpressionKind::Query { variable, source, condition } = &query.kind else { return None };
        let selected = self.known(query)?;
        let element = selected.as_aggregate()?.items().iter().find(|item| item.exists())?.clone();
        let mut source = &**source;
        while let ExpressionKind::Query { source: inner, .. } = &source.kind {
            source = inner;
        }
        if element.as_instance().is_none() {
            let place = self.noun(source);
            self.names.push((*variable, self.value_in(&element, &place)));
        } else if !matches!(source.kind, ExpressionKind::Extent(_)) && self.reasons.is_empty() {
            let members = self.members(source, 1);
            self.reasons.push(Some(format!("{} is {}", self.shown(&element), with_article(&members))));
        }
        self.evaluator.set_variable(*variable, element);
        Some(self.demand(condition, false))
    }

    /// A function is explained by what made it return, as long as that can be said in terms of the file.
    fn inside_call(
        &mut self,
        call: &Expression,
        function: AlgorithmId,
        arguments: &[Expression],
        wanted: bool,
    ) -> Option<String> {
        let schema = self.evaluator.schema;
        if self.calls_left == 0 || wording::of_function(schema, function).is_some() {
            return None;
        }
        let outer_demand = self.claim(call, wanted).demand();
        let mut names = Vec::new();
        for (slot, argument) in arguments.iter().enumerate() {
            let was_obscure = std::mem::take(&mut self.is_obscure);
            let noun = self.noun(argument);
            let is_assigned = schema[function].statements().any(|statement| match &statement.kind {
                StatementKind::Assign { target, .. } => target.uses_variable(slot),
                _ => false,
            });
            if !std::mem::replace(&mut self.is_obscure, was_obscure) && !is_assigned {
                names.push((slot, noun));
            }
        }
        let (culprit, expressions_left, calls_left) = (self.culprit, self.expressions_left, self.calls_left - 1);
        let inspected = self.evaluator.inspect_call(function, arguments, |evaluator, return_point| {
            let fresh = SentenceWriter::new(evaluator, culprit, Some(function));
            let mut inner = SentenceWriter { names, expressions_left, calls_left, ..fresh };
            let demand = inner.at_return(function, return_point, wanted, &outer_demand)?;
            if inner.is_obscure { None } else { Some((demand, inner.reasons)) }
        });
        let (demand, reasons) = inspected.ok().flatten()?;
        self.reasons.extend(reasons);
        Some(demand)
    }

    fn at_return(&mut self, function: AlgorithmId, point: ReturnPoint, wanted: bool, outer: &str) -> Option<String> {
        let algorithm = &self.evaluator.schema[function];
        let returned = algorithm.statements().find(|statement| statement.location == point.statement)?;
        let StatementKind::Return(Some(value)) = &returned.kind else { return None };
        if !matches!(value.kind, ExpressionKind::Literal(_) | ExpressionKind::Variable(_)) {
            return Some(self.demand(value, wanted));
        }
        let (condition, value) = algorithm.statements().find_map(|statement| {
            let StatementKind::If { condition, then, otherwise } = &statement.kind else { return None };
            let branches = [(then, true), (otherwise, false)];
            let taken = branches.iter().find(|(branch, _)| branch.first().is_some_and(|it| std::ptr::eq(it, returned)));
            Some((condition, taken?.1))
        })?;
        if !wanted || !self.has_truth(condition, value) {
            return None;
        }
        Some(format!("{outer}, but does not, because {}", self.unless_obscure(condition, value)?))
    }
}
