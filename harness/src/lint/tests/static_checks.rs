//! Types, strings, declarations and allowances.

use super::{check, in_clause, messages};

#[test]
fn operands_need_compatible_types() {
    check(
        in_clause,
        &[
            ("n = 1.5", ""),
            ("hand = 'left'", "incompatible-comparison"),
            ("hand = high", "incompatible-comparison"),
            ("hand IN [left, right]", ""),
            ("name IN ['a', 2]", "incompatible-comparison"),
            ("{0 < name < 9}", "incompatible-comparison"),
            ("aim :=: passage", ""),
            ("aim :=: SELF", "incompatible-comparison"),
            ("any :=: SELF", ""),
            ("aim < passage", "incompatible-comparison"),
            ("holes = passage", "incompatible-comparison"),
            ("SIZEOF(holes - passage) = 1", ""),
            ("SIZEOF(holes * passage.holds) = 1", "type-mismatch"),
            ("name + 1 = name", "type-mismatch"),
            ("NOT n", "type-mismatch"),
            ("n", "type-mismatch"),
            ("has_members(passage)", "type-mismatch"),
            ("EXISTS(passage\\board)", "type-mismatch"),
        ],
    );
}

#[test]
fn an_attribute_must_be_possible_for_the_value() {
    check(
        in_clause,
        &[
            ("aim.depth > 0", ""),
            ("holes[1].depth > 0", ""),
            ("any.size > 0", ""),
            ("aim\\hole.depth > 0", "unknown-attribute"),
            ("SIZEOF(hole) > 1", "wrong-kind"),
            ("aim.n > 0", "unknown-attribute"),
            ("holes.depth > 0", "unknown-attribute"),
            ("passage.depth > 0", "unknown-attribute"),
        ],
    );
}

#[test]
fn strings_must_name_a_type_or_a_role() {
    check(
        in_clause,
        &[
            ("prefix + 'BLIND' IN TYPEOF(aim)", ""),
            ("'INTEGER' IN TYPEOF(n)", ""),
            ("'BLIND' IN TYPEOF(aim)", "cannot-hold unknown-type-string"),
            ("'s.blind' IN TYPEOF(aim)", "cannot-hold unknown-type-string"),
            ("'S. BLIND' IN TYPEOF(aim)", "cannot-hold unknown-type-string"),
            ("NOT (prefix + 'BLINDD' IN TYPEOF(aim))", "cannot-fail unknown-type-string"),
            ("SIZEOF(TYPEOF(aim) * ['S.BLIND', 'S.THROUGHT']) = 1", "unknown-type-string"),
            ("is_one_of(aim, ['S.BLIND', 'S.THROUGHT'])", "unknown-type-string"),
            ("'S.COUNTERSINK' IN TYPEOF(aim)", "absent-type"),
            ("'S.BLIND' IN TYPEOF(holes)", "impossible-test"),
            ("'S.BLIND' IN TYPEOF(passage)", "impossible-test"),
            ("SIZEOF(USEDIN(SELF, '')) = 1", ""),
            ("SIZEOF(USEDIN(SELF, 'S.BLIND.HOLDS')) = 1", ""),
            ("SIZEOF(USEDIN(SELF, 'S.HOLE')) = 1", "cannot-hold unknown-role-string"),
            ("SIZEOF(USEDIN(SELF, 'S.HOLE.FILLER')) = 0", "cannot-fail unknown-role-string"),
            ("SIZEOF(USEDIN(SELF, 'S.PEG.AIM')) = 0", "impossible-test"),
            ("'S.HOLE.HOLDS' IN ROLESOF(SELF)", ""),
            ("'S.HOLE.HOLD' IN ROLESOF(SELF)", "cannot-hold unknown-role-string"),
        ],
    );
    assert!(messages(&in_clause("'S.THROGH' IN TYPEOF(aim)")).iter().any(|it| it.ends_with("did you mean through?")));
}

