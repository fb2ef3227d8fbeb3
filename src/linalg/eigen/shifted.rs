//! Shift-and-invert: the kernel from an inertia count, then the lowest eigenvalues from below.
//!
//! The shift only ever moves to where a count shows that no unknown eigenvalue lies beneath it.

use super::lanczos::{Lanczos, Ritz};
use super::saddle::Saddle;
use super::{Eigenpair, NEAR_LINE, Tolerance};
use crate::Result;
use crate::error::fail;
use crate::linalg::factor::Cost;
use crate::linalg::panel::{self, LANES, Panel};
use crate::linalg::{Constants, Resources};

/// A kernel up to this size is computed and projected out. A larger one is kept away by the shift.
const MAX_EXPLICIT_KERNEL: usize = 16;
const EXACT_KERNEL: f64 = 1e-24;
const MAX_STEPS: usize = 300;
const MAX_ROUNDS: usize = 40;
/// The steps that Lanczos takes after a well-placed shift.
const STEPS_AFTER_SHIFT: f64 = 12.0;
/// Rounding in the largest θ hides those that are smaller by more than this.
const DYNAMIC_RANGE: f64 = 1e5;

/// The time to factor again, in solves.
pub(super) fn factor_in_steps(cost: Cost) -> f64 {
    4.5 + cost.flops / (45.0 * cost.entries.max(1.0))
}

pub(super) struct Search<'a> {
    pub saddle: Saddle<'a>,
    tolerance: Tolerance,
    resources: &'a Resources,
    pub rng: fastrand::Rng,
    pub kernel: usize,
    /// An orthonormal basis of the kernel, if it is small.
    pub kernel_vectors: Vec<Vec<f64>>,
    /// An eigenvalue lies closely below the zero line.
    pub kernel_near_line: bool,
    /// The count of the kernel was checked and is not sound.
    pub kernel_in_doubt: bool,
    /// A shift with nothing but the kernel below it.
    lowest_shift: f64,
    pub found: Vec<Eigenpair>,
}

impl<'a> Search<'a> {
    pub fn new(saddle: Saddle<'a>, tolerance: Tolerance, resources: &'a Resources) -> Self {
        let (kernel, kernel_vectors, kernel_near_line, kernel_in_doubt, found) = <_>::default();
        let (rng, lowest_shift) = (fastrand::Rng::with_seed(2), tolerance.line);
        Self {
            saddle,
            tolerance,
            resources,
            rng,
            kernel,
            kernel_vectors,
            kernel_near_line,
            kernel_in_doubt,
            lowest_shift,
            found,
        }
    }

    /// Counts the kernel, and leaves a factorization from which to look for what lies above it.
    pub fn count_kernel(&mut self, constants: &Constants, certify: bool) -> Result<()> {
        let (pencil, line) = (self.saddle.pencil, self.tolerance.line);
        // The constants are in the kernel for sure. If the count says less, the certificate will object.
        self.kernel = self.saddle.count_below(line)?.max(constants.count);
        let explicit = self.kernel <= MAX_EXPLICIT_KERNEL.min(pencil.dofs_q() / 12);
        // So near the shift, only a kernel vector that is exact to rounding can be projected out.
        if explicit && self.kernel == pencil.constants_below(EXACT_KERNEL * self.tolerance.scale).count {
            self.kernel_vectors = constants.vectors(&pencil.m).collect();
            return Ok(());
        }
        self.kernel_in_doubt = (certify || !explicit) && !self.saddle.count_is_sound()?;
        if explicit {
            return self.resources.phase("kernel vectors", || self.compute_kernel());
        }
        let far_below = self.saddle.count_below(line / NEAR_LINE)?;
        self.kernel_near_line = far_below != self.kernel && self.saddle.count_is_sound()?;
        // The kernel has θ = −1/σ, which must not dwarf the wanted θ.
        for shift in
            [1e-4, 1e-7].map(|share| share * self.tolerance.scale).into_iter().filter(|&shift| shift > line)
        {
            if self.saddle.count_below(shift)? == self.kernel {
                self.lowest_shift = shift;
                return Ok(());
            }
        }
        self.saddle.count_below(line).map(drop)
    }

    fn compute_kernel(&mut self) -> Result<()> {
        let Self { saddle, rng, kernel, .. } = self;
        let mut lanczos = Lanczos::new(&saddle.pencil.m, &[], Vec::new(), *kernel, rng)?;
        let converged = |ritz: &[Ritz]| ritz[..*kernel].iter().all(|ritz| ritz.residual <= 1e-9 * ritz.value);
        while lanczos.steps == 0 || !converged(&lanczos.ritz) {
            if lanczos.steps == MAX_STEPS {
                fail!(
                    "the {kernel} kernel vectors did not converge. Try another --zero-tol, or --solver dense"
                );
            }
            lanczos.advance(&mut |x, image| saddle.apply(-1.0, x, image))?;
        }
        self.kernel_near_line = saddle.shift - 1.0 / lanczos.ritz[0].value > saddle.shift / NEAR_LINE;
        let panels = lanczos.into_vectors(*kernel);
        self.kernel_vectors = (0..*kernel).map(|k| panel::column(&panels[k / LANES], k % LANES)).collect();
        Ok(())
    }

    /// The eigenvalues that are known to lie below a shift.
    pub fn known_below(&self, shift: f64) -> usize {
        self.kernel + self.found.iter().filter(|pair| pair.value < shift).count()
    }

    /// Looks again from the lowest shift, and from new random vectors, for `missing` more eigenpairs.
    pub fn find_missing(&mut self, missing: usize) -> Result<()> {
        self.saddle.count_below(self.lowest_shift)?;
        self.find(self.found.len() + missing, Vec::new())
    }

