//! The modes of a measured case as finite element functions, with their companion fields.

use super::Measured;
use crate::Result;
use crate::linalg::eigen::Schur;
use crate::linalg::{Resources, panel};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ModeKind {
    /// Numbered from one.
    Spurious(usize),
    /// Numbered from one.
    Lowest(usize),
    Highest,
}

pub(crate) struct Mode {
    pub kind: ModeKind,
    pub mu: f64,
    /// Coefficients in Q, of norm one.
    pub q: Vec<f64>,
    /// The coefficients of A⁻¹Bᵀx in V. It is zero for a spurious mode.
    pub companion: Option<Vec<f64>>,
}

/// The spurious modes, the lowest ones and the highest, each with its first peak positive.
pub(crate) fn modes(measured: &Measured, resources: &Resources) -> Result<Vec<Mode>> {
    let Measured { system, spectrum, .. } = measured;
    let spurious =
        spectrum.kernel_modes.iter().zip(1..).map(|(vector, k)| (ModeKind::Spurious(k), 0.0, vector));
    let lowest =
        spectrum.lowest.iter().zip(1..).map(|(pair, k)| (ModeKind::Lowest(k), pair.value, &pair.vector));
    let highest = spectrum
        .largest
        .zip(spectrum.highest_mode.as_ref())
        .map(|(mu, vector)| (ModeKind::Highest, mu, vector));
    let mut schur = Schur::new(&system.pencil, resources)?;
    let mode = |(kind, mu, vector): (ModeKind, f64, &Vec<f64>)| {
        let peak = vector.iter().fold(0.0, |peak: f64, entry| peak.max(entry.abs()));
        let sign = vector
            .iter()
            .find(|entry| entry.abs() >= (1.0 - 1e-4) * peak)
            .map_or(1.0, |entry| entry.signum());
        let q: Vec<f64> = vector.iter().map(|entry| sign * entry).collect();
        let velocity = panel::column(schur.companion(&panel::pack(&[&q])[0])?, 0);
        // A stabilization can give μ > 0 to a mode that B does not see; its companion is rounding noise.
        let energy = crate::linalg::dot(&q, &system.pencil.b.apply(&velocity));
        Ok(Mode {
            kind,
            mu,
            q,
            companion: (mu > 0.0 && energy > 1e-9 * mu).then(|| system.in_space(velocity)),
        })
    };
    spurious.chain(lowest).chain(highest).map(mode).collect()
}
