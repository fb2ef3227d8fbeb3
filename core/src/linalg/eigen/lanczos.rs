//! Block Lanczos with full reorthogonalization and thick restarts, for the largest eigenvalues of an
//! operator that is symmetric in the inner product M.
//!
//! A block of b vectors finds every eigenvalue up to b times, where a single vector finds each once.

use crate::Result;
use crate::error::fail;
use crate::linalg::dense::symmetric_eigen;
use crate::linalg::panel::{self, LANES, Lanes, LinearMap, Panel, Square};
use crate::linalg::{Csr, unit_diagonal_scale};
use faer::Mat;
use std::array::from_fn;

/// Periodic reorthogonalization takes the whole basis in two successive steps out of this many.
const PERIOD: usize = 6;

/// An approximate eigenvalue. A true one lies within `residual` of it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ritz {
    pub value: f64,
    pub residual: f64,
}

/// The most panels in the basis, for a block of `block` panels.
pub(super) fn capacity(block: usize) -> usize {
    12 + 4 * block
}

pub(super) struct Lanczos<'a> {
    m: &'a Csr,
    /// Orthonormal or zero vectors that the search stays orthogonal to.
    locked: &'a [Panel],
    rng: &'a mut fastrand::Rng,
    /// Orthonormal panels. The operator has yet to be applied to the last `block`.
    basis: Vec<Panel>,
    block: usize,
    /// The most panels in the basis.
    capacity: usize,
    /// The first panel that the next images are coupled with, in exact arithmetic.
    coupled_from: usize,
    /// The operator in the basis.
    projection: Mat<f64>,
    /// The Ritz values, descending, and their vectors in the basis.
    pub ritz: Vec<Ritz>,
    coordinates: Mat<f64>,
    pub steps: usize,
    /// No eigenvalue stands far out, so orthogonality fades slowly and need not be restored at every step.
    pub reorthogonalizes_periodically: bool,
    spare: Vec<Panel>,
    weighted: Panel,
}

impl<'a> Lanczos<'a> {
    /// Starts from the given panels, and random ones up to a block of at least `vectors`.
    pub fn new(
        m: &'a Csr,
        locked: &'a [Panel],
        start: Vec<Panel>,
        vectors: usize,
        rng: &'a mut fastrand::Rng,
    ) -> Result<Self> {
        Self::with_room(m, locked, start, vectors, 1, rng)
    }

    /// The same with a basis `room` times as large, for an operator that costs far more than orthogonalizing.
    pub fn with_room(
        m: &'a Csr,
        locked: &'a [Panel],
        start: Vec<Panel>,
        vectors: usize,
        room: usize,
        rng: &'a mut fastrand::Rng,
    ) -> Result<Self> {
        let block = vectors.div_ceil(LANES);
        let capacity = (room * capacity(block)).min(m.nrows() / (4 * LANES)).max(capacity(block));
        let size = LANES * capacity;
        let mut lanczos = Self {
            m,
            locked,
            rng,
            basis: Vec::new(),
            block,
            capacity,
            coupled_from: 0,
            projection: Mat::zeros(size, size),
            ritz: Vec::new(),
            coordinates: Mat::new(),
            steps: 0,
            reorthogonalizes_periodically: false,
            spare: Vec::new(),
            weighted: panel::zeros(m.nrows()),
        };
        let mut start = start.into_iter();
        for _ in 0..block {
            let panel = start.next().unwrap_or_else(|| lanczos.random());
            lanczos.append(panel)?;
        }
        Ok(lanczos)
    }

    fn random(&mut self) -> Panel {
        panel::random(&unit_diagonal_scale(self.m), self.rng)
    }

