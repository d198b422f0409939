//! `structure`: lost and added usages, levels and sharing. Lost and added solids are found here too, for `shape`.

use super::{PairedProducts, quoted};
use crate::compare::log::ComparisonLog;
use crate::compare::pairing::{MemberMatch, PairId, PartPair};
use crate::compare::summary::Content;
use crate::compare::{Difference, Effect};
use crate::product::{Feature, PartId, Subject, UsageKind};

/// Within the feature, what is lost comes first.
const LOST: f64 = 3.0;
const ADDED: f64 = 2.0;
const REARRANGED: f64 = 1.0;

pub(super) fn judge(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    for (id, pair) in products.pairs() {
        (0..2).for_each(|side| report_unpaired(products, id, pair, side, log));
        note_unread_files(products, pair, log);
    }
    for (id, pair, matched) in products.matches() {
        log.compared(Feature::Structure);
        if let Some(message) = describe_other_part(products, matched) {
            log.difference(Difference {
                harm: REARRANGED,
                ..products.at_match(Feature::Structure, id, matched, message)
            });
        }
        if let [Some(before), Some(after)] = pair.members_of(matched).map(|member| member.usage) {
            let kinds = [products.models[0].usages[before].kind, products.models[1].usages[after].kind];
            if !kinds[0].agrees_with(kinds[1]) {
                let message = format!("was a {} and is now a {}", kinds[0].words(), kinds[1].words());
                log.difference(products.at_match(Feature::Structure, id, matched, message));
            }
        }
    }
    judge_higher_usages(products, log);
}

/// All that can be said without a pairing.
pub(super) fn judge_sizes(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    let [before, after] = products.models.map(|model| model.usages.len());
    if before != after {
        let message = format!("there were {before} usages, and there are {after}");
        log.difference(Difference::new(Feature::Structure, message).lost_if(after < before));
    }
}

/// Reports the members of one side that have no partner. One that was opened up and has none below it is reported whole.
fn report_unpaired(products: &PairedProducts<'_>, id: PairId, pair: &PartPair, side: usize, log: &mut ComparisonLog) {
    let members = &pair.members[side];
    if pair.matches.len() == members.len() {
        return;
    }
    let (mut is_paired, mut holds_paired) = (vec![false; members.len()], vec![false; members.len()]);
    pair.matches.iter().for_each(|matched| is_paired[matched.members[side]] = true);
    for at in (0..members.len()).rev() {
        if let Some(outer) = members[at].within {
            holds_paired[outer] |= is_paired[at] || holds_paired[at];
        }
    }
    let has_sheets = |side: usize| {
        let solids = pair.members[side]
            .iter()
            .filter_map(|it| if let Content::Solid(solid) = it.content { Some(solid) } else { None });
        solids.into_iter().any(|solid| products.models[side].solids[solid].is_sheet)
    };
    let both_have_sheets = has_sheets(0) && has_sheets(1);
    for (at, member) in members.iter().enumerate() {
        if is_paired[at] || member.within.is_some_and(|outer| !holds_paired[outer]) {
            continue;
        }
        let report = |feature, message: String, harm| {
            let members = [0, 1].map(|own| (own == side).then_some(at));
            Difference {
                harm,
                effect: [Effect::Lost, Effect::Added][side],
                ..products.at_members(feature, id, members, message)
            }
        };
        let harm = [LOST, ADDED][side];
        match member.content {
            Content::Solid(solid) => {
                let solid = &products.models[side].solids[solid];
                let noun = if solid.is_sheet { "surface" } else { "solid" };
                if let crate::product::SolidForm::Unreadable(reason) = &solid.form {
                    log.doubt(Feature::Shape, || reason.clone());
                } else if solid.is_sheet && both_have_sheets {
                    log.doubt(Feature::Shape, || {
                        format!(
                            "{}",
                            report(Feature::Shape, "its surfaces are divided into other shells".to_owned(), harm)
                        )
                    });
                } else {
                    log.difference(report(Feature::Shape, format!("a {noun} was {}", ["lost", "added"][side]), harm));
                }
            }
            // Such a part exists only for its relationship, under which its loss is reported.
            Content::Part(part) if products.is_only_related[side][part] => {}
            Content::Part(part) if holds_paired[at] => {
                let difference = report(Feature::Structure, describe_level(products, side, part), REARRANGED);
                log.difference(Difference { effect: Effect::Moved, ..difference })
            }
            Content::Part(part) => {
                let difference =
                    report(Feature::Structure, describe_unpaired(products, side, part, member.usage.is_some()), harm);
                if products.summaries[side].parts[part].solid_count > 0.0 {
                    log.difference_of_solids(difference)
                } else {
                    log.difference(difference)
                }
            }
        }
    }
}

