//! `stepconform diagram`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, Args};

use super::arguments::{LevelArgument, SchemaArguments, print_module_warnings};
use super::output::Stdout;
use super::status::{CommandResult, Status};
use crate::bundled::Schemas;
use crate::diagram::{HOW_TO_READ, Neighbours, around_entity, entity_level, schema_level, to_svg};
use crate::express::{self, EntityId, Name, Schema};
use crate::suite::Module;
use crate::text::nearest;

/// Draw a module, or the part of a schema around an entity, in EXPRESS-G as SVG
#[derive(Args)]
#[command(group = ArgGroup::new("subject").args(["module", "entity"]).required(true).multiple(true), after_help = "\
Examples:
  stepconform diagram --module 1345 --level arm -o 1345-arm.svg
  stepconform diagram --module my-module --schema schemas/ -o my-module.svg
  stepconform diagram --schema ap242.exp --entity product_definition -o product_definition.svg")]
pub(super) struct DiagramArguments {
    /// A part number, such as 1345, or a module's folder. A part that is not bundled is looked up in --schema
    #[arg(long, value_name = "MODULE")]
    module: Option<String>,
    /// Which schema of the module to draw [default: mim]
    #[arg(long, value_enum, requires = "module")]
    level: Option<LevelArgument>,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// Draw this entity, its supertypes and attributes, its subtypes, and what refers to it
    #[arg(long, value_name = "NAME")]
    entity: Option<String>,
    /// The schema to use, where several under --schema declare the entity
    #[arg(long, value_name = "SCHEMA", conflicts_with = "module")]
    name: Option<String>,
    /// Draw all the entity's subtypes and all that refers to it, not just the first few
    #[arg(long, requires = "entity")]
    all: bool,
    /// Draw only this page, for printing [default: all pages, one below the other]
    #[arg(long, value_name = "N")]
    page: Option<NonZeroUsize>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT.svg")]
    out: Option<PathBuf>,
}

pub(super) fn execute(arguments: DiagramArguments) -> CommandResult {
    let schema = open_schema(&arguments)?;
    let (title, mut diagrams) = match &arguments.entity {
        Some(name) => {
            let neighbours = if arguments.all { Neighbours::All } else { Neighbours::Few };
            let diagram = around_entity(&schema, find_entity(&schema, name)?, neighbours);
            (diagram.title.clone(), vec![diagram])
        }
        None => (schema.units[0].written_name().to_owned(), vec![schema_level(&schema), entity_level(&schema)]),
    };
    diagrams.last_mut().into_iter().for_each(|diagram| diagram.add_note(HOW_TO_READ));
    let mut pages = Vec::new();
    for diagram in &diagrams {
        pages.extend(diagram.pages(pages.len() + 1, None));
    }
    let count = pages.len();
    if let Some(wanted) = arguments.page {
        pages.retain(|page| page.number == wanted.get());
        if pages.is_empty() {
            return Err(format!("there is no page {wanted}; the last page is {count}").into());
        }
    }
    let svg = to_svg(&format!("EXPRESS-G diagram: {title}"), &pages, count);
    match &arguments.out {
        Some(path) => crate::files::write_file(path, svg.as_bytes())?,
        None => {
            let mut stdout = Stdout::raw();
            stdout.write_all(svg.as_bytes())?;
            stdout.flush()?;
        }
    }
    Ok(Status::Success)
}

fn open_schema(arguments: &DiagramArguments) -> CommandResult<Arc<Schema>> {
    let paths = &arguments.schemas.paths;
    if let Some(module) = &arguments.module {
        let modules = Module::find(&[module], paths)?;
        print_module_warnings(&modules);
        let level = LevelArgument::level_of(arguments.level, &modules[0])?;
        return Ok(modules[0].compile_level(level, &Module::catalogue(&modules, paths)?)?);
    }
    let schemas = Schemas::from_arguments(paths)?;
    let name = match (&arguments.name, schemas.sole()) {
        (Some(name), _) => schemas.identify(name).unwrap_or_else(|| express::name(name)),
        (None, Some(sole)) => sole,
        (None, None) => schema_that_declares(arguments.entity.as_deref().unwrap_or_default(), &schemas, paths)?,
    };
    Ok(schemas.get(&name)?)
}

/// Looks under each `--schema` in turn, or without that option among all the schemas at hand.
fn schema_that_declares(entity: &str, schemas: &Schemas, paths: &[PathBuf]) -> CommandResult<Name> {
    let mut places = Vec::from_iter(paths.iter().map(|path| schemas.names_at(path)));
    if places.is_empty() {
        places = vec![schemas.added_names().collect(), schemas.bundled_names().collect()];
    }
    let wanted = express::name(entity);
    for mut names in places {
        names.retain(|name| schemas.written(name).is_some_and(|it| it.declarations().any(|(it, _)| it == wanted)));
        names.sort_unstable_by_key(Name::as_str);
        names.dedup();
        match names[..] {
            [] => {}
            [only] => return Ok(only),
            _ => {
                let shown = Vec::from_iter(names.iter().take(8).map(Name::as_str)).join(", ");
                return Err(format!("{} schemas declare {entity}; choose one with --name: {shown}", names.len()).into());
            }
        }
    }
    Err(format!("no schema declares an entity {entity}; name the file that does with --schema").into())
}

fn find_entity(schema: &Schema, name: &str) -> CommandResult<EntityId> {
    let visible = || schema.entities.iter().filter(|entity| entity.interface.is_visible());
    match schema.entity_named(name) {
        Some(entity) if schema[entity].interface.is_visible() => Ok(entity),
        _ if schema.type_named(name).is_some() => {
            Err(format!("{name} is a type of {}, not an entity", schema.name).into())
        }
        _ => {
            let similar = nearest(name, visible().map(|entity| entity.name.as_str()));
            let hint = similar.map(|similar| format!("; did you mean {similar}?")).unwrap_or_default();
            Err(format!("{} has no entity {name}{hint}", schema.name).into())
        }
    }
}
