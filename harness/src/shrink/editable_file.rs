//! A file that is being shrunk. Each record is kept both parsed and as text, so that its spelling survives edits.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexical;
use crate::part21::Document;
use crate::part21::draft::{Draft, DraftRecord, DraftValue, Header};

#[derive(Clone)]
pub(super) struct EditableFile {
    header: Header,
    /// The text before the first record, and after the last.
    surrounding_text: (String, String),
    pub entries: Vec<EditableRecord>,
}

#[derive(Clone)]
pub(super) struct EditableRecord {
    /// The parsed record, which has no parts if it could not be read. An edit of a value changes only `text`.
    pub record: DraftRecord,
    /// The record's text, starting at the end of the record before it.
    text: String,
}

/// Where a value is: the index of its record, that of its part, and its position in each pair of parentheses around it.
#[derive(Clone, Debug)]
pub(super) struct ValuePath {
    pub entry: usize,
    pub part: usize,
    pub path: Vec<usize>,
}

impl EditableFile {
    pub fn of(document: &Document) -> Self {
        let (text, Draft { header, records }) = (document.text(), Draft::from_document(document));
        let first = document.records().next().map_or(text.len(), |record| record.offset());
        let mut end = if first < text.len() && text[..first].ends_with('\n') { first - 1 } else { first };
        let (head, mut whole, mut entries) = (&text[..end], records.into_iter(), Vec::new());
        for (index, view) in document.records().enumerate() {
            let damaged = DraftRecord { name: view.name(), parts: Vec::new(), complex: false };
            let record = if view.is_damaged() { damaged } else { whole.next().unwrap_or(damaged) };
            let start = end;
            end = start.max(view.offset() + document.record_text(index).len());
            entries.push(EditableRecord { record, text: text[start..end].to_owned() });
        }
        Self { header, surrounding_text: (head.to_owned(), text[end..].to_owned()), entries }
    }

    pub fn text(&self) -> String {
        let entries = self.entries.iter().map(|entry| &*entry.text);
        [&*self.surrounding_text.0].into_iter().chain(entries).chain([&*self.surrounding_text.1]).collect()
    }

    pub fn with_entries(&self, entries: impl IntoIterator<Item = EditableRecord>) -> Self {
        Self {
            header: self.header.clone(),
            surrounding_text: self.surrounding_text.clone(),
            entries: entries.into_iter().collect(),
        }
    }

    /// The file in the plain spelling.
    pub fn plain(&self) -> Self {
        self.plain_under(self.header.clone())
    }

    /// The file in the plain spelling, with a header that names the schema and the conformance class.
    pub fn with_minimal_header(&self) -> Self {
        let Header { schema_names, uses_external_mapping, .. } = self.header.clone();
        self.plain_under(Header { schema_names, uses_external_mapping, ..Header::new("") })
    }

    /// Whether the header declares that every instance of a subtype is written in the external mapping.
    pub fn uses_external_mapping(&self) -> bool {
        self.header.uses_external_mapping
    }

    /// The file in the plain spelling, with a header that declares conformance class 1.
    pub fn declared_as_class_1(&self) -> Self {
        self.plain_under(Header { uses_external_mapping: false, ..self.header.clone() })
    }

    fn plain_under(&self, header: Header) -> Self {
        let empty = Draft { header: header.clone(), records: Vec::new() }.write();
        let (head, tail) = empty.split_at(empty.rfind("\nENDSEC;").expect("a file ends its last section"));
        let plain = |entry: &EditableRecord| match entry.record.parts[..] {
            [] => entry.clone(),
            _ => EditableRecord::plain(entry.record.clone()),
        };
        Self {
            header,
            surrounding_text: (head.to_owned(), tail.to_owned()),
            entries: self.entries.iter().map(plain).collect(),
        }
    }

    /// The file with each instance after those that it refers to, as far as cycles allow.
    pub fn ordered(&self) -> Self {
        self.with_entries(self.reached_from(0..self.entries.len()).into_iter().map(|at| self.entries[at].clone()))
    }

    /// The position of each record, by its name.
    pub fn positions(&self) -> FxHashMap<u64, usize> {
        self.entries.iter().map(|entry| entry.record.name).zip(0..).collect()
    }

