//! One largest eigenvalue, for the constants other than β.

use super::lanczos::{self, Lanczos};
use crate::Result;
use crate::error::fail;
use crate::linalg::panel::{self, LANES, LinearMap};
use crate::linalg::{Csr, dense};

const MAX_STEPS: usize = 2000;
/// An eigenvalue that stands a little apart needs this many steps to show itself.
const MIN_STEPS: usize = 24;
/// At this tolerance, one that stands so little apart no longer matters.
const ROUGH: f64 = 5e-2;

/// The largest eigenvalue of an operator that is symmetric in the inner product `m`, with its vector.
/// The residual is below `tolerance` times the value.
pub fn largest(m: &Csr, tolerance: f64, operator: &mut LinearMap) -> Result<(f64, Vec<f64>)> {
    let size = m.nrows();
    if size <= 4 * LANES * lanczos::capacity(1) {
        let mut image = panel::zeros(size);
        let weighted = dense::matrix_of(size, &mut |x, product| {
            operator(x, &mut image).map(|()| m.multiply(&image, product))
        })?;
        let Some(basis) = dense::generalized(weighted, m.to_dense())? else {
            fail!("the matrix of a norm is singular in double precision");
        };
        return Ok((basis.values[size - 1], basis.vector(size - 1)));
    }
    let least_steps = if tolerance >= ROUGH { MIN_STEPS / 3 } else { MIN_STEPS };
    let mut rng = fastrand::Rng::with_seed(3);
    let mut lanczos = Lanczos::new(m, &[], Vec::new(), 1, &mut rng)?;
    while lanczos.steps < MAX_STEPS {
        lanczos.advance(operator)?;
        let top = lanczos.ritz[0];
        let allowed = if lanczos.steps < least_steps { tolerance.min(1e-8) } else { tolerance };
        if top.residual <= allowed * top.value.abs() {
            return Ok((top.value, panel::column(&lanczos.into_vectors(1)[0], 0)));
        }
    }
    fail!("the largest eigenvalue did not converge in {MAX_STEPS} steps. Take a coarser mesh")
}
