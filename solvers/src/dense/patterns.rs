//! Counts the error patterns that a pass allows on its window, and cuts them into products.
//!
//! Rule `threshold cut`. Number the letters of a pattern by place, and give each number a
//! threshold, none above the one before. Places rise and thresholds do not, so the letters that
//! stand before their thresholds are the first `a`, for exactly one `a`. The patterns with that `a`
//! lie in the product of a left list (`a` letters, the last before its threshold) and a right list
//! (the others, the first not before its threshold). Thresholds keep both lists short wherever the
//! letters crowd.

use super::price::Prices;

/// Where one letter of a pattern may stand, and how many letters it may be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub from: usize,
    pub to: usize,
    pub letters: usize,
}

/// From the number of patterns that end before each place, the same with one more slot.
fn extended(before: &[f64], slot: Slot) -> Vec<f64> {
    let mut sum = 0.0;
    let step = |place: usize| {
        let so_far = sum;
        if (slot.from..slot.to).contains(&place) {
            sum += before[place] * slot.letters as f64;
        }
        so_far
    };
    (0..before.len()).map(step).collect()
}

/// For each `a` and each place up to `len`, the ways to fill the first `a` slots before it.
pub(super) fn fillings(slots: impl Iterator<Item = Slot>, len: usize) -> Vec<Vec<f64>> {
    let mut table = vec![vec![1.0; len + 1]];
    for slot in slots {
        table.push(extended(&table[table.len() - 1], slot));
    }
    table
}

/// The slots as seen from the other end of a window of `len` places.
pub(super) fn mirrored(slots: &[Slot], len: usize) -> impl Iterator<Item = Slot> + '_ {
    slots.iter().rev().map(move |slot| Slot {
        from: len - slot.to,
        to: len - slot.from,
        letters: slot.letters,
    })
}

/// The patterns that keep some limits on a window.
pub(super) struct Patterns {
    len: usize,
    slots: Vec<Slot>,
    before: Vec<Vec<f64>>,
}

impl Patterns {
    /// The patterns with at most `limits[s]` letters on the first `s` of `len` places. With
    /// `fix_first`, only those whose first letter is X.
    pub fn new(limits: &[usize], len: usize, letters: usize, fix_first: bool) -> Self {
        let mut slots = Vec::new();
        for from in 0..len {
            if slots.len() < limits[from + 1] {
                let letters = if fix_first && slots.is_empty() {
                    1
                } else {
                    letters
                };
                slots.push(Slot {
                    from,
                    to: len,
                    letters,
                });
            }
        }
        let before = fillings(slots.iter().copied(), len);
        Self { len, slots, before }
    }

    /// The most letters in a pattern.
    pub fn most_errors(&self) -> usize {
        self.slots.len()
    }

    /// The number of patterns of `errors` letters.
    pub fn count(&self, errors: usize) -> f64 {
        self.before[errors][self.len]
    }

    /// Cheap thresholds for the patterns of `errors` letters, and the price of their products.
    /// Each of the `sweeps` improves them.
    pub fn cut(&self, errors: usize, prices: &Prices, sweeps: usize) -> (Vec<usize>, f64) {
        let after = fillings(mirrored(&self.slots[..errors], self.len), self.len);
        let left = |split: usize, to: usize| self.before[split][to];
        let right = |split: usize, from: usize| after[errors - split][self.len - from];
        let pair = prices.pair(errors);
        let price = |split, to, from| prices.product(left(split, to), right(split, from), pair);
        // Entry `a` is the threshold of letter number `a`, counted from 1, between two sentinels.
        let mut cut = vec![self.len];
        for at in 1..=errors {
            let lengths = |place| left(at, place) * prices.free_sums + right(at - 1, place);
            cut.push(cheapest(0, cut[at - 1], lengths));
        }
        cut.push(0);
        for at in (0..sweeps).flat_map(|_| 1..=errors) {
            let both = |place| price(at - 1, cut[at - 1], place) + price(at, place, cut[at + 1]);
            cut[at] = cheapest(cut[at + 1], cut[at - 1], both);
        }
        let total = (0..=errors).map(|at| price(at, cut[at], cut[at + 1])).sum();
        (cut[1..=errors].to_vec(), total)
    }

    /// The slots of the left and the right list of each product of a cut that is not empty.
    pub fn products(&self, cut: &[usize]) -> Vec<[Vec<Slot>; 2]> {
        let product = |split: usize| {
            let (left, right) = self.slots[..cut.len()].split_at(split);
            let to = cut[..split].last().copied().unwrap_or(self.len);
            let from = cut.get(split).copied().unwrap_or(0);
            Some([confined(left, 0, to)?, confined(right, from, self.len)?])
        };
        (0..=cut.len()).filter_map(product).collect()
    }
}

/// The place from `low` to `high` with the least price; the highest of equals.
fn cheapest(low: usize, high: usize, price: impl Fn(usize) -> f64) -> usize {
    let priced = (low..=high).rev().map(|place| (price(place), place));
    priced
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(high, |(_, place)| place)
}

/// The slots within `from..to`, each leaving room for the others; `None` if they do not fit.
fn confined(slots: &[Slot], from: usize, to: usize) -> Option<Vec<Slot>> {
    let confine = |(index, slot): (usize, &Slot)| {
        let from = slot.from.max(from + index);
        let to = (to + index + 1).checked_sub(slots.len())?;
        (from < to).then_some(Slot { from, to, ..*slot })
    };
    slots.iter().enumerate().map(confine).collect()
}