fn describe_level(products: &PairedProducts<'_>, side: usize, part: PartId) -> String {
    let part = &products.models[side].parts[part];
    let title = quoted(&part.title());
    match (side, part.usages.is_empty()) {
        (0, false) => format!("the assembly {title} was dissolved, and its components lie elsewhere"),
        (0, true) => format!("the part {title} was dissolved, and its solids lie in other parts"),
        (_, false) => format!("the new assembly {title} holds components that lay elsewhere"),
        (_, true) => format!("the new part {title} holds solids that lay in other parts"),
    }
}

fn describe_unpaired(products: &PairedProducts<'_>, side: usize, part: PartId, is_used: bool) -> String {
    let definition = &products.models[side].parts[part];
    let (title, noun) = (quoted(&definition.title()), if definition.usages.is_empty() { "part" } else { "assembly" });
    match (side, products.pairing.counterpart[side][part].is_some(), is_used) {
        (0, true, true) => format!("this use of {title} was lost"),
        (0, true, false) => format!("the {noun} {title} no longer stands on its own"),
        (0, false, _) => format!("the {noun} {title} was lost"),
        (_, true, true) => format!("a use of {title} was added"),
        (_, true, false) => format!("the {noun} {title} now stands on its own, in no assembly"),
        (_, false, _) => format!("the {noun} {title} was added"),
    }
}

/// What to say if a member is paired with a part that is not its own part's counterpart.
fn describe_other_part(products: &PairedProducts<'_>, matched: &MemberMatch) -> Option<String> {
    let inner = matched.inner.filter(|&inner| !products.pairing.is_main(inner))?;
    let parts = products.pairing.pairs[inner].parts?;
    let [before, after] = [0, 1].map(|side| quoted(&products.models[side].parts[parts[side]].title()));
    Some(match (products.pairing.is_main_or_copy(inner), before == after) {
        (true, _) => format!("{before} is no longer shared: this use has a copy of its own"),
        (false, true) => format!("two parts called {before} were merged into one"),
        (false, false) => format!("uses {after} in place of {before}"),
    })
}

fn judge_higher_usages(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    let mut is_paired = vec![false; products.models[1].usages.len()];
    products.usages_after.iter().flatten().for_each(|pair| is_paired[pair.after] = true);
    for (id, usage) in products.models[0].usages.iter().enumerate().filter(|(_, usage)| usage.kind == UsageKind::Higher)
    {
        // If a usage on its way was lost, that is reported already.
        if products.usages_after[id].is_empty() && products.chain_after(&usage.chain).is_some() {
            let message = "the higher usage that names this occurrence was lost".to_owned();
            log.difference(Difference {
                effect: Effect::Lost,
                ..products.at_usage(Feature::Structure, id, None, message)
            });
        }
    }
    for (id, usage) in products.models[1].usages.iter().enumerate() {
        if usage.kind == UsageKind::Higher && !is_paired[id] {
            let steps = usage.chain.iter().map(|&step| products.paths.usage_name(1, step).to_owned());
            let path = std::iter::once(products.models[1].parts[usage.parent].title()).chain(steps).collect();
            let message = "a higher usage that names this occurrence was added".to_owned();
            let difference = products.at(Feature::Structure, path, [None, Some(Subject::Usage(id))], message);
            log.difference(Difference { effect: Effect::Added, ..difference });
        }
    }
}

/// What a file holds is unknown if it was not read. If neither side has any content at all, nothing can differ.
fn note_unread_files(products: &PairedProducts<'_>, pair: &PartPair, log: &mut ComparisonLog) {
    let Some(parts) = pair.parts else { return };
    let unread = [0, 1].map(|side| products.models[side].parts[parts[side]].unread_file.as_ref());
    let Some(side) = unread
        .iter()
        .position(|file| file.is_some_and(|it| !it.is_missing))
        .or(unread.iter().position(Option::is_some))
    else {
        return;
    };
    let reason = unread[side].map_or("", |file| &file.reason);
    let has_no_content =
        |side: usize| unread[side].map_or(products.models[side].parts[parts[side]].is_empty(), |file| file.is_missing);
    if has_no_content(0) && has_no_content(1) {
        log.remark(products.at_part(
            Feature::Structure,
            parts[0],
            format!("{reason}, so what it holds is not compared"),
        ));
        return;
    }
    let has_colour = products.models[0].has(Feature::Colour);
    for feature in [Feature::Structure, Feature::Placement, Feature::Shape]
        .into_iter()
        .chain(has_colour.then_some(Feature::Colour))
    {
        log.doubt(feature, || format!("{}: {reason}", products.models[side].name));
    }
}
