//! Builds a [`ProductSurvey`]: the model of one file, and how that file writes its placements, numbers and attributes.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::ShapeIndex;
use super::structure::StructureIndex;
use super::validation_properties::{plain_name, subject_of};
use super::{FileIndex, ProductSource, external, frames, order, read_records};
use crate::express::Schema;
use crate::part21::Document;
use crate::product::records::{EntityName, RecordIndex, RecordView};
use crate::product::{
    MalformedValue, NumberedPart, PartId, ProductModel, ProductSurvey, ReversedPlacement, ShapeOutline, Subject, Usage,
    UsageId,
};

/// What the reasons in the model call the file.
const FILE_NAME: &str = "this file";

impl ProductSurvey {
    /// Reads one file, and none that it refers to. The schema only says which entities are subtypes of the known ones.
    pub fn read(document: &Document, schema: &Schema) -> Self {
        let records = RecordIndex::new(document, Some(schema));
        let mut model = ProductModel { name: FILE_NAME.to_owned(), ..ProductModel::default() };
        let index = read_records(&records, FILE_NAME, &mut model);
        order(&mut model);
        let (shapes, frames) = outline_shapes(&records, &index);
        Self {
            reversed_placements: reversed_placements(&records, &index.shapes, &frames, &model),
            usages_in_occurrences: usages_in_occurrences(&index.structure),
            untied_usages: untied_usages(&records, &index.shapes),
            densities: densities(&records, &index),
            numbered_parts: numbered_parts(&records, &index.structure, &shapes, &model),
            malformed_attributes: malformed_attributes(&records, &index.structure),
            malformed_properties: index.malformed_properties,
            shapes,
            model,
        }
    }

    /// Adds to the model what the files in `folder` say of the parts that they hold.
    pub fn follow_references(&mut self, folder: &Path) {
        let (path, parts) = (folder.join(FILE_NAME), 0..self.model.parts.len());
        let source = ProductSource { name: FILE_NAME, path: Some(&path), schemas: None };
        external::follow_references(&mut self.model, parts, &source);
        order(&mut self.model);
    }
}

/// Each axis placement or operator that a shape lists, by its record, with the part that has that shape.
type FrameOwners = FxHashSet<(u32, PartId)>;

fn outline_shapes(records: &RecordIndex<'_>, index: &FileIndex<'_>) -> (FxHashMap<PartId, ShapeOutline>, FrameOwners) {
    let (mut outlines, mut frames) = (FxHashMap::<PartId, ShapeOutline>::default(), FrameOwners::default());
    let is_frame =
        |item: &RecordView<'_>| item.is_any(&[EntityName::Placement3d, EntityName::Placement2d, EntityName::Operator]);
    for shape in
        records.iter().filter(|record| record.is_any(&[EntityName::Representation, EntityName::ShapeRepresentation]))
    {
        for &part in index.shapes.parts.get(&shape.index).into_iter().flatten() {
            let outline = outlines.entry(part).or_default();
            outline.length_unit = outline.length_unit.or(index.units.of_representation(shape).length);
            for item in shape.get(EntityName::Representation, 1).records() {
                if is_frame(&item) {
                    frames.insert((item.index, part));
                } else {
                    outline.has_geometry = true;
                }
            }
        }
    }
    (outlines, frames)
}

/// The placements that depart from ISO/TS 10303-1345, F.2.2 and F.2.3, by having their two ends exchanged.
fn reversed_placements(
    records: &RecordIndex<'_>,
    shapes: &ShapeIndex,
    frames: &FrameOwners,
    model: &ProductModel,
) -> Vec<ReversedPlacement> {
    let placing =
        records.iter().filter(|it| it.is_any(&[EntityName::RepresentationRelationship, EntityName::MappedItem]));
    let reversed = placing.filter_map(|record| {
        let usage = *shapes.usages.get(&record.index)?;
        let fault = reversal(record, &model.usages[usage], shapes, frames)?;
        Some(ReversedPlacement { usage, instance: record.name(), fault })
    });
    reversed.collect()
}

