//! The two views that annexes C and D of a module give of its schemas.

use std::collections::BTreeSet;

use super::model::{Diagram, DiagramNote, DiagramSymbol, LineStyle, Relationship, SymbolKind};
use super::notation::{DiagramBuilder, is_own, names_of, parameters_of};
use super::purposes::{PurposeIndex, PurposeTopic};
use crate::express::SupertypeExpression::{And, AndOr, Entity, OneOf};
use crate::express::{Declaration, DefinedTypeId, EntityId, NamedType, Schema, Underlying, UnitId};

/// The most imported names beside one line. A longer list gets further lines to the same schema.
const NAMES_PER_LINE: usize = 16;

/// The schema, and those that its USE and REFERENCE clauses name.
pub(crate) fn schema_level(schema: &Schema) -> Diagram {
    let unit = &schema[UnitId::GOVERNING];
    let mut diagram = Diagram { title: format!("{}, schema level", unit.written_name()), ..Diagram::default() };
    let from = diagram.add_symbol(DiagramSymbol::new(SymbolKind::Schema, unit.written_name()));
    diagram.subjects.push(from);
    for import in unit.written_imports() {
        let drawn = diagram.symbols.iter().position(|symbol| symbol.text.eq_ignore_ascii_case(import.schema));
        let to = drawn.unwrap_or_else(|| diagram.add_symbol(DiagramSymbol::new(SymbolKind::Schema, import.schema)));
        let style = if import.is_use { LineStyle::Normal } else { LineStyle::Dashed };
        let item =
            |&(name, alias): &(&str, &str)| if name == alias { name.into() } else { format!("{name} > {alias}") };
        let items: Vec<String> = import.items.iter().map(item).collect();
        let lists = if items.is_empty() { vec![&items[..]] } else { items.chunks(NAMES_PER_LINE).collect() };
        for list in lists {
            let (above, below) = list.split_at(list.len().div_ceil(2));
            let label = diagram.add_label(above.join("\n"));
            diagram.labels[label].below = below.join("\n");
            diagram.relationships.push(Relationship { from, via: vec![label], to, style, subject: from });
        }
    }
    diagram.add_note(if diagram.relationships.is_empty() {
        "The schema imports nothing."
    } else {
        "A solid line is USE, and a dashed line REFERENCE. Schemas that are imported indirectly are left out."
    });
    diagram
}

/// What the schema declares, and the imported declarations that those specialize or refer to.
pub(crate) fn entity_level(schema: &Schema) -> Diagram {
    entity_level_with(schema, &PurposeIndex::default())
}

pub(super) fn entity_level_with(schema: &Schema, purposes: &PurposeIndex) -> Diagram {
    let title = format!("{}, entity level", schema[UnitId::GOVERNING].written_name());
    let mut builder = DiagramBuilder::new(schema, title, purposes);
    let entities = Vec::from_iter(schema.entity_ids().filter(|&id| is_declared(schema, id)));
    let is_drawn = |&id: &DefinedTypeId| is_own(schema[id].location) && schema[id].interface.is_visible();
    let types = Vec::from_iter(schema.defined_type_ids().filter(is_drawn));
    entities.iter().for_each(|&id| builder.add_subject(NamedType::Entity(id)));
    types.iter().for_each(|&id| builder.add_subject(NamedType::Defined(id)));

    schema.entity_ids().for_each(|id| add_own_subtypes(&mut builder, schema, id));
    for id in types {
        let based_on = match &schema[id].underlying {
            Underlying::Type(underlying) => {
                builder.add_underlying_type(id, underlying);
                None
            }
            Underlying::Select(select) => {
                builder.add_members(id, &select.choices.listed);
                select.choices.based_on
            }
            Underlying::Enumeration(choices) => choices.based_on,
        };
        if let Some(base) = based_on {
            builder.add_to_plain_tree(NamedType::Defined(base), NamedType::Defined(id));
        }
    }
    builder.add_attributes(entities.iter().flat_map(|&id| &schema[id].attributes).copied());
    add_global_rules(&mut builder, schema, purposes);

    let mut diagram = builder.diagram;
    diagram.subjects = related_together(&diagram);
    diagram.add_note(if diagram.is_empty() {
        "The schema declares no entity, type or rule of its own."
    } else {
        "Imported declarations that these neither specialize nor refer to are left out."
    });
    diagram
}

fn is_declared(schema: &Schema, entity: EntityId) -> bool {
    is_own(schema[entity].location) && schema[entity].interface.is_visible()
}

/// Draws the subtypes that the schema declares for an entity, and those that its own constraints name.
fn add_own_subtypes(builder: &mut DiagramBuilder<'_>, schema: &Schema, entity: EntityId) {
    let constraints = schema[entity].subtype_constraints.iter().copied();
    let constraints = Vec::from_iter(constraints.filter(|&id| is_own(schema[id].location)));
    let mut named = BTreeSet::new();
    let mut pending = Vec::from_iter(constraints.iter().flat_map(|&id| &schema[id].expression));
    while let Some(expression) = pending.pop() {
        match expression {
            Entity(subtype) => _ = named.insert(*subtype),
            OneOf(operands) | And(operands) | AndOr(operands) => pending.extend(operands),
        }
    }
    let subtypes = schema[entity].subtypes.iter().copied();
    let shown = Vec::from_iter(subtypes.filter(|&id| is_declared(schema, id) || named.contains(&id)));
    if !shown.is_empty() || !constraints.is_empty() {
        builder.add_subtypes(entity, &shown, &constraints);
    }
}

/// EXPRESS-G has no symbol for a global rule, so a note names it, and its entities have an asterisk.
fn add_global_rules(builder: &mut DiagramBuilder<'_>, schema: &Schema, purposes: &PurposeIndex) {
    for id in schema.global_rules().filter(|&id| is_own(schema[id].location)) {
        let entities = parameters_of(&schema[id].kind);
        for entity in entities.iter().copied().map(NamedType::Entity) {
            if !builder.has_symbol(entity) {
                builder.add_subject(entity);
            }
        }
        let text = format!("* RULE {} FOR ({})", schema.compact_text(schema[id].location), names_of(schema, entities));
        let purposes = purposes.about(PurposeTopic::Declaration(Declaration::Algorithm(id)));
        builder.diagram.notes.push(DiagramNote { text, purposes });
    }
}

/// The subjects in depth-first order from the topmost supertypes, so that a page cuts few lines.
fn related_together(diagram: &Diagram) -> Vec<usize> {
    let lines = &diagram.relationships;
    let subjects = BTreeSet::from_iter(diagram.subjects.iter().copied());
    let subtypes = BTreeSet::from_iter(lines.iter().filter(|line| line.style == LineStyle::Thick).map(|line| line.to));
    let mut successors = vec![Vec::new(); diagram.symbols.len()];
    for line in lines.iter().filter(|line| subjects.contains(&line.to)) {
        // A subtype is reached only from its supertype, which keeps each tree together.
        if line.style == LineStyle::Thick || !subtypes.contains(&line.to) {
            successors[line.from].push(line.to);
        }
    }
    let roots = lines.iter().map(|line| line.from).filter(|symbol| !subtypes.contains(symbol));
    let mut pending = Vec::from_iter(roots.chain(diagram.subjects.iter().copied()).rev());
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    while let Some(symbol) = pending.pop() {
        if seen.insert(symbol) {
            order.extend(subjects.get(&symbol));
            pending.extend(successors[symbol].iter().rev());
        }
    }
    order
}
