//! Sparse matrices by rows.

use rayon::prelude::*;

/// Rows handed to a thread at a time.
const ROWS_PER_TASK: usize = 4096;

/// A compressed sparse row matrix. A row's columns are distinct, and in no particular order.
#[derive(Debug, Clone, PartialEq)]
pub struct Csr {
    ncols: usize,
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// Builds a matrix row by row, adding up entries that share a column.
pub struct RowBuilder {
    matrix: Csr,
    /// Where each column was last stored, counted from the start of its row.
    place: Vec<u32>,
}

impl RowBuilder {
    pub fn new(ncols: usize) -> Self {
        Self { matrix: Csr::zeros(0, ncols), place: vec![0; ncols] }
    }

    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        let Csr { starts, columns, values, .. } = &mut self.matrix;
        let start = columns.len();
        entries.into_iter().for_each(|(column, value)| {
            let known = start + self.place[column] as usize;
            if columns.get(known) == Some(&(column as u32)) {
                values[known] += value;
            } else {
                self.place[column] = (columns.len() - start) as u32;
                columns.push(column as u32);
                values.push(value);
            }
        });
        starts.push(columns.len());
    }
}

impl Csr {
    pub fn zeros(nrows: usize, ncols: usize) -> Self {
        Self { ncols, starts: vec![0; nrows + 1], columns: Vec::new(), values: Vec::new() }
    }

    /// From (row, column, value) entries within the given size; repeated positions add up.
    pub fn from_triplets(nrows: usize, ncols: usize, entries: &[(usize, usize, f64)]) -> Self {
        let unmerged = Self::bucketed(nrows, ncols, || entries.iter().copied());
        Self::from_rows(ncols, (0..nrows).map(|i| unmerged.row(i)))
    }

    /// From the (column, value) entries of each row; repeated columns add up.
    pub fn from_rows<R>(ncols: usize, rows: impl IntoIterator<Item = R>) -> Self
    where
        R: IntoIterator<Item = (usize, f64)>,
    {
        let mut builder = RowBuilder::new(ncols);
        rows.into_iter().for_each(|row| builder.push_row(row));
        builder.matrix
    }

    /// A counting sort of entries by row.
    fn bucketed<I>(nrows: usize, ncols: usize, entries: impl Fn() -> I) -> Self
    where
        I: Iterator<Item = (usize, usize, f64)>,
    {
        let mut starts = vec![0; nrows + 2];
        entries().for_each(|(i, _, _)| starts[i + 2] += 1);
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let (mut columns, mut values) = (vec![0; starts[nrows + 1]], vec![0.0; starts[nrows + 1]]);
        entries().for_each(|(i, j, value)| {
            let next = &mut starts[i + 1];
            (columns[*next], values[*next]) = (j as u32, value);
            *next += 1;
        });
        starts.pop();
        Self { ncols, starts, columns, values }
    }

    /// Moves a builder's rows below the present ones. Room is made for `all_rows` like them.
    pub fn append(&mut self, builder: &mut RowBuilder, all_rows: usize) {
        let (part, offset) = (&mut builder.matrix, self.nnz());
        if self.values.capacity() < offset + part.nnz() {
            let expected =
                (offset + part.nnz()) as f64 * all_rows as f64 / (self.nrows() + part.nrows()) as f64;
            self.starts.reserve_exact(all_rows - self.nrows());
            self.columns.reserve_exact((1.25 * expected) as usize - offset);
            self.values.reserve_exact((1.25 * expected) as usize - offset);
        }
        self.starts.extend(part.starts.drain(1..).map(|start| start + offset));
        self.columns.append(&mut part.columns);
        self.values.append(&mut part.values);
    }

    /// These rows, and then those of `lower`.
    pub fn above(&self, lower: &Csr) -> Self {
        Self::from_rows(
            self.ncols.max(lower.ncols),
            [self, lower].into_iter().flat_map(|part| (0..part.nrows()).map(|i| part.row(i))),
        )
    }

