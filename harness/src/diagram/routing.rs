//! Leads the lines of a page between its columns, with right angles only.
//!
//! A line is level while it passes a column, at a height that is kept free for it, and bends only in the gaps between
//! columns. It therefore never crosses a box or a label.

use std::collections::BTreeMap;

use super::layout::{PageLayout, PagePoint};
use super::model::SymbolKind;
use super::page_graph::{ItemContent, PageGraph};

/// The least distance between two lines where they meet a box.
pub(super) const PORT_SPACING: i32 = 12;
pub(super) const CIRCLE_RADIUS: i32 = 4;
/// The distance between the upright lines in a gap.
const TRACK_SPACING: i32 = 9;
/// The room at either side of a gap, which holds the circles.
const GAP_MARGIN: i32 = 14;
/// Level lines that are nearer than this look like one.
const CLEARANCE: i32 = 5;

pub(super) struct ColumnPlacement {
    pub(super) columns: usize,
    /// The column of each item, and the height of its middle.
    pub(super) items: Vec<(usize, i32)>,
    /// For each connection, its height in each column that it passes.
    pub(super) passages: Vec<Vec<i32>>,
}

pub(super) fn route(graph: PageGraph, placement: &ColumnPlacement) -> PageLayout {
    let heights = heights_of_connections(&graph, placement);
    let first_column = |connection: usize| placement.items[graph.connections[connection].left].0;
    let mut bends = vec![BTreeMap::<i32, Vec<i32>>::new(); placement.columns];
    for (connection, heights) in heights.iter().enumerate() {
        for (step, pair) in heights.windows(2).enumerate() {
            bends[first_column(connection) + step].entry(pair[0]).or_default().push(pair[1]);
        }
    }

    let (mut column_lefts, mut gaps, mut width) = (Vec::new(), Vec::new(), 0);
    for (column, bends) in bends.into_iter().enumerate() {
        let items = graph.items.iter().zip(&placement.items).filter(|(_, place)| place.0 == column);
        let left = gaps.last().map_or(0, |gap: &ColumnGap| gap.right);
        width = left + items.map(|(item, _)| item.width).max().unwrap_or(0);
        column_lefts.push(left);
        gaps.push(ColumnGap::new(width, bends));
    }

    // The mark of a tree stands where it branches, at the right of its column.
    let left_of = |at: usize| {
        let (column, item) = (placement.items[at].0, &graph.items[at]);
        let branches = graph.connections.iter().filter(|it| it.left == at).count();
        let is_tree = matches!(item.content, ItemContent::Label { .. }) && branches > 1;
        if is_tree { gaps[column].left - item.width } else { column_lefts[column] }
    };
    let lefts = Vec::from_iter((0..graph.items.len()).map(left_of));

    let mut layout = PageLayout { width, ..PageLayout::default() };
    for (at, (connection, heights)) in graph.connections.iter().zip(&heights).enumerate() {
        let (column, item) = (first_column(at), &graph.items[connection.left]);
        let is_label = matches!(item.content, ItemContent::Label { .. });
        let start = (lefts[connection.left] + if is_label { 0 } else { item.width }, heights[0]);
        let end = (lefts[connection.right], heights[heights.len() - 1]);
        let corners = heights.windows(2).zip(&gaps[column..]).flat_map(|(pair, gap)| gap.corners(pair[0], pair[1]));
        layout.lines.push((connection.style, [start].into_iter().chain(corners).chain([end]).collect()));
        layout.circles.extend(connection.circle.map(|item| {
            if item == connection.left { (start.0 + CIRCLE_RADIUS, start.1) } else { (end.0 - CIRCLE_RADIUS, end.1) }
        }));
    }
    for ((item, &(_, middle)), left) in graph.items.into_iter().zip(&placement.items).zip(lefts) {
        layout.height = layout.height.max(middle + item.height / 2);
        layout.items.push((item, (left, middle)));
    }
    layout.height = heights.iter().flatten().copied().fold(layout.height, i32::max);
    layout
}

/// The height of each connection in each column, from its left end to its right end.
fn heights_of_connections(graph: &PageGraph, placement: &ColumnPlacement) -> Vec<Vec<i32>> {
    let mut heights = Vec::new();
    // The connections at the left side and at the right side of each item.
    let mut sides = vec![(Vec::new(), Vec::new()); graph.items.len()];
    for (at, (connection, passages)) in graph.connections.iter().zip(&placement.passages).enumerate() {
        heights.push(
            [&[placement.items[connection.left].1][..], passages, &[placement.items[connection.right].1]].concat(),
        );
        sides[connection.right].0.push(at);
        sides[connection.left].1.push(at);
    }
    for ((item, &(_, middle)), (arriving, leaving)) in graph.items.iter().zip(&placement.items).zip(sides) {
        let ItemContent::Box(text) = &item.content else { continue };
        let reach = if text.kind == SymbolKind::SubtypeConstraint { 0 } else { item.height / 2 - 9 };
        let wishes = arriving.into_iter().map(|at| (heights[at][heights[at].len() - 2], at)).collect();
        for (height, at) in spread(wishes, middle - reach, middle + reach) {
            let last = heights[at].len() - 1;
            heights[at][last] = height;
        }
        let wishes = leaving.into_iter().map(|at| (heights[at][1], at)).collect();
        spread(wishes, middle - reach, middle + reach).into_iter().for_each(|(height, at)| heights[at][0] = height);
    }
    heights
}

