//! The sentences and the baseline on real files.

use std::path::Path;

use serde_json::Value;

use crate::Test;
use crate::support::Folder;

pub const TESTS: &[Test] = &[
    ("a_baseline_survives_renumbering_reordering_and_scaling", a_baseline_survives_renumbering_reordering_and_scaling),
    ("every_finding_is_one_sentence_without_express", every_finding_is_one_sentence_without_express),
];

fn validate(folder: &Folder, data: &Path, arguments: &[&str]) -> Vec<Value> {
    let schemas = data.join("schemas/long-forms");
    let run =
        folder.run(&[&["validate", "--format", "json", "--schema", schemas.to_str().unwrap()], arguments].concat());
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn findings(results: &[Value]) -> Vec<&Value> {
    results.iter().flat_map(|result| result["findings"].as_array().unwrap()).collect()
}

fn a_baseline_survives_renumbering_reordering_and_scaling(data: &Path) {
    let (folder, baseline) = (Folder::new(), ["exports", "--baseline", "baseline.json"]);
    let mut files = Vec::new();
    for entry in std::fs::read_dir(data.join("files/cad")).unwrap().map(Result::unwrap) {
        let text = String::from_utf8_lossy(&std::fs::read(entry.path()).unwrap()).into_owned();
        let name = format!("exports/{}", entry.file_name().display());
        folder.write(&name, &text);
        files.push((name, text));
    }
    let accepted = |results: &[Value]| results.iter().map(|it| it["accepted"].as_array().unwrap().len()).sum::<usize>();
    let written = validate(&folder, data, &[&baseline[..], &["--write-baseline"]].concat());
    files.iter().for_each(|(name, text)| drop(folder.write(name, exported_again(text))));
    let again = validate(&folder, data, &baseline);
    assert_eq!(findings(&again), Vec::<&Value>::new());
    assert!(accepted(&again) == accepted(&written) && accepted(&again) > 1000);

    // One more style on a part that has such findings already is new, and so is a rule that was kept before.
    let (name, text) = files.iter().find(|(name, _)| name.contains("occt-ap214-asm-as1")).unwrap();
    let styles = "#6222 = SURFACE_STYLE_USAGE(.BOTH.,#6223);";
    let more = text.replace("ASSIGNMENT((#6222));", "ASSIGNMENT((#6222,#99999));");
    let more = more
        .replace(styles, &format!("{styles}#99999=SURFACE_STYLE_USAGE(.BOTH.,#6223);#99998=DIRECTION('',(0.,0.,1.));"));
    folder.write(name, exported_again(&more));
    let results = validate(&folder, data, &baseline);
    let new: Vec<_> =
        findings(&results).iter().map(|it| (it["entity"].as_str().unwrap(), it["part"].as_str())).collect();
    assert!(new.contains(&("surface_style_usage", Some("plate"))) && new.contains(&("direction", None)), "{new:?}");
}

/// The same file with its records reversed and numbered anew, and every coordinate doubled.
fn exported_again(text: &str) -> String {
    let start = text.find("DATA;").unwrap() + "DATA;".len();
    let end = text.rfind("ENDSEC;").unwrap();
    // A rule ties the distance of a view to the coordinates of its window.
    let is_scaled = |record: &str| record.contains("CARTESIAN_POINT") || record.contains("VIEW_VOLUME");
    let (mut records, mut record, mut rest) = (Vec::new(), String::new(), &text[start..end]);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '\'' => rest[1..].find('\'').unwrap() + 2,
            '/' if rest.starts_with("/*") => rest.find("*/").unwrap() + 2,
            '#' | '-' | '0'..='9' => {
                rest[1..].find(|it: char| !it.is_ascii_digit() && !".E+-".contains(it)).unwrap() + 1
            }
            _ => first.len_utf8(),
        };
        let (token, later) = rest.split_at(length);
        match (token.strip_prefix('#').map(str::parse::<u32>), token.parse::<f64>()) {
            (Some(Ok(name)), _) => record += &format!("#{}", u32::MAX - name),
            (_, Ok(real)) if token.contains('.') && is_scaled(&record) => {
                record += &format!("{:.16E}", real * 2.0);
            }
            _ => record += token,
        }
        if first == ';' {
            records.push(std::mem::take(&mut record));
        }
        rest = later;
    }
    records.reverse();
    format!("{}{}\n{}", &text[..start], records.concat(), &text[end..])
}

fn every_finding_is_one_sentence_without_express(data: &Path) {
    let results = validate(&Folder::new(), data, &[data.join("files").to_str().unwrap()]);
    let findings = findings(&results);
    assert!(findings.len() > 1000);
    for finding in findings {
        let message = finding["message"].as_str().unwrap();
        let express = ["SIZEOF", "QUERY", "TYPEOF", "USEDIN", "SELF", "OPTIONAL", "SELECT", "the schema computes"];
        assert!(message.len() <= 400 && !express.iter().any(|word| message.contains(word)), "{message}");
        assert_eq!(finding["derivation"].is_string(), finding["kind"] == "where" || finding["kind"] == "rule");
    }
}
