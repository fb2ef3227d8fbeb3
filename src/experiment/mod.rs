//! What users ask for, and what they get: a spec and a typed report for each command.
//!
//! A spec is made by `spec!`, which also lists its parameters, so that flags, study files and the library all fill
//! the same value. `perform` turns it into a `Plan`: sequences of cases, checked before anything is computed.
//! [`Context::compute`] is the one loop over them. The report holds numbers and functions; `report/` shows them.

mod argument;
mod assemble;
mod atlas;
mod compare;
mod context;
mod degrees;
mod describe;
mod eigensolver;
mod eigenvectors;
mod fourier;
mod matrices;
mod matrix_input;
mod meshes;
mod modes;
mod pairs;
mod parameter;
mod patches;
mod plan;
mod problem_input;
mod prove;
mod recipe;
mod run;
mod solutions;
mod solve;
mod spectra;
mod sweep;

pub use argument::{Argument, Source};
pub(crate) use assemble::Assemble;
pub(crate) use atlas::{Atlas, AtlasEntry};
pub(crate) use compare::Cavity;
pub use compare::{Compare, Compared, Comparison, Cost};
pub(crate) use context::{Context, Tally};
pub(crate) use describe::{Description, MeshFacts};
pub use eigensolver::Eigensolver;
pub use eigenvectors::Eigenvectors;
pub(crate) use fourier::{Cut, Portrait};
pub use fourier::{Fourier, SymbolRow, Symbols};
pub use matrices::Matrices;
pub use meshes::Meshes;
pub(crate) use modes::{ModeSheet, Modes, ModesReport, ShownMode};
pub(crate) use pairs::Definitions;
pub use pairs::Pairs;
pub(crate) use parameter::{Arity, Parameter, Spec, spec, within};
pub use patches::{Patches, Survey, Surveys, WeakVertex};
pub(crate) use plan::{Place, Planned};
pub(crate) use problem_input::PROBLEM_FILES;
pub use prove::{ProofRow, Proofs, Prove};
pub(crate) use recipe::Modifiers;
pub use run::Run;
pub use solutions::{Solutions, SolveRow, SolveSequence, SolveSubject, Solved};
pub use solve::{Pictures, Solve};
pub use spectra::{Sequence, Spectra};
pub(crate) use sweep::Quantity;
pub use sweep::Sweep;
