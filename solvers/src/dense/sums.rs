//! All the sums of columns that fill some slots, numbered so that a number gives its columns back.

use super::patterns::Slot;
use super::window::{Mark, Window};

/// The low bits of a sum's key that hold the hash. The place of its first column stands above.
pub(super) const KEY_BITS: u32 = 40;

/// Numbers the fillings of some slots by last place, then last letter, then likewise the rest. So
/// those that end before a given place come first.
pub(super) struct Numbering {
    /// For each number of slots and each place, the fillings that end before it.
    before: Vec<Vec<u32>>,
    letters: usize,
}

impl Numbering {
    /// The marks of all fillings of `slots`, in order, and their numbering.
    pub fn sums(slots: &[Slot], window: &Window) -> (Vec<Mark>, Self) {
        let letters = window.letters();
        let mut sums = vec![Mark::default()];
        let mut before = vec![vec![1; window.len + 1]];
        for (depth, slot) in slots.iter().enumerate() {
            let shorter = &before[depth];
            let per_letter = shorter[slot.from..slot.to]
                .iter()
                .map(|&count| count as usize);
            let mut longer = Vec::with_capacity(per_letter.sum::<usize>() * slot.letters);
            let mut ends = vec![0; slot.from + 1];
            for place in slot.from..slot.to {
                let first = if depth == 0 { place as u64 } else { 0 };
                for mark in &window.marks[place * letters..][..slot.letters] {
                    let key = mark.key & ((1 << KEY_BITS) - 1) | first << KEY_BITS;
                    longer.extend(sums[..shorter[place] as usize].iter().map(|sum| Mark {
                        filter: sum.filter ^ mark.filter,
                        key: sum.key ^ key,
                    }));
                }
                ends.push(longer.len() as u32);
            }
            ends.resize(window.len + 1, longer.len() as u32);
            before.push(ends);
            sums = longer;
        }
        (sums, Self { before, letters })
    }

    /// The number of fillings that end before `place`.
    pub fn ending_before(&self, place: usize) -> u32 {
        self.before[self.before.len() - 1][place]
    }

    /// Appends the columns of filling `number`, the last first.
    pub fn push_columns(&self, mut number: u32, columns: &mut Vec<usize>) {
        for pair in self.before.windows(2).rev() {
            let place = pair[1].partition_point(|&count| count <= number) - 1;
            let (offset, shorter) = (number - pair[1][place], pair[0][place]);
            columns.push(place * self.letters + (offset / shorter) as usize);
            number = offset % shorter;
        }
    }
}
