//! Builds a [`ProductModel`] from an exchange file and the files that it refers to.

mod colours;
mod damage;
mod external;
mod frames;
mod shapes;
mod solids;
mod statements;
mod structure;
mod survey;
mod units;
mod validation_properties;
mod values;

use std::ops::Range;
use std::path::Path;

pub(crate) use external::find_external_file;

use super::records::RecordIndex;
use super::{Feature, MalformedValue, PartId, ProductModel, UsageKind};
use crate::express::SchemaCatalogue;
use crate::part21::Document;

/// A file to read a product from.
pub struct ProductSource<'a> {
    /// What messages call it.
    pub name: &'a str,
    /// Where it lies. Without a path, no external reference is followed.
    pub path: Option<&'a Path>,
    /// If the file's schema is among these, it says which entities are subtypes of the known ones.
    pub schemas: Option<&'a SchemaCatalogue>,
}

/// Reads the product. What cannot be read is noted in the model, and is never an error.
pub fn read(document: &Document, source: &ProductSource<'_>) -> ProductModel {
    let mut model = ProductModel { name: source.name.to_owned(), ..ProductModel::default() };
    let parts = read_file(document, source.name, source.schemas, &mut model);
    external::follow_references(&mut model, parts, source);
    order(&mut model);
    model
}

/// Adds the content of one file to the model, and returns its parts.
fn read_file(
    document: &Document,
    name: &str,
    schemas: Option<&SchemaCatalogue>,
    model: &mut ProductModel,
) -> Range<PartId> {
    let schema = schemas.and_then(|schemas| {
        let of_entry =
            |entry: &String| schemas.identify(entry).map(|name| (schemas.with_edition_for(entry, name), name));
        let sole = schemas.sole().map(|name| (schemas, name));
        let (schemas, name) = sole.or_else(|| document.schema_names().iter().find_map(of_entry))?;
        schemas.get(&name).ok()
    });
    let records = RecordIndex::new(document, schema.as_deref());
    let first_part = model.parts.len();
    read_records(&records, name, model);
    records.count_unread(&mut model.unread_entities);
    first_part..model.parts.len()
}

/// What reading one file leaves besides the model.
struct FileIndex<'a> {
    structure: structure::StructureIndex<'a>,
    shapes: shapes::ShapeIndex,
    units: units::UnitReader,
    malformed_properties: Vec<MalformedValue>,
}

fn read_records<'a>(records: &'a RecordIndex<'a>, name: &str, model: &mut ProductModel) -> FileIndex<'a> {
    let units = units::UnitReader::default();
    damage::note_damage(records, name, model);
    let structure = structure::read_structure(records, name, model);
    let shapes = shapes::read_shapes(records, name, &structure, &units, model);
    colours::read_colours(records, &structure, &shapes, model);
    external::read_references(records, &structure, model);
    statements::read_statements(records, &structure, &shapes, &units, model);
    let malformed_properties = validation_properties::read_validation_properties(records, &structure, &units, model);
    FileIndex { structure, shapes, units, malformed_properties }
}

/// Sets the roots and the order of the parts. A cycle makes every feature unreadable.
fn order(model: &mut ProductModel) {
    match order_parts(model) {
        Ok((roots, bottom_up)) => (model.roots, model.bottom_up) = (roots, bottom_up),
        Err(cycle) => {
            let reason = format!("{}: the assembly has a cycle: {cycle}", model.name);
            model.bottom_up = (0..model.parts.len()).filter(|&part| model.parts[part].same_as.is_none()).collect();
            model.unreadable.extend(Feature::ALL.iter().map(|&feature| (feature, reason.clone())));
        }
    }
}

/// The roots, and all parts from the leaves up. A cycle is an error that names its parts.
fn order_parts(model: &ProductModel) -> Result<(Vec<PartId>, Vec<PartId>), String> {
    let mut parents: Vec<Vec<PartId>> = vec![Vec::new(); model.parts.len()];
    let mut unordered_children = vec![0; model.parts.len()];
    for usage in model.usages.iter().filter(|usage| usage.kind != UsageKind::Higher) {
        parents[usage.child].push(usage.parent);
        unordered_children[usage.parent] += 1;
    }
    let parts = (0..model.parts.len()).filter(|&part| model.parts[part].same_as.is_none());
    let mut bottom_up: Vec<_> = parts.clone().filter(|&part| unordered_children[part] == 0).collect();
    let mut next = 0;
    while let Some(&child) = bottom_up.get(next) {
        for &parent in &parents[child] {
            unordered_children[parent] -= 1;
            if unordered_children[parent] == 0 {
                bottom_up.push(parent);
            }
        }
        next += 1;
    }
    match parts.clone().find(|&part| unordered_children[part] > 0) {
        Some(start) => Err(describe_cycle(model, start, &unordered_children)),
        None => Ok((parts.filter(|&part| parents[part].is_empty()).collect(), bottom_up)),
    }
}

/// Walks down from a part that lies in or above a cycle until a part comes again.
fn describe_cycle(model: &ProductModel, start: PartId, unordered_children: &[usize]) -> String {
    const NAMED_PARTS: usize = 10;
    let (mut walk, mut position_in_walk) = (Vec::new(), vec![None; model.parts.len()]);
    let mut part = start;
    while position_in_walk[part].is_none() {
        position_in_walk[part] = Some(walk.len());
        walk.push(part);
        let mut children = model.parts[part].usages.iter().map(|&usage| model.usages[usage].child);
        part = children.find(|&child| unordered_children[child] > 0).unwrap_or(part);
    }
    let cycle = &walk[position_in_walk[part].unwrap_or(0)..];
    let title = |part: &PartId| format!("'{}' (#{})", model.parts[*part].title(), model.parts[*part].instance);
    let mut titles: Vec<_> = cycle.iter().take(NAMED_PARTS).map(title).collect();
    if cycle.len() > NAMED_PARTS {
        titles.push("…".to_owned());
    }
    format!("{} uses {}", titles.join(" uses "), title(&part))
}
