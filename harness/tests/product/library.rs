//! The Rust API, as another crate sees it.

use std::time::Duration;

use stepconform::{Answer, Capability, Claims, Harness, Implementation, Input, Summary};

use crate::support::{Folder, SMALL_SUITE};

/// Reads as its function says.
struct Reader(Claims, fn(&Input) -> Answer);

impl Implementation for Reader {
    fn claims(&self) -> Claims {
        self.0.clone()
    }

    fn read(&self, input: &Input) -> Answer {
        self.1(input)
    }
}

fn run_small(claims: Claims, read: fn(&Input) -> Answer) -> Result<Summary, stepconform::RunError> {
    let folder = Folder::new();
    folder.add_small_suite();
    let module = folder.path().join(SMALL_SUITE).display().to_string();
    Harness::new(Reader(claims, read)).module(module).timeout(Duration::from_secs(3)).run()
}

fn claims() -> Claims {
    Claims::new("reader", "1")
}

#[test]
fn a_panic_or_a_hang_fails_one_test() {
    let panics: fn(&Input) -> Answer = |input| {
        assert!(!input.text().contains("first"), "planted");
        Answer::accepted()
    };
    let hangs: fn(&Input) -> Answer = |input| {
        while input.text().contains("first") {
            std::thread::park();
        }
        Answer::accepted()
    };
    for read in [panics, hangs] {
        let summary = run_small(claims(), read).unwrap();
        assert_eq!((summary.pass, summary.fail), (1, 1));
    }
}

#[test]
fn a_claim_without_its_method_fails() {
    let summary = run_small(claims().capabilities([Capability::RoundTrip]), |_| Answer::accepted()).unwrap();
    assert_eq!((summary.pass, summary.fail), (0, 2));
}

#[test]
fn claims_to_which_nothing_applies_are_an_error() {
    let error = run_small(claims().modules(["1275"]), |_| Answer::accepted()).unwrap_err();
    assert!(error.to_string().contains("module small is not claimed"), "{error}");
}

/// A private field could take these away unnoticed, and break users' code.
#[test]
fn public_types_can_be_shared_between_threads_and_debugged() {
    use stepconform::*;

    fn holds<T: Send + Sync + std::fmt::Debug>() {}
    fn is_error<T: Send + Sync + std::error::Error + 'static>() {}
    holds::<(Answer, BuiltIn, Claims, Harness, Input, Summary)>();
    holds::<(Schemas, ValidateOptions, Validation, Mapping, Mapped, Generator, Generated, Mix)>();
    is_error::<GenerateError>();
    is_error::<MappingError>();
    is_error::<RunError>();
    is_error::<SchemaError>();
    is_error::<ValidateError>();
}
