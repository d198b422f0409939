//! Puts a logical expression into words.

use super::claim::{Claim, UNNAMED_CHECK, listed, with_article};
use super::sentence::SentenceWriter;
use super::wording;
use crate::express::{AggregateKind, AlgorithmId, BinaryOperator, Builtin, Expression, ExpressionKind, UnaryOperator};
use crate::population::Value;

/// A condition that takes more characters than this is not spelled out.
const CONDITION_LIMIT: usize = 220;

/// `SIZEOF(aggregates[0]) + SIZEOF(aggregates[1]) + … <operator> bound`.
struct SizeTest<'x> {
    aggregates: Vec<&'x Expression>,
    operator: BinaryOperator,
    bound: i64,
}

impl SentenceWriter<'_, '_> {
    /// Says that the expression has this value, if a reader could follow that.
    pub(super) fn unless_obscure(&mut self, expression: &Expression, value: bool) -> Option<String> {
        self.plain_statement(expression, value, false)
    }

    /// The condition of a query or, if that is too much, its start, which usually says what the query looks for.
    pub(super) fn query_condition(&mut self, condition: &Expression) -> Option<String> {
        if let Some(whole) = self.unless_obscure(condition, true) {
            return Some(whole);
        }
        let [first, _, ..] = condition.chain(BinaryOperator::And)[..] else { return None };
        Some(format!("{} and for which the rule's other conditions hold", self.plain_statement(first, true, true)?))
    }

    fn plain_statement(&mut self, expression: &Expression, value: bool, is_nested: bool) -> Option<String> {
        let was_obscure = std::mem::take(&mut self.is_obscure);
        let text = self.statement(expression, value, is_nested);
        let is_obscure = std::mem::replace(&mut self.is_obscure, was_obscure);
        if is_obscure || text.len() > CONDITION_LIMIT { None } else { Some(text) }
    }

