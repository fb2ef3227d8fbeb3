//! Reference cells, topology, geometry, generators, refinement and validation.
//!
//! A [`Mesh`] is conforming, and each cell is the image of its [`Shape`] under an affine or multilinear map
//! (`geometry`), which `curved` may bend. It comes from [`generate()`], or from a file through [`RawMesh`] and `validate`. `refine`, `split` and
//! `distort` then change it. Its entities (`topology`) and the order of its cells (`dissection`) are found on first use.

mod cells;
pub mod curved;
mod dissection;
mod distort;
mod generate;
pub mod geometry;
#[cfg(test)]
mod modifier_tests;
mod periodic;
mod point;
mod quality;
mod raw;
mod refine;
mod resemblance;
mod shape;
mod split;
mod subdivide;
pub mod topology;
mod validate;

use crate::names::named;
pub use cells::Mesh;
pub use cells::{BoundaryPart, MAX_CELLS};
pub use curved::Layout;
pub use generate::{Domain, Family, cell_estimate, generate};
pub use periodic::Periodic;
pub use point::Point;
pub use quality::{Quality, regularity};
pub use raw::{CellKind, MAX_NODES, RawMesh, RawPart};
pub use shape::Shape;

pub use split::Split;
