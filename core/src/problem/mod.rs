//! From a problem and a pair to the matrices of (B A⁻¹ Bᵀ + C) x = μ M x.
//!
//! A problem is the definition in a file. A [`Setting`] holds it with the flags that edit it, and `resolve` gives
//! the [`Formulation`]: the `fields` with their spaces, and the forms. All that is known of a problem is among the
//! `properties` of these. A [`Discretization`] puts it on a mesh, and `matrices` assembles the pencil.

mod description;
mod discretization;
mod fields;
mod formulation;
mod matrices;
mod named;
mod properties;
mod setting;
mod stabilization;
#[cfg(test)]
mod stabilization_tests;
mod warnings;

pub use discretization::Discretization;
pub use formulation::{Formulation, Side};
pub use matrices::System;
pub use named::{Norm, Problem};
pub use properties::Equation;
pub use setting::{ProblemFile, Setting};
pub use stabilization::{METHODS, Method, Stabilization};
