//! External references: which files hold other parts, and reading those that lie in the file's own folder tree.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::structure::StructureIndex;
use super::{ProductSource, read_file};
use crate::part21::{self, has_extension, is_exchange_file_name};
use crate::product::model::UnreadFile;
use crate::product::records::{EntityName, RecordIndex, RecordView};
use crate::product::{ExternalFile, PartDefinition, PartId, ProductModel, Subject, UsageKind};

const NATIVE_EXTENSIONS: [&str; 7] = ["jt", "catpart", "catproduct", "prt", "asm", "sldprt", "sldasm"];

/// Notes for each part the files that are said to hold it.
pub(super) fn read_references<'a>(
    records: &'a RecordIndex<'a>,
    structure: &StructureIndex<'a>,
    model: &mut ProductModel,
) {
    let mut identifications = FxHashMap::default();
    for assignment in records.all(EntityName::ExternalIdentification) {
        let items = assignment.values().last().into_iter().flat_map(|items| items.records());
        identifications
            .extend(items.filter(|item| item.is(EntityName::DocumentFile)).map(|file| (file.index, assignment)));
    }
    let mut references: Vec<DocumentUse<'a>> = Vec::new();
    for reference in records.all(EntityName::DocumentReference) {
        let items = reference.values().last().into_iter().flat_map(|items| items.records());
        let document = reference.get(EntityName::DocumentReference, 0).record();
        references.extend(items.filter_map(|item| Some((reference, item, document?))));
    }
    for definition in records.all(EntityName::DefinitionWithDocuments) {
        let documents = definition.get(EntityName::DefinitionWithDocuments, 0).records();
        references.extend(documents.map(|document| (definition, definition, document)));
    }
    references.extend(through_managed_documents(records, &references));
    for (reference, item, document) in references {
        let identification = identifications.get(&document.index).copied();
        let name = file_name(document, identification);
        for subject in structure.subjects(structure.owner_of(item)) {
            let Subject::Part(part) = *subject else { continue };
            if holds_a_model(&name) || (identification.is_some() && !name.is_empty()) {
                model.parts[part].files.insert(name.clone());
                [reference, document].into_iter().chain(identification).for_each(RecordView::mark_read_in_depth);
            }
        }
    }
}

/// A record that assigns a document, what it is assigned to, and the document.
type DocumentUse<'a> = (RecordView<'a>, RecordView<'a>, RecordView<'a>);

/// A part may refer to a document that stands for a product of its own, whose definitions have the files.
fn through_managed_documents<'a>(records: &'a RecordIndex<'a>, direct: &[DocumentUse<'a>]) -> Vec<DocumentUse<'a>> {
    let mut files = FxHashMap::default();
    for &(_, definition, file) in direct.iter().filter(|(_, item, _)| item.is(EntityName::DefinitionWithDocuments)) {
        let version = definition.get(EntityName::Definition, 2).record();
        for holder in version.into_iter().chain([definition]) {
            files.entry(holder.index).or_insert_with(Vec::new).push(file);
        }
    }
    let equivalences = records.by_target(EntityName::DocumentEquivalence, 2);
    let mut indirect = Vec::new();
    for &(reference, item, document) in direct {
        let equivalences = equivalences.get(&document.index).into_iter().flatten();
        let holders = equivalences.filter_map(|it| it.get(EntityName::DocumentEquivalence, 3).record());
        indirect.extend(
            holders.filter_map(|holder| files.get(&holder.index)).flatten().map(|&file| (reference, item, file)),
        );
    }
    indirect
}

