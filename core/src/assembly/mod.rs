//! Integrals over cells and facets.
//!
//! A [`Tabulation`] holds spaces at the points of a rule on the reference cell. Its [`CellValues`] carry the tables
//! to one cell after another, and [`FacetValues`] to facets; [`ShapeValues`] are an operator applied to the basis
//! there. One loop, `walk`, visits either kind and calls a kernel. A [`Collector`] runs it for matrices, and
//! [`gather`] for vectors and sums. [`assemble_form`] is the kernel for a sum of [`Term`]s.
//!
//! A [`Form`] holds a text's products as summands of single entries. `lower` finds sums of terms among them, and the
//! rest goes to the kernels in `general`. [`assemble_product`] gives its matrix between two sides of a problem.

mod cell_values;
#[cfg(test)]
mod element_tests;
mod facet_values;
mod form;
mod general;
mod inspect;
mod interpolation;
mod lower;
mod mapped;
mod pressure_forms;
mod push_forward;
mod sample;
mod shape_values;
mod sparse;
mod table;
mod term;
mod terms;
mod unassembled;
mod walk;

pub use cell_values::{CellValues, Integrand, Tabulation};
pub use facet_values::{FacetTabulation, composite, reference_point};
pub use form::{Entry, Form, Layout, Share, Summand};
pub use general::assemble_product;
pub use interpolation::{interpolation_matrix, padded, samples};
pub use shape_values::ShapeValues;
pub use sparse::Extent;
pub use term::{Operator, Term, Weight};
pub use terms::assemble_form;
pub use unassembled::LocalMatrices;
pub use walk::{Collector, Walker, gather};
