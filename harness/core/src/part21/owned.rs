//! Owned headers, records and values. A draft is made of them, and the reader uses them outside DATA sections.

use super::record::Parameter;

/// The three required header entities. An empty list is written as `('')`, since the header schema demands a member.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    pub description: Vec<String>,
    pub name: String,
    pub time_stamp: String,
    pub author: Vec<String>,
    pub organization: Vec<String>,
    pub preprocessor_version: String,
    pub originating_system: String,
    pub authorization: String,
    pub schema_names: Vec<String>,
    /// Whether the file is of conformance class 2 of edition 1 or 2, which writes every subtype in the external mapping.
    pub uses_external_mapping: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DraftRecord {
    pub name: u64,
    pub parts: Vec<DraftPart>,
    /// Whether the record is written in the external mapping, `(A() B())`, even if it has only one part.
    pub complex: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DraftPart {
    pub keyword: String,
    pub values: Vec<DraftValue>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DraftValue {
    Unset,
    Derived,
    Integer(i64),
    /// A real, which must be finite. ISO 10303-21 cannot spell infinity or NaN, so no reader would accept the output.
    Real(f64),
    String(String),
    /// One `0` or `1` for each bit.
    Binary(String),
    Enumeration(String),
    Reference(u64),
    Typed(String, Box<DraftValue>),
    List(Vec<DraftValue>),
}

impl Header {
    /// A header that names the schema and nothing else. Its time stamp is fixed, so that output is reproducible.
    pub fn new(schema_name: impl AsRef<str>) -> Self {
        Self {
            description: vec![String::new()],
            time_stamp: "2000-01-01T00:00:00".to_owned(),
            author: vec![String::new()],
            organization: vec![String::new()],
            schema_names: vec![schema_name.as_ref().to_ascii_uppercase()],
            ..Self::default()
        }
    }
}

impl DraftRecord {
    /// A record of one entity.
    pub fn simple(name: u64, keyword: &str, values: Vec<DraftValue>) -> Self {
        Self { name, parts: vec![DraftPart { keyword: keyword.to_owned(), values }], complex: false }
    }

    /// Calls `visit` on each instance name in its values.
    pub fn visit_references(&mut self, visit: &mut impl FnMut(&mut u64)) {
        self.parts.iter_mut().flat_map(|part| &mut part.values).for_each(|value| value.visit_references(visit));
    }
}

impl DraftPart {
    pub(super) fn from_view(part: &super::record::Part<'_>, keywords: &[impl AsRef<str>]) -> Self {
        Self {
            keyword: keywords[part.keyword().index()].as_ref().to_owned(),
            values: part.parameters().map(|parameter| DraftValue::from_view(parameter, keywords)).collect(),
        }
    }
}

impl DraftValue {
    /// Calls `visit` on each instance name in the value, at any depth.
    pub fn visit_references(&mut self, visit: &mut impl FnMut(&mut u64)) {
        match self {
            Self::Reference(name) => visit(name),
            Self::Typed(_, inner) => inner.visit_references(visit),
            Self::List(members) => members.iter_mut().for_each(|member| member.visit_references(visit)),
            _ => {}
        }
    }

    pub(super) fn from_view(parameter: Parameter<'_>, keywords: &[impl AsRef<str>]) -> Self {
        let text = |keyword: super::record::Keyword| keywords[keyword.index()].as_ref().to_owned();
        match parameter {
            Parameter::Unset | Parameter::External => Self::Unset,
            Parameter::Derived => Self::Derived,
            Parameter::Integer(value) => Self::Integer(value),
            Parameter::Real(value) => Self::Real(value),
            Parameter::String(value) => Self::String(value.to_owned()),
            Parameter::Binary(bits) => Self::Binary(bits.to_owned()),
            Parameter::Enumeration(item) => Self::Enumeration(text(item)),
            Parameter::Reference(name) => Self::Reference(name),
            Parameter::Typed(name, mut inner) => Self::Typed(
                text(name),
                Box::new(inner.next().map_or(Self::Unset, |inner| Self::from_view(inner, keywords))),
            ),
            Parameter::List(members) => Self::List(members.map(|member| Self::from_view(member, keywords)).collect()),
        }
    }
}
