//! The sparse matrix that the library takes and gives.

use crate::Result;
use crate::error::refuse;
use crate::linalg::Csr;
use ndarray::Array2;
use std::sync::Arc;

/// The most rows or columns; it keeps every index within 32 bits.
const MAX_SIZE: usize = 200_000_000;

/// A sparse matrix. Clones share their data.
#[derive(Debug, Clone)]
pub struct Matrix(Arc<Csr>);

impl Matrix {
    /// From entries (row, column, value), counted from zero. Those at one place add up.
    pub fn from_triplets((rows, columns): (usize, usize), entries: &[(usize, usize, f64)]) -> Result<Self> {
        if rows.max(columns) > MAX_SIZE {
            refuse!("a matrix has at most {MAX_SIZE} rows and columns, not {rows} × {columns}");
        }
        if let Some((i, j, value)) =
            entries.iter().find(|(i, j, value)| *i >= rows || *j >= columns || !value.is_finite())
        {
            refuse!(
                "a {rows} × {columns} matrix cannot hold {value} at ({i}, {j}). Give finite entries, counted from zero"
            );
        }
        Ok(Self::new(Csr::from_triplets(rows, columns, entries)))
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.0.nrows(), self.0.ncols())
    }

    /// The stored entries (row, column, value), row by row.
    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.0.triplets()
    }

    /// With all its zeros.
    pub fn to_dense(&self) -> Array2<f64> {
        let mut dense = Array2::zeros(self.shape());
        self.triplets().for_each(|(i, j, value)| dense[(i, j)] = value);
        dense
    }

    pub(crate) fn new(matrix: Csr) -> Self {
        Self(Arc::new(matrix))
    }

    pub(crate) fn csr(&self) -> &Csr {
        &self.0
    }
}
