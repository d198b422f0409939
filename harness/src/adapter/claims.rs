//! What an implementation says that it can do: the PICS of ISO 10303-31.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Part21Option;
use crate::express::Schema;
use crate::part21::Document;
use crate::product::{ApplicationProtocol, Feature};
use crate::suite::{Level, ProductSources, Sources};

/// Something that an implementation can be tested for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Capability {
    /// Accepts a conforming file.
    Read,
    /// Writes a conforming file back with the same meaning.
    RoundTrip,
    /// Tells conforming files from nonconforming ones.
    Validate,
    /// Writes the ARM file that a MIM file means.
    ToArm,
    /// Writes a MIM file that means what an ARM file does.
    ToMim,
    /// Imports a file with solids into its own model, and exports the same product. Each [`Feature`] is a test.
    ImportExport,
}

impl Capability {
    pub(crate) const ALL: [Self; 6] =
        [Self::Read, Self::RoundTrip, Self::Validate, Self::ToArm, Self::ToMim, Self::ImportExport];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::RoundTrip => "round-trip",
            Self::Validate => "validate",
            Self::ToArm => "to-arm",
            Self::ToMim => "to-mim",
            Self::ImportExport => "import-export",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|capability| capability.as_str() == name)
    }

    pub(crate) fn has_output(self) -> bool {
        matches!(self, Self::RoundTrip | Self::ToArm | Self::ToMim | Self::ImportExport)
    }

    pub(crate) fn is_mapping(self) -> bool {
        matches!(self, Self::ToArm | Self::ToMim)
    }
}

impl fmt::Display for Capability {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// What an implementation says that it can do. A case outside the claims is not applicable.
///
/// ```
/// use stepconform::{Capability, Claims, Level};
///
/// let claims = Claims::new("mylib", "0.3.1")
///     .modules(["1129", "1345"])
///     .levels([Level::Mim])
///     .capabilities([Capability::Read, Capability::RoundTrip])
///     .tolerance(1e-12);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[must_use]
pub struct Claims {
    pub(crate) product: String,
    pub(crate) version: String,
    pub(crate) vendor: String,
    /// Who states these claims. Absent if nobody said.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) claimed_by: String,
    /// The part numbers of the claimed modules. Null claims every module.
    pub(crate) modules: Option<BTreeSet<String>>,
    pub(crate) levels: BTreeSet<Level>,
    /// The host schemas that it implements, such as an application protocol.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) schemas: Vec<String>,
    /// The EXPRESS files of those host schemas that a PICS file gives by path. Results store them with the suite's
    /// sources.
    #[serde(skip)]
    pub(crate) schema_files: Vec<PathBuf>,
    pub(crate) capabilities: BTreeSet<Capability>,
    /// The features that it keeps under `import-export`. Absent if it claims them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) features: Option<BTreeSet<Feature>>,
    /// The entities that it does not support, in lower case.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) omitted_entities: BTreeSet<String>,
    /// The cases that it leaves out, each by its id or by the first steps of its id.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) omitted_cases: BTreeSet<String>,
    /// The latest edition of ISO 10303-21 that it reads.
    pub(crate) part21_edition: u8,
    /// The options of ISO 10303-21 that it does not support.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) part21_omits: BTreeSet<Part21Option>,
    /// The relative tolerance within which it keeps reals.
    pub(crate) tolerance: f64,
    /// The absolute tolerance within which it keeps reals. Without one, only a zero may change by more than the
    /// relative tolerance allows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) absolute_tolerance: Option<f64>,
    /// Whether a rejection names every broken constraint, and not only some.
    pub(crate) names_every_constraint: bool,
    /// The ids of the errata and decisions that it reads the other way than the suite does.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) other_readings: BTreeSet<String>,
    /// Words for the reader of the report, from whoever states the claims.
    pub(crate) notes: String,
    /// The tester's titles for causes of failure, by the id of a cause or of tests.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) cause_titles: BTreeMap<String, String>,
}

impl Claims {
    /// Claims to read every module at the MIM level in edition 2 of Part 21, and to keep reals within 1e-9.
    pub fn new(product: impl Into<String>, version: impl Into<String>) -> Self {
        Self {
            product: product.into(),
            version: version.into(),
            vendor: String::new(),
            claimed_by: String::new(),
            modules: None,
            levels: [Level::Mim].into(),
            schemas: Vec::new(),
            schema_files: Vec::new(),
            capabilities: [Capability::Read].into(),
            features: None,
            omitted_entities: BTreeSet::new(),
            omitted_cases: BTreeSet::new(),
            part21_edition: 2,
            part21_omits: BTreeSet::new(),
            tolerance: 1e-9,
            absolute_tolerance: None,
            names_every_constraint: false,
            other_readings: BTreeSet::new(),
            notes: String::new(),
            cause_titles: BTreeMap::new(),
        }
    }

