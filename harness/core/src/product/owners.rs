//! Finds the part that each finding concerns.
//!
//! A breadth-first search starts from all products at once, and gives each record to the nearest. It looks at each
//! record a fixed number of times, and its result depends neither on the order of the records nor on their names.

use super::records::{EntityName, RecordIndex, RecordView};
use crate::express::Schema;
use crate::part21::Document;
use crate::text::shortened;
use crate::validate::{Finding, Validation};

/// How many characters of a part's name are kept.
const NAME_LIMIT: usize = 100;
/// How many times the search goes on from records that only mention something of a part.
const MENTION_ROUNDS: usize = 2;

/// The attributes that refer to what their record belongs to. Every other reference leads away from the owner.
const OWNER_ATTRIBUTES: [(EntityName, usize); 10] = [
    (EntityName::Version, 2),
    (EntityName::Definition, 2),
    (EntityName::Relationship, 3),
    (EntityName::Property, 2),
    (EntityName::ShapeAspect, 2),
    (EntityName::PropertyRepresentation, 0),
    (EntityName::ContextDependentShape, 1),
    (EntityName::RepresentationRelationship, 2),
    (EntityName::RepresentationRelationship, 3),
    (EntityName::StyledItem, 1),
];

/// A record that refers to one of these, as an approval or a tolerance does, is about the same part. One that only
/// refers to a unit or a context is not.
const SUBJECTS: [EntityName; 11] = [
    EntityName::Product,
    EntityName::IfcProduct,
    EntityName::Version,
    EntityName::Definition,
    EntityName::Relationship,
    EntityName::Property,
    EntityName::ShapeAspect,
    EntityName::Representation,
    EntityName::ShapeRepresentation,
    EntityName::StyledItem,
    EntityName::Face,
];

/// Sets the `part` of each finding and warning, and names it at the start of the message.
pub(crate) fn name_parts(validation: &mut Validation, document: &Document, schema: &Schema) {
    let all = validation.findings.iter_mut().chain(&mut validation.warnings);
    let findings: Vec<&mut Finding> = all.filter(|finding| finding.instance.is_some()).collect();
    if findings.is_empty() {
        return;
    }
    let records = RecordIndex::new(document, Some(schema));
    let record_of = |finding: &Finding| records.named(finding.instance?);
    let wanted = findings.iter().filter_map(|finding| record_of(finding)).collect();
    let (names, owners) = find_owners(&records, wanted);
    for finding in findings {
        let Some(owner) = record_of(finding).and_then(|record| owners[record.index as usize]) else { continue };
        let name = names[owner.part as usize];
        if !name.is_empty() {
            finding.set_part(&shortened(name, NAME_LIMIT), owner.is_shared);
        }
    }
}

#[derive(Clone, Copy)]
struct Owner {
    /// The position of the part's name among the sorted names. Of several parts, it is the first.
    part: u32,
    is_shared: bool,
    /// Whether the search has passed the record's distance, so that no other part can still be as near.
    is_final: bool,
}

/// The sorted names of the parts, and the owner of each record that the search had to reach.
fn find_owners<'a>(records: &'a RecordIndex<'a>, wanted: Vec<RecordView<'a>>) -> (Vec<&'a str>, Vec<Option<Owner>>) {
    let parts: Vec<_> = records.iter().filter_map(|record| Some((record, part_name(record)?))).collect();
    let mut names: Vec<_> = parts.iter().map(|(_, name)| *name).collect();
    names.sort_unstable();
    names.dedup();
    let mut search = OwnerSearch { owners: vec![None; records.document.len()], reached: Vec::new(), wanted };
    for (record, name) in &parts {
        let part = names.partition_point(|other| other < name) as u32;
        search.reach(*record, Owner { part, is_shared: false, is_final: false });
    }
    let dependents = dependents_by_owner(records);
    search.spread(&dependents);
    for _ in 0..MENTION_ROUNDS {
        if !parts.is_empty() && !search.wanted.is_empty() {
            records.iter().for_each(|record| search.reach_by_mention(record));
            search.spread(&dependents);
        }
    }
    (names, search.owners)
}

/// The name of a product or else its number, if the record is one.
fn part_name<'a>(record: RecordView<'a>) -> Option<&'a str> {
    if record.is(EntityName::Product) {
        let texts = [1, 0].map(|position| record.get(EntityName::Product, position).text());
        Some(texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default())
    } else if record.is(EntityName::IfcProduct) {
        Some(record.at(2).text())
    } else {
        None
    }
}

/// Each record that has one of the [`OWNER_ATTRIBUTES`], after the position of its owner, and sorted by that.
fn dependents_by_owner<'a>(records: &'a RecordIndex<'a>) -> Vec<(u32, RecordView<'a>)> {
    let mut dependents = Vec::new();
    // A relationship that places a component belongs to the assembly, which reaches it through the usage.
    for record in records.iter().filter(|record| !record.is(EntityName::WithTransformation)) {
        for &(entity, position) in OWNER_ATTRIBUTES.iter().filter(|(entity, _)| record.is(*entity)) {
            dependents.extend(record.get(entity, position).record().map(|owner| (owner.index, record)));
        }
    }
    dependents.sort_unstable_by_key(|(owner, _)| *owner);
    dependents
}

struct OwnerSearch<'a> {
    owners: Vec<Option<Owner>>,
    /// The records at the distance that the search has come to.
    reached: Vec<RecordView<'a>>,
    /// The records with findings that may still lack an owner.
    wanted: Vec<RecordView<'a>>,
}

impl<'a> OwnerSearch<'a> {
    /// Goes on until every wanted record has an owner, or nothing more can be reached.
    fn spread(&mut self, dependents: &[(u32, RecordView<'a>)]) {
        while !self.reached.is_empty() {
            let layer = std::mem::take(&mut self.reached);
            for record in &layer {
                self.owners[record.index as usize].iter_mut().for_each(|owner| owner.is_final = true);
            }
            while self.wanted.pop_if(|record| self.owners[record.index as usize].is_some()).is_some() {}
            if self.wanted.is_empty() {
                return;
            }
            for record in layer {
                let Some(owner) = self.owners[record.index as usize] else { continue };
                record.for_each_mention(&mut |target| self.reach(target, owner));
                let later = &dependents[dependents.partition_point(|(at, _)| *at < record.index)..];
                later.iter().take_while(|(at, _)| *at == record.index).for_each(|(_, it)| self.reach(*it, owner));
            }
        }
    }

    fn reach_by_mention(&mut self, record: RecordView<'a>) {
        if self.owners[record.index as usize].is_none() {
            record.for_each_mention(&mut |target| {
                if let Some(owner) = self.owners[target.index as usize]
                    && owner.is_final
                    && SUBJECTS.iter().any(|&entity| target.is(entity))
                {
                    self.reach(record, owner);
                }
            });
        }
    }

    fn reach(&mut self, record: RecordView<'a>, from: Owner) {
        match &mut self.owners[record.index as usize] {
            Some(Owner { is_final: true, .. }) => {}
            Some(owner) => {
                owner.is_shared |= from.is_shared || from.part != owner.part;
                owner.part = owner.part.min(from.part);
            }
            unowned => {
                *unowned = Some(Owner { is_final: false, ..from });
                self.reached.push(record);
            }
        }
    }
}
