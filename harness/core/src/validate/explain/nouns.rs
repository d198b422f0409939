//! Names the values and the aggregates that a rule reads, so that a reader can find them in the file.

use super::claim::listed;
use super::sentence::SentenceWriter;
use super::wording;
use crate::express::{AttributeKind, BinaryOperator, Builtin, Expression, ExpressionKind, Logical, UnaryOperator};
use crate::population::Value;
use crate::validate::checks::definition;

impl<'a> SentenceWriter<'_, 'a> {
    pub(super) fn noun(&mut self, expression: &Expression) -> String {
        let schema = self.evaluator.schema;
        if let Some(path) = self.unbound_path(expression) {
            return path;
        }
        let noun = match &expression.kind {
            _ if !self.may_go_on() => None,
            ExpressionKind::SelfValue => Some(self.name_of(0).unwrap_or_else(|| self.this())),
            ExpressionKind::Variable(slot) => self.name_of(*slot).or_else(|| self.local(expression, *slot)),
            ExpressionKind::Group(base, _) | ExpressionKind::Cast(_, base) => Some(self.noun(base)),
            ExpressionKind::Attribute { base, name, .. } => Some(match self.known(base) {
                Some(holder @ Value::Instance(_)) => format!("the {name} of {}", self.shown(&holder)),
                _ => format!("the {name} of {}", self.noun(base)),
            }),
            ExpressionKind::Index { base, first, last: None } => {
                let index = self.known(first).map(|index| self.shown(&index)).unwrap_or_else(|| self.noun(first));
                Some(format!("item {index} of {}", self.noun(base)))
            }
            ExpressionKind::Index { base, first, last: Some(last) } => {
                Some(format!("characters {} to {} of {}", self.noun(first), self.noun(last), self.noun(base)))
            }
            ExpressionKind::Unary(UnaryOperator::Minus, operand) => Some(format!("-{}", self.operand(operand))),
            ExpressionKind::Binary(operator, left, right) => {
                sign(*operator).map(|sign| format!("{} {sign} {}", self.operand(left), self.operand(right)))
            }
            ExpressionKind::Extent(_) | ExpressionKind::Query { .. } | ExpressionKind::Builtin(Builtin::UsedIn, _) => {
                Some(format!("the set of {}", self.members(expression, 2)))
            }
            ExpressionKind::Builtin(builtin, arguments) => Some(self.builtin(expression, *builtin, arguments)),
            ExpressionKind::Call(function, arguments) => {
                let nouns: Vec<_> = arguments.iter().map(|argument| self.noun(argument)).collect();
                Some(format!("the {} of {}", schema[*function].name, listed(&nouns, "and")))
            }
            _ => None,
        };
        noun.or_else(|| self.fixed_value(expression)).unwrap_or_else(|| {
            self.is_obscure = true;
            "a value that the rule computes".to_owned()
        })
    }

    /// The noun, and the value unless the noun already shows it.
    pub(super) fn subject(&mut self, expression: &Expression) -> (String, Option<String>) {
        let noun = self.noun(expression);
        let value = if expression.as_builtin(Builtin::TypeOf).is_some() { None } else { self.known(expression) };
        let shown = value.map(|value| self.shown(&value));
        let is_shown = |shown: &String| *shown == noun || noun.starts_with(&format!("the value {shown} in "));
        let actual = shown.filter(|shown| !is_shown(shown));
        (noun, actual)
    }

    pub(super) fn noun_with_value(&mut self, expression: &Expression) -> String {
        match self.subject(expression) {
            (noun, Some(value)) => format!("{noun} ({value})"),
            (noun, None) => noun,
        }
    }

    /// What the members of an aggregate are, in the form that follows `number`.
    pub(super) fn members(&mut self, aggregate: &Expression, number: i64) -> String {
        self.describe_members(aggregate, number).text
    }

    fn describe_members(&mut self, aggregate: &Expression, number: i64) -> Members {
        let (schema, aggregate) = (self.evaluator.schema, self.defined_as(aggregate));
        match &aggregate.kind {
            _ if !self.may_go_on() => {}
            ExpressionKind::Extent(entity) => return Members::new(&schema[*entity].name, number, "in the file"),
            ExpressionKind::Query { variable, source, condition } => {
                let members = self.describe_members(source, number);
                self.unbound.push((*variable, members.noun.clone()));
                let condition = self.query_condition(condition);
                self.unbound.pop();
                return members.restricted(condition, number);
            }
            ExpressionKind::Builtin(Builtin::UsedIn, arguments) => {
                let (used, role) = (self.noun(&arguments[0]), self.known(&arguments[1]));
                match role.as_ref().and_then(Value::as_str).map(str::to_ascii_lowercase).as_deref() {
                    Some("") => return Members::referring("instance", number, &used),
                    Some(role) => {
                        if let [_, entity, attribute] = role.split('.').collect::<Vec<_>>()[..] {
                            return Members::referring(entity, number, &format!("{used} in its {attribute}"));
                        }
                    }
                    None => {}
                }
                self.is_obscure = true;
                return Members::referring("instance", number, &format!("{used} in a certain way"));
            }
            ExpressionKind::Attribute { base, declared: Some(declared), .. } => {
                if let AttributeKind::Inverse { entity, attribute } = schema[*declared].kind {
                    let target = format!("{} in its {}", self.noun(base), schema[attribute].name);
                    return Members::referring(&schema[entity].name, number, &target);
                }
            }
            ExpressionKind::Call(function, arguments) => {
                if let Some((noun, rest)) = wording::of_function(schema, *function).and_then(|it| it.split_once(' ')) {
                    let nouns: Vec<_> = arguments.iter().map(|argument| self.noun(argument)).collect();
                    return Members::new(noun, number, &wording::filled(rest, &nouns));
                }
            }
            _ => {}
        }
        Members::new("member", number, &format!("of {}", self.noun(aggregate)))
    }

    /// The value of an expression, unless it reads the variable of a query that is being described.
    pub(super) fn known(&mut self, expression: &Expression) -> Option<Value> {
        let is_unbound = self.unbound.iter().any(|(slot, _)| expression.uses_variable(*slot));
        if is_unbound { None } else { self.evaluator.value(expression).ok() }
    }

    /// The expression that a variable of a global rule stands for, if there is one.
    pub(super) fn defined_as<'x>(&self, expression: &'x Expression) -> &'x Expression
    where
        'a: 'x,
    {
        match self.algorithm.map(|id| &self.evaluator.schema[id]) {
            Some(rule) if rule.is_rule() => definition(expression, rule),
            _ => expression,
        }
    }

    pub(super) fn this(&self) -> String {
        self.evaluator.population.this_instance(self.culprit)
    }

    /// A value, as near to its form in the file as is readable.
    pub(super) fn shown(&self, value: &Value) -> String {
        match value {
            Value::Indeterminate => "unset".to_owned(),
            Value::Logical(Logical::True, _) => "true".to_owned(),
            Value::Logical(Logical::False, _) => "false".to_owned(),
            Value::Logical(Logical::Unknown, _) => "unknown".to_owned(),
            Value::Enumeration(item, _) => format!(".{}.", item.to_ascii_uppercase()),
            Value::Instance(id) if Some(*id) == self.culprit => self.this(),
            _ => self.evaluator.population.show(value),
        }
    }

    pub(super) fn value_in(&self, value: &Value, place: &str) -> String {
        format!("the value {} in {place}", self.shown(value))
    }

    fn name_of(&self, slot: usize) -> Option<String> {
        self.names.iter().rev().find(|(named, _)| *named == slot).map(|(_, name)| name.clone())
    }

    fn local(&mut self, variable: &Expression, slot: usize) -> Option<String> {
        if let Some(instance @ Value::Instance(_)) = self.known(variable) {
            return Some(self.shown(&instance));
        }
        let defined = self.defined_as(variable);
        if !std::ptr::eq(defined, variable) {
            return Some(self.noun(defined));
        }
        self.is_obscure = true;
        Some(format!("the {} that the rule computes", self.evaluator.schema[self.algorithm?].variables[slot].name))
    }

    /// "it" or "its role.name", for the variable of a query that is being described and for its attributes.
    fn unbound_path(&self, mut expression: &Expression) -> Option<String> {
        let mut steps = Vec::new();
        let slot = loop {
            expression = match &expression.kind {
                ExpressionKind::Variable(slot) => break *slot,
                ExpressionKind::Group(base, _) => base,
                ExpressionKind::Attribute { base, name, .. } => {
                    steps.push(name.as_str());
                    base
                }
                _ => return None,
            };
        };
        steps.reverse();
        let (position, path) = (self.unbound.iter().rposition(|(unbound, _)| *unbound == slot)?, steps.join("."));
        Some(match (position + 1 == self.unbound.len(), path.is_empty()) {
            (true, true) => "it".to_owned(),
            (true, false) => format!("its {path}"),
            (false, true) => format!("that {}", self.unbound[position].1),
            (false, false) => format!("the {path} of that {}", self.unbound[position].1),
        })
    }

    fn builtin(&mut self, call: &Expression, builtin: Builtin, arguments: &[Expression]) -> String {
        if let Some(aggregate) = self.counted(call) {
            return format!("the number of {}", self.members(aggregate, 2));
        }
        let nouns: Vec<_> = arguments.iter().map(|argument| self.noun(argument)).collect();
        let what = match builtin {
            Builtin::Nvl => return format!("{} (or, if that is unset, {})", nouns[0], nouns[1]),
            Builtin::Abs => "absolute value",
            Builtin::BLength => "number of bits",
            Builtin::HiIndex => "last index",
            Builtin::LoIndex => "first index",
            Builtin::HiBound => "upper bound",
            Builtin::LoBound => "lower bound",
            Builtin::RolesOf => "set of uses",
            Builtin::Sqrt => "square root",
            Builtin::TypeOf => "type",
            other => other.name(),
        };
        format!("the {what} of {}", listed(&nouns, "and"))
    }

    fn operand(&mut self, operand: &Expression) -> String {
        let noun = self.noun(operand);
        if matches!(operand.kind, ExpressionKind::Binary(..)) { format!("({noun})") } else { noun }
    }

    /// The value of an expression that does not depend on the file.
    fn fixed_value(&mut self, expression: &Expression) -> Option<String> {
        let reads_file = |it: &Expression| {
            use ExpressionKind::*;
            matches!(it.kind, SelfValue | Variable(_) | OuterVariable(..) | Extent(_))
        };
        if expression.descendants().any(reads_file) {
            return None;
        }
        self.known(expression).map(|value| self.shown(&value))
    }
}

