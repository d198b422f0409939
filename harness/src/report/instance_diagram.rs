//! A small diagram of the instances that a failure concerns, with those that refer to them and those they refer to.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::part21::{self, draft::Draft, draft::DraftRecord};
use crate::text::shortened;

const PER_COLUMN: usize = 4;
const LABEL_LIMIT: usize = 38;
const NODE_WIDTH: usize = 270;
const COLUMN_STEP: usize = NODE_WIDTH + 40;
const ROW_STEP: usize = 34;

#[derive(Serialize)]
pub(super) struct InstanceDiagram {
    width: usize,
    height: usize,
    node_width: usize,
    nodes: Vec<DiagramNode>,
    /// The SVG path of each arrow, from an instance to one that it refers to.
    edges: Vec<String>,
}

/// One instance. `x` is the left edge of its box, and `y` is the vertical middle.
#[derive(Serialize)]
struct DiagramNode {
    x: usize,
    y: usize,
    label: String,
    concerned: bool,
}

impl InstanceDiagram {
    /// `None` if the file cannot be read, or has none of the instances.
    pub(super) fn of(file: &[u8], concerned: &[u64]) -> Option<Self> {
        let mut records = Draft::from_document(&part21::read(file.to_vec()).ok()?).records;
        let uses: BTreeMap<u64, Vec<u64>> =
            records.iter_mut().map(|record| (record.name, references(record))).collect();
        let centre: Vec<u64> = concerned.iter().copied().filter(|name| uses.contains_key(name)).collect();
        let columns = columns(&uses, centre);
        let height = columns.iter().map(Vec::len).max()? * ROW_STEP;
        let mut places = BTreeMap::new();
        for (column, names) in columns.iter().enumerate() {
            let top = (height - names.len() * ROW_STEP + ROW_STEP) / 2;
            let place = |row| (column * COLUMN_STEP + 1, top + row * ROW_STEP);
            places.extend(names.iter().enumerate().map(|(row, name)| (*name, place(row))));
        }
        let nodes = records.iter().filter_map(|record| {
            let &(x, y) = places.get(&record.name)?;
            Some(DiagramNode { x, y, label: label(record), concerned: concerned.contains(&record.name) })
        });
        let edges =
            places.iter().flat_map(|(name, from)| uses[name].iter().filter_map(|used| edge(*from, *places.get(used)?)));
        let width = columns.len() * COLUMN_STEP;
        Some(Self { width, height, node_width: NODE_WIDTH, nodes: nodes.collect(), edges: edges.collect() })
    }
}

fn references(record: &mut DraftRecord) -> Vec<u64> {
    let mut names = Vec::new();
    for value in record.parts.iter_mut().flat_map(|part| &mut part.values) {
        value.visit_references(&mut |name| names.push(*name));
    }
    names.sort_unstable();
    names.dedup();
    names
}

/// The columns that are not empty, out of three: the instances that refer to `centre`, `centre`, and those it refers
/// to.
fn columns(uses: &BTreeMap<u64, Vec<u64>>, mut centre: Vec<u64>) -> Vec<Vec<u64>> {
    centre.truncate(PER_COLUMN);
    let others = || uses.keys().copied().filter(|name| !centre.contains(name));
    let is_used = |name: &u64| centre.iter().any(|user| uses[user].contains(name));
    let is_user = |name: &u64| !is_used(name) && uses[name].iter().any(|used| centre.contains(used));
    let users: Vec<u64> = others().filter(is_user).take(PER_COLUMN).collect();
    let used: Vec<u64> = others().filter(is_used).take(PER_COLUMN).collect();
    [users, centre, used].into_iter().filter(|column| !column.is_empty()).collect()
}

fn label(record: &DraftRecord) -> String {
    let keywords: Vec<&str> = record.parts.iter().map(|part| part.keyword.as_str()).collect();
    shortened(&format!("#{} {}", record.name, keywords.join("+").to_lowercase()), LABEL_LIMIT).into_owned()
}

/// An arrow to the next column, or a curve within one column. Other arrows are left out, since they would cross a box.
fn edge((from_x, from_y): (usize, usize), (to_x, to_y): (usize, usize)) -> Option<String> {
    let start = from_x + NODE_WIDTH;
    if to_x == from_x + COLUMN_STEP {
        let middle = start.midpoint(to_x);
        return Some(format!("M{start} {from_y}C{middle} {from_y} {middle} {to_y} {to_x} {to_y}"));
    }
    (to_x == from_x).then(|| format!("M{start} {from_y}C{0} {from_y} {0} {to_y} {start} {to_y}", start + 28))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concerned_instance_stands_between_its_user_and_what_it_uses() {
        let head = Draft { header: part21::draft::Header::new("s"), records: Vec::new() }.write();
        let file = head.replace("DATA;", "DATA;#1=A();#2=B(#1);#3=C((#2));#4=D();");
        let drawing = InstanceDiagram::of(file.as_bytes(), &[2]).unwrap();
        let nodes: Vec<_> =
            drawing.nodes.iter().map(|node| (&*node.label, node.x / COLUMN_STEP, node.concerned)).collect();
        assert_eq!(nodes, [("#1 a", 2, false), ("#2 b", 1, true), ("#3 c", 0, false)]);
        assert_eq!(drawing.edges.len(), 2);
    }
}
