//! The ways to find, in few trials, which of many edits a failure allows.

pub(super) const FILLER: char = 'a';
/// One typical character each of Latin-1, the basic multilingual plane, and the planes beyond it.
const TYPICAL_CHARACTERS: [char; 3] = ['é', 'Ж', '😀'];
/// A list or a string is first shortened by halving. Single members are removed only once it has at most this many.
const FEW_MEMBERS: usize = 64;

/// Each `attempt` tries a candidate, and says whether it still fails and was therefore taken.
pub(super) trait Search: Sized {
    fn is_stopped(&self) -> bool;

    /// Makes as many of the edits as it can: all at once, or else each half in the same way.
    fn bisect<T>(&mut self, edits: &[T], attempt: &mut impl FnMut(&mut Self, &[T]) -> bool) {
        if !edits.is_empty() && !self.is_stopped() && !attempt(self, edits) && edits.len() > 1 {
            let (front, back) = edits.split_at(edits.len() / 2);
            self.bisect(back, attempt);
            self.bisect(front, attempt);
        }
    }

    /// Drops as many of the items as it can. `attempt` is given those that would be left.
    fn drop_items<T: Clone>(&mut self, items: &[T], attempt: &mut impl FnMut(&mut Self, Vec<T>) -> bool) {
        let mut is_kept = vec![true; items.len()];
        self.bisect(&Vec::from_iter(0..items.len()), &mut |search, dropped: &[usize]| {
            let dropped = dropped[0]..dropped[0] + dropped.len();
            let left = (0..items.len()).filter(|at| is_kept[*at] && !dropped.contains(at));
            let is_accepted = attempt(search, left.map(|at| items[at].clone()).collect());
            is_kept[dropped].iter_mut().for_each(|is_kept| *is_kept &= !is_accepted);
            is_accepted
        });
    }

    /// Cuts off the end and then the start, each as far as it can, and then takes out what it can between them.
    fn shorten<T: Clone>(&mut self, mut items: Vec<T>, attempt: &mut impl FnMut(&mut Self, Vec<T>) -> bool) {
        for from_end in [true, false] {
            let mut step = items.len().next_power_of_two();
            while step > 0 && items.len() > 2 && !self.is_stopped() {
                let count = items.len().saturating_sub(step);
                let shorter = if from_end { &items[..count] } else { &items[items.len() - count..] }.to_vec();
                if count > 0 && attempt(self, shorter.clone()) {
                    items = shorter;
                }
                step /= 2;
            }
        }
        if items.len() <= FEW_MEMBERS {
            self.drop_items(&items, attempt);
        }
    }

    /// Shortens a text, and then makes its characters as plain as it can.
    fn simplify_text(&mut self, text: &str, attempt: &mut impl FnMut(&mut Self, String) -> bool) {
        let mut attempt = |search: &mut Self, characters: &mut Vec<char>, candidate: Vec<char>| {
            let is_accepted = attempt(search, candidate.iter().collect());
            if is_accepted {
                *characters = candidate;
            }
            is_accepted
        };
        let mut characters: Vec<char> = text.chars().collect();
        self.shorten(characters.clone(), &mut |search, shorter| attempt(search, &mut characters, shorter));
        for plainer in [FILLER].into_iter().chain(TYPICAL_CHARACTERS) {
            let is_less_plain = |it: char| it != FILLER && (plainer == FILLER || (!it.is_ascii() && it > plainer));
            let positions: Vec<usize> = (0..characters.len()).filter(|&at| is_less_plain(characters[at])).collect();
            self.bisect(&positions, &mut |search, positions| {
                let mut candidate = characters.clone();
                positions.iter().for_each(|&at| candidate[at] = plainer);
                attempt(search, &mut characters, candidate)
            });
        }
    }
}
