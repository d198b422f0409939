//! What all checks of one schema share: its own declarations, and where findings go.

use std::cell::RefCell;

use super::targets::Targets;
use crate::express::*;

/// How many characters of the source a message quotes.
const QUOTE_LIMIT: usize = 75;

pub(super) struct Checker<'a> {
    pub schema: &'a Schema,
    pub targets: &'a Targets,
    findings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Checker<'a> {
    pub fn new(schema: &'a Schema, targets: &'a Targets) -> Self {
        Checker { schema, targets, findings: RefCell::default() }
    }

    /// A fault in an imported schema belongs to the report on that one, and is dropped here.
    pub fn warn(&self, code: &'static str, location: Location, message: String) {
        if is_own(location) {
            let source = self.schema[location.unit].source();
            self.findings.borrow_mut().push(source.diagnose(Severity::Warning, code, location.span, message));
        }
    }

    pub fn into_findings(self) -> Vec<Diagnostic> {
        self.findings.into_inner()
    }

    /// Whether it imports nothing, as a long form does.
    pub fn stands_alone(&self) -> bool {
        self.schema.units.len() == 1
    }

    pub fn entities(&self) -> impl Iterator<Item = EntityId> + use<'a> {
        let schema = self.schema;
        schema.entity_ids().filter(move |&id| is_own(schema[id].location))
    }

    pub fn defined_types(&self) -> impl Iterator<Item = DefinedTypeId> + use<'a> {
        let schema = self.schema;
        schema.defined_type_ids().filter(move |&id| is_own(schema[id].location))
    }

    pub fn algorithms(&self) -> impl Iterator<Item = AlgorithmId> + use<'a> {
        let schema = self.schema;
        schema.algorithm_ids().filter(move |&id| is_own(schema[id].location))
    }

    pub fn attributes(&self) -> impl Iterator<Item = &'a Attribute> + use<'a> {
        self.schema.attributes.iter().filter(|attribute| is_own(attribute.location))
    }

    /// The WHERE clauses of its entities and defined types.
    pub fn domain_rules(&self) -> impl Iterator<Item = &'a DomainRule> + use<'a> {
        let schema = self.schema;
        let of_types = self.defined_types().flat_map(move |id| &schema[id].where_rules);
        self.entities().flat_map(move |id| &schema[id].where_rules).chain(of_types)
    }

    /// Its derived attributes and constants, each with its declared type.
    pub fn derivations(&self) -> impl Iterator<Item = (&'a Formula, &'a Type)> + use<'a> {
        let constants = self.schema.constants.iter().filter(|constant| is_own(constant.location));
        let derived = self.attributes().filter_map(|attribute| match &attribute.kind {
            AttributeKind::Derived(formula) => Some((formula, &attribute.value_type)),
            _ => None,
        });
        derived.chain(constants.map(|constant| (&constant.value, &constant.value_type)))
    }

    /// Every outermost expression of its own, with the algorithm that holds it.
    pub fn expressions(&self) -> impl Iterator<Item = (&'a Expression, Option<AlgorithmId>)> + use<'a> {
        let schema = self.schema;
        let formulas = self.domain_rules().map(|rule| &rule.formula).chain(self.derivations().map(|(it, _)| it));
        let in_algorithms =
            self.algorithms().flat_map(move |id| schema[id].expressions().map(move |it| (it, Some(id))));
        formulas.map(|formula| (&formula.expression, None)).chain(in_algorithms)
    }

    /// A piece of the source for a message.
    pub fn quote(&self, location: Location) -> String {
        let text: Vec<_> = self.schema.compact_text(location).chars().collect();
        match text.len() > QUOTE_LIMIT {
            // The start of a qualified name says least.
            true => format!(
                "`{}…{}`",
                String::from_iter(&text[..QUOTE_LIMIT / 3]),
                String::from_iter(&text[text.len() - QUOTE_LIMIT * 2 / 3..])
            ),
            false => format!("`{}`", String::from_iter(text)),
        }
    }

    /// `line 7`, or `other.exp:7` in an imported schema.
    pub fn place(&self, location: Location) -> String {
        match is_own(location) {
            true => format!("line {}", self.schema[location.unit].source().position(location.span.start).0),
            false => self.schema.place(location),
        }
    }
}

pub(super) fn is_own(location: Location) -> bool {
    location.unit == UnitId::GOVERNING
}

/// The end of a message about an unknown name.
pub(super) fn did_you_mean(nearest: Option<&str>) -> String {
    nearest.map_or_else(String::new, |nearest| format!("; did you mean {nearest}?"))
}
