//! `stepconform schemas`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

use super::arguments::OutputFormat;
use super::output::{self, Stdout};
use super::spinner::spinner;
use super::status::{CommandResult, Status};
use crate::bundled::Schemas;
use crate::express::{LongForm, long_forms};
use crate::store::{DEFAULT_ADDRESS, Downloader, SchemaStore, StoreEntry, long_forms_named, read_local_files};
use crate::text::printable;

/// Keep the official schemas, and your own, where every command finds them
#[derive(Args)]
#[command(after_help = "\
Examples:
  stepconform schemas install
  stepconform schemas add my-schemas/

The store is in your data folder, or in STEPCONFORM_HOME.")]
pub(super) struct SchemasArguments {
    #[command(subcommand)]
    command: SchemasCommand,
}

#[derive(Subcommand)]
enum SchemasCommand {
    /// Download the long forms of AP203, AP209, AP210, AP214, AP239, AP242 and IFC4. No other command goes online
    #[command(after_help = "Examples:\n  stepconform schemas install\n  stepconform schemas install ap214 ap242")]
    Install {
        /// A name that `schemas list` shows, a protocol or a schema [default: all]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
        /// The address that comes before REPOSITORY/COMMIT/PATH, such as that of a mirror
        #[arg(long, value_name = "URL", default_value = DEFAULT_ADDRESS)]
        from: String,
    },
    /// Copy EXPRESS files into the store, with no network
    #[command(after_help = "Example:\n  stepconform schemas add ifc4x3.exp my-schemas/")]
    Add {
        /// An EXPRESS file, or a folder searched in depth
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Show what is stored, and what else can be installed
    #[command(after_help = "Example:\n  stepconform schemas list --format json")]
    List {
        /// How to print the list
        #[arg(long, value_enum, default_value_t)]
        format: OutputFormat,
    },
    /// Remove files from the store
    #[command(after_help = "Example:\n  stepconform schemas remove ap210")]
    Remove {
        /// A name that `schemas list` shows, a protocol or a schema
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
}

pub(super) fn execute(arguments: SchemasArguments) -> CommandResult {
    let (store, mut out) = (SchemaStore::locate()?, Stdout::new());
    let status = match arguments.command {
        SchemasCommand::Install { names, from } => install(&store, &names, &from, &mut out),
        SchemasCommand::Add { paths } => add(&store, &paths, &mut out),
        SchemasCommand::List { format } => list(&store, format, &mut out),
        SchemasCommand::Remove { names } => remove(&store, &names, &mut out),
    };
    out.flush()?;
    status
}

/// Lets the other commands search the store. An entry that cannot be read stops none of them, since they say what they
/// could not check without it.
pub(super) fn use_store() {
    let Ok(store) = SchemaStore::locate() else { return };
    let (entries, errors) = store.entries();
    errors.iter().for_each(|error| output::warning(error));
    Schemas::use_store(store.search_order(entries));
}

fn install(store: &SchemaStore, names: &[String], address: &str, out: &mut Stdout) -> CommandResult {
    if let Some(unknown) = names.iter().find(|name| long_forms_named(name).is_empty()) {
        let known = Vec::from_iter(long_forms().iter().map(|form| form.name)).join(", ");
        return Err(format!(
            "there is no download named `{unknown}`; there are {known}. Store any other with `stepconform schemas add`"
        )
        .into());
    }
    let is_wanted = |form: &&LongForm| {
        names.is_empty() || names.iter().flat_map(|name| long_forms_named(name)).any(|named| named.name == form.name)
    };
    let (downloader, mut status) = (Downloader::new(address)?, Status::Success);
    for form in long_forms().iter().filter(is_wanted) {
        let name = form.name;
        match store.replaceable_entry(name)? {
            Some(entry) if entry.long_form().is_none() => {
                writeln!(out, "kept your own {name}; to replace it, first run `stepconform schemas remove {name}`")?;
            }
            Some(entry) if entry.to_stored_file(store.folder()).read().is_ok() => {
                writeln!(out, "already stored {name}: {}", credit(form))?;
            }
            _ => {
                let progress = spinner(format!("downloading {}", form.title));
                let fetched = downloader.fetch(form);
                drop(progress);
                match fetched {
                    Ok(file) => {
                        store.put(&file)?;
                        writeln!(out, "installed {name}: {}", credit(form))?;
                    }
                    Err(error) if error.is_unreachable => {
                        let advice = "With no network, copy the files here and run `stepconform schemas add`";
                        return Err(format!("{name} was not installed: {error}. {advice}").into());
                    }
                    Err(error) => {
                        output::error(&format_args!("{name} was not installed: {error}"));
                        status = Status::CannotRun;
                    }
                }
            }
        }
        out.flush()?;
    }
    if status == Status::Success {
        let folder = store.folder().display();
        output::note(&format_args!(
            "the schemas are in {folder}; their owners' terms apply, not stepconform's licence"
        ));
    }
    Ok(status)
}

fn add(store: &SchemaStore, paths: &[PathBuf], out: &mut Stdout) -> CommandResult {
    let (mut added, mut status) = (BTreeMap::<String, StoreEntry>::new(), Status::Success);
    for file in paths.iter().flat_map(|path| read_local_files(path)) {
        let Ok(file) = file.inspect_err(|cause| output::error(&format_args!("not stored: {cause}"))) else {
            status = Status::CannotRun;
            continue;
        };
        let StoreEntry { name, source, sha256, .. } = &file.entry;
        match added.get(name) {
            Some(first) if first.sha256 == *sha256 => {}
            Some(first) => {
                output::warning(&format_args!("{source} is not stored, since {} also declares {name}", first.source));
            }
            None => {
                let replaced = store.replaceable_entry(name)?.filter(|old| old.sha256 != *sha256);
                store.put(&file)?;
                let verb = if replaced.is_some() { "replaced" } else { "added" };
                writeln!(out, "{verb} {name}: {}", printable(&describe(&file.entry)))?;
                added.insert(name.clone(), file.entry);
            }
        }
    }
    Ok(status)
}

fn list(store: &SchemaStore, format: OutputFormat, out: &mut Stdout) -> CommandResult {
    let (entries, errors) = store.entries();
    errors.iter().for_each(|error| output::error(error));
    let is_absent = |form: &&LongForm| entries.iter().all(|entry| entry.name != form.name);
    let available: Vec<_> = long_forms().iter().filter(is_absent).map(|form| form.name).collect();
    let folder = store.folder().display().to_string();
    if format == OutputFormat::Json {
        let row = |entry: &StoreEntry| {
            let (form, path) = (entry.long_form(), store.folder().join(&entry.file).display().to_string());
            json!({
                "name": entry.name, "schemas": entry.schemas, "edition": entry.edition, "path": path,
                "sha256": entry.sha256, "source": entry.source,
                "title": form.map(|form| form.title), "owner": form.map(|form| form.owner),
            })
        };
        let stored: Vec<_> = entries.iter().map(row).collect();
        writeln!(out, "{}", json!({ "format": 1, "folder": folder, "stored": stored, "available": available }))?;
    } else {
        writeln!(
            out,
            "{} {}",
            if entries.is_empty() { "Nothing is stored in" } else { "Stored in" },
            printable(&folder)
        )?;
        for entry in &entries {
            let schemas = entry.schemas.join(", ");
            writeln!(out, "  {}", printable(&format!("{:9}  {}", entry.name, describe(entry))))?;
            if schemas != entry.name {
                writeln!(out, "  {:9}  declares {}", "", printable(&schemas))?;
            }
        }
        if !available.is_empty() {
            writeln!(out, "`stepconform schemas install` can download {}", available.join(", "))?;
        }
    }
    Ok(if errors.is_empty() { Status::Success } else { Status::CannotRun })
}

/// Nothing is removed unless every word names something.
fn remove(store: &SchemaStore, words: &[String], out: &mut Stdout) -> CommandResult {
    let (mut names, (entries, _)) = (store.names()?, store.entries());
    let is_named_by = |name: &String, word: &String| {
        let mut schemas = entries.iter().filter(|entry| entry.name == *name).flat_map(|entry| &entry.schemas);
        name.eq_ignore_ascii_case(word)
            || schemas.any(|schema| schema.eq_ignore_ascii_case(word))
            || long_forms_named(word).iter().any(|form| form.name == name)
    };
    if let Some(unknown) = words.iter().find(|word| !names.iter().any(|name| is_named_by(name, word))) {
        return Err(format!("nothing named `{unknown}` is stored; `stepconform schemas list` shows the names").into());
    }
    names.retain(|name| words.iter().any(|word| is_named_by(name, word)));
    for name in names {
        store.remove(&name)?;
        writeln!(out, "removed {}", printable(&name))?;
    }
    Ok(Status::Success)
}

fn describe(entry: &StoreEntry) -> String {
    entry.long_form().map_or_else(|| format!("from {}", entry.source), credit)
}

fn credit(form: &LongForm) -> String {
    format!("{}, by {}, as published in github.com/{}", form.title, form.owner, form.repository)
}
