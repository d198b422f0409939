//! The parts of a clause that are no paths: its heading, and the fields that hold words.

use super::keyword;
use crate::mapping::language::{Cursor, Fault, Index, Kind, Statement, Token, Word};

/// `5.1.2.1 Entity.attribute[1] to Target`
pub(super) struct Heading<'a> {
    pub number: Option<&'a str>,
    pub entity: Word<'a>,
    pub attribute: Option<Word<'a>>,
    pub position: Option<usize>,
    pub target: Option<Word<'a>>,
}

pub(super) fn subject<'a>(statement: &Statement<'a>) -> Option<Word<'a>> {
    statement.head.iter().find(|token| token.kind == Kind::Name).map(Token::word)
}

pub(super) fn maps_entity(statement: &Statement<'_>) -> bool {
    keyword(statement).is_none() && !statement.head.iter().any(|token| token.is_mark('.'))
}

impl<'a> Heading<'a> {
    pub fn parse(statement: &Statement<'a>) -> Result<Self, Fault> {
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

    pub fn id(&self, part: &str) -> String {
        format!("{part}/{}", self.number.map_or_else(|| self.subject(":"), str::to_owned))
    }

    pub fn subject(&self, before_target: &str) -> String {
        let attribute = self.attribute.map(|word| format!(".{}", word.text));
        let position = self.position.map(|position| format!("[{position}]"));
        let target = self.target.map(|word| format!("{before_target}{}", word.text));
        [Some(self.entity.text.to_owned()), attribute, position, target].into_iter().flatten().collect()
    }
}

/// `/SUPERTYPE(x)/`, `/SUBTYPE(x)/`, or `/SUBTYPE/` for the subtypes that other modules declare.
#[derive(Clone, Copy)]
pub(super) enum Relative<'a> {
    Supertype(Word<'a>),
    Subtype(Option<Word<'a>>),
}

/// Those that a MIM element consists of. None for any other element.
pub(super) fn relatives<'a>(statement: &Statement<'a>) -> Result<Vec<Relative<'a>>, Fault> {
    let mut cursor = Cursor::new(&statement.body, statement.place);
    let entity = |cursor: &mut Cursor<'_, 'a>| {
        cursor.expect(Kind::Mark('('), "`(`")?;
        let name = cursor.name("the name of an ARM entity")?;
        cursor.expect(Kind::Mark(')'), "`)`").map(|_| name)
    };
    let mut relatives = Vec::new();
    while cursor.take_mark('/') {
        relatives.push(if cursor.take_keyword("SUPERTYPE") {
            Relative::Supertype(entity(&mut cursor)?)
        } else if cursor.take_keyword("SUBTYPE") {
            let is_bare = cursor.rest().first().is_some_and(|next| next.is_mark('/'));
            Relative::Subtype(if is_bare { None } else { Some(entity(&mut cursor)?) })
        } else {
            return Err(cursor.unexpected("SUPERTYPE or SUBTYPE"));
        });
        cursor.expect(Kind::Mark('/'), "`/`")?;
    }
    if relatives.is_empty() { Ok(relatives) } else { cursor.finish().map(|()| relatives) }
}

/// The names in a field, with commas between them.
pub(super) fn words<'a>(statement: &Statement<'a>, key: &str) -> Result<Vec<Word<'a>>, Fault> {
    let Some((place, tokens)) = statement.field(key) else { return Ok(Vec::new()) };
    let mut cursor = Cursor::new(tokens, place);
    let words = cursor.names("a name")?;
    cursor.finish().map(|()| words)
}

pub(super) fn spells(tokens: &[Token<'_>], words: &[&str]) -> bool {
    tokens.iter().map(|token| token.text).eq(words.iter().copied())
}

/// Whether the statement has a field that takes just one word.
pub(super) fn has_choice(statement: &Statement<'_>, key: &str, word: &str) -> Result<bool, Fault> {
    match statement.field(key) {
        Some((place, value)) if !spells(value, &[word]) => Err(place.syntax(format!("write `{key}: {word}`"))),
        field => Ok(field.is_some()),
    }
}
