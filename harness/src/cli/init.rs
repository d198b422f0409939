//! `stepconform init`.

use std::path::PathBuf;

use clap::Args;

use super::{CommandResult, Status, output};
use crate::adapter::Pics;
use crate::files::{WriteError, write_file};

/// Write a commented --impl file, with an implementation's claims and how to start it, to fill in
#[derive(Args)]
#[command(after_help = "Example:\n  stepconform init mytool.toml\n  stepconform run --impl mytool.toml --out results")]
pub(super) struct InitArguments {
    /// The file to create
    #[arg(default_value = "implementation.toml")]
    file: PathBuf,
}

pub(super) fn execute(InitArguments { file }: InitArguments) -> CommandResult {
    if file.is_dir() {
        let example = file.join("mytool.toml");
        return Err(
            format!("{} is a folder; name the file to create, such as {}", file.display(), example.display()).into()
        );
    }
    if file.is_file() {
        return Err(WriteError::Occupied(file).into());
    }
    write_file(&file, [Pics::CLAIMS_TEMPLATE, Pics::START_TEMPLATE].concat().as_bytes())?;
    let name = file.display().to_string();
    output::note(&format_args!("fill in {name}, then run `stepconform run --impl {}`", crate::shell::join([&name])));
    Ok(Status::Success)
}
