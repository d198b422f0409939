//! Short forms, `let NAME(parameter) = path`, replaced token by token.

use rustc_hash::FxHashMap;

use super::{Cursor, Fault, Kind, Sign, Statement, Token};

/// The most tokens that a path may have once its short forms are written out.
const TOKEN_LIMIT: usize = 10_000;

#[derive(Default)]
pub(in crate::mapping) struct Macros<'a> {
    by_name: FxHashMap<&'a str, Macro<'a>>,
}

struct Macro<'a> {
    parameters: Vec<&'a str>,
    /// Holds no other short form, so none can be recursive.
    body: Vec<Token<'a>>,
}

impl<'a> Macros<'a> {
    /// Adds what follows `let`. It hides an earlier short form of the same name.
    pub fn define(&mut self, statement: &Statement<'a>) -> Result<(), Fault> {
        let mut cursor = Cursor::new(&statement.head[1..], statement.place);
        let name = cursor.name("the name of the short form")?;
        let mut parameters = Vec::new();
        if cursor.take_mark('(') {
            parameters = cursor.names("a parameter")?.iter().map(|word| word.text).collect();
            cursor.expect(Kind::Mark(')'), "`)`")?;
        }
        cursor.expect(Kind::Sign(Sign::Equals), "`=`")?;
        if let Some(stray) = statement.body.first() {
            return Err(stray.place.syntax("a short form is written `let NAME = path`, with no `:`"));
        }
        let body = self.expand_except(cursor.rest(), &parameters, 0)?;
        self.by_name.insert(name.text, Macro { parameters, body });
        Ok(())
    }

    pub fn expand(&self, tokens: &[Token<'a>]) -> Result<Vec<Token<'a>>, Fault> {
        self.expand_except(tokens, &[], 0)
    }

    fn expand_except(&self, tokens: &[Token<'a>], hidden: &[&str], depth: usize) -> Result<Vec<Token<'a>>, Fault> {
        let mut expanded: Vec<Token<'a>> = Vec::new();
        let mut rest = tokens;
        while let Some((token, after)) = rest.split_first() {
            rest = after;
            let is_free = is_free_name(token, expanded.last()) && !hidden.contains(&token.text);
            let Some(short_form) = self.by_name.get(token.text).filter(|_| is_free) else {
                expanded.push(*token);
                continue;
            };
            if depth == super::path::NESTING_LIMIT {
                return Err(token.place.fault("mapping-limit", "these short forms are nested too deeply"));
            }
            let arguments = take_arguments(token, short_form.parameters.len(), &mut rest)?;
            let arguments = arguments.into_iter().map(|argument| self.expand_except(argument, hidden, depth + 1));
            short_form.write_out(token, &arguments.collect::<Result<Vec<_>, _>>()?, &mut expanded)?;
        }
        match expanded.get(TOKEN_LIMIT) {
            Some(token) => Err(too_long(token)),
            None => Ok(expanded),
        }
    }
}

impl<'a> Macro<'a> {
    fn write_out(&self, call: &Token<'a>, arguments: &[Vec<Token<'a>>], out: &mut Vec<Token<'a>>) -> Result<(), Fault> {
        for token in &self.body {
            let parameter = self.parameters.iter().position(|parameter| *parameter == token.text);
            match parameter.filter(|_| is_free_name(token, out.last())) {
                Some(index) => out.extend(&arguments[index]),
                // A mere abbreviation is at fault where it is used.
                None if self.body.len() == 1 => out.push(Token { place: call.place, ..*token }),
                None => out.push(*token),
            }
            if out.len() > TOKEN_LIMIT {
                return Err(too_long(call));
            }
        }
        Ok(())
    }
}

/// A name after a dot is an attribute's, whatever else has that name.
fn is_free_name(token: &Token<'_>, previous: Option<&Token<'_>>) -> bool {
    token.kind == Kind::Name && !previous.is_some_and(|previous| previous.is_mark('.'))
}

fn too_long(token: &Token<'_>) -> Fault {
    token.place.fault("mapping-limit", format!("written out, this path has more than {TOKEN_LIMIT} tokens"))
}

fn take_arguments<'t, 'a>(
    call: &Token<'a>,
    count: usize,
    rest: &mut &'t [Token<'a>],
) -> Result<Vec<&'t [Token<'a>]>, Fault> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let tokens = *rest;
    let (mut arguments, mut start, mut depth) = (Vec::new(), 1, 0);
    for (index, token) in tokens.iter().enumerate() {
        depth += i32::from(token.is_mark('(')) - i32::from(token.is_mark(')'));
        if depth <= 0 && index == 0 {
            break;
        }
        if depth == 0 || (depth == 1 && token.is_mark(',')) {
            arguments.push(&tokens[start..index]);
            start = index + 1;
        }
        if depth == 0 && arguments.len() == count {
            *rest = &tokens[start..];
            return Ok(arguments);
        } else if depth == 0 {
            break;
        }
    }
    Err(call.place.syntax(format!("{} takes {count} argument(s), in parentheses", call.text)))
}
