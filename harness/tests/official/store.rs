//! `schemas install`, from a server on loopback that has the official files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::Test;
use crate::server::{Server, response};
use crate::support::{Finished, Folder};

pub const TESTS: &[Test] = &[
    ("the_long_forms_are_installed_once_and_then_used", install),
    ("each_edition_of_ap242_is_known_by_its_first_remark", editions),
];

/// For the path of each download, the file in the test data that has the same bytes, if one has.
fn downloads(data: &Path) -> BTreeMap<String, Option<PathBuf>> {
    let table = std::fs::read_to_string(data.join("schemas/downloads.tsv")).unwrap();
    let download = |row: &str| {
        let cells: Vec<_> = row.split('\t').collect();
        (format!("/{}", cells[1..4].join("/")), (!cells[5].is_empty()).then(|| data.join("schemas").join(cells[5])))
    };
    table.lines().skip(1).map(download).collect()
}

fn write_ap242_file(folder: &Folder, version: u8) {
    let schema = format!("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF {{ 1 0 10303 442 {version} 1 4 }}");
    let header = format!("FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('{schema}'));");
    folder.write("a.stp", format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;ENDSEC;END-ISO-10303-21;"));
}

fn install(data: &Path) {
    let (all, served) = (downloads(data), downloads(data));
    let server = Server::start(move |target| match served[target].as_ref().map(|file| std::fs::read(file).unwrap()) {
        Some(bytes) => response("200 OK", bytes.len(), &bytes),
        None => response("404 Not Found", 0, b""),
    });
    let folder = Folder::new();
    let output = Finished::of(&mut server.install(&folder, &[])).expect_status(2).stdout;
    assert_eq!(server.requests().len(), all.len());
    assert_eq!(output.matches("by ISO TC 184/SC 4").count(), all.values().flatten().count(), "{output}");

    let list = folder.run(&["schemas", "list", "--format", "json"]).json();
    let first = &list["stored"][0];
    std::fs::write(first["path"].as_str().unwrap(), "cut").unwrap();
    Finished::of(&mut server.install(&folder, &[first["name"].as_str().unwrap(), "ap242"])).expect_status(0);
    assert_eq!(server.requests().len(), 1, "only the damaged file is fetched again");

    for version in [1, 3, 4, 7] {
        write_ap242_file(&folder, version);
        let run = folder.run(&["validate", "a.stp", "--no-rules", "--format", "json"]).expect_status(3);
        assert!(!run.stdout.contains("edition") && !run.stdout.contains("not at hand"), "{}", run.stdout);
    }
    folder.run(&["schemas", "remove", "ap242"]).expect_status(0);
    assert!(folder.run(&["validate", "a.stp"]).expect_status(3).stdout.contains("install ap242e4"));
}

fn editions(data: &Path) {
    let folder = Folder::new();
    write_ap242_file(&folder, 99);
    let files = ["long-forms/ap242.exp", "editions/ap242e2.exp", "editions/ap242e3.exp", "editions/ap242e4.exp"];
    for (edition, file) in (1..).zip(files) {
        let schema = data.join("schemas").join(file);
        let output = folder.run(&["validate", "a.stp", "--no-rules", "--schema", schema.to_str().unwrap()]).stdout;
        assert!(output.contains(&format!("checked against edition {edition}")), "{output}");
    }
}
