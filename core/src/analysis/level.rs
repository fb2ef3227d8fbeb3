//! What one mesh contributes to a verdict.

use super::coercivity::Loss;
use crate::linalg::eigen::Spectrum;
use crate::mesh::Periodic;
use serde::{Deserialize, Serialize};

/// A verdict looks at so many eigenvalues, however many are asked for.
pub(super) const JUDGED_EIGENVALUES: usize = 4;

/// How the sequence that a mesh belongs to gets its verdict.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub enum Criterion {
    #[default]
    None,
    Proof,
    /// Where b is a divergence.
    LocalConstant,
    Beta,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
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
    /// The regular patterns that the mesh is a distortion of.
    pub(super) resembles: Vec<Periodic>,
    /// Why β is not the whole condition.
    pub(super) loss: Option<Loss>,
    /// On the kernel of B, relative to the weight of a, where it was measured.
    pub(super) coercivity: Option<f64>,
    /// Korn's constant for the form a, where no theorem bounds it.
    pub(super) korn: Option<f64>,
}

impl Level {
    /// The first `remnants` eigenvalues belong to the constants. β is `unit` times the root of an eigenvalue.
    pub(super) fn of(spectrum: &Spectrum, spurious: usize, remnants: usize, unit: f64) -> Self {
        let mut judged = spectrum
            .lowest
            .iter()
            .take(JUDGED_EIGENVALUES)
            .skip(remnants)
            .map(|pair| unit * pair.value.sqrt());
        let betas = judged.next().map(|first| [first, judged.next_back().unwrap_or(first)]);
        Self { spurious, betas, ..Self::default() }
    }
}

/// r in value ~ hʳ between two meshes, given as (h, value).
pub fn local_rate(from: (f64, f64), to: (f64, f64)) -> Option<f64> {
    let (step, change) = ((from.0 / to.0).ln(), (from.1 / to.1).ln());
    (step.abs() > 1e-3 && change.is_finite()).then(|| change / step)
}
