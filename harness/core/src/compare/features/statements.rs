//! `quantity`, `relationship`, `property`, `classification` and `management`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::PairedProducts;
use super::descriptions::{Containment, DescriptionComparer};
use crate::compare::log::ComparisonLog;
use crate::compare::{Difference, InstanceNames};
use crate::product::{Description, Feature, ProductModel, ProductStatement, Subject};

/// The statements of the second file, by what they are about.
struct StatementsAfter {
    /// Each list holds a statement's text and its index, sorted.
    by_subject: FxHashMap<(Subject, &'static str), Vec<(String, usize)>>,
    is_matched: Vec<bool>,
}

pub(super) fn judge(products: &PairedProducts<'_>, log: &mut ComparisonLog) {
    let comparer = DescriptionComparer::new(products);
    judge_quantities(products, &comparer, log);
    let [before, after] = products.models;
    let mut statements = StatementsAfter::new(after);
    // For each statement of the first file, those of the second that say the same.
    let mut counterparts: Vec<Vec<usize>> = Vec::with_capacity(before.statements.len());
    let mut lacking = Vec::new();
    for statement in &before.statements {
        let mut found = Vec::new();
        for subjects in subjects_after(products, statement, &counterparts) {
            let (containment, same) = statements.find(statement, &subjects, products, &comparer);
            found.extend(same);
            match containment {
                _ if !statement.is_required => {}
                Containment::Contained => log.compared(statement.feature),
                Containment::GoesWithLost => {}
                Containment::Undecided(reason) => log.doubt(statement.feature, || reason.to_string()),
                Containment::Lacking if comparer.names_lost(&statement.content) => {}
                Containment::Lacking => {
                    lacking.push((statement, subjects));
                    break;
                }
            }
        }
        counterparts.push(found);
    }
    // A file may say one thing of a part twice, as of its version and of its definition.
    let mut reported = FxHashSet::default();
    lacking
        .retain(|(statement, _)| reported.insert((statement.subject, statement.words, statement.content.show(before))));
    for (statement, subjects) in lacking {
        report(products, statement, statements.take_likeliest(statement, &subjects, before), &subjects, log);
    }
    remark_on_added(products, &statements, log);
}

/// For each part, whether it has no content and no place in an assembly, and a relationship names it.
pub(super) fn only_related_parts(model: &ProductModel) -> Vec<bool> {
    let mut is_related = vec![false; model.parts.len()];
    for statement in model.statements.iter().filter(|statement| statement.feature == Feature::Relationship) {
        if let Subject::Part(part) = statement.subject {
            is_related[part] = true;
        }
        if let Description::Object(_, values) = &statement.content {
            let members = values.iter().flat_map(|value| {
                if let Description::Set(members) = value { &members[..] } else { std::slice::from_ref(value) }
            });
            members.for_each(|value| {
                if let Description::Part(part) = value {
                    is_related[model.canonical(*part)] = true
                }
            });
        }
    }
    let mut is_bare = vec![false; model.parts.len()];
    model
        .roots
        .iter()
        .for_each(|&root| is_bare[root] = model.parts[root].is_empty() && model.parts[root].files.is_empty());
    is_related.into_iter().zip(is_bare).map(|(is_related, is_bare)| is_related && is_bare).collect()
}

fn judge_quantities(products: &PairedProducts<'_>, comparer: &DescriptionComparer<'_, '_>, log: &mut ComparisonLog) {
    let [before, after] = products.models;
    for (id, usage) in before.usages.iter().enumerate() {
        for pair in &products.usages_after[id] {
            let at_usage = |message| products.at_usage(Feature::Quantity, id, Some(pair), message);
            let message = match (&usage.quantity, &after.usages[pair.after].quantity) {
                (None, None) => continue,
                (None, Some(new)) => {
                    log.remark(at_usage(format!("the quantity {} was added", new.show(after))));
                    continue;
                }
                // A usage with no quantity is one piece.
                (Some(Description::Measure(old)), None) if old.is_count() && old.magnitude == 1.0 => None,
                (Some(old), None) => Some(format!("the quantity {} was lost", old.show(before))),
                (Some(old), Some(new)) => match comparer.contains(old, new) {
                    Containment::Lacking => {
                        Some(format!("the quantity {} became {}", old.show(before), new.show(after)))
                    }
                    Containment::Undecided(reason) => {
                        log.doubt(Feature::Quantity, || reason.to_string());
                        None
                    }
                    _ => None,
                },
            };
            log.compared(Feature::Quantity);
            if let Some(message) = message {
                log.difference(at_usage(message).lost_if(after.usages[pair.after].quantity.is_none()));
                break;
            }
        }
    }
}

/// What the statement must be about in the second file. Each list is one demand, which any of its subjects may meet.
fn subjects_after(
    products: &PairedProducts<'_>,
    statement: &ProductStatement,
    counterparts: &[Vec<usize>],
) -> Vec<Vec<Subject>> {
    match statement.subject {
        Subject::File => vec![vec![Subject::File]],
        Subject::Part(part) => match products.pairing.part_after(part) {
            Some(after) => vec![vec![Subject::Part(after)]],
            None if products.is_only_related[0][part] && statement.feature == Feature::Relationship => vec![Vec::new()],
            None => Vec::new(),
        },
        Subject::Usage(usage) => {
            products.usages_after[usage].iter().map(|pair| vec![Subject::Usage(pair.after)]).collect()
        }
        Subject::Statement(outer) if counterparts[outer].is_empty() => Vec::new(),
        Subject::Statement(outer) => vec![counterparts[outer].iter().copied().map(Subject::Statement).collect()],
    }
}

impl StatementsAfter {
    fn new(model: &ProductModel) -> Self {
        let mut by_subject: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, statement) in model.statements.iter().enumerate() {
            by_subject
                .entry((statement.subject, statement.words))
                .or_default()
                .push((statement.content.show(model), id));
        }
        by_subject.values_mut().for_each(|statements| statements.sort());
        Self { by_subject, is_matched: vec![false; model.statements.len()] }
    }

