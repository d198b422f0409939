//! A file of another schema, such as an application protocol, seen as a population of the module's schema.
//!
//! Each instance keeps the entities that the module imports. One with none is still there, to be counted.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::model::KnownSubtype;
use super::values::{self, member_type};
use crate::express::{self, Access, AttributeKind, Domain, EntityId, LayoutId, Logical, NamedType, Schema, Type};
use crate::part21::{Document, Keyword, Parameter, Record};
use crate::population::{Instance, InstanceId, Population, Tag, Value};

/// Where the parameters of a record go.
#[derive(Clone)]
struct Shape {
    layout: LayoutId,
    /// For each part of the record, the slot of each of its leading parameters.
    slots: Vec<Vec<Option<usize>>>,
    /// The slots that the file's own entity derives as the instance itself, and so writes as `*`.
    own: Vec<usize>,
}

struct Projector<'a> {
    schema: &'a Schema,
    /// The file's own schema, where it is at hand.
    host: Option<&'a Schema>,
    known_subtypes: &'a [KnownSubtype],
    document: &'a Document,
    positions: FxHashMap<u64, InstanceId>,
    /// Each instance that refers to a name which the file does not have, with that name.
    dangling: Vec<(InstanceId, u64)>,
}

/// An instance for each record, in the same order, and the references that lead nowhere.
pub(super) fn project(
    schema: &Arc<Schema>,
    host: Option<&Schema>,
    known_subtypes: &[KnownSubtype],
    document: &Document,
) -> (Population, Vec<(InstanceId, u64)>) {
    let named = document.records().enumerate().map(|(index, record)| (record.name(), InstanceId::new(index)));
    let mut positions = FxHashMap::with_capacity_and_hasher(document.len(), Default::default());
    for (name, id) in named {
        positions.entry(name).or_insert(id);
    }
    let mut projector = Projector { schema, host, known_subtypes, document, positions, dangling: Vec::new() };
    let mut shapes: FxHashMap<(bool, Vec<usize>), Shape> = FxHashMap::default();
    let mut instances = Vec::with_capacity(document.len());
    for (index, record) in document.records().enumerate() {
        let keywords = record.parts().map(|part| part.keyword().index()).collect();
        let shape = shapes.entry((record.is_complex(), keywords)).or_insert_with(|| projector.shape(&record));
        instances.push(projector.instance(InstanceId::new(index), shape));
    }
    if host.is_none() {
        projector.infer_unknown(&mut instances);
    }
    (Population::new(Arc::clone(schema), instances), projector.dangling)
}

