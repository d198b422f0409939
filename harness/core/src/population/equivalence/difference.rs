//! One way in which the actual population differs from the expected one.

/// One root cause. An instance that merely refers to a lost or changed one is not a difference of its own.
#[derive(Debug)]
pub struct InstanceDifference {
    pub kind: InstanceDifferenceKind,
    /// A label that is the same for all failures of one sort, in any file: `changed product.name`, `lost
    /// product_category`.
    pub cause: String,
    /// The expected instances concerned, the one at fault first.
    pub expected: Vec<u64>,
    /// The attribute that differs, as in `product.name`, or else the entity of each of the `expected` instances.
    pub subjects: Vec<String>,
    /// The actual instances concerned.
    pub(crate) actual: Vec<u64>,
    /// One sentence, which uses the expected names. Strings in it are escaped as in Part 21.
    pub message: String,
    /// The instances before and after, in canonical form: lines that start with `-`, `+` or a space.
    pub diff: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstanceDifferenceKind {
    LostInstance,
    /// Two equal instances became one.
    Merged,
    /// One shared instance became two.
    Split,
    /// The instance lost a subtype, or became another entity.
    ChangedType,
    /// An attribute that had a value has none.
    LostValue,
    /// An aggregate has only some of its members left.
    LostMember,
    /// Two attributes have each other's values.
    Swapped,
    /// A string became the empty string.
    EmptiedText,
    /// A string became another string.
    ChangedText,
    ChangedValue,
}
