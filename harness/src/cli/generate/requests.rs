//! The files that the arguments ask for, and the line of the manifest for each.

use arbitrary::Unstructured;
use serde::Serialize;

use super::GenerateArguments;
use crate::bundled::Schemas;
use crate::cli::status::CommandResult;
use crate::express::{EntityId, NamedType};
use crate::generate::{
    GenerateError, Generated, Generator, MatrixCell, constraint_names, seed_bytes, seeds, select_matrix,
};

/// How often one of the `--count` files is tried, each time with other choices.
const TRIES: usize = 6;

pub(super) struct PlannedFile<'a> {
    generator: &'a Generator,
    seed: u64,
    request: FileRequest<'a>,
    lists_paths: bool,
}

#[derive(Clone)]
enum FileRequest<'a> {
    Counted { entity: Option<&'a str>, violate: Option<&'a str> },
    // The other variants come from `all` or `--matrix`. If such a file cannot be made, the manifest gives the reason.
    Entity(EntityId),
    Constraint(String),
    Cell(MatrixCell),
}

#[derive(Default, Serialize)]
pub(super) struct ManifestLine {
    pub file: Option<String>,
    seed: u64,
    violates: Vec<String>,
    schema: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    mapping_findings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    entity: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    attribute: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// Given with `reason`. True if the schema rules the file out, and false if the search gave up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub impossible: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "those_present")]
    pub paths: Vec<(String, bool)>,
}

fn those_present<S: serde::Serializer>(paths: &[(String, bool)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().filter(|(_, is_present)| *is_present).map(|(path, _)| path))
}

pub(super) fn list<'a>(
    arguments: &'a GenerateArguments,
    schemas: &Schemas,
    generators: &'a [Generator],
) -> CommandResult<Vec<PlannedFile<'a>>> {
    let (entity, violate) = (arguments.entity.as_deref(), arguments.violate.as_deref());
    let each = |requests: &dyn Fn(&Generator) -> Vec<FileRequest<'a>>| -> Vec<_> {
        generators.iter().flat_map(|generator| requests(generator).into_iter().map(move |it| (generator, it))).collect()
    };
    let requests = match (entity, violate) {
        (Some("all"), None) => each(&|generator| {
            let schema = generator.schema();
            schema.entity_ids().filter(|&id| schema[id].interface.is_visible()).map(FileRequest::Entity).collect()
        }),
        (None, Some("all")) => {
            each(&|it| constraint_names(it.schema()).into_iter().map(FileRequest::Constraint).collect())
        }
        (Some("all"), _) | (_, Some("all")) => return Err("with `all`, give only one of --entity and --violate".into()),
        _ if arguments.matrix => {
            let names = schemas.added_names().chain(schemas.bundled_names());
            let others: Vec<_> = names.filter_map(|name| schemas.get(&name).ok()).collect();
            each(&|generator| select_matrix(generator.schema(), &others).into_iter().map(FileRequest::Cell).collect())
        }
        _ => generators
            .iter()
            .cycle()
            .take(arguments.count as usize)
            .map(|it| (it, FileRequest::Counted { entity, violate }))
            .collect(),
    };
    if requests.is_empty() {
        let lacking = if arguments.matrix { "attribute of an extensible SELECT" } else { "entity" };
        return Err(format!("there is nothing to make: the schema has no {lacking}").into());
    }
    let lists_paths = arguments.paths_listed;
    let planned = |((generator, request), seed)| PlannedFile { generator, seed, request, lists_paths };
    Ok(requests.into_iter().zip(seeds(arguments.seed)).map(planned).collect())
}

impl ManifestLine {
    pub fn of_file(file: &str, seed: u64, schema: &str) -> Self {
        Self { file: Some(file.to_owned()), seed, schema: schema.to_owned(), ..Self::default() }
    }
}

impl PlannedFile<'_> {
    /// Returns the line of the manifest, and the file's text if it could be made.
    pub fn generate(&self, name: &str) -> CommandResult<(ManifestLine, Option<String>)> {
        let schema = self.generator.schema();
        let mut line = ManifestLine { seed: self.seed, schema: schema.name.to_string(), ..ManifestLine::default() };
        match &self.request {
            FileRequest::Counted { entity, .. } => line.entity = entity.map(str::to_ascii_lowercase),
            FileRequest::Entity(entity) => line.entity = Some(schema[*entity].exchange_name.to_string()),
            FileRequest::Constraint(name) => line.constraint = Some(name.clone()),
            FileRequest::Cell(cell) => {
                line.attribute = Some(schema.attribute_path(cell.attribute));
                line.member = Some(match cell.member {
                    NamedType::Entity(id) => schema[id].exchange_name.to_string(),
                    NamedType::Defined(id) => schema[id].exchange_name.to_string(),
                });
            }
        }
        match (self.make(), &self.request) {
            (Ok(file), _) => {
                line.paths = if self.lists_paths { self.generator.paths_in(&file) } else { Vec::new() };
                let Generated { text, violates, mapping_findings, .. } = file;
                Ok((ManifestLine { file: Some(name.to_owned()), violates, mapping_findings, ..line }, Some(text)))
            }
            (Err(error @ GenerateError::UnknownName(_)), _) => {
                Err(format!("{error}\n`--entity all` and `--violate all` list every name in the manifest").into())
            }
            (Err(error), FileRequest::Counted { violate: Some(name), .. }) => {
                Err(format!("cannot violate {name}: {error}").into())
            }
            (Err(error), FileRequest::Counted { entity: Some(name), .. }) => {
                Err(format!("cannot instantiate {name}: {error}").into())
            }
            (Err(error), FileRequest::Counted { .. }) => Err(format!("cannot generate a file: {error}").into()),
            (Err(error), _) => {
                let impossible = Some(matches!(error, GenerateError::Impossible(_)));
                Ok((ManifestLine { reason: Some(error.to_string()), impossible, ..line }, None))
            }
        }
    }

    fn make(&self) -> Result<Generated, GenerateError> {
        let mut made = self.make_with(self.seed);
        for seed in
            seeds(!self.seed).take(if matches!(self.request, FileRequest::Counted { .. }) { TRIES - 1 } else { 0 })
        {
            if matches!(made, Err(GenerateError::NotFound(_))) {
                made = self.make_with(seed);
            }
        }
        made
    }

    fn make_with(&self, seed: u64) -> Result<Generated, GenerateError> {
        let bytes = seed_bytes(seed);
        let choices = &mut Unstructured::new(&bytes);
        // A file that tests one entity or fault should not be refused for its spelling, so it gets the ordinary one.
        let is_unconstrained = matches!(self.request, FileRequest::Counted { entity: None, violate: None });
        let generator =
            &if is_unconstrained { self.generator.clone() } else { self.generator.without_respelling(choices) };
        match &self.request {
            FileRequest::Counted { violate: Some(name), entity } => {
                let generator =
                    entity.map_or_else(|| Ok(generator.clone()), |entity| generator.also_containing(entity))?;
                if *name == "any" { generator.mutant(choices) } else { generator.violating(name, choices) }
            }
            FileRequest::Counted { entity: Some(name), .. } => generator.with_entity(name, choices),
            FileRequest::Counted { .. } => generator.conforming(choices),
            FileRequest::Entity(entity) => generator.with_own_instance(*entity, choices),
            FileRequest::Constraint(name) => generator.violating(name, choices),
            FileRequest::Cell(cell) => generator.with_cell(*cell, choices),
        }
    }
}
