//! Parts and their usages. A part that is used many times is held once, so nothing here grows with the unfolded tree.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::{Description, Feature, ProductStatement, Solid, Transform, ValidationProperty};

/// An index into [`ProductModel::parts`].
pub(crate) type PartId = usize;
/// An index into [`ProductModel::usages`].
pub(crate) type UsageId = usize;
/// An index into [`ProductModel::solids`].
pub(crate) type SolidId = usize;

/// What a file, with the files that it refers to, says of a product. Lengths are in millimetres.
#[derive(Debug, Default)]
pub struct ProductModel {
    /// What messages call the file.
    pub(crate) name: String,
    pub parts: Vec<PartDefinition>,
    pub usages: Vec<Usage>,
    pub solids: Vec<Solid>,
    /// A statement that is about another comes after it.
    pub(crate) statements: Vec<ProductStatement>,
    pub(crate) occurrence_colours: Vec<OccurrenceColour>,
    pub(crate) validation_properties: Vec<ValidationProperty>,
    /// The parts that no assembly uses.
    pub roots: Vec<PartId>,
    /// Every part, each after all that it uses.
    pub(crate) bottom_up: Vec<PartId>,
    /// The largest uncertainty of lengths that a shape states.
    pub uncertainty: f64,
    /// What keeps a whole feature from being read, such as a cycle or a cut file.
    pub unreadable: BTreeMap<Feature, String>,
    /// Why a feature may be read only in part.
    pub incomplete: BTreeMap<Feature, String>,
    /// How many instances of each entity belong to no feature.
    pub unread_entities: BTreeMap<String, usize>,
}

/// One view of one version of a part: a `product_definition`.
#[derive(Debug, Default)]
pub struct PartDefinition {
    /// The number of the `product_definition`, or of the `product` if it has none.
    pub instance: u64,
    /// The numbers of the representations that are its shape.
    pub representations: Vec<u64>,
    pub(crate) labels: PartLabels,
    /// What the part is called in the external file that holds it.
    pub(crate) external_labels: Option<PartLabels>,
    /// Its direct components. Higher usages are not among them.
    pub usages: Vec<UsageId>,
    pub solids: Vec<(SolidId, Placement)>,
    /// The colours of a part that has neither solids nor components.
    pub(crate) colours: Vec<Colour>,
    /// The names of the files that are said to hold it.
    pub files: BTreeSet<String>,
    /// Set if its content lies in a file that was not read.
    pub(crate) unread_file: Option<UnreadFile>,
    /// Set if this only stood for a part that another file also has. Nothing else of it then counts.
    pub(crate) same_as: Option<PartId>,
}

/// A text of only blanks is held as the empty text, as `$` is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PartLabels {
    pub number: String,
    pub name: String,
    pub description: String,
    pub version: String,
}

#[derive(Clone, Debug)]
pub(crate) struct UnreadFile {
    pub reason: String,
    /// Whether there is no such exchange file, as opposed to one that could not or may not be read.
    pub is_missing: bool,
}

/// One use of a part in an assembly.
#[derive(Debug)]
pub struct Usage {
    pub instance: u64,
    /// The numbers of the records that place it, and of its own shape.
    pub placed_by: Vec<u64>,
    pub(crate) kind: UsageKind,
    pub parent: PartId,
    pub child: PartId,
    pub(crate) name: String,
    pub(crate) designator: String,
    pub(crate) quantity: Option<Description>,
    pub placement: Placement,
    /// Set if the file does not say which of several placements of the part belongs to this usage.
    pub(crate) is_placement_shared: bool,
    /// For a higher usage, the usages that lead from its parent down to its child.
    pub(crate) chain: Vec<UsageId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UsageKind {
    Next,
    Promissory,
    Higher,
    /// An `assembly_component_usage` of no subtype.
    General,
    /// A quantified usage of no other subtype, which exporters write for a next usage too.
    Quantified,
}

#[derive(Clone, Debug)]
pub enum Placement {
    /// The file gives none.
    Absent,
    Known(Transform),
    /// The file gives one that cannot be read, for this reason.
    Unreadable(String),
}

/// The colours of one occurrence, which may lie several levels below the assembly that colours it.
#[derive(Debug)]
pub(crate) struct OccurrenceColour {
    pub instance: u64,
    pub chain: Vec<UsageId>,
    /// The solid that the style names, if it names one. Some systems colour the whole occurrence even then.
    pub solid: Option<SolidId>,
    pub colours: Vec<Colour>,
}

/// Red, green and blue, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Colour(pub [f64; 3]);

impl ProductModel {
    /// The part that `id` stands for.
    pub(crate) fn canonical(&self, mut id: PartId) -> PartId {
        while let Some(other) = self.parts[id].same_as {
            id = other;
        }
        id
    }

