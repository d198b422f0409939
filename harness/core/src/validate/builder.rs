//! Gathers what reading, binding and checking found into one [`Validation`].

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::explain::{Explanation, ViolationExplainer};
use super::selection::{SchemaCoverage, SchemaSelection};
use super::subset::OutsideSubset;
use super::{
    CheckResults, Conformance, Constraint, Finding, FindingKind, Unevaluated, ValidateOptions, Validation, Violation,
};
use crate::evaluate::{EvalError, Evaluator};
use crate::part21::{Document, FAULT_LIMIT, ProblemKind};
use crate::population::{BindingFault, BindingFaultKind, InstanceId, Population};
use crate::text::shortened;

/// How many characters of a record or line a finding quotes.
const SOURCE_LIMIT: usize = 400;
const LABEL_LIMIT: usize = 100;
/// How many violations one thread explains at a time.
const CHUNK_SIZE: usize = 2048;
/// How many unknown entities a message names.
const NAMED_ENTITIES: usize = 6;

pub(super) struct ValidationBuilder<'a> {
    population: &'a Population,
    document: Option<&'a Document>,
    options: &'a ValidateOptions,
    findings: Vec<Finding>,
    warnings: Vec<Finding>,
    unevaluated: Vec<Unevaluated>,
    masked: usize,
    missing_schema: Option<String>,
    /// The instances whose faults are not reported, because a schema that is not available might allow them.
    left_out: Vec<InstanceId>,
    /// The instances, in order, that use what the official module has and the bundled subset lacks.
    outside_subset: Vec<InstanceId>,
}

impl<'a> ValidationBuilder<'a> {
    pub fn new(population: &'a Population, document: Option<&'a Document>, options: &'a ValidateOptions) -> Self {
        let (findings, warnings, unevaluated, left_out, outside_subset) = Default::default();
        ValidationBuilder {
            population,
            document,
            options,
            findings,
            warnings,
            unevaluated,
            masked: 0,
            missing_schema: None,
            left_out,
            outside_subset,
        }
    }

    pub fn add_problems(&mut self, document: &Document) {
        for problem in document.problems() {
            let kind = if problem.kind == ProblemKind::Header { FindingKind::Header } else { FindingKind::Syntax };
            let (line, column) = document.position(problem.offset);
            let source = Some(shortened(document.source_line(problem.offset), SOURCE_LIMIT).into_owned());
            let (line, column, instance) = (Some(line), Some(column), problem.instance);
            let list = if problem.tolerated { &mut self.warnings } else { &mut self.findings };
            list.push(Finding { instance, line, column, source, ..Finding::new(kind, &problem.message) });
        }
    }

    pub fn add_faults(&mut self, faults: Vec<BindingFault>, selection: &SchemaSelection) {
        self.warnings.extend(selection.warnings.iter().map(|warning| Finding::new(FindingKind::Header, warning)));
        for fault in faults {
            if fault.depends_on_schema && selection.coverage != SchemaCoverage::Whole {
                self.left_out.push(fault.instance);
                continue;
            }
            let schema = &*self.population.schema;
            let is_outside = |document| OutsideSubset::of(schema).is_used_by(schema, document, fault.instance);
            if fault.depends_on_schema && self.document.is_some_and(is_outside) {
                self.outside_subset.push(fault.instance);
                continue;
            }
            let constraint = fault.attribute.map(|attribute| schema.attribute_path(attribute));
            if selection.is_fallback() && constraint.as_ref().is_some_and(|name| selection.depends_on_edition(name)) {
                self.left_out.push(fault.instance);
                continue;
            }
            let kind = match fault.kind {
                BindingFaultKind::Entity => FindingKind::Entity,
                BindingFaultKind::Attribute => FindingKind::Attribute,
                BindingFaultKind::Reference => FindingKind::Reference,
                BindingFaultKind::Tolerated => FindingKind::Syntax,
                BindingFaultKind::External => {
                    let instance = Some(self.population[fault.instance].name);
                    self.unevaluated.push(Unevaluated { constraint, instance, reason: fault.message });
                    continue;
                }
            };
            let finding =
                self.with_position(Finding { constraint, ..Finding::new(kind, fault.message) }, Some(fault.instance));
            if fault.kind == BindingFaultKind::Tolerated { &mut self.warnings } else { &mut self.findings }
                .push(finding);
        }
    }

