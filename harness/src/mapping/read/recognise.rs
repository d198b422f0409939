//! Which ARM objects each MIM instance stands for, with their most specific entities.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{CHUNK_SIZE, Gap, Object};
use crate::express::{EntityId, LayoutId};
use crate::mapping::Mapping;
use crate::mapping::model::EntityMapping;
use crate::mapping::values::fingerprint;
use crate::mapping::walk::{Links, Passed, Walker};
use crate::population::{InstanceId, Population, Value};

/// The objects at each MIM instance.
pub(super) struct Found {
    /// Sorted: each instance with the position and the layout of an object.
    entries: Vec<(InstanceId, usize, LayoutId)>,
    starts: Vec<usize>,
}

struct Recogniser<'a> {
    mapping: &'a Mapping,
    walker: Walker<'a>,
    /// The ARM layouts by their entities, to spare the schema's lock.
    layouts: FxHashMap<Vec<EntityId>, LayoutId>,
}

/// An entity clause that an instance fits, and the part of the walker's trail that shows it.
struct Fit<'a> {
    clause: &'a EntityMapping,
    trail: std::ops::Range<usize>,
}

/// The objects in the order of their instances, and the instances at which a path was given up.
pub(super) fn objects(mapping: &Mapping, mim: &Population, links: &dyn Links) -> (Vec<Object>, Vec<InstanceId>) {
    let candidates_for = |layout: LayoutId| {
        let may_fit = |clause: &&EntityMapping| clause.roots.iter().any(|&root| mim.schema[layout].is_a(root));
        mapping.entities.iter().filter(may_fit).collect::<Vec<_>>()
    };
    let candidates: FxHashMap<_, _> =
        mim.by_layout().iter().map(|(layout, _)| (*layout, candidates_for(*layout))).collect();
    let recognise_chunk = |chunk: usize| {
        let mut recogniser = Recogniser { mapping, walker: Walker::new(mim, links), layouts: FxHashMap::default() };
        let (mut objects, mut abandoned) = (Vec::new(), Vec::new());
        for id in (chunk * CHUNK_SIZE..mim.len().min((chunk + 1) * CHUNK_SIZE)).map(InstanceId::new) {
            recogniser.recognise(id, &candidates[&mim[id].layout], &mut objects);
            abandoned.extend(std::mem::take(&mut recogniser.walker.gave_up).then_some(id));
        }
        (objects, abandoned)
    };
    let chunks: Vec<_> = match mim.len().div_ceil(CHUNK_SIZE) {
        0 | 1 => vec![recognise_chunk(0)],
        count => (0..count).into_par_iter().map(recognise_chunk).collect(),
    };
    let mut objects = Vec::with_capacity(chunks.iter().map(|(objects, _)| objects.len()).sum());
    let mut abandoned = Vec::new();
    for (more_objects, more_abandoned) in chunks {
        objects.extend(more_objects);
        abandoned.extend(more_abandoned);
    }
    merge_copies(mapping, Walker::new(mim, links), &mut objects);
    (objects, abandoned)
}

impl<'a> Recogniser<'a> {
    fn recognise(&mut self, id: InstanceId, candidates: &[&'a EntityMapping], objects: &mut Vec<Object>) {
        let arm = &self.mapping.arm;
        self.walker.trail.clear();
        let mut fits: Vec<_> = candidates.iter().filter_map(|clause| self.fit(clause, id)).collect();
        let losers: Vec<_> = fits.iter().flat_map(|fit| &fit.clause.wins).collect();
        fits.retain(|fit| !losers.iter().any(|&&loser| arm.is_a(fit.clause.entity, loser)));
        // Entities with a supertype in common are one object. Any others are objects of their own.
        while !fits.is_empty() {
            let mut group = vec![fits.remove(0)];
            let is_kin = |fit: &Fit<'_>, group: &[Fit<'_>]| {
                let lineage = &arm[fit.clause.entity].lineage;
                group.iter().any(|member| lineage.iter().any(|&entity| arm.is_a(member.clause.entity, entity)))
            };
            while let Some(position) = fits.iter().position(|fit| is_kin(fit, &group)) {
                group.push(fits.remove(position));
            }
            objects.push(self.object(id, &group, candidates));
        }
    }