/// Moves each height as little as is needed to bring it between `top` and `bottom`, and apart from the others.
/// A single line that has to bend anyway gets the middle.
fn spread(mut wishes: Vec<(i32, usize)>, top: i32, bottom: i32) -> Vec<(i32, usize)> {
    if let [(height, _)] = &mut wishes[..]
        && !(top..=bottom).contains(height)
    {
        *height = top.midpoint(bottom);
    }
    wishes.sort_unstable();
    let (mut highest, mut lowest) = (top, bottom);
    for (height, _) in &mut wishes {
        *height = highest.max(*height);
        highest = *height + PORT_SPACING;
    }
    for (height, _) in wishes.iter_mut().rev() {
        *height = lowest.min(*height);
        lowest = *height - PORT_SPACING;
    }
    wishes
}

/// The space between two columns, in which lines change their height.
struct ColumnGap {
    left: i32,
    right: i32,
    /// Where each line is upright, by the height at which it enters.
    tracks: BTreeMap<i32, i32>,
}

/// A line that enters a gap at one height and leaves at others. A tree leaves at several.
struct GapCrossing {
    entry: i32,
    exits: Vec<i32>,
    top: i32,
    bottom: i32,
}

impl ColumnGap {
    fn new(left: i32, exits_by_entry: BTreeMap<i32, Vec<i32>>) -> Self {
        let mut waiting = Vec::from_iter(exits_by_entry.into_iter().map(GapCrossing::new));
        waiting.retain(|crossing| crossing.top < crossing.bottom);
        let mut placed = Vec::<(GapCrossing, i32)>::new();
        let cost = |one: &GapCrossing, waiting: &[GapCrossing]| {
            let others = || waiting.iter().filter(|other| other.entry != one.entry);
            let crossings: i32 = others().map(|other| one.crossings_with(other) - other.crossings_with(one)).sum();
            (others().any(|other| one.exits.iter().any(|&exit| is_near(exit, other.entry))), crossings)
        };
        while let Some(next) = (0..waiting.len()).min_by_key(|&at| cost(&waiting[at], &waiting)) {
            let next = waiting.remove(next);
            let beside = placed
                .iter()
                .filter(|(it, _)| it.top < next.bottom + PORT_SPACING && next.top < it.bottom + PORT_SPACING);
            let track = beside.map(|(_, track)| track + TRACK_SPACING).max().unwrap_or(left + GAP_MARGIN);
            placed.push((next, track));
        }
        let right = placed.iter().map(|(_, track)| *track).max().unwrap_or(left) + GAP_MARGIN + CLEARANCE;
        Self { left, right, tracks: placed.into_iter().map(|(crossing, track)| (crossing.entry, track)).collect() }
    }

    fn corners(&self, entry: i32, exit: i32) -> Vec<PagePoint> {
        let Some(&track) = self.tracks.get(&entry) else { return Vec::new() };
        let is_taken = |height: i32| self.tracks.iter().any(|(&other, &its)| its > track && is_near(other, height));
        if entry == exit {
            return Vec::new();
        }
        if !is_taken(exit) {
            return vec![(track, entry), (track, exit)];
        }
        // Two lines that swap heights would share a stretch, so this one steps aside until it is past the other.
        let aside = [exit - PORT_SPACING / 2, exit + PORT_SPACING / 2].into_iter().find(|&height| !is_taken(height));
        let (aside, past) = (aside.unwrap_or(exit), self.right - GAP_MARGIN + 1);
        vec![(track, entry), (track, aside), (past, aside), (past, exit)]
    }
}

impl GapCrossing {
    fn new((entry, exits): (i32, Vec<i32>)) -> Self {
        let (top, bottom) = exits.iter().fold((entry, entry), |(top, bottom), &it| (top.min(it), bottom.max(it)));
        Self { entry, exits, top, bottom }
    }

    /// How often the two cross if this one bends first.
    fn crossings_with(&self, later: &Self) -> i32 {
        let exits = self.exits.iter().filter(|exit| (later.top..=later.bottom).contains(exit)).count();
        exits as i32 + i32::from((self.top..=self.bottom).contains(&later.entry))
    }
}

fn is_near(one: i32, other: i32) -> bool {
    (one - other).abs() < CLEARANCE
}
