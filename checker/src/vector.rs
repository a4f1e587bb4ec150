//! Vectors over GF(2).

/// A vector over GF(2), packed 64 positions to a word, lowest position first.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Vector {
    words: Vec<u64>,
}

impl Vector {
    /// The zero vector with `width` positions.
    pub fn zero(width: usize) -> Self {
        Self {
            words: vec![0; width.div_ceil(64)],
        }
    }

    /// The sum of the unit vectors at `positions`, which must be below `width`.
    pub fn of(width: usize, positions: &[u32]) -> Self {
        let mut vector = Self::zero(width);
        for &position in positions {
            vector.flip(position as usize);
        }
        vector
    }

    /// The packed words.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The entry at `position`.
    #[inline]
    pub fn get(&self, position: usize) -> bool {
        self.words[position / 64] >> (position % 64) & 1 == 1
    }

    /// Inverts the entry at `position`.
    #[inline]
    pub fn flip(&mut self, position: usize) {
        self.words[position / 64] ^= 1 << (position % 64);
    }

    /// Adds a vector of the same width.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        for (word, other) in self.words.iter_mut().zip(&other.words) {
            *word ^= other;
        }
    }

    /// The inner product with a vector of the same width.
    pub fn dot(&self, other: &Self) -> bool {
        let pairs = self.words.iter().zip(&other.words);
        pairs.fold(0, |sum, (a, b)| sum ^ (a & b)).count_ones() % 2 == 1
    }

    /// Whether every entry is zero.
    pub fn is_zero(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The number of ones.
    pub fn count_ones(&self) -> usize {
        self.words.iter().map(|w| w.count_ones() as usize).sum()
    }

    /// The positions of the ones, ascending.
    pub fn ones(&self) -> impl Iterator<Item = u32> + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let lowest = (rest != 0).then(|| rest.trailing_zeros())?;
                rest &= rest - 1;
                Some(64 * index as u32 + lowest)
            })
        })
    }
}