#[test]
fn a_string_is_followed_to_the_names_that_it_is_compared_with() {
    let in_function = |name: &'static str| {
        move |body: &str| {
            let body = body.replace("NAME", name);
            format!(
                "SCHEMA s; ENTITY peg; END_ENTITY; FUNCTION f(a, b : peg) : LOGICAL;
                LOCAL one : STRING; all : SET OF STRING; END_LOCAL; {body} END_FUNCTION; END_SCHEMA;"
            )
        }
    };
    let bodies = [
        "RETURN ('S.NAME' IN TYPEOF(a) + TYPEOF(b));",
        "RETURN ('S.NAME' IN TYPEOF(a) * TYPEOF(b));",
        "RETURN (VALUE_IN(TYPEOF(a), 'S.NAME'));",
        "RETURN (SIZEOF(QUERY(it <* TYPEOF(a) | it = 'S.NAME')) = 1);",
        "RETURN (SIZEOF(QUERY(it <* ['S.NAME'] | it IN TYPEOF(a))) = 1);",
        "RETURN (SIZEOF((['S.PEG'] + ['S.NAME']) * TYPEOF(a)) = 1);",
        "one := 'S.'; RETURN (one + 'NAME' IN TYPEOF(a));",
        "all := ['S.NAME']; RETURN (all <= TYPEOF(a));",
        "all := TYPEOF(a); RETURN ('S.NAME' IN all);",
    ];
    check(in_function("PEG"), &bodies.map(|it| (it, "")));
    check(in_function("PEGG"), &bodies.map(|it| (it, "unknown-type-string")));
    let changed = ["one := 'S.'; one := one + 'PEG'; RETURN (one IN TYPEOF(a));", "RETURN ('x' IN TYPEOF(a) + ['x']);"];
    check(in_function(""), &changed.map(|it| (it, "")));
}

#[test]
fn a_short_form_may_name_what_it_does_not_import() {
    let in_short_form = |string: &str| {
        format!(
            "SCHEMA base; ENTITY peg; END_ENTITY; END_SCHEMA;
            SCHEMA later; USE FROM base; ENTITY dowel SUBTYPE OF (peg); END_ENTITY; END_SCHEMA;
            SCHEMA s; USE FROM base; ENTITY pin; it : peg; WHERE '{string}' IN TYPEOF(it); END_ENTITY; END_SCHEMA;"
        )
    };
    check(
        in_short_form,
        &[
            ("BASE.PEG", ""),
            ("LATER.DOWEL", ""),
            ("LATER.RIVET", "cannot-hold unknown-type-string"),
            ("BASE.PIN", "wrong-qualifier"),
            ("ELSEWHERE.RIVET", "absent-type"),
        ],
    );
}

#[test]
fn a_redeclaration_must_specialize() {
    let in_subtype = |attribute: &str| {
        format!(
            "SCHEMA s; TYPE either = SELECT (a, c); END_TYPE; ENTITY c; END_ENTITY;
            ENTITY a; n : NUMBER; next : OPTIONAL a; one : either; all : BAG [1:3] OF a; END_ENTITY;
            ENTITY b SUBTYPE OF (a); SELF\\a.{attribute}; END_ENTITY; END_SCHEMA;"
        )
    };
    let fine = ["n : INTEGER", "next : b", "one : b", "all : SET [2:2] OF b"].map(|it| (it, ""));
    let wider = ["n : STRING", "n : OPTIONAL REAL", "next : either", "all : BAG OF a", "all : LIST [1:3] OF a"];
    check(in_subtype, &[&fine[..], &wider.map(|it| (it, "bad-redeclaration"))].concat());
}

#[test]
fn entities_without_instances() {
    let in_schema = |text: &str| format!("SCHEMA s; TYPE none = EXTENSIBLE SELECT; END_TYPE; {text} END_SCHEMA;");
    check(
        in_schema,
        &[
            ("ENTITY a; x : OPTIONAL none; y : SET OF none; z : a; END_ENTITY;", ""),
            ("ENTITY a; x : SET [1:?] OF none; END_ENTITY;", "empty-type"),
            ("ENTITY b; y : a; END_ENTITY; ENTITY a; x : none; END_ENTITY;", "empty-type not-instantiable"),
            (
                "ENTITY a; x : none; END_ENTITY; END_SCHEMA; SCHEMA t; USE FROM s; TYPE more = SELECT BASED_ON none WITH (a); END_TYPE;",
                "",
            ),
            (
                "TYPE some = SET [1:?] OF none; END_TYPE; TYPE one = SELECT (some); END_TYPE; ENTITY a; x : one; END_ENTITY;",
                "empty-type",
            ),
            (
                "ENTITY a; n : REAL; WHERE n > 5; END_ENTITY; ENTITY b SUBTYPE OF (a); WHERE SELF\\a.n < 3; END_ENTITY;",
                "not-instantiable",
            ),
            ("ENTITY a; n : OPTIONAL REAL; WHERE n > 5; n < 3; END_ENTITY;", ""),
            ("ENTITY a; n : LIST OF REAL; WHERE n[1] > 5; n[1] < 3; END_ENTITY;", ""),
            ("ENTITY a ABSTRACT; END_ENTITY;", "not-instantiable"),
            ("ENTITY a ABSTRACT; END_ENTITY; END_SCHEMA; SCHEMA t; USE FROM s;", ""),
            (
                "TYPE one = SELECT (a); END_TYPE; ENTITY a; END_ENTITY; END_SCHEMA; SCHEMA t; USE FROM s (one); ENTITY b; x : one; END_ENTITY;",
                "",
            ),
            (
                "ENTITY a SUPERTYPE OF (ONEOF (b, c, b AND c)); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;
                ENTITY c SUBTYPE OF (a); END_ENTITY; ENTITY d SUBTYPE OF (b, c); END_ENTITY;",
                "",
            ),
        ],
    );
}

