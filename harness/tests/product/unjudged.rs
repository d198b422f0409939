//! What a fault of the file, a mistake of the schema or a limit keeps from being judged, and what it does not.

use stepconform::{Conformance, FindingKind, Schemas, ValidateOptions, validate};

use crate::constraints::{assert_findings, exchange_file, validated};

const BOXES: &str = "ENTITY part; INVERSE boxes : SET [1:?] OF box FOR content; END_ENTITY;
    ENTITY box; content : part; END_ENTITY; ENTITY label; target : part; END_ENTITY;
    RULE r FOR (box); WHERE wr1 : SIZEOF(box) > 0; END_RULE;";

#[test]
fn one_bad_record_gives_one_finding_and_hides_no_other() {
    let express = "ENTITY part; size : INTEGER; INVERSE boxes : SET [1:?] OF box FOR content; WHERE wr1 : EXISTS(size); END_ENTITY;
        ENTITY box; content : part; WHERE wr1 : 'S.PART' IN TYPEOF(content); END_ENTITY;
        RULE r FOR (box); WHERE wr1 : SIZEOF(QUERY(b <* box | NVL(b.content.size, 0) = 0)) = 0; wr2 : SIZEOF(box) > 1; END_RULE;";
    for (damaged, finding) in [
        ("#1=PART(1); #2=BOX(#1,,);", "#2 syntax"),
        ("#1=PART(1); #2=BOX(#1,2);", "#2 attribute"),
        ("#1=PART(1); #2=BOX((#1));", "#2 box.content"),
        ("#1=PART('1'); #2=BOX(#1);", "#1 part.size"),
        ("#1=PART($); #2=BOX(#1);", "#1 part.size"),
        ("#1=PRAT(1); #2=BOX(#1);", "#1 entity"),
        ("#2=BOX(#1);", "#2 reference"),
        ("#1=PART(1); #1=BOX(#1); #2=BOX(#1);", "#1 reference"),
    ] {
        assert_findings(express, &format!("{damaged} #8=PART(0); #9=BOX(#8);"), &[finding, "#9 r.wr1"]);
    }
}

#[test]
fn a_bad_record_leaves_open_only_the_roles_that_its_entity_has() {
    let with = |record: &str| format!("#1=PART(); {record} #8=PART(); #9=BOX(#8);");
    assert_findings(BOXES, &with("#2=LABEL(#1,2);"), &["#1 part.boxes", "#2 attribute"]);
    assert_findings(BOXES, &with("#2=LABEL(#1,,);"), &["#1 part.boxes", "#2 syntax"]);
    assert_findings(BOXES, &with("#2=BOX(#1,2);"), &["#2 attribute"]);
    assert_findings(BOXES, &with("#2=(LABEL(#1)STRANGER());"), &["#2 entity"]);
}

#[test]
fn what_the_lost_end_of_a_file_may_hold_is_not_missed() {
    let mut schemas = Schemas::bundled();
    schemas.add_text("s.exp", &format!("SCHEMA s; {BOXES} END_SCHEMA;")).unwrap();
    let whole = exchange_file("'S'", "#1=PART(); #2=BOX(#1);");
    let validation = validate(&whole[..whole.find("#2").unwrap()], &schemas, &ValidateOptions::default()).unwrap();
    let kinds: Vec<_> = validation.findings.iter().map(|finding| finding.kind).collect();
    assert_eq!((kinds, validation.masked), (vec![FindingKind::Syntax], 2));
}

#[test]
fn the_rule_of_a_type_does_not_judge_a_value_that_was_read_in_part() {
    let express = "ENTITY a; END_ENTITY; ENTITY e; v : OPTIONAL row; w : OPTIONAL one; END_ENTITY;
        TYPE row = LIST OF a; WHERE wr1 : EXISTS(SELF[1]); END_TYPE;
        TYPE one = SELECT (a); WHERE wr1 : 'S.A' IN TYPEOF(SELF); END_TYPE;";
    assert_findings(express, "#1=E((#9),$); #2=E($,#3); #3=STRANGER();", &["#1 reference", "#3 entity"]);
}

#[test]
fn a_part_that_is_repeated_without_end_is_one_finding() {
    assert_findings("ENTITY a; END_ENTITY;", &format!("#1=({});", "A()".repeat(200_000)), &["#1 entity"]);
}

#[test]
fn a_rule_whose_statements_halt_blames_nobody_by_their_variables() {
    let express = "ENTITY e; END_ENTITY; RULE r FOR (e);
        FUNCTION is_ready : BOOLEAN; RETURN (EXISTS(limit)); END_FUNCTION; LOCAL limit : INTEGER; END_LOCAL; limit := nowhere;
        WHERE wr1 : SIZEOF(QUERY(i <* e | NOT is_ready)) = 0; END_RULE;";
    assert_eq!(validated(express, "#1=E();").verdict, Conformance::Inconclusive);
}

#[test]
fn a_mistake_in_one_rule_leaves_only_that_rule_unevaluated() {
    let express = "ENTITY e; x : INTEGER; WHERE wr1 : y > 0; wr2 : x > 0; END_ENTITY;";
    let validation = validated(express, "#1=E(1);");
    assert_eq!(validation.verdict, Conformance::Inconclusive);
    let [unevaluated] = &validation.unevaluated[..] else { panic!("{validation:?}") };
    assert_eq!((unevaluated.constraint.as_deref(), unevaluated.instance), (Some("e.wr1"), Some(1)));
    assert!(unevaluated.reason.contains("s.exp:1"));
    assert_eq!(validated(express, "#1=E(0);").verdict, Conformance::Nonconforming);
}

#[test]
fn a_rule_that_keeps_passing_a_limit_is_given_up() {
    let express = "ENTITY e; next : e; DERIVE depth : INTEGER := next.depth; WHERE wr1 : depth > 0; END_ENTITY;";
    let validation = validated(express, &(1..=50).map(|name| format!("#{name}=E(#{name});")).collect::<String>());
    assert_eq!(validation.verdict, Conformance::Inconclusive);
    assert_eq!(validation.unevaluated.len(), 8);
    assert!(
        validation.unevaluated[7].reason.contains("given up")
            && validation.unevaluated[0].reason.contains("nested calls")
    );
}

#[test]
fn the_members_of_an_aggregate_share_one_limit() {
    let express =
        "TYPE t = INTEGER; WHERE wr1 : SIZEOF([0 : 100000 * SELF]) > 0; END_TYPE; ENTITY e; v : LIST OF t; END_ENTITY;";
    for member in ["1", "1000"] {
        let validation = validated(express, &format!("#1=E(({}));", [member; 10_000].join(",")));
        assert_eq!((validation.verdict, validation.unevaluated.len()), (Conformance::Inconclusive, 1));
    }
}
