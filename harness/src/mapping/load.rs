//! Finds the mapping files of a module and of what its ARM imports, and checks them.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

use include_dir::Dir;

use super::check::{self, Remark};
use super::language::{self, Fault, File, Word};
use super::{Mapping, MappingError};
use crate::bundled::ABSTRACT_TESTS;
use crate::express::{self, Diagnostic, Name, Schema, Schemas, Severity, Source, UnitId};

pub(crate) const FILE_NAME: &str = "mapping.map";

/// The short forms for the integrated resources, which every mapping may use.
const PRELUDE: &str = "resources";

/// How many errors of a broken mapping its message lists.
const LISTED_ERRORS: usize = 10;

/// What messages put before the path of a bundled file.
const BUNDLED_FOLDER: &str = "abstract-tests";

struct Bundled {
    title: Title,
    /// Whether it is one of the modules under test, not of those that support them.
    is_main: bool,
    source: Arc<Source>,
    compiled: OnceLock<Result<Arc<Mapping>, MappingError>>,
}

struct Title {
    part: String,
    /// The ARM and the MIM.
    schemas: [Name; 2],
}

static BUNDLED: LazyLock<Vec<Bundled>> = LazyLock::new(|| {
    let mut found = Vec::new();
    let mut folders: Vec<&Dir<'_>> = vec![&ABSTRACT_TESTS];
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        let Some(file) = folder.get_file(folder.path().join(FILE_NAME)) else { continue };
        let source = Source::decode(format!("{BUNDLED_FOLDER}/{}", file.path().display()), file.contents().to_vec());
        if let Some(title) = Title::of(&source) {
            let is_main = folder.path().components().count() == 1 && title.part != PRELUDE;
            found.push(Bundled { title, is_main, source: Arc::new(source), compiled: OnceLock::new() });
        }
    }
    found.sort_by(|first, second| first.title.part.cmp(&second.title.part));
    found
});

/// The part numbers of the bundled modules under test.
pub(super) fn bundled_parts() -> impl Iterator<Item = &'static str> {
    BUNDLED.iter().filter(|bundled| bundled.is_main).map(|bundled| bundled.title.part.as_str())
}

/// Compiled once for the whole process.
pub(super) fn bundled(part: &str) -> Result<Arc<Mapping>, MappingError> {
    main_module(part)?.mapping()
}

/// The mapping file of a bundled module, given its part number.
pub(crate) fn bundled_source(part: &str) -> Result<Arc<Source>, MappingError> {
    Ok(Arc::clone(&main_module(part)?.source))
}

pub(crate) fn source_in(folder: &Path) -> Result<Arc<Source>, MappingError> {
    let path = folder.join(FILE_NAME);
    let bytes = std::fs::read(&path).map_err(|cause| {
        MappingError::NotFound(match cause.kind() {
            ErrorKind::NotFound => {
                format!("{} has no mapping: write its clause 5.1 in a file {FILE_NAME} there", folder.display())
            }
            _ => format!("{}: {cause}", path.display()),
        })
    })?;
    Ok(Arc::new(Source::decode(path.display().to_string(), bytes)))
}

pub(super) fn beside_schema(entry: &str, schemas: &Schemas) -> Result<Option<Arc<Mapping>>, MappingError> {
    let name = Name::from(&Schemas::stem(entry));
    let bundled = BUNDLED.iter().find(|bundled| bundled.is_main && bundled.title.schemas.contains(&name));
    let schema = schemas.get(&name).ok();
    let own = schema.and_then(|schema| source_beside(&schema[UnitId::GOVERNING]));
    match own.filter(|own| Title::of(own).is_some_and(|title| title.schemas.contains(&name))) {
        Some(own) => compile(&own, schemas).map(|mapping| Some(Arc::new(mapping))),
        None => bundled.map(Bundled::mapping).transpose(),
    }
}

fn main_module(part: &str) -> Result<&'static Bundled, MappingError> {
    BUNDLED.iter().find(|bundled| bundled.is_main && bundled.title.part == part).ok_or_else(|| {
        let parts = bundled_parts().collect::<Vec<_>>().join(", ");
        MappingError::NotFound(format!("no module `{part}` is bundled; the bundled ones are {parts}"))
    })
}

impl Bundled {
    fn mapping(&self) -> Result<Arc<Mapping>, MappingError> {
        self.compiled.get_or_init(|| compile(&self.source, &Schemas::bundled()).map(Arc::new)).clone()
    }
}

/// The mapping in `own`, unless it has an error. `schemas` holds the two that it names.
pub(crate) fn compile(own: &Arc<Source>, schemas: &Schemas) -> Result<Mapping, MappingError> {
    let (mapping, diagnostics) = check_source(own, schemas)?;
    let errors: Vec<_> = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).collect();
    let more = (errors.len() > LISTED_ERRORS).then(|| format!("and {} more", errors.len() - LISTED_ERRORS));
    mapping.filter(|_| errors.is_empty()).ok_or_else(|| MappingError::Broken {
        file: own.path.clone(),
        errors: errors.iter().take(LISTED_ERRORS).map(ToString::to_string).chain(more).collect(),
    })
}

