//! The text of the DATA section, and the records that everything else is made of: units, contexts, points and frames.

use std::fmt::{self, Display, Write};

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::part21::draft::{RealText, StringText};
use crate::product::design::{ApplicationProtocol, FrameDesign};

/// Each unit that is not SI: its name, what it measures, its SI unit, and how many of those it is.
const CONVERTED_UNITS: [(&str, &str, &str, f64); 4] = [
    ("inch", "LENGTH", "mm", 25.4),
    ("foot", "LENGTH", "mm", 304.8),
    ("pound", "MASS", "kg", 0.453_592_37),
    ("degree", "PLANE_ANGLE", "rad", std::f64::consts::PI / 180.0),
];
/// Each SI unit: its name, what it measures, its prefix and base, and for a length how many millimetres it is.
const SI_UNITS: [(&str, &str, &str, f64); 9] = [
    ("um", "LENGTH", ".MICRO.,.METRE.", 0.001),
    ("mm", "LENGTH", ".MILLI.,.METRE.", 1.0),
    ("cm", "LENGTH", ".CENTI.,.METRE.", 10.0),
    ("m", "LENGTH", "$,.METRE.", 1000.0),
    ("g", "MASS", "$,.GRAM.", 0.0),
    ("kg", "MASS", ".KILO.,.GRAM.", 0.0),
    ("s", "TIME", "$,.SECOND.", 0.0),
    ("rad", "PLANE_ANGLE", "$,.RADIAN.", 0.0),
    ("sr", "SOLID_ANGLE", "$,.STERADIAN.", 0.0),
];
/// Each power of a length: its name, what it measures, the length and the exponent.
const DERIVED_UNITS: [(&str, &str, &str, f64); 3] =
    [("mm2", "AREA", "mm", 2.0), ("mm3", "VOLUME", "mm", 3.0), ("m3", "VOLUME", "m", 3.0)];

/// The name of a record, which prints as a reference to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct RecordName(pub u64);

impl Display for RecordName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}

/// A record without its name and semicolon, added to a [`DataSection`].
macro_rules! record {
    ($output:expr, $($text:tt)*) => {{
        let name = $output.next_name();
        $output.add_named(name, format_args!($($text)*))
    }};
}
pub(super) use record;

pub(super) struct DataSection {
    pub text: String,
    protocol: ApplicationProtocol,
    next: u64,
    /// By name, the record and the type of its measures.
    units: FxHashMap<String, (RecordName, &'static str)>,
}

impl DataSection {
    pub fn new(protocol: ApplicationProtocol, first_name: u64) -> Self {
        Self { protocol, text: String::new(), next: first_name, units: FxHashMap::default() }
    }

    /// A name for a record that may be added later.
    pub fn next_name(&mut self) -> RecordName {
        self.next += 1;
        RecordName(self.next - 1)
    }

    pub fn add_named(&mut self, name: RecordName, content: fmt::Arguments<'_>) -> RecordName {
        let _ = writeln!(self.text, "{name}={content};");
        name
    }

