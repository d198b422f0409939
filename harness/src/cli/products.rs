//! The arguments that choose the tests of `import-export`, and the loading of the user's own files.

use std::collections::BTreeSet;
use std::path::Path;

use clap::Args;
use rayon::prelude::*;

use super::CommandResult;
use super::arguments::FeatureArguments;
use super::validate::exchange_files;

use crate::adapter::Capability;
use crate::product::{ApplicationProtocol, Feature};
use crate::report::is_result_folder;
use crate::suite::{Sources, Suite, UsersFile};

/// `--feature`, `--ignore` and `--ap`.
#[derive(Args)]
#[command(next_help_heading = "Import and export (each implies --capability import-export)")]
pub(super) struct ProductArguments {
    #[command(flatten)]
    pub(super) features: FeatureArguments,
    /// The application protocol of the inputs: 203, 214 or 242 [default: 214]
    #[arg(long, value_name = "NUMBER", value_parser = parse_protocol)]
    pub(super) ap: Option<ApplicationProtocol>,
}

impl ProductArguments {
    pub(super) fn is_given(&self) -> bool {
        self.ap.is_some() || self.features.is_given()
    }

    /// The selected features, or none if all are selected.
    pub(super) fn features(&self) -> CommandResult<BTreeSet<Feature>> {
        let selected = self.features.selected()?;
        Ok(if selected == Feature::ALL { BTreeSet::new() } else { selected.into_iter().collect() })
    }
}

/// The capabilities to test, where an argument was given that only `import-export` has.
pub(super) fn implying_import_export(named: &[Capability]) -> CommandResult<Vec<Capability>> {
    match named {
        [] => Ok(vec![Capability::ImportExport]),
        _ if named.contains(&Capability::ImportExport) => Ok(named.to_vec()),
        _ => Err("--feature, --ignore, --ap and --files are for `--capability import-export`".into()),
    }
}

/// A suite of the exchange files below `root`.
pub(super) fn load_users_files(root: &Path, sources: Sources) -> CommandResult<Suite> {
    let mut paths = exchange_files(root).into_iter().collect::<Result<Vec<_>, _>>()?;
    // The evidence of an earlier run may lie in the same folder.
    paths.retain(|path| !path.ancestors().take_while(|folder| *folder != root).any(is_result_folder));
    if paths.is_empty() {
        return Err(format!("{}: this folder holds no exchange file but those of results", root.display()).into());
    }
    let files = paths.par_iter().map(|path| UsersFile::find(root, path)).collect::<Result<_, _>>()?;
    Ok(Suite::of_users_files(sources, files)?)
}

pub(super) fn parse_protocol(text: &str) -> Result<ApplicationProtocol, &'static str> {
    let number = text.to_ascii_lowercase().trim_start_matches("ap").parse().ok();
    number.and_then(ApplicationProtocol::from_number).ok_or("expected 203, 214 or 242")
}
