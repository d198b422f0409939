//! Arguments that several commands take. A command includes them with `#[command(flatten)]`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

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

/// The values of `--format`.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Text for people
    #[default]
    Human,
    /// JSON for programs
    Json,
}
