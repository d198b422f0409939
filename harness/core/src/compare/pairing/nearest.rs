//! Pairs members that are otherwise alike by where they lie, in close to linear time.
//!
//! Each function takes the open members and the positions of those in question, and returns pairs of positions.

use glam::DVec3;

use super::evidence::Candidate;
use crate::compare::Sides;
use crate::compare::points::sort_key;
use crate::tolerance::Tolerance;

/// The most members in one place that are looked at for one partner.
const WINDOW_LIMIT: usize = 4096;
/// The most fitting members among which the best is chosen.
const CHOICE_LIMIT: usize = 32;
/// Up to this many pairs are all measured. Beyond it, only neighbours in the order of [`sort_key`] are.
const ALL_PAIRS_LIMIT: usize = 250_000;

/// Pairs members whose `point` differs by at most `margin`, and that `fit`.
pub(super) fn pair_in_place(
    open: &Sides<Vec<Candidate>>,
    positions: &Sides<Vec<usize>>,
    point: impl Fn(&Candidate) -> DVec3,
    margin: f64,
    fits: impl Fn(&Candidate, &Candidate) -> bool,
) -> Vec<Sides<usize>> {
    let [before, after] = sorted(open, positions, point);
    // From each entry, a later one with no unpaired entry in between. It keeps a crowded place from costing its square.
    let mut next: Vec<_> = (0..=after.len()).collect();
    let mut found = Vec::new();
    for (key, position) in before {
        let own = &open[0][position];
        let mut at = first_unpaired(&mut next, after.partition_point(|entry| entry.0 < key - margin));
        let (mut best, mut choices) = (None, 0);
        for _ in 0..WINDOW_LIMIT {
            let Some(other) = after.get(at).filter(|entry| entry.0 <= key + margin).map(|entry| &open[1][entry.1])
            else {
                break;
            };
            if fits(own, other) {
                let distance = own.centre.distance(other.centre);
                let rank = (distance > margin, own.details != other.details, own.colours != other.colours, distance);
                if best.is_none_or(|(best_rank, _)| rank < best_rank) {
                    best = Some((rank, at));
                }
                choices += 1;
                if choices == CHOICE_LIMIT || rank == (false, false, false, 0.0) {
                    break;
                }
            }
            at = first_unpaired(&mut next, at + 1);
        }
        if let Some((_, at)) = best {
            next[at] = at + 1;
            found.push([position, after[at].1]);
        }
    }
    found
}

/// Pairs members that lie in different places: in order if all moved alike, and else each with the nearest,
/// those of one colour first.
pub(super) fn pair_moved(
    open: &Sides<Vec<Candidate>>,
    positions: &Sides<Vec<usize>>,
    tolerance: Tolerance,
    fits: impl Fn(&Candidate, &Candidate) -> bool,
) -> Vec<Sides<usize>> {
    let in_order = |positions: &Sides<Vec<usize>>| {
        let [before, after] = sorted(open, positions, |candidate| candidate.centre);
        let pairs = before.into_iter().zip(after).map(|(before, after)| [before.1, after.1]);
        Vec::from_iter(pairs.filter(|&[before, after]| fits(&open[0][before], &open[1][after])))
    };
    let shift = |&[before, after]: &Sides<usize>| open[1][after].centre - open[0][before].centre;
    let ordered = in_order(positions);
    let moved_alike =
        ordered.windows(2).all(|two| tolerance.times(2.0).covers_distance(shift(&two[0]).distance(shift(&two[1]))));
    if moved_alike && positions[0].len() == positions[1].len() {
        return ordered;
    }
    let left_over = |found: &[Sides<usize>]| -> Sides<Vec<usize>> {
        [0, 1].map(|side| {
            let paired: rustc_hash::FxHashSet<_> = found.iter().map(|pair| pair[side]).collect();
            positions[side].iter().copied().filter(|position| !paired.contains(position)).collect()
        })
    };
    let mut found =
        pair_nearest(open, positions, |before, after| before.colours == after.colours && fits(before, after));
    found.extend(pair_nearest(open, &left_over(&found), &fits));
    found.extend(in_order(&left_over(&found)));
    found
}

/// Pairs members that `fit`, the nearest first.
pub(super) fn pair_nearest(
    open: &Sides<Vec<Candidate>>,
    positions: &Sides<Vec<usize>>,
    fits: impl Fn(&Candidate, &Candidate) -> bool,
) -> Vec<Sides<usize>> {
    let [before, after] = sorted(open, positions, |candidate| candidate.centre);
    let reach = (ALL_PAIRS_LIMIT / before.len().max(1)).max(8);
    let mut pairs = Vec::new();
    for (first, &(key, position)) in before.iter().enumerate() {
        let middle = after.partition_point(|entry| entry.0 < key);
        for (second, &(_, other)) in after.iter().enumerate().take(middle + reach).skip(middle.saturating_sub(reach)) {
            pairs.push((open[0][position].centre.distance(open[1][other].centre), first, second));
        }
    }
    pairs.sort_by(|left, right| left.0.total_cmp(&right.0));
    let (mut is_paired, mut found) = ([vec![false; before.len()], vec![false; after.len()]], Vec::new());
    for (_, first, second) in pairs {
        if !is_paired[0][first] && !is_paired[1][second] && fits(&open[0][before[first].1], &open[1][after[second].1]) {
            (is_paired[0][first], is_paired[1][second]) = (true, true);
            found.push([before[first].1, after[second].1]);
        }
    }
    found
}

/// The positions with their keys. Members in one place are ordered by their colours and details, so that equal ones
/// meet.
fn sorted(
    open: &Sides<Vec<Candidate>>,
    positions: &Sides<Vec<usize>>,
    point: impl Fn(&Candidate) -> DVec3,
) -> Sides<Vec<(f64, usize)>> {
    [0, 1].map(|side| {
        let mut keyed: Vec<_> = positions[side].iter().map(|&at| (sort_key(point(&open[side][at])), at)).collect();
        let marks = |at: usize| (open[side][at].colours, open[side][at].details);
        keyed.sort_by(|left, right| left.0.total_cmp(&right.0).then(marks(left.1).cmp(&marks(right.1))));
        keyed
    })
}

fn first_unpaired(next: &mut [usize], mut at: usize) -> usize {
    while next[at] != at {
        next[at] = next[next[at]];
        at = next[at];
    }
    at
}
