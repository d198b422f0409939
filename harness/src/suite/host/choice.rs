//! Which of the schemas at hand is the host of a module. The others only supply imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::records::{counterpart, explicit_attributes};
use super::{HostTransfer, Hosts, LevelHost};
use crate::bundled::Schemas;
use crate::express::{EntityId, Interface, Name, Schema, bare_schema_name};
use crate::suite::{Folder, Level, Module, SuiteError};
use crate::validate::how_to_get;

/// A module with its own schemas.
struct ModuleSchemas<'a> {
    module: &'a Module,
    own_schemas: BTreeMap<Level, Arc<Schema>>,
}

pub(super) fn choose(
    modules: &[Module],
    catalogue: &Schemas,
    paths: &[PathBuf],
    claimed: &[String],
) -> Result<Hosts, SuiteError> {
    let compile = |module| Ok(ModuleSchemas { module, own_schemas: Module::compile(module, catalogue)? });
    let module_schemas = modules.iter().map(compile).collect::<Result<Vec<_>, SuiteError>>()?;
    let imports: BTreeSet<Name> = module_schemas.iter().flat_map(ModuleSchemas::imports).collect();
    let named = match claimed {
        [] => named_by_file(&module_schemas, catalogue, paths, &imports)?,
        _ => claimed.iter().map(|name| claimed_schema(catalogue, name)).collect::<Result<_, _>>()?,
    };
    if !named.is_empty() {
        return place(&module_schemas, named);
    }
    let (imported, others): (Vec<Name>, Vec<Name>) =
        paths.iter().flat_map(|path| catalogue.names_at(path)).partition(|name| imports.contains(name));
    let related = related_long_forms(&module_schemas, catalogue, others);
    let holders: Vec<_> =
        related.iter().filter(|host| module_schemas.iter().any(|it| it.is_held_by(host))).cloned().collect();
    let without_host = |cause: &str| {
        let warning = format!(
            "the cases run under their modules' own schemas, since {cause}; \
             to move them into a schema, give its file to --schema"
        );
        Ok(Hosts { warning: Some(warning), ..Hosts::default() })
    };
    // A path that supplies imports may have been given only for that, so it yields a host only if there is a single
    // long form.
    match (holders.is_empty(), imported.is_empty()) {
        (true, true) => without_host("no long form in --schema holds them"),
        (true, false) => Ok(Hosts::default()),
        (false, false) if related.len() > 1 => without_host("--schema has several long forms"),
        (false, _) => place(&module_schemas, holders),
    }
}

pub(super) fn is_long_form_with_one_of(modules: &[Module], catalogue: &Schemas, name: Name) -> bool {
    let mut own_schemas =
        modules.iter().filter_map(|module| module.compile(catalogue).ok()).flat_map(BTreeMap::into_values);
    is_long_form(catalogue, name)
        && catalogue.get(&name).is_ok_and(|host| own_schemas.any(|own_schema| holds_most(&host, &own_schema)))
}

fn claimed_schema(catalogue: &Schemas, entry: &str) -> Result<Arc<Schema>, SuiteError> {
    if let Some(name) = catalogue.identify(entry) {
        return Ok(catalogue.with_edition_for(entry, name).get(&name)?);
    }
    let nearest = crate::text::nearest(&bare_schema_name(entry), catalogue.unbundled_names().map(|name| name.as_str()));
    let hint = nearest.map(|name| format!(" (did you mean `{name}`?)")).unwrap_or_default();
    Err(SuiteError::new(format!(
        "the claims name the schema `{entry}`, which is not at hand{hint}; {}",
        how_to_get(&[entry])
    )))
}

/// The schemas that `--schema` names by a file that holds no other. If there are several paths, such a schema must hold
/// a module.
fn named_by_file(
    module_schemas: &[ModuleSchemas],
    catalogue: &Schemas,
    paths: &[PathBuf],
    imports: &BTreeSet<Name>,
) -> Result<Vec<Arc<Schema>>, SuiteError> {
    let files = paths.iter().filter(|path| !path.is_dir());
    let names = files.filter_map(|file| <[Name; 1]>::try_from(catalogue.names_at(file)).ok()).flatten();
    let mut hosts = Vec::new();
    for name in names.filter(|name| !imports.contains(name)) {
        match catalogue.get(&name) {
            Ok(host) if paths.len() == 1 || module_schemas.iter().any(|it| it.is_held_by(&host)) => hosts.push(host),
            Err(error) if paths.len() == 1 || is_long_form(catalogue, name) => return Err(error.into()),
            _ => {}
        }
    }
    Ok(hosts)
}