    pub fn add_checked(&mut self, mut checked: CheckResults, selection: &SchemaSelection) {
        let schema = &*self.population.schema;
        if selection.coverage != SchemaCoverage::Whole {
            checked.violations.retain(|violation| violation.constraint != Constraint::Dependence);
            // An instance that was left out may be of a subtype that the missing schema adds.
            checked.violations.retain(|violation| violation.instance.is_none_or(|id| !self.population[id].is_broken()));
        }
        if selection.coverage == SchemaCoverage::Fallback {
            self.set_aside_edition_dependent(&mut checked.violations, selection);
        }
        if checked.violations.len() > FAULT_LIMIT {
            let dropped = checked.violations.len() - FAULT_LIMIT;
            let message =
                format!("{dropped} more broken constraints are beyond the limit of {FAULT_LIMIT}, and are not listed");
            self.findings.push(Finding::new(checked.violations[FAULT_LIMIT].constraint.kind(), message));
            checked.violations.truncate(FAULT_LIMIT);
        }
        self.set_aside_outside_subset(&mut checked.violations);
        let mut texts = FxHashMap::default();
        for Violation { constraint, .. } in &checked.violations {
            texts.entry(*constraint).or_insert_with(|| (constraint.name(schema), constraint.text(schema)));
        }
        let describe = |violations: &[Violation]| -> Vec<Finding> {
            let mut explainer = ViolationExplainer::new(Evaluator::new(self.population, self.options.mode));
            let finding = |violation: &Violation| {
                let Explanation { sentence, derivation } = match self.options.unexplained {
                    true => Explanation { sentence: violation.detail.clone(), derivation: None },
                    false => explainer.explain(violation),
                };
                let (constraint, rule) = texts[&violation.constraint].clone();
                self.with_position(
                    Finding { constraint, rule, derivation, ..Finding::new(violation.constraint.kind(), sentence) },
                    violation.instance,
                )
            };
            violations.iter().map(finding).collect()
        };
        let described = match checked.violations.len() {
            0..=CHUNK_SIZE => describe(&checked.violations),
            _ => checked.violations.par_chunks(CHUNK_SIZE).flat_map_iter(describe).collect(),
        };
        self.findings.extend(described);
        let mut unlisted = 0;
        for unevaluated_check in checked.unevaluated {
            if unevaluated_check.error == EvalError::UnreadableValue {
                self.masked += 1;
                continue;
            }
            if self.unevaluated.len() >= FAULT_LIMIT {
                unlisted += 1;
                continue;
            }
            let rest = if unevaluated_check.ends_constraint {
                "; the rule was then given up for the instances that follow"
            } else {
                ""
            };
            self.unevaluated.push(Unevaluated {
                constraint: unevaluated_check.constraint.name(schema),
                instance: unevaluated_check.instance.map(|instance| self.population[instance].name),
                reason: format!("{}{rest}", unevaluated_check.error),
            });
        }
        if unlisted > 0 {
            self.leave_unevaluated(format!(
                "{unlisted} more checks are beyond the limit of {FAULT_LIMIT}, and are not listed"
            ));
        }
    }

    fn set_aside_edition_dependent(&mut self, violations: &mut Vec<Violation>, selection: &SchemaSelection) {
        let name = |violation: &Violation| violation.constraint.name(&self.population.schema);
        for violation in
            violations.extract_if(.., |it| name(it).is_some_and(|name| selection.depends_on_edition(&name)))
        {
            self.unevaluated.push(Unevaluated {
                constraint: name(&violation),
                instance: violation.instance.map(|instance| self.population[instance].name),
                reason: "this breaks the rule as AP242 has it, but the file's own schema may not have it so".to_owned(),
            });
        }
    }

    /// An instance that is outside the subset may be what makes a rule hold for its neighbours.
    fn set_aside_outside_subset(&mut self, violations: &mut Vec<Violation>) {
        let (population, schema, outside) = (self.population, &*self.population.schema, &self.outside_subset);
        let may_hold = |violation: &mut Violation| {
            let Some(id) = violation.instance else { return !outside.is_empty() };
            if violation.constraint == Constraint::Dependence {
                return population
                    .layout(id)
                    .leaves
                    .iter()
                    .any(|&it| OutsideSubset::of(schema).lists_entity(schema, it));
            }
            let mut is_neighbour = !outside.is_empty() && population.has_unknown_users(id);
            for value in &population[id].values {
                value.for_each_instance(&mut |target| is_neighbour |= outside.binary_search(&target).is_ok());
            }
            is_neighbour
        };
        self.unevaluated.extend(violations.extract_if(.., may_hold).map(|violation| Unevaluated {
            constraint: violation.constraint.name(schema),
            instance: violation.instance.map(|instance| population[instance].name),
            reason: "this depends on a part of the official module that is not bundled".to_owned(),
        }));
    }

    fn with_position(&self, finding: Finding, instance: Option<InstanceId>) -> Finding {
        with_position(finding, instance, self.population, self.document)
    }

