//! Whether two populations mean the same.
//!
//! Two populations mean the same if each expected instance has its own counterpart, with the same entities and values,
//! and each reference leads to the counterpart of its target. Instance names do not matter, nor does the order of
//! instances or of SET and BAG members. Reals agree within a tolerance. The actual population may have extra instances;
//! the caller judges those.
//!
//! `search` looks for such a pairing, and is exact. If it finds none, `align` guesses which instance became which, so
//! that `explain` can name the cause. The search may also give up at its step limit. The guess then counts as a proof
//! only if `Pairing::is_exact` confirms it.

mod align;
mod canonical;
mod difference;
mod explain;
mod graph;
mod numbers;
mod pairing;
mod partition;
mod search;
mod term;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use difference::{InstanceDifference, InstanceDifferenceKind};

use super::Population;
use crate::tolerance::Tolerance;
use graph::Graph;
use pairing::Pairing;
use partition::Partition;
use search::SearchResult;

/// Compares two populations of one schema.
pub fn compare(expected: &Population, actual: &Population, tolerance: Tolerance) -> PopulationComparison {
    compare_with_search(expected, actual, tolerance, |graph, partition| {
        search::find_pairing(graph, partition, search::BASE_STEPS)
    })
}

fn compare_with_search(
    expected: &Population,
    actual: &Population,
    tolerance: Tolerance,
    search: impl FnOnce(&Graph<'_>, &mut Partition<'_>) -> SearchResult,
) -> PopulationComparison {
    let graph = Graph::new(expected, actual, tolerance);
    let mut partition = Partition::by_content(&graph);
    let content = partition.class_ids();
    let (pairing, verdict, differences) = match search(&graph, &mut partition) {
        SearchResult::Found(pairing) => (pairing, Sameness::Same, Vec::new()),
        outcome => {
            let guess = align::align(&graph, &content);
            if guess.is_exact(&graph) {
                (guess, Sameness::Same, Vec::new())
            } else if matches!(outcome, SearchResult::GaveUp) {
                (guess, Sameness::Undecided(SEARCH_LIMIT), Vec::new())
            } else {
                let differences = explain::differences(&graph, &content, &guess);
                // Callers fail a case by its first difference, so `Different` must never come without one.
                let verdict = if differences.is_empty() { Sameness::Undecided(NO_CAUSE) } else { Sameness::Different };
                (guess, verdict, differences)
            }
        }
    };
    let verdict = if verdict == Sameness::Same && graph.expects_unknown() {
        Sameness::Undecided(UNREADABLE_INPUT)
    } else {
        verdict
    };
    let pairs = graph.expected().filter_map(|node| Some((graph[node].name, graph[pairing.of(node)?].name)));
    PopulationComparison { verdict, differences, extras: extras(&graph, &pairing), counterparts: pairs.collect() }
}

const SEARCH_LIMIT: &str = "so many instances look alike that the search for their counterparts reached its limit";
const UNREADABLE_INPUT: &str =
    "the expected population has values or entities that could not be read, and so not compared";
const NO_CAUSE: &str = "the instances have no exact counterparts, but no difference between them could be named";

#[derive(Debug)]
pub struct PopulationComparison {
    pub verdict: Sameness,
    /// The differences, in the order of the expected instances. An empty list does not mean `Same`: it is also empty
    /// when the verdict is `Undecided`.
    pub differences: Vec<InstanceDifference>,
    /// The actual instances that are not the counterpart of any expected one. They do not affect the verdict.
    pub extras: Vec<ExtraInstance>,
    /// Expected names to actual names. They are verified if the verdict is `Same`, and otherwise only a guess.
    pub counterparts: FxHashMap<u64, u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sameness {
    Same,
    Different,
    /// The comparison could not decide, for this reason.
    Undecided(&'static str),
}

#[derive(Debug)]
pub struct ExtraInstance {
    pub name: u64,
    /// The leaf entities of the instance, such as `length_unit & si_unit`.
    pub entity: String,
    /// Whether the instance refers directly to a counterpart, and so adds a statement about the expected data.
    pub refers_to_matched: bool,
}

fn extras(graph: &Graph<'_>, pairing: &Pairing) -> Vec<ExtraInstance> {
    let extra = |node| ExtraInstance {
        name: graph[node].name,
        entity: graph.entity_name(node),
        refers_to_matched: graph[node].targets.iter().any(|edge| pairing.of(edge.node).is_some()),
    };
    graph.actual().filter(|&node| pairing.of(node).is_none()).map(extra).collect()
}
