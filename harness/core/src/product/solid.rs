//! What is kept of a solid: the things that survive when a geometry kernel adds seams, or splits and merges faces.

use glam::DVec3;

use super::{Bounds, Colour};

/// How far a vertex may lie from the surfaces of its own faces, in millimetres, before it counts as stray.
const VERTEX_GAP_LIMIT: f64 = 0.01;
/// The smallest sine of an angle at which two faces count as different surfaces where they meet.
const LEAST_CREASE: f64 = 1e-3;

/// A solid, or one shell of a surface model.
#[derive(Debug)]
pub struct Solid {
    pub instance: u64,
    /// Whether it is a shell of a surface model, and so encloses nothing.
    pub(crate) is_sheet: bool,
    /// Whether some edge has a face on one side only.
    pub(crate) has_border: bool,
    pub(crate) form: SolidForm,
    pub(crate) vertices: Vec<DVec3>,
    /// One for each vertex.
    pub(crate) vertex_kinds: Vec<VertexKind>,
    pub(crate) faces: Vec<Face>,
    /// The circles that edges lie on.
    pub(crate) circles: Vec<Circle>,
    /// The colours of the faces that have none of their own. There are several only if the file is in doubt.
    pub(crate) colours: Vec<Colour>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SolidForm {
    /// A boundary of flat faces and straight edges, which its corners and its area settle.
    Polyhedron { area: f64, edge_length: f64 },
    /// Any other boundary representation.
    Curved,
    /// Triangles that stand for some shape. Only the vertices are known.
    Mesh,
    /// A solid that only a kernel can evaluate, such as a sweep or a Boolean result, as a hash of its records.
    Procedural(u64),
    /// Why it cannot be read.
    Unreadable(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VertexKind {
    /// Three different elementary surfaces meet here, so every kernel keeps the vertex.
    Corner,
    /// It ends a seam or splits an edge, so a kernel may add or remove it.
    Seam,
    /// It lies on a free-form face, so it cannot be told whether it is a corner.
    OnFreeForm,
    /// It does not lie on the surfaces of its faces.
    Stray,
}

#[derive(Debug)]
pub(crate) struct Face {
    pub instance: u64,
    pub surface: Surface,
    /// Indices into the solid's vertices, each once.
    pub vertices: Vec<u32>,
    pub colours: Vec<Colour>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Circle {
    pub centre: DVec3,
    /// Of length 1.
    pub axis: DVec3,
    pub radius: f64,
}

/// Each axis has the length 1.
#[derive(Clone, Debug)]
pub(crate) enum Surface {
    Plane {
        origin: DVec3,
        axis: DVec3,
    },
    Cylinder {
        origin: DVec3,
        axis: DVec3,
        radius: f64,
    },
    Cone {
        origin: DVec3,
        axis: DVec3,
        radius: f64,
        half_angle: f64,
    },
    Sphere {
        origin: DVec3,
        radius: f64,
    },
    Torus {
        origin: DVec3,
        axis: DVec3,
        major_radius: f64,
        radius: f64,
    },
    /// Any other surface, as the points that define it.
    FreeForm(Vec<DVec3>),
}

impl Solid {
    /// A solid of which no boundary is known yet.
    pub(super) fn new(instance: u64, form: SolidForm) -> Self {
        let (vertices, vertex_kinds, faces, circles, colours) = Default::default();
        Self { instance, is_sheet: false, has_border: false, form, vertices, vertex_kinds, faces, circles, colours }
    }

    pub(crate) fn has_colour(&self) -> bool {
        !self.colours.is_empty() || self.faces.iter().any(|face| !face.colours.is_empty())
    }

    pub(crate) fn corners(&self) -> impl Iterator<Item = DVec3> + '_ {
        let vertices = self.vertices.iter().zip(&self.vertex_kinds);
        vertices.filter(|(_, kind)| **kind == VertexKind::Corner).map(|(vertex, _)| *vertex)
    }

    /// A box around the vertices. Those of a turned solid lie on its seam, so for one with no corners the box holds its
    /// circles too. A curved face may still reach beyond it.
    pub fn bounds(&self) -> Bounds {
        let circles = if self.corners().nth(2).is_none() { &self.circles[..] } else { &[] };
        let extremes = circles.iter().flat_map(|circle| {
            let reach = (DVec3::ONE - circle.axis * circle.axis).max(DVec3::ZERO).powf(0.5) * circle.radius;
            [circle.centre - reach, circle.centre + reach]
        });
        Bounds::around(self.vertices.iter().copied().chain(extremes))
    }

    /// Sets `vertex_kinds` from the faces.
    pub(super) fn classify_vertices(&mut self) {
        // Three surfaces make a corner, so no more are kept for a vertex.
        let mut meeting: Vec<Vec<&Surface>> = vec![Vec::new(); self.vertices.len()];
        self.vertex_kinds = vec![VertexKind::Seam; self.vertices.len()];
        for face in &self.faces {
            for index in face.vertices.iter().map(|&index| index as usize) {
                let (vertex, surfaces) = (self.vertices[index], &mut meeting[index]);
                let Some(gap) = face.surface.distance(vertex) else {
                    if self.vertex_kinds[index] == VertexKind::Seam {
                        self.vertex_kinds[index] = VertexKind::OnFreeForm;
                    }
                    continue;
                };
                if gap > VERTEX_GAP_LIMIT {
                    self.vertex_kinds[index] = VertexKind::Stray;
                }
                if surfaces.len() < 3 && surfaces.iter().all(|other| other.differs_near(&face.surface, vertex)) {
                    surfaces.push(&face.surface);
                }
            }
        }
        for (kind, surfaces) in self.vertex_kinds.iter_mut().zip(meeting) {
            if surfaces.len() == 3 {
                *kind = VertexKind::Corner;
            }
        }
    }
}

impl Surface {
    /// Directions with no symmetry among them. Two surfaces of a kind that are equally far from points in all these
    /// directions are the same, however each is parameterised.
    pub const PROBES: [DVec3; 9] = [
        DVec3::ZERO,
        DVec3::new(0.93, 0.21, -0.31),
        DVec3::new(-0.17, 0.89, 0.41),
        DVec3::new(0.29, -0.37, 0.87),
        DVec3::new(-0.83, -0.43, 0.19),
        DVec3::new(0.11, -0.79, -0.59),
        DVec3::new(-0.47, 0.23, -0.73),
        DVec3::new(0.53, 0.61, 0.49),
        DVec3::new(-0.13, -0.07, 0.33),
    ];

    /// How far the point is from the whole, untrimmed surface. A free-form surface cannot tell.
    pub fn distance(&self, point: DVec3) -> Option<f64> {
        let along_and_across = |origin: DVec3, axis: DVec3| {
            let offset = point - origin;
            (offset.dot(axis), offset.reject_from_normalized(axis).length())
        };
        let signed = match *self {
            Self::Plane { origin, axis } => (point - origin).dot(axis),
            Self::Cylinder { origin, axis, radius } => along_and_across(origin, axis).1 - radius,
            Self::Cone { origin, axis, radius, half_angle } => {
                let (along, across) = along_and_across(origin, axis);
                (across - (radius + along * half_angle.tan()).abs()) * half_angle.cos()
            }
            Self::Sphere { origin, radius } => point.distance(origin) - radius,
            Self::Torus { origin, axis, major_radius, radius } => {
                let (along, across) = along_and_across(origin, axis);
                (across - major_radius).hypot(along) - radius
            }
            Self::FreeForm(_) => return None,
        };
        Some(signed.abs())
    }

    /// The radius of a surface that has the same one everywhere.
    pub fn radius(&self) -> Option<f64> {
        match *self {
            Self::Cylinder { radius, .. } | Self::Sphere { radius, .. } | Self::Torus { radius, .. } => Some(radius),
            Self::Plane { .. } | Self::Cone { .. } | Self::FreeForm(_) => None,
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Plane { .. } => "flat",
            Self::Cylinder { .. } => "cylindrical",
            Self::Cone { .. } => "conical",
            Self::Sphere { .. } => "spherical",
            Self::Torus { .. } => "toroidal",
            Self::FreeForm(_) => "free-form",
        }
    }

    /// Whether two surfaces through the point part from each other within a millimetre of it.
    fn differs_near(&self, other: &Surface, point: DVec3) -> bool {
        Self::PROBES.iter().any(|&probe| match (self.distance(point + probe), other.distance(point + probe)) {
            (Some(own), Some(other)) => (own - other).abs() > LEAST_CREASE,
            _ => false,
        })
    }
}
