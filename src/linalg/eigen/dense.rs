//! Whole spectra: the Schur complement as a dense matrix, reduced with the Cholesky factor of M.

use super::schur::{NOT_DEFINITE_M, Schur};
use super::{Operator, Solver};
use crate::Result;
use crate::error::{fail, refuse};
use crate::linalg::panel::{self, LANES};
use crate::linalg::{Csr, Pencil, Resources};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, MatRef, Par};

/// The most unknowns of Q for which a whole spectrum is computed; the work grows with their cube.
pub(crate) const MAX_DENSE: usize = 12_000;

/// All eigenvalues, ascending, and eigenvectors that are orthonormal in M.
pub(crate) struct Eigenbasis {
    pub values: Vec<f64>,
    pub vectors: Mat<f64>,
}

impl Eigenbasis {
    pub fn vector(&self, index: usize) -> Vec<f64> {
        self.vectors.col(index).iter().copied().collect()
    }
}

/// Threads slow small problems down.
fn parallelism(size: usize) -> Par {
    if size < 600 || rayon::current_num_threads() == 1 { Par::Seq } else { Par::rayon(0) }
}

/// The ascending eigenvalues, and the eigenvectors, of a symmetric matrix given by its lower triangle.
pub(crate) fn symmetric_eigen(matrix: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let (size, par) = (matrix.nrows(), parallelism(matrix.nrows()));
    // The routine's thresholds are absolute in places, so it gets entries of order one.
    let largest = matrix.norm_max().max(f64::MIN_POSITIVE);
    let scaled = Mat::from_fn(size, size, |i, j| matrix[(i.max(j), i.min(j))] / largest);
    let (mut values, mut vectors) = (faer::diag::Diag::zeros(size), Mat::zeros(size, size));
    let mut memory = MemBuffer::new(evd::self_adjoint_evd_scratch::<f64>(
        size,
        ComputeEigenvectors::Yes,
        par,
        <_>::default(),
    ));
    let stack = MemStack::new(&mut memory);
    let solved = scaled.is_all_finite()
        && evd::self_adjoint_evd(
            scaled.as_ref(),
            values.as_mut(),
            Some(vectors.as_mut()),
            par,
            stack,
            <_>::default(),
        )
        .is_ok();
    if !solved {
        fail!("the dense eigensolver did not converge");
    }
    Ok((values.column_vector().iter().map(|value: &f64| value * largest).collect(), vectors))
}

/// The dense matrix of an operator on vectors of the given size.
pub(super) fn matrix_of(size: usize, operator: &mut Operator) -> Result<Mat<f64>> {
    let (mut matrix, mut units, mut image) = (Mat::zeros(size, size), panel::zeros(size), panel::zeros(size));
    for first in (0..size).step_by(LANES) {
        let lanes = 0..LANES.min(size - first);
        units.fill([0.0; LANES]);
        lanes.clone().for_each(|k| units[first + k][k] = 1.0);
        operator(&units, &mut image)?;
        lanes.for_each(|k| (0..size).for_each(|i| matrix[(i, first + k)] = image[i][k]));
    }
    Ok(matrix)
}

/// Solves S x = μ M x.
pub(super) fn generalized(mut s: Mat<f64>, m: &Csr) -> Result<Eigenbasis> {
    let (size, par) = (m.nrows(), parallelism(m.nrows()));
    let mut l = Mat::zeros(size, size);
    m.triplets().for_each(|(i, j, value)| l[(i, j)] = value);
    let mut memory = MemBuffer::new(llt::cholesky_in_place_scratch::<f64>(size, par, <_>::default()));
    if llt::cholesky_in_place(l.as_mut(), <_>::default(), par, MemStack::new(&mut memory), <_>::default())
        .is_err()
    {
        refuse!("{NOT_DEFINITE_M}");
    }
    solve_lower_triangular_in_place(l.as_ref(), s.as_mut(), par);
    solve_lower_triangular_in_place(l.as_ref(), s.as_mut().transpose_mut(), par);
    // The errors of the solves with A cancel in a kernel vector's Rayleigh quotient only if both triangles count.
    for j in 0..size {
        (j + 1..size).for_each(|i| s[(i, j)] = 0.5 * (s[(i, j)] + s[(j, i)]));
    }
    let (values, mut vectors) = symmetric_eigen(s.as_ref())?;
    solve_upper_triangular_in_place(l.transpose(), vectors.as_mut(), par);
    Ok(Eigenbasis { values, vectors })
}

pub(super) fn check_size(size: usize, resources: &Resources) -> Result<()> {
    if size > MAX_DENSE {
        refuse!(
            "a dense spectrum is limited to {MAX_DENSE} unknowns, and this one has {size}. Take a coarser mesh or the sparse solver"
        );
    }
    resources.reserve(8.0 * 7.0 * (size as f64).powi(2), "the dense spectrum")
}

pub(super) fn decompose(schur: &mut Schur, solver: Solver, resources: &Resources) -> Result<Eigenbasis> {
    let pencil: &Pencil = schur.pencil;
    resources.phase("dense spectrum", || match solver {
        Solver::Lapack => super::lapack::decompose(pencil, resources),
        _ => generalized(
            matrix_of(pencil.dofs_q(), &mut |x, image| schur.complement(1.0, x, image))?,
            &pencil.m,
        ),
    })
}

/// The whole spectrum of a pencil with at most [`MAX_DENSE`] unknowns in Q.
pub(crate) fn eigenbasis(pencil: &Pencil, resources: &Resources) -> Result<Eigenbasis> {
    check_size(pencil.dofs_q(), resources)?;
    decompose(&mut Schur::new(pencil, resources)?, Solver::Dense, resources)
}
