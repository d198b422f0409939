//! What a diagram shows. Results store this for a module that is not bundled, so its form must stay readable.

use serde::{Deserialize, Serialize};

/// An EXPRESS-G diagram, without coordinates. Its parts refer to one another by their positions in these lists.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Diagram {
    pub(crate) title: String,
    pub(super) symbols: Vec<DiagramSymbol>,
    /// The symbols that stand on one page only, in the order in which they fill the pages. Any other symbol is
    /// repeated on each page that needs it.
    pub(super) subjects: Vec<usize>,
    pub(super) labels: Vec<LineLabel>,
    pub(super) relationships: Vec<Relationship>,
    pub(super) notes: Vec<DiagramNote>,
}

/// A box.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct DiagramSymbol {
    pub(super) kind: SymbolKind,
    pub(super) text: String,
    /// The name after AS, if an import renames the declaration.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(super) alias: String,
    /// Marks the entity around which a diagram is drawn.
    #[serde(skip)]
    pub(super) is_bold: bool,
    /// The positions of the module's test purposes that concern it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) purposes: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(super) enum SymbolKind {
    Entity,
    Simple,
    Defined,
    Select,
    Enumeration,
    SubtypeConstraint,
    Schema,
    Used,
    Referenced,
    PageReference,
}

/// The text beside a line. Relationships that share a label share their line up to it, and so form a tree.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct LineLabel {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(super) above: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(super) below: String,
    /// The positions of the module's test purposes that concern it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) purposes: Vec<usize>,
}

/// A line between two symbols.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Relationship {
    pub(super) from: usize,
    /// The labels that the line passes, at least one.
    pub(super) via: Vec<usize>,
    pub(super) to: usize,
    pub(super) style: LineStyle,
    /// The subject on whose page the line is drawn.
    pub(super) subject: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(super) enum LineStyle {
    Thick,
    Normal,
    Dashed,
}

/// A sentence below the diagram.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct DiagramNote {
    pub(super) text: String,
    /// The positions of the module's test purposes that concern it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) purposes: Vec<usize>,
}

impl Diagram {
    /// Whether every position is within its list. A stored diagram may have been edited.
    pub(crate) fn is_consistent(&self) -> bool {
        let is_symbol = |symbol: &usize| *symbol < self.symbols.len();
        self.subjects.iter().all(is_symbol)
            && self.relationships.iter().all(|line| {
                [line.from, line.to, line.subject].iter().all(is_symbol)
                    && !line.via.is_empty()
                    && line.via.iter().all(|&label| label < self.labels.len())
            })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.subjects.is_empty()
    }

    pub(crate) fn add_note(&mut self, text: impl Into<String>) {
        self.notes.push(DiagramNote { text: text.into(), purposes: Vec::new() });
    }

    pub(super) fn add_symbol(&mut self, symbol: DiagramSymbol) -> usize {
        self.symbols.push(symbol);
        self.symbols.len() - 1
    }

    pub(super) fn add_label(&mut self, above: impl Into<String>) -> usize {
        self.labels.push(LineLabel { above: above.into(), ..LineLabel::default() });
        self.labels.len() - 1
    }
}

impl DiagramSymbol {
    pub(super) fn new(kind: SymbolKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into(), alias: String::new(), is_bold: false, purposes: Vec::new() }
    }
}
