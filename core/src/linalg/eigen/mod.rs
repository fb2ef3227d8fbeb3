//! The low end of the spectrum of S x = μ M x, with S = B A⁻¹ Bᵀ + C.
//!
//! [`spectrum`] picks a path by the size of Q:
//!
//! | Path | Files | Operator |
//! |---|---|---|
//! | dense | `dense`, `lapack` | S itself |
//! | sparse, first try | `sparse`, `schur` | Lanczos on M⁻¹S, from the factors of A and M |
//! | sparse, otherwise | `sparse`, `shifted` | Lanczos on (S − σM)⁻¹M, from the factor of K(σ) |
//!
//! The sparse path ends with the inertia count of `certificate`. Every path decides the kernel by `tolerance`,
//! and finds the constants in it from the computed kernel itself.

mod certificate;
mod cluster;
mod cost;
mod dense;
mod extreme;
mod inverse;
mod kernel_basis;
mod lanczos;
mod lapack;
mod large_kernel;
mod schur;
mod shifted;
mod sparse;
mod spectrum;
#[cfg(test)]
mod tests;
mod tolerance;

pub use dense::eigenbasis;
pub use extreme::largest;
pub use inverse::is_definite;
pub use schur::Schur;
pub use spectrum::Solver;
pub use spectrum::{MAX_COUNT, Options, Spectrum};
pub use tolerance::Tolerance;

use super::{Pencil, panel};
use crate::runtime::Resources;
use crate::{Error, Result};

/// Up to this many unknowns in Q, the whole spectrum is the fastest way.
const DENSE_IS_FASTER: usize = 300;
/// Up to this many, it takes over where the sparse path fails.
const DENSE_AS_LAST_RESORT: usize = 4000;

pub fn spectrum(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    let size = pencil.dofs_q();
    if size == 0 {
        return Ok(Spectrum { certified: true, method: "dense", ..Spectrum::default() });
    }
    let basis = panel::LANES * (lanczos::capacity(options.count.div_ceil(panel::LANES)) + 2);
    let has_room_for_lanczos = size >= basis + 3 * options.count;
    let is_sparse = match options.solver {
        Solver::Auto => size > DENSE_IS_FASTER,
        solver => solver == Solver::Sparse,
    };
    if !is_sparse || !has_room_for_lanczos || options.whole {
        return dense::spectrum(pencil, options, resources);
    }
    match sparse::spectrum(pencil, options, resources) {
        Err(Error::Computation(_)) if options.solver == Solver::Auto && size <= DENSE_AS_LAST_RESORT => {
            dense::spectrum(pencil, options, resources)
        }
        outcome => outcome,
    }
}
