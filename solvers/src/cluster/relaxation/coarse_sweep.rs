//! The inner loop of [`super::Coarse`]: every check's new price, in every lane at once.
#![allow(unsafe_code)]

use super::bytes::{Bytes, Tariff, Work};
use crate::cluster::scope::Scope;

/// The byte that stands for a cost of zero.
pub(super) const ZERO: u8 = 128;
pub(super) const HIGHEST_PRICE: u8 = 30;
/// A check whose other columns are all closed would pay its last one until that overflowed.
const PAID_UP_TO: u8 = ZERO + 2 * HIGHEST_PRICE;
/// So many prices add up within a byte.
const PRICES_TO_A_BYTE: usize = (u8::MAX / HIGHEST_PRICE) as usize;

/// Where a column's costs are, in bytes, which saves a shift for each entry of a sweep.
#[derive(Clone, Copy)]
struct Place(u32);

/// The costs during a sweep.
struct Placed<'a, B>(&'a mut [B]);

impl<B: Bytes> Placed<'_, B> {
    #[inline(always)]
    fn at(&mut self, Place(offset): Place) -> &mut B {
        // SAFETY: `Prices::confine` makes every place, and checks it against these costs.
        unsafe { &mut *self.0.as_mut_ptr().byte_add(offset as usize) }
    }
}

/// What the checks of a scope charge its columns.
pub(super) struct Prices<'a, B: Bytes> {
    /// For each column. Their number never changes.
    costs: Box<[B]>,
    /// For each check, the lanes in which it is odd.
    pub parities: Box<[B::Mask]>,
    scope: &'a Scope,
    /// For each check, column and entry of the scope.
    prices: Vec<B>,
    columns: Vec<Place>,
    entries: Vec<Place>,
    receipts: Vec<B::Mask>,
}

impl<'a, B: Bytes> Prices<'a, B> {
    /// No prices on a matrix of this size, whose columns all have `cost`.
    pub fn new(height: usize, width: usize, scope: &'a Scope, cost: u8) -> Self {
        let mut prices = Self {
            costs: vec![B::all(cost); width].into(),
            parities: vec![B::NO_LANE; height].into(),
            scope,
            prices: Vec::new(),
            columns: Vec::new(),
            entries: Vec::new(),
            receipts: Vec::new(),
        };
        prices.confine(scope);
        prices
    }

