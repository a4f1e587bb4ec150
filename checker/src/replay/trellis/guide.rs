//! **The guide.** A lower bound on the weight that completes a state.
//!
//! The checks of a site whose positions in it agree modulo the period are added together. The
//! *image* of a state is the value of these sums, and of the logical. For each site, a table holds
//! the least weight of columns from that site on that turn an image into the final one: every sum
//! even, and the logical flipped. Columns that complete a state also complete its image.

use std::collections::BTreeSet;

use super::{Plan, Trellis, assign_bits};
use crate::{Control, Rejection, Weight};

/// The entry of an image that nothing completes. Any other entry is at most the true weight.
const NEVER: u16 = u16::MAX;

#[derive(Default)]
pub(super) struct Guide {
    images: Vec<usize>,
    tables: Vec<Vec<u16>>,
}

impl Guide {
    pub fn new(
        trellis: &Trellis,
        plan: &Plan,
        logical: &[u32],
        control: &Control,
    ) -> Result<Self, Rejection> {
        if plan.period == 0 {
            return Ok(Self::default());
        }
        let (problem, checks) = (trellis.problem, trellis.problem.checks());
        // A sum goes by the first of its checks.
        let own_sums =
            |site: usize| Vec::from_iter(plan.sites[site].iter().copied().take(plan.period));
        let mut sum_of = vec![0; checks.row_count()];
        for site in &plan.sites {
            for (position, &check) in site.iter().enumerate() {
                sum_of[check as usize] = site[position % plan.period];
            }
        }
        let sums = |&column: &u32| {
            checks
                .column(column as usize)
                .iter()
                .map(|&check| sum_of[check as usize])
        };
        let mut columns = vec![Vec::new(); plan.sites.len()];
        for step in &trellis.steps {
            columns[step.site].extend(&step.columns);
        }
        let periods = (0..plan.sites.len()).map(|site| {
            (
                columns[site].iter().flat_map(sums).collect(),
                own_sums(site),
            )
        });
        let bit_of = assign_bits(checks.row_count(), periods);
        let bits = bit_of.iter().max().map_or(1, |highest| highest + 1);
        ensure!(bits < 32, "the guide is too wide");
        control.require_memory((plan.sites.len() as u64 + 1) << bits, size_of::<u16>())?;
        let bit = |sum: u32| 1usize << bit_of[sum as usize];
        let image = |column: u32| {
            let flips = usize::from(logical.binary_search(&column).is_ok());
            sums(&column).fold(flips, |image, sum| image ^ bit(sum))
        };
        let images = Vec::from_iter((0..problem.column_count() as u32).map(image));

        let mut table = vec![NEVER; 1 << bits];
        table[1] = 0;
        let mut tables = vec![Vec::new(); plan.sites.len()];
        for site in (0..plan.sites.len()).rev() {
            // After this site its sums must be even, and their bits pass to other sums.
            let own = own_sums(site)
                .into_iter()
                .fold(0, |own, sum| own | bit(sum));
            (0..table.len())
                .filter(|index| index & own != 0)
                .for_each(|index| table[index] = NEVER);
            let kind = |&column: &u32| (images[column as usize], problem.weight(column as usize));
            for (change, weight) in BTreeSet::from_iter(columns[site].iter().map(kind)) {
                control.proceed()?;
                for index in 0..table.len() {
                    if table[index ^ change] != NEVER {
                        let through = Weight::from(table[index ^ change]) + weight;
                        table[index] =
                            table[index].min(through.min(Weight::from(NEVER - 1)) as u16);
                    }
                }
            }
            tables[site] = table.clone();
        }
        Ok(Self { images, tables })
    }

    /// The image of one column.
    pub fn image(&self, column: u32) -> usize {
        self.images.get(column as usize).copied().unwrap_or(0)
    }

    /// No columns from `site` on that weigh less than this complete a state with this image.
    pub fn needed(&self, site: usize, image: usize) -> Weight {
        match self.tables.get(site).map_or(0, |table| table[image]) {
            NEVER => Weight::MAX,
            weight => weight.into(),
        }
    }
}
