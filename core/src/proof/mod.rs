//! Statements about all meshes of a periodic family, and the patches of any mesh.
//!
//! **The symbol** shows instability. On the infinite mesh, functions that gain the factor e^(iθ·k) under a shift by
//! k periods reduce the pencil to a small Hermitian one, whose eigenvalues μⱼ(θ) are the bands. A wave packet inside
//! the domain is an admissible q, so lim sup β ≤ inf √μ₁(θ). `symbol` folds the matrices, and `bands` searches θ.
//!
//! **Patches** show stability (Stenberg 1984, 1990). `patch` cuts out the matrices of a few cells. `cover` checks
//! that every q which a patch cannot see is constant on each cell and across each facet, and `interpolant` that V
//! has the operator which Verfürth's argument needs to get from there to β.
//!
//! [`prove`] tries these in turn, and returns its [`Evidence`]; `words` writes that out as an argument.

mod bands;
mod cover;
mod interpolant;
mod patch;
mod prove;
mod symbol;
#[cfg(test)]
mod tests;
mod words;

pub use patch::Patches;
pub use prove::Proof;
pub use prove::{Evidence, FOR_A_PROOF, FOR_A_VERDICT, deciding, limit_of_beta, prove, symbol_obstruction};
pub use symbol::{Symbol, Theta, depends_on_scale};
pub use words::wave_vector;
