//! `packing`: many forms of one logical side by side, for topological codes of large distance.
//!
//! An error that satisfies the checks and flips a logical also flips that logical plus any sum of
//! checks, so it holds a column of each such row. Give some of these rows prices, so that the rows
//! through a column cost no more than it weighs. Then the error weighs at least the sum of the
//! prices. Every logical error flips some member of a basis of the logicals, so the least such sum
//! over a basis is a lower bound. A membrane of the 3D toric code, say, cuts L^2 disjoint lines.
//!
//! The rows are packed greedily, each at the highest price that is left. The next is an earlier one
//! moved sideways ([`shift`]). Where that fails, [`elimination`] pushes the last off the columns that
//! are used up, and [`anneal`] makes it light again. That ends when the used columns hold a logical
//! error, which is offered: in a tight packing, the lightest ones lie there.

mod anneal;
mod basis;
mod elimination;
mod shift;
#[cfg(test)]
mod tests;

use mindist_model::{Model, Weight, Witness};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Serialize;
use serde_json::json;

use self::anneal::Row;
use self::elimination::Elimination;
use self::shift::Shift;
use crate::entry::is_sparse;
use crate::groups::merge_within_groups;
use crate::meter::{Meter, Stopped};
use crate::{Backend, Description, Entry, Evidence, Failure, Job, Kind};

/// The sweeps of the slowest cooling, in the first try at a logical and in each later one.
const EFFORTS: [usize; 4] = [256, 1024, 4096, 16384];
/// The first row gets one part in so many of the sweeps.
const FIRST_ROW_SHARE: usize = 16;
/// The steps that it takes to make a list for one column.
const LIST_STEPS: usize = 32;
/// The logicals are held as dense rows, of up to this many bytes for each entry of the model.
const BYTES_PER_ENTRY: usize = 64;
/// Under `auto`, the most checks for each column and the most columns for each check, on average.
const MOST_CHECKS: usize = 12;
const MOST_COLUMNS: usize = 8;
/// What a logical costs at least, in layouts of the model.
const SET_UPS_PER_LOGICAL: f64 = 4.0;

/// The back end.
pub(crate) struct Packing;

/// Rows that differ by sums of checks, with their prices.
#[derive(Default, Serialize)]
struct PricedRows {
    rows: Vec<Vec<u32>>,
    prices: Vec<u32>,
}

impl PricedRows {
    fn total(&self) -> Weight {
        self.prices.iter().copied().map(Weight::from).sum()
    }
}

/// One member of the basis.
struct Logical {
    /// Its lightest known row.
    row: Vec<u32>,
    best: PricedRows,
    tries: usize,
}

struct Packer<'a> {
    job: &'a Job<'a>,
    rng: Xoshiro256PlusPlus,
    meter: Meter<'a>,
}

