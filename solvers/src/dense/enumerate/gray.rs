//! The weight of every sum of some basis vectors.
//!
//! The sums of the first few vectors stand in a table. A Gray code walks through the sums of the
//! others, one addition a step, and each step weighs a whole block: the table plus that sum.

use mindist_model::Bits;

use crate::Job;
use crate::dense::kernel::Kernel;
use crate::dense::window::unzip;

const TABLE_BITS: usize = 10;
/// The most basis vectors; the walk would take weeks.
pub(super) const MOST_DIMENSION: usize = 52;
/// The steps, each on 64 sites, between two questions whether to go on.
const POLL_STEPS: u64 = 1 << 21;
const MOST_UNITS: u64 = 1 << 22;

/// The X bits and the Z bits of each 64 sites. Plain bits count as X.
fn planes(word: &Bits, stride: usize) -> Vec<[u64; 2]> {
    let of_chunk = |chunk: &[u64]| {
        if stride == 1 {
            return [chunk[0], 0];
        }
        let (low, high) = (unzip(chunk[0]), chunk.get(1).map_or(0, |&word| unzip(word)));
        [
            low & 0xffff_ffff | high << 32,
            low >> 32 | high & !0xffff_ffff,
        ]
    };
    word.words().chunks(stride).map(of_chunk).collect()
}

/// Some words that differ only in their first basis vectors.
pub(super) struct Block<'a> {
    /// The basis vectors of the first word, one bit each. The others count up from there.
    pub first: u64,
    pub weights: &'a [u32],
    pub least: u32,
}

/// A walk through a span.
pub(super) struct Walk {
    table_bits: usize,
    /// For each 64 sites, the X plane and the Z plane of the table.
    table: Vec<[Vec<u64>; 2]>,
    /// The basis vectors that are not in the table.
    steps: Vec<Vec<[u64; 2]>>,
    kernel: Kernel,
}

impl Walk {
    /// Prepares the span of at most [`MOST_DIMENSION`] words of `sites` sites.
    pub fn new(basis: &[Bits], sites: usize, stride: usize) -> Self {
        let table_bits = basis.len().min(TABLE_BITS);
        let mut table = vec![[vec![0], vec![0]]; sites.div_ceil(64).max(1)];
        for word in &basis[..table_bits] {
            let added = planes(word, stride);
            for (plane, added) in table.iter_mut().flatten().zip(added.as_flattened()) {
                plane.extend(Vec::from_iter(plane.iter().map(|sum| sum ^ added)));
            }
        }
        let steps = basis[table_bits..]
            .iter()
            .map(|word| planes(word, stride))
            .collect();
        Self {
            table_bits,
            table,
            steps,
            kernel: Kernel::best(),
        }
    }

    fn blocks_per_poll(&self) -> u64 {
        ((POLL_STEPS >> self.table_bits) / self.table.len() as u64).next_power_of_two()
    }

    /// The number of units of work, a power of two.
    pub fn units(&self) -> u64 {
        ((1u64 << self.steps.len()) / (8 * self.blocks_per_poll())).clamp(1, MOST_UNITS)
    }

    /// Shows `visit` every block of one unit, and says whether it got to the end.
    pub fn unit(&self, job: &Job, unit: u64, mut visit: impl FnMut(Block)) -> bool {
        let blocks = (1u64 << self.steps.len()) / self.units();
        let (mut offset, mut held) = (vec![[0; 2]; self.table.len()], 0u64);
        let mut weights = vec![0; 1 << self.table_bits];
        let poll_mask = self.blocks_per_poll() - 1;
        for block in unit * blocks..(unit + 1) * blocks {
            let wanted = block ^ block >> 1;
            while held != wanted {
                let step = (held ^ wanted).trailing_zeros();
                let added = self.steps[step as usize].as_flattened();
                offset
                    .iter_mut()
                    .flatten()
                    .zip(added)
                    .for_each(|(to, from)| *to ^= from);
                held ^= 1 << step;
            }
            weights.fill(0);
            let mut least = 0;
            for ([x, z], &offset) in self.table.iter().zip(&offset) {
                least = self.kernel.add_weights([x, z], offset, &mut weights);
            }
            visit(Block {
                first: held << self.table_bits,
                weights: &weights,
                least,
            });
            if block & poll_mask == poll_mask && !job.context.proceed() {
                return false;
            }
        }
        true
    }
}
