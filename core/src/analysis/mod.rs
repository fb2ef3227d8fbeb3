//! What the matrices say about a pair: β and the other constants, the modes, rates and verdicts.
//!
//! [`measure`] discretizes one setting on one mesh, finds the low end of its spectrum, and fills a [`Measurement`].
//! `constants` adds those that are asked for, and `cautions` what could make a right number mislead.
//! [`measure_matrices`] does the same for users' matrices. [`Grounds`] judges a sequence, by a proof or by each mesh's
//! [`Level`]. `survey` finds the weak places of one mesh.

mod cautions;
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

pub use cautions::other_half;
pub use concentration::{Concentration, Landmark, Landmarks};
pub use constants::Constant;
pub use constants::costabel_dauge;
pub use level::{Judged, Level, local_rate};
pub use matrices::BareRows;
pub use matrices::{MeasuredMatrices, UserMatrices, measure_matrices};
pub use matrix_modes::{MOST_CONSTANTS, MatrixModes};
pub use measure::{Measured, Request, measure};
pub use measurement::Measurement;
pub use modes::{Mode, ModeKind, modes};
pub use survey::{PatchConstant, WeakSpot, patch_constants, weak_spots};
pub use system::{Norms, System};
pub use verdict::Verdict;
pub use verdict::{Grounds, Trend};
