//! Reads a file as a sequence of sections.

use rustc_hash::{FxHashMap, FxHashSet};

use super::data_sections::DataSections;
use super::document::{Document, NamedSection};
use super::edition::{Edition, ImplementationLevel};
use super::encoding::Decoded;
use super::error::ReadError;
use super::header::{self, HeaderEntity};
use super::limits::{FAULT_LIMIT, NESTING_LIMIT, STATEMENT_LIMIT};
use super::owned::{DraftValue, Header};
use super::parser::{Dialect, Marker, StatementParser, find_statement};
use super::problem::{CUT_SHORT, Problem, excerpt};
use super::tolerated::ToleratedForm;
use crate::text::Lines;

pub(super) fn read(decoded: Decoded, chunk_size: usize) -> Result<Document, ReadError> {
    let Decoded { text, occurrences, problem } = decoded;
    let simplified = with_controls_ignored(&text);
    let mut reader = SectionReader::new(simplified.as_deref().unwrap_or(&text), chunk_size);
    if reader.opening() {
        occurrences.into_iter().for_each(|occurrence| reader.data_sections.form_counts.add(occurrence));
        reader.parser.output.problems.extend(problem);
        reader.header_section();
        reader.sections();
        reader.signatures();
    }
    let document = reader.finish(&text)?;
    Ok(Document { source: text, ..document })
}

/// Edition 3 ignores every control character wherever it stands (5.2), as all editions ignore a line break. If the
/// text is of that edition and has such characters, this returns a copy with a line break in the place of each. The
/// offsets in both are the same.
fn with_controls_ignored(text: &str) -> Option<String> {
    let is_ignored = |byte: u8| byte.is_ascii_control() & (byte != b'\n') & (byte != b'\r');
    // A block is tested without an early exit, which lets the compiler use vector instructions.
    if !text.as_bytes().chunks(256).any(|block| block.iter().fold(false, |found, &byte| found | is_ignored(byte))) {
        return None;
    }
    let copy =
        String::from_utf8(text.bytes().map(|byte| if is_ignored(byte) { b'\n' } else { byte }).collect()).ok()?;
    let mut reader = SectionReader::new(&copy, usize::MAX);
    if reader.opening() {
        reader.header_section();
    }
    (reader.level.edition == Edition::Third).then_some(copy)
}

struct SectionReader<'a> {
    source: &'a str,
    chunk_size: usize,
    /// The parser for everything except the content of DATA sections.
    parser: StatementParser<'a>,
    data_sections: DataSections<'a>,
    header: Header,
    header_entities: Vec<HeaderEntity>,
    level: ImplementationLevel,
    section_count: usize,
    is_signed: bool,
    named_sections: Vec<NamedSection>,
    unnamed_sections: Vec<usize>,
    section_names: FxHashSet<String>,
    /// The instances that ANCHOR sections name, each with the offset of its anchor.
    anchored: Vec<(u64, usize)>,
    /// The instances that REFERENCE sections define, each with the offset of its definition.
    external_names: FxHashMap<u64, usize>,
    /// The values that REFERENCE sections define.
    external_values: FxHashSet<u64>,
    /// The offset of the statement that passed the limit on header entities or sections.
    too_many_at: Option<usize>,
}

impl<'a> SectionReader<'a> {
    fn new(source: &'a str, chunk_size: usize) -> Self {
        SectionReader {
            source,
            chunk_size,
            parser: StatementParser::new(source, 0, Dialect::default()),
            data_sections: DataSections::default(),
            header: Header::default(),
            header_entities: Vec::new(),
            level: ImplementationLevel::default(),
            section_count: 0,
            is_signed: false,
            named_sections: Vec::new(),
            unnamed_sections: Vec::new(),
            section_names: FxHashSet::default(),
            anchored: Vec::new(),
            external_names: FxHashMap::default(),
            external_values: FxHashSet::default(),
            too_many_at: None,
        }
    }

