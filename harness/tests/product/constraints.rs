//! Each kind of constraint, kept and broken, through the library. The expected findings follow from ISO 10303-11 and -21.

use stepconform::{Conformance, Schemas, ValidateOptions, Validation, validate};

pub fn exchange_file(schema_names: &str, data: &str) -> String {
    let header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');";
    format!(
        "ISO-10303-21;\nHEADER;\n{header}\nFILE_SCHEMA(({schema_names}));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// Validates under the schema `s`, with the plain evaluator and the planned one.
#[track_caller]
pub fn validated(express: &str, data: &str) -> Validation {
    let mut schemas = Schemas::bundled();
    let text =
        if express.contains("END_SCHEMA") { express.to_owned() } else { format!("SCHEMA s; {express} END_SCHEMA;") };
    schemas.add_text("s.exp", &text).unwrap();
    let run = |plain| validate(exchange_file("'S'", data), &schemas, &ValidateOptions::default().plain(plain)).unwrap();
    let (planned, plain) = (run(false), run(true));
    assert_eq!((&planned.findings, &planned.unevaluated), (&plain.findings, &plain.unevaluated));
    planned
}

/// Each finding as `#instance name`, where the name is its constraint or else its kind.
#[track_caller]
pub fn assert_findings(express: &str, data: &str, expected: &[&str]) {
    let validation = validated(express, data);
    let label = |finding: &stepconform::Finding| {
        let instance = finding.instance.map(|name| format!("#{name} ")).unwrap_or_default();
        format!("{instance}{}", finding.constraint.clone().unwrap_or(finding.kind.to_string()))
    };
    assert_eq!(validation.findings.iter().map(label).collect::<Vec<_>>(), expected, "{validation:#?}");
    assert_eq!(validation.unevaluated, []);
    assert_eq!(validation.verdict == Conformance::Conforming, expected.is_empty());
}

#[test]
fn simple_types() {
    let express = "TYPE size = ENUMERATION OF (small, large); END_TYPE;
        ENTITY e; i : OPTIONAL INTEGER; r : OPTIONAL REAL; n : OPTIONAL NUMBER; b : OPTIONAL BOOLEAN; l : OPTIONAL LOGICAL;
          s : OPTIONAL STRING(2); f : OPTIONAL BINARY(4) FIXED; z : OPTIONAL size; END_ENTITY;";
    let data = r#"#1=E(1,1.,1.5,.T.,.U.,'\X2\00E900E9\X0\',"0A",.LARGE.); #2=E(1.,1,'1',.U.,.X.,'abc',"0AA",.HUGE.); #3=E($);"#;
    assert_findings(
        express,
        data,
        &["#2 e.i", "#2 e.r", "#2 e.n", "#2 e.b", "#2 e.l", "#2 e.s", "#2 e.f", "#2 e.z", "#3 attribute"],
    );
}

#[test]
fn aggregates() {
    let express = "ENTITY e; n : INTEGER; s : OPTIONAL SET [1:2] OF e; u : OPTIONAL LIST [0:n] OF UNIQUE REAL;
        a : OPTIONAL ARRAY [0:1] OF OPTIONAL INTEGER; b : OPTIONAL BAG OF LIST [2:2] OF INTEGER; END_ENTITY;";
    let data = "#1=E(2,(#1,#2),(1.,2.),(1,$),((1,1),(1,1))); #2=E(1,(),(1.,2.),(1),((1))); #3=E(2,(#1,#1),(0.,-0.),$,((1,$)));";
    assert_findings(express, data, &["#2 e.s", "#2 e.a", "#2 e.b", "#2 e.u", "#3 e.b", "#3 e.s", "#3 e.u"]);
}

#[test]
fn selects_and_the_rules_of_their_types() {
    let express =
        "TYPE mass = REAL; WHERE positive : SELF > 0.; END_TYPE; TYPE light = mass; WHERE SELF < 1.; END_TYPE;
        TYPE span = REAL; END_TYPE; TYPE masses = LIST OF mass; END_TYPE; TYPE other = REAL; END_TYPE;
        TYPE inner = SELECT (mass, light, span, masses, a); END_TYPE; TYPE outer = SELECT (inner, e); END_TYPE;
        ENTITY a; END_ENTITY; ENTITY sub SUBTYPE OF (a); END_ENTITY; ENTITY stranger; END_ENTITY;
        ENTITY e; v : SET OF outer; END_ENTITY;";
    let data = "#1=SUB(); #2=STRANGER(); #3=E((#1,#3,MASS(1.),SPAN(1.),MASSES((2.)))); #4=E((#2)); #5=E((1.)); #6=E((OTHER(1.)));
        #7=E((LIGHT(-1.))); #8=E((LIGHT(2.))); #9=E((MASSES((1.,-1.,-2.)))); #10=E((INNER(MASS(1.))));";
    let expected = ["#4 e.v", "#5 e.v", "#6 e.v", "#7 mass.positive", "#8 light.wr1", "#9 mass.positive", "#10 e.v"];
    assert_findings(express, data, &expected);
}

#[test]
fn a_constrained_select_binds_only_values_that_have_no_other_way_in() {
    let express =
        "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY; TYPE all = SELECT (a, b, c); END_TYPE;
        TYPE only_a = all; WHERE wr1 : 'S.A' IN TYPEOF(SELF); END_TYPE; TYPE choice = SELECT (only_a, b); END_TYPE;
        ENTITY e; v : choice; END_ENTITY;";
    assert_findings(express, "#1=A(); #2=B(); #3=C(); #4=E(#1); #5=E(#2); #6=E(#3);", &["#6 only_a.wr1"]);
}

#[test]
fn a_constrained_select_binds_on_each_way_that_leads_through_it() {
    let express = "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY;
        TYPE only_a = SELECT (a, b); WHERE wr1 : 'S.A' IN TYPEOF(SELF); END_TYPE;
        TYPE left = SELECT (only_a); END_TYPE; TYPE right = SELECT (only_a); END_TYPE;
        TYPE choice = SELECT (left, right); END_TYPE; ENTITY e; v : choice; END_ENTITY;";
    assert_findings(express, "#1=A(); #2=B(); #3=E(#1); #4=E(#2);", &["#4 only_a.wr1"]);
}

#[test]
fn redeclarations() {
    let express = r"TYPE small = INTEGER; WHERE wr1 : SELF < 10; END_TYPE;
        ENTITY e; n : NUMBER; other : OPTIONAL e; END_ENTITY;
        ENTITY whole SUBTYPE OF (e); SELF\e.n : small; SELF\e.other : whole; END_ENTITY;
        ENTITY twice SUBTYPE OF (e); half : INTEGER; DERIVE SELF\e.n : small := 2 * half; END_ENTITY;";
    let data = "#1=E(0.5,$); #2=WHOLE(3.,#2); #3=WHOLE(0.5,#1); #4=WHOLE(12.,$); #5=TWICE(*,$,4); #6=TWICE(8.,$,4); #7=TWICE(*,$,5); #8=E(*,$);";
    let expected =
        ["#3 whole.n", "#3 whole.other", "#4 whole.other", "#4 small.wr1", "#6 e.n", "#7 small.wr1", "#8 e.n"];
    assert_findings(express, data, &expected);
}

#[test]
fn a_select_that_is_redeclared_takes_only_the_narrower_values() {
    let express = r"TYPE mass = REAL; END_TYPE; TYPE span = REAL; END_TYPE; TYPE spans = SELECT (span); END_TYPE;
        TYPE any = SELECT (mass, span, e); END_TYPE; ENTITY e; v : any; END_ENTITY;
        ENTITY to_entity SUBTYPE OF (e); SELF\e.v : e; END_ENTITY;
        ENTITY to_member SUBTYPE OF (e); SELF\e.v : span; END_ENTITY;
        ENTITY to_select SUBTYPE OF (e); SELF\e.v : spans; END_ENTITY;";
    let data = "#1=TO_ENTITY(#1); #2=TO_ENTITY(MASS(1.)); #3=TO_MEMBER(SPAN(1.)); #4=TO_MEMBER(MASS(1.));
        #5=TO_SELECT(SPAN(1.)); #6=TO_SELECT(MASS(1.)); #7=TO_SELECT(#1);";
    assert_findings(express, data, &["#2 to_entity.v", "#4 to_member.v", "#6 to_select.v", "#7 to_select.v"]);
}

#[test]
fn a_member_of_a_select_may_be_narrowed_by_a_type_of_its_form() {
    let express = r"TYPE row = LIST OF e; END_TYPE; TYPE heap = SET OF e; END_TYPE; TYPE many = SELECT (row, heap); END_TYPE;
        TYPE two = LIST [2:2] OF e; END_TYPE; TYPE twos = SELECT (two); END_TYPE; ENTITY e; v : many; END_ENTITY;
        ENTITY pair SUBTYPE OF (e); SELF\e.v : two; END_ENTITY; ENTITY duo SUBTYPE OF (e); SELF\e.v : twos; END_ENTITY;";
    for entity in ["pair", "duo"] {
        let data = "#1=X(ROW((#1,#2))); #2=X(TWO((#1,#2))); #3=X(ROW((#1))); #4=X(HEAP((#1,#2))); #5=E(TWO((#1,#2)));";
        let [size, kind] = [3, 4].map(|name| format!("#{name} {entity}.v"));
        assert_findings(express, &data.replace('X', &entity.to_uppercase()), &[&size, &kind, "#5 e.v"]);
    }
}

#[test]
fn a_generic_attribute_is_written_as_its_redeclaration() {
    let express =
        r"ENTITY e ABSTRACT; v : GENERIC; END_ENTITY; ENTITY count SUBTYPE OF (e); SELF\e.v : INTEGER; END_ENTITY;";
    assert_findings(express, "#1=COUNT(1); #2=COUNT('1');", &["#2 count.v"]);
}

#[test]
fn combinations() {
    let express = "ENTITY e ABSTRACT SUPERTYPE OF (ONEOF (a, b) ANDOR (c AND d)); END_ENTITY; ENTITY x; END_ENTITY;
        ENTITY a SUBTYPE OF (e); END_ENTITY; ENTITY b SUBTYPE OF (e); END_ENTITY;
        ENTITY c SUBTYPE OF (e); END_ENTITY; ENTITY d SUBTYPE OF (e); END_ENTITY;";
    let data = "#1=A(); #2=(A()C()D()E()); #3=E(); #4=(A()B()E()); #5=C(); #6=(C()D()); #7=(A()E()X()); #8=(A()A()E()); #9=Y();";
    assert_findings(
        express,
        data,
        &["#3 entity", "#4 entity", "#5 entity", "#6 entity", "#7 entity", "#8 entity", "#9 entity"],
    );
}

#[test]
fn what_is_not_used_exists_only_to_serve() {
    let express = "SCHEMA s; USE FROM base (holder); REFERENCE FROM base (referenced); END_SCHEMA;
        SCHEMA base; ENTITY holder; a : OPTIONAL implied; END_ENTITY; ENTITY implied; next : OPTIONAL implied; END_ENTITY;
        ENTITY referenced; END_ENTITY; ENTITY special SUBTYPE OF (holder); END_ENTITY; END_SCHEMA;";
    let data = "#1=HOLDER(#2); #2=IMPLIED(#3); #3=IMPLIED($); #4=IMPLIED(#5); #5=IMPLIED($); #6=IMPLIED(#6); #7=REFERENCED(); #8=SPECIAL($);";
    assert_findings(express, data, &["#4 entity", "#6 entity", "#7 entity", "#8 entity"]);
}

#[test]
fn unique_rules() {
    let express = "ENTITY v; x : INTEGER; END_ENTITY; ENTITY sub SUBTYPE OF (e); END_ENTITY;
        ENTITY e; id : OPTIONAL STRING; owner : v; UNIQUE ur1 : id, owner; END_ENTITY;";
    let data = "#1=V(1); #2=V(1); #3=E('a',#1); #4=E('a',#2); #5=E('A',#1); #6=E($,#1); #7=E($,#1); #8=SUB('a',#1); #9=E('a',#1);";
    assert_findings(express, data, &["#8 e.ur1", "#9 e.ur1"]);
}

#[test]
fn the_type_of_a_value_makes_it_unique_only_in_a_select() {
    let express = r"TYPE tag = STRING; END_TYPE; TYPE code = STRING; END_TYPE; TYPE either = SELECT (tag, code); END_TYPE;
        ENTITY e; id : STRING; key : either; UNIQUE ur1 : id; ur2 : key; END_ENTITY;
        ENTITY tagged SUBTYPE OF (e); SELF\e.id : tag; END_ENTITY; ENTITY coded SUBTYPE OF (e); SELF\e.id : code; END_ENTITY;";
    assert_findings(express, "#1=TAGGED('a',TAG('k')); #2=CODED('a',CODE('k'));", &["#2 e.ur1"]);
}

#[test]
fn inverse_attributes() {
    let express = "ENTITY list_of; items : LIST OF item; END_ENTITY; ENTITY other; items : LIST OF item; END_ENTITY;
        ENTITY item; INVERSE home : list_of FOR items; uses : BAG [0:2] OF list_of FOR items; END_ENTITY;";
    let data = "#1=ITEM(); #2=ITEM(); #3=ITEM(); #4=ITEM(); #5=LIST_OF((#1,#1,#3,#4,#4,#4)); #6=LIST_OF((#3)); #7=OTHER((#2));";
    assert_findings(express, data, &["#2 item.home", "#3 item.home", "#4 item.uses"]);
}

#[test]
fn global_rules_name_their_culprits_where_their_form_allows() {
    let express = "ENTITY e; x : OPTIONAL INTEGER; END_ENTITY;
        RULE r FOR (e); LOCAL bad : SET OF e; END_LOCAL; bad := QUERY(i <* e | i.x < 0);
        WHERE direct : SIZEOF(QUERY(i <* e | i.x < 0)) = 0; named : NOT (SIZEOF(bad) > 0);
          every : SIZEOF(QUERY(i <* e | EXISTS(i.x))) = SIZEOF(e); few : SIZEOF(e) <= 1; unknown_is_kept : e[9].x = 0; END_RULE;";
    assert_findings(express, "#1=E(-1);\n#2=E($);\n#3=E(1);", &["#1 r.direct", "#1 r.named", "#2 r.every", "r.few"]);
}

#[test]
fn a_finding_shows_its_source_its_rule_and_the_values_that_fail() {
    let express = "ENTITY e; low, high : INTEGER; WHERE wr1 : (low >= 0) AND ordered(low, high); END_ENTITY;
        FUNCTION ordered (a, b : INTEGER) : BOOLEAN; IF a > b THEN RETURN (FALSE); END_IF; RETURN (TRUE); END_FUNCTION;";
    let finding = validated(express, "#1=E(1,2);\n  #2=E(7,3);").findings.remove(0);
    assert_eq!((finding.line, finding.column, finding.source.as_deref()), (Some(9), Some(3), Some("#2=E(7,3);")));
    assert_eq!(finding.rule.as_deref(), Some("(low >= 0) AND ordered(low, high)"));
    let derivation = finding.derivation.unwrap();
    for part in ["`ordered(low, high)` is FALSE", "`low` is 7", "`high` is 3", "`a > b` is TRUE"] {
        assert!(derivation.contains(part), "{derivation}");
    }
    assert!(!derivation.contains("low >= 0"));
}

#[test]
fn a_culprit_is_explained_by_the_part_of_the_rule_that_it_breaks() {
    let express = "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY;
        RULE r FOR (a, b); WHERE wr1 : (SIZEOF(a) = 0) AND (SIZEOF(b) = 0); END_RULE;";
    let finding = validated(express, "#1=B();").findings.remove(0);
    assert_eq!(finding.derivation.unwrap(), "#1 (b) is in `b`, which must be empty");
    assert_eq!(finding.message, "there must be no b in the file, but this b is one");
}

#[test]
fn an_attribute_that_is_false_needs_no_reason() {
    let express = "ENTITY e; closed : BOOLEAN; WHERE wr1 : closed; END_ENTITY;";
    assert_eq!(validated(express, "#1=E(.F.);").findings[0].derivation.as_deref(), Some("`closed` is FALSE"));
}

#[test]
fn a_where_clause_whose_value_is_no_logical_is_unevaluated() {
    for (express, constraint) in [
        ("ENTITY e; x : INTEGER; WHERE wr1 : x + 1; END_ENTITY;", "e.wr1"),
        ("TYPE t = INTEGER; WHERE wr1 : SELF; END_TYPE; ENTITY e; x : t; END_ENTITY;", "t.wr1"),
        ("ENTITY e; x : INTEGER; END_ENTITY; RULE r FOR (e); WHERE wr1 : SIZEOF(e); END_RULE;", "r.wr1"),
    ] {
        let validation = validated(express, "#1=E(1);");
        assert_eq!(validation.verdict, Conformance::Inconclusive, "{express}");
        assert_eq!(validation.unevaluated[0].constraint.as_deref(), Some(constraint));
    }
}
