//! CAD translators with one fault each, which a campaign must find, report once and shrink to its least form.
//!
//! The tests that are ignored make the long campaigns whose figures `docs/internals/testing.md` gives.

use arbitrary::Unstructured;
use rayon::prelude::*;

use super::edits::{self, each_real, each_record, each_string, each_value};
use super::product_edits::ProductDraft;
use super::{PlantedImplementation, SUITE};
use crate::adapter::{Answer, Capability};
use crate::campaign::{Campaign, CampaignLimits, CampaignRecord, ImplementationUnderTest, ProductSelection};
use crate::generate::seed_bytes;
use crate::part21::draft::DraftValue;
use crate::product::Feature;
use crate::run::{AdapterKind, ImplementationRecord};
use crate::shrink::ProductTrigger;

const RUNS: usize = 600;
const HARMLESS_RUNS: usize = 20_000;

struct PlantedFault {
    name: &'static str,
    edit: fn(&mut ProductDraft),
    /// What its least form needs, and how many parts that has at most. A name that is first spoiled on a usage takes two.
    needs: &'static [&'static str],
    parts: usize,
}

const FAULTS: [PlantedFault; 16] = [
    PlantedFault {
        name: "a second use is put where the first is",
        edit: |file| {
            for (first, second) in file.second_uses() {
                let place = file.offset(first);
                file.edit_offset(second, |_| place);
            }
        },
        needs: &["a part that is used twice"],
        parts: 2,
    },
    PlantedFault {
        name: "a mirror is dropped",
        edit: ProductDraft::make_operators_right_handed,
        needs: &["a mirrored placement"],
        parts: 2,
    },
    PlantedFault {
        name: "the last part gets the unit of the first",
        edit: |file| {
            let mut units = Vec::new();
            file.each_length_unit(|unit| units.push(unit.clone()));
            let mut left = units.len();
            file.each_length_unit(|unit| {
                left -= 1;
                if left == 0 {
                    *unit = units[0].clone();
                }
            });
        },
        needs: &["parts in different units"],
        parts: 2,
    },
    PlantedFault {
        name: "a run of apostrophes is collapsed",
        edit: |file| each_string(&mut file.draft, |text| *text = text.replace("''", "'")),
        needs: &["two apostrophes in a row"],
        parts: 2,
    },
    PlantedFault {
        name: "the last child is lost",
        edit: |file| file.remove_usages(|file, usage| file.siblings_before(usage) > 0 && file.is_last(usage)),
        needs: &["several components in one assembly"],
        parts: 2,
    },
    PlantedFault {
        name: "children after the 32nd are lost",
        edit: |file| file.remove_usages(|file, usage| file.siblings_before(usage) >= 32),
        needs: &["more than 8 components in one assembly"],
        parts: 2,
    },
    PlantedFault {
        name: "the second use of a subassembly is lost",
        edit: |file| {
            let second: Vec<usize> = file.second_uses().into_iter().map(|(_, second)| second).collect();
            file.remove_usages(|file, usage| second.contains(&usage) && file.uses_an_assembly(usage));
        },
        needs: &["a subassembly that is used twice"],
        parts: 3,
    },
    PlantedFault {
        name: "the first frame is ignored",
        edit: ProductDraft::reset_first_frames,
        needs: &["a first frame that is not the component's origin"],
        parts: 2,
    },
    PlantedFault {
        name: "a large offset is kept in five digits",
        edit: |file| {
            for usage in 0..file.model.usages.len() {
                if file.model.usages[usage].placement.or_identity().translation.abs().max_element() > 1e5 {
                    file.edit_offset(usage, |at| at.map(|it| format!("{it:.4e}").parse().unwrap()));
                }
            }
        },
        needs: &["an offset of over 10 m"],
        parts: 2,
    },
    PlantedFault {
        name: "inches and feet are taken for millimetres",
        edit: ProductDraft::replace_converted_units,
        needs: &["a unit that is not metric"],
        parts: 2,
    },
    PlantedFault {
        name: "names are cut at 255 characters",
        edit: |file| each_string(&mut file.draft, |text| *text = text.chars().take(255).collect()),
        needs: &["a long string"],
        parts: 2,
    },
    PlantedFault {
        name: "characters beyond 16 bits are lost",
        edit: |file| each_string(&mut file.draft, |text| text.retain(|character| character <= '\u{ffff}')),
        needs: &["a character beyond 16 bits"],
        parts: 2,
    },
    PlantedFault {
        name: "a slight turn is straightened",
        edit: ProductDraft::straighten_slight_turns,
        needs: &["a rotation of under a degree"],
        parts: 2,
    },
    PlantedFault {
        name: "the colour of a face is lost",
        edit: |file| file.remove_styles_of("ADVANCED_FACE"),
        needs: &["a colour of one face"],
        parts: 1,
    },
    PlantedFault {
        name: "a count is kept in eight bits",
        edit: |file| {
            each_record(&mut file.draft, "VALUE_REPRESENTATION_ITEM", |values| match &mut values[1] {
                DraftValue::Typed(name, count) if name == "COUNT_MEASURE" => {
                    if let DraftValue::Real(count) = &mut **count {
                        *count %= 256.0;
                    }
                }
                _ => {}
            })
        },
        needs: &["a count as a property"],
        parts: 1,
    },
    PlantedFault {
        name: "a mapped item crashes it",
        edit: |file| assert!(!file.draft.write().contains("=MAPPED_ITEM("), "planted crash"),
        needs: &["a placement by mapped item"],
        parts: 2,
    },
];

