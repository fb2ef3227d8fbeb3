//! Sparse matrices, orderings, factorizations and eigensolvers. Knows no finite elements.

mod csr;
mod groups;

pub(crate) use csr::Csr;
pub(crate) use groups::Groups;
