//! Decides after each sweep which nodes are pruned, which branch, and which get another sweep.

pub(super) const MOST_LANES: usize = 64;
/// A node branches after this many sweeps, or once the bound would not reach the budget in
/// [`PATIENCE`] more at its present rate.
const MOST_SWEEPS: i32 = 12;
const PATIENCE: i32 = 2;

/// How the bounds of the lanes' nodes are coming along.
pub(super) struct Attempts {
    /// A bit for each lane that has a node.
    pub busy: u64,
    /// The index of the start that each lane last took.
    pub starts: [usize; MOST_LANES],
    sweeps: [i32; MOST_LANES],
    /// The weight that is left of the budget, in the units of a bound.
    targets: [i32; MOST_LANES],
    /// How far the last bound was below that.
    pub slacks: [i32; MOST_LANES],
}

impl Attempts {
    pub fn new() -> Self {
        Self {
            busy: 0,
            starts: [0; MOST_LANES],
            sweeps: [0; MOST_LANES],
            targets: [0; MOST_LANES],
            slacks: [0; MOST_LANES],
        }
    }

    /// Gives a lane a node that is pruned once its bound is over `target`.
    #[inline]
    pub fn begin(&mut self, lane: usize, target: i32) {
        self.busy |= 1 << lane;
        self.sweeps[lane] = 0;
        (self.targets[lane], self.slacks[lane]) = (target, target);
    }

    /// Takes the new bounds. Returns the lanes that are pruned, and those that are to branch.
    #[inline]
    pub fn settle(&mut self, bounds: &[i16], least_sweeps: i32) -> (u64, u64) {
        let (mut pruned, mut tired) = ([0u8; MOST_LANES], [0u8; MOST_LANES]);
        for (index, &bound) in bounds.iter().enumerate().take(MOST_LANES) {
            let slack = self.targets[index] - i32::from(bound);
            let gain = std::mem::replace(&mut self.slacks[index], slack) - slack;
            let sweeps = self.sweeps[index].wrapping_add(1);
            self.sweeps[index] = sweeps;
            let is_hopeless = (sweeps >= MOST_SWEEPS) | (PATIENCE * gain < slack);
            pruned[index] = u8::from(slack < 0);
            tired[index] = u8::from((sweeps >= least_sweeps) & is_hopeless);
        }
        let pruned = packed(&pruned) & self.busy;
        (pruned, packed(&tired) & self.busy & !pruned)
    }
}

/// A bit for each byte that is 1.
#[inline]
fn packed(flags: &[u8; MOST_LANES]) -> u64 {
    let eight =
        |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let chunks = flags.as_chunks::<8>().0.iter().rev();
    chunks.fold(0, |bits, flags| bits << 8 | eight(flags))
}

/// The positions of the bits that are set.
#[inline]
pub(super) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as usize % MOST_LANES);
        bits &= bits.wrapping_sub(1);
        index
    })
}
