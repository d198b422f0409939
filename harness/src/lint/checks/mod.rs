//! The lints. Each file declares the codes that its check reports, with their explanations and examples.

pub(super) mod allowances;
pub(super) mod compiler;
pub(super) mod constant_results;
pub(super) mod declarations;
pub(super) mod excluded_subtypes;
pub(super) mod instantiation;
pub(super) mod mappings;
pub(super) mod missing_return;
pub(super) mod strings;
pub(super) mod types;
pub(super) mod unknown_attribute;

/// The groups of lints, in the order of the reference page.
#[cfg(test)]
pub(super) const DOCUMENTATION: &[super::declare::LintGroup] = &[
    compiler::DOCUMENTATION,
    declarations::DOCUMENTATION,
    instantiation::DOCUMENTATION,
    constant_results::DOCUMENTATION,
    excluded_subtypes::DOCUMENTATION,
    missing_return::DOCUMENTATION,
    types::DOCUMENTATION,
    unknown_attribute::DOCUMENTATION,
    strings::DOCUMENTATION,
    mappings::DOCUMENTATION,
    allowances::DOCUMENTATION,
];
