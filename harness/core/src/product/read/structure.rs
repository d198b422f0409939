//! Reads the parts and their usages.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::product::records::{AttributeValue, EntityName, RecordIndex, RecordView};
use crate::product::vocabulary::VOCABULARY;
use crate::product::{
    Feature, PartDefinition, PartId, PartLabels, Placement, ProductModel, Subject, Usage, UsageId, UsageKind,
};

/// The most links that are followed from an occurrence to its part, or from a shape to its owner. Files have one or two.
const LINK_LIMIT: usize = 16;
/// The most levels that a higher usage may span.
const CHAIN_LIMIT: usize = 1000;

/// Which records stand for which parts and usages.
#[derive(Default)]
pub(super) struct StructureIndex<'a> {
    /// By record. A product or a version stands for all its views, and an occurrence for its usages.
    subjects: FxHashMap<u32, Vec<Subject>>,
    pub parts: Vec<(PartId, RecordView<'a>)>,
    pub usages: Vec<(UsageId, RecordView<'a>)>,
    /// The record that describes the occurrence of a usage, if it has one of its own.
    pub occurrences: FxHashMap<UsageId, RecordView<'a>>,
    /// The relationships that only tie an occurrence to its part.
    pub occurrence_links: FxHashSet<u32>,
}

impl<'a> StructureIndex<'a> {
    /// The parts or usages that a record stands for.
    pub fn subjects(&self, record: RecordView<'_>) -> &[Subject] {
        self.subjects.get(&record.index).map_or(&[], Vec::as_slice)
    }

    /// The record that a shape or a property belongs to, or the record itself if it is neither.
    pub fn owner_of(&self, record: RecordView<'a>) -> RecordView<'a> {
        let mut owner = record;
        for _ in 0..LINK_LIMIT {
            match owner.get(EntityName::Property, 2).record() {
                Some(next) if owner.is(EntityName::DefinitionShape) && self.subjects(owner).is_empty() => owner = next,
                _ => break,
            }
        }
        owner
    }

    fn add(&mut self, record: RecordView<'_>, subject: Subject) {
        record.mark_read();
        self.subjects.entry(record.index).or_default().push(subject);
    }

    fn part_of(&self, record: RecordView<'_>) -> Option<PartId> {
        if let [Subject::Part(part)] = self.subjects(record) { Some(*part) } else { None }
    }

    fn usage_of(&self, value: &AttributeValue<'_>) -> Option<UsageId> {
        if let [Subject::Usage(usage)] = self.subjects(value.record()?) { Some(*usage) } else { None }
    }
}

pub(super) fn read_structure<'a>(
    records: &'a RecordIndex<'a>,
    file: &str,
    model: &mut ProductModel,
) -> StructureIndex<'a> {
    let mut index = StructureIndex::default();
    let definitions = occurrence_definitions(records, &mut index);
    read_parts(records, &definitions, &mut index, model);
    read_usages(records, file, &definitions, &mut index, model);
    read_chains(&index, model);
    index
}

/// For each record that is an occurrence of a part and not a part, the definition that it is derived from.
fn occurrence_definitions<'a>(
    records: &'a RecordIndex<'a>,
    index: &mut StructureIndex<'a>,
) -> FxHashMap<u32, RecordView<'a>> {
    let mut definitions = FxHashMap::default();
    for link in records.all(EntityName::Relationship).filter(|link| !link.is(EntityName::Usage)) {
        // A component of AP210 is its own link, and so has no value for the related end.
        let occurrence =
            if link.is(EntityName::Definition) { Some(link) } else { link.get(EntityName::Relationship, 4).record() };
        if let (Some(occurrence), Some(definition)) = (occurrence, link.get(EntityName::Relationship, 3).record())
            && VOCABULARY.means("occurrence-link", link.get(EntityName::Relationship, 1).text())
        {
            link.mark_read();
            index.occurrence_links.insert(link.index);
            definitions.insert(occurrence.index, definition);
        }
    }
    for occurrence in records.all(EntityName::Occurrence) {
        definitions.extend(occurrence.get(EntityName::Occurrence, 3).record().map(|part| (occurrence.index, part)));
    }
    definitions
}

