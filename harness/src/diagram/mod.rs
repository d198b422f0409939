//! Draws schemas in EXPRESS-G, the notation of ISO 10303-11 annex D.
//!
//! A [`Diagram`] says what to draw, and has no coordinates. `paging` divides it into pages, `layout` places the boxes
//! of a page, `routing` leads the lines between them, and `svg` writes the result.

mod around_entity;
mod layout;
mod model;
mod module_views;
mod notation;
mod page_graph;
mod paging;
mod purposes;
mod routing;
mod svg;
mod wording;

pub(crate) use around_entity::{Neighbours, around_entity};
pub(crate) use model::Diagram;
pub(crate) use module_views::{entity_level, schema_level};
pub(crate) use purposes::diagrams_with_purposes;
pub(crate) use svg::{to_svg, verdict_colour};
pub(crate) use wording::{HOW_TO_READ, verdict_sign};
