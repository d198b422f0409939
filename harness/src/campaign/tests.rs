//! Planted faults that the written cases miss are found and shrunk, and harmless implementations raise no alarm.

use std::sync::LazyLock;

use arbitrary::Unstructured;

use super::*;
use crate::adapter::{Answer, BuiltIn, Claims, Implementation, Input, ask, forward_capabilities_to_answer};
use crate::judge::{Judge, suits};
use crate::part21::{self, draft::DraftValue};
use crate::planted::edits::{draft, each_value};
use crate::run::AdapterKind;
use crate::suite::{Level, Sources};

static SUITE: LazyLock<Suite> = LazyLock::new(|| Suite::load(Sources::default()).unwrap());

type Behaviour = dyn Fn(Capability, &Input) -> Answer + Send + Sync;

struct Fake {
    claims: Claims,
    behaviour: Box<Behaviour>,
}

forward_capabilities_to_answer!(Fake);

impl Fake {
    fn answer(&self, capability: Capability, input: &Input) -> Answer {
        (self.behaviour)(capability, input)
    }
}

fn fake(capabilities: &[Capability], behaviour: impl Fn(Capability, &Input) -> Answer + Send + Sync + 'static) -> Fake {
    let claims = Claims::new("fake", "").levels(Level::BOTH).capabilities(capabilities.iter().copied());
    Fake { claims, behaviour: Box::new(behaviour) }
}

/// Edits each value, at any depth.
fn translator(edit: fn(&mut DraftValue)) -> Fake {
    fake(&[Capability::RoundTrip], move |_, input| {
        let mut draft = draft(input);
        each_value(&mut draft, edit);
        Answer::written(draft.write())
    })
}

fn reader(chokes: fn(&Input) -> bool) -> Fake {
    fake(&[Capability::Read], move |_, input| if chokes(input) { Answer::rejected("no") } else { Answer::accepted() })
}

fn campaign(
    first: &dyn Implementation,
    second: Option<&dyn Implementation>,
    runs: usize,
    failures: Option<usize>,
) -> CampaignRecord {
    let campaign = Campaign::new(
        &SUITE,
        ImplementationUnderTest::new(first),
        second.map(ImplementationUnderTest::new),
        &[],
        ProductSelection::default(),
    )
    .unwrap();
    let limits = CampaignLimits { seed: 0, runs: Some(runs), time: None, failures };
    campaign.execute(ImplementationRecord::new(first.claims(), AdapterKind::BuiltIn), limits, &mut |_| {}).unwrap()
}

fn input_of(failure: &CampaignFailure) -> String {
    String::from_utf8(failure.files[CampaignFailure::INPUT].clone()).unwrap()
}

#[track_caller]
fn assert_only_fuzzing_finds(faulty: Fake) -> CampaignFailure {
    let (capability, judge) = (*faulty.claims.capabilities.first().unwrap(), Judge::new(&SUITE, &faulty.claims));
    let fails = |case: &Case| {
        judge.judge(case, capability, &ask(&faulty, capability, &Input::of(case))).verdict == Verdict::Fail
    };
    let is_touched = |case: &&Case| {
        let (input, answer) = (Input::of(case), ask(&faulty, capability, &Input::of(case)));
        answer != Answer::accepted() && answer != Answer::written(draft(&input).write())
    };
    let mut written = SUITE.cases().filter(|case| suits(case, capability)).filter(is_touched);
    assert_eq!(written.find(|case| fails(case)).map(|case| &case.id), None, "a written case catches it");

    let mut record = campaign(&faulty, None, 1_500, Some(1));
    let failure = record.failures.pop().expect("it is found");
    println!("found in run {}, shrunk from {} to {}", record.runs, failure.original_instances, failure.instances);
    let case = Case::made_up(&failure.module, failure.level, &failure.schema, input_of(&failure), Vec::new());
    assert!(failure.instances <= 15 && failure.minimal && fails(&case), "{}", case.input);
    assert_eq!(oracles::findings_of(&SUITE, &case), Ok(Vec::new()), "{}", case.input);
    failure
}

#[test]
fn a_rare_string_is_found() {
    let failure = assert_only_fuzzing_finds(translator(|value| {
        if let DraftValue::String(text) = value {
            *text = text.replace("%s", "(null)");
        }
    }));
    assert!(input_of(&failure).contains("'%s'"));
}

#[test]
fn a_rare_number_is_found() {
    let failure = assert_only_fuzzing_finds(translator(|value| match value {
        DraftValue::Real(real) if (3e9..5e9).contains(real) => *real = f64::from(*real as u32 as i32),
        _ => {}
    }));
    // What holds the number may need more to conform, as a measure needs its unit.
    assert!(failure.needs.contains(&"a very large or small number".to_owned()), "{:?}", failure.needs);
}

#[test]
fn a_rare_spelling_is_found() {
    let failure = assert_only_fuzzing_finds(reader(|input| input.text().contains("/*/ ")));
    assert!(failure.needs.contains(&"a comment".to_owned()));
    assert_eq!(input_of(&failure).matches("/*").count(), 1);
}

#[test]
fn a_rare_shape_is_found() {
    let failure = assert_only_fuzzing_finds(reader(|input| {
        let is_mixed = |record: &part21::draft::DraftRecord| {
            let is_long = |value: &DraftValue| matches!(value, DraftValue::List(members) if members.len() > 3);
            record.complex && record.parts.iter().flat_map(|part| &part.values).any(is_long)
        };
        draft(input).records.iter().any(is_mixed)
    }));
    // The schema has no simple entity to put in the place of the complex instance, so that need cannot be shown.
    assert_eq!(failure.needs, ["an aggregate with several members"], "{}", input_of(&failure));
}

