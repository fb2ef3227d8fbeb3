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
//! The program's commands are here too. Each has a spec whose methods are its flags, and a typed report:
//!
//! | Spec | Report | |
//! |---|---|---|
//! | [`Run`] | [`Spectra`] | β, further constants and a verdict on sequences of meshes |
//! | [`Prove`] | [`Proofs`] | Stability or instability on all meshes of a periodic family |
//! | [`Fourier`] | [`Symbols`] | The bands on the infinite mesh |
//! | [`Patches`] | [`Surveys`] | Where a pair is weak on any mesh |
//! | [`Matrices`] | [`Spectra`] | β for matrices from another code |
//! | [`Compare`] | [`Comparison`] | Stabilizations side by side, and their best weights |
//! | [`Solve`] | [`Solutions`] | Errors, rates and discrete solutions |
//!
//! They take [`Pairs`] and [`Meshes`]. The folder `examples/` has whole programs.

#![warn(missing_docs)]

mod api;
#[doc(hidden)]
pub mod bridge;
mod cli;
mod experiment;
mod files;
mod io;
mod job;
mod report;

use infsup_core::{
    analysis, assembly, digits, element, error, form, formula, linalg, mesh, names, problem, proof, raster,
    runtime, solve, space,
};

pub use analysis::{BareRows, Constant, Measurement, Verdict};
pub use api::{Analysis, Assembled, Function, InfSup, Matrix, Mesh, verdict};
pub use cli::main;
pub use error::{Error, Result};
pub use experiment::{
    Argument, Compare, Compared, Comparison, Cost, Eigensolver, Eigenvectors, Fourier, Matrices, Meshes,
    Pairs, Patches, Pictures, ProofRow, Proofs, Prove, Run, Sequence, Solutions, Solve, SolveRow,
    SolveSequence, SolveSubject, Solved, Source, Spectra, Survey, Surveys, Sweep, SymbolRow, Symbols,
    WeakVertex,
};
pub use linalg::eigen::Solver;
pub use problem::{Norm, Problem};
pub use proof::Proof;
pub use runtime::Cancel;
pub use solve::{Accuracy, Errors, Reconstruction};
