//! What one mesh contributes to a verdict.

use super::measurement::Measurement;
use crate::mesh::Periodic;
use serde::{Deserialize, Serialize};

/// How the sequence that a mesh belongs to gets its verdict.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub enum Judged {
    #[default]
    No,
    ByProof,
    ByLocalConstant,
    ByBeta,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Level {
    /// Zero where it is not known.
    pub h: f64,
    pub(super) spurious: usize,
    /// √μ₁ and √μ₄, or the last of fewer eigenvalues.
    pub(super) betas: Option<[f64; 2]>,
    /// The local constant, to a few percent. Where Q's norm is a local one already, it is β.
    pub(super) local: Option<f64>,
    /// The largest h/ρ of a cell.
    pub(super) sigma: f64,
    /// The cells are longer than the domain is wide.
    pub(super) too_coarse: bool,
    /// The regular pattern that the mesh is a distortion of.
    pub(super) resembles: Option<Periodic>,
    /// The form a is not coercive, so β is not the whole condition.
    pub(super) lacks_other_half: bool,
}

impl Level {
    /// The first `remnants` eigenvalues belong to the constants.
    pub(super) fn of(row: &Measurement, remnants: usize) -> Self {
        let mu = &row.mu[remnants..row.mu.len().min(remnants + 4)];
        Self {
            h: row.h.unwrap_or(0.0),
            spurious: row.spurious,
            betas: mu.first().zip(mu.last()).map(|(a, b)| [a.sqrt(), b.sqrt()]),
            too_coarse: row.width.is_some() && row.h > row.width,
            ..Self::default()
        }
    }
}

/// r in value ~ hʳ between two meshes, given as (h, value).
pub fn local_rate(from: (f64, f64), to: (f64, f64)) -> Option<f64> {
    let (step, change) = ((from.0 / to.0).ln(), (from.1 / to.1).ln());
    (step.abs() > 1e-3 && change.is_finite()).then(|| change / step)
}
