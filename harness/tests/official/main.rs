//! Tests against official schemas and real files, which are other people's work and not part of this project.
//!
//! The data is looked for in `STEPCONFORM_TEST_DATA`, then in `../shared`. Without it, each test is reported as ignored.

mod cases;
mod data;
mod declarations;
mod diagrams;
mod exchange_files;
mod gate;
mod hosts;
mod lint;
mod long_forms;
mod mapping;
mod module_set;
#[path = "../product/picture.rs"]
#[allow(dead_code, reason = "shared with the product tests, which use all of it")]
mod picture;
mod practice;
mod products;
#[path = "../product/server.rs"]
mod server;
mod store;
#[path = "../product/support.rs"]
#[allow(dead_code, reason = "shared with the product tests, which use all of it")]
mod support;
mod validation;

use std::path::Path;

use libtest_mimic::{Arguments, Trial};

/// A test's name, and its body, which gets the data folder. Each topic's file lists its own in `TESTS`.
type Test = (&'static str, fn(&Path));

const TOPICS: &[(&str, &[Test])] = &[
    ("exchange_files", exchange_files::TESTS),
    ("cases", cases::TESTS),
    ("gate", gate::TESTS),
    ("hosts", hosts::TESTS),
    ("lint", lint::TESTS),
    ("long_forms", long_forms::TESTS),
    ("mapping", mapping::TESTS),
    ("practice", practice::TESTS),
    ("products", products::TESTS),
    ("module_set", module_set::TESTS),
    ("declarations", declarations::TESTS),
    ("store", store::TESTS),
    ("diagrams", diagrams::TESTS),
    ("validation", validation::TESTS),
];

fn main() -> std::process::ExitCode {
    let data = data::folder();
    let mut trials = Vec::new();
    for &(topic, tests) in TOPICS {
        for &(name, body) in tests {
            let folder = data.clone();
            let trial = Trial::test(format!("{topic}::{name}"), move || {
                body(&folder.ok_or(data::HINT)?);
                Ok(())
            });
            trials.push(trial.with_ignored_flag(data.is_none()));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
