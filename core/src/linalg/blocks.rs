//! A symmetric matrix as a sum of sparse blocks, which are borrowed and never copied together.

use super::Csr;
use super::panel::{self, LANES, Lanes, Panel, add_scaled};

#[derive(Clone, Copy)]
struct Block<'a> {
    matrix: &'a Csr,
    /// The block is the Kronecker product of `matrix` with an identity of this size.
    copies: usize,
    first_row: usize,
    first_column: usize,
    weight: f64,
}

#[derive(Clone)]
pub struct BlockMatrix<'a> {
    /// Scaling row and column i by `scale[i]` makes the entries of order one. It guides the pivoting.
    pub scale: &'a [f64],
    blocks: Vec<Block<'a>>,
}

impl<'a> BlockMatrix<'a> {
    /// The zero matrix.
    pub fn new(scale: &'a [f64]) -> Self {
        Self { scale, blocks: Vec::new() }
    }

    /// Adds weight · matrix with its first entry at `[row, column]`. Give both blocks of a symmetric pair.
    pub fn with(mut self, weight: f64, matrix: &'a Csr, [first_row, first_column]: [usize; 2]) -> Self {
        self.blocks.push(Block { matrix, copies: 1, first_row, first_column, weight });
        self
    }

    /// Adds [`Csr::repeated`] in the upper left corner.
    pub fn with_copies(mut self, matrix: &'a Csr, copies: usize) -> Self {
        self.blocks.push(Block { matrix, copies, first_row: 0, first_column: 0, weight: 1.0 });
        self
    }

    pub fn size(&self) -> usize {
        self.scale.len()
    }

    /// Calls `visit(column, value)` for the entries of a row. A column may come more than once.
    #[inline(always)]
    pub fn for_row(&self, i: usize, mut visit: impl FnMut(usize, f64)) {
        for &Block { matrix, copies, first_row, first_column, weight } in &self.blocks {
            let local = i.wrapping_sub(first_row);
            if local < matrix.nrows() * copies {
                let (row, copy) = if copies == 1 { (local, 0) } else { (local / copies, local % copies) };
                for (j, value) in matrix.row(row) {
                    visit(first_column + j * copies + copy, weight * value);
                }
            }
        }
    }

    /// Subtracts the product with `x` from `right`.
    pub fn subtract_product(&self, x: &[Lanes], right: &mut [Lanes]) {
        panel::map_rows(right, |i, mut sum| {
            self.for_row(i, |j, value| sum = add_scaled(sum, -value, &x[j]));
            sum
        });
    }

    /// A panel of all rows that ends with `tail` and is zero before.
    pub fn padded(&self, tail: &[Lanes]) -> Panel {
        let mut whole = vec![[0.0; LANES]; self.size()];
        whole[self.size() - tail.len()..].copy_from_slice(tail);
        whole
    }
}

/// The scale that turns a positive diagonal into ones.
pub fn unit_diagonal_scale(matrix: &Csr) -> Vec<f64> {
    matrix.diagonal().into_iter().map(|entry| 1.0 / entry.sqrt()).collect()
}
