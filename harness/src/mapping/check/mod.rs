//! Checks the statements of a module's mapping, and of those that it imports, against its two schemas.

mod attributes;
mod clauses;
mod completeness;
mod declarations;
mod groups;
mod heading;
mod kinds;
mod links;
mod names;
mod path;
mod twins;

use std::sync::Arc;

use super::Mapping;
use super::language::{Fault, File, Kind, Macros, Place, Statement, Token, parse_path};
use super::model::Path;
use crate::express::{Name, Schema, Severity};
use kinds::Spot;
use path::{End, PathChecker};

/// A fault, with its weight and the ARM entity whose mapping holds it.
pub(super) type Remark = (Severity, Fault, Option<Name>);

struct Checker<'a> {
    arm: &'a Schema,
    mim: &'a Schema,
    mapping: Mapping,
    /// The position of the module's own file.
    own_file: usize,
    /// Where each clause stands.
    places: Vec<Place>,
    remarks: Vec<Remark>,
}

/// `files` has each imported file before those that import it, and the module's own last.
pub(super) fn check(
    files: Vec<File<'_>>,
    own_file: usize,
    arm: &Arc<Schema>,
    mim: &Arc<Schema>,
) -> (Mapping, Vec<Remark>) {
    let part = files.last().map_or("", |file| file.part);
    let mapping = Mapping::empty(part, Arc::clone(arm), Arc::clone(mim));
    let mut checker = Checker { arm, mim, mapping, own_file, places: Vec::new(), remarks: Vec::new() };
    let mut statements = checker.write_out_short_forms(files);
    // An attribute's path starts at its entity's MIM element, and is checked against that of its target.
    statements.sort_by_key(|(_, statement)| !heading::maps_entity(statement));
    for (part, statement) in &statements {
        let outcome = match keyword(statement) {
            Some(keyword) => checker.declaration(keyword, statement),
            None => checker.clause(part, statement),
        };
        if let Err(fault) = outcome {
            checker.refuse(statement, fault);
        }
    }
    if checker.remarks.iter().all(|(severity, ..)| *severity == Severity::Warning) {
        checker.check_completeness();
        checker.check_distinct_paths();
    }
    checker.mapping.fillers.sort_by_key(|filler| std::cmp::Reverse((mim[filler.entity].lineage.len(), filler.file)));
    (checker.mapping, checker.remarks)
}

/// The word that starts a statement which is no clause. An ARM entity may have the same name.
fn keyword<'a>(statement: &Statement<'a>) -> Option<&'a str> {
    match &statement.head[..] {
        [first] if first.text == "tree" => Some(first.text),
        [first, second, ..] if first.kind == Kind::Name && matches!(second.kind, Kind::Name | Kind::String) => {
            Some(first.text)
        }
        _ => None,
    }
}

impl Checker<'_> {
    fn write_out_short_forms<'t>(&mut self, files: Vec<File<'t>>) -> Vec<(&'t str, Statement<'t>)> {
        let mut macros = Macros::default();
        let mut statements = Vec::new();
        for file in files {
            for mut statement in file.statements {
                let outcome = match keyword(&statement) {
                    Some("let") => macros.define(&statement),
                    keyword => write_out(&macros, keyword.is_some(), &mut statement)
                        .map(|()| statements.push((file.part, statement))),
                };
                self.remarks.extend(outcome.err().map(|fault| (Severity::Error, fault, None)));
            }
        }
        statements
    }

    fn refuse(&mut self, statement: &Statement<'_>, mut fault: Fault) {
        let is_imported = statement.place.file != self.own_file;
        let subject = heading::subject(statement).filter(|_| keyword(statement).is_none());
        let declaration = subject.map(|word| crate::express::name(word.text));
        // A module may import only a part of another.
        let severity = match subject {
            Some(word) if is_imported && names::entity(self.arm, word).is_err() => return,
            None if is_imported && fault.code == names::UNKNOWN_NAME => {
                fault.message = format!("this imported statement does not apply: {}", fault.message);
                Severity::Warning
            }
            _ => Severity::Error,
        };
        // The fault lies in a short form from another file, but this use of it is what can be mended.
        if fault.place.file != statement.place.file {
            fault.place = statement.place;
        }
        self.remarks.push((severity, fault, declaration));
    }

    /// A path of `schema` that starts at `start`, and whose alternatives have no numbers.
    fn plain_path(schema: &Schema, tokens: &[Token<'_>], place: Place, start: Spot, end: End) -> Result<Path, Fault> {
        Ok(PathChecker::new(schema).whole(&parse_path(tokens, place)?, start, end)?.steps.into())
    }

    /// The condition in a field, if the statement has that field.
    fn condition_field(&self, statement: &Statement<'_>, key: &str, start: &Spot) -> Result<Option<Path>, Fault> {
        let check = |(place, tokens)| Self::plain_path(self.mim, tokens, place, start.clone(), End::Condition);
        statement.field(key).map(check).transpose()
    }
}

fn write_out<'t>(macros: &Macros<'t>, head_names_mim: bool, statement: &mut Statement<'t>) -> Result<(), Fault> {
    if head_names_mim {
        let rest = macros.expand(&statement.head[1..])?;
        statement.head.splice(1.., rest);
    }
    statement.body = macros.expand(&statement.body)?;
    for (_, value) in &mut statement.fields {
        *value = macros.expand(value)?;
    }
    Ok(())
}