fn read_parts<'a>(
    records: &'a RecordIndex<'a>,
    occurrences: &FxHashMap<u32, RecordView<'a>>,
    index: &mut StructureIndex<'a>,
    model: &mut ProductModel,
) {
    let documents = document_products(records);
    let mut add = |index: &mut StructureIndex<'a>, lineage: [Option<RecordView<'a>>; 3]| {
        let [definition, version, product] = lineage;
        let Some(main) = definition.or(version).or(product) else { return };
        if product.is_some_and(|product| documents.contains(&product.index)) {
            return;
        }
        let text = |record: Option<RecordView<'_>>, entity, position| {
            record.map_or_else(String::new, |record| record.get(entity, position).text().to_owned())
        };
        let labels = PartLabels {
            number: text(product, EntityName::Product, 0),
            name: text(product, EntityName::Product, 1),
            description: text(product, EntityName::Product, 2),
            version: text(version, EntityName::Version, 0),
        };
        let part = model.parts.len();
        model.parts.push(PartDefinition { instance: main.name(), labels, ..PartDefinition::default() });
        index.parts.push((part, main));
        lineage.into_iter().flatten().for_each(|record| index.add(record, Subject::Part(part)));
    };
    let product_of = |version: RecordView<'a>| version.get(EntityName::Version, 2).record();
    for definition in records.all(EntityName::Definition).filter(|it| !occurrences.contains_key(&it.index)) {
        let version = definition.get(EntityName::Definition, 2).record();
        add(index, [Some(definition), version, version.and_then(product_of)]);
    }
    // A part may be named without being defined, as an alternate or an earlier version often is.
    for version in records.all(EntityName::Version) {
        if index.subjects(version).is_empty() {
            add(index, [None, Some(version), product_of(version)]);
        }
    }
    for product in records.all(EntityName::Product) {
        if index.subjects(product).is_empty() {
            add(index, [None, None, Some(product)]);
        }
    }
}

/// The products that are documents. The resources describe a document with the same entities as a part.
fn document_products(records: &RecordIndex<'_>) -> FxHashSet<u32> {
    let mut documents = FxHashSet::default();
    for category in records.all(EntityName::Category) {
        match category.get(EntityName::CategoryName, 0).text() {
            "document" => {
                documents.extend(category.get(EntityName::Category, 0).records().map(|product| product.index))
            }
            // This only says that the products are parts, which `structure` compares.
            "part" => category.mark_read(),
            _ => {}
        }
    }
    for equivalence in records.all(EntityName::DocumentEquivalence) {
        let mut product = equivalence.get(EntityName::DocumentEquivalence, 3).record();
        for entity in [EntityName::Definition, EntityName::Version] {
            product = product.and_then(|it| if it.is(entity) { it.get(entity, 2).record() } else { Some(it) });
        }
        documents.extend(product.map(|product| product.index));
    }
    documents
}

