//! What a module's own ARM declares and its mapping leaves out or cannot tell apart.

use super::Checker;
use crate::express::{AttributeId, Domain, EntityId, Name, NamedType, Severity, Underlying, UnitId};
use crate::mapping::language::Place;
use crate::mapping::values::member_type;

impl Checker<'_> {
    pub(super) fn check_completeness(&mut self) {
        let arm = self.arm;
        for entity in arm.entity_ids().filter(|&entity| arm[entity].location.unit == UnitId::GOVERNING) {
            self.check_entity(entity);
        }
        for defined in arm.defined_types.iter().filter(|defined| defined.location.unit == UnitId::GOVERNING) {
            if let Underlying::Select(select) = &defined.underlying
                && let Some(base) = select.choices.based_on
            {
                let takes_base = |attribute: &AttributeId| {
                    let declared = member_type(arm, &arm[*attribute].value_type);
                    arm[*attribute].is_explicit()
                        && arm[*attribute].location.unit != UnitId::GOVERNING
                        && arm[arm[*attribute].owner].interface.is_visible()
                        && matches!(arm.domain(declared), Domain::Select(id, _) if id == base)
                };
                for attribute in (0..arm.attributes.len()).map(AttributeId::new).filter(takes_base) {
                    select.choices.listed.iter().for_each(|&member| self.check_member(defined.name, attribute, member));
                }
            }
        }
        self.check_distinct_paths();
    }

    fn check_entity(&mut self, entity: EntityId) {
        let (arm, file) = (self.arm, Place { file: self.own_file, ..Place::default() });
        let name = arm[entity].name;
        let Some(place) = self.mapping.entity_mapping(entity).map(|mapping| self.places[mapping.clause]) else {
            return self.warn("unmapped-entity", file, name, format!("{name} has no mapping"));
        };
        for &attribute in arm[entity].attributes.iter().filter(|&&attribute| arm[attribute].is_explicit()) {
            if !self.mapping.attributes.iter().any(|mapping| mapping.attribute == arm[attribute].original) {
                self.warn(
                    "unmapped-attribute",
                    place,
                    name,
                    format!("{} has no mapping", arm.attribute_path(attribute)),
                );
            } else {
                self.check_targets(attribute, place);
            }
        }
    }

    /// Where each clause of an attribute names its target, every member of its SELECT needs one.
    fn check_targets(&mut self, attribute: AttributeId, place: Place) {
        let arm = self.arm;
        let Domain::Select(_, select) = arm.domain(member_type(arm, &arm[attribute].value_type)) else { return };
        let entities = select.entities.iter().map(|&entity| NamedType::Entity(entity));
        for member in entities.chain(select.types.iter().map(|&id| NamedType::Defined(id))) {
            if !self.maps_member(attribute, member) {
                let member = arm.describe(&super::kinds::type_named(member));
                let message = format!("no clause maps {} to {member}", arm.attribute_path(attribute));
                self.warn("unmapped-member", place, arm[arm[attribute].owner].name, message);
            }
        }
    }

    fn maps_member(&self, attribute: AttributeId, member: NamedType) -> bool {
        let arm = self.arm;
        let mut mappings = self.mapping.attributes.iter().filter(|it| it.attribute == arm[attribute].original);
        mappings.any(|mapping| mapping.target.is_none_or(|target| self.covers(target, member)))
    }

    fn covers(&self, target: NamedType, member: NamedType) -> bool {
        let arm = self.arm;
        match (target, member) {
            (NamedType::Entity(target), NamedType::Entity(member)) => {
                arm.is_a(member, target) || arm.is_a(target, member)
            }
            (NamedType::Defined(id), _) if target != member => match (arm.domain_of(id), member) {
                (Domain::Select(_, select), NamedType::Entity(member)) => select.entities.contains(&member),
                (Domain::Select(_, select), NamedType::Defined(member)) => select.types.contains(&member),
                _ => false,
            },
            _ => target == member,
        }
    }

    fn check_member(&mut self, extension: Name, attribute: AttributeId, member: NamedType) {
        let (arm, file) = (self.arm, Place { file: self.own_file, ..Place::default() });
        let mut mappings =
            self.mapping.attributes.iter().filter(|mapping| mapping.attribute == arm[attribute].original);
        if !mappings.any(|mapping| mapping.target.is_some_and(|target| self.covers(target, member))) {
            let member = arm.describe(&super::kinds::type_named(member));
            let message =
                format!("no clause maps {} to {member}, which {extension} adds", arm.attribute_path(attribute));
            self.warn("unmapped-member", file, extension, message);
        }
    }

    /// Two entities with one path are read as one object, unless one is declared to win.
    fn check_distinct_paths(&mut self) {
        let (arm, entities) = (self.arm, &self.mapping.entities);
        let forms: Vec<_> = entities.iter().map(|mapping| format!("{:?}{:?}", mapping.path, mapping.read)).collect();
        let mut twins = Vec::new();
        for (index, later) in entities.iter().enumerate() {
            let twin = entities[..index].iter().zip(&forms).find(|(earlier, form)| {
                let is_settled = later.wins.contains(&earlier.entity) || earlier.wins.contains(&later.entity);
                **form == forms[index] && !is_settled && !arm.is_a(later.entity, earlier.entity)
            });
            if let Some((earlier, _)) =
                twin.filter(|_| later.path.is_some() && self.mapping.clauses[later.clause].is_own)
            {
                twins.push((self.places[later.clause], arm[later.entity].name, arm[earlier.entity].name));
            }
        }
        for (place, later, earlier) in twins {
            let message = format!("{later} has the same path as {earlier}; add a condition, or say which `wins:`");
            self.warn("same-path", place, later, message);
        }
    }

    fn warn(&mut self, code: &'static str, place: Place, declaration: Name, message: String) {
        self.remarks.push((Severity::Warning, place.fault(code, message), Some(declaration)));
    }
}