/// The long forms that have an entity of some module. A broken one is skipped, as `validate` skips a schema that no
/// file needs.
fn related_long_forms(module_schemas: &[ModuleSchemas], catalogue: &Schemas, names: Vec<Name>) -> Vec<Arc<Schema>> {
    let long_forms = names.into_par_iter().filter(|&name| is_long_form(catalogue, name));
    let compiled = long_forms.filter_map(|name| catalogue.get(&name).ok());
    compiled
        .filter(|host| {
            module_schemas
                .iter()
                .flat_map(|it| it.own_schemas.values())
                .any(|own_schema| shared_entity_fraction(host, own_schema) > 0.0)
        })
        .collect()
}

fn is_long_form(catalogue: &Schemas, name: Name) -> bool {
    catalogue.written(&name).is_some_and(|schema| schema.imports().next().is_none())
}

fn place(module_schemas: &[ModuleSchemas], mut hosts: Vec<Arc<Schema>>) -> Result<Hosts, SuiteError> {
    hosts.sort_by_key(|host| host.name);
    hosts.dedup_by_key(|host| host.name);
    let mut placements = BTreeMap::new();
    for schemas in module_schemas {
        for &level in schemas.own_schemas.keys() {
            placements.insert((schemas.module.part.clone(), level), schemas.placement(level, &hosts)?);
        }
    }
    Ok(Hosts { placements, warning: None })
}

impl ModuleSchemas<'_> {
    /// The names of the schemas that the module is made of. A bundled module takes none from the user.
    fn imports(&self) -> Vec<Name> {
        match self.module.folder {
            Folder::Bundled(_) => Vec::new(),
            Folder::Disk(_) => {
                self.own_schemas.values().flat_map(|own_schema| &own_schema.units).map(|unit| unit.name).collect()
            }
        }
    }

    fn is_held_by(&self, host: &Schema) -> bool {
        self.own_schemas.values().any(|own_schema| holds_most(host, own_schema))
    }

    fn placement(&self, level: Level, hosts: &[Arc<Schema>]) -> Result<LevelHost, SuiteError> {
        let (own_schema, part, level_name) =
            (&self.own_schemas[&level], &self.module.part, level.as_str().to_uppercase());
        // An ARM and a MIM have entity names in common, so a host belongs to the level that it resembles more.
        let is_of_level = |host: &Schema| {
            self.own_schemas
                .values()
                .all(|other| shared_entity_fraction(host, other) <= shared_entity_fraction(host, own_schema))
        };
        let mut candidates: Vec<_> = hosts.iter().filter(|host| is_of_level(host)).collect();
        if candidates.len() > 1 {
            candidates.retain(|host| holds_most(host, own_schema));
        }
        if candidates.iter().any(|host| holds_own_entities(host, own_schema)) {
            candidates.retain(|host| holds_own_entities(host, own_schema));
        }
        match candidates[..] {
            [host] => {
                Ok(LevelHost::Hosted(HostTransfer { own_schema: Arc::clone(own_schema), host: Arc::clone(host) }))
            }
            [] => Ok(LevelHost::NoHost(format!("no host: the {level_name} of {part} is not in {}", names(hosts)))),
            _ => Err(SuiteError::new(format!(
                "several schemas hold the {level_name} of {part}: {}; give the file of the one that is implemented \
                 to --schema, or its name as `schema` in the --impl file",
                names(candidates)
            ))),
        }
    }
}

fn holds_most(host: &Schema, own_schema: &Schema) -> bool {
    shared_entity_fraction(host, own_schema) > 0.5
}

fn holds_own_entities(host: &Schema, own_schema: &Schema) -> bool {
    let mut own = own_schema.entity_ids().filter(|&entity| own_schema[entity].interface == Interface::Local);
    own.all(|entity| counterpart(own_schema, entity, host).is_some())
}

/// The fraction of a module's entities that the host also has, with the same number of attributes.
fn shared_entity_fraction(host: &Schema, own_schema: &Schema) -> f64 {
    let is_alike = |&&entity: &&EntityId| {
        counterpart(own_schema, entity, host).is_some_and(|other| {
            explicit_attributes(host, other).len() == explicit_attributes(own_schema, entity).len()
        })
    };
    let entities: Vec<_> =
        own_schema.entity_ids().filter(|&entity| own_schema[entity].interface.is_visible()).collect();
    entities.iter().filter(is_alike).count() as f64 / entities.len().max(1) as f64
}

fn names<'a>(schemas: impl IntoIterator<Item = &'a Arc<Schema>>) -> String {
    schemas.into_iter().map(|schema| schema.name.as_str()).collect::<Vec<_>>().join(", ")
}
