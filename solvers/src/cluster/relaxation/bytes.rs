//! Vectors with one byte for each lane of a [`super::Coarse`] relaxation.

/// An unsigned byte for each lane, up to 64. Sums and differences wrap around.
pub(in crate::cluster) trait Bytes: Copy {
    /// A choice of lanes.
    type Mask: Copy;
    const LANES: usize;
    const NO_LANE: Self::Mask;

    fn all(value: u8) -> Self;
    fn lanes(&self) -> &[u8];
    fn lanes_mut(&mut self) -> &mut [u8];
    fn has(mask: &Self::Mask, lane: usize) -> bool;
    fn set(mask: &mut Self::Mask, lane: usize, value: bool);

    /// Runs `work` with the instructions that the methods below need. Only `work` may call them.
    fn with_instructions<T>(work: impl Work<Output = T>) -> T;

    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn saturating_plus(self, other: Self) -> Self;
    fn saturating_minus(self, other: Self) -> Self;
    /// The mean, rounded up.
    fn mean(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self::Mask;
    /// Whether they have a lane in common.
    fn meet(one: Self::Mask, other: Self::Mask) -> bool;
    fn plus_where(self, mask: Self::Mask, other: Self) -> Self;
    fn replaced_where(self, mask: Self::Mask, other: Self) -> Self;

    /// What a column costs once a check has charged its `bare` cost, with a receipt for
    /// [`Self::refunded`]. The receipt is the lanes in which the column was paid, unless an
    /// implementation has a quicker one. [`Self::NO_LANE`] stands for no charge at the price zero.
    #[inline(always)]
    fn charged(bare: Self, tariff: Tariff<Self>) -> (Self, Self::Mask) {
        let Tariff { price, least, odd } = tariff;
        let paid = bare.equals(least.plus_where(odd, Self::all(u8::MAX)));
        (bare.minus(price).plus_where(paid, price.plus(price)), paid)
    }

    /// The bare cost again.
    #[inline(always)]
    fn refunded(cost: Self, price: Self, receipt: Self::Mask) -> Self {
        let twice = price.plus(price);
        (cost.plus(price)).plus_where(receipt, Self::all(0).minus(twice))
    }
}

/// A check takes its price off the cost of each of its columns, except that an even check adds it
/// to its cheapest column, which it *pays*. That price is at most half the gap to the next column.
#[derive(Clone, Copy)]
pub(in crate::cluster) struct Tariff<B: Bytes> {
    pub price: B,
    /// The least bare cost.
    pub least: B,
    pub odd: B::Mask,
}

/// A closure that is always inlined, and so is compiled for the instructions of its caller.
pub(in crate::cluster) trait Work {
    type Output;

    fn run(self) -> Self::Output;
}

/// What vector code is compared with.
#[derive(Clone, Copy)]
pub(in crate::cluster) struct Portable<const LANES: usize>([u8; LANES]);

impl<const LANES: usize> Portable<LANES> {
    fn with(self, other: Self, operation: impl Fn(u8, u8) -> u8) -> Self {
        Self(std::array::from_fn(|l| operation(self.0[l], other.0[l])))
    }
}

impl<const LANES: usize> Bytes for Portable<LANES> {
    type Mask = [bool; LANES];
    const LANES: usize = LANES;
    const NO_LANE: Self::Mask = [false; LANES];

    fn all(value: u8) -> Self {
        Self([value; LANES])
    }

    fn lanes(&self) -> &[u8] {
        &self.0
    }

    fn lanes_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }

    fn has(mask: &Self::Mask, lane: usize) -> bool {
        mask[lane]
    }

    fn set(mask: &mut Self::Mask, lane: usize, value: bool) {
        mask[lane] = value;
    }

    fn with_instructions<T>(work: impl Work<Output = T>) -> T {
        work.run()
    }

    fn plus(self, other: Self) -> Self {
        self.with(other, u8::wrapping_add)
    }

    fn minus(self, other: Self) -> Self {
        self.with(other, u8::wrapping_sub)
    }

    fn min(self, other: Self) -> Self {
        self.with(other, u8::min)
    }

    fn max(self, other: Self) -> Self {
        self.with(other, u8::max)
    }

    fn saturating_plus(self, other: Self) -> Self {
        self.with(other, u8::saturating_add)
    }

    fn saturating_minus(self, other: Self) -> Self {
        self.with(other, u8::saturating_sub)
    }

    fn mean(self, other: Self) -> Self {
        self.with(other, |a, b| a.midpoint(b) + ((a ^ b) & 1))
    }

    fn equals(self, other: Self) -> Self::Mask {
        std::array::from_fn(|l| self.0[l] == other.0[l])
    }

    fn meet(one: Self::Mask, other: Self::Mask) -> bool {
        (0..LANES).any(|l| one[l] && other[l])
    }

    fn plus_where(self, mask: Self::Mask, other: Self) -> Self {
        self.replaced_where(mask, self.plus(other))
    }

    fn replaced_where(self, mask: Self::Mask, other: Self) -> Self {
        Self(std::array::from_fn(|l| {
            if mask[l] { other.0[l] } else { self.0[l] }
        }))
    }
}
