//! What `'SCHEMA.TYPE'` or `'SCHEMA.ENTITY.ATTRIBUTE'` names, or why it names nothing.

use crate::express::*;
use crate::lint::checker::{Checker, did_you_mean};
use crate::text::{nearest, shortened};

/// The names that TYPEOF gives without a schema.
const SIMPLE_TYPES: [&str; 11] =
    ["ARRAY", "BAG", "BINARY", "BOOLEAN", "INTEGER", "LIST", "LOGICAL", "NUMBER", "REAL", "SET", "STRING"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Usage {
    TypeOf,
    UsedIn,
    RolesOf,
}

#[derive(Clone, Copy)]
pub(super) enum Named {
    Entity(EntityId),
    Attribute(AttributeId),
    /// Another type, any role, or something of a schema that is not imported.
    Other,
}

pub(super) struct Fault {
    pub code: &'static str,
    pub message: String,
    /// Whether it would match nothing in any long form made from the schema, either.
    pub matches_nothing: bool,
}

/// How a string that is passed to a function will be used, if it starts with the name of a schema.
pub(super) fn apparent_usage(schema: &Schema, text: &str) -> Option<Usage> {
    let parts: Vec<_> = text.split('.').collect();
    let is_qualified = schema.units.iter().any(|unit| unit.name.eq_ignore_ascii_case(parts[0]));
    match parts.len() {
        _ if !is_qualified || parts.contains(&"") => None,
        2 => Some(Usage::TypeOf),
        3 => Some(Usage::UsedIn),
        _ => None,
    }
}

pub(super) fn look_up(checker: &Checker, text: &str, usage: Usage) -> Result<Named, Fault> {
    let lookup = Lookup { checker, text, usage };
    if (usage == Usage::UsedIn && text.is_empty()) || (usage == Usage::TypeOf && SIMPLE_TYPES.contains(&text)) {
        return Ok(Named::Other);
    }
    let parts = lookup.parts()?;
    let schema = checker.schema;
    let named = match schema.units.iter().find(|unit| unit.name == parts[0]) {
        Some(unit) => lookup.in_unit(schema, unit, &parts)?,
        None => lookup.elsewhere(&parts)?,
    };
    if usage != Usage::UsedIn && text.bytes().any(|byte| byte.is_ascii_lowercase()) {
        return Err(lookup.wrong("the names that it is compared with are in upper case".to_owned()));
    }
    Ok(named)
}

struct Lookup<'a> {
    checker: &'a Checker<'a>,
    text: &'a str,
    usage: Usage,
}

