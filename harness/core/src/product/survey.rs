//! What the checks of the recommended practices need to know of one file, beyond its [`ProductModel`].

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{PartId, ProductModel, Subject, UsageId};

/// One file's product, with the form in which the file gives it. Lengths are in millimetres.
pub(crate) struct ProductSurvey {
    pub model: ProductModel,
    /// By part, what its shape representations hold. A part that has none is not here.
    pub shapes: FxHashMap<PartId, ShapeOutline>,
    pub reversed_placements: Vec<ReversedPlacement>,
    /// The usages in one occurrence of an assembly. Those in the assembly's definition place their components.
    pub usages_in_occurrences: FxHashSet<UsageId>,
    /// The usages for which there is a transformation, though nothing ties it to them.
    pub untied_usages: FxHashSet<UsageId>,
    /// By part, the density of its material. Only their ratios mean anything.
    pub densities: FxHashMap<PartId, f64>,
    /// The products that are parts, in the order of the file.
    pub numbered_parts: Vec<NumberedPart>,
    pub malformed_properties: Vec<MalformedValue>,
    pub malformed_attributes: Vec<MalformedValue>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct ShapeOutline {
    /// Whether it holds anything but axis placements.
    pub has_geometry: bool,
    pub length_unit: Option<f64>,
}

/// A placement that is written from the assembly to the component.
pub(crate) struct ReversedPlacement {
    pub usage: UsageId,
    /// The relationship or the mapped item.
    pub instance: u64,
    /// What is the wrong way round, as the end of a sentence.
    pub fault: &'static str,
}

pub(crate) struct NumberedPart {
    /// The `product`.
    pub instance: u64,
    pub number: String,
    pub name: String,
    /// The organization that gave the number, if the file names one.
    pub owner: String,
}

pub(crate) struct MalformedValue {
    pub instance: u64,
    /// The part or usage that it describes, if it describes one.
    pub subject: Option<Subject>,
    /// What it is called, such as `the volume`.
    pub title: String,
    /// What is wrong, as the end of a sentence.
    pub fault: String,
}

/// A value that the sender computed from its own model, for the receiver to check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ValidationProperty {
    /// The item that holds the value.
    pub instance: u64,
    pub subject: Subject,
    /// The `shape_aspect`, if the value is of one solid and not of the whole part.
    pub aspect: Option<u64>,
    pub value: DeclaredValue,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum DeclaredValue {
    Children(f64),
    /// With the length unit that it was written in.
    NotionalCentroid(DVec3, f64),
    Volume(f64),
    Centroid(DVec3),
}

/// Whether the file that a reference names is there.
#[derive(Clone)]
pub(crate) enum ExternalFile {
    Present,
    Missing,
    /// It was not looked for, since it lies outside the folder.
    Elsewhere,
}
