//! `colour`: of solids, of faces, of empty parts and of occurrences.

use rustc_hash::{FxHashMap, FxHashSet};

use super::PairedProducts;
use crate::compare::log::ComparisonLog;
use crate::compare::pairing::{MemberMatch, PairId, PartPair, relative_frame};
use crate::compare::summary::Content;
use crate::compare::{Difference, Sides};
use crate::product::{
    Colour, Face, Feature, OccurrenceColour, PartId, ProductModel, Solid, SolidForm, SolidId, Transform, UsageId,
};

/// How many usages may be looked at, in all, to learn what the occurrences of solids look like.
const STEP_LIMIT: usize = 2_000_000;

pub(super) fn judge(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    if !products.models[0].has(Feature::Colour) {
        if products.models[1].has(Feature::Colour) {
            log.remark(Difference::new(Feature::Colour, "colours were added".to_owned()));
        }
        return;
    }
    let (mut reported, mut occurrences) = (FxHashSet::default(), OccurrenceSearch::new(products));
    for (id, pair, matched) in products.matches() {
        let members = pair.members_of(matched);
        let [Content::Solid(before), Content::Solid(after)] = members.map(|member| member.content) else { continue };
        if !products.models[0].solids[before].has_colour() {
            continue;
        }
        log.compared(Feature::Colour);
        if let SolidForm::Unreadable(reason) = &products.models[1].solids[after].form
            && products.models[0].solids[before].faces.iter().any(|face| !face.colours.is_empty())
        {
            log.doubt(Feature::Colour, || reason.clone());
        } else if let Some(message) = describe_solid(products, [before, after], &relative_frame(&pair.frame, members))
            && !reported.contains(&before)
        {
            match occurrences.all_look_alike(id, matched, [before, after]) {
                Some(true) => {}
                Some(false) => {
                    reported.insert(before);
                    let is_lost = !products.models[1].solids[after].has_colour();
                    log.difference(products.at_match(Feature::Colour, id, matched, message).lost_if(is_lost));
                }
                None => log.doubt(Feature::Colour, || "a solid has too many coloured occurrences".to_owned()),
            }
        }
    }
    for parts in products.pairs().filter(|(id, _)| products.pairing.is_main(*id)).filter_map(|(_, pair)| pair.parts) {
        let [before, after] = [0, 1].map(|side| &products.models[side].parts[parts[side]]);
        if !before.colours.is_empty() && after.is_empty() {
            log.compared(Feature::Colour);
            if !agree(&before.colours, &after.colours) {
                log.difference(
                    products
                        .at_part(Feature::Colour, parts[0], describe("the colour", &before.colours, &after.colours))
                        .lost_if(after.colours.is_empty()),
                );
            }
        }
    }
    judge_occurrences(products, log);
}

/// Compares what each face looks like, so it does not matter whether a colour is given to the solid or to all its faces.
fn describe_solid(products: &PairedProducts<'_>, ids: Sides<SolidId>, expected: &Transform) -> Option<String> {
    let [before, after] = [0, 1].map(|side| &products.models[side].solids[ids[side]]);
    let has_face_colours = |solid: &Solid| solid.faces.iter().any(|face| !face.colours.is_empty());
    if !has_face_colours(before) && !has_face_colours(after) {
        return (!agree(&before.colours, &after.colours))
            .then(|| describe("the solid's colour", &before.colours, &after.colours));
    }
    let alignment = products.solids.relate(ids, expected).alignment;
    let mut all_after: Vec<Colour> =
        after.faces.iter().flat_map(|face| shown(after, face)).chain(&after.colours).copied().collect();
    all_after.sort_by(|left, right| left.partial_cmp(right).unwrap_or(std::cmp::Ordering::Equal));
    all_after.dedup();
    let mut changed = before.faces.iter().filter(|face| !shown(before, face).is_empty()).filter_map(|face| {
        let counterparts = alignment.map(|it| products.solids.counterparts(ids, face, &it)).unwrap_or_default();
        let colours = shown(before, face);
        match counterparts.first() {
            Some(first) => {
                counterparts.iter().all(|it| !agree(colours, shown(after, it))).then(|| (colours, shown(after, first)))
            }
            // A face that changed its shape cannot be found, so its colour only has to be on the solid still.
            None => (!agree(colours, &all_after)).then_some((colours, &after.colours[..])),
        }
    });
    let (old, new) = changed.next()?;
    Some(match changed.count() + 1 {
        1 => describe("a face's colour", old, new),
        count => format!("{count} faces changed their colour; {}", describe("the first one's colour", old, new)),
    })
}

fn shown<'s>(solid: &'s Solid, face: &'s Face) -> &'s [Colour] {
    if face.colours.is_empty() { &solid.colours } else { &face.colours }
}

/// Whether the solid has the colour, as a whole or on each face.
fn shows(solid: &Solid, colours: &[Colour]) -> bool {
    agree(colours, &solid.colours)
        || (!solid.faces.is_empty() && solid.faces.iter().all(|face| agree(colours, &face.colours)))
}

/// Follows paired solids up to the roots, to find the colours that their occurrences give them.
struct OccurrenceSearch<'p, 's> {
    products: &'p PairedProducts<'s>,
    /// For each pair of parts, the matches that lead to it.
    uses: Vec<Vec<(PairId, &'s MemberMatch)>>,
    /// The coloured occurrences, by their first usage.
    coloured: Sides<FxHashMap<UsageId, Vec<&'s OccurrenceColour>>>,
    steps_left: usize,
}

impl<'p, 's> OccurrenceSearch<'p, 's> {
    fn new(products: &'p PairedProducts<'s>) -> Self {
        let mut uses = vec![Vec::new(); products.pairing.pairs.len()];
        for (id, _, matched) in products.matches() {
            if let Some(inner) = matched.inner {
                uses[inner].push((id, matched));
            }
        }
        let coloured = products.models.map(|model| {
            let mut by_usage: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for occurrence in &model.occurrence_colours {
                by_usage.entry(occurrence.chain[0]).or_default().push(occurrence);
            }
            by_usage
        });
        Self { products, uses, coloured, steps_left: STEP_LIMIT }
    }

