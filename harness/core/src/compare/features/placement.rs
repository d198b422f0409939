//! `placement`: whether every solid, and the frame of every empty part, lies in the same place in the root's coordinates.
//!
//! The walk carries one transform down the tree: from the first part's coordinates to the second's, supposing that the
//! two lie in the same place. For a right translation it is the same at every use of a pair, so each is checked once.

use rustc_hash::FxHashSet;

use super::{PairedProducts, quoted};
use crate::compare::log::ComparisonLog;
use crate::compare::pairing::{MemberMatch, PairId, PartPair, relative_frame};
use crate::compare::summary::Content;
use crate::compare::{Difference, Effect, Movement};
use crate::express::with_stack;
use crate::product::{Feature, Placement, Transform, angle_between, decimal, is_mirrored};

/// How many slightly different transforms are checked exactly for one assembly. A further one passes if it is within
/// the tolerance of one that did.
const VARIANT_LIMIT: usize = 16;
/// How many members may be checked, besides a multiple of their number.
const BASE_STEP_LIMIT: usize = 5_000_000;
const STEPS_PER_MEMBER: usize = 4 * VARIANT_LIMIT;

struct PlacementWalk<'p, 's> {
    products: &'p PairedProducts<'s>,
    log: &'p mut ComparisonLog,
    /// By pair, whether the place of any member can be compared. A pair with none is judged by its frame.
    has_placed_content: Vec<bool>,
    /// By pair, the transforms under which it was checked, and whether all in it was in place.
    checked: Vec<Vec<(Transform, bool)>>,
    /// By pair, the transforms under which its misplaced members were reported.
    explained: Vec<Vec<Transform>>,
    /// By pair, [`Self::own_frame`].
    own_frames: Vec<Option<Transform>>,
    reported: FxHashSet<(PairId, usize)>,
    steps_left: usize,
}

pub(super) fn judge(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    let pairs = &products.pairing.pairs;
    let steps_left = BASE_STEP_LIMIT + STEPS_PER_MEMBER * pairs.iter().map(|pair| pair.matches.len()).sum::<usize>();
    let (checked, explained) = (vec![Vec::new(); pairs.len()], vec![Vec::new(); pairs.len()]);
    let own_frames = vec![None; pairs.len()];
    let is_placed = |pair: &PartPair| {
        pair.matches.iter().any(|matched| is_comparable(pair.members_of(matched).map(|member| &member.placement)))
    };
    let has_placed_content = pairs.iter().map(is_placed).collect();
    let mut walk = PlacementWalk {
        products,
        log,
        has_placed_content,
        checked,
        explained,
        own_frames,
        reported: FxHashSet::default(),
        steps_left,
    };
    walk.explain(0, &Transform::IDENTITY, &Transform::IDENTITY);
    for (id, pair) in pairs.iter().enumerate() {
        pair.matches.iter().for_each(|matched| walk.check_without_place(id, matched));
    }
    if walk.steps_left == 0 {
        log.doubt(Feature::Placement, || "checking the placements was given up at its limit of steps".to_owned());
    }
}

impl PlacementWalk<'_, '_> {
    /// Whether all that the pair holds is in place under `frame`.
    fn is_pair_in_place(&mut self, id: PairId, frame: &Transform) -> bool {
        let pair = &self.products.pairing.pairs[id];
        if !self.has_placed_content[id] {
            // Content that cannot be read might show that the part was only modelled in another frame.
            let placements =
                pair.matches.iter().flat_map(|matched| pair.members_of(matched)).map(|member| &member.placement);
            return self.is_near(id, frame, &Transform::IDENTITY, 1.0)
                || placements.into_iter().any(|it| matches!(it, Placement::Unreadable(_)));
        }
        let known = &self.checked[id];
        let same = known.iter().find(|(other, _)| self.is_near(id, frame, other, 0.01));
        if let Some(&(_, is_in_place)) = same {
            return is_in_place;
        }
        let is_full = known.len() >= VARIANT_LIMIT;
        let is_assembly = pair.matches.len() > 1 || pair.matches[0].inner.is_some();
        if is_full && is_assembly && known.iter().any(|(other, passed)| *passed && self.is_near(id, frame, other, 1.0))
        {
            return true;
        }
        let is_in_place = with_stack(|| pair.matches.iter().all(|matched| self.is_member_in_place(id, matched, frame)));
        if !is_full || (is_in_place && self.checked[id].iter().all(|(_, passed)| !passed)) {
            self.checked[id].push((*frame, is_in_place));
        }
        is_in_place
    }

