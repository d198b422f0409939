//! Every choice of the generator: first from the bytes of a seed or a fuzzer, then from a stream that they start.

use arbitrary::Unstructured;

/// How many bytes one file may take from a fuzzer.
const BYTE_LIMIT: usize = 8192;
const BYTES_PER_SEED: usize = 256;

/// The bytes that a seed stands for.
pub(crate) fn seed_bytes(seed: u64) -> Vec<u8> {
    Dice::seeded(seed).bytes(BYTES_PER_SEED)
}

/// `first`, and then seeds that follow from it. They fit the numbers of any JSON reader.
pub(crate) fn seeds(first: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(first), |&seed| Some(scramble(seed) >> 11))
}

/// A search needs fresh choices on each try, so unlike [`Unstructured`] it does not turn to zeros at the end.
pub(super) struct Dice {
    given: std::vec::IntoIter<u8>,
    state: u64,
}

impl Dice {
    pub fn new(choices: &mut Unstructured<'_>) -> Self {
        let given = choices.bytes(choices.len().min(BYTE_LIMIT)).unwrap_or_default();
        Dice { given: Vec::from(given).into_iter(), state: 0 }
    }

    pub fn seeded(seed: u64) -> Self {
        Dice { given: Vec::new().into_iter(), state: scramble(seed) }
    }

    /// 64 bits, for one given byte.
    pub fn word(&mut self) -> u64 {
        let given = self.given.next().map_or(0, u64::from);
        self.state = scramble(self.state ^ given);
        self.state
    }

    /// A number under `limit`, or 0. A small choice is one given byte, so that a fuzzer can change it alone.
    pub fn below(&mut self, limit: usize) -> usize {
        let given = self.given.as_slice().first().copied().filter(|_| limit <= 32);
        let word = self.word();
        (given.map_or(word, u64::from) % limit.max(1) as u64) as usize
    }

    /// True in `rate` of 255 cases.
    pub fn chance(&mut self, rate: u8) -> bool {
        let given = self.given.as_slice().first().copied();
        let word = self.word();
        given.unwrap_or(word as u8) % 255 < rate
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    /// One of a fixed list, which is not empty.
    pub fn among<T: Copy, const N: usize>(&mut self, items: [T; N]) -> T {
        items[self.below(N)]
    }

    /// All the items, from a random one on.
    pub fn rotation<'a, T>(&mut self, items: &'a [T]) -> impl Iterator<Item = &'a T> + use<'a, T> {
        let (before, after) = items.split_at(self.below(items.len()));
        after.iter().chain(before)
    }

    /// Choices for code that takes an [`Unstructured`].
    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count.div_ceil(8)).flat_map(|_| self.word().to_le_bytes()).collect()
    }
}

/// One step of the SplitMix64 generator.
pub(super) fn scramble(state: u64) -> u64 {
    let mut bits = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
