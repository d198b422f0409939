//! Reads back what was written, and compares it with the ARM population that it was written for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Writing;
use crate::express::{AggregateKind, Domain, Slot};
use crate::mapping::Mapping;
use crate::mapping::read::{Gap, Reading};
use crate::mapping::values::{self, member_type, members, same};
use crate::mapping::walk::{Links, Walker};
use crate::population::{InstanceId, Population, Value};

/// How the objects read back differ from those written, by ARM object.
#[derive(Default)]
pub(in crate::mapping) struct Differences {
    /// Something is lost or changed, so this is no MIM form of the population.
    pub losses: Vec<(InstanceId, Gap)>,
    /// The MIM says more than the ARM did, or cannot tell two things apart that mean the same.
    pub additions: Vec<(InstanceId, Gap)>,
}

struct Comparison<'a> {
    mapping: &'a Mapping,
    written: &'a Population,
    read: &'a Population,
    /// For each object written, those that it was read back as.
    images: Vec<Vec<InstanceId>>,
    differences: Differences,
}

pub(in crate::mapping) fn compare(
    mapping: &Mapping,
    arm: &Population,
    writing: &Writing,
    links: &dyn Links,
    reading: &Reading,
) -> Differences {
    let read = &reading.population;
    let mut found_at: FxHashMap<InstanceId, Vec<InstanceId>> = FxHashMap::default();
    for (object, sources) in read.ids().zip(&reading.sources) {
        found_at.entry(sources[0]).or_default().push(object);
    }
    let images_of = |object: InstanceId| {
        let is_kin = |other: &InstanceId| arm.layout(object).entities().any(|entity| read.is_a(*other, entity));
        writing.anchors[object.index()]
            .iter()
            .filter_map(|anchor| found_at.get(anchor))
            .flatten()
            .copied()
            .filter(is_kin)
            .collect()
    };
    let images = arm.ids().map(images_of).collect();
    let mut comparison = Comparison { mapping, written: arm, read, images, differences: Differences::default() };
    let mut walker = Walker::new(&writing.population, links);
    let objects = || arm.ids().filter(|object| !writing.anchors[object.index()].is_empty());
    for object in objects() {
        let anchor = writing.anchors[object.index()][0];
        if found_at.contains_key(&anchor) || !reading.coverage.has_instance(anchor) {
            comparison.compare_entities(object, anchor, &mut walker);
        } else {
            let message = "its MIM form reads back as a value of another object, not as an object".to_owned();
            comparison.differences.additions.push((object, Gap { attribute: None, message }));
        }
    }
    // A value that refers to a lost object would only repeat that.
    if comparison.differences.losses.is_empty() {
        objects().for_each(|object| comparison.compare_values(object));
    }
    let is_image: FxHashSet<_> = comparison.images.iter().filter_map(|images| images.first()).collect();
    for extra in read.ids().filter(|object| !is_image.contains(object)) {
        let message = format!("its MIM form also reads as a further {}", read.schema.layout_name(read[extra].layout));
        let origin = writing.origins[reading.sources[extra.index()][0].index()];
        comparison.differences.additions.extend(origin.map(|object| (object, Gap { attribute: None, message })));
    }
    comparison.differences
}

impl Comparison<'_> {
    fn compare_entities(&mut self, object: InstanceId, anchor: InstanceId, walker: &mut Walker<'_>) {
        let (arm, layout) = (&self.mapping.arm, self.written.layout(object));
        let image = self.images[object.index()].first().map(|&image| self.read[image].layout);
        let reading = image.map_or_else(|| "no object".to_owned(), |image| arm.layout_name(image));
        let lost = layout.entities().filter(|&entity| image.is_none_or(|image| !arm[image].is_a(entity)));
        let lost: Vec<_> = lost.map(|entity| self.mapping.entity_mapping(entity)).collect();
        if !lost.is_empty() {
            let stop = lost.into_iter().flatten().find_map(|clause| {
                let reason = walker.explain(clause.path.as_ref()?, anchor, None)?;
                Some(format!("; the path of {} stops: {reason}", self.mapping.clauses[clause.clause].id))
            });
            let message = format!("its MIM form reads back as {reading}{}", stop.unwrap_or_default());
            self.differences.losses.push((object, Gap { attribute: None, message }));
        } else if image != Some(self.written[object].layout) {
            let message = format!("its MIM form reads back as {reading}, which is more specific");
            self.differences.additions.push((object, Gap { attribute: None, message }));
        }
    }

    fn compare_values(&mut self, object: InstanceId) {
        let (written, Some(&image)) = (self.written, self.images[object.index()].first()) else { return };
        for (index, (slot, value)) in written.layout(object).slots.iter().zip(&written[object].values).enumerate() {
            let Some(read_slot) = self.read.layout(image).slot_of(slot.attribute) else { continue };
            let back = &self.read[image].values[read_slot];
            if slot.is_derived || self.read.layout(image).slots[read_slot].is_derived || self.agree(slot, value, back) {
                continue;
            }
            let (name, shown) = (written.schema[slot.attribute].name, written.show(value));
            let message = format!("{name} is {shown}, but reads back from the MIM as {}", self.read.show(back));
            let is_harmless =
                !back.exists() && self.mapping.slot_clauses(written.layout(object))[index].is_absent(value);
            let list = if is_harmless { &mut self.differences.additions } else { &mut self.differences.losses };
            list.push((object, Gap { attribute: Some(slot.attribute), message }));
        }
    }

    fn agree(&self, slot: &Slot, value: &Value, back: &Value) -> bool {
        let arm = &self.mapping.arm;
        let is_select = matches!(arm.domain(member_type(arm, values::type_of(arm, slot))), Domain::Select(..));
        let agree = |value: &Value, back: &Value| match (value, back) {
            (Value::Instance(id), Value::Instance(back)) => self.images[id.index()].contains(back),
            _ => same(value, back) && (!is_select || value.tag() == back.tag()),
        };
        let (Value::Aggregate(aggregate), Value::Aggregate(read)) = (value, back) else { return agree(value, back) };
        let is_among = |member: &Value| match member {
            Value::Instance(id) => self.images[id.index()].iter().any(|&image| read.contains_instance(image)),
            simple => read.items().iter().any(|back| agree(simple, back)),
        };
        members(value).len() == members(back).len()
            && match aggregate.kind {
                AggregateKind::Set | AggregateKind::Bag => members(value).iter().all(is_among),
                _ => members(value).iter().zip(members(back)).all(|(value, back)| agree(value, back)),
            }
    }
}
