//! Writes pages as SVG. It has no style sheet and no ids, so that several pictures can stand in one HTML page.

use super::layout::{PageLayout, PagePoint};
use super::model::{LineStyle, SymbolKind};
use super::page_graph::{BoxText, ItemContent, PageItem};
use super::paging::DiagramPage;
use super::routing::CIRCLE_RADIUS;
use super::wording::{FONT_SIZE, LINE_HEIGHT, columns_in, height_of, width_of, wrap};
use crate::judge::Verdict;
use crate::text::printable;

const MARGIN: i32 = 20;
/// The least width, which leaves room for the heading and the notes.
const LEAST_WIDTH: i32 = 640;
const FONTS: &str = "'DejaVu Sans Mono',Menlo,Consolas,'Liberation Mono',monospace";
const BOLD: &str = r#" font-weight="bold""#;
const DASHES: &str = r#" stroke-dasharray="6 4""#;
/// The distance between the two lines of a double line.
const DOUBLE_LINE_GAP: i32 = 6;

/// One picture with these pages below one another. `page_count` is that of the whole diagram.
pub(crate) fn to_svg(title: &str, pages: &[DiagramPage], page_count: usize) -> String {
    let width = pages.iter().map(|page| page.layout.width).fold(LEAST_WIDTH, i32::max);
    let mut writer = SvgWriter { body: String::new(), top: MARGIN, width };
    for (at, page) in pages.iter().enumerate() {
        if at > 0 {
            writer.body += &format!("<path d=\"M0 {}h{}\" stroke=\"#999\"/>\n", writer.top, width + 2 * MARGIN);
            writer.top += MARGIN;
        }
        writer.write_page(page, page_count);
    }
    let (width, height) = (width + 2 * MARGIN, writer.top);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"{FONTS}\" font-size=\"{FONT_SIZE}\" fill=\"#000\">\n\
         <title>{}</title>\n<desc>{}</desc>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
        escaped(title),
        escaped(&description(pages)),
        writer.body
    )
}

/// The fill of a box with this verdict.
pub(crate) fn verdict_colour(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "#cdeccf",
        Verdict::Fail => "#ffb9b3",
        Verdict::Inconclusive => "#ffe9a3",
        Verdict::NotApplicable => "#e4e4e4",
    }
}

/// What a screen reader says in place of the picture.
fn description(pages: &[DiagramPage]) -> String {
    let mut sentences = vec!["An EXPRESS-G diagram.".to_owned()];
    for page in pages {
        let boxes = page.layout.items.iter().filter_map(|(item, _)| match &item.content {
            ItemContent::Box(text) if !matches!(text.kind, SymbolKind::Simple | SymbolKind::PageReference) => {
                Some(box_title(text))
            }
            _ => None,
        });
        let boxes = Vec::from_iter(boxes);
        if !boxes.is_empty() {
            sentences.push(format!("Page {} shows: {}.", page.number, boxes.join("; ")));
        }
        sentences.extend(page.notes.iter().map(|(text, _)| text.clone()));
    }
    sentences.join(" ")
}

fn box_title(text: &BoxText) -> String {
    let kind = match text.kind {
        SymbolKind::Entity => "entity",
        SymbolKind::Simple => "simple type",
        SymbolKind::Defined => "defined type",
        SymbolKind::Select => "SELECT type",
        SymbolKind::Enumeration => "ENUMERATION type",
        SymbolKind::SubtypeConstraint => "subtype constraint",
        SymbolKind::Schema => "schema",
        SymbolKind::Used => "USE of",
        SymbolKind::Referenced => "REFERENCE to",
        SymbolKind::PageReference => "page reference",
    };
    let footer = if text.footer.is_empty() { String::new() } else { format!(" ({})", text.footer.concat()) };
    format!("{kind} {}{footer}", text.name.concat())
}

struct SvgWriter {
    body: String,
    /// Where the next thing is written.
    top: i32,
    width: i32,
}

impl SvgWriter {
    fn write_page(&mut self, page: &DiagramPage, page_count: usize) {
        let place = if page_count > 1 { format!(" (page {} of {page_count})", page.number) } else { String::new() };
        self.write_paragraph(&format!("{}{place}", page.title), BOLD, None);
        self.top += LINE_HEIGHT;
        self.write_layout(&page.layout);
        self.top += page.layout.height + MARGIN;
        for (text, verdict) in &page.notes {
            self.write_paragraph(text, "", *verdict);
        }
        self.top += MARGIN / 2;
    }

    fn write_paragraph(&mut self, text: &str, attributes: &str, verdict: Option<Verdict>) {
        let lines = wrap(text, columns_in(self.width));
        if let Some(verdict) = verdict {
            let fill = format!(" fill=\"{}\"", verdict_colour(verdict));
            self.body += &rectangle((MARGIN - 3, self.top - 1), (width_of(&lines) + 6, height_of(&lines) + 2), &fill);
        }
        self.body += &text_element(&lines, (MARGIN, self.top), attributes);
        self.body.push('\n');
        self.top += height_of(&lines) + 5;
    }

