//! Checks a reference path against a schema, and turns it into steps.

use super::kinds::{self, Kinds, Spot};
use super::links::is_repeated;
use super::names;
use crate::express::{self, Domain, NamedType, Schema};
use crate::mapping::language::{Fault, Index, Item, Place, Sign, Term, Word};
use crate::mapping::model::{Link, Mark, Step};
use crate::population::{Tag, Value};

/// What the end of a path is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// It only has to exist.
    Condition,
    Value,
    /// The members of an ARM aggregate, so a MIM aggregate there gives its members.
    Members,
}

pub(super) struct PathChecker<'a> {
    pub schema: &'a Schema,
    /// The mark of the next numbered alternative, while alternatives are being numbered.
    pub next_mark: Option<Mark>,
    /// The alternative that is written.
    pub preferred: Option<Mark>,
}

/// A path under way.
#[derive(Clone, Debug)]
pub(super) struct Trace {
    pub steps: Vec<Step>,
    pub spot: Spot,
    /// A sign that waits for its right side.
    pub sign: Option<(Sign, Place)>,
}

impl Trace {
    pub fn at(spot: Spot) -> Trace {
        Trace { steps: Vec::new(), spot, sign: None }
    }
}

impl<'a> PathChecker<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        PathChecker { schema, next_mark: None, preferred: None }
    }

    pub fn whole(&mut self, items: &[Item<'_>], start: Spot, end: End) -> Result<Trace, Fault> {
        let trace = self.sequence(items, Trace::at(start), end)?;
        match trace.sign {
            Some((_, place)) => Err(place.syntax("nothing follows this sign")),
            None => Ok(trace),
        }
    }

    pub fn sequence(&mut self, mut items: &[Item<'_>], mut trace: Trace, end: End) -> Result<Trace, Fault> {
        while let Some((item, mut rest)) = items.split_first() {
            match &item.term {
                Term::Sign(sign) => self.sign(*sign, item.place, &mut trace)?,
                Term::Name(word, index) => self.name(*word, *index, &mut trace)?,
                Term::Literal(literal) => self.literal(names::value(literal), item.place, &mut trace)?,
                Term::Joined(parts) => self.joined(parts, &mut trace)?,
                Term::Group(bracket, branches) => {
                    let end = if rest.is_empty() { end } else { End::Value };
                    self.group(*bracket, branches, item.place, &mut trace, end)?;
                }
                // The standard often names an attribute, and then again to go on from it.
                Term::Attribute { .. } if trace.sign.is_none() && is_repeated(item, rest) => {}
                Term::Attribute { entity, attribute, index } => {
                    let gives_members = rest.is_empty() && end == End::Members;
                    let compared = self.compared_value(*entity, *attribute, &mut rest);
                    self.attribute((*entity, *attribute, *index), gives_members, compared, &mut trace)?;
                }
            }
            items = rest;
        }
        Ok(trace)
    }

    fn sign(&self, sign: Sign, place: Place, trace: &mut Trace) -> Result<(), Fault> {
        if trace.sign.is_some() {
            return Err(place.syntax("two signs follow each other"));
        }
        if sign == Sign::RefersTo && !trace.spot.is_attribute {
            return Err(place.fault("mapping-sign", "`->` follows an attribute: `entity.attribute -> target`"));
        }
        if sign == Sign::RefersTo && trace.spot.kinds == Kinds::AGGREGATE {
            return Err(place.fault("mapping-aggregate", "this attribute is an aggregate; write `[i]` after it"));
        }
        trace.sign = Some((sign, place));
        Ok(())
    }

    pub fn name(&self, word: Word<'_>, index: Option<Index>, trace: &mut Trace) -> Result<(), Fault> {
        if let Some(item) = self.enumeration_item(word, &trace.spot).filter(|_| trace.sign.is_some()) {
            return self.literal(item, word.place, trace);
        }
        let name = names::named(self.schema, word)?;
        self.arrive(name, word, trace)?;
        match (name, index) {
            (NamedType::Entity(entity), None) => self.require(entity, trace),
            (NamedType::Defined(_), None) => {}
            (_, Some(index)) => return self.member(name, index, word, trace),
        }
        Ok(())
    }

    /// Checks that the path may be called `name` here, given the sign before it.
    pub fn arrive(&self, name: NamedType, word: Word<'_>, trace: &mut Trace) -> Result<(), Fault> {
        let (schema, spot) = (self.schema, &mut trace.spot);
        let sign = trace.sign.take();
        if let Some((sign, place)) = sign
            && let Some(demand) = self.unmet_demand(sign, spot, name)
        {
            let message = format!("{} is no {demand} {}", word.text, spot.describe(schema));
            return Err(place.fault("mapping-sign", message));
        }
        if !spot.may_be(schema, name) {
            let message = format!("the path has reached {}, which cannot be {}", spot.describe(schema), word.text);
            return Err(word.place.fault("mapping-type", message));
        }
        if let NamedType::Defined(wanted) = name
            && !matches!(schema.domain_of(wanted), Domain::Select(..))
        {
            let is_known = |known: &NamedType| match *known {
                NamedType::Defined(known) => schema.specializes(known, wanted),
                NamedType::Entity(_) => false,
            };
            if !spot.names.iter().any(is_known) {
                trace.steps.push(Step::Typed(wanted));
            }
        }
        let kinds = Kinds::of_type(schema, &kinds::type_named(name));
        spot.kinds = if spot.kinds == Kinds::INSTANCE { spot.kinds } else { kinds };
        spot.names.retain(|known| *known != name);
        spot.names.push(name);
        spot.is_attribute = false;
        Ok(())
    }

    /// What the sign says that `name` is of the spot, if it is not.
    fn unmet_demand(&self, sign: Sign, spot: &Spot, name: NamedType) -> Option<&'static str> {
        use NamedType::{Defined, Entity};
        let schema = self.schema;
        let (is_met, demand) = match (sign, spot.names.last(), name) {
            (Sign::RefersTo | Sign::Equals, ..) => return None,
            (Sign::ReferredBy, ..) => (false, "attribute, as `<-` needs, that refers to"),
            (Sign::SupertypeOf, Some(Entity(_)), Entity(subtype)) => {
                (spot.entities().any(|known| schema.is_a(subtype, known)), "subtype of")
            }
            (Sign::SubtypeOf, Some(Entity(_)), Entity(supertype)) => {
                (spot.entities().any(|known| schema.is_a(known, supertype)), "supertype of")
            }
            (Sign::ExtendedBy, Some(Defined(base)), Defined(extension)) => {
                (kinds::extends(schema, extension, *base), "extension of")
            }
            (Sign::Extends, Some(Defined(extension)), Defined(base)) => {
                (kinds::extends(schema, *extension, base), "base of")
            }
            (Sign::SupertypeOf, ..) => (false, "subtype of"),
            (Sign::SubtypeOf, ..) => (false, "supertype of"),
            (Sign::ExtendedBy, ..) => (false, "extension of"),
            (Sign::Extends, ..) => (false, "base of"),
        };
        (!is_met).then_some(demand)
    }

    fn require(&self, entity: express::EntityId, trace: &mut Trace) {
        if !trace.spot.certain.iter().any(|&certain| self.schema.is_a(certain, entity)) {
            trace.steps.push(Step::Is(entity));
            trace.spot.certain.push(entity);
        }
    }

    /// `list_type[i]`, after the attribute whose value that list is.
    fn member(&self, name: NamedType, index: Index, word: Word<'_>, trace: &mut Trace) -> Result<(), Fault> {
        let declared = kinds::type_named(name);
        if matches!(trace.steps.last(), Some(Step::Typed(_))) {
            trace.steps.pop();
        }
        match (self.schema.aggregate_type(&declared), name, trace.steps.last_mut()) {
            (Some(aggregate), NamedType::Defined(id), Some(Step::Get(link @ Link { index: None, .. }))) => {
                (link.index, link.aggregate) = (Some(index), Some(id));
                trace.spot = Spot::of_type(self.schema, &aggregate.element);
                Ok(())
            }
            _ => Err(word.place.fault("mapping-aggregate", format!("{} is no aggregate value here", word.text))),
        }
    }

    fn literal(&self, literal: Value, place: Place, trace: &mut Trace) -> Result<(), Fault> {
        match trace.sign.take() {
            Some((Sign::Equals, _)) => {
                self.check_comparison(&literal, place, &trace.spot)?;
                trace.steps.push(Step::Equals(literal));
            }
            Some((_, sign)) => return Err(sign.fault("mapping-sign", "only `=` can stand before a value")),
            None => {
                trace.spot = Spot::of_kinds(Kinds::of_literal(&literal));
                trace.steps.push(Step::Yield(literal));
            }
        }
        Ok(())
    }

    pub fn check_comparison(&self, literal: &Value, place: Place, spot: &Spot) -> Result<(), Fault> {
        let is_item = match literal {
            Value::Enumeration(item, _) => self.enumeration_item(Word { text: item, place }, spot).is_some(),
            _ => true,
        };
        if is_item && spot.kinds.meets(Kinds::of_literal(literal)) {
            return Ok(());
        }
        Err(place.fault("mapping-type", format!("this is no value of {}", spot.describe(self.schema))))
    }

    pub fn enumeration_item(&self, word: Word<'_>, spot: &Spot) -> Option<Value> {
        let NamedType::Defined(last) = spot.names.last()? else { return None };
        let Domain::Enumeration(_, choices) = self.schema.domain_of(*last) else { return None };
        let item = express::name(word.text);
        choices.items.contains(&item).then_some(Value::Enumeration(item, Tag::NONE))
    }
}