    /// Whether the product has anything of the feature.
    pub fn has(&self, feature: Feature) -> bool {
        let mut parts = self.bottom_up.iter().map(|&id| &self.parts[id]);
        let mut usages = self.usages.iter();
        match feature {
            Feature::Structure => !self.bottom_up.is_empty(),
            Feature::Placement => {
                !self.solids.is_empty() || usages.any(|usage| !matches!(usage.placement, Placement::Absent))
            }
            Feature::Shape => !self.solids.is_empty(),
            Feature::PartNumber => parts.any(|part| !part.labels.number.is_empty()),
            Feature::PartName => parts.any(|part| !part.labels.name.is_empty() || !part.labels.description.is_empty()),
            Feature::PartVersion => parts.any(|part| !part.labels.version.is_empty()),
            Feature::OccurrenceName => usages.any(|usage| !usage.name.is_empty() || !usage.designator.is_empty()),
            Feature::Quantity => usages.any(|usage| usage.quantity.is_some()),
            Feature::Colour => {
                !self.occurrence_colours.is_empty()
                    || parts.any(|part| !part.colours.is_empty())
                    || self.solids.iter().any(Solid::has_colour)
            }
            Feature::ExternalReference => parts.any(|part| !part.files.is_empty()),
            Feature::Relationship | Feature::Property | Feature::Classification | Feature::Management => {
                self.statements.iter().any(|statement| statement.feature == feature && statement.is_required)
            }
        }
    }
}

impl PartDefinition {
    /// The name, or else the number, or else the instance.
    pub(crate) fn title(&self) -> String {
        let texts = [&self.labels.name, &self.labels.number];
        texts.into_iter().find(|text| !text.is_empty()).cloned().unwrap_or_else(|| format!("#{}", self.instance))
    }

    pub fn is_empty(&self) -> bool {
        self.usages.is_empty() && self.solids.is_empty()
    }
}

impl Usage {
    /// How many of the part it stands for, unless its quantity is no count.
    pub(crate) fn count(&self) -> Option<f64> {
        match &self.quantity {
            None => Some(1.0),
            Some(Description::Number(count)) => Some(*count),
            Some(Description::Measure(measure)) if measure.is_count() => Some(measure.magnitude),
            Some(_) => None,
        }
    }
}

impl UsageKind {
    pub fn agrees_with(self, other: Self) -> bool {
        let is_immediate = |kind| matches!(kind, Self::Next | Self::General);
        self == other
            || (self == Self::Quantified && is_immediate(other))
            || (other == Self::Quantified && is_immediate(self))
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Next => "next assembly usage",
            Self::Promissory => "promissory usage",
            Self::Higher => "higher usage",
            Self::General => "usage of no special kind",
            Self::Quantified => "quantified usage",
        }
    }
}

impl Placement {
    /// The transform, or the identity if there is none.
    pub fn or_identity(&self) -> Transform {
        if let Self::Known(transform) = self { *transform } else { Transform::IDENTITY }
    }

    /// The placement of something that `inner` places within what this places.
    pub(crate) fn then(&self, inner: &Placement) -> Placement {
        match (self, inner) {
            (Self::Unreadable(reason), _) | (_, Self::Unreadable(reason)) => Self::Unreadable(reason.clone()),
            (Self::Known(outer), Self::Known(inner)) => Self::Known(*outer * *inner),
            _ => Self::Absent,
        }
    }
}

impl Colour {
    /// Whether they differ by no more than a system that keeps eight bits for each channel can cause.
    pub fn agrees_with(&self, other: &Colour) -> bool {
        self.0.iter().zip(other.0).all(|(own, other)| (own - other).abs() <= 1.0 / 255.0)
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0.map(|channel| (channel * 255.0).round());
        write!(formatter, "RGB({red}, {green}, {blue})")
    }
}