/// The external id is the name and its source the folder. Some exporters give the name in both, or only in the document.
fn file_name(document: RecordView<'_>, identification: Option<RecordView<'_>>) -> String {
    let assigned = identification.map_or("", |it| it.get(EntityName::Identification, 0).text());
    let source = identification.and_then(|it| it.get(EntityName::ExternalIdentification, 0).record());
    let source = source.map_or("", |source| source.get(EntityName::ExternalSource, 0).text());
    let names = [assigned, document.get(EntityName::Document, 0).text(), document.get(EntityName::Document, 1).text()];
    let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
    let path = if is_exchange_file(source) {
        source.to_owned()
    } else if source.is_empty() {
        name.to_owned()
    } else {
        format!("{}/{name}", source.trim_end_matches(['/', '\\']))
    };
    path.trim().replace('\\', "/").trim_start_matches("./").to_owned()
}

impl PartDefinition {
    /// The exchange files that are said to hold it or, if there is none, the files of a CAD system.
    pub(crate) fn files_that_hold_it(&self) -> impl Iterator<Item = &String> {
        let has_exchange_file = self.files.iter().any(|name| is_exchange_file(name));
        self.files
            .iter()
            .filter(move |name| if has_exchange_file { is_exchange_file(name) } else { holds_a_model(name) })
    }
}

/// A drawing or a data sheet of a part is a file too, but does not hold the part.
fn holds_a_model(name: &str) -> bool {
    is_exchange_file(name) || has_extension(name, &NATIVE_EXTENSIONS)
}

fn is_exchange_file(name: &str) -> bool {
    // Unlike a folder, a reference says that its file holds a part, so any archive may be meant.
    is_exchange_file_name(name.trim()) || has_extension(name.trim(), &["gz", "zip"])
}

/// Reads the files that hold the empty parts among `parts`, and the files that those refer to.
pub(super) fn follow_references(model: &mut ProductModel, parts: Range<PartId>, source: &ProductSource<'_>) {
    let folder = source.path.and_then(|path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok());
    let mut files: FxHashMap<PathBuf, Range<PartId>> = FxHashMap::default();
    files.extend(source.path.and_then(|path| path.canonicalize().ok()).map(|path| (path, parts.clone())));
    let mut pending = VecDeque::from([(folder.clone().unwrap_or_default(), parts)]);
    let mut merges = Vec::new();
    while let Some((own_folder, parts)) = pending.pop_front() {
        for part in parts {
            let Some(name) = model.parts[part].files_that_hold_it().next().cloned() else { continue };
            if !model.parts[part].is_empty() {
                continue;
            }
            let held = locate(&name, &own_folder, folder.as_deref()).and_then(|path| {
                if !files.contains_key(&path) {
                    let bytes = std::fs::read(&path).map_err(|error| unread(&name, &error.to_string()))?;
                    let document = part21::read(bytes).map_err(|error| unread(&name, &error.to_string()))?;
                    let new_parts = read_file(&document, &name, source.schemas, model);
                    pending.push_back((path.parent().unwrap_or(&path).to_owned(), new_parts.clone()));
                    files.insert(path.clone(), new_parts);
                }
                held_part(model, part, files[&path].clone()).ok_or_else(|| unread(&name, "it does not hold that part"))
            });
            match held {
                Ok(held) => merges.push((part, held)),
                Err(unread_file) => model.parts[part].unread_file = Some(unread_file),
            }
        }
    }
    merge(model, &merges);
}

/// Looks for the file that a reference from a file in `folder` names, without opening it.
pub(crate) fn find_external_file(name: &str, folder: &Path) -> ExternalFile {
    // The folder of a bare file name is the empty path.
    let Ok(folder) = Path::new(".").join(folder).canonicalize() else { return ExternalFile::Missing };
    match locate_below(name, &folder, &folder) {
        Ok(_) => ExternalFile::Present,
        Err(unread_file) if unread_file.is_missing => ExternalFile::Missing,
        Err(_) => ExternalFile::Elsewhere,
    }
}

fn missing(name: &str, cause: &str) -> UnreadFile {
    UnreadFile { is_missing: true, ..unread(name, cause) }
}

fn unread(name: &str, cause: &str) -> UnreadFile {
    UnreadFile { reason: format!("the external file {name} was not read: {cause}"), is_missing: false }
}

