//! Reference cells, topology, geometry, generators, refinement and validation.

mod cells;
pub(crate) mod geometry;
mod shape;
pub(crate) mod topology;

pub use cells::Mesh;
pub(crate) use cells::{BoundaryPart, MAX_CELLS};
pub(crate) use shape::Point;
pub use shape::Shape;
