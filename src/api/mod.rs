//! What only the library has: meshes, functions and matrices as arrays, and one pair on one mesh with its modes.

mod function;
mod infsup;
mod matrix;
mod mesh;

pub use function::Function;
pub use infsup::{Analysis, Assembled, InfSup, verdict};
pub use matrix::Matrix;
pub use mesh::Mesh;
