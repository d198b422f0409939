//! Reads the geometric and assembly validation properties, and says which are malformed.

use glam::DVec3;

use super::frames;
use super::structure::StructureIndex;
use super::units::UnitReader;
use crate::product::records::{EntityName, RecordIndex, RecordView};
use crate::product::{DeclaredValue, MalformedValue, ProductModel, Subject, ValidationProperty, decimal};

const OF_ASSEMBLY: &str = "assembly validation property";
const OF_GEOMETRY: &str = "geometric validation property";
/// How far below zero a kernel's rounding may put a volume or an area, in powers of the millimetre.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum PropertyKind {
    Children,
    NotionalCentroid,
    Volume,
    Area,
    Centroid,
    BoundingBox,
}

/// Each kind with the name of its representation, and the names that its item may have if the practices fix them.
const NAMES: [(PropertyKind, &str, &[&str]); 6] = [
    (PropertyKind::Children, "number of children", &[]),
    (PropertyKind::NotionalCentroid, "notional solids centroid", &["centre point"]),
    (PropertyKind::Volume, "volume", &["volume measure"]),
    (PropertyKind::Area, "surface area", &["surface area measure", "wetted area measure"]),
    (PropertyKind::Centroid, "centroid", &["centre point"]),
    (PropertyKind::BoundingBox, "bounding box", &[]),
];

/// The error is the end of a sentence about the value.
type ValueResult<T> = Result<T, String>;

/// Reads the values of one `property_definition`.
struct PropertyReader<'r> {
    units: &'r UnitReader,
    is_of_assembly: bool,
    subject: Option<Subject>,
    aspect: Option<u64>,
    values: &'r mut Vec<ValidationProperty>,
    malformed: &'r mut Vec<MalformedValue>,
}

/// Adds the values that can be recomputed to the model, and returns those that are malformed.
pub(super) fn read_validation_properties<'a>(
    records: &'a RecordIndex<'a>,
    structure: &StructureIndex<'a>,
    units: &UnitReader,
    model: &mut ProductModel,
) -> Vec<MalformedValue> {
    let links = records.by_target(EntityName::PropertyRepresentation, 0);
    let mut malformed = Vec::new();
    for property in records.all(EntityName::Property).filter(|it| !it.is(EntityName::DefinitionShape)) {
        let name = plain_name(property, EntityName::Property);
        if name != OF_ASSEMBLY && name != OF_GEOMETRY {
            continue;
        }
        let (subject, aspect) = subject_of(property, structure);
        let (is_of_assembly, values) = (name == OF_ASSEMBLY, &mut model.validation_properties);
        let mut reader = PropertyReader { units, is_of_assembly, subject, aspect, values, malformed: &mut malformed };
        if is_of_assembly && !matches!(subject, Some(Subject::Part(_))) {
            reader.refuse(property, &name, "is not attached to a product_definition or to its shape");
        }
        let Some(links) = links.get(&property.index) else {
            reader.refuse(property, &name, "has no representation, and so no value");
            continue;
        };
        let representations = links.iter().filter_map(|link| link.get(EntityName::PropertyRepresentation, 1).record());
        representations.for_each(|representation| reader.read_representation(representation));
    }
    malformed
}

/// The part or usage that a property describes, and the shape aspect if it describes only that.
pub(super) fn subject_of<'a>(
    property: RecordView<'a>,
    structure: &StructureIndex<'a>,
) -> (Option<Subject>, Option<u64>) {
    let described = property.get(EntityName::Property, 2).record();
    let aspect = described.filter(|it| it.is(EntityName::ShapeAspect) && structure.subjects(*it).is_empty());
    let owner = aspect.map_or(described, |aspect| aspect.get(EntityName::ShapeAspect, 2).record());
    let subject = owner.and_then(|owner| structure.subjects(structure.owner_of(owner)).first().copied());
    (subject, aspect.map(RecordView::name))
}

/// Exporters differ in letter case, and some write underscores for spaces.
pub(super) fn plain_name(record: RecordView<'_>, entity: EntityName) -> String {
    record.get(entity, 0).text().trim().to_lowercase().replace('_', " ")
}

