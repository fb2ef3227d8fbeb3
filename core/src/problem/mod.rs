//! From a problem and a pair to the matrices of (B A⁻¹ Bᵀ + C) x = μ M x.
//!
//! A [`Setting`] names everything but the mesh. `resolve` looks the names up, and gives the [`Formulation`]: the
//! `fields` with their spaces, and the forms, lowered from their texts. Only `built_in` tells the four classical
//! problems apart. A [`Discretization`] puts it on a mesh, and assembles the pencil for the analysis or for a solve.

mod built_in;
mod discretization;
mod fields;
mod formulation;
mod pressure_forms;
mod setting;
mod stabilization;
#[cfg(test)]
mod stabilization_tests;

pub use built_in::PROBLEM_FILES;
pub use built_in::{Norm, Problem};
pub use discretization::{Discretization, System};
pub use formulation::{Formulation, Side};
pub use setting::{ProblemFile, Resolved, Setting};
pub use stabilization::{METHODS, Method, Stabilization};
