//! Shrinking, against tests that only look at the text.

use super::*;
use crate::express::Schema;
use crate::part21::draft::{Draft, Header};
use crate::validate::select_schema;

const SCHEMA: &str = "SCHEMA s;
    ENTITY part; id : STRING; note : OPTIONAL STRING; size : OPTIONAL REAL; UNIQUE id; END_ENTITY;
    ENTITY bolt SUBTYPE OF (part); thread : INTEGER; END_ENTITY;
    ENTITY kit; parts : SET [1:?] OF part; END_ENTITY;
    ENTITY stamp; item : kit; role : STRING; WHERE wr1 : role = 'Approved by'; END_ENTITY;
    RULE stamped FOR (kit); WHERE wr1 : SIZEOF(QUERY(k <* kit | SIZEOF(USEDIN(k, 'S.STAMP.ITEM')) = 0)) = 0; END_RULE;
    END_SCHEMA;";

/// A hundred stamped kits of two parts each, with `odd` in the place of the part #571.
fn file(odd: &str) -> Document {
    let kit = |n: usize| {
        let first = if n == 57 { odd.to_owned() } else { format!("#{n}1=PART('p{n}','a note',2.5);") };
        format!("#{n}4=STAMP(#{n}3,'Approved by');\n{first}\n#{n}2=BOLT('b{n}',$,$,8);\n#{n}3=KIT((#{n}1,#{n}2));\n")
    };
    let data = format!("DATA;\n{}", (1..=100).map(kit).collect::<String>());
    part21::read(Draft { header: Header::new("s"), records: Vec::new() }.write().replace("DATA;\n", &data).into())
        .unwrap()
}

/// The records that are left, the traits, and the number of trials.
fn shrunk(
    selection: &SchemaSelection,
    odd: &str,
    fails: impl Fn(&ShrinkCandidate) -> bool,
) -> (String, Vec<String>, usize) {
    let mut trials = 0;
    let result = shrink(&file(odd), selection, &mut |candidate| {
        trials += 1;
        if fails(candidate) { TestResult::Reproduces } else { TestResult::DoesNotReproduce }
    });
    let records = result.text.split_once("DATA;\n").unwrap().1.split_once("\nENDSEC;").unwrap().0;
    (records.to_owned(), result.triggers.into_iter().collect(), trials)
}

fn known() -> SchemaSelection {
    SchemaSelection::exactly(Schema::from_text(SCHEMA))
}

