//! The written cases against the schemas. The two were written apart, so each checks the other.

use std::collections::BTreeSet;

use crate::Schemas;
use crate::profile::validate;
use crate::suite::{Case, Level, Module, constraints};
use crate::validate::ValidateOptions;

fn bundled() -> Vec<Module> {
    Module::select(&[] as &[&str]).unwrap()
}

/// What strict validation finds, named as in `violates`.
fn findings(file: &str) -> (Vec<String>, String) {
    let validation = validate(file, &Schemas::bundled(), &ValidateOptions::default().strict(true)).unwrap();
    let names = validation.findings.iter().map(|finding| finding.name().to_owned());
    let open = validation.unevaluated.iter().map(|open| format!("unevaluated: {}", open.reason));
    let messages: Vec<&str> = validation.findings.iter().map(|finding| finding.message.as_str()).collect();
    (names.chain(open).collect::<BTreeSet<_>>().into_iter().collect(), messages.join("; "))
}

#[test]
fn each_input_and_each_counterpart_has_exactly_the_expected_findings() {
    let mut disagreements = Vec::new();
    for case in bundled().iter().flat_map(|module| &module.cases) {
        let counterpart =
            case.mapping.iter().filter_map(|mapping| Some((mapping.counterpart.as_ref()?, &mapping.findings)));
        for (file, expected) in std::iter::once((&case.input, &case.violates)).chain(counterpart) {
            let (found, messages) = findings(file);
            if found != *expected {
                disagreements.push(format!("{}: expected {expected:?}, found {found:?}: {messages}", case.id));
            }
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}

#[test]
fn each_module_has_conforming_and_nonconforming_cases_at_both_levels() {
    let modules = bundled();
    assert!(modules.iter().map(|module| module.cases.len()).sum::<usize>() >= 250);
    for module in &modules {
        assert!(module.cases.len() >= 20, "{}", module.part);
        let kinds: BTreeSet<(Level, bool)> =
            module.cases.iter().map(|case| (case.level, case.is_conforming())).collect();
        assert_eq!(kinds.len(), 4, "{}", module.part);
    }
}

#[test]
fn each_reading_has_a_case_that_tells_it_from_the_other() {
    for module in bundled() {
        for reading in &module.readings {
            assert!(module.cases.iter().any(|case| case.readings.contains(reading)), "{}", reading.id);
        }
    }
}

#[test]
fn each_imported_constraint_is_broken_alone_wherever_it_can_be() {
    // Whatever breaks the first of a pair breaks the second too.
    const NEVER_ALONE: [(Level, &str, &str); 6] = [
        (Level::Mim, "application_context.context_elements", "entity"),
        (Level::Mim, "representation_map.map_usage", "entity"),
        (Level::Mim, "axis2_placement_3d.wr2", "compatible_dimension.wr2"),
        (Level::Mim, "axis2_placement_3d.wr3", "compatible_dimension.wr2"),
        (Level::Mim, "day_in_month_number.wr1", "calendar_date.wr1"),
        (Level::Mim, "month_in_year_number.wr1", "calendar_date.wr1"),
    ];
    let modules = bundled();
    let cases: Vec<&Case> = modules.iter().flat_map(|module| &module.cases).collect();
    let mut missing = BTreeSet::new();
    for (level, schema) in modules.iter().flat_map(|module| module.compile(&Schemas::bundled()).unwrap()) {
        for name in constraints(&schema).iter().filter_map(|constraint| constraint.name(&schema)) {
            let companion = NEVER_ALONE.iter().find(|pair| (pair.0, pair.1) == (level, &name)).map(|pair| pair.2);
            let mut wanted: Vec<&str> = companion.into_iter().chain([name.as_str()]).collect();
            // A direction has at least two numbers, so it never suits an origin that has one.
            if name == "axis_placement.wr1" {
                wanted.extend(["axis_placement.wr2", "axis_placement.wr3"]);
            }
            wanted.sort_unstable();
            if !cases.iter().any(|case| case.level == level && case.violates == wanted) {
                missing.insert((level, name));
            }
        }
    }
    assert!(missing.is_empty(), "no case breaks these alone: {missing:#?}");
}
