//! The inner loop of [`super::Coarse`]: every check's new price, in every lane at once.

use std::ops::Range;

use mindist_model::SparseMatrix;

use super::bytes::{Bytes, Work};
use super::row_order;

/// The highest prices of odd and of even checks.
pub(super) const HIGHEST_ODD: i8 = 30;
pub(super) const HIGHEST_EVEN: i8 = 24;
/// So many prices add up within an unsigned byte.
const PRICES_TO_A_BYTE: usize = 255 / HIGHEST_ODD as usize;

/// A check takes its price off the cost of each of its columns, except that an even check adds it
/// to the one column that it *pays*.
pub(super) struct Prices<B: Bytes> {
    pub costs: Box<[B]>,
    /// For each check, a bit for each lane in which it is odd.
    pub parities: Box<[u64]>,
    /// The checks in the order of a sweep, which the fields below follow.
    order: Box<[u32]>,
    prices: Box<[B]>,
    /// The columns of the checks, row by row, and the lanes in which each is paid.
    columns: Box<[u32]>,
    paid: Box<[B::Mask]>,
    /// The runs of rows of one length, with that length.
    runs: Vec<(Range<usize>, usize)>,
}

impl<B: Bytes> Prices<B> {
    pub fn new(checks: &SparseMatrix, cost: i8) -> Self {
        let order = row_order::for_sweeps(checks);
        let in_order = || order.iter().map(|&check| checks.row(check as usize));
        let rows = Vec::from_iter(in_order().map(<[u32]>::len).enumerate());
        let runs = rows.chunk_by(|a, b| a.1 == b.1);
        Self {
            costs: vec![B::all(cost); checks.column_count()].into(),
            parities: vec![0; checks.row_count()].into(),
            prices: vec![B::all(0); checks.row_count()].into(),
            columns: in_order().flatten().copied().collect(),
            paid: vec![B::NO_LANE; checks.entry_count()].into(),
            runs: Vec::from_iter(runs.map(|run| (run[0].0..run[0].0 + run.len(), run[0].1))),
            order: order.into(),
        }
    }

    /// Sets a lane's prices to zero, which leaves these costs.
    pub fn reset(&mut self, lane: usize, costs: impl Iterator<Item = i8>) {
        (self.prices.iter_mut()).for_each(|price| price.lanes_mut()[lane] = 0);
        (self.costs.iter_mut().zip(costs)).for_each(|(cost, new)| cost.lanes_mut()[lane] = new);
    }

    #[inline(always)]
    fn reprice(&mut self) -> B {
        let (mut entries, mut lowest) = (0..0, B::all(0));
        for (rows, length) in &self.runs {
            entries = entries.end..entries.end + length * rows.len();
            let run = Run {
                columns: &self.columns[entries.clone()],
                paid: &mut self.paid[entries.clone()],
                checks: &self.order[rows.clone()],
                parities: &self.parities,
                prices: &mut self.prices[rows.clone()],
                costs: &mut self.costs,
            };
            lowest = lowest.min(match length {
                0 => continue,
                4 => run.reprice_short::<4>(),
                5 => run.reprice_short::<5>(),
                6 => run.reprice_short::<6>(),
                7 => run.reprice_short::<7>(),
                8 => run.reprice_short::<8>(),
                9 => run.reprice_short::<9>(),
                10 => run.reprice_short::<10>(),
                11 => run.reprice_short::<11>(),
                12 => run.reprice_short::<12>(),
                _ => run.reprice(*length),
            });
        }
        lowest
    }

    #[inline(always)]
    fn add_up(&self, bounds: &mut [i16]) {
        let (mut totals, zero) = ([0i16; 64], B::all(0));
        let checks = self.order.chunks(PRICES_TO_A_BYTE);
        for (prices, checks) in self.prices.chunks(PRICES_TO_A_BYTE).zip(checks) {
            let mut income = zero;
            for (&price, &check) in prices.iter().zip(checks) {
                income = income.plus_where(B::mask(self.parities[check as usize]), price);
            }
            for (total, &income) in totals.iter_mut().zip(income.lanes()) {
                *total = total.saturating_add((income as u8).into());
            }
        }
        let mut debt = zero;
        let (fours, rest) = self.costs.as_chunks::<4>();
        for &[a, b, c, d] in fours {
            let sum = owed(a).saturating_plus(owed(b));
            debt = debt.saturating_plus(sum.saturating_plus(owed(c).saturating_plus(owed(d))));
        }
        for &cost in rest {
            debt = debt.saturating_plus(owed(cost));
        }
        for ((bound, total), &debt) in bounds.iter_mut().zip(totals).zip(debt.lanes()) {
            // A debt that has hit the ceiling may really be larger.
            *bound = match debt as u8 {
                u8::MAX => i16::MIN,
                debt => total - i16::from(debt),
            };
        }
    }
}

