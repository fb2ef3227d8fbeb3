//! Is a mixed finite element pair stable on a mesh?
//!
//! For spaces V and Q with the Gram matrices A and M, the coupling B and a stabilization C, this crate solves
//!
//! ```text
//! (B A⁻¹ Bᵀ + C) x = μ M x
//! ```
//!
//! for its kernel and its lowest non-zero eigenvalues. The discrete inf-sup constant is β = √μ₁.
//!
//! ```
//! use infsup::{InfSup, Mesh};
//!
//! let mesh = Mesh::generate("crossed", 8)?;
//! let analysis = InfSup::new("rt0-p1").run(&mesh)?;
//!
//! // Bertrand–Boffi, Table 1.
//! assert!((analysis.mu()[0] - 0.01698587).abs() < 1e-8);
//! assert!(analysis.certified());
//! // Four modes, at the three corners of each cell.
//! assert_eq!(analysis.modes().dim(), (4, mesh.cell_count(), 3));
//! # Ok::<(), infsup::Error>(())
//! ```
//!
//! The program `infsup` does more: pictures, solves, further constants and studies.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod analysis;
mod api;
mod assembly;
mod cli;
mod digits;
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

pub use analysis::Verdict;
pub use api::{Analysis, InfSup, verdict};
pub use assembly::{Norm, Problem};
pub use cli::main;
pub use error::{Error, Result};
pub use linalg::eigen::Solver;
pub use mesh::Mesh;
