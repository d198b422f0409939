//! `stepconform compare`, as a user runs it. The rules of the features are tested beside their code.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::Folder;

/// An assembly `name` with a usage of the part `child` at each x. If `file` is not empty, that file holds the part.
fn assembly(name: &str, child: &str, places: &[f64], file: &str) -> String {
    let mut data = "#1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#2=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#1))REPRESENTATION_CONTEXT('',''));
#3=CARTESIAN_POINT('',(0.,0.,0.));#4=AXIS2_PLACEMENT_3D('',#3,$,$);\n"
        .to_owned();
    for (n, name) in [(1, name), (2, child)] {
        let _ = writeln!(
            data,
            "#{n}0=PRODUCT('{name}','{name}','',());#{n}1=PRODUCT_DEFINITION_FORMATION('','',#{n}0);
#{n}2=PRODUCT_DEFINITION('','',#{n}1,$);#{n}3=PRODUCT_DEFINITION_SHAPE('','',#{n}2);
#{n}4=SHAPE_REPRESENTATION('',(#4),#2);#{n}5=SHAPE_DEFINITION_REPRESENTATION(#{n}3,#{n}4);"
        );
    }
    if !file.is_empty() {
        let _ =
            writeln!(data, "#30=DOCUMENT_FILE('{file}','','',$,'',$);#31=APPLIED_DOCUMENT_REFERENCE(#30,'',(#22));");
    }
    for (position, x) in places.iter().enumerate() {
        let (n, number) = (position + 10, position + 1);
        let _ = writeln!(
            data,
            "#{n}0=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','use {number}','',#12,#22,$);#{n}1=PRODUCT_DEFINITION_SHAPE('','',#{n}0);
#{n}2=CARTESIAN_POINT('',({x:?},0.,0.));#{n}3=AXIS2_PLACEMENT_3D('',#{n}2,$,$);#{n}4=ITEM_DEFINED_TRANSFORMATION('','',#4,#{n}3);
#{n}5=(REPRESENTATION_RELATIONSHIP('','',#24,#14)REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{n}4)SHAPE_REPRESENTATION_RELATIONSHIP());
#{n}6=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{n}5,#{n}1);"
        );
    }
    format!(
        "ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;\nDATA;\n{data}ENDSEC;END-ISO-10303-21;"
    )
}

fn folder_with_a_moved_wheel() -> Folder {
    let folder = Folder::new();
    folder.write("a.stp", assembly("Cart", "wheel", &[0.0, 50.0], ""));
    folder.write("b.stp", assembly("Cart", "wheel", &[0.0, 62.5], ""));
    folder
}

#[test]
fn json_has_every_feature_and_each_difference_with_its_instances() {
    let result =
        folder_with_a_moved_wheel().run(&["compare", "a.stp", "b.stp", "--format", "json"]).expect_status(1).json();
    let difference = json!({"feature": "placement", "path": ["Cart", "use 2"], "message": "moved 12.5 mm",
        "instances": {"before": [110], "after": [110]}});
    assert_eq!(
        [&result["before"], &result["after"], &result["differences"]],
        [&json!("a.stp"), &json!("b.stp"), &json!([difference])]
    );
    assert_eq!([&result["remarks"], &result["not_compared"]], [&json!([]), &json!({})]);
    let features = result["features"].as_object().unwrap();
    assert_eq!(features.len(), 14);
    assert_eq!([&features["structure"], &features["placement"], &features["colour"]], ["kept", "changed", "absent"]);
}

#[test]
fn the_status_follows_the_selected_features_and_the_tolerance() {
    let folder = folder_with_a_moved_wheel();
    folder.write("cut.stp", &folder.read("a.stp")[..700]);
    let table: [(&[&str], i32); 9] = [
        (&["a.stp"], 0),
        (&["b.stp", "--ignore", "placement"], 0),
        (&["b.stp", "--feature", "structure", "--feature", "part-name"], 0),
        (&["b.stp", "--tolerance", "13"], 0),
        (&["cut.stp"], 3),
        (&["missing.stp"], 2),
        (&["b.stp", "--tolerance", "-1"], 2),
        (&["b.stp", "--feature", "placements"], 2),
        (&["b.stp", "--feature", "shape", "--ignore", "shape"], 2),
    ];
    for (arguments, status) in table {
        folder.run(&[&["compare", "a.stp"], arguments].concat()).expect_status(status);
    }
}

