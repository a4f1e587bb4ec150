//! Vectors with one byte for each lane of a [`super::Coarse`] relaxation.

/// A byte for each lane, up to 64. Sums and differences wrap around.
pub(in crate::cluster) trait Bytes: Copy {
    /// A choice of lanes.
    type Mask: Copy;
    const LANES: usize;
    const NO_LANE: Self::Mask;

    fn all(value: i8) -> Self;
    fn lanes(&self) -> &[i8];
    fn lanes_mut(&mut self) -> &mut [i8];

    /// Runs `work` with the instructions that the methods below need. Only `work` may call them.
    fn with_instructions<T>(work: impl Work<Output = T>) -> T;

    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The sum of unsigned bytes, or 255 if that is less.
    fn saturating_plus(self, other: Self) -> Self;
    /// Half of an unsigned byte, rounded down.
    fn halved(self) -> Self;
    /// The lanes whose bits are set.
    fn mask(bits: u64) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;
    fn exceeds(self, other: Self) -> Self::Mask;
    fn plus_where(self, mask: Self::Mask, other: Self) -> Self;
    fn replaced_where(self, mask: Self::Mask, other: Self) -> Self;
}

/// A closure that is always inlined, and so is compiled for the instructions of its caller.
pub(in crate::cluster) trait Work {
    type Output;

    fn run(self) -> Self::Output;
}

/// What vector code is compared with.
#[derive(Clone, Copy)]
pub(in crate::cluster) struct Portable<const LANES: usize>([i8; LANES]);

impl<const LANES: usize> Portable<LANES> {
    fn each(value: impl Fn(usize) -> i8) -> Self {
        Self(std::array::from_fn(value))
    }
}

impl<const LANES: usize> Bytes for Portable<LANES> {
    type Mask = [bool; LANES];
    const LANES: usize = LANES;
    const NO_LANE: Self::Mask = [false; LANES];

    fn all(value: i8) -> Self {
        Self([value; LANES])
    }

    fn lanes(&self) -> &[i8] {
        &self.0
    }

    fn lanes_mut(&mut self) -> &mut [i8] {
        &mut self.0
    }

    fn with_instructions<T>(work: impl Work<Output = T>) -> T {
        work.run()
    }

    fn plus(self, other: Self) -> Self {
        Self::each(|l| self.0[l].wrapping_add(other.0[l]))
    }

    fn minus(self, other: Self) -> Self {
        Self::each(|l| self.0[l].wrapping_sub(other.0[l]))
    }

    fn min(self, other: Self) -> Self {
        Self::each(|l| self.0[l].min(other.0[l]))
    }

    fn max(self, other: Self) -> Self {
        Self::each(|l| self.0[l].max(other.0[l]))
    }

    fn saturating_plus(self, other: Self) -> Self {
        Self::each(|l| (self.0[l] as u8).saturating_add(other.0[l] as u8) as i8)
    }

    fn halved(self) -> Self {
        Self::each(|l| (self.0[l] as u8 / 2) as i8)
    }

    fn mask(bits: u64) -> Self::Mask {
        std::array::from_fn(|l| bits >> l & 1 == 1)
    }

    fn equals(self, other: Self) -> Self::Mask {
        std::array::from_fn(|l| self.0[l] == other.0[l])
    }

    fn exceeds(self, other: Self) -> Self::Mask {
        std::array::from_fn(|l| self.0[l] > other.0[l])
    }

    fn plus_where(self, mask: Self::Mask, other: Self) -> Self {
        self.replaced_where(mask, self.plus(other))
    }

    fn replaced_where(self, mask: Self::Mask, other: Self) -> Self {
        Self::each(|l| if mask[l] { other.0[l] } else { self.0[l] })
    }
}