    /// Applies the operator to one block, and updates the Ritz values.
    pub fn advance(&mut self, operator: &mut LinearMap) -> Result<()> {
        if self.basis.len() + self.block > self.capacity {
            self.restart();
        }
        let done = self.basis.len();
        for source in done - self.block..done {
            let mut image = self.spare.pop().unwrap_or_else(|| panel::zeros(self.m.nrows()));
            operator(&self.basis[source], &mut image)?;
            for (target, square) in self.append(image)?.into_iter().enumerate() {
                self.projection
                    .submatrix_mut(LANES * target, LANES * source, LANES, LANES)
                    .copy_from(as_matrix(&square));
            }
        }
        (self.coupled_from, self.steps) = (done - self.block, self.steps + 1);
        let size = LANES * done;
        let (values, vectors) = symmetric_eigen(self.projection.submatrix(0, 0, size, size))?;
        self.coordinates = vectors.reverse_cols().to_owned();
        let leaving = self.leaving();
        let ritz = |(k, &value): (usize, &f64)| Ritz { value, residual: leaving.col(k).norm_l2() };
        self.ritz = values.iter().rev().enumerate().map(ritz).collect();
        Ok(())
    }

    /// The parts of the Ritz vectors' images along the newest block.
    fn leaving(&self) -> Mat<f64> {
        let size = self.coordinates.nrows();
        let mut product = Mat::zeros(LANES * self.block, size);
        let newest = self.projection.submatrix(size, 0, LANES * self.block, size);
        faer::linalg::matmul::matmul(
            &mut product,
            faer::Accum::Replace,
            newest,
            &self.coordinates,
            1.0,
            faer::Par::Seq,
        );
        product
    }

    /// Turns the first panels into the leading Ritz vectors.
    fn rotate(&mut self, panels: usize) {
        let done = self.basis.len() - self.block;
        let square =
            |i: usize, j: usize| from_fn(|r| from_fn(|c| self.coordinates[(LANES * i + r, LANES * j + c)]));
        let coefficients: Vec<Vec<Square>> =
            (0..panels).map(|j| (0..done).map(|i| square(i, j)).collect()).collect();
        panel::recombine(&mut self.basis[..done], &coefficients);
    }

    fn restart(&mut self) {
        let (keep, done, leaving) = (self.capacity / 3 + 1, self.basis.len() - self.block, self.leaving());
        self.rotate(keep);
        self.spare.extend(self.basis.drain(keep..done));
        self.projection.fill(0.0);
        (0..LANES * keep).for_each(|k| self.projection[(k, k)] = self.ritz[k].value);
        self.projection
            .submatrix_mut(LANES * keep, 0, leaving.nrows(), LANES * keep)
            .copy_from(leaving.subcols(0, LANES * keep));
        self.coupled_from = 0;
    }

    /// The leading Ritz vectors, at least `count` where there are that many.
    pub fn into_vectors(mut self, count: usize) -> Vec<Panel> {
        let panels = count.div_ceil(LANES).min(self.basis.len() - self.block);
        self.rotate(panels);
        self.basis.truncate(panels);
        self.basis
    }

    /// Whether the first `count` residuals are small beside the spread of the spectrum. If that spread is itself
    /// below the tolerance, any vector would pass for converged. Noise never resolves, so this gives in at last.
    pub fn has_resolved(&self, count: usize) -> bool {
        let (top, bottom) = (self.ritz[0].value, self.ritz[self.ritz.len() - 1].value);
        let allowed = (1e-4 * (top - bottom)).max(1e-13 * top.abs());
        self.steps >= 40 || self.ritz[..count].iter().all(|ritz| ritz.residual <= allowed)
    }

    /// The steps until Ritz pair `index` has the residual `target`, at the Chebyshev rate for the gaps seen so far.
    pub fn steps_left(&self, index: usize, target: f64) -> f64 {
        let (own, lowest) = (self.ritz[index], self.ritz[self.ritz.len() - 1].value);
        let Some(beyond) = self.ritz.get(index + LANES * self.block) else { return 0.0 };
        let gap = (own.value - beyond.value) / (beyond.value - lowest);
        (own.residual / target).ln().max(0.0) / (1.0 + 2.0 * gap).acosh().max(1e-6)
    }

