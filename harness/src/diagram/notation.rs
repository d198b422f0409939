//! Turns declarations into the symbols, lines and marks of EXPRESS-G.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Diagram, DiagramSymbol, LineStyle, Relationship, SymbolKind};
use super::purposes::{PurposeIndex, PurposeTopic};
use crate::express::{
    AggregateKind, AlgorithmKind, AttributeId, AttributeKind, Bound, Declaration, DefinedTypeId, EntityId,
    ExpressionKind, Interface, Location, NamedType, Schema, SubtypeConstraintId, SupertypeExpression, Type, Underlying,
    UnitId, with_stack,
};

/// Builds an entity-level diagram. Name all its subjects first, and then add their lines.
pub(super) struct DiagramBuilder<'a> {
    pub(super) diagram: Diagram,
    schema: &'a Schema,
    purposes: &'a PurposeIndex,
    symbols: BTreeMap<NamedType, usize>,
    subjects: BTreeSet<usize>,
    /// The relationship of each attribute that has been drawn.
    attribute_lines: BTreeMap<AttributeId, usize>,
    /// The label of the tree that joins a symbol to its unconstrained subtypes or its extensions.
    plain_trees: BTreeMap<usize, usize>,
    /// The entities that a global rule of the governing schema is for.
    rule_parameters: BTreeSet<EntityId>,
}

impl<'a> DiagramBuilder<'a> {
    pub(super) fn new(schema: &'a Schema, title: String, purposes: &'a PurposeIndex) -> Self {
        let own_rules = schema.global_rules().filter(|&rule| is_own(schema[rule].location));
        let rule_parameters = own_rules.flat_map(|rule| parameters_of(&schema[rule].kind)).copied().collect();
        let (symbols, subjects, attribute_lines, plain_trees) = Default::default();
        let diagram = Diagram { title, ..Diagram::default() };
        Self { diagram, schema, purposes, symbols, subjects, attribute_lines, plain_trees, rule_parameters }
    }

    pub(super) fn add_subject(&mut self, named: NamedType) {
        let symbol = self.symbol(named);
        self.make_subject(symbol);
    }

    pub(super) fn has_symbol(&self, named: NamedType) -> bool {
        self.symbols.contains_key(&named)
    }

    /// Draws the trees from an entity to those of its direct subtypes that are in `shown`.
    pub(super) fn add_subtypes(&mut self, entity: EntityId, shown: &[EntityId], constraints: &[SubtypeConstraintId]) {
        let (schema, from) = (self.schema, self.symbol(NamedType::Entity(entity)));
        let mut in_tree = BTreeSet::new();
        for &id in constraints {
            let constraint = &schema[id];
            let is_named = constraint.location != schema[entity].location;
            let subject = if is_named { self.add_constraint(id, from) } else { from };
            let mut branches = Vec::new();
            if let Some(expression) = constraint.expression.as_ref().and_then(|it| restricted_to(it, shown)) {
                self.collect_branches(&expression, &mut Vec::new(), &mut branches);
            }
            for (via, subtype) in branches {
                in_tree.insert(subtype);
                let to = self.symbol(NamedType::Entity(subtype));
                self.diagram.relationships.push(Relationship { from, via, to, style: LineStyle::Thick, subject });
            }
        }
        for &subtype in shown.iter().filter(|subtype| !in_tree.contains(subtype)) {
            self.add_to_plain_tree(NamedType::Entity(entity), NamedType::Entity(subtype));
        }
    }

    /// Draws the thick line to a subtype, or to an extension of a SELECT or an ENUMERATION.
    pub(super) fn add_to_plain_tree(&mut self, general: NamedType, special: NamedType) {
        let (from, to) = (self.symbol(general), self.symbol(special));
        let label = *self.plain_trees.entry(from).or_insert_with(|| self.diagram.add_label(""));
        self.add_line(from, label, to, LineStyle::Thick);
    }

    pub(super) fn add_members(&mut self, select: DefinedTypeId, members: &[NamedType]) {
        let (from, label) = (self.symbol(NamedType::Defined(select)), self.diagram.add_label(""));
        for &member in members {
            let to = self.symbol(member);
            self.add_line(from, label, to, LineStyle::Normal);
        }
    }

