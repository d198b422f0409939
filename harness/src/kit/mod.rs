//! The offline kit: inputs for a program with no command line, and the grading of what comes back.

mod entry;
mod returned_files;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::adapter::{Capability, Claims, Part21Option, Pics};
use crate::checksum::sha256;
use crate::files::{StagedFolder, WriteError};
use crate::product::Feature;
use crate::run::{
    AdapterKind, ImplementationRecord, RunError, RunWithFiles, Spool, TestPlan, TestSelection, outside_claims,
    read_versioned_json,
};
use crate::suite::{Case, Level, Origin, ProductInput, Sources, Suite};
use entry::KitEntry;
use returned_files::ReturnedFiles;

const FORMAT: u64 = 1;
const MANIFEST: &str = "kit.json";
const CLAIMS: &str = "claims.toml";

pub(crate) struct Kit {
    folder: PathBuf,
    manifest: KitManifest,
}

#[derive(Serialize, Deserialize)]
struct KitManifest {
    format: u64,
    /// The release of stepconform that exported it.
    version: String,
    hash: String,
    sources: Sources,
    /// The features that a kit of `import-export` tests; with none, all of them.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    features: BTreeSet<Feature>,
    /// The exported cases, by id.
    cases: BTreeMap<String, KitEntry>,
}

impl Kit {
    /// Writes the conforming cases of `levels` that use no `omitted` option, and returns how many there are.
    ///
    /// A suite of product cases gives a kit of `import-export`, with the cases that have one of `features`.
    pub(crate) fn export(
        suite: &Suite,
        levels: &[Level],
        omitted: &[Part21Option],
        features: BTreeSet<Feature>,
        folder: &Path,
    ) -> Result<usize, RunError> {
        let claims = claims_of_a_kit(&suite.sources, levels.iter().copied()).part21_omits(omitted.iter().copied());
        let selection = TestSelection { features: features.clone(), ..TestSelection::default() };
        let plan = TestPlan::new(suite, ImplementationRecord::new(claims, AdapterKind::Kit), selection)?;
        plan.require_an_applicable_test()?;
        let cases: Vec<&Case> = plan.calls().map(|test| test.case).collect();
        let manifest = KitManifest {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            hash: suite.hash(),
            sources: suite.sources.made_absolute(),
            features,
            cases: entries(&cases),
        };
        write(folder, &manifest, &cases, &plan.subject.claims)?;
        Ok(cases.len())
    }

    pub(crate) fn open(folder: &Path) -> Result<Self, RunError> {
        let path = folder.join(MANIFEST);
        let manifest = read_versioned_json(&path, FORMAT, "`stepconform kit export` writes a kit")?;
        Ok(Self { folder: folder.to_owned(), manifest })
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.manifest.sources
    }

    pub(crate) fn capability(&self) -> Capability {
        capability_of(self.sources())
    }

    pub(crate) fn claims_file(&self) -> PathBuf {
        self.folder.join(CLAIMS)
    }

    /// If the suite has changed since the export, replaces its cases with the kit's and returns a warning.
    pub(crate) fn restore_cases(&self, suite: &mut Suite) -> Result<Option<String>, RunError> {
        let KitManifest { hash, version, .. } = &self.manifest;
        if suite.hash() == *hash {
            return Ok(None);
        }
        match self.capability() {
            Capability::ImportExport => self.restore_products(suite)?,
            _ => self.restore_round_trips(suite)?,
        }
        Ok(Some(format!(
            "the suite has changed since stepconform {version} exported the kit, so the kit's own inputs are graded; \
             `report verify` cannot check all of such results"
        )))
    }

    fn restore_products(&self, suite: &mut Suite) -> Result<(), RunError> {
        suite.products.clear();
        for (id, entry) in &self.manifest.cases {
            suite.products.push(ProductInput::of_case(entry.stored_case(id, &self.folder)?, None)?);
        }
        Ok(())
    }

    fn restore_round_trips(&self, suite: &mut Suite) -> Result<(), RunError> {
        let entries = &self.manifest.cases;
        let claims = claims_of_a_kit(self.sources(), entries.values().map(|entry| entry.level));
        let is_exported_now = |case: &Case| {
            case.is_conforming()
                && suite.exclusion(case).is_none()
                && outside_claims(suite, case, Capability::RoundTrip, &claims).is_none()
        };
        let is_kept = |case: &&Case| match entries.get(&case.id) {
            Some(entry) => entry.has_input(&case.input),
            None => !is_exported_now(case),
        };
        let kept: BTreeSet<String> = suite.cases().filter(is_kept).map(|case| case.id.clone()).collect();
        let lost = entries.iter().filter(|(id, _)| !kept.contains(*id));
        let restored = lost.map(|(id, entry)| entry.case(id, &self.folder, suite)).collect::<Result<_, _>>()?;
        suite.replace_cases(&kept, restored);
        Ok(())
    }

