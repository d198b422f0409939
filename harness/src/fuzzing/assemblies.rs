//! The fuzz target for the generator of products, and for their comparison.

use arbitrary::{Arbitrary, Unstructured};

use crate::compare::{CompareOptions, FeatureStatus};
use crate::generate::GeneratedProduct;
use crate::part21;
use crate::product::ApplicationProtocol;
use crate::shrink::ProductTrigger;

/// The triggers that are only a way of writing the product.
const OF_FORM: [&str; 6] = [
    "a unit other than the millimetre",
    "a linked shape",
    "a placement by mapped item",
    "an operator as the whole transformation",
    "an axis that is left to its default",
    "axes that are not normalised or not at a right angle",
];

/// Any bytes give a file with no fault of syntax, which holds the same product as its plainer form in AP242.
/// Removing any trigger, as shrinking does, leaves a product that can be written.
pub fn assemblies(input: &[u8]) {
    let Ok(product) = GeneratedProduct::arbitrary_take_rest(Unstructured::new(input)) else { return };
    let document = part21::read(product.to_part21().into()).expect("the file can be read");
    assert!(document.problems().is_empty(), "{}", document.problems()[0].message);
    let mut plainer = product.clone().in_protocol(ApplicationProtocol::Ap242);
    for trigger in ProductTrigger::all_of(&product) {
        trigger.removed_from(&product).to_part21();
        if OF_FORM.contains(&trigger.name.as_str()) {
            plainer = trigger.removed_from(&plainer);
        }
    }
    let comparison = product.compare_with(plainer.to_part21(), &CompareOptions::default()).expect("it can be read");
    assert_eq!(comparison.status(), FeatureStatus::Kept, "{:?} {:?}", comparison.differences, comparison.unchecked);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_trigger_of_form_exists() {
        let all = ProductTrigger::all();
        assert!(OF_FORM.iter().all(|name| all.iter().any(|trigger| trigger.name == *name)));
    }

    #[test]
    fn no_change_of_form_changes_a_generated_product() {
        crate::seeded::for_each_seed(60, |choices| choices.bytes(256).map(assemblies));
    }
}