impl Projector<'_> {
    fn shape(&self, record: &Record<'_>) -> Shape {
        let parts: Vec<_> = record.parts().map(|part| self.declared(part.keyword())).collect();
        let lineages = parts.iter().flatten().flat_map(|&(schema, entity, _)| {
            schema[entity].lineage.iter().filter_map(move |&supertype| self.counterpart(schema, supertype))
        });
        let layout = self.schema.layout(&lineages.collect::<Vec<_>>());
        let slots = parts.iter().map(|part| match *part {
            // In a complex record a subtype gives only its own attributes, which are not known.
            Some((_, _, false)) if record.is_complex() => Vec::new(),
            Some((schema, entity, _)) => self.slots_of(schema, entity, record.is_complex(), layout),
            None => Vec::new(),
        });
        Shape { layout, slots: slots.collect(), own: self.slots_derived_as_self(record, layout) }
    }

    fn slots_derived_as_self(&self, record: &Record<'_>, layout: LayoutId) -> Vec<usize> {
        let Some(host) = self.host else { return Vec::new() };
        let entities = record.parts().filter_map(|part| host.entity_named(self.document.keyword(part.keyword())));
        let members = host[host.layout(&entities.collect::<Vec<_>>())].members.iter();
        let is_self = |access| match access {
            Access::Derived(attribute) => matches!(&host[attribute].kind,
                AttributeKind::Derived(formula) if host.text(formula.expression.location).eq_ignore_ascii_case("SELF")),
            _ => false,
        };
        members
            .filter(|member| is_self(member.access))
            .filter_map(|member| self.slot_for(host, &host[member.original], layout))
            .collect()
    }

    fn slot_for(&self, schema: &Schema, attribute: &express::Attribute, layout: LayoutId) -> Option<usize> {
        let own = self.schema.attribute_of(self.counterpart(schema, attribute.owner)?, attribute.name)?;
        self.schema[layout]
            .slot_of(self.schema[own].original)
            .filter(|&slot| !self.schema[layout].slots[slot].is_derived)
    }

    /// The entity of a keyword and its schema, and whether it is that very entity rather than a supertype.
    fn declared(&self, keyword: Keyword) -> Option<(&Schema, EntityId, bool)> {
        let name = self.document.keyword(keyword).to_ascii_lowercase();
        let declaring =
            self.host.into_iter().chain([self.schema]).find_map(|it| Some((it, it.entity_named(&name)?, true)));
        let fits = |known: &&KnownSubtype| match known.pattern.strip_prefix('*') {
            Some(ending) => name.ends_with(ending),
            None => name == known.pattern,
        };
        declaring.or_else(|| self.known_subtypes.iter().find(fits).map(|known| (self.schema, known.supertype, false)))
    }

    fn counterpart(&self, schema: &Schema, entity: EntityId) -> Option<EntityId> {
        self.schema.entity_named(&schema[entity].name).filter(|&own| self.schema[own].interface.is_visible())
    }

    fn slots_of(&self, schema: &Schema, entity: EntityId, is_part: bool, layout: LayoutId) -> Vec<Option<usize>> {
        let written = schema[schema.layout(&[entity])].slots.iter().map(|slot| &schema[slot.attribute]);
        written
            .filter(|attribute| !is_part || attribute.owner == entity)
            .map(|attribute| self.slot_for(schema, attribute, layout))
            .collect()
    }

    fn instance(&mut self, id: InstanceId, shape: &Shape) -> Instance {
        let (schema, record) = (self.schema, self.document.record(id.index()));
        let slots = &schema[shape.layout].slots;
        let mut values = vec![Value::Indeterminate; slots.len()];
        for (part, targets) in record.parts().zip(&shape.slots) {
            for (parameter, target) in part.parameters().zip(targets) {
                if let Some(slot) = *target {
                    values[slot] = self.value(id, parameter, values::type_of(schema, &slots[slot])).unwrap_or_default();
                }
            }
        }
        shape.own.iter().for_each(|&slot| values[slot] = Value::Instance(id));
        Instance::new(record.name(), shape.layout, values)
    }

    /// `None` where the module's schema has no such value.
    fn value(&mut self, owner: InstanceId, parameter: Parameter<'_>, declared: &Type) -> Option<Value> {
        let schema = self.schema;
        let simple = match parameter {
            Parameter::Unset | Parameter::Derived | Parameter::External => return None,
            Parameter::Reference(name) => {
                let target = self.positions.get(&name).copied();
                let is_missing = target.is_none() && !self.document.is_external(name) && !self.document.is_truncated();
                self.dangling.extend(is_missing.then_some((owner, name)));
                return target.map(Value::Instance);
            }
            Parameter::List(members) => {
                let element = &schema.aggregate_type(declared)?.element;
                let items = members.filter_map(|member| self.value(owner, member, element)).collect();
                return Some(values::aggregate(schema, declared, items));
            }
            Parameter::Typed(keyword, mut inner) => {
                return match (schema.type_named(self.document.keyword(keyword)), inner.next()?) {
                    (Some(member), inner) => self.value(owner, inner, &Type::Defined(member)),
                    // A measure that the module does not have is still a number.
                    (None, Parameter::Real(real)) => Some(real.into()),
                    (None, _) => None,
                };
            }
            Parameter::Integer(integer) => integer.into(),
            Parameter::Real(real) => real.into(),
            Parameter::String(text) => Value::string(text),
            Parameter::Binary(bits) => Value::Binary(bits.into(), Tag::NONE),
            Parameter::Enumeration(item) => match (schema.domain(declared), self.document.keyword(item)) {
                (Domain::Plain(_), "T") => true.into(),
                (Domain::Plain(_), "F") => false.into(),
                (Domain::Plain(_), "U") => Logical::Unknown.into(),
                (_, item) => Value::Enumeration(express::name(item), Tag::NONE),
            },
        };
        values::convert(&simple, schema, declared, None)
    }

    /// An instance of an unknown entity must be of the one that an attribute which refers to it is declared with.
    /// It is read as that, provided that its first parameters fit.
    fn infer_unknown(&mut self, instances: &mut [Instance]) {
        let schema = self.schema;
        let mut waiting: Vec<usize> = (0..instances.len()).rev().collect();
        while let Some(user) = waiting.pop() {
            let mut unknown = Vec::new();
            for (slot, value) in schema[instances[user].layout].slots.iter().zip(&instances[user].values) {
                value.for_each_instance(&mut |target| {
                    if schema[instances[target.index()].layout].leaves.is_empty() {
                        unknown
                            .extend(sole_entity(schema, values::type_of(schema, slot)).map(|entity| (target, entity)));
                    }
                });
            }
            for (target, entity) in unknown {
                if let Some(instance) = self.read_as(target, entity) {
                    instances[target.index()] = instance;
                    waiting.push(target.index());
                }
            }
        }
    }

    fn read_as(&mut self, id: InstanceId, entity: EntityId) -> Option<Instance> {
        let layout = self.schema.layout(&[entity]);
        let slots = &self.schema[layout].slots;
        let record = self.document.record(id.index());
        if record.is_complex() || record.is_damaged() {
            return None;
        }
        let instance =
            self.instance(id, &Shape { layout, slots: vec![(0..slots.len()).map(Some).collect()], own: Vec::new() });
        let is_whole =
            slots.iter().zip(&instance.values).all(|(slot, value)| value.exists() || slot.optional || slot.is_derived);
        is_whole.then_some(instance)
    }
}

/// The one entity that an attribute can refer to, if there is just one that can have instances of its own.
fn sole_entity(schema: &Schema, declared: &Type) -> Option<EntityId> {
    let is_concrete = |entity: &EntityId| !schema[*entity].is_abstract;
    match schema.domain(member_type(schema, declared)) {
        Domain::Plain(Type::Entity(entity)) => Some(*entity).filter(is_concrete),
        Domain::Select(_, select) if !select.choices.extensible => {
            let is_abstract = |member: &&NamedType| matches!(member, NamedType::Entity(entity) if !is_concrete(entity));
            match select.choices.listed.iter().filter(|member| !is_abstract(member)).collect::<Vec<_>>()[..] {
                [&NamedType::Entity(entity)] => Some(entity).filter(|&entity| schema[entity].interface.is_visible()),
                _ => None,
            }
        }
        _ => None,
    }
}
