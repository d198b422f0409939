//! The steps of a reference path that name an attribute: `a.x`, `a.x = value`, `<- a.x` and `a.x + a.y`.

use super::kinds::{Kinds, Spot};
use super::names;
use super::path::{PathChecker, Trace};
use crate::express::{self, AttributeKind, Domain, NamedType, Type};
use crate::mapping::language::{Fault, Index, Item, Place, Sign, Term, Word};
use crate::mapping::model::{Link, Step};
use crate::population::Value;

impl PathChecker<'_> {
    /// Takes `= value` after an attribute.
    pub(super) fn compared_value(
        &self,
        entity: Word<'_>,
        attribute: Word<'_>,
        rest: &mut &[Item<'_>],
    ) -> Option<(Value, Place)> {
        let [Item { term: Term::Sign(Sign::Equals), .. }, right, after @ ..] = *rest else { return None };
        let value = match &right.term {
            Term::Literal(literal) => names::value(literal),
            Term::Name(word, None) => {
                let attribute = names::attribute(self.schema, names::entity(self.schema, entity).ok()?, attribute);
                self.enumeration_item(*word, &Spot::of_type(self.schema, &self.schema[attribute.ok()?].value_type))?
            }
            _ => return None,
        };
        *rest = after;
        Some((value, right.place))
    }

    pub(super) fn attribute(
        &self,
        (owner, word, index): (Word<'_>, Word<'_>, Option<Index>),
        gives_members: bool,
        compared: Option<(Value, Place)>,
        trace: &mut Trace,
    ) -> Result<(), Fault> {
        let schema = self.schema;
        let entity = names::entity(schema, owner)?;
        let is_backward = trace.sign.take_if(|(sign, _)| *sign == Sign::ReferredBy).is_some();
        let declared = names::attribute(schema, entity, word)?;
        let value_type = &schema[declared].value_type;
        let aggregate = schema.aggregate_type(value_type);
        let index = index.or(aggregate.filter(|_| gives_members && !is_backward).map(|_| Index::Any));
        let reached = match (aggregate, index) {
            (Some(aggregate), Some(_)) => Spot::of_type(schema, &aggregate.element),
            (_, None) => Spot::of_type(schema, value_type),
            (None, Some(_)) => {
                let message = format!("{} is no aggregate, so it takes no index", schema.attribute_path(declared));
                return Err(word.place.fault("mapping-aggregate", message));
            }
        };
        let link = Link { entity, attribute: schema[declared].original, index, aggregate: None };
        let (forward, backward) = match schema[declared].kind {
            AttributeKind::Inverse { entity, attribute } => {
                let index = schema.aggregate_type(&schema[attribute].value_type).map(|_| Index::Any);
                let link = Link { entity, attribute, index, aggregate: None };
                (Step::Back(link), Step::Get(link))
            }
            _ => names::explicit_attribute(schema, entity, word).map(|_| (Step::Get(link), Step::Back(link)))?,
        };
        if is_backward {
            self.check_backward(&reached, declared, word, &trace.spot)?;
            trace.steps.push(backward);
            trace.spot = Spot { is_attribute: false, ..Spot::of_type(schema, &Type::Entity(entity)) };
            return Ok(());
        }
        self.arrive(NamedType::Entity(entity), owner, trace)?;
        match compared {
            // A comparison is a condition: the path stays at the instance.
            Some((value, place)) => {
                self.check_comparison(&value, place, &reached)?;
                trace.steps.push(Step::Holds([forward, Step::Equals(value)].into()));
            }
            None => {
                trace.steps.push(forward);
                trace.spot = reached;
            }
        }
        Ok(())
    }

    fn check_backward(
        &self,
        referred: &Spot,
        attribute: express::AttributeId,
        word: Word<'_>,
        here: &Spot,
    ) -> Result<(), Fault> {
        let (schema, path) = (self.schema, self.schema.attribute_path(attribute));
        if referred.kinds == Kinds::AGGREGATE {
            return Err(word.place.fault("mapping-aggregate", format!("{path} is an aggregate; write `[i]` after it")));
        }
        if referred.kinds.meets(Kinds::AGGREGATE) || referred.names.iter().any(|&name| here.may_be(schema, name)) {
            return Ok(());
        }
        Err(word.place.fault("mapping-type", format!("{path} cannot refer to {}", here.describe(schema))))
    }

    pub(super) fn joined(&self, parts: &[(Word<'_>, Word<'_>)], trace: &mut Trace) -> Result<(), Fault> {
        let mut attributes = Vec::new();
        for &(owner, word) in parts {
            self.name(owner, None, trace)?;
            let attribute = names::explicit_attribute(self.schema, names::entity(self.schema, owner)?, word)?;
            if !matches!(self.schema.domain(&self.schema[attribute].value_type), Domain::Enumeration(..)) {
                return Err(word.place.fault("mapping-type", "`+` joins only the items of enumerations"));
            }
            attributes.push(self.schema[attribute].original);
        }
        trace.steps.push(Step::Spell(attributes.into()));
        trace.spot = Spot::of_kinds(Kinds::STRING);
        Ok(())
    }
}

/// Whether the next item names the same attribute again.
pub(super) fn is_repeated(item: &Item<'_>, rest: &[Item<'_>]) -> bool {
    let written = |item: &Item<'_>| match &item.term {
        Term::Attribute { entity, attribute, .. } => Some((express::name(entity.text), express::name(attribute.text))),
        _ => None,
    };
    rest.first().is_some_and(|next| written(next) == written(item))
}