impl PropertyReader<'_> {
    fn read_representation(&mut self, representation: RecordView<'_>) {
        let name = plain_name(representation, EntityName::Representation);
        let listed = representation.get(EntityName::Representation, 1);
        let named = NAMES.iter().find(|(_, known, _)| *known == name);
        if listed.members().next().is_none() {
            return self.refuse(representation, named.map_or("validation property", |row| row.1), "has no value");
        }
        let (mut corners, mut has_named_value) = (0, false);
        for item in listed.records() {
            let item_name = plain_name(item, EntityName::Item);
            let by_item = self.kind_of_item(&item_name, name.is_empty());
            let kind = match named {
                Some(&(kind, _, names)) if names.contains(&item_name.as_str()) => Some(kind),
                Some(&(kind, _, [])) => by_item.or(Some(kind)),
                _ => by_item,
            };
            let Some(kind) = kind else { continue };
            has_named_value |= named.is_some_and(|row| row.0 == kind);
            corners += usize::from(kind == PropertyKind::BoundingBox);
            self.read_item(kind, item, representation);
        }
        // A reference to nothing is a finding already.
        if listed.records().count() < listed.members().count() {
            return;
        }
        if corners != 0 && corners != 2 {
            self.refuse(representation, "bounding box", format!("needs two corner points, but has {corners}"));
        } else if let Some((_, title, item_names)) = named
            && !has_named_value
        {
            let wanted = item_names.first().unwrap_or(title);
            self.refuse(representation, title, format!("has no item named '{wanted}', which receivers look for"));
        }
    }

    /// Several values may share a representation with no name. Other representations have centre points of their own.
    fn kind_of_item(&self, name: &str, is_shared: bool) -> Option<PropertyKind> {
        match name {
            "number of children" => Some(PropertyKind::Children),
            "notional solids centroid" => Some(PropertyKind::NotionalCentroid),
            "bounding box corner point" => Some(PropertyKind::BoundingBox),
            "centre point" if !is_shared => None,
            "centre point" if self.is_of_assembly => Some(PropertyKind::NotionalCentroid),
            "centre point" => Some(PropertyKind::Centroid),
            _ => NAMES.iter().find(|(.., names)| names.contains(&name)).map(|row| row.0),
        }
    }

    fn read_item(&mut self, kind: PropertyKind, item: RecordView<'_>, representation: RecordView<'_>) {
        let unit = self.units.of_representation(representation).length;
        let value = match kind {
            PropertyKind::Children => count(item).map(|count| Some(DeclaredValue::Children(count))),
            PropertyKind::NotionalCentroid => {
                point(item, unit).map(|point| Some(DeclaredValue::NotionalCentroid(point, unit.unwrap_or(1.0))))
            }
            PropertyKind::Centroid => point(item, unit).map(|point| Some(DeclaredValue::Centroid(point))),
            PropertyKind::BoundingBox => point(item, unit).map(|_| None),
            PropertyKind::Volume => self.size(item, unit, 3).map(|volume| Some(DeclaredValue::Volume(volume))),
            PropertyKind::Area => self.size(item, unit, 2).map(|_| None),
        };
        match (value, self.subject) {
            (Ok(Some(value)), Some(subject)) => {
                self.values.push(ValidationProperty { instance: item.name(), subject, aspect: self.aspect, value });
            }
            (Ok(_), _) => {}
            (Err(fault), _) => self.refuse(item, NAMES.iter().find(|row| row.0 == kind).map_or("", |row| row.1), fault),
        }
    }

    /// An area or a volume, in that power of the millimetre. `unit` is that of the context.
    fn size(&self, item: RecordView<'_>, unit: Option<f64>, power: i32) -> ValueResult<f64> {
        let (noun, type_name) = if power == 3 { ("a volume", "VOLUME_MEASURE") } else { ("an area", "AREA_MEASURE") };
        let (number, written_type) = number_of(item)?;
        if !written_type.is_empty() && !written_type.ends_with(type_name) {
            return Err(format!("is written as {written_type}, and not as {type_name}"));
        }
        let size = if item.is(EntityName::Measure) {
            let measure = self.units.measure(item).ok_or("has no unit that can be read")?;
            if measure.dimension[0] != f64::from(power) || measure.dimension[1..] != [0.0; 7] {
                return Err(format!("is {}, which is not {noun}", measure.written));
            }
            measure.magnitude * 1000f64.powi(power)
        } else {
            number * unit.ok_or("has no unit")?.powi(power)
        };
        if size < -ROUNDING { Err(format!("is negative ({})", decimal(number))) } else { Ok(size) }
    }

    fn refuse(&mut self, record: RecordView<'_>, title: &str, fault: impl Into<String>) {
        let (instance, subject, title) = (record.name(), self.subject, format!("the {title}"));
        self.malformed.push(MalformedValue { instance, subject, title, fault: fault.into() });
    }
}

fn count(item: RecordView<'_>) -> ValueResult<f64> {
    let (number, written_type) = number_of(item)?;
    if !["", "COUNT_MEASURE", "NUMERIC_MEASURE"].contains(&written_type) {
        Err(format!("is written as {written_type}, and not as COUNT_MEASURE"))
    } else if number < 0.0 || number.fract() != 0.0 {
        Err(format!("is {}, which is not a count", decimal(number)))
    } else {
        Ok(number)
    }
}

/// The number that an item holds, and the name of its type if it is written with one.
fn number_of(item: RecordView<'_>) -> ValueResult<(f64, &str)> {
    let number = item.values().find_map(|value| Some((value.number()?, value.type_name())));
    number.ok_or_else(|| format!("is a {} that holds no number", item.entity_name()))
}

fn point(item: RecordView<'_>, unit: Option<f64>) -> ValueResult<DVec3> {
    if !item.is(EntityName::Point) {
        return Err(format!("is a {}, and not a cartesian_point", item.entity_name()));
    }
    let coordinates = item.get(EntityName::Point, 0);
    if coordinates.members().count() != 3 || frames::coordinates(&coordinates).is_none() {
        return Err("does not have three coordinates".to_owned());
    }
    frames::point(item, unit).map_err(|_| "lies in a representation that has no length unit".to_owned())
}
