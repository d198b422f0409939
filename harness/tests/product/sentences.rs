//! The sentence and the part of a finding. Each expected sentence was written from what its rule means.

use stepconform::{Schemas, ValidateOptions, validate};

use crate::constraints::{exchange_file, validated};

const BOARDS: &str = "
    ENTITY peg; width : INTEGER; END_ENTITY;
    ENTITY round SUBTYPE OF (peg); END_ENTITY;
    ENTITY square SUBTYPE OF (peg); END_ENTITY;
    ENTITY tag; role : STRING; item : board; END_ENTITY;
    ENTITY board; name : STRING; low, high : OPTIONAL INTEGER; first : peg; pegs : SET OF peg; sizes : LIST OF INTEGER;
    WHERE wr1 : RULE; END_ENTITY;
    FUNCTION is_wide (p : peg) : BOOLEAN; RETURN (p.width > 5); END_FUNCTION;
    FUNCTION is_ordered (all : LIST OF INTEGER) : BOOLEAN;
        IF all[1] > all[2] THEN RETURN (FALSE); END_IF; RETURN (TRUE); END_FUNCTION;
    FUNCTION sums_to_one (all : LIST OF INTEGER) : BOOLEAN; LOCAL sum : INTEGER := 0; END_LOCAL;
        REPEAT i := 1 TO SIZEOF(all); sum := sum + all[i]; END_REPEAT; RETURN (sum = 1); END_FUNCTION;
    FUNCTION valid_units (b : board) : BOOLEAN; RETURN (b.low = 0); END_FUNCTION;";

#[test]
fn each_form_of_rule_becomes_a_demand_on_the_file() {
    let data = "#1=PEG(2);#2=ROUND(0);#3=BOARD('a',3,$,#1,(#1,#2),(4,-8));#4=TAG('maker',#3);";
    for (rule, sentence) in [
        ("low < 3", "the low of this board must be less than 3, but is 3"),
        ("NOT (2 < low)", "the low of this board must be at most 2, but is 3"),
        ("low <> 3", "the low of this board must not be 3"),
        ("{4 <= low < 9}", "the low of this board must be at least 4 and less than 9, but is 3"),
        ("low = first.width", "the low of this board must be the same as the width of #1 (peg) (2), but is 3"),
        ("low * 2 > 7", "the low of this board * 2 must be greater than 7, but is 6"),
        ("(low > 0) AND EXISTS(high)", "the high of this board must be set, but is unset"),
        ("NOT EXISTS(low) OR (name = 'b')", "since the low of this board is set, its name must be 'b', but is 'a'"),
        ("EXISTS(low) XOR (name = 'a')", "since the low of this board is set, its name must not be 'a'"),
        ("(name = 'b') OR (name = 'c')", "the name of this board must be 'b' or 'c', but is 'a'"),
        ("NOT (name IN ['a', 'b'])", "the name of this board must not be 'a' or 'b', but is 'a'"),
        ("'S.ROUND' IN TYPEOF(first)", "the first of this board must be a round, but is #1 (peg)"),
        (
            "SIZEOF(['S.ROUND', 'S.SQUARE'] * TYPEOF(first)) = 1",
            "the first of this board must be a round or a square, but is #1 (peg)",
        ),
        (
            "SIZEOF(['S.PEG', 'S.ROUND', 'S.SQUARE'] * TYPEOF(first)) = 2",
            "the first of this board must be exactly 2 of a peg, a round and a square, but is a peg",
        ),
        (
            "SIZEOF(QUERY(p <* pegs | (p.width > 7) AND (SIZEOF(ROLESOF(p || p)) > 0))) > 0",
            "there must be at least 1 member of the pegs of this board whose width is greater than 7 \
             and for which the rule's other conditions hold, but there is none",
        ),
        ("SIZEOF(pegs) > 2", "there must be more than 2 members of the pegs of this board, but there are 2"),
        ("SIZEOF(QUERY(s <* sizes | s < 0)) = 0", "the value -8 in the sizes of this board must be at least 0"),
        (
            "SIZEOF(QUERY(p <* pegs | p.width < 1)) = 0",
            "since #2 (round) is a member of the pegs of this board, the width of #2 must be at least 1, but is 0",
        ),
        (
            "SIZEOF(QUERY(t <* USEDIN(SELF, 'S.TAG.ITEM') | t.role = 'owner')) = 1",
            "there must be exactly 1 tag that refers to this board in its item and whose role is 'owner', but there is none",
        ),
        ("SIZEOF(USEDIN(SELF, '')) = 0", "this board must not be referred to by another instance"),
        ("is_wide(first)", "the width of #1 (peg) must be greater than 5, but is 2"),
        (
            "is_ordered(sizes)",
            "the sizes of this board must pass the schema's check is_ordered, \
             but does not, because item 1 of its sizes is greater than item 2 of its sizes (-8)",
        ),
        ("sums_to_one(sizes)", "the sizes of this board must pass the schema's check sums_to_one"),
        // The prepared words for the function of ISO 10303-41 with this name would be false here.
        ("valid_units(SELF)", "the low of this board must be 0, but is 3"),
    ] {
        assert_eq!(validated(&BOARDS.replace("RULE", rule), data).findings[0].message, sentence, "{rule}");
    }
}

