//! Generates conforming files for any schema, and mutants with one fault. Does no I/O.
//!
//! [`Generator`] is the entry point. From the bottom up:
//!
//! - `choices` supplies all randomness, and `analysis` caches what can be instantiated in a schema.
//! - `store` holds a population under construction, with its locks and its undo log.
//! - `builder` adds and edits instances so that every value has its declared type.
//! - `planner` works backwards from a rule to one edit, and `repair` applies such edits until the population conforms.
//! - `growth` makes random populations of a given size, and `goal` makes small ones that show one thing.
//! - `file_builder` writes a population and validates the text. `mutants`, `matrix`, `mapped` and `examples` use it.
//!
//! `products` stands apart. It makes assemblies for `import-export`, and needs neither a schema nor a search.

mod analysis;
mod builder;
mod choices;
mod completion;
mod coverage;
mod error;
mod examples;
mod file_builder;
mod generated;
mod goal;
mod growth;
mod mapped;
mod matrix;
mod mix;
mod mutants;
mod planner;
pub(crate) mod products;
mod repair;
mod store;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use arbitrary::{Arbitrary, Unstructured};

pub(crate) use analysis::explicit_attributes;
pub(crate) use choices::{seed_bytes, seeds};
pub(crate) use completion::complete;
pub use error::{GenerateError, GenerateFailure};
pub(crate) use examples::{example, forbidden_example, quick_example};
pub use generated::Generated;
pub(crate) use goal::Goal;
pub(crate) use mapped::mappable_examples;
pub(crate) use matrix::{MatrixCell, select_matrix};
pub use mix::Mix;
pub(crate) use mutants::constraint_names;
pub use products::GeneratedProduct;

use crate::bundled::Schemas;
use crate::express::{EntityId, Schema, SchemaError};
use crate::mapping::Mapping;
use crate::validate::FindingKind;
use analysis::SchemaAnalysis;
use choices::ChoiceSource;
use file_builder::FileBuilder;
use goal::{OWN_ENTITY_ATTEMPTS, SEARCH_ATTEMPTS};

/// The size of a random population, unless another is asked for.
const DEFAULT_SIZE: usize = 50;
/// One ARM file in this many keeps the values that have no MIM form.
const UNMAPPABLE_ONE_IN: usize = 4;
/// The most instances that can be asked for.
pub(crate) const SIZE_LIMIT: usize = 1_000_000;

/// Makes exchange files for one schema, steered by the bytes of a seed or a fuzzer.
///
/// The same bytes give the same file. Up to 8 KiB are used, and pseudorandom choices follow when they run out.
///
/// ```
/// use stepconform::arbitrary::Unstructured;
/// use stepconform::{Conformance, Generator, Schemas, ValidateOptions, validate};
///
/// let schemas = Schemas::bundled();
/// let generator = Generator::new(&schemas, "item_definition_structure_mim")?.size(30);
///
/// let file = generator.conforming(&mut Unstructured::new(b"any bytes"))?;
/// assert_eq!(validate(file.text, &schemas, &ValidateOptions::default())?.verdict, Conformance::Conforming);
///
/// let mutant = generator.violating("restrict_assembly_category.wr1", &mut Unstructured::new(b"any bytes"))?;
/// assert_eq!(mutant.violates, ["restrict_assembly_category.wr1"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Generator {
    schema: Arc<Schema>,
    /// Set if the schema is the MIM of this mapping.
    mim_mapping: Option<Arc<Mapping>>,
    /// Set if the schema is the ARM of this mapping.
    arm_mapping: Option<Arc<Mapping>>,
    size: Option<usize>,
    mix: Option<Mix>,
    /// Each mutant also has an instance of this entity.
    extra_entity: Option<EntityId>,
    /// Conforming files have no instance of these entities.
    excluded: Arc<[EntityId]>,
}

