//! What the compiler found, each fault under the schema that holds it.

use rustc_hash::FxHashSet;

use super::targets::Targets;
use crate::express::{Diagnostic, Name, Schema, Severity, UnitId, WrittenSchema};

/// All but the syntax errors, which a file has even without a schema.
pub(super) fn diagnostics(schema: &Schema, written: &WrittenSchema, targets: &Targets) -> Vec<Diagnostic> {
    let is_own = |it: &&Diagnostic| it.schema == Some(schema.name) && it.code != "syntax";
    let mut diagnostics: Vec<_> = schema.diagnostics.iter().filter(is_own).cloned().collect();
    diagnostics.extend(written.repeated_name().map(|span| {
        written.source().diagnose(Severity::Error, "duplicate-name", span, format!("{} is declared twice", schema.name))
    }));
    diagnostics.extend(broken_imports(schema, written, targets));
    diagnostics
}

/// One finding for each imported schema whose errors refuse this one too, unless its own report lists them.
fn broken_imports(schema: &Schema, written: &WrittenSchema, targets: &Targets) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    for error in schema.errors() {
        let holder = error.schema.map_or_else(|| unit_in_file(schema, &error.file), Some);
        let Some(holder) = holder.filter(|&name| name != schema.name && seen.insert(name)) else { continue };
        let leads_there = |(import, _): &(Name, _)| imports(schema, *import, holder);
        let direct = written.imports().find(|(import, _)| *import == holder);
        if !targets.has(&error.file, holder)
            && let Some((_, span)) = direct.or_else(|| written.imports().find(leads_there))
        {
            let message = format!("the imported schema {holder} has errors; lint it to see all. The first: {error}");
            found.push(written.source().diagnose(Severity::Error, "broken-import", span, message));
        }
    }
    found
}

fn unit_in_file(schema: &Schema, file: &str) -> Option<Name> {
    schema.units.iter().find(|unit| unit.source().path == file).map(|unit| unit.name)
}

/// Whether `importer` reaches `imported` by USE and REFERENCE clauses, other than through the governing schema.
fn imports(schema: &Schema, importer: Name, imported: Name) -> bool {
    let mut pending = Vec::from_iter(schema.units.iter().position(|unit| unit.name == importer).map(UnitId::new));
    let mut seen = FxHashSet::from_iter([UnitId::GOVERNING]);
    while let Some(unit) = pending.pop() {
        if schema[unit].name == imported {
            return true;
        }
        pending.extend(schema[unit].imports.iter().filter(|&&next| seen.insert(next)));
    }
    false
}
