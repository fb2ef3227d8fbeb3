//! The inf-sup constant and the others, modes, rates and verdicts. Plain data out.

mod concentration;
mod constants;
mod fortin;
mod gamma;
mod matrices;
mod measure;
mod modes;
mod verdict;

pub(crate) use concentration::Landmarks;
pub(crate) use constants::{Constant, costabel_dauge};
pub(crate) use matrices::{BareRows, UserMatrices, measure_matrices};
pub(crate) use measure::{Measured, Request, Row, measure};
pub(crate) use modes::{ModeKind, modes};
pub use verdict::Verdict;
pub(crate) use verdict::{Level, Trend, local_rate};
