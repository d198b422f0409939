//! The statements that settle what the standard leaves open, and those for advice and views.

use super::heading::has_choice;
use super::kinds::{Kinds, Spot};
use super::path::{End, PathChecker};
use super::{Checker, names};
use crate::express::{Schema, Type};
use crate::mapping::language::{Cursor, Fault, Kind, Place, Statement, Token, parse_path};
use crate::mapping::model::{self, Carrier, Filler, FillerSource, KnownSubtype, Path, Practice, Shared, TreeView};
use crate::mapping::values::member_type;
use crate::text::nearest;

const KEYWORDS: [&str; 7] = ["let", "carrier", "fill", "share", "known", "advice", "tree"];

impl Checker<'_> {
    pub(super) fn declaration(&mut self, keyword: &str, statement: &Statement<'_>) -> Result<(), Fault> {
        let head = Cursor::new(&statement.head[1..], statement.place);
        match keyword {
            "carrier" => self.carrier(head, statement),
            "fill" => self.filler(head, statement),
            "share" => self.shared(head, statement),
            "known" => self.known_subtypes(head, statement),
            "advice" => self.practice(head, statement),
            "tree" => self.tree(head, statement),
            other => Err(statement.place.syntax(match nearest(other, KEYWORDS) {
                Some(meant) => format!("`{other}` starts no statement; did you mean `{meant}`?"),
                None => "expected `Entity: MIM element` or `Entity.attribute: MIM element`; a line that continues \
                         the one before is indented"
                    .to_owned(),
            })),
        }
    }

    fn carrier(&mut self, mut head: Cursor<'_, '_>, statement: &Statement<'_>) -> Result<(), Fault> {
        statement.allow_fields(&[])?;
        let entity = names::entity(self.arm, head.name("the name of an ARM entity")?)?;
        head.finish()?;
        let path = Self::plain_path(self.mim, &statement.body, statement.place, Spot::start(&[]), End::Condition)?;
        self.mapping.carriers.push(Carrier { entity, path });
        Ok(())
    }

    fn filler(&mut self, mut head: Cursor<'_, '_>, statement: &Statement<'_>) -> Result<(), Fault> {
        statement.allow_fields(&["distinct"])?;
        let (mim, place) = (self.mim, statement.place);
        let (entity, attribute) = self.mim_attribute(&mut head)?;
        head.finish()?;
        let (source, reached) = match &statement.body[..] {
            [how, name] if ["new", "existing"].contains(&how.text) => {
                let made = names::entity(mim, name.word())?;
                let source = if how.text == "new" { FillerSource::New(made) } else { FillerSource::Existing(made) };
                (source, Spot::of_type(mim, &Type::Entity(made)))
            }
            body => {
                let trace =
                    PathChecker::new(mim).whole(&parse_path(body, place)?, Spot::start(&[entity]), End::Value)?;
                (FillerSource::Path(trace.steps.into()), trace.spot)
            }
        };
        let wanted = Spot::of_type(mim, member_type(mim, &mim[attribute].value_type));
        let names_agree =
            reached.kinds != Kinds::INSTANCE || reached.names.iter().any(|&name| wanted.may_be(mim, name));
        if !(names_agree && wanted.kinds.meets(reached.kinds)) {
            let message = format!("{} cannot hold {}", mim.attribute_path(attribute), reached.describe(mim));
            return Err(place.fault("mapping-type", message));
        }
        let is_distinct = has_choice(statement, "distinct", "yes")?;
        self.mapping.fillers.push(Filler { entity, attribute, source, is_distinct, file: place.file });
        Ok(())
    }

    fn shared(&mut self, mut head: Cursor<'_, '_>, statement: &Statement<'_>) -> Result<(), Fault> {
        statement.allow_fields(&[])?;
        Cursor::new(&statement.body, statement.place).finish()?;
        loop {
            let (entity, gathered) = match head.rest() {
                [_, dot, ..] if dot.is_mark('.') => {
                    let (entity, attribute) = self.mim_attribute(&mut head)?;
                    if self.mim.aggregate_type(&self.mim[attribute].value_type).is_none() {
                        return Err(dot
                            .place
                            .fault("mapping-aggregate", "only an aggregate's members can be gathered"));
                    }
                    (entity, Some(attribute))
                }
                _ => (names::entity(self.mim, head.name("the name of a MIM entity")?)?, None),
            };
            self.mapping.shared.push(Shared { entity, gathered });
            if !head.take_mark(',') {
                return head.finish();
            }
        }
    }

    fn known_subtypes(&mut self, mut head: Cursor<'_, '_>, statement: &Statement<'_>) -> Result<(), Fault> {
        statement.allow_fields(&[])?;
        let supertype = names::entity(self.mim, head.name("the name of a MIM entity")?)?;
        head.finish()?;
        let mut body = Cursor::new(&statement.body, statement.place);
        let patterns = body.list(Kind::String, "the name of a subtype, in quotes")?;
        let known = |pattern: &Token<'_>| KnownSubtype { pattern: pattern.unquoted().to_ascii_lowercase(), supertype };
        self.mapping.known_subtypes.extend(patterns.iter().map(known));
        body.finish()
    }

    fn practice(&mut self, mut head: Cursor<'_, '_>, statement: &Statement<'_>) -> Result<(), Fault> {
        statement.allow_fields(&["expect", "message"])?;
        let id = head.expect(Kind::String, "the id of the practice, in quotes")?.unquoted();
        head.finish()?;
        let (subject, start) = selection(self.mim, statement)?;
        let (place, tokens) = required(statement, "expect")?;
        let expected = Self::plain_path(self.mim, tokens, place, start, End::Condition)?;
        let (place, tokens) = required(statement, "message")?;
        let mut cursor = Cursor::new(tokens, place);
        let message = cursor.expect(Kind::String, "a string")?.unquoted();
        self.mapping.practices.push(Practice { id, subject, expected, message });
        cursor.finish()
    }

    fn tree(&mut self, head: Cursor<'_, '_>, statement: &Statement<'_>) -> Result<(), Fault> {
        statement.allow_fields(&["parent", "child", "node", "link"])?;
        head.finish()?;
        let (links, link) = selection(self.arm, statement)?;
        let path = |(place, tokens), start: &Spot| Self::plain_path(self.arm, tokens, place, start.clone(), End::Value);
        self.mapping.tree = Some(TreeView {
            links,
            parent: path(required(statement, "parent")?, &link)?,
            child: path(required(statement, "child")?, &link)?,
            node_label: statement.field("node").map(|field| path(field, &Spot::start(&[]))).transpose()?,
            link_label: statement.field("link").map(|field| path(field, &link)).transpose()?,
        });
        Ok(())
    }
}

/// The path that picks the instances which a statement is about, and where further paths start.
fn selection(schema: &Schema, statement: &Statement<'_>) -> Result<(Path, Spot), Fault> {
    let path = Checker::plain_path(schema, &statement.body, statement.place, Spot::start(&[]), End::Condition)?;
    match &model::roots(&path)[..] {
        [] => Err(statement.place.fault("mapping-type", "start this path with the entity that it picks from")),
        roots => Ok((path, Spot::start(roots))),
    }
}

fn required<'s, 'a>(statement: &'s Statement<'a>, key: &str) -> Result<(Place, &'s [Token<'a>]), Fault> {
    statement.field(key).ok_or_else(|| statement.place.syntax(format!("this statement needs the field `{key}:`")))
}
