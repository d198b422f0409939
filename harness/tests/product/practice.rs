//! `validate --profile`, with a small schema that has the name and some of the mistakes of AP214.

use serde_json::Value;

use crate::support::Folder;

const SCHEMA: &str = "SCHEMA automotive_design;
ENTITY founded_item; END_ENTITY;
ENTITY curve_style SUBTYPE OF (founded_item); END_ENTITY;
ENTITY peg; width : REAL; WHERE wr1 : width > 0; END_ENTITY;
ENTITY annotation_occurrence; WHERE wr2 : endless(1); END_ENTITY;
ENTITY styled_item; WHERE wr1 : endless(1); END_ENTITY;
FUNCTION endless(n : INTEGER) : BOOLEAN; RETURN (endless(n + 1)); END_FUNCTION;
RULE subtype_mandatory_founded_item FOR (founded_item);
WHERE wr1 : SIZEOF(QUERY(it <* founded_item | TRUE)) = 0; END_RULE;
END_SCHEMA;";

fn validate(schema_name: &str, data: &str, options: &[&str], status: i32) -> Value {
    let folder = Folder::new();
    folder.write("schema.exp", SCHEMA.replace("automotive_design", schema_name));
    let header = format!(
        "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('{}'));",
        schema_name.to_uppercase()
    );
    folder.write("a.stp", format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;"));
    let arguments = [&["validate", "a.stp", "--schema", "schema.exp", "--format", "json"], options].concat();
    folder.run(&arguments).expect_status(status).json()
}

/// The instance of each finding in a list, and whether it is marked as a known mistake.
fn marks(list: &Value) -> Vec<(u64, bool)> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| (it["instance"].as_u64().unwrap(), it["known_mistake"].is_string()))
        .collect()
}

const PRACTICE: &[&str] = &["--profile", "practice"];

#[test]
fn by_default_a_known_mistake_stays_but_comes_last() {
    let result = validate("automotive_design", "#1=CURVE_STYLE();\n#2=PEG(0.);", &[], 1);
    assert_eq!(marks(&result["findings"]), [(2, false), (1, true)]);
    validate("automotive_design", "#1=CURVE_STYLE();", &["--profile", "standard"], 1);
}

#[test]
fn in_practice_only_the_known_way_of_breaking_a_rule_is_a_warning() {
    let result = validate("automotive_design", "#1=CURVE_STYLE();", PRACTICE, 0);
    assert_eq!((&result["verdict"], marks(&result["warnings"])), (&"conforming".into(), vec![(1, true)]));
    let result = validate("automotive_design", "#1=CURVE_STYLE();\n#2=FOUNDED_ITEM();", PRACTICE, 1);
    assert_eq!(marks(&result["findings"]), [(2, false)]);
    validate("automotive_design", "#1=CURVE_STYLE();", &["--profile", "practice", "--strict"], 1);
    validate("another_schema", "#1=CURVE_STYLE();", PRACTICE, 1);
}

#[test]
fn an_unevaluated_rule_counts_unless_every_breach_of_it_is_excused() {
    validate("automotive_design", "#1=ANNOTATION_OCCURRENCE();", &[], 3);
    let result = validate("automotive_design", "#1=ANNOTATION_OCCURRENCE();", PRACTICE, 0);
    assert_eq!(marks(&result["warnings"]), [(1, true)]);
    validate("automotive_design", "#1=STYLED_ITEM();", PRACTICE, 3);
}

#[test]
fn an_unknown_profile_is_refused() {
    let finished = Folder::new().run(&["validate", "a.stp", "--profile", "lax"]).expect_status(2);
    assert!(finished.stderr.contains("standard or practice"), "{}", finished.stderr);
}
