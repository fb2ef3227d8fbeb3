//! Local matrices that are kept apart, to be added up over any patch of cells.

use super::form::Form;
use super::general::assemble_block;
use super::walk::{Collector, Walker, walk};
use crate::Result;
use crate::form::Measure;
use crate::space::{Product, Space};
use faer::Mat;
use rayon::prelude::*;
use std::convert::Infallible;

/// Sites handed to a thread at a time.
const CHUNK: usize = 256;

/// A quadratic form as the matrices of each cell, and of the inner facets that start there.
pub struct LocalMatrices(pub Vec<Vec<LocalMatrix>>);

#[derive(Clone)]
pub struct LocalMatrix {
    /// The second cell of an inner facet.
    pub neighbour: Option<usize>,
    pub unknowns: Vec<usize>,
    /// By rows.
    pub entries: Vec<f64>,
}

/// A row, a column and a value.
type Triplets = Vec<(usize, usize, f64)>;

impl LocalMatrices {
    pub fn new(side: &Product, form: &Form) -> Result<Self> {
        let (mesh, unknowns) = (&side.factors[0].space.mesh, side.unknowns());
        let mut assembled = Vec::new();
        // Under dB each cell's share of a facet is its own.
        for is_shared in [true, false] {
            let part = form.filtered(|summand| (summand.measure != Measure::CellBoundaries) == is_shared);
            for block in part.blocks {
                let matrices = assemble_block(
                    &side.factors[block.test],
                    &side.factors[block.trial],
                    &block,
                    Unassembled,
                )?;
                assembled.push(([block.test, block.trial], is_shared, matrices));
            }
        }
        let of_cell = |cell: usize| {
            let mut sites: Vec<(Option<usize>, Triplets)> = Vec::new();
            for (spaces, is_shared, matrices) in &assembled {
                let firsts = mesh.neighbours(cell).filter(|_| !is_shared).chain([cell]);
                for (first, (second, entries)) in
                    firsts.flat_map(|first| matrices[first].iter().map(move |site| (first, site)))
                {
                    let [rows, columns] = spaces.map(|space| {
                        let dofs =
                            |owner: usize| side.factors[space].space.dofs(owner).map(move |dof| (owner, dof));
                        Vec::from_iter([first].into_iter().chain(*second).flat_map(dofs))
                    });
                    let neighbour = second.filter(|_| *is_shared);
                    let place = sites.iter().position(|site| site.0 == neighbour).unwrap_or(sites.len());
                    sites.resize(sites.len().max(place + 1), (neighbour, Vec::new()));
                    for (&(owner, row), entries) in rows.iter().zip(entries.chunks(columns.len())) {
                        for (&(_, column), &entry) in columns.iter().zip(entries) {
                            if entry == 0.0 || !(*is_shared || owner == cell) {
                                continue;
                            }
                            for (i, left) in unknowns.of(spaces[0], row) {
                                let products = unknowns
                                    .of(spaces[1], column)
                                    .map(|(j, right)| (i, j, left * entry * right));
                                sites[place].1.extend(products);
                            }
                        }
                    }
                }
            }
            sites.into_iter().map(|(neighbour, triplets)| LocalMatrix::new(neighbour, &triplets)).collect()
        };
        Ok(Self((0..mesh.cell_count()).into_par_iter().map(of_cell).collect()))
    }

    /// The sum of those that lie within some cells, for some unknowns. Both are ascending.
    pub fn sum(&self, cells: &[usize], unknowns: &[usize]) -> Mat<f64> {
        let mut sum = Mat::zeros(unknowns.len(), unknowns.len());
        let is_within =
            |part: &&LocalMatrix| part.neighbour.is_none_or(|other| cells.binary_search(&other).is_ok());
        for part in cells.iter().flat_map(|&cell| &self.0[cell]).filter(is_within) {
            let places =
                Vec::from_iter(part.unknowns.iter().map(|unknown| unknowns.binary_search(unknown).ok()));
            for (row, entries) in places.iter().zip(part.entries.chunks(places.len().max(1))) {
                for (column, entry) in places.iter().zip(entries) {
                    if let (Some(i), Some(j)) = (*row, *column) {
                        sum[(i, j)] += entry;
                    }
                }
            }
        }
        sum
    }
}

impl LocalMatrix {
    fn new(neighbour: Option<usize>, triplets: &Triplets) -> Self {
        let mut unknowns = Vec::from_iter(triplets.iter().flat_map(|&(i, j, _)| [i, j]));
        unknowns.sort_unstable();
        unknowns.dedup();
        unknowns.shrink_to_fit();
        let place = |unknown: usize| unknowns.partition_point(|&other| other < unknown);
        let mut entries = vec![0.0; unknowns.len().pow(2)];
        triplets.iter().for_each(|&(i, j, value)| entries[place(i) * unknowns.len() + place(j)] += value);
        Self { neighbour, unknowns, entries }
    }

    pub fn dense(&self) -> Mat<f64> {
        let size = self.unknowns.len();
        Mat::from_fn(size, size, |i, j| self.entries[i * size + j])
    }
}

/// The [`Collector`] that adds nothing up.
#[derive(Clone, Copy)]
struct Unassembled;

impl Collector for Unassembled {
    /// For each cell the sites that start there, each with its second cell and its matrix.
    type Matrix = Vec<Vec<(Option<usize>, Vec<f64>)>>;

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
                found.push((cell, (neighbour, entries)));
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
