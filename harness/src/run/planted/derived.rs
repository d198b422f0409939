//! A check on the derivation: how many planted faults the derived suites of the bundled modules catch alone.

use rayon::prelude::*;

use super::{mappers, translators, validators};
use crate::run::{Sources, Suite};
use crate::suite::Origin;

#[test]
fn the_derived_suites_catch_their_share_of_the_faults() {
    let suite = Suite::load(Sources { cases: Some(Origin::Derived), ..Sources::default() }).unwrap();
    assert!(suite.cases().all(|case| case.origin == Origin::Derived));
    // Each with the least percentage that must be caught.
    let kinds = [
        ("readers and translators", translators::all(), 75),
        ("mappers", mappers::all(), 40),
        ("validators", validators::faulty(), 70),
        ("validators that skip a constraint", validators::skipping_one_constraint(), 3),
    ];
    let too_weak = kinds.iter().filter(|(kind, faults, least)| {
        let missed: Vec<&str> = faults.par_iter().filter(|it| !it.is_caught_by(&suite)).map(|it| &*it.name).collect();
        let caught = faults.len() - missed.len();
        println!("{kind}: the derived suites caught {caught} of {}, and missed {missed:?}", faults.len());
        caught * 100 < faults.len() * least
    });
    assert_eq!(too_weak.map(|(kind, ..)| *kind).collect::<Vec<_>>(), [""; 0]);
}
