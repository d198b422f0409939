//! Pairs the members of two parts: their components and their solids.

use rustc_hash::FxHashSet;

use super::evidence::{self, Candidate, EvidenceOrder, MatchState};
use super::nearest::pair_nearest;
use super::relative_frame;
use crate::compare::Sides;
use crate::compare::solids::SolidComparer;
use crate::compare::summary::{Content, ProductSummary, hash};
use crate::product::{PartId, Placement, ProductModel, Transform, UsageId};
use crate::tolerance::Tolerance;

/// A component or a solid of a part, or of a component that was opened up.
#[derive(Clone, Debug)]
pub(in crate::compare) struct PartMember {
    pub content: Content,
    /// `None` for a solid and for a root.
    pub usage: Option<UsageId>,
    /// The member that was opened up to reach this one.
    pub within: Option<usize>,
    /// In the coordinates of the part whose member it is.
    pub placement: Placement,
}

pub(super) struct MemberPairer<'s> {
    pub summaries: &'s Sides<ProductSummary<'s>>,
    solids: &'s SolidComparer<'s>,
    tolerance: Tolerance,
    /// Whether the files share no part number and no name, so that a different name is no sign of a different part.
    is_all_renamed: bool,
    /// Each number and each name of a part that has content, with the part's shape.
    known_parts: Sides<FxHashSet<[u64; 2]>>,
    /// The names of all parts.
    names: Sides<FxHashSet<u64>>,
    steps_left: usize,
}

/// The direct members of a part, or the roots if there is no part.
pub(super) fn members_of(model: &ProductModel, part: Option<PartId>) -> Vec<PartMember> {
    let member = |content, usage, placement| PartMember { content, usage, within: None, placement };
    let Some(part) = part.map(|part| &model.parts[part]) else {
        return model
            .roots
            .iter()
            .map(|&root| member(Content::Part(root), None, Placement::Known(Transform::IDENTITY)))
            .collect();
    };
    let usages = part.usages.iter().map(|&id| (id, &model.usages[id]));
    let components = usages.map(|(id, usage)| member(Content::Part(usage.child), Some(id), usage.placement.clone()));
    components
        .chain(part.solids.iter().map(|(solid, placement)| member(Content::Solid(*solid), None, placement.clone())))
        .collect()
}