    pub fn scope(&self) -> &'a Scope {
        self.scope
    }

    #[inline(always)]
    pub fn cost(&self, column: u32) -> &B {
        &self.costs[column as usize]
    }

    #[inline(always)]
    pub fn cost_mut(&mut self, column: u32) -> &mut B {
        &mut self.costs[column as usize]
    }

    /// Moves to another scope, with no prices. The caller sets the costs of its columns.
    pub fn confine(&mut self, scope: &'a Scope) {
        let place = |&column: &u32| {
            assert!((column as usize) < self.costs.len());
            Place(u32::try_from(column as usize * size_of::<B>()).expect("bytes suit the model"))
        };
        let places = |columns: &[u32]| columns.iter().map(place).collect();
        (self.columns, self.entries) = (places(&scope.columns), places(&scope.entries));
        self.prices.clear();
        self.prices.resize(scope.checks.len(), B::all(0));
        self.receipts.clear();
        self.receipts.resize(scope.entries.len(), B::NO_LANE);
        self.scope = scope;
    }

    /// Sets a lane's prices to zero. The caller sets its costs.
    pub fn reset(&mut self, lane: usize) {
        (self.prices.iter_mut()).for_each(|price| price.lanes_mut()[lane] = 0);
        (self.receipts.iter_mut()).for_each(|receipt| B::set(receipt, lane, false));
    }

    #[inline(always)]
    fn reprice(&mut self) -> B {
        let (mut rows, mut entries, mut lowest) = (0..0, 0..0, B::all(u8::MAX));
        for run in &self.scope.runs {
            rows = rows.end..rows.end + run.rows;
            entries = entries.end..entries.end + run.rows * run.length;
            let rows = Rows {
                entries: &self.entries[entries.clone()],
                receipts: &mut self.receipts[entries.clone()],
                checks: &self.scope.checks[rows.clone()],
                parities: &self.parities,
                prices: &mut self.prices[rows.clone()],
                costs: Placed(&mut self.costs),
            };
            lowest = lowest.min(match run.length {
                2 => rows.reprice_short::<2>(),
                3 => rows.reprice_short::<3>(),
                4 => rows.reprice_short::<4>(),
                5 => rows.reprice_short::<5>(),
                6 => rows.reprice_short::<6>(),
                7 => rows.reprice_short::<7>(),
                8 => rows.reprice_short::<8>(),
                9 => rows.reprice_short::<9>(),
                10 => rows.reprice_short::<10>(),
                11 => rows.reprice_short::<11>(),
                12 => rows.reprice_short::<12>(),
                length => rows.reprice(length),
            });
        }
        lowest
    }

    #[inline(always)]
    fn add_up(&mut self, bounds: &mut [i16]) {
        let mut totals = [0i16; 64];
        let mut add = |prices: &[B], checks: &[u32]| {
            let mut income = B::all(0);
            for (&price, &check) in prices.iter().zip(checks) {
                income = income.plus_where(self.parities[check as usize], price);
            }
            for (total, &income) in totals.iter_mut().zip(income.lanes()) {
                *total = total.saturating_add(income.into());
            }
        };
        let (prices, last_prices) = self.prices.as_chunks::<PRICES_TO_A_BYTE>();
        let (checks, last_checks) = self.scope.checks.as_chunks::<PRICES_TO_A_BYTE>();
        for (prices, checks) in prices.iter().zip(checks) {
            add(prices, checks);
        }
        add(last_prices, last_checks);
        let mut costs = Placed(&mut self.costs);
        let mut debts = [B::all(0); 4];
        let (fours, rest) = self.columns.as_chunks::<4>();
        for four in fours {
            for (debt, &place) in debts.iter_mut().zip(four) {
                *debt = debt.saturating_plus(owed(*costs.at(place)));
            }
        }
        let [a, b, c, d] = debts;
        let mut debt = a.saturating_plus(b).saturating_plus(c.saturating_plus(d));
        for &place in rest {
            debt = debt.saturating_plus(owed(*costs.at(place)));
        }
        for ((bound, total), &debt) in bounds.iter_mut().zip(totals).zip(debt.lanes()) {
            // A debt that has hit the ceiling may really be larger.
            *bound = match debt {
                u8::MAX => i16::MIN,
                debt => total - i16::from(debt),
            };
        }
    }
}

/// Reprices every check and writes the bounds. Returns the lowest *bare* cost, which is one
/// without the charge of the check in hand.
pub(super) struct Sweep<'a, 's, B: Bytes>(pub &'a mut Prices<'s, B>, pub &'a mut [i16]);

impl<B: Bytes> Work for Sweep<'_, '_, B> {
    type Output = B;

    #[inline(always)]
    fn run(self) -> B {
        let lowest = self.0.reprice();
        self.0.add_up(&mut self.1[..B::LANES]);
        lowest
    }
}

/// Rows of one length.
struct Rows<'a, B: Bytes> {
    entries: &'a [Place],
    receipts: &'a mut [B::Mask],
    checks: &'a [u32],
    parities: &'a [B::Mask],
    prices: &'a mut [B],
    costs: Placed<'a, B>,
}