    /// The positions of these records and of all that they refer to, directly or not. Each comes after its targets.
    pub fn reached_from(&self, starts: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let positions = self.positions();
        let (mut is_met, mut order) = (vec![false; self.entries.len()], Vec::new());
        for start in starts {
            let mut pending = vec![(start, false)];
            while let Some((at, is_finished)) = pending.pop() {
                if is_finished {
                    order.push(at);
                } else if !std::mem::replace(&mut is_met[at], true) {
                    pending.push((at, true));
                    let targets = self.entries[at].references().into_iter().rev();
                    pending.extend(targets.filter_map(|name| Some((*positions.get(&name)?, false))));
                }
            }
        }
        order
    }

    /// The file with its instances named 1, 2, 3 and so on. A dangling reference stays dangling.
    pub fn renumbered(&self) -> Self {
        let mut names = FxHashMap::default();
        let own = self.entries.iter().map(|entry| entry.record.name);
        for name in own.chain(self.entries.iter().flat_map(EditableRecord::references)) {
            let next = names.len() as u64 + 1;
            names.entry(name).or_insert(next);
        }
        self.renamed(|name| names.get(&name).copied().unwrap_or(name))
    }

    pub fn renamed(&self, rename: impl Fn(u64) -> u64) -> Self {
        let renamed =
            |entry: &EditableRecord| EditableRecord { text: lexical::renamed(&entry.text, &rename), ..entry.clone() };
        self.with_entries(self.entries.iter().map(renamed))
    }

    /// The file with these values replaced. No path may lead into the value of another.
    pub fn with_values<'a>(&self, edits: impl IntoIterator<Item = &'a (ValuePath, DraftValue)>) -> Self {
        let mut edited = self.clone();
        for (place, value) in edits {
            let entry = &mut edited.entries[place.entry];
            if let Some(span) = lexical::find(&entry.text, entry.record.complex, place.part, &place.path) {
                entry.text.replace_range(span, &value.to_string());
            }
        }
        edited
    }

    /// The file with only the `kept` members of one list, each in its own spelling.
    pub fn with_members(&self, place: &ValuePath, kept: &[usize]) -> Self {
        let mut edited = self.clone();
        let EditableRecord { record, text } = &mut edited.entries[place.entry];
        if let Some(span) = lexical::find(text, record.complex, place.part, &place.path) {
            let members = lexical::members(text, span.clone());
            let kept: Vec<&str> = kept.iter().filter_map(|&at| Some(&text[members.get(at)?.clone()])).collect();
            let list = format!("({})", kept.join(","));
            text.replace_range(span, &list);
        }
        edited
    }

    /// Every value at any depth, each before its members.
    pub fn values(&self) -> Vec<(ValuePath, &DraftValue)> {
        fn add<'a>(place: ValuePath, value: &'a DraftValue, all: &mut Vec<(ValuePath, &'a DraftValue)>) {
            all.push((place.clone(), value));
            for (position, member) in members_of(value).iter().enumerate() {
                add(ValuePath { path: [&place.path[..], &[position]].concat(), ..place }, member, all);
            }
        }
        let mut all = Vec::new();
        for (entry, EditableRecord { record, .. }) in self.entries.iter().enumerate() {
            for (part, values) in record.parts.iter().map(|part| &part.values).enumerate() {
                let place = |position| ValuePath { entry, part, path: vec![position] };
                values.iter().enumerate().for_each(|(position, value)| add(place(position), value, &mut all));
            }
        }
        all
    }

    pub fn root_keywords(&self) -> BTreeSet<String> {
        let used: FxHashSet<u64> = self.entries.iter().flat_map(EditableRecord::references).collect();
        let has_root = self.entries.iter().any(|entry| !used.contains(&entry.record.name));
        let roots = self.entries.iter().filter(|entry| !has_root || !used.contains(&entry.record.name));
        roots.flat_map(|entry| entry.keywords()).map(str::to_owned).collect()
    }
}

impl EditableRecord {
    pub fn plain(record: DraftRecord) -> Self {
        Self { text: format!("\n{record}"), record }
    }

    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.record.parts.iter().map(|part| &*part.keyword)
    }

    pub fn references(&self) -> Vec<u64> {
        fn add(value: &DraftValue, names: &mut Vec<u64>) {
            match value {
                DraftValue::Reference(name) => names.push(*name),
                _ => members_of(value).iter().for_each(|member| add(member, names)),
            }
        }
        let mut names = Vec::new();
        self.record.parts.iter().flat_map(|part| &part.values).for_each(|value| add(value, &mut names));
        names
    }
}

fn members_of(value: &DraftValue) -> &[DraftValue] {
    match value {
        DraftValue::List(members) => members,
        DraftValue::Typed(_, inner) => std::slice::from_ref(inner),
        _ => &[],
    }
}
