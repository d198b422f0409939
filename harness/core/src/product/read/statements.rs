//! Reads quantities, and the statements of relationships, properties, classification and management.

use rustc_hash::FxHashMap;

use super::shapes::ShapeIndex;
use super::structure::StructureIndex;
use super::units::UnitReader;
use super::values::Describer;
use crate::product::records::{EntityName, RecordIndex, RecordView};
use crate::product::vocabulary::{SubjectAttribute, VOCABULARY, VocabularyRow};
use crate::product::{Description, Feature, Placement, ProductModel, ProductStatement, Subject};

/// How many statements may be about one another in turn.
const NESTING_LIMIT: usize = 4;

struct StatementReader<'a, 'r> {
    describer: Describer<'a, 'r>,
    structure: &'r StructureIndex<'a>,
    shapes: &'r ShapeIndex,
    model: &'r mut ProductModel,
    /// By property, its representations.
    representations: FxHashMap<u32, Vec<RecordView<'a>>>,
    /// By property, its associations with general properties.
    associations: FxHashMap<u32, Vec<RecordView<'a>>>,
}

pub(super) fn read_statements<'a>(
    records: &'a RecordIndex<'a>,
    structure: &StructureIndex<'a>,
    shapes: &ShapeIndex,
    units: &UnitReader,
    model: &mut ProductModel,
) {
    let mut reader = StatementReader {
        describer: Describer::new(structure, units),
        structure,
        shapes,
        model,
        representations: records.by_target(EntityName::PropertyRepresentation, 0),
        associations: records.by_target(EntityName::GeneralPropertyAssociation, 3),
    };
    reader.read_quantified_usages();
    let (about_parts, objects) = reader.sort_records(records);
    for (record, subjects) in about_parts {
        reader.add_statement(record, &subjects, 0);
    }
    reader.add_kinds_of_parts();
    reader.add_objects(&objects);
}

