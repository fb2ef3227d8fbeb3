//! The modes of a measured case as coefficients, with their companion fields.

use super::measure::Measured;
use crate::Result;
use crate::linalg::eigen::Schur;
use crate::linalg::{dot, panel};
use crate::runtime::Resources;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ModeKind {
    /// Numbered from one.
    Spurious(usize),
    /// Numbered from one.
    Lowest(usize),
    Highest,
}

#[derive(Serialize, Deserialize)]
pub struct Mode {
    pub kind: ModeKind,
    pub mu: f64,
    /// Of norm one, with its first peak positive. It has a coefficient for each row of M.
    pub q: Vec<f64>,
    /// A⁻¹Bᵀx in V, unless that is zero or was not asked for.
    pub companion: Option<Vec<f64>>,
}

/// The spurious modes, the lowest ones and the highest.
pub fn modes(measured: &Measured, with_companions: bool, resources: &Resources) -> Result<Vec<Mode>> {
    let Measured { system, spectrum, discretization, .. } = measured;
    let mut found = Vec::new();
    found.extend(
        spectrum.kernel_modes.iter().zip(1..).map(|(vector, k)| (ModeKind::Spurious(k), 0.0, vector)),
    );
    found.extend(
        spectrum.lowest.iter().zip(1..).map(|(pair, k)| (ModeKind::Lowest(k), pair.value, &pair.vector)),
    );
    if let (Some(mu), Some(vector)) = (spectrum.largest, &spectrum.highest_mode) {
        found.push((ModeKind::Highest, mu, vector));
    }
    let mut schur = with_companions.then(|| Schur::new(&system.pencil, resources)).transpose()?;
    let mut modes = Vec::new();
    for (kind, mu, vector) in found {
        let q = with_first_peak_positive(vector);
        let mut companion = None;
        if let Some(schur) = &mut schur {
            let velocity = panel::column(schur.companion(&panel::single(&q))?, 0);
            // A stabilization can give μ > 0 to a mode that B does not see; its companion is rounding noise.
            if mu > 0.0 && dot(&q, &system.pencil.b.apply(&velocity)) > 1e-9 * mu {
                companion = Some(system.on_v.expand(&velocity));
            }
        }
        modes.push(Mode { kind, mu: discretization.formulation.unit().powi(2) * mu, q, companion });
    }
    Ok(modes)
}

pub(super) fn with_first_peak_positive(vector: &[f64]) -> Vec<f64> {
    let peak = vector.iter().fold(0.0, |peak: f64, entry| peak.max(entry.abs()));
    let sign =
        vector.iter().find(|entry| entry.abs() >= (1.0 - 1e-4) * peak).map_or(1.0, |entry| entry.signum());
    vector.iter().map(|entry| sign * entry).collect()
}
