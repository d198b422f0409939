//! The records of a file, reached by entity and attribute without a schema.
//!
//! Nothing here fails: an attribute that is missing or of the wrong type reads as having no value.

mod entity;
mod keywords;
mod positions;

use std::cell::RefCell;
use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

pub(super) use entity::EntityName;

use super::vocabulary::VocabularyRow;
use crate::express::Schema;
use crate::part21::{Document, Parameter};
use keywords::KeywordMeaning;
use positions::RecordPositions;

pub(super) struct RecordIndex<'a> {
    pub document: &'a Document,
    positions: RecordPositions,
    /// By keyword.
    meanings: Vec<KeywordMeaning>,
    /// By record, a bit for each [`EntityName`] that it is.
    entities: Vec<u128>,
    /// The records that belong to some feature.
    read: RefCell<FixedBitSet>,
    /// The first name that two records have.
    pub repeated_name: Option<u64>,
}

/// One record of a [`RecordIndex`].
#[derive(Clone, Copy)]
pub(super) struct RecordView<'a> {
    records: &'a RecordIndex<'a>,
    /// The position in the file, which serves as a key.
    pub index: u32,
}

/// One attribute value, or one member of a list.
#[derive(Clone)]
pub(super) struct AttributeValue<'a> {
    records: &'a RecordIndex<'a>,
    pub parameter: Parameter<'a>,
}

impl<'a> RecordIndex<'a> {
    pub fn new(document: &'a Document, schema: Option<&Schema>) -> Self {
        let mut positions = RecordPositions::new(document);
        let mut repeated_name = None;
        for (index, record) in document.records().enumerate() {
            let first = positions.insert(record.name(), index as u32) as usize;
            // A record that is merely written twice leaves no doubt.
            if first != index && document.record_text(first) != document.record_text(index) {
                repeated_name.get_or_insert(record.name());
            }
        }
        let meanings = document.keywords().map(|keyword| KeywordMeaning::new(keyword, schema)).collect();
        let read = RefCell::new(FixedBitSet::with_capacity(document.len()));
        let mut records = Self { document, positions, meanings, entities: Vec::new(), read, repeated_name };
        records.find_entities();
        records.infer_subtypes(EntityName::Definition, 2, EntityName::Version);
        records.infer_subtypes(EntityName::Relationship, 3, EntityName::Definition);
        records
    }

    fn find_entities(&mut self) {
        let records = self.document.records().enumerate().map(|(index, record)| {
            let entities = record.parts().fold(0, |all, part| all | self.meanings[part.keyword().index()].entities);
            let is_repeat = self.positions.get(record.name()) != Some(index as u32);
            if is_repeat { 0 } else { entities }
        });
        self.entities = records.collect();
    }

    /// Takes an unknown keyword for a subtype of `entity` if its record starts with a text and refers to a `target` at
    /// `position`, as those of `entity` do. AP210 alone has hundreds of such subtypes.
    fn infer_subtypes(&mut self, entity: EntityName, position: usize, target: EntityName) {
        let mut found = FixedBitSet::with_capacity(self.meanings.len());
        let mut also_relationship = found.clone();
        for record in self.iter().filter(|record| self.entities[record.index as usize] == 0 && !record.is_complex()) {
            let refers_to = |position, target| record.at(position).record().is_some_and(|it| it.is(target));
            let starts_with_text = matches!(record.at(0).parameter, Parameter::String(_));
            let fits = match entity {
                EntityName::Definition => record.at(3).record().is_some_and(|context| context.has_ending("_context")),
                _ => refers_to(position + 1, target),
            };
            if starts_with_text && fits && refers_to(position, target) && record.statement_allows(entity) {
                let keyword = record.raw().parts().map(|part| part.keyword().index()).sum();
                found.insert(keyword);
                // A component of AP210 is a definition and then a relationship, which ends at the component itself.
                let ends_at_itself =
                    record.at(7).record().is_some() && matches!(record.at(8).parameter, Parameter::Derived);
                also_relationship.set(keyword, entity == EntityName::Definition && ends_at_itself);
            }
        }
        found.ones().for_each(|keyword| self.meanings[keyword].add(entity));
        for keyword in also_relationship.ones() {
            self.meanings[keyword].add(EntityName::Relationship);
            self.meanings[keyword].offsets.push((EntityName::Relationship, 4));
        }
        if !found.is_clear() {
            self.find_entities();
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = RecordView<'_>> {
        (0..self.document.len() as u32).map(|index| RecordView { records: self, index })
    }

    /// The record with this number after `#`, even if it is damaged.
    pub fn named(&self, name: u64) -> Option<RecordView<'_>> {
        Some(RecordView { records: self, index: self.positions.get(name)? })
    }

