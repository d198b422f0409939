//! The rules of `docs/verdicts.md`, on small files of module 1275.

use std::sync::LazyLock;

use super::*;
use crate::part21::draft::{Draft, Header};
use crate::run::Verdict::{Fail, Inconclusive, NotApplicable, Pass};
use crate::run::{Sources, Verdict};
use crate::suite::{Origin, Reading};

static SUITE: LazyLock<Suite> = LazyLock::new(|| Suite::load(Sources::default()).unwrap());

const LIBRARY: &str = "#1=EXTERNAL_CLASS_LIBRARY(IDENTIFIER('library'));";
const CLASS: &str = "#2=EXTERNALLY_DEFINED_CLASS('Pump',$,IDENTIFIER('item'),#1);#3=ID_ATTRIBUTE('P1',#2);";

fn file(schema: &str, data: &str) -> String {
    Draft { header: Header::new(schema), records: Vec::new() }.write().replace("DATA;", &format!("DATA;{data}"))
}

fn case_of(module: &str, data: &str) -> Case {
    let schema = SUITE.modules.iter().find(|it| it.part == module).unwrap().schema(Level::Mim).unwrap().to_owned();
    let template = SUITE.cases().next().unwrap().clone();
    let (input, module) = (file(&schema, data), module.to_owned());
    let (violates, readings, mapping) = Default::default();
    Case { module, level: Level::Mim, origin: Origin::Written, schema, input, violates, readings, mapping, ..template }
}

fn judge(case: &Case, capability: Capability, answer: &Answer) -> Judgement {
    Judge::new(&SUITE, &Claims::new("test", "")).judge(case, capability, answer)
}

fn round_trip(module: &str, input: &str, output: &str) -> Judgement {
    let case = case_of(module, input);
    judge(&case, Capability::RoundTrip, &Answer::written(file(&case.schema, output)))
}

/// The input is well-formed, so only the case's word makes it nonconforming.
fn breaking(violates: &[&str], disputed: &[&str]) -> Case {
    let names = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect();
    let (id, ours, other) = ("E1".to_owned(), String::new(), String::new());
    let reading = Reading { id, level: Level::Mim, ours, other, disputed: names(disputed) };
    let readings = if disputed.is_empty() { Vec::new() } else { vec![reading] };
    Case { violates: names(violates), readings, ..case_of("1275", LIBRARY) }
}

fn naming(constraints: &[&str]) -> Answer {
    Answer::rejected("").with_constraints(constraints)
}

fn validated(case: &Case, answer: &Answer) -> (Verdict, Option<ReadingTaken>) {
    let judgement = judge(case, Capability::Validate, answer);
    (judgement.verdict, judgement.readings.get("E1").copied())
}

#[test]
fn a_validator_may_name_some_of_the_right_constraints_and_no_wrong_one() {
    let case = breaking(&["a.wr1", "b.wr1"], &[]);
    for (named, verdict) in
        [(&[][..], Pass), (&["A.WR1"], Pass), (&["where"], Pass), (&["c.wr1"], Fail), (&["a.wr1", "c.wr1"], Fail)]
    {
        assert_eq!(validated(&case, &naming(named)).0, verdict, "{named:?}");
    }
    let claims = Claims::new("test", "").names_every_constraint();
    assert_eq!(Judge::new(&SUITE, &claims).judge(&case, Capability::Validate, &naming(&["a.wr1"])).verdict, Fail);
}

#[test]
fn an_ill_formed_file_may_set_off_other_rules() {
    let case = Case { violates: vec!["reference".into()], ..case_of("1275", CLASS) };
    assert_eq!(validated(&case, &naming(&["c.wr1"])).0, Pass);
}

#[test]
fn either_reading_of_an_erratum_passes_and_is_recorded() {
    use ReadingTaken::{Other, Ours};
    let (disputed, conforming) = (breaking(&["a.wr1"], &["a.wr1"]), breaking(&[], &["a.wr1"]));
    assert_eq!(validated(&disputed, &naming(&[])), (Pass, Some(Ours)));
    assert_eq!(validated(&disputed, &Answer::accepted()), (Pass, Some(Other)));
    assert_eq!(validated(&conforming, &Answer::accepted()), (Pass, Some(Ours)));
    assert_eq!(validated(&conforming, &naming(&["a.wr1"])), (Pass, Some(Other)));
    assert_eq!(judge(&conforming, Capability::Read, &naming(&[])).verdict, NotApplicable);
}

#[test]
fn an_erratum_excuses_nothing_else() {
    assert_eq!(validated(&breaking(&["a.wr1", "b.wr1"], &["a.wr1"]), &Answer::accepted()).0, Fail);
    assert_eq!(validated(&breaking(&[], &["a.wr1"]), &naming(&["b.wr1"])).0, Fail);
    assert_eq!(validated(&breaking(&["a.wr1"], &["a.wr1"]), &Answer::crashed("")).0, Fail);
}

#[test]
fn what_cannot_be_judged_is_inconclusive() {
    let case = case_of("1275", LIBRARY);
    assert_eq!(judge(&case, Capability::Validate, &Answer::undecided("")).verdict, Inconclusive);
    let lost_schema = Case { schema: "no_such_schema".into(), ..case };
    assert_eq!(judge(&lost_schema, Capability::RoundTrip, &Answer::written("x")).verdict, Inconclusive);
    let breaks_a_rule = format!("{LIBRARY}{CLASS}#4=ID_ATTRIBUTE('P2',#2);");
    assert_eq!(round_trip("1275", &breaks_a_rule, &breaks_a_rule).verdict, Inconclusive);
}

#[test]
fn a_loss_names_its_instance_and_shows_a_diff() {
    let input = [LIBRARY, CLASS].concat();
    let judgement = round_trip("1275", &input, &input.replace("'Pump'", "'Pum'"));
    assert_eq!((judgement.verdict, &judgement.instances[..]), (Fail, &[2][..]));
    assert!(judgement.reason.contains("'Pump'") && judgement.diff.lines().any(|line| line.starts_with('+')));
}

#[test]
fn an_extra_instance_is_a_remark_unless_it_changes_the_meaning() {
    let unattached = round_trip("1275", LIBRARY, &format!("{LIBRARY}#9=OBJECT_ROLE('unused',$);"));
    assert_eq!((unattached.verdict, unattached.remarks.len()), (Pass, 1));
    for statement in ["#9=DESCRIPTION_ATTRIBUTE('invented',#1);", CLASS] {
        assert_eq!(round_trip("1275", LIBRARY, &[LIBRARY, statement].concat()).verdict, Fail, "{statement}");
    }
}

#[test]
fn an_output_is_held_to_the_edition_that_it_declares() {
    let case = case_of("1275", &LIBRARY.replace("library", r"\X\E9"));
    let raw = case.input.replace(r"\X\E9", "é");
    assert_eq!(judge(&case, Capability::RoundTrip, &Answer::written(raw.replace("'2;1'", "'4;1'"))).verdict, Pass);
    assert_eq!(judge(&case, Capability::RoundTrip, &Answer::written(raw)).verdict, Fail);
}

#[test]
fn messages_that_differ_only_in_places_and_quotations_have_one_cause() {
    assert_eq!(pattern("line 12: can't read 'x y' in #7 of wr1\nmore"), "line N: can't read '…' in #N of wr1");
    assert_eq!(pattern("exit status 3"), "exit status 3");
}
