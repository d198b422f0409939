//! Pairs members by what they have in common, those with the most evidence first.

use std::sync::LazyLock;

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::nearest::{pair_in_place, pair_moved};
use crate::compare::Sides;
use crate::product::{Transform, angle_between};
use crate::tolerance::Tolerance;

/// A set of the kinds of evidence below.
type EvidenceSet = u8;
const NUMBER: EvidenceSet = 1;
const NAME: EvidenceSet = 2;
const SHAPE: EvidenceSet = 4;
/// The usage's name and designator.
const LABEL: EvidenceSet = 8;
/// The content lies in the same place, in whatever frame it is modelled.
const CENTRE: EvidenceSet = 16;
const FRAME: EvidenceSet = 32;

/// Whether a usage's place or its name counts for more.
#[derive(Clone, Copy)]
pub(super) enum EvidenceOrder {
    PlaceFirst,
    LabelFirst,
}

/// A member with its evidence. The hashes are those of its summary.
#[derive(Clone)]
pub(super) struct Candidate {
    pub member: usize,
    pub is_solid: bool,
    pub height: usize,
    pub number: u64,
    pub name: u64,
    pub shape: u64,

    /// Whether the other file has a part of its shape under its number or its name.
    pub has_twin: bool,
    /// Whether the other file has a part of its name.
    pub has_namesake: bool,
    pub solid_count: f64,
    /// That of the member which was opened up to reach it.
    pub outer_solid_count: Option<f64>,
    pub label: u64,
    pub details: u64,
    pub colours: u64,
    pub centre: DVec3,
    pub place: Transform,
}

#[derive(Clone, Default)]
pub(super) struct MatchState {
    /// The members that have no partner yet.
    pub open: Sides<Vec<Candidate>>,
    /// Pairs of indices of members.
    pub matches: Vec<Sides<usize>>,
    /// The sum of the evidence for the matches.
    pub weight: usize,
    has_moved_match: bool,
    has_relabelled_match: bool,
}

/// Number and name together outweigh a place, so two parts that swap places have moved. Shape and place together
/// outweigh them, so two parts that swap names were renamed.
fn weight(set: EvidenceSet, order: EvidenceOrder) -> usize {
    let label = if let EvidenceOrder::PlaceFirst = order { 7 } else { 14 };
    let weights = [(NUMBER, 10), (NAME, 10), (SHAPE, 12), (LABEL, label), (CENTRE, 8), (FRAME, 5)];
    weights.iter().filter(|(kind, _)| set & kind != 0).map(|(_, weight)| weight).sum()
}

/// For each order, the sets that can identify a member, the weightiest first.
static SETS: LazyLock<[Vec<EvidenceSet>; 2]> = LazyLock::new(|| {
    [EvidenceOrder::PlaceFirst, EvidenceOrder::LabelFirst].map(|order| {
        let mut sets: Vec<_> = (0..64).filter(|set| set & (NUMBER | NAME | SHAPE) != 0).collect();
        sets.sort_by_key(|&set| std::cmp::Reverse(weight(set, order)));
        sets
    })
});

/// Pairs by place first. If that makes it look as if usages were both moved and renamed, as when a row of bolts shifts
/// by its pitch, and pairing by name leaves only moves, then that simpler account is taken.
pub(super) fn first_pairing(open: Sides<Vec<Candidate>>, tolerance: Tolerance) -> MatchState {
    let attempt = |order| {
        let mut state = MatchState { open: open.clone(), ..MatchState::default() };
        pair_by_evidence(&mut state, order, tolerance);
        state
    };
    let by_place = attempt(EvidenceOrder::PlaceFirst);
    if by_place.has_moved_match && by_place.has_relabelled_match {
        let by_label = attempt(EvidenceOrder::LabelFirst);
        if !by_label.has_relabelled_match {
            return MatchState { weight: by_place.weight, ..by_label };
        }
    }
    by_place
}

pub(super) fn pair_by_evidence(state: &mut MatchState, order: EvidenceOrder, tolerance: Tolerance) {
    let shared = shared_evidence(&state.open);
    for &set in SETS[order as usize].iter().filter(|&&set| set & !shared == 0) {
        if state.is_finished() {
            return;
        }
        let found = pair_on(state, set, tolerance);
        state.weight += found.len() * weight(set, EvidenceOrder::PlaceFirst);
        state.has_moved_match |= !found.is_empty() && set & CENTRE == 0;
        state.has_relabelled_match |=
            found.iter().any(|&[before, after]| state.open[0][before].label != state.open[1][after].label);
        state.pair_positions(found);
    }
}

pub(super) fn has_same_frame(before: &Candidate, after: &Candidate, tolerance: Tolerance) -> bool {
    tolerance.covers_distance(before.place.translation.distance(after.place.translation))
        && tolerance.covers_angle(angle_between(&before.place, &after.place))
}

/// The kinds of evidence on which any two members can agree. Trying the others would only cost time.
fn shared_evidence(open: &Sides<Vec<Candidate>>) -> EvidenceSet {
    let is_shared = |kind: &EvidenceSet| {
        let before: FxHashSet<_> = open[0].iter().map(|candidate| candidate.key(*kind)).collect();
        open[1].iter().any(|candidate| before.contains(&candidate.key(*kind)))
    };
    [NUMBER, NAME, SHAPE, LABEL].into_iter().filter(is_shared).fold(CENTRE | FRAME, |all, kind| all | kind)
}

