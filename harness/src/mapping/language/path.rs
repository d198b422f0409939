//! Reference paths (clause 5.1 of every module), as written.

use super::{Cursor, Fault, Kind, Place, Sign, Token, Word};

/// How deep brackets may be nested.
pub(super) const NESTING_LIMIT: usize = 64;

#[derive(Clone, Debug)]
pub(in crate::mapping) struct Item<'a> {
    pub term: Term<'a>,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(in crate::mapping) enum Term<'a> {
    /// An entity or a type, or with an index a member of a named aggregate type.
    Name(Word<'a>, Option<Index>),
    Attribute {
        entity: Word<'a>,
        attribute: Word<'a>,
        index: Option<Index>,
    },
    /// `a.x + a.y`: the items of several enumerations, joined into one string.
    Joined(Vec<(Word<'a>, Word<'a>)>),
    Sign(Sign),
    Literal(Literal),
    /// Neighbouring `[ ]`, `( )` or `< >` are the branches of one group. The other groups have one branch.
    Group(Bracket, Vec<Vec<Item<'a>>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::mapping) enum Index {
    /// `[i]`
    Any,
    /// `[2]`, counted from 1.
    Nth(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::mapping) enum Literal {
    String(String),
    Integer(i64),
    Real(f64),
    Item(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::mapping) enum Bracket {
    /// `[ ] [ ]`
    All,
    /// `( ) ( )`
    Alternatives,
    /// `< > < >`
    OneOrMore,
    /// `{ }`
    Holds,
    /// `!{ }`
    Fails,
    /// `| |`
    Supertype,
    /// `*{ }` or `{ }*`
    Repeated,
}

/// Parses tokens that hold no short forms. A fault at their end is reported at `place`.
pub(in crate::mapping) fn parse_path<'a>(tokens: &[Token<'a>], place: Place) -> Result<Vec<Item<'a>>, Fault> {
    let mut cursor = Cursor::new(tokens, place);
    let items = sequence(&mut cursor, None, 0)?;
    if items.is_empty() { Err(place.syntax("a path is missing here")) } else { Ok(items) }
}

/// The items up to the closing mark of `opening`, or up to the end.
fn sequence<'a>(
    cursor: &mut Cursor<'_, 'a>,
    opening: Option<(Place, char)>,
    depth: usize,
) -> Result<Vec<Item<'a>>, Fault> {
    let mut items: Vec<Item<'a>> = Vec::new();
    loop {
        let token = match (cursor.advance(), opening) {
            (None, None) => return Ok(items),
            (None, Some((place, closing))) => return Err(place.syntax(format!("no `{closing}` closes this"))),
            (Some(token), Some((place, closing))) if token.is_mark(closing) => {
                return if items.is_empty() { Err(place.syntax("these brackets are empty")) } else { Ok(items) };
            }
            (Some(token), _) => token,
        };
        match (term(cursor, token, depth)?, items.last_mut().map(|item| &mut item.term)) {
            (Term::Group(bracket, more), Some(Term::Group(previous, branches)))
                if bracket == *previous
                    && matches!(bracket, Bracket::All | Bracket::Alternatives | Bracket::OneOrMore) =>
            {
                branches.extend(more);
            }
            (term, _) => items.push(Item { term, place: token.place }),
        }
    }
}

fn term<'a>(cursor: &mut Cursor<'_, 'a>, token: Token<'a>, depth: usize) -> Result<Term<'a>, Fault> {
    let (mut bracket, closing) = match token.kind {
        Kind::Name => return named(cursor, token.word()),
        Kind::Sign(sign) => return Ok(Term::Sign(sign)),
        Kind::String => return Ok(Term::Literal(Literal::String(token.unquoted()))),
        Kind::Enumeration => return Ok(Term::Literal(Literal::Item(token.text.trim_matches('.').to_owned()))),
        Kind::Number => return number(token).map(Term::Literal),
        Kind::Unless => (Bracket::Fails, '}'),
        Kind::Mark('[') => (Bracket::All, ']'),
        Kind::Mark('(') => (Bracket::Alternatives, ')'),
        Kind::Mark('<') => (Bracket::OneOrMore, '>'),
        Kind::Mark('{') => (Bracket::Holds, '}'),
        Kind::Mark('|') => (Bracket::Supertype, '|'),
        Kind::Mark('*') => {
            cursor.expect(Kind::Mark('{'), "`{` and the path that `*` repeats")?;
            (Bracket::Repeated, '}')
        }
        Kind::Mark(_) => return Err(token.place.syntax(format!("`{}` has no place here", token.text))),
    };
    if depth == NESTING_LIMIT {
        return Err(token.place.fault("mapping-limit", format!("brackets are nested more than {NESTING_LIMIT} deep")));
    }
    let branch = sequence(cursor, Some((token.place, closing)), depth + 1)?;
    let opens_next = cursor.rest().get(1).is_some_and(|next| next.is_mark('{'));
    if bracket == Bracket::Holds && !opens_next && cursor.take_mark('*') {
        bracket = Bracket::Repeated;
    }
    Ok(Term::Group(bracket, vec![branch]))
}

fn named<'a>(cursor: &mut Cursor<'_, 'a>, name: Word<'a>) -> Result<Term<'a>, Fault> {
    if let Some(truth) = ["TRUE", "FALSE", "UNKNOWN"].iter().find(|truth| **truth == name.text) {
        return Ok(Term::Literal(Literal::Item((*truth).to_owned())));
    }
    if !cursor.take_mark('.') {
        return Ok(Term::Name(name, cursor.index()?));
    }
    let mut parts = vec![(name, cursor.name("the name of an attribute")?)];
    while cursor.take_mark('+') {
        let entity = cursor.name("`entity.attribute`")?;
        cursor.expect(Kind::Mark('.'), "`.`")?;
        parts.push((entity, cursor.name("the name of an attribute")?));
    }
    match parts[..] {
        [(entity, attribute)] => Ok(Term::Attribute { entity, attribute, index: cursor.index()? }),
        _ => Ok(Term::Joined(parts)),
    }
}

fn number(token: Token<'_>) -> Result<Literal, Fault> {
    let real = || token.text.parse().ok().filter(|real: &f64| real.is_finite()).map(Literal::Real);
    let literal = token.text.parse().ok().map(Literal::Integer).or_else(real);
    literal.ok_or_else(|| token.place.syntax(format!("`{}` is no number", token.text)))
}

impl Cursor<'_, '_> {
    /// Takes `[i]`, `[n]` or `[2]`. Any other `[` opens a branch.
    pub fn index(&mut self) -> Result<Option<Index>, Fault> {
        let [open, inner, close, ..] = *self.rest() else { return Ok(None) };
        if !(open.is_mark('[') && close.is_mark(']')) {
            return Ok(None);
        }
        let index = match (inner.kind, inner.text) {
            (Kind::Name, "i" | "n") => Index::Any,
            (Kind::Number, digits) => match digits.parse() {
                Ok(position @ 1..) => Index::Nth(position),
                _ => return Err(inner.place.syntax("members are counted from 1")),
            },
            _ => return Ok(None),
        };
        self.skip(3);
        Ok(Some(index))
    }
}