/// Every error and warning of a mapping file, in the order of the text.
pub(crate) fn diagnose(own: &Arc<Source>, schemas: &Schemas) -> Result<Vec<Diagnostic>, MappingError> {
    check_source(own, schemas).map(|(_, diagnostics)| diagnostics)
}

fn check_source(own: &Arc<Source>, schemas: &Schemas) -> Result<(Option<Mapping>, Vec<Diagnostic>), MappingError> {
    let mut faults = Vec::new();
    let file = language::parse_file(0, &own.text, &mut faults);
    let names = file.iter().flat_map(|file| [file.arm, file.mim]);
    faults.extend(names.filter(|word| !schemas.contains(word.text)).map(missing_schema));
    let Some(file) = file.filter(|file| schemas.contains(file.arm.text) && schemas.contains(file.mim.text)) else {
        return Ok((None, diagnostics(&[Arc::clone(own)], None, faults, Vec::new())));
    };
    let (arm, mim) = (schemas.get(file.arm.text)?, schemas.get(file.mim.text)?);
    let mut sources = imported_sources(&arm);
    sources.push(Arc::clone(own));
    let mut faults = Vec::new();
    let parsed =
        sources.iter().enumerate().map(|(index, source)| language::parse_file(index, &source.text, &mut faults));
    let files: Vec<File<'_>> = parsed.flatten().collect();
    let (mapping, remarks) = check::check(files, sources.len() - 1, &arm, &mim);
    Ok((Some(mapping), diagnostics(&sources, Some(arm.name), faults, remarks)))
}

fn missing_schema(word: Word<'_>) -> Fault {
    let message = format!("no schema is named {}; put it beside this file, or name it with --schema", word.text);
    word.place.fault("mapping-unknown-name", message)
}

fn diagnostics(
    sources: &[Arc<Source>],
    schema: Option<Name>,
    faults: Vec<Fault>,
    mut remarks: Vec<Remark>,
) -> Vec<Diagnostic> {
    remarks.extend(faults.into_iter().map(|fault| (Severity::Error, fault, None)));
    remarks.sort_by_key(|(_, fault, _)| (fault.place.file, fault.place.span.start));
    let diagnostic = |(severity, fault, declaration): Remark| Diagnostic {
        schema,
        declaration,
        ..sources[fault.place.file].diagnose(severity, fault.code, fault.place.span, fault.message)
    };
    let mut diagnostics: Vec<_> = remarks.into_iter().map(diagnostic).collect();
    diagnostics.dedup();
    diagnostics
}

/// The prelude, and then the mapping of each schema that the ARM imports, after those that it imports in turn.
fn imported_sources(arm: &Schema) -> Vec<Arc<Source>> {
    let prelude =
        BUNDLED.iter().filter(|bundled| bundled.title.part == PRELUDE).map(|bundled| Arc::clone(&bundled.source));
    let mut sources: Vec<_> = prelude.collect();
    let mut is_met = vec![false; arm.units.len()];
    is_met[UnitId::GOVERNING.index()] = true;
    let mut open = vec![(UnitId::GOVERNING, 0)];
    while let Some((unit, next_import)) = open.pop() {
        match arm[unit].imports.get(next_import) {
            Some(&imported) => {
                open.push((unit, next_import + 1));
                open.extend((!std::mem::replace(&mut is_met[imported.index()], true)).then_some((imported, 0)));
            }
            None if unit == UnitId::GOVERNING => {}
            None => sources.extend(source_for(&arm[unit])),
        }
    }
    sources
}

/// The mapping file beside the schema's own file, or else the bundled one for a schema of that name.
fn source_for(unit: &express::Unit) -> Option<Arc<Source>> {
    let is_for_it = |title: &Title| title.schemas[0] == unit.name && title.part != PRELUDE;
    // A file whose title cannot be read is taken, so that its fault is reported.
    let own = source_beside(unit).filter(|own| Title::of(own).as_ref().is_none_or(is_for_it));
    own.or_else(|| BUNDLED.iter().find(|bundled| is_for_it(&bundled.title)).map(|bundled| Arc::clone(&bundled.source)))
}

/// The mapping file on disk beside a schema that is not bundled.
fn source_beside(unit: &express::Unit) -> Option<Arc<Source>> {
    let source = Some(unit.source()).filter(|source| !source.is_bundled)?;
    source_in(Path::new(&source.path).parent()?).ok()
}

impl Title {
    fn of(source: &Source) -> Option<Title> {
        let file = language::parse_file(0, &source.text, &mut Vec::new())?;
        Some(Title { part: file.part.to_owned(), schemas: [file.arm, file.mim].map(|word| express::name(word.text)) })
    }
}
