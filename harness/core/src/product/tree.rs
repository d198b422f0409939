//! The product as a tree of text.

use std::fmt::Write;

use glam::DVec3;

use super::{
    PartId, Placement, ProductModel, Subject, Transform, Usage, UsageId, UsageKind, angle_between, decimal, is_mirrored,
};
use crate::text::{printable, shortened};

/// From this level on, lines are indented no further and give their level instead.
const INDENTED_LEVELS: usize = 40;
const LABEL_LIMIT: usize = 200;

/// One line of the tree.
pub struct TreeRow {
    /// The lines that lead to it from its ancestors.
    pub branches: String,
    pub part: PartId,
    /// `None` for a root.
    pub usage: Option<UsageId>,
    /// Whether it is an assembly whose components an earlier use shows.
    is_repeat: bool,
}

pub fn draw_tree(model: &ProductModel) -> String {
    tree_rows(model).iter().map(|row| format!("{}{}\n", row.branches, row.text(model))).collect()
}

/// One row for each usage. An assembly is opened at its first use only, so the rows grow with the file.
pub fn tree_rows(model: &ProductModel) -> Vec<TreeRow> {
    let mut is_drawn = vec![false; model.parts.len()];
    let mut is_used = is_drawn.clone();
    model.usages.iter().filter(|it| it.kind != UsageKind::Higher).for_each(|usage| is_used[usage.child] = true);
    // The roots come first. A part that is then left lies in a cycle.
    let mut tops = model.bottom_up.clone();
    tops.sort_by_key(|&part| (is_used[part], model.parts[part].usages.is_empty(), part));
    let mut rows = Vec::new();
    for top in tops {
        let mut pending = if is_drawn[top] { Vec::new() } else { vec![(top, None, String::new(), String::new(), 0)] };
        while let Some((part, usage, branches, indent, level)) = pending.pop() {
            let usages = &model.parts[part].usages;
            let is_repeat = std::mem::replace(&mut is_drawn[part], true) && !usages.is_empty();
            rows.push(TreeRow { branches, part, usage, is_repeat });
            if is_repeat {
                continue;
            }
            for (position, &usage) in usages.iter().enumerate().rev() {
                let (branch, trunk) =
                    if position + 1 == usages.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                let (branches, indent) = if level < INDENTED_LEVELS {
                    (format!("{indent}{branch}"), format!("{indent}{trunk}"))
                } else {
                    (format!("{indent}(level {}) ", level + 1), indent.clone())
                };
                pending.push((model.usages[usage].child, Some(usage), branches, indent, level + 1));
            }
        }
    }
    rows
}

impl TreeRow {
    pub fn text(&self, model: &ProductModel) -> String {
        line(model, self.part, self.usage.map(|usage| &model.usages[usage]))
            + if self.is_repeat { "  (as above)" } else { "" }
    }
}

/// The line that a part or a usage has in the tree.
pub fn subject_line(model: &ProductModel, subject: Subject) -> Option<String> {
    part_and_usage(model, subject).map(|(part, usage)| line(model, part, usage))
}

/// The file's own names for a part or a usage. They stay the same when its instances are renumbered.
pub fn subject_names(model: &ProductModel, subject: Subject) -> Vec<&str> {
    let Some((part, usage)) = part_and_usage(model, subject) else { return Vec::new() };
    let labels = &model.parts[part].labels;
    let of_usage = usage.into_iter().flat_map(|usage| [&usage.name, &usage.designator]);
    [&labels.number, &labels.name].into_iter().chain(of_usage).map(|name| &name[..]).collect()
}

fn part_and_usage(model: &ProductModel, subject: Subject) -> Option<(PartId, Option<&Usage>)> {
    match subject {
        Subject::Part(part) => Some((part, None)),
        Subject::Usage(usage) => Some((model.usages[usage].child, Some(&model.usages[usage]))),
        Subject::File | Subject::Statement(_) => None,
    }
}

/// For example `left wheel: wheel [W-100] version B, 4 each, at (0, 40, 0) mm turned 180°, 1 solid`.
fn line(model: &ProductModel, part: PartId, usage: Option<&Usage>) -> String {
    let safe = |text: &str| printable(&shortened(text, LABEL_LIMIT)).into_owned();
    let part = &model.parts[part];
    let mut line = safe(&part.title());
    if !part.labels.number.is_empty() && part.labels.number != part.title() {
        let _ = write!(line, " [{}]", safe(&part.labels.number));
    }
    if !part.labels.version.is_empty() {
        let _ = write!(line, " version {}", safe(&part.labels.version));
    }
    let mut details = Vec::new();
    if let Some(usage) = usage {
        let mut names = vec![safe(&usage.name), safe(&usage.designator)];
        names.retain(|name| !name.is_empty());
        names.dedup();
        if !names.is_empty() {
            line = format!("{}: {line}", names.join(" / "));
        }
        if usage.kind == UsageKind::Promissory {
            details.push("promissory".to_owned());
        }
        details.extend(usage.quantity.iter().map(|quantity| format!("quantity {}", safe(&quantity.show(model)))));
        match &usage.placement {
            Placement::Known(transform) => details.push(place(transform)),
            Placement::Unreadable(_) => details.push("placement unreadable".to_owned()),
            Placement::Absent => {}
        }
    }
    for (is_sheet, noun) in [(false, "solid"), (true, "surface")] {
        match part.solids.iter().filter(|(solid, _)| model.solids[*solid].is_sheet == is_sheet).count() {
            0 => {}
            1 => details.push(format!("1 {noun}")),
            count => details.push(format!("{count} {noun}s")),
        }
    }
    let unread = if part.unread_file.is_some() { " (not read)" } else { "" };
    details.extend(part.files.iter().map(|file| format!("in {}{unread}", safe(file))));
    [vec![line], details].concat().join(", ")
}

fn place(transform: &Transform) -> String {
    let rounded = |number: f64| decimal((number * 1e4).round() / 1e4);
    let mut words = format!("at ({}) mm", transform.translation.to_array().map(rounded).join(", "));
    let degrees = angle_between(&Transform::IDENTITY, transform).to_degrees();
    if is_mirrored(transform) {
        words.push_str(" mirrored");
    } else if degrees >= 1e-4 {
        let _ = write!(words, " turned {}°", rounded(degrees));
    }
    let scale = transform.transform_vector3(DVec3::X).length();
    if (scale - 1.0).abs() >= 1e-4 {
        let _ = write!(words, " scaled by {}", rounded(scale));
    }
    words
}