    /// The instances of the entity and of its subtypes, in the order of the file.
    pub fn all(&self, entity: EntityName) -> impl Iterator<Item = RecordView<'_>> {
        self.iter().filter(move |record| record.is(entity))
    }

    /// The records of each entity whose name ends so, in the order of the file.
    pub fn with_ending(&self, ending: &str) -> impl Iterator<Item = RecordView<'_>> {
        self.iter().filter(move |record| record.has_ending(ending))
    }

    /// The instances of `entity`, by the record that its `position`-th attribute refers to.
    pub fn by_target(&self, entity: EntityName, position: usize) -> FxHashMap<u32, Vec<RecordView<'_>>> {
        let mut links: FxHashMap<u32, Vec<RecordView<'_>>> = FxHashMap::default();
        for link in self.all(entity) {
            if let Some(target) = link.get(entity, position).record() {
                links.entry(target.index).or_default().push(link);
            }
        }
        links
    }

    /// What a keyword that the parser could not read would have been.
    pub fn describe_keyword(keyword: &str) -> (impl Fn(EntityName) -> bool + use<>, Option<&'static VocabularyRow>) {
        let meaning = KeywordMeaning::new(keyword, None);
        (move |entity| meaning.entities >> entity as u32 & 1 == 1, meaning.statement)
    }

    /// Adds to `counts` the records that no feature has read, by entity.
    pub fn count_unread(&self, counts: &mut BTreeMap<String, usize>) {
        let is_form_only = |meaning: &KeywordMeaning| entity::FORM_ONLY.iter().any(|end| meaning.name.ends_with(end));
        let form_only: Vec<bool> = self.meanings.iter().map(is_form_only).collect();
        for index in self.read.borrow().zeroes() {
            let record = RecordView { records: self, index: index as u32 };
            let mut keywords = record.raw().parts().map(|part| part.keyword().index());
            if !record.raw().is_damaged() && (record.is(EntityName::MeasureItem) || !keywords.any(|it| form_only[it])) {
                *counts.entry(record.entity_name()).or_default() += 1;
            }
        }
    }
}

impl<'a> RecordView<'a> {
    /// The number after `#`.
    pub fn name(self) -> u64 {
        self.raw().name()
    }

    pub fn is(self, entity: EntityName) -> bool {
        self.records.entities[self.index as usize] >> entity as u32 & 1 == 1
    }

    pub fn is_any(self, entities: &[EntityName]) -> bool {
        entities.iter().any(|&entity| self.is(entity))
    }

    /// Whether it is of this entity and of no subtype.
    pub fn is_exactly(self, entity: EntityName) -> bool {
        !self.is_complex() && self.meanings().any(|meaning| meaning.exactly == Some(entity))
    }

    pub fn is_complex(self) -> bool {
        self.raw().is_complex()
    }

    pub fn is_damaged(self) -> bool {
        self.raw().is_damaged()
    }

    pub fn has_ending(self, ending: &str) -> bool {
        self.meanings().any(|meaning| meaning.name.ends_with(ending))
    }

    /// The entity's name in lower case. Those of a complex instance are joined by `&`.
    pub fn entity_name(self) -> String {
        Vec::from_iter(self.meanings().map(|meaning| meaning.name.as_str())).join(" & ")
    }

