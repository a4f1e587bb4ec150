//! What one trial searches: the job's model, or a smaller one whose solutions lift to it.

use std::borrow::Cow;

use mindist_model::{Model, SparseMatrix, Weight};
use rand::{RngExt, SeedableRng};

use super::Rng;

/// A model, with the tables that trials read.
pub struct Code<'a> {
    /// The model.
    pub model: Cow<'a, Model>,
    /// For each column, the logicals that it flips: themselves if there are at most 64, and
    /// otherwise 64 random sums of them. A nonzero sum is certain to be a logical error.
    pub flips: Vec<u64>,
    /// Whether the model is in three-block form.
    pub is_pauli: bool,
    /// The least weight of a column.
    pub least_weight: Weight,
    /// Whether all columns weigh the same.
    pub is_uniform: bool,
    /// For each column, the columns of the job's model that it stands for.
    lift: Option<SparseMatrix>,
}

impl<'a> Code<'a> {
    /// The job's model itself.
    pub fn whole(model: &'a Model, seed: u64) -> Self {
        let (logicals, mut rng) = (model.logicals(), Rng::seed_from_u64(seed));
        let mut flips = vec![0; model.column_count()];
        for (index, row) in logicals.rows().enumerate() {
            let mark = if index < 64 { 1 << index } else { rng.random() };
            for &column in row {
                flips[column as usize] ^= mark;
            }
        }
        Self::new(Cow::Borrowed(model), flips, None)
    }

    fn new(model: Cow<'a, Model>, flips: Vec<u64>, lift: Option<SparseMatrix>) -> Self {
        let mut weights = (0..model.column_count()).map(|column| model.weight(column));
        let least_weight = weights.clone().min().unwrap_or(1);
        Self {
            is_uniform: weights.all(|weight| weight == least_weight),
            is_pauli: model.is_pauli(),
            least_weight,
            model,
            flips,
            lift,
        }
    }

    /// The subcode of the job's model whose words are unions of `blocks`. The blocks are disjoint,
    /// and none holds two columns of one group.
    pub fn of_blocks(&self, blocks: SparseMatrix) -> Code<'static> {
        let (whole, width) = (&*self.model, blocks.row_count());
        let sums = blocks
            .rows()
            .map(|block| whole.checks().sum_of_columns(block));
        let checks = SparseMatrix::from_columns(whole.checks().row_count(), sums);
        let blocks_of = |group: &[u32]| {
            let mut met = Vec::from_iter(group.iter().flat_map(|&c| blocks.column(c as usize)));
            met.sort_unstable();
            met.into_iter().copied().collect::<Vec<u32>>()
        };
        // Groups that would overlap are left to the check of each witness.
        let mut taken = vec![false; width];
        let groups = whole.groups().rows().map(blocks_of).filter(|group| {
            let is_new = group.len() > 1 && group.iter().all(|&block| !taken[block as usize]);
            group.iter().for_each(|&b| taken[b as usize] |= is_new);
            is_new
        });
        let groups = SparseMatrix::from_rows(width, groups);
        let weight = |block| u32::try_from(whole.weight_of(block)).unwrap_or(u32::MAX);
        let model = Model::new(distinct_rows(&checks), SparseMatrix::empty(width))
            .and_then(|model| model.with_weights(blocks.rows().map(weight).collect()))
            .and_then(|model| model.with_groups(groups))
            .expect("every part was built to this width");
        let flips = blocks.rows().map(|block| self.flips_of(block)).collect();
        Code::new(Cow::Owned(model), flips, Some(blocks))
    }

    /// The logicals that some columns flip together.
    pub fn flips_of(&self, columns: &[u32]) -> u64 {
        (columns.iter()).fold(0, |sum, &column| sum ^ self.flips[column as usize])
    }

    /// The columns of the job's model that `column` stands for.
    pub fn origins(&self, column: usize) -> impl Iterator<Item = usize> {
        let block = self.lift.as_ref().map_or(&[][..], |lift| lift.row(column));
        let itself = self.lift.is_none().then_some(column);
        block.iter().map(|&origin| origin as usize).chain(itself)
    }

    /// The columns of the job's model that `columns` stand for.
    pub fn lifted(&self, columns: &[u32]) -> Vec<u32> {
        let origins = columns.iter().flat_map(|&c| self.origins(c as usize));
        origins.map(|origin| origin as u32).collect()
    }

    /// The columns that stand for any of `origins`, which are columns of the job's model.
    pub fn meeting(&self, origins: &[u32]) -> Vec<u32> {
        let Some(lift) = &self.lift else {
            return origins.to_vec();
        };
        let columns = origins
            .iter()
            .flat_map(|&origin| lift.column(origin as usize));
        columns.copied().collect()
    }

    /// Each column's weight over the mean weight.
    pub fn relative_weights(&self) -> impl Iterator<Item = f32> {
        let weights = (0..self.flips.len()).map(|column| self.model.weight(column));
        let mean = weights.clone().sum::<Weight>() as f32 / self.flips.len() as f32;
        weights.map(move |weight| weight as f32 / mean.max(f32::MIN_POSITIVE))
    }

    /// The most columns that a word of at most `weight` can have.
    pub fn most_columns(&self, weight: Weight) -> u32 {
        let most = weight.checked_div(self.least_weight).unwrap_or(Weight::MAX);
        most.min(Weight::from(u32::MAX - 1)) as u32
    }
}

/// The matrix without its empty and repeated rows.
fn distinct_rows(matrix: &SparseMatrix) -> SparseMatrix {
    let mut seen = rustc_hash::FxHashSet::default();
    let rows = matrix
        .rows()
        .filter(|row| !row.is_empty() && seen.insert(*row));
    SparseMatrix::from_rows(matrix.column_count(), rows.map(|row| row.iter().copied()))
}