    pub fn finish(mut self, selection: Option<&SchemaSelection>) -> Validation {
        if let Some(selection) = selection {
            self.report_not_checked(selection);
        }
        if !self.outside_subset.is_empty() {
            self.left_out = std::mem::take(&mut self.outside_subset);
            let reason = format!(
                "{}the official {} imports what they use, but the bundled subset does not; give its EXPRESS with --schema",
                self.describe_left_out(),
                self.population.schema.name
            );
            self.leave_unevaluated(reason);
        }
        if self.options.strict {
            self.findings.append(&mut self.warnings);
        }
        // The file is not at fault for this, so it stays a warning even in a strict check.
        let other_edition = selection.and_then(|selection| selection.other_edition.as_ref());
        self.warnings.extend(other_edition.map(|message| Finding::new(FindingKind::Header, message)));
        for list in [&mut self.findings, &mut self.warnings] {
            list.sort_by_key(|finding| (finding.line.is_none(), finding.line, finding.column));
        }
        let schema =
            selection.map_or_else(|| Some(self.population.schema.name.to_string()), |selection| selection.name.clone());
        let ValidationBuilder { findings, warnings, unevaluated, masked, missing_schema, .. } = self;
        let (verdict, instances) = (Conformance::Inconclusive, self.population.len());
        let mut validation =
            Validation { schema, verdict, instances, findings, warnings, unevaluated, masked, missing_schema };
        validation.conclude();
        validation
    }

    fn report_not_checked(&mut self, selection: &SchemaSelection) {
        let not_checked = format!("{}{}", self.describe_left_out(), selection.not_checked);
        match selection.coverage {
            // A file that is not an exchange file at all needs no note about a missing schema.
            SchemaCoverage::Fallback if self.population.len() == 0 && !self.findings.is_empty() => {}
            SchemaCoverage::Fallback => self.leave_unevaluated(not_checked),
            // Every available rule was evaluated, so the missing schema decides the verdict only if there is no
            // finding.
            SchemaCoverage::FirstOfSeveral if self.findings.is_empty() => self.leave_unevaluated(not_checked),
            SchemaCoverage::FirstOfSeveral => {
                self.warnings.push(Finding::new(FindingKind::Header, &not_checked));
                self.missing_schema = Some(not_checked);
            }
            SchemaCoverage::OtherEdition if !self.left_out.is_empty() => {
                self.leave_unevaluated(format!("{not_checked}the edition that the file names may allow them"));
            }
            SchemaCoverage::Whole | SchemaCoverage::OtherEdition => {}
        }
    }

    fn describe_left_out(&mut self) -> String {
        let bound = if self.left_out.len() > FAULT_LIMIT { "at least " } else { "" };
        self.left_out.dedup();
        let Some(document) = self.document else { return String::new() };
        if self.left_out.is_empty() {
            return String::new();
        }
        let mut counts = BTreeMap::<&str, usize>::new();
        for instance in &self.left_out {
            let keyword = document.record(instance.index()).parts().next().map(|part| document.keyword(part.keyword()));
            *counts.entry(keyword.unwrap_or_default()).or_default() += 1;
        }
        let mut names: Vec<_> = counts.keys().copied().collect();
        names.sort_by_key(|name| std::cmp::Reverse(counts[name]));
        let more = if names.len() > NAMED_ENTITIES { ", …" } else { "" };
        let names = names[..names.len().min(NAMED_ENTITIES)].join(", ").to_ascii_lowercase();
        format!("{bound}{} of {} instances were left out ({names}{more}): ", self.left_out.len(), self.population.len())
    }

    pub fn leave_unevaluated(&mut self, reason: String) {
        self.unevaluated.insert(0, Unevaluated { constraint: None, instance: None, reason });
    }
}

/// Gives a finding its instance, with the place and the text of the record.
pub(crate) fn with_position(
    mut finding: Finding,
    instance: Option<InstanceId>,
    population: &Population,
    document: Option<&Document>,
) -> Finding {
    finding.instance = instance.map(|instance| population[instance].name);
    if let Some(instance) = instance.filter(|&instance| !population.layout(instance).leaves.is_empty()) {
        finding.entity = Some(population.schema.layout_name(population[instance].layout));
        finding.label = label(population, instance).map(|label| shortened(label, LABEL_LIMIT).into_owned());
    }
    if let (Some(document), Some(instance)) = (document, instance) {
        let (line, column) = document.position(document.record(instance.index()).offset());
        (finding.line, finding.column) = (Some(line), Some(column));
        finding.source = Some(shortened(document.record_text(instance.index()), SOURCE_LIMIT).into_owned());
    }
    finding
}

fn label(population: &Population, instance: InstanceId) -> Option<&str> {
    let (slots, values) = (&population.layout(instance).slots, &population[instance].values);
    match slots.iter().position(|slot| population.schema[slot.attribute].name == "name") {
        Some(slot) => values.get(slot)?.as_str(),
        None => values.iter().find_map(|value| value.as_str()),
    }
}
