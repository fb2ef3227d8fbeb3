//! Adds local matrices up to a sparse one.
//!
//! Each thread takes a band of rows and visits the cells that touch it. Unknowns are numbered along the
//! dissection, so a band is a compact patch and few cells are visited twice. Sums are formed in the same
//! order for any number of threads.

use super::walk::{Collector, Walker, walk};
use crate::linalg::{Csr, RowBuilder};
use crate::space::Space;
use rayon::prelude::*;
use std::convert::Infallible;

const BAND_ROWS: usize = 2048;
const BANDS_PER_RUN: usize = 4;
/// Each worker holds an index for every column, so their number is bounded.
const MAX_WORKERS: usize = 16;

/// Which unknowns a matrix covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Free,
    /// The constrained ones too, for boundary data.
    All,
}

impl Extent {
    pub fn size(self, space: &Space) -> usize {
        if self == Self::Free { space.free() } else { space.total() }
    }
}

impl Collector for Extent {
    type Matrix = Csr;

    fn sum(first: Csr, second: Csr) -> Csr {
        first.plus(&second)
    }

    fn collect<W: Walker, K: FnMut(&W, &mut [f64])>(
        self,
        test: &Space,
        trial: &Space,
        walker: &W,
        new_kernel: impl Fn() -> K + Sync,
    ) -> Csr {
        let (nrows, ncols) = (self.size(test), self.size(trial));
        let mut bands = vec![Vec::new(); nrows.div_ceil(BAND_ROWS)];
        for site in walker.sites() {
            walker.dofs(test, site as usize).filter(|&row| (row as usize) < nrows).for_each(|row| {
                let sites: &mut Vec<u32> = &mut bands[row as usize / BAND_ROWS];
                if sites.last() != Some(&site) {
                    sites.push(site);
                }
            });
        }
        let fill = |(builder, stored): &mut (RowBuilder, CellRows), band: usize| {
            let mut kernel = new_kernel();
            let rows = band * BAND_ROWS..nrows.min((band + 1) * BAND_ROWS);
            stored.clear(rows.len());
            let Ok(()) = walk::<W, Infallible>(walker, bands[band].iter().rev().copied(), |site, walker| {
                let local_rows = walker.dofs(test, site).map(|row| (row as usize).wrapping_sub(rows.start));
                stored.push(local_rows, walker.dofs(trial, site), |matrix| kernel(walker, matrix));
                Ok(())
            });
            for row in 0..rows.len() {
                builder.push_row(stored.entries(row).filter(|&(column, _)| column < ncols));
            }
        };
        // A few bands at a time, each worker with a run of them, so that the matrix is never held twice.
        let workers = rayon::current_num_threads().min(MAX_WORKERS).min(bands.len()).max(1);
        let run = bands.len().div_ceil(workers).clamp(1, BANDS_PER_RUN);
        let mut workers: Vec<_> =
            (0..workers).map(|_| (RowBuilder::new(ncols), CellRows::default())).collect();
        let mut matrix = Csr::zeros(0, ncols);
        for round in (0..bands.len()).step_by(workers.len() * run) {
            workers.par_iter_mut().enumerate().for_each(|(index, worker)| {
                (round + index * run..bands.len()).take(run).for_each(|band| fill(worker, band));
            });
            workers.iter_mut().for_each(|(builder, _)| matrix.append(builder, nrows));
        }
        matrix
    }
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
