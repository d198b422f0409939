//! The product that an exchange file describes: parts, usages, placements, solids and what is said about them.
//!
//! [`read()`] builds a [`ProductModel`] from any AP203, AP214, AP242 or AP210 file, with no schema and whether or not the
//! file conforms. [`write()`] turns the short form of a case into such a file.
//!
//! Its code names entities, but only those of the shared resources.

mod description;
mod design;
mod feature;
mod geometry;
mod model;
mod owners;
mod read;
mod records;
mod solid;
mod survey;
mod tree;
mod vocabulary;
mod write;

pub use description::Subject;
pub(crate) use description::{Description, Measure, ProductStatement};
pub use design::{
    ApplicationProtocol, ColourDesign, FrameDesign, PartDesign, PlacementForm, ProductDesign, PropertyDesign,
    SolidDesign, UsageDesign,
};
pub use feature::{Feature, UnknownFeature};
pub use geometry::{Bounds, Transform, decimal};
pub(crate) use geometry::{angle_between, is_mirrored};
pub use model::ProductModel;
pub(crate) use model::{
    Colour, OccurrenceColour, PartDefinition, PartId, PartLabels, Placement, SolidId, Usage, UsageId, UsageKind,
};
pub(crate) use owners::name_parts;
pub(crate) use read::find_external_file;
pub use read::{ProductSource, read};
pub(crate) use solid::{Face, Solid, SolidForm, Surface, VertexKind};
pub(crate) use survey::{
    DeclaredValue, ExternalFile, MalformedValue, NumberedPart, ProductSurvey, ReversedPlacement, ShapeOutline,
    ValidationProperty,
};
pub use tree::{draw_tree, subject_line, subject_names, tree_rows};
pub use write::write;
