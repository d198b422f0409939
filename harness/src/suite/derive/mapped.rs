//! Cases for the paths of a mapping and the practices of its usage guide.

use std::sync::{Arc, LazyLock};

use arbitrary::Unstructured;
use rayon::prelude::*;

use super::edits::{apply_sound, edits};
use super::values::{further_members, is_filler, mixed_case_and_full_precision};
use super::{Deriver, Example, Gap, Harvest, name_of};
use crate::generate::{Generator, Goal, Mix, mappable_examples, seed_bytes};
use crate::mapping::{Mapped, Mapping};
use crate::part21;
use crate::part21::draft::{Draft, Value};
use crate::population::Population;
use crate::suite::{Case, Demand, Level, MappingExpectation, Purpose};
use crate::validate::{Conformance, ValidateOptions, validate_document};

/// How many random files are searched for the forms that mapping down never writes.
const RANDOM_FILES: u64 = 48;
const RANDOM_SIZE: usize = 16;

/// A conforming MIM file, and what the mapping reads in it.
struct Read {
    input: String,
    arm: Mapped,
}

impl Deriver<'_> {
    /// `examples` are the MIM cases that have been derived so far.
    pub(super) fn meet_mapping_purposes(&self, purposes: &[&Purpose], examples: &[Example], harvest: &mut Harvest) {
        let Some(mapping) = self.mapping else { return };
        let aimed: Vec<_> =
            purposes.par_iter().with_max_len(1).map(|purpose| self.mapped_down(mapping, purpose)).collect();
        let pool = LazyLock::new(|| pool(mapping, examples));
        for (purpose, aimed) in purposes.iter().zip(aimed) {
            match aimed.or_else(|| pool.iter().find_map(|read| self.mapping_case(mapping, purpose, read))) {
                Some(case) => {
                    let others = [self.way_back(mapping, purpose, &case), self.near_miss(mapping, purpose, &case)];
                    harvest.cases.extend(std::iter::once(case).chain(others.into_iter().flatten()));
                }
                None => {
                    let reason = "neither mapping down nor a random file gave this form".to_owned();
                    harvest.gaps.insert(purpose.id.clone(), Gap { reason, is_ruled_out: false });
                }
            }
        }
    }

    /// From an ARM example of what the clause maps.
    fn mapped_down(&self, mapping: &Mapping, purpose: &Purpose) -> Option<Case> {
        let Demand::Path { clause, .. } = purpose.demand else { return None };
        (self.progress)(&purpose.id);
        let goals = match mapping.subject_of(clause)? {
            (entity, None, _) => vec![Goal::Entity(entity)],
            (entity, Some(attribute), target) => {
                let member = target.map(|target| Goal::Member(entity, attribute, target));
                member.into_iter().chain([Goal::Present(entity, attribute)]).collect()
            }
        };
        let case_of = |arm: &Draft| {
            let mim = mim_form(mapping, &arm.write())?.to_part21();
            self.mapping_case(mapping, purpose, &Read::of(mapping, mim)?)
        };
        goals.into_iter().flat_map(|goal| mappable_examples(mapping, goal)).find_map(|mut arm| {
            case_of(&arm)?;
            for enrichment in [further_members, mixed_case_and_full_precision] {
                let edits = enrichment(&arm);
                apply_sound(&mut arm, &edits, |arm| case_of(arm).is_some());
            }
            case_of(&arm)
        })
    }

    fn mapping_case(&self, mapping: &Mapping, purpose: &Purpose, read: &Read) -> Option<Case> {
        let expectation = match purpose.demand {
            Demand::Path { clause, alternative } => {
                let is_whole = read.arm.verdict() == Conformance::Conforming;
                (is_whole && read.arm.used(&mapping.clauses[clause], alternative)).then_some(())?;
                MappingExpectation { counterpart: Some(read.arm.to_part21()), ..MappingExpectation::default() }
            }
            _ => {
                let mut advice: Vec<String> = read.arm.advice.iter().map(|advice| advice.id.clone()).collect();
                advice.sort();
                advice.dedup();
                MappingExpectation { advice: Some(advice), ..MappingExpectation::default() }
            }
        };
        let case = Case { mapping: Some(expectation), ..self.case_for(purpose, read.input.clone(), Vec::new()) };
        self.holds(&case, Some(&purpose.demand)).then_some(case)
    }

    /// The case with other text for a string that its path demands, so that it reads as something else.
    fn near_miss(&self, mapping: &Mapping, purpose: &Purpose, case: &Case) -> Option<Case> {
        let Demand::Path { clause, alternative } = purpose.demand else { return None };
        let draft = Draft::from_document(&part21::read(case.input.clone().into_bytes()).ok()?);
        let marks = edits(&draft, |_, value| match value {
            Value::String(text) if !is_filler(text) && !text.is_empty() => Some(Value::String(format!("no {text}"))),
            _ => None,
        });
        marks.iter().find_map(|mark| {
            let read = Read::of(mapping, mark.applied_to(&draft)?.write())?;
            let is_missed = !read.arm.used(&mapping.clauses[clause], alternative);
            let is_whole = read.arm.verdict() == Conformance::Conforming && read.arm.population.len() > 0;
            let counterpart = Some((is_missed && is_whole).then(|| read.arm.to_part21())?);
            let text = format!("{}, but a string that the path demands is another.", purpose.text);
            let case = self.case(&format!("{}/near-miss", name_of(purpose)), text, read.input, Vec::new());
            let mapping = Some(MappingExpectation { counterpart, ..MappingExpectation::default() });
            Some(Case { clause: purpose.clause.clone().unwrap_or(case.clause), mapping, ..case })
                .filter(|case| self.holds(case, None))
        })
    }

    /// The case's ARM counterpart as a case for `to-mim`, if it comes back unchanged.
    fn way_back(&self, mapping: &Mapping, purpose: &Purpose, case: &Case) -> Option<Case> {
        let arm = case.mapping.as_ref()?.counterpart.clone()?;
        let counterpart = Some(mim_form(mapping, &arm).filter(|mim| mim.warnings.is_empty())?.to_part21());
        let case = Deriver { level: Level::Arm, schema: &mapping.arm, ..*self }.case_for(purpose, arm, Vec::new());
        Some(Case { mapping: Some(MappingExpectation { counterpart, ..MappingExpectation::default() }), ..case })
    }
}

