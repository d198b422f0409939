//! Shrinks a generated product. [`shrink_product`] is the entry point.
//!
//! The edits are made on the design and not on the file, so every candidate is valid without a check.

mod edits;
mod needs;
mod structure;
mod triggers;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) use triggers::ProductTrigger;

use super::TestResult;
use super::search::Search;
use crate::generate::GeneratedProduct;
use crate::product::UsageDesign;
use edits::{edited, texts_mut};

pub(crate) struct ShrunkProduct {
    pub product: GeneratedProduct,
    /// The triggers without which the failure was seen to go. Of several that say the same, only the most exact is here.
    pub needs: Vec<ProductTrigger>,
    /// The triggers whose removal gave a product that says nothing about this failure.
    pub undecided: Vec<ProductTrigger>,
    /// False if the test asked to stop.
    pub is_minimal: bool,
}

/// `product` must fail `test`.
pub(crate) fn shrink_product(
    product: &GeneratedProduct,
    test: &mut dyn FnMut(&GeneratedProduct) -> TestResult,
) -> ShrunkProduct {
    let mut shrinker = ProductShrinker { test, best: product.clone(), tried: FxHashSet::default(), is_stopped: false };
    shrinker.tried.insert(FxBuildHasher.hash_one(product.to_part21()));
    // An unusual spelling changes with every edit, so it goes first if it can.
    shrinker.attempt(|product| product.spelling = None);
    loop {
        let before = shrinker.best.clone();
        shrinker.remove_usages();
        shrinker.remove_levels();
        shrinker.share_parts();
        shrinker.remove_triggers();
        shrinker.remove_list_members();
        shrinker.simplify_texts();
        if shrinker.is_stopped || shrinker.best == before {
            return shrinker.finish();
        }
    }
}

struct ProductShrinker<'a> {
    test: &'a mut dyn FnMut(&GeneratedProduct) -> TestResult,
    best: GeneratedProduct,
    /// The hashes of the candidates so far. None is tried twice, so the passes cannot undo each other for ever.
    tried: FxHashSet<u64>,
    is_stopped: bool,
}

impl Search for ProductShrinker<'_> {
    fn is_stopped(&self) -> bool {
        self.is_stopped
    }
}