impl<'s> MemberPairer<'s> {
    pub fn new(
        summaries: &'s Sides<ProductSummary<'s>>,
        solids: &'s SolidComparer<'s>,
        tolerance: Tolerance,
        steps: usize,
    ) -> Self {
        let texts =
            |side: usize| summaries[side].parts.iter().flat_map(|part| [part.number, part.name]).filter(|&it| it != 0);
        let before: FxHashSet<_> = texts(0).collect();
        let known_parts = [0, 1].map(|side| {
            let parts = summaries[side].parts.iter().filter(|part| part.height > 0);
            parts
                .flat_map(|part| [[part.number, part.shape], [part.name, part.shape]])
                .filter(|[text, _]| *text != 0)
                .collect()
        });
        Self {
            summaries,
            solids,
            tolerance,
            is_all_renamed: !texts(1).any(|text| before.contains(&text)),
            known_parts,
            names: summaries.each_ref().map(|side| side.parts.iter().map(|part| part.name).collect()),
            steps_left: steps,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    /// Pairs the members, and adds those of the components that it opens up. Also returns the frame under which they
    /// were paired: `expected` if the second part was modelled in another frame, and else the identity.
    pub fn pair(
        &mut self,
        members: &mut Sides<Vec<PartMember>>,
        parts: Option<Sides<PartId>>,
        expected: &Transform,
    ) -> (Transform, Vec<Sides<usize>>) {
        let (frame, mut state) = self.first_round(members, parts, expected);
        while !state.is_finished() && !self.is_exhausted() {
            let tallest = state.tallest();
            self.pair_similar(members, &frame, &mut state, |height| height == tallest || height > 1);
            if tallest == 0 || state.is_finished() {
                break;
            }
            if parts.is_none()
                && members.iter().all(|roots| roots.len() == 1)
                && state.open[0][0].height == state.open[1][0].height
            {
                state.pair_positions(vec![[0, 0]]);
                break;
            }
            (0..2).for_each(|side| self.open_up(side, &mut members[side], &frame, &mut state, tallest));
            self.spend(state.open[0].len() + state.open[1].len());
            evidence::pair_by_evidence(&mut state, EvidenceOrder::PlaceFirst, self.tolerance);
        }
        // Solids that are left over in both parts are taken to have changed, and not to have been lost and added.
        // A kernel may divide a surface into several shells, and one of those is not the whole.
        let solid_of = |side: usize, candidate: &Candidate| match members[side][candidate.member].content {
            Content::Solid(solid) => Some(&self.summaries[side].model.solids[solid]),
            Content::Part(_) => None,
        };
        let [before, after] = [0, 1].map(|side| {
            state.open[side].iter().filter(|it| solid_of(side, it).is_some_and(|solid| solid.is_sheet)).count()
        });
        let are_sheets_divided = before != after && before.min(after) > 0;
        let is_own_solid = |side: usize, candidate: &Candidate| {
            members[side][candidate.member].within.is_none()
                && solid_of(side, candidate).is_some_and(|solid| !(solid.is_sheet && are_sheets_divided))
        };
        for only_of_one_colour in [true, false] {
            let positions = [0, 1].map(|side| {
                Vec::from_iter((0..state.open[side].len()).filter(|&at| is_own_solid(side, &state.open[side][at])))
            });
            let fits = |before: &Candidate, after: &Candidate| !only_of_one_colour || before.colours == after.colours;
            state.pair_positions(pair_nearest(&state.open, &positions, fits));
        }
        let mut matches = state.matches;
        matches.sort_unstable();
        (frame, matches)
    }

    /// Pairs the direct members under each frame that is in question, and keeps the frame with more evidence.
    fn first_round(
        &mut self,
        members: &Sides<Vec<PartMember>>,
        parts: Option<Sides<PartId>>,
        expected: &Transform,
    ) -> (Transform, MatchState) {
        self.spend(members[0].len() + members[1].len());
        let attempt = |frame: &Transform| {
            let open = [0, 1].map(|side| {
                Vec::from_iter((0..members[side].len()).map(|at| self.candidate(side, &members[side], at, frame)))
            });
            evidence::first_pairing(open, self.tolerance)
        };
        let in_own_frame = attempt(&Transform::IDENTITY);
        let Some([before, after]) = parts.map(|parts| [0, 1].map(|side| &self.summaries[side].parts[parts[side]]))
        else {
            return (Transform::IDENTITY, in_own_frame);
        };
        if self.tolerance.covers_distance(before.bounds.displacement(expected, &Transform::IDENTITY)) {
            return (Transform::IDENTITY, in_own_frame);
        }
        let as_expected = attempt(expected);
        let offset = |frame: &Transform| frame.transform_point3(before.centre).distance(after.centre);
        let is_nearer = offset(expected) + self.tolerance.absolute < offset(&Transform::IDENTITY);
        if as_expected.weight > in_own_frame.weight || (as_expected.weight == in_own_frame.weight && is_nearer) {
            (*expected, as_expected)
        } else {
            (Transform::IDENTITY, in_own_frame)
        }
    }

    /// The evidence of a member, with its place in the second part's coordinates.
    fn candidate(&self, side: usize, members: &[PartMember], at: usize, frame: &Transform) -> Candidate {
        let (member, summary) = (&members[at], &self.summaries[side]);
        let content = summary.of(member.content);
        let [label, usage_details] = member.usage.map_or([0, 0], |usage| summary.usages[usage]);
        let place = if side == 0 { *frame * member.placement.or_identity() } else { member.placement.or_identity() };
        Candidate {
            member: at,
            is_solid: matches!(member.content, Content::Solid(_)),
            height: content.height,
            number: content.number,
            name: content.name,
            shape: content.shape,
            has_twin: [content.number, content.name]
                .iter()
                .any(|&text| self.known_parts[1 - side].contains(&[text, content.shape])),
            has_namesake: content.name != 0 && self.names[1 - side].contains(&content.name),
            solid_count: content.solid_count,
            outer_solid_count: member.within.map(|outer| summary.of(members[outer].content).solid_count),
            label,
            details: hash((content.details, usage_details)),
            colours: member
                .usage
                .and_then(|usage| summary.usage_colours.get(&usage).copied())
                .unwrap_or(content.colours),
            centre: place.transform_point3(content.centre),
            place,
        }
    }

    /// Pairs members that share no name and no exact size, but lie in one place and may have one shape.
    fn pair_similar(
        &self,
        members: &Sides<Vec<PartMember>>,
        frame: &Transform,
        state: &mut MatchState,
        has_height: impl Fn(usize) -> bool,
    ) {
        let positions = [0, 1].map(|side| {
            Vec::from_iter((0..state.open[side].len()).filter(|&at| has_height(state.open[side][at].height)))
        });
        let found = pair_nearest(&state.open, &positions, |before, after| {
            let both = [&members[0][before.member], &members[1][after.member]];
            let (relative, radius) = (relative_frame(frame, both), self.summaries[0].of(both[0].content).radius);
            let is_in_place = evidence::has_same_frame(before, after, self.tolerance);
            let is_near = before.centre.distance(after.centre) <= radius / 2.0;
            match both.map(|member| member.content) {
                [Content::Solid(first), Content::Solid(second)] => {
                    is_near && self.solids.coincide([first, second], &relative)
                }
                [Content::Part(first), Content::Part(second)] if before.height > 1 => {
                    let [old, new] = [&self.summaries[0].parts[first], &self.summaries[1].parts[second]];
                    let holds_the_same = old.solid_count > 0.0
                        && old.solid_count == new.solid_count
                        && before.centre.distance(after.centre) <= radius / 10.0;
                    let [old_usages, new_usages] = [(0, first), (1, second)]
                        .map(|(side, part)| self.summaries[side].model.parts[part].usages.len());
                    let is_built_alike = before.height == after.height && old_usages == new_usages;
                    (holds_the_same && evidence::may_be_same(before, after)) || (is_built_alike && is_in_place)
                }
                [Content::Part(first), Content::Part(second)] => {
                    let (parts, may_be_same) = ([first, second], is_in_place || is_near);
                    may_be_same && before.height == 1 && self.have_similar_content(parts, &relative, is_in_place)
                }
                _ => false,
            }
        });
        state.pair_positions(found);
    }

    fn have_similar_content(&self, parts: Sides<PartId>, relative: &Transform, is_in_place: bool) -> bool {
        const SOLIDS_TRIED: usize = 16;
        let [before, after] = [0, 1].map(|side| &self.summaries[side].model.parts[parts[side]]);
        if before.solids.is_empty() || after.solids.is_empty() {
            return before.solids.is_empty() && after.solids.is_empty();
        }
        let (first, first_placement) = &before.solids[0];
        let coincides = |(second, placement): &(usize, Placement)| {
            let transform = placement.or_identity().inverse() * *relative * first_placement.or_identity();
            self.solids.coincide([*first, *second], &transform)
        };
        let is_renamed_in_place = is_in_place && self.is_all_renamed;
        before.solids.len() == after.solids.len()
            && (after.solids.iter().take(SOLIDS_TRIED).any(coincides) || is_renamed_in_place)
    }

    /// Replaces each unpaired member of this height by its own members.
    fn open_up(
        &mut self,
        side: usize,
        members: &mut Vec<PartMember>,
        frame: &Transform,
        state: &mut MatchState,
        height: usize,
    ) {
        let (tall, rest) =
            std::mem::take(&mut state.open[side]).into_iter().partition::<Vec<_>, _>(|it| it.height == height);
        state.open[side] = rest;
        for outer in tall.iter().map(|candidate| candidate.member) {
            let Content::Part(part) = members[outer].content else { continue };
            for inner in members_of(self.summaries[side].model, Some(part)) {
                if self.is_exhausted() {
                    return;
                }
                self.spend(1);
                let placement = members[outer].placement.then(&inner.placement);
                members.push(PartMember { within: Some(outer), placement, ..inner });
                state.open[side].push(self.candidate(side, members, members.len() - 1, frame));
            }
        }
    }

    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }
}
