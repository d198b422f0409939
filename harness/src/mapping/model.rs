//! A mapping once checked: clauses whose paths are steps over the ids of the two schemas.

use std::sync::Arc;

use super::language::Index;
use crate::express::{AttributeId, DefinedTypeId, EntityId, NamedType};
use crate::population::Value;

pub(super) type Path = Arc<[Step]>;

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// The instance here is of this entity.
    Is(EntityId),
    /// The value here is of this defined type, or a member of this SELECT.
    Typed(DefinedTypeId),
    Equals(Value),
    /// From an instance to the value of its attribute.
    Get(Link),
    /// From an instance to those whose attribute refers to it.
    Back(Link),
    /// To a constant.
    Yield(Value),
    /// To the items of these enumerations, joined into one string.
    Spell(Arc<[AttributeId]>),
    Holds(Path),
    Fails(Path),
    /// Once or more.
    Repeat(Path),
    /// To where every branch leads.
    Meet(Arc<[Path]>),
    /// To where any branch leads. The branch that is written comes first.
    Either(Arc<[Branch]>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub entity: EntityId,
    /// The original declaration.
    pub attribute: AttributeId,
    pub index: Option<Index>,
    /// The aggregate type that a SELECT attribute is held to.
    pub aggregate: Option<DefinedTypeId>,
}

#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub path: Path,
    /// Where it is one of the numbered alternatives of a clause.
    pub mark: Option<Mark>,
}

/// A clause or one of its alternatives, numbered through the whole mapping.
pub(super) type Mark = u32;

/// One subclause of clause 5.1: the mapping of an ARM entity, or of an attribute to one kind of target.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// Stable: `1345/5.1.2.1`, or without a number `1026/Assembly_component_relationship.quantity:Value_with_unit`.
    pub id: String,
    /// `5.1.2.1`.
    pub number: Option<String>,
    /// `Assembled_part_association.relating_view to Assembly_definition`.
    pub subject: String,
    /// Whether it stands in the module's own file, not in that of a module which it imports.
    pub is_own: bool,
    /// How many outermost `( )` branches it has, which count from 1 in the order of the text. 0 if it has none.
    pub alternatives: usize,
    /// The marks of its alternatives follow.
    pub(super) mark: Mark,
}

#[derive(Debug)]
pub(super) struct EntityMapping {
    /// Its position among the mapping's clauses.
    pub clause: usize,
    pub entity: EntityId,
    /// The MIM element and then the reference path. `None` if only its subtypes are mapped.
    pub path: Option<Path>,
    /// An instance of none of these MIM entities cannot fit the path.
    pub roots: Vec<EntityId>,
    /// The MIM entities that every instance which fits has.
    pub element: Vec<EntityId>,
    pub read: Option<Path>,
    pub write: Option<Path>,
    /// Written for an object of none of the entity's subtypes.
    pub plain: Option<Path>,
    /// `/SUPERTYPE(x)/`
    pub is_as_supertype: bool,
    /// `prefer: none`
    pub is_never_written: bool,
    pub wins: Vec<EntityId>,
    pub copies: Option<Copies>,
}

/// One object is several MIM instances where paths need different values in this attribute.
#[derive(Debug)]
pub(super) struct Copies {
    pub attribute: AttributeId,
    /// What an instance must meet to be read as such a copy.
    pub condition: Path,
}

#[derive(Debug)]
pub(super) struct AttributeMapping {
    pub clause: usize,
    pub entity: EntityId,
    /// The original declaration.
    pub attribute: AttributeId,
    /// Which member of an ARM aggregate it maps, counted from 1.
    pub position: Option<usize>,
    pub target: Option<NamedType>,
    pub route: Route,
    pub read: Option<Path>,
    pub write: Option<Path>,
    /// Each value of a single-valued attribute gives an object of its own.
    pub splits: bool,
    /// An instance that is no ARM object at all is left out without a finding.
    pub skips_unread: bool,
    /// The MIM value that stands for no value.
    pub absent: Option<Value>,
    /// The ARM value where the path leads to none.
    pub default: Option<Value>,
}

#[derive(Debug)]
pub(super) enum Route {
    Path(Path),
    /// Both ends are one MIM instance.
    Identical,
    /// The attribute has no place in the MIM.
    Nowhere,
}

/// An instance that fits `path` is an object of `entity` only if another object refers to it.
#[derive(Debug)]
pub(super) struct Carrier {
    pub entity: EntityId,
    pub path: Path,
}

