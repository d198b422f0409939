//! The result of mapping a file, in either direction.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::read::Gap;
use super::{Advice, Clause, Coverage};
use crate::population::{InstanceId, Population};
use crate::validate::{Conformance, Finding, FindingKind, Unevaluated};

/// What a file is at the other level of its module. It serializes to the JSON of `stepconform map --format json`.
///
/// ```
/// use stepconform::{Conformance, FindingKind, Mapping, Schemas};
///
/// // The class has no id_attribute, and the ARM has nothing for a plain group.
/// let mim = "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
///     FILE_SCHEMA(('EXTERNAL_CLASS_MIM')); ENDSEC; DATA;
///     #1=CLASS('pump',$); #2=GROUP('spares',$); ENDSEC; END-ISO-10303-21;";
/// let arm = Mapping::bundled("1275")?.to_arm(mim, &Schemas::bundled())?;
/// assert_eq!(arm.verdict(), Conformance::Nonconforming);
/// assert_eq!((arm.findings[0].kind, arm.findings[0].instance), (FindingKind::Mapping, Some(1)));
/// assert!(arm.to_part21().contains("#1=CLASS($,'pump',$);"));
/// assert_eq!(arm.uncovered["group"], 1);
/// # Ok::<(), stepconform::MappingError>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Mapped {
    /// What could not be mapped, and what the result breaks of its own schema.
    ///
    /// An ARM result is there all the same, with its half-matched objects. A MIM result is then empty.
    pub findings: Vec<Finding>,
    /// What changes no verdict, such as an object that reads back from the MIM as a more specific one.
    pub warnings: Vec<Finding>,
    /// What could not be checked.
    pub unevaluated: Vec<Unevaluated>,
    /// Where a MIM file departs from the module's usage guide.
    pub advice: Vec<Advice>,
    /// How many instances of each entity of the file no mapping covers.
    pub uncovered: BTreeMap<String, usize>,
    pub(crate) population: Population,
    /// For each instance of the result, those of the input that it came from, the main one first.
    pub(crate) sources: Vec<Vec<InstanceId>>,
    /// The name of each instance of the input.
    pub(super) input_names: Vec<u64>,
    /// What the ARM objects account for, of the MIM that was read or written.
    pub(crate) coverage: Coverage,
    /// By mark, the clauses and alternatives that gave an object or a value.
    pub(super) used: FixedBitSet,
}

impl Mapped {
    /// Whether everything was mapped, and the result conforms.
    pub fn verdict(&self) -> Conformance {
        match (self.findings.is_empty(), self.unevaluated.is_empty()) {
            (false, _) => Conformance::Nonconforming,
            (true, false) => Conformance::Inconclusive,
            (true, true) => Conformance::Conforming,
        }
    }

    /// The result as an exchange file.
    pub fn to_part21(&self) -> String {
        self.population.to_draft().write()
    }

    /// Whether the clause, or with a number from 1 that alternative of it, gave an object or a value.
    pub(crate) fn used(&self, clause: &Clause, alternative: Option<usize>) -> bool {
        self.used[clause.mark as usize + alternative.unwrap_or(0)]
    }

    /// A result for `input` of which nothing else is known yet.
    pub(super) fn new(population: Population, input: &Population) -> Mapped {
        Mapped {
            findings: Vec::new(),
            warnings: Vec::new(),
            unevaluated: Vec::new(),
            advice: Vec::new(),
            uncovered: BTreeMap::new(),
            population,
            sources: Vec::new(),
            input_names: input.instances().iter().map(|instance| instance.name).collect(),
            coverage: Coverage::default(),
            used: FixedBitSet::new(),
        }
    }
}

/// The `mapping` finding for a gap in one of the ARM objects.
pub(super) fn finding(objects: &Population, object: InstanceId, gap: &Gap) -> Finding {
    let kind = objects.schema.layout_name(objects[object].layout);
    Finding {
        instance: Some(objects[object].name),
        rule: Some(gap.attribute.map_or_else(|| kind.clone(), |attribute| objects.schema.attribute_path(attribute))),
        ..Finding::new(FindingKind::Mapping, format!("{kind}: {}", gap.message))
    }
}
