//! Follows the clauses of each attribute of an object to its values.

use rustc_hash::FxHashSet;

use super::complaints::{LISTED_VALUES, size_complaint};
use super::recognise::Found;
use super::{Gap, Object};
use crate::express::{AggregateKind, LayoutId, NamedType, Slot, Type};
use crate::mapping::Mapping;
use crate::mapping::model::{AttributeMapping, Route};
use crate::mapping::slots::SlotClauses;
use crate::mapping::values::{self, admits, member_type, same};
use crate::mapping::walk::{Passed, Walker};
use crate::population::{InstanceId, Value};

pub(super) struct Reader<'a> {
    pub mapping: &'a Mapping,
    pub found: &'a Found,
    pub walker: Walker<'a>,
}

/// The search for the value of one attribute, or of one member of it that has clauses of its own.
pub(super) struct Search<'s> {
    pub anchor: InstanceId,
    pub slot: &'s Slot,
    pub clauses: &'s SlotClauses<'s>,
    pub position: Option<usize>,
    /// The type of one value.
    pub wanted: &'s Type,
    /// A LIST, BAG or ARRAY may hold a value twice.
    allows_repeats: bool,
    pub takes_several: bool,
    /// Each ARM value, with the MIM value that it stands for.
    pub values: Vec<(Value, Value)>,
    /// The MIM instances among those, once there are several.
    instances: FxHashSet<InstanceId>,
    /// The ends that stand for no value of the type, each with the clause that led there.
    pub strays: Vec<(Value, &'s AttributeMapping)>,
    pub complaints: Vec<String>,
}

impl Reader<'_> {
    pub fn read(&mut self, object: &mut Object, plan: &[SlotClauses<'_>]) {
        let layout = &self.mapping.arm[object.layout];
        object.values.reserve_exact(plan.len());
        for (slot, clauses) in layout.slots.iter().zip(plan) {
            let value = if slot.is_derived { Value::Indeterminate } else { self.slot(object, slot, clauses) };
            object.values.push(value);
        }
    }

    fn slot(&mut self, object: &mut Object, slot: &Slot, clauses: &SlotClauses<'_>) -> Value {
        let (arm, declared) = (&self.mapping.arm, values::type_of(&self.mapping.arm, slot));
        if arm.aggregate_type(declared).is_none() {
            let splits = object.split.is_none() && clauses.all().any(|clause| clause.splits);
            let mut found = self.search(object, slot, clauses, None, splits);
            // Even one value may turn out to be several objects.
            if !splits || found.is_empty() {
                return found.pop().unwrap_or_default();
            }
            object.split = Some(object.values.len());
            return Value::aggregate(AggregateKind::List, found);
        }
        let mut positions: Vec<_> = clauses.all().filter_map(|clause| clause.position).collect();
        positions.sort_unstable();
        positions.dedup();
        let members = match &positions[..] {
            [] => self.search(object, slot, clauses, None, true),
            _ => positions
                .iter()
                .map(|&at| self.search(object, slot, clauses, Some(at), false).pop().unwrap_or_default())
                .collect(),
        };
        if let Some(complaint) = size_complaint(arm, declared, members.len()) {
            let message = format!("{} {complaint}", arm[slot.attribute].name);
            object.gaps.push(Gap { attribute: Some(slot.attribute), message });
        }
        match members.iter().any(Value::exists) || (!slot.optional && self.may_be_empty(slot)) {
            true => values::aggregate(arm, declared, members),
            false => Value::Indeterminate,
        }
    }

    pub fn may_be_empty(&self, slot: &Slot) -> bool {
        let aggregate = self.mapping.arm.aggregate_type(values::type_of(&self.mapping.arm, slot));
        aggregate.is_some_and(|it| it.optional || (it.kind != AggregateKind::Array && it.lower.fixed() == Some(0)))
    }

    fn search(
        &mut self,
        object: &mut Object,
        slot: &Slot,
        clauses: &SlotClauses<'_>,
        position: Option<usize>,
        takes_several: bool,
    ) -> Vec<Value> {
        let (arm, declared) = (&self.mapping.arm, values::type_of(&self.mapping.arm, slot));
        let mut search = Search {
            anchor: object.anchor,
            slot,
            clauses,
            position,
            wanted: member_type(arm, declared),
            allows_repeats: takes_several
                && arm.aggregate_type(declared).is_some_and(|it| it.kind != AggregateKind::Set),
            takes_several,
            values: Vec::new(),
            instances: FxHashSet::default(),
            strays: Vec::new(),
            complaints: Vec::new(),
        };
        if !clauses.has_no_place() {
            let governing = clauses.governing.len();
            for (index, clause) in clauses.all().enumerate().filter(|(_, clause)| clause.position == position) {
                if index < governing || takes_several || search.values.is_empty() {
                    self.follow(clause, index < governing, &mut search, &mut object.trail);
                }
            }
        }
        self.conclude(&mut search);
        let name = arm[slot.attribute].name;
        let gap = |complaint| Gap { attribute: Some(slot.attribute), message: format!("{name} {complaint}") };
        object.gaps.extend(search.complaints.into_iter().map(gap));
        search.values.into_iter().map(|(value, _)| value).filter(|value| !clauses.is_absent(value)).collect()
    }

    fn follow<'s>(
        &mut self,
        clause: &'s AttributeMapping,
        governs: bool,
        search: &mut Search<'s>,
        trail: &mut Vec<Passed>,
    ) {
        let (mapping, found, anchor) = (self.mapping, self.found, search.anchor);
        self.walker.trail.clear();
        if clause.read.as_ref().is_some_and(|condition| !self.walker.holds(condition, &Value::Instance(anchor))) {
            return;
        }
        let repeats = search.allows_repeats && search.values.is_empty();
        let mut unconfirmed = Vec::new();
        let mut arrive = |end: &Value, way: &[Passed]| {
            let Some((value, layout)) = resolve(mapping, found, clause, search, end) else {
                let is_skipped =
                    clause.skips_unread && end.as_instance().is_some_and(|id| found.at(id).next().is_none());
                return search.strays.extend((!is_skipped).then(|| (end.clone(), clause)));
            };
            if !repeats && search.has(end) {
                return;
            }
            // A clause for this very kind of value has the last word, and it did not lead here.
            let is_for_value = |other: &&&AttributeMapping| {
                let is_closer = !governs || (clause.target.is_none() && other.target.is_some());
                is_closer
                    && other.position == search.position
                    && other.is_for(&mapping.arm, &value, layout.map(|id| &mapping.arm[id]))
            };
            unconfirmed.extend(search.clauses.governing.iter().find(is_for_value).map(|other| (*other, end.clone())));
            // A value too many is reported and not kept, so nothing covers it.
            if search.takes_several || search.values.is_empty() {
                trail.push(Passed::Clause(mapping.clauses[clause.clause].mark));
                trail.extend_from_slice(covering(way, clause, end));
            }
            search.add(value, end);
        };
        match &clause.route {
            Route::Path(path) => self.walker.each(path, anchor, arrive),
            Route::Identical => arrive(&Value::Instance(anchor), &[]),
            Route::Nowhere => {}
        }
        for (other, end) in unconfirmed.into_iter().take(LISTED_VALUES) {
            let stop =
                self.stop(other, anchor, end.as_instance()).unwrap_or_else(|| "its path leads elsewhere".to_owned());
            search.complaints.push(format!("is taken to be {}, but {stop}", self.walker.population.show(&end)));
        }
    }
}