impl Read {
    fn of(mapping: &Mapping, input: String) -> Option<Self> {
        let document = part21::read(input.clone().into_bytes()).ok()?;
        let arm = mapping.advised_arm_of(&Population::bind(Arc::clone(&mapping.mim), &document).0);
        Some(Read { input, arm })
    }
}

/// `None` unless the ARM file conforms and has a MIM form.
fn mim_form(mapping: &Mapping, arm: &str) -> Option<Mapped> {
    let document = part21::read(arm.into()).ok()?;
    let options = ValidateOptions::default().strict(true).unexplained();
    let (validation, population) = validate_document(&document, Arc::clone(&mapping.arm), &options);
    let mim = (validation.verdict == Conformance::Conforming).then(|| mapping.mim_of(&population))?;
    (mim.verdict() == Conformance::Conforming).then_some(mim)
}

/// The derived MIM files and some random ones, the smallest first.
fn pool(mapping: &Arc<Mapping>, examples: &[Example]) -> Vec<Read> {
    let random = |seed: u64| {
        let mix = Mix { through_arm: seed.is_multiple_of(2), rules: 128, ..Mix::plain() };
        let generator = Generator::for_mim(Arc::clone(mapping)).size(RANDOM_SIZE).mix(mix);
        Some(generator.conforming(&mut Unstructured::new(&seed_bytes(seed))).ok()?.text)
    };
    let mut inputs: Vec<String> = (0..RANDOM_FILES).into_par_iter().filter_map(random).collect();
    inputs.extend(examples.iter().filter(|it| it.case.is_conforming()).map(|it| it.case.input.clone()));
    inputs.sort_by_key(String::len);
    inputs.into_iter().filter_map(|input| Read::of(mapping, input)).collect()
}
