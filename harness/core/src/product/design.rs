//! A product in the short form in which cases are written: parts, usages and frames, and no geometry.
//!
//! Lengths are in millimetres, whatever unit a part is written in. `docs/reference/cases.md` describes the keys.

use serde::{Deserialize, Serialize};

/// An application protocol of ISO 10303 that carries assemblies of solids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "u16", try_from = "u16")]
#[non_exhaustive]
pub enum ApplicationProtocol {
    /// Edition 2 of AP203.
    Ap203,
    /// AP214, which the most systems read.
    #[default]
    Ap214,
    /// Edition 1 of AP242.
    Ap242,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ProductDesign {
    pub parts: Vec<PartDesign>,
    pub usages: Vec<UsageDesign>,
    /// Part 21 records, a line each and numbered from 1, in which `@name` refers to a part, a usage or a unit.
    pub records: String,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct PartDesign {
    pub name: String,
    /// What usages and records call the part, if not its name.
    pub key: Option<String>,
    pub number: Option<String>,
    pub description: Option<String>,
    pub version: Option<String>,
    /// Its product's category, if not `part`.
    pub category: Option<String>,
    /// The description of its `product_definition`.
    pub view: Option<String>,
    pub unit: Option<String>,
    /// The size of its one solid.
    pub size: Option<[f64; 3]>,
    pub solids: Vec<SolidDesign>,
    /// Whether the solids lie in a second representation, which a relationship ties to the part's own.
    pub linked: bool,
    pub colour: Option<ColourDesign>,
    /// The colour of the slanted face of its first solid.
    pub face_colour: Option<ColourDesign>,
    pub properties: Vec<PropertyDesign>,
    /// The external file that holds it.
    pub file: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SolidDesign {
    pub size: [f64; 3],
    pub at: [f64; 3],
    pub z: Option<[f64; 3]>,
    pub x: Option<[f64; 3]>,
    pub colour: Option<ColourDesign>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct UsageDesign {
    pub name: String,
    /// What higher usages and records call the usage, if not its name.
    pub key: Option<String>,
    pub designator: Option<String>,
    #[serde(rename = "in")]
    pub parent: String,
    #[serde(rename = "of")]
    pub child: String,
    /// For a higher usage, the usages that it passes through, from the top.
    pub path: Vec<String>,
    pub promissory: bool,
    pub quantity: Option<(f64, String)>,
    pub by: PlacementForm,
    /// The second frame, in the assembly.
    pub at: [f64; 3],
    pub z: Option<[f64; 3]>,
    pub x: Option<[f64; 3]>,
    /// Whether an operator reverses its y axis.
    pub mirrored: bool,
    /// Whether an axis that is not given is written as `$`, and not as its default.
    pub default_axes: bool,
    /// The first frame, in the component.
    pub from: Option<FrameDesign>,
    pub colour: Option<ColourDesign>,
    pub properties: Vec<PropertyDesign>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FrameDesign {
    pub at: [f64; 3],
    pub z: Option<[f64; 3]>,
    pub x: Option<[f64; 3]>,
}

/// How a usage's placement is written (ISO/TS 10303-1345, F.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PlacementForm {
    /// An `item_defined_transformation` between two axis placements.
    #[default]
    Transformation,
    /// The same, with an operator as its second item.
    Operator,
    /// An operator that is the whole transformation.
    WholeOperator,
    MappedItem,
    /// A mapped item whose target is an operator.
    MappedOperator,
    /// A transformation from the assembly's representation to the component's, as some exporters write it.
    Swapped,
    /// The usage has no placement.
    Nothing,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum ColourDesign {
    Named(String),
    Rgb([f64; 3]),
}

/// A user-defined attribute. It has a value for each of the optional keys that is given.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PropertyDesign {
    pub name: String,
    pub text: Option<String>,
    pub measure: Option<(f64, String)>,
    pub real: Option<f64>,
    pub count: Option<i64>,
    pub integer: Option<i64>,
    pub boolean: Option<bool>,
    pub point: Option<[f64; 3]>,
    /// The number of a record that is its general property, in place of a plain one.
    pub general: Option<u64>,
}

impl ApplicationProtocol {
    #[doc(hidden)]
    pub const ALL: [Self; 3] = [Self::Ap203, Self::Ap214, Self::Ap242];

    /// 203, 214 or 242.
    pub fn number(self) -> u16 {
        match self {
            Self::Ap203 => 203,
            Self::Ap214 => 214,
            Self::Ap242 => 242,
        }
    }

    #[doc(hidden)]
    pub fn from_number(number: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|protocol| protocol.number() == number)
    }

    /// In lower case.
    #[doc(hidden)]
    pub fn schema_name(self) -> &'static str {
        match self {
            Self::Ap203 => "ap203_configuration_controlled_3d_design_of_mechanical_parts_and_assemblies_mim_lf",
            Self::Ap214 => "automotive_design",
            Self::Ap242 => "ap242_managed_model_based_3d_engineering_mim_lf",
        }
    }
}

impl From<ApplicationProtocol> for u16 {
    fn from(protocol: ApplicationProtocol) -> Self {
        protocol.number()
    }
}

impl TryFrom<u16> for ApplicationProtocol {
    type Error = &'static str;

    fn try_from(number: u16) -> Result<Self, Self::Error> {
        Self::from_number(number).ok_or("the application protocol must be 203, 214 or 242")
    }
}

impl PartDesign {
    pub fn key(&self) -> &str {
        self.key.as_deref().unwrap_or(&self.name)
    }

    pub(crate) fn all_solids(&self) -> impl Iterator<Item = SolidDesign> {
        let only = self.size.map(|size| SolidDesign { size, ..SolidDesign::default() });
        only.into_iter().chain(self.solids.iter().cloned())
    }
}

impl UsageDesign {
    pub fn key(&self) -> &str {
        self.key.as_deref().unwrap_or(&self.name)
    }
}