fn translator(edit: impl Fn(&mut ProductDraft) + Send + Sync + 'static) -> PlantedImplementation {
    PlantedImplementation::new("translator", Capability::ImportExport, move |input| {
        let mut file = ProductDraft::of(input);
        edit(&mut file);
        Answer::written(file.draft.write())
    })
}

fn campaign(subject: &PlantedImplementation, selection: ProductSelection, limits: CampaignLimits) -> CampaignRecord {
    let campaign = Campaign::new(&SUITE, ImplementationUnderTest::new(subject), None, &[], selection).unwrap();
    campaign
        .execute(ImplementationRecord::new(subject.claims.clone(), AdapterKind::BuiltIn), limits, &mut |_| {})
        .unwrap()
}

fn limits(seed: u64, runs: usize, failures: Option<usize>) -> CampaignLimits {
    CampaignLimits { seed, runs: Some(runs), time: None, failures }
}

/// What is wrong with the campaign's report of the fault, if anything.
fn complaint(fault: &PlantedFault, limits: CampaignLimits) -> Option<String> {
    let record = campaign(&translator(fault.edit), ProductSelection::default(), limits);
    let reports = Vec::from_iter(record.failures.iter().map(|it| (&it.name, &it.needs, it.parts, it.minimal)));
    println!("seed {}, {} runs: {}: {reports:?}", limits.seed, record.runs, fault.name);
    let is_least =
        matches!(reports[..], [(_, needs, parts, true)] if needs == fault.needs && parts <= Some(fault.parts));
    (!is_least).then(|| format!("{}: {reports:?}", fault.name))
}

#[test]
fn each_fault_is_found_and_shrunk_to_its_least_form() {
    let complaints: Vec<_> = FAULTS.par_iter().filter_map(|fault| complaint(fault, limits(0, RUNS, Some(1)))).collect();
    assert!(complaints.is_empty(), "{complaints:#?}");
}

#[test]
#[ignore = "it takes minutes unless it is optimised"]
fn each_fault_gives_one_report_in_whole_campaigns() {
    let campaigns = (1..=2).flat_map(|seed| FAULTS.iter().map(move |fault| (fault, limits(seed, RUNS, None))));
    let complaints: Vec<_> = campaigns.filter_map(|(fault, limits)| complaint(fault, limits)).collect();
    assert!(complaints.is_empty(), "{complaints:#?}");
}