#[test]
fn one_character_is_found_among_hundreds_of_instances() {
    let odd = r"#571=BOLT('p','some \X2\00FC\X0\ text',1.25,3);";
    let (records, triggers, trials) = shrunk(&known(), odd, |it| it.text.contains(r"\X2\"));
    assert_eq!(records, r"#1=PART('a','\X2\00E9\X0\',$);");
    assert_eq!(triggers, ["a character beyond ASCII"]);
    assert!(trials < 60, "{trials}");
}

#[test]
fn what_the_rules_demand_stays_and_is_no_trait() {
    let (records, triggers, _) = shrunk(&known(), "#571=PART('p',$,$);", |it| {
        assert_eq!(it.violates, [""; 0]);
        it.text.contains("KIT")
    });
    assert_eq!(records, "#1=PART('a',$,$);\n#2=KIT((#1));\n#3=STAMP(#2,'Approved by');");
    assert_eq!(triggers, [""; 0]);
}

#[test]
fn a_string_is_cut_to_the_length_that_fails() {
    let odd = format!("#571=PART('p','{}',$);", "xyz ".repeat(500));
    let (records, ..) = shrunk(&known(), &odd, |it| it.text.split('\'').skip(1).step_by(2).any(|it| it.len() > 255));
    assert_eq!(records, format!("#1=PART('a','{}',$);", "a".repeat(256)));
}

#[test]
fn the_spelling_that_fails_is_kept_and_no_other() {
    let odd = "#571 = PART /* one */ ( 'p' , 'note' , +02.50 ) /* two */ ;";
    let (records, triggers, _) = shrunk(&known(), odd, |it| it.text.contains("/* two"));
    assert_eq!(records, "#1=PART('a',$,$)/* two */;");
    assert_eq!(triggers, ["a comment", "an unusual spelling"]);
}

#[test]
fn a_value_that_only_carries_a_spelling_is_no_trait() {
    let (records, triggers, _) = shrunk(&known(), r"#000571=PART('p','\PE\;',$);", |it| it.text.contains(r"\PE\"));
    assert_eq!(records, r"#1=PART('a','\PE\;',$);");
    assert_eq!(triggers, ["an unusual spelling", r"the directive \P"]);
}

#[test]
fn a_forward_reference_is_a_need_only_if_the_file_passes_without() {
    let needs = |without: TestResult| {
        let result = shrink(&file("#571=PART('p',$,$);"), &known(), &mut |candidate| match (
            candidate.text.find("=STAMP"),
            candidate.text.find("=KIT"),
        ) {
            (Some(stamp), Some(kit)) if stamp < kit => TestResult::Reproduces,
            (Some(_), Some(_)) => without,
            _ => TestResult::DoesNotReproduce,
        });
        Vec::from_iter(result.triggers)
    };
    assert_eq!(needs(TestResult::DoesNotReproduce), ["a forward reference"]);
    assert_eq!(needs(TestResult::Undecided), [""; 0]);
}

#[test]
fn a_mutant_keeps_its_fault_and_gets_no_other() {
    let (records, ..) = shrunk(&known(), "#571=PART('p3',$,$);", |it| {
        assert!(it.violates.iter().all(|name| name == "part.ur1"));
        !it.violates.is_empty()
    });
    assert_eq!(records, "#1=PART('a',$,$);\n#2=PART('a',$,$);");
}

#[test]
fn with_no_schema_no_value_is_unset_and_no_reference_dangles() {
    let selection = select_schema(&file(""), &crate::Schemas::bundled()).unwrap();
    let (records, ..) =
        shrunk(&selection, "#571=PART('p','x',7.);", |it| it.text.contains("7.") && it.text.contains("KIT"));
    assert_eq!(records, "#1=PART('a','a',7.);\n#2=KIT((#1));");
}

#[test]
fn a_stop_keeps_the_best_so_far() {
    let mut answers = [TestResult::DoesNotReproduce, TestResult::Reproduces, TestResult::Stop].into_iter();
    let result = shrink(&file("#571=PART('p',$,$);"), &known(), &mut |_| answers.next().unwrap());
    assert!(!result.is_minimal && (1..400).contains(&result.text.matches("\n#").count()), "{result:?}");
}

#[test]
fn a_cure_takes_out_one_trait_and_leaves_what_a_rule_demands() {
    let selection = SchemaSelection::exactly(Schema::from_text(SCHEMA));
    let unwanted = ["a space in a string".to_owned()].into();
    let text = without_triggers(&file("#571=PART('Big part #1',$,-1.);"), &selection, &unwanted);
    assert!(text.contains("#571=PART('Bigaparta#1',$,-1.);") && !text.contains("a note"), "{text}");
    assert_eq!(text.matches("'Approved by'").count(), 100);
}

/// The level and the records to which a file of conformance class 2 shrinks.
fn shrunk_from_class_2(selection: &SchemaSelection, fails: impl Fn(&str) -> bool) -> (bool, String) {
    let empty = Draft { header: Header::new("s"), records: Vec::new() }.write().replace("'2;1'", "'2;2'");
    let text = empty.replace("DATA;\n", "DATA;\n#5=PART('p',$,$);\n#7=(BOLT(8)PART('b',$,$));\n");
    let result = shrink(&part21::read(text.into()).unwrap(), selection, &mut |candidate| {
        let is_in_parts = candidate.text.contains("=(BOLT");
        let is_legal = if candidate.text.contains("'2;2'") { !candidate.text.contains("=BOLT") } else { !is_in_parts };
        assert!(is_legal, "{}", candidate.text);
        if fails(candidate.text) { TestResult::Reproduces } else { TestResult::DoesNotReproduce }
    });
    let records = result.text.split_once("DATA;\n").unwrap().1.split_once("\nENDSEC;").unwrap().0;
    (result.text.contains("'2;2'"), records.to_owned())
}

#[test]
fn the_conformance_class_always_fits_the_records() {
    let unknown = select_schema(&file(""), &crate::Schemas::bundled()).unwrap();
    let (is_class_2, records) = shrunk_from_class_2(&known(), |text| text.contains("BOLT"));
    assert!(!is_class_2 && records.starts_with("#1=BOLT('a',$,$,"), "{records}");
    for (selection, needed) in [(known(), "=(BOLT"), (unknown, "BOLT")] {
        let (is_class_2, records) = shrunk_from_class_2(&selection, |text| text.contains(needed));
        assert!(is_class_2 && records.starts_with("#1=(BOLT("), "{records}");
    }
}

#[test]
fn the_data_section_is_never_emptied() {
    assert_eq!(shrunk(&known(), "#571=PART('p',$,$);", |_| true).0, "#1=PART('a',$,$);");
}
