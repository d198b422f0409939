//! The offline kit: inputs for a program with no command line, and the grading of what comes back.

mod returns;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Plan, Route, Run, RunError, Selection, Sources, Subject, Suite, sha256};
use crate::adapter::{Capability, Claims, Pics};
use crate::files::{StagedFolder, WriteError};
use crate::suite::{Case, Level, Origin};
use returns::Returns;

const FORMAT: u64 = 1;
const MANIFEST: &str = "kit.json";
const CLAIMS: &str = "claims.toml";

pub(crate) struct Kit {
    folder: PathBuf,
    manifest: Manifest,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u64,
    /// The release of stepconform that exported it.
    version: String,
    hash: String,
    sources: Sources,
    /// The name of each case's file, without `.stp`, by the case's id.
    names: BTreeMap<String, String>,
}

impl Kit {
    /// Writes the conforming cases of `levels`, and returns how many there are.
    pub(crate) fn export(suite: &Suite, levels: &[Level], folder: &Path) -> Result<usize, RunError> {
        let claims = Claims::new("kit", "")
            .levels(levels.iter().copied())
            .capabilities([Capability::RoundTrip])
            .part21_edition(1);
        let plan = Plan::new(suite, Subject::new(claims, Route::Kit), Selection::default())?;
        plan.expect_an_applicable_test()?;
        let cases: Vec<&Case> = plan.applicable().map(|test| test.case).collect();
        let manifest = Manifest {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            hash: suite.hash(),
            sources: suite.sources.made_absolute(),
            names: file_names(&cases),
        };
        write(folder, &manifest, &cases, levels).map_err(RunError::new)?;
        Ok(cases.len())
    }

    pub(crate) fn open(folder: &Path) -> Result<Self, RunError> {
        let path = folder.join(MANIFEST);
        let manifest = super::read_versioned_json(&path, FORMAT, "`stepconform kit export` writes a kit")?;
        Ok(Self { folder: folder.to_owned(), manifest })
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.manifest.sources
    }

    pub(crate) fn claims_file(&self) -> PathBuf {
        self.folder.join(CLAIMS)
    }

    /// Judges what came back. The second result names the files in `outputs/` that belong to no case.
    pub(crate) fn grade(&self, suite: &Suite, claims: Claims) -> Result<(Run, Vec<String>), RunError> {
        if suite.hash() != self.manifest.hash {
            return Err(RunError::new(format!(
                "the kit was exported from another suite; grade it with stepconform {} and the same modules and schemas",
                self.manifest.version
            )));
        }
        let selection = Selection { capabilities: [Capability::RoundTrip].into(), ..Selection::default() };
        let plan = Plan::new(suite, Subject::new(claims, Route::Kit), selection)?;
        let returns = Returns::collect(&self.folder, self.manifest.names.values())?;
        let run = plan.execute(|test| returns.answer(self.manifest.names.get(&test.case.id)))?;
        Ok((run, returns.strangers))
    }
}

fn write(folder: &Path, manifest: &Manifest, cases: &[&Case], levels: &[Level]) -> Result<(), WriteError> {
    // Nothing of an earlier kit is replaced: it may hold a day's work.
    let staged = StagedFolder::begin(folder, Vec::new())?;
    let mut checklist = String::from("done,file,module,clause,purpose\r\n");
    for case in cases {
        let file = format!("{}.stp", manifest.names[&case.id]);
        staged.write(Path::new("inputs").join(&file), case.input.as_bytes())?;
        let cells = [&file, &case.module, &case.clause, &case.purpose].map(|cell| cell.replace('"', "\"\""));
        checklist += &format!(",\"{}\"\r\n", cells.join("\",\""));
    }
    let levels: Vec<&str> = levels.iter().map(|level| level.as_str()).collect();
    let claims = Pics::CLAIMS_TEMPLATE.replace("levels = [\"mim\"]", &format!("levels = {levels:?}"));
    let claims = claims.replace("part21-edition = 2", "part21-edition = 1");
    staged.create_folder("outputs")?;
    let mut instructions = include_str!("instructions.md").to_owned();
    if cases.iter().any(|case| case.origin == Origin::Derived) {
        instructions += &format!("\nThe inputs with `derived` in their names are derived cases: {}.\n", Origin::CAVEAT);
    }
    staged.write("README.md", instructions.as_bytes())?;
    staged.write("checklist.csv", checklist.as_bytes())?;
    staged.write(CLAIMS, claims.as_bytes())?;
    staged.write(MANIFEST, format!("{:#}\n", serde_json::json!(manifest)).as_bytes())?;
    staged.commit()
}

/// Names that any program's file dialog takes, and that differ in more than letter case.
fn file_names(cases: &[&Case]) -> BTreeMap<String, String> {
    let mut ids_by_name = BTreeMap::new();
    for case in cases {
        let mut name = case.id.to_lowercase().replace(['/', '.'], "-");
        if ids_by_name.contains_key(&name) {
            name = format!("{name}-{}", &sha256(case.id.as_bytes())[..8]);
        }
        ids_by_name.insert(name, case.id.clone());
    }
    ids_by_name.into_iter().map(|(name, id)| (id, name)).collect()
}