fn reversal(record: RecordView<'_>, usage: &Usage, shapes: &ShapeIndex, frames: &FrameOwners) -> Option<&'static str> {
    // Exporters share one origin among all shapes, so the frames are exchanged only if they fit better that way.
    let fit = |of_component: RecordView<'_>, of_assembly: RecordView<'_>| {
        u8::from(frames.contains(&(of_component.index, usage.child)))
            + u8::from(frames.contains(&(of_assembly.index, usage.parent)))
    };
    let are_exchanged = |[first, second]: [RecordView<'_>; 2]| fit(second, first) > fit(first, second);
    if record.is(EntityName::MappedItem) {
        let map = record.get(EntityName::MappedItem, 0).record()?;
        let mapped = map.get(EntityName::RepresentationMap, 1).record()?;
        if shapes.is_of(mapped, usage.parent) && !shapes.is_of(mapped, usage.child) {
            return Some("the mapped item maps the assembly's shape, and should map the component's");
        }
        let ends =
            [map.get(EntityName::RepresentationMap, 0).record()?, record.get(EntityName::MappedItem, 1).record()?];
        return are_exchanged(ends)
            .then_some("mapping_origin should lie in the component's shape, and mapping_target in the assembly's");
    }
    // Without a transformation the two shapes have the same coordinates, whichever comes first.
    if !record.is(EntityName::WithTransformation) {
        return None;
    }
    if shapes.are_swapped(frames::representations_of(record).ok()?, usage) {
        return Some("rep_1 should be the component's shape, and rep_2 the assembly's");
    }
    are_exchanged(frames::items_of(record)?)
        .then_some("transform_item_1 should lie in the component's shape, and transform_item_2 in the assembly's")
}

fn usages_in_occurrences(structure: &StructureIndex<'_>) -> FxHashSet<UsageId> {
    let is_occurrence = |assembly: RecordView<'_>| !matches!(structure.subjects(assembly), [Subject::Part(_)]);
    let is_in_one = |usage: RecordView<'_>| usage.get(EntityName::Relationship, 3).record().is_some_and(is_occurrence);
    structure.usages.iter().filter(|(_, record)| is_in_one(*record)).map(|(usage, _)| *usage).collect()
}

/// The model pairs such a transformation with a usage by its two shapes, which receivers do not (F.2.3).
fn untied_usages(records: &RecordIndex<'_>, shapes: &ShapeIndex) -> FxHashSet<UsageId> {
    let ties = records.by_target(EntityName::ContextDependentShape, 0);
    let is_untied = |it: &RecordView<'_>| !ties.contains_key(&it.index) && !it.is(EntityName::ContextDependentShape);
    let untied = records.all(EntityName::WithTransformation).filter(is_untied);
    untied.filter_map(|relationship| shapes.usages.get(&relationship.index).copied()).collect()
}

/// A density is a property of the part, or of the material that the part is made from.
fn densities<'a>(records: &'a RecordIndex<'a>, index: &FileIndex<'a>) -> FxHashMap<PartId, f64> {
    let of_link = |link: RecordView<'a>| {
        let representation = link.get(EntityName::PropertyRepresentation, 1).record()?;
        let property = link.get(EntityName::PropertyRepresentation, 0).record()?;
        let (Some(Subject::Part(part)), None) = subject_of(property, &index.structure) else { return None };
        let mut measures =
            representation.get(EntityName::Representation, 1).records().filter(|it| it.is(EntityName::Measure));
        let density = measures.find(|item| plain_name(*item, EntityName::Item) == "density measure")?;
        Some((part, index.units.measure(density)?.magnitude))
    };
    let mut densities: FxHashMap<_, _> = records.all(EntityName::PropertyRepresentation).filter_map(of_link).collect();
    for made_from in records.with_ending("make_from_usage_option") {
        let end = |position| {
            made_from.get(EntityName::Relationship, position).record().map(|it| index.structure.subjects(it))
        };
        if let (Some([Subject::Part(part)]), Some([Subject::Part(material)])) = (end(3), end(4))
            && let Some(&density) = densities.get(material)
        {
            densities.entry(*part).or_insert(density);
        }
    }
    densities
}

