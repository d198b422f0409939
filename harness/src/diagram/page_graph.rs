//! The boxes, labels and lines of one page, with their sizes but without their places.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Diagram, DiagramSymbol, LineLabel, LineStyle, Relationship, SymbolKind};
use super::wording::{height_of, outcome_of, verdict_sign, width_of, wrap};
use crate::judge::Verdict;

const BOX_COLUMNS: usize = 28;
const IMPORT_COLUMNS: usize = 35;
const LABEL_COLUMNS: usize = 24;
/// A schema-level page has only two columns of boxes, and so has room for whole names.
const SCHEMA_LEVEL_COLUMNS: usize = 52;

/// An acyclic graph in which boxes and labels alternate, except in a tree of nested constraints.
#[derive(Default)]
pub(super) struct PageGraph {
    pub(super) items: Vec<PageItem>,
    pub(super) connections: Vec<Connection>,
}

pub(super) struct PageItem {
    pub(super) content: ItemContent,
    pub(super) width: i32,
    pub(super) height: i32,
}

pub(super) enum ItemContent {
    Box(BoxText),
    /// A straight piece of line, with text on either side.
    Label {
        above: Vec<String>,
        below: Vec<String>,
    },
}

pub(super) struct BoxText {
    pub(super) kind: SymbolKind,
    pub(super) name: Vec<String>,
    /// The new name of an import, and what the tests showed.
    pub(super) footer: Vec<String>,
    pub(super) verdict: Option<Verdict>,
    pub(super) is_bold: bool,
}

/// A piece of line between two items. It is drawn from left to right.
#[derive(PartialEq)]
pub(super) struct Connection {
    pub(super) left: usize,
    pub(super) right: usize,
    pub(super) style: LineStyle,
    /// The item at which the line has its circle.
    pub(super) circle: Option<usize>,
}

/// The page of a subject, and its number there.
#[derive(Clone, Copy)]
pub(super) struct PagePosition {
    pub(super) page: usize,
    pub(super) number: usize,
}

impl PageGraph {
    /// `positions` has an entry for each symbol. With `verdicts`, the items say what the tests showed.
    pub(super) fn of(
        diagram: &Diagram,
        positions: &[Option<PagePosition>],
        page: usize,
        verdicts: Option<&[Verdict]>,
    ) -> Self {
        let (graph, boxes, labels) = Default::default();
        let mut builder = PageGraphBuilder { diagram, verdicts, graph, boxes, labels };
        let page_of = |symbol: usize| positions[symbol].map(|position| position.page);
        for &subject in diagram.subjects.iter().filter(|&&subject| page_of(subject) == Some(page)) {
            builder.box_of(subject);
        }
        // For each subject of this page, the pages from which a line comes, and the styles of those lines.
        let mut arrivals = BTreeMap::<usize, (BTreeSet<usize>, BTreeSet<LineStyle>)>::new();
        let mut lines = Vec::from_iter(&diagram.relationships);
        // Of the lines of a cycle, the last runs leftwards. That should not be one to a subtype.
        lines.sort_by_key(|line| line.style != LineStyle::Thick);
        for line in lines {
            let Some(home) = page_of(line.subject) else { continue };
            match positions[line.to] {
                Some(target) if target.page != home || line.to == line.from => {
                    if home == page {
                        let text = format!("{},{} {}", target.page, target.number, diagram.symbols[line.to].text);
                        let reference = builder.add_box(&DiagramSymbol::new(SymbolKind::PageReference, text));
                        builder.add_line(line, reference);
                    }
                    if target.page == page {
                        let (pages, styles) = arrivals.entry(line.to).or_default();
                        pages.insert(home);
                        styles.insert(if line.style == LineStyle::Thick { line.style } else { LineStyle::Normal });
                    }
                }
                _ if home == page => {
                    let target = builder.box_for((line.to, positions[line.to].is_none().then_some(line.from)));
                    builder.add_line(line, target);
                }
                _ => {}
            }
        }
        for (subject, (pages, styles)) in arrivals {
            let number = positions[subject].map_or(0, |position| position.number);
            let pages = Vec::from_iter(pages.iter().map(usize::to_string)).join(", ");
            builder.add_arrival(format!("{page},{number} ({pages})"), subject, styles);
        }
        builder.graph
    }

    fn leads_to(&self, start: usize, goal: usize) -> bool {
        let (mut pending, mut seen) = (vec![start], BTreeSet::new());
        while let Some(item) = pending.pop() {
            if seen.insert(item) {
                pending.extend(self.connections.iter().filter(|it| it.left == item).map(|it| it.right));
            }
        }
        seen.contains(&goal)
    }

    fn add(&mut self, item: PageItem) -> usize {
        self.items.push(item);
        self.items.len() - 1
    }
}

struct PageGraphBuilder<'a> {
    diagram: &'a Diagram,
    verdicts: Option<&'a [Verdict]>,
    graph: PageGraph,
    /// The item of each symbol. One that is not a subject has a further item for each symbol whose lines end at it,
    /// since lines to a shared box would cross.
    boxes: BTreeMap<(usize, Option<usize>), usize>,
    /// The item of each label, by the item before it.
    labels: BTreeMap<(usize, usize), usize>,
}

