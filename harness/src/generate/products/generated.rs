//! One generated product, and the file that holds it.

use std::borrow::Cow;
use std::fmt;

use arbitrary::{Arbitrary, Unstructured};

use super::{GeneratedStatement, ProductGenerator};
use crate::compare::{CompareOptions, Comparison, compare_models};
use crate::generate::choices::ChoiceSource;
use crate::part21::draft::Draft;
use crate::part21::{self, ReadError};
use crate::product::{self, ApplicationProtocol, ProductDesign, ProductSource};

/// A random assembly with solids, as a CAD system would export it.
///
/// It implements [`Arbitrary`], so it can be the input of your own fuzz target or property test. Any bytes give a
/// product. Each has its own mix of depth, sharing, units, forms of placement, names, colours and properties. The same
/// bytes may give another product in a later release.
///
/// ```
/// use stepconform::arbitrary::{Arbitrary, Unstructured};
/// use stepconform::{ApplicationProtocol, CompareOptions, FeatureStatus, GeneratedProduct};
///
/// # fn my_translator(file: &str) -> String { file.replace('\n', "\r\n") }
/// let product = GeneratedProduct::arbitrary_take_rest(Unstructured::new(b"any bytes"))?;
/// let product = product.in_protocol(ApplicationProtocol::Ap242);
///
/// let output = my_translator(&product.to_part21());
/// let comparison = product.compare_with(output, &CompareOptions::default())?;
/// assert_eq!(comparison.status(), FeatureStatus::Kept, "{:?}", comparison.differences);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct GeneratedProduct {
    pub(crate) protocol: ApplicationProtocol,
    /// It has no records of its own. They are made from `statements` when the file is written.
    pub(crate) design: ProductDesign,
    pub(crate) statements: Vec<GeneratedStatement>,
    /// The seed of an unusual order and spelling.
    pub(crate) spelling: Option<u64>,
}

impl GeneratedProduct {
    pub(super) fn empty(protocol: ApplicationProtocol) -> Self {
        Self { protocol, design: ProductDesign::default(), statements: Vec::new(), spelling: None }
    }

    /// The protocol of its file. It is drawn with the product.
    pub fn protocol(&self) -> ApplicationProtocol {
        self.protocol
    }

    /// The same product in this protocol, without what the protocol cannot hold.
    pub fn in_protocol(mut self, protocol: ApplicationProtocol) -> Self {
        self.statements.retain(|statement| statement.kind.is_in(protocol));
        if protocol == ApplicationProtocol::Ap214 {
            let of_parts = self.design.parts.iter_mut().map(|part| &mut part.properties);
            for properties in of_parts.chain(self.design.usages.iter_mut().map(|usage| &mut usage.properties)) {
                properties.retain(|property| property.integer.is_none() && property.boolean.is_none());
            }
        }
        Self { protocol, ..self }
    }

    /// The exchange file.
    pub fn to_part21(&self) -> String {
        let mut design = Cow::Borrowed(&self.design);
        self.statements.iter().for_each(|statement| statement.add_to(design.to_mut()));
        let text = product::write(&design, self.protocol).expect("a generated product can be written");
        let Some(seed) = self.spelling else { return text };
        let bytes = ChoiceSource::seeded(seed).bytes(2 * text.len());
        let mut draft = Draft::from_document(&part21::read(text.into()).expect("a written product can be read"));
        let choices = &mut Unstructured::new(&bytes);
        if seed % 2 == 0 {
            draft.renumber(choices);
            draft.reorder(choices);
        }
        draft.write_spelled(choices)
    }

    /// What became of the product in the file that a translator wrote for it.
    ///
    /// # Errors
    ///
    /// If `output` cannot be unpacked or passes a limit of the reader. As in [`compare`](crate::compare()), a fault
    /// within the file is no error.
    pub fn compare_with(
        &self,
        output: impl Into<Vec<u8>>,
        options: &CompareOptions<'_>,
    ) -> Result<Comparison, ReadError> {
        let model =
            |name, file| Ok(product::read(&part21::read(file)?, &ProductSource { name, path: None, schemas: None }));
        Ok(compare_models(&model("input", self.to_part21().into())?, &model("output", output.into())?, options))
    }
}

impl<'a> Arbitrary<'a> for GeneratedProduct {
    /// Takes only some of the bytes, so that the other fields of a fuzzer's input get their share.
    fn arbitrary(choices: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        Self::arbitrary_take_rest(Unstructured::new(choices.arbitrary()?))
    }

    fn arbitrary_take_rest(mut choices: Unstructured<'a>) -> arbitrary::Result<Self> {
        let protocol = *choices.choose(&ApplicationProtocol::ALL)?;
        Ok(ProductGenerator::new(protocol).generate(&mut choices))
    }
}

/// Shows the tree of parts, which is what a fuzzer prints of a failing input.
impl fmt::Debug for GeneratedProduct {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let document = part21::read(self.to_part21().into()).map_err(|_| fmt::Error)?;
        let model = product::read(&document, &ProductSource { name: "product", path: None, schemas: None });
        write!(formatter, "GeneratedProduct in AP{}:\n{}", self.protocol.number(), product::draw_tree(&model))
    }
}