    fn write_layout(&mut self, layout: &PageLayout) {
        let top = self.top;
        let moved = |&(x, y): &PagePoint| (x + MARGIN, y + top);
        self.body += "<g fill=\"none\" stroke=\"#000\">\n";
        for (style, points) in &layout.lines {
            let points = Vec::from_iter(points.iter().map(moved).map(|(x, y)| format!("{x},{y}"))).join(" ");
            let style = match style {
                LineStyle::Thick => r#" stroke-width="3""#,
                LineStyle::Normal => "",
                LineStyle::Dashed => DASHES,
            };
            self.body += &format!("<polyline points=\"{points}\"{style}/>\n");
        }
        self.body += "</g>\n<g fill=\"#fff\" stroke=\"#000\">\n";
        for (x, y) in layout.circles.iter().map(moved) {
            self.body += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{CIRCLE_RADIUS}\"/>\n");
        }
        self.body += "</g>\n";
        for (item, place) in &layout.items {
            let (left, middle) = moved(place);
            self.body += &match &item.content {
                ItemContent::Box(text) => box_element(item, text, (left, middle)),
                ItemContent::Label { above, .. } if above.is_empty() => continue,
                ItemContent::Label { above, below } => {
                    text_element(above, (left, middle - height_of(above) - 2), "")
                        + &text_element(below, (left, middle + 2), "")
                }
            };
            self.body.push('\n');
        }
    }
}

fn box_element(item: &PageItem, text: &BoxText, (left, middle): PagePoint) -> String {
    let (width, height) = (item.width, item.height);
    let (top, centre) = (middle - height / 2, left + width / 2);
    let frame = |attributes: &str| rectangle((left, top), (width, height), attributes);
    let upright = |x: i32, attributes: &str| format!("<path d=\"M{x} {top}v{height}\"{attributes}/>");
    let mut text_top = middle - (height_of(&text.name) + height_of(&text.footer)) / 2;
    let (mut text_centre, mut footer_gap) = (centre, 0);
    let outline = match text.kind {
        SymbolKind::Entity => frame(""),
        SymbolKind::Defined => frame(DASHES),
        SymbolKind::PageReference => frame(r#" rx="10""#),
        SymbolKind::Simple | SymbolKind::Enumeration => {
            text_centre -= DOUBLE_LINE_GAP / 2;
            let dashes = if text.kind == SymbolKind::Simple { "" } else { DASHES };
            frame(dashes) + &upright(left + width - DOUBLE_LINE_GAP, dashes)
        }
        SymbolKind::Select => {
            text_centre += DOUBLE_LINE_GAP / 2;
            frame(DASHES) + &upright(left + DOUBLE_LINE_GAP, DASHES)
        }
        SymbolKind::SubtypeConstraint => {
            format!("<ellipse cx=\"{centre}\" cy=\"{middle}\" rx=\"{}\" ry=\"{}\"/>", width / 2, height / 2)
        }
        SymbolKind::Schema => {
            text_top = top + 4;
            frame("") + &format!("<path d=\"M{left} {}h{width}\"/>", text_top + height_of(&text.name) + 4)
        }
        SymbolKind::Used | SymbolKind::Referenced => {
            footer_gap = 6;
            let rounded = rectangle((left + 3, text_top - 4), (width - 6, height_of(&text.name) + 8), r#" rx="12""#);
            frame(if text.kind == SymbolKind::Used { "" } else { DASHES }) + &rounded
        }
    };
    let footer_top = text_top + height_of(&text.name) + footer_gap;
    format!(
        "<g text-anchor=\"middle\"><title>{}</title><g fill=\"{}\" stroke=\"#000\">{outline}</g>{}{}</g>",
        escaped(&box_title(text)),
        text.verdict.map_or("#fff", verdict_colour),
        text_element(&text.name, (text_centre, text_top), if text.is_bold { BOLD } else { "" }),
        text_element(&text.footer, (text_centre, footer_top), r#" font-style="italic""#)
    )
}

fn rectangle((x, y): PagePoint, (width, height): (i32, i32), attributes: &str) -> String {
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"{attributes}/>")
}

/// The lines are spans of one element, so that a search finds a name that has been wrapped.
fn text_element(lines: &[String], (x, top): PagePoint, attributes: &str) -> String {
    let baseline = |at: usize| top + at as i32 * LINE_HEIGHT + FONT_SIZE - 1;
    match lines {
        [] => String::new(),
        [line] => format!("<text x=\"{x}\" y=\"{}\"{attributes}>{}</text>", baseline(0), escaped(line)),
        _ => {
            let span = |(at, line): (usize, &String)| {
                format!("<tspan x=\"{x}\" y=\"{}\">{}</tspan>", baseline(at), escaped(line))
            };
            format!("<text{attributes}>{}</text>", String::from_iter(lines.iter().enumerate().map(span)))
        }
    }
}

fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
