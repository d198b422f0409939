//! Compiles EXPRESS text to a resolved [`Schema`]. This module knows nothing of instances. Its clause numbers are those
//! of ISO 10303-11:2004.
//!
//! Parsing and resolving are separate steps with separate trees: `syntax` holds what was written, and `Schema` what it
//! means, with every name replaced by an id.

mod algorithm;
mod catalogue;
mod combination;
mod entity;
mod error;
mod expression;
mod files;
mod layout;
mod lexer;
mod long_forms;
mod operators;
mod parser;
mod resolve;
mod schema;
mod source;
mod stored;
mod syntax;
#[cfg(test)]
mod tests;
mod token;
mod types;
mod written;

pub use algorithm::*;
pub use catalogue::bare_schema_name;
pub(crate) use catalogue::{BundledSchemas, SchemaCatalogue};
pub use entity::*;
pub use error::{SchemaDiagnostic, SchemaError};
pub use expression::*;
pub use files::is_express;
pub use layout::*;
pub use long_forms::{LongForm, edition_in, long_forms};
pub(crate) use long_forms::{NamedEdition, numbers_after_10303};
pub use operators::*;
pub use schema::*;
pub use source::{Diagnostic, Severity, Source, Span};
pub use stored::StoredFile;
pub use syntax::SupertypeExpression;
pub use types::*;
pub use written::{DeclarationCounts, WrittenImport, WrittenSchema};

/// An interned identifier, in lower case.
pub type Name = ustr::Ustr;

/// The interned form of an identifier in any letter case.
pub fn name(identifier: &str) -> Name {
    Name::from(&identifier.to_ascii_lowercase())
}

/// The names of the schemas that an EXPRESS file declares.
pub fn schema_names(file: Vec<u8>) -> Vec<Name> {
    lexer::Lexer::schema_names(&Source::decode(String::new(), file).text)
}

/// Runs a step of a recursion whose depth the input decides, on a new stack segment if this one is nearly used up.
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 * 1024, 8 * 1024 * 1024, step)
}
