//! Discrete inf-sup constants of mixed finite element pairs.

mod assembly;
mod element;
mod error;
mod files;
mod formula;
mod io;
mod linalg;
mod mesh;
mod report;

pub use error::{Error, Result};
