//! Whole spectra: S as a dense matrix, reduced with the Cholesky factor of M.

use super::schur::{NOT_DEFINITE_M, NOT_SEMIDEFINITE, Schur};
use super::spectrum::{Eigenpair, Options, Solver, Spectrum};
use super::tolerance::{NEAR_LINE, Tolerance};
use super::{kernel_basis, lapack};
use crate::Result;
use crate::error::refuse;
use crate::linalg::dense::{Eigenbasis, generalized, matrix_of, symmetrize};
use crate::linalg::panel::{self, LANES};
use crate::linalg::{Constants, Pencil, Scales, dot};
use crate::runtime::Resources;
use faer::Mat;
use faer::linalg::solvers::Solve;

/// The most unknowns of Q for which a whole spectrum is computed; the work grows with their cube.
const MAX_DENSE: usize = 12_000;
/// Where C exceeds B A⁻¹ Bᵀ by this factor, the rounding of the high eigenvalues would spoil the low ones.
const STIFF: f64 = 100.0;

fn check_size(size: usize, matrices: f64, resources: &Resources) -> Result<()> {
    if size > MAX_DENSE {
        refuse!(
            "a dense spectrum is limited to {MAX_DENSE} unknowns, and this one has {size}. Take a coarser mesh or the sparse solver"
        );
    }
    resources.reserve(8.0 * matrices * (size as f64).powi(2), "the dense spectrum")
}

fn complement(schur: &mut Schur) -> Result<Mat<f64>> {
    matrix_of(schur.pencil.dofs_q(), &mut |x, image| schur.complement(1.0, x, image))
}

fn decompose(s: Mat<f64>, pencil: &Pencil) -> Result<Eigenbasis> {
    let Some(basis) = generalized(s, pencil.m.to_dense())? else { refuse!("{NOT_DEFINITE_M}") };
    Ok(basis)
}

/// The whole spectrum of a pencil with at most [`MAX_DENSE`] unknowns in Q.
pub fn eigenbasis(pencil: &Pencil, resources: &Resources) -> Result<Eigenbasis> {
    check_size(pencil.dofs_q(), 7.0, resources)?;
    let mut schur = Schur::new(pencil, resources)?;
    resources.phase("dense spectrum", || decompose(complement(&mut schur)?, pencil))
}

/// Replaces the low eigenpairs by those of M x = θ (S + τM) x, whose errors do not grow with the largest μ.
/// Returns the residuals of the first `wanted` of those above the line.
fn sharpen(
    basis: &mut Eigenbasis,
    mut s: Mat<f64>,
    pencil: &Pencil,
    tolerance: Tolerance,
    wanted: usize,
) -> Result<Vec<f64>> {
    let (m, size) = (&pencil.m, pencil.dofs_q());
    let tau = (NEAR_LINE * tolerance.line).max(pencil.scales().coupling);
    symmetrize(&mut s);
    m.triplets().for_each(|(i, j, value)| s[(i, j)] += tau * value);
    let (Ok(factor), Some(inverse)) = (s.llt(faer::Side::Lower), generalized(m.to_dense(), s)?) else {
        if pencil.known_definite {
            crate::error::fail!(
                "C is too large for double precision. Lower the weight, or take cells that are less thin"
            );
        }
        refuse!("{NOT_SEMIDEFINITE}");
    };
    // Both forms are equally accurate at the geometric mean of the spectrum's ends.
    let crossing = (tau * basis.values[size - 1]).sqrt();
    let mut residuals = Vec::new();
    for k in 0..size {
        let theta = inverse.values[size - 1 - k];
        if theta * (crossing + tau) < 1.0 {
            break;
        }
        let mut x: Vec<f64> = inverse.vector(size - 1 - k).iter().map(|entry| entry / theta.sqrt()).collect();
        basis.values[k] = 1.0 / theta - tau;
        if basis.values[k] > tolerance.line && residuals.len() < wanted {
            // y = (S + τM)⁻¹M x / θ has M⁻¹S y − μ y = (x − y) / θ.
            let weighted = m.apply(&x);
            let image = factor.solve(Mat::from_fn(size, 1, |i, _| weighted[i] / theta));
            let change: Vec<f64> = (0..size).map(|i| image[(i, 0)] - x[i]).collect();
            residuals.push(dot(&change, &m.apply(&change)).abs().sqrt() / theta);
            x = image.col(0).iter().copied().collect();
        }
        basis.vectors.col_mut(k).iter_mut().zip(x).for_each(|(entry, x)| *entry = x);
    }
    Ok(residuals)
}

