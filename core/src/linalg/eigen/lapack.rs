//! `--solver lapack`: the whole spectrum again, with no solver in common with the other paths.

use crate::Result;
use crate::linalg::Pencil;
use crate::linalg::dense::Eigenbasis;

#[cfg(feature = "lapack")]
#[link(name = "lapack")]
#[link(name = "blas")]
// SAFETY: the block declares nothing; it only links the libraries that ndarray-linalg calls.
unsafe extern "C" {}

#[cfg(feature = "lapack")]
pub(super) fn decompose(pencil: &Pencil) -> Result<Eigenbasis> {
    use crate::linalg::Csr;
    use ndarray::{Array2, ShapeBuilder, s};
    use ndarray_linalg::{Cholesky, Diag, Eigh, SolveTriangular, UPLO};

    let dense = |matrix: &Csr| {
        let mut array = Array2::<f64>::zeros((matrix.nrows(), matrix.ncols()).f());
        matrix.triplets().for_each(|(i, j, value)| array[(i, j)] = value);
        array
    };
    let failed = |cause| crate::Error::Computation(format!("LAPACK failed: {cause}"));
    let (size, copies) = (pencil.dofs_q(), pencil.copies);
    let mut schur = dense(pencil.c.as_ref().unwrap_or(&Csr::zeros(size, size)));
    if pencil.dofs_v() > 0 {
        let (factor, bt) = (dense(&pencil.a).cholesky(UPLO::Lower).map_err(failed)?, dense(&pencil.bt));
        for copy in 0..copies {
            let component = bt.slice(s![copy..; copies, ..]).to_owned();
            let half = factor.solve_triangular(UPLO::Lower, Diag::NonUnit, &component).map_err(failed)?;
            schur += &half.t().dot(&half);
        }
    }
    let (values, (vectors, _)) = (schur, dense(&pencil.m)).eigh(UPLO::Lower).map_err(failed)?;
    Ok(Eigenbasis {
        values: values.to_vec(),
        vectors: faer::Mat::from_fn(size, size, |i, j| vectors[(i, j)]),
    })
}

#[cfg(not(feature = "lapack"))]
pub(super) fn decompose(_: &Pencil) -> Result<Eigenbasis> {
    crate::error::refuse!(
        "--solver lapack needs a build with LAPACK. Install it (Debian: liblapack-dev) and build with `--features lapack`"
    )
}
