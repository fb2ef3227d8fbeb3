//! Local matrices that are kept apart, to be added up over any patch of cells.

use super::walk::{Collector, Walker, walk};
use crate::space::Space;
use rayon::prelude::*;
use std::convert::Infallible;

/// Sites handed to a thread at a time.
const CHUNK: usize = 256;

/// The [`Collector`] that adds nothing up. For each cell it gives the matrices of the sites that start there.
#[derive(Clone, Copy)]
pub struct Unassembled;

/// The matrix of a cell, or of an inner facet.
#[derive(Clone)]
pub struct LocalMatrix {
    /// The second cell of an inner facet.
    pub neighbour: Option<usize>,
    /// By rows, for the unknowns of the first cell and then of the second.
    pub entries: Vec<f64>,
}

impl Collector for Unassembled {
    type Matrix = Vec<Vec<LocalMatrix>>;

    fn sum(mut first: Self::Matrix, second: Self::Matrix) -> Self::Matrix {
        first.iter_mut().zip(second).for_each(|(own, more)| own.extend(more));
        first
    }

    fn collect<W: Walker, K: FnMut(&W, &mut [f64])>(
        self,
        test: &Space,
        trial: &Space,
        walker: &W,
        new_kernel: impl Fn() -> K + Sync,
    ) -> Self::Matrix {
        let of_chunk = |sites: &[u32]| {
            let mut kernel = new_kernel();
            let mut found = Vec::new();
            let Ok(()) = walk::<W, Infallible>(walker, sites.iter().copied(), |site, walker| {
                let mut entries =
                    vec![0.0; walker.dofs(test, site).count() * walker.dofs(trial, site).count()];
                kernel(walker, &mut entries);
                let (cell, neighbour) = walker.cells(site);
                found.push((cell, LocalMatrix { neighbour, entries }));
                Ok(())
            });
            found
        };
        let chunks: Vec<_> = walker.sites().par_chunks(CHUNK).map(of_chunk).collect();
        let mut of_cells = vec![Vec::new(); test.mesh.cell_count()];
        for (cell, matrix) in chunks.into_iter().flatten() {
            of_cells[cell].push(matrix);
        }
        of_cells
    }
}