impl<B: Bytes> Rows<'_, B> {
    /// Returns the lowest bare cost.
    #[inline(always)]
    fn reprice(mut self, length: usize) -> B {
        let mut lowest = B::all(u8::MAX);
        let rows = (self.entries.chunks_exact(length)).zip(self.receipts.chunks_exact_mut(length));
        for (((row, receipts), &check), price) in rows.zip(self.checks).zip(self.prices) {
            let (mut cheapest, old) = (Cheapest::none(), *price);
            let ((fours, rest), (of_fours, of_rest)) =
                (row.as_chunks::<4>(), receipts.as_chunks::<4>());
            for (places, receipts) in fours.iter().zip(of_fours) {
                let bare = bare_costs(&mut self.costs, places, old, receipts);
                cheapest = cheapest.and(Cheapest::of(&bare));
            }
            for (&place, &receipt) in rest.iter().zip(of_rest) {
                cheapest = cheapest.with(B::refunded(*self.costs.at(place), old, receipt));
            }
            cheapest.1 = cheapest.1.min(cheapest.0.max(B::all(PAID_UP_TO)));
            let tariff = cheapest.tariff(self.parities[check as usize]);
            for (&place, receipt) in row.iter().zip(receipts) {
                let cost = self.costs.at(place);
                (*cost, *receipt) = B::charged(B::refunded(*cost, old, *receipt), tariff);
            }
            (*price, lowest) = (tariff.price, lowest.min(tariff.least));
        }
        lowest
    }

    /// [`Self::reprice`] for rows of `N` columns, which stay in registers.
    #[inline(always)]
    fn reprice_short<const N: usize>(mut self) -> B {
        let mut lowest = B::all(u8::MAX);
        let receipts = self.receipts.as_chunks_mut::<N>().0;
        let rows = self.entries.as_chunks::<N>().0.iter().zip(receipts);
        for (((&row, receipts), &check), price) in rows.zip(self.checks).zip(self.prices) {
            let bare = bare_costs(&mut self.costs, &row, *price, receipts);
            let tariff = Cheapest::of(&bare).tariff(self.parities[check as usize]);
            for at in 0..N {
                (*self.costs.at(row[at]), receipts[at]) = B::charged(bare[at], tariff);
            }
            (*price, lowest) = (tariff.price, lowest.min(tariff.least));
        }
        lowest
    }
}

#[inline(always)]
fn bare_costs<B: Bytes, const N: usize>(
    costs: &mut Placed<B>,
    places: &[Place; N],
    price: B,
    receipts: &[B::Mask; N],
) -> [B; N] {
    let mut bare = [B::all(0); N];
    for at in 0..N {
        bare[at] = B::refunded(*costs.at(places[at]), price, receipts[at]);
    }
    bare
}

#[inline(always)]
fn owed<B: Bytes>(cost: B) -> B {
    B::all(ZERO).saturating_minus(cost)
}

/// The two least of some costs.
#[derive(Clone, Copy)]
struct Cheapest<B>(B, B);

impl<B: Bytes> Cheapest<B> {
    #[inline(always)]
    fn none() -> Self {
        Self(B::all(u8::MAX), B::all(u8::MAX))
    }

    #[inline(always)]
    fn with(self, cost: B) -> Self {
        Self(self.0.min(cost), self.1.min(self.0.max(cost)))
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0, self.1.min(other.1)).with(other.0)
    }

    /// In two halves, which do not wait for each other.
    #[inline(always)]
    fn of<const N: usize>(costs: &[B; N]) -> Self {
        let mut halves = [Self::none(); 2];
        for at in 0..N {
            halves[2 * at / N] = halves[2 * at / N].with(costs[at]);
        }
        halves[0].and(halves[1])
    }

    /// An even check takes half the gap between them, and an odd one a little more than their mean.
    #[inline(always)]
    fn tariff(self, odd: B::Mask) -> Tariff<B> {
        let Self(least, second) = self;
        let mean = least.mean(second);
        let if_odd = mean.mean(second).saturating_minus(B::all(ZERO));
        let price = second.minus(mean).replaced_where(odd, if_odd);
        Tariff {
            price: price.min(B::all(HIGHEST_PRICE)),
            least,
            odd,
        }
    }
}