    /// Makes a panel orthonormal to the basis and adds it. Returns its old self in the new basis.
    fn append(&mut self, mut new: Panel) -> Result<Vec<Square>> {
        const MAX_PASSES: usize = 16;
        let identity = panel::IDENTITY;
        let mut parts = vec![[[0.0; LANES]; LANES]; self.basis.len()];
        let mut own = identity;
        for pass in 0..MAX_PASSES {
            // The first pass removes the large parts, the second what rounding has left of all.
            let locked = if pass == 0 { &[][..] } else { self.locked };
            let is_local =
                pass == 0 || (pass == 1 && self.reorthogonalizes_periodically && self.steps % PERIOD >= 2);
            let first = if is_local { self.coupled_from } else { 0 };
            let mut against: Vec<&[Lanes]> =
                self.basis[first..].iter().chain(locked).map(Vec::as_slice).collect();
            self.m.multiply(&new, &mut self.weighted);
            against.push(&new);
            let mut overlaps = panel::inner_products(&against, &self.weighted);
            let gram = overlaps.pop().unwrap_or(identity);
            if gram.as_flattened().iter().any(|entry| !entry.is_finite()) {
                fail!("the eigenvalue iteration met a number that is not finite");
            }
            if (0..LANES).any(|k| gram[k][k] < 1e-280) {
                // A vector that vanished lay in an invariant subspace. Any other direction may take its place.
                let fresh = self.random();
                for k in (0..LANES).filter(|&k| gram[k][k] < 1e-280) {
                    new.iter_mut().zip(&fresh).for_each(|(row, fresh)| row[k] = fresh[k]);
                    own[k] = [0.0; LANES];
                }
                continue;
            }
            for (part, overlap) in parts[first..].iter_mut().zip(&overlaps) {
                let more = panel::square_product(1.0, overlap, &own);
                *part = from_fn(|i| panel::add_scaled(part[i], 1.0, &more[i]));
            }
            let step = if pass == 0 { Normalization::NONE } else { Normalization::new(&gram, &overlaps)? };
            let against = self.basis[first..].iter().chain(locked).map(Vec::as_slice);
            let terms: Vec<_> =
                against.zip(overlaps.iter().map(|c| panel::square_product(-1.0, c, &step.forward))).collect();
            panel::combine(&mut new, &step.forward, &terms);
            own = panel::square_product(1.0, &step.back, &own);
            if step.is_final {
                self.basis.push(new);
                parts.push(own);
                return Ok(parts);
            }
        }
        fail!("the eigenvalue iteration lost the orthogonality of its basis. Try --solver dense")
    }
}

fn as_matrix(square: &Square) -> faer::MatRef<'_, f64> {
    faer::MatRef::from_row_major_array(square)
}

/// A change of basis within a panel, and its inverse.
struct Normalization {
    forward: Square,
    back: Square,
    /// It was well conditioned, so the panel is now orthonormal to rounding.
    is_final: bool,
}

impl Normalization {
    const NONE: Self = Self { forward: panel::IDENTITY, back: panel::IDENTITY, is_final: false };

    /// From a panel's Gram matrix and its overlaps with the basis, which are about to be removed.
    fn new(gram: &Square, overlaps: &[Square]) -> Result<Self> {
        let removed =
            |i: usize, j: usize| -> f64 { overlaps.as_flattened().iter().map(|row| row[i] * row[j]).sum() };
        let lengths: Lanes = from_fn(|k| gram[k][k].sqrt());
        if (0..LANES).any(|k| removed(k, k) > 0.25 * gram[k][k]) {
            return Ok(Self {
                forward: panel::diagonal(lengths.map(f64::recip)),
                back: panel::diagonal(lengths),
                is_final: false,
            });
        }
        let rest =
            Mat::from_fn(LANES, LANES, |i, j| (gram[i][j] - removed(i, j)) / (lengths[i] * lengths[j]));
        let (values, vectors) = symmetric_eigen(rest.as_ref())?;
        let roots: Lanes = from_fn(|k| values[k].max(1e-15).sqrt());
        Ok(Self {
            forward: from_fn(|i| from_fn(|k| vectors[(i, k)] / (lengths[i] * roots[k]))),
            back: from_fn(|k| from_fn(|j| roots[k] * vectors[(j, k)] * lengths[j])),
            is_final: values[0] > 1e-3,
        })
    }
}