    /// Whether, wherever the two solids occur, one file gives the occurrence the colour that the other gives the solid.
    /// It is `None` if the limit was reached.
    fn all_look_alike(&mut self, pair: PairId, matched: &'s MemberMatch, solids: Sides<SolidId>) -> Option<bool> {
        if self.coloured.iter().all(FxHashMap::is_empty) {
            return Some(false);
        }
        let [before, after] = [0, 1].map(|side| &self.products.models[side].solids[solids[side]]);
        let mut open = vec![(pair, matched, Sides::<Vec<UsageId>>::default())];
        while let Some((pair, matched, below)) = open.pop() {
            let paths = [0, 1].map(|side| {
                let mut path = usages_to(&self.products.pairing.pairs[pair], side, matched.members[side]);
                path.extend(&below[side]);
                path
            });
            let uses = &self.uses[pair];
            self.steps_left = self.steps_left.checked_sub((uses.len() + 1) * (paths[0].len() + paths[1].len() + 1))?;
            open.extend(uses.iter().map(|&(outer, matched)| (outer, matched, paths.clone())));
            let is_alike = !uses.is_empty()
                || match [0, 1].map(|side| self.colours_along(side, &paths[side])) {
                    [Some(colours), None] => shows(after, colours),
                    [None, Some(colours)] => {
                        shows(before, colours) && before.faces.iter().all(|face| agree(shown(before, face), colours))
                    }
                    _ => false,
                };
            if !is_alike {
                return Some(false);
            }
        }
        Some(true)
    }

    /// The colours of the outermost coloured occurrence on a path of usages.
    fn colours_along(&self, side: usize, path: &[UsageId]) -> Option<&'s [Colour]> {
        (0..path.len()).find_map(|start| {
            let found = self.coloured[side].get(&path[start])?.iter().find(|it| path[start..].starts_with(&it.chain));
            found.map(|occurrence| &occurrence.colours[..])
        })
    }
}

/// The usages from a part down to one of its members, through the members that were opened up.
fn usages_to(pair: &PartPair, side: usize, member: usize) -> Vec<UsageId> {
    let members = &pair.members[side];
    let upwards = std::iter::successors(Some(&members[member]), |inner| Some(&members[inner.within?]));
    let mut usages: Vec<_> = upwards.filter_map(|member| member.usage).collect();
    usages.reverse();
    usages
}

fn judge_occurrences(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    let [before, after] = products.models;
    let mut by_chain: FxHashMap<&[UsageId], Vec<Colour>> = FxHashMap::default();
    after.occurrence_colours.iter().for_each(|it| by_chain.entry(&it.chain).or_default().extend(&it.colours));
    let solid_pairs: FxHashSet<_> = products
        .matches()
        .filter_map(|(_, pair, matched)| match pair.members_of(matched).map(|member| member.content) {
            [Content::Solid(before), Content::Solid(after)] => Some([before, after]),
            _ => None,
        })
        .collect();
    for occurrence in &before.occurrence_colours {
        let (Some(chain), Some(&last)) = (products.chain_after(&occurrence.chain), occurrence.chain.last()) else {
            continue;
        };
        log.compared(Feature::Colour);
        let own = by_chain.get(&chain[..]).map_or(&[][..], Vec::as_slice);
        // An occurrence with no colour of its own shows those of its part.
        let is_shown_by_part = || {
            let part = after.usages[chain[chain.len() - 1]].child;
            let mut solids = solids_within(after, part);
            solids.retain(|&solid| occurrence.solid.is_none_or(|named| solid_pairs.contains(&[named, solid])));
            if solids.is_empty() {
                return agree(&occurrence.colours, &after.parts[part].colours);
            }
            solids.iter().all(|&solid| shows(&after.solids[solid], &occurrence.colours))
        };
        if !(agree(&occurrence.colours, own) || (own.is_empty() && is_shown_by_part())) {
            let message = describe("the occurrence's colour", &occurrence.colours, own);
            let mut difference = products.at_usage(Feature::Colour, last, products.usages_after[last].first(), message);
            difference.instances.before.push(occurrence.instance);
            log.difference(difference.lost_if(own.is_empty()));
        }
    }
}

/// The solids of a part, and of all parts below it.
fn solids_within(model: &ProductModel, part: PartId) -> Vec<SolidId> {
    let (mut open, mut seen, mut solids) = (vec![part], FxHashSet::default(), Vec::new());
    while let Some(inner) = open.pop().map(|id| &model.parts[id]) {
        solids.extend(inner.solids.iter().map(|(solid, _)| solid));
        open.extend(inner.usages.iter().map(|&usage| model.usages[usage].child).filter(|&child| seen.insert(child)));
    }
    solids
}

/// Where a file gives one thing several colours, a reader may take any of them.
fn agree(before: &[Colour], after: &[Colour]) -> bool {
    before.iter().any(|old| after.iter().any(|new| old.agrees_with(new)))
}

fn describe(noun: &str, before: &[Colour], after: &[Colour]) -> String {
    let old = before.first().map(Colour::to_string).unwrap_or_default();
    after.first().map_or_else(|| format!("{noun} {old} was lost"), |new| format!("{noun} {old} became {new}"))
}
