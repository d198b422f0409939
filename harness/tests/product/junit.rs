//! `junit.xml` keeps to what the schema `junit-10.xsd` of Jenkins' xUnit plugin allows.

use quick_xml::Reader;
use quick_xml::events::Event;

/// Each element with its possible parents, its required attributes and its optional ones.
const ELEMENTS: [(&str, &str, &str, &str); 10] = [
    ("testsuites", "root", "", "name time tests failures errors"),
    (
        "testsuite",
        "testsuites testsuite",
        "name tests failures errors",
        "group time skipped timestamp hostname id package file log url",
    ),
    ("properties", "testsuite", "", ""),
    ("property", "properties", "name value", ""),
    ("testcase", "testsuite", "name", "time classname group"),
    ("failure", "testcase", "", "type message"),
    ("error", "testcase", "", "type message"),
    ("skipped", "testcase", "", "type message"),
    ("system-out", "testcase testsuite", "", ""),
    ("system-err", "testcase testsuite", "", ""),
];

#[track_caller]
pub fn assert_fits_jenkins_schema(xml: &str) {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut open = vec!["root"];
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) => {
                let name = text(element.name().as_ref());
                let Some((name, parents, required, optional)) = ELEMENTS.into_iter().find(|row| row.0 == name) else {
                    panic!("the schema has no <{name}>");
                };
                let parent = open[open.len() - 1];
                assert!(parents.split(' ').any(|it| it == parent), "<{name}> is in <{parent}>");
                let given: Vec<String> = element.attributes().map(|it| text(it.unwrap().key.as_ref())).collect();
                assert!(required.split_whitespace().all(|key| given.iter().any(|it| it == key)), "{name}: {given:?}");
                let is_allowed = |key: &String| required.split(' ').chain(optional.split(' ')).any(|it| it == key);
                assert!(given.iter().all(is_allowed), "{name}: {given:?}");
                open.push(name);
            }
            Event::End(_) => _ = open.pop(),
            Event::Eof => return assert_eq!(open, ["root"]),
            _ => {}
        }
    }
}

#[test]
#[cfg(unix)]
fn a_run_with_derived_skipped_and_failed_tests_fits_the_schema() {
    let folder = crate::support::Folder::new();
    folder.run(&["run", "--module", "1275", "--exec", "false", "--out", "written"]).expect_status(1);
    folder.add_small_suite();
    folder.run(&["run", "--module", "small", "--cases", "derived", "--out", "derived"]).expect_status(0);
    let [written, derived] = ["written", "derived"].map(|out| folder.read(&format!("{out}/junit.xml")));
    assert!(written.contains("<skipped") && written.contains("<failure") && derived.contains("<property"));
    assert_fits_jenkins_schema(&written);
    assert_fits_jenkins_schema(&derived);
}