impl Lookup<'_> {
    fn parts(&self) -> Result<Vec<Name>, Fault> {
        let parts: Vec<_> = self.text.split('.').map(name).collect();
        let (count, form) =
            if self.usage == Usage::TypeOf { (2, "SCHEMA.TYPE") } else { (3, "SCHEMA.ENTITY.ATTRIBUTE") };
        let is_name = |part: &Name| !part.is_empty() && part.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
        if parts.len() == count && parts.iter().all(is_name) {
            return Ok(parts);
        }
        let cause = if self.text.contains(char::is_whitespace) {
            "it holds white space"
        } else {
            &format!("the form is '{form}'")
        };
        let meant = self.repaired(&parts, count).map(|text| format!("'{}'", text.to_ascii_uppercase()));
        Err(self.wrong(format!("{cause}{}", did_you_mean(meant.as_deref()))))
    }

    /// The string without stray spaces and dots, and with the schema's name if that was left out.
    fn repaired(&self, parts: &[Name], count: usize) -> Option<String> {
        let schema = self.checker.schema;
        let mut parts: Vec<String> = parts.iter().map(|part| part.split_whitespace().collect()).collect();
        parts.retain(|part| !part.is_empty());
        if parts.len() + 1 == count {
            let home = home_of(schema, name(&parts[0]));
            let simple = || nearest(&parts[0], SIMPLE_TYPES).filter(|_| count == 2).map(str::to_owned);
            let Some(home) = home else { return simple() };
            parts.insert(0, home.to_string());
        }
        (parts.len() == count && schema.qualified(&parts[0], &parts[1]).is_some()).then(|| parts.join("."))
    }

    fn in_unit(&self, schema: &Schema, unit: &Unit, parts: &[Name]) -> Result<Named, Fault> {
        match (unit.scope.get(&parts[1]).map(|(declaration, _)| *declaration), parts.get(2)) {
            (Some(Declaration::Entity(entity)), None) => Ok(Named::Entity(entity)),
            (Some(Declaration::Entity(entity)), Some(attribute)) => self.attribute(schema, entity, *attribute),
            (Some(Declaration::Type(_)), None) | (Some(Declaration::Broken), _) => Ok(Named::Other),
            (Some(_), None) => Err(self.wrong(format!("{} is not an entity or a type", parts[1]))),
            (Some(_), Some(_)) => Err(self.wrong(format!("{} is not an entity", parts[1]))),
            (None, _) => Err(self.missing_type(schema, unit, parts[1])),
        }
    }

    fn attribute(&self, schema: &Schema, entity: EntityId, attribute: Name) -> Result<Named, Fault> {
        match schema.attribute_of(entity, attribute) {
            Some(found) if schema[schema[found].original].is_explicit() => Ok(Named::Attribute(found)),
            Some(found) => Err(self.wrong(format!("{} is not an explicit attribute", schema.attribute_path(found)))),
            None => {
                let known = || schema.attributes_of(entity).map(|id| schema[id].name.as_str());
                let alike = || known().find(|known| known.contains(&*attribute) || attribute.contains(known));
                let hint = did_you_mean(nearest(&attribute, known()).or_else(alike));
                Err(self.wrong(format!("{} has no attribute {attribute}{hint}", schema[entity].name)))
            }
        }
    }

    fn missing_type(&self, schema: &Schema, unit: &Unit, wanted: Name) -> Fault {
        let linted = || self.checker.targets.declarer(wanted, unit.name).filter(|_| !self.checker.stands_alone());
        if let Some(home) = home_of(schema, wanted).or_else(|| home_of(self.checker.schema, wanted)).or_else(linted) {
            return self.misqualified(wanted, home);
        }
        let is_type = |declaration| matches!(declaration, Declaration::Entity(_) | Declaration::Type(_));
        let known = unit.scope.iter().filter(|(_, (it, _))| is_type(*it)).map(|(name, _)| name.as_str());
        let nearest = nearest(&wanted, known.filter(|known| known.len().abs_diff(wanted.len()) <= 4));
        let cause = format!("{} has no {wanted}", unit.name);
        let may_be_left_out = if unit.source().is_bundled {
            Some("its bundled copy has only what the bundled modules need")
        } else {
            self.checker.stands_alone().then_some("a long form may have left it out on purpose")
        };
        match may_be_left_out.filter(|_| !nearest.is_some_and(|nearest| is_misspelling(&wanted, nearest))) {
            Some(why) => {
                let hint = nearest.map(|nearest| format!("; the nearest name is {nearest}")).unwrap_or_default();
                self.absent(format!("{cause} ({why}){hint}"))
            }
            None => self.wrong(format!("{cause}{}", did_you_mean(nearest))),
        }
    }

    /// A short form may name a type of a schema that it does not import, for the long forms that have both.
    fn elsewhere(&self, parts: &[Name]) -> Result<Named, Fault> {
        let schema = self.checker.schema;
        let other = self
            .checker
            .targets
            .foreign(parts[0])
            .filter(|_| !self.checker.stands_alone() || home_of(schema, parts[1]).is_none());
        if let Some(other) = other {
            let is_whole = other.errors().next().is_none();
            return match self.in_unit(&other, &other[UnitId::GOVERNING], parts) {
                Err(fault) if is_whole => Err(fault),
                _ => Ok(Named::Other),
            };
        }
        if let Some(home) = home_of(schema, parts[1]) {
            return Err(self.misqualified(parts[1], home));
        }
        let cause = format!("no schema {} is loaded", parts[0]);
        Err(match nearest(&parts[0], schema.units.iter().map(|unit| unit.name.as_str())) {
            Some(nearest) if is_misspelling(&parts[0], nearest) => self.wrong(cause + &did_you_mean(Some(nearest))),
            _ => self.absent(format!("{cause} (if there is one, name it with --schema)")),
        })
    }

    fn misqualified(&self, wanted: Name, home: Name) -> Fault {
        let message = format!("{} names a schema that does not know {wanted}, which {home} declares", self.quoted());
        // Making a long form replaces the name of the schema, whatever it was.
        Fault { code: "wrong-qualifier", message, matches_nothing: self.checker.stands_alone() }
    }

    fn absent(&self, cause: String) -> Fault {
        Fault {
            code: "absent-type",
            message: format!("{} matches nothing here: {cause}", self.quoted()),
            matches_nothing: false,
        }
    }

    fn wrong(&self, cause: String) -> Fault {
        let (code, what) =
            if self.usage == Usage::TypeOf { ("unknown-type-string", "type") } else { ("unknown-role-string", "role") };
        Fault { code, message: format!("{} names no {what}: {cause}", self.quoted()), matches_nothing: true }
    }

    fn quoted(&self) -> String {
        format!("'{}'", shortened(self.text, 200))
    }
}

/// The schema that declares an entity or a type with this name.
fn home_of(schema: &Schema, wanted: Name) -> Option<Name> {
    let declares = |unit: &&Unit| {
        matches!(unit.scope.get(&wanted), Some((Declaration::Entity(_) | Declaration::Type(_), Interface::Local)))
    };
    schema.units.iter().find(declares).map(|unit| unit.name)
}

/// Names that differ in a digit, as `_2d` and `_3d` do, are siblings.
fn is_misspelling(written: &str, known: &str) -> bool {
    let digits = |text: &str| text.bytes().filter(u8::is_ascii_digit).collect::<Vec<_>>();
    strsim::damerau_levenshtein(written, known) <= 1 && digits(written) == digits(known)
}
