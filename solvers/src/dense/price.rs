//! What the steps of a search cost, in nanoseconds.
//!
//! Plans are chosen by these prices, and must repeat on every machine. So they are constants, and
//! only exactly rounded operations are applied to them.

/// Comparing two filters.
pub(super) const PAIR: f64 = 0.045;
/// A pair that passes the vector test alone.
const NEAR_HIT: f64 = 10.0;
/// Rebuilding the word of a pair that passes the filter.
const HIT: f64 = 90.0;
/// Putting one sum into its bucket.
pub(super) const ENTRY: f64 = 2.0;
/// Starting on a run of the inner table.
pub(super) const RUN: f64 = 9.0;
/// One entry of a table.
pub(super) const TABLE: f64 = 14.0;
/// Setting up one product of two lists.
const TASK: f64 = 4000.0;

/// Two to the power `exponent`, held within the range of the type.
pub(super) fn power_of_two(exponent: isize) -> f64 {
    f64::from_bits(((1023 + exponent.clamp(-400, 400)) as u64) << 52)
}

/// Setting up one window of a code with so many checks and bits.
pub(super) fn window(checks: usize, bits: usize) -> f64 {
    let (checks, bits) = (checks as f64, bits as f64);
    1e4 + checks * bits * (4.0 + checks / 400.0)
}

/// The chance that at most `most` of `sites` random sites of `stride` bits are not zero.
fn chance_of_at_most(most: usize, sites: usize, stride: usize) -> f64 {
    let mut term = power_of_two(-((sites * stride) as isize));
    let mut sum = term;
    for weight in 1..=most.min(sites) {
        term *= ((sites + 1 - weight) * super::code::letters(stride)) as f64 / weight as f64;
        sum += term;
    }
    sum
}

/// The sites after a window on which pairs are weighed first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Filter {
    /// Their number.
    pub sites: usize,
    /// The most letters on the window and on them together.
    pub limit: usize,
}

impl Filter {
    /// The most selective filter for a window of `len` sites: as many as fit, or only those up to
    /// the end of a block, where the limit is tightest.
    pub fn after(len: usize, limits: &[usize], stride: usize) -> Self {
        let full = (limits.len() - 1).min(len + 64 / stride);
        let edge = (len..full).rfind(|&end| limits[end] < limits[full]);
        let up_to = |end: usize| Self {
            sites: end - len,
            limit: limits[end],
        };
        let chance =
            |filter: Self| chance_of_at_most(filter.limit - limits[len], filter.sites, stride);
        let shorter = edge
            .map(up_to)
            .filter(|&edge| chance(edge) < chance(up_to(full)));
        shorter.unwrap_or(up_to(full))
    }
}

/// The prices on one window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prices {
    pub stride: usize,
    pub filter: Filter,
    /// The number of sums of free words. They multiply the left list.
    pub free_sums: f64,
    /// The share of all pairs whose keys agree.
    pub agreement: f64,
}

impl Prices {
    /// One pair of the two lists, for patterns of `errors` letters.
    pub fn pair(&self, errors: usize) -> f64 {
        let (left, sites) = (self.filter.limit - errors, self.filter.sites);
        let hits = chance_of_at_most(left, sites, self.stride);
        let is_folded = self.stride == 1 && sites > 32;
        let near_hits = if is_folded {
            chance_of_at_most(left, 32, 2)
        } else {
            0.0
        };
        self.agreement * (PAIR + NEAR_HIT * near_hits + HIT * hits)
    }

    /// Joining two lists of these lengths at this price a pair.
    pub fn product(&self, left: f64, right: f64, pair: f64) -> f64 {
        if left == 0.0 || right == 0.0 {
            return 0.0;
        }
        // Long lists outgrow the caches, and short ones are mostly their own tables.
        let list = |len: f64| len * (1.6 * ENTRY + len.sqrt() / 1e5) + 200.0 * len.sqrt();
        let left = left * self.free_sums;
        TASK + list(left) + list(right) + left * right * pair
    }
}
