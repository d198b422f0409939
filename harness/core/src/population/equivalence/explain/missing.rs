//! The expected instances that have no counterpart: lost, or merged with an equal one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DifferenceFinder, InstanceDifferenceKind, NodeId};

/// How many members of an aggregate are searched for an equal of a missing one. The limit keeps the work linear.
const SIBLINGS_SEARCHED: usize = 256;

impl DifferenceFinder<'_> {
    /// Reports the nodes without a counterpart. A node that only other missing nodes refer to is reported with the
    /// first of them.
    pub(super) fn report_missing(&mut self) {
        let (graph, pairing) = (self.graph, self.pairing);
        let is_missing = |node: NodeId| pairing.of(node).is_none();
        let is_root = |node: NodeId| {
            graph[node].referrers.is_empty() || graph[node].referrers.iter().any(|edge| !is_missing(edge.node))
        };
        let kept = graph.expected().rev().filter(|&node| !is_missing(node));
        let equals: FxHashMap<_, _> = kept.map(|node| (self.content[node], node)).collect();
        let (roots, others): (Vec<_>, Vec<_>) =
            graph.expected().filter(|&node| is_missing(node)).partition(|&node| is_root(node));
        let mut unreported: FxHashSet<_> = others.iter().copied().collect();
        // A node that no root leads to lies on a cycle of missing nodes, or is reached from one.
        for (index, &root) in roots.iter().chain(&others).enumerate() {
            if index >= roots.len() && !unreported.remove(&root) {
                continue;
            }
            let mut group = vec![root];
            for next in 0.. {
                let Some(&node) = group.get(next) else { break };
                group.extend(
                    graph[node].targets.iter().map(|edge| edge.node).filter(|target| unreported.remove(target)),
                );
            }
            let equal = if self.was_interchangeable(root) { equals.get(&self.content[root]) } else { None };
            self.report_lost(&group, self.merged_into.get(&root).or(equal).copied());
        }
    }

    /// Whether each attribute that referred to the node also held an equal instance, which could stand for it.
    fn was_interchangeable(&self, node: NodeId) -> bool {
        self.graph[node].referrers.iter().all(|referrer| {
            let mut siblings = self.graph[referrer.node].targets.iter().take(SIBLINGS_SEARCHED);
            siblings.any(|edge| {
                edge.label == referrer.label && edge.node != node && self.content[edge.node] == self.content[node]
            })
        })
    }

    fn report_lost(&mut self, group: &[NodeId], merged_into: Option<NodeId>) {
        let graph = self.graph;
        let (kind, verb, mut predicate) = match merged_into {
            Some(equal) => (
                InstanceDifferenceKind::Merged,
                "merged",
                format!("was merged with its equal, {}", self.canonical.name(equal)),
            ),
            None => (InstanceDifferenceKind::LostInstance, "lost", "was lost".to_owned()),
        };
        match group.len() - 1 {
            0 => {}
            1 => predicate += ", together with 1 instance that it refers to",
            count => predicate += &format!(", together with {count} instances that it refers to"),
        }
        let survivor = merged_into.and_then(|equal| self.pairing.of(equal));
        let diffs: String = group[1..].iter().map(|&node| self.canonical.diff(node)).collect();
        let difference = self.report(group[0], kind, format!("{verb} {}", graph.entity_name(group[0])), &predicate);
        difference.expected.extend(group[1..].iter().map(|&node| graph[node].name));
        difference.subjects.extend(group[1..].iter().map(|&node| graph.entity_name(node)));
        difference.diff += &diffs;
        difference.actual.extend(survivor.map(|node| graph[node].name));
    }
}
