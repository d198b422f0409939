//! The bodies of the cargo-fuzz targets in `fuzz/`. Each panics where a property does not hold.
//!
//! They are here so that `cargo test` replays `corpora/` through the same code. `docs/fuzzing.md` lists the properties.

mod evaluators;
mod generated;
#[cfg(test)]
mod tests;
mod texts;

pub use evaluators::evaluators;
pub use generated::{mappings, mutants, selects};
pub use texts::{express, part21, paths};

use crate::validate::ValidateOptions;

/// How every exchange file starts. Some targets read such an input as a file, and any other as choices.
const EXCHANGE_FILE: &[u8] = b"ISO-10303-21";

fn strict() -> ValidateOptions {
    ValidateOptions::default().strict(true)
}
