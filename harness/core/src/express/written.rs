//! Schemas as their files hold them, including their errors and their spelling. Only `lint` and `diagram` need these;
//! everything else uses [`SchemaCatalogue::get`].

use std::path::Path;
use std::sync::Arc;

use super::files::{self, SchemaFile};
use super::parser::ParsedFile;
use super::resolve::SchemaInFile;
use super::syntax::{self, DeclarationCategory};
use super::{Diagnostic, Name, Schema, SchemaCatalogue, SchemaError, Source, Span, Unit};

/// One SCHEMA declaration, or a whole file that has none.
#[derive(Clone, Debug)]
pub struct WrittenSchema {
    file: Arc<ParsedFile>,
    position: usize,
}

/// The numbers of a schema's own top-level declarations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct DeclarationCounts {
    pub entities: usize,
    pub types: usize,
    pub rules: usize,
    pub functions: usize,
}

/// A USE or REFERENCE clause, with its names in the letter case of the file.
pub struct WrittenImport<'a> {
    pub is_use: bool,
    pub schema: &'a str,
    /// Each item with its name in the importing schema. It is empty if the whole schema is imported.
    pub items: Vec<(&'a str, &'a str)>,
}

impl SchemaCatalogue {
    /// Like [`SchemaCatalogue::add_path`], but accepts a file without a schema. Returns what it added, in the order
    /// found.
    #[doc(hidden)]
    pub fn add_written(&mut self, path: &Path) -> Result<Vec<WrittenSchema>, SchemaError> {
        use rayon::prelude::*;
        let found = files::read_path(path)?;
        if found.0.is_empty() {
            return Err(SchemaError::empty_folder(path));
        }
        let written = found.0.par_iter().flat_map_iter(|file| WrittenSchema::all_in(file)).collect();
        self.add_found(found);
        Ok(written)
    }

    #[doc(hidden)]
    pub fn written(&self, name: &str) -> Option<WrittenSchema> {
        let SchemaInFile { file, position } = self.file_of(super::name(name))?.syntax_of(super::name(name))?;
        Some(WrittenSchema { file, position })
    }

    /// Resolves the schema, however many errors it has. Returns `None` for a file without a schema.
    #[doc(hidden)]
    pub fn resolve_written(&self, written: &WrittenSchema) -> Option<Schema> {
        written.tree()?;
        Some(self.resolve(SchemaInFile { file: Arc::clone(&written.file), position: written.position }))
    }
}

impl WrittenSchema {
    fn all_in(file: &SchemaFile) -> impl Iterator<Item = WrittenSchema> + use<> {
        let file = Arc::clone(file.parsed());
        (0..file.schemas.len().max(1)).map(move |position| WrittenSchema { file: Arc::clone(&file), position })
    }

    fn tree(&self) -> Option<&syntax::SchemaSyntax> {
        self.file.schemas.get(self.position)
    }

    pub fn name(&self) -> Option<Name> {
        Some(self.tree()?.name.name)
    }

    pub fn source(&self) -> &Source {
        &self.file.source
    }

    /// The part of the file from this schema's name to the next schema's name. The first schema also gets the text
    /// before it.
    pub fn span(&self) -> Span {
        let start_of = |position: usize| self.file.schemas.get(position).map(|schema| schema.name.span.start);
        let start = if self.position == 0 { 0 } else { start_of(self.position).unwrap_or(0) };
        Span { start, end: start_of(self.position + 1).unwrap_or(self.source().text.len() as u32) }
    }

    /// The span of this schema's name, if an earlier schema in the file has the same name.
    pub fn repeated_name(&self) -> Option<Span> {
        let own = self.tree()?.name;
        (self.file.positions[&own.name] < self.position).then_some(own.span)
    }

    pub fn syntax_errors(&self) -> impl Iterator<Item = &Diagnostic> {
        let Span { start, end } = self.span();
        let is_last = self.position + 1 >= self.file.schemas.len();
        self.file
            .syntax_errors
            .iter()
            .filter(move |error| error.span.start >= start && (is_last || error.span.start < end))
    }

    /// The names of the types that this schema extends with BASED_ON.
    pub fn extended_types(&self) -> impl Iterator<Item = Name> {
        self.tree().into_iter().flat_map(|tree| &tree.declarations).filter_map(|declaration| {
            let syntax::DeclarationKind::Type(defined) = &declaration.kind else { return None };
            match &defined.underlying {
                syntax::UnderlyingSyntax::Select(it) | syntax::UnderlyingSyntax::Enumeration(it) => {
                    Some(it.based_on?.name)
                }
                syntax::UnderlyingSyntax::Type(_) => None,
            }
        })
    }

    /// The name of each top-level declaration and its span, in the order written.
    pub fn declarations(&self) -> impl Iterator<Item = (Name, Span)> {
        self.tree().into_iter().flat_map(|tree| &tree.declarations).map(|it| (it.name.name, it.name.span))
    }

    /// The schemas that the USE and REFERENCE clauses name, each with the span of its name.
    pub fn imports(&self) -> impl Iterator<Item = (Name, Span)> {
        self.tree().into_iter().flat_map(|tree| &tree.imports).map(|it| (it.schema.name, it.schema.span))
    }

    /// Counts the top-level declarations, including those with a syntax error.
    pub fn counts(&self) -> DeclarationCounts {
        let declarations = self.tree().map_or(&[][..], |tree| &tree.declarations);
        let count = |category| declarations.iter().filter(|it| it.kind.category() == category).count();
        DeclarationCounts {
            entities: count(DeclarationCategory::Entity),
            types: count(DeclarationCategory::Type),
            rules: count(DeclarationCategory::Rule),
            functions: count(DeclarationCategory::Function),
        }
    }
}

impl Unit {
    /// The schema's name in the letter case of the file.
    pub fn written_name(&self) -> &str {
        self.source().slice(self.tree().name.span)
    }

    pub fn written_imports(&self) -> impl Iterator<Item = WrittenImport<'_>> {
        let text = |identifier: &syntax::Identifier| self.source().slice(identifier.span);
        self.tree().imports.iter().map(move |import| WrittenImport {
            is_use: import.is_use,
            schema: text(&import.schema),
            items: import.items.iter().flatten().map(|(item, alias)| (text(item), text(alias))).collect(),
        })
    }

    fn tree(&self) -> &syntax::SchemaSyntax {
        &self.file.schemas[self.file.positions[&self.name]]
    }
}
