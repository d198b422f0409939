//! The parts of a product, their solids, and which uses which.

use super::ProductBuilder;
use super::mix::LENGTH_UNITS;
use crate::product::{PartDesign, SolidDesign, UsageDesign};

/// How often an assembly, and any other part, may occur in the unfolded tree. Most translators unfold it.
const ASSEMBLY_OCCURRENCES: usize = 8;
const PART_OCCURRENCES: usize = 96;

/// What usages and statements call the part with this position.
fn part_key(position: usize) -> String {
    format!("p{position}")
}

impl ProductBuilder<'_> {
    /// A part is only used by earlier parts, so there is no cycle.
    pub(super) fn add_structure(&mut self, count: usize) {
        let parents = self.draw_tree(count);
        let mut is_assembly = vec![false; count];
        parents.iter().flatten().for_each(|&parent| is_assembly[parent] = true);
        let (mut assemblies, mut occurrences) = (Vec::new(), vec![1; count]);
        for (child, parent) in parents.into_iter().enumerate() {
            self.add_part(is_assembly[child], parent.is_some());
            if let Some(parent) = parent {
                let limit = if is_assembly[child] { ASSEMBLY_OCCURRENCES } else { PART_OCCURRENCES };
                let mut users = vec![parent];
                if self.choices.chance(self.mix.sharing) {
                    for _ in 0..=self.choices.below(3) {
                        let other = self.choices.pick(&assemblies).copied().unwrap_or(parent);
                        users.push(self.choices.one_of([parent, other]));
                    }
                }
                if child + 1 == count {
                    users.extend(std::iter::repeat_n(parent, self.mix.fan_out));
                }
                occurrences[child] = 0;
                for user in users {
                    if occurrences[child] == 0 || occurrences[child] + occurrences[user] <= limit {
                        occurrences[child] += occurrences[user];
                        self.add_usage(user, child);
                    }
                }
            }
            if is_assembly[child] {
                assemblies.push(child);
            }
        }
        self.add_other_usages();
    }

    /// The assembly that first uses each part. A root has none.
    fn draw_tree(&mut self, count: usize) -> Vec<Option<usize>> {
        let (mut parents, mut assemblies) = (vec![None], vec![0]);
        for child in 1..count {
            let parent = if child > 1 && self.choices.chance(self.mix.further_roots) {
                None
            } else if child > 1 && self.choices.chance(self.mix.nesting) {
                assemblies.push(child - 1);
                Some(child - 1)
            } else {
                self.choices.pick(&assemblies).copied()
            };
            parents.push(parent);
        }
        parents
    }

    fn add_part(&mut self, is_assembly: bool, is_used: bool) {
        let position = self.product.design.parts.len();
        let has_solids = if is_assembly {
            self.choices.chance(self.mix.solids_in_assemblies)
        } else {
            !is_used || !self.choices.chance(self.mix.empty_parts)
        };
        let has_own_unit = self.choices.chance(self.mix.own_units);
        let unit = if has_own_unit { Some(self.choices.one_of(LENGTH_UNITS)) } else { self.mix.unit };
        let part = PartDesign {
            key: Some(part_key(position)),
            name: self.name(position + 1),
            number: Some(self.code("P-", position + 1)),
            description: self.choices.chance(self.mix.descriptions).then(|| self.name(position + 1)),
            version: Some(self.version()),
            unit: unit.map(str::to_owned),
            solids: if has_solids { self.solids() } else { Vec::new() },
            linked: has_solids && !is_assembly && self.choices.chance(self.mix.linked_shapes),
            ..PartDesign::default()
        };
        self.product.design.parts.push(part);
    }

    /// Solids in a row along x, so that none overlaps another.
    fn solids(&mut self) -> Vec<SolidDesign> {
        if self.choices.chance(self.mix.equal_shapes)
            && let Some(earlier) = self.product.design.parts.iter().rfind(|part| !part.solids.is_empty())
        {
            return earlier.solids.clone();
        }
        let is_extreme = self.choices.chance(self.mix.extreme_sizes);
        let scale = if is_extreme { self.choices.one_of([150.0, 0.02]) } else { 1.0 };
        let count = if self.choices.chance(self.mix.several_solids) { 2 + self.choices.below(3) } else { 1 };
        let solid = |position: usize| SolidDesign {
            size: [(); 3].map(|()| scale * (8 + self.choices.below(110)) as f64),
            at: [scale * 125.0 * position as f64, 0.0, 0.0],
            ..SolidDesign::default()
        };
        (0..count).map(solid).collect()
    }

    fn add_usage(&mut self, parent: usize, child: usize) {
        let placement = match self.product.design.usages.last() {
            Some(last) if self.choices.chance(self.mix.repeated_places) => last.clone(),
            _ => self.placement(),
        };
        self.push_usage(UsageDesign { parent: part_key(parent), child: part_key(child), ..placement });
    }

    /// Promissory usages, and higher usages that name one occurrence two levels down.
    fn add_other_usages(&mut self) {
        if self.mix.promissory_usages == 0 && self.mix.higher_usages == 0 {
            return;
        }
        let placed = self.product.design.usages.clone();
        for usage in &placed {
            let lower = placed.iter().find(|lower| lower.parent == usage.child);
            match lower {
                Some(lower) if self.choices.chance(self.mix.higher_usages) => {
                    let path = vec![usage.key().to_owned(), lower.key().to_owned()];
                    self.push_usage(UsageDesign { path, ..UsageDesign::default() });
                }
                None if self.choices.chance(self.mix.promissory_usages) => {
                    let (parent, child) = (part_key(0), usage.child.clone());
                    self.push_usage(UsageDesign { parent, child, promissory: true, ..UsageDesign::default() });
                }
                _ => {}
            }
        }
    }

    fn push_usage(&mut self, usage: UsageDesign) {
        let number = self.product.design.usages.len() + 1;
        let name = self.name(number);
        let designator = self.choices.chance(self.mix.designators).then(|| self.code("R", number));
        self.product.design.usages.push(UsageDesign { key: Some(format!("u{number}")), name, designator, ..usage });
    }
}