    pub(super) fn add_underlying_type(&mut self, defined: DefinedTypeId, underlying: &Type) {
        let (from, to) = (self.symbol(NamedType::Defined(defined)), self.element_symbol(underlying));
        let label = self.diagram.add_label(self.cardinality(underlying).trim_start());
        self.add_line(from, label, to, LineStyle::Normal);
    }

    /// Draws the attributes. An inverse one shares the line of its explicit attribute, if that joins the same boxes.
    pub(super) fn add_attributes(&mut self, attributes: impl IntoIterator<Item = AttributeId>) {
        let schema = self.schema;
        let mut attributes = Vec::from_iter(attributes);
        attributes.sort_by_key(|&id| matches!(schema[id].kind, AttributeKind::Inverse { .. }));
        for id in attributes {
            let attribute = &schema[id];
            let (from, to) =
                (self.symbol(NamedType::Entity(attribute.owner)), self.element_symbol(&attribute.value_type));
            let text = self.attribute_text(id);
            if let AttributeKind::Inverse { attribute: explicit, .. } = attribute.kind
                && let Some(line) = self.attribute_lines.get(&explicit).map(|&at| &self.diagram.relationships[at])
                && (line.from, line.to) == (to, from)
                && self.diagram.labels[line.via[0]].below.is_empty()
            {
                self.diagram.labels[line.via[0]].below = text;
                continue;
            }
            let label = self.diagram.add_label(text);
            self.diagram.labels[label].purposes =
                self.purposes.about(PurposeTopic::Attribute(attribute.owner, attribute.original));
            self.attribute_lines.insert(id, self.diagram.relationships.len());
            self.add_line(from, label, to, if attribute.is_optional() { LineStyle::Dashed } else { LineStyle::Normal });
        }
    }

    fn make_subject(&mut self, symbol: usize) {
        if self.subjects.insert(symbol) {
            self.diagram.subjects.push(symbol);
        }
    }

    fn add_line(&mut self, from: usize, label: usize, to: usize, style: LineStyle) {
        let subject = if self.subjects.contains(&from) { from } else { to };
        self.diagram.relationships.push(Relationship { from, via: vec![label], to, style, subject });
    }

    /// Draws the ellipse of a SUBTYPE_CONSTRAINT, and returns the subject on whose page its trees belong.
    fn add_constraint(&mut self, id: SubtypeConstraintId, supertype: usize) -> usize {
        let (schema, constraint) = (self.schema, &self.schema[id]);
        let ellipse = self.diagram.add_symbol(DiagramSymbol {
            purposes: self.purposes.about(PurposeTopic::Declaration(Declaration::SubtypeConstraint(id))),
            ..DiagramSymbol::new(SymbolKind::SubtypeConstraint, schema.compact_text(constraint.location))
        });
        let subject = if self.subjects.contains(&supertype) { supertype } else { ellipse };
        self.make_subject(subject);
        let total_over = names_of(schema, &constraint.total_over);
        let label = self.diagram.add_label(if total_over.is_empty() {
            total_over
        } else {
            format!("TOTAL_OVER ({total_over})")
        });
        self.add_line(supertype, label, ellipse, LineStyle::Normal);
        subject
    }

    /// Lists each subtype that stands below a ONEOF or an AND, with the labels on the way to it.
    fn collect_branches(
        &mut self,
        expression: &SupertypeExpression<EntityId>,
        via: &mut Vec<usize>,
        branches: &mut Vec<(Vec<usize>, EntityId)>,
    ) {
        let (mark, operands) = match expression {
            SupertypeExpression::Entity(_) if via.is_empty() => return,
            SupertypeExpression::Entity(entity) => return branches.push((via.clone(), *entity)),
            SupertypeExpression::OneOf(operands) => ("1", operands),
            SupertypeExpression::And(operands) => ("&", operands),
            SupertypeExpression::AndOr(operands) => ("", operands),
        };
        let depth = via.len();
        // Separate trees already mean ANDOR.
        if depth > 0 || !mark.is_empty() {
            via.push(self.diagram.add_label(mark));
        }
        with_stack(|| operands.iter().for_each(|operand| self.collect_branches(operand, via, branches)));
        via.truncate(depth);
    }