    /// Reads `ISO-10303-21;`. False if nothing in the text looks like an exchange structure.
    fn opening(&mut self) -> bool {
        if self.parser.marker() != Some(Marker::Start) {
            let start = self.parser.position;
            let Some(statement) = find_statement(self.source.as_bytes(), start) else {
                let reason = match self.source[start..].chars().next() {
                    None if self.source.contains('\0') => "the file holds only NUL bytes, or other blank space",
                    None => "the file is empty",
                    Some('<') => "this looks like XML or HTML, not ISO 10303-21",
                    Some(_) => "this is not an ISO 10303-21 file",
                };
                let offset = if start == self.source.len() { 0 } else { start };
                self.parser.report(offset, format!("{reason}: an exchange file starts with `ISO-10303-21;`"));
                return false;
            };
            self.parser.report(start, self.parser.expectation("`ISO-10303-21;` at the start of the file"));
            self.parser.position = statement;
        }
        if self.parser.marker() == Some(Marker::Start) {
            self.parser.marker_statement(Marker::Start);
        }
        true
    }

    fn header_section(&mut self) {
        let opened = self.expect_marker(Marker::Header);
        let start = self.parser.position;
        let mut entities = Vec::new();
        while self.in_section() && self.parser.peek() != b'#' {
            let offset = self.parser.position;
            let (keyword, part) = self.parser.header_entity();
            entities.push(HeaderEntity { offset, keyword, values: part.map(|part| part.values) });
            self.stop_if_too_many(entities.len(), offset);
        }
        (self.header, self.level) = header::interpret(&entities);
        self.parser.dialect = Dialect { external_values: self.level.edition == Edition::Third, resources: false };
        if opened || !entities.is_empty() {
            if !self.parser.at_end() {
                self.parser.output.problems.extend(header::check(start, &entities));
            }
            self.expect_marker(Marker::EndSection);
        }
        self.header_entities = entities;
    }

    fn stop_if_too_many(&mut self, count: usize, offset: usize) {
        if count > STATEMENT_LIMIT {
            self.too_many_at.get_or_insert(offset);
            self.parser.position = self.source.len();
        }
    }

    /// At the limit on faults, skips the rest of the text. The file is then treated like one that is cut short.
    fn stop_if_too_faulty(&mut self) {
        let faults = self.parser.output.problems.len() + self.data_sections.problems.len();
        if faults >= FAULT_LIMIT && !self.parser.at_end() {
            let message =
                format!("the rest of the file was not read: it has reached the limit of {FAULT_LIMIT} syntax faults");
            self.parser.report(self.parser.position, message);
            (self.parser.position, self.parser.output.truncated) = (self.source.len(), true);
        }
    }

    /// Reads up to and including `END-ISO-10303-21;`.
    fn sections(&mut self) {
        let mut last = Marker::Header;
        loop {
            self.stop_if_too_faulty();
            let marker = self.parser.marker();
            let start = self.parser.position;
            match marker {
                Some(Marker::Data) => self.data_section(),
                Some(marker @ (Marker::Anchor | Marker::Reference)) => {
                    if marker <= last {
                        self.parser.report(
                            start,
                            "sections come in the order HEADER, ANCHOR, REFERENCE, DATA; only DATA repeats",
                        );
                    }
                    self.link_section(marker);
                }
                Some(Marker::End) => break,
                Some(Marker::Signature) => {
                    self.parser.report(start, "a SIGNATURE section belongs after `END-ISO-10303-21;`");
                    self.parser.signature();
                }
                Some(marker) => {
                    self.parser.report(start, format!("`{};` is out of place here", marker.text()));
                    self.parser.marker_statement(marker);
                }
                None if self.parser.at_end() => {
                    self.expect_marker(Marker::End);
                    return;
                }
                None => self.stray_text(),
            }
            last = last.max(marker.filter(|&marker| marker <= Marker::Data).unwrap_or(last));
        }
        if self.data_sections.segments.is_empty() && self.level.edition != Edition::Third {
            self.parser.report(self.parser.position, "the file has no DATA section; only edition 3 allows that");
        }
        self.parser.marker_statement(Marker::End);
    }

