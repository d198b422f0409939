//! The diagrams in `report.html`.

use crate::picture::Picture;
use crate::support::{BINARY, Folder};

const SCHEMA: &str = "SCHEMA shelf_mim;
ENTITY peg; width : REAL; END_ENTITY;
ENTITY nail; size : OPTIONAL REAL; END_ENTITY;
ENTITY screw; END_ENTITY;
RULE few FOR (peg, screw); WHERE wr1 : SIZEOF(peg) + SIZEOF(screw) < 9; END_RULE;
END_SCHEMA;";

fn diagrams_in(page: &str) -> Vec<Picture> {
    let pieces = page.split("<svg xmlns").skip(1).filter(|piece| piece.contains("An EXPRESS-G diagram"));
    let pictures = Vec::from_iter(
        pieces.map(|piece| Picture::read(&format!("<svg xmlns{}</svg>", piece.split_once("</svg>").unwrap().0))),
    );
    assert!(pictures.iter().all(|picture| picture.faults().is_empty()));
    pictures
}

/// Runs two shards against a reader that refuses every nail. No case has a screw.
fn shards_of_a_users_module() -> Folder {
    let folder = Folder::new();
    folder.write("shelf/mim.exp", SCHEMA);
    let case = |id, record| format!("[[case]]\nid = '{id}'\nclause = '1'\npurpose = 'One.'\nmim = '#1={record};'\n");
    folder.write("shelf/cases/all.toml", format!("format = 1\n{}{}", case("peg", "PEG(1.)"), case("nail", "NAIL(2.)")));
    let strict = folder.write("strict.exp", SCHEMA.replace("OPTIONAL REAL;", "OPTIONAL STRING;"));
    let command = format!("\"{BINARY}\" validate {{input}} --schema \"{}\"", strict.display());
    for (shard, out) in [("1/2", "one"), ("2/2", "two")] {
        folder.run(&[
            "run", "--module", "shelf", "--cases", "written", "--exec", &command, "--shard", shard, "--out", out,
        ]);
    }
    std::fs::rename(folder.path().join("shelf"), folder.path().join("moved")).unwrap();
    folder
}

#[test]
fn a_users_module_is_marked_from_the_result_folders_alone() {
    let folder = shards_of_a_users_module();
    folder.run(&["report", "merge", "one", "two", "--out", "whole"]);
    let page = folder.read("whole/report.html");
    let [picture] = &diagrams_in(&page)[..] else { panic!("not one diagram") };
    let boxes = ["*peg", "nail", "*screw"].map(|name| picture.box_named(name));
    // A peg has an instance and a width. A nail has an instance, and its size is present or absent.
    assert_eq!(boxes.map(|it| &*it.footer), ["✓ 2 passed", "✗ 2 failed, 1 untested", "○ untested"]);
    assert!(boxes[0].fill != boxes[1].fill && boxes[1].fill != boxes[2].fill && boxes[2].fill != boxes[0].fill);
    assert!(boxes.iter().all(|it| page.contains(&format!("background: {}", it.fill))), "the legend has each colour");
    assert_eq!(picture.relationships(), ["*peg -normal ✓\u{a0}width-o REAL", "nail -dashed ✗\u{a0}size-o REAL"]);
    // Without the module's cases, not all verdicts can be judged again.
    folder.run(&["report", "verify", "whole"]).expect_status(3);
    std::fs::rename(folder.path().join("moved"), folder.path().join("shelf")).unwrap();
    folder.run(&["report", "verify", "whole"]).expect_status(0);
}

#[test]
fn an_edited_diagram_can_neither_add_markup_nor_stop_the_report() {
    let folder = shards_of_a_users_module();
    let mut results = folder.json("one/results.json");
    let mut merged_after = |pointer: &str, value: serde_json::Value| {
        *results.pointer_mut(&format!("/suite/modules/0/diagrams/mim{pointer}")).unwrap() = value;
        folder.write("one/results.json", results.to_string());
        folder.run(&["report", "merge", "one", "two", "--out", "whole"]);
        folder.read("whole/report.html")
    };
    diagrams_in(&merged_after("/symbols/0/text", "<b>&".into()))[0].box_named("<b>&");
    assert!(merged_after("/relationships/0/to", 99.into()).contains("These results hold no diagram"));
}

/// The stored run passed one case of the MIM, with an external class and its library.
#[test]
fn results_of_the_first_release_get_the_diagrams_of_a_bundled_module() {
    let folder = Folder::new();
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/harness/tests/stored/0.1.0/results");
    folder.run(&["report", "merge", stored, "--out", "again"]).expect_status(0);
    let [arm, mim] = &diagrams_in(&folder.read("again/report.html"))[..] else { panic!("not two diagrams") };
    assert!(arm.box_named("External_class").footer.starts_with('✓'));
    assert!(mim.box_named("externally_defined_class").footer.starts_with('✓'));
    assert_eq!(mim.box_named("external_class_name_item").footer, "○ untested");
}
