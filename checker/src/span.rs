//! Subspaces of GF(2)^n, by Gaussian elimination.

use crate::{Control, Matrix, Rejection, Vector};

/// A subspace, held as a basis in reduced form: each vector has a pivot, its lowest position,
/// at which all the others are zero.
#[derive(Clone, Debug)]
pub struct Span {
    width: usize,
    basis: Vec<Vector>,
    pivots: Vec<u32>,
}

/// Spaces are equal when they hold the same vectors, whatever their bases.
impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        (self.width, self.rank()) == (other.width, other.rank())
            && other
                .basis
                .iter()
                .all(|member| self.remainder(member.clone()).is_zero())
    }
}

impl Span {
    /// The zero space among the vectors with `width` positions.
    pub fn new(width: usize) -> Self {
        Self {
            width,
            basis: Vec::new(),
            pivots: Vec::new(),
        }
    }

    /// The row space of a matrix of the input, which no certificate can make larger.
    pub fn of(matrix: &Matrix) -> Self {
        let mut span = Self::new(matrix.column_count());
        for row in matrix.rows() {
            span.insert(Vector::of(span.width, row));
        }
        span
    }

    /// This space extended by the rows of a matrix of the same width, with memory left for a copy.
    pub fn with_rows(mut self, matrix: &Matrix, control: &Control) -> Result<Self, Rejection> {
        for row in matrix.rows() {
            control.proceed()?;
            control.require_memory(self.rank() as u64, self.width / 4)?;
            self.insert(Vector::of(self.width, row));
        }
        Ok(self)
    }

    /// The dimension.
    pub fn rank(&self) -> usize {
        self.basis.len()
    }

    /// The basis, in the order of insertion.
    pub fn basis(&self) -> &[Vector] {
        &self.basis
    }

    /// The pivot of each vector of the basis.
    pub fn pivots(&self) -> &[u32] {
        &self.pivots
    }

    /// What is left of `vector` once it is cleared at every pivot: zero just if it is in the space.
    pub fn remainder(&self, mut vector: Vector) -> Vector {
        for (member, &pivot) in self.basis.iter().zip(&self.pivots) {
            if vector.get(pivot as usize) {
                vector.add(member);
            }
        }
        vector
    }

    /// Whether the vector with ones at `positions` is in the space.
    pub fn contains(&self, positions: &[u32]) -> bool {
        self.remainder(Vector::of(self.width, positions)).is_zero()
    }

    /// Extends the space by `vector`, and says whether it grew.
    pub fn insert(&mut self, vector: Vector) -> bool {
        let vector = self.remainder(vector);
        let Some(pivot) = vector.ones().next() else {
            return false;
        };
        for member in &mut self.basis {
            if member.get(pivot as usize) {
                member.add(&vector);
            }
        }
        self.basis.push(vector);
        self.pivots.push(pivot);
        true
    }

    /// The positions that are no pivot, ascending.
    pub fn free_positions(&self) -> Vec<u32> {
        let pivots = Vector::of(self.width, &self.pivots);
        Vec::from_iter((0..self.width as u32).filter(|&p| !pivots.get(p as usize)))
    }

    /// A basis of the vectors orthogonal to the space, one for each of [`Self::free_positions`].
    pub fn kernel(&self) -> Vec<Vector> {
        let solution = |free: u32| {
            let mut vector = Vector::of(self.width, &[free]);
            for (member, &pivot) in self.basis.iter().zip(&self.pivots) {
                if member.get(free as usize) {
                    vector.flip(pivot as usize);
                }
            }
            vector
        };
        self.free_positions().into_iter().map(solution).collect()
    }
}