    /// Handles text between sections. Any records in it are read, since a missing `DATA;` is the likely cause.
    fn stray_text(&mut self) {
        let start = self.parser.position;
        let mut message = self.parser.expectation("`DATA;` or `END-ISO-10303-21;`");
        let bytes = self.source.as_bytes();
        let mut statements = std::iter::successors(find_statement(bytes, start), |at| find_statement(bytes, at + 1));
        let next = statements.find(|&at| at > start || bytes[at] == b'#');
        if next.is_none() {
            message += &format!("; the file has no end mark: {CUT_SHORT}");
        }
        self.parser.report(start, message);
        self.parser.position = next.unwrap_or(bytes.len());
        self.parser.output.truncated |= next.is_none();
        if self.parser.peek() == b'#' {
            self.records();
        }
    }

    fn data_section(&mut self) {
        let start = self.parser.position;
        let mut schema = None;
        match self.parser.data_statement() {
            None => self.unnamed_sections.push(start),
            Some(parameters) => {
                self.parser.note_form(ToleratedForm::Edition2Section, start);
                match header::check_section(&parameters, &self.header, &mut self.section_names) {
                    Ok(name) => schema = Some(name.to_owned()),
                    Err(message) => self.parser.output.problems.push(Problem::header(start, message)),
                }
            }
        }
        let first = self.data_sections.entries.len();
        self.records();
        let records = first..self.data_sections.entries.len();
        self.named_sections.extend(schema.map(|schema| NamedSection { schema, records }));
    }

    fn records(&mut self) {
        let StatementParser { position, dialect, .. } = self.parser;
        self.parser.position = self.data_sections.read_section(self.source, position, dialect, self.chunk_size);
        self.parser.output.truncated |= self.data_sections.truncated;
        self.section_count += 1;
        self.stop_if_too_many(self.section_count, position);
        self.stop_if_too_faulty();
        self.expect_marker(Marker::EndSection);
    }

    /// Reads an ANCHOR or a REFERENCE section.
    fn link_section(&mut self, marker: Marker) {
        self.parser.note_form(ToleratedForm::Edition3Section, self.parser.position);
        if marker == Marker::Reference {
            self.parser.note_form(ToleratedForm::ReferenceSection, self.parser.position);
        }
        self.parser.marker_statement(marker);
        self.parser.dialect = Dialect { external_values: true, resources: true };
        let mut names = FxHashSet::default();
        while self.in_section() {
            let start = self.parser.position;
            let name = if marker == Marker::Anchor { self.anchor(start) } else { self.reference(start) };
            if let Some(repeated) = name.and_then(|name| names.replace(name)) {
                self.parser.report(start, format!("{} is defined twice in this section", excerpt(&repeated)));
            }
        }
        self.parser.dialect.resources = false;
        self.expect_marker(Marker::EndSection);
    }

    fn anchor(&mut self, start: usize) -> Option<String> {
        let (name, items) = self.parser.anchor()?;
        DraftValue::List(items).visit_references(&mut |instance| self.anchored.push((*instance, start)));
        Some(format!("<{name}>"))
    }

    fn reference(&mut self, start: usize) -> Option<String> {
        let (sign, name) = self.parser.reference()?;
        if sign == '#' {
            self.external_names.insert(name, start);
        } else {
            self.external_values.insert(name);
            self.parser.note_form(ToleratedForm::ValueName, start);
        }
        Some(format!("{sign}{name}"))
    }

    fn signatures(&mut self) {
        while self.parser.marker() == Some(Marker::Signature) {
            self.parser.note_form(ToleratedForm::Edition3Section, self.parser.position);
            self.parser.signature();
            self.is_signed = true;
            self.stop_if_too_faulty();
        }
        if !self.parser.at_end() {
            self.parser.report(self.parser.position, self.parser.expectation("nothing after `END-ISO-10303-21;`"));
        }
    }

    fn in_section(&mut self) -> bool {
        self.stop_if_too_faulty();
        !self.parser.at_end() && self.parser.marker().is_none()
    }

