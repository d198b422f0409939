//! Lists the differences between paired populations, each reduced to its root cause.

mod missing;

use rustc_hash::{FxHashMap, FxHashSet};

use super::canonical::CanonicalPrinter;
use super::difference::{InstanceDifference, InstanceDifferenceKind};
use super::graph::Graph;
use super::pairing::Pairing;
use super::term::{Atom, NodeId, Term, TermComparer};
use crate::express::AttributeId;
use crate::text::shortened;

/// How many characters of a value a message shows. The diff shows all of it.
const SHOWN_CHARACTERS: usize = 60;

/// The differences under this pairing, in the order of the expected instances.
pub(super) fn differences(graph: &Graph<'_>, content: &[usize], pairing: &Pairing) -> Vec<InstanceDifference> {
    let identify = |node| pairing.identity(node);
    let mut finder = DifferenceFinder {
        graph,
        content,
        pairing,
        comparer: graph.comparer(&identify),
        canonical: CanonicalPrinter { graph, pairing },
        merged_into: FxHashMap::default(),
        already_split: FxHashSet::default(),
        found: Vec::new(),
    };
    for expected in graph.expected() {
        if let Some(actual) = pairing.of(expected) {
            finder.compare_pair(expected, actual);
        }
    }
    finder.report_missing();
    finder.found.sort_by_key(|(node, _)| *node);
    finder.found.into_iter().map(|(_, difference)| difference).collect()
}

struct DifferenceFinder<'a> {
    graph: &'a Graph<'a>,
    content: &'a [usize],
    pairing: &'a Pairing,
    comparer: TermComparer<'a>,
    canonical: CanonicalPrinter<'a>,
    /// For each missing node, the equal node that its referrers now use instead.
    merged_into: FxHashMap<NodeId, NodeId>,
    already_split: FxHashSet<NodeId>,
    found: Vec<(NodeId, InstanceDifference)>,
}

struct AttributeChange<'a> {
    attribute: AttributeId,
    before: &'a Term<'a>,
    after: &'a Term<'a>,
}

