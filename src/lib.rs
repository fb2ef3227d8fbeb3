//! Discrete inf-sup constants of mixed finite element pairs.

mod analysis;
mod assembly;
mod cli;
mod element;
mod error;
mod files;
mod formula;
mod io;
mod linalg;
mod mesh;
mod report;
mod solve;
mod study;

pub use cli::main;
pub use error::{Error, Result};
