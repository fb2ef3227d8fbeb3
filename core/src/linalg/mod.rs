//! Sparse matrices, orderings, factorizations and eigensolvers. Knows no finite elements.
//!
//! A [`Pencil`] holds A, B, M and C. [`Saddle`] factors its K(σ) = [A Bᵀ; B −C + σM] with an engine from `factor`,
//! and serves eigenvalues, counts and solves alike. `eigen` finds the low end of the pencil's spectrum.
//! Vectors travel four at a time, as the panels of `panel`.

mod blocks;
mod constants;
mod copies;
mod csr;
pub mod dense;
pub mod eigen;
pub mod factor;
mod flow;
mod gmres;
mod groups;
pub mod panel;
mod pencil;
mod place;
mod saddle;
mod separators;
mod simd;

pub use blocks::{BlockMatrix, unit_diagonal_scale};
pub use constants::Constants;
pub use copies::as_copies;
pub use csr::{Csr, RowBuilder, dot};
pub use flow::Network;
pub use gmres::gmres;
pub use groups::Groups;
pub use pencil::{Candidates, Pencil, Scales, condense};
pub use place::Place;
pub use saddle::Saddle;
pub use separators::dissected;