#[test]
fn a_fault_of_every_attribute_is_reported_once() {
    let faulty = translator(|value| {
        if let DraftValue::String(text) = value {
            text.retain(|character| character.is_ascii());
        }
    });
    let record = campaign(&faulty, None, 40, None);
    let [failure] = &record.failures[..] else { panic!("{:#?}", record.failures) };
    assert!(failure.count > 3 && failure.needs == ["a character beyond ASCII"], "{failure:?}");
}

#[test]
fn a_fault_that_needs_nothing_is_reported_once() {
    let appending = fake(&[Capability::RoundTrip], |_, input| {
        let mut draft = draft(input);
        each_value(&mut draft, |value| {
            if let DraftValue::String(text) = value {
                text.push('x');
            }
        });
        Answer::written(draft.write())
    });
    for (faulty, symptom) in [(reader(|_| true), "rejected"), (appending, "the meaning changed")] {
        let mut failures = campaign(&faulty, None, 24, None).failures;
        failures.retain(|failure| failure.reason.starts_with(symptom));
        let [failure] = &failures[..] else { panic!("{:#?}", Vec::from_iter(failures.iter().map(|it| &it.name))) };
        assert!(failure.needs.is_empty() && failure.files.contains_key("also-3.stp"), "{failure:?}");
    }
}

#[test]
fn one_need_with_two_symptoms_is_one_failure() {
    let faulty = fake(&[Capability::RoundTrip], |_, input| {
        let mut draft = draft(input);
        let before = draft.clone();
        each_value(&mut draft, |value| {
            if let DraftValue::String(text) = value {
                text.retain(|character| character != '\\');
            }
        });
        let is_refused = draft != before && draft.header.schema_names[0].ends_with("ARM");
        if is_refused { Answer::rejected("no") } else { Answer::written(draft.write()) }
    });
    let record = campaign(&faulty, None, 80, None);
    let [failure] = &record.failures[..] else { panic!("{:#?}", record.failures) };
    assert!(failure.needs == ["a backslash in a string"] && failure.also.len() == 1, "{failure:?}");
}

#[test]
fn a_fault_is_not_hidden_by_one_that_needs_less() {
    let faulty = translator(|value| {
        if let DraftValue::String(text) = value {
            *text = text.trim_end().chars().take(255).collect();
        }
    });
    let mut needs: Vec<_> =
        campaign(&faulty, None, 300, Some(2)).failures.into_iter().flat_map(|it| it.needs).collect();
    needs.sort();
    assert_eq!(needs, ["a long string", "a space in a string"]);
}

#[test]
fn a_harmless_translator_raises_no_alarm() {
    let harmless = fake(&[Capability::RoundTrip], |_, input| {
        let (mut draft, noise) = (draft(input), crate::generate::seed_bytes(input.bytes().len() as u64).repeat(16));
        let mut choices = Unstructured::new(&noise);
        draft.renumber(&mut choices);
        draft.reorder(&mut choices);
        Answer::written(draft.write_spelled(&mut choices))
    });
    let record = campaign(&harmless, None, 40, None);
    assert!(record.failures.is_empty() && record.inconclusive.0.is_empty(), "{record:#?}");
    assert!(record.checks["keeps the meaning"] >= 38);
}

#[test]
fn the_built_in_implementation_passes_every_oracle() {
    let record = campaign(&BuiltIn::new(), Some(&BuiltIn::new()), 24, None);
    assert!(
        record.failures.is_empty() && record.inconclusive.0.is_empty(),
        "{:#?}",
        (&record.failures, &record.inconclusive)
    );
    assert_eq!(record.checks.len(), 6, "{:?}", record.checks);
    assert!(record.reached.iter().any(|reach| !reach.mapping_paths.reached.is_empty()));
}

#[test]
fn an_accepted_mutant_is_shrunk_and_keeps_its_fault() {
    let failure = &campaign(&fake(&[Capability::Validate], |_, _| Answer::accepted()), None, 50, Some(1)).failures[0];
    let case = Case::made_up(&failure.module, failure.level, &failure.schema, input_of(failure), Vec::new());
    assert_eq!(
        (failure.oracle, oracles::findings_of(&SUITE, &case)),
        ("refuses mutants", Ok(failure.violates.clone()))
    );
}

#[test]
fn a_second_implementation_that_differs_is_reported() {
    let record = campaign(&reader(|_| false), Some(&reader(|input| input.text().contains('$'))), 50, Some(1));
    assert!(record.failures[0].reason.starts_with(oracles::DISAGREES), "{}", record.failures[0].reason);
}

#[test]
fn a_mapper_that_loses_a_value_is_caught() {
    let lossy = fake(&[Capability::ToArm], |capability, input| {
        let output = ask(&BuiltIn::new(), capability, input).output.unwrap();
        Answer::written(String::from_utf8(output).unwrap().replacen("name_", "other_", 1))
    });
    assert!(campaign(&lossy, None, 50, Some(1)).failures[0].reason.starts_with("the meaning changed"));
}

#[test]
fn the_other_reading_of_an_erratum_is_excused() {
    let lenient = fake(&[Capability::Validate], |_, _| Answer::accepted());
    let oracles = Oracles::new(&SUITE, ImplementationUnderTest::new(&lenient), None, [Capability::Validate].into());
    let is_disputed = |case: &&Case| matches!(&case.violates[..], [name] if case.readings.iter().any(|reading| reading.disputed.contains(name)));
    let case = Case { readings: Vec::new(), ..SUITE.cases().find(is_disputed).unwrap().clone() };
    assert!(
        oracles
            .apply_all(case, PlainForm::CompareOnlyForErrata)
            .unwrap()
            .iter()
            .all(|it| it.judgement.verdict == Verdict::Pass)
    );
}
