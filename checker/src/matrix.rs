//! Sparse matrices over GF(2).

use crate::Rejection;

/// A matrix over GF(2), held as the ascending positions of the ones of each row and each column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    rows: Vec<Vec<u32>>,
    columns: Vec<Vec<u32>>,
}

/// The entries that occur an odd number of times, ascending.
fn odd_entries(mut entries: Vec<u32>) -> Vec<u32> {
    entries.sort_unstable();
    let odd_runs = entries.chunk_by(u32::eq).filter(|run| run.len() % 2 == 1);
    odd_runs.map(|run| run[0]).collect()
}

impl Matrix {
    /// A matrix from each row's columns, in any order; a column given twice cancels. The rows may
    /// come from a certificate, but `column_count` is allocated for and must not.
    pub fn from_rows<R: AsRef<[u32]>>(
        column_count: usize,
        rows: impl IntoIterator<Item = R>,
    ) -> Result<Self, Rejection> {
        let rows = Vec::from_iter(rows.into_iter().map(|r| odd_entries(r.as_ref().to_vec())));
        let mut columns = vec![Vec::new(); column_count];
        for (index, row) in rows.iter().enumerate() {
            for &column in row {
                ensure!(
                    (column as usize) < column_count,
                    "index {column} is not below {column_count}"
                );
                columns[column as usize].push(index as u32);
            }
        }
        Ok(Self { rows, columns })
    }

    /// Like [`Self::from_rows`], from each column's rows.
    pub fn from_columns<C: AsRef<[u32]>>(
        row_count: usize,
        columns: impl IntoIterator<Item = C>,
    ) -> Result<Self, Rejection> {
        let transpose = Self::from_rows(row_count, columns)?;
        Ok(Self {
            rows: transpose.columns,
            columns: transpose.rows,
        })
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// Every row's columns.
    pub fn rows(&self) -> &[Vec<u32>] {
        &self.rows
    }

    /// Every column's rows.
    pub fn columns(&self) -> &[Vec<u32>] {
        &self.columns
    }

    /// The columns of one row.
    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.rows[row]
    }

    /// The rows of one column.
    #[inline]
    pub fn column(&self, column: usize) -> &[u32] {
        &self.columns[column]
    }

    /// The sum of some columns, which must exist, as ascending rows.
    pub fn sum_of_columns(&self, columns: &[u32]) -> Vec<u32> {
        let entries = columns.iter().flat_map(|&c| self.column(c as usize));
        odd_entries(entries.copied().collect())
    }

    /// The sum of some rows, which must exist, as ascending columns.
    pub fn sum_of_rows(&self, rows: &[u32]) -> Vec<u32> {
        let entries = rows.iter().flat_map(|&r| self.row(r as usize));
        odd_entries(entries.copied().collect())
    }
}
