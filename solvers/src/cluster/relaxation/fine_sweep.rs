//! The inner loop of the relaxation: one check's new price, in every lane at once.

pub(super) const LANES: usize = 32;
/// Above every cost.
const CEILING: i16 = 26500;

/// One number for each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub(super) struct Lanes(pub [i16; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn each(value: impl Fn(usize) -> i16) -> Self {
        // Not `array::from_fn`, which is not always inlined, and is then compiled without vectors.
        let mut lanes = [0; LANES];
        for (lane, slot) in lanes.iter_mut().enumerate() {
            *slot = value(lane);
        }
        Self(lanes)
    }

    #[inline(always)]
    pub fn all(value: i16) -> Self {
        Self([value; LANES])
    }
}

/// The two least of some costs.
#[derive(Clone, Copy)]
struct Cheapest(Lanes, Lanes);

impl Cheapest {
    const NONE: Self = Self(Lanes([CEILING; LANES]), Lanes([CEILING; LANES]));

    #[inline(always)]
    fn with(self, cost: Lanes) -> Self {
        let Self(least, second) = self;
        Self(
            Lanes::each(|l| least.0[l].min(cost.0[l])),
            Lanes::each(|l| second.0[l].min(least.0[l].max(cost.0[l]))),
        )
    }
}

/// What a check adds to the costs of its columns.
#[derive(Clone, Copy)]
struct Tariff {
    price: Lanes,
    least: Lanes,
    for_cheapest: Lanes,
    for_others: Lanes,
}

impl Tariff {
    /// Charges a column whose cost without this check is `bare`.
    #[inline(always)]
    fn apply(&self, bare: Lanes, charge: &mut Lanes, cost: &mut Lanes) {
        let Self {
            least,
            for_cheapest,
            for_others,
            ..
        } = *self;
        let new = Lanes::each(|l| {
            if bare.0[l] == least.0[l] {
                for_cheapest.0[l]
            } else {
                for_others.0[l]
            }
        });
        *charge = new;
        *cost = Lanes::each(|l| bare.0[l] + new.0[l]);
    }
}

#[inline(always)]
fn refunded(cost: Lanes, charge: Lanes) -> Lanes {
    Lanes::each(|l| cost.0[l] - charge.0[l])
}

#[derive(Clone, Copy)]
pub(super) struct Check {
    /// -1 where it is odd, 0 where it is even.
    pub odd: Lanes,
    pub highest_price: i16,
}

impl Check {
    #[inline(always)]
    fn tariff(self, Cheapest(least, second): Cheapest) -> Tariff {
        let odd = self.odd;
        // An odd check takes a little more than the middle, which was measured to pay.
        let gap = Lanes::each(|l| second.0[l] - least.0[l]);
        let if_odd = Lanes::each(|l| second.0[l] - (gap.0[l] >> 2));
        let wanted = Lanes::each(|l| if_odd.0[l] & odd.0[l] | gap.0[l] >> 1 & !odd.0[l]);
        let price = Lanes::each(|l| wanted.0[l].max(0).min(self.highest_price));
        Tariff {
            price,
            least,
            // An even check pays its cheapest column. If two tie for that, the price is zero.
            for_cheapest: Lanes::each(|l| (price.0[l] ^ odd.0[l]) - odd.0[l]),
            for_others: Lanes::each(|l| -price.0[l]),
        }
    }

    /// Replaces the check's `charges` on the `costs` of the columns in `row`, and returns its price.
    #[inline(always)]
    pub fn reprice(self, row: &[u32], charges: &mut [Lanes], costs: &mut [Lanes]) -> Lanes {
        let mut cheapest = Cheapest::NONE;
        for (&column, &charge) in row.iter().zip(charges.iter()) {
            cheapest = cheapest.with(refunded(costs[column as usize], charge));
        }
        let tariff = self.tariff(cheapest);
        for (&column, charge) in row.iter().zip(charges) {
            let cost = &mut costs[column as usize];
            tariff.apply(refunded(*cost, *charge), charge, cost);
        }
        tariff.price
    }

    /// [`Self::reprice`] for a row of `N` columns, which stay in registers.
    #[inline(always)]
    pub fn reprice_short<const N: usize>(
        self,
        row: &[u32],
        charges: &mut [Lanes],
        costs: &mut [Lanes],
    ) -> Lanes {
        let (row, charges) = (&row[..N], &mut charges[..N]);
        let (mut bare, mut cheapest) = ([Lanes::all(0); N], Cheapest::NONE);
        for at in 0..N {
            bare[at] = refunded(costs[row[at] as usize], charges[at]);
            cheapest = cheapest.with(bare[at]);
        }
        let tariff = self.tariff(cheapest);
        for at in 0..N {
            tariff.apply(bare[at], &mut charges[at], &mut costs[row[at] as usize]);
        }
        tariff.price
    }
}
