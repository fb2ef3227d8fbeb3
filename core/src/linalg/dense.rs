//! Dense symmetric eigenproblems, on faer.

use super::Csr;
use super::panel::{self, LANES, LinearMap};
use crate::Result;
use crate::error::fail;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, MatMut, MatRef, Par};

/// All eigenvalues, ascending, and eigenvectors that are orthonormal in M.
pub struct Eigenbasis {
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

/// The ascending eigenvalues of a symmetric matrix given by its lower triangle, and perhaps its eigenvectors.
fn decompose(matrix: MatRef<f64>, vectors: Option<MatMut<f64>>) -> Result<Vec<f64>> {
    let (size, par) = (matrix.nrows(), parallelism(matrix.nrows()));
    // The routine's thresholds are absolute in places, so it gets entries of order one.
    let largest = matrix.norm_max().max(f64::MIN_POSITIVE);
    let scaled = Mat::from_fn(size, size, |i, j| matrix[(i.max(j), i.min(j))] / largest);
    let mut values = faer::diag::Diag::zeros(size);
    let wanted = if vectors.is_some() { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let mut memory = MemBuffer::new(evd::self_adjoint_evd_scratch::<f64>(size, wanted, par, <_>::default()));
    let stack = MemStack::new(&mut memory);
    if !scaled.is_all_finite()
        || evd::self_adjoint_evd(scaled.as_ref(), values.as_mut(), vectors, par, stack, <_>::default())
            .is_err()
    {
        fail!("the dense eigensolver did not converge");
    }
    Ok(values.column_vector().iter().map(|value: &f64| value * largest).collect())
}

pub fn symmetric_eigen(matrix: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let mut vectors = Mat::zeros(matrix.nrows(), matrix.nrows());
    Ok((decompose(matrix, Some(vectors.as_mut()))?, vectors))
}

pub fn symmetric_eigenvalues(matrix: MatRef<f64>) -> Result<Vec<f64>> {
    decompose(matrix, None)
}

/// The dense matrix of an operator on vectors of the given size.
pub fn matrix_of(size: usize, operator: &mut LinearMap) -> Result<Mat<f64>> {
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

impl Csr {
    /// The columns are ascending.
    pub fn dense_block(&self, rows: &[usize], columns: &[usize]) -> Mat<f64> {
        let mut block = Mat::zeros(rows.len(), columns.len());
        for (i, &row) in rows.iter().enumerate() {
            for (column, value) in self.row(row) {
                if let Ok(j) = columns.binary_search(&column) {
                    block[(i, j)] = value;
                }
            }
        }
        block
    }

    pub fn to_dense(&self) -> Mat<f64> {
        let mut dense = Mat::zeros(self.nrows(), self.ncols());
        self.triplets().for_each(|(i, j, value)| dense[(i, j)] = value);
        dense
    }
}

/// Replaces a matrix by the mean of it and its transpose.
pub fn symmetrize(matrix: &mut Mat<f64>) {
    for j in 0..matrix.ncols() {
        for i in j + 1..matrix.nrows() {
            let mean = 0.5 * (matrix[(i, j)] + matrix[(j, i)]);
            (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
        }
    }
}

/// L in the lower triangle, with L Lᵀ = M. `None` unless M is positive definite.
fn cholesky(mut m: Mat<f64>) -> Option<Mat<f64>> {
    let (size, par) = (m.nrows(), parallelism(m.nrows()));
    let mut memory = MemBuffer::new(llt::cholesky_in_place_scratch::<f64>(size, par, <_>::default()));
    llt::cholesky_in_place(m.as_mut(), <_>::default(), par, MemStack::new(&mut memory), <_>::default())
        .ok()?;
    Some(m)
}

/// B A⁻¹ Bᵀ from A and Bᵀ. `None` unless A is positive definite.
pub fn schur_complement(a: Mat<f64>, mut bt: Mat<f64>) -> Option<Mat<f64>> {
    let par = parallelism(a.nrows());
    solve_lower_triangular_in_place(cholesky(a)?.as_ref(), bt.as_mut(), par);
    let mut product = Mat::zeros(bt.ncols(), bt.ncols());
    faer::linalg::matmul::matmul(
        product.as_mut(),
        faer::Accum::Replace,
        bt.transpose(),
        bt.as_ref(),
        1.0,
        par,
    );
    Some(product)
}

/// L⁻¹ S L⁻ᵀ
fn standard_form(mut s: Mat<f64>, l: &Mat<f64>) -> Mat<f64> {
    let par = parallelism(l.nrows());
    solve_lower_triangular_in_place(l.as_ref(), s.as_mut(), par);
    solve_lower_triangular_in_place(l.as_ref(), s.as_mut().transpose_mut(), par);
    // The errors of the solves with A cancel in a kernel vector's Rayleigh quotient only if both triangles count.
    symmetrize(&mut s);
    s
}

/// Solves S x = μ M x. `None` unless M is positive definite.
pub fn generalized(s: Mat<f64>, m: Mat<f64>) -> Result<Option<Eigenbasis>> {
    let Some(l) = cholesky(m) else { return Ok(None) };
    let (values, mut vectors) = symmetric_eigen(standard_form(s, &l).as_ref())?;
    solve_upper_triangular_in_place(l.transpose(), vectors.as_mut(), parallelism(l.nrows()));
    Ok(Some(Eigenbasis { values, vectors }))
}

/// The same without the eigenvectors.
pub fn generalized_values(s: Mat<f64>, m: Mat<f64>) -> Result<Option<Vec<f64>>> {
    cholesky(m).map(|l| symmetric_eigenvalues(standard_form(s, &l).as_ref())).transpose()
}

/// The descending singular values of a matrix that is not wide, and its right singular vectors.
/// Unlike the eigenvalues of GᵀG, they tell a zero from 1e-8.
pub fn right_singular(g: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    const ATTEMPTS: usize = 8;
    let (rows, size, par) = (g.nrows(), g.ncols(), parallelism(g.ncols()));
    if g.norm_max() == 0.0 {
        return Ok((vec![0.0; size], Mat::identity(size, size)));
    }
    let (mut values, mut vectors) = (faer::diag::Diag::zeros(size), Mat::zeros(size, size));
    let (left, right) = (ComputeSvdVectors::No, ComputeSvdVectors::Thin);
    let mut memory = MemBuffer::new(svd::svd_scratch::<f64>(rows, size, left, right, par, <_>::default()));
    // Whether the routine converges can depend on rounding: with AVX2 it fails on a patch of `p3-p2` on `tet`.
    // Another order of the columns rounds otherwise.
    for shift in 0..ATTEMPTS {
        let shifted = Mat::from_fn(rows, size, |i, j| g[(i, (j + size - shift % size) % size)]);
        let (found, stack) = (Some(vectors.as_mut()), MemStack::new(&mut memory));
        if svd::svd(shifted.as_ref(), values.as_mut(), None, found, par, stack, <_>::default()).is_ok() {
            let values = values.column_vector().iter().copied().collect();
            return Ok((values, Mat::from_fn(size, size, |i, j| vectors[((i + shift) % size, j)])));
        }
    }
    fail!("the singular value decomposition did not converge")
}
