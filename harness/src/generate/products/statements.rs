//! Relationships, classes and management data, whose records come from `abstract-tests/resources/product-statements.toml`.

use std::fmt::Write;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::bundled::ABSTRACT_TESTS;
use crate::part21::draft::DraftValue;
use crate::product::{ApplicationProtocol, Feature, PartDesign, ProductDesign};

pub(crate) static STATEMENT_KINDS: LazyLock<Vec<StatementKind>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct StatementFile {
        statement: Vec<StatementKind>,
    }
    let text = ABSTRACT_TESTS.get_file("resources/product-statements.toml").and_then(|file| file.contents_utf8());
    toml::from_str::<StatementFile>(text.unwrap_or_default()).expect("the bundled statements are valid").statement
});

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct StatementKind {
    pub name: String,
    pub feature: Feature,
    pub module: String,
    /// By default every protocol can hold it.
    protocols: Option<Vec<ApplicationProtocol>>,
    #[serde(default)]
    pub about_a_usage: bool,
    records: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GeneratedStatement {
    pub kind: &'static StatementKind,
    /// The key of a part or a usage.
    pub subject: String,
    pub text: String,
}

impl StatementKind {
    pub(super) fn is_in(&self, protocol: ApplicationProtocol) -> bool {
        self.protocols.as_ref().is_none_or(|protocols| protocols.contains(&protocol))
    }
}

impl GeneratedStatement {
    /// Appends its records to those of the design, and adds the further part that they may name.
    pub(super) fn add_to(&self, design: &mut ProductDesign) {
        let (earlier, other) = (design.records.lines().count(), format!("stock{}", design.parts.len()));
        if self.kind.records.contains("@other") {
            design.parts.push(PartDesign { name: other.clone(), number: Some(other.clone()), ..PartDesign::default() });
        }
        let mut records = String::new();
        for piece in self.kind.records.split('#').skip(1) {
            let (digits, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
            let _ = write!(records, "#{}{rest}", earlier + digits.parse::<usize>().unwrap_or_default());
        }
        let records =
            records.replace("@subject", &format!("@{}", self.subject)).replace("@other", &format!("@{other}"));
        design.records += &records.replace("{text}", &DraftValue::String(self.text.clone()).to_string());
    }
}