    /// Who makes the product.
    pub fn vendor(self, vendor: impl Into<String>) -> Self {
        Self { vendor: vendor.into(), ..self }
    }

    /// Who states these claims, such as the vendor or a test lab. The report names them.
    pub fn claimed_by(self, author: impl Into<String>) -> Self {
        Self { claimed_by: author.into(), ..self }
    }

    /// Claims only the modules with these part numbers.
    pub fn modules(self, parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { modules: Some(parts.into_iter().map(Into::into).collect()), ..self }
    }

    /// The levels that it reads, writes back or validates. Tests of `to-arm` and `to-mim` ignore this claim.
    pub fn levels(self, levels: impl IntoIterator<Item = Level>) -> Self {
        Self { levels: levels.into_iter().collect(), ..self }
    }

    /// Claims a host schema by its name, such as `"automotive_design"`. May be repeated.
    ///
    /// The cases are moved into it. [`Harness::schema`](crate::Harness::schema) supplies its EXPRESS.
    pub fn schema(mut self, name: impl Into<String>) -> Self {
        self.schemas.push(name.into());
        self
    }

    /// The capabilities for which the implementation is tested.
    pub fn capabilities(self, capabilities: impl IntoIterator<Item = Capability>) -> Self {
        Self { capabilities: capabilities.into_iter().collect(), ..self }
    }

    /// Claims only these features under `import-export`. The tests of the others are not applicable.
    ///
    /// ```
    /// use stepconform::{Capability, Claims, Feature};
    ///
    /// let claims = Claims::new("mesher", "2.0")
    ///     .capabilities([Capability::ImportExport])
    ///     .features([Feature::Placement, Feature::Shape])
    ///     .omitted_entities(["mapped_item"]);
    /// ```
    pub fn features(self, features: impl IntoIterator<Item = Feature>) -> Self {
        Self { features: Some(features.into_iter().collect()), ..self }
    }

    /// The entities that it does not support. A case whose input names one in a record is not applicable.
    pub fn omitted_entities(self, entities: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { omitted_entities: entities.into_iter().map(|name| name.into().to_lowercase()).collect(), ..self }
    }

    /// The cases that are not applicable, each by its id or by its first steps, such as `"1345/replacement"`.
    pub fn omitted_cases(self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { omitted_cases: ids.into_iter().map(Into::into).collect(), ..self }
    }

    /// The latest edition of ISO 10303-21 that it reads: 1, 2 or 3.
    pub fn part21_edition(self, part21_edition: u8) -> Self {
        Self { part21_edition, ..self }
    }

    /// The options of ISO 10303-21 that it does not support. A case that uses one is not applicable.
    ///
    /// ```
    /// use stepconform::{Claims, Part21Option};
    ///
    /// let claims = Claims::new("mylib", "0.3.1").part21_omits([Part21Option::Class2, Part21Option::ShortNames]);
    /// ```
    pub fn part21_omits(self, options: impl IntoIterator<Item = Part21Option>) -> Self {
        Self { part21_omits: options.into_iter().collect(), ..self }
    }

    /// The relative tolerance within which it keeps reals: at least 0, and below 1.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The absolute tolerance within which it keeps reals. A real is kept if it is within either tolerance.
    ///
    /// Without this claim, a zero may become a real of up to 1e-13, unless the relative tolerance is 0. Every other
    /// real is then held to the relative tolerance, however small it is.
    pub fn absolute_tolerance(self, tolerance: f64) -> Self {
        Self { absolute_tolerance: Some(tolerance), ..self }
    }

    /// Claims that a rejection names every broken constraint. Otherwise naming some, or none, is enough.
    pub fn names_every_constraint(self) -> Self {
        Self { names_every_constraint: true, ..self }
    }

