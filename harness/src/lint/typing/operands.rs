//! What each operator and built-in function needs of its operands (clauses 12 and 15).

use super::compatibility::{Sort, admits, are_compatible};
use crate::express::*;
use crate::lint::checker::Checker;

impl Checker<'_> {
    pub(super) fn check_operands(&self, expression: &Expression) {
        let at = expression.location;
        match &expression.kind {
            ExpressionKind::Group(base, entity)
                if !are_compatible(self.schema, &base.static_type, &Type::Entity(*entity)) =>
            {
                let message = format!("{}, and never of type {}", self.typed(base), self.schema[*entity].name);
                self.warn("type-mismatch", at, message);
            }
            ExpressionKind::Index { base, first, .. } => {
                let has_parts = |sort: Sort| matches!(sort, Sort::Aggregate(_) | Sort::String | Sort::Binary);
                self.expect_sort(base, "an aggregate, a STRING or a BINARY", has_parts);
                self.expect_number(first);
            }
            ExpressionKind::Unary(UnaryOperator::Not, operand) => self.expect_logical(operand),
            ExpressionKind::Unary(_, operand) => self.expect_number(operand),
            ExpressionKind::Binary(operator, left, right) => self.check_binary(*operator, left, right, at),
            ExpressionKind::Interval(operands, _) => {
                let [low, item, high] = &**operands;
                [low, high].into_iter().for_each(|bound| self.expect_comparable(item, &bound.static_type, bound, at));
            }
            ExpressionKind::Query { source, condition, .. } => {
                self.expect_aggregate(source);
                self.expect_logical(condition);
            }
            ExpressionKind::Builtin(builtin, arguments) => self.check_builtin(*builtin, arguments),
            ExpressionKind::Call(function, arguments) => self.expect_arguments(*function, arguments),
            _ => {}
        }
    }

    fn check_binary(&self, operator: BinaryOperator, left: &Expression, right: &Expression, at: Location) {
        use BinaryOperator::*;
        let both = [left, right].into_iter();
        match operator {
            And | Or | Xor => both.for_each(|operand| self.expect_logical(operand)),
            Divide | Div | Mod | Power => both.for_each(|operand| self.expect_number(operand)),
            Like => both.for_each(|operand| self.expect_string(operand)),
            Combine => both.for_each(|it| self.expect_sort(it, "an entity", |sort| matches!(sort, Sort::Entity(_)))),
            Add | Subtract | Multiply => self.check_overloaded(operator, left, right, at),
            In => match (&right.kind, self.schema.aggregate_type(&right.static_type)) {
                (ExpressionKind::Aggregate(members), _) => {
                    members.iter().for_each(|(it, _)| self.expect_comparable(left, &it.static_type, it, it.location));
                }
                (_, Some(aggregate)) => self.expect_comparable(left, &aggregate.element, right, at),
                (_, None) => self.expect_aggregate(right),
            },
            Less | LessEqual | Greater | GreaterEqual if both.clone().all(|it| self.is_only_instances(it)) => {
                let message = format!("{}, and instances have no order", self.typed(left));
                self.warn("incompatible-comparison", at, message);
            }
            _ => self.expect_comparable(left, &right.static_type, right, at),
        }
    }

    fn is_only_instances(&self, operand: &Expression) -> bool {
        !admits(self.schema, &operand.static_type, |sort| !matches!(sort, Sort::Entity(_)))
    }

    /// `+`, `-` and `*` work on numbers and on aggregates, and `+` also joins strings.
    fn check_overloaded(&self, operator: BinaryOperator, left: &Expression, right: &Expression, at: Location) {
        let schema = self.schema;
        let takes = |whole: &Expression, part: &Expression| {
            admits(
                schema,
                &whole.static_type,
                |sort| matches!(sort, Sort::Aggregate(it) if self.fits(part, &it.element)),
            )
        };
        let has_operator = |sort: Sort| match sort {
            Sort::String | Sort::Binary => operator == BinaryOperator::Add,
            _ => matches!(sort, Sort::Number | Sort::Aggregate(_)),
        };
        let is_aggregate = |operand: &Expression| schema.aggregate_type(&operand.static_type).is_some();
        let is_fine = (admits(schema, &left.static_type, has_operator) && self.fits(right, &left.static_type))
            || (operator != BinaryOperator::Multiply && takes(left, right))
            // A union may gather unrelated entities for an aggregate of a SELECT.
            || (operator == BinaryOperator::Add && (takes(right, left) || is_aggregate(left) || is_aggregate(right)));
        if !is_fine {
            self.warn("type-mismatch", at, format!("{}, but {}", self.typed(left), self.typed(right)));
        }
    }

    fn check_builtin(&self, builtin: Builtin, arguments: &[Expression]) {
        use Builtin::*;
        match builtin {
            Abs | Acos | Asin | Atan | Cos | Exp | Log | Log2 | Log10 | Odd | Sin | Sqrt | Tan => {
                arguments.iter().for_each(|argument| self.expect_number(argument));
            }
            HiBound | HiIndex | LoBound | LoIndex | SizeOf | ValueIn | ValueUnique => {
                self.expect_aggregate(&arguments[0])
            }
            Length | Value => self.expect_string(&arguments[0]),
            Format | UsedIn => self.expect_string(&arguments[1]),
            BLength => self.expect_sort(&arguments[0], "a BINARY", |sort| matches!(sort, Sort::Binary)),
            Nvl => self.expect_type(&arguments[1], &arguments[0].static_type),
            Exists | RolesOf | TypeOf => {}
        }
    }
}
