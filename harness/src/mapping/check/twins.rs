//! ARM entities that no instance can tell apart, since their paths say the same.

use std::collections::BTreeSet;

use super::Checker;
use crate::express::{AttributeId, EntityId, Schema, Type};
use crate::mapping::model::{EntityMapping, Link, Step};
use crate::mapping::values::member_type;

/// Past this many links, the rest of a path is compared as it is written.
const DEPTH_LIMIT: usize = 32;

/// A path without what differs between two spellings of it: the order of conditions and of branches, braces that
/// change nothing, and entities that are implied.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Form {
    /// The most specific ones that the instance here must be.
    entities: BTreeSet<EntityId>,
    /// All that must hold here besides. The way on counts as one of them, since only its existence matters.
    conditions: BTreeSet<(String, Vec<Form>)>,
}

impl Checker<'_> {
    /// Two entities with one path are read as one object, unless one is declared to win.
    pub(super) fn check_distinct_paths(&mut self) {
        let (arm, mim) = (self.arm, self.mim);
        let form_of = |clause: &EntityMapping| {
            let mut form = Form::of(mim, clause.path.as_ref()?, None, 0);
            clause.read.iter().for_each(|condition| form.add(mim, condition, 0));
            Some(form)
        };
        let forms: Vec<_> = self.mapping.entities.iter().filter_map(|it| Some((it, form_of(it)?))).collect();
        let mut twins = Vec::new();
        for (position, (later, form)) in forms.iter().enumerate() {
            let is_intended = |earlier: &EntityMapping| {
                later.wins.contains(&earlier.entity)
                    || earlier.wins.contains(&later.entity)
                    || (later.is_as_supertype && arm.is_a(later.entity, earlier.entity))
            };
            let twin = forms[..position].iter().find(|(earlier, other)| other == form && !is_intended(earlier));
            if let Some((earlier, _)) = twin.filter(|_| self.mapping.clauses[later.clause].is_own) {
                twins.push((self.places[later.clause], arm[later.entity].name, arm[earlier.entity].name));
            }
        }
        for (place, later, earlier) in twins {
            let message = format!("{later} has the same path as {earlier}; add a condition, or say which `wins:`");
            self.warn("same-path", place, later, message);
        }
    }
}

impl Form {
    /// `known` is an entity that the place where the steps start is known to be.
    fn of(mim: &Schema, steps: &[Step], known: Option<EntityId>, depth: usize) -> Form {
        let mut form = Form { entities: known.into_iter().collect(), ..Form::default() };
        form.add(mim, steps, depth);
        form
    }

    fn add(&mut self, mim: &Schema, steps: &[Step], depth: usize) {
        if depth > DEPTH_LIMIT {
            self.conditions.insert((format!("{steps:?}"), Vec::new()));
            return;
        }
        let form = |steps: &[Step], known| Form::of(mim, steps, known, depth + 1);
        for (position, step) in steps.iter().enumerate() {
            let (label, mut parts, reached) = match step {
                Step::Is(entity) => {
                    self.add_entity(mim, *entity);
                    continue;
                }
                Step::Holds(condition) => {
                    self.add(mim, condition, depth);
                    continue;
                }
                Step::Get(link) => {
                    self.add_entity(mim, link.entity);
                    (name_of("to", link), Vec::new(), target_of(mim, link.attribute))
                }
                Step::Back(link) => (name_of("from", link), Vec::new(), Some(link.entity)),
                Step::Fails(condition) => ("not".to_owned(), vec![form(condition, None)], None),
                Step::Either(branches) => {
                    ("any".to_owned(), branches.iter().map(|it| form(&it.path, None)).collect(), None)
                }
                other => (format!("{other:?}"), Vec::new(), None),
            };
            parts.sort();
            parts.extend((!step.stays()).then(|| form(&steps[position + 1..], reached)));
            self.conditions.insert((label, parts));
            if !step.stays() {
                return;
            }
        }
    }

    fn add_entity(&mut self, mim: &Schema, entity: EntityId) {
        if !self.entities.iter().any(|&known| mim.is_a(known, entity)) {
            self.entities.retain(|&known| !mim.is_a(entity, known));
            self.entities.insert(entity);
        }
    }
}

fn name_of(direction: &str, link: &Link) -> String {
    format!("{direction} {:?}", (link.attribute, link.index, link.aggregate))
}

/// The entity that an attribute, or each member of it, is declared with.
fn target_of(mim: &Schema, attribute: AttributeId) -> Option<EntityId> {
    match member_type(mim, &mim[attribute].value_type) {
        Type::Entity(entity) => Some(*entity),
        _ => None,
    }
}