    /// Looks for statements that say all that `statement` says. Those with its very text are tried first.
    fn find(
        &mut self,
        statement: &ProductStatement,
        subjects: &[Subject],
        products: &PairedProducts<'_>,
        comparer: &DescriptionComparer<'_, '_>,
    ) -> (Containment, Vec<usize>) {
        const TWIN_LIMIT: usize = 16;
        let text = statement.content.show(products.models[0]);
        let (mut best, mut same) = (Containment::Lacking, Vec::new());
        for candidates in subjects.iter().filter_map(|&subject| self.by_subject.get(&(subject, statement.words))) {
            let start = candidates.partition_point(|(other, _)| *other < text);
            for (tried, (other, id)) in candidates[start..].iter().chain(&candidates[..start]).enumerate() {
                if (!same.is_empty() && (*other != text || tried > TWIN_LIMIT))
                    || (comparer.is_exhausted() && tried > 0)
                {
                    break;
                }
                let containment = comparer.contains(&statement.content, &products.models[1].statements[*id].content);
                if containment == Containment::Contained {
                    self.is_matched[*id] = true;
                    same.push(*id);
                }
                best = best.max(containment);
            }
        }
        (best, same)
    }

    /// The unmatched statement that a lacking one has most likely become: the one whose text starts most alike.
    fn take_likeliest(
        &mut self,
        statement: &ProductStatement,
        subjects: &[Subject],
        model: &ProductModel,
    ) -> Option<usize> {
        const NEIGHBOURS: usize = 8;
        let text = statement.content.show(model);
        let candidates = self.by_subject.get(&(*subjects.first()?, statement.words))?;
        let start = candidates.partition_point(|(other, _)| *other < text).saturating_sub(NEIGHBOURS);
        let unmatched = candidates[start..].iter().take(2 * NEIGHBOURS).filter(|(_, id)| !self.is_matched[*id]);
        // A property of another name is another property.
        let name_of = |text: &str| text.split(" = ").next().unwrap_or_default().to_owned();
        let unmatched =
            unmatched.filter(|(other, _)| statement.feature != Feature::Property || name_of(other) == name_of(&text));
        let (_, id) = unmatched.max_by_key(|(other, _)| {
            other.chars().zip(text.chars()).take_while(|(left, right)| left == right).count()
        })?;
        self.is_matched[*id] = true;
        Some(*id)
    }
}

fn report(
    products: &PairedProducts<'_>,
    statement: &ProductStatement,
    became: Option<usize>,
    subjects: &[Subject],
    log: &mut ComparisonLog,
) {
    let [before, after] = products.models;
    let (feature, new) = (statement.feature, became.map(|id| &after.statements[id]));
    if let Some(Subject::Part(part)) = subjects.first()
        && let Some(file) = &after.parts[*part].unread_file
        && matches!(statement.subject, Subject::Part(old) if before.parts[old].unread_file.is_none())
    {
        return log.doubt(feature, || format!("{}: {}", after.name, file.reason));
    }
    let (mut about, mut outermost) = (String::new(), statement);
    while let Subject::Statement(outer) = outermost.subject {
        outermost = &before.statements[outer];
        about += &format!(" of the {}", describe(outermost, before));
    }
    let message = match new {
        Some(new) => format!("the {}{about} became the {}", describe(statement, before), describe(new, after)),
        None => format!("the {}{about} was lost", describe(statement, before)),
    };
    let difference = match outermost.subject {
        Subject::Part(part) => products.at_part(feature, part, message),
        Subject::Usage(usage) => products.at_usage(feature, usage, products.usages_after[usage].first(), message),
        _ => Difference::new(feature, message),
    };
    let instances =
        InstanceNames { before: vec![statement.instance], after: Vec::from_iter(new.map(|new| new.instance)) };
    log.difference(Difference {
        instances,
        harm: if new.is_none() { 1.0 } else { 0.0 },
        ..difference.lost_if(new.is_none())
    });
}

fn describe(statement: &ProductStatement, model: &ProductModel) -> String {
    let text = statement.content.show(model);
    match statement.subject {
        Subject::File => text,
        _ if text.starts_with(statement.words) => text,
        _ if statement.feature == Feature::Property => format!("{} {text}", statement.words),
        _ => format!("{} ({text})", statement.words),
    }
}

fn remark_on_added(products: &PairedProducts<'_>, statements: &StatementsAfter, log: &mut ComparisonLog) {
    let after = products.models[1];
    let added = after
        .statements
        .iter()
        .zip(&statements.is_matched)
        .filter(|(statement, is_matched)| statement.is_required && !**is_matched);
    for (statement, _) in added {
        let path = match statement.subject {
            Subject::Part(part) => vec![after.parts[part].title()],
            Subject::Usage(usage) => {
                vec![after.parts[after.usages[usage].parent].title(), products.paths.usage_name(1, usage).to_owned()]
            }
            _ => Vec::new(),
        };
        let remark =
            products.at(statement.feature, path, [None, None], format!("the {} was added", describe(statement, after)));
        log.remark(Difference {
            instances: InstanceNames { before: Vec::new(), after: vec![statement.instance] },
            ..remark
        });
    }
}
