//! Statements about all meshes of a periodic family, and the patches of any mesh.
//!
//! **The symbol** shows instability. On the infinite mesh, functions that gain the factor e^(iθ·k) under a shift by
//! k periods reduce the pencil to a small Hermitian one, whose eigenvalues μⱼ(θ) are the bands. A wave packet inside
//! the domain is an admissible q, so lim sup β ≤ inf √μ₁(θ). `symbol` folds the matrices, `bands` searches θ, and
//! `zeros` confirms what it finds; `obstruction` does all this as h → 0.
//!
//! **Patches** show stability (Stenberg 1984, 1990). `patch` cuts out the matrices of a few cells. `cover` checks
//! that every q which a patch cannot see is constant on each cell and across each facet, and `divergence` that V
//! has the operator which Verfürth's argument needs to get from there to β.
//!
//! [`prove`] checks the `hypotheses` on the forms, tries these in turn, and returns its [`Witness`]. Every step is
//! decided by a `rank`. `words` writes the witness out as an argument.

mod bands;
mod cover;
mod divergence;
mod hypotheses;
mod obstruction;
mod patch;
mod prove;
mod rank;
mod symbol;
#[cfg(test)]
mod tests;
mod words;
mod zeros;

pub use divergence::is_divergence;
pub use hypotheses::has_faint_c;
pub use obstruction::{limit_of_beta, symbol_obstruction};
pub use patch::Patches;
pub use prove::{FOR_A_PROOF, FOR_A_VERDICT, Proof, Witness, prove};
pub use symbol::{Absent, Symbol, Theta};
pub use words::wave_vector;
pub use zeros::Ranks;