#[test]
fn the_other_kinds_of_constraint_have_sentences_too() {
    let express = "TYPE size = INTEGER; WHERE wr1 : SELF > 0; END_TYPE;
        ENTITY peg; name : STRING; width : size; INVERSE holders : SET [1:?] OF hole FOR held; UNIQUE ur1 : name; END_ENTITY;
        ENTITY hole; held : peg; END_ENTITY;
        RULE product_requires_id_owner FOR (peg); WHERE wr1 : SIZEOF(QUERY(p <* peg | p.width > 9)) = 0;
            wr2 : SIZEOF(peg) < 2; END_RULE;";
    let findings = validated(express, "#1=PEG('a',-1);\n#2=PEG('a',10);\n#3=HOLE(#2);").findings;
    let expected = [
        "the value -1 in the width of this peg must be greater than 0",
        "at least 1 hole must refer to this peg in its held, but none does",
        "this peg must not have the same name 'a' as #1",
        // The rule only shares its name with one that has a prepared sentence.
        "the width of this peg must be at most 9, but is 10",
        "there must be fewer than 2 peg instances in the file, but there are 2",
    ];
    assert_eq!(Vec::from_iter(findings.iter().map(|finding| &finding.message)), expected);
}

#[test]
fn a_rule_of_any_length_gives_a_short_sentence() {
    let alternatives = Vec::from_iter((1..900).map(|number| format!("(x + y = {number}) OR (y > {number})")));
    for rule in [alternatives.join(" OR "), format!("x{} > 1", " + y".repeat(1900))] {
        let express = format!("ENTITY e; x, y : INTEGER; WHERE wr1 : {rule}; END_ENTITY;");
        let message = validated(&express, "#1=E(0,0);").findings.remove(0).message;
        assert!(message.len() < 400 && message.contains("this e"), "{message}");
    }
}

/// A cart with a wheel. Each record that refers to #99 has a finding, even without a schema.
const CART: [&str; 23] = [
    "#1=PRODUCT('P1','cart',$,(#99));",
    "#2=PRODUCT_DEFINITION_FORMATION('',$,#1);",
    "#3=PRODUCT_DEFINITION('',$,#2,$);",
    "#4=PRODUCT_DEFINITION_SHAPE('',$,#3);",
    "#5=SHAPE_DEFINITION_REPRESENTATION(#4,#6);",
    "#6=SHAPE_REPRESENTATION('',(#7),#30);",
    "#7=MAPPED_ITEM('',#8,#99);",
    "#8=REPRESENTATION_MAP($,#16);",
    "#11=PRODUCT('wheel','',$,());",
    "#12=PRODUCT_DEFINITION_FORMATION('',$,#11);",
    "#13=PRODUCT_DEFINITION('',$,#12,$);",
    "#14=PRODUCT_DEFINITION_SHAPE('',$,#13);",
    "#15=SHAPE_DEFINITION_REPRESENTATION(#14,#16);",
    "#16=SHAPE_REPRESENTATION('',(),#30);",
    "#17=SHAPE_REPRESENTATION_RELATIONSHIP('','',#16,#18);",
    "#18=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#19),#30);",
    "#19=MANIFOLD_SOLID_BREP('',#20);",
    "#20=CLOSED_SHELL('',(#99));",
    "#21=STYLED_ITEM('',(#22),#19);",
    "#22=PRESENTATION_STYLE_ASSIGNMENT((#99));",
    "#23=APPLIED_APPROVAL_ASSIGNMENT(#99,(#12));",
    "#30=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#99));",
    "#31=UNUSED(#30,#99);",
];

#[test]
fn a_finding_names_the_nearest_part_in_any_order_of_the_file() {
    let reversed: Vec<_> = CART.into_iter().rev().collect();
    for records in [&CART[..], &reversed] {
        let file = exchange_file("'UNKNOWN'", &records.join("\n"));
        let mut findings = validate(file, &Schemas::bundled(), &ValidateOptions::default()).unwrap().findings;
        findings.sort_by_key(|finding| finding.instance);
        let parts: Vec<_> = findings.iter().map(|it| (it.instance.unwrap(), it.part.as_deref())).collect();
        let (cart, wheel) = (Some("cart"), Some("wheel"));
        assert_eq!(parts, [(1, cart), (7, cart), (20, wheel), (22, wheel), (23, wheel), (30, None), (31, None)]);
        assert!(findings[2].message.starts_with("in part 'wheel', "), "{}", findings[2].message);
        assert!(findings[5].message.starts_with("in part 'cart' and others, "), "{}", findings[5].message);
    }
}