    /// Iterates until `wanted` eigenpairs are found.
    pub fn find(&mut self, wanted: usize, mut start: Vec<Panel>) -> Result<()> {
        for _ in 0..MAX_ROUNDS {
            if self.found.len() >= wanted {
                self.found.sort_by(|a, b| a.value.total_cmp(&b.value));
                return Ok(());
            }
            let known: Vec<&Vec<f64>> =
                self.kernel_vectors.iter().chain(self.found.iter().map(|pair| &pair.vector)).collect();
            let (locked, need) = (panel::pack(&known), wanted - self.found.len());
            let (ritz, vectors) =
                self.resources.phase("iterate on K", || self.iterate(&locked, start, need))?;
            let converged = self.converged(&ritz[..need]);
            let accepted =
                self.resources.phase("check residuals", || self.accept(&vectors, converged, &locked))?;
            let unfinished =
                (accepted..LANES * vectors.len()).take(if accepted < need { usize::MAX } else { 0 });
            start = panel::pack(
                &unfinished.map(|k| panel::column(&vectors[k / LANES], k % LANES)).collect::<Vec<_>>(),
            );
            if accepted == converged && converged < need {
                self.move_shift(ritz[converged])?;
            }
        }
        fail!("the eigenvalues did not converge. Try --solver dense on a coarser mesh")
    }

    /// How many of the leading Ritz pairs have converged, within the range that rounding leaves visible.
    fn converged(&self, ritz: &[Ritz]) -> usize {
        converged(ritz, self.saddle.shift, self.tolerance)
    }

    /// Runs Lanczos until `need` pairs have converged, or another shift promises to be faster.
    fn iterate(
        &mut self,
        locked: &[Panel],
        start: Vec<Panel>,
        need: usize,
    ) -> Result<(Vec<Ritz>, Vec<Panel>)> {
        let Self { saddle, rng, tolerance, .. } = self;
        let (shift, tolerance) = (saddle.shift, *tolerance);
        let patience =
            factor_in_steps(saddle.factor.cost()) / need.div_ceil(LANES) as f64 + STEPS_AFTER_SHIFT;
        let mut lanczos = Lanczos::new(&saddle.pencil.m, locked, start, need, rng)?;
        loop {
            lanczos.advance(&mut |x, image| saddle.apply(1.0, x, image))?;
            let ritz = &lanczos.ritz[..need];
            let (done, last) = (converged(ritz, shift, tolerance), ritz[need - 1]);
            if !lanczos.has_resolved(done) {
                continue;
            }
            if done == need || lanczos.steps >= MAX_STEPS {
                break;
            }
            let out_of_range = done > 0 && ritz[done].value * DYNAMIC_RANGE < ritz[0].value;
            let slow = lanczos.steps_left(need - 1, target(last, shift, tolerance)) > patience
                && lanczos.steps as f64 > 0.2 * patience;
            // The next shift goes just below the first open eigenvalue. That must bring the last one much closer.
            let shift_helps = ritz[done].value + ritz[done].residual < 2.0 * last.value;
            if lanczos.steps >= 5 && (out_of_range || (slow && shift_helps)) {
                break;
            }
        }
        let done = converged(&lanczos.ritz[..need], shift, tolerance);
        Ok((lanczos.ritz.clone(), lanczos.into_vectors(if done == need { need } else { need + LANES })))
    }

    /// Keeps those of the first `count` Ritz vectors whose measured error is small, up to the first that fails.
    /// A failure means that the solves were not accurate, so they are refined from then on.
    fn accept(&mut self, vectors: &[Panel], count: usize, locked: &[Panel]) -> Result<usize> {
        const MAX_REFINEMENT: usize = 2;
        let (before, last_resort) = (self.found.len(), self.saddle.refinement == MAX_REFINEMENT);
        for (index, panel) in vectors[..count.div_ceil(LANES)].iter().enumerate() {
            for pair in self.saddle.eigenpairs(panel, locked)?.into_iter().take(count - LANES * index) {
                let allowed = self.tolerance.error(pair.value) * if last_resort { 1e2 } else { 1.0 };
                if pair.error <= allowed && pair.value > self.tolerance.line {
                    self.found.push(pair);
                } else {
                    let accepted = self.found.len() - before;
                    self.saddle.refinement =
                        MAX_REFINEMENT.min(self.saddle.refinement + usize::from(accepted == 0));
                    return Ok(accepted);
                }
            }
        }
        Ok(count)
    }

    /// Moves the shift up toward an open Ritz value, as far as the counts allow.
    fn move_shift(&mut self, open: Ritz) -> Result<()> {
        let old = self.saddle.shift;
        let reach = (1.0 / (open.value.max(0.0) + open.residual)).min(self.tolerance.scale);
        for share in [0.98, 0.9, 0.6, 0.1, 1e-3] {
            let shift = old + share * reach;
            if self.saddle.count_below(shift)? == self.known_below(shift) {
                return Ok(());
            }
        }
        self.saddle.count_below(old).map(drop)
    }
}

/// The residual in θ that gives half the allowed error in μ = σ + 1/θ.
fn target(ritz: Ritz, shift: f64, tolerance: Tolerance) -> f64 {
    // Vectors that are locked later need to be accurate themselves, however close the shift has come.
    (0.5 * tolerance.error(shift + 1.0 / ritz.value) * ritz.value).min(1e-4) * ritz.value
}

fn converged(ritz: &[Ritz], shift: f64, tolerance: Tolerance) -> usize {
    let visible = |own: &Ritz| own.value > 0.0 && own.value * DYNAMIC_RANGE >= ritz[0].value;
    ritz.iter().take_while(|own| visible(own) && own.residual <= target(**own, shift, tolerance)).count()
}
