//! Divides a diagram into pages that can be read on a screen and printed on one sheet.

use std::collections::BTreeMap;

use super::layout::{PageLayout, lay_out};
use super::model::{Diagram, LineStyle, Relationship};
use super::page_graph::{PageGraph, PageItem, PagePosition};
use super::wording::outcome_of;
use crate::judge::Verdict;

/// The size that a page keeps to, unless one subject with its lines needs more. On A4 it gives type of about 7 points.
pub(super) const PAGE_WIDTH: i32 = 1280;
const PAGE_HEIGHT: i32 = 900;
const SUBJECTS_PER_PAGE: usize = 32;
/// The room that is left between the lines of a subject.
const ROW_GAP: i32 = 12;

/// One page, laid out.
pub(crate) struct DiagramPage {
    pub(crate) number: usize,
    pub(super) title: String,
    pub(super) layout: PageLayout,
    pub(super) notes: Vec<(String, Option<Verdict>)>,
}

impl Diagram {
    /// The pages, numbered from `first`. The last has the notes. `verdicts` are those on the module's test purposes.
    pub(crate) fn pages(&self, first: usize, verdicts: Option<&[Verdict]>) -> Vec<DiagramPage> {
        let diagram = with_continuations(self, verdicts);
        let mut positions = vec![None; diagram.symbols.len()];
        let (mut rest, mut next) = (&diagram.subjects[..], first);
        loop {
            let count = most_that_fit(rest.len(), |count| {
                assign(&mut positions, rest, count, next);
                let layout = lay_out(PageGraph::of(&diagram, &positions, next, verdicts));
                layout.width <= PAGE_WIDTH && layout.height <= PAGE_HEIGHT
            });
            assign(&mut positions, rest, count, next);
            (rest, next) = (&rest[count..], next + 1);
            if rest.is_empty() {
                break;
            }
        }
        let page = |number| DiagramPage {
            number,
            title: diagram.title.clone(),
            layout: lay_out(PageGraph::of(&diagram, &positions, number, verdicts)),
            notes: if number + 1 == next { notes(&diagram, next - first > 1, verdicts) } else { Vec::new() },
        };
        (first..next).map(page).collect()
    }
}

/// How many of the remaining subjects go on the next page. It is at least one, if any remain.
fn most_that_fit(remaining: usize, mut fits: impl FnMut(usize) -> bool) -> usize {
    if remaining <= 1 || (remaining <= SUBJECTS_PER_PAGE / 2 && fits(remaining)) {
        return remaining;
    }
    let mut most = 1;
    for count in 2..=remaining.min(SUBJECTS_PER_PAGE) {
        // A further subject can make a page smaller, since it takes the place of a page reference.
        if count > most + 2 {
            break;
        }
        if fits(count) {
            most = count;
        }
    }
    most
}

/// Puts the first `count` subjects on the page, and the others for now on the next.
fn assign(positions: &mut [Option<PagePosition>], subjects: &[usize], count: usize, page: usize) {
    for (at, &subject) in subjects.iter().enumerate() {
        positions[subject] = Some(PagePosition { page: if at < count { page } else { page + 1 }, number: at + 1 });
    }
}

fn notes(diagram: &Diagram, has_several_pages: bool, verdicts: Option<&[Verdict]>) -> Vec<(String, Option<Verdict>)> {
    let mut notes = Vec::from_iter(diagram.notes.iter().map(|note| match verdicts {
        Some(verdicts) if !note.purposes.is_empty() => {
            let (worst, words) = outcome_of(&note.purposes, verdicts);
            (format!("{}: {words}", note.text), Some(worst))
        }
        _ => (note.text.clone(), None),
    }));
    if has_several_pages {
        let text = "A rounded box \"3,2 name\" leads to page 3, where the line goes on from the rounded box \"3,2\". \
            A box marked (continued) has further lines of the box of that name, and may carry on its tree.";
        notes.push((text.to_owned(), None));
    }
    notes
}

/// Repeats each subject that has more lines than a page can hold, and shares the lines among the copies.
fn with_continuations(original: &Diagram, verdicts: Option<&[Verdict]>) -> Diagram {
    let mut diagram = original.clone();
    // The height that is taken to the left or right of each subject, and the copy that gets its next line there.
    let mut sides = BTreeMap::<(usize, bool), (i32, usize)>::new();
    let mut copies = BTreeMap::<usize, Vec<usize>>::new();
    for (at, line) in original.relationships.iter().enumerate() {
        let (subject, height) = (line.subject, row_height(original, line, verdicts));
        let (taken, copy) = sides.entry((subject, line.to == subject)).or_default();
        if *taken > 0 && *taken + height > PAGE_HEIGHT {
            (*taken, *copy) = (0, *copy + 1);
        }
        *taken += height;
        if *copy > 0 {
            let copies = copies.entry(subject).or_default();
            if copies.len() < *copy {
                let mut symbol = original.symbols[subject].clone();
                symbol.text += " (continued)";
                copies.push(diagram.add_symbol(symbol));
            }
            let Relationship { from, to, subject: home, .. } = &mut diagram.relationships[at];
            *home = copies[*copy - 1];
            if *from == subject {
                *from = *home;
            } else if *to == subject {
                *to = *home;
            }
        }
    }
    let with_copies = |&subject: &usize| [subject].into_iter().chain(copies.remove(&subject).unwrap_or_default());
    diagram.subjects = original.subjects.iter().flat_map(with_copies).collect();
    move_copies_to_their_subtypes(&mut diagram, original.symbols.len());
    diagram
}

/// Puts each copy before the first subtype that it leads to, so that the two can share a page.
fn move_copies_to_their_subtypes(diagram: &mut Diagram, first_copy: usize) {
    let places = BTreeMap::from_iter(diagram.subjects.iter().enumerate().map(|(at, &subject)| (subject, at)));
    let mut new_places = BTreeMap::new();
    let to_subtypes = diagram.relationships.iter().filter(|line| line.style == LineStyle::Thick);
    for line in to_subtypes.filter(|line| line.subject >= first_copy) {
        if places.get(&line.to) > places.get(&line.subject) {
            new_places.entry(line.subject).or_insert(places[&line.to]);
        }
    }
    diagram.subjects.sort_by_key(|it| new_places.get(it).map_or((places[it], 1), |&place| (place, 0)));
}

/// The height of a line's label, or of the box at its far end.
fn row_height(diagram: &Diagram, line: &Relationship, verdicts: Option<&[Verdict]>) -> i32 {
    let far_end = &diagram.symbols[if line.to == line.subject { line.from } else { line.to }];
    let label = PageItem::of_label(diagram, line, line.via[0], verdicts);
    label.height.max(PageItem::of_symbol(far_end, verdicts).height) + ROW_GAP
}