pub(super) fn spectrum(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    let (size, scales) = (pencil.dofs_q(), pencil.scales());
    let uses_lapack = options.solver == Solver::Lapack;
    let is_stiff = scales.peak > STIFF * scales.coupling;
    check_size(size, if is_stiff { 11.0 } else { 7.0 }, resources)?;
    let mut schur = Schur::new(pencil, resources)?;
    let (mut basis, kept) = resources.phase("dense spectrum", || -> Result<_> {
        if uses_lapack {
            check_size(pencil.a.nrows(), 7.0, resources)?;
            return Ok((lapack::decompose(pencil)?, None));
        }
        let s = complement(&mut schur)?;
        let kept = is_stiff.then(|| s.clone());
        Ok((decompose(s, pencil)?, kept))
    })?;
    let largest = basis.values[size - 1].max(0.0);
    let coupling = if pencil.c.is_some() { schur.coupling_norm()? } else { largest };
    let stabilization = if uses_lapack { scales.peak } else { scales.stabilization };
    let tolerance = Tolerance::new(Scales { coupling, stabilization, ..scales }, options.zero_tol);
    let mut sharp_residuals = Vec::new();
    if let Some(s) = kept {
        sharp_residuals =
            resources.phase("dense spectrum", || sharpen(&mut basis, s, pencil, tolerance, options.count))?;
    }
    let line = tolerance.line;
    if !pencil.known_definite && basis.values[0] < -line.max(1e-10 * largest) {
        refuse!("{NOT_SEMIDEFINITE}");
    }
    let kernel = basis.values.partition_point(|&value| value <= line);
    let vectors: Vec<Vec<f64>> = (kernel..size).take(options.count).map(|k| basis.vector(k)).collect();
    let mut lowest = Vec::new();
    for (first, panel) in (0..).step_by(LANES).zip(panel::pack(&vectors)) {
        lowest.extend(schur.eigenpairs(&panel)?.into_iter().take(vectors.len() - first));
    }
    for (k, pair) in lowest.iter_mut().enumerate() {
        let error = sharp_residuals.get(k).copied().unwrap_or(pair.error);
        *pair = Eigenpair { value: basis.values[kernel + k], error, ..pair.clone() };
    }
    let mut spectrum = Spectrum {
        kernel,
        constants: constants_in_kernel(pencil, &basis, kernel, tolerance),
        lowest,
        certified: true,
        largest: options.upper.then_some(largest),
        highest_mode: (options.upper && options.highest_mode && kernel < size)
            .then(|| basis.vector(size - 1)),
        method: if uses_lapack { "lapack" } else { "dense" },
        ..Spectrum::default()
    };
    spectrum.warnings.extend(schur.conditioning_warning());
    spectrum.add_cautions(kernel > 0 && basis.values[kernel - 1] > line / NEAR_LINE, tolerance);
    if options.kernel_modes {
        let vectors = (0..kernel).map(|k| basis.vector(k)).collect();
        spectrum.kernel_modes =
            kernel_basis::canonical(vectors, &spectrum.constants, &pencil.m, spectrum.spurious());
    }
    if options.whole {
        spectrum.whole = basis.values;
        spectrum.whole[..kernel].fill(0.0);
    }
    Ok(spectrum)
}

fn constants_in_kernel(
    pencil: &Pencil,
    basis: &Eigenbasis,
    kernel: usize,
    tolerance: Tolerance,
) -> Constants {
    let possible = pencil.candidates(tolerance.line, tolerance.scale).possible;
    if possible.count == 0 {
        return possible;
    }
    let weighted = pencil.m.apply(possible.sum());
    let mut projected = vec![0.0; weighted.len()];
    for vector in (0..kernel).map(|k| basis.vector(k)) {
        let overlap = dot(&vector, &weighted);
        projected.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += overlap * entry);
    }
    possible.kept_by(&projected, &pencil.m)
}
