//! The files of `generate --capability import-export`.

use arbitrary::Unstructured;

use super::GenerateArguments;
use super::requests::ManifestLine;
use crate::cli::status::CommandResult;
use crate::generate::products::{PART_LIMIT, ProductGenerator};
use crate::generate::seed_bytes;
use crate::suite::Module;

/// About how many instances a part takes, with its solid and its usage.
const INSTANCES_PER_PART: u64 = 120;

pub(super) fn generator(arguments: &GenerateArguments) -> CommandResult<ProductGenerator> {
    let names = &arguments.modules.names;
    let modules = (!names.is_empty()).then(|| Module::find(names, &[])).transpose()?;
    let parts = arguments.parts.or(arguments.size.map(|size| size.div_ceil(INSTANCES_PER_PART)));
    Ok(ProductGenerator {
        features: arguments.products.features.selected()?,
        modules: modules.map(|modules| modules.into_iter().map(|module| module.part).collect()),
        parts: parts.map(|parts| (parts as usize).min(PART_LIMIT)),
        has_odd_spellings: arguments.odd_spellings,
        ..ProductGenerator::new(arguments.products.ap.unwrap_or_default())
    })
}

/// The line of the manifest, and the file's text.
pub(super) fn generate(generator: &ProductGenerator, file: &str, seed: u64) -> (ManifestLine, Option<String>) {
    let product = generator.generate(&mut Unstructured::new(&seed_bytes(seed)));
    (ManifestLine::of_file(file, seed, generator.protocol.schema_name()), Some(product.to_part21()))
}
