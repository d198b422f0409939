//! Finds the representations of each part, and from them its solids and the placements of its components.

use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::{self, ReadResult};
use super::solids::read_solids;
use super::structure::StructureIndex;
use super::units::UnitReader;
use crate::product::records::{EntityName, RecordIndex, RecordView};
use crate::product::{Feature, PartId, Placement, ProductModel, SolidId, Subject, Transform, Usage, UsageId};

/// The most representations that may be mapped or transformed into the parts of one file, besides their components.
const INSTANCE_LIMIT: usize = 1_000_000;
/// The most levels of such representations.
const NESTING_LIMIT: usize = 64;

/// Which records stand for which shapes, for the colours and the statements that refer to them.
#[derive(Default)]
pub(super) struct ShapeIndex {
    /// By the record of a solid, a surface model or a shell.
    pub solids: FxHashMap<u32, Vec<SolidId>>,
    /// By the record of a face, its solid and its position there.
    pub faces: FxHashMap<u32, Vec<(SolidId, usize)>>,
    /// By a representation, or by an item of a part that has no solid.
    pub parts: FxHashMap<u32, Vec<PartId>>,
    /// By a record that places it or that is its own shape.
    pub usages: FxHashMap<u32, UsageId>,
    /// The placements of relationships that are no usages, by their record.
    pub relationships: FxHashMap<u32, Placement>,
}

impl ShapeIndex {
    pub fn is_of(&self, shape: RecordView<'_>, part: PartId) -> bool {
        self.parts.get(&shape.index).is_some_and(|parts| parts.contains(&part))
    }

    /// Whether a relationship leads from the shape of a usage's assembly to that of its component.
    pub fn are_swapped(&self, [first, second]: [RecordView<'_>; 2], usage: &Usage) -> bool {
        (self.is_of(first, usage.parent) || self.is_of(second, usage.child))
            && !self.is_of(first, usage.child)
            && !self.is_of(second, usage.parent)
    }
}

struct ShapeReader<'a, 'r> {
    file: &'r str,
    units: &'r UnitReader,
    model: &'r mut ProductModel,
    index: ShapeIndex,
    /// By representation, those that a relationship without a transformation ties to it.
    tied: FxHashMap<u32, Vec<RecordView<'a>>>,
    /// By representation, the relationships with a transformation that put another into it and belong to no usage.
    placing: FxHashMap<u32, Vec<RecordView<'a>>>,
    /// By part, its representations with those tied to them.
    shapes: FxHashMap<PartId, Vec<RecordView<'a>>>,
    /// The representations that are directly the shape of some part.
    owned: FxHashSet<u32>,
    /// By representation, its items. Filled only where a file has swapped the ends of a relationship.
    items: FxHashMap<u32, FxHashSet<u32>>,
    instances: usize,
}

/// A representation that a mapped item or a relationship puts into the shape of a part.
struct PlacedShape<'a> {
    by: RecordView<'a>,
    representation: RecordView<'a>,
    transform: ReadResult<Transform>,
}

pub(super) fn read_shapes<'a>(
    records: &'a RecordIndex<'a>,
    file: &str,
    structure: &StructureIndex<'a>,
    units: &UnitReader,
    model: &mut ProductModel,
) -> ShapeIndex {
    let (index, tied, placing, shapes, owned, items) = Default::default();
    let mut reader = ShapeReader { file, units, model, index, tied, placing, shapes, owned, items, instances: 0 };
    let usage_shapes = reader.find_shapes(records, structure);
    reader.find_ties(records);
    structure.parts.iter().for_each(|&(part, _)| reader.add_tied_shapes(part));
    let used = reader.place_by_relationships(records, structure);
    reader.find_free_relationships(records, &used);
    usage_shapes.into_iter().for_each(|(usage, shape)| reader.place_by_own_shape(usage, shape));
    structure.parts.iter().for_each(|&(part, _)| reader.read_content(part));
    reader.note_records(records);
    reader.index
}