/// Pairs of positions among the open members that agree on all the evidence of the set.
fn pair_on(state: &MatchState, set: EvidenceSet, tolerance: Tolerance) -> Vec<Sides<usize>> {
    let open = &state.open;
    let mut keyed = Vec::new();
    for (side, candidates) in open.iter().enumerate() {
        let identified = candidates.iter().enumerate().filter(|(_, candidate)| candidate.is_identified_by(set));
        keyed.extend(identified.map(|(at, candidate)| (candidate.key(set), side, at)));
    }
    keyed.sort_unstable();

    let (tallest, mut found) = (state.tallest(), Vec::new());
    for group in keyed.chunk_by(|left, right| left.0 == right.0).filter(|group| group[0].1 != group[group.len() - 1].1)
    {
        let positions =
            [0, 1].map(|side| Vec::from_iter(group.iter().filter(|entry| entry.1 == side).map(|entry| entry.2)));
        if set & (CENTRE | FRAME) != 0 {
            let (by_centre, by_frame) = (set & CENTRE != 0, set & FRAME != 0);
            let point = |it: &Candidate| {
                let of_frame = it.place.transform_point3(DVec3::new(31.0, 53.0, 71.0));
                (if by_centre { it.centre } else { DVec3::ZERO }) + (if by_frame { of_frame } else { DVec3::ZERO })
            };
            found.extend(pair_in_place(
                open,
                &positions,
                point,
                2.0 * tolerance.absolute + 100.0 * tolerance.angular,
                |before, after| {
                    (!by_centre || tolerance.covers_distance(before.centre.distance(after.centre)))
                        && (!by_frame || has_same_frame(before, after, tolerance))
                        && may_be_same(before, after)
                },
            ));
        } else if positions[0].len() == positions[1].len()
            || group.iter().any(|&(_, side, at)| open[side][at].height == tallest)
        {
            // Where the counts differ, the missing ones may still be inside a taller member that is yet to be opened up.
            found.extend(pair_moved(open, &positions, tolerance, may_be_same));
        }
    }
    found
}

/// An assembly may have taken the name or the number of something that now lies inside it, or the other way round.
pub(super) fn may_be_same(before: &Candidate, after: &Candidate) -> bool {
    let is_other_level = |taller: &Candidate, lower: &Candidate| {
        taller.height > lower.height
            && (taller.has_twin || lower.has_twin || (lower.has_namesake && !taller.has_namesake))
    };
    // Where a part is split into a part for each solid, one of those may keep its name.
    let is_piece = |piece: &Candidate, whole: &Candidate| {
        whole.height == 1 && piece.solid_count < whole.solid_count && piece.outer_solid_count == Some(whole.solid_count)
    };
    [(before, after), (after, before)]
        .into_iter()
        .all(|(one, other)| !is_other_level(one, other) && !is_piece(one, other))
}

impl Candidate {
    fn key(&self, set: EvidenceSet) -> (bool, u64) {
        let hashes = [(NUMBER, self.number), (NAME, self.name), (SHAPE, self.shape), (LABEL, self.label)];
        let chosen = hashes.into_iter().filter(|(kind, _)| set & kind != 0);
        (self.is_solid, chosen.fold(0, |key: u64, (_, hash)| key.rotate_left(17) ^ hash))
    }

    /// Whether agreeing on the set says that two members are the same. Two empty names, or two empty shapes, do not.
    fn is_identified_by(&self, set: EvidenceSet) -> bool {
        let has = |kind: EvidenceSet| set & kind != 0;
        let has_content = self.is_solid || self.height > 0;
        let has_more = has(CENTRE) || has(FRAME) || (has(LABEL) && self.label != 0);
        // All solids of a part share its frame, so for them the frame is no evidence.
        let is_frame_of_solid = self.is_solid && has(FRAME) && !has(CENTRE);
        !is_frame_of_solid
            && ((has(NUMBER) && self.number != 0)
                || (has(NAME) && self.name != 0)
                || (has(SHAPE) && (has_content || has_more)))
    }
}

impl MatchState {
    pub fn is_finished(&self) -> bool {
        self.open.iter().any(Vec::is_empty)
    }

    pub fn tallest(&self) -> usize {
        self.open.iter().flatten().map(|candidate| candidate.height).max().unwrap_or(0)
    }

    /// Records pairs that are given by their positions among the open members.
    pub fn pair_positions(&mut self, found: Vec<Sides<usize>>) {
        if found.is_empty() {
            return;
        }
        self.matches.extend(found.iter().map(|pair| [0, 1].map(|side| self.open[side][pair[side]].member)));
        for (side, open) in self.open.iter_mut().enumerate() {
            let mut is_paired = vec![false; open.len()];
            found.iter().for_each(|pair| is_paired[pair[side]] = true);
            let mut is_paired = is_paired.into_iter();
            open.retain(|_| is_paired.next() == Some(false));
        }
    }
}
