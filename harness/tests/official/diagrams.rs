//! Diagrams of the official modules, and of entities of the long forms.

use std::path::Path;

use crate::Test;
use crate::picture::Picture;
use crate::support::stepconform;

pub const TESTS: &[Test] = &[
    ("every_tenth_module_and_the_largest_are_drawn_cleanly", modules),
    ("central_entities_of_long_forms_are_drawn_cleanly", entities),
];

const LARGEST: [&str; 2] = ["layered_interconnect_module_design", "extended_geometric_tolerance"];

/// `STEPCONFORM_ALL_DIAGRAMS=1` draws every module.
fn modules(data: &Path) {
    let set = data.join("schemas/module-set");
    let mut folders = Vec::from_iter(set.join("modules").read_dir().unwrap().map(|entry| entry.unwrap().path()));
    folders.sort();
    let step = if std::env::var_os("STEPCONFORM_ALL_DIAGRAMS").is_some() { 1 } else { 10 };
    let mut faults = Vec::new();
    for folder in folders.into_iter().step_by(step).chain(LARGEST.map(|name| set.join("modules").join(name))) {
        for level in ["arm", "mim"].into_iter().filter(|level| folder.join(format!("{level}.exp")).exists()) {
            let (module, set) = (folder.to_str().unwrap(), set.to_str().unwrap());
            let picture = draw(&["--module", module, "--level", level, "--schema", set]);
            faults.extend(picture.faults().into_iter().map(|fault| format!("{module} {level}: {fault}")));
            assert!(!picture.relationships().is_empty() || picture.boxes.len() < 5, "{module} {level}");
        }
    }
    assert_eq!(faults, [""; 0]);
}

fn entities(data: &Path) {
    for (file, entity) in
        [("ap242.exp", "product_definition"), ("ap242.exp", "representation_item"), ("ifc4.exp", "IfcWall")]
    {
        let schema = data.join("schemas/long-forms").join(file);
        let picture = draw(&["--schema", schema.to_str().unwrap(), "--entity", entity]);
        assert_eq!(picture.faults(), [""; 0], "{entity}");
        assert!(picture.relationships().len() > 10 && picture.boxes.len() < 100, "{entity}");
        assert!(picture.width < 1400 && picture.description.contains("left out"), "{entity}");
    }
}

fn draw(arguments: &[&str]) -> Picture {
    Picture::read(&stepconform(&[&["diagram"], arguments].concat()).expect_status(0).stdout)
}