    fn symbol(&mut self, named: NamedType) -> usize {
        if let Some(&symbol) = self.symbols.get(&named) {
            return symbol;
        }
        let schema = self.schema;
        let (declaration, location, interface, names) = match named {
            NamedType::Entity(id) => {
                let it = &schema[id];
                (Declaration::Entity(id), it.location, it.interface, (it.name, it.exchange_name))
            }
            NamedType::Defined(id) => {
                let it = &schema[id];
                (Declaration::Type(id), it.location, it.interface, (it.name, it.exchange_name))
            }
        };
        let (own_kind, marks) = match named {
            NamedType::Entity(id) => (SymbolKind::Entity, self.entity_marks(id)),
            NamedType::Defined(id) => self.type_kind_and_marks(id),
        };
        let name = schema.compact_text(location);
        let mut symbol = if is_own(location) {
            DiagramSymbol::new(own_kind, marks + &name)
        } else {
            let kind = if interface == Interface::Used { SymbolKind::Used } else { SymbolKind::Referenced };
            DiagramSymbol::new(kind, format!("{marks}{}.{name}", schema[location.unit].written_name()))
        };
        if names.0 != names.1 {
            symbol.alias = names.1.to_string();
        }
        symbol.purposes = self.purposes.about(PurposeTopic::Declaration(declaration));
        let symbol = self.diagram.add_symbol(symbol);
        self.symbols.insert(named, symbol);
        symbol
    }

    /// An imported entity is marked only for what the governing schema adds to it.
    fn entity_marks(&self, id: EntityId) -> String {
        let (schema, entity) = (self.schema, &self.schema[id]);
        let has_own_constraint = entity.subtype_constraints.iter().any(|&it| is_own(schema[it].location));
        let is_abstract = entity.is_abstract && (is_own(entity.location) || has_own_constraint);
        let has_local_rule = !entity.where_rules.is_empty() || !entity.unique_rules.is_empty();
        let has_rule = self.rule_parameters.contains(&id) || (is_own(entity.location) && has_local_rule);
        marks([(is_abstract, "(ABS) "), (has_rule, "*")])
    }

    fn type_kind_and_marks(&self, id: DefinedTypeId) -> (SymbolKind, String) {
        let defined = &self.schema[id];
        let (kind, is_extensible, is_generic_entity) = match &defined.underlying {
            Underlying::Type(_) => (SymbolKind::Defined, false, false),
            Underlying::Select(select) => (SymbolKind::Select, select.choices.extensible, select.generic_entity),
            Underlying::Enumeration(choices) => (SymbolKind::Enumeration, choices.extensible, false),
        };
        let is_constrained = is_generic_entity || !defined.where_rules.is_empty();
        (kind, marks([(is_extensible, "(EX) "), (is_constrained && is_own(defined.location), "*")]))
    }

    /// The symbol of a type, or of the members of an aggregate. A simple type gets a new box each time.
    fn element_symbol(&mut self, value_type: &Type) -> usize {
        match element_of(value_type) {
            Type::Entity(entity) => self.symbol(NamedType::Entity(*entity)),
            Type::Defined(defined) => self.symbol(NamedType::Defined(*defined)),
            simple => self.diagram.add_symbol(DiagramSymbol::new(SymbolKind::Simple, self.schema.describe(simple))),
        }
    }

    fn attribute_text(&self, id: AttributeId) -> String {
        let (schema, attribute) = (self.schema, &self.schema[id]);
        let mut text = marks([
            (matches!(attribute.kind, AttributeKind::Derived(_)), "(DER) "),
            (matches!(attribute.kind, AttributeKind::Inverse { .. }), "(INV) "),
            (attribute.original != id, "(RT) "),
            (self.is_in_local_rule(id), "*"),
        ]);
        // The lineage ends with the owner, and the nearest earlier declaration has the name that RENAMED replaces.
        let inherited = schema.attributes_of(attribute.owner).filter(|&it| schema[it].owner != attribute.owner);
        let earlier = Vec::from_iter(inherited.filter(|&it| schema[it].original == attribute.original));
        if let Some(&last) = earlier.last()
            && earlier.iter().all(|&it| schema[it].name != attribute.name)
        {
            text += &format!("{} > ", schema.compact_text(schema[last].location));
        }
        text + &schema.compact_text(attribute.location) + &self.cardinality(&attribute.value_type)
    }

