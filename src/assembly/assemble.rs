//! The one assembly loop.
//!
//! Each thread takes a band of rows and visits the cells that touch it. Unknowns are numbered along the
//! dissection, so a band is a compact patch and few cells are visited twice. Sums are formed in the same
//! order for any number of threads.

use super::{Cursor, Integrand, Operator, Sampling, Space, Values};
use crate::element::Degree;
use crate::linalg::{Csr, RowBuilder};
use rayon::prelude::*;

const BAND_ROWS: usize = 2048;
const BANDS_PER_RUN: usize = 4;
/// Each worker holds an index for every column, so their number is bounded.
const MAX_WORKERS: usize = 16;

/// Which unknowns a matrix covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Free,
    /// The constrained ones too, for boundary data.
    All,
}

impl Extent {
    pub fn size(self, space: &Space) -> usize {
        if self == Self::Free { space.free() } else { space.total() }
    }
}

/// ∫ weight · test(v) · trial(u), with a weight that is constant on each cell.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    pub test: Operator,
    pub trial: Operator,
    pub weight: &'a (dyn Fn(&Cursor) -> f64 + Sync),
}

impl Term<'_> {
    pub fn new(test: Operator, trial: Operator) -> Self {
        Self { test, trial, weight: &|_| 1.0 }
    }

    /// ∫ operator(v) · operator(u)
    pub fn gram(operator: Operator) -> Self {
        Self::new(operator, operator)
    }
}

/// The matrix of a sum of terms: a row for each test function, a column for each trial function.
pub(crate) fn assemble_form(test: &Space, trial: &Space, terms: &[Term], extent: Extent) -> Csr {
    let two_derivatives =
        terms.iter().any(|term| term.test != Operator::Value && term.trial != Operator::Value);
    let integrand = if two_derivatives { Integrand::Rational } else { Integrand::Polynomial };
    let sampling = Sampling::integrating(&[test, trial], integrand, |degrees| {
        let of = |term: &Term| term.test.degree(degrees[0]).plus(term.trial.degree(degrees[1]));
        terms.iter().map(of).fold(Degree::default(), Degree::max)
    });
    assemble(test, trial, extent, || {
        let (mut cursor, mut left, mut right, mut work) =
            (sampling.cursor(), Values::default(), Values::default(), Vec::new());
        move |cell: usize, matrix: &mut [f64]| {
            cursor.visit(cell);
            for term in terms {
                cursor.evaluate(0, term.test, &mut left);
                let same = std::ptr::eq(test, trial) && term.test == term.trial;
                if !same {
                    cursor.evaluate(1, term.trial, &mut right);
                }
                left.add_products(
                    if same { &left } else { &right },
                    cursor.weights(),
                    (term.weight)(&cursor),
                    matrix,
                    &mut work,
                );
            }
        }
    })
}

/// Adds up cell matrices. Each thread's kernel gets a cell and its zeroed matrix, stored by rows,
/// with a row for each of `test.dofs(cell)` and a column for each of `trial.dofs(cell)`.
pub(crate) fn assemble<K>(
    test: &Space,
    trial: &Space,
    extent: Extent,
    new_kernel: impl Fn() -> K + Sync,
) -> Csr
where
    K: FnMut(usize, &mut [f64]),
{
    let (nrows, ncols) = (extent.size(test), extent.size(trial));
    let mut bands = vec![Vec::new(); nrows.div_ceil(BAND_ROWS)];
    for placed in test.mesh.dissection() {
        test.dofs(placed.cell as usize).filter(|&row| (row as usize) < nrows).for_each(|row| {
            let cells: &mut Vec<u32> = &mut bands[row as usize / BAND_ROWS];
            if cells.last() != Some(&placed.cell) {
                cells.push(placed.cell);
            }
        });
    }
    let fill = |worker: &mut (RowBuilder, CellRows), band: usize| {
        let ((builder, stored), mut kernel) = (worker, new_kernel());
        let rows = band * BAND_ROWS..nrows.min((band + 1) * BAND_ROWS);
        stored.clear(rows.len());
        for cell in bands[band].iter().rev().map(|&cell| cell as usize) {
            let local_rows = test.dofs(cell).map(|row| (row as usize).wrapping_sub(rows.start));
            stored.push(local_rows, trial.dofs(cell), |matrix| kernel(cell, matrix));
        }
        for row in 0..rows.len() {
            builder.push_row(stored.entries(row).filter(|&(column, _)| column < ncols));
        }
    };
    // A few bands at a time, each worker with a run of them, so that the matrix is never held twice.
    let workers = rayon::current_num_threads().min(MAX_WORKERS).min(bands.len()).max(1);
    let run = bands.len().div_ceil(workers).clamp(1, BANDS_PER_RUN);
    let mut workers: Vec<_> = (0..workers).map(|_| (RowBuilder::new(ncols), CellRows::default())).collect();
    let mut matrix = Csr::zeros(0, ncols);
    for round in (0..bands.len()).step_by(workers.len() * run) {
        workers.par_iter_mut().enumerate().for_each(|(index, worker)| {
            (round + index * run..bands.len()).take(run).for_each(|band| fill(worker, band));
        });
        workers.iter_mut().for_each(|(builder, _)| matrix.append(builder, nrows));
    }
    matrix
}

/// The cell matrices of one band, with a linked list of their rows for each row of the band.
#[derive(Default)]
struct CellRows {
    columns: Vec<u32>,
    values: Vec<f64>,
    links: Vec<Link>,
    newest: Vec<Option<u32>>,
}

struct Link {
    first_column: usize,
    first_value: usize,
    length: usize,
    previous: Option<u32>,
}

impl CellRows {
    fn clear(&mut self, rows: usize) {
        self.columns.clear();
        self.values.clear();
        self.links.clear();
        self.newest.clear();
        self.newest.resize(rows, None);
    }

    /// Stores one cell's matrix. Its rows past the band are left out of the lists.
    fn push(
        &mut self,
        rows: impl Iterator<Item = usize>,
        columns: impl Iterator<Item = u32>,
        fill: impl FnOnce(&mut [f64]),
    ) {
        let (first_column, start) = (self.columns.len(), self.values.len());
        columns.for_each(|column| self.columns.push(column));
        let (length, mut first_value) = (self.columns.len() - first_column, start);
        rows.for_each(|row| {
            if let Some(newest) = self.newest.get_mut(row) {
                let previous = newest.replace(self.links.len() as u32);
                self.links.push(Link { first_column, first_value, length, previous });
            }
            first_value += length;
        });
        self.values.resize(first_value, 0.0);
        fill(&mut self.values[start..]);
    }

    fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let link = |index: Option<u32>| index.map(|index| &self.links[index as usize]);
        std::iter::successors(link(self.newest[row]), move |current| link(current.previous)).flat_map(
            |link| {
                let columns =
                    self.columns[link.first_column..][..link.length].iter().map(|&column| column as usize);
                columns.zip(self.values[link.first_value..][..link.length].iter().copied())
            },
        )
    }
}