    fn statement(&mut self, expression: &Expression, value: bool, is_nested: bool) -> String {
        match &expression.kind {
            _ if !self.may_go_on() => String::new(),
            ExpressionKind::Unary(UnaryOperator::Not, operand) => self.statement(operand, !value, is_nested),
            ExpressionKind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), ..) => {
                let (operands, needs_all) = (expression.chain(*operator), (*operator == BinaryOperator::And) == value);
                if !needs_all
                    && self.unbound.is_empty()
                    && let Some(decisive) = operands.iter().find(|operand| self.has_truth(operand, value))
                {
                    return self.statement(decisive, value, is_nested);
                }
                let parts: Vec<_> = operands.iter().map(|operand| self.statement(operand, value, true)).collect();
                let text = parts.join(if needs_all { " and " } else { " or " });
                if is_nested { format!("({text})") } else { text }
            }
            _ => self.claim(expression, value).fact(),
        }
    }

    /// The claim that a simple expression has the value `wanted`.
    pub(super) fn claim(&mut self, expression: &Expression, wanted: bool) -> Claim {
        let claim = match &expression.kind {
            _ if !self.may_go_on() => None,
            ExpressionKind::Unary(UnaryOperator::Not, operand) => Some(self.claim(operand, !wanted)),
            ExpressionKind::Builtin(Builtin::Exists, arguments) => {
                let (subject, actual) = self.subject(&arguments[0]);
                let predicate = if wanted { "set" } else { "unset ($)" }.to_owned();
                Some(Claim::Is { subject, is_negated: false, predicate, actual })
            }
            ExpressionKind::Builtin(Builtin::Odd, arguments) => Some(self.is(&arguments[0], wanted, "odd".to_owned())),
            ExpressionKind::Builtin(Builtin::ValueUnique, arguments) => {
                Some(self.is(&arguments[0], wanted, "free of equal members".to_owned()))
            }
            ExpressionKind::Builtin(Builtin::ValueIn, arguments) => {
                Some(self.membership(&arguments[1], &arguments[0], wanted))
            }
            ExpressionKind::Binary(BinaryOperator::In, item, all) => Some(self.membership(item, all, wanted)),
            ExpressionKind::Binary(BinaryOperator::Like, text, pattern) => {
                let predicate = format!("of the form {}", self.noun(pattern));
                Some(self.is(text, wanted, predicate))
            }
            ExpressionKind::Binary(operator, left, right) if operator.is_relational() => {
                Some(match self.size_test(expression, wanted) {
                    Some(test) => self.type_count(&test).unwrap_or_else(|| self.count(&test)),
                    None => self.comparison(*operator, left, right, wanted),
                })
            }
            ExpressionKind::Interval(operands, [above, below]) => {
                let [low, item, high] = &**operands;
                let (low, high) = (self.noun_with_value(low), self.noun_with_value(high));
                let predicate = format!("{} {low} and {} {high}", relation(mirrored(*above)), relation(*below));
                Some(self.is(item, wanted, predicate))
            }
            ExpressionKind::Call(function, arguments) => Some(self.call(*function, arguments, wanted)),
            ExpressionKind::Attribute { .. }
            | ExpressionKind::Index { .. }
            | ExpressionKind::Variable(_)
            | ExpressionKind::SelfValue => Some(self.is(expression, true, wanted.to_string())),
            _ => None,
        };
        claim.unwrap_or_else(|| {
            self.is_obscure = true;
            Claim::Passes { subject: self.this(), is_negated: false, check: UNNAMED_CHECK.to_owned() }
        })
    }

    /// The aggregate that is empty exactly when the expression has the value `wanted`.
    pub(super) fn required_empty<'x>(&self, expression: &'x Expression, wanted: bool) -> Option<&'x Expression> {
        let test = self.size_test(expression, wanted)?;
        if let ([only], true) = (&test.aggregates[..], test.means_none()) { Some(only) } else { None }
    }

    fn is(&mut self, subject: &Expression, wanted: bool, predicate: String) -> Claim {
        let (subject, actual) = self.subject(subject);
        Claim::Is { subject, is_negated: !wanted, predicate, actual }
    }

    fn membership(&mut self, item: &Expression, all: &Expression, wanted: bool) -> Claim {
        if let Some([typed]) = all.as_builtin(Builtin::TypeOf)
            && let Some(Value::String(name, _)) = self.known(item)
        {
            return self.is(typed, wanted, with_article(&self.type_name(&name)));
        }
        let choices = if matches!(all.kind, ExpressionKind::Aggregate(_) | ExpressionKind::Constant(_)) {
            self.known(all)
        } else {
            None
        };
        let predicate = match choices.as_ref().and_then(Value::as_aggregate) {
            Some(choices) => listed(&Vec::from_iter(choices.items().iter().map(|it| self.shown(it))), "or"),
            None => with_article(&self.members(all, 1)),
        };
        self.is(item, wanted, predicate)
    }

    fn comparison(&mut self, operator: BinaryOperator, left: &Expression, right: &Expression, wanted: bool) -> Claim {
        let operator = if wanted { operator } else { negated(operator) };
        let is_turned = matches!(left.kind, ExpressionKind::Literal(_));
        let (operator, left, right) =
            if is_turned { (mirrored(operator), right, left) } else { (operator, left, right) };
        let other = self.noun_with_value(right);
        let is_fixed = matches!(right.kind, ExpressionKind::Literal(_) | ExpressionKind::EnumerationItem(..));
        let is_unequal = matches!(operator, BinaryOperator::NotEqual | BinaryOperator::InstanceNotEqual);
        match relation(operator) {
            "" if is_fixed => self.is(left, !is_unequal, other),
            "" => self.is(left, !is_unequal, format!("the same as {other}")),
            words => self.is(left, true, format!("{words} {other}")),
        }
    }

    fn size_test<'x>(&self, expression: &'x Expression, wanted: bool) -> Option<SizeTest<'x>> {
        let ExpressionKind::Binary(operator, left, right) = &expression.kind else { return None };
        if !operator.is_relational() || matches!(operator, BinaryOperator::In | BinaryOperator::Like) {
            return None;
        }
        let (operator, sum, bound) = match left.as_integer() {
            Some(bound) => (mirrored(*operator), right, bound),
            None => (*operator, left, right.as_integer()?),
        };
        let aggregates =
            sum.chain(BinaryOperator::Add).into_iter().map(|it| self.counted(it)).collect::<Option<_>>()?;
        Some(SizeTest { aggregates, operator: if wanted { operator } else { negated(operator) }, bound })
    }

    /// The aggregate whose size the expression is. The last index of an ARRAY need not be its size.
    pub(super) fn counted<'x>(&self, expression: &'x Expression) -> Option<&'x Expression> {
        let by_index = || {
            let aggregate = expression.as_builtin(Builtin::HiIndex)?.first()?;
            let declared = self.evaluator.schema.aggregate_type(&aggregate.static_type)?;
            if declared.kind == AggregateKind::Array { None } else { Some(aggregate) }
        };
        expression.as_builtin(Builtin::SizeOf).and_then(|arguments| arguments.first()).or_else(by_index)
    }

    /// Rules ask whether a value has one of several types with `SIZEOF(TYPEOF(value) * [names])`.
    fn type_count(&mut self, test: &SizeTest<'_>) -> Option<Claim> {
        let [both] = test.aggregates[..] else { return None };
        let ExpressionKind::Binary(BinaryOperator::Multiply, left, right) = &both.kind else { return None };
        let mut sides = [(left, right), (right, left)].into_iter();
        let (typed, names) = sides.find_map(|(one, other)| Some((one.as_builtin(Builtin::TypeOf)?.first()?, other)))?;
        let names = self.type_names(names)?;
        // While the value has at most one of the types, "exactly one of them" means "any of them".
        let is_about_one = test.bound == 1 && self.size(both).is_some_and(|size| size <= 1);
        let has_none = test.means_none() || is_about_one && test.operator == BinaryOperator::NotEqual;
        let has_any = test.means_some() || is_about_one && test.operator == BinaryOperator::Equal;
        Some(if has_none || has_any {
            self.is(typed, has_any, listed(&names, "or"))
        } else {
            let actual = self.type_names(both).filter(|held| !held.is_empty()).map(|held| listed(&held, "and"));
            let predicate = format!("{} of {}", test.amount(), listed(&names, "and"));
            Claim::Is { subject: self.noun(typed), is_negated: false, predicate, actual }
        })
    }

    /// Each type in a set of names, with its article.
    fn type_names(&mut self, names: &Expression) -> Option<Vec<String>> {
        let names = self.known(names)?;
        names.as_aggregate()?.items().iter().map(|name| Some(with_article(&self.type_name(name.as_str()?)))).collect()
    }

    fn count(&mut self, test: &SizeTest<'_>) -> Claim {
        if let [uses] = test.aggregates[..]
            && let Some([used, role]) = uses.as_builtin(Builtin::UsedIn)
            && role.as_string().is_some_and(|role| role.is_empty())
            && (test.means_some() || test.means_none())
        {
            let (subject, predicate) = (self.noun(used), "referred to by another instance".to_owned());
            return Claim::Is { subject, is_negated: test.means_none(), predicate, actual: None };
        }
        let number = if test.means_none() || test.means_some() { 1 } else { test.bound };
        let kinds: Vec<_> = test.aggregates.iter().map(|aggregate| self.members(aggregate, number)).collect();
        let amount = format!("{} {}", test.amount(), kinds.join(", or "));
        Claim::Count { amount, is_plural: number != 1, actual: test.aggregates.iter().map(|it| self.size(it)).sum() }
    }

    fn size(&mut self, aggregate: &Expression) -> Option<usize> {
        let value = self.known(aggregate)?;
        let items = value.as_aggregate()?.items();
        // A query on an ARRAY leaves gaps, which do not count.
        let is_query = matches!(aggregate.kind, ExpressionKind::Query { .. });
        Some(if is_query { items.iter().filter(|item| item.exists()).count() } else { items.len() })
    }

    fn call(&mut self, function: AlgorithmId, arguments: &[Expression], wanted: bool) -> Claim {
        let schema = self.evaluator.schema;
        let was_obscure = std::mem::take(&mut self.is_obscure);
        let mut nouns: Vec<_> = arguments.iter().map(|argument| self.noun(argument)).collect();
        let is_obscure = std::mem::replace(&mut self.is_obscure, was_obscure);
        if let Some(phrase) = wording::of_function(schema, function) {
            self.is_obscure |= is_obscure;
            let predicate = wording::filled(phrase, &nouns);
            return Claim::Is { subject: nouns.remove(0), is_negated: !wanted, predicate, actual: None };
        }
        let is_named = |it: &Expression| !matches!(it.kind, ExpressionKind::Literal(_) | ExpressionKind::Aggregate(_));
        let named = arguments.iter().zip(nouns).filter(|(argument, _)| is_named(argument)).map(|(_, noun)| noun);
        let named: Vec<_> = if is_obscure { Vec::new() } else { named.collect() };
        let check = format!("the schema's check {}", schema[function].name);
        match &named[..] {
            [] => {
                // The check may be about something other than the culprit, so this makes no good reason.
                self.is_obscure = true;
                Claim::Passes { subject: self.this(), is_negated: !wanted, check }
            }
            [subject] => Claim::Passes { subject: subject.clone(), is_negated: !wanted, check },
            [subject, others @ ..] => {
                let check = format!("{check} together with {}", listed(others, "and"));
                Claim::Passes { subject: subject.clone(), is_negated: !wanted, check }
            }
        }
    }

    /// The name without its schema, as `product` for `'CONFIG_CONTROL_DESIGN.PRODUCT'`.
    fn type_name(&self, qualified: &str) -> String {
        match qualified.split_once('.') {
            Some((unit, name)) if self.evaluator.schema.qualified(unit, name).is_none() => {
                format!("{} (a type that this schema lacks)", name.to_ascii_lowercase())
            }
            Some((_, name)) => name.to_ascii_lowercase(),
            None => qualified.to_ascii_lowercase(),
        }
    }
}

