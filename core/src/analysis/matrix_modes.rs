//! The eigenvectors of a user's matrices, in the user's numbering and scaling.

use super::modes::with_first_peak_positive;
use crate::linalg::Csr;
use crate::linalg::eigen::Spectrum;

/// Matrices may fall into as many pieces as they have rows.
pub const MOST_CONSTANTS: usize = 8;

/// Each has the norm one in M.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct MatrixModes {
    /// The length of each.
    pub size: usize,
    /// Those that lie in the kernel.
    pub constants: Vec<Vec<f64>>,
    /// The first few further vectors of the kernel.
    pub spurious: Vec<Vec<f64>>,
    pub lowest: Vec<Vec<f64>>,
}

impl MatrixModes {
    /// `m` is the user's M, with `scale` on both sides.
    pub(super) fn of(spectrum: &Spectrum, m: &Csr, scale: &[f64]) -> Self {
        let unscaled = |vector: &[f64]| {
            with_first_peak_positive(
                &vector.iter().zip(scale).map(|(entry, scale)| entry * scale).collect::<Vec<_>>(),
            )
        };
        Self {
            size: scale.len(),
            constants: spectrum
                .constants
                .vectors(m)
                .take(MOST_CONSTANTS)
                .map(|vector| unscaled(&vector))
                .collect(),
            spurious: spectrum.kernel_modes.iter().map(|vector| unscaled(vector)).collect(),
            lowest: spectrum.lowest.iter().map(|pair| unscaled(&pair.vector)).collect(),
        }
    }

    /// Moves the entries to their places in vectors of `size` zeros.
    pub fn spread(mut self, places: &[usize], size: usize) -> Self {
        for vector in self.constants.iter_mut().chain(&mut self.spurious).chain(&mut self.lowest) {
            let entries = std::mem::replace(vector, vec![0.0; size]);
            places.iter().zip(entries).for_each(|(&place, entry)| vector[place] = entry);
        }
        Self { size, ..self }
    }
}