    fn is_member_in_place(&mut self, id: PairId, matched: &MemberMatch, frame: &Transform) -> bool {
        let members = self.products.pairing.pairs[id].members_of(matched);
        if self.steps_left == 0 || !is_comparable(members.map(|member| &member.placement)) {
            return true;
        }
        self.steps_left -= 1;
        let relative = relative_frame(frame, members);
        if members[0].usage.is_some() || matched.inner.is_none() {
            self.log.compared(Feature::Placement);
        }
        match (matched.inner, members.map(|member| member.content)) {
            (Some(inner), _) => self.is_pair_in_place(inner, &relative),
            (None, [Content::Solid(before), Content::Solid(after)]) => {
                self.products.solids.is_in_place([before, after], &relative).unwrap_or_else(|| {
                    let products = self.products;
                    let reason = match products.solids.relate([before, after], &relative).agreement {
                        crate::compare::solids::ShapeAgreement::Undecided(reason) => reason,
                        _ => String::new(),
                    };
                    let message = format!("where its solid lies cannot be told: {reason}");
                    self.log.doubt(Feature::Placement, || {
                        products.at_match(Feature::Placement, id, matched, message).to_string()
                    });
                    true
                })
            }
            _ => true,
        }
    }

    /// Reports the misplaced members of a pair, each at the highest level that accounts for it.
    /// `world` takes the first part's coordinates to the root's.
    fn explain(&mut self, id: PairId, frame: &Transform, world: &Transform) {
        let seen = &self.explained[id];
        if seen.len() >= VARIANT_LIMIT || seen.iter().any(|other| self.is_near(id, frame, other, 0.01)) {
            return;
        }
        self.explained[id].push(*frame);
        let pair = &self.products.pairing.pairs[id];
        for matched in &pair.matches {
            if self.is_member_in_place(id, matched, frame) {
                continue;
            }
            let members = pair.members_of(matched);
            let (relative, inner_world) = (relative_frame(frame, members), *world * members[0].placement.or_identity());
            let own_frame = self.own_frame_of(id, matched);
            match matched.inner.filter(|&inner| self.has_placed_content[inner]) {
                Some(inner)
                    if self.is_near(inner, &relative, &self.products.pairing.pairs[inner].frame, 1.0)
                        && self.explained[inner].len() < VARIANT_LIMIT =>
                {
                    with_stack(|| self.explain(inner, &relative, &inner_world));
                }
                inner => {
                    self.report(id, matched, [relative, own_frame], &inner_world);
                    inner.into_iter().for_each(|inner| with_stack(|| self.explain(inner, &own_frame, &inner_world)));
                }
            }
        }
    }

    /// Handles members whose own place is not known. What they hold is still checked, in their own coordinates.
    fn check_without_place(&mut self, id: PairId, matched: &MemberMatch) {
        let placements = self.products.pairing.pairs[id].members_of(matched).map(|member| &member.placement);
        if is_comparable(placements) {
            return;
        }
        match placements {
            [Placement::Unreadable(reason), _] | [Placement::Known(_), Placement::Unreadable(reason)] => {
                self.log.doubt(Feature::Placement, || reason.clone());
            }
            [_, Placement::Known(_)] => {
                self.log.remark(self.products.at_match(
                    Feature::Placement,
                    id,
                    matched,
                    "a placement was added".to_owned(),
                ));
            }
            _ => {}
        }
        if let Some(inner) = matched.inner {
            let frame = self.own_frame(inner);
            self.explain(inner, &frame, &Transform::IDENTITY);
        }
    }

    /// From the first part's coordinates to the second's, by what they hold: the frame that most members agree on.
    fn own_frame(&mut self, id: PairId) -> Transform {
        if let Some(known) = self.own_frames[id] {
            return known;
        }
        let pair = &self.products.pairing.pairs[id];
        let mut frame = pair.frame;
        let is_placed =
            |matched: &&MemberMatch| is_comparable(pair.members_of(matched).map(|member| &member.placement));
        let mut placed = pair.matches.iter().filter(is_placed);
        if let Some(first) = placed.clone().next()
            && !placed.any(|matched| self.is_member_in_place(id, matched, &frame))
        {
            let [before, after] = pair.members_of(first).map(|member| member.placement.or_identity());
            frame = after * with_stack(|| self.own_frame_of(id, first)) * before.inverse();
        }
        *self.own_frames[id].insert(frame)
    }