    /// Whether a UNIQUE or WHERE rule of the attribute's own entity names it.
    fn is_in_local_rule(&self, id: AttributeId) -> bool {
        let (schema, original) = (self.schema, self.schema[id].original);
        let entity = &schema[schema[id].owner];
        let mut unique = entity.unique_rules.iter().flat_map(|rule| rule.attributes.iter().flatten());
        let mut expressions = entity.where_rules.iter().flat_map(|rule| rule.formula.expression.descendants());
        unique.any(|&it| schema[it].original == original)
            || expressions
                .any(|it| matches!(it.kind, ExpressionKind::Attribute { declared, .. } if declared == Some(original)))
    }

    /// Such as ` S[1:?]`, once for each level of an aggregate. An asterisk means that the members are unique.
    fn cardinality(&self, mut value_type: &Type) -> String {
        let bound = |bound: &Bound| match bound {
            Bound::Fixed(bound) => bound.to_string(),
            Bound::Unbounded => "?".to_owned(),
            Bound::Computed(formula) => self.schema.compact_text(formula.expression.location),
        };
        let mut text = String::new();
        while let Type::Aggregate(aggregate) = value_type {
            let letter = match aggregate.kind {
                AggregateKind::Array => "A",
                AggregateKind::List => "L",
                AggregateKind::Bag => "B",
                AggregateKind::Set => "S",
                AggregateKind::Any => "AGGREGATE",
            };
            let unique = if aggregate.unique { "*" } else { "" };
            text += &format!(" {unique}{letter}[{}:{}]", bound(&aggregate.lower), bound(&aggregate.upper));
            value_type = &aggregate.element;
        }
        text
    }
}

pub(super) fn is_own(location: Location) -> bool {
    location.unit == UnitId::GOVERNING
}

/// The entities that a global rule is for.
pub(super) fn parameters_of(algorithm: &AlgorithmKind) -> &[EntityId] {
    if let AlgorithmKind::Rule { entities } = algorithm { entities } else { &[] }
}

/// The names as their declarations spell them, with commas between.
pub(super) fn names_of(schema: &Schema, entities: &[EntityId]) -> String {
    Vec::from_iter(entities.iter().map(|&entity| schema.compact_text(schema[entity].location))).join(", ")
}

/// The type itself, or the type of the innermost members of an aggregate.
pub(super) fn element_of(mut value_type: &Type) -> &Type {
    while let Type::Aggregate(aggregate) = value_type {
        value_type = &aggregate.element;
    }
    value_type
}

fn marks<const N: usize>(candidates: [(bool, &str); N]) -> String {
    candidates.into_iter().filter(|(applies, _)| *applies).map(|(_, mark)| mark).collect()
}

/// The expression without the subtypes that are not shown. An operator that is left with one operand is dropped.
fn restricted_to(
    expression: &SupertypeExpression<EntityId>,
    shown: &[EntityId],
) -> Option<SupertypeExpression<EntityId>> {
    let (operator, operands): (fn(_) -> _, _) = match expression {
        SupertypeExpression::Entity(entity) => return shown.contains(entity).then(|| expression.clone()),
        SupertypeExpression::OneOf(operands) => (SupertypeExpression::OneOf, operands),
        SupertypeExpression::And(operands) => (SupertypeExpression::And, operands),
        SupertypeExpression::AndOr(operands) => (SupertypeExpression::AndOr, operands),
    };
    let mut kept: Vec<_> = with_stack(|| operands.iter().filter_map(|it| restricted_to(it, shown)).collect());
    if kept.len() > 1 { Some(operator(kept)) } else { kept.pop() }
}
