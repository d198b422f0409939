//! What a module's own ARM declares and its mapping leaves out.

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
    }

    fn check_entity(&mut self, entity: EntityId) {
        let (arm, file) = (self.arm, Place { file: self.own_file, ..Place::default() });
        let name = arm[entity].name;
        let Some(place) = self.mapping.entity_mapping(entity).map(|mapping| self.places[mapping.clause]) else {
            return self.warn("unmapped-entity", file, name, format!("{name} has no mapping"));
        };
        for &attribute in arm[entity].attributes.iter().filter(|&&attribute| arm[attribute].is_explicit()) {
            let path = arm.attribute_path(attribute);
            let is_named = self.mapping.attributes.iter().any(|mapping| mapping.attribute == arm[attribute].original);
            let message = match self.entity_without_clause(attribute) {
                _ if !is_named => format!("{path} has no mapping"),
                Some(lacking) => format!("{path} has no mapping for an object of {}", arm[lacking].name),
                None => {
                    self.check_targets(attribute, place);
                    continue;
                }
            };
            self.warn("unmapped-attribute", place, name, message);
        }
    }

    /// An entity with a path and objects of its own, to which no clause of the attribute applies.
    fn entity_without_clause(&self, attribute: AttributeId) -> Option<EntityId> {
        let (arm, original) = (self.arm, self.arm[attribute].original);
        let stores_it = |&entity: &EntityId| {
            let slots = || &arm[arm.layout(&[entity])].slots;
            !arm[entity].is_abstract
                && arm.is_a(entity, arm[attribute].owner)
                && slots().iter().any(|slot| slot.attribute == original && !slot.is_derived)
        };
        let has_clause =
            |entity| self.mapping.attributes.iter().any(|it| it.attribute == original && arm.is_a(entity, it.entity));
        let with_paths = self.mapping.entities.iter().filter(|it| it.path.is_some()).map(|it| it.entity);
        with_paths.filter(stores_it).find(|&entity| !has_clause(entity))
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

    pub(super) fn warn(&mut self, code: &'static str, place: Place, declaration: Name, message: String) {
        self.remarks.push((Severity::Warning, place.fault(code, message), Some(declaration)));
    }
}
