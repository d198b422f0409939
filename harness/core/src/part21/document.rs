//! A file that has been read.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::edition::{Edition, ImplementationLevel};
use super::owned::Header;
use super::problem::Problem;
use super::record::{Keyword, Record, RecordEntry, Segment};
use crate::text::Lines;

/// The records of an exchange file, its text, and what is wrong with it.
#[derive(Debug, Default)]
pub struct Document {
    pub(super) source: String,
    pub(super) header: Header,
    pub(super) level: ImplementationLevel,
    pub(super) named_sections: Vec<NamedSection>,
    pub(super) includes_other_files: bool,
    pub(super) is_signed: bool,
    pub(super) unread_archive_members: usize,
    pub(super) entries: Vec<RecordEntry>,
    pub(super) segments: Vec<Segment>,
    pub(super) keywords: Vec<String>,
    pub(super) external_names: FxHashSet<u64>,
    pub(super) external_values: FxHashSet<u64>,
    pub(super) problems: Vec<Problem>,
    pub(super) truncated: bool,
    pub(super) lines: OnceLock<Lines>,
}

/// A DATA section that names its schema.
#[derive(Debug)]
pub(crate) struct NamedSection {
    /// The schema's name, as written.
    pub schema: String,
    /// The indexes of the section's records.
    pub records: Range<usize>,
}

impl Document {
    /// The number of records, damaged ones included.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn record(&self, index: usize) -> Record<'_> {
        let entry = &self.entries[index];
        Record { entry, source: &self.source, segment: &self.segments[entry.segment as usize] }
    }

    /// The records of all DATA sections, in the order of the file.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> + Clone {
        (0..self.len()).map(|index| self.record(index))
    }

    /// The names in FILE_SCHEMA, as written.
    pub fn schema_names(&self) -> Vec<String> {
        self.header.schema_names.clone()
    }

    /// The earliest edition of ISO 10303-21 that has the file's implementation level: 1, 2 or 3.
    pub fn edition(&self) -> u8 {
        self.level.edition as u8 + 1
    }

    /// The conformance class that the implementation level declares.
    pub fn conformance_class(&self) -> u8 {
        self.level.class
    }

    /// Whether the implementation level lets an instance with one leaf entity be written in parts. Only conformance
    /// class 2 of editions 1 and 2 does.
    pub fn allows_external_mapping_of_one_leaf(&self) -> bool {
        self.level.edition != Edition::Third && self.level.class == 2
    }

    /// The DATA sections that name their schemas, in the order of the file.
    pub(crate) fn named_sections(&self) -> &[NamedSection] {
        &self.named_sections
    }

    /// Whether the header says, with SCHEMA_POPULATION, that the instances of other files belong to the population.
    pub(crate) fn includes_other_files(&self) -> bool {
        self.includes_other_files
    }

    /// Whether a SIGNATURE section follows the end of the file.
    pub(crate) fn is_signed(&self) -> bool {
        self.is_signed
    }

    /// How many other exchange files lie in the zip archive of which this is the root.
    pub(crate) fn unread_archive_members(&self) -> usize {
        self.unread_archive_members
    }

    /// The keyword's text, in upper case.
    pub fn keyword(&self, keyword: Keyword) -> &str {
        &self.keywords[keyword.index()]
    }

    /// The names of the constants that the records use, without their `#` or `@`.
    pub(crate) fn constant_names(&self) -> impl Iterator<Item = &str> {
        self.keywords.iter().filter_map(|keyword| keyword.strip_prefix(['#', '@']))
    }

    /// Every keyword's text, in the order of their ids.
    pub(crate) fn keywords(&self) -> impl Iterator<Item = &str> {
        self.keywords.iter().map(String::as_str)
    }

    pub(crate) fn keyword_count(&self) -> usize {
        self.keywords.len()
    }

    /// The faults of syntax and of the header, in the order of the file.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// Whether the text ends before its last section does, so that records may be missing. One of the problems reports
    /// that.
    pub fn is_truncated(&self) -> bool {
        self.truncated
    }

    /// Whether a REFERENCE section says that another file holds this instance.
    pub(crate) fn is_external(&self, name: u64) -> bool {
        self.external_names.contains(&name)
    }

    /// Whether a REFERENCE section defines the value with this number after `@`.
    pub(crate) fn has_external_value(&self, number: u64) -> bool {
        self.external_values.contains(&number)
    }

    /// The line and the column of a byte offset. Both count from 1, and the column counts characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        self.lines().position(&self.source, offset)
    }

    /// The line around `offset`, without its line end.
    pub fn source_line(&self, offset: usize) -> &str {
        self.source[self.lines().range(&self.source, offset)].trim_end_matches(['\r', '\n'])
    }

    /// The whole file, unpacked and decoded.
    pub fn text(&self) -> &str {
        &self.source
    }

    /// The record as written, from `#` to `;`.
    pub fn record_text(&self, index: usize) -> &str {
        let entry = &self.entries[index];
        &self.source[entry.start as usize..entry.end as usize]
    }

    fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::new(&self.source))
    }
}
