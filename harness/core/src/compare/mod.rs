//! Compares the products of two files, feature by feature. `docs/reference/products.md` states the rules.
//!
//! `pairing` finds which parts, usages and solids of the two files are the same ones. Each module of `features` then
//! judges its feature on those pairs only, so that one fault shows under one feature.

mod features;
mod log;
mod pairing;
mod paths;
mod points;
mod result;
mod solids;
mod summary;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub use result::{Comparison, Difference, FeatureStatus, InstanceNames};
pub use result::{Effect, Movement, group_alike};
pub use summary::Content;

use crate::bundled::Schemas;
use crate::part21::{self, ReadError};
use crate::product::{self, Feature, ProductModel, ProductSource};
use crate::tolerance::Tolerance;

/// In millimetres, unless a file states a larger uncertainty.
const DEFAULT_TOLERANCE: f64 = 0.001;
/// In radians. It is 0.001 mm at 100 mm, and judges the frame of a part that has no solid.
const ANGULAR_TOLERANCE: f64 = 1e-5;
/// For values with units, whose conversion factors files often round to seven digits.
const RELATIVE_TOLERANCE: f64 = 1e-6;

/// Index 0 of a pair of things is always the first file's, and index 1 the second's.
type Sides<T> = [T; 2];

/// Compares the products that two exchange files hold, such as a file before and after a translator.
///
/// Neither file need conform, and no schema is needed. External references are followed within each file's own folder.
///
/// # Errors
///
/// If a file cannot be opened or unpacked, or passes a limit of the reader. A fault within a file is no error: the
/// features that it puts in doubt are [`FeatureStatus::Unchecked`].
///
/// # Examples
///
/// ```
/// # use stepconform_core::{CompareOptions, Feature, FeatureStatus, compare};
/// # let folder = tempfile::tempdir()?;
/// # let (before, after) = (folder.path().join("before.stp"), folder.path().join("after.stp"));
/// let file = "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
///     FILE_SCHEMA(('AUTOMOTIVE_DESIGN')); ENDSEC; DATA; #1=PRODUCT('W-100','wheel','',()); ENDSEC; END-ISO-10303-21;";
/// std::fs::write(&before, file)?;
/// std::fs::write(&after, file.replace("W-100", "wheel"))?;
///
/// let comparison = compare(&before, &after, &CompareOptions::default())?;
/// assert_eq!(comparison.features[&Feature::PartName], FeatureStatus::Kept);
/// assert_eq!(comparison.features[&Feature::PartNumber], FeatureStatus::Changed);
/// assert_eq!(comparison.differences[0].path, ["wheel"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compare(
    before: impl AsRef<Path>,
    after: impl AsRef<Path>,
    options: &CompareOptions<'_>,
) -> Result<Comparison, CompareError> {
    let [before, after] = read_both([before.as_ref(), after.as_ref()], options)?;
    Ok(compare_models(&before, &after, options))
}

/// What [`compare`] compares, and how closely.
#[derive(Clone, Debug, Default)]
pub struct CompareOptions<'a> {
    only: Vec<Feature>,
    ignored: Vec<Feature>,
    tolerance: Option<f64>,
    schemas: Option<&'a Schemas>,
}

impl<'a> CompareOptions<'a> {
    /// Compares only these features. By default all are compared.
    pub fn features(self, features: impl IntoIterator<Item = Feature>) -> Self {
        Self { only: features.into_iter().collect(), ..self }
    }

    /// Leaves out these features.
    pub fn ignore(self, features: impl IntoIterator<Item = Feature>) -> Self {
        Self { ignored: features.into_iter().collect(), ..self }
    }

    /// How far lengths may differ. By default that is 0.001 mm, or the larger uncertainty that either file states.
    pub fn tolerance(self, millimetres: f64) -> Self {
        Self { tolerance: Some(millimetres), ..self }
    }

    /// Where to look for the files' own schemas. They only help to recognise unusual subtypes.
    pub fn schemas(self, schemas: &'a Schemas) -> Self {
        Self { schemas: Some(schemas), ..self }
    }
}

/// Why two files could not be compared at all.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompareError {
    /// A file could not be opened.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A file could not be unpacked, or passes a limit of the reader.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The limit or the fault, with its place.
        cause: ReadError,
    },
    /// The tolerance is negative or not a number.
    #[error("the tolerance must be a number of millimetres that is not negative, but is {0}")]
    Tolerance(f64),
}

/// Reads the two files side by side.
pub fn read_both(paths: Sides<&Path>, options: &CompareOptions<'_>) -> Result<Sides<ProductModel>, CompareError> {
    if let Some(tolerance) = options.tolerance.filter(|tolerance| !(0.0..f64::INFINITY).contains(tolerance)) {
        return Err(CompareError::Tolerance(tolerance));
    }
    let read = |path: &Path| {
        let bytes = std::fs::read(path).map_err(|cause| CompareError::Io { path: path.to_owned(), cause })?;
        let document =
            part21::read(bytes).map_err(|cause| CompareError::Unreadable { path: path.to_owned(), cause })?;
        let schemas = options.schemas.map(|schemas| &**schemas);
        Ok(product::read(&document, &ProductSource { name: &path.display().to_string(), path: Some(path), schemas }))
    };
    let (before, after) = rayon::join(|| read(paths[0]), || read(paths[1]));
    Ok([before?, after?])
}

pub fn compare_models(before: &ProductModel, after: &ProductModel, options: &CompareOptions<'_>) -> Comparison {
    let models = [before, after];
    let stated = DEFAULT_TOLERANCE.max(before.uncertainty).max(after.uncertainty);
    // Below a nanometre, the rounding of this comparison's own arithmetic would show.
    let absolute = options.tolerance.unwrap_or(stated).max(1e-9);
    let tolerance = Tolerance { absolute, relative: RELATIVE_TOLERANCE, angular: ANGULAR_TOLERANCE };
    let mut log = log::ComparisonLog::default();
    if models.iter().all(|model| !model.unreadable.contains_key(&Feature::Structure)) {
        let summaries = summary::summarise(models, tolerance);
        let solids = solids::SolidComparer::new(&summaries, tolerance);
        let pairing = pairing::pair_products(&summaries, &solids, tolerance);
        features::judge_all(&features::PairedProducts::new(&summaries, &pairing, &solids, tolerance), &mut log);
    }
    log.finish(models, &Feature::selected(&options.only, &options.ignored), absolute)
}
