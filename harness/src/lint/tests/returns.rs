//! Functions that can end without a value, and those that only look as if they could.

use super::{check, messages};

fn in_function(body: &str) -> String {
    format!(
        "SCHEMA s; TYPE side = ENUMERATION OF (left, right); END_TYPE; TYPE target = SELECT (peg, hole); END_TYPE;
        ENTITY peg; name : OPTIONAL STRING; END_ENTITY; ENTITY dowel SUBTYPE OF (peg); END_ENTITY;
        ENTITY hole ABSTRACT; END_ENTITY; ENTITY blind SUBTYPE OF (hole); END_ENTITY;
        FUNCTION f(n, m : INTEGER; hand : side; yes : BOOLEAN; maybe : LOGICAL; p : peg; aim : target; all : SET OF peg)
            : INTEGER; {body} END_FUNCTION; END_SCHEMA;"
    )
}

#[test]
fn a_chain_of_ifs_must_cover_every_case() {
    // One IF that returns for each condition, in a row and nested in each other's ELSE.
    let in_a_row = |chain: &str| {
        in_function(&chain.split(';').map(|it| format!("IF {it} THEN RETURN (1); END_IF;")).collect::<String>())
    };
    let nested = |chain: &str| {
        let opened: Vec<_> = chain.split(';').map(|it| format!("IF {it} THEN RETURN (1);")).collect();
        in_function(&(opened.join(" ELSE ") + &" END_IF;".repeat(opened.len())))
    };
    let whole = [
        "TRUE",
        "n > 0; n <= 0",
        "n > 0; 0 > n; n = 0",
        "n >= 1; n <= 0",
        "n < m; m <= n",
        "yes; NOT yes",
        "hand = left; hand = right",
        "EXISTS(p.name); NOT EXISTS(p.name)",
        "NOT EXISTS(p.name); p.name = 'a'; p.name <> 'a'",
        "'S.PEG' IN TYPEOF(aim); 'S.BLIND' IN TYPEOF(aim)",
        "SIZEOF(QUERY(x <* all | x.name = '')) = 0; SIZEOF(QUERY(y <* all | y.name = '')) > 0",
        "yes AND (n > 0); NOT yes; n < 1",
    ];
    let partial = [
        "n > 0",
        "n > 0; n < 0",
        "n > 0; m <= 0",
        "maybe; NOT maybe",
        "hand = left",
        "p.name = 'a'; p.name <> 'a'",
        "'S.DOWEL' IN TYPEOF(aim); 'S.HOLE' IN TYPEOF(aim)",
        "yes AND (n > 0); NOT yes",
    ];
    let cases = [&whole.map(|it| (it, ""))[..], &partial.map(|it| (it, "missing-return"))].concat();
    check(in_a_row, &cases);
    check(nested, &cases);
}

#[test]
fn cases_loops_and_assignments() {
    let whole = [
        "IF n > 0 THEN RETURN (1); ELSE RETURN (?); END_IF;",
        "IF n > 0 THEN n := 1; RETURN (n); END_IF; IF n <= 0 THEN RETURN (2); END_IF;",
        "CASE hand OF left : RETURN (1); right : RETURN (2); END_CASE;",
        "CASE n OF 1 : RETURN (1); OTHERWISE : RETURN (2); END_CASE;",
        "CASE TRUE OF n > 0 : RETURN (1); n <= 0 : RETURN (2); END_CASE;",
        "IF NOT {0 <= n <= 1} THEN RETURN (?); END_IF; CASE n OF 0, 1 : RETURN (1); END_CASE;",
        "REPEAT WHILE TRUE; IF n > 0 THEN RETURN (1); END_IF; n := n + 1; END_REPEAT;",
        "REPEAT UNTIL n > 0; RETURN (1); END_REPEAT;",
        "REPEAT; REPEAT i := 1 TO n; ESCAPE; END_REPEAT; IF yes THEN RETURN (1); END_IF; END_REPEAT;",
    ];
    let partial = [
        "RETURN;",
        "IF n > 0 THEN RETURN (1); ELSE n := 1; END_IF;",
        "IF n > 0 THEN RETURN (1); END_IF; n := n + m; IF n <= 0 THEN RETURN (2); END_IF;",
        "CASE hand OF left : RETURN (1); END_CASE;",
        "IF NOT {0 <= n <= 2} THEN RETURN (?); END_IF; CASE n OF 0, 1 : RETURN (1); END_CASE;",
        "IF {0 <= n <= 1} THEN m := 1; END_IF; CASE n OF 0, 1 : RETURN (1); END_CASE;",
        "REPEAT i := 1 TO n; RETURN (1); END_REPEAT;",
        "REPEAT; IF n > 0 THEN ESCAPE; END_IF; RETURN (1); END_REPEAT;",
        "REPEAT UNTIL yes; IF n > 0 THEN SKIP; END_IF; RETURN (1); END_REPEAT;",
    ];
    check(in_function, &whole.map(|it| (it, "")));
    check(in_function, &partial.map(|it| (it, "missing-return")));
}

#[test]
fn many_choices_do_not_hide_the_last_ones_or_stop_the_search() {
    let returns_if = |condition: &str| format!("IF {condition} THEN RETURN (1); END_IF;");
    let many: String = (0..60).map(|at| returns_if(&format!("(n + {at} > 0) AND (m + {at} > 0)"))).collect();
    let whole = ["yes AND (hand = left)", "yes AND (hand = right)", "NOT yes"].map(returns_if).concat();
    assert_eq!(messages(&in_function(&format!("{many} {whole}"))), [""; 0]);
    // Here there are 2^60 ways to try, and the search is given up.
    assert!(messages(&in_function(&format!("{whole} {many}")))[0].starts_with("missing-return"));
}
