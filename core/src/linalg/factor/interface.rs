//! What every engine offers: analyse, factor with inertia, solve a block.

use crate::Result;
use crate::linalg::BlockMatrix;
use crate::linalg::panel::Lanes;
use crate::runtime::Cancel;

/// What a factorization will take, from its analysis.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cost {
    pub entries: f64,
    pub flops: f64,
    /// The most memory that it takes in this process.
    pub bytes: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Inertia {
    pub negative: usize,
    /// The smallest magnitude of a pivot of the scaled matrix; zero for a matrix that was found singular.
    pub smallest_pivot: f64,
}

/// The analysis of one pattern, and the latest factorization of a matrix with that pattern.
pub trait Factorization {
    fn cost(&self) -> Cost;

    /// Chooses the precision of the next factorizations, and tells whether it is single now.
    fn use_single(&mut self, _single: bool) -> bool {
        false
    }

    fn factor(&mut self, matrix: &BlockMatrix, cancel: &Cancel) -> Result<Inertia>;

    /// Solves in place. `x` holds the last unknowns, each in `panels` consecutive rows (one to three);
    /// the right-hand side is zero for the unknowns before them.
    fn solve(&mut self, x: &mut [Lanes], panels: usize) -> Result<()>;
}