#[test]
fn a_change_that_hits_many_parts_alike_is_said_once_and_the_worst_comes_first() {
    let folder = Folder::new();
    let places: Vec<f64> = (0..401).map(|position| f64::from(position) * 1000.0).collect();
    let mut moved: Vec<f64> = places.iter().map(|x| x + 2.0).collect();
    moved[400] += 30.0;
    folder.write("a.stp", assembly("Cart", "bolt", &places, ""));
    folder.write("b.stp", assembly("Cart", "bolt", &moved, ""));
    let text = folder.run(&["compare", "a.stp", "b.stp"]).expect_status(1).stdout;
    assert!(
        text.contains("\n  Cart > use 401: moved 32 mm\n  400 times: moved 2 mm\n") && text.lines().count() < 30,
        "{text}"
    );
    let result = folder.run(&["compare", "a.stp", "b.stp", "--format", "json"]).json();
    assert_eq!(result["differences"].as_array().unwrap().len(), 401);
}

#[test]
fn names_stay_text_in_a_terminal_and_on_the_page() {
    let folder = Folder::new();
    let name = r"<script>alert(1)</script>\X\1B[2J";
    folder.write("a.stp", assembly(name, "wheel", &[0.0, 50.0], ""));
    folder.write("b.stp", assembly(name, "wheel", &[0.0, 62.5], ""));
    assert!(folder.run(&["compare", "a.stp", "b.stp"]).stdout.contains(r"</script>\u{1b}[2J > use 2"));
    let page = folder.run(&["compare", "a.stp", "b.stp", "--format", "html"]).expect_status(1).stdout;
    assert!(!page.contains("<script") && !page.contains('\u{1b}') && page.contains("&lt;script&gt;"));
    assert_eq!([page.matches("<mark>moved</mark>").count(), page.matches("<svg").count()], [2, 3]);
}

#[test]
fn two_folders_are_compared_file_by_file() {
    let folder = Folder::new();
    let cart = |x| assembly("Cart", "wheel", &[x], "");
    for (name, x) in [
        ("a/same.stp", 1.0),
        ("a/deep/moved.stp", 1.0),
        ("a/lost.stp", 1.0),
        ("b/SAME.step", 1.0),
        ("b/deep/moved.stp", 2.0),
        ("b/new.stp", 1.0),
    ] {
        folder.write(name, cart(x));
    }
    let run = folder.run(&["compare", "a", "b", "--format", "json"]).expect_status(1);
    let lines = run.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let before = |line: &Value| line["before"].as_str().unwrap().replace(std::path::MAIN_SEPARATOR, "/");
    let seen: Vec<_> = lines.map(|line| json!([before(&line), line["differences"][0]["message"]])).collect();
    let expected = [
        json!(["a/deep/moved.stp", "moved 1 mm"]),
        json!(["a/lost.stp", "the second folder has no such file"]),
        json!(["a/same.stp", null]),
    ];
    assert_eq!(seen, expected);
    assert!(run.stderr.contains("new.stp is only in the second folder"));
    folder.run(&["compare", "a", "b/new.stp"]).expect_status(2);
}

#[test]
fn external_files_are_followed() {
    let folder = Folder::new();
    for (side, x) in [("a", 40.0), ("b", 41.0)] {
        folder.write(&format!("{side}/cart.stp"), assembly("Cart", "axle", &[0.0], r"Parts\\AXLE.stp"));
        folder.write(&format!("{side}/parts/axle.stp"), assembly("axle", "wheel", &[x], ""));
    }
    let compare =
        |status| folder.run(&["compare", "a/cart.stp", "b/cart.stp", "--format", "json"]).expect_status(status).json();
    assert_eq!(compare(1)["differences"][0]["path"], json!(["Cart", "use 1", "use 1"]));

    folder.write("b/parts/axle.stp", assembly("axle", "Cart", &[40.0], "../cart.stp"));
    assert!(compare(3)["unchecked"]["structure"].as_str().unwrap().contains("cycle"));

    std::fs::remove_file(folder.path().join("b/parts/axle.stp")).unwrap();
    assert!(compare(3)["unchecked"]["structure"].as_str().unwrap().contains("Parts/AXLE.stp was not read"));

    std::fs::remove_file(folder.path().join("a/parts/axle.stp")).unwrap();
    assert!(compare(0)["remarks"][0]["message"].as_str().unwrap().contains("what it holds is not compared"));
}

#[test]
#[cfg(unix)]
fn nothing_outside_the_files_own_folder_is_read() {
    let folder = Folder::new();
    let outside = folder.write("outside.stp", assembly("axle", "confidential", &[1.0], ""));
    folder.write("in/cart.stp", "");
    std::os::unix::fs::symlink(&outside, folder.path().join("in/link.stp")).unwrap();
    for name in ["../outside.stp", "link.stp", outside.to_str().unwrap()] {
        folder.write("in/cart.stp", assembly("Cart", "axle", &[0.0], name));
        let run = folder.run(&["compare", "in/cart.stp", "in/cart.stp", "--format", "html"]).expect_status(3);
        assert!(run.stdout.contains("it lies outside the folder") && !run.stdout.contains("confidential"), "{name}");
    }
}
