//! Rules that cannot fail or cannot hold.

use super::{check, in_clause, messages};

#[test]
fn clauses_that_are_settled_by_their_form() {
    check(
        in_clause,
        &[
            ("TRUE", "cannot-fail"),
            ("1 + 1 = 3", "cannot-hold constant-condition"),
            ("(n > 0) OR ('a' <> 'b')", "cannot-fail constant-condition"),
            ("(n > 0) OR ('a' = 'b')", "constant-condition"),
            ("(n > 0) OR (none = 1)", ""),
            ("n = SELF.n", "cannot-fail constant-condition"),
            ("aim :<>: aim", "cannot-hold constant-condition"),
            ("(n > 5) AND (n < 3)", "cannot-hold constant-condition"),
            ("(n > 3) AND (n < 5)", ""),
            ("(n > 3) AND (m < 3)", ""),
            ("(n >= m) OR (n <= m)", "cannot-fail constant-condition"),
            ("(n > m) OR (n < m)", ""),
            ("(hand = left) AND (hand = right)", "cannot-hold constant-condition"),
            ("EXISTS(name) OR NOT EXISTS(name)", "cannot-fail constant-condition"),
            ("{1 <= n <= 1}", ""),
            ("{1 < n <= 1}", "cannot-hold"),
            ("name <> ?", "cannot-fail"),
            ("'a' IN ['b', 'c']", "cannot-hold constant-condition"),
            ("LENGTH('abc') = 7 MOD 4", "cannot-fail constant-condition"),
            ("'S.PEG' IN TYPEOF(SELF)", "cannot-fail"),
            ("EXISTS(n)", ""),
            ("NOT EXISTS(n)", "cannot-hold"),
            ("NOT EXISTS(name)", ""),
            ("ABS(n) >= 0", "cannot-fail"),
        ],
    );
}

#[test]
fn conditions_that_exclude_each_other_in_any_spelling() {
    let never_true = [
        "(n > 5) AND (3 > n)",
        "(n > m) AND (m > n)",
        "(n > none) AND (n < -1)",
        "{1 <= n <= 3} AND {5 <= n <= 7}",
        "(name = 'a') AND (name IN ['b', 'c'])",
        "((n = 1) OR (n = 2)) AND (n > 2)",
        "NOT EXISTS(name) AND (name = 'a')",
        "('S.BLIND' IN TYPEOF(aim)) AND NOT ('S.HOLE' IN TYPEOF(aim))",
    ];
    let against_declarations = ["(n > 3) AND (n < 4)", "('S.BLIND' IN TYPEOF(aim)) AND ('S.THROUGH' IN TYPEOF(aim))"];
    let sound = [
        "(row[1] > 3) AND (row[1] < 4)",
        "(hand = left) OR (hand = right)",
        "(holes <= [passage]) OR (holes >= [passage])",
        "(aim = passage) AND (aim :<>: passage)",
        "(name > 'a') AND (name < 'b')",
        "NOT EXISTS(name) OR (name = 'a')",
    ];
    check(in_clause, &never_true.map(|it| (it, "cannot-hold constant-condition")));
    check(in_clause, &against_declarations.map(|it| (it, "cannot-hold")));
    check(in_clause, &sound.map(|it| (it, "")));
    check(in_clause, &[("(SIZEOF(holes) = 0) OR (1 <= SIZEOF(holes))", "cannot-fail constant-condition")]);
}

#[test]
fn clauses_that_are_settled_by_sizes() {
    check(
        in_clause,
        &[
            ("SIZEOF(holes) >= 0", "cannot-fail"),
            ("SIZEOF(holes) >= 1", ""),
            ("SIZEOF(holes) = 4", "cannot-hold"),
            ("SIZEOF(QUERY(h <* holes | FALSE)) = 0", "cannot-fail"),
            ("SIZEOF(QUERY(r <* row | FALSE)) = n", ""),
            ("SIZEOF(['S.BLIND', 'S.THROUGH'] * TYPEOF(aim)) = 3", "cannot-hold"),
            ("SIZEOF(['S.BLIND', 'S.THROUGH'] * TYPEOF(aim)) = 1", ""),
            ("SIZEOF(QUERY(h <* holes | 'a' LIKE 'b')) = 0", "cannot-fail constant-condition"),
            ("SIZEOF(['S.BLINDD', 'S.THROUGH'] * TYPEOF(aim)) < 2", "cannot-fail unknown-type-string"),
            ("NOT (n IN [])", "cannot-fail"),
        ],
    );
}