/// What is written in a MIM attribute that no path has set.
#[derive(Debug)]
pub(super) struct Filler {
    pub entity: EntityId,
    pub attribute: AttributeId,
    pub source: FillerSource,
    /// A string that it has given before gets a number.
    pub is_distinct: bool,
    /// The position of its file. Those of a later file are tried first.
    pub file: usize,
}

#[derive(Debug)]
pub(super) enum FillerSource {
    Path(Path),
    New(EntityId),
    Existing(EntityId),
}

/// Equal instances of `entity` that stand for no ARM object are written once.
#[derive(Debug)]
pub(super) struct Shared {
    pub entity: EntityId,
    /// An aggregate in which they may differ, and whose members are gathered.
    pub gathered: Option<AttributeId>,
}

/// The name of a subtype that an application protocol has, for files whose schema is not at hand.
#[derive(Debug)]
pub(super) struct KnownSubtype {
    /// In lower case. A leading `*` stands for any start.
    pub pattern: String,
    pub supertype: EntityId,
}

/// A practice of a usage guide: each instance that fits `subject` should fit `expected`.
#[derive(Debug)]
pub(super) struct Practice {
    pub id: String,
    pub subject: Path,
    pub expected: Path,
    pub message: String,
}

/// How the ARM objects form a tree. Its paths run over the ARM.
#[derive(Debug)]
pub(super) struct TreeView {
    pub links: Path,
    pub parent: Path,
    pub child: Path,
    pub node_label: Option<Path>,
    pub link_label: Option<Path>,
}

impl Step {
    /// The entity in `!{entity}`.
    pub fn excluded_entity(&self) -> Option<EntityId> {
        let Step::Fails(path) = self else { return None };
        if let [Step::Is(entity)] = path[..] { Some(entity) } else { None }
    }

    /// Whether it only tests the place where it starts.
    pub fn stays(&self) -> bool {
        match self {
            Step::Is(_) | Step::Typed(_) | Step::Equals(_) | Step::Holds(_) | Step::Fails(_) => true,
            Step::Get(_) | Step::Back(_) | Step::Yield(_) | Step::Spell(_) | Step::Repeat(_) => false,
            Step::Meet(branches) => branches.iter().all(|branch| stays(branch)),
            Step::Either(branches) => branches.iter().all(|branch| stays(&branch.path)),
        }
    }
}

pub(super) fn stays(steps: &[Step]) -> bool {
    steps.iter().all(Step::stays)
}

/// The entities of which an instance must be one for the path to start at it. Empty if the path does not say.
pub(super) fn roots(steps: &[Step]) -> Vec<EntityId> {
    match steps.first() {
        Some(Step::Is(entity) | Step::Get(Link { entity, .. })) => vec![*entity],
        Some(Step::Holds(path)) => roots(path),
        Some(Step::Either(branches)) => {
            let each: Vec<_> = branches.iter().map(|branch| roots(&branch.path)).collect();
            if each.iter().any(Vec::is_empty) { Vec::new() } else { each.concat() }
        }
        _ => Vec::new(),
    }
}

pub(super) fn mentions(steps: &[Step], wanted: EntityId) -> bool {
    steps.iter().any(|step| match step {
        Step::Is(entity) | Step::Get(Link { entity, .. }) | Step::Back(Link { entity, .. }) => *entity == wanted,
        Step::Holds(path) | Step::Fails(path) | Step::Repeat(path) => mentions(path, wanted),
        Step::Meet(branches) => branches.iter().any(|branch| mentions(branch, wanted)),
        Step::Either(branches) => branches.iter().any(|branch| mentions(&branch.path, wanted)),
        Step::Typed(_) | Step::Equals(_) | Step::Yield(_) | Step::Spell(_) => false,
    })
}

pub(super) fn has_meeting(steps: &[Step]) -> bool {
    steps.iter().any(|step| match step {
        Step::Either(branches) => branches.iter().any(|branch| has_meeting(&branch.path)),
        other => matches!(other, Step::Meet(_)),
    })
}

/// Adds each value that the steps compare an attribute with.
pub(super) fn add_constants(steps: &[Step], constants: &mut Vec<(AttributeId, Value)>) {
    let mut attribute = None;
    for step in steps {
        match step {
            Step::Get(link) => attribute = Some(link.attribute),
            Step::Equals(value) => constants.extend(attribute.map(|attribute| (attribute, value.clone()))),
            Step::Holds(path) | Step::Repeat(path) => add_constants(path, constants),
            Step::Meet(branches) => branches.iter().for_each(|branch| add_constants(branch, constants)),
            Step::Either(branches) => branches.iter().for_each(|branch| add_constants(&branch.path, constants)),
            _ => {}
        }
    }
}