/// The kind of file that [`Generator::generate`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GenerateRequest<'a> {
    /// See [`Generator::conforming`].
    Conforming,
    /// See [`Generator::with_entity`].
    WithEntity(&'a str),
    /// See [`Generator::mutant`].
    Mutant,
    /// See [`Generator::violating`].
    Violating(&'a str),
}

impl Generator {
    /// A generator for the schema with this name, in any letter case.
    pub fn new(schemas: &Schemas, schema_name: &str) -> Result<Self, SchemaError> {
        schemas.get(schema_name).map(Generator::of)
    }

    pub(crate) fn of(schema: Arc<Schema>) -> Self {
        Generator {
            schema,
            mim_mapping: None,
            arm_mapping: None,
            size: None,
            mix: None,
            extra_entity: None,
            excluded: Arc::default(),
        }
    }

    /// A generator for the MIM of a module. Some of its files are made at the ARM level and mapped to the MIM, and it
    /// can make faults of the kind `"mapping"`.
    pub fn for_mim(mapping: Arc<Mapping>) -> Self {
        Generator { mim_mapping: Some(Arc::clone(&mapping)), ..Generator::of(Arc::clone(&mapping.mim)) }
    }

    /// A generator for the ARM of a module. Most of its conforming files have a MIM form, which few random files have.
    pub(crate) fn for_arm(mapping: Arc<Mapping>) -> Self {
        Generator { arm_mapping: Some(Arc::clone(&mapping)), ..Generator::of(Arc::clone(&mapping.arm)) }
    }

    /// Sets about how many instances a file has, up to a million. By default [`Self::conforming`] makes about 50, and
    /// the other methods make few more than they need.
    #[must_use]
    pub fn size(self, instances: usize) -> Self {
        Generator { size: Some(instances.clamp(1, SIZE_LIMIT)), ..self }
    }

    /// Gives every file these features. By default each file gets a random mix.
    #[must_use]
    pub fn mix(self, mix: Mix) -> Self {
        Generator { mix: Some(mix), ..self }
    }

    /// Deletes the instances of these entities from each conforming file, with all that depends on them.
    pub(crate) fn without(self, entities: impl IntoIterator<Item = EntityId>) -> Self {
        Generator { excluded: entities.into_iter().collect(), ..self }
    }

    /// A generator for one file, which has the usual mix except that its text is spelt plainly.
    pub(crate) fn without_respelling(&self, choices: &mut Unstructured<'_>) -> Self {
        self.clone().mix(Mix { respelled: false, ..self.choose_mix(choices) })
    }

    /// Gives each mutant an instance of this entity too.
    pub(crate) fn also_containing(&self, entity: &str) -> Result<Self, GenerateError> {
        Ok(Generator { extra_entity: Some(self.entity_named(entity)?), ..self.clone() })
    }

    /// A file that satisfies every constraint.
    pub fn conforming(&self, choices: &mut Unstructured<'_>) -> Result<Generated, GenerateError> {
        Ok(self.generate(GenerateRequest::Conforming, choices)?)
    }

    /// A conforming file with an instance of the entity.
    /// If the entity cannot be instantiated itself, a subtype is used.
    pub fn with_entity(&self, entity: &str, choices: &mut Unstructured<'_>) -> Result<Generated, GenerateError> {
        Ok(self.generate(GenerateRequest::WithEntity(entity), choices)?)
    }

    /// A file with one fault of any kind.
    pub fn mutant(&self, choices: &mut Unstructured<'_>) -> Result<Generated, GenerateError> {
        Ok(self.generate(GenerateRequest::Mutant, choices)?)
    }

    /// A file that violates one constraint, named as a finding names it, or that has one fault of a kind such as
    /// `"reference"`. If the constraint cannot be violated alone, [`Generated::violates`] lists the others too.
    pub fn violating(&self, name: &str, choices: &mut Unstructured<'_>) -> Result<Generated, GenerateError> {
        Ok(self.generate(GenerateRequest::Violating(name), choices)?)
    }

    /// Makes the same file as the method that the request names, but a failure has its details as fields.
    ///
    /// ```
    /// use stepconform::arbitrary::Unstructured;
    /// use stepconform::{GenerateRequest, Generator, Schemas};
    ///
    /// let generator = Generator::new(&Schemas::bundled(), "item_definition_structure_mim")?;
    /// let request = GenerateRequest::WithEntity("prodct");
    /// let failure = generator.generate(request, &mut Unstructured::new(&[])).unwrap_err();
    /// assert_eq!(failure.suggestion.as_deref(), Some("product"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn generate(
        &self,
        request: GenerateRequest<'_>,
        choices: &mut Unstructured<'_>,
    ) -> Result<Generated, GenerateFailure> {
        let file = &mut self.file_builder(choices);
        match request {
            GenerateRequest::Conforming => self.random_file(file),
            GenerateRequest::WithEntity(name) => file.for_goal(Goal::Entity(self.entity_named(name)?), SEARCH_ATTEMPTS),
            GenerateRequest::Mutant => mutants::any(file),
            GenerateRequest::Violating(name) if name.eq_ignore_ascii_case(FindingKind::Mapping.name()) => {
                self.mapping_mutant(file)
            }
            GenerateRequest::Violating(name) => mutants::named(file, &name.to_ascii_lowercase()),
        }
    }

    /// Like [`Self::with_entity`], but never with a subtype in place of the entity.
    pub(crate) fn with_own_instance(
        &self,
        entity: EntityId,
        choices: &mut Unstructured<'_>,
    ) -> Result<Generated, GenerateError> {
        if let Some(reason) = SchemaAnalysis::of(&self.schema).why_no_own_instance(entity) {
            return Err(GenerateError::Impossible(reason));
        }
        Ok(self.file_builder(choices).for_goal(Goal::Entity(entity), OWN_ENTITY_ATTEMPTS)?)
    }

    /// The file for one cell of the SELECT matrix.
    pub(crate) fn with_cell(
        &self,
        cell: MatrixCell,
        choices: &mut Unstructured<'_>,
    ) -> Result<Generated, GenerateError> {
        Ok(matrix::file_for_cell(&mut self.file_builder(choices), cell)?)
    }

    pub(crate) fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    /// The module's own mapping subclauses and their alternatives, each with whether the MIM file uses it.
    pub(crate) fn paths_in(&self, file: &Generated) -> Vec<(String, bool)> {
        self.mim_mapping.as_ref().map(|mapping| mapped::used_paths(mapping, &file.population)).unwrap_or_default()
    }

    fn random_file(&self, file: &mut FileBuilder<'_>) -> Result<Generated, GenerateFailure> {
        let size = self.size.unwrap_or(DEFAULT_SIZE);
        let population = if let Some(mapping) = &self.mim_mapping
            && file.mix().through_arm
            && let Some(mim) = mapped::mim_from_arm(file, mapping, size)
        {
            file.grower().extend(&mim, &[], size)?
        } else {
            file.grower().populate(&self.schema, size)?
        };
        let population =
            completion::without_entities(&population, &self.excluded, file.choices()).unwrap_or(population);
        let mut draft = population.to_draft();
        if let Some(mapping) = &self.arm_mapping
            && !file.choices().one_in(UNMAPPABLE_ONE_IN)
            && let Some(mappable) = mapped::make_mappable(mapping, population, file.choices())
        {
            draft = mappable.arm.to_draft();
        }
        file.write(draft)?.expecting(&[])
    }

    fn mapping_mutant(&self, file: &mut FileBuilder<'_>) -> Result<Generated, GenerateFailure> {
        let Some(mapping) = &self.mim_mapping else {
            return Err(GenerateFailure::impossible("a mapping fault needs the MIM of a module with a mapping"));
        };
        file.retry(|file| mapped::mapping_mutant(file, mapping, self.size.unwrap_or(DEFAULT_SIZE / 2)))
    }

    fn entity_named(&self, name: &str) -> Result<EntityId, GenerateFailure> {
        let names = self.schema.entities.iter().map(|it| it.exchange_name.as_str());
        self.schema.entity_named(name).ok_or_else(|| GenerateFailure::unknown(&self.schema, "entity", name, names))
    }

    fn choose_mix(&self, choices: &mut Unstructured<'_>) -> Mix {
        self.mix.unwrap_or_else(|| Mix::arbitrary(choices).unwrap_or_else(|_| Mix::plain()))
    }

    fn file_builder(&self, choices: &mut Unstructured<'_>) -> FileBuilder<'_> {
        let mix = self.choose_mix(choices);
        FileBuilder::new(&self.schema, mix, ChoiceSource::new(choices)).with_padding(self.size, self.extra_entity)
    }
}
