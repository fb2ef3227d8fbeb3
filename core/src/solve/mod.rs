//! Boundary value problems on the assembled spaces: their data, their solutions and their errors.
//!
//! | Problem | V | Q | Equations |
//! |---|---|---|---|
//! | Stokes | u | p | −νΔu + ∇p = f, div u = 0; Navier–Stokes adds (∇u)u |
//! | dual and mixed Poisson | σ | u | σ = −∇u, div σ = f |
//!
//! [`solve`] checks a [`Task`], turns its [`Case`] into `data`, builds the `equations` and their `load`, and solves
//! them by `linear`, or by `newton` where `convection` adds terms. `errors` then compares with the exact solution.

mod accuracy;
mod boundary;
mod case;
mod convection;
mod data;
mod equations;
mod equilibrate;
mod errors;
mod expansion;
mod integrate;
mod linear;
mod load;
mod newton;
mod solution;
mod task;
#[cfg(test)]
mod tests;

pub use accuracy::Accuracy;
pub use case::{Case, Formulas};
pub use equilibrate::flux_space;
pub use errors::Errors;
pub use expansion::Expansion;
pub use solution::{Coefficients, solve};
pub use task::Reconstruction;
pub use task::Task;
