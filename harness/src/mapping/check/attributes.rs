//! The clauses that map an ARM attribute.

use super::heading::{Heading, has_choice, relatives, spells};
use super::kinds::{self, Kinds, Spot};
use super::path::{End, PathChecker, Trace};
use super::{Checker, names};
use crate::express::{EntityId, NamedType, Type};
use crate::mapping::language::{Fault, Place, Statement, Term, Word, parse_path};
use crate::mapping::model::{AttributeMapping, Route};
use crate::mapping::values::{self, member_type};
use crate::population::Value;

impl Checker<'_> {
    pub(super) fn attribute_clause(
        &mut self,
        entity: EntityId,
        word: Word<'_>,
        heading: &Heading<'_>,
        statement: &Statement<'_>,
        paths: &mut PathChecker<'_>,
    ) -> Result<(), Fault> {
        let arm = self.arm;
        let declared = names::explicit_attribute(arm, entity, word)?;
        let value_type = &arm[declared].value_type;
        let is_aggregate = arm.aggregate_type(value_type).is_some();
        if heading.position.is_some() && !is_aggregate {
            return Err(word.place.fault("mapping-aggregate", format!("{} is no aggregate", word.text)));
        }
        let target = heading.target.map(|target| self.target(member_type(arm, value_type), target)).transpose()?;
        let wanted = target.map_or_else(|| member_type(arm, value_type).clone(), kinds::type_named);
        let start = Spot::start(&self.roots_of(entity));
        let route = match &statement.body[..] {
            // The clause of the supertype, or those of the subtypes, apply as they are.
            _ if !relatives(statement)?.is_empty() => return Ok(()),
            body if spells(body, &["NONE"]) => Route::Nowhere,
            body if spells(body, &["IDENTICAL", "MAPPING"]) => Route::Identical,
            _ => {
                let end = if is_aggregate && heading.position.is_none() { End::Members } else { End::Value };
                let trace = self.attribute_path(statement, start.clone(), end, paths)?;
                self.check_end(&trace.spot, &wanted, statement.place)?;
                Route::Path(trace.steps.into())
            }
        };
        if let Some((place, _)) = statement.field("several").filter(|_| is_aggregate) {
            return Err(place.syntax("`several: split` is for a single-valued attribute"));
        }
        self.mapping.attributes.push(AttributeMapping {
            clause: self.mapping.clauses.len(),
            entity,
            attribute: arm[declared].original,
            position: heading.position,
            target,
            route,
            read: self.condition_field(statement, "read", &start)?,
            write: self.condition_field(statement, "write", &start)?,
            splits: has_choice(statement, "several", "split")?,
            skips_unread: has_choice(statement, "unread", "skip")?,
            absent: self.constant(statement, "absent", &wanted)?,
            default: self.constant(statement, "default", &wanted)?,
        });
        Ok(())
    }

    fn target(&self, declared: &Type, word: Word<'_>) -> Result<NamedType, Fault> {
        let target = names::named(self.arm, word)?;
        if Spot::of_type(self.arm, declared).may_be(self.arm, target) {
            return Ok(target);
        }
        let message = format!("the attribute takes {}, which cannot be {}", self.arm.describe(declared), word.text);
        Err(word.place.fault("mapping-type", message))
    }

    /// The MIM entities that an object of an ARM entity, or of one of its subtypes, may be found at. Empty for any.
    fn roots_of(&self, entity: EntityId) -> Vec<EntityId> {
        let related = |other| self.arm.is_a(other, entity) || self.arm.is_a(entity, other);
        let mut mappings: Vec<_> = self.mapping.entities.iter().filter(|mapping| related(mapping.entity)).collect();
        // One that only the subtypes in other modules map may be found anywhere.
        if self.mapping.entity_mapping(entity).is_some()
            && !mappings.iter().any(|it| it.path.is_some() && self.arm.is_a(it.entity, entity))
        {
            return Vec::new();
        }
        // A sign at the start of a path relates to the last of them.
        mappings.sort_by_key(|mapping| mapping.entity == entity);
        mappings.iter().flat_map(|mapping| mapping.roots.iter().chain(&mapping.element)).copied().collect()
    }

    /// The reference path; where there is none, the MIM element is the path.
    fn attribute_path(
        &self,
        statement: &Statement<'_>,
        start: Spot,
        end: End,
        paths: &mut PathChecker<'_>,
    ) -> Result<Trace, Fault> {
        let is_path = spells(&statement.body, &["PATH"]);
        let Some((place, tokens)) = statement.field("path") else {
            if is_path {
                return Err(statement.place.syntax("the MIM element PATH needs a `path:` field under it"));
            }
            return paths.whole(&parse_path(&statement.body, statement.place)?, start, end);
        };
        let mut items = parse_path(tokens, place)?;
        if !is_path {
            let element = parse_path(&statement.body, statement.place)?;
            PathChecker::new(self.mim).whole(&element, Spot::start(&[]), end)?;
            // A path may stop at the entity whose attribute the MIM element is.
            let reached = PathChecker::new(self.mim).whole(&items, start.clone(), end)?.spot;
            if !reached.is_attribute
                && reached.kinds == Kinds::INSTANCE
                && matches!(element[0].term, Term::Attribute { .. })
            {
                items.extend(element);
            }
        }
        paths.whole(&items, start, end)
    }

    fn check_end(&self, reached: &Spot, wanted: &Type, place: Place) -> Result<(), Fault> {
        let roots = match wanted {
            Type::Entity(target) => self.roots_of(*target),
            _ => Vec::new(),
        };
        let can_be_target =
            roots.is_empty() || roots.iter().any(|&root| reached.may_be(self.mim, NamedType::Entity(root)));
        if can_be_target && reached.kinds.meets(Kinds::of_type(self.arm, wanted)) {
            return Ok(());
        }
        let (reached, wanted) = (reached.describe(self.mim), self.arm.describe(wanted));
        Err(place.fault("mapping-type", format!("the path ends at {reached}, which cannot stand for {wanted}")))
    }

    fn constant(&self, statement: &Statement<'_>, key: &str, wanted: &Type) -> Result<Option<Value>, Fault> {
        let Some((place, tokens)) = statement.field(key) else { return Ok(None) };
        let value = match &parse_path(tokens, place)?[..] {
            [only] => match &only.term {
                Term::Literal(literal) => values::convert(&names::value(literal), self.arm, wanted, None),
                _ => None,
            },
            _ => None,
        };
        let refusal =
            || place.fault("mapping-type", format!("`{key}` takes one value of {}", self.arm.describe(wanted)));
        value.map(Some).ok_or_else(refusal)
    }
}