    /// Names the errata and decisions, such as `"1129-E2"`, that it reads the other way than the suite. Reports list
    /// the ids.
    ///
    /// If it refuses a file that only the suite's reading allows, the test is then not applicable. Without this claim,
    /// that test is inconclusive.
    pub fn other_readings(self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { other_readings: ids.into_iter().map(Into::into).collect(), ..self }
    }

    /// Words for the reader of the report, such as the settings used.
    pub fn notes(self, notes: impl Into<String>) -> Self {
        Self { notes: notes.into(), ..self }
    }

    /// Gives a cause of failure a title of your own. May be repeated.
    ///
    /// `id` is the id that a report shows for the cause, or the id of a case whose failures get the title. Whatever
    /// has the same title is reported as one cause.
    pub fn cause_title(mut self, id: impl Into<String>, title: impl Into<String>) -> Self {
        self.cause_titles.insert(id.into(), title.into());
        self
    }

    /// The product with its version.
    pub(crate) fn title(&self) -> String {
        format!("{} {}", self.product, self.version).trim().to_owned()
    }

    /// Adds to `sources` the host schemas that the implementation claims, and their EXPRESS files.
    pub(crate) fn add_hosts_to(&self, mut sources: Sources) -> Sources {
        if !self.schemas.is_empty() {
            sources.hosts.clone_from(&self.schemas);
        }
        let new_files: Vec<_> =
            self.schema_files.iter().filter(|file| !sources.schemas.contains(file)).cloned().collect();
        sources.schemas.extend(new_files);
        sources
    }

    /// The product cases that a test of the `selected` capabilities needs. With none selected, all claimed ones count.
    pub(crate) fn product_cases(&self, selected: &[Capability], ap: ApplicationProtocol) -> Option<ProductSources> {
        let tested = if selected.is_empty() { self.capabilities.clone() } else { selected.iter().copied().collect() };
        let with_other_cases = tested.len() > 1;
        tested.contains(&Capability::ImportExport).then_some(ProductSources::Cases { ap, with_other_cases })
    }

    pub(crate) fn covers_feature(&self, feature: Feature) -> bool {
        self.features.as_ref().is_none_or(|features| features.contains(&feature))
    }

    pub(crate) fn covers_module(&self, part: &str) -> bool {
        self.modules.as_ref().is_none_or(|modules| modules.contains(part))
    }

    /// An option of Part 21 that the file uses, and that the implementation omits.
    pub(crate) fn omitted_option_in(&self, document: &Document, schema: Option<&Schema>) -> Option<Part21Option> {
        if self.part21_omits.is_empty() {
            return None;
        }
        Part21Option::used_by(document, schema).intersection(&self.part21_omits).next().copied()
    }

    /// Checks that each claim is in range. The error holds the claim's key in a PICS file, and what is wrong with it.
    pub(crate) fn check(&self) -> Result<(), (&'static str, &'static str)> {
        let checks = [
            (!self.product.trim().is_empty(), "product", "must not be empty"),
            (self.modules.as_ref().is_none_or(|modules| !modules.is_empty()), "modules", "must name a module"),
            (!self.levels.is_empty(), "levels", "must name a level"),
            (!self.capabilities.is_empty(), "capabilities", "must name a capability"),
            (self.features.as_ref().is_none_or(|features| !features.is_empty()), "features", "must name a feature"),
            (
                self.features.is_none() || self.capabilities.contains(&Capability::ImportExport),
                "features",
                "needs the capability `import-export`",
            ),
            (
                self.cause_titles.values().all(|title| !title.trim().is_empty()),
                "causes",
                "must give each cause a title",
            ),
            ((1..=3).contains(&self.part21_edition), "part21-edition", "must be 1, 2 or 3"),
            ((0.0..1.0).contains(&self.tolerance), "tolerance", "must be at least 0 and below 1"),
            (
                self.absolute_tolerance.is_none_or(|tolerance| (0.0..f64::INFINITY).contains(&tolerance)),
                "absolute-tolerance",
                "must be a finite number of at least 0",
            ),
        ];
        checks.into_iter().find(|(holds, ..)| !holds).map_or(Ok(()), |(_, key, cause)| Err((key, cause)))
    }
}
