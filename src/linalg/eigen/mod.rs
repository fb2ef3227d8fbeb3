//! The low end of the spectrum of (B A⁻¹ Bᵀ + C) x = μ M x: which solver runs, and what it may claim.

mod certificate;
mod dense;
mod extreme;
mod kernel_basis;
mod lanczos;
mod lapack;
mod saddle;
mod schur;
mod shifted;
mod sparse;

pub(crate) use dense::{eigenbasis, symmetric_eigen};
pub(crate) use extreme::largest;
pub(crate) use lanczos::Operator;
pub(crate) use schur::Schur;

use super::{Pencil, Resources, panel};
use crate::{Error, Result};

/// The most eigenvalues that may be asked for, short of the whole spectrum.
pub(crate) const MAX_COUNT: usize = 1000;
/// Up to this many unknowns in Q, the whole spectrum is the fastest way.
const DENSE_IS_FASTER: usize = 300;
/// Up to this many, it takes over where the sparse path fails.
const DENSE_AS_LAST_RESORT: usize = 4000;
/// The relative residual at which an eigenpair is accepted.
const RESIDUAL: f64 = 1e-8;
/// An eigenvalue within this factor of the zero line gets a warning.
const NEAR_LINE: f64 = 100.0;

/// The way to the eigenvalues.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
#[non_exhaustive]
pub enum Solver {
    /// Dense for small cases, sparse above
    #[default]
    Auto,
    /// The whole spectrum, with faer
    Dense,
    /// Block Lanczos on sparse factorizations, wherever Q is large enough to hold its basis
    Sparse,
    /// The whole spectrum, with the system's LAPACK; needs the cargo feature `lapack`
    Lapack,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Options {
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
pub(crate) struct Eigenpair {
    pub value: f64,
    /// ‖M⁻¹S x − μ x‖ in the norm of M. A true eigenvalue lies within this distance.
    pub error: f64,
    /// Of length one in M.
    pub vector: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Spectrum {
    pub kernel: usize,
    /// The kernel less the constants in it.
    pub spurious: usize,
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
    near_line: bool,
}

impl Spectrum {
    pub fn residual(&self) -> f64 {
        self.lowest.iter().map(|pair| pair.error / pair.value).fold(0.0, f64::max)
    }

    fn warn_near_line(&mut self, from_below: bool, line: f64) {
        if from_below || self.lowest.first().is_some_and(|pair| pair.value < NEAR_LINE * line) {
            self.near_line = true;
            self.warnings.push(format!(
                "an eigenvalue lies within a factor {NEAR_LINE} of the zero line {line:.1e}, so the kernel's \
                 dimension depends on --zero-tol"
            ));
        }
    }
}

/// What counts as zero and as converged, for a spectrum of a given scale.
#[derive(Debug, Clone, Copy)]
struct Tolerance {
    scale: f64,
    line: f64,
}

impl Tolerance {
    fn new(scale: f64, zero_tol: f64) -> Self {
        Self { scale, line: zero_tol * scale }
    }

    /// The error that is allowed in an eigenvalue. Rounding sets a floor for the tiny ones.
    fn error(self, value: f64) -> f64 {
        (RESIDUAL * value).max(4.0 * f64::EPSILON * self.scale)
    }
}

pub(crate) fn spectrum(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    let size = pencil.dofs_q();
    let room_for_lanczos = size
        >= panel::LANES * (lanczos::capacity(options.count.div_ceil(panel::LANES)) + 2) + 3 * options.count;
    let sparse = match options.solver {
        Solver::Auto => size > DENSE_IS_FASTER,
        solver => solver == Solver::Sparse,
    };
    if size == 0 {
        Ok(Spectrum { certified: true, method: "dense", ..Spectrum::default() })
    } else if sparse && room_for_lanczos && !options.whole {
        match sparse::spectrum(pencil, options, resources) {
            Err(Error::Computation(_)) if options.solver == Solver::Auto && size <= DENSE_AS_LAST_RESORT => {
                dense_spectrum(pencil, options, resources)
            }
            outcome => outcome,
        }
    } else {
        dense_spectrum(pencil, options, resources)
    }
}

fn dense_spectrum(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    let size = pencil.dofs_q();
    dense::check_size(size, resources)?;
    let mut schur = Schur::new(pencil, resources)?;
    let basis = dense::decompose(&mut schur, options.solver, resources)?;
    let scale = basis.values[size - 1].max(0.0);
    let line = options.zero_tol * scale;
    if basis.values[0] < -line.max(1e-10 * scale) {
        crate::error::refuse!("{}", sparse::NOT_SEMIDEFINITE);
    }
    let constants = pencil.constants_below(line);
    let kernel = basis.values.partition_point(|&value| value <= line).max(constants.count);
    let vectors: Vec<Vec<f64>> = (kernel..size).take(options.count).map(|k| basis.vector(k)).collect();
    let errors: Vec<_> =
        panel::pack(&vectors).iter().map(|panel| Ok(schur.residuals(panel)?.1)).collect::<Result<_>>()?;
    let pair =
        |(k, vector)| Eigenpair { value: basis.values[kernel + k], error: errors.as_flattened()[k], vector };
    let mut spectrum = Spectrum {
        kernel,
        spurious: kernel - constants.count,
        lowest: vectors.into_iter().enumerate().map(pair).collect(),
        certified: true,
        largest: options.upper.then_some(scale),
        highest_mode: (options.upper && options.highest_mode && kernel < size)
            .then(|| basis.vector(size - 1)),
        method: if options.solver == Solver::Lapack { "lapack" } else { "dense" },
        ..Spectrum::default()
    };
    spectrum.warnings.extend(schur.conditioning_warning());
    spectrum.warn_near_line(kernel > 0 && basis.values[kernel - 1] > line / NEAR_LINE, line);
    if options.kernel_modes {
        let vectors = (0..kernel).map(|k| basis.vector(k)).collect();
        spectrum.kernel_modes = kernel_basis::canonical(vectors, &constants, &pencil.m, spectrum.spurious);
    }
    if options.whole {
        spectrum.whole = basis.values;
        spectrum.whole[..kernel].fill(0.0);
    }
    Ok(spectrum)
}

#[cfg(test)]
mod tests;
