//! The entities of the shared resources that the reader needs, and what it must know of them without a schema.

/// Declares [`EntityName`]. The number says how many inherited attributes come before the entity's own in a simple record.
macro_rules! entities {
    ($($variant:ident $name:literal $inherited:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(in crate::product) enum EntityName { $($variant,)* }

        impl EntityName {
            pub(super) const ALL: &[EntityName] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub(super) fn inherited_attributes(self) -> usize {
                match self { $(Self::$variant => $inherited,)* }
            }
        }
    };
}

entities! {
    Product "product" 0,
    IfcProduct "ifcproduct" 5,
    Version "product_definition_formation" 0,
    Definition "product_definition" 0,
    DefinitionWithDocuments "product_definition_with_associated_documents" 4,
    ContextElement "application_context_element" 0,
    Category "product_related_product_category" 2,
    CategoryName "product_category" 0,
    Relationship "product_definition_relationship" 0,
    Usage "assembly_component_usage" 5,
    NextUsage "next_assembly_usage_occurrence" 6,
    PromissoryUsage "promissory_usage_occurrence" 6,
    QuantifiedUsage "quantified_assembly_component_usage" 6,
    HigherUsage "specified_higher_usage_occurrence" 6,
    MultiLevelDesignator "multi_level_reference_designator" 6,
    Occurrence "product_definition_occurrence" 0,
    OccurrenceRelationship "product_definition_occurrence_relationship" 0,
    Document "document" 0,
    DocumentFile "document_file" 6,
    DocumentReference "document_reference" 0,
    DocumentEquivalence "document_product_association" 0,
    ExternalIdentification "external_identification_assignment" 2,
    Identification "identification_assignment" 0,
    ExternalSource "external_source" 0,
    Property "property_definition" 0,
    DefinitionShape "product_definition_shape" 3,
    ShapeAspect "shape_aspect" 0,
    PropertyRepresentation "property_definition_representation" 0,
    ShapeDefinition "shape_definition_representation" 2,
    GeneralPropertyAssociation "general_property_association" 0,
    ContextDependentShape "context_dependent_shape_representation" 0,
    Representation "representation" 0,
    ShapeRepresentation "shape_representation" 3,
    RepresentationRelationship "representation_relationship" 0,
    ShapeRelationship "shape_representation_relationship" 4,
    WithTransformation "representation_relationship_with_transformation" 4,
    ItemTransformation "item_defined_transformation" 0,
    Item "representation_item" 0,
    MappedItem "mapped_item" 1,
    RepresentationMap "representation_map" 0,
    Placement "placement" 1,
    Placement3d "axis2_placement_3d" 2,
    Placement2d "axis2_placement_2d" 2,
    Operator "cartesian_transformation_operator" 3,
    Operator3d "cartesian_transformation_operator_3d" 7,
    Point "cartesian_point" 1,
    Direction "direction" 1,
    UnitContext "global_unit_assigned_context" 2,
    UncertaintyContext "global_uncertainty_assigned_context" 2,
    NamedUnit "named_unit" 0,
    SiUnit "si_unit" 1,
    ConvertedUnit "conversion_based_unit" 1,
    ContextUnit "context_dependent_unit" 1,
    LengthUnit "length_unit" 1,
    AngleUnit "plane_angle_unit" 1,
    DerivedUnit "derived_unit" 0,
    DerivedUnitElement "derived_unit_element" 0,
    Exponents "dimensional_exponents" 0,
    Measure "measure_with_unit" 0,
    MeasureItem "measure_representation_item" 3,
    SolidModel "solid_model" 1,
    Brep "manifold_solid_brep" 1,
    BrepWithVoids "brep_with_voids" 2,
    SurfaceModel "shell_based_surface_model" 1,
    FaceSet "connected_face_set" 1,
    OrientedShell "oriented_closed_shell" 2,
    OrientedOpenShell "oriented_open_shell" 2,
    Face "face" 1,
    OrientedFace "oriented_face" 2,
    FaceSurface "face_surface" 2,
    FaceBound "face_bound" 1,
    Path "path" 1,
    PolyLoop "poly_loop" 1,
    VertexLoop "vertex_loop" 1,
    OrientedEdge "oriented_edge" 3,
    Edge "edge" 1,
    EdgeCurve "edge_curve" 3,
    Vertex "vertex_point" 1,
    SurfaceCurve "surface_curve" 1,
    TrimmedCurve "trimmed_curve" 1,
    Line "line" 1,
    Conic "conic" 1,
    Circle "circle" 2,
    ElementarySurface "elementary_surface" 1,
    Plane "plane" 2,
    Cylinder "cylindrical_surface" 2,
    Cone "conical_surface" 2,
    Sphere "spherical_surface" 2,
    Torus "toroidal_surface" 2,
    TrimmedSurface "rectangular_trimmed_surface" 1,
    MeshSolid "tessellated_solid" 1,
    MeshShell "tessellated_shell" 1,
    MeshSurface "tessellated_surface_set" 1,
    Coordinates "coordinates_list" 1,
    StyledItem "styled_item" 1,
    OverridingStyle "over_riding_styled_item" 3,
    ContextOverridingStyle "context_dependent_over_riding_styled_item" 4,
    StyleAssignment "presentation_style_assignment" 0,
    StyleByContext "presentation_style_by_context" 1,
    SurfaceStyle "surface_style_usage" 0,
    SideStyle "surface_side_style" 0,
    SurfaceFill "surface_style_fill_area" 0,
    SurfaceRendering "surface_style_rendering" 0,
    FillStyle "fill_area_style" 0,
    FillColour "fill_area_style_colour" 0,
    CurveStyle "curve_style" 0,
    Rgb "colour_rgb" 1,
    PredefinedItem "pre_defined_item" 0,
}

const _: () = assert!(EntityName::ALL.len() <= u128::BITS as usize);

/// Entities with their direct supertypes. A name that starts with `*` is the end of a name.
///
/// Only what is found by its entity needs a row: an attribute of anything else is read by its position alone.
pub(super) const SUPERTYPES: &[(&str, &[EntityName])] = {
    use EntityName::*;
    &[
        ("product_definition_formation_with_specified_source", &[Version]),
        ("product_definition_with_associated_documents", &[Definition]),
        ("product_type", &[Category]),
        ("assembly_component_usage", &[Relationship]),
        ("next_assembly_usage_occurrence", &[Usage]),
        ("next_assembly_usage_occurrence_relationship", &[NextUsage, OccurrenceRelationship]),
        ("promissory_usage_occurrence", &[Usage]),
        ("quantified_assembly_component_usage", &[Usage]),
        ("specified_higher_usage_occurrence", &[Usage]),
        ("multi_level_reference_designator", &[Usage]),
        ("*template_location", &[Usage]),
        ("product_definition_usage", &[Relationship]),
        ("make_from_usage_option", &[Relationship]),
        ("product_definition_specified_occurrence", &[Occurrence]),
        ("*document_reference", &[DocumentReference]),
        ("document_product_equivalence", &[DocumentEquivalence]),
        ("*external_identification_assignment", &[ExternalIdentification]),
        ("product_definition_shape", &[Property]),
        ("material_property", &[Property]),
        ("shape_definition_representation", &[PropertyRepresentation]),
        ("material_property_representation", &[PropertyRepresentation]),
        ("component_2d_location", &[ContextDependentShape, ShapeRelationship, WithTransformation]),
        ("component_3d_location", &[ContextDependentShape, ShapeRelationship, WithTransformation]),
        ("*_shape_representation", &[ShapeRepresentation]),
        ("shape_representation_relationship", &[RepresentationRelationship]),
        ("representation_relationship_with_transformation", &[RepresentationRelationship]),
        ("cartesian_transformation_operator_2d", &[Operator]),
        ("cartesian_transformation_operator_3d", &[Operator]),
        ("*_measure_with_unit", &[Measure]),
        ("measure_representation_item", &[Measure]),
        ("manifold_solid_brep", &[SolidModel]),
        ("brep_with_voids", &[Brep]),
        ("faceted_brep", &[Brep]),
        ("*_solid", &[SolidModel]),
        ("solid_replica", &[SolidModel]),
        ("advanced_face", &[FaceSurface]),
        ("face_surface", &[Face]),
        ("seam_curve", &[SurfaceCurve]),
        ("intersection_curve", &[SurfaceCurve]),
        ("bounded_surface_curve", &[SurfaceCurve]),
        ("degenerate_toroidal_surface", &[Torus]),
        ("*triangulated_surface_set", &[MeshSurface]),
        ("over_riding_styled_item", &[StyledItem]),
        ("context_dependent_over_riding_styled_item", &[OverridingStyle]),
        ("surface_style_rendering_with_properties", &[SurfaceRendering]),
    ]
};

/// Where an entity's attributes start in a simple record of a subtype that inherits others before them.
pub(super) const OFFSETS: &[(&str, EntityName, usize)] = &[
    ("measure_representation_item", EntityName::Measure, 1),
    ("next_assembly_usage_occurrence_relationship", EntityName::OccurrenceRelationship, 6),
    ("component_2d_location", EntityName::RepresentationRelationship, 2),
    ("component_2d_location", EntityName::WithTransformation, 6),
    ("component_3d_location", EntityName::RepresentationRelationship, 2),
    ("component_3d_location", EntityName::WithTransformation, 6),
];

/// The ends of the names of entities that only give a file its form, and so are never counted as not compared.
pub(super) const FORM_ONLY: &[&str] = &[
    "_context",
    "context_association",
    "context_role",
    "_unit",
    "unit_element",
    "dimensional_exponents",
    "application_protocol_definition",
    "cartesian_point",
    "direction",
    "vector",
    "axis2_placement_2d",
    "axis2_placement_3d",
    "product_definition_shape",
    "presentation_style_assignment",
    "geometric_presentation_representation",
];