/// A phrase such as "product in the file whose name is 'a'".
struct Members {
    /// What one member is called.
    noun: String,
    text: String,
    /// Whether the text ends in a relative clause, so that another must be joined to it with "and".
    has_clause: bool,
}

impl Members {
    fn new(noun: &str, number: i64, rest: &str) -> Self {
        let ending = match noun {
            _ if number == 1 => "",
            "member" | "instance" => "s",
            _ => " instances",
        };
        Self { noun: noun.to_owned(), text: format!("{noun}{ending} {rest}"), has_clause: false }
    }

    fn referring(noun: &str, number: i64, target: &str) -> Self {
        let refer = if number == 1 { "refers" } else { "refer" };
        Self { has_clause: true, ..Self::new(noun, number, &format!("that {refer} to {target}")) }
    }

    /// Adds a condition, in which a member is called "it".
    fn restricted(self, condition: Option<String>, number: i64) -> Self {
        let clause = match condition {
            None => "for which the rule's condition holds".to_owned(),
            Some(condition) => match (condition.strip_prefix("its "), condition.strip_prefix("it is ")) {
                (Some(rest), _) => format!("whose {rest}"),
                (_, Some(rest)) => format!("that {} {rest}", if number == 1 { "is" } else { "are" }),
                _ => format!("for which {condition}"),
            },
        };
        let and = if self.has_clause { "and " } else { "" };
        Self { text: format!("{} {and}{clause}", self.text), has_clause: true, ..self }
    }
}

fn sign(operator: BinaryOperator) -> Option<&'static str> {
    match operator {
        BinaryOperator::Add => Some("+"),
        BinaryOperator::Subtract => Some("-"),
        BinaryOperator::Multiply => Some("*"),
        BinaryOperator::Divide => Some("/"),
        BinaryOperator::Div => Some("divided without remainder by"),
        BinaryOperator::Mod => Some("modulo"),
        BinaryOperator::Power => Some("to the power of"),
        _ => None,
    }
}
