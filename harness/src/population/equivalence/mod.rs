//! Whether two populations mean the same.
//!
//! They do if each expected instance has its own counterpart, with the same entities and the same values, where a
//! reference to an instance is matched by a reference to its counterpart. Names and the order of instances and of SET and
//! BAG members do not matter, and reals agree within a tolerance. Further instances may be there; the caller judges them.
//!
//! `search` alone decides. Only where it finds no such matching does `align` guess which instance became which, so that
//! `explain` can name the cause.

mod align;
mod canonical;
mod explain;
mod graph;
mod numbers;
mod partition;
mod search;
mod term;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::Population;
use graph::{Graph, NodeId};
use partition::Partition;
use search::Outcome;

/// Compares two populations of one schema. Reals agree if they differ by at most `tolerance` times the larger magnitude.
pub(crate) fn compare(expected: &Population, actual: &Population, tolerance: f64) -> Comparison {
    compare_in_steps(expected, actual, tolerance, search::BASE_STEPS)
}

fn compare_in_steps(expected: &Population, actual: &Population, tolerance: f64, base_steps: usize) -> Comparison {
    let graph = Graph::new(expected, actual, tolerance);
    let mut partition = Partition::by_content(&graph);
    let content = partition.colours();
    let (partners, verdict, differences) = match search::find_matching(&graph, &mut partition, base_steps) {
        Outcome::Found(partners) => (partners, Sameness::Same, Vec::new()),
        outcome => {
            let partners = align::align(&graph, &content);
            let differences = explain::differences(&graph, &content, &partners);
            match outcome {
                _ if differences.is_empty() => (partners, Sameness::Same, differences),
                Outcome::GaveUp => (partners, Sameness::Undecided(SEARCH_LIMIT), Vec::new()),
                _ => (partners, Sameness::Different, differences),
            }
        }
    };
    let verdict =
        if verdict == Sameness::Same && graph.expects_unknown() { Sameness::Undecided(UNKNOWN) } else { verdict };
    let pairs = graph.expected().filter_map(|node| Some((graph[node].name, graph[partners.of(node)?].name)));
    Comparison { verdict, differences, extras: extras(&graph, &partners), counterparts: pairs.collect() }
}

const SEARCH_LIMIT: &str = "so many instances look alike that the search for their counterparts reached its limit";
const UNKNOWN: &str = "the expected population has values or entities that could not be read, and so not compared";

#[derive(Debug)]
pub(crate) struct Comparison {
    pub verdict: Sameness,
    /// Empty unless the verdict is `Different`. In the order of the expected instances.
    pub differences: Vec<Difference>,
    /// The actual instances that are nobody's counterpart. They do not affect the verdict.
    pub extras: Vec<Extra>,
    /// Expected names to actual names. Complete if the verdict is `Same`, otherwise the best guess.
    pub counterparts: FxHashMap<u64, u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sameness {
    Same,
    Different,
    /// With the reason.
    Undecided(&'static str),
}

/// One root cause. What merely refers to a lost or changed instance is no difference of its own.
#[derive(Debug)]
pub(crate) struct Difference {
    pub kind: DifferenceKind,
    /// The same for all failures of one sort, in any file: `changed product.name`, `lost product_category`.
    pub cause: String,
    /// The expected instances concerned, the one at fault first.
    pub expected: Vec<u64>,
    /// The actual instances concerned.
    pub actual: Vec<u64>,
    /// One sentence, which uses the expected names. Strings in it are spelled as in Part 21, without control characters.
    pub message: String,
    /// The instance before and after, in canonical form: lines that start with `-`, `+` or a space.
    pub diff: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DifferenceKind {
    LostInstance,
    /// Two equal instances became one.
    Merged,
    /// One shared instance became two.
    Split,
    /// A subtype was lost, or the entity is another.
    ChangedType,
    /// An attribute that had a value has none.
    LostValue,
    /// An aggregate has only some of its members left.
    LostMember,
    /// Two attributes have each other's values.
    Swapped,
    ChangedValue,
}

#[derive(Debug)]
pub(crate) struct Extra {
    pub name: u64,
    /// Its leaf entities, such as `length_unit & si_unit`.
    pub entity: String,
    /// Whether it refers directly to a counterpart, and so says something about the expected data.
    pub refers_to_matched: bool,
}

/// A one-to-one pairing of expected and actual nodes, which can be read from either side.
struct Partners(Vec<Option<NodeId>>);

impl Partners {
    fn none(graph: &Graph<'_>) -> Self {
        Self(vec![None; graph.nodes.len()])
    }

    fn of(&self, node: NodeId) -> Option<NodeId> {
        self.0[node]
    }

    /// Pairs two nodes, unless one of them is taken.
    fn join(&mut self, expected: NodeId, actual: NodeId) -> bool {
        let free = self.0[expected].is_none() && self.0[actual].is_none();
        if free {
            (self.0[expected], self.0[actual]) = (Some(actual), Some(expected));
        }
        free
    }

    /// The expected node of a pair, for both of them. Any other node stands for itself.
    fn identity(&self, node: NodeId) -> NodeId {
        self.0[node].map_or(node, |partner| partner.min(node))
    }
}

fn extras(graph: &Graph<'_>, partners: &Partners) -> Vec<Extra> {
    let extra = |node| Extra {
        name: graph[node].name,
        entity: graph.entity_name(node),
        refers_to_matched: graph[node].targets.iter().any(|edge| partners.of(edge.node).is_some()),
    };
    graph.actual().filter(|&node| partners.of(node).is_none()).map(extra).collect()
}