impl SizeTest<'_> {
    fn means_none(&self) -> bool {
        use BinaryOperator::*;
        matches!((self.operator, self.bound), (Equal | InstanceEqual | LessEqual, 0) | (Less, 1))
    }

    fn means_some(&self) -> bool {
        use BinaryOperator::*;
        matches!((self.operator, self.bound), (NotEqual | InstanceNotEqual | Greater, 0) | (GreaterEqual, 1))
    }

    fn amount(&self) -> String {
        let words = match self.operator {
            _ if self.means_none() => return "no".to_owned(),
            _ if self.means_some() => return "at least 1".to_owned(),
            BinaryOperator::Equal | BinaryOperator::InstanceEqual => "exactly",
            BinaryOperator::NotEqual | BinaryOperator::InstanceNotEqual => "more or fewer than",
            BinaryOperator::Less => "fewer than",
            BinaryOperator::Greater => "more than",
            operator => relation(operator),
        };
        format!("{words} {}", self.bound)
    }
}

/// The words for an operator of order, and none for one of equality.
fn relation(operator: BinaryOperator) -> &'static str {
    match operator {
        BinaryOperator::Less => "less than",
        BinaryOperator::LessEqual => "at most",
        BinaryOperator::Greater => "greater than",
        BinaryOperator::GreaterEqual => "at least",
        _ => "",
    }
}

/// The comparison that holds when this one does not.
fn negated(operator: BinaryOperator) -> BinaryOperator {
    use BinaryOperator::*;
    paired(
        operator,
        &[(Equal, NotEqual), (InstanceEqual, InstanceNotEqual), (Less, GreaterEqual), (Greater, LessEqual)],
    )
}

/// The comparison that says the same with its operands swapped.
fn mirrored(operator: BinaryOperator) -> BinaryOperator {
    use BinaryOperator::*;
    paired(operator, &[(Less, Greater), (LessEqual, GreaterEqual)])
}

fn paired(operator: BinaryOperator, pairs: &[(BinaryOperator, BinaryOperator)]) -> BinaryOperator {
    let mut both_ways = pairs.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
    both_ways.find(|(one, _)| *one == operator).map_or(operator, |(_, other)| other)
}
