//! What counts as zero, and what as converged.

use crate::linalg::Scales;

/// The relative residual at which an eigenpair is accepted.
const RESIDUAL: f64 = 1e-8;
/// An eigenvalue within this factor of the zero line gets a warning.
pub(super) const NEAR_LINE: f64 = 100.0;
/// The zero line stays this many rounding errors of C above zero.
const FLOOR: f64 = 64.0 * f64::EPSILON;

#[derive(Debug, Clone, Copy)]
pub struct Tolerance {
    /// The size of B A⁻¹ Bᵀ; that of C where B is zero.
    pub coupling: f64,
    /// The size of the entries that rounding acts on.
    pub scale: f64,
    /// Eigenvalues up to this count as zero. A large C does not lift it, but for rounding.
    pub line: f64,
    pub floor_decides: bool,
}

impl Tolerance {
    pub fn new(scales: Scales, zero_tol: f64) -> Self {
        let coupling = if scales.coupling > 0.0 { scales.coupling } else { scales.stabilization };
        let (asked, floor) = (zero_tol * coupling, FLOOR * scales.stabilization);
        Self {
            coupling,
            scale: coupling.max(scales.stabilization),
            line: asked.max(floor),
            floor_decides: floor > asked,
        }
    }

    /// The error that is allowed in an eigenvalue. Rounding sets a floor for the tiny ones.
    pub(super) fn error(self, value: f64) -> f64 {
        (RESIDUAL * value).max(4.0 * f64::EPSILON * self.scale)
    }
}