/// The ARM value that the end of a path stands for, with its layout if it is an object.
fn resolve(
    mapping: &Mapping,
    found: &Found,
    clause: &AttributeMapping,
    search: &Search<'_>,
    end: &Value,
) -> Option<(Value, Option<LayoutId>)> {
    let arm = &mapping.arm;
    let Value::Instance(id) = end else {
        let choice = if let Some(NamedType::Defined(member)) = clause.target { Some(member) } else { None };
        return values::convert(end, arm, search.wanted, choice).map(|value| (value, None));
    };
    let fits = |(value, layout): &(Value, LayoutId)| {
        let mut declared =
            search.slot.declarations.iter().map(|&declaration| member_type(arm, &arm[declaration].value_type));
        declared.all(|declared| admits(arm, declared, &arm[*layout])) && clause.is_for(arm, value, Some(&arm[*layout]))
    };
    found.at(*id).find(fits).map(|(value, layout)| (value, Some(layout)))
}

/// The part of a way whose values the ARM keeps. Where several MIM types become one ARM type, it keeps only the one
/// that the path names.
fn covering<'w>(way: &'w [Passed], clause: &AttributeMapping, end: &Value) -> &'w [Passed] {
    let loses_type = matches!(clause.target, Some(NamedType::Defined(_)))
        && end.as_instance().is_none()
        && !way.iter().any(|passed| matches!(passed, Passed::Type));
    let last_value = way.iter().rposition(|passed| matches!(passed, Passed::Value { .. })).filter(|_| loses_type);
    &way[..last_value.unwrap_or(way.len())]
}

impl Search<'_> {
    pub fn has(&self, end: &Value) -> bool {
        match end {
            Value::Instance(id) if self.values.len() > 1 => self.instances.contains(id),
            _ => self.values.iter().any(|(_, known)| same(known, end)),
        }
    }

    pub fn add(&mut self, value: Value, end: &Value) {
        if let Some((_, first)) = self.values.first() {
            self.instances.extend(first.as_instance().into_iter().chain(end.as_instance()));
        }
        self.values.push((value, end.clone()));
    }
}
