//! The cases of the capability `import-export`, which a module keeps in `products/*.toml`.

use std::collections::BTreeSet;

use serde::Deserialize;
use toml::Spanned;

use super::case_file::is_id_word;
use super::{Case, Level, Module, Origin, SuiteError};
use crate::product::{self, ApplicationProtocol, PartDesign, ProductDesign, UsageDesign};

/// What a case gives as its clause if no standard demands it.
pub(super) const COMMON_PRACTICE: &str = "common practice";

/// A product, written as a file of one application protocol.
#[derive(Clone, Debug)]
pub(crate) struct ProductCase {
    pub case: Case,
    /// Why the protocol cannot hold the product. The input then does not conform, and only shows the case's features.
    pub inexpressible: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProductFile {
    format: Spanned<u32>,
    #[serde(default, rename = "case")]
    cases: Vec<ProductEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProductEntry {
    id: Spanned<String>,
    clause: Option<String>,
    purpose: String,
    /// The protocols that can hold it. By default all can.
    protocols: Option<Vec<ApplicationProtocol>>,
    parts: Vec<PartDesign>,
    #[serde(default)]
    usages: Vec<UsageDesign>,
    #[serde(default)]
    records: String,
}

impl Module {
    /// The module's product cases in the order of their files, with ids such as `1345/product/shared-part`.
    pub(crate) fn product_cases(&self, protocol: ApplicationProtocol) -> Result<Vec<ProductCase>, SuiteError> {
        let (mut cases, mut ids) = (Vec::new(), BTreeSet::new());
        for file in self.folder.toml_files("products")? {
            let ProductFile { format, cases: entries } = file.parse_toml()?;
            file.check_format(&format)?;
            for ProductEntry { id, clause, purpose, protocols, parts, usages, records } in entries {
                let fault = |cause: String| file.error(id.span(), format!("case `{}`: {cause}", id.get_ref()));
                if !is_id_word(id.get_ref()) || !ids.insert(id.get_ref().clone()) {
                    return Err(fault("an id is one word of letters, digits and hyphens, and is used once".to_owned()));
                }
                let input = product::write(&ProductDesign { parts, usages, records }, protocol).map_err(fault)?;
                check_syntax(&input).map_err(fault)?;
                let is_expressible = protocols.is_none_or(|protocols| protocols.contains(&protocol));
                let case = Case {
                    id: format!("{}/product/{}", self.part, id.get_ref()),
                    clause: clause.unwrap_or_else(|| COMMON_PRACTICE.to_owned()),
                    purpose,
                    origin: Origin::Written,
                    ..Case::made_up(&self.part, Level::Mim, protocol.schema_name(), input, Vec::new())
                };
                let inexpressible =
                    (!is_expressible).then(|| format!("AP{} cannot express it in this form", protocol.number()));
                cases.push(ProductCase { case, inexpressible });
            }
        }
        Ok(cases)
    }
}

/// A mistake in a case's own records would otherwise be blamed on the implementation.
fn check_syntax(input: &str) -> Result<(), String> {
    let document = crate::part21::read(input.as_bytes().to_vec()).map_err(|error| error.to_string())?;
    if let Some(problem) = document.problems().first() {
        return Err(format!("{}, in: {}", problem.message, document.source_line(problem.offset)));
    }
    let mut names = BTreeSet::new();
    match document.records().find(|record| !names.insert(record.name())) {
        Some(repeated) => {
            Err(format!("#{} is used twice; a case's own records have the numbers below 100", repeated.name()))
        }
        None => Ok(()),
    }
}
