//! The steps of a sweep: which columns each one decides, and where each check sits in a state.

use std::ops::Range;

use mindist_model::Model;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::rounds::fingerprint;
use crate::setup::Pacer;

/// A step is cut short once it has this many choices, or a column for each bit of a choice.
const MOST_CHOICES: usize = 1024;
/// What it costs to make or look up a hash, in the steps of a [`Pacer`].
const STEPS_PER_HASH: usize = 4;

/// Some columns that all have the same first check.
#[derive(Hash)]
pub(super) struct Step {
    pub check: u32,
    /// Whether these are the last columns of that check.
    pub closes: bool,
    pub columns: Vec<u32>,
    /// The nonempty sets of these columns without a needless pair, as masks.
    pub choices: Vec<u64>,
}

#[derive(Hash)]
pub(super) struct Layout {
    pub steps: Vec<Step>,
    /// The steps of each site.
    pub blocks: Vec<Range<usize>>,
    /// The step of each column; 0 for a column without checks.
    pub step_of: Vec<u32>,
    /// The bit of a state that holds each check while it is open. Bit 0 holds the logical.
    pub slot_of: Vec<u32>,
    /// The number of bits in use.
    pub slots: usize,
}

/// Hands out the bits from 1 up, and takes them back.
pub(super) struct Slots {
    pub of: Vec<u32>,
    pub count: usize,
    free: Vec<u32>,
}

impl Slots {
    pub fn new(holders: usize) -> Self {
        Self {
            of: vec![0; holders],
            count: 1,
            free: Vec::new(),
        }
    }

    pub fn open(&mut self, holder: u32) {
        if self.of[holder as usize] == 0 {
            self.of[holder as usize] = self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count as u32 - 1
            });
        }
    }

    pub fn close(&mut self, holder: u32) {
        self.open(holder);
        self.free.push(self.of[holder as usize]);
    }
}

/// The rule of **needless pairs**. Of the lightest logical errors take one that has the fewest
/// columns at the first check of the order, then at the second, and so on. It holds no two columns
/// with the same first check whose sum is a sum of at most two later columns that weigh no more:
/// the exchange would give an error that is no heavier and comes earlier in this ranking.
struct Pairs<'a> {
    model: &'a Model,
    /// The place in the order of each column's first check; 0 if it has none.
    first: &'a [u32],
    hashes: Vec<u64>,
    by_hash: FxHashMap<u64, u32>,
}

impl<'a> Pairs<'a> {
    fn new(model: &'a Model, first: &'a [u32], pacer: &mut Pacer) -> Option<Self> {
        let hash = |column| {
            let checks = model.checks().column(column).iter().map(|&row| (0, row));
            let rows = checks.chain(model.logicals().column(column).iter().map(|&row| (1, row)));
            rows.fold(0, |sum, row| sum ^ fingerprint(row))
        };
        let hashes =
            (0..model.column_count()).map(|c| pacer.spend(STEPS_PER_HASH).map(|()| hash(c)));
        let hashes: Vec<u64> = hashes.collect::<Option<_>>()?;
        let mut by_hash = FxHashMap::with_capacity_and_hasher(hashes.len(), FxBuildHasher);
        for (&hash, column) in hashes.iter().zip(0..) {
            pacer.spend(STEPS_PER_HASH)?;
            by_hash.insert(hash, column);
        }
        Some(Self {
            model,
            first,
            hashes,
            by_hash,
        })
    }

    fn is_needless(&self, a: u32, b: u32) -> bool {
        let model = self.model;
        let replaces = |others: &[u32]| {
            others
                .iter()
                .all(|&c| self.first[c as usize] > self.first[a as usize])
                && model.weight_of(others) <= model.weight_of(&[a, b])
                && model.is_stabiliser(&[&[a, b], others].concat())
        };
        let Some(&odd) = model.checks().sum_of_columns(&[a, b]).first() else {
            return replaces(&[]);
        };
        let sum = self.hashes[a as usize] ^ self.hashes[b as usize];
        model
            .checks()
            .row(odd as usize)
            .iter()
            .any(|&c| match sum ^ self.hashes[c as usize] {
                0 => replaces(&[c]),
                rest => self.by_hash.get(&rest).is_some_and(|&d| replaces(&[c, d])),
            })
    }
}

/// The steps that decide `columns`, whose first check is `check`; `None` if told to stop.
fn steps_at(check: u32, columns: &[u32], pairs: &Pairs, pacer: &mut Pacer) -> Option<Vec<Step>> {
    let row_length = pairs.model.checks().row(check as usize).len();
    pacer.spend(row_length)?;
    let fresh = || Step {
        check,
        closes: false,
        columns: Vec::new(),
        choices: Vec::new(),
    };
    let (mut steps, mut step) = (Vec::new(), fresh());
    for &column in columns {
        if step.choices.len() >= MOST_CHOICES || step.columns.len() == 64 {
            steps.push(std::mem::replace(&mut step, fresh()));
        }
        pacer.spend(STEPS_PER_HASH * row_length * step.columns.len() + step.choices.len())?;
        let rivals = step.columns.iter().enumerate();
        let rivals = rivals.filter(|&(_, &other)| pairs.is_needless(other, column));
        let rivals = rivals.fold(0, |mask, (index, _)| mask | 1 << index);
        let fitting = step
            .choices
            .iter()
            .filter(|&choice| choice & rivals == 0)
            .chain(&[0]);
        let longer = Vec::from_iter(fitting.map(|choice| choice | 1 << step.columns.len()));
        step.choices.extend(longer);
        step.columns.push(column);
    }
    step.closes = true;
    steps.push(step);
    Some(steps)
}

impl Layout {
    /// The steps for closing the checks in the order of `sites`, or `None` if told to stop.
    pub fn new(model: &Model, sites: &[Vec<u32>], pacer: &mut Pacer) -> Option<Self> {
        let checks = model.checks();
        let mut first = vec![0; model.column_count()];
        for (place, &check) in (1..).zip(sites.iter().flatten()) {
            pacer.spend(1 + checks.row(check as usize).len())?;
            for &column in checks.row(check as usize) {
                if first[column as usize] == 0 {
                    first[column as usize] = place;
                }
            }
        }
        let pairs = Pairs::new(model, &first, pacer)?;
        let (mut steps, mut blocks, mut place) = (Vec::new(), Vec::new(), 0);
        for site in sites {
            let start = steps.len();
            for &check in site {
                place += 1;
                let mut columns = checks.row(check as usize).to_vec();
                columns.retain(|&column| first[column as usize] == place);
                steps.extend(steps_at(check, &columns, &pairs, pacer)?);
            }
            blocks.push(start..steps.len());
        }
        let mut slots = Slots::new(checks.row_count());
        let mut step_of = vec![0; model.column_count()];
        for (index, step) in (0..).zip(&steps) {
            pacer.spend(STEPS_PER_HASH * (1 + step.columns.len()))?;
            for &column in &step.columns {
                step_of[column as usize] = index;
                checks
                    .column(column as usize)
                    .iter()
                    .for_each(|&check| slots.open(check));
            }
            if step.closes {
                slots.close(step.check);
            }
        }
        Some(Self {
            steps,
            blocks,
            step_of,
            slot_of: slots.of,
            slots: slots.count,
        })
    }
}
