//! Sparse matrices, orderings, factorizations and eigensolvers. Knows no finite elements.

mod blocks;
mod csr;
pub(crate) mod eigen;
pub(crate) mod factor;
mod groups;
pub(crate) mod panel;
mod pencil;
mod place;
mod resources;
mod simd;

pub(crate) use blocks::{BlockMatrix, unit_diagonal_scale};
pub(crate) use csr::{Csr, RowBuilder};
pub(crate) use groups::Groups;
pub(crate) use pencil::{Constants, Pencil, condense, dot};
pub(crate) use place::Place;
pub(crate) use resources::Resources;
