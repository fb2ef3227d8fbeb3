//! What is asked of an eigensolver, and what it returns.

use super::tolerance::{NEAR_LINE, Tolerance};
use crate::linalg::Constants;
use crate::names::choices;

/// The most eigenvalues that may be asked for, short of the whole spectrum.
pub const MAX_COUNT: usize = 1000;
/// An eigenvalue that may be off by more than this share gets a warning.
const RELIABLE: f64 = 1e-6;
/// One that may be off by this share is not certified.
const LOST: f64 = 0.1;

choices! {
    /// The way to the eigenvalues.
    #[derive(Default)]
    pub enum Solver as "solver" {
        /// Dense for small cases, sparse above
        #[default]
        Auto = "auto",
        /// The whole spectrum, with faer
        Dense = "dense",
        /// Block Lanczos on sparse factorizations, wherever Q is large enough to hold its basis
        Sparse = "sparse",
        /// The whole spectrum, with the system's LAPACK; needs the cargo feature `lapack`
        Lapack = "lapack",
    }
}

#[derive(Debug, Clone, Copy, serde::Serialize)]
pub struct Options {
    /// How many non-zero eigenvalues.
    pub count: usize,
    pub zero_tol: f64,
    pub solver: Solver,
    pub certify: bool,
    /// The largest eigenvalue too.
    pub upper: bool,
    /// With `upper`, its vector.
    pub highest_mode: bool,
    /// The first spurious modes too.
    pub kernel_modes: bool,
    /// All eigenvalues.
    pub whole: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            count: 4,
            zero_tol: 1e-10,
            solver: Solver::Auto,
            certify: true,
            upper: false,
            highest_mode: false,
            kernel_modes: false,
            whole: false,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Eigenpair {
    pub value: f64,
    /// ‖M⁻¹S x − μ x‖ in the norm of M. A true eigenvalue lies within this distance.
    pub error: f64,
    /// What rounding the matrices' entries may have done to the value.
    pub rounding: f64,
    /// Of length one in M.
    pub vector: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Spectrum {
    pub kernel: usize,
    /// Those that lie in the kernel.
    pub constants: Constants,
    /// The lowest non-zero eigenpairs, ascending.
    pub lowest: Vec<Eigenpair>,
    pub certified: bool,
    /// The first few spurious modes, orthogonal to the constants.
    pub kernel_modes: Vec<Vec<f64>>,
    pub largest: Option<f64>,
    pub highest_mode: Option<Vec<f64>>,
    pub whole: Vec<f64>,
    /// `dense`, `lapack`, `schur` or `shift-invert`.
    pub method: &'static str,
    pub warnings: Vec<String>,
    /// Eigenvalues up to this count as zero.
    pub line: f64,
    /// An eigenvalue lies so near the line that the kernel depends on it.
    pub near_line: bool,
}

impl Spectrum {
    /// The kernel less the constants in it.
    pub fn spurious(&self) -> usize {
        self.kernel.saturating_sub(self.constants.count)
    }

    pub fn residual(&self) -> f64 {
        self.lowest.iter().map(|pair| pair.error / pair.value).fold(0.0, f64::max)
    }

    /// The largest relative error that the residuals and rounding leave room for.
    pub fn uncertainty(&self) -> f64 {
        self.lowest.iter().map(|pair| (pair.error + pair.rounding) / pair.value).fold(0.0, f64::max)
    }

    /// Warns where the zero line or rounding may have decided. `near_from_below` says that an eigenvalue lies
    /// closely below the line.
    pub(super) fn add_cautions(&mut self, near_from_below: bool, tolerance: Tolerance) {
        let line = tolerance.line;
        self.line = line;
        let near_from_above = self.lowest.first().is_some_and(|pair| pair.value < NEAR_LINE * line);
        if tolerance.floor_decides {
            if self.spurious() > 0 || near_from_above {
                self.certified = false;
                self.warnings.push(format!(
                    "C is so large that rounding hides eigenvalues below {line:.1e}. That floor, not --zero-tol, \
                     is the zero line, so the kernel's dimension is uncertain. Lower the weight, or take cells \
                     that are less thin"
                ));
            }
        } else if near_from_below || near_from_above {
            self.near_line = true;
            self.warnings.push(format!(
                "an eigenvalue lies within a factor {NEAR_LINE} of the zero line {line:.1e}, so the kernel's \
                 dimension depends on --zero-tol"
            ));
        }
        let uncertainty = self.uncertainty();
        if uncertainty > RELIABLE {
            self.certified &= uncertainty < LOST;
            self.warnings
                .push(format!("rounding may have changed the eigenvalues by {uncertainty:.0e} relative"));
        }
    }
}
