//! The subclauses of clause 5.1: one for each ARM entity, and for each attribute and kind of target.

use super::kinds::{self, Kinds, Spot};
use super::path::{End, PathChecker, Trace};
use super::{Checker, keyword, names};
use crate::express::{AttributeId, EntityId, NamedType, Type};
use crate::mapping::language::{Cursor, Fault, Index, Kind, Place, Statement, Term, Token, Word, parse_path};
use crate::mapping::model::{self, AttributeMapping, Clause, Copies, EntityMapping, Mark, Route, Step};
use crate::mapping::values::{self, member_type};
use crate::population::Value;

const ENTITY_FIELDS: [&str; 8] = ["path", "rules", "read", "write", "plain", "prefer", "wins", "copies"];
const ATTRIBUTE_FIELDS: [&str; 8] = ["path", "rules", "read", "write", "prefer", "several", "absent", "default"];

/// `5.1.2.1 Entity.attribute[1] to Target`
struct Heading<'a> {
    number: Option<&'a str>,
    entity: Word<'a>,
    attribute: Option<Word<'a>>,
    position: Option<usize>,
    target: Option<Word<'a>>,
}

pub(super) fn subject<'a>(statement: &Statement<'a>) -> Option<Word<'a>> {
    statement.head.iter().find(|token| token.kind == Kind::Name).map(Token::word)
}

pub(super) fn maps_entity(statement: &Statement<'_>) -> bool {
    keyword(statement).is_none() && !statement.head.iter().any(|token| token.is_mark('.'))
}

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
        let Some(&(is_supertype, first)) = relatives.first() else {
            let items = parse_path(&statement.body, statement.place)?;
            // Where the path has the alternatives, the element only repeats them.
            let mut unnumbered = PathChecker::new(paths.schema);
            let paths = if statement.field("path").is_some() { &mut unnumbered } else { paths };
            let steps = paths.whole(&items, Spot::start(&[]), End::Condition)?.steps;
            return Ok(Some(steps));
        };
        for &(is_supertype, word) in &relatives {
            // An imported file may name a subtype from a module that this one does not import.
            let other = match names::entity(self.arm, word) {
                Err(_) if statement.place.file != self.own_file => continue,
                other => other?,
            };
            let (low, high, kind) =
                if is_supertype { (entity, other, "supertype") } else { (other, entity, "subtype") };
            if low == high || !self.arm.is_a(low, high) {
                return Err(word.place.fault("mapping-type", format!("{} is no {kind} of this entity", word.text)));
            }
        }
        if !is_supertype {
            return Ok(None);
        }
        match self.mapping.entity_mapping(names::entity(self.arm, first)?) {
            Some(supertype) => Ok(supertype.path.as_deref().map(<[Step]>::to_vec)),
            None => Err(first.place.fault("mapping-type", format!("map {} before this clause", first.text))),
        }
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

    fn attribute_clause(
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
        let splits = match statement.field("several") {
            Some((place, value)) if is_aggregate || !spells(value, &["split"]) => {
                return Err(place.syntax("`several: split` is the only choice, and is for a single-valued attribute"));
            }
            field => field.is_some(),
        };
        self.mapping.attributes.push(AttributeMapping {
            clause: self.mapping.clauses.len(),
            entity,
            attribute: arm[declared].original,
            position: heading.position,
            target,
            route,
            read: self.condition_field(statement, "read", &start)?,
            write: self.condition_field(statement, "write", &start)?,
            splits,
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

    /// The MIM entities that an object of an ARM entity, or of one of its subtypes, may be found at.
    fn roots_of(&self, entity: EntityId) -> Vec<EntityId> {
        let related = |other| self.arm.is_a(other, entity) || self.arm.is_a(entity, other);
        let mut mappings: Vec<_> = self.mapping.entities.iter().filter(|mapping| related(mapping.entity)).collect();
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

impl<'a> Heading<'a> {
    fn parse(statement: &Statement<'a>) -> Result<Self, Fault> {
        let mut cursor = Cursor::new(&statement.head, statement.place);
        let number = cursor.take(Kind::Number).map(|token| token.text);
        let entity = cursor.name("the name of an ARM entity")?;
        let mut heading = Heading { number, entity, attribute: None, position: None, target: None };
        if cursor.take_mark('.') {
            heading.attribute = Some(cursor.name("the name of an attribute")?);
            if let Some(Index::Nth(position)) = cursor.index()? {
                heading.position = Some(position);
            }
            if cursor.take_keyword("to") {
                heading.target = Some(cursor.name("the name of an ARM entity or type")?);
            }
        }
        if !cursor.rest().is_empty() || statement.body.is_empty() {
            return Err(cursor.unexpected("`:` and the MIM element"));
        }
        Ok(heading)
    }

    fn id(&self, part: &str) -> String {
        format!("{part}/{}", self.number.map_or_else(|| self.subject(":"), str::to_owned))
    }

    fn subject(&self, before_target: &str) -> String {
        let attribute = self.attribute.map(|word| format!(".{}", word.text));
        let position = self.position.map(|position| format!("[{position}]"));
        let target = self.target.map(|word| format!("{before_target}{}", word.text));
        [Some(self.entity.text.to_owned()), attribute, position, target].into_iter().flatten().collect()
    }
}

/// The entities in `/SUPERTYPE(x)/` or `/SUBTYPE(x)/ /SUBTYPE(y)/`, each with whether it is a supertype.
fn relatives<'a>(statement: &Statement<'a>) -> Result<Vec<(bool, Word<'a>)>, Fault> {
    let mut cursor = Cursor::new(&statement.body, statement.place);
    let mut relatives = Vec::new();
    while cursor.take_mark('/') {
        let is_supertype = cursor.take_keyword("SUPERTYPE");
        if !is_supertype && !cursor.take_keyword("SUBTYPE") {
            return Err(cursor.unexpected("SUPERTYPE or SUBTYPE"));
        }
        cursor.expect(Kind::Mark('('), "`(`")?;
        relatives.push((is_supertype, cursor.name("the name of an ARM entity")?));
        cursor.expect(Kind::Mark(')'), "`)`")?;
        cursor.expect(Kind::Mark('/'), "`/`")?;
    }
    if relatives.is_empty() { Ok(relatives) } else { cursor.finish().map(|()| relatives) }
}

/// The names in a field, with commas between them.
fn words<'a>(statement: &Statement<'a>, key: &str) -> Result<Vec<Word<'a>>, Fault> {
    let Some((place, tokens)) = statement.field(key) else { return Ok(Vec::new()) };
    let mut cursor = Cursor::new(tokens, place);
    let words = cursor.names("a name")?;
    cursor.finish().map(|()| words)
}

pub(super) fn spells(tokens: &[Token<'_>], words: &[&str]) -> bool {
    tokens.iter().map(|token| token.text).eq(words.iter().copied())
}