    /// Consumes the marker, or reports that it is missing. An early end of the text is reported once.
    fn expect_marker(&mut self, marker: Marker) -> bool {
        if self.parser.marker() == Some(marker) {
            self.parser.marker_statement(marker);
            return true;
        }
        if marker.text().starts_with(self.source[self.parser.position..].trim_ascii_end()) {
            // The text is cut inside the marker.
            self.parser.position = self.source.len();
        }
        let at_end = self.parser.at_end();
        if !self.parser.output.truncated {
            let offset = if at_end { self.source.trim_ascii_end().len() } else { self.parser.position };
            self.parser.report(offset, self.parser.expectation(&format!("`{};`", marker.text())));
        }
        self.parser.output.truncated |= at_end && marker != Marker::End;
        false
    }

    /// Checks that anchors name instances that exist, and that no instance is both in this file and in another.
    fn check_links(&mut self) {
        if self.anchored.is_empty() && self.external_names.is_empty() {
            return;
        }
        let local: FxHashSet<u64> = self.data_sections.entries.iter().map(|entry| entry.name).collect();
        // An instance may be in the part of the file that is missing.
        let is_undefined = |name| !local.contains(name) && !self.external_names.contains_key(name);
        let anchored = if self.parser.output.truncated { &[] } else { &self.anchored[..] };
        for &(name, offset) in anchored.iter().filter(|(name, _)| is_undefined(name)).take(FAULT_LIMIT) {
            self.parser.report(offset, format!("this anchor names #{name}, which the file does not define"));
        }
        for (name, &offset) in self.external_names.iter().filter(|(name, _)| local.contains(name)).take(FAULT_LIMIT) {
            self.parser.report(offset, format!("#{name} is defined both here and in a DATA section"));
        }
    }

    /// Checks the DATA sections against each other and against the header.
    fn check_sections(&mut self) {
        for &offset in &self.unnamed_sections {
            if self.unnamed_sections.len() + self.section_names.len() > 1 {
                self.parser.note_form(ToleratedForm::UnnamedSection, offset);
            } else if self.header.schema_names.iter().any(|name| *name != self.header.schema_names[0]) {
                self.parser.note_form(ToleratedForm::UnnamedSectionOfSeveralSchemas, offset);
            }
        }
        if !self.parser.output.truncated {
            self.parser.output.problems.extend(header::check_names(
                &self.header_entities,
                &self.header,
                &self.section_names,
            ));
        }
    }

    /// Builds the document. The caller adds its source, which is `text`.
    fn finish(mut self, text: &str) -> Result<Document, ReadError> {
        if let Some(offset) = self.parser.output.too_deep_at.or(self.data_sections.too_deep_at) {
            let (line, column) = Lines::new(text).position(text, offset);
            return Err(ReadError::NestedTooDeep { line, column, limit: NESTING_LIMIT });
        }
        if let Some(offset) = self.too_many_at {
            let (line, _) = Lines::new(text).position(text, offset);
            return Err(ReadError::TooManyStatements { line, limit: STATEMENT_LIMIT });
        }
        self.check_links();
        self.check_sections();
        let DataSections { entries, segments, keywords, mut problems, mut form_counts, .. } = self.data_sections;
        self.parser.output.move_forms_to(&mut form_counts);
        problems.append(&mut self.parser.output.problems);
        problems.extend(form_counts.problems(self.level).map(|problem| {
            let before = &entries[..entries.partition_point(|entry| entry.start as usize <= problem.offset)];
            let holder = before.last().filter(|entry| problem.offset < entry.end as usize);
            Problem { instance: holder.map(|entry| entry.name), ..problem }
        }));
        problems.sort_by_key(|problem| problem.offset);
        Ok(Document {
            header: self.header,
            level: self.level,
            named_sections: self.named_sections,
            includes_other_files: self.header_entities.iter().any(|entity| entity.keyword == "SCHEMA_POPULATION"),
            is_signed: self.is_signed,
            external_values: self.external_values,
            entries,
            segments,
            keywords,
            external_names: self.external_names.into_keys().collect(),
            problems,
            truncated: self.parser.output.truncated,
            ..Document::default()
        })
    }
}