    /// The row of the vocabulary that it falls under. Of a complex instance, a statement comes before an object.
    pub fn statement_kind(self) -> Option<&'static VocabularyRow> {
        let kinds = self.meanings().filter_map(|meaning| meaning.statement);
        kinds.min_by_key(|kind| kind.subject == super::vocabulary::SubjectAttribute::None)
    }

    /// The `position`-th of the attributes that `entity` itself declares. The record is taken to be of that entity.
    pub fn get(self, entity: EntityName, position: usize) -> AttributeValue<'a> {
        let (record, meanings) = (self.raw(), &self.records.meanings);
        let parameter = if record.is_complex() {
            let part = record.parts().find(|part| meanings[part.keyword().index()].exactly == Some(entity));
            part.and_then(|part| part.parameters().nth(position))
        } else {
            let part = record.parts().next();
            part.and_then(|part| part.parameters().nth(meanings[part.keyword().index()].offset_of(entity) + position))
        };
        AttributeValue { records: self.records, parameter: parameter.unwrap_or(Parameter::Unset) }
    }

    /// Every value as it is written. For a complex instance those of its entities follow one another.
    pub fn values(self) -> impl Iterator<Item = AttributeValue<'a>> {
        let parameters = self.raw().parts().flat_map(|part| part.parameters());
        parameters.map(move |parameter| AttributeValue { records: self.records, parameter })
    }

    /// One of [`Self::values`].
    pub fn at(self, position: usize) -> AttributeValue<'a> {
        self.values().nth(position).unwrap_or(AttributeValue { records: self.records, parameter: Parameter::Unset })
    }

    /// Notes that the record belongs to a feature.
    pub fn mark_read(self) {
        self.records.read.borrow_mut().insert(self.index as usize);
    }

    /// Notes that the record, and all that it refers to at any depth, belongs to a feature.
    pub fn mark_read_in_depth(self) {
        let mut read = self.records.read.borrow_mut();
        let mut pending = vec![self];
        read.insert(self.index as usize);
        while let Some(record) = pending.pop() {
            record.for_each_reference(&mut |next| {
                if !read.put(next.index as usize) {
                    pending.push(next);
                }
            });
        }
    }

    pub fn for_each_reference(self, visit: &mut impl FnMut(RecordView<'a>)) {
        self.for_each_mention(&mut |record| {
            if !record.is_damaged() {
                visit(record);
            }
        });
    }

    /// Like [`Self::for_each_reference`], but with damaged records too.
    pub fn for_each_mention(self, visit: &mut impl FnMut(RecordView<'a>)) {
        self.values().for_each(|value| value.for_each_mention(visit));
    }

    /// The line and the name, for a message.
    pub fn place(self) -> String {
        format!("#{} (line {})", self.name(), self.records.document.position(self.raw().offset()).0)
    }

    fn raw(self) -> crate::part21::Record<'a> {
        self.records.document.record(self.index as usize)
    }

    fn meanings(self) -> impl Iterator<Item = &'a KeywordMeaning> {
        self.raw().parts().map(move |part| &self.records.meanings[part.keyword().index()])
    }

    /// A known statement is never a definition, though it may be a relationship.
    fn statement_allows(self, entity: EntityName) -> bool {
        entity == EntityName::Relationship || self.statement_kind().is_none()
    }
}

impl<'a> AttributeValue<'a> {
    /// The value inside a typed one such as `LENGTH_MEASURE(1.)`, or else the value itself.
    pub fn untyped(&self) -> Self {
        let mut parameter = self.parameter.clone();
        while let Parameter::Typed(_, mut inner) = parameter {
            parameter = inner.next().unwrap_or(Parameter::Unset);
        }
        Self { records: self.records, parameter }
    }

    pub fn is_unset(&self) -> bool {
        matches!(self.parameter, Parameter::Unset | Parameter::Derived)
    }

    /// The text, or the empty text if there is none or it has only blanks.
    pub fn text(&self) -> &'a str {
        match self.untyped().parameter {
            Parameter::String(text) if !text.trim().is_empty() => text,
            _ => "",
        }
    }

    /// The name of an enumeration item in capitals, or the empty text.
    pub fn item(&self) -> &'a str {
        match self.untyped().parameter {
            Parameter::Enumeration(keyword) => self.records.document.keyword(keyword),
            _ => "",
        }
    }

    /// The type of a typed value in capitals, or the empty text.
    pub fn type_name(&self) -> &'a str {
        match self.parameter {
            Parameter::Typed(keyword, _) => self.records.document.keyword(keyword),
            _ => "",
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self.untyped().parameter {
            Parameter::Real(real) if real.is_finite() => Some(real),
            Parameter::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }

    /// The record that it refers to, unless that is missing or damaged.
    pub fn record(&self) -> Option<RecordView<'a>> {
        let Parameter::Reference(name) = self.parameter else { return None };
        let record = RecordView { records: self.records, index: self.records.positions.get(name)? };
        (!record.is_damaged()).then_some(record)
    }

    /// The members of a list. Anything else that has a value counts as a list of one.
    pub fn members(&self) -> impl Iterator<Item = AttributeValue<'a>> + use<'a> {
        let (records, value) = (self.records, self.untyped());
        let (list, single) = match value.parameter {
            Parameter::List(members) => (Some(members), None),
            Parameter::Unset | Parameter::Derived => (None, None),
            single => (None, Some(single)),
        };
        list.into_iter().flatten().chain(single).map(move |parameter| AttributeValue { records, parameter })
    }

    /// The records among [`Self::members`].
    pub fn records(&self) -> impl Iterator<Item = RecordView<'a>> + use<'a> {
        self.members().filter_map(|member| member.record())
    }

    fn for_each_mention(&self, visit: &mut impl FnMut(RecordView<'a>)) {
        match &self.parameter {
            Parameter::Reference(name) => self.records.named(*name).into_iter().for_each(visit),
            Parameter::List(members) | Parameter::Typed(_, members) => {
                members.clone().for_each(|parameter| Self { records: self.records, parameter }.for_each_mention(visit));
            }
            _ => {}
        }
    }
}
