//! The passes that remove values, and replace them with plainer ones.

use super::Shrinker;
use super::editable_file::{EditableFile, ValuePath};
use super::search::{FILLER, Search};
use crate::part21::draft::DraftValue;

/// With no schema, a list of up to this many plain values may be a point or the like, and keeps its length.
const FIXED_LENGTH: usize = 4;

impl Shrinker<'_> {
    /// Unsets optional values, and takes members out of lists.
    pub(super) fn remove_values(&mut self) {
        let values = self.best.values().into_iter();
        let set = values.filter(|(place, value)| place.path.len() == 1 && self.may_be_unset(place, value));
        let edits: Vec<_> = set.map(|(place, _)| (place, DraftValue::Unset)).collect();
        self.make_edits(&edits);
        // Work backwards, so that an edit does not move the values that are still to be visited.
        let whole = self.best.clone();
        for (place, value) in whole.values().into_iter().rev() {
            if let DraftValue::List(members) = value {
                self.shorten_list(&place, members);
            }
        }
    }

    fn may_be_unset(&self, place: &ValuePath, value: &DraftValue) -> bool {
        let (schema, record) = (&self.selection.schema, &self.best.entries[place.entry].record);
        let is_optional = || {
            let entity = schema.entity_named(&record.parts[place.part].keyword)?;
            let slots = schema[schema.layout(&[entity])].slots.iter();
            let mut written = slots.filter(|slot| !record.complex || schema[slot.attribute].owner == entity);
            Some(written.nth(place.path[0])?.optional)
        };
        self.knows_schema() && !matches!(value, DraftValue::Unset | DraftValue::Derived) && is_optional() == Some(true)
    }

    fn shorten_list(&mut self, place: &ValuePath, members: &[DraftValue]) {
        let least = match members.first() {
            _ if self.knows_schema() => 0,
            Some(DraftValue::Reference(_)) => 1,
            _ => FIXED_LENGTH,
        };
        if members.len() <= least || self.is_stopped {
            return;
        }
        let whole = self.best.clone();
        self.shorten(Vec::from_iter(0..members.len()), &mut |shrinker, kept| {
            kept.len() >= least && shrinker.attempt(&whole.with_members(place, &kept))
        });
    }

    pub(super) fn simplify_values(&mut self) {
        for choice in 0..2 {
            let values = self.best.values().into_iter();
            let edits = values.filter_map(|(place, value)| {
                let plain = plain_values(&self.best, &place, value);
                let edit = plain.get(choice)?;
                if plain[..=choice].contains(value) { None } else { Some((place, edit.clone())) }
            });
            self.make_edits(&Vec::from_iter(edits));
        }
        let whole = self.best.clone();
        for (place, value) in whole.values() {
            let plain = plain_values(&whole, &place, value);
            // A value that a rule demands is left whole.
            if self.is_stopped || plain.contains(value) || !self.allows_any(&place, &plain) {
                continue;
            }
            match value {
                DraftValue::String(text) => self.simplify_string(&place, text),
                number => drop(smaller_numbers(number).into_iter().any(|it| self.attempt_value(&place, it))),
            }
        }
    }

    /// Whether the file would stay valid with one of these values at the place.
    fn allows_any(&self, place: &ValuePath, values: &[DraftValue]) -> bool {
        values.iter().any(|value| self.is_valid(&self.best.with_values([&(place.clone(), value.clone())])))
    }

    pub(super) fn simplify_string(&mut self, place: &ValuePath, text: &str) {
        self.simplify_text(text, &mut |shrinker, simpler| shrinker.attempt_value(place, DraftValue::String(simpler)));
    }

    pub(super) fn make_edits(&mut self, edits: &[(ValuePath, DraftValue)]) {
        self.bisect(edits, &mut |shrinker, edits| shrinker.attempt(&shrinker.best.with_values(edits)));
    }

    fn attempt_value(&mut self, place: &ValuePath, value: DraftValue) -> bool {
        self.attempt(&self.best.with_values([&(place.clone(), value)]))
    }
}

/// The plainest value of the same kind, followed by one that no other instance has, in case a UNIQUE rule demands that.
/// The empty string and zero do not count as plain, since implementations often mishandle them.
pub(super) fn plain_values(file: &EditableFile, place: &ValuePath, value: &DraftValue) -> Vec<DraftValue> {
    let own = file.entries[place.entry].record.name.min(999) as i32 + 1;
    match value {
        DraftValue::String(_) => vec![DraftValue::String(FILLER.into()), DraftValue::String(format!("{FILLER}{own}"))],
        DraftValue::Integer(_) => vec![DraftValue::Integer(1), DraftValue::Integer(own.into())],
        DraftValue::Real(_) => vec![DraftValue::Real(1.0), DraftValue::Real(own.into())],
        DraftValue::Binary(_) => vec![DraftValue::Binary("1".into())],
        _ => Vec::new(),
    }
}

/// Numbers with fewer digits or a smaller exponent, the simplest first.
fn smaller_numbers(number: &DraftValue) -> Vec<DraftValue> {
    match *number {
        DraftValue::Integer(integer) => {
            let powers = (0..19).map(|power| 10_i64.pow(power) * integer.signum());
            powers.filter(|power| power.unsigned_abs() < integer.unsigned_abs()).map(DraftValue::Integer).collect()
        }
        DraftValue::Real(real) => {
            let rounded = (0..16).map(|digits| format!("{real:.digits$e}"));
            let texts = ["-1", "0.5", "1e10", "1e-10", "1e20", "1e-20"].map(String::from).into_iter().chain(rounded);
            let reals = texts.filter_map(|text| text.parse::<f64>().ok().filter(|it| it.is_finite()));
            reals.take_while(|&it| it != real).map(DraftValue::Real).collect()
        }
        _ => Vec::new(),
    }
}