#[test]
fn calls_are_followed() {
    check(
        in_clause,
        &[
            ("has_members([])", "cannot-hold"),
            ("has_members(holes)", ""),
            ("never_no(n)", "cannot-fail"),
            ("is_even(n)", ""),
            ("all_small(n)", ""),
        ],
    );
}

fn in_rule(body: &str) -> String {
    format!(
        "SCHEMA s; ENTITY peg; n : INTEGER; END_ENTITY;
        PROCEDURE fill(VAR all : SET OF peg; one : peg); all := all + one; END_PROCEDURE;
        RULE r FOR (peg);
        LOCAL ok : BOOLEAN := TRUE; some, others : SET OF peg := []; unset : SET OF peg; count : INTEGER := 0; END_LOCAL;
        {body}; END_RULE; END_SCHEMA;"
    )
}

#[test]
fn variables_are_followed_through_branches_and_loops() {
    let each = |body: &str, clause: &str| format!("REPEAT i := 1 TO SIZEOF(peg); {body} END_REPEAT; WHERE {clause}");
    check(
        in_rule,
        &[
            (&each("IF peg[i].n > 0 THEN ok := FALSE; END_IF;", "ok"), ""),
            (&each("IF peg[i].n > 0 THEN ok := TRUE; END_IF;", "ok"), "cannot-fail"),
            (&each("ok := ok OR (peg[i].n > 0);", "ok"), "cannot-fail"),
            (&each("ok := FALSE; ESCAPE; ok := TRUE;", "ok"), ""),
            (&each("SKIP; ok := FALSE;", "ok"), "cannot-fail"),
            (&each("CASE peg[i].n OF 1 : ok := FALSE; END_CASE;", "ok"), ""),
            (&each("count := count + 1;", "count < 1000"), ""),
            (&each("count := count + 1;", "count >= 0"), "cannot-fail"),
            (&each("others := some; some := some + peg[i];", "SIZEOF(others) = 0"), ""),
            (&each("others := others + peg[i];", "SIZEOF(some) = 0"), "cannot-fail never-filled"),
            (&each("fill(some, peg[i]);", "SIZEOF(some) = 0"), ""),
            (&each("unset := unset + peg[i];", "SIZEOF(unset) = 0"), "cannot-fail never-assigned"),
            (&each("IF EXISTS(unset) THEN ok := FALSE; END_IF; unset := [];", "ok"), ""),
            ("REPEAT i := 1 TO HIINDEX(some); ok := FALSE; END_REPEAT; WHERE ok", "cannot-fail never-filled"),
            ("REPEAT UNTIL SIZEOF(peg) > count; count := count - 1; END_REPEAT; WHERE count = 0", "cannot-hold"),
            ("ok := nonsense; WHERE ok", "unknown-name"),
        ],
    );
}

#[test]
fn an_inner_algorithm_may_change_a_variable() {
    let text = "SCHEMA s; ENTITY peg; END_ENTITY; RULE r FOR (peg);
        PROCEDURE spoil; ok := FALSE; END_PROCEDURE; LOCAL ok : BOOLEAN := TRUE; END_LOCAL;
        IF SIZEOF(peg) > 1 THEN spoil; END_IF; WHERE ok; END_RULE; END_SCHEMA;";
    assert_eq!(messages(text), [""; 0]);
}

#[test]
fn a_dead_rule_names_the_place_that_settles_it() {
    let found = messages(&in_rule("IF 'a' = 'b' THEN ok := FALSE; END_IF;\nWHERE ok"));
    assert_eq!(found[1], "cannot-fail: wr1 cannot fail: `'a' = 'b'` on line 5 compares constants");
}

#[test]
fn deep_loops_and_branching_calls_end() {
    let loops =
        format!("{} count := count + 1; {}", "REPEAT i := 1 TO 2; count := 0;".repeat(100), "END_REPEAT;".repeat(100));
    assert_eq!(messages(&in_rule(&format!("{loops} WHERE count < SIZEOF(peg)"))), [""; 0]);
    let function =
        |n| format!("FUNCTION f{n}(x : INTEGER) : INTEGER; RETURN (f{0}(1) + f{0}(2)); END_FUNCTION;", (n + 1) % 20);
    let functions: String = (0..20).map(function).collect();
    let text = format!(
        "SCHEMA s; CONSTANT a : STRING := a + a; END_CONSTANT; {functions} TYPE t = LIST OF t;
        WHERE (f0(0) = SIZEOF(SELF)) OR (a IN TYPEOF(SELF)) OR (SELF = SELF[1]); END_TYPE; END_SCHEMA;"
    );
    assert_eq!(messages(&text), [""; 0]);
}
