//! Spaces on a mesh, boundary conditions, forms, stabilizations and the one assembly loop.

mod assemble;
mod boundary;
mod interpolation;
mod pressure_forms;
mod problem;
mod sampling;
mod setting;
mod slip;
mod space;
mod stabilization;
mod system;
mod values;

pub(crate) use assemble::{Extent, Term, assemble, assemble_form};
pub(crate) use boundary::{Condition, Conditions};
pub(crate) use interpolation::{interpolation_matrix, padded, samples};
pub(crate) use pressure_forms::stabilization_matrix;
pub use problem::{Norm, Problem};
pub(crate) use sampling::{Cursor, Integrand, Sampling};
pub(crate) use setting::{Resolved, Setting, Spaces};
pub(crate) use slip::slipping_basis;
pub(crate) use space::{Rank, Space};
pub(crate) use stabilization::{METHODS, Method, Stabilization};
pub(crate) use system::{System, constants, inherited};
pub(crate) use values::{Operator, Values};

#[cfg(test)]
mod element_tests;
#[cfg(test)]
mod stabilization_tests;