#[test]
fn an_allowance_covers_its_line_or_its_declaration() {
    let in_type = |text: &str| format!("SCHEMA s;\n{text}\nEND_TYPE; END_SCHEMA;");
    check(
        in_type,
        &[
            ("TYPE t = REAL; WHERE\nTRUE; -- allow(cannot-fail): a placeholder", ""),
            ("TYPE t = REAL; WHERE\n-- allow(cannot-fail): a\n-- placeholder\nTRUE;", ""),
            ("-- allow(cannot-fail): placeholders\nTYPE t = REAL; WHERE\nTRUE;\nTRUE;", ""),
            ("TYPE t = REAL; WHERE\nTRUE; -- allow(cannot-fail): a placeholder\nTRUE;", "cannot-fail"),
            ("TYPE t = REAL; WHERE\nTRUE; -- allow(cannot-fail)", "bad-allowance cannot-fail"),
            ("TYPE t = nothing; -- allow(unknown-name): errors stay", "bad-allowance unknown-name"),
        ],
    );
}

#[test]
fn an_error_that_takes_nothing_away_stops_no_check() {
    let text = "SCHEMA s; ENTITY a; x : nothing; y : STRING; WHERE x > 0; y > 0; END_ENTITY; END_SCHEMA;";
    check(str::to_owned, &[(text, "incompatible-comparison unknown-name")]);
}

#[test]
fn a_file_cannot_declare_one_schema_twice() {
    check(str::to_owned, &[("SCHEMA s; END_SCHEMA; SCHEMA S; END_SCHEMA;", "duplicate-name")]);
}

#[test]
fn a_subtype_is_excluded_only_if_its_type_alone_breaks_the_rule_and_it_is_needed() {
    let schema = |condition: &str| {
        format!(
            "SCHEMA s;
            ENTITY item; name : STRING; END_ENTITY;
            ENTITY segment SUBTYPE OF (item); END_ENTITY;
            ENTITY unneeded SUBTYPE OF (item); END_ENTITY;
            ENTITY paint SUBTYPE OF (item); END_ENTITY;
            ENTITY gloss SUBTYPE OF (paint); END_ENTITY;
            ENTITY peg; coats : SET [1:?] OF paint; END_ENTITY;
            FUNCTION is_one_of(it : GENERIC; names : SET OF STRING) : BOOLEAN;
                RETURN (SIZEOF(names * TYPEOF(it)) > 0); END_FUNCTION;
            RULE listed FOR (item); WHERE wr1: SIZEOF(QUERY(i <* item | NOT ({condition}))) = 0; END_RULE;
            END_SCHEMA;"
        )
    };
    check(
        schema,
        &[
            ("is_one_of(i, ['S.SEGMENT'])", "excluded-subtype"),
            ("is_one_of(i, ['S.SEGMENT', 'S.PAINT'])", ""),
            ("is_one_of(i, ['S.SEGMENT', 'S.GLOSS'])", ""),
            ("is_one_of(i, ['S.SEGMENT']) OR EXISTS(i.name[2])", ""),
            ("is_one_of(i, ['S.SEGMENT']) OR (SIZEOF(USEDIN(i, '')) > 0)", ""),
        ],
    );
}
