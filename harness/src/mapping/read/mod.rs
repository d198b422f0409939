//! MIM to ARM: finds the objects, follows each attribute's paths, and keeps what is referred to.

mod assemble;
mod attributes;
mod complaints;
mod coverage;
mod recognise;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use coverage::Coverage;

use super::Mapping;
use super::walk::{Links, Passed, Walker};
use crate::express::{AttributeId, LayoutId};
use crate::population::{InstanceId, Population, Value};

/// How many instances or objects one thread takes at a time.
const CHUNK_SIZE: usize = 2048;

/// The ARM objects of a MIM population, before they are validated.
pub(super) struct Reading {
    /// An object has the name of the instance that it was found at, unless an earlier object has.
    pub population: Population,
    /// For each object: the MIM instance that it was found at, and then those that carry its values.
    pub sources: Vec<Vec<InstanceId>>,
    pub gaps: Vec<(InstanceId, Gap)>,
    pub coverage: Coverage,
    /// The clauses and alternatives that gave an object or a value.
    pub used: FixedBitSet,
    /// The MIM instances at which a path was given up at the step limit.
    pub abandoned: Vec<InstanceId>,
}

/// What keeps an object from being whole.
#[derive(Clone, Debug)]
pub(super) struct Gap {
    /// The original declaration, where one attribute is at fault.
    pub attribute: Option<AttributeId>,
    pub message: String,
}

/// An ARM object under way. Until the objects are assembled, a value refers to one by its position among them.
struct Object {
    anchor: InstanceId,
    /// Further instances that are this same object.
    copies: Vec<InstanceId>,
    layout: LayoutId,
    /// It is kept only if another refers to it.
    is_carrier: bool,
    trail: Vec<Passed>,
    /// How much of the trail shows that it is an object, not what its values are.
    evidence: usize,
    gaps: Vec<Gap>,
    values: Vec<Value>,
    /// The slot that holds a list of values, each of which gives an object.
    split: Option<usize>,
}

impl Mapping {
    pub(super) fn read(&self, mim: &Population, links: &dyn Links) -> Reading {
        let (mut objects, mut abandoned) = recognise::objects(self, mim, links);
        let found = recognise::Found::new(mim, &objects);
        let mut plans = FxHashMap::default();
        for object in &objects {
            plans.entry(object.layout).or_insert_with(|| self.slot_clauses(&self.arm[object.layout]));
        }
        let read_chunk = |chunk: &mut [Object]| {
            let mut reader = attributes::Reader { mapping: self, found: &found, walker: Walker::new(mim, links) };
            let mut abandoned = Vec::new();
            for object in chunk {
                reader.read(object, &plans[&object.layout]);
                abandoned.extend(std::mem::take(&mut reader.walker.gave_up).then_some(object.anchor));
            }
            abandoned
        };
        match objects.len() {
            0..=CHUNK_SIZE => abandoned.extend(read_chunk(&mut objects)),
            _ => abandoned.par_extend(objects.par_chunks_mut(CHUNK_SIZE).flat_map_iter(read_chunk)),
        }
        assemble::assemble(self, mim, objects, abandoned)
    }
}
