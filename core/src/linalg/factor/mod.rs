//! K = L D Lᵀ for sparse symmetric K, behind one small interface: analyse, factor, solve a block, inertia.
//!
//! By Sylvester's law, D has as many negative eigenvalues as K. An engine analyses a pattern once, and then factors any
//! matrix with that pattern. The built-in one takes an `ordering`, finds the supernodes in `symbolic`, eliminates each
//! `front` in `multifrontal`, and solves in `triangular`. It works in either precision of
//! `real`. `mumps` is the other engine.

mod front;
mod interface;
mod kernels;
mod multifrontal;
#[cfg(feature = "mumps")]
pub mod mumps;
mod ordering;
mod real;
mod symbolic;
mod triangular;
mod updates;

pub use interface::{Cost, Factorization, Inertia};

use super::panel::{self, LANES, Lanes};
use super::{BlockMatrix, Place};
use crate::Result;
use crate::error::refuse;
use crate::runtime::Engine;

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

/// Whether a matrix with this scale, and the products of its entries, lie well within the range of single precision.
pub fn fits_single(scale: &[f64]) -> bool {
    scale.iter().all(|entry| (1e-7..1e7).contains(entry))
}

/// Solves for all unknowns, and improves the solution by `steps` of iterative refinement.
pub fn solve_refined(
    factor: &mut dyn Factorization,
    matrix: &BlockMatrix,
    right: &[Lanes],
    steps: usize,
) -> Result<Vec<Lanes>> {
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

/// Iterative refinement with the factors of a nearby matrix, for as long as the residual falls.
pub fn solve_to_rounding(
    factor: &mut dyn Factorization,
    matrix: &BlockMatrix,
    right: &[f64],
) -> Result<Vec<f64>> {
    const MAX_STEPS: usize = 60;
    let mut solution = panel::zeros(right.len());
    let mut before = f64::INFINITY;
    for step in 0..MAX_STEPS {
        let mut correction = panel::single(right);
        matrix.subtract_product(&solution, &mut correction);
        let now =
            correction.iter().zip(matrix.scale).map(|(row, s)| (row[0] * s).powi(2)).sum::<f64>().sqrt();
        if now == 0.0 || (step > 1 && now > 0.7 * before) {
            break;
        }
        factor.solve(&mut correction, 1)?;
        panel::map_rows(&mut solution, |i, row| panel::add_scaled(row, 1.0, &correction[i]));
        before = now;
    }
    Ok(panel::column(&solution, 0))
}

/// Whether the factorization F has the inertia of K.
///
/// It has if E = I − F⁻¹K has spectral radius below one, for then no matrix between F and K is singular.
/// A random vector has a part of about 1/√n along any eigenvector of E, so powers of E that shrink
/// four of them far below that leave no room for such an eigenvalue.
pub fn has_same_inertia(factor: &mut dyn Factorization, matrix: &BlockMatrix) -> Result<bool> {
    contracts(factor, matrix, 10)
}

/// Whether at most so many powers of E shrink the random vectors that far.
pub fn contracts(factor: &mut dyn Factorization, matrix: &BlockMatrix, powers: usize) -> Result<bool> {
    const LEFT_OVER: f64 = 1e-3;
    let mut error = panel::random(matrix.scale, &mut fastrand::Rng::with_seed(1));
    let mut step = panel::zeros(matrix.size());
    for _ in 0..powers {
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
