//! The inverse of a positive definite matrix, from a factor that may be in single precision.

use crate::Result;
use crate::error::refuse;
use crate::linalg::factor::{self, Cost, Factorization};
use crate::linalg::panel::{self, Lanes};
use crate::linalg::{BlockMatrix, Csr, Place, unit_diagonal_scale};
use crate::runtime::Resources;

/// A factor in single precision is kept if so many steps of refinement gain all the digits that its check asks for.
const SINGLE_STEPS: usize = 2;
const MAX_REFINEMENTS: usize = 12;
/// Refinement stops once the next correction is expected below this share of the solution.
const SETTLED: f64 = 1e-14;

/// Whether to try single precision, for a factor of this cost.
pub(super) type WhenSingle = fn(Cost, &Csr) -> bool;
pub(super) const NEVER: WhenSingle = |_, _| false;

/// What is asked of a matrix and its factor.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// It is positive definite by construction.
    pub known_definite: bool,
    pub single: WhenSingle,
    /// The memory already in use.
    pub held: f64,
}

pub(super) enum Inverse<'a> {
    Diagonal(Vec<f64>),
    /// With the smallest pivot of the matrix at unit diagonal.
    Double(Box<dyn Factorization>, f64),
    Single(Box<dyn Factorization>, &'a Csr),
}

/// `None` if the factorization fails for another cause.
pub fn is_definite(matrix: &Csr, resources: &Resources) -> Option<bool> {
    Inverse::new(matrix, None, Terms { known_definite: false, single: NEVER, held: 0.0 }, resources)
        .ok()
        .map(|inverse| inverse.is_some())
}

impl<'a> Inverse<'a> {
    /// `None` if the matrix is not positive definite beyond rounding.
    pub fn new(
        matrix: &'a Csr,
        places: Option<&[Place]>,
        terms: Terms,
        resources: &Resources,
    ) -> Result<Option<Self>> {
        let scale = unit_diagonal_scale(matrix);
        if !scale.iter().all(|entry| entry.is_finite()) {
            return Ok(None);
        }
        if matrix.nnz() == matrix.nrows() {
            return Ok(Some(Self::Diagonal(matrix.diagonal().into_iter().map(f64::recip).collect())));
        }
        let blocks = BlockMatrix::new(&scale).with(1.0, matrix, [0, 0]);
        let mut factor = resources.phase("analyse A, M", || resources.engine.analyse(&blocks, places))?;
        let factorize = |factor: &mut dyn Factorization| {
            resources.reserve(terms.held + factor.cost().bytes, "the factorization")?;
            resources.phase("factor A, M", || factor.factor(&blocks, &resources.cancel))
        };
        let may_be_single = (terms.single)(factor.cost(), matrix) && factor::fits_single(&scale);
        if factor.use_single(may_be_single) {
            if factorize(factor.as_mut())?.negative == 0
                && factor::contracts(factor.as_mut(), &blocks, SINGLE_STEPS)?
            {
                return Ok(Some(Self::Single(factor, matrix)));
            }
            factor.use_single(false);
        }
        let inertia = factorize(factor.as_mut())?;
        if terms.known_definite && (inertia.negative > 0 || inertia.smallest_pivot == 0.0) {
            refuse!(
                "the matrix of a norm is singular in double precision. Some cells are too thin or too small for this space"
            );
        }
        // A singular matrix ends with a pivot that holds the rounding errors of all its rows.
        let least = if terms.known_definite { 0.0 } else { f64::EPSILON * (64 + 4 * matrix.nrows()) as f64 };
        Ok((inertia.negative == 0 && inertia.smallest_pivot > least)
            .then_some(Self::Double(factor, inertia.smallest_pivot)))
    }

    pub fn cost(&self) -> Cost {
        match self {
            Self::Diagonal(_) => Cost::default(),
            Self::Double(factor, _) | Self::Single(factor, _) => factor.cost(),
        }
    }

    /// In the factor's own precision. Each unknown has `panels` consecutive rows.
    pub fn apply_roughly(&mut self, x: &mut [Lanes], panels: usize) -> Result<()> {
        match self {
            Self::Diagonal(inverse) => panel::map_rows(x, |i, row| {
                let factor = inverse[if panels == 1 { i } else { i / panels }];
                row.map(|entry| entry * factor)
            }),
            Self::Double(factor, _) | Self::Single(factor, _) => factor.solve(x, panels)?,
        }
        Ok(())
    }

    /// In double precision, by iterative refinement where the factor is not.
    pub fn apply(&mut self, x: &mut [Lanes], panels: usize) -> Result<()> {
        let Self::Single(factor, matrix) = self else { return self.apply_roughly(x, panels) };
        let (right, mut correction) = (x.to_vec(), panel::zeros(x.len()));
        factor.solve(x, panels)?;
        let length = |x: &[Lanes]| panel::dots(x, x).iter().sum::<f64>().sqrt();
        let (size, mut before) = (length(x), length(x));
        for _ in 0..MAX_REFINEMENTS {
            panel::map_rows(&mut correction, |i, _| {
                let subtract = |sum, (j, value): (usize, f64)| {
                    panel::add_scaled(sum, -value, &x[j * panels + i % panels])
                };
                matrix.row(i / panels).fold(right[i], subtract)
            });
            factor.solve(&mut correction, panels)?;
            panel::map_rows(x, |i, row| panel::add_scaled(row, 1.0, &correction[i]));
            let now = length(&correction);
            if now * now <= SETTLED * size * before || now > 0.5 * before {
                break;
            }
            before = now;
        }
        Ok(())
    }
}
