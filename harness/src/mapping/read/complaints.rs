//! Says why an attribute has no value, too many, or one of the wrong entity.

use rustc_hash::FxHashSet;

use super::attributes::{Reader, Search};
use crate::express::{AggregateKind, Domain, LayoutId, Schema, Type};
use crate::mapping::model::{AttributeMapping, Route};
use crate::population::{InstanceId, Value};

/// How many values a message lists.
pub(super) const LISTED_VALUES: usize = 3;

impl Reader<'_> {
    /// Once every clause has been followed: settles the values that are kept, and adds the complaints.
    pub(super) fn conclude(&mut self, search: &mut Search<'_>) {
        let mut strays = std::mem::take(&mut search.strays);
        let mut seen = FxHashSet::default();
        strays.retain(|(end, _)| !search.has(end) && end.as_instance().is_none_or(|id| seen.insert(id)));
        if !strays.is_empty() && (search.takes_several || search.values.is_empty()) {
            let complaint = self.stray_complaint(search, &strays);
            search.complaints.push(complaint);
            // An object of a related entity is kept: it is what the file means, though it falls short.
            for (end, _) in &strays {
                if let Some(kin) =
                    self.kin(search.wanted, end).filter(|_| search.takes_several || search.values.is_empty())
                {
                    search.add(kin, end);
                }
            }
        } else if search.values.is_empty() {
            self.conclude_empty(search);
        } else if search.values.len() > 1 && !search.takes_several {
            let ends = self.listed(search.values.iter().map(|(_, end)| end));
            search.complaints.push(format!("takes one value, but the paths lead to {}: {ends}", search.values.len()));
            search.values.truncate(1);
        }
    }

    fn conclude_empty(&mut self, search: &mut Search<'_>) {
        if let Some(default) = search.clauses.governing.iter().find_map(|clause| clause.default.as_ref()) {
            return search.add(default.clone(), default);
        }
        if (search.slot.optional && search.position.is_none()) || self.may_be_empty(search.slot) {
            return;
        }
        // With a clause for each kind of target, the general one says best what is missing.
        let mut clauses = search.clauses.governing.iter().rev().filter(|clause| clause.position == search.position);
        let stop = clauses.find_map(|clause| self.stop(clause, search.anchor, None));
        search.complaints.push(format!("has no value: {}", stop.unwrap_or_else(|| "no path leads to one".to_owned())));
    }

    fn stray_complaint(&mut self, search: &Search<'_>, strays: &[(Value, &AttributeMapping)]) -> String {
        let (arm, (first, clause)) = (&self.mapping.arm, &strays[0]);
        let ends = self.listed(strays.iter().map(|(end, _)| end));
        let reading = match first.as_instance().and_then(|id| self.found.at(id).next()) {
            Some((_, layout)) => {
                format!("reads as {}, not as {}", arm.layout_name(layout), arm.describe(search.wanted))
            }
            None => format!("has no reading as {}", arm.describe(search.wanted)),
        };
        let which = if strays.len() == 1 { "which" } else { "the first of which" };
        let governing = search.clauses.governing.iter().filter(|other| other.entity != clause.entity);
        let stop = governing.take(1).find_map(|other| self.stop(other, search.anchor, first.as_instance()));
        format!("leads to {ends}, {which} {reading}{}", stop.map(|stop| format!("; {stop}")).unwrap_or_default())
    }

    fn kin(&self, wanted: &Type, end: &Value) -> Option<Value> {
        let arm = &self.mapping.arm;
        let Domain::Plain(&Type::Entity(wanted)) = arm.domain(wanted) else { return None };
        let is_kin = |layout: LayoutId| arm[wanted].lineage.iter().any(|&supertype| arm[layout].is_a(supertype));
        self.found.at(end.as_instance()?).find(|(_, layout)| is_kin(*layout)).map(|(value, _)| value)
    }

    /// Where the path of a clause stops short of `end`, or with no `end` short of anything.
    pub(super) fn stop(
        &mut self,
        clause: &AttributeMapping,
        anchor: InstanceId,
        end: Option<InstanceId>,
    ) -> Option<String> {
        let Route::Path(path) = &clause.route else { return None };
        let reason = self.walker.explain(path, anchor, end)?;
        Some(format!("the path of {} stops: {reason}", self.mapping.clauses[clause.clause].id))
    }

    fn listed<'v>(&self, values: impl ExactSizeIterator<Item = &'v Value>) -> String {
        let more = values.len().checked_sub(LISTED_VALUES + 1).map(|extra| format!("{} more", extra + 1));
        let shown = values.take(LISTED_VALUES).map(|value| self.walker.population.show(value));
        shown.chain(more).collect::<Vec<_>>().join(", ")
    }
}

/// No member at all is told apart elsewhere, with where the path stopped.
pub(super) fn size_complaint(arm: &Schema, declared: &Type, size: usize) -> Option<String> {
    let aggregate = arm.aggregate_type(declared)?;
    let (lower, upper) = (aggregate.lower.fixed()?, aggregate.upper.fixed().unwrap_or(i64::MAX));
    let length = upper.saturating_sub(lower).saturating_add(1);
    let sizes = if aggregate.kind == AggregateKind::Array { length..=length } else { lower..=upper };
    (size > 0 && !sizes.contains(&(size as i64)))
        .then(|| format!("is {}, but the paths lead to {size} values", arm.describe(declared)))
}
