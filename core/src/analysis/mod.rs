//! What the matrices say about a pair: β and the other constants, the modes, rates and verdicts.
//!
//! [`measure`] discretizes one setting on one mesh, finds the low end of its spectrum, and fills a [`Measurement`].
//! `constants` adds those that are asked for, and `cautions` and `coercivity` what could make a right number mislead.
//! [`measure_matrices`] does the same for users' matrices. An [`Assessment`] judges a sequence, by a proof or by each
//! mesh's [`Level`]. `survey` finds the weak places of one mesh.

mod by_proof;
mod cautions;
mod coercivity;
mod concentration;
mod constants;
mod fortin;
mod gamma;
mod level;
mod local;
mod matrices;
mod matrix_modes;
mod measure;
mod measurement;
mod modes;
mod quotients;
mod slopes;
mod survey;
#[cfg(test)]
mod sweep_tests;
mod system;
mod verdict;

pub use coercivity::Coercivity;
pub use concentration::{Concentration, Landmark, Landmarks};
pub use constants::{Constant, costabel_dauge};
pub use level::{Criterion, Level, local_rate};
pub use matrices::BareRows;
pub use matrices::{MeasuredMatrices, UserMatrices, measure_matrices};
pub use matrix_modes::{MOST_CONSTANTS, MatrixModes};
pub use measure::{Measured, Request, measure};
pub use measurement::Measurement;
pub use modes::{Mode, ModeKind, modes};
pub use survey::{PatchConstant, WeakSpot, patch_constants, weak_spots};
pub use system::{Norms, System};
pub use verdict::{Assessment, Evidence, Trend, Verdict};