    fn own_frame_of(&mut self, id: PairId, matched: &MemberMatch) -> Transform {
        let pair = &self.products.pairing.pairs[id];
        let members = pair.members_of(matched);
        match (matched.inner, members.map(|member| member.content)) {
            (Some(inner), _) => self.own_frame(inner),
            (None, [Content::Solid(before), Content::Solid(after)]) => {
                let relation = self.products.solids.relate([before, after], &relative_frame(&pair.frame, members));
                relation.alignment.unwrap_or(Transform::IDENTITY)
            }
            _ => Transform::IDENTITY,
        }
    }

    /// Whether two transforms agree on what the pair's first part holds, within `share` of the tolerance.
    fn is_near(&self, id: PairId, first: &Transform, second: &Transform, share: f64) -> bool {
        let Some(parts) = self.products.pairing.pairs[id].parts else { return true };
        let (bounds, tolerance) =
            (self.products.summaries[0].parts[parts[0]].bounds, self.products.tolerance.times(share));
        let is_turn_seen = !self.products.models[0].parts[parts[0]].solids.is_empty()
            && self.products.models[0].parts[parts[0]].usages.is_empty();
        let has_same_scale =
            || (first.matrix3.x_axis.length() - second.matrix3.x_axis.length()).abs() <= tolerance.angular;
        first == second
            || (tolerance.covers_distance(bounds.displacement(first, second))
                && (is_turn_seen || (tolerance.covers_angle(angle_between(first, second)) && has_same_scale())))
    }

    /// `frames` are the transform that the member's place calls for, and the one that its content has.
    fn report(&mut self, id: PairId, matched: &MemberMatch, frames: [Transform; 2], world: &Transform) {
        if !self.reported.insert((id, matched.members[0])) {
            return;
        }
        let (products, pair) = (self.products, &self.products.pairing.pairs[id]);
        let members = pair.members_of(matched);
        let summary = products.summaries[0].of(members[0].content);
        // In the first member's own coordinates.
        let motion = frames[0].inverse() * frames[1];
        let is_solid = matched.inner.is_none();
        let point = if is_solid || frames[1] != Transform::IDENTITY { summary.centre } else { glam::DVec3::ZERO };
        let mut message = describe_motion(&motion, point, products);
        if is_solid {
            message = format!("its solid {message}");
        } else if matches!(members[1].placement, Placement::Absent) {
            message = format!("its placement was lost, so it {message}");
        }
        if let Some(parts) = pair.parts
            && pair.uses > 1
            && !is_solid
        {
            message = format!("{message}, in every use of {}", quoted(&products.models[0].parts[parts[0]].title()));
        }
        self.log.difference(Difference {
            effect: Effect::Moved,
            harm: summary.bounds.displacement(&motion, &Transform::IDENTITY),
            movement: Some(Box::new(Movement { content: members[0].content, places: [*world, *world * motion] })),
            ..products.at_match(Feature::Placement, id, matched, message)
        });
    }
}

/// A placement that the second file lacks is compared as the identity, which is where readers then put the part.
fn is_comparable(placements: [&Placement; 2]) -> bool {
    matches!(placements, [Placement::Known(_), Placement::Known(_) | Placement::Absent])
}

fn describe_motion(motion: &Transform, point: glam::DVec3, products: &PairedProducts<'_>) -> String {
    let distance = motion.transform_point3(point).distance(point);
    let (angle, scale) = (angle_between(motion, &Transform::IDENTITY), motion.matrix3.x_axis.length());
    let mut words = Vec::new();
    if is_mirrored(motion) {
        words.push("mirrored".to_owned());
    } else if angle > 1e-8 {
        words.push(format!("turned {}°", decimal(angle.to_degrees())));
    }
    if (scale - 1.0).abs() > 1e-8 {
        words.push(format!("scaled by {}", decimal(scale)));
    }
    if words.is_empty() || !products.tolerance.covers_distance(distance) {
        words.insert(0, format!("moved {} mm", decimal(distance)));
    }
    words.join(", ")
}