impl PageGraphBuilder<'_> {
    fn box_of(&mut self, symbol: usize) -> usize {
        self.box_for((symbol, None))
    }

    fn box_for(&mut self, key: (usize, Option<usize>)) -> usize {
        if let Some(&item) = self.boxes.get(&key) {
            return item;
        }
        let item = self.add_box(&self.diagram.symbols[key.0]);
        self.boxes.insert(key, item);
        item
    }

    fn add_box(&mut self, symbol: &DiagramSymbol) -> usize {
        self.graph.add(PageItem::of_symbol(symbol, self.verdicts))
    }

    fn add_line(&mut self, line: &Relationship, target: usize) {
        let (source, diagram) = (self.box_of(line.from), self.diagram);
        let is_leftwards = self.graph.leads_to(target, source);
        let mut items = vec![source];
        for &label in &line.via {
            let key = (items[items.len() - 1], label);
            let mut add = || self.graph.add(PageItem::of_label(diagram, line, label, self.verdicts));
            items.push(if is_leftwards { add() } else { *self.labels.entry(key).or_insert_with(add) });
        }
        items.push(target);
        // A subtype constraint points at its supertype.
        let circle = if diagram.symbols[line.to].kind == SymbolKind::SubtypeConstraint { source } else { target };
        if is_leftwards {
            items.reverse();
        }
        self.connect(&items, line.style, circle);
    }

    /// Adds the page reference from which the lines of other pages lead to a subject.
    fn add_arrival(&mut self, text: String, subject: usize, styles: BTreeSet<LineStyle>) {
        let (reference, target) =
            (self.add_box(&DiagramSymbol::new(SymbolKind::PageReference, text)), self.box_of(subject));
        for style in styles {
            let label = self.graph.add(PageItem::of_text(Vec::new(), Vec::new()));
            self.connect(&[reference, label, target], style, target);
        }
    }

    fn connect(&mut self, items: &[usize], style: LineStyle, circle: usize) {
        for pair in items.windows(2) {
            let circle = pair.contains(&circle).then_some(circle);
            let connection = Connection { left: pair[0], right: pair[1], style, circle };
            if !self.graph.connections.contains(&connection) {
                self.graph.connections.push(connection);
            }
        }
    }
}

impl PageItem {
    pub(super) fn of_symbol(symbol: &DiagramSymbol, verdicts: Option<&[Verdict]>) -> Self {
        use SymbolKind::*;
        let kind = symbol.kind;
        let name = match kind {
            Schema => wrap(&symbol.text, SCHEMA_LEVEL_COLUMNS),
            Used | Referenced => wrap(&symbol.text.replacen('.', ".\n", 1), IMPORT_COLUMNS),
            _ => wrap(&symbol.text, BOX_COLUMNS),
        };
        let mut footer = wrap(&symbol.alias, BOX_COLUMNS);
        let mut verdict = None;
        if let Some(verdicts) = verdicts
            && (kind == Entity || !symbol.purposes.is_empty())
        {
            let (worst, words) = outcome_of(&symbol.purposes, verdicts);
            footer.extend(wrap(&words, BOX_COLUMNS));
            verdict = Some(worst);
        }
        let (width, height) = (width_of(&name).max(width_of(&footer)), height_of(&name) + height_of(&footer));
        let (width, height) = match kind {
            Entity | Defined | PageReference => (width + 16, height + 12),
            Simple => (width + 22, height + 6),
            Select | Enumeration => (width + 28, height + 12),
            Used | Referenced => (width + 28, height + 20),
            Schema => (width + 16, height + 26),
            // An ellipse holds a rectangle whose sides are shorter by the square root of two.
            SubtypeConstraint => (width * 10 / 7 + 12, height * 10 / 7 + 10),
        };
        Self {
            content: ItemContent::Box(BoxText { kind, name, footer, verdict, is_bold: symbol.is_bold }),
            width,
            height,
        }
    }

    pub(super) fn of_label(diagram: &Diagram, line: &Relationship, label: usize, verdicts: Option<&[Verdict]>) -> Self {
        let LineLabel { above, below, purposes } = &diagram.labels[label];
        let is_schema_level = diagram.symbols[line.from].kind == SymbolKind::Schema;
        let limit = if is_schema_level { SCHEMA_LEVEL_COLUMNS } else { LABEL_COLUMNS };
        let above = match verdicts {
            Some(verdicts) if !purposes.is_empty() => {
                format!("{}\u{a0}{above}", verdict_sign(outcome_of(purposes, verdicts).0))
            }
            _ => above.clone(),
        };
        Self::of_text(wrap(&above, limit), wrap(below, limit))
    }

    /// The line runs through the middle, so the longer side decides the height.
    fn of_text(above: Vec<String>, below: Vec<String>) -> Self {
        let (width, height) = (width_of(&above).max(width_of(&below)), height_of(&above).max(height_of(&below)));
        Self { content: ItemContent::Label { above, below }, width, height: 2 * height + 4 }
    }
}
