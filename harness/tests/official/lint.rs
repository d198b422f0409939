//! `lint` on the official long forms.

use std::path::Path;

use serde_json::Value;

use crate::Test;
use crate::support::stepconform;

pub const TESTS: &[Test] = &[("the_long_forms_have_no_errors_and_some_dead_rules", long_forms)];

fn long_forms(data: &Path) {
    let folder = data.join("schemas/long-forms");
    let output = stepconform(&["lint", folder.to_str().unwrap(), "--format", "json"]).expect_status(0).stdout;
    let mut with_the_dead_rule = Vec::new();
    for report in output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let path = Path::new(report["file"].as_str().unwrap());
        let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).to_uppercase();
        for (count, end) in [("entities", "END_ENTITY"), ("types", "END_TYPE"), ("rules", "END_RULE")] {
            assert_eq!(report[count], text.matches(end).count(), "{count} of {}", path.display());
        }
        let is_dead =
            |it: &Value| it["code"] == "cannot-fail" && it["declaration"] == "plib_property_reference_requires_version";
        if report["findings"].as_array().unwrap().iter().any(is_dead) {
            with_the_dead_rule.push(path.file_stem().unwrap().to_string_lossy().into_owned());
        }
    }
    // Erratum 1129-E1: the rule of this name in AP214 works.
    let has = |name: &str| with_the_dead_rule.iter().any(|it| it == name);
    assert!(has("ap242") && has("ap210e3") && !has("ap214e3"), "{with_the_dead_rule:?}");
}
