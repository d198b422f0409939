//! The subclauses of clause 5.1: one for each ARM entity, and for each attribute and kind of target.

use super::heading::{Heading, Relative, relatives, spells, words};
use super::kinds::Spot;
use super::path::{End, PathChecker};
use super::{Checker, names};
use crate::express::{AttributeId, EntityId};
use crate::mapping::language::{Cursor, Fault, Kind, Place, Statement, Token, parse_path};
use crate::mapping::model::{self, Clause, Copies, EntityMapping, Mark, Step};

const ENTITY_FIELDS: [&str; 8] = ["path", "rules", "read", "write", "plain", "prefer", "wins", "copies"];
const ATTRIBUTE_FIELDS: [&str; 9] =
    ["path", "rules", "read", "write", "prefer", "several", "unread", "absent", "default"];

impl Checker<'_> {
    pub(super) fn clause(&mut self, part: &str, statement: &Statement<'_>) -> Result<(), Fault> {
        let heading = Heading::parse(statement)?;
        let entity = names::entity(self.arm, heading.entity)?;
        statement.allow_fields(if heading.attribute.is_some() { &ATTRIBUTE_FIELDS } else { &ENTITY_FIELDS })?;
        for rule in words(statement, "rules")? {
            names::global_rule(self.mim, rule)?;
        }
        let id = heading.id(part);
        if self.mapping.clauses.iter().any(|earlier| earlier.id == id) {
            return Err(statement.place.fault("mapping-duplicate", format!("there is already a clause {id}")));
        }
        let mark = self.mapping.mark_count() as Mark;
        let preferred = statement.field("prefer").and_then(|(_, value)| value.first()?.text.parse::<Mark>().ok());
        let mut paths = PathChecker { schema: self.mim, next_mark: Some(mark + 1), preferred: None };
        paths.preferred = preferred.map(|number| mark.saturating_add(number));
        match heading.attribute {
            Some(attribute) => self.attribute_clause(entity, attribute, &heading, statement, &mut paths)?,
            None => self.entity_clause(entity, statement, &mut paths)?,
        }
        let alternatives = paths.next_mark.map_or(0, |next| next - mark - 1);
        let (number, is_own) = (heading.number.map(str::to_owned), statement.place.file == self.own_file);
        let subject = heading.subject(" to ");
        self.mapping.clauses.push(Clause { id, number, subject, is_own, alternatives: alternatives as usize, mark });
        self.places.push(statement.place);
        match statement.field("prefer") {
            Some((_, [only])) if only.text == "none" && heading.attribute.is_none() => Ok(()),
            Some((place, _)) if preferred.is_none_or(|number| !(1..=alternatives).contains(&number)) => {
                Err(place
                    .syntax(format!("`prefer` takes the number of one of this clause's {alternatives} alternatives")))
            }
            _ => Ok(()),
        }
    }

    fn entity_clause(
        &mut self,
        entity: EntityId,
        statement: &Statement<'_>,
        paths: &mut PathChecker<'_>,
    ) -> Result<(), Fault> {
        if self.mapping.entity_mapping(entity).is_some() {
            return Err(statement
                .place
                .fault("mapping-duplicate", format!("{} is already mapped", self.arm[entity].name)));
        }
        let mut steps = self.mim_element(entity, statement, paths)?;
        let roots = steps.as_deref().map(model::roots).unwrap_or_default();
        let element =
            steps.iter().flatten().filter_map(|step| if let Step::Is(entity) = step { Some(*entity) } else { None });
        let element: Vec<_> = element.collect();
        if steps.is_some() && roots.is_empty() {
            return Err(statement.place.fault("mapping-type", "the MIM element of an entity starts with a MIM entity"));
        }
        let start = Spot::start(&[&roots[..], &element].concat());
        if let Some((place, tokens)) = statement.field("path") {
            let steps = steps.as_mut().ok_or_else(|| place.syntax("an entity mapped by its subtypes has no path"))?;
            steps.extend(paths.whole(&parse_path(tokens, place)?, start.clone(), End::Condition)?.steps);
        }
        let wins = words(statement, "wins")?.into_iter().map(|loser| names::entity(self.arm, loser));
        self.mapping.entities.push(EntityMapping {
            clause: self.mapping.clauses.len(),
            entity,
            path: steps.map(Into::into),
            roots,
            element,
            read: self.condition_field(statement, "read", &start)?,
            write: self.condition_field(statement, "write", &start)?,
            plain: self.condition_field(statement, "plain", &start)?,
            is_as_supertype: matches!(relatives(statement)?[..], [Relative::Supertype(_), ..]),
            is_never_written: statement.field("prefer").is_some_and(|(_, value)| spells(value, &["none"])),
            wins: wins.collect::<Result<_, _>>()?,
            copies: statement.field("copies").map(|(place, value)| self.copies(place, value)).transpose()?,
        });
        Ok(())
    }

    /// `None` for `/SUBTYPE(x)/`.
    fn mim_element(
        &self,
        entity: EntityId,
        statement: &Statement<'_>,
        paths: &mut PathChecker<'_>,
    ) -> Result<Option<Vec<Step>>, Fault> {
        let relatives = relatives(statement)?;
        let Some(&first) = relatives.first() else {
            let items = parse_path(&statement.body, statement.place)?;
            // Where the path has the alternatives, the element only repeats them.
            let mut unnumbered = PathChecker::new(paths.schema);
            let paths = if statement.field("path").is_some() { &mut unnumbered } else { paths };
            let steps = paths.whole(&items, Spot::start(&[]), End::Condition)?.steps;
            return Ok(Some(steps));
        };
        for &relative in &relatives {
            self.check_relative(entity, relative)?;
        }
        let Relative::Supertype(first) = first else { return Ok(None) };
        match self.mapping.entity_mapping(names::entity(self.arm, first)?) {
            Some(supertype) => Ok(supertype.path.as_deref().map(<[Step]>::to_vec)),
            None => Err(first.place.fault("mapping-type", format!("map {} before this clause", first.text))),
        }
    }

    fn check_relative(&self, entity: EntityId, relative: Relative<'_>) -> Result<(), Fault> {
        let (Relative::Supertype(word) | Relative::Subtype(Some(word))) = relative else { return Ok(()) };
        let other = match names::entity(self.arm, word) {
            // This module may import only a part of the one whose clause it is.
            Err(_) if word.place.file != self.own_file => return Ok(()),
            other => other?,
        };
        let (low, high, kind) = match relative {
            Relative::Supertype(_) => (entity, other, "supertype"),
            Relative::Subtype(_) => (other, entity, "subtype"),
        };
        if low == high || !self.arm.is_a(low, high) {
            return Err(word.place.fault("mapping-type", format!("{} is no {kind} of this entity", word.text)));
        }
        Ok(())
    }

    fn copies(&self, place: Place, tokens: &[Token<'_>]) -> Result<Copies, Fault> {
        let mut cursor = Cursor::new(tokens, place);
        let (entity, attribute) = self.mim_attribute(&mut cursor)?;
        let condition = match cursor.rest() {
            [] => [].into(),
            rest => Self::plain_path(self.mim, rest, place, Spot::start(&[entity]), End::Condition)?,
        };
        Ok(Copies { attribute, condition })
    }

    /// `entity.attribute`, with the attribute's original declaration.
    pub(super) fn mim_attribute(&self, cursor: &mut Cursor<'_, '_>) -> Result<(EntityId, AttributeId), Fault> {
        let entity = names::entity(self.mim, cursor.name("`entity.attribute`")?)?;
        cursor.expect(Kind::Mark('.'), "`.`")?;
        let attribute = names::explicit_attribute(self.mim, entity, cursor.name("the name of an attribute")?)?;
        Ok((entity, self.mim[attribute].original))
    }
}