    /// The unit with this name, and what it measures.
    pub fn unit(&mut self, name: &str) -> Result<(RecordName, &'static str), String> {
        if let Some(known) = self.units.get(name) {
            return Ok(*known);
        }
        let unit = if let Some(&(_, kind, si, _)) = SI_UNITS.iter().find(|unit| unit.0 == name) {
            (self.complex([format!("{kind}_UNIT()"), "NAMED_UNIT(*)".to_owned(), format!("SI_UNIT({si})")]), kind)
        } else if let Some(&(_, kind, base, factor)) = CONVERTED_UNITS.iter().find(|unit| unit.0 == name) {
            let (base, exponent) = (self.unit(base)?.0, |of| if kind == of { "1." } else { "0." });
            let factor = record!(self, "{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({}),{base})", RealText(factor));
            // AP214 derives the dimensions of such a unit, and the other two protocols state them.
            let exponents = match self.protocol {
                ApplicationProtocol::Ap214 => "*".to_owned(),
                _ => record!(self, "DIMENSIONAL_EXPONENTS({},{},0.,0.,0.,0.,0.)", exponent("LENGTH"), exponent("MASS"))
                    .to_string(),
            };
            let conversion = format!("CONVERSION_BASED_UNIT('{}',{factor})", name.to_uppercase());
            (self.complex([conversion, format!("{kind}_UNIT()"), format!("NAMED_UNIT({exponents})")]), kind)
        } else if let Some(&(_, kind, base, exponent)) = DERIVED_UNITS.iter().find(|unit| unit.0 == name) {
            let base = self.unit(base)?.0;
            let element = record!(self, "DERIVED_UNIT_ELEMENT({base},{})", RealText(exponent));
            (record!(self, "DERIVED_UNIT(({element}))"), kind)
        } else if name == "each" {
            let exponents = record!(self, "DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.)");
            (record!(self, "CONTEXT_DEPENDENT_UNIT({exponents},'each')"), "COUNT")
        } else {
            let known = SI_UNITS.iter().chain(&CONVERTED_UNITS).chain(&DERIVED_UNITS).map(|unit| unit.0);
            return Err(format!("`{name}` is none of the units {}, each", Vec::from_iter(known).join(", ")));
        };
        self.units.insert(name.to_owned(), unit);
        Ok(unit)
    }

    /// The two values of a `measure_with_unit`.
    pub fn measure(&mut self, (value, unit): &(f64, String)) -> Result<String, String> {
        let (unit, kind) = self.unit(unit)?;
        Ok(format!("{kind}_MEASURE({}),{unit}", RealText(*value)))
    }

    /// A context of three dimensions, and how many millimetres its length unit is.
    pub fn context(&mut self, id: &str, length_unit: &str) -> Result<(RecordName, f64), String> {
        let mut lengths = SI_UNITS.iter().chain(&CONVERTED_UNITS).filter(|unit| unit.1 == "LENGTH");
        let millimetres =
            lengths.find(|unit| unit.0 == length_unit).ok_or(format!("`{length_unit}` is no unit of length"))?.3;
        let [length, angle, solid_angle] = [self.unit(length_unit)?.0, self.unit("rad")?.0, self.unit("sr")?.0];
        let accuracy = RealText(1e-6 / millimetres);
        let uncertainty = record!(
            self,
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({accuracy}),{length},'distance_accuracy_value','')"
        );
        let context = record!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT({},'3D'))",
            StringText(id)
        );
        Ok((context, millimetres))
    }

    /// A point in millimetres, for a context whose length unit is `unit` millimetres.
    pub fn point(&mut self, point: DVec3, unit: f64) -> RecordName {
        record!(self, "CARTESIAN_POINT('',{})", Triple(point / unit))
    }

    pub fn direction(&mut self, direction: DVec3) -> RecordName {
        record!(self, "DIRECTION('',{})", Triple(direction))
    }

    /// An axis that is `None` is written as `$`.
    pub fn placement(&mut self, frame: &FrameDesign, unit: f64) -> RecordName {
        let origin = self.point(frame.at.into(), unit);
        let [z, x] =
            [frame.z, frame.x].map(|axis| axis.map_or("$".to_owned(), |axis| self.direction(axis.into()).to_string()));
        record!(self, "AXIS2_PLACEMENT_3D('',{origin},{z},{x})")
    }

    /// Part 21 demands the entities of a complex record in alphabetical order.
    fn complex<const N: usize>(&mut self, mut parts: [String; N]) -> RecordName {
        parts.sort();
        record!(self, "({})", parts.concat())
    }
}

pub(super) struct Triple(pub DVec3);

impl Display for Triple {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns a negative zero into a positive one.
        let [x, y, z] = (self.0 + 0.0).to_array().map(RealText);
        write!(formatter, "({x},{y},{z})")
    }
}

/// A list of references.
pub(super) struct NameList<'a>(pub &'a [RecordName]);

impl Display for NameList<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, name) in self.0.iter().enumerate() {
            write!(formatter, "{}{name}", if position == 0 { "(" } else { "," })?;
        }
        formatter.write_str(")")
    }
}