fn read_usages<'a>(
    records: &'a RecordIndex<'a>,
    file: &str,
    definitions: &FxHashMap<u32, RecordView<'a>>,
    index: &mut StructureIndex<'a>,
    model: &mut ProductModel,
) {
    let mut tied_occurrences = FxHashMap::default();
    for tie in records.all(EntityName::OccurrenceRelationship) {
        let usage = tie.get(EntityName::OccurrenceRelationship, 3).record().unwrap_or(tie);
        tied_occurrences.extend(tie.get(EntityName::OccurrenceRelationship, 2).record().map(|it| (usage.index, it)));
        tie.mark_read();
    }
    let mut new_usages = Vec::new();
    for record in records.all(EntityName::Usage) {
        let [relating, related] = ends_of(record);
        let part_at = |end: Option<RecordView<'a>>| {
            let derived_from = std::iter::successors(end, |it| definitions.get(&it.index).copied());
            index.part_of(derived_from.take(LINK_LIMIT).last()?)
        };
        let (Some(parent), Some(child)) = (part_at(relating), part_at(related)) else {
            let reason = || format!("{file}: the usage {} does not join two parts of the file", record.place());
            model.incomplete.entry(Feature::Structure).or_insert_with(reason);
            continue;
        };
        let own_occurrence = related.filter(|related| definitions.contains_key(&related.index));
        let occurrence = own_occurrence.or_else(|| tied_occurrences.get(&record.index).copied());
        let (id, kind) = (model.usages.len(), kind_of(record));
        let or_of_occurrence = |own: &'a str, position| match occurrence {
            Some(occurrence) if own.is_empty() => occurrence.get(EntityName::Definition, position).text().to_owned(),
            _ => own.to_owned(),
        };
        model.usages.push(Usage {
            instance: record.name(),
            placed_by: Vec::new(),
            kind,
            parent,
            child,
            name: or_of_occurrence(record.get(EntityName::Relationship, 1).text(), 1),
            designator: or_of_occurrence(record.get(EntityName::Usage, 0).text(), 0),
            quantity: None,
            placement: Placement::Absent,
            is_placement_shared: false,
            chain: Vec::new(),
        });
        if kind != UsageKind::Higher {
            model.parts[parent].usages.push(id);
        }
        new_usages.push((id, record, occurrence));
    }
    for (id, record, occurrence) in new_usages {
        index.usages.push((id, record));
        index.add(record, Subject::Usage(id));
        if let Some(occurrence) = occurrence.filter(|occurrence| index.part_of(*occurrence).is_none()) {
            index.add(occurrence, Subject::Usage(id));
            index.occurrences.insert(id, occurrence);
        }
    }
}

/// The assembly and the component. A multi-level designator derives them from its first and last usage.
fn ends_of(usage: RecordView<'_>) -> [Option<RecordView<'_>>; 2] {
    let (mut first, mut last) = (usage, usage);
    if usage.is(EntityName::MultiLevelDesignator) {
        let levels = usage.get(EntityName::MultiLevelDesignator, 0);
        (first, last) = (levels.records().next().unwrap_or(usage), levels.records().last().unwrap_or(usage));
    }
    [first.get(EntityName::Relationship, 3).record(), last.get(EntityName::Relationship, 4).record()]
}

fn kind_of(usage: RecordView<'_>) -> UsageKind {
    let kinds = [
        (EntityName::HigherUsage, UsageKind::Higher),
        (EntityName::MultiLevelDesignator, UsageKind::Higher),
        (EntityName::PromissoryUsage, UsageKind::Promissory),
        (EntityName::NextUsage, UsageKind::Next),
        (EntityName::QuantifiedUsage, UsageKind::Quantified),
    ];
    kinds.into_iter().find(|(entity, _)| usage.is(*entity)).map_or(UsageKind::General, |(_, kind)| kind)
}

/// Gives each higher usage the usages that it passes through.
fn read_chains(index: &StructureIndex<'_>, model: &mut ProductModel) {
    for &(id, record) in &index.usages {
        if record.is(EntityName::MultiLevelDesignator) {
            let levels = record.get(EntityName::MultiLevelDesignator, 0).members();
            model.usages[id].chain = levels.filter_map(|level| index.usage_of(&level)).collect();
        } else if record.is(EntityName::HigherUsage) {
            let (mut chain, mut higher) = (Vec::new(), record);
            for _ in 0..CHAIN_LIMIT {
                chain.extend(index.usage_of(&higher.get(EntityName::HigherUsage, 1)));
                let upper = higher.get(EntityName::HigherUsage, 0);
                match upper.record() {
                    Some(next) if next.is(EntityName::HigherUsage) && next.index != record.index => higher = next,
                    _ => {
                        chain.extend(index.usage_of(&upper));
                        break;
                    }
                }
            }
            chain.reverse();
            model.usages[id].chain = chain;
        }
    }
}
