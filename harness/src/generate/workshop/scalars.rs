//! Numbers, strings, logicals and enumeration items: ordinary ones that differ, or hostile ones that are legal.

use super::{Site, Workshop};
use crate::express::{Domain, Logical, Type, Width};
use crate::generate::survey::{has_rules, keeps_rules};
use crate::population::{Tag, Value};

/// How many random values are tried against the rules of a type, before one is taken from their text.
const RULE_TRIES: usize = 2;
/// How often a string is one that a rule compares its attribute with, for each unit of the rate of rules.
const VOCABULARY_DIVISOR: u8 = 2;
const WIDTH_LIMIT: usize = 30_000;

const HOSTILE_STRINGS: [&str; 26] = [
    " ",
    "  padded  ",
    "'",
    "''",
    "it's",
    "\\",
    "C:\\X2\\files\\",
    "\\S\\a",
    "\"quoted\"",
    "$",
    "*",
    "#1",
    "#1=A(#2);",
    "/* note */",
    "/*",
    "');",
    "ENDSEC;",
    ".T.",
    "1.E3",
    "Maß Ø 12 µm",
    "деталь",
    "部品",
    "🔩𝔸",
    "line\nbreak\ttab",
    "e\u{301}\u{a0}\u{200f}",
    "<a href=\"x\">&amp;%s{0}",
];
/// Just past the ends of 8, 16 and 32 bits, and of the whole numbers that a single and a double can hold.
const EXTREME_INTEGERS: [i64; 13] = [
    0,
    -1,
    255,
    65_536,
    -32_769,
    16_777_217,
    2_147_483_647,
    -2_147_483_647,
    2_147_483_648,
    -2_147_483_649,
    4_294_967_297,
    9_007_199_254_740_993,
    i64::MAX,
];
const EXTREME_REALS: [f64; 12] =
    [0.0, -1.0, 0.1, 1e-7, -1e-30, 1e-300, 1e22, -1e300, 0.333_333_333_333_333_3, 123_456_789.012_345_67, 4e9, 1e15];

impl<'a> Workshop<'a> {
    pub(super) fn scalar(&mut self, site: &Site<'a>) -> Option<Value> {
        let Some(id) = site.defined_type().filter(|&id| has_rules(self.schema, id)) else { return self.unruled(site) };
        for _ in 0..RULE_TRIES {
            let value = self.unruled(site)?;
            if keeps_rules(&self.population, id, &value) {
                return Some(value);
            }
        }
        self.dice.pick(self.survey.samples(&self.population, id)).cloned().or_else(|| self.unruled(site))
    }

    fn unruled(&mut self, site: &Site<'a>) -> Option<Value> {
        self.serial += 1;
        let value = match site.domain(self.schema) {
            Domain::Enumeration(_, choices) => Value::Enumeration(*self.dice.pick(&choices.items)?, Tag::NONE),
            Domain::Plain(Type::Boolean) => self.dice.one_in(2).into(),
            Domain::Plain(Type::Logical) => self.dice.among([Logical::True, Logical::False, Logical::Unknown]).into(),
            Domain::Plain(Type::Integer) => self.integer().into(),
            Domain::Plain(Type::Real | Type::Number) => self.real().into(),
            Domain::Plain(Type::String(width)) => Value::string(self.text(site, width.as_deref())?),
            Domain::Plain(Type::Binary(width)) => Value::Binary(self.bits(width.as_deref())?.into(), Tag::NONE),
            _ => return None,
        };
        Some(value.tagged(site.tag()))
    }

    fn integer(&mut self) -> i64 {
        if self.dice.chance(self.mix.extreme_numbers) {
            self.dice.among(EXTREME_INTEGERS)
        } else {
            1 + self.dice.below(12) as i64
        }
    }

    fn real(&mut self) -> f64 {
        match self.dice.chance(self.mix.extreme_numbers) {
            true => self.dice.among(EXTREME_REALS),
            false => (self.serial % 97) as f64 + self.dice.among([0.5, 0.25, 0.125, 0.75]),
        }
    }

    fn text(&mut self, site: &Site<'a>, width: Option<&Width>) -> Option<String> {
        let words = self.survey.vocabulary.get(&site.attribute);
        let text = match words.filter(|_| self.dice.chance(self.mix.rules / VOCABULARY_DIVISOR)) {
            Some(words) => self.dice.pick(words)?.as_str()?.to_owned(),
            None if self.dice.chance(self.mix.hostile_strings) => self.hostile_text(),
            None => format!("{}_{}", self.schema[site.attribute].name, self.serial),
        };
        let Some((limit, is_fixed)) = width.and_then(|it| Some((usize::try_from(it.width.fixed()?).ok()?, it.fixed)))
        else {
            return Some(text);
        };
        // The end of an ordinary string is what makes it differ.
        let length = text.chars().count();
        let padding = if is_fixed { limit.saturating_sub(length) } else { 0 };
        let kept = text.chars().skip(length.saturating_sub(limit));
        (padding <= WIDTH_LIMIT).then(|| std::iter::repeat_n('0', padding).chain(kept).collect())
    }

    fn hostile_text(&mut self) -> String {
        let text = self.dice.among(HOSTILE_STRINGS);
        match self.dice.below(96) {
            0 => format!("{text}long ").repeat(self.dice.among([16, 60, 200])) + "end",
            1 => "long ".repeat(self.dice.among([20, 20, 60, 60, 250, 1000])) + "end",
            2..14 => String::new(),
            14..40 => format!("{text}{}", self.serial),
            40..52 => format!("{}{text}", self.dice.among(HOSTILE_STRINGS)),
            _ => text.to_owned(),
        }
    }

    fn bits(&mut self, width: Option<&Width>) -> Option<String> {
        let limit = width.and_then(|it| usize::try_from(it.width.fixed()?).ok());
        let length = match limit {
            Some(limit) if width.is_some_and(|it| it.fixed) => Some(limit).filter(|&it| it <= WIDTH_LIMIT)?,
            _ => self.dice.among([8, 8, 1, 6, 32, 35]).min(limit.unwrap_or(usize::MAX)),
        };
        Some((0..length).map(|_| self.dice.among(['0', '1'])).collect())
    }
}
