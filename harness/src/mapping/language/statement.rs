//! The layout of a file: `head: body` at the start of a line, and indented `key: value` fields under it.

use super::{Fault, Kind, Place, Token, Word, lexer};

/// The version of `mapping.map` that this release reads.
const FORMAT: u32 = 1;

#[derive(Debug)]
pub(in crate::mapping) struct File<'a> {
    /// The part number, which starts the id of each clause.
    pub part: &'a str,
    pub arm: Word<'a>,
    pub mim: Word<'a>,
    pub statements: Vec<Statement<'a>>,
}

#[derive(Debug)]
pub(in crate::mapping) struct Statement<'a> {
    pub place: Place,
    /// Never empty.
    pub head: Vec<Token<'a>>,
    pub body: Vec<Token<'a>>,
    pub fields: Vec<(Word<'a>, Vec<Token<'a>>)>,
}

/// `None` if the two opening lines are wrong, which `faults` then explains.
pub(in crate::mapping) fn parse_file<'a>(file: usize, text: &'a str, faults: &mut Vec<Fault>) -> Option<File<'a>> {
    let mut lexical_faults = Vec::new();
    let tokens = lexer::tokens(file, text, &mut lexical_faults);
    let mut statements = tokens.chunk_by(|_, next| next.indent != Some(0)).map(Statement::new);
    let start = Place { file, ..Place::default() };
    // A newer format may have signs that are unknown here, and its version is the better message.
    let opened = check_format(statements.next(), start).and_then(|()| {
        faults.append(&mut lexical_faults);
        title(statements.next(), start)
    });
    let opened = opened.map_err(|fault| faults.push(fault)).ok()?;
    Some(File { statements: statements.collect(), ..opened })
}

fn check_format(statement: Option<Statement<'_>>, start: Place) -> Result<(), Fault> {
    let version = match statement.as_ref().map(|statement| &statement.head[..]) {
        Some([keyword, version]) if keyword.text == "format" => version.text.parse().ok().zip(Some(version.place)),
        _ => None,
    };
    match version {
        Some((FORMAT, _)) => Ok(()),
        Some((newer @ 1.., place)) => Err(place.fault(
            "mapping-format",
            format!("format {newer} is newer than this stepconform reads ({FORMAT}); update stepconform"),
        )),
        _ => Err(start.fault("mapping-format", format!("a mapping file starts with the line `format {FORMAT}`"))),
    }
}

fn title<'a>(statement: Option<Statement<'a>>, start: Place) -> Result<File<'a>, Fault> {
    match statement.as_ref().map(|statement| &statement.head[..]) {
        Some([keyword, part, of, arm, to, mim]) if [keyword.text, of.text, to.text] == ["mapping", "of", "to"] => {
            Ok(File { part: part.text, arm: arm.word(), mim: mim.word(), statements: Vec::new() })
        }
        _ => Err(statement
            .map_or(start, |statement| statement.place)
            .syntax("after `format` comes `mapping PART of ARM_SCHEMA to MIM_SCHEMA`")),
    }
}

impl<'a> Statement<'a> {
    fn new(tokens: &[Token<'a>]) -> Self {
        let starts_field =
            |at: &usize| tokens[*at].indent.is_some() && tokens[*at].kind == Kind::Name && tokens[at + 1].is_mark(':');
        let mut starts: Vec<usize> = (1..tokens.len() - 1).filter(starts_field).collect();
        starts.push(tokens.len());
        let first = &tokens[..starts[0]];
        let colon = (1..first.len()).find(|&at| first[at].is_mark(':')).unwrap_or(first.len());
        Statement {
            place: tokens[0].place,
            head: first[..colon].to_vec(),
            body: first.get(colon + 1..).unwrap_or_default().to_vec(),
            fields: starts.windows(2).map(|at| (tokens[at[0]].word(), tokens[at[0] + 2..at[1]].to_vec())).collect(),
        }
    }

    pub fn field(&self, key: &str) -> Option<(Place, &[Token<'a>])> {
        self.fields.iter().find(|(word, _)| word.text == key).map(|(word, value)| (word.place, &value[..]))
    }

    /// Refuses a field that is not among `keys`, or is given twice.
    pub fn allow_fields(&self, keys: &[&str]) -> Result<(), Fault> {
        for (index, (key, _)) in self.fields.iter().enumerate() {
            if !keys.contains(&key.text) {
                let known = if keys.is_empty() { "none".to_owned() } else { keys.join(", ") };
                return Err(key.place.syntax(format!("`{}` is no field of this statement; it has {known}", key.text)));
            }
            if self.fields[..index].iter().any(|(earlier, _)| earlier.text == key.text) {
                return Err(key.place.syntax(format!("`{}` is given twice", key.text)));
            }
        }
        Ok(())
    }
}

/// Reads tokens from left to right.
pub(in crate::mapping) struct Cursor<'t, 'a> {
    rest: &'t [Token<'a>],
    /// Where a missing token is reported.
    last: Place,
}

impl<'t, 'a> Cursor<'t, 'a> {
    pub fn new(tokens: &'t [Token<'a>], place: Place) -> Self {
        Cursor { rest: tokens, last: place }
    }

    pub fn rest(&self) -> &'t [Token<'a>] {
        self.rest
    }

    pub fn advance(&mut self) -> Option<Token<'a>> {
        let (first, rest) = self.rest.split_first()?;
        (self.rest, self.last) = (rest, first.place);
        Some(*first)
    }

    pub fn skip(&mut self, count: usize) {
        for _ in 0..count {
            self.advance();
        }
    }

    pub fn take(&mut self, kind: Kind) -> Option<Token<'a>> {
        self.rest.first().filter(|token| token.kind == kind)?;
        self.advance()
    }

    pub fn take_mark(&mut self, mark: char) -> bool {
        self.take(Kind::Mark(mark)).is_some()
    }

    pub fn take_keyword(&mut self, keyword: &str) -> bool {
        self.rest.first().is_some_and(|token| token.text == keyword) && self.advance().is_some()
    }

    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Result<Token<'a>, Fault> {
        self.take(kind).ok_or_else(|| self.unexpected(wanted))
    }

    pub fn name(&mut self, wanted: &str) -> Result<Word<'a>, Fault> {
        self.expect(Kind::Name, wanted).map(|token| token.word())
    }

    /// One or more, with commas between them.
    pub fn list(&mut self, kind: Kind, wanted: &str) -> Result<Vec<Token<'a>>, Fault> {
        let mut tokens = vec![self.expect(kind, wanted)?];
        while self.take_mark(',') {
            tokens.push(self.expect(kind, wanted)?);
        }
        Ok(tokens)
    }

    pub fn names(&mut self, wanted: &str) -> Result<Vec<Word<'a>>, Fault> {
        Ok(self.list(Kind::Name, wanted)?.iter().map(Token::word).collect())
    }

    pub fn finish(&self) -> Result<(), Fault> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.unexpected("nothing more")) }
    }

    pub fn unexpected(&self, wanted: &str) -> Fault {
        match self.rest.first() {
            Some(token) => token.place.syntax(format!("expected {wanted}, found `{}`", token.text)),
            None => self.last.syntax(format!("expected {wanted} after this")),
        }
    }
}
