//! The checked entries that every matrix format is read into.

use crate::Result;
use crate::error::refuse;
use crate::io::input::Allowance;
use crate::linalg::Csr;

/// The most rows or columns.
const MAX_SIZE: i64 = 200_000_000;
/// Rows cost memory even when they are empty. Above this size, one row in ten must have an entry.
const MAX_EMPTY_SIZE: i64 = 2_000_000;

pub(super) const COMPLEX: &str = "the matrix is complex. Only real matrices are read: save its real part.";

/// The order of a dense array's values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    ByRows,
    ByColumns,
}

/// The entries of a matrix, all within its size and finite.
pub(super) struct Entries {
    pub rows: usize,
    pub columns: usize,
    /// The index of the first row and column in the file.
    base: i64,
    pub list: Vec<(usize, usize, f64)>,
}

impl Entries {
    pub fn new(rows: i64, columns: i64, base: i64) -> Result<Self> {
        if ![rows, columns].iter().all(|size| (0..=MAX_SIZE).contains(size)) {
            refuse!("the size is {rows} × {columns}; each must be from 0 to the limit of {MAX_SIZE}");
        }
        Ok(Self { rows: rows as usize, columns: columns as usize, base, list: Vec::new() })
    }

    /// Takes the file's indices.
    #[inline]
    pub fn push(&mut self, row: i64, column: i64, value: f64) -> Result<()> {
        let place = |index: i64| index.wrapping_sub(self.base) as usize;
        if place(row) >= self.rows || place(column) >= self.columns {
            let Self { rows, columns, base, .. } = self;
            refuse!(
                "the entry ({row}, {column}) lies outside the {rows} × {columns} matrix, whose indices start at {base}"
            );
        }
        if !value.is_finite() {
            refuse!("the entry ({row}, {column}) is {value}, but must be a finite number");
        }
        self.list.push((place(row), place(column), value));
        Ok(())
    }

    /// Takes a row, a column and a value for each entry. Values may be left over.
    pub fn extend(&mut self, rows: &[i64], columns: &[i64], values: &[f64]) -> Result<()> {
        if columns.len() != rows.len() || values.len() < rows.len() {
            refuse!("the arrays of indices and values differ in length: the file is damaged");
        }
        (0..rows.len()).try_for_each(|place| self.push(rows[place], columns[place], values[place]))
    }

    /// Takes compressed columns, whose arrays may have room to spare.
    pub fn with_columns(mut self, starts: &[i64], rows: &[i64], values: &[f64]) -> Result<Self> {
        let columns = expand_starts(starts, self.columns, rows.len())?;
        self.extend(&rows[..columns.len()], &columns, values)?;
        Ok(self)
    }

    pub fn with_dense(mut self, values: &[f64], layout: Layout) -> Result<Self> {
        let Self { rows, columns, base, .. } = self;
        if values.len() as u64 != rows as u64 * columns as u64 {
            refuse!("a {rows} × {columns} matrix cannot have {} values: the file is damaged", values.len());
        }
        for (place, &value) in values.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let (row, column) = match layout {
                Layout::ByRows => (place / columns, place % columns),
                Layout::ByColumns => (place % rows, place / rows),
            };
            self.push(row as i64 + base, column as i64 + base, value)?;
        }
        Ok(self)
    }

    /// A column of values.
    pub fn vector(values: &[f64]) -> Result<Self> {
        Self::new(values.len() as i64, 1, 1)?.with_dense(values, Layout::ByRows)
    }

    pub fn into_matrix(self) -> Result<Csr> {
        let Self { rows, columns, list, base } = self;
        if rows.max(columns) > (MAX_EMPTY_SIZE as usize).max(10 * list.len()) {
            refuse!(
                "a {rows} × {columns} matrix with {} entries is almost all empty rows or columns. Is its size right?",
                list.len()
            );
        }
        let matrix = Csr::from_triplets(rows, columns, &list);
        if let Some((i, j, _)) = matrix.triplets().find(|entry| !entry.2.is_finite()) {
            refuse!(
                "the entries at ({}, {}) add up to more than a number can hold",
                i as i64 + base,
                j as i64 + base
            );
        }
        Ok(matrix)
    }
}

/// The numbers of MATLAB's `first : step : last`.
pub(super) fn range(first: f64, step: f64, last: f64, allowance: &mut Allowance) -> Result<Vec<f64>> {
    // The last may be missed by rounding, as in 0 : 0.1 : 0.3.
    let count =
        if step == 0.0 { 0.0 } else { ((last - first) / step * (1.0 + 4.0 * f64::EPSILON)).floor() + 1.0 };
    if allowance.spend((8.0 * count) as u64).is_err() {
        refuse!(
            "a range of {count:e} numbers is past the limit for a file of this size. Give rows as FROM..TO."
        );
    }
    Ok((0..count as usize).map(|k| first + k as f64 * step).collect())
}

/// The row or column of each entry, from where each of `count` starts among at most `stored` entries.
pub(super) fn expand_starts(starts: &[i64], count: usize, stored: usize) -> Result<Vec<i64>> {
    if starts.len() != count + 1 || starts[0] != 0 || !starts.is_sorted() || starts[count] > stored as i64 {
        refuse!(
            "the starts of the rows or columns do not fit the shape and the indices: the file is damaged"
        );
    }
    Ok(starts.windows(2).zip(0..).flat_map(|(run, outer)| (run[0]..run[1]).map(move |_| outer)).collect())
}
