//! The schemas that the arguments name.

use super::GenerateArguments;
use crate::bundled::Schemas;
use crate::cli::arguments::LevelArgument;
use crate::cli::status::CommandResult;
use crate::express::Name;
use crate::generate::{Generator, Mix};
use crate::suite::{Level, Module};

/// The most schemas that are compiled in search of the one that imports the others.
const ROOT_SEARCH_LIMIT: usize = 32;

/// One generator for each module, or one for the schema.
pub(super) fn open(arguments: &GenerateArguments) -> CommandResult<(Schemas, Vec<Generator>)> {
    let (names, paths) = (&arguments.modules.names, &arguments.schemas.paths);
    let modules = if names.is_empty() { Vec::new() } else { Module::find(names, paths)? };
    crate::cli::arguments::print_module_warnings(&modules);
    let schemas = Module::catalogue(&modules, paths)?;
    let generators = match &arguments.name {
        Some(name) => vec![Generator::new(&schemas, name)?],
        None if modules.is_empty() => vec![Generator::new(&schemas, &governing(arguments, &schemas)?)?],
        None => modules.iter().map(|module| for_module(module, arguments, &schemas)).collect::<CommandResult<_>>()?,
    };
    let configured = generators.into_iter().map(|generator| {
        let generator = if arguments.plain { generator.mix(Mix::plain()) } else { generator };
        match arguments.size {
            Some(size) => generator.size(size as usize),
            None => generator,
        }
    });
    Ok((schemas, configured.collect()))
}

fn for_module(module: &Module, arguments: &GenerateArguments, schemas: &Schemas) -> CommandResult<Generator> {
    let level = LevelArgument::level_of(arguments.level, module)?;
    let schema = module.compile_level(level, schemas)?;
    let mapping = if level == Level::Mim { module.mapping(schemas)? } else { None };
    if arguments.paths_listed && mapping.is_none() {
        return Err(format!(
            "--paths needs the MIM of a module with a mapping, and this is the {level} of {}",
            module.part
        )
        .into());
    }
    Ok(mapping.map_or_else(|| Generator::of(schema), Generator::for_mim))
}

/// Of the schemas under the first `--schema`, the one that none of the others imports.
fn governing(arguments: &GenerateArguments, schemas: &Schemas) -> CommandResult<Name> {
    if let Some(sole) = schemas.sole() {
        return Ok(sole);
    }
    let mut first = Schemas::bundled();
    arguments.schemas.paths.iter().take(1).try_for_each(|path| first.add_path(path))?;
    let mut names: Vec<_> = first.added_names().collect();
    if names.len() <= ROOT_SEARCH_LIMIT {
        let compiled: Vec<_> = names.iter().filter_map(|name| schemas.get(name).ok()).collect();
        let is_imported =
            |name: &Name| compiled.iter().any(|it| it.units.iter().skip(1).any(|unit| unit.name == *name));
        if !names.iter().all(is_imported) {
            names.retain(|name| !is_imported(name));
        }
    }
    match names[..] {
        [only] => Ok(only),
        _ => {
            let shown: Vec<_> = names.iter().take(4).map(Name::as_str).collect();
            Err(format!("--schema holds {} schemas; choose one with --name, such as {}", names.len(), shown.join(", "))
                .into())
        }
    }
}
