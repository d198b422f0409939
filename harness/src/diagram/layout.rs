//! Places the items of a page in columns. The `dagre` crate chooses each item's column and its height in it.

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

use super::model::LineStyle;
use super::page_graph::{Connection, ItemContent, PageGraph, PageItem};
use super::paging::PAGE_WIDTH;
use super::routing::{ColumnPlacement, PORT_SPACING, route};

const GROUP_GAP: i32 = 32;

pub(super) type PagePoint = (i32, i32);

#[derive(Default)]
pub(super) struct PageLayout {
    pub(super) width: i32,
    pub(super) height: i32,
    /// Each item, with the middle of its left side.
    pub(super) items: Vec<(PageItem, PagePoint)>,
    pub(super) lines: Vec<(LineStyle, Vec<PagePoint>)>,
    pub(super) circles: Vec<PagePoint>,
}

/// Lays out each connected group of items on its own, and sets the groups in rows.
pub(super) fn lay_out(graph: PageGraph) -> PageLayout {
    let mut page = PageLayout::default();
    let (mut left, mut top) = (0, 0);
    for mut group in connected_groups(graph) {
        make_room_for_lines(&mut group);
        let placement = place(&group);
        let layout = route(group, &placement);
        if left > 0 && left + layout.width > PAGE_WIDTH {
            (left, top) = (0, page.height + GROUP_GAP);
        }
        let moved = |(x, y): PagePoint| (x + left, y + top);
        page.items.extend(layout.items.into_iter().map(|(item, at)| (item, moved(at))));
        page.lines.extend(layout.lines.into_iter().map(|(style, line)| (style, line.into_iter().map(moved).collect())));
        page.circles.extend(layout.circles.into_iter().map(moved));
        (page.width, page.height) = (page.width.max(left + layout.width), page.height.max(top + layout.height));
        left += layout.width + GROUP_GAP;
    }
    page
}

fn connected_groups(PageGraph { items, connections }: PageGraph) -> Vec<PageGraph> {
    // Each item is known by the first item of its group.
    let mut firsts = Vec::from_iter(0..items.len());
    for connection in &connections {
        let (one, other) = (firsts[connection.left], firsts[connection.right]);
        firsts.iter_mut().filter(|first| **first == one.max(other)).for_each(|first| *first = one.min(other));
    }
    let mut groups = Vec::from_iter(items.iter().map(|_| PageGraph::default()));
    let mut new_positions = Vec::new();
    for (item, &first) in items.into_iter().zip(&firsts) {
        new_positions.push(groups[first].items.len());
        groups[first].items.push(item);
    }
    for Connection { left, right, style, circle } in connections {
        let circle = circle.map(|item| new_positions[item]);
        let connection = Connection { left: new_positions[left], right: new_positions[right], style, circle };
        groups[firsts[left]].connections.push(connection);
    }
    groups.retain(|group| !group.items.is_empty());
    groups
}

/// Makes each box tall enough for the lines on either side to meet it apart.
fn make_room_for_lines(graph: &mut PageGraph) {
    for (at, item) in graph.items.iter_mut().enumerate() {
        if let ItemContent::Box(_) = item.content {
            let leaving = graph.connections.iter().filter(|it| it.left == at).count();
            let arriving = graph.connections.iter().filter(|it| it.right == at).count();
            item.height = item.height.max(leaving.max(arriving) as i32 * PORT_SPACING + 6);
        }
        // An even height puts the middle on a whole pixel.
        item.height += item.height % 2;
    }
}

/// Dagre's ranks run from top to bottom, so its `x` is our `y`.
fn place(graph: &PageGraph) -> ColumnPlacement {
    let mut ranked = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    for (at, item) in graph.items.iter().enumerate() {
        ranked.set_node(
            at.to_string(),
            Some(NodeLabel { width: item.height.into(), height: 1.0, ..NodeLabel::default() }),
        );
    }
    for Connection { left, right, .. } in &graph.connections {
        // A label stays beside the box from which its line starts, however many boxes it leads to.
        let weight = match graph.items[*right].content {
            ItemContent::Label { .. } => 1 + graph.connections.iter().filter(|it| it.left == *right).count() as i32,
            ItemContent::Box(_) => 1,
        };
        ranked.set_edge(left.to_string(), right.to_string(), Some(EdgeLabel { weight, ..EdgeLabel::default() }), None);
    }
    // Of equally good orders, the first is nearest to the order of the declarations.
    dagre::layout(
        &mut ranked,
        Some(LayoutOptions { nodesep: 12.0, edgesep: 14.0, tie_keep_first: true, ..LayoutOptions::default() }),
    );

    let whole = |coordinate: Option<f64>| coordinate.unwrap_or_default().round() as i32;
    let nodes = (0..graph.items.len()).filter_map(|at| ranked.node(&at.to_string()));
    let centres = Vec::from_iter(nodes.map(|node| (whole(node.y), whole(node.x))));
    let mut ranks = Vec::from_iter(centres.iter().map(|&(rank, _)| rank));
    ranks.sort_unstable();
    ranks.dedup();
    let column_at = |rank: i32| ranks.partition_point(|&it| it < rank);
    let passages = graph.connections.iter().map(|Connection { left, right, .. }| {
        let points = ranked.edge(&left.to_string(), &right.to_string(), None).map_or(&[][..], |edge| &edge.points);
        let between = &ranks[column_at(centres[*left].0) + 1..column_at(centres[*right].0)];
        let height_at = |&rank: &i32| points.iter().min_by_key(|it| (whole(Some(it.y)) - rank).abs()).map(|it| it.x);
        between.iter().map(height_at).map(whole).collect()
    });
    ColumnPlacement {
        passages: passages.collect(),
        items: centres.iter().map(|&(rank, middle)| (column_at(rank), middle)).collect(),
        columns: ranks.len(),
    }
}
