//! The numbers that a solve reports.

use super::errors::Errors;
use super::solution::Solution;
use serde::{Deserialize, Serialize};

/// The place of `p_l2` in [`Errors::NAMES`].
const PRESSURE: usize = 2;
/// An error below this share of the solution is rounding, and has no rate.
const ROUNDING: f64 = 1e-12;

/// The size and the errors of one solve. The fields are those of the JSON output.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The largest diameter of a cell.
    pub h: f64,
    /// The number of cells.
    pub cells: usize,
    /// The unknowns of V and Q, those on the boundary included.
    pub dofs: usize,
    /// The number of spurious modes, to which the pressure is orthogonal.
    pub spurious: usize,
    /// Absolute.
    pub errors: Errors,
    /// Divided by the exact solution's norms.
    pub relative: Errors,
    /// Jamelot's ‖u − uₕ‖ / (‖∇u‖² + ‖p‖²/ν²)^½.
    pub epsilon_0: Option<f64>,
    /// With convection.
    pub newton_steps: Option<usize>,
    /// The number of modes below the eigenvalue that the solution is split at.
    pub unstable_modes: Option<usize>,
    /// The H¹ seminorm of the solution's part in the other modes.
    pub stable_h1: Option<f64>,
    /// The same in these modes.
    pub unstable_h1: Option<f64>,
    /// The Galerkin solution's error, where it is equilibrated.
    pub galerkin_h1: Option<f64>,
    /// Its bound by the equilibrated flux.
    pub bound: Option<f64>,
    /// What should be known before the numbers are used.
    pub warnings: Vec<String>,
    /// Errors up to these are rounding.
    pub floors: Errors,
}

impl Accuracy {
    #[doc(hidden)]
    pub fn of(solution: &Solution, nu: f64) -> Self {
        let (errors, norms) = (solution.errors.values(), solution.norms.values());
        // Jamelot's (2.9).
        let x_norm = solution.norms.u_h1.zip(solution.norms.p_l2).map(|(u, p)| u.hypot(p / nu));
        let size = (0..norms.len()).filter(|&k| k != PRESSURE).filter_map(|k| norms[k]).fold(0.0, f64::max);
        let whole = x_norm.unwrap_or(if size > 0.0 { size } else { 1.0 });
        // The pressure's part of the solution, p/ν, leaves only its own rounding in the velocity.
        let of_velocity =
            if x_norm.is_some() { ROUNDING * size + 1e-3 * ROUNDING * whole } else { ROUNDING * whole };
        let floor = |k: usize| if k == PRESSURE { ROUNDING * nu * whole } else { of_velocity };
        let quotient =
            |error: Option<f64>, norm: Option<f64>| Some(error? / norm.filter(|&norm| norm > 0.0)?);
        let split = solution.expansion.as_ref().and_then(|expansion| expansion.split.as_ref());
        let mesh = &solution.q.space.mesh;
        Self {
            h: mesh.h(),
            cells: mesh.cell_count(),
            dofs: solution.dofs,
            spurious: solution.spurious,
            errors: solution.errors,
            relative: Errors::from_fn(|k| quotient(errors[k], norms[k].filter(|&norm| norm > floor(k)))),
            epsilon_0: quotient(solution.errors.u_l2, x_norm),
            newton_steps: solution.newton.map(|effort| effort.steps),
            unstable_modes: split.map(|split| split.unstable.modes),
            stable_h1: split.map(|split| split.stable.norm),
            unstable_h1: split.map(|split| split.unstable.norm),
            galerkin_h1: solution.equilibrated.as_ref().and_then(|flux| flux.error),
            bound: solution.equilibrated.as_ref().map(|flux| flux.bound),
            warnings: solution.warnings.clone(),
            floors: Errors::from_fn(|k| errors[k].map(|_| floor(k))),
        }
    }

    /// The errors that lie above rounding.
    #[doc(hidden)]
    pub fn significant_errors(&self) -> Errors {
        let (errors, floors) = (self.errors.values(), self.floors.values());
        Errors::from_fn(|k| if errors[k] > floors[k] { errors[k] } else { None })
    }
}