impl<'a> DifferenceFinder<'a> {
    fn compare_pair(&mut self, expected: NodeId, actual: NodeId) {
        let graph = self.graph;
        if graph[expected].layout != graph[actual].layout {
            self.report_type(expected, actual);
        }
        let is_unread = |node: NodeId| graph[node].values.iter().all(|term| matches!(term, Term::Atom(Atom::Unknown)));
        if graph[actual].values.len() > 1 && is_unread(actual) && !is_unread(expected) {
            let cause = format!("unreadable {}", graph.entity_name(expected));
            self.report(
                expected,
                InstanceDifferenceKind::LostValue,
                cause,
                "was written so that none of its values can be read",
            );
            return;
        }
        let known = graph.attributes(expected).filter(|(_, before)| !before.has_unknown());
        let changes = known.filter_map(|(attribute, before)| {
            let after = graph.value(actual, attribute).filter(|after| !self.comparer.agree(before, after))?;
            Some(AttributeChange { attribute, before, after })
        });
        let mut changes: Vec<_> = changes.collect();
        while !changes.is_empty() {
            let change = changes.remove(0);
            let is_swapped_with = |other: &AttributeChange<'_>| {
                self.comparer.agree(change.before, other.after) && self.comparer.agree(other.before, change.after)
            };
            if let Some(index) = changes.iter().position(is_swapped_with) {
                let (path, other) = (graph.schema.attribute_path(change.attribute), changes.remove(index).attribute);
                let (first, second) = (graph.schema[change.attribute].name, graph.schema[other].name);
                let predicate = format!("has {first} and {second} swapped");
                self.report(
                    expected,
                    InstanceDifferenceKind::Swapped,
                    format!("swapped {path} and {second}"),
                    &predicate,
                )
                .subjects = vec![path.to_string()];
            } else if !self.follows_from_targets(&change) {
                self.report_value(expected, &change);
            }
        }
    }

    fn report_type(&mut self, expected: NodeId, actual: NodeId) {
        let (graph, schema) = (self.graph, self.graph.schema);
        let (before, after) = (graph.layout(expected), graph.layout(actual));
        let became = graph.entity_name(actual);
        let (cause, predicate) = if !after.leaves.is_empty() && after.entities().all(|entity| before.is_a(entity)) {
            let lost = before.leaves.iter().filter(|&&leaf| !after.is_a(leaf));
            let lost = lost.map(|&leaf| schema[leaf].name.as_str()).collect::<Vec<_>>().join(" & ");
            (format!("lost subtype {lost}"), format!("lost its subtype {lost}, and is only {became}"))
        } else {
            (format!("changed type {}", graph.entity_name(expected)), format!("became {became}"))
        };
        self.report(expected, InstanceDifferenceKind::ChangedType, cause, &predicate);
    }

    /// Whether the change only follows from targets that were lost, merged or split. Those are reported instead.
    fn follows_from_targets(&mut self, change: &AttributeChange<'a>) -> bool {
        let (gone, added) =
            (self.targets_only_in(change.before, change.after), self.targets_only_in(change.after, change.before));
        if gone.is_empty() || !self.plain_values_agree(change) {
            return false;
        }
        let replacements: FxHashMap<_, _> = added.iter().map(|&node| (self.content[node], node)).collect();
        let gone_contents: FxHashSet<_> = gone.iter().map(|&node| self.content[node]).collect();
        let mut explained = replacements.keys().all(|content| gone_contents.contains(content));
        for target in gone {
            let replacement = replacements.get(&self.content[target]).map(|&node| (node, self.pairing.of(node)));
            match (self.pairing.of(target), replacement) {
                (None, Some((_, Some(survivor)))) => drop(self.merged_into.insert(target, survivor)),
                (None, _) => {}
                (Some(_), Some((copy, None))) => self.report_split(target, copy),
                // Binding refused the reference because its target has lost the type that the attribute needs.
                (Some(now), None)
                    if change.after.has_unknown() && self.graph[now].layout != self.graph[target].layout => {}
                (Some(_), _) => explained = false,
            }
        }
        explained
    }

    /// The targets of `term` that `other` lacks, counted as in a bag.
    fn targets_only_in(&self, term: &Term<'_>, other: &Term<'_>) -> Vec<NodeId> {
        let mut counts = FxHashMap::<NodeId, isize>::default();
        other.references().into_iter().for_each(|node| *counts.entry(self.pairing.identity(node)).or_default() += 1);
        let mut targets = term.references();
        targets.retain(|&node| {
            let count = counts.entry(self.pairing.identity(node)).or_default();
            *count -= 1;
            *count < 0
        });
        targets
    }

    /// Whether the strings, numbers and other plain values are unchanged. References and unset values are ignored.
    fn plain_values_agree(&self, change: &AttributeChange<'_>) -> bool {
        let [before, after] = [change.before, change.after].map(|term| {
            let mut sum = 0u64;
            term.walk(&mut |part| match part {
                Term::Atom(Atom::Unset | Atom::Unknown) => {}
                Term::Atom(_) | Term::Number(_) => sum = sum.wrapping_add(self.comparer.fingerprint(part)),
                _ => {}
            });
            sum
        });
        before == after
    }

    fn report_split(&mut self, target: NodeId, copy: NodeId) {
        if self.already_split.insert(target) {
            let predicate =
                format!("was split: some references to it now lead to a copy, {}", self.canonical.name(copy));
            let cause = format!("split {}", self.graph.entity_name(target));
            let (name, diff) = (self.graph[copy].name, self.canonical.copy_diff(target, copy));
            let difference = self.report(target, InstanceDifferenceKind::Split, cause, &predicate);
            difference.actual.push(name);
            difference.diff = diff;
        }
    }

    fn report_value(&mut self, expected: NodeId, &AttributeChange { attribute, before, after }: &AttributeChange<'_>) {
        let (path, name) = (self.graph.schema.attribute_path(attribute), self.graph.schema[attribute].name);
        let (old, new) = (self.canonical.term(before), self.canonical.term(after));
        let (kind, cause, predicate) = match (before, after) {
            (_, Term::Atom(Atom::Unset | Atom::Unknown)) if !matches!(before, Term::Atom(Atom::Unset)) => (
                InstanceDifferenceKind::LostValue,
                "lost",
                format!("lost its {name}, {}", shortened(&old, SHOWN_CHARACTERS)),
            ),
            (Term::Ordered(all), Term::Ordered(left)) | (Term::Unordered(all), Term::Unordered(left))
                if left.len() < all.len() && self.comparer.unmatched(left, all).is_empty() =>
            {
                let lost: Vec<_> =
                    self.comparer.unmatched(all, left).into_iter().map(|term| self.canonical.term(term)).collect();
                let predicate = format!("lost {} from its {name}", shortened(&lost.join(", "), SHOWN_CHARACTERS));
                (InstanceDifferenceKind::LostMember, "lost member of", predicate)
            }
            _ => {
                let (old, new) = around_first_difference(&old, &new);
                let kind = match (before, after) {
                    (Term::Atom(Atom::String(_)), Term::Atom(Atom::String(""))) => InstanceDifferenceKind::EmptiedText,
                    (Term::Atom(Atom::String(_) | Atom::Unset), Term::Atom(Atom::String(_))) => {
                        InstanceDifferenceKind::ChangedText
                    }
                    _ => InstanceDifferenceKind::ChangedValue,
                };
                (kind, "changed", format!("has its {name} changed from {old} to {new}"))
            }
        };
        self.report(expected, kind, format!("{cause} {path}"), &predicate).subjects = vec![path.to_string()];
    }

    fn report(
        &mut self,
        expected: NodeId,
        kind: InstanceDifferenceKind,
        cause: String,
        predicate: &str,
    ) -> &mut InstanceDifference {
        let graph = self.graph;
        let difference = InstanceDifference {
            kind,
            cause,
            expected: vec![graph[expected].name],
            subjects: vec![graph.entity_name(expected)],
            actual: self.pairing.of(expected).map(|actual| graph[actual].name).into_iter().collect(),
            message: format!("#{} ({}) {predicate}", graph[expected].name, graph.entity_name(expected)),
            diff: self.canonical.diff(expected),
        };
        let index = self.found.len();
        self.found.push((expected, difference));
        &mut self.found[index].1
    }
}

/// Shortens two texts to the part where they first differ. Their starts alone might look the same.
fn around_first_difference(old: &str, new: &str) -> (String, String) {
    let common = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    let start = if common < SHOWN_CHARACTERS - SHOWN_CHARACTERS / 4 { 0 } else { common - SHOWN_CHARACTERS / 4 };
    let shown = |text: &str| {
        format!(
            "{}{}",
            if start > 0 { "…" } else { "" },
            shortened(text.get(start..).unwrap_or(text), SHOWN_CHARACTERS)
        )
    };
    (shown(old), shown(new))
}