    fn fit(&mut self, clause: &'a EntityMapping, id: InstanceId) -> Option<Fit<'a>> {
        let (start, here) = (self.walker.trail.len(), Value::Instance(id));
        if !self.walker.holds(clause.path.as_ref()?, &here) {
            return None;
        }
        let trail = start..self.walker.trail.len();
        clause
            .read
            .as_ref()
            .is_none_or(|condition| self.walker.holds(condition, &here))
            .then_some(Fit { clause, trail })
    }

    fn object(&mut self, id: InstanceId, group: &[Fit<'_>], candidates: &[&EntityMapping]) -> Object {
        let (mapping, arm) = (self.mapping, &self.mapping.arm);
        let entities = group.iter().map(|fit| fit.clause.entity).collect();
        let layout = *self.layouts.entry(entities).or_insert_with_key(|entities| arm.layout(entities));
        let mut trail = Vec::new();
        for fit in group {
            trail.push(Passed::Clause(mapping.clauses[fit.clause.clause].mark));
            trail.extend_from_slice(&self.walker.trail[fit.trail.clone()]);
        }
        // A subtype's path makes the object one of its supertypes too, whether or not their paths are there.
        let unfit = candidates.iter().filter(|clause| {
            arm[layout].is_a(clause.entity) && group.iter().all(|fit| fit.clause.entity != clause.entity)
        });
        let mut gaps: Vec<_> = unfit.filter_map(|clause| self.unmet_supertype(clause, id)).collect();
        if let Some(fault) = &arm[layout].fault {
            gaps.push(Gap { attribute: None, message: format!("the paths that fit it make no whole object: {fault}") });
        }
        let mut carriers = mapping.carriers.iter().filter(|carrier| arm[layout].is_a(carrier.entity));
        let is_carrier = carriers.any(|carrier| self.walker.holds(&carrier.path, &Value::Instance(id)));
        let evidence = trail.len();
        Object {
            anchor: id,
            copies: Vec::new(),
            layout,
            is_carrier,
            trail,
            evidence,
            gaps,
            values: Vec::new(),
            split: None,
        }
    }

    fn unmet_supertype(&mut self, clause: &EntityMapping, id: InstanceId) -> Option<Gap> {
        let reason = self.walker.explain(clause.path.as_ref()?, id, None)?;
        let (supertype, id) = (self.mapping.arm[clause.entity].name, &self.mapping.clauses[clause.clause].id);
        Some(Gap { attribute: None, message: format!("the path of its supertype {supertype} ({id}) stops: {reason}") })
    }
}

/// Joins the instances that differ only in an attribute declared under `copies:`. The first with one value there goes
/// with the first that has another, and so on.
fn merge_copies(mapping: &Mapping, mut walker: Walker<'_>, objects: &mut Vec<Object>) {
    let mim = walker.population;
    for (entity, copies) in mapping.entities.iter().filter_map(|clause| Some((clause.entity, clause.copies.as_ref()?)))
    {
        let mut groups: FxHashMap<_, (Vec<usize>, FxHashMap<String, usize>)> = FxHashMap::default();
        let mut is_merged = vec![false; objects.len()];
        for position in 0..objects.len() {
            let Object { anchor, layout, is_carrier, .. } = objects[position];
            walker.trail.clear();
            if !mapping.arm[layout].is_a(entity) || !walker.holds(&copies.condition, &Value::Instance(anchor)) {
                continue;
            }
            let slots = mim.layout(anchor).slots.iter().zip(&mim[anchor].values);
            let others =
                fingerprint(slots.filter(|(slot, _)| slot.attribute != copies.attribute).map(|(_, value)| value));
            let (firsts, counts) = groups.entry((layout, others)).or_default();
            let count = counts.entry(fingerprint(mim.value(anchor, copies.attribute))).or_default();
            match firsts.get(*count) {
                Some(&first) => {
                    objects[first].copies.push(anchor);
                    objects[first].is_carrier &= is_carrier;
                    is_merged[position] = true;
                }
                None => firsts.push(position),
            }
            *count += 1;
        }
        let mut is_merged = is_merged.into_iter();
        objects.retain(|_| is_merged.next() == Some(false));
    }
}

impl Found {
    pub fn new(mim: &Population, objects: &[Object]) -> Self {
        let places = objects.iter().enumerate().flat_map(|(position, object)| {
            std::iter::once(&object.anchor).chain(&object.copies).map(move |&id| (id, position, object.layout))
        });
        let mut entries: Vec<_> = places.collect();
        entries.sort_by_key(|&(id, ..)| id);
        let mut starts = vec![0; mim.len() + 1];
        entries.iter().for_each(|(id, ..)| starts[id.index() + 1] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        Found { entries, starts }
    }

    /// Each as a value that refers to it, with its layout.
    pub fn at(&self, id: InstanceId) -> impl Iterator<Item = (Value, LayoutId)> + '_ {
        let entries = &self.entries[self.starts[id.index()]..self.starts[id.index() + 1]];
        entries.iter().map(|&(_, position, layout)| (Value::Instance(InstanceId::new(position)), layout))
    }
}