#[test]
fn what_always_fails_is_reported_once_and_hides_nothing() {
    let faulty = translator(|file| {
        assert!(!file.draft.write().contains("=MAPPED_ITEM("), "planted crash");
        each_record(&mut file.draft, "PRODUCT_DEFINITION_FORMATION", |values| values[0] = DraftValue::Unset);
        file.draft.records.retain(|record| !record.parts[0].keyword.ends_with("STYLED_ITEM"));
        file.make_operators_right_handed();
        file.reset_first_frames();
    });
    let record = campaign(&faulty, ProductSelection::default(), limits(0, 40, None));
    let mut reports = Vec::from_iter(record.failures.iter().map(|it| (it.feature, it.needs.join("; "))));
    reports.sort();
    let expected = [
        (None, "a placement by mapped item"),
        (Some(Feature::Placement), "a first frame that is not the component's origin"),
        (Some(Feature::Placement), "a mirrored placement"),
        (Some(Feature::PartVersion), ""),
        (Some(Feature::Colour), ""),
    ];
    assert_eq!(reports, expected.map(|(feature, needs)| (feature, needs.to_owned())));
    let hits = &record.products.as_ref().unwrap().features;
    let [version, name] = [Feature::PartVersion, Feature::PartName].map(|feature| &hits[&feature]);
    assert!(version.kept == 0 && version.changed == name.kept && name.kept + name.unchecked == 40, "{hits:?}");
}

#[test]
fn an_odd_spelling_is_used_only_on_request_and_is_named() {
    let weak = PlantedImplementation::new("weak", Capability::ImportExport, |input| {
        if input.text().contains("/* note */") { Answer::rejected("no") } else { Answer::written(input.bytes()) }
    });
    assert!(campaign(&weak, ProductSelection::default(), limits(0, 12, None)).failures.is_empty());
    let odd = ProductSelection { has_odd_spellings: true, ..ProductSelection::default() };
    assert_eq!(campaign(&weak, odd, limits(0, 60, Some(1))).failures[0].needs, ["a comment", "an unusual spelling"]);
}

/// Rewrites each file in all the ways that change no product.
fn harmless_campaign(selection: ProductSelection, runs: usize) -> CampaignRecord {
    let harmless = PlantedImplementation::new("harmless", Capability::ImportExport, |input| {
        let (mut draft, noise) = (edits::draft(input), seed_bytes(input.bytes().len() as u64).repeat(256));
        each_real(&mut draft, |real| format!("{real:.11e}").parse().unwrap());
        each_value(&mut draft, |value| {
            if *value == DraftValue::String(String::new()) {
                *value = DraftValue::Unset;
            }
        });
        each_record(&mut draft, "NEXT_ASSEMBLY_USAGE_OCCURRENCE", |values| values[0] = DraftValue::String("1".into()));
        let choices = &mut Unstructured::new(&noise);
        draft.renumber(choices);
        draft.reorder(choices);
        Answer::written(draft.write_spelled(choices))
    });
    let record = campaign(&harmless, selection, limits(0, runs, None));
    let reasons = Vec::from_iter(record.failures.iter().map(|failure| (&failure.reason, failure.seed)));
    assert!(reasons.is_empty() && record.inconclusive.0.is_empty(), "{reasons:#?} {:#?}", record.inconclusive);
    assert_eq!(record.checks["keeps the product"], runs);
    record
}

#[test]
fn harmless_rewritings_raise_no_alarm() {
    harmless_campaign(ProductSelection::default(), 40);
}

#[test]
#[ignore = "it takes minutes unless it is optimised"]
fn nor_do_they_in_a_long_campaign() {
    let selection = ProductSelection { protocol: crate::ApplicationProtocol::Ap242, ..ProductSelection::default() };
    println!("{:#?}", harmless_campaign(selection, HARMLESS_RUNS).products);
}

#[test]
fn every_trigger_is_common_enough_for_a_short_campaign() {
    use crate::generate::products::ProductGenerator;
    let generator =
        ProductGenerator { has_odd_spellings: true, ..ProductGenerator::new(crate::ApplicationProtocol::Ap242) };
    let mut missed = ProductTrigger::all();
    for seed in crate::generate::seeds(0).take(RUNS / 2) {
        let product = generator.generate(&mut Unstructured::new(&seed_bytes(seed)));
        missed.retain(|trigger| !trigger.is_in(&product));
    }
    assert_eq!(Vec::from_iter(missed.iter().map(|trigger| &trigger.name)), [""; 0]);
}