    /// Judges the returned files. Call [`Self::restore_cases`] first. Also returns the files in `outputs/` that belong
    /// to no case.
    ///
    /// `features` narrows those that the kit was exported with, unless it is empty.
    pub(crate) fn grade(
        &self,
        suite: &Suite,
        claims: Claims,
        features: BTreeSet<Feature>,
        result_folder: Option<&Path>,
    ) -> Result<(RunWithFiles, Vec<String>), RunError> {
        let (capabilities, features) = ([self.capability()].into(), self.narrowed_features(features)?);
        let selection = TestSelection { capabilities, features, ..TestSelection::default() };
        let plan = TestPlan::new(suite, ImplementationRecord::new(claims, AdapterKind::Kit), selection)?;
        let plan = plan.for_result_folder(result_folder);
        let spool = result_folder.map_or_else(Spool::new, Spool::near);
        let entries = &self.manifest.cases;
        let returns = ReturnedFiles::collect(&self.folder, entries.values().map(|entry| &entry.name), spool)?;
        let run = plan.execute(|test, _| returns.answer(entries.get(&test.case.id).map(|entry| &entry.name)))?;
        Ok((run, returns.unmatched_files))
    }

    fn narrowed_features(&self, selected: BTreeSet<Feature>) -> Result<BTreeSet<Feature>, RunError> {
        let exported = &self.manifest.features;
        if exported.is_empty() || selected.is_empty() {
            return Ok(exported | &selected);
        }
        if exported.is_disjoint(&selected) {
            let names: Vec<_> = exported.iter().map(|feature| feature.name()).collect();
            return Err(RunError::new(format!("the kit was exported only for the features {}", names.join(", "))));
        }
        Ok(exported & &selected)
    }
}

fn capability_of(sources: &Sources) -> Capability {
    if sources.products.is_some() { Capability::ImportExport } else { Capability::RoundTrip }
}

fn claims_of_a_kit(sources: &Sources, levels: impl Iterator<Item = Level>) -> Claims {
    Claims::new("kit", "").levels(levels).capabilities([capability_of(sources)]).part21_edition(1)
}

fn write(folder: &Path, manifest: &KitManifest, cases: &[&Case], claims: &Claims) -> Result<(), WriteError> {
    // An earlier kit is never replaced, since its outputs may be a day's work.
    let staged = StagedFolder::begin(folder, Vec::new())?;
    let mut checklist = String::from("done,file,module,clause,purpose\r\n");
    for case in cases {
        let entry = &manifest.cases[&case.id];
        staged.write(entry.input_file(), case.input.as_bytes())?;
        let file = format!("{}.stp", entry.name);
        let cells = [&file, &case.module, &case.clause, &case.purpose].map(|cell| cell.replace('"', "\"\""));
        checklist += &format!(",\"{}\"\r\n", cells.join("\",\""));
    }
    let levels: Vec<&str> = claims.levels.iter().map(|level| level.as_str()).collect();
    let omitted: Vec<&str> = claims.part21_omits.iter().map(|option| option.as_str()).collect();
    let claims = Pics::CLAIMS_TEMPLATE.replace("levels = [\"mim\"]", &format!("levels = {levels:?}"));
    let claims = claims.replace("part21-edition = 2", "part21-edition = 1");
    let claims = claims.replace("part21-omits = []", &format!("part21-omits = {omitted:?}"));
    let capability = capability_of(&manifest.sources);
    let claims = claims.replace("capabilities = [\"round-trip\"]", &format!("capabilities = [\"{capability}\"]"));
    staged.create_folder("outputs")?;
    let mut instructions = match capability {
        Capability::ImportExport => include_str!("import_export_instructions.md").to_owned(),
        _ => include_str!("instructions.md").to_owned(),
    };
    if cases.iter().any(|case| case.origin == Origin::Derived) {
        instructions += &format!("\nThe inputs with `derived` in their names are derived cases: {}.\n", Origin::CAVEAT);
    }
    staged.write("README.md", instructions.as_bytes())?;
    staged.write("checklist.csv", checklist.as_bytes())?;
    staged.write(CLAIMS, claims.as_bytes())?;
    staged.write(MANIFEST, format!("{:#}\n", serde_json::json!(manifest)).as_bytes())?;
    staged.commit()
}

/// Gives each case a file name that any program's file dialog accepts, and that is unique even if case is ignored.
fn entries(cases: &[&Case]) -> BTreeMap<String, KitEntry> {
    let mut taken = BTreeSet::new();
    let entry = |case: &&Case| {
        let mut name = case.id.to_lowercase().replace(['/', '.'], "-");
        if !taken.insert(name.clone()) {
            name = format!("{name}-{}", &sha256(case.id.as_bytes())[..8]);
        }
        (case.id.clone(), KitEntry::new(case, name))
    };
    cases.iter().map(entry).collect()
}