    pub fn nrows(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn ncols(&self) -> usize {
        self.ncols
    }

    pub fn nnz(&self) -> usize {
        self.values.len()
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let range = self.starts[i]..self.starts[i + 1];
        self.columns[range.clone()].iter().zip(&self.values[range]).map(|(&j, &value)| (j as usize, value))
    }

    /// Asks for the entries some way past row i.
    #[inline(always)]
    pub(super) fn prefetch_row(&self, i: usize) {
        if let Some((column, value)) = self.columns.get(self.starts[i]).zip(self.values.get(self.starts[i])) {
            super::simd::prefetch(column, 1);
            super::simd::prefetch(value, 1);
        }
    }

    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (0..self.nrows()).flat_map(move |i| self.row(i).map(move |(j, value)| (i, j, value)))
    }

    pub fn diagonal(&self) -> Vec<f64> {
        let entry = |i| self.row(i).find(|&(j, _)| j == i).map_or(0.0, |(_, value)| value);
        (0..self.nrows()).into_par_iter().with_min_len(ROWS_PER_TASK).map(entry).collect()
    }

    pub fn transpose(&self) -> Self {
        Self::bucketed(self.ncols, self.nrows(), || self.triplets().map(|(i, j, value)| (j, i, value)))
    }

    /// Keeps the entries for which `keep(row, column, value)` holds.
    pub fn retain(&mut self, keep: impl Fn(usize, usize, f64) -> bool) {
        let (mut kept, mut start) = (0, 0);
        for i in 0..self.nrows() {
            let end = self.starts[i + 1];
            for k in start..end {
                (self.columns[kept], self.values[kept]) = (self.columns[k], self.values[k]);
                kept += usize::from(keep(i, self.columns[k] as usize, self.values[k]));
            }
            (start, self.starts[i + 1]) = (end, kept);
        }
        self.columns.truncate(kept);
        self.values.truncate(kept);
    }

    /// The upper left corner.
    pub fn leading(mut self, nrows: usize, ncols: usize) -> Self {
        if (nrows, ncols) != (self.nrows(), self.ncols) {
            self.starts.truncate(nrows + 1);
            self.retain(|_, j, _| j < ncols);
            self.ncols = ncols;
        }
        self
    }

    /// The given rows and columns, in the given order.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let mut renumbered = vec![None; self.ncols];
        columns.iter().enumerate().for_each(|(new, &old)| renumbered[old] = Some(new));
        let row = |&i: &usize| self.row(i).filter_map(|(j, value)| Some((renumbered[j]?, value)));
        Self::from_rows(columns.len(), rows.iter().map(row))
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.values.iter_mut().for_each(|value| *value *= factor);
        self
    }

    /// diag(left) · self · diag(right)
    pub fn scaled_by(&self, left: &[f64], right: &[f64]) -> Self {
        let row = |i: usize| self.row(i).map(move |(j, value)| (j, left[i] * value * right[j]));
        Self::from_rows(self.ncols, (0..self.nrows()).map(row))
    }

    pub fn largest_entry(&self) -> f64 {
        self.values.iter().fold(0.0, |largest, value| value.abs().max(largest))
    }

    pub fn plus(&self, other: &Csr) -> Self {
        Self::from_rows(self.ncols, (0..self.nrows()).map(|i| self.row(i).chain(other.row(i))))
    }

    pub fn times(&self, other: &Csr) -> Self {
        let row = |i| self.row(i).flat_map(|(k, left)| other.row(k).map(move |(j, right)| (j, left * right)));
        Self::from_rows(other.ncols, (0..self.nrows()).map(row))
    }

    /// The Kronecker product with an identity: unknown i becomes the unknowns i·copies + k.
    pub fn repeated(&self, copies: usize) -> Self {
        let row = |i: usize| self.row(i / copies).map(move |(j, value)| (j * copies + i % copies, value));
        Self::from_rows(self.ncols * copies, (0..self.nrows() * copies).map(row))
    }

    pub fn apply(&self, x: &[f64]) -> Vec<f64> {
        let entry = |i| self.row(i).map(|(j, value)| value * x[j]).sum();
        (0..self.nrows()).into_par_iter().with_min_len(ROWS_PER_TASK).map(entry).collect()
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
