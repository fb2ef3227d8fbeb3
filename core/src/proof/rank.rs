//! Every decision of a proof: whether a number is zero, and so which rank a matrix has.

use crate::Result;
use crate::linalg::dense;
use faer::Mat;

/// A singular value below the first share of a form's size is zero, and one above the second is not.
/// In between, the rank is not decided.
pub(super) const RANK_GAP: [f64; 2] = [1e-11, 1e-7];
/// A function of norm one has no variation if the square of that is below this.
pub(super) const NO_VARIATION: f64 = 1e-13;

/// The largest singular value that counts as zero, and the least of the others.
#[derive(Debug, Clone, Copy)]
pub struct Margin(pub [f64; 2]);

impl Margin {
    pub(super) const NONE: Self = Self([0.0, f64::INFINITY]);

    pub(super) fn is_clear(self) -> bool {
        self.0[1] >= RANK_GAP[1]
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self([self.0[0].max(other.0[0]), self.0[1].min(other.0[1])])
    }
}

/// Linear conditions on the coefficients of a function.
#[derive(Clone)]
pub(super) struct Conditions {
    /// The L² norm of each basis function.
    norms: Vec<f64>,
    /// For coefficients of functions of norm one.
    rows: Vec<Mat<f64>>,
}

pub(super) struct Kernel {
    /// Coefficients in its columns. They are orthonormal for basis functions of norm one.
    pub vectors: Mat<f64>,
    pub margin: Margin,
}

impl Kernel {
    /// `None` if it is not decided.
    pub fn dimension(&self) -> Option<usize> {
        self.margin.is_clear().then_some(self.vectors.ncols())
    }
}

/// A form's matrix for functions of norm one, over the `size` that its terms have before they cancel.
/// So rounding stays rounding, whatever the weights are.
fn normalized(matrix: &Mat<f64>, tests: &[f64], trials: &[f64], size: f64) -> Mat<f64> {
    let scaled = Mat::from_fn(tests.len(), trials.len(), |i, j| matrix[(i, j)] / tests[i] / trials[j]);
    scaled.norm_max().max(size).max(f64::MIN_POSITIVE).recip() * scaled
}

impl Conditions {
    pub fn on(norms: &[f64]) -> Self {
        Self { norms: norms.to_vec(), rows: Vec::new() }
    }

    /// The form must vanish for test functions with these norms.
    pub fn with(mut self, matrix: &Mat<f64>, tests: &[f64], size: f64) -> Self {
        self.rows.push(normalized(matrix, tests, &self.norms, size));
        self
    }

    /// The same for a semidefinite form on the functions themselves.
    pub fn with_square(self, matrix: &Mat<f64>, size: f64) -> Self {
        let norms = self.norms.clone();
        if size == 0.0 && matrix.norm_max() == 0.0 { self } else { self.with(matrix, &norms, size) }
    }

    /// The descending singular values, and their vectors.
    fn singular(&self) -> Result<(Vec<f64>, Mat<f64>)> {
        let size = self.norms.len();
        let mut all = Mat::zeros(self.rows.iter().map(Mat::nrows).sum::<usize>().max(size), size);
        let mut first = 0;
        for block in &self.rows {
            all.subrows_mut(first, block.nrows()).copy_from(block);
            first += block.nrows();
        }
        dense::right_singular(all.as_ref())
    }

    /// How far they are from leaving more than `known` dimensions.
    pub fn distance_from_more_than(&self, known: usize) -> Result<f64> {
        Ok(self.singular()?.0.into_iter().nth_back(known).unwrap_or(f64::INFINITY))
    }

    pub fn kernel(&self) -> Result<Kernel> {
        let (values, vectors) = self.singular()?;
        let rank = values.iter().filter(|&&value| value > RANK_GAP[0]).count();
        let margin =
            [values.get(rank).copied().unwrap_or(0.0), rank.checked_sub(1).map_or(1.0, |last| values[last])];
        let vectors =
            Mat::from_fn(values.len(), values.len() - rank, |i, j| vectors[(i, rank + j)] / self.norms[i]);
        Ok(Kernel { vectors, margin: Margin(margin) })
    }

    /// Whether they hold for every function.
    pub fn are_void(&self) -> bool {
        self.rows.iter().all(|block| block.norm_max() <= RANK_GAP[0])
    }
}

pub(super) fn is_semidefinite(matrix: &Mat<f64>, norms: &[f64], size: f64) -> bool {
    let shift = RANK_GAP[0] * Mat::<f64>::identity(norms.len(), norms.len());
    (normalized(matrix, norms, norms, size) + shift).llt(faer::Side::Lower).is_ok()
}