/// A product of another category, such as the function of a part, may share that part's number.
fn numbered_parts(
    records: &RecordIndex<'_>,
    structure: &StructureIndex<'_>,
    shapes: &FxHashMap<PartId, ShapeOutline>,
    model: &ProductModel,
) -> Vec<NumberedPart> {
    let mut is_in_part_category = FxHashMap::<u32, bool>::default();
    for category in records.all(EntityName::Category) {
        let is_part = ["part", "detail", "assembly"].contains(&plain_name(category, EntityName::CategoryName).as_str());
        for product in category.get(EntityName::Category, 0).records() {
            *is_in_part_category.entry(product.index).or_default() |= is_part;
        }
    }
    let assembled: FxHashSet<_> = model.usages.iter().flat_map(|usage| [usage.parent, usage.child]).collect();
    let is_physical = |subject: &Subject| matches!(subject, Subject::Part(part) if assembled.contains(part) || shapes.contains_key(part));
    let is_part = |product: &RecordView<'_>| match structure.subjects(*product) {
        [] => false,
        views => views.iter().any(is_physical) || is_in_part_category.get(&product.index) != Some(&false),
    };
    let owners = id_owners(records);
    let numbered = records.all(EntityName::Product).filter(is_part).map(|product| NumberedPart {
        instance: product.name(),
        number: product.get(EntityName::Product, 0).text().to_owned(),
        name: product.get(EntityName::Product, 1).text().to_owned(),
        owner: owners.get(&product.index).cloned().unwrap_or_default(),
    });
    numbered.collect()
}

/// By product, the id and name of the organization that owns its number.
fn id_owners(records: &RecordIndex<'_>) -> FxHashMap<u32, String> {
    let mut owners = FxHashMap::default();
    for assignment in records.with_ending("organization_assignment") {
        let (Some(assigned), Some(role)) = (assignment.at(0).record(), assignment.at(1).record()) else { continue };
        if role.at(0).text() == "id owner" {
            // A person_and_organization has the organization second, where an organization has its name.
            let organization = assigned.at(1).record().unwrap_or(assigned);
            let owner = format!("{}\n{}", organization.at(0).text(), organization.at(1).text());
            owners.extend(assignment.at(2).records().map(|product| (product.index, owner.clone())));
        }
    }
    owners
}

fn malformed_attributes<'a>(records: &'a RecordIndex<'a>, structure: &StructureIndex<'a>) -> Vec<MalformedValue> {
    let links = records.by_target(EntityName::PropertyRepresentation, 0);
    // A group of attributes has members in place of a value.
    let groups = records.with_ending("property_definition_relationship").filter_map(|link| link.at(2).record());
    let groups: FxHashSet<_> = groups.map(|group| group.index).collect();
    let has_value = |property: RecordView<'a>| {
        let links = links.get(&property.index).into_iter().flatten();
        let mut representations = links.map(|link| link.get(EntityName::PropertyRepresentation, 1).record());
        representations.any(|it| it.is_none_or(|it| it.get(EntityName::Representation, 1).members().next().is_some()))
    };
    let malformed = records.all(EntityName::GeneralPropertyAssociation).filter_map(|association| {
        let general = association.get(EntityName::GeneralPropertyAssociation, 2).record()?;
        let property = association.get(EntityName::GeneralPropertyAssociation, 3).record()?;
        // A subtype of either is a property of a library or of a material, and has rules of its own.
        if general.entity_name() != "general_property" || !property.is_exactly(EntityName::Property) {
            return None;
        }
        let (name, general_name) = (property.get(EntityName::Property, 0).text(), general.at(1).text());
        let (subject, aspect) = subject_of(property, structure);
        let fault = if name != general_name {
            format!("is joined to a general_property of another name, '{general_name}'")
        } else if name.is_empty() && aspect.is_none() {
            // On a shape aspect, this form with no name is the text of a note.
            "has no name".to_owned()
        } else if !has_value(property) && !groups.contains(&property.index) {
            "has no value".to_owned()
        } else {
            return None;
        };
        let title = format!("the user-defined attribute '{name}'");
        Some(MalformedValue { instance: property.name(), subject, title, fault })
    });
    malformed.collect()
}
