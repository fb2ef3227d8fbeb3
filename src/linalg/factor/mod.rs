//! K = L D Lᵀ for sparse symmetric K, behind one small interface: analyse, factor, solve a block, inertia.

mod front;
mod multifrontal;
#[cfg(feature = "mumps")]
pub(crate) mod mumps;
mod ordering;
mod symbolic;
mod triangular;

use super::panel::{self, LANES, Row};
use super::{BlockMatrix, Place};
use crate::Result;
use crate::error::refuse;

/// Who factors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub(crate) enum Engine {
    /// Multifrontal, on faer's dense kernels, with this machine's threads
    #[default]
    #[value(alias = "faer")]
    Builtin,
    /// MUMPS over MPI; needs the cargo feature `mumps`
    Mumps,
}

/// What a factorization will take, from its analysis.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cost {
    pub entries: f64,
    pub flops: f64,
    /// The most memory that it takes in this process.
    pub bytes: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Inertia {
    pub negative: usize,
    /// The smallest magnitude of a pivot of the scaled matrix; zero for a matrix that was found singular.
    pub smallest_pivot: f64,
}

/// The analysis of one pattern, and the latest factorization of a matrix with that pattern.
pub(crate) trait Factorization {
    fn cost(&self) -> Cost;

    fn factor(&mut self, matrix: &BlockMatrix) -> Result<Inertia>;

    /// Solves in place. `x` holds the last unknowns, each in `panels` consecutive rows (one to three);
    /// the right-hand side is zero for the unknowns before them.
    fn solve(&mut self, x: &mut [Row], panels: usize) -> Result<()>;
}

impl Engine {
    /// Refuses an engine that this build does not have.
    pub fn check(self) -> Result<()> {
        if self == Self::Mumps && !cfg!(feature = "mumps") {
            refuse!(
                "--engine mumps: this program was built without MUMPS. Install MUMPS and MPI (Debian: libmumps-dev, \
                 libopenmpi-dev, openmpi-bin), and build with `cargo install --path . --features mumps` \
                 (docs/cluster.md)"
            );
        }
        Ok(())
    }

    /// `places` puts each unknown into a nested dissection; without it the order is by minimum degree.
    pub fn analyse(self, matrix: &BlockMatrix, places: Option<&[Place]>) -> Result<Box<dyn Factorization>> {
        self.check()?;
        #[cfg(feature = "mumps")]
        if self == Self::Mumps && matrix.size() > 0 {
            return Ok(Box::new(mumps::Mumps::analyse(matrix, places)?));
        }
        let order = match places {
            Some(places) => ordering::by_dissection(places),
            None => ordering::by_minimum_degree(matrix)?,
        };
        Ok(Box::new(multifrontal::Multifrontal::new(symbolic::analyse(matrix, order))))
    }
}

/// Solves for all unknowns, and improves the solution by `steps` of iterative refinement.
pub(crate) fn solve_refined(
    factor: &mut dyn Factorization,
    matrix: &BlockMatrix,
    right: &[Row],
    steps: usize,
) -> Result<Vec<Row>> {
    let mut solution = right.to_vec();
    factor.solve(&mut solution, 1)?;
    for _ in 0..steps {
        let mut correction = right.to_vec();
        matrix.subtract_product(&solution, &mut correction);
        factor.solve(&mut correction, 1)?;
        panel::map_rows(&mut solution, |i, row| panel::add_scaled(row, 1.0, &correction[i]));
    }
    Ok(solution)
}

/// Whether the factorization F has the inertia of K.
///
/// It has if E = I − F⁻¹K has spectral radius below one, for then no matrix between F and K is singular.
/// A random vector has a part of about 1/√n along any eigenvector of E, so powers of E that shrink
/// four of them far below that leave no room for such an eigenvalue.
pub(crate) fn has_same_inertia(factor: &mut dyn Factorization, matrix: &BlockMatrix) -> Result<bool> {
    const MAX_POWER: usize = 10;
    const LEFT_OVER: f64 = 1e-3;
    let mut error = panel::random(matrix.scale, &mut fastrand::Rng::with_seed(1));
    let mut step = panel::zeros(matrix.size());
    for _ in 0..MAX_POWER {
        step.fill([0.0; LANES]);
        matrix.subtract_product(&error, &mut step);
        factor.solve(&mut step, 1)?;
        panel::map_rows(&mut error, |i, row| panel::add_scaled(row, 1.0, &step[i]));
        let squares: f64 =
            error.iter().zip(matrix.scale).flat_map(|(row, scale)| row.map(|x| (x / scale).powi(2))).sum();
        if squares.sqrt() < LEFT_OVER {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests;
