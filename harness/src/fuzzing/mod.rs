//! The bodies of the cargo-fuzz targets in `fuzz/`. Each panics where a property does not hold.
//!
//! They are here so that `cargo test` replays `corpora/` through the same code.
//! `docs/internals/testing.md` lists the properties.

mod assemblies;
mod evaluators;
mod generated;
mod products;
#[cfg(test)]
mod tests;
mod texts;

pub use assemblies::assemblies;
pub use evaluators::evaluators;
pub use generated::{mappings, mutants, selects};
pub use products::products;
pub use texts::{express, part21, paths};

use std::sync::Arc;

use crate::bundled::Schemas;
use crate::express::Schema;
use crate::validate::ValidateOptions;

/// How every exchange file starts. Some targets read such an input as a file, and any other as choices for the
/// generator.
const EXCHANGE_FILE: &[u8] = b"ISO-10303-21";
/// How an input starts that a target reads as an EXPRESS schema.
const SCHEMA: &[u8] = b"SCHEMA";

fn strict() -> ValidateOptions {
    ValidateOptions::default().strict(true)
}

/// Compiles the first schema of a text.
fn compile(text: &str) -> Result<Arc<Schema>, String> {
    let mut schemas = Schemas::bundled();
    schemas.add_text("fuzzed.exp", text).map_err(|error| error.to_string())?;
    let name = schemas.added_names().next().ok_or("there is no schema")?;
    schemas.get(&name).map_err(|error| error.to_string())
}
