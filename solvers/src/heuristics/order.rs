//! Random column orders. Early columns become pivots, and a word is found when nearly all its
//! columns are pivots, so each order is a guess at what light words look like.

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Rng;
use super::code::Code;
use super::scout::{Scout, Stop};

/// A way to draw an order. Each puts light columns earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// No guess.
    Uniform,
    /// Light words are connected: columns come by their distance from a random one.
    Grown,
    /// Light words avoid columns with many checks.
    SparseFirst,
}

impl Order {
    /// The order for a trial. Checks so dense that all columns are neighbours allow no guess.
    pub fn for_trial(trial: u64, code: &Code) -> Self {
        let checks = code.model.checks();
        if 4 * checks.entry_count() > checks.row_count() * checks.column_count() {
            return Self::Uniform;
        }
        [Self::Grown, Self::SparseFirst, Self::Uniform][(trial % 3) as usize]
    }

    /// Draws an order of all columns.
    pub fn draw(self, code: &Code, scout: &mut Scout) -> Result<Vec<u32>, Stop> {
        let (model, checks) = (&*code.model, code.model.checks());
        let mut columns = Vec::from_iter(0..model.column_count() as u32);
        scout.spend(32 * columns.len())?;
        if self == Self::Uniform && code.is_uniform {
            columns.shuffle(&mut scout.rng);
            return Ok(columns);
        }
        let mut depths = Vec::new();
        if self == Self::Grown {
            depths.resize(checks.row_count(), checks.row_count() as u32);
            for (check, depth) in grow(code, usize::MAX, scout)? {
                depths[check as usize] = depth;
            }
        }
        let mean_weight = (model.weight_of(&columns) as f32 / columns.len() as f32).max(1e-9);
        let noise = scout.rng.random_range(1.0..3.0);
        let key = |column: usize| {
            let own = checks.column(column);
            let guess = match self {
                Self::Uniform => 0,
                Self::Grown => (own.iter().map(|&c| depths[c as usize]).min()).unwrap_or(0),
                Self::SparseFirst => own.len() as u32,
            };
            let cost = 2.0 * model.weight(column) as f32 / mean_weight;
            guess as f32 + cost + noise * scout.rng.random::<f32>()
        };
        Ok(ascending((0..columns.len()).map(key)))
    }
}

/// The positions of `keys`, from the least key to the greatest.
pub fn ascending(keys: impl Iterator<Item = f32>) -> Vec<u32> {
    let tagged = |(index, key): (usize, f32)| {
        let bits = key.to_bits();
        let ordered = if bits >> 31 == 1 {
            !bits
        } else {
            bits | 1 << 31
        };
        u64::from(ordered) << 32 | index as u64
    };
    let mut tagged: Vec<u64> = keys.enumerate().map(tagged).collect();
    tagged.sort_unstable();
    tagged.into_iter().map(|tag| tag as u32).collect()
}

/// A random column that flips a logical, if there is one.
pub fn random_logical_column(code: &Code, rng: &mut Rng) -> Option<usize> {
    let width = code.flips.len();
    let start = rng.random_range(0..width.max(1));
    let guesses = std::iter::repeat_with(|| rng.random_range(0..width)).take(width.min(256));
    (guesses.chain(start..width).chain(0..start)).find(|&column| code.flips[column] != 0)
}

/// Up to `most` checks with their depths, breadth first from a column that flips a logical.
pub fn grow(code: &Code, most: usize, scout: &mut Scout) -> Result<Vec<(u32, u32)>, Stop> {
    let checks = code.model.checks();
    let mut seen_checks = vec![false; checks.row_count()];
    let mut seen_columns = vec![false; checks.column_count()];
    let root = random_logical_column(code, &mut scout.rng);
    let mut queue = VecDeque::from_iter(root.map(|column| (column as u32, 0)));
    let mut reached = Vec::new();
    while let Some((column, depth)) = queue.pop_front() {
        for &check in checks.column(column as usize) {
            if reached.len() == most {
                return Ok(reached);
            }
            if !std::mem::replace(&mut seen_checks[check as usize], true) {
                reached.push((check, depth));
                let row = checks.row(check as usize);
                let is_new = |&&c: &&u32| !std::mem::replace(&mut seen_columns[c as usize], true);
                queue.extend(row.iter().filter(is_new).map(|&next| (next, depth + 1)));
                scout.spend(8 * row.len())?;
            }
        }
    }
    Ok(reached)
}