impl Packer<'_> {
    /// Anneals the logical's row with every check as a move. All later rows follow this one, so it
    /// gets a fair share of the sweeps that they could take together.
    fn flatten(&mut self, logical: &mut Logical, effort: usize) -> Result<(), Stopped> {
        let model = self.job.model();
        let moves = Elimination::new(model.checks());
        self.meter.spend(LIST_STEPS * model.column_count())?;
        let mut row = Row::new(model.column_count(), &logical.row);
        row.anneal(&moves, 1, effort, &mut self.rng, &mut self.meter)?;
        let sweeps = effort * model.column_count() / row.columns().len() / FIRST_ROW_SHARE;
        row.anneal(&moves, 1, sweeps, &mut self.rng, &mut self.meter)?;
        logical.row = row.columns().to_vec();
        Ok(())
    }

    /// Packs forms of the row `first` until their prices come to the cutoff, or no more fits. What
    /// is in `packed` at a stop still holds.
    fn pack(
        &mut self,
        first: &[u32],
        effort: usize,
        packed: &mut PricedRows,
    ) -> Result<(), Stopped> {
        let (model, meter) = (self.job.model(), &mut self.meter);
        let (checks, columns) = (model.checks(), 0..model.column_count() as u32);
        let mut left = Vec::from_iter(columns.clone().map(|c| model.weight(c as usize) as u32));
        // The columns that are used up, and not yet cleared from the moves.
        let mut used_up = Vec::from_iter(columns.filter(|&c| left[c as usize] == 0));
        let mut moves = None;
        let mut row = Row::new(model.column_count(), first);
        // The packed rows that may still have room beside them.
        let mut open = Vec::<usize>::new();
        let (mut total, mut goal) = (0, first.len());
        while total < self.job.context.cutoff() {
            let shift = Shift {
                checks,
                left: &left,
            };
            while let Some(&from) = open.last()
                && !shift.find(&packed.rows[from], goal, &mut row, meter)?
            {
                open.pop();
            }
            if open.is_empty() && !used_up.is_empty() {
                row.set(packed.rows.last().map_or(first, Vec::as_slice));
                let moves = moves.get_or_insert_with(|| Elimination::new(checks));
                for column in used_up.drain(..) {
                    match moves.clear(column, meter)? {
                        _ if !row.holds(column) => {}
                        Some(pivot) => row.add(pivot),
                        None => {
                            offer(self.job, moves.solution_through(column, meter)?);
                            return Ok(());
                        }
                    }
                }
                row.anneal(moves, goal, effort, &mut self.rng, meter)?;
            }
            goal = goal.min(row.columns().len());
            let price = row.columns().iter().map(|&c| left[c as usize]).min();
            let price = price.expect("the row is no sum of checks");
            for &column in row.columns() {
                left[column as usize] -= price;
                used_up.extend((left[column as usize] == 0).then_some(column));
            }
            open.push(packed.rows.len());
            packed.rows.push(row.columns().to_vec());
            packed.prices.push(price);
            total += Weight::from(price);
        }
        Ok(())
    }

    /// Packs each logical once, and then the worst again with more effort while that helps.
    fn run(&mut self) -> Result<(), Stopped> {
        let (model, context) = (self.job.model(), self.job.context);
        let capacity: Weight = (0..model.column_count()).map(|c| model.weight(c)).sum();
        let basis = basis::flat_basis(model, &mut self.meter)?;
        let mut logicals = Vec::from_iter(basis.into_iter().map(|row| Logical {
            row: row.ones().collect(),
            best: PricedRows::default(),
            tries: 0,
        }));
        let mut proved = 0;
        loop {
            let bound = logicals.iter().map(|logical| logical.best.total()).min();
            let bound = bound.unwrap_or(Weight::MAX);
            if bound > proved {
                let packings = Vec::from_iter(logicals.iter().map(|logical| &logical.best));
                let plan = json!({"method": "packing", "packings": packings});
                context.prove(bound, Evidence::replay(plan));
                proved = bound;
            }
            if bound >= context.cutoff() {
                return Ok(());
            }
            // A logical that falls short of a known bound is tried again before any new one, so
            // that a hopeless model costs the tries of one logical only.
            let known = context.lower().max(proved);
            let urgency = |logical: &&mut Logical| {
                let is_short = logical.tries > 0 && logical.best.total() <= known;
                (!is_short, logical.best.total())
            };
            let logical = logicals.iter_mut().min_by_key(urgency);
            let logical = logical.expect("the bound is finite");
            let Some(&effort) = EFFORTS.get(logical.tries) else {
                return Ok(());
            };
            self.flatten(logical, effort)?;
            // So many rows of this size would fill the model.
            let most = capacity / logical.row.len() as Weight;
            if most <= known {
                return Ok(());
            }
            let mut packed = PricedRows::default();
            if self.pack(&logical.row, effort, &mut packed).is_err() && !context.proceed() {
                return Err(Stopped);
            }
            logical.tries += 1;
            if packed.total() > logical.best.total() {
                logical.best = packed;
            } else if logical.tries > 2 || 2 * logical.best.total() < context.cutoff() {
                return Ok(());
            }
        }
    }
}

/// Offers a set of columns that satisfies the checks and flips a logical, if the groups allow.
fn offer(job: &Job, columns: Vec<u32>) {
    let columns = merge_within_groups(job.model(), columns);
    if Witness::check(job.model(), &columns).is_ok() {
        job.context.offer(&columns);
    }
}

fn has_too_many_logicals(model: &Model) -> bool {
    let entries = model.checks().entry_count() + model.logicals().entry_count();
    model.logicals().row_count() * model.column_count() / 8 > BYTES_PER_ENTRY * (entries + 64)
}

impl Backend for Packing {
    fn description(&self) -> Description {
        let summary = "Disjoint forms of each logical, for topological codes";
        Description {
            replays: true,
            formal: true,
            ..Description::new("packing", Kind::Exact, summary)
        }
    }

    fn entry(&self, model: &Model) -> Option<Entry> {
        // A circuit has many columns for each check, and its forms are sheets through all rounds.
        let (checks, columns) = (model.checks(), model.column_count());
        let is_lattice = is_sparse(model)
            && checks.entry_count() <= MOST_CHECKS * columns
            && columns <= MOST_COLUMNS * checks.row_count()
            && checks.columns().any(|checks| checks.len() > 2);
        // It proves nothing until it has flattened and packed each logical.
        let set_ups = 10.0 + SET_UPS_PER_LOGICAL * model.logicals().row_count() as f64;
        (is_lattice && !has_too_many_logicals(model)).then(|| Entry::after(set_ups, model))
    }

    fn run(&self, job: &Job) -> Result<(), Failure> {
        if has_too_many_logicals(job.model()) {
            return Err(Failure::Declined("there are too many logicals".into()));
        }
        let mut packer = Packer {
            job,
            rng: Xoshiro256PlusPlus::seed_from_u64(job.settings.seed),
            meter: Meter::new(job.context),
        };
        // What was proved before a stop stands.
        packer.run().ok();
        Ok(())
    }
}
