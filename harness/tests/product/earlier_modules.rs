//! What users made with the modules that release 0.1.0 bundled still opens, with a message.

use crate::support::{Folder, stepconform};

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/harness/tests/earlier-modules");
const MESSAGE: &str = "stepconform 0.1.0";

#[test]
fn an_arm_file_is_told_that_its_form_has_changed_and_is_converted_by_mapping() {
    // The placement 'seat' has the Z axis (0,0,1) and the X axis (0,1,0), so its Y axis is (-1,0,0).
    for (part, kept) in [("1345", "DIRECTION('',(-1.,0.,0.))"), ("1602", "ALTERED_PACKAGED_PART('reworked'")] {
        let (folder, old) = (Folder::new(), format!("{SAMPLES}/{part}-arm.stp"));
        assert!(folder.run(&["validate", &old]).expect_status(1).stdout.contains(MESSAGE));
        assert!(folder.run(&["map", "--to", "mim", &old, "-o", "mim.stp"]).expect_status(0).stderr.contains(MESSAGE));
        folder.run(&["map", "--to", "arm", "mim.stp", "-o", "arm.stp"]).expect_status(0);
        folder.run(&["validate", "--strict", "mim.stp", "arm.stp"]).expect_status(0);
        assert!(folder.read("arm.stp").contains(kept), "{}", folder.read("arm.stp"));
    }
}

#[test]
fn a_module_keeps_the_imports_that_it_was_written_for() {
    for module in ["kits", "cases-only"].map(|name| format!("{SAMPLES}/{name}")) {
        assert!(stepconform(&["run", "--module", &module]).expect_status(0).stderr.contains(MESSAGE));
    }
    // The linter says what must change.
    let linted = stepconform(&["lint", "--module", &format!("{SAMPLES}/kits")]).expect_status(1);
    assert!(linted.stdout.contains("has no types_of_product"), "{linted:?}");
}

#[test]
fn a_file_of_such_a_module_is_still_validated_and_mapped() {
    let (folder, module) = (Folder::new(), format!("{SAMPLES}/kits"));
    let case = folder.run(&["cases", "9002/kit/minimal/arm", "--module", &module, "--format", "json"]).json();
    folder.write("kit.stp", case["input"].as_str().unwrap());
    let validated = folder.run(&["validate", "--strict", "kit.stp", "--schema", &module]).expect_status(0);
    let mapped = folder.run(&["map", "--to", "mim", "kit.stp", "--module", &module]).expect_status(0);
    assert!(validated.stdout.contains(MESSAGE) && mapped.stderr.contains(MESSAGE), "{validated:?} {mapped:?}");
}

#[test]
fn a_retired_case_may_stay_in_a_list_of_known_failures() {
    let folder = Folder::new();
    let run = ["run", "1129/interface", "--module", "1129", "--known-failures", "known.txt"];
    folder.write("known.txt", "1129/interface/subtype-not-imported/arm validate\n");
    assert!(folder.run(&run).expect_status(0).stderr.contains("retired cases"));
    folder.write("known.txt", "9999/of-no-module/mim\n");
    assert!(folder.run(&run).expect_status(0).stderr.contains("are ignored: 9999/of-no-module/mim"));
    folder.write("known.txt", "1129/interface/never-existed/arm validate\n");
    folder.run(&run).expect_status(1);
}