/// Reprices every check and writes the bounds. Returns the lowest *bare* cost, which is one
/// without the charge of the check in hand.
pub(super) struct Sweep<'a, B: Bytes>(pub &'a mut Prices<B>, pub &'a mut [i16]);

impl<B: Bytes> Work for Sweep<'_, B> {
    type Output = B;

    #[inline(always)]
    fn run(self) -> B {
        let lowest = self.0.reprice();
        self.0.add_up(&mut self.1[..B::LANES]);
        lowest
    }
}

/// Rows of one length.
struct Run<'a, B: Bytes> {
    columns: &'a [u32],
    paid: &'a mut [B::Mask],
    checks: &'a [u32],
    parities: &'a [u64],
    prices: &'a mut [B],
    costs: &'a mut [B],
}

impl<B: Bytes> Run<'_, B> {
    /// Returns the lowest bare cost.
    #[inline(always)]
    fn reprice(self, length: usize) -> B {
        let mut lowest = B::all(0);
        let rows = (self.columns.chunks_exact(length)).zip(self.paid.chunks_exact_mut(length));
        for (((row, paid), &check), price) in rows.zip(self.checks).zip(self.prices) {
            let mut cheapest = Cheapest::none();
            for (&column, &paid) in row.iter().zip(paid.iter()) {
                let cost = &mut self.costs[column as usize];
                *cost = refunded(*cost, *price, paid);
                cheapest = cheapest.with(*cost);
            }
            let tariff = cheapest.tariff(B::mask(self.parities[check as usize]));
            for (&column, paid) in row.iter().zip(paid) {
                let cost = &mut self.costs[column as usize];
                (*paid, *cost) = tariff.apply(*cost);
            }
            (*price, lowest) = (tariff.price, lowest.min(cheapest.0));
        }
        lowest
    }

    /// [`Self::reprice`] for rows of `N` columns, which stay in registers.
    #[inline(always)]
    fn reprice_short<const N: usize>(self) -> B {
        let mut lowest = B::all(0);
        let rows = (self.columns.as_chunks::<N>().0.iter()).zip(self.paid.as_chunks_mut::<N>().0);
        for (((&row, paid), &check), price) in rows.zip(self.checks).zip(self.prices) {
            let mut bare = [B::all(0); N];
            for at in 0..N {
                bare[at] = refunded(self.costs[row[at] as usize], *price, paid[at]);
            }
            let cheapest = Cheapest::of(&bare[..N / 2]).and(Cheapest::of(&bare[N / 2..]));
            let tariff = cheapest.tariff(B::mask(self.parities[check as usize]));
            for at in 0..N {
                (paid[at], self.costs[row[at] as usize]) = tariff.apply(bare[at]);
            }
            (*price, lowest) = (tariff.price, lowest.min(cheapest.0));
        }
        lowest
    }
}

#[inline(always)]
fn owed<B: Bytes>(cost: B) -> B {
    B::all(0).minus(cost.min(B::all(0)))
}

#[inline(always)]
fn refunded<B: Bytes>(cost: B, price: B, paid: B::Mask) -> B {
    (cost.plus(price)).plus_where(paid, B::all(0).minus(price.plus(price)))
}

/// The two least of some costs.
#[derive(Clone, Copy)]
struct Cheapest<B>(B, B);

impl<B: Bytes> Cheapest<B> {
    #[inline(always)]
    fn none() -> Self {
        Self(B::all(i8::MAX), B::all(i8::MAX))
    }

    #[inline(always)]
    fn with(self, cost: B) -> Self {
        Self(self.0.min(cost), self.1.min(self.0.max(cost)))
    }

    #[inline(always)]
    fn of(costs: &[B]) -> Self {
        let mut cheapest = Self::none();
        for &cost in costs {
            cheapest = cheapest.with(cost);
        }
        cheapest
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0, self.1.min(other.1)).with(other.0)
    }

    #[inline(always)]
    fn tariff(self, odd: B::Mask) -> Tariff<B> {
        let Self(least, second) = self;
        let half_gap = second.minus(least).halved();
        let if_odd = second.minus(half_gap.halved()).max(B::all(0));
        let if_even = half_gap.min(B::all(HIGHEST_EVEN));
        Tariff {
            price: if_even.replaced_where(odd, if_odd.min(B::all(HIGHEST_ODD))),
            // An even check pays its cheapest column. If two tie for that, the price is zero.
            cost_to_pay: least.plus_where(odd, B::all(-1)),
        }
    }
}

struct Tariff<B> {
    price: B,
    cost_to_pay: B,
}

impl<B: Bytes> Tariff<B> {
    /// Where a column is paid, and what it then costs.
    #[inline(always)]
    fn apply(&self, bare: B) -> (B::Mask, B) {
        let paid = bare.equals(self.cost_to_pay);
        let twice = self.price.plus(self.price);
        (paid, bare.minus(self.price).plus_where(paid, twice))
    }
}
