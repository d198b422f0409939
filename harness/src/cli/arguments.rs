//! Arguments that several commands take. A command includes them with `#[command(flatten)]`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{Outcome, output};
use crate::adapter::Claims;
use crate::run::{Sources, Suite};

#[derive(Args)]
pub(super) struct SchemaArguments {
    /// An EXPRESS file, or a folder searched in depth; may repeat. STEPCONFORM_SCHEMAS names folders to search by default
    #[arg(long = "schema", value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct ModuleArguments {
    /// A part number, such as 1345, or a module's folder; may repeat
    #[arg(long = "module", value_name = "MODULE")]
    pub(super) names: Vec<String>,
}

/// `--module` and `--schema`, for the commands that load a suite.
#[derive(Args)]
pub(super) struct SourceArguments {
    #[command(flatten)]
    modules: ModuleArguments,
    #[command(flatten)]
    schemas: SchemaArguments,
}

impl SourceArguments {
    pub(super) fn to_sources(&self) -> Sources {
        Sources { modules: self.modules.names.clone(), schemas: self.schemas.paths.clone(), hosts: Vec::new() }
    }

    /// The suite, moved into the host that `--schema` or the claims name.
    pub(super) fn load(&self, claims: Option<&Claims>) -> Outcome<Suite> {
        let suite = Suite::load(claims.into_iter().fold(self.to_sources(), Sources::claimed_by))?;
        suite.engine.hosts.warning.iter().for_each(|warning| output::warning(warning));
        Ok(suite)
    }

    /// The same arguments, for a command that repeats a failure.
    pub(super) fn words(&self) -> Vec<String> {
        let modules = self.modules.names.iter().map(|name| ["--module".to_owned(), name.clone()]);
        let schemas = self.schemas.paths.iter().map(|path| ["--schema".to_owned(), path.display().to_string()]);
        modules.chain(schemas).flatten().collect()
    }
}

/// The values of `--format`.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Text for people
    #[default]
    Human,
    /// JSON for programs
    Json,
}