/// The exchange file that a name means.
fn locate(name: &str, folder: &Path, tree: Option<&Path>) -> Result<PathBuf, UnreadFile> {
    let Some(tree) = tree else { return Err(missing(name, "it is not at hand")) };
    if is_exchange_file(name) { locate_below(name, folder, tree) } else { Err(missing(name, "it is no exchange file")) }
}

/// The file that a name means, if it lies below `tree`. Nothing outside is looked at, not even through a link.
fn locate_below(name: &str, folder: &Path, tree: &Path) -> Result<PathBuf, UnreadFile> {
    let outside = || unread(name, "it lies outside the folder of the file");
    let mut path = folder.to_owned();
    // Exporters write the folder of their own machine, while the files travel side by side.
    let is_absolute = name.starts_with('/') || name.contains(':');
    let relative = if is_absolute { name.rsplit(['/', ':']).next().unwrap_or(name) } else { name };
    for component in Path::new(relative).components() {
        match component {
            Component::Normal(step) => path = entry_named(&path, &step.to_string_lossy()),
            Component::ParentDir if path != tree => drop(path.pop()),
            Component::CurDir => {}
            _ => return Err(outside()),
        }
    }
    match path.canonicalize() {
        Ok(path) if !path.starts_with(tree) => Err(outside()),
        Ok(path) if path.is_file() => Ok(path),
        _ if is_absolute => Err(outside()),
        _ => Err(missing(name, "it does not exist")),
    }
}

/// Names written on Windows often differ from the file's in letter case.
fn entry_named(folder: &Path, name: &str) -> PathBuf {
    let exact = folder.join(name);
    if exact.symlink_metadata().is_ok() {
        return exact;
    }
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().eq_ignore_ascii_case(name))
        .map(|entry| entry.path())
        .min()
        .unwrap_or(exact)
}

/// The part of an external file that `stub` stands for: the one with its number, or else the file's one root.
fn held_part(model: &ProductModel, stub: PartId, candidates: Range<PartId>) -> Option<PartId> {
    let usages = candidates.clone().flat_map(|part| &model.parts[part].usages);
    let used: rustc_hash::FxHashSet<_> = usages.map(|&usage| model.usages[usage].child).collect();
    let number = &model.parts[stub].labels.number;
    let roots: Vec<_> = candidates.clone().filter(|part| !used.contains(part)).collect();
    let filled_roots: Vec<_> = roots.iter().copied().filter(|&part| !model.parts[part].is_empty()).collect();
    let same_number =
        |part: &PartId| *part != stub && !number.is_empty() && model.parts[*part].labels.number == *number;
    let by_number = roots.iter().copied().chain(candidates).find(same_number);
    match (&roots[..], &filled_roots[..]) {
        ([only], _) | (_, [only]) => by_number.or(Some(*only)),
        _ => by_number,
    }
}

/// Makes each stub and the part that it stands for one part, under the stub's labels.
fn merge(model: &mut ProductModel, merges: &[(PartId, PartId)]) {
    if merges.is_empty() {
        return;
    }
    for &(stub, held) in merges {
        let (stub, held) = (model.canonical(stub), model.canonical(held));
        if stub == held {
            continue;
        }
        let stub_part = std::mem::take(&mut model.parts[stub]);
        let part = &mut model.parts[held];
        if part.external_labels.is_none() {
            part.external_labels = Some(std::mem::replace(&mut part.labels, stub_part.labels));
            part.instance = stub_part.instance;
        }
        part.files.extend(stub_part.files);
        model.parts[stub].same_as = Some(held);
    }
    let canonical: Vec<_> = (0..model.parts.len()).map(|part| model.canonical(part)).collect();
    for usage in &mut model.usages {
        usage.child = canonical[usage.child];
        if usage.kind == UsageKind::Higher {
            usage.parent = canonical[usage.parent];
        }
    }
    for statement in &mut model.statements {
        if let Subject::Part(part) = &mut statement.subject {
            *part = canonical[*part];
        }
    }
}