/// The row of the vocabulary for a record. Relationships and properties of unknown subtypes fall under their supertype's.
fn kind_of(record: RecordView<'_>) -> Option<&'static VocabularyRow> {
    if [EntityName::Usage, EntityName::Definition, EntityName::DefinitionShape].iter().any(|&entity| record.is(entity))
    {
        return None;
    }
    let supertype = [EntityName::Relationship, EntityName::Property].into_iter().find(|&entity| record.is(entity));
    record.statement_kind().or_else(|| VOCABULARY.kind_of(supertype?.name()))
}

impl<'a> StatementReader<'a, '_> {
    fn read_quantified_usages(&mut self) {
        for &(usage, record) in &self.structure.usages {
            let occurrence = self.structure.occurrences.get(&usage).filter(|it| it.is(EntityName::Occurrence));
            let quantity = if record.is(EntityName::QuantifiedUsage) {
                record.get(EntityName::QuantifiedUsage, 0).record()
            } else {
                occurrence.and_then(|occurrence| occurrence.get(EntityName::Occurrence, 4).record())
            };
            self.model.usages[usage].quantity = quantity.map(|measure| self.describer.measure(measure, 0));
        }
    }

    /// Returns the statements about parts and usages with their subjects, and the objects. The describer gets the rest.
    #[allow(clippy::type_complexity)]
    fn sort_records(
        &mut self,
        records: &'a RecordIndex<'a>,
    ) -> (Vec<(RecordView<'a>, Vec<Subject>)>, Vec<RecordView<'a>>) {
        let (mut about_parts, mut objects) = (Vec::new(), Vec::new());
        for record in records.iter().filter(|record| !self.structure.occurrence_links.contains(&record.index)) {
            let Some(kind) = kind_of(record) else { continue };
            if kind.subject == SubjectAttribute::None {
                objects.push(record);
                continue;
            }
            let targets = if record.is(EntityName::Relationship) && record.is_complex() {
                Some(record.get(EntityName::Relationship, 4))
            } else {
                self.describer.subject_position(record, kind).map(|position| record.at(position))
            };
            let mut subjects = Vec::new();
            for mut target in targets.iter().flat_map(|targets| targets.records()) {
                // An attribute of a face or a solid counts as one of its part.
                if target.is(EntityName::ShapeAspect) && self.associations.contains_key(&record.index) {
                    target = target.get(EntityName::ShapeAspect, 2).record().unwrap_or(target);
                }
                match self.structure.subjects(self.structure.owner_of(target)) {
                    [] => self.describer.about.entry(target.index).or_default().push(record),
                    found => subjects.extend(found),
                }
            }
            if !subjects.is_empty() {
                about_parts.push((record, subjects));
            }
        }
        (about_parts, objects)
    }

    /// Adds the statement for each subject, and then the statements about it.
    fn add_statement(&mut self, record: RecordView<'a>, subjects: &[Subject], depth: usize) {
        let Some((kind, feature)) = kind_of(record).and_then(|kind| Some((kind, kind.feature?))) else { return };
        let values = if record.is(EntityName::Property) {
            self.property(record, subjects)
        } else {
            Some(self.values(record, kind))
        };
        let Some(values) = values else { return };
        let (first, content) = (self.model.statements.len(), Description::object("", values));
        for &subject in subjects {
            let (instance, words, content) = (record.name(), kind.words, content.clone());
            self.model.statements.push(ProductStatement {
                instance,
                feature,
                words,
                subject,
                content,
                is_required: true,
            });
        }
        let added: Vec<_> = (first..self.model.statements.len()).map(Subject::Statement).collect();
        if depth < NESTING_LIMIT {
            for nested in self.describer.about.get(&record.index).cloned().unwrap_or_default() {
                self.add_statement(nested, &added, depth + 1);
            }
        }
    }

    fn values(&mut self, record: RecordView<'a>, kind: &VocabularyRow) -> Vec<Description> {
        let mut values = self.describer.statement(record, kind, 0);
        match self.shapes.relationships.get(&record.index) {
            Some(Placement::Known(transform)) => {
                // Points 100 mm along the axes make a small turn show as a distance.
                let points = [glam::DVec3::ZERO, glam::DVec3::X, glam::DVec3::Y, glam::DVec3::Z];
                let points = points.map(|point| Description::Point(transform.transform_point3(point * 100.0)));
                values.push(Description::object("placed with its origin and axes at", points.to_vec()));
            }
            Some(Placement::Unreadable(reason)) => values.push(Description::Unreadable(reason.as_str().into())),
            _ => {}
        }
        values
    }

    /// The name, the values and the definition of a property, unless it is a shape, a quantity or a check value.
    fn property(&mut self, record: RecordView<'a>, subjects: &[Subject]) -> Option<Vec<Description>> {
        let name = record.get(EntityName::Property, 0).text();
        let links = self.representations.get(&record.index).cloned().unwrap_or_default();
        let associations = self.associations.get(&record.index).cloned().unwrap_or_default();
        let representations = links.iter().filter_map(|link| link.get(EntityName::PropertyRepresentation, 1).record());
        // Each system computes its own validation properties, so they are not the user's data.
        let is_validation = name.to_lowercase().replace('_', " ").contains("validation property");
        let is_shape = representations.clone().any(|it| it.is(EntityName::ShapeRepresentation));
        if is_validation || is_shape || (links.is_empty() && associations.is_empty() && name.is_empty()) {
            return None;
        }
        let items =
            representations.flat_map(|it| it.get(EntityName::Representation, 1).records().map(move |item| (item, it)));
        let mut items: Vec<_> = items.collect();
        let holders = items.iter().map(|(_, representation)| *representation);
        holders.chain([record]).chain(links.iter().chain(&associations).copied()).for_each(RecordView::mark_read);
        if let [Subject::Usage(usage), ..] = *subjects
            && VOCABULARY.means("quantity-property", name)
        {
            let is_quantity =
                |item: RecordView<'_>| VOCABULARY.means("quantity-item", item.get(EntityName::Item, 0).text());
            if let Some(at) = items.iter().position(|(item, _)| is_quantity(*item)) {
                let (item, representation) = items.remove(at);
                let quantity = self.describer.item(item, representation, 0);
                self.model.usages[usage].quantity.get_or_insert(quantity);
            }
            if items.is_empty() {
                return None;
            }
        }
        // A single value's name only repeats the property's, and systems write it as they like.
        let values = match items[..] {
            [(item, representation)] => {
                vec![Description::object("", vec![Description::Empty, self.describer.item(item, representation, 0)])]
            }
            _ => {
                items.iter().map(|&(item, representation)| self.describer.named_item(item, representation, 0)).collect()
            }
        };
        let general =
            associations.iter().filter_map(|link| link.get(EntityName::GeneralPropertyAssociation, 2).record());
        let general: Vec<_> = general.map(|general| self.general_property(general)).collect();
        // Without a general property, the description is what tells a material's name from its density.
        let description = if general.is_empty() { record.get(EntityName::Property, 1).text() } else { "" };
        Some(vec![
            Description::text(name),
            Description::text(description),
            Description::object(Description::EQUALS, vec![Description::set(values)]),
            Description::object(Description::ASIDE, vec![Description::set(general)]),
        ])
    }

    /// A plain general property only marks a user-defined attribute. An external one says where it is defined.
    fn general_property(&mut self, record: RecordView<'a>) -> Description {
        record.mark_read();
        if record.statement_kind().is_some() || record.is_complex() {
            self.describer.record(record, 1)
        } else {
            Description::object("user-defined", vec![Description::Empty])
        }
    }

    /// A mapping may give a definition's description a meaning, as that of an altered part has.
    fn add_kinds_of_parts(&mut self) {
        let related: rustc_hash::FxHashSet<_> = self
            .model
            .statements
            .iter()
            .filter(|it| it.feature == Feature::Relationship)
            .map(|it| it.subject)
            .collect();
        for &(part, record) in self.structure.parts.iter().filter(|(part, _)| related.contains(&Subject::Part(*part))) {
            let description = record.get(EntityName::Definition, 1).text();
            if record.is(EntityName::Definition) && VOCABULARY.means("kind-of-part", description) {
                self.model.statements.push(ProductStatement {
                    instance: record.name(),
                    feature: Feature::Relationship,
                    words: "kind of part",
                    subject: Subject::Part(part),
                    content: Description::text(description),
                    is_required: true,
                });
            }
        }
    }

    /// An object must be kept on its own only if no statement and no other object holds it.
    fn add_objects(&mut self, objects: &[RecordView<'a>]) {
        let in_statements = std::mem::take(&mut self.describer.described);
        let contents: Vec<_> = objects.iter().map(|&object| self.describer.record(object, 0)).collect();
        let mut referred = rustc_hash::FxHashSet::default();
        objects.iter().for_each(|object| object.for_each_reference(&mut |it| referred.extend([it.index])));
        for (&object, content) in objects.iter().zip(contents) {
            let Some((kind, feature)) = kind_of(object).and_then(|kind| Some((kind, kind.feature?))) else { continue };
            let is_required = !in_statements.contains(&object.index) && !referred.contains(&object.index);
            let (instance, words) = (object.name(), kind.words);
            self.model.statements.push(ProductStatement {
                instance,
                feature,
                words,
                subject: Subject::File,
                content,
                is_required,
            });
        }
    }
}