impl ProductShrinker<'_> {
    /// Takes the edited product as the best so far if it still fails. An edit that changes nothing counts as taken.
    fn attempt(&mut self, edit: impl FnOnce(&mut GeneratedProduct)) -> bool {
        let candidate = edited(&self.best, edit);
        if candidate == self.best {
            return true;
        }
        if self.is_stopped || !self.tried.insert(FxBuildHasher.hash_one(candidate.to_part21())) {
            return false;
        }
        let result = (self.test)(&candidate);
        self.is_stopped = result == TestResult::Stop;
        if result == TestResult::Reproduces {
            self.best = candidate;
        }
        result == TestResult::Reproduces
    }

    /// A part goes with its last usage, so this removes parts too.
    fn remove_usages(&mut self) {
        let roots = structure::roots(&self.best.design);
        self.drop_items(&roots, &mut |shrinker, kept| {
            let is_dropped = |key: &str| roots.iter().any(|root| root == key && !kept.contains(root));
            !kept.is_empty() && shrinker.attempt(|product| product.design.parts.retain(|part| !is_dropped(part.key())))
        });
        self.bisect(&self.usage_keys(), &mut |shrinker, keys| {
            shrinker.attempt(|product| product.design.usages.retain(|usage| !is_among(usage, keys)))
        });
    }

    /// Makes a component the root, or lets a component take the place of its assembly.
    fn remove_levels(&mut self) {
        for key in self.usage_keys().iter().rev() {
            let usages = self.best.design.usages.clone();
            let Some(usage) = usages.iter().find(|usage| usage.key() == key && usage.path.is_empty()) else { continue };
            if self.attempt(|product| structure::make_root(&mut product.design, &usage.child)) {
                continue;
            }
            let Some(upper) = usages.iter().find(|upper| upper.child == usage.parent) else { continue };
            let edit = |key: &str, edit: &dyn Fn(&mut UsageDesign), product: &mut GeneratedProduct| {
                product.design.usages.iter_mut().filter(|it| it.key() == key).for_each(edit);
            };
            let is_shortened = self.attempt(|product| {
                edit(upper.key(), &|it| it.child.clone_from(&usage.child), product);
                product.design.usages.retain(|it| it.key() != key);
            });
            if !is_shortened {
                self.attempt(|product| edit(key, &|it| it.parent.clone_from(&upper.parent), product));
            }
        }
    }

    /// A failure that needs several usages seldom needs several parts.
    fn share_parts(&mut self) {
        let design = self.best.design.clone();
        let leaves: Vec<&UsageDesign> = design.usages.iter().filter(|it| structure::uses_a_leaf(&design, it)).collect();
        for shared in [leaves.first(), leaves.last()].into_iter().flatten() {
            let others = leaves.iter().filter(|usage| usage.child != shared.child);
            self.bisect(&Vec::from_iter(others.map(|usage| usage.key().to_owned())), &mut |shrinker, keys| {
                let candidate = edited(&shrinker.best, |product| {
                    let usages = product.design.usages.iter_mut().filter(|usage| is_among(usage, keys));
                    usages.for_each(|usage| usage.child.clone_from(&shared.child));
                });
                let is_smaller = candidate.design.parts.len() < shrinker.best.design.parts.len()
                    && candidate.design.usages.len() == shrinker.best.design.usages.len();
                is_smaller && shrinker.attempt(|product| *product = candidate)
            });
        }
    }

    /// Removes whole triggers, and then those that are left from each part, usage or text by itself.
    fn remove_triggers(&mut self) {
        let simplifying =
            |product| Vec::from_iter(ProductTrigger::all_of(product).into_iter().filter(|it| it.simplifies()));
        let whole = self.best.clone();
        self.bisect(&simplifying(&whole), &mut |shrinker, triggers| {
            shrinker.attempt(|product| triggers.iter().for_each(|trigger| trigger.remove(product, &|_| true)))
        });
        let whole = self.best.clone();
        for trigger in simplifying(&whole) {
            self.bisect(&trigger.places_in(&self.best), &mut |shrinker, places| {
                shrinker.attempt(|product| trigger.remove(product, &|place| places.contains(&place)))
            });
        }
    }

    fn remove_list_members(&mut self) {
        self.shorten_list(|product| &mut product.statements);
        for part in 0..self.best.design.parts.len() {
            self.shorten_list(|product| &mut product.design.parts[part].properties);
            let solids = self.best.design.parts[part].solids.clone();
            self.drop_items(&solids, &mut |shrinker, kept| {
                !kept.is_empty() && shrinker.attempt(|product| product.design.parts[part].solids = kept)
            });
        }
        for usage in 0..self.best.design.usages.len() {
            self.shorten_list(|product| &mut product.design.usages[usage].properties);
        }
    }

    fn shorten_list<T: Clone>(&mut self, list: impl Fn(&mut GeneratedProduct) -> &mut Vec<T>) {
        let members = list(&mut self.best).clone();
        self.drop_items(&members, &mut |shrinker, kept| shrinker.attempt(|product| *list(product) = kept));
    }

    fn simplify_texts(&mut self) {
        let mut whole = self.best.clone();
        for (place, (text, plain)) in texts_mut(&mut whole).into_iter().enumerate() {
            if *text != plain {
                self.simplify_text(text, &mut |shrinker, simpler| {
                    !simpler.is_empty() && shrinker.attempt(|product| *texts_mut(product)[place].0 = simpler)
                });
            }
        }
    }

    fn usage_keys(&self) -> Vec<String> {
        self.best.design.usages.iter().map(|usage| usage.key().to_owned()).collect()
    }
}

fn is_among(usage: &UsageDesign, keys: &[String]) -> bool {
    keys.iter().any(|key| key == usage.key())
}