impl<'a> ShapeReader<'a, '_> {
    /// Notes the direct shapes of the parts, and returns those of usages.
    fn find_shapes(
        &mut self,
        records: &'a RecordIndex<'a>,
        structure: &StructureIndex<'a>,
    ) -> Vec<(UsageId, RecordView<'a>)> {
        let mut usage_shapes = Vec::new();
        for link in records.all(EntityName::PropertyRepresentation) {
            let Some(defined) = link.get(EntityName::PropertyRepresentation, 0).record() else {
                if link.is(EntityName::ShapeDefinition) {
                    self.note_incomplete(&format!("the shape {} belongs to an instance that is missing", link.place()));
                }
                continue;
            };
            let representation = frames::required(&link.get(EntityName::PropertyRepresentation, 1), link);
            let is_shape = representation.as_ref().is_ok_and(|it| it.is(EntityName::ShapeRepresentation));
            if !link.is(EntityName::ShapeDefinition) && !is_shape {
                continue;
            }
            for subject in structure.subjects(structure.owner_of(defined)) {
                link.mark_read();
                match (*subject, &representation) {
                    (Subject::Part(part), Ok(representation)) => {
                        self.shapes.entry(part).or_default().push(*representation);
                        self.owned.insert(representation.index);
                    }
                    (Subject::Part(part), Err(reason)) => self.add_unreadable_solid(part, link, reason),
                    (Subject::Usage(usage), Ok(representation)) => usage_shapes.push((usage, *representation)),
                    _ => {}
                }
            }
        }
        usage_shapes
    }

    fn find_ties(&mut self, records: &'a RecordIndex<'a>) {
        for link in
            records.all(EntityName::RepresentationRelationship).filter(|link| !link.is(EntityName::WithTransformation))
        {
            if !link.is(EntityName::ShapeRelationship) && !link.is_exactly(EntityName::RepresentationRelationship) {
                continue;
            }
            match frames::representations_of(link) {
                Ok([first, second]) => {
                    link.mark_read();
                    self.tied.entry(first.index).or_default().push(second);
                    self.tied.entry(second.index).or_default().push(first);
                }
                Err(reason) => self.note_incomplete(&reason),
            }
        }
    }

    fn add_tied_shapes(&mut self, part: PartId) {
        let direct = self.shapes.remove(&part).unwrap_or_default();
        let shapes = self.with_tied(&direct);
        for shape in &shapes {
            self.index.parts.entry(shape.index).or_default().push(part);
            self.model.uncertainty = self.model.uncertainty.max(self.units.of_representation(*shape).uncertainty);
        }
        self.shapes.insert(part, shapes);
    }

    /// The representations with all that are tied to them, short of the shapes of other parts.
    fn with_tied(&self, direct: &[RecordView<'a>]) -> Vec<RecordView<'a>> {
        let mut seen = FxHashSet::default();
        let mut shapes: Vec<_> = direct.iter().copied().filter(|shape| seen.insert(shape.index)).collect();
        let mut next = 0;
        while let Some(shape) = shapes.get(next) {
            let tied = self.tied.get(&shape.index).into_iter().flatten();
            shapes.extend(tied.filter(|other| !self.owned.contains(&other.index) && seen.insert(other.index)));
            next += 1;
        }
        shapes
    }

    /// Places the usages that a `context_dependent_shape_representation` ties to a relationship, and returns those.
    fn place_by_relationships(
        &mut self,
        records: &'a RecordIndex<'a>,
        structure: &StructureIndex<'a>,
    ) -> FxHashSet<u32> {
        let mut used = FxHashSet::default();
        for link in records.all(EntityName::ContextDependentShape) {
            let Some(shape) = link.get(EntityName::ContextDependentShape, 1).record() else {
                let reason = || format!("{}: the placement {} belongs to a missing instance", self.file, link.place());
                self.model.unreadable.entry(Feature::Placement).or_insert_with(reason);
                continue;
            };
            // A component location of AP210 is its own relationship.
            let named = link.get(EntityName::ContextDependentShape, 0);
            let relationship = if named.is_unset() { Ok(link) } else { frames::required(&named, link) };
            let owner = structure.owner_of(shape);
            link.mark_read();
            used.extend(relationship.as_ref().map(|relationship| relationship.index));
            if let [Subject::Usage(usage)] = *structure.subjects(owner) {
                self.index.usages.extend(relationship.as_ref().map(|relationship| (relationship.index, usage)));
                self.index.usages.insert(link.index, usage);
                let transform = relationship.and_then(|relationship| self.transform_of_usage(usage, relationship));
                self.place(usage, transform);
            } else {
                let transform = relationship
                    .and_then(|it| frames::of_relationship(it, frames::representations_of(it)?, self.units));
                self.index.relationships.insert(owner.index, self.placement(transform));
            }
        }
        used
    }

    /// Some exporters swap `rep_1` and `rep_2`, with or without the items. The usage says which is the component.
    fn transform_of_usage(&mut self, usage: UsageId, relationship: RecordView<'a>) -> ReadResult<Transform> {
        let [first, second] = frames::representations_of(relationship)?;
        if !self.index.are_swapped([first, second], &self.model.usages[usage]) {
            return frames::of_relationship(relationship, [first, second], self.units);
        }
        let items_stayed = frames::items_of(relationship).is_some_and(|[first_item, second_item]| {
            let as_swapped = u8::from(self.holds(first, first_item)) + u8::from(self.holds(second, second_item));
            u8::from(self.holds(second, first_item)) + u8::from(self.holds(first, second_item)) > as_swapped
        });
        if items_stayed {
            frames::of_relationship(relationship, [second, first], self.units)
        } else {
            frames::of_relationship(relationship, [first, second], self.units).map(|transform| transform.inverse())
        }
    }

    fn holds(&mut self, representation: RecordView<'a>, item: RecordView<'_>) -> bool {
        let list = || representation.get(EntityName::Representation, 1).records().map(|item| item.index).collect();
        self.items.entry(representation.index).or_insert_with(list).contains(&item.index)
    }

    fn find_free_relationships(&mut self, records: &'a RecordIndex<'a>, used: &FxHashSet<u32>) {
        for link in records.all(EntityName::WithTransformation).filter(|link| !used.contains(&link.index)) {
            if let Ok([_, holder]) = frames::representations_of(link) {
                self.placing.entry(holder.index).or_default().push(link);
            }
        }
    }

    /// Places a usage by the mapped item in its own shape (ISO/TS 10303-1345, F.2.2).
    fn place_by_own_shape(&mut self, usage: UsageId, shape: RecordView<'a>) {
        // Some exporters give the assembly's whole shape as that of each usage, which says nothing of this one.
        if self.owned.contains(&shape.index) {
            return;
        }
        shape.mark_read();
        self.index.usages.insert(shape.index, usage);
        let mut items =
            shape.get(EntityName::Representation, 1).records().filter(|item| item.is(EntityName::MappedItem));
        if let Some(item) = items.next() {
            self.index.usages.insert(item.index, usage);
            let assembly = self.shapes.get(&self.model.usages[usage].parent).and_then(|shapes| shapes.first());
            let has_unit = self.units.of_representation(shape).length.is_some();
            let holder = if has_unit { shape } else { assembly.copied().unwrap_or(shape) };
            self.place(usage, frames::of_mapped_item(item, holder, self.units));
        }
    }

    /// Of several placements of one usage, a rule that does not depend on the order of the file keeps one.
    fn place(&mut self, usage: UsageId, transform: ReadResult<Transform>) {
        let placement = self.placement(transform);
        let is_first = match (&self.model.usages[usage].placement, &placement) {
            (Placement::Known(old), Placement::Known(new)) => new.to_cols_array() < old.to_cols_array(),
            (Placement::Known(_), _) => false,
            _ => true,
        };
        if is_first {
            self.model.usages[usage].placement = placement;
        }
    }

    fn placement(&self, transform: ReadResult<Transform>) -> Placement {
        transform.map_or_else(|reason| Placement::Unreadable(format!("{}: {reason}", self.file)), Placement::Known)
    }

    fn read_content(&mut self, part: PartId) {
        let shapes = self.shapes.get(&part).cloned().unwrap_or_default();
        let placed = self.add_solids(part, &shapes, &Placement::Known(Transform::IDENTITY));
        let mut pending: Vec<_> = self.place_components(part, placed).into_iter().map(|it| (it, None, 0)).collect();
        while let Some((shape, outer, depth)) = pending.pop() {
            self.instances += 1;
            if depth > NESTING_LIMIT || self.instances > INSTANCE_LIMIT {
                let reason = format!(
                    "{} maps shapes in a cycle, more than {NESTING_LIMIT} deep or more than {INSTANCE_LIMIT} times",
                    shape.by.place()
                );
                self.model.parts[part].solids.clear();
                return self.add_unreadable_solid(part, shape.by, &reason);
            }
            let inner = self.placement(shape.transform);
            let placement = outer.map_or(inner.clone(), |outer: Placement| outer.then(&inner));
            let first_solid = self.model.parts[part].solids.len();
            let nested = self.add_solids(part, &self.with_tied(&[shape.representation]), &placement);
            let solids = self.model.parts[part].solids[first_solid..].iter().map(|(solid, _)| *solid);
            self.index.solids.entry(shape.by.index).or_default().extend(solids);
            pending.extend(nested.into_iter().map(|it| (it, Some(placement.clone()), depth + 1)));
        }
        if self.model.parts[part].is_empty() {
            for item in shapes.iter().flat_map(|shape| shape.get(EntityName::Representation, 1).records()) {
                self.index.parts.entry(item.index).or_default().push(part);
            }
        }
    }

    /// Adds the solids that the shapes hold themselves, and returns the shapes that they place.
    fn add_solids(&mut self, part: PartId, shapes: &[RecordView<'a>], placement: &Placement) -> Vec<PlacedShape<'a>> {
        let (mut seen, mut placed) = (FxHashSet::default(), Vec::new());
        for &shape in shapes {
            shape.mark_read();
            for member in shape.get(EntityName::Representation, 1).members() {
                match frames::required(&member, shape) {
                    Err(reason) => self.add_unreadable_solid(part, shape, &reason),
                    Ok(item) if item.is(EntityName::Placement3d) || self.index.usages.contains_key(&item.index) => {}
                    Ok(item) if !seen.insert(item.index) => {}
                    Ok(item) if item.is(EntityName::MappedItem) => {
                        let map = item.get(EntityName::MappedItem, 0).record();
                        let transform = frames::of_mapped_item(item, shape, self.units);
                        match (map.and_then(|map| map.get(EntityName::RepresentationMap, 1).record()), transform) {
                            (Some(representation), transform) => {
                                placed.push(PlacedShape { by: item, representation, transform })
                            }
                            (None, transform) => {
                                self.add_unreadable_solid(part, item, &transform.err().unwrap_or_default())
                            }
                        }
                    }
                    Ok(item) => {
                        let units = self.units.of_representation(shape);
                        let solids = read_solids(item, units, self.file, &mut self.index, self.model);
                        self.model.parts[part]
                            .solids
                            .extend(solids.into_iter().map(|solid| (solid, placement.clone())));
                    }
                }
            }
            for &link in self.placing.get(&shape.index).into_iter().flatten() {
                if let Ok(ends) = frames::representations_of(link) {
                    let transform = frames::of_relationship(link, ends, self.units);
                    placed.push(PlacedShape { by: link, representation: ends[0], transform });
                }
            }
        }
        placed
    }

    /// Gives the placed shapes of components to the usages that have no placement yet, and returns the other shapes.
    fn place_components(&mut self, part: PartId, placed: Vec<PlacedShape<'a>>) -> Vec<PlacedShape<'a>> {
        if placed.is_empty() {
            return placed;
        }
        let mut components: FxHashMap<PartId, (Vec<UsageId>, Vec<PlacedShape<'a>>)> = FxHashMap::default();
        for &usage in &self.model.parts[part].usages {
            let (unplaced, _) = components.entry(self.model.usages[usage].child).or_default();
            if matches!(self.model.usages[usage].placement, Placement::Absent) {
                unplaced.push(usage);
            }
        }
        let mut others = Vec::new();
        for shape in placed {
            let owners = self.index.parts.get(&shape.representation.index).map_or(&[][..], Vec::as_slice);
            match owners.iter().find(|owner| components.contains_key(owner)) {
                Some(owner) => components.entry(*owner).or_default().1.push(shape),
                // A relationship with another part's shape and no usage says where that part lies, not what this holds.
                None if !owners.is_empty() && !shape.by.is(EntityName::MappedItem) => {}
                None => others.push(shape),
            }
        }
        components.into_values().for_each(|(usages, shapes)| self.share_placements(usages, shapes));
        others
    }

    /// Nothing ties these shapes to these usages of one part, so they are paired by name, and else in a fixed order.
    fn share_placements(&mut self, mut usages: Vec<UsageId>, mut shapes: Vec<PlacedShape<'a>>) {
        let name_of = |shape: &PlacedShape<'a>| shape.by.get(EntityName::Item, 0).text();
        let columns = |shape: &PlacedShape<'_>| shape.transform.as_ref().ok().map(Transform::to_cols_array);
        shapes.sort_by(|left, right| {
            let by_place = columns(left).partial_cmp(&columns(right)).unwrap_or(std::cmp::Ordering::Equal);
            name_of(left).cmp(name_of(right)).then(by_place)
        });
        usages
            .sort_by_key(|&usage| (self.model.usages[usage].name.clone(), self.model.usages[usage].designator.clone()));
        let is_in_doubt = usages.len() > 1;
        for (usage, shape) in usages.into_iter().zip(shapes) {
            let is_named = !name_of(&shape).is_empty() && name_of(&shape) == self.model.usages[usage].name;
            self.model.usages[usage].is_placement_shared = is_in_doubt && !is_named;
            self.index.usages.insert(shape.by.index, usage);
            self.place(usage, shape.transform);
        }
    }

    /// Shrinking needs to know which records go with a part or a usage.
    fn note_records(&mut self, records: &'a RecordIndex<'a>) {
        for (&part, shapes) in &self.shapes {
            self.model.parts[part].representations = shapes.iter().map(|shape| shape.name()).collect();
        }
        for record in records.iter() {
            if let Some(&usage) = self.index.usages.get(&record.index) {
                self.model.usages[usage].placed_by.push(record.name());
            }
        }
    }

    /// Stands for whatever the part's shape holds that cannot be read, so that it is neither lost nor passed.
    fn add_unreadable_solid(&mut self, part: PartId, record: RecordView<'_>, reason: &str) {
        let form = crate::product::SolidForm::Unreadable(format!("{}: {reason}", self.file));
        self.model.parts[part].solids.push((self.model.solids.len(), Placement::Known(Transform::IDENTITY)));
        self.model.solids.push(crate::product::Solid::new(record.name(), form));
    }

    fn note_incomplete(&mut self, reason: &str) {
        self.model.incomplete.entry(Feature::Shape).or_insert_with(|| format!("{}: {reason}", self.file));
    }
}
